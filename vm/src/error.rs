//! How failure travels through the VM.
//!
//! An [`Error`] is one byte, so a `Result` costs nothing to return. The value that a script would
//! catch waits in the VM. While an error travels, the frames stay as they were when it was raised,
//! so whoever catches it can still see where it came from.

use std::fmt::{self, Display};
use std::io::Write;

use crate::heap::AllocationError;
use crate::stack::StackError;
use crate::value::Value;
use crate::vm::Vm;

/// The error of a message handler that cannot finish.
pub const HANDLER_FAILURE: &[u8] = b"error in error handling";

/// Room for this many bytes spares most messages a second allocation.
const USUAL_MESSAGE: usize = 160;

/// Why the whole run ends. No script can catch this, and no `__close` runs on the way out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Memory,
    Steps,
    Time,
    Interrupt,
    /// `os.exit` or `halt`, with the status in [`Vm::exit_status`].
    Exit,
    /// A function of the host has panicked.
    Panic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// A value was raised. [`Vm::error_value`] gives it.
    Raised,
    OutOfMemory,
    Stop(Stop),
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub fn is_catchable(self) -> bool {
        !matches!(self, Error::Stop(_))
    }
}

impl From<AllocationError> for Error {
    fn from(error: AllocationError) -> Error {
        match error {
            AllocationError::Failed => Error::OutOfMemory,
            AllocationError::OverLimit => Error::Stop(Stop::Memory),
        }
    }
}

/// The input of an instruction that an error is about.
#[derive(Clone, Copy, Debug)]
pub struct Culprit {
    /// Which of the stack instruction's inputs it is, counted from the deepest. While a built-in
    /// runs, the instruction is the call of it.
    pub input: u32,
    pub type_name: &'static str,
}

impl Vm {
    /// Raises any value.
    #[cold]
    pub fn raise(&mut self, value: Value) -> Error {
        self.anchors.thrown = value;
        self.culprit = None;
        Error::Raised
    }

    /// Raises a string as it is.
    #[cold]
    pub fn raise_text(&mut self, text: &[u8]) -> Error {
        self.new_string(text).map_or_else(|error| error, |string| self.raise(string))
    }

    /// Raises a built-in's complaint, with the position of the script that called it.
    #[cold]
    pub fn error(&mut self, message: impl Display) -> Error {
        self.raise_at(&self.position_prefix(1), message)
    }

    fn raise_at(&mut self, prefix: &[u8], message: impl Display) -> Error {
        let mut text = Vec::with_capacity(USUAL_MESSAGE);
        text.extend_from_slice(prefix);
        // Writing to a vector cannot fail.
        let _ = write!(text, "{message}");
        self.raise_text(&text)
    }

    /// Raises the failure of an operation, with the position of the instruction if one is running.
    #[cold]
    pub fn fault(&mut self, message: impl Display) -> Error {
        let prefix = self.stack.levels().next().and_then(|depth| self.stack.activation(depth));
        let prefix =
            prefix.map(|activation| activation.prefix().unwrap_or_else(|| b"?:-1: ".into()));
        self.raise_at(&prefix.unwrap_or_default(), message)
    }

    /// Raises "attempt to `action` a ... value", naming the instruction's `input` if it can.
    #[cold]
    pub fn type_fault(&mut self, value: Value, action: &str, input: Option<u32>) -> Error {
        let (type_name, name) = (self.type_name_of(value), self.describe_input(input));
        let error =
            self.fault(format_args!("attempt to {action} {}{name}", a_value_of(&type_name)));
        self.blame(value, input);
        error
    }

    /// Records which input the error that has just been raised is about.
    pub fn blame(&mut self, value: Value, input: Option<u32>) {
        let input = input.filter(|_| self.stack.frame().closure().is_some());
        self.culprit = input.map(|input| Culprit { input, type_name: value.type_name() });
    }

    #[cold]
    pub fn stack_fault(&mut self, error: StackError) -> Error {
        match error {
            StackError::Overflow if self.stack.has_overflowed() => self.raise_text(HANDLER_FAILURE),
            StackError::Overflow => self.fault("stack overflow"),
            StackError::Allocation(error) => error.into(),
        }
    }

    /// Ends the program with a status.
    pub fn exit(&mut self, status: i32) -> Error {
        self.exit_status = status;
        Error::Stop(Stop::Exit)
    }

    /// The same, and no finalizer runs when the VM closes.
    pub fn exit_at_once(&mut self, status: i32) -> Error {
        self.skips_finalizers = true;
        self.exit(status)
    }

    /// What a script that catches `error` gets.
    pub fn error_value(&self, error: Error) -> Value {
        match error {
            Error::Raised => self.anchors.thrown,
            Error::OutOfMemory | Error::Stop(_) => self.names.out_of_memory.into(),
        }
    }
}

/// Such as "a nil value". Lua says "a" before any name, so only this language's own type differs.
pub fn a_value_of(type_name: &str) -> impl Display {
    let article = if type_name == "array" { "an" } else { "a" };
    fmt::from_fn(move |formatter| write!(formatter, "{article} {type_name} value"))
}
