//! Debug hooks. While a thread has one it runs on the slow path, so they cost nothing otherwise.

use std::ops::Range;

use crate::error::Result;
use crate::stack::{Role, Stack};
use crate::value::Value;
use crate::vm::Vm;

/// A function to call as a thread runs.
pub struct Hook {
    pub function: Value,
    pub on_call: bool,
    pub on_return: bool,
    pub on_line: bool,
    /// The instructions from one count event to the next, or 0 for none.
    pub count: u32,
    countdown: u32,
    /// The depth and the index of the instruction that ran last.
    previous: (usize, usize),
    /// While the function runs, the depth of the boundary frame below it.
    pub boundary: Option<usize>,
    /// During a call or return event, the slots of the arguments or results, counted from 1.
    pub transferred: Range<usize>,
}

impl Hook {
    pub fn new(function: Value, on_call: bool, on_return: bool, on_line: bool, count: u32) -> Hook {
        let previous = (usize::MAX, 0);
        Hook {
            function,
            on_call,
            on_return,
            on_line,
            count,
            countdown: count,
            previous,
            boundary: None,
            transferred: 0..0,
        }
    }
}

impl Stack {
    #[inline(always)]
    pub fn is_hooked(&self) -> bool {
        self.hook.is_some() && !self.is_hook_paused
    }

    /// Turns events off or on, and tells whether they were off.
    pub fn pause_hook(&mut self, is_paused: bool) -> bool {
        std::mem::replace(&mut self.is_hook_paused, is_paused)
    }
}

impl Vm {
    /// Sets or clears a thread's hook.
    pub fn set_hook(&mut self, thread: crate::heap::Gc<crate::heap::Thread>, hook: Option<Hook>) {
        self.edit_stack_of(thread, |stack| {
            let boundary = stack.hook.as_ref().and_then(|hook| hook.boundary);
            stack.hook = hook.map(|hook| Box::new(Hook { boundary, ..hook }));
        });
        // Handlers only look for a hook at a safepoint.
        self.heap.fuel.interrupt();
    }

    fn run_hook(
        &mut self,
        event: &str,
        line: Option<u32>,
        transferred: Range<usize>,
    ) -> Result<()> {
        let boundary = Some(self.stack.depth() + 1);
        let Some(hook) = &mut self.stack.hook else { return Ok(()) };
        (hook.boundary, hook.transferred) = (boundary, transferred);
        let function = hook.function;
        self.stack.pause_hook(true);
        let outcome = self.aside(|vm| {
            let event = vm.new_string(event)?;
            vm.call(function, &[event, line.map(i64::from).into()])
        });
        self.stack.pause_hook(false);
        self.heap.fuel.interrupt();
        if let Some(hook) = &mut self.stack.hook {
            (hook.boundary, hook.transferred) = (None, 0..0);
        }
        outcome.map(drop)
    }

    /// Follows the push of a function's frame.
    #[cold]
    pub fn run_call_hook(&mut self, arguments: usize) -> Result<()> {
        let is_tail_call =
            matches!(self.stack.frame().role(), Role::Script { is_tail_call: true, .. });
        match &self.stack.hook {
            Some(hook) if hook.on_call => self.run_hook(
                if is_tail_call { "tail call" } else { "call" },
                None,
                1..1 + arguments,
            ),
            _ => Ok(()),
        }
    }

    /// Comes before the results are moved from the slot `first`.
    #[cold]
    pub fn run_return_hook(&mut self, first: usize, count: usize) -> Result<()> {
        let first = first + 1 - self.stack.base();
        match &self.stack.hook {
            Some(hook) if hook.on_return => self.run_hook("return", None, first..first + count),
            _ => Ok(()),
        }
    }

    /// Comes before each instruction. A line starts on a new line, and after a jump backwards.
    #[cold]
    pub fn run_instruction_hooks(&mut self) -> Result<()> {
        let (depth, frame) = (self.stack.depth(), *self.stack.frame());
        let (Some(hook), Some(closure)) = (&mut self.stack.hook, frame.closure()) else {
            return Ok(());
        };
        let Some(linked) = closure.prototype.linked() else { return Ok(()) };
        let index = linked.index_of(frame.cursor());
        let debug = closure.prototype.function().debug.as_ref();
        let line_at = |index: usize| {
            debug?.location(linked.code.sites[index].offset).map(|location| location.line)
        };
        let previous = match std::mem::replace(&mut hook.previous, (depth, index)) {
            (previous_depth, previous) if previous_depth == depth => Some(previous),
            // Another frame ran last, so this one is new or a call has returned to it.
            _ => index.checked_sub(1),
        };
        let starts_line = hook.on_line
            && previous
                .is_none_or(|previous| previous >= index || line_at(previous) != line_at(index));

        hook.countdown = hook.countdown.saturating_sub(1);
        if hook.count > 0 && hook.countdown == 0 {
            hook.countdown = hook.count;
            self.run_hook("count", None, 0..0)?;
        }
        if starts_line { self.run_hook("line", line_at(index), 0..0) } else { Ok(()) }
    }
}
