//! Turns a seed into a valid Lua program that ends, and whose output Lua 5.4 fully determines.
//!
//! - Every variable has a [`Type`] that all its values belong to, so code fails only where it is
//!   meant to: under a protected call. The wider types make one site meet many kinds of operand.
//! - Loops have small bounds, and a function calls only earlier ones, within a budget of work.
//! - Lua leaves open when an operand that is a plain variable is read. Where something could write
//!   the variable in between, the generator passes it through `id` first.
//! - A statement that can fail takes one line, so that the line in its message is beyond dispute.
//!
//! The helpers that programs call are in `prelude.lua`.

/// Appends a line. The arguments may themselves use the generator.
macro_rules! emit {
    ($generator:expr, $($format:tt)*) => {{
        let line = format!($($format)*);
        $generator.push_line(&line);
    }};
}

mod control;
mod expression;
mod failure;
mod function;
mod literal;
mod operator;
mod scope;
mod statement;
mod table;

use scope::{Access, Frame, Scope, Type};

/// Returns the source of the program with this seed.
pub fn program(seed: u64) -> String {
    let mut generator = Generator {
        random: fastrand::Rng::with_seed(seed),
        source: String::new(),
        indent: 0,
        names: 0,
        scope: Scope::default(),
        frame: Frame::new(0, Vec::new()),
        effects: 0,
        pure: false,
    };
    generator.main_chunk();
    generator.source
}

struct Generator {
    random: fastrand::Rng,
    source: String,
    indent: usize,
    /// How many names have been handed out.
    names: u32,
    scope: Scope,
    frame: Frame,
    /// How many expressions so far may run code that writes variables.
    effects: u32,
    /// Whether expressions must neither fail nor run such code.
    pure: bool,
}

impl Generator {
    fn main_chunk(&mut self) {
        if self.chance(50) {
            emit!(self, "local show, id, magic = show, id, magic");
        }
        // One variable of each type comes first, so that there is always one to pick.
        for kind in Type::ALL {
            let name = self.fresh_name("v");
            emit!(self, "local {name} = {}", self.literal(kind));
            let access = self.access_for(kind);
            self.declare(&name, kind, access);
        }
        for kind in [Type::Integer, Type::Operand, Type::Any, Type::Record] {
            let name = self.fresh_name("global");
            emit!(self, "{name} = {}", self.literal(kind));
            self.declare(&name, kind, Access::Global);
        }
        for _ in 0..self.between(6, 12) {
            self.statement();
        }
        emit!(self, "show({})", self.scope.names().join(", "));
    }

    fn push_line(&mut self, line: &str) {
        self.source += &format!("{}{line}\n", "  ".repeat(self.indent));
    }

    fn fresh_name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// A number below `bound`. It is drawn as 32 bits, so that every platform gets the same one.
    fn below(&mut self, bound: usize) -> usize {
        self.random.u32(..bound as u32) as usize
    }

    fn between(&mut self, low: usize, high: usize) -> usize {
        low + self.below(high - low + 1)
    }

    fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn pick_if_any<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        (!choices.is_empty()).then(|| self.pick(choices))
    }

    fn several<T>(&mut self, low: usize, high: usize, make: impl Fn(&mut Self) -> T) -> Vec<T> {
        (0..self.between(low, high)).map(|_| make(self)).collect()
    }

    fn purely<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.pure, true);
        let made = make(self);
        self.pure = outer;
        made
    }

    fn may_fail(&self) -> bool {
        self.frame.protected && !self.pure
    }
}
