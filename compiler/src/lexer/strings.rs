//! Reads what patterns cannot: strings with their escapes, and long brackets of any level.

use std::borrow::Cow;

use super::token::Scanner;
use super::{LexicalFault, report};
use crate::lines::{line_end_length, split_line};
use crate::symbol::Symbol;

/// Reads the rest of a string whose opening quote has just been matched.
pub fn quoted(scanner: &mut Scanner) -> Symbol {
    let quote = scanner.slice()[0];
    let rest = scanner.remainder();
    let plain = plain_length(rest, quote);
    let contents = if rest.get(plain) == Some(&quote) {
        scanner.bump(plain + 1);
        Cow::Borrowed(&rest[..plain])
    } else {
        Cow::Owned(with_escapes(scanner, quote))
    };
    scanner.extras.symbols.intern(contents)
}

/// How many bytes at the start of `text` stand for themselves.
fn plain_length(text: &[u8], quote: u8) -> usize {
    let is_special = |&byte: &u8| byte == quote || matches!(byte, b'\\' | b'\n' | b'\r');
    text.iter().position(is_special).unwrap_or(text.len())
}

fn with_escapes(scanner: &mut Scanner, quote: u8) -> Vec<u8> {
    let mut contents = Vec::new();
    loop {
        let (plain, rest) = scanner.remainder().split_at(plain_length(scanner.remainder(), quote));
        contents.extend_from_slice(plain);
        scanner.bump(plain.len());
        match rest {
            [first, ..] if *first == quote => {
                scanner.bump(1);
                return contents;
            }
            [b'\\', _, ..] => match escape(rest, &mut contents) {
                Ok(length) => scanner.bump(length),
                Err((fault, length)) => {
                    if scanner.extras.error.is_none() {
                        let start = scanner.span().end;
                        let seen = &rest[..rest.len().min(length + 1)];
                        let near = [&[quote], &contents[..], seen].concat();
                        report(scanner, fault, start..start + length.max(2), Some(near));
                    }
                    scanner.bump(length);
                }
            },
            _ => {
                let is_last = matches!(rest, [] | [b'\\']);
                scanner.bump(if is_last { rest.len() } else { 0 });
                let near = (!is_last).then(|| [&[quote], &contents[..]].concat());
                report(scanner, LexicalFault::UnfinishedString, scanner.span(), near);
                return contents;
            }
        }
    }
}

/// The length of an escape, or its fault and the length of the part before the faulty byte.
type Escape = Result<usize, (LexicalFault, usize)>;

/// Adds the meaning of the escape that `text` starts with.
fn escape(text: &[u8], contents: &mut Vec<u8>) -> Escape {
    let (byte, length) = match text[1] {
        b'a' => (0x07, 2),
        b'b' => (0x08, 2),
        b'f' => (0x0c, 2),
        b'n' => (b'\n', 2),
        b'r' => (b'\r', 2),
        b't' => (b'\t', 2),
        b'v' => (0x0b, 2),
        byte @ (b'\\' | b'"' | b'\'') => (byte, 2),
        b'x' => (hexadecimal_digit(text, 2)? << 4 | hexadecimal_digit(text, 3)?, 4),
        b'0'..=b'9' => {
            let digits = text[1..].iter().take(3).take_while(|byte| byte.is_ascii_digit());
            let (value, length) = digits.fold((0, 1), |(value, length), digit| {
                (value * 10 + u32::from(digit - b'0'), length + 1)
            });
            (u8::try_from(value).or(Err((LexicalFault::DecimalEscapeTooLarge, length)))?, length)
        }
        b'u' => return code_point(text, contents),
        b'z' => {
            let is_space = |byte: &&u8| matches!(byte, b' ' | b'\t'..=b'\r');
            return Ok(2 + text[2..].iter().take_while(is_space).count());
        }
        _ => (b'\n', 1 + line_end_length(&text[1..]).ok_or((LexicalFault::InvalidEscape, 1))?),
    };
    contents.push(byte);
    Ok(length)
}

