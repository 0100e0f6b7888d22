//! Drives a script's coroutine from Rust.

use super::{Context, FromValues, Function, Handle, IntoValues, Result};
use crate::builtins::resume_wrapped;
use crate::heap::Status;

/// A handle to a coroutine: a function that can stop at `coroutine.yield`, and go on later.
///
/// ```
/// # let mut engine = lang::Engine::new();
/// let body = engine.load("for n = 1, 3 do coroutine.yield(n * n) end")?;
/// let squares = engine.create_coroutine(&body)?;
/// let mut sum = 0;
/// while let Some(square) = squares.resume::<Option<i64>>(&mut engine, ())? {
///     sum += square;
/// }
/// assert_eq!(sum, 14);
/// # Ok::<(), lang::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Coroutine(pub(super) Handle);

impl Coroutine {
    /// Runs the coroutine until it yields or returns, and gives those values. The arguments go to
    /// its function the first time, and are the results of `coroutine.yield` afterwards.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let asker: lang::Coroutine =
    ///     engine.eval("return coroutine.create(function() return 'hi ' .. coroutine.yield('name?') end)")?;
    /// assert_eq!(asker.resume::<String>(&mut engine, ())?, "name?");
    /// assert_eq!(asker.resume::<String>(&mut engine, "Ada")?, "hi Ada");
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn resume<R: FromValues>(
        &self,
        context: &mut Context,
        arguments: impl IntoValues,
    ) -> Result<R> {
        context.protect(|context| {
            let thread = context.resolve(&self.0)?;
            let resume = context.vm.new_function(resume_wrapped, &[thread])?;
            context.invoke(resume, arguments)
        })
    }

    /// Whether it has returned or failed, so that it cannot be resumed.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let task: lang::Coroutine = engine.eval("return coroutine.create(function() end)")?;
    /// assert!(!task.is_finished(&engine)?);
    /// task.resume::<()>(&mut engine, ())?;
    /// assert!(task.is_finished(&engine)?);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn is_finished(&self, context: &Context) -> Result<bool> {
        let status = context.resolve(&self.0)?.as_thread().map(|thread| thread.status.get());
        Ok(matches!(status, Some(Status::Finished | Status::Failed)))
    }
}

impl Context {
    /// Makes a coroutine that will call `function`.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let echo = engine.load("return ...")?;
    /// assert_eq!(engine.create_coroutine(&echo)?.resume::<i64>(&mut engine, 7)?, 7);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn create_coroutine(&mut self, function: &Function) -> Result<Coroutine> {
        self.protect(|context| {
            let thread = context.vm.new_coroutine(context.resolve(&function.0)?)?;
            Ok(Coroutine(context.hold(thread)))
        })
    }
}
