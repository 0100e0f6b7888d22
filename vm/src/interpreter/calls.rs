//! Starts and ends calls, to scripts and to Rust functions.

use super::Event;
use crate::dispatch;
use crate::error::Result;
use crate::heap::{Closure, Gc, Native};
use crate::native::{Call, Continuation, Return};
use crate::stack::{MAX_LIST, Role};
use crate::value::{Kind, Value};
use crate::vm::Vm;

/// How many `__call` metamethods one call may pass through.
const MAX_CALL_CHAIN: usize = 20_000;

/// A call that has yet to be started: the function's slot, and the number of arguments after it.
pub(super) type NextCall = Option<(usize, usize)>;

impl Vm {
    /// Starts a call. A script gets a frame; a Rust function also runs, and usually returns.
    #[inline]
    pub fn begin_call(&mut self, function: usize, arguments: usize) -> Result<()> {
        let mut next = Some((function, arguments));
        // Rust functions that ask for calls are run in turn, so that `pcall(pcall, ...)` is flat.
        while let Some((function, arguments)) = next {
            self.stack.set_top(function + 1 + arguments);
            next = match self.stack.get(function).kind() {
                Kind::Closure(closure) => {
                    return self.enter_script(closure, function, arguments, false);
                }
                Kind::Native(native) => self.enter_native(native, function, arguments)?,
                _ => Some((function, self.insert_call_metamethods(function, arguments)?)),
            };
        }
        Ok(())
    }

    /// Puts `__call` metamethods before a value until a function is first. Gives the new count.
    #[cold]
    pub(super) fn insert_call_metamethods(
        &mut self,
        function: usize,
        arguments: usize,
    ) -> Result<usize> {
        let mut chain = Vec::new();
        let mut callee = self.stack.get(function);
        while !callee.is_function() {
            let Some(metamethod) = self.metamethod(callee, Event::Call) else {
                return Err(self.call_fault(callee));
            };
            if chain.len() == MAX_CALL_CHAIN {
                return Err(self.fault("'__call' chain too long; possible loop"));
            }
            chain.push(metamethod);
            callee = metamethod;
        }
        self.charge(chain.len())?;
        self.reserve_stack(function + 1 + arguments + chain.len())?;
        self.stack.copy(function, function + chain.len(), arguments + 1);
        chain.iter().rev().zip(function..).for_each(|(&value, slot)| self.stack.set(slot, value));
        Ok(arguments + chain.len())
    }

    /// Links a function and makes room for its frame, so that entering it cannot fail for that.
    #[inline]
    pub(super) fn prepare_script(&mut self, closure: Gc<Closure>, end: usize) -> Result<()> {
        if closure.prototype.linked().is_none() {
            dispatch::link(self, closure.prototype)?;
        }
        let signature = closure.prototype.signature.get();
        self.reserve_stack(end + signature.parameters() + 1 + signature.slots())
    }

