//! The `utf8` library. Unless asked to be lax it takes only Unicode's scalar values, but it can
//! write and read the original encoding of up to six bytes and 31 bits.

use super::new_library;
use super::string::slice_too_long;
use crate::error::Result;
use crate::native::{Call, NativeFunction, Return};
use crate::value::Value;
use crate::vm::Vm;

const CHARACTER_PATTERN: &[u8] = b"[\0-\x7f\xc2-\xfd][\x80-\xbf]*";
const INVALID: &str = "invalid UTF-8 code";
/// The least code that needs a sequence of one byte, of two, and so on. The last is too large.
const LEAST_CODES: [u32; 7] = [0, 0x80, 0x800, 0x1_0000, 0x20_0000, 0x400_0000, 0x8000_0000];
/// How much of a long string is read between looks at the limits.
const CHUNK_LENGTH: usize = 16 * 1024;

pub fn open(vm: &mut Vm) -> Result<()> {
    let functions: [(&str, NativeFunction); _] =
        [("char", char), ("codepoint", code_points), ("len", length), ("offset", offset)];
    let library = new_library(vm, "utf8", &functions)?;
    let strict = vm.new_function(|call| next_code(call, false), &[])?;
    let lax = vm.new_function(|call| next_code(call, true), &[])?;
    let codes = vm.new_function(codes, &[strict, lax])?;
    vm.set_field(library, "codes", codes)?;
    let pattern = vm.new_string(CHARACTER_PATTERN)?;
    vm.set_field(library, "charpattern", pattern)
}

#[inline]
fn continues(bytes: &[u8], offset: usize) -> bool {
    bytes.get(offset).is_some_and(|byte| byte & 0xc0 == 0x80)
}

/// The code that `bytes` start with, and the length of its sequence.
#[inline]
fn decode(bytes: &[u8], is_lax: bool) -> Option<(u32, usize)> {
    let first = *bytes.first()?;
    let length = match first.leading_ones() as usize {
        0 => return Some((first.into(), 1)),
        length @ 2..=6 => length,
        _ => return None,
    };
    let mut code = u32::from(first & 0x7f >> length);
    for offset in 1..length {
        code = continues(bytes, offset).then(|| code << 6 | u32::from(bytes[offset] & 0x3f))?;
    }
    let is_valid = code >= LEAST_CODES[length - 1] && (is_lax || char::from_u32(code).is_some());
    is_valid.then_some((code, length))
}

fn char(call: &mut Call) -> Result<Return> {
    let mut text = call.new_text();
    for position in 1..=call.count() {
        call.charge(1)?;
        let code = u32::try_from(call.integer(position)?).unwrap_or(u32::MAX);
        let length = LEAST_CODES.iter().position(|&least| code < least);
        let length = length.ok_or_else(|| call.argument_error(position, "value out of range"))?;
        let marker = if length == 1 { 0 } else { !(0xff >> length) };
        text.push(marker | (code >> (6 * (length - 1))) as u8)?;
        for place in (0..length - 1).rev() {
            text.push(0x80 | (code >> (6 * place)) as u8 & 0x3f)?;
        }
    }
    Return::one(text.finish(call)?)
}

/// A position counted from 1. Zero stands for any before the start.
#[inline]
fn absolute(position: i64, length: usize) -> usize {
    let position = if position < 0 { (length as i64 + position + 1).max(0) } else { position };
    usize::try_from(position).unwrap_or(usize::MAX)
}

fn length(call: &mut Call) -> Result<Return> {
    let string = call.string(1)?;
    let first = absolute(call.integer_or(2, 1)?, string.len());
    let last = absolute(call.integer_or(3, -1)?, string.len());
    if !(1..=string.len() + 1).contains(&first) {
        return Err(call.argument_error(2, "initial position out of bounds"));
    }
    if last > string.len() {
        return Err(call.argument_error(3, "final position out of bounds"));
    }
    let (bytes, is_lax) = (string.bytes(), call.argument(4).is_truthy());
    let (mut at, mut count) = (first - 1, 0_usize);
    while at < last {
        let end = last.min(at + CHUNK_LENGTH);
        call.charge((end - at) / 16)?;
        if bytes[at..end].is_ascii() {
            (at, count) = (end, count + end - at);
        }
        while at < end {
            let Some((_, length)) = decode(&bytes[at..], is_lax) else {
                return call.return_all(&[Value::NIL, (at + 1).into()]);
            };
            (at, count) = (at + length, count + 1);
        }
    }
    Return::one(count)
}

