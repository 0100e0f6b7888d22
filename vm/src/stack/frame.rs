//! Call frames.
//!
//! Every frame says what happens when the call above it returns, so no call between scripts, and no
//! metamethod, `pcall` or coroutine, needs the Rust stack. A return is always the same: put the
//! results where the function was, pop the frame, and go on one past the cursor of the frame below.

use std::ptr::NonNull;

use super::{Stack, StackError, start_of};
use crate::dispatch::Cursor;
use crate::heap::{Closure, Gc, Heap};
use crate::native::Continuation;
use crate::value::ValueCell;

/// What a frame is for.
#[derive(Clone, Copy)]
pub enum Role {
    /// The first frame of every stack. A return to it ends the coroutine.
    Bottom,
    /// A running script function. The slot below the base held it when it was called.
    Script {
        closure: Gc<Closure>,
        /// How far the frame has been moved up to leave its extra arguments below it.
        shift: u32,
        is_tail_call: bool,
    },
    /// A Rust function, which is in the slot below the base.
    Native,
    /// A Rust function that goes on when the function that was `callee` slots above the base returns.
    Continuing { then: Continuation, callee: u32 },
    /// `pcall` or `xpcall`. The handler is at the base, and the called function or the error follows.
    Protected { has_handler: bool, is_recovering: bool },
    /// `coroutine.resume`, or a function made by `coroutine.wrap`.
    Resuming { is_wrapped: bool },
    /// The instruction of the frame below waits for a metamethod, which is called at the base.
    /// `state` is whatever that instruction needs in order to go on. A handler always leaves 0,
    /// and the interpreter may be the one to finish its instruction.
    Pending { state: u32 },
    /// Rust code waits for the function that is called at the base.
    Boundary,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Frame {
    /// For a script, the instruction that is under way, or is next if none is.
    pub(super) cursor: Cursor,
    pub(super) base: NonNull<ValueCell>,
    pub(super) role: Role,
}

impl Frame {
    #[inline(always)]
    pub fn cursor(&self) -> Cursor {
        self.cursor
    }

    #[inline(always)]
    pub fn role(&self) -> Role {
        self.role
    }

    #[inline(always)]
    pub fn closure(&self) -> Option<Gc<Closure>> {
        match self.role {
            Role::Script { closure, .. } => Some(closure),
            _ => None,
        }
    }

    /// Whether the frame is that of a function, as opposed to the VM's own bookkeeping.
    pub fn is_function(&self) -> bool {
        !matches!(self.role, Role::Bottom | Role::Pending { .. } | Role::Boundary)
    }
}

impl Stack {
    /// The innermost frame.
    #[inline(always)]
    pub fn frame(&self) -> &Frame {
        // SAFETY: the pointer is always to a frame of the vector.
        unsafe { self.frame.as_ref() }
    }

    #[inline(always)]
    pub(super) fn frame_mut(&mut self) -> &mut Frame {
        // SAFETY: the pointer is always to a frame of the vector.
        unsafe { self.frame.as_mut() }
    }

    /// The number of frames above the bottom one.
    #[inline(always)]
    pub fn depth(&self) -> usize {
        (self.frame.addr().get() - self.frames.as_ptr().addr()) / size_of::<Frame>()
    }

    #[inline(always)]
    pub fn frame_at(&self, depth: usize) -> &Frame {
        assert!(depth <= self.depth());
        // SAFETY: the depth is within the vector.
        unsafe { &*self.frames.as_ptr().add(depth) }
    }

    /// The index of the innermost frame's first slot.
    #[inline(always)]
    pub fn base(&self) -> usize {
        self.base_of(self.frame())
    }

    #[inline(always)]
    pub fn base_of(&self, frame: &Frame) -> usize {
        self.index_of(frame.base)
    }

    /// The lowest slot that belongs to a frame. A function's results go there.
    #[inline(always)]
    pub fn start_of(&self, frame: &Frame) -> usize {
        match frame.role {
            Role::Script { shift, .. } => self.base_of(frame) - 1 - shift as usize,
            _ => self.base_of(frame) - usize::from(frame.is_function()),
        }
    }

