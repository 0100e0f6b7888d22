//! The functions that take strings apart, and make them, byte by byte.

use std::iter;

use super::{end_offset, slice_too_long, start_offset};
use crate::error::{Error, Result, Stop};
use crate::heap::MAX_STRING_LENGTH;
use crate::native::{Call, Return};

/// `rep` copies its result in blocks of at least this size, which stay in the cache.
const BLOCK_LENGTH: usize = 4096;
/// How much of a long string is converted between looks at the limits.
const CHUNK_LENGTH: usize = 1 << 20;

pub fn length(call: &mut Call) -> Result<Return> {
    Return::one(call.string(1)?.len())
}

/// The bytes from one position to another, as `string.sub` counts them.
#[inline(always)]
pub fn slice(bytes: &[u8], first: i64, last: i64) -> &[u8] {
    bytes.get(start_offset(first, bytes.len())..end_offset(last, bytes.len())).unwrap_or_default()
}

pub fn substring(call: &mut Call) -> Result<Return> {
    let (string, first, last) = (call.string(1)?, call.integer(2)?, call.integer_or(3, -1)?);
    let bytes = slice(string.bytes(), first, last);
    if bytes.len() == string.len() {
        return Return::one(string);
    }
    Return::one(call.new_string(bytes)?)
}

pub fn byte(call: &mut Call) -> Result<Return> {
    let (string, first) = (call.string(1)?, call.integer_or(2, 1)?);
    let bytes = slice(string.bytes(), first, call.integer_or(3, first)?);
    if let &[byte] = bytes {
        return Return::one(i64::from(byte));
    }
    if !call.has_room_for(bytes.len()) {
        return Err(slice_too_long(call));
    }
    call.charge(bytes.len())?;
    bytes.iter().try_for_each(|&byte| call.push(i64::from(byte)))?;
    Ok(Return::Pushed(bytes.len()))
}

pub fn char(call: &mut Call) -> Result<Return> {
    let count = call.count();
    call.charge(count)?;
    let mut text = call.new_text();
    for position in 1..=count {
        let byte = u8::try_from(call.integer(position)?);
        text.push(byte.map_err(|_| call.argument_error(position, "value out of range"))?)?;
    }
    Return::one(text.finish(call)?)
}

pub fn lower(call: &mut Call) -> Result<Return> {
    let string = call.string(1)?;
    convert(call, string.bytes().chunks(CHUNK_LENGTH), <[u8]>::make_ascii_lowercase)
}

pub fn upper(call: &mut Call) -> Result<Return> {
    let string = call.string(1)?;
    convert(call, string.bytes().chunks(CHUNK_LENGTH), <[u8]>::make_ascii_uppercase)
}

pub fn reverse(call: &mut Call) -> Result<Return> {
    let string = call.string(1)?;
    convert(call, string.bytes().rchunks(CHUNK_LENGTH), <[u8]>::reverse)
}

/// Returns the chunks joined, after `edit` has changed a copy of each.
#[inline]
fn convert<'string>(
    call: &mut Call,
    chunks: impl Iterator<Item = &'string [u8]>,
    edit: impl Fn(&mut [u8]),
) -> Result<Return> {
    let mut text = call.new_text();
    for chunk in chunks {
        call.charge_bytes(chunk.len())?;
        let start = text.len();
        text.append(chunk)?;
        edit(&mut text[start..]);
    }
    Return::one(text.finish(call)?)
}

pub fn repeat(call: &mut Call) -> Result<Return> {
    let (string, count) = (call.string(1)?, call.integer(2)?);
    let separator = call.optional(3, Call::string)?;
    let separator = separator.as_ref().map_or(&[][..], |separator| separator.bytes());
    let count = usize::try_from(count.max(0)).unwrap_or(usize::MAX);
    let periods_length = (string.len() + separator.len()).saturating_mul(count);
    let length = periods_length.saturating_sub(separator.len());
    if length > call.heap.limit() {
        return Err(Error::Stop(Stop::Memory));
    }
    // As in Lua, this counts a separator after the last copy.
    if periods_length > MAX_STRING_LENGTH {
        return Err(call.error("resulting string too large"));
    }
    if length == 0 {
        return Return::one(call.new_string("")?);
    }
    if count == 1 {
        return Return::one(string);
    }

    // The result is the start of an endless row of blocks, each a whole number of periods.
    let mut block = call.new_text();
    block.append(string.bytes())?;
    block.append(separator)?;
    while block.len() < length.min(BLOCK_LENGTH) {
        block.append_own(0..block.len().min(length - block.len()))?;
    }
    if block.len() == length {
        return Return::one(block.finish(call)?);
    }
    call.charge_bytes(length)?;
    let blocks = iter::repeat_n(&block[..], length / block.len());
    let result = call.heap.join_strings(blocks.chain([&block[..length % block.len()]]))?;
    block.discard(call);
    Return::one(result)
}
