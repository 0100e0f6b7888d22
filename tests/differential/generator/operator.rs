//! Unary and binary operators. Given `Type::Any`, they may fail.

use super::Generator;
use super::expression::Code;
use super::scope::Type;

const ORDERINGS: &[&str] = &["<", "<=", ">", ">="];

impl Generator {
    pub fn arithmetic(&mut self, kind: Type, depth: usize) -> Code {
        let left = self.expression(kind, depth);
        if self.chance(10) {
            return self.unary("-", &left, kind);
        }
        let operators = ["+", "-", "*", "+", "-", "//", "%", "/", "^"];
        let operator = self.pick(if kind == Type::Integer { &operators[..7] } else { &operators });
        let (left, mut right) = self.after(left, |g| g.expression(kind, depth));

        let surely_nonzero = right.text.parse::<f64>().is_ok_and(|number| number != 0.0);
        if matches!(operator, "//" | "%") && !surely_nonzero && kind != Type::Any {
            right = Code::simple(format!("nonzero({right})"));
        }
        // Lua compiles `x - 0` as `x + 0`, which loses the sign of -0.0.
        if operator == "-" && right.constant && !surely_nonzero && kind != Type::Integer {
            right = right.opaque();
        }
        self.binary(&left, operator, &right, kind)
    }

    pub fn bitwise(&mut self, kind: Type, depth: usize) -> Code {
        // Lua 5.4.4 miscompiles `1 | (x or 2)`.
        let operand = |g: &mut Self| match g.expression(kind, depth) {
            code if code.branches && code.constant => code.opaque(),
            code => code,
        };
        let left = operand(self);
        if self.chance(15) {
            return self.unary("~", &left, kind);
        }
        let operator = self.pick(&["&", "|", "~", "<<", ">>"]);
        let (left, right) = self.after(left, operand);
        self.binary(&left, operator, &right, kind)
    }

    /// Integer operators without parentheses, so that precedence decides.
    pub fn chain(&mut self) -> Code {
        let mut text = self.atom(Type::Integer).text;
        for _ in 0..self.between(2, 5) {
            let operator = self.pick(&["+", "-", "*", "&", "|", "~", "<<", ">>", "+ ~", "% 7 +"]);
            text += &format!(" {operator} {}", self.atom(Type::Integer));
        }
        Code::compound(text, true)
    }

    /// Joins one string of any length with short pieces, so that strings grow only linearly.
    pub fn concatenation(&mut self, kind: Type, depth: usize) -> Code {
        let mut pieces = self.several(1, 3, |g| match g.below(3) {
            0 => g.literal(Type::Text),
            1 => g.expression(Type::Integer, depth).operand(),
            _ => format!("tame({})", g.expression(kind, depth)),
        });
        let position = self.below(pieces.len() + 1);
        pieces.insert(position, self.expression(Type::Text, depth).operand());
        self.note_metamethods(kind);
        Code::compound(pieces.join(" .. "), false)
    }

    pub fn condition(&mut self, depth: usize) -> Code {
        match self.below(12) {
            0..=2 if depth > 0 => {
                let (left, right) = (self.condition(depth - 1), self.condition(depth - 1));
                logical(&left, self.pick(&["and", "or"]), &right)
            }
            3 => {
                let inner = self.condition(depth.saturating_sub(1));
                Code::compound(format!("not {}", inner.operand()), inner.constant)
            }
            4 | 5 => self.expression(Type::Any, depth),
            6 | 7 if !self.pure => self.comparison(Type::Any, &["==", "~="], depth),
            8 => {
                let (number, divisor) = (self.atom(Type::Integer).operand(), self.between(2, 3));
                Code::compound(format!("{number} % {divisor} == 0"), false)
            }
            9 if !self.pure && self.chance(40) => {
                let mut sides = [self.atom(Type::Operand), Code::simple("magic".into())];
                sides.rotate_left(self.below(2));
                let operator = self.pick(ORDERINGS);
                self.binary(&sides[0], operator, &sides[1], Type::Operand)
            }
            _ => {
                let kind = self.pick(&[Type::Integer, Type::Number, Type::Number, Type::Text]);
                self.comparison(kind, &["<", "<=", ">", ">=", "==", "~="], depth)
            }
        }
    }

    pub fn ordering(&mut self, kind: Type, depth: usize) -> Code {
        self.comparison(kind, ORDERINGS, depth)
    }

    fn comparison(&mut self, kind: Type, operators: &[&str], depth: usize) -> Code {
        let (left, operator) = (self.expression(kind, depth), self.pick(operators));
        let (left, right) = self.after(left, |g| g.expression(kind, depth));
        self.binary(&left, operator, &right, kind)
    }

    /// `condition and a or b`.
    pub fn choice(&mut self, kind: Type, depth: usize) -> Code {
        let chosen = logical(&self.condition(depth), "and", &self.expression(kind, depth));
        logical(&Code { compound: false, ..chosen }, "or", &self.expression(kind, depth))
    }

    fn unary(&mut self, operator: &str, operand: &Code, kind: Type) -> Code {
        self.note_metamethods(kind);
        Code::compound(format!("{operator}{}", operand.operand()), operand.constant)
    }

    fn binary(&mut self, left: &Code, operator: &str, right: &Code, kind: Type) -> Code {
        self.note_metamethods(kind);
        let text = format!("{} {operator} {}", left.operand(), right.operand());
        Code::compound(text, left.constant && right.constant)
    }

    fn note_metamethods(&mut self, operands: Type) {
        self.effects += u32::from(matches!(operands, Type::Operand | Type::Any));
    }
}

/// With a constant on the left, Lua compiles only the right side, so its properties carry over.
fn logical(left: &Code, operator: &str, right: &Code) -> Code {
    let text = format!("{} {operator} {}", left.operand(), right.operand());
    Code { text, compound: true, branches: true, ..right.clone() }
}
