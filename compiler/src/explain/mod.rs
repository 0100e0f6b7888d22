//! Puts the passes' failures into words, twice: as a diagnostic for people, and as Lua's one line,
//! which programs match on. None of this runs for a text that compiles.

mod characters;
mod finding;
mod habits;
mod literals;
mod lua_wording;
mod outline;
mod recovery;
mod rules;
mod stop;
mod syntax;
mod text;

use lang_bytecode::{MAX_STACK_DEPTH, SourceInfo, Span};

use crate::codegen::FrameTooLarge;
use crate::pipeline::Parsed;
use crate::resolve::ResolveError;
use crate::{Diagnostic, Errors, MAX_SOURCE_LENGTH, Options};
use text::Text;

/// The most errors that one run reports.
const MAX_ERRORS: usize = 20;

/// Lua's message without the chunk's name.
struct LuaMessage {
    line: u32,
    text: Vec<u8>,
}

fn errors(mut diagnostics: Vec<Diagnostic>, first: LuaMessage, options: &Options) -> Errors {
    diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span.start);
    let mut lua_message = SourceInfo::new(options.chunk_name, b"").short_name();
    lua_message.extend(format!(":{}: ", first.line).bytes().chain(first.text));
    Errors { diagnostics, lua_message, is_incomplete: false }
}

/// Explains a text that the parser has refused.
pub fn syntax(source: &[u8], options: &Options) -> Errors {
    let text = Text::new(source, options.dialect);
    let first = stop::Stop::find(&text, &[]).expect("the parser has refused this text");
    let (message, is_incomplete) = (lua_wording::syntax(&first), first.is_incomplete());
    Errors { is_incomplete, ..errors(recovery::diagnose_all(first), message, options) }
}

/// Explains what name resolution has found, which is at least one error.
pub fn broken_rules(parsed: &Parsed, found: &[ResolveError], options: &Options) -> Errors {
    let text = Text::new(parsed.source, options.dialect);
    let diagnostics = found.iter().take(MAX_ERRORS).map(|&error| rules::diagnose(error, parsed));
    errors(diagnostics.collect(), lua_wording::broken_rule(found[0], parsed, &text), options)
}

pub fn frame_too_large(
    source: &[u8],
    FrameTooLarge(span): FrameTooLarge,
    options: &Options,
) -> Errors {
    let diagnostic = Diagnostic::error(
        "too-many-values",
        "too many values at once in one function",
    )
    .at(span, "there is no room for this one")
    .note(format!(
        "a function may hold {MAX_STACK_DEPTH} values at once, and only the first {} of them may \
         be variables or tables that are being filled",
        u16::MAX
    ))
    .hint("put the values in a table or an array, which may be of any size");
    let line = Text::new(source, options.dialect).line(span.start);
    let text =
        format!("function or expression needs too many registers (limit is {MAX_STACK_DEPTH})");
    errors(vec![diagnostic], LuaMessage { line, text: text.into() }, options)
}

pub fn source_too_long(options: &Options) -> Errors {
    let title =
        format!("the source text is longer than the limit of {} GB", MAX_SOURCE_LENGTH >> 30);
    let message = LuaMessage { line: 1, text: title.clone().into() };
    let diagnostic = Diagnostic::error("source-too-long", title)
        .at(Span::default(), "the text starts here")
        .hint("split it into modules, or read its data from a file when the program runs");
    errors(vec![diagnostic], message, options)
}
