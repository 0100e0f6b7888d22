//! A thread's stack: its values, its call frames, and the variables that closures have captured.
//!
//! The methods here take indices and check them. Handlers use [`Registers`] instead, which the
//! verifier has made safe. Growing or shrinking moves the values, and mends every pointer to them.

mod frame;
mod registers;
mod scan;
mod upvalues;

use std::ops::Range;
use std::ptr::NonNull;

pub use frame::{Frame, Role};
pub use registers::Registers;
use thin_vec::ThinVec;

use crate::debug::Hook;
use crate::dispatch::Cursor;
use crate::heap::{AllocationError, Gc, Heap, Upvalue};
use crate::value::{Value, ValueCell, keep_as_written};

/// The deepest that calls may nest.
pub const MAX_FRAMES: usize = 200_000;
/// The most values on one stack.
const MAX_VALUES: usize = 16_000_000;
/// The most arguments, results or other values in one list.
pub const MAX_LIST: usize = 1_000_000;
/// What a message handler may use beyond the limits, so that it can report an overflow.
const SPARE_FRAMES: usize = 500;
const SPARE_VALUES: usize = 50_000;

const FIRST_VALUES: usize = 24;
const FIRST_FRAMES: usize = 6;

/// Why a stack cannot grow.
#[derive(Clone, Copy, Debug)]
pub enum StackError {
    Overflow,
    Allocation(AllocationError),
}

/// Switching coroutines moves two of these. Up to 128 bytes, a move needs no call to `memcpy`.
#[repr(C)]
pub struct Stack {
    /// The innermost frame.
    frame: NonNull<Frame>,
    /// The last frame, and the end of the values, that may be used without growing.
    last_frame: NonNull<Frame>,
    values_end: NonNull<ValueCell>,
    /// The length of the list that the last call or `vararg` made.
    pub results: usize,
    /// The open upvalue with the highest slot. Each links to the next lower one.
    open: Option<Gc<Upvalue>>,
    /// The first free slot, while the innermost frame is not a script's.
    top: usize,
    /// Both are initialised to their whole length, used or not.
    values: Vec<ValueCell>,
    frames: Vec<Frame>,
    /// The slots of the to-be-closed variables, lowest first.
    pub to_close: ThinVec<u32>,
    pub hook: Option<Box<Hook>>,
    /// While a finalizer runs, the depth of the boundary frame below it.
    pub finalizer_boundary: Option<u32>,
    /// How many calls from Rust are under way on this stack. A coroutine cannot yield across one.
    pub boundaries: u32,
    /// How many of the frames are [`Role::Protected`].
    protections: u16,
    pub is_hook_paused: bool,
    uses_spare: bool,
}

impl Stack {
    pub fn new() -> Stack {
        let mut values = vec![ValueCell::new(Value::NIL); FIRST_VALUES];
        let bottom =
            Frame { cursor: Cursor::WAITING, base: start_of(&mut values), role: Role::Bottom };
        let mut frames = vec![bottom; FIRST_FRAMES];
        let mut stack = Stack {
            frame: start_of(&mut frames),
            last_frame: NonNull::dangling(),
            values_end: NonNull::dangling(),
            results: 0,
            open: None,
            top: 0,
            values,
            frames,
            to_close: ThinVec::new(),
            hook: None,
            is_hook_paused: false,
            finalizer_boundary: None,
            boundaries: 0,
            protections: 0,
            uses_spare: false,
        };
        stack.set_ends();
        stack
    }

