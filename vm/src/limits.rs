//! What a run may use in steps and time, and the safepoint that enforces all limits.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::error::{Error, Result, Stop};
use crate::value::Value;
use crate::vm::Vm;

/// The steps between safepoints.
const SLICE: u32 = 16 * 1024;
/// The same under a deadline or an interrupter. One step can be slow, so they get more looks.
const TIMED_SLICE: u32 = 512;
/// The steps that built-ins may take between looks at the limits.
const NATIVE_SLICE: u64 = 2048;
/// How many bytes a built-in copies, compares or scans for one step.
const BYTES_PER_STEP: usize = 64;

/// The limits of a run, other than memory, which the heap keeps.
#[derive(Debug, Default)]
pub struct Limits {
    /// The steps that are left: calls, backward jumps, and the work of built-ins.
    pub steps: Option<u64>,
    pub deadline: Option<Instant>,
    /// Another thread sets this to end the run. Whoever handles the stop clears it.
    pub interrupt: Arc<AtomicBool>,
    /// Work of built-ins that has not been taken from `steps` yet.
    unpaid: u64,
}

impl Limits {
    /// Whether a deadline or another thread may end the run.
    pub fn is_timed(&self) -> bool {
        self.deadline.is_some() || Arc::strong_count(&self.interrupt) > 1
    }
}

impl Vm {
    /// Changes the limits. Steps taken so far do not count against the new ones.
    pub fn edit_limits(&mut self, edit: impl FnOnce(&mut Limits)) {
        self.heap.fuel.interrupt();
        self.heap.fuel.take_used();
        self.limits.unpaid = 0;
        edit(&mut self.limits);
    }

    /// Counts work that a built-in does in a loop, so that limits can end it. It never collects.
    #[inline(always)]
    pub fn charge(&mut self, steps: usize) -> Result<()> {
        self.limits.unpaid = self.limits.unpaid.saturating_add(steps as u64);
        if self.limits.unpaid > NATIVE_SLICE { self.check_limits() } else { Ok(()) }
    }

    /// The same for work in proportion to a number of bytes.
    #[inline(always)]
    pub fn charge_bytes(&mut self, bytes: usize) -> Result<()> {
        self.charge(bytes / BYTES_PER_STEP)
    }

    /// The same for reading all of a value, if it is a string: to compare it, or to find it as a key.
    #[inline(always)]
    pub fn charge_string(&mut self, value: Value) -> Result<()> {
        value.as_string().map_or(Ok(()), |string| self.charge_bytes(string.len()))
    }

    /// Ends the run if it is out of steps or time, or has been interrupted.
    #[inline(never)]
    pub fn check_limits(&mut self) -> Result<()> {
        let used =
            self.heap.fuel.take_used().saturating_add(std::mem::take(&mut self.limits.unpaid));
        let limits = &mut self.limits;
        let is_out_of_steps = limits.steps.is_some_and(|left| used > left);
        limits.steps = limits.steps.map(|left| left.saturating_sub(used));
        let stop = if is_out_of_steps {
            Stop::Steps
        } else if limits.interrupt.load(Ordering::Relaxed) {
            Stop::Interrupt
        } else if limits.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Stop::Time
        } else {
            return Ok(());
        };
        self.heap.fuel.interrupt();
        Err(Error::Stop(stop))
    }

    /// Checks the limits, lets the collector work, and runs finalizers.
    ///
    /// Every value that matters must be on the stack: below the top, or in a script's live slots.
    #[inline(never)]
    pub fn safepoint(&mut self) -> Result<()> {
        self.check_limits()?;
        let slice = if self.limits.is_timed() { TIMED_SLICE } else { SLICE };
        self.heap
            .fuel
            .refill(self.limits.steps.map_or(slice, |left| left.min(slice.into()) as u32));
        if self.heap.is_over_limit() {
            // What finalizers let go of is only freed by a second cycle.
            self.collect_garbage()?;
            if self.heap.is_over_limit() {
                self.collect_garbage()?;
            }
            if self.heap.is_full() {
                return Err(Error::Stop(Stop::Memory));
            }
        } else if self.heap.wants_step() {
            self.with_roots(|heap, roots| heap.pay_debt(roots));
        }
        self.run_finalizers()
    }
}
