//! How `io` and `os` tell a script what became of a request to the system.

use std::io;
use std::process::ExitStatus;

use crate::error::{Error, Result};
use crate::native::{Call, Return};
use crate::platform::{describe, signal_of};
use crate::value::Value;

/// Returns nil, a message that starts with the file's name if there is one, and the error's number.
#[cold]
pub fn failure(call: &mut Call, error: &io::Error, name: Option<&[u8]>) -> Result<Return> {
    let (words, number) = describe(error);
    let prefix = name.map(|name| [name, b": "].concat()).unwrap_or_default();
    let message = call.new_string([prefix, words.into_bytes()].concat())?;
    call.return_all(&[Value::NIL, message, number.into()])
}

/// Returns true, or the failure.
pub fn success(call: &mut Call, outcome: io::Result<()>, name: Option<&[u8]>) -> Result<Return> {
    outcome.map_or_else(|error| failure(call, &error, name), |()| Return::one(true))
}

/// Returns whether a process has succeeded, and then "exit" or "signal" with its number.
pub fn process_end(call: &mut Call, status: ExitStatus) -> Result<Return> {
    let (how, number) = match signal_of(status) {
        Some(signal) => ("signal", signal),
        None => ("exit", status.code().unwrap_or(-1)),
    };
    let how = call.new_string(how)?;
    call.return_all(&[status.success().then_some(true).into(), how, i64::from(number).into()])
}

/// Raises a message that quotes a script's strings, which need not be UTF-8.
#[cold]
pub fn raise_pieces(call: &mut Call, pieces: &[&[u8]]) -> Error {
    let message = [call.position_prefix(1), pieces.concat()].concat();
    call.raise_text(&message)
}