    #[inline]
    pub(super) fn enter_script(
        &mut self,
        closure: Gc<Closure>,
        function: usize,
        arguments: usize,
        is_tail_call: bool,
    ) -> Result<()> {
        self.prepare_script(closure, function + 1 + arguments)?;
        let signature = closure.prototype.signature.get();
        let (first, parameters) = (function + 1, signature.parameters());
        self.stack.clear(first + arguments..first + parameters);
        let shift = signature.shift(arguments);
        if shift > 0 {
            self.stack.copy(function, function + shift, 1 + parameters);
            self.stack.clear(first..first + parameters);
        }
        self.stack
            .push_script_frame(&mut self.heap, first + shift, closure, shift as u32, is_tail_call)
            .map_err(|error| self.stack_fault(error))?;
        if self.stack.is_hooked() {
            self.run_call_hook(parameters)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn enter_native(
        &mut self,
        native: Gc<Native>,
        function: usize,
        arguments: usize,
    ) -> Result<NextCall> {
        // Hand-written bytecode may have left one open on a slot that it has popped.
        self.stack.close_upvalues(&mut self.heap, function);
        self.push_frame(function + 1, Role::Native)?;
        if self.stack.is_hooked() {
            self.run_call_hook(arguments)?;
        }
        let outcome = (native.function)(&mut Call::new(self, function + 1, arguments))?;
        self.conclude(outcome)
    }

    pub(super) fn continue_native(&mut self, then: Continuation, callee: usize) -> Result<()> {
        let (base, results) = (self.stack.base(), self.stack.results);
        self.stack.set_top(base + callee + results);
        self.stack.set_role(Role::Native);
        let outcome = then(&mut Call::new(self, base, callee), results)?;
        self.conclude_and_call(outcome)
    }

    /// Does what a Rust function has asked for by returning, and starts the call if that is one.
    #[inline(never)]
    pub fn conclude_and_call(&mut self, outcome: Return) -> Result<()> {
        let next = self.conclude(outcome)?;
        next.map_or(Ok(()), |(function, arguments)| self.begin_call(function, arguments))
    }

    /// Does what a Rust function has asked for by returning.
    #[inline(always)]
    fn conclude(&mut self, outcome: Return) -> Result<NextCall> {
        match outcome {
            Return::One(value) if !self.stack.is_hooked() => {
                self.stack.set(self.stack.base() - 1, value);
                self.stack.end_call(1);
                Ok(None)
            }
            _ => self.conclude_rare(outcome),
        }
    }

    fn conclude_rare(&mut self, outcome: Return) -> Result<NextCall> {
        let (base, top) = (self.stack.base(), self.stack.top());
        let count = match outcome {
            Return::Nothing => 0,
            Return::One(value) => self.push(value).map(|()| 1)?,
            Return::Pushed(count) => count,
            Return::Call { arguments, then } => {
                let function = top - arguments - 1;
                self.stack.set_role(Role::Continuing { then, callee: (function - base) as u32 });
                return Ok(Some((function, arguments)));
            }
            Return::Protected { has_handler } => {
                if !self.stack.begin_protection(self.most_protections) {
                    return Err(self.fault("stack overflow (too many nested protected calls)"));
                }
                let function = base + usize::from(has_handler);
                self.stack.set_role(Role::Protected { has_handler, is_recovering: false });
                return Ok(Some((function, top - function - 1)));
            }
            Return::Yield(count) => return self.yield_values(count).map(|()| None),
            Return::Resume { thread, arguments, is_wrapped } => {
                return self.resume(thread, arguments, is_wrapped);
            }
        };
        self.return_pushed(count).map(|()| None)
    }

    /// Returns the top `count` values from a Rust function.
    #[inline]
    pub(super) fn return_pushed(&mut self, count: usize) -> Result<()> {
        self.return_values(self.stack.top() - count, count)
    }

    /// Returns from the innermost frame, whose variables have been closed.
    #[inline]
    pub(super) fn return_values(&mut self, first: usize, count: usize) -> Result<()> {
        if count > MAX_LIST {
            return Err(self.fault("stack overflow (too many results)"));
        }
        if self.stack.is_hooked() {
            self.run_return_hook(first, count)?;
        }
        self.charge(count / 8)?;
        let start = self.stack.start_of(self.stack.frame());
        self.stack.copy(first, start, count);
        if count == 0 {
            self.stack.set(start, Value::NIL);
        }
        self.stack.end_call(count);
        Ok(())
    }

    pub(super) fn tail_call(&mut self, function: usize, mut arguments: usize) -> Result<()> {
        if !self.stack.get(function).is_function() {
            arguments = self.insert_call_metamethods(function, arguments)?;
        }
        let base = self.stack.base();
        // With variables left to close, the frame has to outlive the call.
        let has_to_close = self.stack.to_close.last().is_some_and(|&slot| slot as usize >= base);
        let Some(closure) = self.stack.get(function).as_closure().filter(|_| !has_to_close) else {
            return self.begin_call(function, arguments);
        };
        let start = self.stack.start_of(self.stack.frame());
        self.prepare_script(closure, start + 1 + arguments)?;
        self.stack.close_upvalues(&mut self.heap, base);
        self.stack.copy(function, start, arguments + 1);
        self.stack.pop_frame();
        self.enter_script(closure, start, arguments, true)
    }

    /// Copies the running function's extra arguments to `first`: `wanted` of them, or else all.
    pub(super) fn copy_varargs(&mut self, first: usize, wanted: Option<usize>) -> Result<()> {
        let extra = self.stack.varargs_of(self.stack.frame());
        let count = wanted.unwrap_or(extra.len());
        self.charge(count / 8)?;
        self.reserve_stack(first + count + 1)?;
        self.stack.copy(extra.start, first, count.min(extra.len()));
        self.stack.clear(first + extra.len()..first + count);
        self.stack.results = count;
        Ok(())
    }
}
