//! Text that was meant as a comment or a string, and is read as code.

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

pub fn triple_quotes(stop: &Stop) -> Option<Finding> {
    let (quotes, span) =
        ["\"\"\"", "'''"].into_iter().find_map(|quotes| Some((quotes, spelled(stop, quotes)?)))?;
    let end = stop.text.find(span.end, quotes)? + quotes.len() as u32;
    let diagnostic = Diagnostic::error("triple-quotes", "three quotes do not start a string")
        .at(span, "this is an empty string, and the start of another")
        .hint("text of several lines is `[=[ ... ]=]`, and a long comment is `--[[ ... ]]`");
    Some(diagnostic.mended_by(Edit::replace(Span::new(span.start, end), &[SOME_STRING])))
}

/// `'it's'` and `"say "hi""`, where a word touches the end of a string.
pub fn quote_in_string(stop: &Stop) -> Option<Finding> {
    let string = [stop.before(1), stop.before(2)].into_iter().flatten().find(|string| {
        let next = stop.text.lexer_at(string.span.end).next();
        matches!(string.token, Token::String(_))
            && next.is_some_and(|next| {
                matches!(next.token, Token::Name(_)) && next.span.start == string.span.end
            })
    })?;
    let mark = *stop.text.bytes(string.span).last().filter(|mark| b"\"'".contains(mark))?;
    let rest = stop.text.rest_of_line(string.span.end);
    let end = rest.start + 1 + stop.text.bytes(rest).iter().rposition(|&byte| byte == mark)? as u32;
    let diagnostic = Diagnostic::error("quote-in-string", "a word comes straight after a string")
        .at(Span::new(rest.start - 1, rest.start), "this quote ends the string")
        .hint(format!(
            "write `\\{}` for a quote inside it, or join two values with `..`",
            mark as char
        ));
    Some(diagnostic.mended_by(Edit::replace(Span::new(string.span.start, end), &[SOME_STRING])))
}

pub fn spaced_long_comment(stop: &Stop) -> Option<Finding> {
    const OPENER: &str = "-- [[";
    let before = &stop.text.source[..stop.span.start as usize];
    let start = memchr::memmem::rfind(before, OPENER.as_bytes())? as u32;
    let closer = stop.text.find(start, "]]").filter(|&closer| closer + 1 >= stop.span.start)?;
    // Between `-- [[` and `--]]` is code that someone has switched on.
    let is_switch = stop.text.source[..closer as usize].trim_ascii_end().ends_with(b"--");
    (!is_switch).then(|| {
        Diagnostic::error("spaced-long-comment", "this comment ends with its first line")
            .at(Span::new(start, start + OPENER.len() as u32), "write `--[[`, with no space")
            .also(stop.span, "this is read as code")
            .mended_by(Edit::replace(Span::new(start, closer + 2), &[]))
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
