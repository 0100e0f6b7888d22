//! `read` with its formats, and the iterator that `lines` gives.

use std::io;

use super::handle::{Handle, close_file};
use super::numeral::read_numeral;
use crate::builtins::outcome::failure;
use crate::error::{Error, Result};
use crate::heap::{ByteString, Gc};
use crate::native::{Call, Return, Text};
use crate::platform::describe;
use crate::streams::StreamId;
use crate::value::Value;
use crate::vm::Vm;

/// The most formats that `lines` takes.
const MAX_FORMATS: usize = 250;

/// Why a read has no result.
pub enum ReadError {
    /// The script is told of this, and goes on.
    Device(io::Error),
    Vm(Error),
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> ReadError {
        ReadError::Device(error)
    }
}

impl From<Error> for ReadError {
    fn from(error: Error) -> ReadError {
        ReadError::Vm(error)
    }
}

#[derive(Clone, Copy)]
enum Format {
    Line { keeps_end: bool },
    Bytes(usize),
    Number,
    All,
}

fn format_argument(call: &mut Call, position: usize) -> Result<Format> {
    if call.argument(position).as_number().is_some() {
        let count = call.integer(position)?;
        return usize::try_from(count).map(Format::Bytes).map_err(|_| Error::OutOfMemory);
    }
    let name = call.string(position)?;
    match name.bytes().strip_prefix(b"*").unwrap_or(name.bytes()).first() {
        Some(b'l') => Ok(Format::Line { keeps_end: false }),
        Some(b'L') => Ok(Format::Line { keeps_end: true }),
        Some(b'n') => Ok(Format::Number),
        Some(b'a') => Ok(Format::All),
        _ => Err(call.argument_error(position, "invalid format")),
    }
}

/// Reads with the formats in the arguments from `first` on.
pub fn read(call: &mut Call, stream: StreamId, first: usize) -> Result<Return> {
    match read_formats(call, stream, first) {
        Ok(results) => Ok(results),
        Err(ReadError::Device(error)) => failure(call, &error, None),
        Err(ReadError::Vm(error)) => Err(error),
    }
}

/// Gives a value for each format, up to the first that finds nothing.
#[inline]
fn read_formats(call: &mut Call, stream: StreamId, first: usize) -> Result<Return, ReadError> {
    let last = call.count();
    if last < first {
        return read_line(call, stream, false).map(Return::One);
    }
    for position in first..=last {
        let value = match format_argument(call, position)? {
            Format::Line { keeps_end } => read_line(call, stream, keeps_end)?,
            Format::Bytes(count) => read_bytes(call, stream, count)?,
            Format::Number => read_numeral(call, stream)?.into(),
            Format::All => read_up_to(call, stream, usize::MAX)?.finish(call)?,
        };
        if position == first && (position == last || value.is_nil()) {
            return Ok(Return::One(value));
        }
        call.push(value)?;
        if value.is_nil() {
            break;
        }
    }
    Ok(Return::Pushed(call.slot_count() - last))
}

/// Makes a string straight from the buffer's first `length` bytes, and consumes `consumed`.
#[inline]
fn take_buffered(vm: &mut Vm, stream: StreamId, length: usize, consumed: usize) -> Result<Value> {
    vm.charge_bytes(length)?;
    let string = vm.heap.new_string(&vm.streams[stream].unread()[..length])?;
    vm.streams[stream].consume(consumed);
    Ok(string.into())
}

/// Moves bytes from the buffer to a text.
fn gather(vm: &mut Vm, stream: StreamId, count: usize, text: &mut Text) -> Result<()> {
    vm.charge_bytes(count)?;
    text.append(&vm.streams[stream].unread()[..count])?;
    vm.streams[stream].consume(count);
    Ok(())
}

#[inline]
fn read_line(vm: &mut Vm, stream: StreamId, keeps_end: bool) -> Result<Value, ReadError> {
    let buffered = vm.streams.peek(stream)?;
    match memchr::memchr(b'\n', buffered) {
        Some(end) => Ok(take_buffered(vm, stream, end + usize::from(keeps_end), end + 1)?),
        None if buffered.is_empty() => Ok(Value::NIL),
        None => read_long_line(vm, stream, keeps_end),
    }
}

/// The next line of standard input, or none if it has ended or cannot be read.
pub fn input_line(vm: &mut Vm) -> Result<Option<Gc<ByteString>>> {
    match read_line(vm, StreamId::INPUT, false) {
        Ok(line) => Ok(line.as_string()),
        Err(ReadError::Vm(error)) => Err(error),
        Err(_) => Ok(None),
    }
}

/// Reads a line that goes on beyond the buffer.
#[cold]
fn read_long_line(vm: &mut Vm, stream: StreamId, keeps_end: bool) -> Result<Value, ReadError> {
    let mut text = vm.new_text();
    while let buffered @ [_, ..] = vm.streams.peek(stream)? {
        let (end, length) = (memchr::memchr(b'\n', buffered), buffered.len());
        gather(vm, stream, end.map_or(length, |end| end + usize::from(keeps_end)), &mut text)?;
        if end.is_some() {
            vm.streams[stream].consume(usize::from(!keeps_end));
            break;
        }
    }
    Ok(text.finish(vm)?)
}

fn read_bytes(vm: &mut Vm, stream: StreamId, count: usize) -> Result<Value, ReadError> {
    Ok(match vm.streams.peek(stream)?.len() {
        0 => Value::NIL,
        buffered if count <= buffered => take_buffered(vm, stream, count, count)?,
        _ => read_up_to(vm, stream, count)?.finish(vm)?,
    })
}

/// Reads `limit` bytes, or as many as there are. Memory is taken only for those that come.
pub fn read_up_to(vm: &mut Vm, stream: StreamId, limit: usize) -> Result<Text, ReadError> {
    let mut text = vm.new_text();
    while text.len() < limit {
        match vm.streams.peek(stream)?.len() {
            0 => break,
            buffered => gather(vm, stream, buffered.min(limit - text.len()), &mut text)?,
        }
    }
    Ok(text)
}

/// What a `lines` iterator does with its file when there is no more to read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AtEnd {
    Close,
    KeepOpen,
}

/// An iterator over the file in the first argument, with the formats in the others.
pub fn new_iterator(call: &mut Call, at_end: AtEnd) -> Result<Value> {
    let formats = call.count() - 1;
    if formats > MAX_FORMATS {
        return Err(call.argument_error(MAX_FORMATS + 2, "too many arguments"));
    }
    let mut upvalues = vec![call.argument(1), (at_end == AtEnd::Close).into()];
    upvalues.extend((0..formats).map(|index| call.argument(index + 2)));
    call.new_function(iterate, &upvalues)
}

/// Its upvalues are the file, whether to close it, and the formats.
fn iterate(call: &mut Call) -> Result<Return> {
    let file = call.upvalue(0);
    let Some(Handle::Open(stream)) = Handle::of(file) else {
        return Err(call.error("file is already closed"));
    };
    // The formats become arguments, where they are when `read` is a method.
    call.replace_arguments_with_upvalues(1)?;
    match read_formats(call, stream, 2) {
        Ok(Return::One(value)) if value.is_nil() => {
            if call.upvalue(1).is_truthy() {
                close_file(call, file, stream)?;
            }
            Ok(Return::Nothing)
        }
        Ok(results) => Ok(results),
        Err(ReadError::Device(error)) => Err(call.error(describe(&error).0)),
        Err(ReadError::Vm(error)) => Err(error),
    }
}
