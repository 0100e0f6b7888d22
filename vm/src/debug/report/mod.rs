//! Describes an uncaught error as plain data, while the frames that raised it are still there.

mod advice;
mod chain;
mod culprit;
mod hints;
mod message;
mod scene;

use std::fmt;

pub use chain::Link;
use lang_bytecode::{SourceInfo, Span};

use super::Activation;
use crate::error::{Error, Stop};
use crate::heap::{Gc, Status, Thread};
use crate::stack::{Role, Stack};
use crate::value::Value;
use crate::vm::Vm;

/// A part of a source text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The text's name and checksum.
    pub source: SourceInfo,
    /// The line, counted from 1.
    pub line: u32,
    /// The bytes. They come from a file that nobody has verified, and may lie outside the text.
    pub span: Span,
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}", String::from_utf8_lossy(&self.source.short_name()), self.line)
    }
}

impl Activation {
    fn place(&self) -> Option<Place> {
        let (source, location) =
            (self.closure.prototype.unit.program().source.clone()?, self.location()?);
        Some(Place { source, line: location.line, span: location.span })
    }
}

/// All that is known about an error that no script has caught.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The error as text. A string is as `pcall` would have caught it, unless it is very long.
    pub message: String,
    /// The message without the position that [`Report::place`] gives.
    pub title: String,
    /// The expression at fault, unless the program is stripped.
    pub place: Option<Place>,
    /// What to say beside it, such as "this is nil". It may be empty.
    pub label: String,
    /// The call of `error`, if that blames a caller.
    pub raised_at: Option<Place>,
    /// What may put it right, such as a near name.
    pub hint: Option<String>,
    /// The calls that were under way, innermost first, with recursion folded.
    pub chain: Vec<Link>,
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)?;
        self.chain.iter().try_for_each(|link| write!(formatter, "\n  {link}"))
    }
}

/// The report on the coroutine that has last passed an error on to its resumer.
#[derive(Default)]
struct FailedCoroutine(Option<Report>);

/// The positions of the innermost scripts of a stack. `error` seldom blames one further out.
fn nearest_scripts(stack: &Stack) -> Vec<(usize, Activation)> {
    stack.levels().filter_map(|depth| Some((depth, stack.activation(depth)?))).take(32).collect()
}

impl Vm {
    /// Describes an error that has just come out of a call, before [`Vm::recover`] drops its frames.
    ///
    /// It may call the value's `__tostring`, so the collector may run, and a limit may end that.
    #[cold]
    pub fn report(&mut self, error: Error) -> Result<Report, Error> {
        let mut report = self.survey(error);
        if error == Error::Raised && self.anchors.thrown.as_string().is_none() {
            report.message = self.describe_thrown()?;
            report.title = report.message.clone();
        }
        Ok(report)
    }

    /// The part of a report that runs no script.
    pub fn survey(&mut self, error: Error) -> Report {
        let (thread, message) = (self.anchors.thread, self.plain_message(error));
        let inner = match self.stack.frame().role() {
            Role::Resuming { .. } => self.state::<FailedCoroutine>().0.take(),
            _ => self.rethrown_coroutine(error).map(|failed| {
                let message = failed.failure().as_string().map(Gc::to_text).unwrap_or_default();
                Report { chain: self.chain_of(failed), ..self.locate(failed, message) }
            }),
        };
        let mut report = self.locate(thread, message);
        match inner {
            // A `__close` may have replaced the coroutine's error with one of its own.
            Some(inner) if report.message.ends_with(&inner.message) && inner.place.is_some() => {
                report = Report { message: report.message, ..inner };
            }
            _ if error == Error::Raised => {
                self.accuse(&mut report);
                report.hint =
                    report.hint.or_else(|| advice::for_message(&report.title).map(Into::into));
            }
            _ => report.label = "the script was here".into(),
        }
        report.chain.extend(self.chain_of(thread));
        chain::shorten(&mut report.chain);
        report
    }

    /// Finds the call that the message's position refers to, or else the innermost script.
    fn locate(&self, thread: Gc<Thread>, message: String) -> Report {
        let scripts = self.read_stack_of(thread, nearest_scripts);
        let innermost = scripts.iter().find_map(|(_, script)| script.place());
        let blamed = scripts.iter().find_map(|(_, script)| {
            let title = message.strip_prefix(&*String::from_utf8_lossy(&script.prefix()?))?;
            Some((script.place(), title))
        });
        let (place, title) = blamed.unwrap_or((innermost.clone(), &message));
        let title = title.strip_prefix("?:-1: ").unwrap_or(title).into();
        let raised_at = innermost.filter(|innermost| Some(innermost) != place.as_ref());
        let label = if raised_at.is_some() { "in this call" } else { "" }.into();
        Report { message, title, place, label, raised_at, ..Report::default() }
    }

    /// The coroutine whose error a script has raised again, as in `assert(coroutine.resume(task))`.
    fn rethrown_coroutine(&self, error: Error) -> Option<Gc<Thread>> {
        let thrown = Some(self.anchors.thrown).filter(|_| error == Error::Raised)?;
        let is_same = |failure: Value| match failure.as_string().zip(thrown.as_string()) {
            Some((failure, thrown)) => {
                let prefix = thrown.bytes().strip_suffix(failure.bytes());
                prefix.is_some_and(|prefix| prefix.is_empty() || prefix == self.position_prefix(1))
            }
            None => !failure.is_nil() && failure.raw_equals(thrown),
        };
        let (depth, script) = *nearest_scripts(&self.stack).first()?;
        let variables = self.variables(depth, &script);
        let mut threads = variables.iter().filter_map(|(_, value)| value.as_thread());
        threads.find(|thread| thread.status.get() == Status::Failed && is_same(thread.failure()))
    }

    /// Reports on the running coroutine, whose frames are about to go, if Rust code may get to see
    /// its error. An error that a script is going to catch costs only the search for its catcher.
    pub(crate) fn survey_coroutine(&mut self, error: Error) -> Option<Report> {
        let is_caught = |stack: &Stack| {
            (0..=stack.depth()).rev().find_map(|depth| match stack.frame_at(depth).role() {
                Role::Protected { .. } | Role::Resuming { is_wrapped: false } => Some(true),
                Role::Boundary => Some(false),
                _ => None,
            })
        };
        // For an error that an inner coroutine has passed on, the search has been made.
        let is_passed_on = matches!(self.stack.frame().role(), Role::Resuming { .. });
        let mut resumers =
            std::iter::successors(self.anchors.thread.resumer.get(), |thread| thread.resumer.get());
        let is_wanted = match error {
            Error::Stop(stop) => stop != Stop::Exit,
            _ if is_passed_on => self.state::<FailedCoroutine>().0.is_some(),
            _ => resumers.find_map(|thread| thread.read_stack(is_caught)) != Some(true),
        };
        is_wanted.then(|| self.survey(error))
    }

    /// Keeps what [`Vm::survey_coroutine`] has found, for the report on the resumer.
    pub(crate) fn pass_report_on(&mut self, report: Option<Report>) {
        if report.is_some() {
            self.state::<FailedCoroutine>().0 = report;
        }
    }
}
