//! `pack`, `unpack` and `packsize`: values to and from binary records.

mod layout;

use layout::{Content, Field, Layout, WIDEST_INTEGER};
use memchr::memchr;

use super::start_offset;
use crate::error::Result;
use crate::heap::MAX_STRING_LENGTH;
use crate::native::{Call, Return, Text};
use crate::value::Value;

pub fn pack(call: &mut Call) -> Result<Return> {
    let format = call.string(1)?;
    let (mut layout, mut text, mut position) = (Layout::new(format.bytes()), call.new_text(), 1);
    while let Some(field) = layout.next(call, text.len())? {
        let start = text.len();
        text.pad(0, field.padding)?;
        if matches!(field.content, Content::Filler | Content::Alignment) {
            text.pad(0, field.size)?;
            continue;
        }
        position += 1;
        if position > call.count() {
            // Lua reports the first missing value as a nil.
            let expected = if is_string(field.content) { "string" } else { "number" };
            return Err(call.argument_error(position, format_args!("{expected} expected, got nil")));
        }
        if is_string(field.content) {
            pack_string(call, &mut text, position, field, layout.is_little_endian)?;
            call.charge_bytes(text.len() - start)?;
        } else {
            let bits = number_bits(call, position, field)?;
            append_bits(&mut text, bits, field.size, layout.is_little_endian)?;
        }
    }
    Return::one(text.finish(call)?)
}

fn is_string(content: Content) -> bool {
    matches!(content, Content::FixedString | Content::CountedString | Content::TerminatedString)
}

/// The argument at `position` as the bits of a numeric field, extended to the widest.
#[inline]
fn number_bits(call: &mut Call, position: usize, field: Field) -> Result<u128> {
    let (bits, overflow) = match field.content {
        Content::Single => return Ok((call.float(position)? as f32).to_bits().into()),
        Content::Double => return Ok(call.float(position)?.to_bits().into()),
        Content::Signed => (call.integer(position)? as u128, "integer overflow"),
        _ => ((call.integer(position)? as u64).into(), "unsigned overflow"),
    };
    if extend(bits, field) == bits {
        Ok(bits)
    } else {
        Err(call.argument_error(position, overflow))
    }
}

/// The lowest bytes that fit in a field, with the rest filled by their sign if it has one.
#[inline]
fn extend(bits: u128, field: Field) -> u128 {
    let spare = 8 * (WIDEST_INTEGER - field.size);
    match field.content {
        Content::Signed => ((bits << spare) as i128 >> spare) as u128,
        _ => bits << spare >> spare,
    }
}

#[inline]
fn append_bits(text: &mut Text, bits: u128, size: usize, is_little_endian: bool) -> Result<()> {
    if is_little_endian {
        text.append(&bits.to_le_bytes()[..size])
    } else {
        text.append(&bits.to_be_bytes()[WIDEST_INTEGER - size..])
    }
}

fn pack_string(
    call: &mut Call,
    text: &mut Text,
    position: usize,
    field: Field,
    is_little_endian: bool,
) -> Result<()> {
    let string = call.string(position)?;
    let length = string.len() as u128;
    let zeros = match field.content {
        Content::FixedString => {
            field.size.checked_sub(string.len()).ok_or("string longer than given size")
        }
        Content::CountedString if extend(length, field) != length => {
            Err("string length does not fit in given size")
        }
        Content::CountedString => {
            append_bits(text, length, field.size, is_little_endian)?;
            Ok(0)
        }
        _ => memchr(0, string.bytes()).map_or(Ok(1), |_| Err("string contains zeros")),
    };
    let zeros = zeros.map_err(|reason| call.argument_error(position, reason))?;
    text.append(string.bytes())?;
    text.pad(0, zeros)
}

pub fn packed_size(call: &mut Call) -> Result<Return> {
    let format = call.string(1)?;
    let (mut layout, mut total) = (Layout::new(format.bytes()), 0);
    while let Some(field) = layout.next(call, total)? {
        if matches!(field.content, Content::CountedString | Content::TerminatedString) {
            return Err(call.argument_error(1, "variable-length format"));
        }
        total = total.saturating_add(field.padding + field.size);
        if total > MAX_STRING_LENGTH {
            return Err(call.argument_error(1, "format result too large"));
        }
    }
    Return::one(total)
}

pub fn unpack(call: &mut Call) -> Result<Return> {
    let (format, data) = (call.string(1)?, call.string(2)?);
    let first = start_offset(call.integer_or(3, 1)?, data.len());
    let Some(mut rest) = data.bytes().get(first..) else {
        return Err(call.argument_error(3, "initial position out of string"));
    };
    let (mut layout, mut count) = (Layout::new(format.bytes()), 0);
    while let Some(field) = layout.next(call, data.len() - rest.len())? {
        let bytes = &take(call, &mut rest, field.padding + field.size)?[field.padding..];
        if matches!(field.content, Content::Filler | Content::Alignment) {
            continue;
        }
        if !call.has_room_for(2) {
            return Err(call.error("stack overflow (too many results)"));
        }
        let value = unpack_field(call, field, bytes, &mut rest, layout.is_little_endian)?;
        call.push(value)?;
        count += 1;
    }
    call.push(data.len() - rest.len() + 1)?;
    Ok(Return::Pushed(count + 1))
}

#[inline]
fn take<'data>(call: &mut Call, rest: &mut &'data [u8], length: usize) -> Result<&'data [u8]> {
    rest.split_off(..length).ok_or_else(|| call.argument_error(2, "data string too short"))
}

/// The value of a field that holds `bytes`. A string that follows it is taken from `rest`.
#[inline]
fn unpack_field(
    call: &mut Call,
    field: Field,
    bytes: &[u8],
    rest: &mut &[u8],
    is_little_endian: bool,
) -> Result<Value> {
    let bits = || {
        let add = |bits: u128, &byte: &u8| bits << 8 | u128::from(byte);
        if is_little_endian { bytes.iter().rfold(0, add) } else { bytes.iter().fold(0, add) }
    };
    match field.content {
        Content::Single => Ok(f64::from(f32::from_bits(bits() as u32)).into()),
        Content::Double => Ok(f64::from_bits(bits() as u64).into()),
        Content::FixedString => call.new_string(bytes),
        Content::CountedString => {
            let length = usize::try_from(integer(call, bits(), field)?).unwrap_or(usize::MAX);
            let string = take(call, rest, length)?;
            call.new_string(string)
        }
        Content::TerminatedString => {
            let Some(length) = memchr(0, rest) else {
                call.charge_bytes(rest.len())?;
                return Err(call.argument_error(2, "unfinished string for format 'z'"));
            };
            let string = take(call, rest, length + 1)?;
            call.new_string(&string[..length])
        }
        _ => integer(call, bits(), field).map(Value::from),
    }
}

/// The integer in a field. An unsigned one of 64 bits wraps around.
#[inline]
fn integer(call: &mut Call, bits: u128, field: Field) -> Result<i64> {
    let bits = extend(bits, field);
    if extend(bits, Field { size: size_of::<i64>(), ..field }) != bits {
        let size = field.size;
        return Err(call.error(format_args!("{size}-byte integer does not fit into Lua Integer")));
    }
    Ok(bits as i64)
}
