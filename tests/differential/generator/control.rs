//! Branches, loops and jumps.

use super::Generator;
use super::scope::{Access, Type};

/// The most rounds of any loop but one over a list.
const ROUNDS: usize = 4;
const LIST_ROUNDS: usize = 8;

#[rustfmt::skip]
const INTEGER_RANGES: &[&str] = &[
    "1, 3", "0, 3", "3, 1, -1", "1, 0", "1, 10, 3", "-2, 1.5", "2, -0.5, -1", "1, -math.huge",
    "math.maxinteger - 2, math.maxinteger", "math.maxinteger - 1, math.huge",
    "math.mininteger + 2, math.mininteger, -1", "math.mininteger, math.maxinteger, math.maxinteger",
    "1, math.mininteger, math.mininteger",
];

const FLOAT_RANGES: &[&str] =
    &["1.0, 3", "0, 1, 0.3", "1, 0, -0.5", "0.5, 0", "0x1p53, 0x1p53 + 4, 2"];

impl Generator {
    pub fn branch(&mut self) {
        emit!(self, "if {} then", self.condition(2));
        self.block();
        while self.chance(25) {
            emit!(self, "elseif {} then", self.condition(1));
            self.block();
        }
        if self.chance(60) {
            emit!(self, "else");
            self.block();
        }
        emit!(self, "end");
    }

    pub fn labelled_block(&mut self) {
        let label = self.fresh_name("skip");
        self.frame.exits.push(format!("goto {label}"));
        emit!(self, "do");
        self.scoped(|g| {
            g.statement();
            g.early_exit();
            g.statements();
        });
        emit!(self, "end");
        emit!(self, "::{label}::");
        self.frame.exits.pop();
    }

    pub fn early_exit(&mut self) {
        let exit = match self.pick_if_any(&self.frame.exits.clone()) {
            _ if self.may_fail() && self.chance(30) => self.raise(),
            Some(exit) if self.frame.level == 0 || self.chance(75) => exit,
            _ if self.frame.level > 0 => self.return_statement(),
            _ => return self.assignment(),
        };
        emit!(self, "if {} then {exit} end", self.condition(1));
    }

    pub fn numeric_for(&mut self) {
        let name = self.fresh_name("i");
        let (kind, range) = match self.below(8) {
            0 | 1 => (Type::Integer, self.pick(INTEGER_RANGES).into()),
            2 => (Type::Number, self.pick(FLOAT_RANGES).into()),
            3 => (Type::Number, format!("{} and 1 or 1.5, 3", self.condition(0).operand())),
            4 => (Type::Integer, format!("{} % 5, 1, -1", self.value(Type::Integer).operand())),
            _ => (Type::Integer, format!("1, {}", self.between(2, ROUNDS))),
        };
        emit!(self, "for {name} = {range} do");
        self.loop_body(ROUNDS, |g| {
            let access = g.pick(&[Access::ReadOnly, Access::ReadOnly, Access::Shared]);
            g.declare(&name, kind, access);
        });
        emit!(self, "end");
    }

    pub fn generic_for(&mut self) {
        let (key, value) = (self.fresh_name("i"), self.fresh_name("v"));
        let closes = self.chance(25);
        let (rounds, kind, iterator) = match self.below(3) {
            _ if closes => {
                (ROUNDS, Type::Number, format!("countdown, 1, 4, closer({})", self.names))
            }
            0 => (ROUNDS, Type::Number, "countdown, 0, 3".into()),
            1 => (
                ROUNDS,
                Type::Any,
                format!(
                    "ipairs({{{}}})",
                    self.several(2, ROUNDS, |g| g.atom(Type::Any).text).join(", ")
                ),
            ),
            _ => (LIST_ROUNDS, Type::Number, format!("ipairs({})", self.atom(Type::List))),
        };
        emit!(self, "for {key}, {value} in {iterator} do");
        self.loop_body(rounds, |g| {
            // Lua 5.4.4 forgets the closing value if a `break` also leaves a captured local.
            g.frame.exits.retain(|exit| !closes || exit != "break");
            g.declare(&key, Type::Integer, Access::ReadOnly);
            g.declare(&value, kind, Access::Shared);
        });
        emit!(self, "end");
    }

    /// A `while`, a `repeat` or a backward `goto`, which a counter brings to an end.
    pub fn counted_loop(&mut self) {
        let (counter, rounds) = (self.fresh_name("n"), self.between(2, ROUNDS));
        emit!(self, "local {counter} = 0");
        self.declare(&counter, Type::Integer, Access::Counter);
        let count = |g: &mut Self| emit!(g, "{counter} = {counter} + 1");
        match self.below(4) {
            0 => {
                emit!(self, "while {counter} < {rounds} do");
                self.loop_body(rounds, count);
                emit!(self, "end");
            }
            1 => {
                emit!(self, "while {} and {rounds} > {counter} do", self.condition(1).operand());
                self.loop_body(rounds, count);
                emit!(self, "end");
            }
            2 => {
                emit!(self, "repeat");
                // The condition sees the locals of the body.
                let condition = self.repeated(rounds, Some("break"), |g| {
                    count(g);
                    g.statements();
                    g.condition(1).operand()
                });
                emit!(self, "until {condition} or {counter} >= {rounds}");
            }
            _ => {
                let label = self.fresh_name("again");
                emit!(self, "do ::{label}::");
                self.repeated(rounds, None, |g| {
                    count(g);
                    g.statements();
                    emit!(g, "if {counter} < {rounds} then goto {label} end");
                });
                emit!(self, "end");
            }
        }
    }

    /// A loop body: `opening`, then statements that may break or continue.
    pub fn loop_body(&mut self, rounds: usize, opening: impl FnOnce(&mut Self)) {
        self.repeated(rounds, Some("break"), |g| {
            opening(g);
            // Lua fails to close the locals of an inner block when a `goto` from there also skips
            // a declaration, so only a `goto` at the body's own level does that.
            match g.below(5) {
                0 => g.labelled_block(),
                1 => {
                    let label = g.fresh_name("continue");
                    g.statement();
                    emit!(g, "if {} then goto {label} end", g.condition(1));
                    g.statements();
                    emit!(g, "::{label}::");
                }
                _ => g.statements(),
            }
        });
    }

    /// A block that runs up to `rounds` times.
    pub fn repeated<T>(
        &mut self,
        rounds: usize,
        exit: Option<&str>,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (repeats, exits) = (self.frame.repeats, self.frame.exits.clone());
        self.frame.repeats *= rounds;
        self.frame.exits.extend(exit.map(String::from));
        let made = self.scoped(body);
        self.frame.repeats = repeats;
        self.frame.exits = exits;
        made
    }
}
