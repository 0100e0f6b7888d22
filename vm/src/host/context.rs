//! The host's view of a VM, and its globals.

use super::{Chunk, FromValue, FromValues, IntoValue, IntoValues, Result, Table};
use crate::vm::Vm;

/// All that can be done with an engine. An `Engine` dereferences to it, and a Rust function that a
/// script calls is given it.
///
/// ```
/// # use lang::{Context, Engine, Result};
/// fn greeting(context: &mut Context) -> Result<String> {
///     Ok(format!("hello, {}", context.global::<String>("name")?))
/// }
///
/// let mut engine = Engine::new();
/// engine.register("greeting", |context, ()| greeting(context))?;
/// assert_eq!(engine.eval::<String>("name = 'Ada' return greeting()")?, greeting(&mut engine)?);
/// # Ok::<(), lang::Error>(())
/// ```
#[repr(C)]
pub struct Context {
    pub(super) vm: Vm,
    /// A type without a size cannot be swapped, so no VM is replaced while it runs.
    _unsized: [()],
}

impl Context {
    /// Runs a chunk, and gives what it returns. A string that is an expression, or a list of them,
    /// gives its values.
    ///
    /// ```
    /// let mut engine = lang::Engine::new();
    /// assert_eq!(engine.eval::<i64>("1 + 1")?, 2);
    /// assert_eq!(engine.eval::<i64>("local n = 3 return n * n")?, 9);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn eval<R: FromValues>(&mut self, chunk: impl Into<Chunk>) -> Result<R> {
        self.run_chunk(chunk.into().or_expression())
    }

    /// Runs a chunk, and drops what it returns.
    ///
    /// ```
    /// lang::Engine::new().run("print('hello')")?;
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn run(&mut self, chunk: impl Into<Chunk>) -> Result<()> {
        self.run_chunk(chunk.into())
    }

    fn run_chunk<R: FromValues>(&mut self, chunk: Chunk) -> Result<R> {
        self.protect(|context| {
            let function = context.instantiate(chunk)?;
            context.invoke(function, ())
        })
    }

    /// Calls a global function.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// engine.run("function area(width, height) return width * height end")?;
    /// assert_eq!(engine.call::<f64>("area", (2.5, 4))?, 10.0);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn call<R: FromValues>(&mut self, name: &str, arguments: impl IntoValues) -> Result<R> {
        self.protect(|context| {
            let key = context.write(name)?;
            let function = context.vm.index(context.vm.anchors.globals.into(), key)?;
            if function.is_nil() {
                let message = format_args!("attempt to call a nil value (global '{name}')");
                return Err(context.vm.fault(message).into());
            }
            context.invoke(function, arguments)
        })
    }

    /// Reads a global.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// engine.run("port = 8080")?;
    /// assert_eq!(engine.global::<u16>("port")?, 8080);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn global<T: FromValue>(&mut self, name: &str) -> Result<T> {
        self.globals().get(self, name)
    }

    /// Sets a global.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// engine.set_global("sizes", vec![3, 1, 2])?;
    /// assert_eq!(engine.eval::<i64>("return #sizes")?, 3);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn set_global(&mut self, name: &str, value: impl IntoValue) -> Result<()> {
        self.globals().set(self, name, value)
    }

    /// The table of globals.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let globals = engine.globals().entries::<String, lang::Value>(&mut engine)?;
    /// assert!(globals.iter().any(|(name, _)| name == "print"));
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn globals(&mut self) -> Table {
        Table(self.hold(self.vm.anchors.globals))
    }

    /// What `tostring` makes of a value. Bytes that are not UTF-8 become U+FFFD.
    ///
    /// ```
    /// assert_eq!(lang::Engine::new().to_string([1.0, 2.5])?, "[1.0, 2.5]");
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn to_string(&mut self, value: impl IntoValue) -> Result<String> {
        self.protect(|context| {
            let value = context.write(value)?;
            context.vm.push(value)?;
            let text = context.vm.text_of(value)?;
            Ok(String::from_utf8_lossy(text.bytes()).into_owned())
        })
    }
}
