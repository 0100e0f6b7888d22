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
        let stack = std::mem::replace(&mut self.stack, thread.take_stack());
        self.anchors.thread.park_stack(&mut self.heap, stack);
        self.anchors.thread.status.set(status_of_current);
        thread.status.set(Status::Running);
        self.anchors.thread = thread;
        if self.stack.is_hooked() {
            self.heap.fuel.interrupt();
        }
    }

    #[inline]
    fn enter_coroutine(&mut self, thread: Gc<Thread>) {
        thread.resumer.set(Some(self.anchors.thread));
        thread.nesting.set(self.anchors.thread.nesting.get() + 1);
        self.switch_to(thread, Status::Normal);
    }

    #[inline]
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

    /// Ends the call that another thread waits in with a few values from this stack, if that takes
    /// no hook and no growing, and gives this thread a frame of its own to wait in.
    #[inline(always)]
    fn trade_places(
        &mut self,
        thread: Gc<Thread>,
        function: usize,
        values: Range<usize>,
        role: Role,
    ) -> bool {
        let is_done = self.stack.has_frames(1)
            && thread.edit_stack(&mut self.heap, |stack, _| {
                let has_prefix =
                    matches!(stack.frame().role(), Role::Resuming { is_wrapped: false });
                let (start, count) = (stack.base() - 1, usize::from(has_prefix) + values.len());
                let Some(places) = stack
                    .existing_cells(start..start + count.max(1))
                    .filter(|_| !stack.is_hooked())
                else {
                    return false;
                };
                places[0].set(has_prefix.then_some(true).into());
                for (place, value) in
                    places[usize::from(has_prefix)..].iter().zip(self.stack.cells(values))
                {
                    place.set(value.get());
                    keep_as_written();
                }
                stack.end_call(count);
                true
            });
        self.stack.set_top(function + 1);
        is_done && self.stack.push_frame(&mut self.heap, function + 1, role).is_ok()
    }

    /// The common case of a call that resumes a coroutine with `values`. False if it is not one.
    #[inline(never)]
    pub fn resume_quickly(
        &mut self,
        thread: Gc<Thread>,
        function: usize,
        values: Range<usize>,
    ) -> bool {
        let role = Role::Resuming { is_wrapped: values.start == function + 1 };
        let is_done = thread.status.get() == Status::Suspended
            && self.refusal_to_resume(thread).is_none()
            && self.trade_places(thread, function, values, role);
        if is_done {
            self.enter_coroutine(thread);
        }
        is_done
    }

    /// The same for a call that yields.
    #[inline(never)]
    pub fn yield_quickly(&mut self, function: usize, values: Range<usize>) -> bool {
        let resumer = self.anchors.thread.resumer.get().filter(|_| self.stack.boundaries == 0);
        let is_done = resumer
            .is_some_and(|resumer| self.trade_places(resumer, function, values, Role::Native));
        if is_done {
            self.leave_coroutine(Status::Suspended);
        }
        is_done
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
