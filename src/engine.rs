//! The VM's engine, with the compiler added.

use std::ops::{Deref, DerefMut};

use crate::frontend::Compiler;
use crate::{Context, Result};

/// The settings of a new [`Engine`]. It starts as a sandbox without limits.
///
/// ```
/// let builder: lang::Builder = lang::Engine::builder().max_steps(10_000);
/// assert!(builder.build().run("while true do end").is_err());
/// ```
pub type Builder = lang_vm::Builder<Engine>;

/// Compiles and runs scripts. Its methods are those of [`Context`].
///
/// An engine is `Send`, shares nothing with other engines, and frees everything when it is dropped.
/// It stays usable after an error.
///
/// ```
/// let mut engine = lang::Engine::new();
/// engine.set_global("prices", [3, 4, 5])?;
/// let total: i64 = engine.eval("local sum = 0 for _, price in prices do sum += price end return sum")?;
/// assert_eq!(total, 12);
/// # Ok::<(), lang::Error>(())
/// ```
#[derive(Debug)]
pub struct Engine(lang_vm::Engine);

impl Engine {
    /// A sandbox without limits: no files, processes, environment, `os.exit` or `debug`.
    ///
    /// ```
    /// assert_eq!(lang::Engine::new().eval::<i64>("return 1 + 1")?, 2);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn new() -> Engine {
        Engine::builder().build()
    }

    /// Starts an engine with limits, or with more than the sandbox.
    ///
    /// ```
    /// let mut engine = lang::Engine::builder().max_memory(1 << 20).build();
    /// assert!(engine.run("local text = ('x'):rep(1 << 30)").is_err());
    /// ```
    pub fn builder() -> Builder {
        Builder::with_frontend(Some(Compiler::for_engine))
    }

    /// Runs every finalizer and writes out all buffered output, as the end of a program does.
    ///
    /// Dropping an engine does the same, but cannot report a failure. The limits hold here too, and
    /// if the last run ended at one, no more script code runs.
    ///
    /// ```
    /// let mut engine = lang::Engine::new();
    /// engine.run("kept = setmetatable({}, { __gc = function() is_closed = true end })")?;
    /// engine.close()?;
    /// assert!(engine.global::<bool>("is_closed")?);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn close(&mut self) -> Result<()> {
        self.0.close()
    }
}

impl Default for Engine {
    fn default() -> Engine {
        Engine::new()
    }
}

#[doc(hidden)]
impl From<lang_vm::Engine> for Engine {
    fn from(engine: lang_vm::Engine) -> Engine {
        Engine(engine)
    }
}

impl Deref for Engine {
    type Target = Context;

    #[inline]
    fn deref(&self) -> &Context {
        &self.0
    }
}

impl DerefMut for Engine {
    #[inline]
    fn deref_mut(&mut self) -> &mut Context {
        &mut self.0
    }
}
