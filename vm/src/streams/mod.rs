//! The open files of one VM, its standard streams among them.
//!
//! They are kept together, and not in the objects that scripts hold, for two reasons. All can be
//! flushed on any way out, even one that runs no finalizer. And standard output can be flushed before
//! any other stream touches its device, so that a large buffer never changes the order of what a
//! person or another process sees.

mod device;
mod stream;

use std::io::{self, SeekFrom, Write};
use std::ops::{Index, IndexMut};
use std::process::ExitStatus;

pub use device::Device;
pub use stream::{BUFFER_SIZE, Buffering, Stream};

/// One of a VM's streams. The number of a closed one is used again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct StreamId(usize);

impl StreamId {
    pub const INPUT: StreamId = StreamId(0);
    pub const OUTPUT: StreamId = StreamId(1);
    pub const ERROR: StreamId = StreamId(2);

    pub fn is_standard(self) -> bool {
        self.0 <= StreamId::ERROR.0
    }
}

pub struct Streams {
    all: Vec<Stream>,
    vacant: Vec<StreamId>,
}

impl Default for Streams {
    fn default() -> Streams {
        let standard = [Device::StandardInput, Device::StandardOutput, Device::StandardError];
        Streams { all: standard.map(Stream::new).into(), vacant: Vec::new() }
    }
}

impl Streams {
    pub fn open(&mut self, device: Device) -> StreamId {
        let id = self.vacant.pop().unwrap_or_else(|| {
            self.all.push(Stream::new(Device::Closed));
            StreamId(self.all.len() - 1)
        });
        self[id] = Stream::new(device);
        id
    }

    /// Closes a stream that is not standard. For a process, it waits and says how that ended.
    pub fn close(&mut self, id: StreamId) -> io::Result<Option<ExitStatus>> {
        let flushed = self.flush(id);
        self.vacant.push(id);
        match std::mem::replace(&mut self[id], Stream::new(Device::Closed)).device {
            Device::Process(mut child) => {
                // A process that still writes must not wait for a reader.
                drop(child.stdout.take());
                child.wait().map(Some)
            }
            _ => flushed.map(|()| None),
        }
    }

    /// A stream that is about to touch its device.
    fn in_order(&mut self, id: StreamId) -> &mut Stream {
        if id != StreamId::OUTPUT {
            self[StreamId::OUTPUT].flush_quietly();
        }
        &mut self[id]
    }

    /// Lets the host's own output come after what scripts have printed.
    #[inline]
    pub fn yield_output(&mut self) {
        if self.has_output() {
            self[StreamId::OUTPUT].flush_quietly();
        }
    }

    /// Whether standard output has bytes to flush.
    #[inline]
    pub fn has_output(&self) -> bool {
        self[StreamId::OUTPUT].has_output()
    }

    /// The next bytes of a stream, which are none only at its end. They stay until consumed.
    #[inline]
    pub fn peek(&mut self, id: StreamId) -> io::Result<&[u8]> {
        if self[id].unread().is_empty() {
            self.in_order(id).refill()?;
        }
        Ok(self[id].unread())
    }

    #[inline]
    pub fn write(&mut self, id: StreamId, bytes: &[u8]) -> io::Result<()> {
        if self[id].try_buffer(bytes) { Ok(()) } else { self.in_order(id).write(bytes) }
    }

    pub fn flush(&mut self, id: StreamId) -> io::Result<()> {
        self.in_order(id).flush()
    }

    pub fn seek(&mut self, id: StreamId, target: SeekFrom) -> io::Result<u64> {
        self.in_order(id).seek(target)
    }

    pub fn set_buffering(&mut self, id: StreamId, buffering: Buffering) -> io::Result<()> {
        self.in_order(id).set_buffering(buffering)
    }

    /// Writes to standard error. There is nowhere to report that this has failed.
    pub fn write_error(&mut self, bytes: &[u8]) {
        self.write(StreamId::ERROR, bytes).ok();
    }

    /// Sends standard output to the host from now on.
    pub fn redirect_output(&mut self, writer: Box<dyn Write + Send>) {
        self[StreamId::OUTPUT].flush_quietly();
        self[StreamId::OUTPUT] = Stream::new(Device::Host(writer));
    }

    /// Whether standard output goes to the host.
    #[inline]
    pub fn is_redirected(&self) -> bool {
        matches!(self[StreamId::OUTPUT].device, Device::Host(_))
    }

    /// Flushes standard output. It is no failure that its reader has left.
    pub fn flush_output(&mut self) -> io::Result<()> {
        forgive_closed_pipe(self.flush(StreamId::OUTPUT))
    }

    /// Flushes every stream, and gives the first failure other than a closed pipe.
    pub fn flush_all(&mut self) -> io::Result<()> {
        let mut outcome = Ok(());
        for stream in &mut self.all {
            outcome = outcome.and(forgive_closed_pipe(stream.flush()));
        }
        outcome
    }

    /// Lets another process see all that has been written.
    pub fn flush_all_quietly(&mut self) {
        self.all.iter_mut().for_each(Stream::flush_quietly);
    }
}

fn forgive_closed_pipe(outcome: io::Result<()>) -> io::Result<()> {
    outcome.or_else(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Ok(()),
        _ => Err(error),
    })
}

impl Drop for Streams {
    fn drop(&mut self) {
        self.flush_all_quietly();
    }
}

impl Index<StreamId> for Streams {
    type Output = Stream;

    #[inline]
    fn index(&self, id: StreamId) -> &Stream {
        &self.all[id.0]
    }
}

impl IndexMut<StreamId> for Streams {
    #[inline]
    fn index_mut(&mut self, id: StreamId) -> &mut Stream {
        &mut self.all[id.0]
    }
}
