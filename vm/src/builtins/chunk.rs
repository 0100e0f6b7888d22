//! Turns source text, assembly or bytecode into a function, for `load`, `loadfile` and `require`.

use std::sync::Arc;

use lang_bytecode::{Dialect, SourceInfo, Verified, file, text};

use super::io::read_file;
use crate::error::Result;
use crate::value::Value;
use crate::vm::Vm;

/// A value, or the message that tells a script why there is none.
pub type Loaded<T> = Result<T, Vec<u8>>;

/// How text is to be read. Bytecode is known by its first byte, whatever this says.
#[derive(Clone, Copy)]
pub enum Syntax {
    Source(Dialect),
    Assembly,
}

/// What the caller of `load` chooses besides the code.
#[derive(Clone, Copy)]
pub struct Options<'mode> {
    /// It has a `t` if text is allowed, and a `b` if bytecode is.
    pub mode: &'mode [u8],
    /// The value of the function's first upvalue.
    pub environment: Value,
}

impl Options<'_> {
    /// Any kind of code, with the globals.
    pub fn usual(vm: &Vm) -> Options<'static> {
        Options { mode: b"bt", environment: vm.anchors.globals.into() }
    }
}

/// Code that has yet to be compiled or verified.
pub struct Chunk<'bytes> {
    pub code: &'bytes [u8],
    /// Lua's chunk name: `@path` for a file, `=label` for a label, or else the text itself.
    pub name: &'bytes [u8],
    pub syntax: Syntax,
}

impl Chunk<'_> {
    /// Makes the function.
    pub fn load(&self, vm: &mut Vm, options: Options) -> Result<Loaded<Value>> {
        Ok(match self.compile(vm, options.mode)? {
            Ok(program) => Ok(vm.load_program(Arc::new(program), options.environment)?.into()),
            Err(message) => Err(message.into_bytes()),
        })
    }

    fn compile(&self, vm: &mut Vm, mode: &[u8]) -> Result<Result<Verified, String>> {
        let is_bytecode = file::is_bytecode(self.code);
        let kind = if is_bytecode { "binary" } else { "text" };
        if !mode.contains(&kind.as_bytes()[0]) {
            let mode = lang_bytecode::text::excerpt(mode);
            return Ok(Err(format!("attempt to load a {kind} chunk (mode is '{mode}')")));
        }
        Ok(match self.syntax {
            _ if is_bytecode => vm
                .read_bytecode(self.code)?
                .map_err(|error| format!("{}: bad binary format ({error})", label(self.name))),
            Syntax::Source(dialect) => {
                vm.compile(self.code, self.name, dialect)?.map_err(|error| error.message)
            }
            Syntax::Assembly => vm
                .assemble(self.code, self.name)?
                .map_err(|error| format!("{}:{}: {}", label(self.name), error.line, error.message)),
        })
    }
}

/// What a message calls a chunk.
fn label(name: &[u8]) -> String {
    if file::is_bytecode(name) {
        return "binary string".into();
    }
    String::from_utf8_lossy(&SourceInfo::new(name, b"").short_name()).into_owned()
}

/// Loads a named file, or else standard input, in whatever way it was saved. The collector may run.
pub fn load_file(vm: &mut Vm, path: Option<&[u8]>, options: Options) -> Result<Loaded<Value>> {
    let name = path.map_or(b"=stdin".into(), |path| [b"@", path].concat());
    let syntax = match path {
        Some(path) if text::is_assembly(path) => Syntax::Assembly,
        Some(path) if text::has_extension(path, "lua") => Syntax::Source(Dialect::Lua),
        Some(path) if text::has_extension(path, "lang") => Syntax::Source(Dialect::Lang),
        // A Lua program's `dofile "settings.conf"` has to mean what it means in Lua.
        _ => Syntax::Source(vm.calling_dialect()),
    };
    let contents = match read_file(vm, path)? {
        Ok(contents) => contents,
        Err(message) => return Ok(Err(message)),
    };
    match text::decode(contents) {
        Ok(code) => Chunk { code: &code, name: &name, syntax }.load(vm, options),
        Err(error) => Ok(Err(format!("{}: {error}", label(&name)).into_bytes())),
    }
}
