//! The things that a stream reads and writes, without any buffer.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, SeekFrom, Write};
use std::process::Child;

use crate::platform::{Errno, duplicate};

pub enum Device {
    StandardInput,
    StandardOutput,
    StandardError,
    /// What the host has put in the place of standard output.
    Host(Box<dyn Write + Send>),
    File {
        file: File,
        is_writable: bool,
    },
    /// A process with a pipe to its input or from its output.
    Process(Child),
    Closed,
}

impl Device {
    /// A write has to fail at once, and not when the buffer is full.
    pub fn is_writable(&self) -> bool {
        match self {
            Device::StandardOutput | Device::StandardError | Device::Host(_) => true,
            Device::File { is_writable, .. } => *is_writable,
            Device::Process(child) => child.stdin.is_some(),
            Device::StandardInput | Device::Closed => false,
        }
    }

    pub fn is_terminal(&self) -> bool {
        match self {
            Device::StandardOutput => io::stdout().is_terminal(),
            Device::File { file, .. } => file.is_terminal(),
            _ => false,
        }
    }

    pub fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let outcome = match self {
                Device::StandardInput => io::stdin().read(buffer),
                Device::File { file, .. } => file.read(buffer),
                Device::Process(Child { stdout: Some(pipe), .. }) => pipe.read(buffer),
                _ => Err(Errno::BadDescriptor.into()),
            };
            if !outcome.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::Interrupted) {
                return outcome;
            }
        }
    }

    /// Writes all the way to the system. On failure `bytes` keeps those that were not taken.
    pub fn write(&mut self, bytes: &mut &[u8]) -> io::Result<()> {
        match self {
            Device::StandardOutput => pour(bytes, &mut io::stdout().lock()),
            Device::StandardError => pour(bytes, &mut io::stderr().lock()),
            Device::Host(writer) => pour(bytes, writer),
            Device::File { file, .. } => pour(bytes, file),
            Device::Process(Child { stdin: Some(pipe), .. }) => pour(bytes, pipe),
            _ => Err(Errno::BadDescriptor.into()),
        }
    }

    pub fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        match self {
            Device::StandardInput => duplicate(io::stdin())?.seek(target),
            Device::StandardOutput => duplicate(io::stdout())?.seek(target),
            Device::StandardError => duplicate(io::stderr())?.seek(target),
            Device::File { file, .. } => file.seek(target),
            _ => Err(Errno::IllegalSeek.into()),
        }
    }
}

fn pour(bytes: &mut &[u8], writer: &mut dyn Write) -> io::Result<()> {
    while !bytes.is_empty() {
        match writer.write(bytes) {
            Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
            Ok(count) => *bytes = bytes.get(count..).unwrap_or_default(),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    writer.flush()
}
