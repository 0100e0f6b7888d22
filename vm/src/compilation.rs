//! Compiles, assembles and verifies code within the limits.
//!
//! None of the three can be stopped midway. So their memory is estimated before they start, and
//! under a deadline a long input goes to a thread of its own, which the VM can stop waiting for.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use lang_bytecode::asm::{self, AssemblyError};
use lang_bytecode::file::{self, ReadError};
use lang_bytecode::{Dialect, Verified, verify};

use crate::error::{Error, Result, Stop};
use crate::frontend::CompileError;
use crate::vm::Vm;

/// An input of up to this many bytes takes only moments.
const SHORT_INPUT: usize = 64 * 1024;
/// The working memory that is allowed under even the smallest limit.
const FREE_WORKING_BYTES: usize = 32 << 20;
/// Roughly the working memory for each byte of input, and for each token of a text.
const BYTES_PER_BYTE: usize = 4;
const BYTES_PER_TOKEN: usize = 64;
/// The bytes of input that count as one step, when a script asks for the work.
const BYTES_PER_STEP: usize = 4;
const STEPS_TO_START: usize = 50;
const POLL: Duration = Duration::from_millis(5);

/// A thread that the VM has stopped waiting for. The channel closes when it ends.
#[derive(Default)]
struct Abandoned(Option<Receiver<()>>);

/// Words and marks are counted without a lexer, so those in strings and comments count too.
fn working_bytes(code: &[u8]) -> usize {
    let starts_token = |pair: &&[u8]| {
        pair[1].is_ascii_punctuation()
            || (pair[1].is_ascii_alphanumeric() && !pair[0].is_ascii_alphanumeric())
    };
    let tokens =
        if file::is_bytecode(code) { 0 } else { code.windows(2).filter(starts_token).count() };
    tokens.saturating_mul(BYTES_PER_TOKEN).saturating_add(code.len().saturating_mul(BYTES_PER_BYTE))
}

impl Vm {
    /// Compiles and verifies source text.
    pub fn compile(
        &mut self,
        source: &[u8],
        chunk_name: &[u8],
        dialect: Dialect,
    ) -> Result<Result<Verified, CompileError>> {
        let plain = |message: String| CompileError { message, span: None, detail: Box::new(()) };
        let Some(frontend) = self.frontend.clone() else {
            return Ok(Err(plain("this engine has no compiler, and loads only bytecode".into())));
        };
        self.oversee(source, chunk_name, move |source, name| {
            verify(frontend.compile(source, name, dialect)?)
                .map_err(|error| plain(error.to_string()))
        })
    }

    /// The same for a list of expressions. It gives nothing if the text is none.
    pub fn compile_expression(
        &mut self,
        source: &[u8],
        chunk_name: &[u8],
        dialect: Dialect,
    ) -> Result<Option<Verified>> {
        let Some(frontend) = self.frontend.clone() else { return Ok(None) };
        self.oversee(source, chunk_name, move |source, name| {
            verify(frontend.compile_expression(source, name, dialect)?).ok()
        })
    }

    pub fn assemble(
        &mut self,
        text: &[u8],
        chunk_name: &[u8],
    ) -> Result<Result<Verified, AssemblyError>> {
        self.oversee(text, chunk_name, asm::assemble)
    }

    pub fn read_bytecode(&mut self, bytes: &[u8]) -> Result<Result<Verified, ReadError>> {
        self.oversee(bytes, b"", |bytes, _| file::read(bytes))
    }

    /// Does `work` on some code and its name.
    fn oversee<R: Send + 'static>(
        &mut self,
        code: &[u8],
        name: &[u8],
        work: impl FnOnce(&[u8], &[u8]) -> R + Clone + Send + 'static,
    ) -> Result<R> {
        if self.nesting > 0 {
            self.charge(STEPS_TO_START + code.len() / BYTES_PER_STEP)?;
            self.charge_bytes(name.len())?;
        }
        if code.len() <= SHORT_INPUT {
            return Ok(work(code, name));
        }
        let room = self.heap.limit().max(FREE_WORKING_BYTES);
        if room < usize::MAX && working_bytes(code) > room {
            return Err(Error::Stop(Stop::Memory));
        }
        if !self.limits.is_timed() {
            return Ok(work(code, name));
        }
        // One at a time, so that stopped runs cannot pile threads up.
        if let Some(earlier) = self.state::<Abandoned>().0.take() {
            self.wait_for(earlier)?;
        }
        let ((running, ended), inputs, task) =
            (channel(), (code.to_vec(), name.to_vec()), work.clone());
        let thread = std::thread::Builder::new().name("lang compiler".into()).spawn(move || {
            let _running = running;
            task(&inputs.0, &inputs.1)
        });
        // Where there are no threads, late is better than never.
        let Ok(thread) = thread else { return Ok(work(code, name)) };
        self.wait_for(ended)?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    }

    fn wait_for(&mut self, ended: Receiver<()>) -> Result<()> {
        while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
            if let Err(stop) = self.check_limits() {
                self.state::<Abandoned>().0 = Some(ended);
                return Err(stop);
            }
        }
        Ok(())
    }
}
