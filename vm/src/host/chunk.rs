//! Code on its way into an engine: text, a file, or a program that is already compiled.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use lang_bytecode::{Dialect, SourceInfo, Verified, file, text};

use super::failure::Outcome;
use super::{Context, Error, ErrorKind, Function, IntoValue, Location, Result, Table};
use crate::builtins;
use crate::frontend::Subject;
use crate::value::Value;

/// What a text is written in. Bytecode needs no name: it is known by its first byte.
///
/// ```
/// # use lang::{Chunk, Engine, Language};
/// let assembly = Chunk::from("pushi 6\npushi 7\nmul\nret").language(Language::Assembly);
/// assert_eq!(Engine::new().eval::<i64>(assembly)?, 42);
/// # Ok::<(), lang::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// Lua 5.4 with arrays, direct loops, `!=`, `continue` and compound assignment.
    Lang,
    /// Lua 5.4 exactly.
    Lua,
    /// The VM's assembly.
    Assembly,
}

/// Code to run. Strings, bytes, paths and a [`Script`] all convert to one.
///
/// ```
/// # use lang::{Chunk, Engine};
/// let chunk = Chunk::from("return [[long string]]").name("greeting.lua");
/// assert_eq!(Engine::new().eval::<String>(chunk)?, "long string");
/// # Ok::<(), lang::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Chunk {
    code: Code,
    name: Option<String>,
    language: Option<Language>,
    environment: Option<Table>,
    may_be_expression: bool,
}

#[derive(Clone, Debug)]
enum Code {
    Bytes(Vec<u8>),
    File(PathBuf),
    Compiled(Script),
}

impl Chunk {
    /// A file of source, assembly or bytecode. The host may load one even into a sandbox.
    ///
    /// ```
    /// # use lang::{Chunk, Engine, ErrorKind};
    /// let error = Engine::new().run(Chunk::file("no/such/file.lua")).unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::Io);
    /// ```
    pub fn file(path: impl Into<PathBuf>) -> Chunk {
        Chunk::of(Code::File(path.into()))
    }

    /// Sets what messages call it, in place of the file's path or "script". Bytecode and a
    /// [`Script`] keep the name that they were compiled under.
    ///
    /// ```
    /// let error = lang::Engine::new().run(lang::Chunk::from("error('no')").name("rule 7")).unwrap_err();
    /// assert_eq!(error.message(), "rule 7:1: no");
    /// ```
    pub fn name(self, name: impl Into<String>) -> Chunk {
        Chunk { name: Some(name.into()), ..self }
    }

    /// Says that it is text in this language, so that bytecode is refused. Otherwise a path or name
    /// that ends in `.lua` means Lua, `.lasm` means assembly, and any other means lang. A [`Script`]
    /// is not affected.
    ///
    /// ```
    /// # use lang::{Chunk, Engine, Language};
    /// assert!(Engine::new().run(Chunk::from("x += 1").language(Language::Lua)).is_err());
    /// ```
    pub fn language(self, language: Language) -> Chunk {
        Chunk { language: Some(language), ..self }
    }

    /// Gives it a table of its own in place of the globals. A table belongs to one engine, so
    /// [`Context::compile`] and [`Context::add_module`] refuse such a chunk.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let settings = engine.create_table()?;
    /// engine.run(lang::Chunk::from("width = 80").environment(&settings))?;
    /// assert_eq!(settings.get::<i64>(&mut engine, "width")?, 80);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn environment(self, environment: &Table) -> Chunk {
        Chunk { environment: Some(environment.clone()), ..self }
    }

    /// Lets it be a list of expressions, unless it is a file.
    pub(super) fn or_expression(self) -> Chunk {
        Chunk { may_be_expression: matches!(self.code, Code::Bytes(_)), ..self }
    }

    fn of(code: Code) -> Chunk {
        Chunk { code, name: None, language: None, environment: None, may_be_expression: false }
    }
}

macro_rules! chunks_from {
    ($($($type:ty),* => |$value:ident| $code:expr;)*) => {$($(
        impl From<$type> for Chunk {
            fn from($value: $type) -> Chunk {
                Chunk::of($code)
            }
        }
    )*)*};
}

chunks_from! {
    &str, String, &[u8] => |bytes| Code::Bytes(bytes.into());
    &String, &Vec<u8> => |bytes| Code::Bytes(bytes[..].into());
    Vec<u8> => |bytes| Code::Bytes(bytes);
    &Path, &PathBuf => |path| Code::File(path.into());
    PathBuf => |path| Code::File(path);
    Script => |script| Code::Compiled(script);
    &Script => |script| Code::Compiled(script.clone());
}

impl<const N: usize> From<&[u8; N]> for Chunk {
    fn from(bytes: &[u8; N]) -> Chunk {
        bytes.as_slice().into()
    }
}

