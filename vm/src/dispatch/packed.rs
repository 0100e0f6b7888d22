//! An instruction as handlers read it, and the pointer to one.

use std::cell::Cell;
use std::ops::Deref;
use std::ptr::NonNull;

use super::context::{Dispatch, Exit, Pause, Step, handler};
use super::metamethods::{BranchOnResult, CloseNext, DeliverResult, DiscardResult};
use super::returns::EndProtected;
use crate::stack::Registers;
use crate::table::{Offset, ShapeId};
use crate::vm::Vm;

/// # Safety
/// The cursor points to an instruction with this handler, in the innermost frame, whose base is given.
pub(super) type Handler = unsafe fn(Cursor, Registers, &mut Vm) -> Exit;

/// One instruction. Each step says what it keeps in which field.
#[repr(C, align(32))]
pub struct Packed {
    pub(super) handler: Handler,
    /// Slots, as byte offsets from the frame's base. `a` is the destination if there is one.
    pub(super) a: u16,
    pub(super) b: u16,
    pub(super) c: u16,
    /// A constant's tag, or a cached shared shape.
    pub(super) small: Cell<u16>,
    /// A count, an index, or a cached shape.
    pub(super) number: Cell<u32>,
    /// The bytes to a jump's target, or a cached offset.
    pub(super) distance: Cell<u32>,
    /// A constant's bits.
    pub(super) bits: Cell<u64>,
}

impl Packed {
    /// An instruction with empty caches.
    pub(super) const fn new(handler: Handler) -> Packed {
        Packed {
            handler,
            a: 0,
            b: 0,
            c: 0,
            small: Cell::new(ShapeId::NONE.0 as u16),
            number: Cell::new(ShapeId::NONE.0),
            distance: Cell::new(0),
            bits: Cell::new(0),
        }
    }

    #[inline(always)]
    pub(super) fn count(&self) -> usize {
        self.number.get() as usize
    }

    /// The shape whose tables have the instruction's key at [`Packed::offset`].
    #[inline(always)]
    pub(super) fn shape(&self) -> ShapeId {
        ShapeId(self.number.get())
    }

    #[inline(always)]
    pub(super) fn offset(&self) -> Offset {
        Offset(self.distance.get())
    }

    /// A shared shape that lacks the instruction's key.
    #[inline(always)]
    pub(super) fn lacking_shape(&self) -> ShapeId {
        ShapeId(self.small.get().into())
    }

    #[inline(always)]
    pub(super) fn remember(&self, shape: ShapeId, offset: Offset) {
        self.number.set(shape.0);
        self.distance.set(offset.0);
    }

    #[inline(always)]
    pub(super) fn remember_lacking(&self, shape: ShapeId) {
        self.small.set(shape.0.min(ShapeId::NONE.0) as u16);
    }
}

/// The instructions of a frame that is no script's. A return goes on at the second.
struct Stub([Packed; 2]);

// SAFETY: the steps of stubs write to no field.
unsafe impl Sync for Stub {}

impl Stub {
    const fn new<S: Step>() -> Stub {
        Stub([Packed::new(handler::<Pause, Dispatch>), Packed::new(handler::<S, Dispatch>)])
    }
}

static WAITING: Stub = Stub::new::<Pause>();
static DELIVERING: Stub = Stub::new::<DeliverResult>();
static DISCARDING: Stub = Stub::new::<DiscardResult>();
static BRANCHING_ON_TRUE: Stub = Stub::new::<BranchOnResult<true>>();
static BRANCHING_ON_FALSE: Stub = Stub::new::<BranchOnResult<false>>();
static CLOSING: Stub = Stub::new::<CloseNext>();
static PROTECTING: Stub = Stub::new::<EndProtected<false>>();
static PROTECTING_WITH_HANDLER: Stub = Stub::new::<EndProtected<true>>();

/// Points to an instruction of a function that some frame keeps alive, or of a stub.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub struct Cursor(NonNull<Packed>);

impl Cursor {
    /// For a frame that the interpreter's loop goes on with.
    pub const WAITING: Cursor = Cursor::first_of(&WAITING.0);
    /// For a pending frame whose metamethod's result goes to the slot `a` of the instruction below.
    pub(super) const DELIVERING: Cursor = Cursor::first_of(&DELIVERING.0);
    /// For one whose result does not matter.
    pub(super) const DISCARDING: Cursor = Cursor::first_of(&DISCARDING.0);
    /// For one whose instruction jumps if the result is false, and for one that jumps if it is true.
    pub(super) const BRANCHING: [Cursor; 2] =
        [Cursor::first_of(&BRANCHING_ON_FALSE.0), Cursor::first_of(&BRANCHING_ON_TRUE.0)];
    /// For one that closes a variable, after which its instruction runs again.
    pub(super) const CLOSING: Cursor = Cursor::first_of(&CLOSING.0);
    /// For the frame of a `pcall`, and for that of an `xpcall`.
    pub(super) const PROTECTING: [Cursor; 2] =
        [Cursor::first_of(&PROTECTING.0), Cursor::first_of(&PROTECTING_WITH_HANDLER.0)];

    #[inline(always)]
    pub(super) const fn first_of(instructions: &[Packed]) -> Cursor {
        Cursor(NonNull::from_ref(instructions).cast())
    }

    /// The instruction after this one. Every instruction that can go on to it has one.
    #[inline(always)]
    pub fn next(self) -> Cursor {
        self.moved(size_of::<Packed>() as isize)
    }

    #[inline(always)]
    pub(super) fn moved(self, bytes: isize) -> Cursor {
        // SAFETY: the verifier has proved that control never leaves a function's code.
        Cursor(unsafe { self.0.byte_offset(bytes) })
    }

    #[inline(always)]
    pub(super) fn target(self) -> Cursor {
        self.moved(self.distance.get() as i32 as isize)
    }

    #[inline(always)]
    pub(super) fn address(self) -> usize {
        self.0.addr().get()
    }
}

impl Deref for Cursor {
    type Target = Packed;

    #[inline(always)]
    fn deref(&self) -> &Packed {
        // SAFETY: linked code never moves, and lives as long as a frame runs it.
        unsafe { self.0.as_ref() }
    }
}
