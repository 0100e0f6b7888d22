//! The model of the stack: which values are in their slots, and which are still pending.

use lang_bytecode::Slot;

use super::{Count, Instruction, Operand, Translator};

/// More would rarely help, and the bound keeps translation linear.
const MOST_PENDING: usize = 16;

/// A value that has been pushed and not yet put in its slot.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pending {
    pub(super) slot: Slot,
    pub(super) value: Operand,
    /// The offset of the instruction that pushed it.
    pub(super) offset: u32,
}

impl Translator<'_> {
    /// The slot `distance` below the top one.
    pub(super) fn below_top(&self, distance: u32) -> Slot {
        Slot(self.depth - 1 - distance)
    }

    /// Where the value at a position of the stack is.
    pub(super) fn operand(&self, slot: Slot) -> Operand {
        let pending = self.pending.iter().rev().find(|pending| pending.slot == slot);
        pending.map_or(Operand::Slot(slot), |pending| pending.value)
    }

    /// The same as a slot, which a literal is first moved into.
    pub(super) fn slot_operand(&mut self, slot: Slot) -> Slot {
        match self.operand(slot) {
            Operand::Slot(source) => source,
            _ => {
                self.settle_where(|pending| pending.slot == slot);
                slot
            }
        }
    }

    pub(super) fn push(&mut self, value: Operand) {
        let slot = Slot(self.depth);
        self.depth += 1;
        match value {
            Operand::Slot(source) if source == slot => {}
            Operand::Slot(source) if source > slot => {
                self.emit(Instruction::Move { to: slot, value })
            }
            _ => self.pending.push(Pending { slot, value, offset: self.offset }),
        }
        if let Some(&Pending { slot: oldest, .. }) =
            self.pending.first().filter(|_| self.pending.len() > MOST_PENDING)
        {
            self.settle_where(|pending| pending.slot == oldest);
        }
    }

    pub(super) fn drop_values(&mut self, count: u32) {
        self.depth -= count;
        let depth = Slot(self.depth);
        while let Some(popped) = self.pending.pop_if(|pending| pending.slot >= depth) {
            self.consumed.push(popped.slot);
        }
        while self.building.pop_if(|building| building.slot >= depth).is_some() {}
    }

    pub(super) fn pop(&mut self) -> Operand {
        let operand = self.operand(self.below_top(0));
        self.drop_values(1);
        operand
    }

    pub(super) fn pop_slot(&mut self) -> Slot {
        let slot = self.slot_operand(self.below_top(0));
        self.drop_values(1);
        slot
    }

    /// Pops values that have to stand in a row, and gives the first of their slots.
    pub(super) fn pop_row(&mut self, count: u32) -> Slot {
        let first = self.settle_top(count);
        self.drop_values(count);
        first
    }

    /// How many values the top `count` positions stand for.
    pub(super) fn count(&mut self, count: u32) -> Count {
        let has_list = std::mem::take(&mut self.has_list);
        Count { fixed: count - u32::from(has_list), has_list }
    }

    /// Settles the top `count` values, and gives the first of their slots.
    pub(super) fn settle_top(&mut self, count: u32) -> Slot {
        let first = Slot(self.depth - count);
        self.settle_where(|pending| pending.slot >= first);
        first
    }

    pub(super) fn settle_all(&mut self) {
        self.settle_where(|_| true);
    }

    pub(super) fn settle_where(&mut self, wanted: impl Fn(&Pending) -> bool) {
        while let Some(index) = self.pending.iter().position(&wanted) {
            let Pending { slot, value, offset } = self.pending[index];
            self.emit_at(offset, Instruction::Move { to: slot, value });
            self.pending.remove(index);
        }
    }

    /// Saves the copies of a slot's old value, and forgets that value if it was pending.
    pub(super) fn prepare_to_write(&mut self, slot: Slot) {
        self.settle_where(|pending| pending.value == Operand::Slot(slot));
        self.pending.retain(|pending| pending.slot != slot);
    }
}
