//! The two doors between the host and the VM: [`Context::protect`] leads in, and
//! [`Context::serve`] leads back out to a host function.
//!
//! A *run* is an outermost operation with all that it calls. Steps and time are counted for each.

use std::any::{Any, TypeId};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::chunk::Texts;
use super::failure::{Failure, Outcome, Passing};
use super::limits::{Allowance, Headroom};
use super::output::Lines;
use super::{Context, Error, ErrorKind, Handle, Result};
use crate::error::{self, Stop};

/// How deeply operations may nest. Calls reach the VM's own limit first, so this is for
/// conversions that follow a script's data.
const MAX_DEPTH: u32 = 220;

/// What the host's side of a VM remembers.
#[derive(Default)]
pub struct HostState {
    /// How many operations are under way.
    pub(super) depth: u32,
    /// How many of the host's own conversions are under way.
    pub(super) conversions: u32,
    /// The bytes that the conversion under way has copied out of the VM.
    pub(super) copied: usize,
    pub(super) allowance: Allowance,
    /// Why this run is ending. A host function cannot make it go on by dropping the error.
    pub(super) stop: Option<(Stop, Error)>,
    /// The latest errors that host functions have returned in this run, oldest first.
    pub(super) passing: Vec<Passing>,
    /// Whether the last run ended at a limit.
    pub(super) was_cut_short: bool,
    pub(super) headroom: Headroom,
    /// Whether all runs draw on one allowance, which has started.
    pub(super) shares_allowance: bool,
    /// Whether a panic has passed through the VM's own frames, which only a bug in it can cause.
    pub(super) is_broken: bool,
    /// What goes with [`Stop::Panic`].
    pub panic_message: String,
    pub(super) metatables: foldhash::HashMap<TypeId, Handle>,
    pub(super) texts: Texts,
    pub(super) lines: Option<Lines>,
}

impl Context {
    /// Runs an operation for the host. The collector may run.
    #[inline]
    pub(super) fn protect<R>(
        &mut self,
        work: impl FnOnce(&mut Context) -> Outcome<R>,
    ) -> Result<R> {
        self.begin_operation()?;
        let (checkpoint, top) = (self.vm.checkpoint_here(), self.vm.stack.top());
        let outcome = self.contain(|context| {
            if context.vm.heap.fuel.is_spent() {
                context.catch_up()?;
            }
            work(context)
        });
        let outcome = outcome.map_err(|failure| self.fail(failure, checkpoint));
        self.vm.stack.set_top(top);
        self.vm.host.depth -= 1;
        let flushed = if self.vm.host.depth == 0 { self.end_run() } else { Ok(()) };
        outcome.and_then(|result| flushed.map(|()| result))
    }

    #[inline]
    fn begin_operation(&mut self) -> Result<()> {
        let host = &self.vm.host;
        if host.is_broken || host.stop.is_some() || host.depth >= MAX_DEPTH {
            return Err(self.refusal_to_begin());
        }
        if host.depth == 0 {
            self.vm.host.was_cut_short = false;
            self.start_limits();
        }
        self.vm.host.depth += 1;
        self.start_conversion();
        Ok(())
    }

    #[cold]
    fn refusal_to_begin(&self) -> Error {
        match &self.vm.host.stop {
            _ if self.vm.host.is_broken => {
                Error::of_kind(ErrorKind::Panic, "this engine has panicked, and cannot go on")
            }
            Some((_, error)) => error.clone(),
            None => Error::of_kind(ErrorKind::Conversion, "the value is nested too deeply"),
        }
    }

    /// Lets the collector keep up with a host that runs no script. Too much live data is no error
    /// here, since the operation may be the one that lets go of it.
    fn catch_up(&mut self) -> error::Result<()> {
        match self.vm.safepoint() {
            Err(error::Error::Stop(Stop::Memory)) if self.vm.host.stop.is_none() => Ok(()),
            outcome => outcome,
        }
    }

    #[inline]
    fn end_run(&mut self) -> Result<()> {
        let host = &mut self.vm.host;
        if host.stop.is_some() || !host.passing.is_empty() {
            host.stop = None;
            host.passing.clear();
        }
        if host.lines.is_some() || self.vm.streams.has_output() {
            self.flush_output()
        } else {
            Ok(())
        }
    }

    /// Runs a host function, and turns its failure into the VM's.
    #[inline(always)]
    pub(super) fn serve<R>(
        &mut self,
        work: impl FnOnce(&mut Context) -> Outcome<R>,
    ) -> error::Result<R> {
        self.start_conversion();
        self.vm.streams.yield_output();
        let outcome = self.contain(work);
        if let Some((stop, _)) = self.vm.host.stop {
            return Err(error::Error::Stop(stop));
        }
        let outcome = outcome.map_err(|failure| self.throw(failure));
        if !matches!(outcome, Err(error::Error::Stop(_))) {
            self.vm.check_after_host()?;
        }
        outcome
    }

    /// Runs the host's code. A panic in it becomes a stop.
    #[inline(always)]
    pub(super) fn contain<R>(
        &mut self,
        work: impl FnOnce(&mut Context) -> Outcome<R>,
    ) -> Outcome<R> {
        let vm = &self.vm;
        let before = (vm.nesting, vm.host.conversions, vm.anchors.held.pins.len());
        catch_unwind(AssertUnwindSafe(|| work(self)))
            .unwrap_or_else(|payload| Err(self.after_panic(payload, before)))
    }

    #[cold]
    fn after_panic(
        &mut self,
        payload: Box<dyn Any + Send>,
        (nesting, conversions, pins): (u32, u32, usize),
    ) -> Failure {
        if self.vm.nesting != nesting {
            self.vm.host.is_broken = true;
            resume_unwind(payload);
        }
        self.vm.host.conversions = conversions;
        self.vm.anchors.held.pins.truncate(pins);
        self.vm.host.panic_message = format!("a Rust function panicked: {}", describe(&*payload));
        error::Error::Stop(Stop::Panic).into()
    }
}

/// What a panic said.
pub(super) fn describe(payload: &(dyn Any + Send)) -> &str {
    let owned = || payload.downcast_ref::<String>().map(String::as_str);
    payload.downcast_ref::<&str>().copied().or_else(owned).unwrap_or("(no message)")
}
