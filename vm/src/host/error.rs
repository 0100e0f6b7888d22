//! What went wrong, as plain data.

use std::fmt;
use std::sync::Arc;

use lang_bytecode::{SourceInfo, text};

use super::Value;
use crate::debug::Report;
use crate::frontend::Rendering;

/// The result of anything that an engine does.
///
/// ```
/// fn answer() -> lang::Result<i64> {
///     lang::Engine::new().eval("return 6 * 7")
/// }
/// assert_eq!(answer().unwrap(), 42);
/// ```
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The kind of an [`Error`]. No script can catch a limit, an interrupt, an exit or a panic.
///
/// ```
/// # use lang::{Engine, ErrorKind};
/// let mut engine = Engine::builder().max_steps(1000).build();
/// assert_eq!(engine.run("while true do end").unwrap_err().kind(), ErrorKind::StepLimit);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Source text or assembly does not compile.
    Syntax,
    /// A bytecode file is damaged, of a newer format, or given where text is expected.
    Bytecode,
    /// A file cannot be read, or output cannot be written.
    Io,
    /// A script failed, or called `error`.
    Runtime,
    /// A Rust function returned an error of its own.
    Host,
    /// A value does not fit the type that was asked for.
    Conversion,
    /// A handle was given to an engine that did not make it.
    WrongEngine,
    /// A userdata was used while it was being changed, or changed while it was being used.
    Borrowed,
    /// The system has no more memory, or a value would be larger than any can be.
    OutOfMemory,
    /// Live data outgrew the memory limit.
    MemoryLimit,
    /// The run took too many steps.
    StepLimit,
    /// The run took too long.
    TimeLimit,
    /// An [`Interrupter`](super::Interrupter) ended the run.
    Interrupted,
    /// The script ended the program with this status, with `os.exit`. The instruction `halt` gives 0,
    /// and needs no permission.
    Exit(i32),
    /// A Rust function panicked.
    Panic,
}

/// A place in a script. It displays as `name:line`.
///
/// ```
/// # use lang::{Chunk, Engine};
/// let error = Engine::new().run(Chunk::from("\nlocal x = y.z").name("demo")).unwrap_err();
/// let place = error.location().unwrap();
/// assert_eq!((place.chunk.as_str(), place.line, place.column), ("demo", 2, Some(11)));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file's path, or the chunk's name.
    pub chunk: String,
    /// The line, counted from 1.
    pub line: u32,
    /// The character in the line, counted from 1, if the host gave the engine the source text.
    pub column: Option<u32>,
}

impl Location {
    /// The place of a byte in a text.
    pub(super) fn in_text(chunk_name: &[u8], text: &[u8], offset: u32) -> Location {
        let before = &text[..text.len().min(offset as usize)];
        let before = String::from_utf8_lossy(before).replace("\r\n", "\n");
        let lines = || before.rsplit(['\n', '\r']);
        let column = lines().next().map(|line| line.chars().count() as u32 + 1);
        Location { chunk: shown_name(chunk_name), line: lines().count() as u32, column }
    }
}

fn shown_name(chunk_name: &[u8]) -> String {
    match chunk_name {
        [b'@', path @ ..] => text::excerpt(path),
        _ => String::from_utf8_lossy(&SourceInfo::new(chunk_name, b"").short_name()).into(),
    }
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}", self.chunk, self.line)
    }
}

/// Any failure. It displays as its [message](Error::message), and `{:?}` [renders](Error::render) it.
///
/// ```
/// # use lang::{Engine, ErrorKind};
/// let error = Engine::new().run("error('no such user')").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Runtime);
/// assert_eq!(error.to_string(), "script:1: no such user");
/// ```
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    /// The keys that lead to a value that does not fit, which the message starts with.
    path: Option<String>,
    location: Option<Location>,
    traceback: Vec<String>,
    /// It may be a very long string, so clones share it.
    value: Option<Arc<Value>>,
    cause: Option<Arc<dyn std::error::Error + Send + Sync>>,
    rendering: Option<Rendering>,
}

impl Error {
    /// An error for a Rust function to return, from a message or from any other error.
    ///
    /// ```
    /// # use lang::{Engine, Error};
    /// let mut engine = Engine::new();
    /// engine.register("parse", |_, text: String| text.parse::<i64>().map_err(Error::new))?;
    /// let caught: String = engine.eval("return select(2, pcall(parse, 'x'))")?;
    /// assert_eq!(caught, "invalid digit found in string");
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn new(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Error {
        Error::caused_by(ErrorKind::Host, cause.into())
    }

    /// What kind of failure it is.
    ///
    /// ```
    /// let error = lang::Engine::new().run("if then").unwrap_err();
    /// assert_eq!(error.kind(), lang::ErrorKind::Syntax);
    /// ```
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What went wrong, in the words that `pcall` would have caught. Of more than 16 KiB that a
    /// script has raised, it has only the two ends, and [`value`](Error::value) has all.
    ///
    /// ```
    /// let error = lang::Engine::new().run("return #5").unwrap_err();
    /// assert_eq!(error.message(), "script:1: attempt to get length of a number value");
    /// ```
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where it went wrong, if that is in a script that has not been stripped.
    ///
    /// ```
    /// let error = lang::Engine::new().run("local a = 1\nlocal b = a()").unwrap_err();
    /// assert_eq!(error.location().unwrap().to_string(), "script:2");
    /// ```
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// The calls that were under way, innermost first, through Rust functions and coroutines.
    /// Recursion is folded. The lines are for people, and their wording may change.
    ///
    /// ```
    /// let error = lang::Engine::new().run("local function f() error('x') end\nf()").unwrap_err();
    /// assert_eq!(error.traceback(), ["in function 'f', called at script:2", "in the main chunk"]);
    /// ```
    pub fn traceback(&self) -> &[String] {
        &self.0.traceback
    }

    /// The value that the script raised.
    ///
    /// ```
    /// let error = lang::Engine::new().run("error(404)").unwrap_err();
    /// assert_eq!(error.value(), Some(&lang::Value::Integer(404)));
    /// ```
    pub fn value(&self) -> Option<&Value> {
        self.0.value.as_deref()
    }

    /// The error that was given to [`Error::new`], even if it has passed through scripts since.
    ///
    /// ```
    /// # use lang::{Engine, Error};
    /// # let mut engine = Engine::new();
    /// engine.register("parse", |_, text: String| text.parse::<i64>().map_err(Error::new))?;
    /// let error = engine.run("parse('x')").unwrap_err();
    /// assert!(error.downcast_ref::<std::num::ParseIntError>().is_some());
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn downcast_ref<E: std::error::Error + 'static>(&self) -> Option<&E> {
        self.0.cause.as_ref()?.downcast_ref()
    }

