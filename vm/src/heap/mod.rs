//! Objects, their memory, and the collector that frees them.
//!
//! The collector is precise, incremental and never moves an object. A cycle marks what the roots
//! reach, a little at each safepoint; finishes marking in one *atomic* step; and then sweeps pages,
//! mostly just before the allocator needs them.
//!
//! # Invariants
//!
//! 1. **Allocating never collects.** It only asks for a safepoint. So Rust code may hold a [`Gc`]
//!    in a local variable for as long as it runs no script code. Across a call it must keep the
//!    object on the stack, or in another object that is there.
//! 2. **An object is marked if its mark equals the heap's epoch.** A cycle starts by flipping the
//!    epoch, which unmarks everything at once. Objects made while marking start unmarked, so most
//!    short-lived ones die in the cycle that they were born in.
//! 3. **While marking, storing an object into a marked one marks it.** That is the write barrier.
//!    Stacks have none: a stack that has run is scanned again in the atomic step.
//! 4. **No slot of a stack dangles.** Scanning marks the live slots and clears all the others, so
//!    even hand-written bytecode that reads a dead slot finds a valid value.
//! 5. **A big object is traced in pieces.** Whoever is about to move values within one calls
//!    [`Heap::before_moving`], so that none slips behind the point that tracing has reached.
//!
//! A [`Gc`] dereferences without a check, so rule 1 is a duty of all code in this crate. No `Gc`
//! leaves the crate. Stress mode tests the rules: it collects at every chance, gives each object an
//! allocation of its own, and poisons it when it is freed.

mod array;
mod buffer;
mod code;
mod collector;
mod function;
mod mark;
mod object;
mod pages;
mod string;
mod sweep;
mod thread;
mod userdata;
mod weak;

use std::any::Any;
use std::collections::VecDeque;

pub use array::Array;
pub use buffer::Buffer;
pub use code::{Prototype, Unit};
pub use collector::{Pacing, Roots};
pub use function::{Closure, Native, Upvalue};
pub use mark::Marker;
pub(crate) use object::objects;
pub use object::{Flags, Gc, Header, Object, ObjectKind};
pub use pages::SizeClass;
pub use string::{ByteString, MAX_STRING_LENGTH};
pub use thread::{Status, Thread};
pub use userdata::Userdata;

use crate::fuel::Fuel;
use crate::table::Shapes;
use crate::value::Value;

/// What [`Heap::leave_headroom`] leaves.
const HEADROOM: usize = 64 * 1024;

/// Why memory was not given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AllocationError {
    /// The system has no more, or the size is beyond what an object can have.
    Failed,
    /// It would pass the limit that the host set.
    OverLimit,
}

pub type Allocation<T> = Result<T, AllocationError>;

/// All the objects of one VM.
pub struct Heap {
    pub fuel: Fuel,
    pub shapes: Shapes,
    pub pacing: Pacing,
    marker: Marker,
    /// The mark that a new object gets.
    fresh_mark: u8,
    space: pages::Space,
    strings: string::Interner,
    cycle: collector::Cycle,
    /// Bytes in objects, in what they own, and in the free cells handed to the allocator.
    allocated: usize,
    /// Bytes that may be allocated before the collector takes its next step.
    credit: isize,
    limit: usize,
    /// The limit, or a little more than the live data that a stopped run has left beyond it.
    ceiling: usize,
    /// Every coroutine, so that the open upvalues of dead ones can be closed.
    threads: Vec<Gc<Thread>>,
    /// Objects with a finalizer, in the order in which they got it.
    finalizable: Vec<Value>,
    /// Unreachable objects whose finalizers have yet to run.
    finalizer_queue: VecDeque<Value>,
    /// The contents of freed userdata. Their destructors may panic, so they run between steps.
    discarded: Vec<Box<dyn Any + Send>>,
}

impl Heap {
    pub fn new(stress: bool) -> Heap {
        let marker = Marker::new();
        Heap {
            fuel: Fuel::default(),
            shapes: Shapes::new(),
            pacing: Pacing::default(),
            fresh_mark: marker.epoch(),
            marker,
            space: pages::Space::new(stress),
            strings: string::Interner::new(),
            cycle: collector::Cycle::default(),
            allocated: 0,
            credit: if stress { 0 } else { collector::SMALLEST_GROWTH as isize },
            limit: usize::MAX,
            ceiling: usize::MAX,
            threads: Vec::new(),
            finalizable: Vec::new(),
            finalizer_queue: VecDeque::new(),
            discarded: Vec::new(),
        }
    }

    /// The bytes in use, garbage that has not been swept included.
    pub fn bytes_in_use(&self) -> usize {
        self.allocated - self.space.free_bytes()
    }

    /// The same and a little more, without the work of counting free cells.
    pub fn bytes_charged(&self) -> usize {
        self.allocated
    }

    /// The most bytes of live data allowed.
    pub fn limit(&self) -> usize {
        self.limit
    }

