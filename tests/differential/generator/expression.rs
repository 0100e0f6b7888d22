//! Expressions of a requested type.

use std::fmt;

use super::Generator;
use super::scope::{Access, Type, Variable};

/// The text of an expression, and what Lua's compiler may make of it.
#[derive(Clone, Default)]
pub struct Code {
    pub text: String,
    /// It needs parentheses to be an operand.
    pub compound: bool,
    /// It may be a bare variable that other code can write, which Lua reads as late as it can.
    pub read_late: bool,
    /// It may fold to a constant.
    pub constant: bool,
    /// Its outermost operator is `and` or `or`.
    pub branches: bool,
}

impl Code {
    pub fn simple(text: String) -> Self {
        Code { text, ..Code::default() }
    }

    pub fn compound(text: String, constant: bool) -> Self {
        Code { text, compound: true, constant, ..Code::default() }
    }

    /// The same value, computed at once and hidden from the compiler.
    pub fn opaque(&self) -> Self {
        Code::simple(format!("id({self})"))
    }

    pub fn operand(&self) -> String {
        if self.compound { format!("({self})") } else { self.text.clone() }
    }

    /// The form that an index or a call can follow.
    pub fn prefix(&self) -> String {
        let is_name = self.text.starts_with(char::is_alphabetic)
            && !["nil", "true", "false"].contains(&&*self.text);
        if is_name { self.operand() } else { format!("({self})") }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl Generator {
    /// An expression of a modest random depth.
    pub fn value(&mut self, kind: Type) -> Code {
        let depth = self.pick(&[0, 1, 1, 1, 2, 2, 3]);
        self.expression(kind, depth)
    }

    /// An expression that gives exactly one value, even at the end of a list.
    pub fn expression(&mut self, kind: Type, depth: usize) -> Code {
        if depth == 0 || self.chance(15) {
            return self.atom(kind);
        }
        let depth = depth - 1;
        match self.below(20) {
            0 | 1 => return self.choice(kind, depth),
            2 if !self.pure => return self.interference(kind),
            3..=5 if !self.pure => {
                if let Some(call) = self.call_giving(kind, depth) {
                    return call;
                }
            }
            _ => {}
        }
        match kind {
            Type::Integer => self.integer(depth),
            Type::Number => self.number(depth),
            Type::Operand if self.pure => self.number(depth),
            Type::Operand => self.arithmetic(Type::Operand, depth),
            Type::Text => self.text(depth),
            Type::Record => Code::simple(self.record_of(|g| g.expression(Type::Any, depth).text)),
            Type::List => Code::simple(self.list_constructor(depth)),
            Type::Any => self.anything(depth),
        }
    }

    pub fn atom(&mut self, kind: Type) -> Code {
        if self.chance(70) {
            let variable = self.variable(kind);
            return self.read(variable);
        }
        let text = self.literal(kind);
        Code { compound: text.starts_with('-'), constant: true, ..Code::simple(text) }
    }

    pub fn read(&self, variable: Variable) -> Code {
        // The owner of a captured variable can run, and write it, while a coroutine is suspended.
        let captured = matches!(variable.access, Access::Owner | Access::Counter)
            && variable.level < self.frame.level;
        Code {
            read_late: captured || variable.access == Access::Shared,
            constant: variable.access == Access::Constant,
            ..Code::simple(variable.name)
        }
    }

    /// Generates what follows `first`, and makes sure that this cannot change the value of `first`.
    pub fn after<T>(&mut self, first: Code, rest: impl FnOnce(&mut Self) -> T) -> (Code, T) {
        let effects = self.effects;
        let rest = rest(self);
        (if first.read_late && self.effects != effects { first.opaque() } else { first }, rest)
    }

    fn integer(&mut self, depth: usize) -> Code {
        match self.below(14) {
            0..=5 => self.arithmetic(Type::Integer, depth),
            6..=8 => self.bitwise(Type::Integer, depth),
            9 => self.chain(),
            10 => {
                let kind = self.pick(&[Type::Text, Type::List]);
                Code::compound(format!("#{}", self.expression(kind, depth).operand()), false)
            }
            11 if self.frame.vararg => Code::simple("select('#', ...)".into()),
            _ => self.builtin(Type::Integer, depth),
        }
    }

    fn number(&mut self, depth: usize) -> Code {
        match self.below(8) {
            0 => self.integer(depth),
            1 => Code::simple(self.list_element(depth)),
            2 => self.builtin(Type::Number, depth),
            _ => self.arithmetic(Type::Number, depth),
        }
    }

    /// A call of a built-in that an interpreter is likely to have a fast path for.
    fn builtin(&mut self, kind: Type, depth: usize) -> Code {
        let first = self.expression(kind, depth);
        Code::simple(match self.below(5) {
            0 => format!("math.abs({first})"),
            1 => format!("math.{}({first})", self.pick(&["floor", "ceil"])),
            2 if kind == Type::Number => format!("math.sqrt({first})"),
            2 => format!("(string.byte({}, {first}) or 0)", self.atom(Type::Text)),
            _ => format!("math.{}({first}, {})", self.pick(&["min", "max"]), self.atom(kind)),
        })
    }

    fn text(&mut self, depth: usize) -> Code {
        match self.below(6) {
            0 => {
                let text = self.expression(Type::Text, depth).prefix();
                let bounds = self.several(1, 2, |g| g.atom(Type::Integer).text);
                Code::simple(format!("{text}:sub({})", bounds.join(", ")))
            }
            1 => Code::simple(format!("type({})", self.expression(Type::Any, depth))),
            _ => self.concatenation(Type::Number, depth),
        }
    }

    fn anything(&mut self, depth: usize) -> Code {
        if self.may_fail() && self.chance(35) {
            return self.risky_expression(depth);
        }
        match self.below(12) {
            0..=3 => self.condition(depth),
            4..=6 if !self.pure => self.field(Type::Record, depth),
            7 if !self.pure => Code::simple(format!("({})", self.several_results(depth))),
            8 if !self.pure => self.concatenation(Type::Operand, depth),
            _ => {
                let kind = self.pick(&[Type::Number, Type::Operand, Type::Text, Type::Record]);
                self.expression(kind, depth + 1)
            }
        }
    }

    /// Up to `most` values of any type, of which the last may expand.
    pub fn open_list(&mut self, most: usize, depth: usize) -> Vec<String> {
        let mut values = self.several(0, most, |g| g.expression(Type::Any, depth).text);
        if !self.pure && self.chance(35) {
            values.push(self.several_results(depth));
            if self.chance(20) {
                values.push(self.atom(Type::Any).text);
            }
        }
        values
    }
}
