//! Recognizes spellings from other languages, and from the other dialect.

mod comments;
mod operators;
mod statements;

use lang_bytecode::Span;

use super::finding::Finding;
use super::stop::Stop;

/// Finds an error inside what was meant as a comment or a string, where any text at all may be.
pub fn in_other_syntax(stop: &Stop) -> Option<Finding> {
    comments::long_string(stop).or_else(|| comments::comment(stop))
}

pub fn recognize(stop: &Stop) -> Option<Finding> {
    const HABITS: [fn(&Stop) -> Option<Finding>; 9] = [
        operators::increment,
        operators::operator,
        operators::punctuation,
        operators::assignment_as_value,
        statements::lang_in_lua,
        statements::word,
        statements::block_opener,
        statements::colon_in_table,
        statements::method_of_literal,
    ];
    HABITS.iter().find_map(|habit| habit(stop))
}

/// Where `spelling` is written, if that covers the start of the token that does not fit.
fn spelled(stop: &Stop, spelling: &str) -> Option<Span> {
    let starts =
        stop.before(1).map(|previous| previous.span.start).into_iter().chain([stop.span.start]);
    starts.map(|start| Span::new(start, start + spelling.len() as u32)).find(|span| {
        span.end > stop.span.start && stop.text.after(span.start).starts_with(spelling.as_bytes())
    })
}
