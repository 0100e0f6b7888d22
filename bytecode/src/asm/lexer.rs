//! Cuts assembly into lines, and lines into tokens.
//!
//! A word is any run of letters, digits and `_ . $ # + -`. What it means depends on where it
//! stands, so the parser asks a [`Line`] for what it expects. Commas count as spaces.

use std::ops::Range;

use super::error::{Assembled, AssemblyError, Place};
use super::literal;
use crate::Span;

/// The range of each line of a text, without its end, which is LF, CR or a pair of the two.
pub(super) fn line_ranges(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = text.get(start..).filter(|rest| !rest.is_empty())?;
        let length = rest.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(rest.len());
        let range = start..start + length;
        let is_pair = matches!(rest[length..], [b'\r', b'\n', ..] | [b'\n', b'\r', ..]);
        start = range.end + 1 + usize::from(is_pair);
        Some(range)
    })
}

/// The lines of assembly, after any byte order mark and without any `#!` line.
pub(super) fn lines(text: &[u8]) -> impl Iterator<Item = Assembled<Line<'_>>> {
    const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
    let start = if text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
    (1..)
        .zip(line_ranges(text))
        .skip(text[start..].starts_with(b"#!").into())
        .map(move |(number, range)| Line::scan(&text[..range.end], range.start.max(start), number))
}

#[derive(Clone, Debug)]
enum Token<'text> {
    Word(&'text str),
    String(Box<[u8]>),
    Mark(u8),
}

/// A name as it is written, and in lower case for comparing. It keeps its `$` or `.`.
#[derive(Clone, Debug)]
pub(super) struct Name<'text> {
    pub(super) written: &'text str,
    pub(super) key: String,
    pub(super) place: Place,
}

/// The tokens of one line that have not been taken yet.
pub(super) struct Line<'text> {
    /// The next token is the last.
    tokens: Vec<(Token<'text>, Place)>,
    /// Where the token taken last is.
    pub(super) taken: Place,
}

impl<'text> Line<'text> {
    fn scan(text: &'text [u8], mut offset: usize, line: u32) -> Assembled<Self> {
        let place = |start, end| Place { line, span: Span::new(start as u32, end as u32) };
        let taken = place(offset, offset);
        let mut tokens = Vec::new();
        while let Some(&first) = text.get(offset) {
            let rest = &text[offset..];
            let (token, length) = match first {
                b';' => break,
                b' ' | b',' | b'\t'..=b'\r' => {
                    offset += 1;
                    continue;
                }
                b':' | b'=' | b'(' | b')' => (Token::Mark(first), 1),
                b'"' | b'\'' => {
                    let (bytes, length) = literal::unquote(rest).map_err(|(range, message)| {
                        place(offset + range.start, offset + range.end).error(message)
                    })?;
                    (Token::String(bytes), length)
                }
                _ => match leading_word(rest) {
                    "" => return Err(stray(rest, |length| place(offset, offset + length))),
                    word => (Token::Word(word), word.len()),
                },
            };
            tokens.push((token, place(offset, offset + length)));
            offset += length;
        }
        tokens.reverse();
        Ok(Line { tokens, taken })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.tokens.is_empty()
    }

    /// Where the tokens that are left are.
    pub(super) fn rest(&self) -> Place {
        match (self.tokens.last(), self.tokens.first()) {
            (Some((_, first)), Some((_, last))) => {
                Place { span: Span::new(first.span.start, last.span.end), ..*first }
            }
            _ => self.taken,
        }
    }

    fn take<T>(&mut self, accept: impl FnOnce(&Token<'text>) -> Option<T>) -> Option<T> {
        let (token, place) = self.tokens.last()?;
        let value = accept(token)?;
        self.taken = *place;
        self.tokens.pop();
        Some(value)
    }

    /// Takes the next token if it is a word of which `read` makes something.
    pub(super) fn word<T>(&mut self, read: impl FnOnce(&'text str) -> Option<T>) -> Option<T> {
        self.take(|token| if let Token::Word(word) = token { read(word) } else { None })
    }

    /// Takes the next token if it is a word of this table, and gives its meaning.
    pub(super) fn one_of<T: Copy>(&mut self, table: &[(T, &str)]) -> Option<T> {
        self.word(|word| Some(table.iter().find(|entry| entry.1.eq_ignore_ascii_case(word))?.0))
    }

    pub(super) fn keyword(&mut self, keyword: &str) -> bool {
        self.one_of(&[((), keyword)]).is_some()
    }

    pub(super) fn mark(&mut self, mark: u8) -> bool {
        self.take(|token| matches!(token, Token::Mark(found) if *found == mark).then_some(()))
            .is_some()
    }

    pub(super) fn string(&mut self) -> Option<Box<[u8]>> {
        self.take(|token| if let Token::String(bytes) = token { Some(bytes.clone()) } else { None })
    }

    /// Takes the next token if it is a word with something after this prefix.
    pub(super) fn name(&mut self, prefix: &str) -> Option<Name<'text>> {
        let written =
            self.word(|word| (word.starts_with(prefix) && word != prefix).then_some(word))?;
        Some(Name { written, key: written.to_lowercase(), place: self.taken })
    }

    /// Takes the next token, which `read` must accept. `what` says what it accepts.
    pub(super) fn expect<T>(
        &mut self,
        what: &str,
        read: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Assembled<T> {
        read(self).ok_or_else(|| self.expected(what))
    }

    pub(super) fn expect_mark(&mut self, mark: u8) -> Assembled<()> {
        if self.mark(mark) { Ok(()) } else { Err(self.expected(&format!("'{}'", mark as char))) }
    }

    pub(super) fn expect_end(&self) -> Assembled<()> {
        if self.is_empty() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    pub(super) fn expected(&self, what: &str) -> AssemblyError {
        let (found, place) = match self.tokens.last() {
            Some((Token::Word(word), place)) => (format!("'{word}'"), *place),
            Some((Token::Mark(mark), place)) => (format!("'{}'", *mark as char), *place),
            Some((Token::String(_), place)) => ("a string".to_owned(), *place),
            None => ("the end of the line".to_owned(), self.taken),
        };
        place.error(format!("expected {what}, but found {found}"))
    }
}

fn leading_character(text: &[u8]) -> Option<char> {
    text[..text.len().min(4)].utf8_chunks().next()?.valid().chars().next()
}

fn leading_word(text: &[u8]) -> &str {
    let mut length = 0;
    while let Some(character) = leading_character(&text[length..])
        && (character.is_alphanumeric() || "_.$#+-".contains(character))
    {
        length += character.len_utf8();
    }
    std::str::from_utf8(&text[..length]).unwrap_or_default()
}

/// The error for a character that starts no token. `place` gives the place of so many bytes.
fn stray(text: &[u8], place: impl Fn(usize) -> Place) -> AssemblyError {
    let Some(character) = leading_character(text) else {
        return place(1).error(format!("unexpected byte {:#04x}, which is not UTF-8", text[0]));
    };
    let (place, code) = (place(character.len_utf8()), u32::from(character));
    let error = place.error(match character {
        '!'..='~' => format!("unexpected character '{character}'"),
        _ => format!("unexpected character U+{code:04X}"),
    });
    match character {
        '\u{2018}'..='\u{201f}' => error.hint("this is a curly quote; type \" instead"),
        '/' => error.hint("a comment starts with ';'"),
        _ if character.is_whitespace() => error.hint("type an ordinary space instead"),
        _ => error,
    }
}
