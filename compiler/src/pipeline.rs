//! Runs the passes in order, and has any failure explained.

use lang_bytecode::{Dialect, Program, SourceInfo};

use crate::ast::Chunk;
use crate::lexer::Lexer;
use crate::resolve::{self, Resolution};
use crate::symbol::Symbols;
use crate::{Errors, MAX_SOURCE_LENGTH, Options, codegen, explain, lasting_locals, parser};

/// A text with its tree.
pub struct Parsed<'source> {
    pub source: &'source [u8],
    pub dialect: Dialect,
    pub symbols: Symbols<'source>,
    pub chunk: Chunk,
}

/// Compiles source text. The program always passes [`lang_bytecode::verify()`].
///
/// The text is bytes, which need not be UTF-8. A byte order mark or a `#!` line is the caller's to
/// remove.
pub fn compile(source: &[u8], options: &Options) -> Result<Program, Errors> {
    let (parsed, resolution) = analyze(source, options)?;
    generate(&parsed, &resolution, options)
}

/// Parses a text and resolves its names.
pub fn analyze<'source>(
    source: &'source [u8],
    options: &Options,
) -> Result<(Parsed<'source>, Resolution), Errors> {
    if source.len() > MAX_SOURCE_LENGTH {
        return Err(explain::source_too_long(options));
    }
    let mut lexer = Lexer::new(source, options.dialect);
    let mut chunk = parser::parse(&mut lexer).map_err(|_| explain::syntax(source, options))?;
    if options.has_lasting_locals {
        lasting_locals::make_global(&mut chunk);
    }
    let parsed = Parsed { source, dialect: options.dialect, symbols: lexer.into_symbols(), chunk };
    match resolve::resolve(&parsed.chunk, &parsed.symbols) {
        Ok(resolution) => Ok((parsed, resolution)),
        Err(errors) => Err(explain::broken_rules(&parsed, &errors, options)),
    }
}

pub fn generate(
    parsed: &Parsed,
    resolution: &Resolution,
    options: &Options,
) -> Result<Program, Errors> {
    let (constants, functions) = codegen::generate(parsed, resolution)
        .map_err(|error| explain::frame_too_large(parsed.source, error, options))?;
    let source = Some(SourceInfo::new(options.chunk_name, parsed.source));
    Ok(Program { constants, functions, dialect: options.dialect, source, modules: Vec::new() })
}
