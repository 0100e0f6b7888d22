//! Code that may fail, and the protected calls that print its errors.

use super::Generator;
use super::expression::Code;
use super::scope::{Signature, Type};

/// Uses of a value, written `@`, whose error message names the variable that held it.
#[rustfmt::skip]
const MISUSES: &[&str] = &[
    "return @.a", "@.a = 1", "return @.a.b", "@()", "return @(1)", "@:first()", "return @ + 1",
    "return 2.5 * @", "return -@", "return @ & 1", "return 1 << @", "return ~@", "return @ < 1",
    "return 'a' >= @", "return 'a' .. @ .. 'b'", "return #@", "local closed <close> = @",
];

const MISUSED_VALUES: &[&str] =
    &["nil", "true", "1.5", "7", "'text'", "{}", "{a = false}", "magic"];

/// Values that lie so close together that a careless conversion confuses them.
const NEIGHBOURS: &[[&str; 4]] = &[
    ["9007199254740992", "9007199254740993", "0x1p53", "9007199254740994.0"],
    ["math.maxinteger", "9223372036854775806", "0x1p63", "-1"],
    ["math.mininteger", "-9223372036854775807", "-0x1p63", "-1"],
    ["0", "0.0", "-0.0", "5e-324"],
    ["1", "1.0", "'1'", "0/0"],
    ["-7", "2", "-2.5", "math.huge"],
    ["63", "64", "-64", "-1.0"],
];

const BINARY_OPERATORS: &[&str] = &[
    "+", "-", "*", "/", "//", "%", "^", "&", "|", "~", "<<", ">>", "<", "<=", ">", ">=", "==", "~=",
];

impl Generator {
    pub fn risky_expression(&mut self, depth: usize) -> Code {
        let kind = self.pick(&[Type::Any, Type::Operand]);
        let code = match self.below(12) {
            0..=2 => self.arithmetic(Type::Any, depth),
            3 | 4 => self.bitwise(kind, depth),
            5 | 6 => self.ordering(kind, depth),
            7 => self.concatenation(Type::Any, depth),
            8 => {
                Code::compound(format!("#measurable({})", self.expression(Type::Any, depth)), false)
            }
            9 => {
                let callee = self.atom(Type::Any).prefix();
                Code::simple(format!("({callee}({}))", self.open_list(2, depth).join(", ")))
            }
            _ => self.field(Type::Any, depth),
        };
        self.effects += 1;
        code
    }

    pub fn raise(&mut self) -> String {
        match self.below(5) {
            0 => format!("error({})", self.atom(Type::Record)),
            1 => format!("error({})", self.atom(Type::Number)),
            2 => "error('plain', 0)".into(),
            3 => format!("assert({}, 'asserted')", self.condition(1)),
            _ => "error('with a position')".into(),
        }
    }

    pub fn protected_block(&mut self) {
        let signature = Signature { parameters: Vec::new(), ..self.signature() };
        let (header, footer) = self.pick(&[
            ("try(function", "end)"),
            ("report(pcall(function", "end))"),
            ("report(xpcall(function", "end, id))"),
        ]);
        let work = self.function(header, &signature, true, Self::statements);
        self.frame.work += work * self.frame.repeats;
        emit!(self, "{footer}");
    }

    /// A small function that is called many times, with operands of many types.
    pub fn probe(&mut self) {
        let name = self.fresh_name("probe");
        let signature =
            Signature { parameters: vec![Type::Any; 3], vararg: false, results: Vec::new() };
        let work = self.function(&format!("local function {name}"), &signature, true, |g| {
            let (target, depth) = (g.assignable(), g.below(2));
            let risk = g.risky_expression(depth);
            match g.below(4) {
                0 => emit!(g, "if {risk} then show('yes') else show('no') end"),
                1 if target.kind == Type::Any => emit!(g, "{0} = {risk}; show({0})", target.name),
                _ => emit!(g, "show({risk})"),
            }
            g.several(0, 1, Self::statement);
        });
        emit!(self, "end");
        // The same types come twice in a row, so that a site can specialise before they change.
        for _ in 0..self.between(3, 5) {
            let kind = self.pick(&[
                Type::Integer,
                Type::Number,
                Type::Number,
                Type::Operand,
                Type::Text,
                Type::Record,
                Type::Any,
            ]);
            for _ in 0..2 {
                self.frame.work += work * self.frame.repeats;
                emit!(self, "try({name}, {})", self.several(3, 3, |g| g.literal(kind)).join(", "));
            }
        }
    }

    /// One operator on every pair of some neighbours, from variables and against a constant.
    pub fn sweep(&mut self) {
        let (values, operator) = (self.pick(NEIGHBOURS), self.pick(BINARY_OPERATORS));
        let constant = self.pick(&values);
        let operation = match self.below(3) {
            0 => format!("({constant}) {operator} b"),
            // See `arithmetic` on `x - 0`.
            1 if (operator, constant) != ("-", "0") => format!("a {operator} ({constant})"),
            _ => format!("a {operator} b"),
        };
        let result = if self.chance(30) { format!("{operation} and 1 or 2") } else { operation };
        let each = format!("in ipairs({{{}}}) do", values.join(", "));
        self.frame.work += values.len().pow(2) * self.frame.repeats;
        emit!(self, "for _, a {each} for _, b {each}");
        emit!(self, "  try(function(a, b) return {result} end, a, b)");
        emit!(self, "end end");
    }

    /// Misuses a plain local, upvalue, global or field, and prints the whole message.
    pub fn explained_failure(&mut self) {
        let value = self.pick(MISUSED_VALUES);
        let (outside, inside, place) = match self.below(4) {
            0 => (String::new(), format!("local held = {value}; "), "held"),
            1 => (format!("local held = {value}; "), String::new(), "held"),
            2 => (format!("held_globally = {value}; "), String::new(), "held_globally"),
            _ => (String::new(), format!("local box = {{held = {value}}}; "), "box.held"),
        };
        let misuse = self.pick(MISUSES).replace('@', place);
        emit!(self, "do {outside}explain(function() {inside}{misuse} end) end");
    }
}
