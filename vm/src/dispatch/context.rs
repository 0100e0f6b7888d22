//! What a step is, what it works with, and the ways in which it can end.

use std::hint::{cold_path, unreachable_unchecked};
use std::marker::PhantomData;

use super::Cursor;
use crate::error::Result;
use crate::heap::{Closure, Gc, Header};
use crate::stack::{Registers, Role};
use crate::value::{Value, ValueCell, keep_as_written};
use crate::vm::Vm;

/// Proof that a step has ended in one of the ways that a context offers.
///
/// Where handlers chain it is empty on purpose. If handlers returned a value, the optimiser could work out that of one,
/// use it in place of the call's, and so move the call out of tail position.
pub(super) struct Exit {
    /// Where handlers do not chain, the one that takes over. Calling it would leave this one's
    /// frame on the Rust stack, and unoptimised frames are large.
    #[cfg(not(threaded))]
    pub(super) successor: Option<super::packed::Handler>,
}

const EXIT: Exit = Exit {
    #[cfg(not(threaded))]
    successor: None,
};

/// Returns to the interpreter's loop. The innermost frame says where the handlers stopped.
#[inline(always)]
fn stop(vm: &mut Vm, outcome: Result<()>) -> Exit {
    vm.stopped = Some(outcome);
    EXIT
}

/// The work of one instruction.
pub(super) trait Step: 'static {
    /// Ends with [`Context::next`], or in one of the other ways that a context offers.
    fn run<N: Next>(context: Context) -> Exit;
}

/// How to reach the instruction that follows.
pub(super) trait Next {
    fn go(context: Context) -> Exit;

    /// The same after an instruction whose result is this float.
    #[inline(always)]
    fn go_after_float(context: Context, _: f64) -> Exit {
        Self::go(context)
    }
}

/// Through that instruction's handler.
pub(super) struct Dispatch;

impl Next for Dispatch {
    #[inline(always)]
    fn go(Context { cursor, registers, vm }: Context) -> Exit {
        if cfg!(threaded) {
            // SAFETY: a context holds what a handler needs.
            unsafe { (cursor.handler)(cursor, registers, vm) }
        } else {
            vm.stack.set_cursor(cursor);
            EXIT
        }
    }
}

/// By running its step in line, which saves a dispatch.
#[cfg(threaded)]
pub(super) struct Then<S, N = Dispatch>(PhantomData<(S, N)>);

#[cfg(threaded)]
impl<S: Step, N: Next> Next for Then<S, N> {
    #[inline(always)]
    fn go(context: Context) -> Exit {
        S::run::<N>(context)
    }
}

/// Makes a handler of a step.
///
/// # Safety
/// The instruction at the cursor was packed for `S`, and `N` fits the one after it. They are in the
/// innermost frame, whose base is given.
#[inline(never)]
pub(super) unsafe fn handler<S: Step, N: Next>(
    cursor: Cursor,
    registers: Registers,
    vm: &mut Vm,
) -> Exit {
    S::run::<N>(Context { cursor, registers, vm })
}

/// The instruction that is running, the base of its frame, and the VM.
pub(super) struct Context<'vm> {
    pub(super) cursor: Cursor,
    pub(super) registers: Registers,
    pub(super) vm: &'vm mut Vm,
}

impl<'vm> Context<'vm> {
    /// The address of the slot that the field `a` names.
    #[inline(always)]
    pub(super) fn at_a(&self) -> Registers {
        self.registers.at_bytes(self.cursor.a.into())
    }

    #[inline(always)]
    pub(super) fn at_b(&self) -> Registers {
        self.registers.at_bytes(self.cursor.b.into())
    }

