//! Sends what scripts print to the host.

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError};

use super::run::describe;
use super::{Context, Error, ErrorKind, Result};
use crate::streams::{Buffering, StreamId};

/// A longer line reaches the host in pieces, so that it is no way round the memory limit.
const LONGEST_LINE: usize = 1 << 20;

impl Context {
    /// Sends the output of `print` and `io.write` to a writer, in place of standard output.
    ///
    /// Output is buffered, and all of it has been written when a run ends. An error or a panic in
    /// the writer is a failed write.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// engine.set_output(std::io::sink());
    /// engine.run("print('unheard')")?;
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn set_output(&mut self, writer: impl Write + Send + 'static) {
        self.vm.streams.redirect_output(Box::new(Contained(writer)));
        self.vm.host.lines = None;
    }

    /// Gives each line of output to a closure as soon as it ends, without its newline. Bytes that
    /// are not UTF-8 become U+FFFD. A line that is unfinished when a run ends is given as it is.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let (sender, lines) = std::sync::mpsc::channel();
    /// engine.on_print(move |line| sender.send(line.to_owned()).unwrap());
    /// engine.run("print('a', 1) print('b')")?;
    /// assert_eq!(lines.try_iter().collect::<Vec<_>>(), ["a\t1", "b"]);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn on_print(&mut self, print: impl FnMut(&str) + Send + 'static) {
        let lines = Lines(Arc::new(Mutex::new(Printer { unfinished: Vec::new(), print })));
        self.set_output(lines.clone());
        // The stream is new, so it has nothing to flush and this cannot fail.
        self.vm.streams.set_buffering(StreamId::OUTPUT, Buffering::Line).ok();
        self.vm.host.lines = Some(lines);
    }

    pub(super) fn flush_output(&mut self) -> Result<()> {
        self.vm.streams.flush_output().map_err(write_failure)?;
        let Some(lines) = &self.vm.host.lines else { return Ok(()) };
        contain(|| lines.add(b"", |unfinished| !unfinished.is_empty())).map_err(write_failure)
    }
}

/// Keeps a writer's panics out of the VM.
struct Contained<W>(W);

fn contain<R>(work: impl FnOnce() -> io::Result<R>) -> io::Result<R> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        Err(io::Error::other(format!("the output's writer panicked: {}", describe(&*payload))))
    })
}

impl<W: Write> Write for Contained<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        contain(|| self.0.write(bytes)).map(|written| written.min(bytes.len()))
    }

    fn flush(&mut self) -> io::Result<()> {
        contain(|| self.0.flush())
    }
}

pub(super) fn write_failure(error: io::Error) -> Error {
    Error::of_kind(ErrorKind::Io, format!("cannot write the output: {error}")).after(&error.into())
}

/// Cuts output into lines. The stream's buffer ends anywhere, so only a run's end flushes this.
#[derive(Clone)]
pub(super) struct Lines(Arc<Mutex<Printer<Print>>>);

type Print = dyn FnMut(&str) + Send;

struct Printer<F: ?Sized> {
    unfinished: Vec<u8>,
    print: F,
}

impl Lines {
    fn add(&self, bytes: &[u8], is_finished: impl FnOnce(&[u8]) -> bool) -> io::Result<()> {
        let printer = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        printer.unfinished.extend_from_slice(bytes);
        if is_finished(&printer.unfinished) {
            (printer.print)(&String::from_utf8_lossy(&std::mem::take(&mut printer.unfinished)));
        }
        Ok(())
    }
}

impl Write for Lines {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match memchr::memchr(b'\n', bytes) {
            Some(end) => self.add(&bytes[..end], |_| true).map(|()| end + 1),
            None => self.add(bytes, |line| line.len() > LONGEST_LINE).map(|()| bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