    /// The memory that the stack is charged for.
    pub fn bytes(&self) -> usize {
        self.values.len() * size_of::<ValueCell>() + self.frames.len() * size_of::<Frame>()
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Value {
        self.values[index].get()
    }

    #[inline(always)]
    pub fn set(&self, index: usize, value: Value) {
        self.values[index].set(value);
    }

    #[inline(always)]
    pub fn cells(&self, range: Range<usize>) -> &[ValueCell] {
        &self.values[range]
    }

    /// Copies `count` values. The places may overlap.
    #[inline]
    pub fn copy(&self, from: usize, to: usize, count: usize) {
        let pairs = self.cells(from..from + count).iter().zip(self.cells(to..to + count));
        if to <= from {
            for (from, to) in pairs {
                to.set(from.get());
                keep_as_written();
            }
        } else {
            pairs.rev().for_each(|(from, to)| to.set(from.get()));
        }
    }

    /// Sets slots to nil. The range may be backwards, which is empty.
    #[inline]
    pub fn clear(&self, range: Range<usize>) {
        range.for_each(|index| self.set(index, Value::NIL));
    }

    #[inline(always)]
    pub fn top(&self) -> usize {
        self.top
    }

    #[inline(always)]
    pub fn set_top(&mut self, top: usize) {
        assert!(top <= self.values.len());
        self.top = top;
    }

    #[inline(always)]
    pub fn push(&mut self, heap: &mut Heap, value: Value) -> Result<(), StackError> {
        self.reserve(heap, self.top + 1)?;
        self.set(self.top, value);
        self.top += 1;
        Ok(())
    }

    /// Makes sure that the slots below `end` exist.
    #[inline(always)]
    pub fn reserve(&mut self, heap: &mut Heap, end: usize) -> Result<(), StackError> {
        if end <= self.index_of(self.values_end) { Ok(()) } else { self.grow_values(heap, end) }
    }

    #[inline(always)]
    fn index_of(&self, slot: NonNull<ValueCell>) -> usize {
        (slot.addr().get() - self.values.as_ptr().addr()) / size_of::<ValueCell>()
    }

    #[inline(always)]
    fn slot(&self, index: usize) -> NonNull<ValueCell> {
        assert!(index <= self.values.len());
        // SAFETY: the index is within the vector, or at its end.
        unsafe { NonNull::new_unchecked(self.values.as_ptr().cast_mut()).add(index) }
    }

    /// Opens or closes the spare room beyond the limits, and tells whether it was open.
    pub fn use_spare(&mut self, is_open: bool) -> bool {
        let was_open = std::mem::replace(&mut self.uses_spare, is_open);
        self.set_ends();
        was_open
    }

    /// Whether calls have gone past the limits, into the spare room.
    pub fn has_overflowed(&self) -> bool {
        self.depth() > MAX_FRAMES || self.top > MAX_VALUES
    }

    fn limits(&self) -> (usize, usize) {
        let spare = usize::from(self.uses_spare);
        (MAX_VALUES + spare * SPARE_VALUES, MAX_FRAMES + 1 + spare * SPARE_FRAMES)
    }

    fn set_ends(&mut self) {
        let (most_values, most_frames) = self.limits();
        self.values_end = self.slot(self.values.len().min(most_values));
        // SAFETY: the index is within the vector, which is never empty.
        self.last_frame =
            unsafe { start_of(&mut self.frames).add(self.frames.len().min(most_frames) - 1) };
    }

    #[cold]
    fn grow_values(&mut self, heap: &mut Heap, end: usize) -> Result<(), StackError> {
        let most = self.limits().0;
        if end > most {
            return Err(StackError::Overflow);
        }
        let length = end.max(2 * self.values.len()).min(most);
        let bytes = (length - self.values.len()) * size_of::<ValueCell>();
        heap.charge_for(bytes, || self.resize_values(length)).map_err(StackError::Allocation)
    }

    /// Moves the values to a vector of another length, which every frame fits in.
    fn resize_values(&mut self, length: usize) -> Option<()> {
        let old_start = self.values.as_ptr().addr();
        self.values.try_reserve_exact(length.saturating_sub(self.values.len())).ok()?;
        self.values.resize(length, ValueCell::new(Value::NIL));
        self.values.shrink_to_fit();
        self.top = self.top.min(length);
        let moved = |stack: &Stack, slot: NonNull<ValueCell>| {
            stack.slot((slot.addr().get() - old_start) / size_of::<ValueCell>())
        };
        for depth in 0..=self.depth() {
            let base = moved(self, self.frame_at(depth).base);
            // SAFETY: the depth is that of a frame in use.
            unsafe { start_of(&mut self.frames).add(depth).as_mut().base = base };
        }
        for upvalue in self.open_upvalues() {
            // SAFETY: the upvalue is open, and gets the same slot in its new place.
            unsafe { upvalue.relocate(moved(self, upvalue.location())) };
        }
        self.set_ends();
        Some(())
    }

    #[cold]
    fn grow_frames(&mut self, heap: &mut Heap) -> Result<(), StackError> {
        let most = self.limits().1;
        if self.depth() + 1 >= most {
            return Err(StackError::Overflow);
        }
        let length = (2 * self.frames.len()).min(most);
        let bytes = (length - self.frames.len()) * size_of::<Frame>();
        heap.charge_for(bytes, || self.resize_frames(length)).map_err(StackError::Allocation)
    }

    fn resize_frames(&mut self, length: usize) -> Option<()> {
        let (depth, filler) = (self.depth(), *self.frame_at(0));
        assert!(depth < length);
        self.frames.try_reserve_exact(length.saturating_sub(self.frames.len())).ok()?;
        self.frames.resize(length, filler);
        self.frames.shrink_to_fit();
        // SAFETY: the depth is within the vector.
        self.frame = unsafe { start_of(&mut self.frames).add(depth) };
        self.set_ends();
        Some(())
    }
}

#[inline(always)]
fn start_of<T>(items: &mut Vec<T>) -> NonNull<T> {
    // SAFETY: a vector's pointer is never null.
    unsafe { NonNull::new_unchecked(items.as_mut_ptr()) }
}