fn hexadecimal_digit(text: &[u8], index: usize) -> Result<u8, (LexicalFault, usize)> {
    let digit = text.get(index).and_then(|&byte| char::from(byte).to_digit(16));
    digit.map(|digit| digit as u8).ok_or((LexicalFault::MissingHexadecimalDigit, index))
}

/// Adds the bytes of `\u{...}`.
fn code_point(text: &[u8], contents: &mut Vec<u8>) -> Escape {
    if text.get(2) != Some(&b'{') {
        return Err((LexicalFault::MissingOpeningBrace, 2));
    }
    let mut value = u32::from(hexadecimal_digit(text, 3)?);
    let mut length = 4;
    while let Ok(digit) = hexadecimal_digit(text, length) {
        if value >= 1 << 27 {
            return Err((LexicalFault::CodePointTooLarge, length));
        }
        value = value << 4 | u32::from(digit);
        length += 1;
    }
    if text.get(length) != Some(&b'}') {
        return Err((LexicalFault::MissingClosingBrace, length));
    }
    push_utf8(value, contents);
    Ok(length + 1)
}

/// Encodes in the first UTF-8, of up to six bytes, which Lua keeps and Rust's `char` does not.
fn push_utf8(value: u32, contents: &mut Vec<u8>) {
    if value < 0x80 {
        return contents.push(value as u8);
    }
    // With `n` continuation bytes there is room for `5n + 6` bits.
    let continuations = (value.ilog2() - 1) / 5;
    contents.push(!(0x7f >> continuations) | (value >> (6 * continuations)) as u8);
    let shifts = (0..continuations).rev().map(|index| 6 * index);
    contents.extend(shifts.map(|shift| 0x80 | (value >> shift) as u8 & 0x3f));
}

/// Reads the rest of a string whose long bracket has just been matched.
pub fn long(scanner: &mut Scanner) -> Symbol {
    let text = match scanner.slice() {
        [b'[', level @ .., b'['] => {
            bracketed(scanner, level.len(), LexicalFault::UnfinishedLongString)
        }
        opener => {
            let near = Some(opener.to_vec());
            report(scanner, LexicalFault::InvalidLongDelimiter, scanner.span(), near);
            &[]
        }
    };
    let text = &text[line_end_length(text).unwrap_or(0)..];
    let contents = if text.contains(&b'\r') {
        let lines = std::iter::successors(Some(split_line(text)), |line| line.1.map(split_line));
        Cow::Owned(lines.map(|line| line.0).collect::<Vec<_>>().join(&b'\n'))
    } else {
        Cow::Borrowed(text)
    };
    scanner.extras.symbols.intern(contents)
}

/// Skips the rest of a comment whose `--` has just been matched.
pub fn skip_comment(scanner: &mut Scanner) {
    let rest = scanner.remainder();
    if let [b'[', inner @ ..] = rest {
        let level = inner.iter().take_while(|&&byte| byte == b'=').count();
        if inner.get(level) == Some(&b'[') {
            scanner.bump(level + 2);
            bracketed(scanner, level, LexicalFault::UnfinishedLongComment);
            return;
        }
    }
    scanner.bump(split_line(rest).0.len());
}

/// Moves past the next closing bracket that has `level` equals signs, and gives the text before it.
fn bracketed<'source>(
    scanner: &mut Scanner<'source>,
    level: usize,
    unfinished: LexicalFault,
) -> &'source [u8] {
    let rest = scanner.remainder();
    let closes = |&start: &usize| {
        let after = &rest[start + 1..];
        after.get(level) == Some(&b']') && after[..level].iter().all(|&byte| byte == b'=')
    };
    match memchr::memchr_iter(b']', rest).find(closes) {
        Some(length) => {
            scanner.bump(length + level + 2);
            &rest[..length]
        }
        None => {
            report(scanner, unfinished, scanner.span(), None);
            scanner.bump(rest.len());
            &[]
        }
    }
}
