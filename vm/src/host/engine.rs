//! The owner of a VM.

use std::ops::{Deref, DerefMut};

use super::output::write_failure;
use super::{Builder, Context, Result};
use crate::vm::Vm;

/// A VM that runs bytecode and assembly. The `Engine` of the `lang` crate adds the compiler.
///
/// Its methods are those of [`Context`]. It is `Send`, shares nothing with other engines, and frees
/// everything when it is dropped.
///
/// ```
/// # let bytecode = lang::Engine::new().compile("return 6 * 7")?.to_bytes()?;
/// let mut engine = lang_vm::Engine::new();
/// assert_eq!(engine.eval::<i64>(bytecode)?, 42);
/// # Ok::<(), lang_vm::Error>(())
/// ```
pub struct Engine {
    vm: Box<Vm>,
}

impl Engine {
    /// A sandbox without limits.
    ///
    /// ```
    /// assert!(lang_vm::Engine::new().run("return 'source needs the compiler'").is_err());
    /// ```
    pub fn new() -> Engine {
        Engine::builder().build()
    }

    /// Starts an engine with other settings.
    ///
    /// ```
    /// let engine = lang_vm::Engine::builder().max_memory(1 << 20).build();
    /// assert!(engine.memory_in_use() < 1 << 20);
    /// ```
    pub fn builder() -> Builder {
        Builder::with_frontend(None)
    }

    /// Runs every finalizer and writes out all buffered output, as the end of a program does.
    ///
    /// Dropping an engine does the same, but cannot report a failure. The limits hold here too, and
    /// if the last run ended at one, no more script code runs. A process that is about to exit may
    /// then `std::mem::forget` the engine, and save the time that freeing it takes.
    ///
    /// ```
    /// let mut engine = lang::Engine::builder().max_steps(1000).build();
    /// engine.run("kept = setmetatable({}, { __gc = function() while true do end end })")?;
    /// assert_eq!(engine.close().unwrap_err().kind(), lang::ErrorKind::StepLimit);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn close(&mut self) -> Result<()> {
        let finalized = match self.vm.host.was_cut_short {
            true => Ok(()),
            false => self.protect(|context| Ok(context.vm.close()?)),
        };
        finalized.and(self.vm.streams.flush_all().map_err(write_failure))
    }

    pub(super) fn of(vm: Box<Vm>) -> Engine {
        Engine { vm }
    }
}

impl Default for Engine {
    fn default() -> Engine {
        Engine::new()
    }
}

impl std::fmt::Debug for Engine {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Engine").finish_non_exhaustive()
    }
}

impl Deref for Engine {
    type Target = Context;

    #[inline]
    fn deref(&self) -> &Context {
        Context::of_shared(&self.vm)
    }
}

impl DerefMut for Engine {
    #[inline]
    fn deref_mut(&mut self) -> &mut Context {
        Context::of(&mut self.vm)
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        // Whoever wants to hear of a failure calls `close`.
        self.close().ok();
    }
}