    /// Slots that the instruction names, or that the caller has found to exist.
    #[inline(always)]
    pub(super) fn cells(&self, first: Registers, count: usize) -> &'vm [ValueCell] {
        debug_assert!(self.vm.stack.contains(first, count));
        // SAFETY: the frame has all the slots that the verifier counted, and steps never move it.
        unsafe { first.cells(count) }
    }

    #[inline(always)]
    pub(super) fn cell(&self, slot: Registers) -> &'vm ValueCell {
        debug_assert!(self.vm.stack.contains(slot, 1));
        // SAFETY: as in `cells`.
        unsafe { slot.cell() }
    }

    #[inline(always)]
    pub(super) fn a(&self) -> &'vm ValueCell {
        self.cell(self.at_a())
    }

    #[inline(always)]
    pub(super) fn b(&self) -> &'vm ValueCell {
        self.cell(self.at_b())
    }

    #[inline(always)]
    pub(super) fn c(&self) -> &'vm ValueCell {
        self.cell(self.registers.at_bytes(self.cursor.c.into()))
    }

    /// Copies slots towards the bottom of the stack, or to a place that they do not overlap.
    #[inline(always)]
    pub(super) fn copy(&self, from: Registers, to: Registers, count: usize) {
        for index in 0..count {
            self.cell(to.up(index)).set(self.cell(from.up(index)).get());
            keep_as_written();
        }
    }

    /// Sets the slots from `first` up to `end` to nil.
    #[inline(always)]
    pub(super) fn clear(&self, mut first: Registers, end: Registers) {
        while first < end {
            self.cell(first).clear();
            first = first.up(1);
            keep_as_written();
        }
    }

    /// The running closure, and how far its frame has been moved up.
    #[inline(always)]
    pub(super) fn script(&self) -> (Gc<Closure>, usize) {
        match self.vm.stack.frame().role() {
            Role::Script { closure, shift, .. } => (closure, shift as usize),
            // SAFETY: only a script's frame has instructions that ask.
            _ => unsafe { unreachable_unchecked() },
        }
    }

    /// Goes on with the following instruction.
    #[inline(always)]
    pub(super) fn next<N: Next>(self) -> Exit {
        N::go(Context { cursor: self.cursor.next(), ..self })
    }

    /// Stores the instruction's result in the slot `a`, and goes on.
    #[inline(always)]
    pub(super) fn give<N: Next>(self, value: impl Into<Value>) -> Exit {
        self.a().set(value.into());
        self.next::<N>()
    }

    /// The same for a float, which the following step may take straight from the processor.
    #[inline(always)]
    pub(super) fn give_float<N: Next>(self, float: f64) -> Exit {
        self.a().set_float(float);
        N::go_after_float(Context { cursor: self.cursor.next(), ..self }, float)
    }

    /// Goes on after `value` has been stored in an object.
    #[inline(always)]
    pub(super) fn next_after_storing<N: Next>(self, value: Value) -> Exit {
        #[cold]
        #[inline(never)]
        fn barrier(cursor: Cursor, registers: Registers, vm: &mut Vm, object: Gc<Header>) -> Exit {
            vm.heap.keep(object);
            Context { cursor, registers, vm }.next::<Dispatch>()
        }
        match self.vm.heap.needs_barrier(value) {
            Some(object) => barrier(self.cursor, self.registers, self.vm, object),
            None => self.next::<N>(),
        }
    }

    /// Goes on at any instruction. A call or a backward jump burns fuel.
    #[inline(always)]
    pub(super) fn go_to<const BURNS: bool>(self, cursor: Cursor, registers: Registers) -> Exit {
        let has_run_out = BURNS && self.vm.heap.fuel.burn();
        let context = Context { cursor, registers, vm: self.vm };
        if has_run_out { context.hand_over::<Pause>() } else { Dispatch::go(context) }
    }

    /// Goes on at the instruction's target.
    #[inline(always)]
    pub(super) fn jump<const BURNS: bool>(self) -> Exit {
        let (target, registers) = (self.cursor.target(), self.registers);
        self.go_to::<BURNS>(target, registers)
    }

    /// Leaves the instruction to another step, which reads the same fields.
    #[inline(always)]
    pub(super) fn hand_over<S: Step>(self) -> Exit {
        cold_path();
        #[cfg(threaded)]
        // SAFETY: a context holds what a handler needs.
        return unsafe { handler::<S, Dispatch>(self.cursor, self.registers, self.vm) };
        #[cfg(not(threaded))]
        {
            self.vm.stack.set_cursor(self.cursor);
            Exit { successor: Some(handler::<S, Dispatch>) }
        }
    }

    /// Lets `work` do anything to the VM, and goes on wherever that leaves it.
    #[inline(always)]
    pub(super) fn step_out(self, work: impl FnOnce(&mut Vm) -> Result<()>) -> Exit {
        self.vm.stack.set_cursor(self.cursor);
        let outcome = work(self.vm);
        if outcome.is_err() || self.vm.heap.fuel.is_spent() {
            cold_path();
            return stop(self.vm, outcome);
        }
        self.step_in()
    }

    /// Goes on wherever the innermost frame is.
    #[inline(always)]
    pub(super) fn step_in(self) -> Exit {
        let (cursor, registers) = (self.vm.stack.frame().cursor(), self.vm.stack.registers());
        self.go_to::<false>(cursor, registers)
    }
}

/// Returns to the interpreter's loop, before running the instruction.
pub(super) struct Pause;

impl Step for Pause {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        context.vm.stack.set_cursor(context.cursor);
        stop(context.vm, Ok(()))
    }
}

/// Burns fuel before a step that takes long, or may end a long run of others.
pub(super) struct Burning<S>(PhantomData<S>);

impl<S: Step> Step for Burning<S> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        // The interpreter stops after the instruction, so the run gets on even with an empty tank.
        if context.vm.heap.fuel.burn() { context.hand_over::<Slow>() } else { S::run::<N>(context) }
    }
}

/// Has the interpreter run the instruction.
pub(super) struct Slow;

impl Step for Slow {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        context.step_out(Vm::execute)
    }
}
