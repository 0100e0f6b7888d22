//! Text that was meant as a comment or a long string, and is read as code.

use lang_bytecode::Span;

use super::spelled;
use crate::Diagnostic;
use crate::ast::BinaryOperator::FloorDivide;
use crate::explain::finding::{Edit, Finding, SOME_STRING};
use crate::explain::stop::{Cause, Stop, Wanted};
use crate::lexer::{Lexeme, Token};

pub fn long_string(stop: &Stop) -> Option<Finding> {
    let is_opener = |lexeme: &&Lexeme| {
        lexeme.token == Token::ArrayBracket && stop.text.after(lexeme.span.start).starts_with(b"[[")
    };
    let still_open = stop.outline.open.iter().map(|open| &open.opener).find(is_opener);
    // `print [[text]]` parses as an index, and fails only after it.
    let is_index = stop.follows(Token::RightBracket) && stop.wanted() == Wanted::RestOfStatement;
    let start = still_open
        .or_else(|| stop.last_line().iter().find(is_opener).filter(|_| is_index))?
        .span
        .start;

    // In nested arrays, the first `]` is followed by a comma and another array.
    let (first, end) = (stop.text.find(start, "]")?, stop.text.find(start, "]]")?);
    let is_array = first < end && stop.text.after(first + 1).starts_with(b",");
    (!is_array).then(|| {
        Diagnostic::error("long-string-in-lang", "`[[` opens two arrays here, not a string")
            .at(Span::new(start, start + 2), "this is read as `[` and `[`")
            .hint("write a long string as `[=[ ... ]=]`; only in a `.lua` file is it `[[ ... ]]`")
            .mended_by(Edit::replace(Span::new(start, end + 2), &[SOME_STRING]))
    })
}

pub fn comment(stop: &Stop) -> Option<Finding> {
    let finding = |marker: Span, end, hint| {
        Diagnostic::error(
            "foreign-comment",
            format!("{} does not start a comment", stop.text.quote(marker)),
        )
        .at(marker, "this is read as code")
        .hint(hint)
        .mended_by(Edit::replace(Span::new(marker.start, end), &[]))
    };
    if let Some(marker) = spelled(stop, "/*") {
        let end = stop.text.find(marker.end, "*/").map_or(marker.end, |end| end + 2);
        return Some(finding(marker, end, "write a comment of several lines as `--[[ ... ]]`"));
    }
    let marker = match stop.token {
        Some(Token::Operator(FloorDivide))
            if !(stop.is_mid_line() && stop.wanted() == Wanted::Value) =>
        {
            stop.span
        }
        Some(Token::Hash) if stop.wanted() == Wanted::Statement => stop.span,
        _ => trailing_comment(stop)?,
    };
    Some(finding(marker, stop.text.rest_of_line(marker.end).end, "start a comment with `--`"))
}

/// After a value, `//` divides, so the parser only stops at the second word of the comment.
fn trailing_comment(stop: &Stop) -> Option<Span> {
    let line = stop.last_line();
    let marker = line.iter().rposition(|lexeme| lexeme.token == Token::Operator(FloorDivide))?;
    let mut words = stop
        .text
        .bytes(stop.text.rest_of_line(line[marker].span.end))
        .split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty());
    let is_word =
        |word: &[u8]| word.iter().all(|byte| byte.is_ascii_alphabetic() || b"',.".contains(byte));
    let is_code = |word: &[u8]| [&b"then"[..], b"do", b"end"].contains(&word);
    let (first, second) = (words.next()?, words.next());
    let is_prose = is_word(first) && second.is_some_and(|word| is_word(word) && !is_code(word));
    (is_prose || matches!(stop.cause, Cause::Lexical(_)) && is_word(first))
        .then_some(line[marker].span)
}
