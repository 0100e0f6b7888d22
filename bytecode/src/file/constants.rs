//! Section 0: a table of offsets, then each constant as a type code and a value.

use super::wire::{Input, Output, Parsed};
use crate::{Constant, Program, TypeCode};

/// Offsets may share data, so a small section could name one long string a million times. Strings
/// may come to this many times the section's size.
const MOST_EXPANSION: usize = 16;

pub(super) fn write(program: &Program, output: &mut Output) {
    let start = output.position();
    output.word(program.constants.len() as u32);
    let offsets = output.position();
    output.zeros(4 * program.constants.len());
    for (index, constant) in program.constants.iter().enumerate() {
        output.patch(offsets + 4 * index, (output.position() - start) as u32);
        output.byte(constant.type_code() as u8);
        match constant {
            Constant::Integer(value) => output.zigzag(*value),
            Constant::Float(value) => output.raw(&value.to_le_bytes()),
            Constant::String(bytes) => output.string(bytes),
        }
    }
}

pub(super) fn read(mut input: Input, program: &mut Program) -> Parsed<()> {
    let section = input.0;
    let offsets = input.table()?;
    let data = section.len() - input.0.len()..section.len();
    let mut allowance = section.len().saturating_mul(MOST_EXPANSION);
    program.constants.reserve_exact(offsets.len());
    for &offset in offsets {
        let offset = u32::from_le_bytes(offset) as usize;
        if !data.contains(&offset) {
            return Err("an offset points outside the data");
        }
        let mut input = Input(&section[offset..]);
        program.constants.push(match TypeCode::from_number(input.byte()?.into()) {
            Some(TypeCode::Integer) => Constant::Integer(input.zigzag()?),
            Some(TypeCode::Float) => Constant::Float(f64::from_le_bytes(input.array()?)),
            Some(TypeCode::String) => {
                let bytes = input.string()?;
                allowance = allowance.checked_sub(bytes.len()).ok_or("too many strings overlap")?;
                Constant::String(bytes.into())
            }
            _ => return Err("a type code is not that of an integer, a float or a string"),
        });
    }
    Ok(())
}
