//! Catches errors, and closes to-be-closed variables on every way out of their scope.

use super::{Event, Floor};
use crate::error::{Error, HANDLER_FAILURE, Result};
use crate::stack::Role;
use crate::value::Value;
use crate::vm::Vm;

/// How often a message handler is given its own error before the VM gives up on it.
const MAX_HANDLER_ROUNDS: usize = 200;

/// How many `pcall`s may be under way on one stack. Each that passes an error on lengthens the
/// message, so recursion through them takes quadratic time, and has to end sooner than plain calls.
pub const MAX_PROTECTIONS: u16 = 16_000;
/// How many more a message handler may start, wherever it runs.
const HANDLER_PROTECTIONS: u16 = 200;

/// The state of the stack before a call, to go back to if it fails.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    depth: usize,
    top: usize,
}

impl Checkpoint {
    /// An empty stack.
    pub const BOTTOM: Checkpoint = Checkpoint { depth: 0, top: 0 };
}

impl Vm {
    pub(super) fn mark_to_close(&mut self, slot: usize) -> Result<()> {
        let value = self.stack.get(slot);
        if !value.is_truthy() {
            // A loop's closing value starts without a position.
            self.stack.set(slot, value.non_nil().into());
            return Ok(());
        }
        if self.metamethod(value, Event::Close).is_none() {
            let name = self.closing_variable_name(slot - self.stack.base());
            return Err(self.fault(format_args!("variable '{name}' got a non-closable value")));
        }
        if self.stack.to_close.last().is_some_and(|&last| last as usize >= slot) {
            return Err(self.fault("'tbc' is used below a slot that has not been closed"));
        }
        self.stack.to_close.push(slot as u32);
        Ok(())
    }

    /// Takes the newest to-be-closed variable from `first` up, and gives its slot and its closer.
    fn next_to_close(&mut self, first: usize) -> Option<(usize, [Value; 2])> {
        let slot = self.stack.to_close.last().map(|&slot| slot as usize);
        let slot = slot.filter(|&slot| slot >= first)?;
        self.stack.to_close.pop();
        let value = self.stack.get(slot);
        Some((slot, [self.metamethod(value, Event::Close).into(), value]))
    }

    /// Closes the running script's variables from `first` up. False if that has started a call,
    /// after which the instruction runs again.
    #[inline]
    pub(super) fn close_variables(&mut self, first: usize) -> Result<bool> {
        self.stack.close_upvalues(&mut self.heap, first);
        match self.next_to_close(first) {
            Some((_, [closer, value])) => self
                .begin_metamethod(&[closer, value, Value::NIL], self.stack.results)
                .map(|()| false),
            None => Ok(true),
        }
    }

    /// Hands an error to the nearest `pcall` or resumer above the floor. Without one, it gives the
    /// error back, with the floor's thread running.
    #[cold]
    pub(super) fn unwind(&mut self, mut error: Error, floor: Floor) -> Result<()> {
        loop {
            let is_home = self.anchors.thread == floor.thread;
            let depths = if is_home { floor.depth } else { 0 }..=self.stack.depth();
            let catcher = depths.rev().find_map(|depth| match self.stack.frame_at(depth).role() {
                Role::Protected { has_handler, .. } if error.is_catchable() => {
                    Some((depth, has_handler))
                }
                _ => None,
            });
            let attempt = match catcher {
                Some((depth, has_handler)) => self.catch(error, depth, has_handler),
                None if is_home => return Err(error),
                None => self.fail_coroutine(error),
            };
            match attempt {
                Ok(()) => return Ok(()),
                Err(next) => error = next,
            }
        }
    }

    fn catch(&mut self, error: Error, depth: usize, has_handler: bool) -> Result<()> {
        let base = self.stack.base_of(self.stack.frame_at(depth));
        let mut value = self.error_value(error);
        if has_handler && error == Error::Raised {
            value = self.run_handler(self.stack.get(base), value)?;
        }
        self.anchors.thrown = Value::NIL;
        let callee = base + usize::from(has_handler);
        self.stack.truncate(depth);
        self.stack.close_upvalues(&mut self.heap, callee);
        self.stack.set(callee, value);
        self.stack.set_top(callee + 1);
        self.stack.set_role(Role::Protected { has_handler, is_recovering: true });
        Ok(())
    }

