//! The `io` library, and `print`. The buffers and devices behind them are in [`crate::streams`].

mod handle;
mod methods;
mod numeral;
mod opening;
mod reading;
mod writing;

use handle::{DefaultFile, Handle, new_file, stream_argument};
use opening::Mode;
pub use reading::input_line;
use reading::{AtEnd, ReadError};

use super::{Access, new_library};
use crate::error::Result;
use crate::native::{Call, Return};
use crate::platform::describe;
use crate::streams::StreamId;
use crate::value::Value;
use crate::vm::Vm;

pub fn open(vm: &mut Vm, access: Access) -> Result<()> {
    vm.define(vm.anchors.globals, &[("print", writing::print)])?;
    methods::open(vm, access)?;
    let library = new_library(
        vm,
        "io",
        &[("close", close), ("flush", flush), ("type", type_of), ("write", write)],
    )?;
    let output = new_file(vm, StreamId::OUTPUT)?;
    DefaultFile::Output.set(vm, output);
    vm.set_field(library, "stdout", output)?;
    if access.console {
        let (input, error) = (new_file(vm, StreamId::INPUT)?, new_file(vm, StreamId::ERROR)?);
        DefaultFile::Input.set(vm, input);
        vm.set_field(library, "stdin", input)?;
        vm.set_field(library, "stderr", error)?;
        vm.define(library, &[("lines", lines_of_default_input), ("read", read)])?;
    }
    if access.files {
        vm.define(
            library,
            &[
                ("input", |call| choose_default(call, DefaultFile::Input, Mode::READ)),
                ("lines", lines),
                ("open", opening::open_file),
                ("output", |call| choose_default(call, DefaultFile::Output, Mode::WRITE)),
                ("read", read),
                ("tmpfile", opening::open_temporary),
            ],
        )?;
    }
    if access.processes {
        vm.define(library, &[("popen", opening::open_process)])?;
    }
    Ok(())
}

/// The whole of a named file or else of standard input, or why it cannot be had. The collector may
/// run.
pub fn read_file(vm: &mut Vm, name: Option<&[u8]>) -> Result<Result<Vec<u8>, Vec<u8>>> {
    let complain = |action: &[u8], error| {
        let reason = describe(&error).0;
        Err([b"cannot ", action, name.unwrap_or(b"stdin"), b": ", reason.as_bytes()].concat())
    };
    let stream = match name.map(|name| opening::open_device(vm, name, Mode::READ)).transpose()? {
        Some(Ok(device)) => vm.streams.open(device),
        Some(Err(error)) => return Ok(complain(b"open ", error)),
        None => StreamId::INPUT,
    };
    let contents = reading::read_up_to(vm, stream, usize::MAX);
    if !stream.is_standard() {
        // Nothing was written, so nothing can be lost.
        vm.streams.close(stream).ok();
    }
    match contents {
        Ok(text) => Ok(Ok(text.into_bytes())),
        Err(ReadError::Device(error)) => Ok(complain(b"read ", error)),
        Err(ReadError::Vm(error)) => Err(error),
    }
}

fn choose_default(call: &mut Call, default: DefaultFile, mode: Mode) -> Result<Return> {
    let choice = call.argument(1);
    if choice.as_string().is_some() || choice.as_number().is_some() {
        let file = opening::open_or_raise(call, mode)?;
        default.set(call, file);
    } else if !choice.is_nil() {
        stream_argument(call, 1)?;
        default.set(call, choice);
    }
    Return::one(default.get(call))
}

/// Makes a default file the first argument, as if one of its methods had been called.
fn put_first(call: &mut Call, default: DefaultFile) -> Result<()> {
    let file = default.get(call);
    if call.count() == 0 {
        return call.add_argument(file);
    }
    call.set_slot(1, file);
    Ok(())
}

fn close(call: &mut Call) -> Result<Return> {
    if call.count() == 0 {
        put_first(call, DefaultFile::Output)?;
    }
    methods::close(call)
}

fn flush(call: &mut Call) -> Result<Return> {
    let stream = DefaultFile::Output.stream(call)?;
    writing::flush(call, stream)
}

fn lines(call: &mut Call) -> Result<Return> {
    if call.argument(1).is_nil() {
        return lines_of_default_input(call);
    }
    let file = opening::open_or_raise(call, Mode::READ)?;
    call.set_slot(1, file);
    let iterator = reading::new_iterator(call, AtEnd::Close)?;
    // A `for` loop closes its fourth value, however it ends.
    call.return_all(&[iterator, Value::NIL, Value::NIL, file])
}

fn lines_of_default_input(call: &mut Call) -> Result<Return> {
    if !call.argument(1).is_nil() {
        return Err(call.argument_error(1, "the sandbox has no files"));
    }
    put_first(call, DefaultFile::Input)?;
    methods::lines(call)
}

fn read(call: &mut Call) -> Result<Return> {
    let stream = DefaultFile::Input.stream(call)?;
    reading::read(call, stream, 1)
}

fn type_of(call: &mut Call) -> Result<Return> {
    match Handle::of(call.any(1)?) {
        Some(Handle::Open(_)) => Return::one(call.new_string("file")?),
        Some(Handle::Closed) => Return::one(call.new_string("closed file")?),
        None => Return::one(Value::NIL),
    }
}

fn write(call: &mut Call) -> Result<Return> {
    let (stream, file) = (DefaultFile::Output.stream(call)?, DefaultFile::Output.get(call));
    writing::write(call, file, stream, 1)
}
