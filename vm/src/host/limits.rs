//! The limits as the host sets them, and what a run does with them as it starts and ends.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::failure::Outcome;
use super::{Context, Result};
use crate::error::{self, Stop};
use crate::vm::Vm;

/// What each run is given.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Allowance {
    pub steps: Option<u64>,
    pub time: Option<Duration>,
}

/// How runs stand towards live data that is over the memory limit.
#[derive(Default)]
pub(super) struct Headroom {
    /// Whether this run began over the limit.
    is_in_use: bool,
    /// Whether the last stop has left no room, so as to keep some for a chunk that frees the data.
    is_withheld: bool,
}

/// Ends an engine's run from any thread, with [`ErrorKind::Interrupted`](super::ErrorKind).
///
/// ```
/// # use lang::{Engine, ErrorKind};
/// let mut engine = Engine::new();
/// let interrupter = engine.interrupter();
/// std::thread::spawn(move || interrupter.interrupt());
/// assert_eq!(engine.run("while true do end").unwrap_err().kind(), ErrorKind::Interrupted);
/// ```
#[derive(Clone, Debug)]
pub struct Interrupter(Arc<AtomicBool>);

impl Interrupter {
    /// Ends the run that is under way, or else the next one. A signal handler may call this.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// engine.interrupter().interrupt();
    /// assert!(engine.run("").is_err() && engine.run("").is_ok());
    /// ```
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Takes back an interrupt that has not ended a run yet.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let interrupter = engine.interrupter();
    /// interrupter.interrupt();
    /// interrupter.cancel();
    /// assert!(engine.run("").is_ok());
    /// ```
    pub fn cancel(&self) {
        self.0.store(false, Ordering::Relaxed);
    }
}

impl Vm {
    /// Looks at the deadline and the interrupt after the host's code, which may take any time.
    #[inline(always)]
    pub fn check_after_host(&mut self) -> error::Result<()> {
        let may_end =
            self.limits.deadline.is_some() || self.limits.interrupt.load(Ordering::Relaxed);
        if may_end { self.check_limits() } else { Ok(()) }
    }

    /// Names the limit behind a stop, as in "step limit of 1000".
    pub fn describe_limit(&self, stop: Stop) -> String {
        let (allowance, bytes) = (self.host.allowance, self.heap.limit());
        match (stop, allowance.steps, allowance.time) {
            (Stop::Steps, Some(steps), _) => format!("step limit of {steps}"),
            (Stop::Steps, None, _) => "step limit".into(),
            (Stop::Time, _, Some(time)) => format!("time limit of {time:?}"),
            (Stop::Time, _, None) => "time limit".into(),
            _ => {
                let units = [(30, "GiB"), (20, "MiB"), (10, "KiB")];
                let exact = units.into_iter().find(|(shift, _)| bytes.trailing_zeros() >= *shift);
                let (shift, unit) = exact.unwrap_or((0, "bytes"));
                format!("memory limit of {} {unit}", bytes >> shift)
            }
        }
    }
}

impl Context {
    /// Changes or lifts the limit of [`Builder::max_memory`](super::Builder::max_memory).
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// engine.set_max_memory(Some(1 << 20));
    /// assert!(engine.run("local text = ('x'):rep(2 << 20)").is_err());
    /// ```
    pub fn set_max_memory(&mut self, bytes: Option<usize>) {
        self.vm.heap.set_limit(bytes.unwrap_or(usize::MAX));
    }

    /// Changes or lifts the limit of [`Builder::max_steps`](super::Builder::max_steps), from the
    /// next run on.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// engine.set_max_steps(Some(100));
    /// assert!(engine.run("for i = 1, 1000 do end").is_err());
    /// ```
    pub fn set_max_steps(&mut self, steps: Option<u64>) {
        self.vm.host.allowance.steps = steps;
    }

    /// Changes or lifts the limit of [`Builder::timeout`](super::Builder::timeout), from the next
    /// run on.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// engine.set_timeout(Some(std::time::Duration::from_millis(5)));
    /// assert!(engine.run("repeat until false").is_err());
    /// ```
    pub fn set_timeout(&mut self, time: Option<Duration>) {
        self.vm.host.allowance.time = time;
    }

    /// Starts the steps and the time now, once for all later runs. For the `lang` command, whose
    /// limits are for a whole program. This is no part of the stable interface.
    #[doc(hidden)]
    pub fn share_allowance(&mut self) {
        self.start_limits();
        self.vm.host.shares_allowance = true;
    }

