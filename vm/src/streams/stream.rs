//! One device with buffers for both directions, as a C `FILE` has.

use std::io::{self, SeekFrom};
use std::ops::Range;

use super::Device;
use crate::platform::Errno;

/// The size of a buffer. Each is made when it is first needed.
pub const BUFFER_SIZE: usize = 16 * 1024;

/// When written bytes go on to the device, besides when the buffer is full.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Buffering {
    Off,
    Line,
    Full,
}

pub struct Stream {
    pub(super) device: Device,
    input: Vec<u8>,
    /// The part of `input` that has not been consumed.
    unread: Range<usize>,
    output: Vec<u8>,
    /// The length that `output` may reach with no other check. It is 0 unless the stream is fully
    /// buffered and was last used for writing.
    output_limit: usize,
    /// The first write decides this, unless a script has.
    buffering: Option<Buffering>,
}

impl Stream {
    pub(super) fn new(device: Device) -> Stream {
        let buffering = matches!(device, Device::StandardError).then_some(Buffering::Off);
        let (input, output) = (Vec::new(), Vec::new());
        Stream { device, input, unread: 0..0, output, output_limit: 0, buffering }
    }

    /// The bytes that have been read ahead.
    #[inline]
    pub fn unread(&self) -> &[u8] {
        &self.input[self.unread.clone()]
    }

    #[inline]
    pub(super) fn has_output(&self) -> bool {
        !self.output.is_empty()
    }

    /// Passes over some of the bytes that have been read ahead.
    #[inline]
    pub fn consume(&mut self, count: usize) {
        self.unread.start += count;
    }

    /// Reads ahead, once everything has been consumed. At the end there are no new bytes.
    pub(super) fn refill(&mut self) -> io::Result<()> {
        self.flush()?;
        self.output_limit = 0;
        self.input.resize(BUFFER_SIZE, 0);
        self.unread = 0..self.device.read(&mut self.input)?;
        Ok(())
    }

    /// Adds bytes to the buffer, if that is all there is to writing them.
    #[inline]
    pub(super) fn try_buffer(&mut self, bytes: &[u8]) -> bool {
        let fits = self.output.len() + bytes.len() < self.output_limit;
        if fits {
            self.output.extend_from_slice(bytes);
        }
        fits
    }

    pub(super) fn write(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        if !self.device.is_writable() {
            return Err(Errno::BadDescriptor.into());
        }
        if !self.unread.is_empty() {
            // A terminal or a pipe cannot take back what was read ahead, and need not.
            self.seek(SeekFrom::Current(0)).ok();
        }
        let buffering = *self.buffering.get_or_insert_with(|| {
            if self.device.is_terminal() { Buffering::Line } else { Buffering::Full }
        });
        if buffering == Buffering::Full {
            self.output_limit = BUFFER_SIZE;
        }
        if self.output.len() + bytes.len() >= BUFFER_SIZE {
            self.flush()?;
        }
        if buffering == Buffering::Off || bytes.len() >= BUFFER_SIZE {
            return self.device.write(&mut bytes);
        }
        self.output.extend_from_slice(bytes);
        if buffering == Buffering::Line && bytes.contains(&b'\n') { self.flush() } else { Ok(()) }
    }

    /// Empties the buffer. What cannot be written is lost, so a failure is reported once.
    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.try_flush().inspect_err(|_| self.output.clear())
    }

    /// Empties the buffer where nobody could be told of a failure. What cannot be written stays,
    /// so the next [`Stream::flush`] meets the failure again.
    pub(super) fn flush_quietly(&mut self) {
        self.try_flush().ok();
    }

    fn try_flush(&mut self) -> io::Result<()> {
        if self.output.is_empty() {
            return Ok(());
        }
        // The buffer is out of the stream meanwhile, so a host's writer that panics sees it once.
        let mut output = std::mem::take(&mut self.output);
        let mut rest = output.as_slice();
        let outcome = self.device.write(&mut rest);
        output.drain(..output.len() - rest.len());
        self.output = output;
        outcome
    }

    pub(super) fn set_buffering(&mut self, buffering: Buffering) -> io::Result<()> {
        (self.buffering, self.output_limit) = (Some(buffering), 0);
        self.flush()
    }

    pub(super) fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.flush()?;
        let position = self.device.seek(match target {
            SeekFrom::Current(offset) => {
                SeekFrom::Current(offset.saturating_sub(self.unread.len() as i64))
            }
            absolute => absolute,
        })?;
        self.unread = 0..0;
        Ok(position)
    }
}