    /// The slots of a frame's extra arguments.
    #[inline(always)]
    pub fn varargs_of(&self, frame: &Frame) -> std::ops::Range<usize> {
        match frame.role {
            Role::Script { closure, shift: 1.., .. } => {
                let parameters = closure.prototype.signature.get().parameters();
                self.start_of(frame) + 1 + parameters..self.base_of(frame) - 1
            }
            _ => 0..0,
        }
    }

    /// Pushes a frame that is not a script's.
    #[inline(always)]
    pub fn push_frame(
        &mut self,
        heap: &mut Heap,
        base: usize,
        role: Role,
    ) -> Result<(), StackError> {
        debug_assert!(!matches!(role, Role::Script { .. }));
        self.push_any_frame(heap, Frame { cursor: Cursor::WAITING, base: self.slot(base), role })
    }

    /// Pushes the frame of a linked closure, with room for all its slots.
    #[inline]
    pub fn push_script_frame(
        &mut self,
        heap: &mut Heap,
        base: usize,
        closure: Gc<Closure>,
        shift: u32,
        is_tail_call: bool,
    ) -> Result<(), StackError> {
        let signature = closure.prototype.signature.get();
        assert!(closure.prototype.linked().is_some() && base > shift as usize);
        self.reserve(heap, base + signature.slots())?;
        let role = Role::Script { closure, shift, is_tail_call };
        self.push_any_frame(heap, Frame { cursor: signature.entry, base: self.slot(base), role })
    }

    #[inline(always)]
    fn push_any_frame(&mut self, heap: &mut Heap, frame: Frame) -> Result<(), StackError> {
        if self.frame >= self.last_frame {
            self.grow_frames(heap)?;
        }
        // SAFETY: there is room for another frame.
        self.frame = unsafe { self.frame.add(1) };
        *self.frame_mut() = frame;
        Ok(())
    }

    #[inline(always)]
    pub fn pop_frame(&mut self) {
        assert!(!matches!(self.frame().role, Role::Bottom));
        // SAFETY: only the first frame is the bottom one.
        self.frame = unsafe { self.frame.sub(1) };
    }

    /// Pops a function's frame, whose results are in place, and moves its caller on.
    #[inline(always)]
    pub fn end_call(&mut self, results: usize) {
        self.results = results;
        self.pop_frame();
        self.advance();
    }

    /// Pops the frames above `depth`.
    pub fn truncate(&mut self, depth: usize) {
        assert!(depth <= self.depth());
        let roles = (depth + 1..=self.depth()).map(|depth| self.frame_at(depth).role);
        let protections = roles.filter(|role| matches!(role, Role::Protected { .. })).count();
        self.protections -= protections as u16;
        // SAFETY: the depth is within the vector.
        self.frame = unsafe { start_of(&mut self.frames).add(depth) };
    }

    /// How many protected calls are under way.
    #[inline(always)]
    pub fn protections(&self) -> u16 {
        self.protections
    }

    /// Counts a frame that is about to become [`Role::Protected`]. False if there are `most` already.
    #[inline(always)]
    pub fn begin_protection(&mut self, most: u16) -> bool {
        let has_room = self.protections < most;
        self.protections += u16::from(has_room);
        has_room
    }

    /// Makes the innermost frame, which is [`Role::Protected`], one that catches no more errors.
    #[inline(always)]
    pub fn end_protection(&mut self) {
        debug_assert!(matches!(self.frame().role, Role::Protected { .. }));
        self.protections -= 1;
        self.frame_mut().role = Role::Native;
    }

    /// Changes what a Rust function's frame waits for.
    #[inline(always)]
    pub fn set_role(&mut self, role: Role) {
        debug_assert!(self.frame().closure().is_none() && !matches!(role, Role::Script { .. }));
        let frame = self.frame_mut();
        (frame.role, frame.cursor) = (role, Cursor::WAITING);
    }

    /// Moves the innermost frame to an instruction of its own function.
    #[inline(always)]
    pub fn set_cursor(&mut self, cursor: Cursor) {
        self.frame_mut().cursor = cursor;
    }

    /// Moves the innermost frame on by one instruction, if it is a script's.
    #[inline(always)]
    pub fn advance(&mut self) {
        if self.frame().closure().is_some() {
            self.set_cursor(self.frame().cursor.next());
        }
    }
}
