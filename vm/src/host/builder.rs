//! Chooses what a new engine may use.

use std::marker::PhantomData;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::Engine;
use super::limits::Allowance;
use crate::builtins::{self, Access, Settings};
use crate::frontend::Frontend;
use crate::vm::Vm;

/// A way out of the sandbox, for [`Builder::allow`].
///
/// ```
/// # use lang::{Engine, Permission};
/// let mut engine = Engine::builder().allow(Permission::Environment).build();
/// assert!(engine.eval::<bool>("return os.getenv ~= nil and os.execute == nil")?);
/// # Ok::<(), lang::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Permission {
    /// Reading, writing and removing any file: `io.open`, `dofile`, `os.remove` and their like.
    Files,
    /// Standard input and standard error. Standard output needs no permission.
    Console,
    /// `os.execute` and `io.popen`.
    Processes,
    /// `os.getenv`.
    Environment,
    /// `os.exit`. It ends the run, and not the host's process.
    Exit,
    /// The `debug` library, which sees and changes any script's private variables.
    Debug,
    /// `require` of files along `package.path`.
    DiskModules,
}

/// The settings of a new engine. It starts as a sandbox without limits.
///
/// ```
/// # use std::time::Duration;
/// let mut engine = lang::Engine::builder()
///     .max_memory(16 << 20)
///     .timeout(Duration::from_secs(60))
///     .build();
/// assert_eq!(engine.eval::<i64>("return 1 + 1")?, 2);
/// # Ok::<(), lang::Error>(())
/// ```
#[must_use]
pub struct Builder<E = Engine> {
    frontend: Option<FrontendMaker>,
    settings: Settings,
    max_memory: Option<usize>,
    allowance: Allowance,
    has_stress: bool,
    product: PhantomData<fn() -> E>,
}

type FrontendMaker = fn(&FrontendSettings) -> Arc<dyn Frontend>;

/// What a frontend needs to know about its engine.
pub struct FrontendSettings {
    /// Whether it may read source files in order to show them.
    pub may_read_files: bool,
}

impl<E: From<Engine>> Builder<E> {
    /// How the `lang` crate adds its compiler. This is no part of the stable interface.
    #[doc(hidden)]
    pub fn with_frontend(frontend: Option<FrontendMaker>) -> Self {
        Builder {
            frontend,
            settings: Settings::default(),
            max_memory: None,
            allowance: Allowance::default(),
            has_stress: false,
            product: PhantomData,
        }
    }

    /// Limits the bytes of live data. Garbage does not count, and the libraries do.
    ///
    /// ```
    /// let mut engine = lang::Engine::builder().max_memory(1 << 20).build();
    /// let error = engine.run("local all = [] while true do all:push({}) end").unwrap_err();
    /// assert_eq!(error.kind(), lang::ErrorKind::MemoryLimit);
    /// ```
    pub fn max_memory(self, bytes: usize) -> Self {
        Builder { max_memory: Some(bytes), ..self }
    }

    /// Limits the steps of each run: its calls, the turns of its loops, and the work of built-ins.
    /// A run is one call from the host, with all that it calls in turn.
    ///
    /// ```
    /// let mut engine = lang::Engine::builder().max_steps(1000).build();
    /// assert!(engine.run("for i = 1, 900 do end").is_ok());
    /// assert!(engine.run("for i = 1, 1100 do end").is_err());
    /// ```
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.allowance.steps = Some(steps);
        self
    }

    /// Limits the time of each run.
    ///
    /// ```
    /// let mut engine = lang::Engine::builder().timeout(std::time::Duration::from_millis(5)).build();
    /// assert_eq!(engine.run("while true do end").unwrap_err().kind(), lang::ErrorKind::TimeLimit);
    /// ```
    pub fn timeout(mut self, time: Duration) -> Self {
        self.allowance.time = Some(time);
        self
    }

    /// Opens one way out of the sandbox.
    ///
    /// ```
    /// # use lang::{Engine, ErrorKind, Permission};
    /// let mut engine = Engine::builder().allow(Permission::Exit).build();
    /// assert_eq!(engine.run("os.exit(3)").unwrap_err().kind(), ErrorKind::Exit(3));
    /// ```
    pub fn allow(mut self, permission: Permission) -> Self {
        let access = &mut self.settings.access;
        *match permission {
            Permission::Files => &mut access.files,
            Permission::Console => &mut access.console,
            Permission::Processes => &mut access.processes,
            Permission::Environment => &mut access.environment,
            Permission::Exit => &mut access.exit,
            Permission::Debug => &mut access.debug,
            Permission::DiskModules => &mut access.disk_modules,
        } = true;
        self
    }

    /// Gives every [`Permission`], as the `lang` command does.
    ///
    /// ```
    /// let mut engine = lang::Engine::builder().all_libraries().build();
    /// assert!(engine.eval::<bool>("return io.open ~= nil and debug ~= nil")?);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn all_libraries(mut self) -> Self {
        self.settings.access = Access::ALL;
        self
    }

    /// Sets the folder where `require` looks first, if [`Permission::DiskModules`] lets it look.
    ///
    /// ```
    /// let mut engine = lang::Engine::builder().all_libraries().script_folder("plugins").build();
    /// assert!(engine.eval::<String>("return package.path")?.starts_with("plugins"));
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn script_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.settings.script_folder = Some(folder.into());
        self
    }

    /// Makes the collector run at every chance, to test the VM.
    #[doc(hidden)]
    pub fn collector_stress(self, has_stress: bool) -> Self {
        Builder { has_stress, ..self }
    }

    /// Makes the engine.
    ///
    /// # Panics
    /// If the system cannot give the few kilobytes that an empty engine takes.
    ///
    /// ```
    /// let mut engine = lang::Engine::builder().build();
    /// assert!(engine.eval::<bool>("return io.open == nil")?);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn build(self) -> E {
        const FAILURE: &str = "there is not enough memory for an engine";
        let access = self.settings.access;
        let settings = FrontendSettings { may_read_files: access.files || access.disk_modules };
        let frontend = self.frontend.map(|make| make(&settings));
        let mut vm = Vm::new(frontend, self.has_stress).expect(FAILURE);
        builtins::open(&mut vm, &self.settings).expect(FAILURE);
        vm.host.allowance = self.allowance;
        let mut engine = Engine::of(vm);
        engine.set_max_memory(self.max_memory);
        engine.into()
    }
}
