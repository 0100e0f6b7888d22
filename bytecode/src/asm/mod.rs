//! Assembly: the text form of a [`Program`](crate::Program).
//!
//! `lexer` cuts the text into lines of tokens. `parser` reads the directives and `spelling` the
//! instructions, into a `syntax` tree whose names `emit` resolves. `listing` goes the other way.
//!
//! ```
//! use lang_bytecode::asm::{assemble, disassemble};
//!
//! let verified = assemble(b"PUSHN 6\nPUSHN 7\nMUL\nRET", b"=example")?;
//! let mut program = verified.into_program();
//! program.strip();
//! assert_eq!(disassemble(&program, None), "    pushi 6\n    pushi 7\n    mul\n    ret\n");
//! # Ok::<(), lang_bytecode::asm::AssemblyError>(())
//! ```

mod emit;
mod error;
mod flag;
mod lexer;
mod listing;
mod literal;
mod parser;
mod pool;
mod spelling;
mod syntax;

pub use error::AssemblyError;
pub use listing::disassemble;

use crate::{SourceInfo, Verified, file};
use error::Place;

/// Assembles and verifies a program. Its debug information points at the lines of `text`, which
/// goes by `chunk_name` as in [`SourceInfo::name`].
pub fn assemble(text: &[u8], chunk_name: &[u8]) -> Result<Verified, AssemblyError> {
    if text.len() > file::MAX_SIZE {
        return Err(Place::START.error("the assembly is larger than the limit of 2 GB"));
    }
    emit::program(parser::parse(text)?, Some(SourceInfo::new(chunk_name, text)))
}
