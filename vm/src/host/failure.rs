//! Carries errors across the border, in both directions, without losing where they came from.

use super::{Context, Error, ErrorKind, Value};
use crate::debug::Report;
use crate::error::{self, Stop};
use crate::frontend::Subject;
use crate::heap::AllocationError;
use crate::interpreter::Checkpoint;
use crate::value;

/// An error on its way to one of the two doors.
pub enum Failure {
    /// The VM's, whose frames are still there.
    Vm(Unreported),
    Host(Error),
}

/// Keeps the VM's own type out of the signatures of public traits.
pub struct Unreported(error::Error);

pub type Outcome<T> = Result<T, Failure>;

impl From<error::Error> for Failure {
    fn from(error: error::Error) -> Failure {
        Failure::Vm(Unreported(error))
    }
}

impl From<AllocationError> for Failure {
    fn from(error: AllocationError) -> Failure {
        error::Error::from(error).into()
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Host(error)
    }
}

/// An error that a host function has returned, and the value that stands for it among scripts.
pub(super) struct Passing {
    error: Error,
    /// What was raised, unless that is the error's own value.
    thrown: Option<Value>,
}

/// How many such errors a run remembers, and the longest string for any but the latest.
const MOST_PASSING: usize = 16;
const MOST_PASSING_BYTES: usize = 64 * 1024;

impl Passing {
    fn thrown(&self) -> Option<&Value> {
        self.thrown.as_ref().or(self.error.value())
    }

    fn bytes(&self) -> usize {
        self.thrown().and_then(bytes_of).map_or(0, <[u8]>::len)
    }

    /// Whether `value` is what was thrown. `error` and coroutines add a position to a message.
    fn has_become(&self, value: &Value) -> bool {
        match self.thrown().and_then(bytes_of).zip(bytes_of(value)) {
            Some((thrown, text)) => text
                .strip_suffix(thrown)
                .is_some_and(|start| start.is_empty() || ends_with_position(start)),
            None => self.thrown() == Some(value),
        }
    }
}

fn bytes_of(value: &Value) -> Option<&[u8]> {
    match value {
        Value::String(text) => Some(text.as_bytes()),
        Value::Bytes(bytes) => Some(bytes),
        _ => None,
    }
}

/// Whether a text ends as `main.lang:12: ` does.
fn ends_with_position(text: &[u8]) -> bool {
    let Some(text) = text.strip_suffix(b": ") else { return false };
    let digits = text.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    digits > 0 && text[..text.len() - digits].ends_with(b":")
}

impl Context {
    /// Raises a host function's failure in the script that called it.
    #[cold]
    pub(super) fn throw(&mut self, failure: Failure) -> error::Error {
        let error = match failure {
            Failure::Vm(Unreported(error)) => return error,
            Failure::Host(error) => error,
        };
        let (raised, is_own_value) = match error.value().map(|value| self.import(value)) {
            Some(Ok(value)) => (self.vm.raise(value), true),
            Some(Err(Failure::Vm(Unreported(error)))) => (error, false),
            _ => (self.vm.error(&error), false),
        };
        let thrown = (!is_own_value).then(|| self.export(self.vm.error_value(raised)));
        let passing = &mut self.vm.host.passing;
        passing.retain(|earlier| earlier.bytes() <= MOST_PASSING_BYTES);
        if passing.len() == MOST_PASSING {
            passing.remove(0);
        }
        passing.push(Passing { error, thrown });
        raised
    }