    /// The full report, as the `lang` command shows it: the source line, hints and the traceback.
    ///
    /// ```
    /// let error = lang::Engine::new().run("local user = {}\nprint(user.address.city)").unwrap_err();
    /// assert!(error.render().contains("^^^^^^^^^^^^ this is nil"));
    /// ```
    pub fn render(&self) -> String {
        self.rendered(false)
    }

    /// The same with a terminal's colours.
    ///
    /// ```
    /// let error = lang::Engine::new().run("x = = 1").unwrap_err();
    /// assert!(error.render_colored().contains('\x1b'));
    /// ```
    pub fn render_colored(&self) -> String {
        self.rendered(true)
    }

    fn rendered(&self, has_color: bool) -> String {
        if let Some(rendering) = &self.0.rendering {
            return rendering(has_color);
        }
        let calls = self.0.traceback.iter().map(|call| format!("  = {call}\n"));
        format!("error: {}\n{}", self.0.message, calls.collect::<String>())
    }

    pub(super) fn of_kind(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error(Box::new(Details {
            kind,
            message: message.into(),
            path: None,
            location: None,
            traceback: Vec::new(),
            value: None,
            cause: None,
            rendering: None,
        }))
    }

    /// Why a value does not fit its Rust type. The path to it grows as the error travels outwards.
    pub(super) fn unfit(reason: impl Into<String>) -> Error {
        let mut error = Error::of_kind(ErrorKind::Conversion, reason);
        error.0.path = Some(String::new());
        error
    }

    /// Notes that the value that does not fit is behind `step`, such as `.name` or `[3]`.
    pub(super) fn behind(mut self, step: impl FnOnce() -> String) -> Error {
        let Details { path: Some(path), message, .. } = &mut *self.0 else { return self };
        let (shown, separator) = match path.is_empty() {
            true => (0, ": "),
            false => (path.trim_start_matches('.').len(), ""),
        };
        path.insert_str(0, &step());
        message.replace_range(..shown, &[path.trim_start_matches('.'), separator].concat());
        self
    }

    fn caused_by(kind: ErrorKind, cause: Box<dyn std::error::Error + Send + Sync>) -> Error {
        let mut error = Error::of_kind(kind, cause.to_string());
        error.0.cause = Some(cause.into());
        error
    }

    /// `text` is the source that the report's place is in.
    pub(super) fn of_report(kind: ErrorKind, report: &Report, text: Option<&Arc<[u8]>>) -> Error {
        let mut error = Error::of_kind(kind, &report.message);
        error.0.traceback = report.chain.iter().map(ToString::to_string).collect();
        error.0.location = report.place.as_ref().map(|place| {
            let name = &place.source.name;
            let exact = text.map(|text| Location::in_text(name, text, place.span.start));
            exact.unwrap_or(Location { chunk: shown_name(name), line: place.line, column: None })
        });
        error
    }

    pub(super) fn at(mut self, location: Location) -> Error {
        self.0.location = Some(location);
        self
    }

    pub(super) fn raising(mut self, value: Value) -> Error {
        self.0.value = Some(value.into());
        self
    }

    /// Takes over the cause of the error that this one stands for.
    pub(super) fn after(mut self, earlier: &Error) -> Error {
        self.0.cause.clone_from(&earlier.0.cause);
        self
    }

    pub(super) fn explained_by(mut self, rendering: Rendering) -> Error {
        self.0.rendering = Some(rendering);
        self
    }

    /// The kind that it has in a script which it is returned to. A stop is another engine's.
    pub(super) fn kind_in_caller(&self) -> ErrorKind {
        use ErrorKind::{Exit, Host, Interrupted, MemoryLimit, Panic, StepLimit, TimeLimit};
        match self.0.kind {
            MemoryLimit | StepLimit | TimeLimit | Interrupted | Exit(_) | Panic => Host,
            kind => kind,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0.message)
    }
}

/// This is what `unwrap` shows, and a `main` that returns the error.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:?}\n{}", self.0.kind, self.render().trim_end())
    }
}

impl std::error::Error for Error {
    /// The message already has the words of the direct cause.
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.cause.as_ref()?.source()
    }
}

/// As [`Error::new`].
impl From<&str> for Error {
    fn from(message: &str) -> Error {
        Error::new(message)
    }
}

/// As [`Error::new`].
impl From<String> for Error {
    fn from(message: String) -> Error {
        Error::new(message)
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Error {
        Error::caused_by(ErrorKind::Io, error.into())
    }
}
