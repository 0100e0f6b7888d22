//! What the compiler needs to know besides the text.

use lang_bytecode::Dialect;

/// How to read a text.
#[derive(Clone, Copy, Debug)]
pub struct Options<'name> {
    pub(crate) chunk_name: &'name [u8],
    pub(crate) dialect: Dialect,
    pub(crate) has_lasting_locals: bool,
}

impl<'name> Options<'name> {
    /// `chunk_name` is Lua's: `@path` for a file, `=label` for a label, or else the text itself.
    pub fn new(chunk_name: &'name [u8], dialect: Dialect) -> Self {
        Options { chunk_name, dialect, has_lasting_locals: false }
    }

    /// Makes the locals of the outermost block globals, so that the next entry of a REPL sees them.
    ///
    /// A `<close>` local and a local `_ENV` need a real scope. They stay locals, and so does every
    /// local after them.
    pub fn with_lasting_locals(self) -> Self {
        Options { has_lasting_locals: true, ..self }
    }
}
