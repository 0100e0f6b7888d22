//! Starts and ends the lives of locals, at the end of a block or on a jump out of it.

use lang_bytecode::{Opcode, Position, Slot};

use super::Generator;
use super::emitter::{Label, Site};
use crate::ast::LocalId;
use crate::symbol::Symbol;

/// A slot and the code in which it has a name. A loop's control slots have none of their own.
pub struct NamedSlot {
    pub name: Option<Symbol>,
    pub slot: Slot,
    pub start: Position,
    pub end: Position,
}

#[derive(Default)]
pub struct Scopes {
    /// Every local of the function so far, for its debug information.
    pub named_slots: Vec<NamedSlot>,
    /// The indices of those that are in scope.
    live: Vec<usize>,
    /// For each slot in scope that needs `close`, the highest such slot up to it.
    closable: Vec<Slot>,
    /// How many slots in scope are to be closed.
    to_be_closed: u32,
}

/// What to go back to when a scope ends.
#[derive(Clone, Copy)]
pub struct Scope {
    pub depth: u32,
    live: u32,
    closable: u32,
    to_be_closed: u32,
}

/// A label, and the slots in use there.
#[derive(Clone, Copy)]
pub struct Destination {
    pub label: Label,
    pub depth: u32,
}

impl Generator<'_> {
    pub(super) fn open_scope(&self) -> Scope {
        Scope {
            depth: self.code.depth,
            live: self.scopes.live.len() as u32,
            closable: self.scopes.closable.len() as u32,
            to_be_closed: self.scopes.to_be_closed,
        }
    }

    /// Brings locals whose values are on the stack into scope.
    pub(super) fn declare(&mut self, locals: &[LocalId]) {
        for &local in locals {
            let facts = self.resolution.local(local);
            if facts.constant.is_none() {
                self.name_slot(Some(self.ast[local].name.symbol), facts.slot);
                if facts.needs_close {
                    self.mark_closable(facts.slot);
                }
            }
        }
    }

    pub(super) fn name_slot(&mut self, name: Option<Symbol>, slot: Slot) {
        let start = self.code.position();
        self.scopes.live.push(self.scopes.named_slots.len());
        self.scopes.named_slots.push(NamedSlot { name, slot, start, end: start });
    }

    fn mark_closable(&mut self, slot: Slot) {
        let highest = self.scopes.closable.last().map_or(slot, |&highest| highest.max(slot));
        self.scopes.closable.push(highest);
    }

    /// Marks the top slot as to be closed.
    pub(super) fn close_later(&mut self, site: Site) {
        self.mark_closable(Slot(self.code.depth - 1));
        self.scopes.to_be_closed += 1;
        self.code.emit(Opcode::ToBeClosed, 0, site);
    }

    /// Whether a function that returns from here still has work to do.
    pub(super) fn has_slots_to_be_closed(&self) -> bool {
        self.scopes.to_be_closed > 0
    }

    /// Writes `close` if a slot from `depth` up needs it.
    fn close_from(&mut self, depth: u32, site: Site) {
        if self.scopes.closable.last().is_some_and(|highest| highest.0 >= depth) {
            self.code.emit(Opcode::Close, depth, site);
        }
    }

    /// Ends a scope and drops its slots.
    pub(super) fn leave_scope(&mut self, scope: Scope, site: Site) {
        self.close_scope(scope, site);
        self.code.drop_to(scope.depth);
    }

    /// Ends a scope, but leaves its slots on the stack.
    pub(super) fn close_scope(&mut self, scope: Scope, site: Site) {
        self.close_from(scope.depth, site);
        self.end_names(scope);
    }

    /// Takes a scope's locals out of scope, and writes no code.
    pub(super) fn end_names(&mut self, scope: Scope) {
        let scopes = &mut self.scopes;
        for index in scopes.live.drain(scope.live as usize..) {
            scopes.named_slots[index].end = self.code.position();
        }
        scopes.closable.truncate(scope.closable as usize);
        scopes.to_be_closed = scope.to_be_closed;
    }

    /// Leaves every slot from `kept` up, and jumps. Locals that the jump skips become nils.
    pub(super) fn jump_out(&mut self, to: Destination, kept: u32, site: Site) {
        let depth = self.code.depth;
        self.code.locate(site);
        self.close_from(kept, site);
        self.code.drop_to(kept);
        self.code.pad_to(to.depth, site);
        self.code.jump(Opcode::Jump, to.label, site);
        self.code.depth = depth;
    }
}
