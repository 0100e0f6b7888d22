//! `print`, `write` and `flush`.

use std::io;

use lang_bytecode::number::{Number, TrailingZeros, format_general};

use crate::builtins::outcome::failure;
use crate::error::{Error, Result};
use crate::interpreter::Event;
use crate::native::{Call, Return};
use crate::platform::describe;
use crate::streams::StreamId;
use crate::value::Value;

pub fn print(call: &mut Call) -> Result<Return> {
    for position in 1..=call.count() {
        let (value, separator) = (call.argument(position), &b"\t"[..usize::from(position > 1)]);
        match value.as_number() {
            Some(number) if call.metamethod(value, Event::ToString).is_none() => {
                print_piece(call, separator, number.text().as_bytes())?;
            }
            _ => {
                let text = call.text_of(value)?;
                print_piece(call, separator, text.bytes())?;
            }
        }
    }
    print_piece(call, b"", b"\n").map(|()| Return::Nothing)
}

/// A writer of the host's may be as slow as any of its functions.
#[inline]
fn check_after_writing(call: &mut Call) -> Result<()> {
    if call.streams.is_redirected() { call.check_after_host() } else { Ok(()) }
}

/// Nobody looks at what `print` returns, so output that is lost has to be an error.
#[inline]
fn print_piece(call: &mut Call, separator: &[u8], text: &[u8]) -> Result<()> {
    call.charge_bytes(text.len())?;
    let mut pieces = [separator, text].into_iter().filter(|piece| !piece.is_empty());
    let outcome = pieces.try_for_each(|piece| call.streams.write(StreamId::OUTPUT, piece));
    check_after_writing(call)?;
    outcome.map_err(|error| {
        end_if_unread(call, StreamId::OUTPUT, &error).unwrap_or_else(|| {
            call.error(format_args!("cannot write to standard output: {}", describe(&error).0))
        })
    })
}

/// Ends the program quietly if the reader of its standard output has left, as `head` does.
#[cold]
fn end_if_unread(call: &mut Call, stream: StreamId, error: &io::Error) -> Option<Error> {
    let is_unread = stream == StreamId::OUTPUT && error.kind() == io::ErrorKind::BrokenPipe;
    is_unread.then(|| call.exit_at_once(0))
}

/// Returns `result`, unless the write has failed.
#[inline]
fn conclude(
    call: &mut Call,
    stream: StreamId,
    outcome: io::Result<()>,
    result: Value,
) -> Result<Return> {
    check_after_writing(call)?;
    match outcome {
        Ok(()) => Return::one(result),
        Err(error) => {
            end_if_unread(call, stream, &error).map_or_else(|| failure(call, &error, None), Err)
        }
    }
}

/// Writes the arguments from `first` on, and returns the file.
#[inline]
pub fn write(call: &mut Call, file: Value, stream: StreamId, first: usize) -> Result<Return> {
    let outcome = write_arguments(call, stream, first)?;
    conclude(call, stream, outcome, file)
}

#[inline]
fn write_arguments(call: &mut Call, stream: StreamId, first: usize) -> Result<io::Result<()>> {
    for position in first..=call.count() {
        let outcome = match call.argument(position).as_number() {
            // Unlike `tostring`, this adds no ".0" to a float.
            Some(Number::Float(float)) => call
                .streams
                .write(stream, format_general(float, 14, TrailingZeros::Drop).as_bytes()),
            Some(integer) => call.streams.write(stream, integer.text().as_bytes()),
            None => {
                let text = call.string(position)?;
                call.charge_bytes(text.len())?;
                call.streams.write(stream, text.bytes())
            }
        };
        if outcome.is_err() {
            return Ok(outcome);
        }
    }
    Ok(Ok(()))
}

pub fn flush(call: &mut Call, stream: StreamId) -> Result<Return> {
    let outcome = call.streams.flush(stream);
    conclude(call, stream, outcome, true.into())
}