    /// Describes a failure, and takes the stack back to where the operation began.
    #[cold]
    pub(super) fn fail(&mut self, failure: Failure, checkpoint: Checkpoint) -> Error {
        let mut raw = match failure {
            Failure::Vm(Unreported(error)) => error,
            Failure::Host(error) => {
                self.vm.abandon(checkpoint);
                return error;
            }
        };
        // Each `__close` that fails replaces the error, unless it only raises the same one again.
        let mut earlier = None;
        loop {
            if let error::Error::Stop(stop) = raw {
                return self.stop(stop, checkpoint);
            }
            let thrown = self.vm.error_value(raw);
            let outcome = self.pinning(thrown, |context| {
                let error = match earlier.take() {
                    Some((value, error)) if is_same(value, thrown) => error,
                    _ => context.describe_raised(raw, thrown)?,
                };
                Ok((error, context.vm.close_down_to(checkpoint, thrown)))
            });
            match outcome {
                Ok((error, Ok(()))) => return error,
                Ok((error, Err(next))) => (earlier, raw) = (Some((thrown, error)), next),
                Err(failure) => return self.fail_to_describe(failure, checkpoint),
            }
        }
    }

    /// A `__tostring` has been stopped, or there was no room on the stack to call it.
    fn fail_to_describe(&mut self, failure: error::Error, checkpoint: Checkpoint) -> Error {
        if let error::Error::Stop(stop) = failure {
            return self.stop(stop, checkpoint);
        }
        let report = self.vm.survey(failure);
        self.vm.abandon(checkpoint);
        self.describe(ErrorKind::Runtime, &report)
    }

    fn describe_raised(&mut self, raw: error::Error, thrown: value::Value) -> error::Result<Error> {
        let value = self.export(thrown);
        let passing = &mut self.vm.host.passing;
        // The same words may stand for several errors, which only their positions tell apart.
        let exact = passing.iter().rposition(|passing| passing.thrown() == Some(&value));
        let found =
            exact.or_else(|| passing.iter().rposition(|passing| passing.has_become(&value)));
        let origin = match found.map(|index| passing.remove(index).error) {
            // It was described further in, where there was more to see.
            Some(error) if error.value() == Some(&value) => return Ok(error),
            origin => origin,
        };
        let report = self.vm.report(raw)?;
        Ok(match origin {
            Some(error) => {
                self.describe(error.kind_in_caller(), &report).raising(value).after(&error)
            }
            None if raw == error::Error::OutOfMemory => {
                self.describe(ErrorKind::OutOfMemory, &report)
            }
            None => self.describe(ErrorKind::Runtime, &report).raising(value),
        })
    }

    fn stop(&mut self, stop: Stop, checkpoint: Checkpoint) -> Error {
        let kind = match stop {
            Stop::Memory => ErrorKind::MemoryLimit,
            Stop::Steps => ErrorKind::StepLimit,
            Stop::Time => ErrorKind::TimeLimit,
            Stop::Interrupt => ErrorKind::Interrupted,
            Stop::Exit => ErrorKind::Exit(self.vm.exit_status),
            Stop::Panic => ErrorKind::Panic,
        };
        let known = self.vm.host.stop.take().map(|(_, error)| error);
        let error = known.unwrap_or_else(|| {
            let report = self.vm.survey(error::Error::Stop(stop));
            self.describe(kind, &report)
        });
        self.vm.abandon(checkpoint);
        self.vm.host.stop = Some((stop, error.clone()));
        if self.vm.host.depth == 1 {
            self.end_limits(stop);
        }
        error
    }

    fn describe(&mut self, kind: ErrorKind, report: &Report) -> Error {
        self.vm.heap.fuel.burn_many(self.vm.stack.depth() / 4);
        let text = report.place.as_ref().and_then(|place| self.vm.host.texts.find(&place.source));
        let error = Error::of_report(kind, report, text);
        self.explained(error, Subject::Report(report))
    }

    /// Lets the frontend add its fuller account to an error.
    pub(super) fn explained(&self, error: Error, subject: Subject) -> Error {
        let Some(frontend) = &self.vm.frontend else { return error };
        error.explained_by(
            frontend.explain(subject, &|source| self.vm.host.texts.find(source).cloned()),
        )
    }
}

/// Identity, under which NaN is itself.
fn is_same(left: value::Value, right: value::Value) -> bool {
    left.raw_equals(right) || (left.tag(), left.bits()) == (right.tag(), right.bits())
}
