//! Diagnostics for a faulty numeral, string or comment.

use lang_bytecode::Span;

use super::finding::{Edit, Finding, SOME_STRING};
use super::stop::Stop;
use crate::Diagnostic;
use crate::lexer::{LexicalError, LexicalFault, Token};

pub fn diagnose(error: &LexicalError, stop: &Stop) -> Finding {
    let span = error.span;
    let quoted = stop.text.quote(span);
    let bad_escape =
        |title: &str, label: &str| Diagnostic::error("invalid-escape", title).at(span, label);
    let code_point = |label| {
        bad_escape("this `\\u` escape is not complete", label)
            .hint("write the code point in hexadecimal between braces, as in `\\u{20AC}`")
    };
    let diagnostic = match error.fault {
        LexicalFault::MalformedNumber => {
            return malformed_number(span, stop).mended_by(Edit::replace(stop.span, &[Token::Nil]));
        }
        LexicalFault::UnfinishedString => {
            let opener = Span::new(span.start, span.start + 1);
            Diagnostic::error("unclosed-string", "this string is never closed")
                .at(opener, "it starts here")
                .also(
                    Span::new(span.end, span.end),
                    format!("expected {} by the end of the line", stop.text.quote(opener)),
                )
                .hint("for text of several lines, use `\\n` or a long string: `[=[ ... ]=]`")
        }
        LexicalFault::UnfinishedLongString => return unclosed_long("string", span, stop),
        LexicalFault::UnfinishedLongComment => return unclosed_long("comment", span, stop),
        LexicalFault::InvalidLongDelimiter => {
            return Diagnostic::error(
                "invalid-long-bracket",
                format!("{quoted} does not open a long string"),
            )
            .at(span, "expected a second `[` after this")
            .hint("a long string looks like `[=[ text ]=]`")
            .unmended();
        }
        LexicalFault::InvalidEscape => {
            let span =
                Span::new(span.start, super::characters::end_of_character(stop.text, span.end));
            Diagnostic::error(
                "invalid-escape",
                format!("{} is not an escape", stop.text.quote(span)),
            )
            .at(span, "unknown escape")
            .note(r#"the escapes are \n \t \r \a \b \f \v \\ \" \' \z, \65, \x41 and \u{41}"#)
            .hint("write `\\\\` for a backslash; in a pattern, classes start with `%`, as in `%d`")
        }
        LexicalFault::MissingHexadecimalDigit if stop.text.bytes(span).starts_with(b"\\x") => {
            bad_escape(
                "this `\\x` escape is not complete",
                "expected two hexadecimal digits, as in `\\x41`",
            )
        }
        LexicalFault::MissingHexadecimalDigit => {
            code_point("expected a hexadecimal digit after this")
        }
        LexicalFault::MissingOpeningBrace => code_point("expected `{` after this"),
        LexicalFault::MissingClosingBrace => code_point("expected `}` after this"),
        LexicalFault::DecimalEscapeTooLarge => {
            bad_escape(&format!("{quoted} is too large for a byte"), "the largest is `\\255`")
                .hint("write a character by its code point, as in `\\u{20AC}`")
        }
        LexicalFault::CodePointTooLarge => {
            bad_escape("this code point is too large", "the largest is `\\u{7FFFFFFF}`")
        }
    };
    diagnostic.mended_by(Edit::replace(stop.span, &[SOME_STRING]))
}

fn malformed_number(span: Span, stop: &Stop) -> Diagnostic {
    let written = stop.text.bytes(span);
    let hint = match written {
        _ if stop.follows(Token::In) => "count with `for i = first, last do`",
        _ if written.windows(2).any(|pair| pair == b"..") => {
            "put a space between a number and `..`"
        }
        [b'0', b'b' | b'o', b'0'..=b'9', ..] => {
            "numbers are decimal or hexadecimal; `tonumber(\"101\", 2)` reads other bases"
        }
        _ if written.iter().all(|byte| b"0123456789_".contains(byte)) => {
            "write the digits with nothing between them"
        }
        _ => {
            "numbers look like `42`, `3.5`, `1e-3` or `0xFF`, and a name cannot start with a digit"
        }
    };
    Diagnostic::error("malformed-number", format!("{} is not a number", stop.text.quote(span)))
        .at(span, "this starts with a digit, so it is read as a number")
        .hint(hint)
}

/// It takes in the rest of the text, so there is nothing more to check.
fn unclosed_long(what: &str, opener: Span, stop: &Stop) -> Finding {
    let level = stop.text.bytes(opener).iter().filter(|&&byte| byte == b'=').count();
    let closer = super::text::quote(format!("]{}]", "=".repeat(level)).as_bytes());
    let code = if what == "string" { "unclosed-string" } else { "unclosed-comment" };
    Diagnostic::error(code, format!("this long {what} is never closed"))
        .at(opener, "it starts here")
        .hint(format!("end it with {closer}"))
        .hopeless()
}