/// A compiled and verified program. It belongs to no engine, and is cheap to clone.
///
/// ```
/// let script = lang::Engine::new().compile("return 6 * 7")?;
/// let elsewhere = std::thread::spawn(move || lang::Engine::new().eval::<i64>(&script));
/// assert_eq!(elsewhere.join().unwrap()?, 42);
/// # Ok::<(), lang::Error>(())
/// ```
#[derive(Clone)]
pub struct Script {
    program: Arc<Verified>,
    text: Option<Arc<[u8]>>,
}

impl Script {
    /// The contents of a `.lbc` file.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let file = engine.compile("return 'saved'")?.to_bytes()?;
    /// assert_eq!(engine.eval::<String>(file)?, "saved");
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        file::write(self.program.program())
            .map_err(|error| Error::of_kind(ErrorKind::Bytecode, error.to_string()))
    }

    /// For the commands, which compile in their own ways. This is no part of the stable interface.
    #[doc(hidden)]
    pub fn from_parts(program: Verified, text: Option<Arc<[u8]>>) -> Script {
        Script { program: Arc::new(program), text }
    }
}

impl std::fmt::Debug for Script {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Script").finish_non_exhaustive()
    }
}

/// The source text that the host has given, for showing in errors.
#[derive(Default)]
pub(super) struct Texts {
    /// Each is kept for as long as its program lives.
    loaded: Vec<(Weak<Verified>, Arc<[u8]>)>,
    modules: foldhash::HashMap<String, Arc<[u8]>>,
}

impl Texts {
    fn keep(&mut self, script: &Script) {
        let (loaded, Some(text)) = (&mut self.loaded, &script.text) else { return };
        if loaded.len() == loaded.capacity() {
            loaded.retain(|(program, _)| program.strong_count() > 0);
            loaded.sort_unstable_by_key(|(program, _)| program.as_ptr());
            loaded.dedup_by_key(|(program, _)| program.as_ptr());
            loaded.reserve(loaded.len());
        }
        loaded.push((Arc::downgrade(&script.program), text.clone()));
    }

    pub(super) fn find(&self, source: &SourceInfo) -> Option<&Arc<[u8]>> {
        let loaded = self.loaded.iter().rev().map(|(_, text)| text);
        loaded.chain(self.modules.values()).find(|text| source.matches(text))
    }
}

