//! Compiles a list of expressions as the chunk that returns them.

use lang_bytecode::{Program, SourceInfo, Span};
use lang_compiler::{Errors, Options};

/// What makes a statement of a list of values.
const RETURN: &[u8] = b"return ";

/// The program's spans refer to `text`. Those of the errors need [`in_text`].
pub fn compile(text: &[u8], options: &Options) -> Result<Program, Errors> {
    let mut program = lang_compiler::compile(&[RETURN, text].concat(), options)?;
    program.source = program.source.map(|source| SourceInfo::new(&source.name, text));
    let debug = program.functions.iter_mut().filter_map(|function| function.debug.as_mut());
    let locations = debug.flat_map(|debug| &mut debug.locations);
    locations.for_each(|location| location.span = in_text(location.span));
    Ok(program)
}

/// Moves a span from the text that starts with `return` to the text as it was given.
pub fn in_text(span: Span) -> Span {
    let [start, end] = [span.start, span.end].map(|at| at.saturating_sub(RETURN.len() as u32));
    Span::new(start, end)
}

/// Whether the first word shows that a text is statements, which spares compiling it twice.
pub fn is_plainly_statements(text: &[u8]) -> bool {
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let word = text.trim_ascii_start().split(|byte| !is_in_word(byte)).next();
    matches!(word, Some(b"return" | b"local" | b"if" | b"for" | b"while" | b"repeat" | b"do"))
}
