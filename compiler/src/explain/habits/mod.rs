//! Recognizes spellings from other languages, and from the other dialect.

mod blocks;
mod comments;
mod dialect;
mod operators;
mod values;
mod words;

use lang_bytecode::Span;

use super::finding::Finding;
use super::stop::Stop;

type Habit = fn(&Stop) -> Option<Finding>;

/// Finds an error inside what was meant as a comment or a string, where any text at all may be.
pub fn in_other_syntax(stop: &Stop) -> Option<Finding> {
    const HABITS: &[Habit] = &[
        comments::long_string,
        comments::triple_quotes,
        comments::spaced_long_comment,
        comments::comment,
        comments::quote_in_string,
    ];
    HABITS.iter().find_map(|habit| habit(stop))
}

pub fn recognize(stop: &Stop) -> Option<Finding> {
    const HABITS: &[Habit] = &[
        operators::increment,
        operators::split_operator,
        operators::compound_assignment,
        operators::operator,
        operators::punctuation,
        operators::assignment_as_value,
        dialect::lang_in_lua,
        words::foreign_keyword,
        words::foreign_statement,
        words::misspelt_keyword,
        blocks::block_closer,
        blocks::block_opener,
        blocks::else_with_condition,
        blocks::foreign_loop,
        words::foreign_expression,
        values::colon_in_table,
        values::function_header,
        values::collection,
        values::method_of_literal,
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
