//! The methods and metamethods of a file.

use std::io::SeekFrom;

use super::handle::{Handle, TYPE_NAME, close_file, handle_argument, stream_argument};
use super::reading::{self, AtEnd};
use super::writing;
use crate::builtins::Access;
use crate::builtins::outcome::{failure, success};
use crate::error::Result;
use crate::native::{Call, Return};
use crate::streams::Buffering;
use crate::vm::Vm;

/// Makes the metatable of files.
pub fn open(vm: &mut Vm, access: Access) -> Result<()> {
    let methods = vm.new_table(0, 7)?;
    vm.define(
        methods,
        &[
            ("close", close),
            ("flush", flush),
            ("lines", lines),
            ("read", read),
            ("setvbuf", set_buffering),
            ("write", write),
        ],
    )?;
    // Standard output may be a file of the host's, which a sandboxed script must only add to.
    if access.files {
        vm.define(methods, &[("seek", seek)])?;
    }
    let (metatable, name) = (vm.registry_table(TYPE_NAME)?, vm.new_string(TYPE_NAME)?);
    vm.set_field(metatable, "__index", methods)?;
    vm.set_field(metatable, "__name", name)?;
    vm.define(metatable, &[("__close", release), ("__gc", release), ("__tostring", to_string)])
}

pub fn close(call: &mut Call) -> Result<Return> {
    let (stream, file) = (stream_argument(call, 1)?, call.argument(1));
    close_file(call, file, stream)
}

fn release(call: &mut Call) -> Result<Return> {
    if let Handle::Open(_) = handle_argument(call, 1)? {
        close(call)?;
    }
    Ok(Return::Nothing)
}

fn to_string(call: &mut Call) -> Result<Return> {
    let text = match (handle_argument(call, 1)?, call.argument(1).address()) {
        (Handle::Open(_), Some(address)) => format!("file ({address:#014x})"),
        _ => "file (closed)".into(),
    };
    Return::one(call.new_string(text)?)
}

fn flush(call: &mut Call) -> Result<Return> {
    let stream = stream_argument(call, 1)?;
    writing::flush(call, stream)
}

pub fn lines(call: &mut Call) -> Result<Return> {
    stream_argument(call, 1)?;
    Return::one(reading::new_iterator(call, AtEnd::KeepOpen)?)
}

fn read(call: &mut Call) -> Result<Return> {
    let stream = stream_argument(call, 1)?;
    reading::read(call, stream, 2)
}

fn write(call: &mut Call) -> Result<Return> {
    let (stream, file) = (stream_argument(call, 1)?, call.argument(1));
    writing::write(call, file, stream, 2)
}

fn seek(call: &mut Call) -> Result<Return> {
    type Whence = fn(i64) -> SeekFrom;
    // A negative position comes back as itself in the system call, which refuses it.
    let start: Whence = |offset| SeekFrom::Start(offset as u64);
    let choices = [("set", start), ("cur", SeekFrom::Current), ("end", SeekFrom::End)];
    let stream = stream_argument(call, 1)?;
    let whence = call.choice(2, Some(SeekFrom::Current as Whence), &choices)?;
    let offset = call.integer_or(3, 0)?;
    match call.streams.seek(stream, whence(offset)) {
        Ok(position) => Return::one(position as i64),
        Err(error) => failure(call, &error, None),
    }
}

fn set_buffering(call: &mut Call) -> Result<Return> {
    let stream = stream_argument(call, 1)?;
    let choices = [("no", Buffering::Off), ("full", Buffering::Full), ("line", Buffering::Line)];
    let buffering = call.choice(2, None, &choices)?;
    // The size is only a hint, as it is in C.
    call.optional(3, Call::integer)?;
    let outcome = call.streams.set_buffering(stream, buffering);
    success(call, outcome, None)
}