    /// Gives an error to a message handler, above the frames that raised it. Only a stop escapes.
    pub fn run_handler(&mut self, handler: Value, mut value: Value) -> Result<Value> {
        let was_open = self.stack.use_spare(true);
        let most = self.stack.protections().saturating_add(HANDLER_PROTECTIONS);
        let most_outside = std::mem::replace(&mut self.most_protections, most);
        let mut rounds_left = MAX_HANDLER_ROUNDS;
        let outcome = loop {
            match self.aside(|vm| vm.call_catching(handler, &[value])) {
                Ok(Err(next)) => value = next,
                Ok(Ok(result)) => break Ok(result),
                Err(stop) => break Err(stop),
            }
            rounds_left -= 1;
            let has_overflowed =
                value.as_string().is_some_and(|text| text.bytes() == HANDLER_FAILURE);
            if has_overflowed || rounds_left == 0 {
                let error = self.raise_text(HANDLER_FAILURE);
                break if error.is_catchable() { Ok(self.error_value(error)) } else { Err(error) };
            }
        };
        self.stack.use_spare(was_open);
        self.most_protections = most_outside;
        outcome
    }

    /// The protected call has returned. Its own results are true and then those.
    pub(super) fn end_protected(&mut self, has_handler: bool) -> Result<()> {
        self.stack.end_protection();
        let (first, count) =
            (self.stack.base() + usize::from(has_handler) - 1, self.stack.results + 1);
        self.stack.set_top(first + count);
        if !has_handler && self.stack.is_hooked() {
            // The hook has to find the function in its slot.
            self.push(Value::NIL)?;
            self.stack.copy(first + 1, first + 2, count - 1);
            self.stack.set(first + 1, true.into());
            return self.return_pushed(count);
        }
        self.stack.set(first, true.into());
        self.return_pushed(count)
    }

    /// Closes the next variable that a caught error has passed, or returns the error.
    pub(super) fn continue_recovery(&mut self, has_handler: bool) -> Result<()> {
        let callee = self.stack.base() + usize::from(has_handler);
        let error = self.stack.get(callee);
        self.stack.set_role(Role::Protected { has_handler, is_recovering: true });
        if let Some((slot, [closer, value])) = self.next_to_close(callee) {
            self.stack.set_top(slot + 1);
            self.push_all(&[closer, value, error])?;
            return self.begin_call(slot + 1, 2);
        }
        self.stack.set_top(callee);
        self.stack.end_protection();
        self.push_all(&[false.into(), error])?;
        self.return_pushed(2)
    }

    /// The state to go back to if something that starts now fails.
    #[inline(always)]
    pub fn checkpoint_here(&self) -> Checkpoint {
        Checkpoint { depth: self.stack.depth(), top: self.stack.top() }
    }

    /// Goes back to a checkpoint, and closes variables on the way. They get `error`, and the error
    /// of a `__close` replaces it. Gives the last error; only a stop escapes.
    pub fn recover(
        &mut self,
        checkpoint: Checkpoint,
        mut error: Option<Value>,
    ) -> Result<Option<Value>> {
        loop {
            match self.close_down_to(checkpoint, error.into()) {
                Ok(()) => return Ok(error),
                Err(failure) if failure.is_catchable() => error = Some(self.error_value(failure)),
                Err(stop) => return Err(stop),
            }
        }
    }

    /// The same up to the first `__close` that fails, whose frames stay in place.
    pub fn close_down_to(&mut self, checkpoint: Checkpoint, error: Value) -> Result<()> {
        loop {
            self.anchors.thrown = Value::NIL;
            self.stack.truncate(checkpoint.depth);
            let Some((slot, [closer, value])) = self.next_to_close(checkpoint.top) else {
                self.abandon(checkpoint);
                return Ok(());
            };
            self.stack.close_upvalues(&mut self.heap, checkpoint.top);
            self.stack.set_top(slot + 1);
            // The first copy keeps the error alive, whatever the closer does with its parameter.
            self.push_all(&[error, closer, value, error])?;
            self.call_pushed(2)?;
        }
    }

    /// Goes back to a checkpoint without running any code, as after a stop.
    pub fn abandon(&mut self, checkpoint: Checkpoint) {
        self.stack.truncate(checkpoint.depth);
        self.stack.close_upvalues(&mut self.heap, checkpoint.top);
        while self.next_to_close(checkpoint.top).is_some() {}
        self.stack.set_top(checkpoint.top);
    }

    /// As [`Vm::call`], but gives the value of an error that a script could catch.
    pub fn call_catching(
        &mut self,
        function: Value,
        arguments: &[Value],
    ) -> Result<Result<Value, Value>> {
        let checkpoint = self.checkpoint_here();
        match self.call(function, arguments) {
            Ok(result) => Ok(Ok(result)),
            Err(error) if error.is_catchable() => {
                Ok(Err(self.recover(checkpoint, Some(self.error_value(error)))?.into()))
            }
            Err(stop) => Err(stop),
        }
    }
}
