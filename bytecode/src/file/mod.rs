//! The `.lbc` file: a header, an index and up to eight sections.
//!
//! Each section's module holds its writer beside its reader. A reader trusts no number in the
//! file: it checks each count against the bytes that are left, so that the memory it takes stays in
//! proportion to the file's size.

mod closures;
mod constants;
mod container;
mod debug;
mod error;
mod functions;
mod modules;
mod wire;

pub use error::{ReadError, WriteError};

use crate::{Program, Verified, verify};
use container::{Container, Section};

/// The first four bytes of every file.
pub const MAGIC: [u8; 4] = *b"\x1bLBC";

/// The format number that this release writes, and the newest that it reads.
pub const FORMAT: u8 = 1;

/// The size of the largest file, in bytes.
pub const MAX_SIZE: usize = i32::MAX as usize;

/// Whether the bytes are meant as bytecode, ours or not. No source text starts with an escape.
pub fn is_bytecode(bytes: &[u8]) -> bool {
    bytes.first() == Some(&MAGIC[0])
}

/// Reads a file and verifies its program.
pub fn read(bytes: &[u8]) -> Result<Verified, ReadError> {
    let container = Container::open(bytes)?;
    let code = container.bytes(Section::Code);
    let mut program = Program::default();
    container.read(Section::Constants, |input| constants::read(input, &mut program))?;
    container.read(Section::Functions, |input| functions::read(input, code, &mut program))?;
    container.read(Section::Debug, |input| debug::read(input, &mut program))?;
    container.read(Section::Closures, |input| closures::read(input, &mut program))?;
    container.read(Section::Modules, |input| modules::read(input, &mut program))?;
    if container.bytes(Section::Closures).is_empty() {
        program.functions.iter_mut().for_each(functions::cover_addressed_slots);
    }
    Ok(verify(program)?)
}

/// Writes a program as a file. The same program always gives the same bytes.
pub fn write(program: &Program) -> Result<Vec<u8>, WriteError> {
    container::write(|section, output| match section {
        Section::Constants => constants::write(program, output),
        Section::Functions => functions::write(program, output),
        Section::Code => functions::write_code(program, output),
        Section::Debug => debug::write(program, output),
        Section::Closures => closures::write(program, output),
        Section::Modules => modules::write(program, output),
    })
}
