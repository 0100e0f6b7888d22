//! `%q`: a value as source text that reads back as the same value.

use super::float::hexadecimal;
use crate::error::Result;
use crate::native::{Call, Text};
use crate::value::Kind;

/// How much of a string is quoted between looks at the limits.
const CHUNK_LENGTH: usize = 4096;

#[inline(never)]
pub fn append(call: &mut Call, text: &mut Text, position: usize) -> Result<()> {
    match call.argument(position).kind() {
        Kind::String(string) => append_string(call, text, string.bytes()),
        Kind::Nil => text.append("nil"),
        Kind::Boolean(truth) => text.append(if truth { "true" } else { "false" }),
        // In decimal this would read as the negation of a float.
        Kind::Integer(i64::MIN) => text.append("0x8000000000000000"),
        Kind::Integer(integer) => text.append(itoa::Buffer::new().format(integer)),
        Kind::Float(float) if float.is_nan() => text.append("(0/0)"),
        Kind::Float(float) => {
            text.pad(b'-', float.is_sign_negative().into())?;
            if float.is_infinite() {
                return text.append("1e9999");
            }
            text.append("0x")?;
            text.append(hexadecimal(float.abs(), None, false))
        }
        _ => Err(call.argument_error(position, "value has no literal form")),
    }
}

fn append_string(call: &mut Call, text: &mut Text, mut rest: &[u8]) -> Result<()> {
    let is_plain = |byte: &u8| !byte.is_ascii_control() && !matches!(byte, b'"' | b'\\');
    text.push(b'"')?;
    while let Some(&byte) = rest.first() {
        let plain = rest.iter().take(CHUNK_LENGTH).take_while(|byte| is_plain(byte)).count();
        call.charge(1 + plain / 16)?;
        if plain > 0 {
            text.append(&rest[..plain])?;
        } else if matches!(byte, b'"' | b'\\' | b'\n') {
            text.append([b'\\', byte])?;
        } else {
            let mut code = itoa::Buffer::new();
            let code = code.format(byte);
            text.push(b'\\')?;
            // A digit that follows would read as part of a short code.
            if rest.get(1).is_some_and(u8::is_ascii_digit) {
                text.pad(b'0', 3 - code.len())?;
            }
            text.append(code)?;
        }
        rest = &rest[plain.max(1)..];
    }
    text.push(b'"')
}
