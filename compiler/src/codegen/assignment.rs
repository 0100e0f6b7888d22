//! Assignments.
//!
//! As in Lua, the targets' tables and keys are evaluated from left to right, then the values, and
//! the stores happen from right to left.

use foldhash::HashMap;
use lang_bytecode::{Opcode, Slot, Span};

use super::Generator;
use super::emitter::Site;
use crate::ast::{ExprId, ExpressionKind, Literal, LocalId};
use crate::resolve::{Meaning, Variable};

/// A table or a key, in a form that can be pushed again when the value is ready.
#[derive(Clone, Copy)]
enum Operand {
    Constant(Literal),
    Variable(Variable),
    Saved(Slot),
}

/// What a value is stored to. A global is a key of `_ENV`.
#[derive(Clone, Copy)]
enum Place {
    Variable(Variable),
    Key([Operand; 2]),
}

impl Generator<'_> {
    /// `statement` has the line of the stores.
    pub(super) fn assignment(&mut self, targets: &[ExprId], values: &[ExprId], statement: Site) {
        let base = self.code.depth;
        let site_of = |target: ExprId| Site { span: self.ast[target].span, ..statement };
        match (targets, values) {
            (&[target], &[value]) => match self.ast[target].kind {
                ExpressionKind::Index { table, key } if !self.reads_late(table, key, value) => {
                    let site = site_of(target);
                    [table, key, value].into_iter().for_each(|operand| self.value(operand));
                    self.code.emit(Opcode::SetKey, 0, site);
                }
                _ => {
                    let site = site_of(target);
                    let place = self.place(target);
                    self.value(value);
                    self.store(place, target, site);
                }
            },
            _ => self.multiple_assignment(targets, values, statement),
        }
        self.code.drop_to(base);
    }

    fn reads_late(&self, table: ExprId, key: ExprId, value: ExprId) -> bool {
        let late = self.late_table(table, key).or_else(|| self.late_table(table, value));
        late.or_else(|| self.late_operand(key, value)).is_some()
    }

    fn multiple_assignment(&mut self, targets: &[ExprId], values: &[ExprId], statement: Site) {
        let mut places = Vec::with_capacity(targets.len());
        // For each variable, the places and the operands that read it at their store.
        let mut readers = HashMap::<LocalId, Vec<(usize, usize)>>::default();
        for &target in targets {
            let place = self.place(target);
            match place {
                Place::Key(operands) => {
                    for (part, operand) in operands.into_iter().enumerate() {
                        if let Operand::Variable(variable) = operand {
                            readers
                                .entry(variable.declaration())
                                .or_default()
                                .push((places.len(), part));
                        }
                    }
                }
                // The variable is stored before the places to its left, so they need a copy.
                Place::Variable(variable) => {
                    if let Some(readers) = readers.remove(&variable.declaration()) {
                        let copy = self.save(target);
                        for (index, part) in readers {
                            if let Place::Key(operands) = &mut places[index] {
                                operands[part] = copy;
                            }
                        }
                    }
                }
            }
            places.push(place);
        }
        self.adjusted_values(values, targets.len() as u32, statement);
        for (&place, &target) in places.iter().zip(targets).rev() {
            self.store(place, target, Site { span: self.ast[target].span, ..statement });
        }
    }

    /// Evaluates the parts of a target that come before the values.
    fn place(&mut self, target: ExprId) -> Place {
        match (self.resolution.meaning(target), self.ast[target].kind) {
            (Meaning::Variable(variable), _) => Place::Variable(variable),
            (Meaning::Global { name, environment }, _) => Place::Key([
                Operand::Variable(environment),
                Operand::Constant(Literal::String(name)),
            ]),
            (_, ExpressionKind::Index { table, key }) => Place::Key(self.table_and_key(table, key)),
            _ => unreachable!("a target is a name or an index"),
        }
    }

    fn table_and_key(&mut self, table: ExprId, key: ExprId) -> [Operand; 2] {
        let Meaning::Variable(upvalue @ Variable::Upvalue(..)) = self.resolution.meaning(table)
        else {
            return [self.operand(table), self.operand(key)];
        };
        // Lua reads an upvalue at the store if the key is a name, and otherwise after the key.
        match self.operand(key) {
            key @ Operand::Constant(Literal::String(_)) => [Operand::Variable(upvalue), key],
            key => [self.save(table), key],
        }
    }

    fn operand(&mut self, id: ExprId) -> Operand {
        match (self.resolution.constant(id), self.uncopied_local(id)) {
            (Some(value), _) => Operand::Constant(value),
            (_, Some(local)) => {
                if !self.is_name(id) {
                    self.value(id);
                    self.code.follow(Opcode::Pop, 0);
                }
                Operand::Variable(local)
            }
            _ => self.save(id),
        }
    }

    fn save(&mut self, id: ExprId) -> Operand {
        self.value(id);
        Operand::Saved(Slot(self.code.depth - 1))
    }

    fn push(&mut self, operand: Operand, site: Site) {
        match operand {
            Operand::Constant(value) => self.constant(value, site),
            Operand::Variable(variable) => self.read(variable, site),
            Operand::Saved(slot) => self.code.emit(Opcode::GetLocal, slot.0, site),
        }
    }

    /// Takes the value on top of the stack, and stores it.
    fn store(&mut self, place: Place, target: ExprId, site: Site) {
        match place {
            Place::Variable(Variable::Local(local)) => {
                self.code.emit(Opcode::SetLocal, self.resolution.local(local).slot.0, site);
            }
            Place::Variable(Variable::Upvalue(_, upvalue)) => {
                self.code.emit(Opcode::SetUpvalue, upvalue.0, site);
            }
            Place::Key([Operand::Variable(Variable::Upvalue(..)), _])
                if let Meaning::Global { name, .. } = self.resolution.meaning(target) =>
            {
                self.emit_named(Opcode::SetGlobal, name, site);
            }
            Place::Key([table, key]) => {
                let value = self.code.depth - 1;
                let table_span = match self.ast[target].kind {
                    ExpressionKind::Index { table, .. } => self.ast[table].span,
                    _ => site.span,
                };
                self.push(table, Site { span: table_span, ..site });
                self.push(key, site);
                self.code.follow(Opcode::GetLocal, value);
                self.code.follow(Opcode::SetKey, 0);
                self.code.drop_to(value);
            }
        }
    }

    /// `table[key] += x`: the table and the key stay on the stack for the store, and the old value
    /// is read through copies of them.
    pub(super) fn update(&mut self, table: ExprId, key: ExprId, target: Span, value: ExprId) {
        let base = self.code.depth;
        let saved = [table, key].map(|id| (id, self.save(id)));
        for (id, saved) in saved {
            let copy = match self.resolution.meaning(id) {
                Meaning::Constant(value) => Operand::Constant(value),
                Meaning::Variable(variable) if !self.may_change(variable) => {
                    Operand::Variable(variable)
                }
                _ => saved,
            };
            self.push(copy, Site::end_of(self.ast[id].span));
        }
        self.code.emit(Opcode::GetKey, 0, Site::end_of(target));
        self.code.follow(Opcode::Nip, 0);
        self.value(value);
        let site = Site { span: target, ..Site::end_of(self.ast[value].span) };
        self.code.emit(Opcode::SetKey, 0, site);
        self.code.drop_to(base);
    }
}
