//! Diagnostics for a character that has no place in code, most often one that a word processor or
//! a web page has put there.

use lang_bytecode::Span;

use super::finding::{Edit, Finding, SOME_NAME, SOME_STRING};
use super::stop::Stop;
use super::text::Text;
use crate::Diagnostic;
use crate::lexer::Token;

/// Characters that pass for ASCII: each with its name and what to type instead.
const LOOKALIKES: &[(&str, &str, &str)] = &[
    ("\u{201c}\u{201d}\u{201e}\u{201f}", "a curly quote", "\""),
    ("\u{2018}\u{2019}\u{201a}\u{201b}", "a curly quote", "'"),
    ("\u{ab}\u{bb}", "an angle quote", "\""),
    ("\u{b4}\u{2032}", "an accent or a prime", "'"),
    ("\u{a0}\u{202f}\u{2007}", "a no-break space", " "),
    ("\u{2002}\u{2003}\u{2009}\u{200a}\u{3000}", "a typographic space", " "),
    ("\u{200b}\u{200c}\u{200d}\u{200e}\u{200f}\u{2060}\u{ad}", "an invisible character", ""),
    ("\u{feff}", "a byte order mark", ""),
    ("\u{2010}\u{2011}\u{2013}\u{2212}", "a typographic dash", "-"),
    ("\u{2014}", "a long dash", "--"),
    ("\u{2026}", "an ellipsis", "..."),
    ("\u{d7}", "a multiplication sign", "*"),
    ("\u{f7}", "a division sign", "/"),
    ("\u{2260}", "a not-equal sign", "~="),
    ("\u{2264}", "a less-or-equal sign", "<="),
    ("\u{2265}", "a greater-or-equal sign", ">="),
    ("\u{ff08}", "a full-width parenthesis", "("),
    ("\u{ff09}", "a full-width parenthesis", ")"),
    ("\u{ff0c}", "a full-width comma", ","),
    ("\u{ff1b}\u{37e}", "a mark that looks like a semicolon", ";"),
];

/// Moves an offset forward to the end of the UTF-8 character that it is in.
pub fn end_of_character(text: &Text, offset: u32) -> u32 {
    let rest = text.after(offset).iter().take(3).take_while(|byte| (0x80..0xc0).contains(*byte));
    offset + rest.count() as u32
}

pub fn diagnose(stop: &Stop) -> Option<Finding> {
    if stop.token != Some(Token::Unknown) {
        return None;
    }
    let span = stop.span;
    let bytes = stop.text.bytes(span);
    let error = |title: String| Diagnostic::error("invalid-character", title);
    let Some(character) = bytes.utf8_chunks().next()?.valid().chars().next() else {
        let finding = error(format!("the byte 0x{:02X} cannot be used in code", bytes[0]))
            .at(span, "this is not ASCII or UTF-8")
            .note("any byte may be used inside a string or a comment");
        return Some(finding.unmended());
    };
    let code_point = format!("U+{:04X}", u32::from(character));
    let lookalike = LOOKALIKES.iter().find(|(characters, ..)| characters.contains(character));
    Some(match lookalike {
        Some(&(_, name, instead)) => {
            let diagnostic = error(format!("{name} ({code_point}) cannot be used in code"));
            lookalike_of(instead, diagnostic.at(span, format!("this is {code_point}")), stop)
        }
        None if character.is_alphabetic() => {
            let is_in_word =
                |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_' || !byte.is_ascii();
            let start = stop
                .before(1)
                .filter(|word| word.span.end == span.start && matches!(word.token, Token::Name(_)));
            let end =
                span.end + stop.text.after(span.end).iter().take_while(is_in_word).count() as u32;
            error(format!("`{character}` ({code_point}) cannot be used in a name"))
                .at(span, "not an ASCII letter")
                .hint("make names of the letters A to Z, digits and `_`")
                .mended_by(Edit::replace(
                    Span::new(start.map_or(span, |word| word.span).start, end),
                    &[SOME_NAME],
                ))
        }
        None if character.is_control() || character.is_whitespace() => {
            error(format!("a control character ({code_point}) cannot be used in code"))
                .at(span, format!("this is {code_point}"))
                .hint("delete it")
                .unmended()
        }
        None => {
            let diagnostic = error(format!("`{character}` ({code_point}) cannot be used in code"))
                .at(span, "this has no meaning outside a string or a comment");
            let hint = match (character, stop.text.bytes(stop.text.rest_of_line(span.end))) {
                ('\\', []) => "leave it out: a statement may go on over several lines",
                ('$' | '@', [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..]) => "write the name without it",
                _ => return Some(diagnostic.unmended()),
            };
            diagnostic.hint(hint).mended_by(Edit::replace(span, &[]))
        }
    })
}

fn lookalike_of(instead: &str, diagnostic: Diagnostic, stop: &Stop) -> Finding {
    let rest = stop.text.rest_of_line(stop.span.end);
    match instead {
        "" => diagnostic.hint("delete it").mended_by(Edit::replace(stop.span, &[])),
        " " => {
            // Pasted indentation has many in a row, and they are one mistake.
            let character = stop.text.bytes(stop.span);
            let run =
                stop.text.bytes(rest).chunks(character.len()).take_while(|&next| next == character);
            let span =
                Span::new(stop.span.start, rest.start + (run.count() * character.len()) as u32);
            diagnostic.hint("type an ordinary space instead").mended_by(Edit::replace(span, &[]))
        }
        "\"" | "'" => {
            let quotes = LOOKALIKES
                .iter()
                .filter(|entry| entry.2 == instead)
                .flat_map(|entry| entry.0.chars());
            let ends = quotes.map(String::from).chain([instead.into()]).filter_map(|quote| {
                stop.text.find(rest.start, &quote).map(|start| start + quote.len() as u32)
            });
            let end = ends.min().unwrap_or(rest.end).min(rest.end);
            diagnostic
                .hint(format!("type a straight quote, `{instead}`, at both ends of the string"))
                .mended_by(Edit::replace(Span::new(stop.span.start, end), &[SOME_STRING]))
        }
        _ => diagnostic.hint(format!("type `{instead}` instead")).unmended(),
    }
}
