//! What every instruction means, in safe code.
//!
//! This is the *slow path*, and it is complete: with a debug hook set, it runs everything. The
//! handlers in [`dispatch`](crate::dispatch) are shortcuts for the common cases, and fall back here.
//!
//! Nothing here calls a function and waits for it. To call, it pushes a frame and returns to the
//! loop in [`Vm::run`]; the frame's [`Role`] says how to go on when the results are there. Only
//! [`Vm::call`] and [`Vm::call_pushed`], which built-ins and the host use, start a loop within a loop.

mod access;
mod calls;
mod coroutines;
mod direct;
mod execute;
mod finalizers;
mod loops;
mod metamethods;
mod objects;
mod operators;
mod unwind;

pub use loops::{last_value, loop_controls};
pub use metamethods::{Event, Names, Outcome};
pub use operators::Comparison;
pub use unwind::{Checkpoint, MAX_PROTECTIONS};

use crate::dispatch;
use crate::error::Result;
use crate::heap::{Gc, Thread};
use crate::stack::Role;
use crate::value::Value;
use crate::vm::Vm;

/// How deeply Rust code and scripts may call each other. It keeps the Rust stack below 2 MiB.
pub const MAX_NESTING: u32 = 200;

/// The boundary frame at which a loop ends.
#[derive(Clone, Copy)]
struct Floor {
    thread: Gc<Thread>,
    depth: usize,
}

impl Vm {
    /// Calls the function that is on the stack under its `arguments`, and gives the number of
    /// results that replace them. The collector may run.
    ///
    /// After an error the frames are still there. Pass the error on, or [`Vm::recover`] from it.
    pub fn call_pushed(&mut self, arguments: usize) -> Result<usize> {
        if self.nesting >= MAX_NESTING {
            return Err(self.fault("C stack overflow"));
        }
        let function = self.stack.top() - arguments - 1;
        self.push_frame(function, Role::Boundary)?;
        // Only now are the values safe: right above a script's frame, the collector clears them.
        if self.heap.fuel.burn() {
            self.safepoint()?;
        }
        self.await_return(self.stack.depth(), |vm| vm.begin_call(function, arguments))?;
        self.stack.set_top(function + self.stack.results);
        Ok(self.stack.results)
    }

    /// Calls a function for its first result. The collector may run.
    #[inline(always)]
    pub fn call(&mut self, function: Value, arguments: &[Value]) -> Result<Value> {
        let (top, boundary) = (self.stack.top(), self.stack.depth() + 1);
        if self.nesting >= MAX_NESTING || !dispatch::enter_from_rust(self, function, arguments) {
            return self.push_and_call(function, arguments);
        }
        self.await_return(boundary, dispatch::run)?;
        self.stack.set_top(top);
        Ok(self.stack.get(top))
    }

    #[inline(never)]
    fn push_and_call(&mut self, function: Value, arguments: &[Value]) -> Result<Value> {
        self.push(function)?;
        self.push_all(arguments)?;
        self.call_for_one(arguments.len())
    }

    /// Lets `start` begin the call above the boundary frame at `depth`, runs it to its end, and
    /// pops that frame.
    #[inline(always)]
    fn await_return(
        &mut self,
        depth: usize,
        start: impl FnOnce(&mut Vm) -> Result<()>,
    ) -> Result<()> {
        let floor = Floor { thread: self.anchors.thread, depth };
        self.nesting += 1;
        self.stack.boundaries += 1;
        let mut outcome = start(self);
        if outcome.is_err() || !matches!(self.stack.frame().role(), Role::Boundary) {
            outcome = self.run_down_to(floor, outcome);
        }
        self.nesting -= 1;
        self.stack.boundaries -= 1;
        outcome.map(|()| self.stack.pop_frame())
    }

    /// Runs, and hands errors to their catchers, until a return or an error reaches the floor.
    #[inline(never)]
    fn run_down_to(&mut self, floor: Floor, so_far: Result<()>) -> Result<()> {
        let mut outcome = so_far.and_then(|()| self.run());
        while let Err(error) = outcome {
            self.unwind(error, floor)?;
            outcome = self.run();
        }
        Ok(())
    }

    /// Runs until a return reaches a boundary, or something fails.
    #[inline]
    fn run(&mut self) -> Result<()> {
        loop {
            match self.stack.frame().role() {
                Role::Boundary => return Ok(()),
                Role::Script { .. } => {
                    if self.heap.fuel.is_spent() {
                        self.safepoint()?;
                    }
                    if self.stack.is_hooked() {
                        self.run_instruction_hooks()?;
                        self.execute()?;
                    } else {
                        dispatch::run(self)?;
                    }
                }
                _ => self.go_on()?,
            }
        }
    }

    /// Goes on with a frame that is no script's, now that the call above it has returned.
    #[inline(never)]
    fn go_on(&mut self) -> Result<()> {
        match self.stack.frame().role() {
            Role::Bottom => self.end_coroutine(),
            Role::Continuing { then, callee } => self.continue_native(then, callee as usize),
            Role::Protected { has_handler, is_recovering: false } => {
                self.end_protected(has_handler)
            }
            Role::Protected { has_handler, is_recovering: true } => {
                self.continue_recovery(has_handler)
            }
            Role::Pending { state } => self.finish_instruction(state as usize),
            Role::Script { .. } | Role::Boundary | Role::Native | Role::Resuming { .. } => {
                unreachable!("this frame waits for no call")
            }
        }
    }

    #[inline(always)]
    fn push_frame(&mut self, base: usize, role: Role) -> Result<()> {
        self.stack.push_frame(&mut self.heap, base, role).map_err(|error| self.stack_fault(error))
    }

    /// Makes sure that the slots below `end` exist.
    #[inline(always)]
    pub fn reserve_stack(&mut self, end: usize) -> Result<()> {
        self.stack.reserve(&mut self.heap, end).map_err(|error| self.stack_fault(error))
    }

    /// Lets `work` push and call above whatever the innermost frame holds, and drops what it leaves.
    pub fn aside<R>(&mut self, work: impl FnOnce(&mut Vm) -> Result<R>) -> Result<R> {
        let (results, top) = (self.stack.results, self.stack.free_slot());
        self.stack.set_top(top);
        let outcome = work(self)?;
        self.stack.results = results;
        self.stack.set_top(top);
        Ok(outcome)
    }
}