    pub fn set_limit(&mut self, bytes: usize) {
        (self.limit, self.ceiling) = (bytes, bytes);
        self.fuel.interrupt();
    }

    /// Lets small scripts run although the live data is at or over the limit, so that one of them
    /// can let go of it. This lasts until a cycle finds the data well below the limit again.
    pub fn leave_headroom(&mut self) {
        let live = self.bytes_in_use().min(self.limit.saturating_mul(2));
        self.ceiling = self.limit.max(live.saturating_add(HEADROOM));
    }

    /// Whether only the headroom keeps the heap within the limit.
    #[inline]
    pub fn is_in_headroom(&self) -> bool {
        self.ceiling > self.limit && self.allocated > self.limit
    }

    /// Whether the data is too much even without the free cells. Just after a cycle, all is live.
    pub fn is_full(&self) -> bool {
        self.bytes_in_use() > self.ceiling
    }

    /// Whether more than the limit is in use. Some of it may be garbage.
    pub fn is_over_limit(&self) -> bool {
        self.allocated > self.ceiling
    }

    /// What a full row of values grows to. It doubles, unless it is large enough for the room that
    /// is still unused to pass the limit.
    #[inline]
    pub fn grown(&self, values: usize) -> usize {
        let is_large = values * size_of::<Value>() > self.limit / 8;
        values + if is_large { values.div_ceil(8) } else { values }
    }

    /// Counts memory that is about to be taken.
    ///
    /// Allocating cannot collect, so passing the limit only asks for a safepoint, which collects
    /// and then decides. Up to the limit may be garbage, so twice the limit is refused at once.
    pub fn charge(&mut self, bytes: usize) -> Allocation<()> {
        let total = self.allocated.checked_add(bytes).filter(|&total| total < isize::MAX as usize);
        let total = total.ok_or(AllocationError::Failed)?;
        if total > self.ceiling {
            if bytes > self.limit || total / 2 > self.limit {
                return Err(AllocationError::OverLimit);
            }
            self.fuel.interrupt();
        }
        self.allocated = total;
        self.credit = self.credit.saturating_sub_unsigned(bytes);
        if self.credit < 0 {
            self.fuel.interrupt();
        }
        Ok(())
    }

    /// Counts memory that is only held for a while, and so earns the collector no work.
    pub fn hold(&mut self, bytes: usize) -> Allocation<()> {
        self.credit = self.credit.saturating_add_unsigned(bytes);
        self.charge(bytes).inspect_err(|_| self.credit = self.credit.saturating_sub_unsigned(bytes))
    }

    /// Takes back a charge.
    pub fn refund(&mut self, bytes: usize) {
        self.allocated -= bytes;
    }

    /// Charges for memory, and takes the charge back if `allocate` does not get it.
    pub fn charge_for<T>(
        &mut self,
        bytes: usize,
        allocate: impl FnOnce() -> Option<T>,
    ) -> Allocation<T> {
        self.charge(bytes)?;
        allocate().ok_or_else(|| {
            self.refund(bytes);
            AllocationError::Failed
        })
    }

    /// The write barrier, which follows every store of `value` into `container`.
    #[inline(always)]
    pub fn barrier<T: Object>(&mut self, container: Gc<T>, value: Value) {
        if let Some(object) = self.needs_barrier(value) {
            self.mark_stored(container.header(), object);
        }
    }

    #[inline(always)]
    pub fn is_marking(&self) -> bool {
        self.marker.is_active()
    }

    /// The object that storing `value` anywhere may have to mark.
    #[inline(always)]
    pub fn needs_barrier(&self, value: Value) -> Option<Gc<Header>> {
        if self.marker.is_active() { value.as_object() } else { None }
    }

    /// A barrier for what [`Heap::needs_barrier`] gave, wherever it was stored.
    #[inline(never)]
    pub fn keep(&mut self, object: Gc<Header>) {
        self.marker.mark(object);
    }

    /// The barrier for any object.
    #[inline(never)]
    fn mark_stored(&mut self, container: Gc<Header>, object: Gc<Header>) {
        if self.marker.is_active() && self.marker.is_marked(container) {
            self.marker.mark(object);
        }
    }

    /// Must come before values change places inside `object`.
    #[inline]
    pub fn before_moving<T: Object>(&mut self, object: Gc<T>) {
        if object.header().has(Flags::PARTLY_TRACED) {
            self.marker.finish_tracing(object.header());
        }
    }
}

#[cfg(all(test, target_pointer_width = "64"))]
#[test]
fn the_core_types_keep_their_sizes() {
    assert_eq!(size_of::<Value>(), 16);
    assert_eq!(size_of::<crate::table::Table>(), 48);
    assert_eq!(size_of::<Array>(), 24);
    assert_eq!(size_of::<ByteString>(), 12);
    assert_eq!(size_of::<Closure>(), 16);
    assert_eq!(size_of::<Upvalue>(), 32);
    assert_eq!(size_of::<crate::stack::Frame>(), 32);
    assert_eq!(size_of::<Option<crate::stack::Stack>>(), 128);
}
