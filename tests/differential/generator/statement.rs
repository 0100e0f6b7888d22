//! The choice of the next statement, and the statements that declare, assign and print.

use super::Generator;
use super::scope::{Access, Type, Variable};

/// Blocks nest no deeper than this.
const DEEPEST_BLOCK: usize = 4;
/// Once a function runs about this many statements, it gets only simple ones.
const MOST_WORK: usize = 600;
/// A statement that already runs this many times in a call does not become a loop.
const MOST_REPEATS: usize = 16;

type Production = (usize, fn(&mut Generator));

const SIMPLE: &[Production] = &[
    (10, Generator::local),
    (2, Generator::constant),
    (3, Generator::open_locals),
    (12, Generator::assignment),
    (6, Generator::multiple_assignment),
    (14, Generator::output),
    (4, Generator::call_statement),
    (8, Generator::store_field),
    (4, Generator::change_list),
    (5, Generator::change_class),
    (2, Generator::set_hook),
    (5, Generator::escaping_closure),
    (2, Generator::closing_local),
    (5, Generator::early_exit),
    (2, Generator::explained_failure),
];

const NESTING: &[Production] = &[
    (9, Generator::branch),
    (2, Generator::labelled_block),
    (6, Generator::local_function),
    (3, Generator::protected_block),
];

const REPEATING: &[Production] = &[
    (6, Generator::numeric_for),
    (3, Generator::generic_for),
    (4, Generator::counted_loop),
    (3, Generator::closures_in_loop),
    (4, Generator::probe),
    (2, Generator::sweep),
    (4, Generator::shapes_in_loop),
    (3, Generator::coroutine),
    (2, Generator::recursion),
];

impl Generator {
    pub fn statement(&mut self) {
        self.frame.work += self.frame.repeats;
        let mut productions = SIMPLE.to_vec();
        if self.chance(100 - 100 * self.indent.min(DEEPEST_BLOCK) / DEEPEST_BLOCK)
            && self.frame.work < MOST_WORK
        {
            productions.extend(NESTING);
            if self.frame.repeats < MOST_REPEATS {
                productions.extend(REPEATING);
            }
        }
        let mut draw = self.below(productions.iter().map(|(weight, _)| weight).sum());
        for (weight, production) in productions {
            if draw < weight {
                return production(self);
            }
            draw -= weight;
        }
    }

    /// A few statements, then a look at some variables while they are still in scope.
    pub fn statements(&mut self) {
        self.several(1, 4, Self::statement);
        if self.chance(60) {
            emit!(self, "show({})", self.several(1, 3, |g| g.variable(Type::Any).name).join(", "));
        }
    }

    pub fn block(&mut self) {
        self.scoped(Self::statements);
    }

    pub fn local(&mut self) {
        let kind = self.any_type();
        let shadowed = self.variable(kind);
        let shadows = self.chance(15) && shadowed.kind == kind && shadowed.name.starts_with('v');
        let name = if shadows { shadowed.name } else { self.fresh_name("v") };
        emit!(self, "local {name} = {}", self.value(kind));
        let access = self.access_for(kind);
        self.declare(&name, kind, access);
    }

    fn constant(&mut self) {
        let (name, kind) = (self.fresh_name("k"), self.any_type());
        let value = if self.chance(60) { self.literal(kind) } else { self.value(kind).text };
        emit!(self, "local {name} <const> = {value}");
        self.declare(&name, kind, Access::Constant);
    }

    /// Several locals, with too few or too many values.
    fn open_locals(&mut self) {
        let names = self.several(1, 4, |g| g.fresh_name("v"));
        let values = self.open_list(3, 1).join(", ");
        emit!(
            self,
            "local {}{}{values}",
            names.join(", "),
            if values.is_empty() { "" } else { " = " }
        );
        for name in names {
            let access = self.access_for(Type::Any);
            self.declare(&name, Type::Any, access);
        }
    }

    fn closing_local(&mut self) {
        let name = self.fresh_name("closing");
        let value = match self.below(8) {
            0 => self.pick(&["nil", "false"]).into(),
            1 if self.may_fail() => format!("closer({}, true)", self.names),
            _ => format!("closer({})", self.names),
        };
        emit!(self, "local {name} <close> = {value}");
    }

    pub fn assignment(&mut self) {
        let target = self.assignable();
        emit!(self, "{}", self.assignment_to(&target));
    }

    /// The new value often reads the old one, which catches a result that is stored too early.
    pub fn assignment_to(&mut self, Variable { name, kind, .. }: &Variable) -> String {
        let value = match (self.below(6), kind) {
            (0, Type::Integer | Type::Number) => format!("{name} + {}", self.literal(*kind)),
            (1, Type::Integer | Type::Number) => {
                format!("{} - {name}", self.purely(|g| g.value(*kind)).operand())
            }
            (0, Type::Any) => format!("{name} or {}", self.value(*kind).operand()),
            (1, Type::Any) => format!("{} and {name}", self.condition(1).operand()),
            (0, Type::Text) => format!("{name} .. {}", self.atom(Type::Integer).operand()),
            (0, Type::Record) => format!("{{a = {}, b = {name}}}", self.atom(Type::Any)),
            _ => self.value(*kind).text,
        };
        format!("{name} = {value}")
    }

    /// The targets are distinct, because the order of the stores is unspecified.
    fn multiple_assignment(&mut self) {
        let mut targets = self.several(2, 5, Self::assignable);
        targets.sort_by(|a, b| a.name.cmp(&b.name));
        targets.dedup_by(|a, b| a.name == b.name);
        let turn = self.below(targets.len());
        targets.rotate_left(turn);

        let mut values = Vec::new();
        for (index, target) in targets.iter().enumerate() {
            if index > 0 && targets[index..].iter().all(|rest| rest.kind == Type::Any) {
                values.extend(self.open_list(2, 1));
                break;
            }
            let mut others = targets.clone();
            others.retain(|other| other.name != target.name && target.kind.contains(other.kind));
            values.push(match self.pick_if_any(&others) {
                Some(other) if self.chance(70) => other.name,
                _ => self.value(target.kind).text,
            });
        }
        let names: Vec<&str> = targets.iter().map(|target| &*target.name).collect();
        emit!(self, "{} = {}", names.join(", "), values.join(", "));
    }

    fn output(&mut self) {
        let kind = self.any_type();
        let mut values = vec![self.value(kind).text];
        values.extend(self.open_list(2, 2));
        emit!(self, "show({})", values.join(", "));
    }
}