impl Context {
    /// Compiles a chunk without running it. The result runs in any engine.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let count = engine.compile("calls = (calls or 0) + 1 return calls")?;
    /// engine.run(&count)?;
    /// assert_eq!(engine.eval::<i64>(&count)?, 2);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn compile(&mut self, chunk: impl Into<Chunk>) -> Result<Script> {
        let chunk = chunk.into();
        if chunk.environment.is_some() {
            return Err(Error::new(
                "a compiled script keeps no environment; give it one when it runs, \
                 with `Chunk::from(&script).environment(..)`",
            ));
        }
        self.protect(|context| context.compile_chunk(chunk))
    }

    /// Makes a function of a chunk, whose arguments are its `...`. This is the fastest way to run
    /// the same code often.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let is_adult = engine.load("local age = ... return age >= 18")?;
    /// assert!(is_adult.call::<bool>(&mut engine, 30)?);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn load(&mut self, chunk: impl Into<Chunk>) -> Result<Function> {
        let chunk = chunk.into();
        self.protect(|context| {
            let function = context.instantiate(chunk)?;
            Ok(Function(context.hold(function)))
        })
    }

    /// Compiles a chunk as a module, which runs when a script first requires it.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// engine.add_module("units", "return { inch = 2.54 }")?;
    /// assert_eq!(engine.eval::<f64>("return 2 * require('units').inch")?, 5.08);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn add_module(&mut self, name: &str, chunk: impl Into<Chunk>) -> Result<()> {
        let mut chunk = chunk.into();
        if chunk.environment.is_some() {
            return Err(Error::new("a module cannot have an environment of its own"));
        }
        if matches!(chunk.code, Code::Bytes(_)) {
            chunk.name.get_or_insert_with(|| name.into());
        }
        let script = self.compile(chunk)?;
        builtins::add_module(&mut self.vm, name.as_bytes(), script.to_bytes()?.into());
        self.vm.host.texts.modules.extend(script.text.map(|text| (name.into(), text)));
        Ok(())
    }

    /// Makes a value, such as a table of Rust functions, what `require(name)` gives.
    ///
    /// ```
    /// # let mut engine = lang::Engine::new();
    /// let geometry = engine.create_table()?;
    /// let hypot = engine.create_function(|_, (x, y): (f64, f64)| Ok(x.hypot(y)))?;
    /// geometry.set(&mut engine, "hypot", hypot)?;
    /// engine.set_module("geometry", geometry)?;
    /// assert_eq!(engine.eval::<f64>("require('geometry').hypot(3, 4)")?, 5.0);
    /// # Ok::<(), lang::Error>(())
    /// ```
    pub fn set_module(&mut self, name: &str, value: impl IntoValue) -> Result<()> {
        self.protect(|context| {
            let (name, value) = context.write_pair(name, value)?;
            let loaded = context.vm.registry_table(builtins::LOADED)?;
            Ok(context.vm.raw_set(loaded, name, value)?)
        })
    }

    /// A chunk's function. Nothing keeps it alive.
    pub(super) fn instantiate(&mut self, mut chunk: Chunk) -> Outcome<Value> {
        self.release_headroom();
        let environment = chunk.environment.take().unwrap_or_else(|| self.globals());
        let script = self.compile_chunk(chunk)?;
        self.vm.host.texts.keep(&script);
        Ok(self.vm.load_program(script.program, self.resolve(&environment.0)?)?.into())
    }

    fn compile_chunk(&mut self, chunk: Chunk) -> Outcome<Script> {
        let Chunk { code, name, language, may_be_expression, .. } = chunk;
        let label = name.map(|name| format!("={name}").into_bytes());
        let (bytes, default_name) = match code {
            Code::Compiled(script) => return Ok(script),
            Code::Bytes(bytes) => (bytes, label.clone().unwrap_or_else(|| b"=script".into())),
            Code::File(path) => {
                (self.read_file(&path)?, [b"@", path.as_os_str().as_encoded_bytes()].concat())
            }
        };
        let must_be_text = language.is_some();
        let language = language.unwrap_or(match text::dialect_of(&default_name) {
            _ if text::is_assembly(&default_name) => Language::Assembly,
            Dialect::Lua => Language::Lua,
            Dialect::Lang => Language::Lang,
        });
        let name = label.unwrap_or(default_name);
        let dialect = match language {
            Language::Lang => Some(Dialect::Lang),
            Language::Lua => Some(Dialect::Lua),
            Language::Assembly => None,
        };
        // This comes before decoding, which would take `#list` for a first line to skip.
        if let Some(dialect) = dialect.filter(|_| may_be_expression && !file::is_bytecode(&bytes))
            && let Some(program) = self.vm.compile_expression(&bytes, &name, dialect)?
        {
            return Ok(Script::from_parts(program, Some(bytes.into())));
        }
        let text: Arc<[u8]> = text::decode(bytes)
            .map_err(|error| self.unusable(ErrorKind::Syntax, &name, error))?
            .into();
        if file::is_bytecode(&text) || (name[0] == b'@' && text::has_extension(&name, "lbc")) {
            if must_be_text {
                let reason = "text is expected, but this is bytecode";
                return Err(self.unusable(ErrorKind::Bytecode, &name, reason).into());
            }
            let program = self.vm.read_bytecode(&text)?;
            let program =
                program.map_err(|error| self.unusable(ErrorKind::Bytecode, &name, error))?;
            return Ok(Script::from_parts(program, None));
        }
        let program = match dialect {
            Some(dialect) => self.compile_text(&name, &text, dialect)?,
            None => self.assemble_text(&name, &text)?,
        };
        Ok(Script::from_parts(program, Some(text)))
    }

    fn compile_text(
        &mut self,
        name: &[u8],
        text: &Arc<[u8]>,
        dialect: Dialect,
    ) -> Outcome<Verified> {
        self.vm.compile(text, name, dialect)?.map_err(|error| {
            let bare = Error::of_kind(ErrorKind::Syntax, &error.message);
            let bare = match error.span {
                Some(span) => bare.at(Location::in_text(name, text, span.start)),
                None => bare,
            };
            self.explained(bare, Subject::Source { error: &error, name, text }).into()
        })
    }

    fn assemble_text(&mut self, name: &[u8], text: &Arc<[u8]>) -> Outcome<Verified> {
        self.vm.assemble(text, name)?.map_err(|error| {
            let location = Location::in_text(name, text, error.span.start);
            let bare = Error::of_kind(ErrorKind::Syntax, format!("{location}: {}", error.message));
            self.explained(bare.at(location), Subject::Assembly { error: &error, name, text })
                .into()
        })
    }

    fn read_file(&self, path: &Path) -> Result<Vec<u8>> {
        std::fs::read(path).map_err(|error| {
            let message = match error.kind() {
                std::io::ErrorKind::NotFound => "there is no such file".into(),
                _ if path.is_dir() => "it is a folder, not a file".into(),
                _ => error.to_string(),
            };
            let message = format!("cannot read {}: {message}", path.display());
            let bare = Error::of_kind(ErrorKind::Io, &message).after(&error.into());
            self.explained(bare, Subject::Message(&message))
        })
    }

    /// An error about a whole chunk.
    fn unusable(&self, kind: ErrorKind, name: &[u8], reason: impl std::fmt::Display) -> Error {
        let message = format!("{}: {reason}", String::from_utf8_lossy(&name[1..]));
        self.explained(Error::of_kind(kind, &message), Subject::Message(&message))
    }
}
