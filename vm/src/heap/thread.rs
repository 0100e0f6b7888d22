//! Coroutines as objects. The main thread is one too.

use std::cell::{Cell, RefCell};

use super::object::objects;
use super::{Allocation, Flags, Gc, Header, Heap, ObjectKind};
use crate::stack::Stack;
use crate::value::{Value, ValueCell};

const NOT_RUNNING: &str = "the thread is not running";

/// Where a coroutine is in its life.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Made, and never resumed.
    Fresh,
    Suspended,
    Running,
    /// Waiting for a coroutine that it resumed.
    Normal,
    Finished,
    /// Ended by an error. Its frames stay for a traceback, until it is closed.
    Failed,
}

impl Status {
    /// What scripts call each one.
    pub const NAMES: [&str; 6] = ["suspended", "suspended", "running", "normal", "dead", "dead"];
}

/// A coroutine.
#[repr(C)]
pub struct Thread {
    header: Header,
    pub status: Cell<Status>,
    /// How many threads wait for this one, while it runs.
    pub nesting: Cell<u32>,
    /// The thread to go back to. All such threads are roots, so this needs no barrier.
    pub resumer: Cell<Option<Gc<Thread>>>,
    /// The error that it failed with.
    pub(super) failure: ValueCell,
    /// While the thread runs, the VM holds its stack, and there is none here.
    pub(super) stack: RefCell<Option<Stack>>,
}

objects!(Thread => Thread);

impl Heap {
    pub fn new_thread(&mut self) -> Allocation<Gc<Thread>> {
        let stack = Stack::new();
        let bytes = stack.bytes();
        self.charge(bytes)?;
        let thread = self.place(Thread {
            header: self.header(ObjectKind::Thread, Flags::NEEDS_RELEASE),
            status: Cell::new(Status::Fresh),
            nesting: Cell::new(0),
            resumer: Cell::new(None),
            failure: ValueCell::new(Value::NIL),
            stack: RefCell::new(Some(stack)),
        });
        let thread = thread.inspect_err(|_| self.refund(bytes))?;
        self.threads.push(thread);
        Ok(thread)
    }
}

impl Gc<Thread> {
    /// Looks at the stack of a thread that is not running.
    #[inline]
    pub fn read_stack<R>(self, read: impl FnOnce(&Stack) -> R) -> R {
        read(self.stack.borrow().as_ref().expect(NOT_RUNNING))
    }

    /// Changes the stack of a thread that is not running.
    #[inline(always)]
    pub fn edit_stack<R>(
        self,
        heap: &mut Heap,
        edit: impl FnOnce(&mut Stack, &mut Heap) -> R,
    ) -> R {
        heap.marker.scan_again(self);
        edit(self.stack.borrow_mut().as_mut().expect(NOT_RUNNING), heap)
    }

    /// Gives the stack to the VM, as the thread starts to run.
    #[inline(always)]
    pub fn take_stack(self) -> Stack {
        self.stack.take().expect(NOT_RUNNING)
    }

    /// Takes this thread's stack back from the VM, and puts that of `next` in its place.
    #[inline(always)]
    pub fn hand_over(self, heap: &mut Heap, running: &mut Stack, next: Gc<Thread>) {
        heap.marker.scan_again(self);
        let (mut own, mut other) = (self.stack.borrow_mut(), next.stack.borrow_mut());
        assert!(own.is_none() && other.is_some());
        // SAFETY: each stack is moved once, to a place that holds none or has just been moved from.
        // Safe code would move both twice, by way of the Rust stack.
        unsafe {
            (&raw mut *own).write(Some((&raw const *running).read()));
            (&raw mut *running).write((&raw const *other).read().unwrap_unchecked());
            (&raw mut *other).write(None);
        }
    }

    pub fn failure(self) -> Value {
        self.failure.get()
    }

    pub fn set_failure(self, heap: &mut Heap, error: Value) {
        self.failure.set(error);
        heap.barrier(self, error);
    }
}
