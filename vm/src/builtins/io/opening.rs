//! The ways to get a new file: by name, as a temporary, and as a pipe to a process.

use std::fs::OpenOptions;
use std::io::{self, Seek, SeekFrom};
use std::process::Stdio;

use super::handle::adopt;
use crate::builtins::outcome::{failure, raise_pieces};
use crate::error::Result;
use crate::native::{Call, Return};
use crate::platform::{self, Errno, describe};
use crate::streams::Device;
use crate::value::Value;
use crate::vm::Vm;

/// What the mode of C's `fopen` asks for.
#[derive(Clone, Copy)]
pub struct Mode {
    /// One of `r`, `w` and `a`.
    letter: u8,
    /// Whether a `+` allows both reading and writing.
    is_update: bool,
}

impl Mode {
    pub const READ: Mode = Mode { letter: b'r', is_update: false };
    pub const WRITE: Mode = Mode { letter: b'w', is_update: false };

    fn parse(text: &[u8]) -> Option<Mode> {
        let (&letter, rest) = text.split_first().filter(|(letter, _)| b"rwa".contains(letter))?;
        let after_plus = rest.strip_prefix(b"+");
        let is_valid = after_plus.unwrap_or(rest).iter().all(|&flag| flag == b'b');
        is_valid.then_some(Mode { letter, is_update: after_plus.is_some() })
    }

    fn open(self, name: &[u8]) -> io::Result<Device> {
        let is_writable = self.letter != b'r' || self.is_update;
        let mut file = OpenOptions::new()
            .read(self.letter == b'r' || self.is_update)
            .write(is_writable)
            .create(self.letter != b'r')
            .truncate(self.letter == b'w')
            .append(self.letter == b'a')
            .open(platform::path(name))?;
        if self.letter == b'a' && !self.is_update {
            // Only the position that `seek` reports depends on this, and a pipe has none.
            file.seek(SeekFrom::End(0)).ok();
        }
        Ok(Device::File { file, is_writable })
    }
}

/// Opens a file. If too many are open, the collector may run, to close the forgotten ones.
pub fn open_device(vm: &mut Vm, name: &[u8], mode: Mode) -> Result<io::Result<Device>> {
    match mode.open(name) {
        Err(error) if error.raw_os_error() == Some(Errno::TooManyFiles as i32) => {
            vm.collect_garbage().map(|()| mode.open(name))
        }
        outcome => Ok(outcome),
    }
}

/// Opens the file that the first argument names, or raises an error. The collector may run.
pub fn open_or_raise(call: &mut Call, mode: Mode) -> Result<Value> {
    let name = call.string(1)?;
    match open_device(call, name.bytes(), mode)? {
        Ok(device) => adopt(call, device),
        Err(error) => {
            let reason = format!("' ({})", describe(&error).0);
            Err(raise_pieces(call, &[b"cannot open file '", name.bytes(), reason.as_bytes()]))
        }
    }
}

fn return_file(call: &mut Call, device: io::Result<Device>, name: Option<&[u8]>) -> Result<Return> {
    match device {
        Ok(device) => Return::one(adopt(call, device)?),
        Err(error) => failure(call, &error, name),
    }
}

pub fn open_file(call: &mut Call) -> Result<Return> {
    let name = call.string(1)?;
    let mode = call.optional(2, Call::string)?;
    let mode = mode.map_or(Some(Mode::READ), |mode| Mode::parse(mode.bytes()));
    let mode = mode.ok_or_else(|| call.argument_error(2, "invalid mode"))?;
    let device = open_device(call, name.bytes(), mode)?;
    return_file(call, device, Some(name.bytes()))
}

pub fn open_temporary(call: &mut Call) -> Result<Return> {
    let device = tempfile::tempfile().map(|file| Device::File { file, is_writable: true });
    return_file(call, device, None)
}

pub fn open_process(call: &mut Call) -> Result<Return> {
    let (line, mode) = (call.string(1)?, call.optional(2, Call::string)?);
    let mut command = platform::shell(line.bytes());
    match mode.as_ref().map(|mode| mode.bytes()) {
        None | Some(b"r") => command.stdout(Stdio::piped()),
        Some(b"w") => command.stdin(Stdio::piped()),
        Some(_) => return Err(call.argument_error(2, "invalid mode")),
    };
    call.streams.flush_all_quietly();
    return_file(call, command.spawn().map(Device::Process), Some(line.bytes()))
}
