//! The userdata through which a script holds a stream.

use crate::builtins::outcome::{process_end, success};
use crate::error::Result;
use crate::native::{Call, Return};
use crate::streams::{BUFFER_SIZE, Device, StreamId};
use crate::value::Value;
use crate::vm::Vm;

/// The name of the type in messages, and of its metatable in the registry.
pub const TYPE_NAME: &str = "FILE*";

/// What a file's userdata holds.
#[derive(Clone, Copy)]
pub enum Handle {
    Open(StreamId),
    Closed,
}

impl Handle {
    /// The handle in a value, if that is a file.
    #[inline]
    pub fn of(value: Value) -> Option<Handle> {
        value.as_userdata()?.data.try_borrow().ok()?.downcast_ref().copied()
    }
}

/// The file that a stream belongs to, whose finalizer closes it.
pub fn new_file(vm: &mut Vm, stream: StreamId) -> Result<Value> {
    // Counting a buffer also makes the collector close forgotten files soon.
    let bytes = if stream.is_standard() { 0 } else { BUFFER_SIZE };
    let metatable = vm.registry_table(TYPE_NAME)?;
    let file = vm.heap.new_userdata(Box::new(Handle::Open(stream)), bytes)?;
    file.set_metatable(&mut vm.heap, Some(metatable));
    Ok(file.into())
}

/// Makes a file of a device.
pub fn adopt(vm: &mut Vm, device: Device) -> Result<Value> {
    let stream = vm.streams.open(device);
    new_file(vm, stream).inspect_err(|_| drop(vm.streams.close(stream)))
}

/// An argument that is a file, open or not.
#[inline]
pub fn handle_argument(call: &mut Call, position: usize) -> Result<Handle> {
    call.typed(position, TYPE_NAME, Handle::of)
}

/// An argument that is an open file.
#[inline]
pub fn stream_argument(call: &mut Call, position: usize) -> Result<StreamId> {
    match handle_argument(call, position)? {
        Handle::Open(stream) => Ok(stream),
        Handle::Closed => Err(call.error("attempt to use a closed file")),
    }
}

/// Closes an open file and its stream, and returns what `close` does.
pub fn close_file(call: &mut Call, file: Value, stream: StreamId) -> Result<Return> {
    let Some(file) = file.as_userdata().filter(|_| !stream.is_standard()) else {
        let message = call.new_string("cannot close standard file")?;
        return call.return_all(&[Value::NIL, message]);
    };
    file.data.replace(Box::new(Handle::Closed));
    match call.streams.close(stream) {
        Ok(Some(status)) => process_end(call, status),
        outcome => success(call, outcome.map(drop), None),
    }
}

/// The files that `io.read` and `io.write` use.
#[derive(Clone, Copy)]
pub enum DefaultFile {
    Input,
    Output,
}

impl DefaultFile {
    #[inline]
    pub fn get(self, vm: &Vm) -> Value {
        vm.anchors.default_files[self as usize]
    }

    pub fn set(self, vm: &mut Vm, file: Value) {
        vm.anchors.default_files[self as usize] = file;
    }

    #[inline]
    pub fn stream(self, vm: &mut Vm) -> Result<StreamId> {
        match (Handle::of(self.get(vm)), self) {
            (Some(Handle::Open(stream)), _) => Ok(stream),
            (_, DefaultFile::Input) => Err(vm.error("default input file is closed")),
            (_, DefaultFile::Output) => Err(vm.error("default output file is closed")),
        }
    }
}