fn code_points(call: &mut Call) -> Result<Return> {
    let string = call.string(1)?;
    let first = absolute(call.integer_or(2, 1)?, string.len());
    let last = call.optional(3, Call::integer)?.map_or(first, |last| absolute(last, string.len()));
    if first == 0 || last > string.len() {
        return Err(call.argument_error(if first == 0 { 2 } else { 3 }, "out of bounds"));
    }
    let (mut at, mut count, is_lax) = (first - 1, 0, call.argument(4).is_truthy());
    if !call.has_room_for(last.saturating_sub(at)) {
        return Err(slice_too_long(call));
    }
    while at < last {
        let decoded = decode(&string.bytes()[at..], is_lax);
        let (code, length) = decoded.ok_or_else(|| call.error(INVALID))?;
        call.push(i64::from(code))?;
        (at, count) = (at + length, count + 1);
    }
    call.charge(count).map(|()| Return::Pushed(count))
}

fn offset(call: &mut Call) -> Result<Return> {
    let (string, count) = (call.string(1)?, call.integer(2)?);
    let bytes = string.bytes();
    let default = if count >= 0 { 1 } else { bytes.len() as i64 + 1 };
    let from = absolute(call.integer_or(3, default)?, bytes.len()).wrapping_sub(1);
    if from > bytes.len() {
        return Err(call.argument_error(3, "position out of bounds"));
    }
    if count != 0 && continues(bytes, from) {
        return Err(call.error("initial position is a continuation byte"));
    }
    let skipped = usize::try_from(count.unsigned_abs().saturating_sub(1)).unwrap_or(usize::MAX);
    let found = match count {
        1.. => nth_boundary(call, bytes, from..bytes.len() + 1, skipped)?,
        0 => nth_boundary(call, bytes, (0..from + 1).rev(), 0)?,
        _ => nth_boundary(call, bytes, (0..from).rev(), skipped)?,
    };
    Return::one(found.map(|offset| offset + 1))
}

/// Among `offsets`, the first that is not inside a sequence after `skipped` such.
#[inline]
fn nth_boundary(
    vm: &mut Vm,
    bytes: &[u8],
    offsets: impl Iterator<Item = usize>,
    mut skipped: usize,
) -> Result<Option<usize>> {
    for offset in offsets {
        if offset % 16 == 15 {
            vm.charge(1)?;
        }
        let is_boundary = offset == 0 || !continues(bytes, offset);
        if skipped == 0 && is_boundary {
            return Ok(Some(offset));
        }
        skipped -= usize::from(is_boundary);
    }
    Ok(None)
}

/// Its upvalues are the strict iterator and the lax one.
fn codes(call: &mut Call) -> Result<Return> {
    let string = call.string(1)?;
    if continues(string.bytes(), 0) {
        return Err(call.argument_error(1, INVALID));
    }
    let iterator = call.upvalue(call.argument(2).is_truthy().into());
    call.return_all(&[iterator, string.into(), 0_i64.into()])
}

#[inline]
fn next_code(call: &mut Call, is_lax: bool) -> Result<Return> {
    let (string, previous) = (call.string(1)?, call.argument(2));
    call.charge_string(previous)?;
    let bytes = string.bytes();
    let mut at = usize::try_from(previous.to_integer().unwrap_or(0)).unwrap_or(usize::MAX);
    while continues(bytes, at) {
        call.charge(1)?;
        at += 1;
    }
    if at >= bytes.len() {
        return Ok(Return::Nothing);
    }
    let decoded = decode(&bytes[at..], is_lax).filter(|(_, length)| !continues(bytes, at + length));
    let (code, _) = decoded.ok_or_else(|| call.error(INVALID))?;
    call.return_all(&[(at + 1).into(), i64::from(code).into()])
}