    /// A way to end this engine's runs from another thread.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let interrupter = engine.interrupter();
    /// engine.register("give_up", move |_, ()| Ok(interrupter.interrupt()))?;
    /// assert!(engine.run("give_up() while true do end").is_err());
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.vm.limits.interrupt.clone())
    }

    /// Fails if the run is out of steps or time, or has been interrupted. A Rust function that works
    /// or waits for long calls this now and then. The run ends even if the error is dropped.
    ///
    /// ```
    /// # use std::time::Duration;
    /// let mut engine = lang::Engine::builder().timeout(Duration::from_millis(200)).build();
    /// engine.register("wait", |context, seconds: u32| {
    ///     (0..100 * seconds).try_for_each(|_| {
    ///         std::thread::sleep(Duration::from_millis(10));
    ///         context.check_limits()
    ///     })
    /// })?;
    /// assert_eq!(engine.run("wait(3600)").unwrap_err().kind(), lang::ErrorKind::TimeLimit);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn check_limits(&mut self) -> Result<()> {
        self.charge_steps(0)
    }

    /// Counts a Rust function's work as steps of the run, and then does as
    /// [`check_limits`](Context::check_limits) does.
    ///
    /// ```
    /// let mut engine = lang::Engine::builder().max_steps(1000).build();
    /// engine.register("sum_to", |context, last: u64| {
    ///     context.charge_steps(last)?;
    ///     Ok((1..=last).sum::<u64>())
    /// })?;
    /// assert!(engine.run("sum_to(100)").is_ok() && engine.run("sum_to(1 << 60)").is_err());
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn charge_steps(&mut self, steps: u64) -> Result<()> {
        self.protect(|context| {
            context.vm.charge(steps.try_into().unwrap_or(usize::MAX))?;
            Ok(context.vm.check_limits()?)
        })
    }

    /// The bytes that the engine's values take, garbage that has not been collected included.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// engine.run("text = ('x'):rep(1000000)")?;
    /// assert!(engine.memory_in_use() > 1_000_000);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn memory_in_use(&self) -> usize {
        self.vm.heap.bytes_in_use()
    }

    /// Frees all that neither a script nor a handle can reach, and runs its finalizers.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// engine.run("local text = ('x'):rep(1000000)")?;
    /// engine.collect_garbage()?;
    /// assert!(engine.memory_in_use() < 1_000_000);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn collect_garbage(&mut self) -> Result<()> {
        self.protect(|context| {
            context.vm.with_roots(|heap, roots| heap.collect(roots));
            Ok(context.vm.run_finalizers()?)
        })
    }

    #[inline]
    pub(super) fn start_limits(&mut self) {
        // The host may have let go of the data since, and there is little room to find that out in.
        if self.vm.heap.is_in_headroom() {
            self.vm.with_roots(|heap, roots| heap.collect(roots));
        }
        self.vm.host.headroom.is_in_use = self.vm.heap.is_in_headroom();
        if self.vm.host.shares_allowance {
            return;
        }
        let (limits, allowance) = (&self.vm.limits, self.vm.host.allowance);
        let was_limited = limits.steps.is_some() || limits.deadline.is_some();
        if was_limited
            || allowance != Allowance::default()
            || limits.interrupt.load(Ordering::Relaxed)
        {
            self.vm.edit_limits(|limits| {
                limits.steps = allowance.steps;
                limits.deadline = allowance.time.and_then(|time| Instant::now().checked_add(time));
            });
        }
    }

    /// Makes the engine usable again after a stop.
    pub(super) fn end_limits(&mut self, stop: Stop) {
        self.vm.host.was_cut_short = !matches!(stop, Stop::Exit | Stop::Panic);
        match stop {
            Stop::Interrupt => self.interrupter().cancel(),
            Stop::Memory => {
                self.vm.with_roots(|heap, roots| heap.collect(roots));
                let (heap, headroom) = (&mut self.vm.heap, &mut self.vm.host.headroom);
                // A function that is called again and again would otherwise fill all the room.
                headroom.is_withheld =
                    headroom.is_in_use && heap.bytes_in_use() / 3 > heap.limit() / 2;
                if !headroom.is_withheld {
                    heap.leave_headroom();
                }
            }
            _ => {}
        }
    }

    /// Gives a chunk from the host the room that has been kept for it.
    pub(super) fn release_headroom(&mut self) {
        let headroom = &mut self.vm.host.headroom;
        if self.vm.host.depth == 1
            && std::mem::take(&mut headroom.is_withheld)
            && headroom.is_in_use
        {
            self.vm.heap.leave_headroom();
        }
    }

    /// Starts counting copies afresh, unless this is part of a larger conversion.
    #[inline(always)]
    pub(super) fn start_conversion(&mut self) {
        if self.vm.host.conversions == 0 {
            self.vm.host.copied = 0;
        }
    }

    /// Counts bytes that are copied out of the VM. A table may hold the same string or table a
    /// million times, so a copy can be far larger than what it is made from.
    #[inline]
    pub(super) fn count_copy(&mut self, bytes: usize) -> Outcome<()> {
        self.vm.host.copied = self.vm.host.copied.saturating_add(bytes);
        if self.vm.host.copied > self.vm.heap.limit() {
            return Err(error::Error::Stop(Stop::Memory).into());
        }
        self.vm.charge(1)?;
        Ok(self.vm.charge_bytes(bytes)?)
    }
}
