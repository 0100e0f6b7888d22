//! The list of a stack's open upvalues. All closures that capture one slot share one of them.

use std::ptr::NonNull;

use super::Stack;
use crate::heap::{Allocation, Gc, Heap, Marker, Upvalue};
use crate::value::ValueCell;

impl Stack {
    /// Highest slot first.
    #[inline(always)]
    pub(super) fn open_upvalues(&self) -> impl Iterator<Item = Gc<Upvalue>> + use<> {
        // SAFETY: the list holds only open upvalues.
        std::iter::successors(self.open, |upvalue| unsafe { upvalue.next_open() })
    }

    /// The slot after the highest one that is captured.
    pub(super) fn captured_end(&self) -> usize {
        self.open.map_or(0, |upvalue| self.index_of(upvalue.location()) + 1)
    }

    /// The upvalue for a slot.
    #[inline]
    pub fn capture(&mut self, heap: &mut Heap, index: usize) -> Allocation<Gc<Upvalue>> {
        let slot = NonNull::from(&self.values[index]);
        let (mut above, mut below, mut passed) = (None, self.open, 0_usize);
        while let Some(upvalue) = below.filter(|upvalue| upvalue.location() >= slot) {
            if upvalue.location() == slot {
                return Ok(upvalue);
            }
            passed += 1;
            heap.fuel.burn_many(passed.is_multiple_of(32).into());
            // SAFETY: the list holds only open upvalues.
            (above, below) = (below, unsafe { upvalue.next_open() });
        }
        let upvalue = heap.new_open_upvalue(slot)?;
        // SAFETY: both are open.
        unsafe {
            upvalue.set_next_open(below);
            match above {
                Some(above) => above.set_next_open(Some(upvalue)),
                None => self.open = Some(upvalue),
            }
        }
        Ok(upvalue)
    }

    /// Closes the upvalues of the slots from `index` up.
    #[inline(always)]
    pub fn close_upvalues(&mut self, heap: &mut Heap, index: usize) {
        self.close_upvalues_from(heap, self.slot(index));
    }

    #[inline(always)]
    pub(super) fn close_upvalues_from(&mut self, heap: &mut Heap, slot: NonNull<ValueCell>) {
        while let Some(upvalue) = self.open.filter(|upvalue| upvalue.location() >= slot) {
            // SAFETY: the list holds only open upvalues.
            self.open = unsafe { upvalue.next_open() };
            heap.barrier(upvalue, upvalue.close());
        }
    }

    /// For an unreachable stack: marks the variables that reachable closures still use.
    pub fn mark_shared_slots(&self, marker: &mut Marker) {
        for upvalue in self.open_upvalues() {
            if marker.is_marked(upvalue) {
                marker.mark_value(upvalue.cell().get());
            }
        }
    }

    /// Closes every upvalue of a stack that is about to be freed.
    pub fn abandon_upvalues(&mut self) {
        // The iterator reads each link before the loop overwrites it.
        for upvalue in self.open_upvalues() {
            upvalue.close();
        }
        self.open = None;
    }
}
