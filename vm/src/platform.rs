//! What differs between operating systems: file names, error numbers, the shell and the clock.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::process::{Command, ExitStatus};
use std::time::Duration;

pub use native::{duplicate, os_string, processor_time, signal_of};

/// Error numbers, which are the same wherever there is a C library.
#[derive(Clone, Copy)]
pub enum Errno {
    BadDescriptor = 9,
    Invalid = 22,
    TooManyFiles = 24,
    IllegalSeek = 29,
}

impl From<Errno> for io::Error {
    fn from(number: Errno) -> io::Error {
        if cfg!(unix) {
            io::Error::from_raw_os_error(number as i32)
        } else {
            io::ErrorKind::Unsupported.into()
        }
    }
}

/// The words that C has for an error, and its number.
pub fn describe(error: &io::Error) -> (String, i64) {
    let number = match error.raw_os_error() {
        Some(number) => number,
        // Rust refuses a name with a zero byte before the system sees it.
        None if cfg!(unix) && error.kind() == io::ErrorKind::InvalidInput => {
            return describe(&Errno::Invalid.into());
        }
        None => 0,
    };
    let words = error.to_string();
    (words.trim_end_matches(&format!(" (os error {number})")).into(), number.into())
}

/// The file that a script's string names.
pub fn path(bytes: &[u8]) -> PathBuf {
    os_string(bytes).into()
}

/// A command line for the system's shell.
pub fn shell(line: &[u8]) -> Command {
    let (program, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("/bin/sh", "-c") };
    let mut command = Command::new(program);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::arg0(&mut command, "sh");
    command.arg(flag).arg(os_string(line));
    command
}

#[cfg(unix)]
mod native {
    use std::os::fd::AsFd;
    use std::os::unix::ffi::OsStringExt;
    use std::os::unix::process::ExitStatusExt;

    use rustix::time::{ClockId, clock_gettime};

    use super::*;

    pub fn os_string(bytes: &[u8]) -> OsString {
        OsString::from_vec(bytes.into())
    }

    /// A file that shares its position with a standard stream.
    pub fn duplicate(stream: impl AsFd) -> io::Result<File> {
        stream.as_fd().try_clone_to_owned().map(File::from)
    }

    pub fn signal_of(status: ExitStatus) -> Option<i32> {
        status.signal()
    }

    pub fn processor_time() -> Duration {
        clock_gettime(ClockId::ProcessCPUTime).try_into().unwrap_or_default()
    }
}

#[cfg(not(unix))]
mod native {
    use std::sync::OnceLock;
    use std::time::Instant;

    use super::*;

    pub fn os_string(bytes: &[u8]) -> OsString {
        String::from_utf8_lossy(bytes).into_owned().into()
    }

    pub fn duplicate<Stream>(_: Stream) -> io::Result<File> {
        Err(Errno::IllegalSeek.into())
    }

    pub fn signal_of(_: ExitStatus) -> Option<i32> {
        None
    }

    /// The time on the wall, as C's `clock` gives on Windows.
    pub fn processor_time() -> Duration {
        static START: OnceLock<Instant> = OnceLock::new();
        START.get_or_init(Instant::now).elapsed()
    }
}
