//! The unchecked side of the stack, which handlers use.

use std::ptr::NonNull;

use super::{Frame, Role, Stack};
use crate::dispatch::Cursor;
use crate::heap::Heap;
use crate::value::ValueCell;

/// The address of a slot, usually a frame's first. It is good until the stack may have moved.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Registers(NonNull<ValueCell>);

impl Registers {
    /// The address `bytes` further on. It may lie beyond the stack, as long as it is only compared.
    #[inline(always)]
    pub fn at_bytes(self, bytes: usize) -> Registers {
        // SAFETY: a stack's address plus the size of a frame or a list does not wrap round to null.
        Registers(unsafe { NonNull::new_unchecked(self.0.as_ptr().wrapping_byte_add(bytes)) })
    }

    #[inline(always)]
    pub fn up(self, slots: usize) -> Registers {
        self.at_bytes(slots * size_of::<ValueCell>())
    }

    #[inline(always)]
    pub fn down(self, slots: usize) -> Registers {
        self.at_bytes((slots * size_of::<ValueCell>()).wrapping_neg())
    }

    /// # Safety
    /// The slot is within the stack, which does not move while the reference is used.
    #[inline(always)]
    pub unsafe fn cell<'stack>(self) -> &'stack ValueCell {
        // SAFETY: as the caller promises. Every slot of a stack is initialised.
        unsafe { self.0.as_ref() }
    }

    /// # Safety
    /// As for [`Registers::cell`], for all `count` slots.
    #[inline(always)]
    pub unsafe fn cells<'stack>(self, count: usize) -> &'stack [ValueCell] {
        // SAFETY: as the caller promises.
        unsafe { std::slice::from_raw_parts(self.0.as_ptr(), count) }
    }
}

impl Stack {
    /// The base of the innermost frame.
    #[inline(always)]
    pub fn registers(&self) -> Registers {
        Registers(self.frame().base)
    }

    /// The first free slot, while the innermost frame is not a script's.
    #[inline(always)]
    pub fn top_slot(&self) -> Registers {
        Registers(self.slot(self.top))
    }

    #[inline(always)]
    pub fn index_at(&self, slot: Registers) -> usize {
        self.index_of(slot.0)
    }

    /// Whether `count` slots from `first` are all within the stack.
    #[inline(always)]
    pub fn contains(&self, first: Registers, count: usize) -> bool {
        first.0.as_ptr().cast_const() >= self.values.as_ptr()
            && first.up(count).0.as_ptr().cast_const() <= self.values.as_ptr_range().end
    }

    /// Whether the slots below `end` exist.
    #[inline(always)]
    pub fn reaches(&self, end: Registers) -> bool {
        end.0 <= self.values_end
    }

    /// Whether `count` more frames can be pushed without growing.
    #[inline(always)]
    pub fn has_frames(&self, count: usize) -> bool {
        self.frame.as_ptr().wrapping_add(count - 1) < self.last_frame.as_ptr()
    }

    /// Leaves the innermost frame waiting at `cursor`, and pushes one whose cursor is not yet set.
    ///
    /// # Safety
    /// [`Stack::has_frames`] allows it, the frame's slots exist, and its cursor is set before
    /// anything but a handler sees it.
    #[inline(always)]
    pub unsafe fn enter(&mut self, cursor: Cursor, base: Registers, role: Role) {
        // SAFETY: as the caller promises.
        unsafe {
            let mut frame = self.frame;
            frame.as_mut().cursor = cursor;
            frame = frame.add(1);
            (frame.as_mut().base, frame.as_mut().role) = (base.0, role);
            self.frame = frame;
        }
    }

    /// Reuses the innermost frame for a tail call.
    ///
    /// # Safety
    /// As for [`Stack::enter`].
    #[inline(always)]
    pub unsafe fn replace(&mut self, base: Registers, role: Role) {
        let frame = self.frame_mut();
        (frame.base, frame.role) = (base.0, role);
    }

    /// Pops a frame, and gives the cursor and the base of the one below.
    ///
    /// # Safety
    /// The innermost frame is not the bottom one.
    #[inline(always)]
    pub unsafe fn leave(&mut self) -> (Cursor, Registers) {
        // SAFETY: as the caller promises.
        let Frame { cursor, base, .. } = unsafe {
            self.frame = self.frame.sub(1);
            *self.frame.as_ref()
        };
        (cursor, Registers(base))
    }

    #[inline(always)]
    pub fn has_upvalues_from(&self, first: Registers) -> bool {
        self.open.is_some_and(|upvalue| upvalue.location() >= first.0)
    }

    #[inline(always)]
    pub fn has_to_close_from(&self, first: Registers) -> bool {
        self.to_close.last().is_some_and(|&slot| slot as usize >= self.index_at(first))
    }

    #[inline(always)]
    pub fn close_upvalues_at(&mut self, heap: &mut Heap, first: Registers) {
        self.close_upvalues_from(heap, first.0);
    }
}
