//! The `string` library, and the metatable that makes it every string's methods.

mod arithmetic;
mod basics;
mod dump;
mod format;
mod matching;
mod pack;
mod pattern;
mod substitute;

pub(super) use basics::slice;
pub use pattern::Cache as PatternCache;

use super::new_library;
use crate::error::{Error, Result};
use crate::interpreter::Event;
use crate::native::Call;
use crate::vm::Vm;

pub fn open(vm: &mut Vm) -> Result<()> {
    let library = new_library(
        vm,
        "string",
        &[
            ("byte", basics::byte),
            ("char", basics::char),
            ("dump", dump::dump),
            ("find", matching::find),
            ("format", format::format),
            ("gmatch", matching::all_matches),
            ("gsub", substitute::substitute),
            ("len", basics::length),
            ("lower", basics::lower),
            ("match", matching::first_match),
            ("pack", pack::pack),
            ("packsize", pack::packed_size),
            ("rep", basics::repeat),
            ("reverse", basics::reverse),
            ("sub", basics::substring),
            ("unpack", pack::unpack),
            ("upper", basics::upper),
        ],
    )?;
    let metatable = vm.new_table(0, 1 + arithmetic::METAMETHODS.len())?;
    vm.set_field(metatable, Event::Index.key(), library)?;
    vm.define(metatable, &arithmetic::METAMETHODS)?;
    let any_string = vm.new_string("")?;
    vm.set_metatable_of(any_string, Some(metatable));
    Ok(())
}

/// The offset at which a slice starts, for a position that counts from 1, or from the end if it is
/// negative. It may lie past the end.
#[inline(always)]
fn start_offset(position: i64, length: usize) -> usize {
    match position {
        1.. => usize::try_from(position - 1).unwrap_or(usize::MAX),
        0 => 0,
        _ => (length as i64 + position).max(0) as usize,
    }
}

/// The offset just after a slice whose last byte is at `position`.
#[inline(always)]
fn end_offset(position: i64, length: usize) -> usize {
    let end = if position < 0 { length as i64 + position + 1 } else { position };
    end.clamp(0, length as i64) as usize
}

/// Raises the error for more results than the stack can take.
#[cold]
pub(super) fn slice_too_long(call: &mut Call) -> Error {
    call.error("stack overflow (string slice too long)")
}
