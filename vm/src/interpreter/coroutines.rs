//! Switches between threads. A switch swaps two stacks, and the one loop goes on with the new one.

use std::ops::Range;

use super::Checkpoint;
use super::calls::NextCall;
use crate::error::{Error, Result};
use crate::heap::{Gc, Status, Thread};
use crate::stack::{Role, StackError};
use crate::value::{Value, keep_as_written};
use crate::vm::Vm;

/// How many coroutines may wait for one another.
const MAX_NESTED_COROUTINES: u32 = 1000;

impl Vm {
    /// A coroutine that will call `function`.
    pub fn new_coroutine(&mut self, function: Value) -> Result<Gc<Thread>> {
        let thread = self.heap.new_thread()?;
        let pushed = thread.edit_stack(&mut self.heap, |stack, heap| stack.push(heap, function));
        pushed.map(|()| thread).map_err(|error| self.stack_fault(error))
    }

    pub fn is_yieldable(&self, thread: Gc<Thread>) -> bool {
        thread != self.anchors.main_thread
            && self.read_stack_of(thread, |stack| stack.boundaries == 0)
    }

    /// Why a coroutine cannot be resumed now, if it cannot.
    #[inline]
    pub fn refusal_to_resume(&self, thread: Gc<Thread>) -> Option<&'static str> {
        match thread.status.get() {
            Status::Running | Status::Normal => Some("cannot resume non-suspended coroutine"),
            Status::Finished | Status::Failed => Some("cannot resume dead coroutine"),
            _ if self.anchors.thread.nesting.get() >= MAX_NESTED_COROUTINES => {
                Some("C stack overflow")
            }
            _ => None,
        }
    }

    /// Moves the top `count` values to the top of another thread's stack, after `prefix`.
    #[inline]
    fn transfer(
        &mut self,
        thread: Gc<Thread>,
        prefix: Option<Value>,
        count: usize,
    ) -> Result<(), StackError> {
        let first = self.stack.top() - count;
        thread.edit_stack(&mut self.heap, |stack, heap| {
            stack.reserve(heap, stack.top() + count + 1)?;
            let values = self.stack.cells(first..first + count).iter().map(|cell| cell.get());
            prefix.into_iter().chain(values).try_for_each(|value| stack.push(heap, value))
        })?;
        self.stack.set_top(first);
        Ok(())
    }

    #[inline(always)]
    fn switch_to(&mut self, thread: Gc<Thread>, status_of_current: Status) {
        self.anchors.thread.hand_over(&mut self.heap, &mut self.stack, thread);
        self.anchors.thread.status.set(status_of_current);
        thread.status.set(Status::Running);
        self.anchors.thread = thread;
        if self.stack.is_hooked() {
            self.heap.fuel.interrupt();
        }
    }

    #[inline(always)]
    fn enter_coroutine(&mut self, thread: Gc<Thread>) {
        thread.resumer.set(Some(self.anchors.thread));
        thread.nesting.set(self.anchors.thread.nesting.get() + 1);
        self.switch_to(thread, Status::Normal);
    }

    #[inline(always)]
    fn leave_coroutine(&mut self, status: Status) {
        let resumer =
            self.anchors.thread.resumer.take().expect("a running coroutine has a resumer");
        self.switch_to(resumer, status);
    }

    /// Passes the top values to a coroutine that [`Vm::refusal_to_resume`] has nothing against.
    pub(super) fn resume(
        &mut self,
        thread: Gc<Thread>,
        arguments: usize,
        is_wrapped: bool,
    ) -> Result<NextCall> {
        let is_fresh = thread.status.get() == Status::Fresh;
        self.transfer(thread, None, arguments).map_err(|error| self.stack_fault(error))?;
        self.stack.set_role(Role::Resuming { is_wrapped });
        self.enter_coroutine(thread);
        if is_fresh {
            Ok(Some((0, arguments)))
        } else {
            self.return_pushed(arguments).map(|()| None)
        }
    }

    /// Whether the call that `thread` waits in can end with `count` values, and this thread can
    /// wait in turn, without a hook and without growing a stack.
    #[inline(always)]
    fn can_trade_places(&self, thread: Gc<Thread>, count: usize) -> bool {
        self.stack.has_frames(1)
            && thread.read_stack(
                #[inline(always)]
                |stack| !stack.is_hooked() && stack.reaches(stack.registers().up(count)),
            )
    }

    /// Follows a switch: ends the call that this thread has waited in with `values` of the thread
    /// that has `left`, and gives that one a frame to wait in.
    ///
    /// The stacks change only after they have been swapped, since a processor stalls when it copies
    /// a field that it has just written.
    #[inline(always)]
    fn trade_places(
        &mut self,
        left: Gc<Thread>,
        function: usize,
        values: Range<usize>,
        role: Role,
    ) {
        let has_prefix = matches!(self.stack.frame().role(), Role::Resuming { is_wrapped: false });
        let (start, count) = (self.stack.base() - 1, usize::from(has_prefix) + values.len());
        self.stack.set(start, has_prefix.then_some(true).into());
        left.edit_stack(
            &mut self.heap,
            #[inline(always)]
            |stack, heap| {
                for (place, value) in (start + usize::from(has_prefix)..).zip(stack.cells(values)) {
                    self.stack.set(place, value.get());
                    keep_as_written();
                }
                stack.set_top(function + 1);
                stack.push_frame(heap, function + 1, role).expect("there is room for a frame");
            },
        );
        self.stack.end_call(count);
    }

    /// The common case of a call that resumes a coroutine with `values`. False if it is not one.
    #[inline(never)]
    pub fn resume_quickly(
        &mut self,
        thread: Gc<Thread>,
        function: usize,
        values: Range<usize>,
    ) -> bool {
        let is_usual = thread.status.get() == Status::Suspended
            && self.refusal_to_resume(thread).is_none()
            && self.can_trade_places(thread, values.len());
        if is_usual {
            let (resumer, is_wrapped) = (self.anchors.thread, values.start == function + 1);
            self.enter_coroutine(thread);
            self.trade_places(resumer, function, values, Role::Resuming { is_wrapped });
        }
        is_usual
    }

    /// The same for a call that yields.
    #[inline(never)]
    pub fn yield_quickly(&mut self, function: usize, values: Range<usize>) -> bool {
        let coroutine = self.anchors.thread;
        let is_usual = self.stack.boundaries == 0
            && coroutine
                .resumer
                .get()
                .is_some_and(|resumer| self.can_trade_places(resumer, values.len()));
        if is_usual {
            self.leave_coroutine(Status::Suspended);
            self.trade_places(coroutine, function, values, Role::Native);
        }
        is_usual
    }

    pub(super) fn yield_values(&mut self, count: usize) -> Result<()> {
        if self.anchors.thread == self.anchors.main_thread {
            return Err(self.fault("attempt to yield from outside a coroutine"));
        }
        if self.stack.boundaries > 0 {
            return Err(self.fault("attempt to yield across a C-call boundary"));
        }
        self.hand_back(count, Status::Suspended)
    }

    /// The coroutine's function has returned.
    pub(super) fn end_coroutine(&mut self) -> Result<()> {
        self.stack.set_top(self.stack.results);
        self.hand_back(self.stack.results, Status::Finished)
    }

    /// Makes the top values the results of the call that resumed this coroutine.
    #[inline]
    fn hand_back(&mut self, count: usize, status: Status) -> Result<()> {
        let resumer = self.anchors.thread.resumer.get().expect("a running coroutine has a resumer");
        let is_wrapped = resumer.read_stack(|stack| {
            matches!(stack.frame().role(), Role::Resuming { is_wrapped: true })
        });
        let prefix = (!is_wrapped).then_some(true.into());
        self.transfer(resumer, prefix, count).map_err(|error| self.stack_fault(error))?;
        self.leave_coroutine(status);
        self.return_pushed(count + usize::from(!is_wrapped))
    }

    /// Ends the running coroutine with an error that nothing in it catches.
    pub(super) fn fail_coroutine(&mut self, error: Error) -> Result<()> {
        let (thread, value) = (self.anchors.thread, self.error_value(error));
        let report = self.survey_coroutine(error);
        thread.set_failure(&mut self.heap, value);
        self.leave_coroutine(Status::Failed);
        if !error.is_catchable() {
            self.pass_report_on(report);
            return Err(error);
        }
        if !matches!(self.stack.frame().role(), Role::Resuming { is_wrapped: true }) {
            self.anchors.thrown = Value::NIL;
            self.push_all(&[false.into(), value])?;
            return self.return_pushed(2);
        }
        let value = Value::from(self.close_coroutine(thread)?);
        self.pass_report_on(report);
        Err(match value.as_string() {
            Some(message) if error == Error::Raised => {
                self.raise_text(&[&self.position_prefix(1), message.bytes()].concat())
            }
            _ => self.raise(value),
        })
    }

    /// Closes the variables of a coroutine that is not running or waiting, and ends it. Gives the
    /// error that it had failed with, or that closing raised.
    pub fn close_coroutine(&mut self, thread: Gc<Thread>) -> Result<Option<Value>> {
        let failure = (thread.status.get() == Status::Failed).then(|| thread.failure());
        thread.set_failure(&mut self.heap, Value::NIL);
        self.enter_coroutine(thread);
        let outcome = self.recover(Checkpoint::BOTTOM, failure);
        self.abandon(Checkpoint::BOTTOM);
        self.leave_coroutine(Status::Finished);
        outcome
    }
}
