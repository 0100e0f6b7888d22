//! Calls metamethods.
//!
//! The instruction waits in a pending frame, whose cursor is a stub. The metamethod returns as any
//! function does, and the stub's step finishes the instruction.

use super::context::{Dispatch, Slow};
use super::objects::LONGEST_LIST;
use super::{Context, Cursor, Exit, Next, Step};
use crate::heap::{Closure, Gc};
use crate::interpreter::Event;
use crate::stack::{Registers, Role};
use crate::value::Value;
use crate::vm::Vm;

impl Context<'_> {
    /// Calls a metamethod whose result goes to `a`.
    #[inline(always)]
    pub(super) fn call_metamethod(self, function: Value, first: Value, second: Value) -> Exit {
        self.wait_for(Cursor::DELIVERING, function, [first, second])
    }

    /// The same for the metamethod of whichever operand has one.
    #[inline(always)]
    pub(super) fn call_operator(self, event: Event, left: Value, right: Value) -> Exit {
        let metamethod = match self.vm.metamethod(left, event) {
            None => self.vm.metamethod(right, event),
            found => found,
        };
        self.call_metamethod(metamethod.into(), left, right)
    }

    /// Calls a metamethod that returns to `stub`. Anything unusual is left to the interpreter.
    #[inline(always)]
    pub(super) fn wait_for<const COUNT: usize>(
        self,
        stub: Cursor,
        function: Value,
        arguments: [Value; COUNT],
    ) -> Exit {
        let slot = self.after_frame();
        if let Some(closure) = self.plain_metamethod::<COUNT>(function) {
            self.place_call(slot, function, arguments);
            // SAFETY: the closure is linked, and there is room.
            return unsafe { self.enter_metamethod(stub, closure) };
        }
        // Where handlers do not chain, this one's large frame would stay on the Rust stack while the
        // built-in runs, and built-ins may nest.
        match function.as_native().filter(|_| cfg!(threaded)) {
            Some(native)
                if self.vm.stack.reaches(slot.up(1 + COUNT)) && self.vm.stack.has_frames(1) =>
            {
                self.place_call(slot, function, arguments);
                // SAFETY: there is room for the frame, and it gets its cursor at once.
                unsafe { self.vm.stack.enter(self.cursor, slot, Role::Pending { state: 0 }) };
                self.vm.stack.set_cursor(stub);
                // A stub's `a` is its first slot, so it can stand for a call instruction.
                native.entry.get().enter(Context { cursor: stub, registers: slot, ..self }, COUNT)
            }
            _ => self.hand_over::<Slow>(),
        }
    }

    /// The first slot above the frame, where a metamethod goes.
    #[inline(always)]
    fn after_frame(&self) -> Registers {
        self.registers.at_bytes(self.script().0.prototype.signature.get().frame_bytes())
    }

    /// The closure that a function is, if it takes `COUNT` arguments as they are and has room.
    #[inline(always)]
    fn plain_metamethod<const COUNT: usize>(&self, function: Value) -> Option<Gc<Closure>> {
        let closure = function.as_closure()?;
        let is_plain = closure.prototype.signature.get().takes_at_most(COUNT)
            && self.has_room(closure, self.after_frame().up(1 + COUNT), 2);
        is_plain.then_some(closure)
    }

    #[inline(always)]
    fn place_call<const COUNT: usize>(
        &self,
        slot: Registers,
        function: Value,
        arguments: [Value; COUNT],
    ) {
        self.cell(slot).set(function);
        (0..COUNT).for_each(|index| self.cell(slot.up(1 + index)).set(arguments[index]));
    }

    /// # Safety
    /// The closure is from [`Context::plain_metamethod`].
    #[inline(always)]
    unsafe fn enter_metamethod(self, stub: Cursor, closure: Gc<Closure>) -> Exit {
        let slot = self.after_frame();
        // SAFETY: there is room for both frames, and the second stores the cursor of the first.
        unsafe {
            self.vm.stack.enter(self.cursor, slot, Role::Pending { state: 0 });
            self.enter(stub, closure, slot.up(1), 0)
        }
    }

    /// Closes the newest to-be-closed variable, for an instruction that no list is waiting for.
    #[inline(always)]
    pub(super) fn close_newest(self) -> Exit {
        if let Some(&slot) = self.vm.stack.to_close.last()
            && let value = self.vm.stack.get(slot as usize)
            && let closer = self.vm.metamethod(value, Event::Close).into()
            && let Some(closure) = self.plain_metamethod::<2>(closer)
        {
            self.vm.stack.to_close.pop();
            self.place_call(self.after_frame(), closer, [value, Value::NIL]);
            // SAFETY: the closure is linked, and there is room.
            return unsafe { self.enter_metamethod(Cursor::CLOSING, closure) };
        }
        self.hand_over::<Slow>()
    }

    /// Ends a store of a key that `table` has no value for, and for which it may have `__newindex`.
    #[inline(always)]
    pub(super) fn store_by_metamethod(self, table: Value, key: Value, value: Value) -> Exit {
        let function = self.vm.metamethod(table, Event::NewIndex).into();
        self.wait_for(Cursor::DISCARDING, function, [table, key, value])
    }

    /// Pops a pending frame, and gives the instruction that has waited and its metamethod's result.
    #[inline(always)]
    fn take_result(self) -> (Self, Value) {
        let result = self.cell(self.registers).get();
        // SAFETY: a pending frame is above that of its instruction.
        let (cursor, registers) = unsafe { self.vm.stack.leave() };
        (Context { cursor, registers, ..self }, result)
    }
}

/// Calls a value's `__call`.
#[cold]
#[inline(never)]
pub(super) fn call_object(
    cursor: Cursor,
    registers: Registers,
    vm: &mut Vm,
    arguments: usize,
) -> Exit {
    let context = Context { cursor, registers, vm };
    let (function, base) = (context.at_a(), context.at_a().up(1));
    if let Some(closure) =
        context.vm.metamethod(context.a().get(), Event::Call).and_then(Value::as_closure)
        && let signature = closure.prototype.signature.get()
        && signature.takes_at_most(LONGEST_LIST)
        && context.has_room(closure, base, 1)
    {
        let kept = signature.parameters().min(arguments + 1);
        (0..kept).rev().for_each(|index| context.copy(function.up(index), base.up(index), 1));
        context.clear(base.up(kept), base.up(signature.parameters()));
        context.a().set(closure.into());
        // SAFETY: the closure is linked and has room.
        return unsafe { context.enter(cursor, closure, base, 0) };
    }
    context.hand_over::<Slow>()
}

/// A metamethod has returned to its pending frame.
pub(super) struct DeliverResult;

impl Step for DeliverResult {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let (context, result) = context.take_result();
        context.give::<Dispatch>(result)
    }
}

pub(super) struct DiscardResult;

impl Step for DiscardResult {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        context.take_result().0.next::<Dispatch>()
    }
}

pub(super) struct CloseNext;

impl Step for CloseNext {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        Dispatch::go(context.take_result().0)
    }
}

pub(super) struct BranchOnResult<const EXPECTED: bool>;

impl<const EXPECTED: bool> Step for BranchOnResult<EXPECTED> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let (context, result) = context.take_result();
        if result.is_truthy() == EXPECTED {
            context.jump::<true>()
        } else {
            context.next::<Dispatch>()
        }
    }
}
