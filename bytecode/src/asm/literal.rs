//! Numbers and strings in assembly. What is written here reads back to the same bits.

use std::fmt::{self, Write};
use std::ops::Range;

use super::error::Assembled;
use super::lexer::Line;
use crate::number::{self, Number};
use crate::{Constant, TypeCode};

/// The escapes of one letter, with the byte that each stands for.
const ESCAPES: [(u8, u8); 9] = [
    (b'a', 0x07),
    (b'b', 0x08),
    (b't', b'\t'),
    (b'n', b'\n'),
    (b'v', 0x0b),
    (b'f', 0x0c),
    (b'r', b'\r'),
    (b'"', b'"'),
    (b'\\', b'\\'),
];

/// A NaN's bits with the sign clear, unless it gives its own payload.
const PLAIN_NAN: u64 = 0x7ff8 << 48;
const PAYLOAD_BITS: u64 = (1 << 52) - 1;

/// Takes the next token if it is a number or a string.
pub(super) fn constant(line: &mut Line) -> Option<Constant> {
    line.string().map(Constant::String).or_else(|| line.word(numeral))
}

/// Takes the next token, which must be a constant that converts to `wanted` without loss.
pub(super) fn constant_of(line: &mut Line, wanted: TypeCode) -> Assembled<Constant> {
    let what = with_article(wanted);
    match (line.expect(&what, constant)?, wanted) {
        (Constant::Integer(value), TypeCode::Float) => Ok(Constant::Float(value as f64)),
        (constant, _) if constant.type_code() == wanted => Ok(constant),
        (constant, _) => {
            let found = with_article(constant.type_code());
            Err(line.taken.error(format!("expected {what}, but found {found}")))
        }
    }
}

/// Takes the next token if it is an integer that an operand can hold.
pub(super) fn unsigned(line: &mut Line) -> Option<u32> {
    line.word(unsigned_word)
}

pub(super) fn unsigned_word(word: &str) -> Option<u32> {
    match numeral(word)? {
        Constant::Integer(value) => value.try_into().ok(),
        _ => None,
    }
}

pub(super) fn with_article(code: TypeCode) -> String {
    let article = if matches!(code, TypeCode::Integer | TypeCode::Array) { "an" } else { "a" };
    format!("{article} {}", code.name())
}

fn numeral(word: &str) -> Option<Constant> {
    match number::parse(word.as_bytes()) {
        Some(Number::Integer(value)) => return Some(Constant::Integer(value)),
        Some(Number::Float(value)) => return Some(Constant::Float(value)),
        None => {}
    }
    let magnitude = word.strip_prefix('-').unwrap_or(word);
    let bits = match magnitude.to_ascii_lowercase().as_str() {
        "inf" => f64::INFINITY.to_bits(),
        "nan" => PLAIN_NAN,
        other => {
            let payload = u64::from_str_radix(other.strip_prefix("nan.")?, 16).ok()?;
            (1..=PAYLOAD_BITS).contains(&payload).then_some(PLAIN_NAN & !PAYLOAD_BITS | payload)?
        }
    };
    Some(Constant::Float(f64::from_bits(bits | u64::from(magnitude != word) << 63)))
}

type Flaw = (Range<usize>, &'static str);

/// Reads the quoted string at the start of `text`, and gives its bytes and its length in the text.
pub(super) fn unquote(text: &[u8]) -> Result<(Box<[u8]>, usize), Flaw> {
    let mut bytes = Vec::new();
    let mut offset = 1;
    loop {
        match text[offset..] {
            [] | [b'\\'] => return Err((0..text.len(), "the string has no closing quote")),
            [byte, ..] if byte == text[0] => return Ok((bytes.into(), offset + 1)),
            [b'\\', next, ..] => {
                let shown = offset..offset + 1 + usize::from(next.is_ascii());
                let length = unescape(&text[offset + 1..], &mut bytes);
                offset += 1 + length
                    .ok_or((shown, "invalid escape sequence; for a backslash, write two"))?;
            }
            [byte, ..] => {
                bytes.push(byte);
                offset += 1;
            }
        }
    }
}

/// Adds what the escape after a backslash stands for, and gives its length.
fn unescape(text: &[u8], bytes: &mut Vec<u8>) -> Option<usize> {
    let value = |digits: &[u8], radix| {
        digits.first()?;
        digits.iter().try_fold(0_u32, |value, &digit| {
            value.checked_mul(radix)?.checked_add(char::from(digit).to_digit(radix)?)
        })
    };
    let (byte, length) = match text {
        [b'x', ..] => (value(text.get(1..3)?, 16)? as u8, 3),
        [b'0'..=b'9', ..] => {
            let length = text.iter().take(3).take_while(|byte| byte.is_ascii_digit()).count();
            (value(&text[..length], 10)?.try_into().ok()?, length)
        }
        [b'u', b'{', digits @ ..] => {
            let length = digits.iter().position(|&byte| byte == b'}')?;
            let character = char::from_u32(value(&digits[..length], 16)?)?;
            bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
            return Some(length + 3);
        }
        [b'\'', ..] => (b'\'', 1),
        _ => (ESCAPES.iter().find(|(letter, _)| text.first() == Some(letter))?.1, 1),
    };
    bytes.push(byte);
    Some(length)
}

/// Shows bytes as a string literal.
pub(super) struct Quoted<'a>(pub(super) &'a [u8]);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, output: &mut fmt::Formatter<'_>) -> fmt::Result {
        output.write_char('"')?;
        for chunk in self.0.utf8_chunks() {
            for character in chunk.valid().chars() {
                match ESCAPES.iter().find(|&&(_, byte)| char::from(byte) == character) {
                    Some(&(letter, _)) => write!(output, "\\{}", char::from(letter))?,
                    None if character.is_ascii_control() => {
                        write!(output, "\\x{:02x}", u32::from(character))?;
                    }
                    None if character == '\'' => output.write_char(character)?,
                    // This leaves what is visible alone, and writes the rest as `\u{...}`.
                    None => write!(output, "{}", character.escape_debug())?,
                }
            }
            chunk.invalid().iter().try_for_each(|byte| write!(output, "\\x{byte:02x}"))?;
        }
        output.write_char('"')
    }
}

/// Shows a constant as a literal.
pub(super) struct Literal<'a>(pub(super) &'a Constant);

impl fmt::Display for Literal<'_> {
    fn fmt(&self, output: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Constant::Integer(value) => write!(output, "{value}"),
            Constant::String(bytes) => Quoted(bytes).fmt(output),
            Constant::Float(value) if value.is_nan() => {
                output.write_str(if value.is_sign_negative() { "-nan" } else { "nan" })?;
                match value.abs().to_bits() {
                    PLAIN_NAN => Ok(()),
                    bits => write!(output, ".{:x}", bits & PAYLOAD_BITS),
                }
            }
            Constant::Float(value) => write!(output, "{value:?}"),
        }
    }
}
