//! Sections 1 and 2: the function table, and the code that it points into.

use super::wire::{Input, Output, Parsed};
use crate::{Function, FunctionId, Program};

pub(super) fn write(program: &Program, output: &mut Output) {
    output.word(program.functions.len() as u32);
    let mut offset = 0;
    for function in &program.functions {
        output.word(offset as u32);
        output.raw(&function.parameters.to_le_bytes());
        output.raw(&function.locals.to_le_bytes());
        offset += function.code.len();
    }
}

pub(super) fn write_code(program: &Program, output: &mut Output) {
    program.functions.iter().for_each(|function| output.raw(&function.code));
}

pub(super) fn read(mut input: Input, mut code: &[u8], program: &mut Program) -> Parsed<()> {
    let entries = input.table::<8>()?;
    let mut starts = Vec::with_capacity(entries.len());
    program.functions.reserve_exact(entries.len());
    for (index, entry) in entries.iter().enumerate() {
        let mut entry = Input(entry);
        starts.push((entry.word()? as usize, index));
        let mut function = Function::plain(FunctionId(index as u32));
        function.parameters = u16::from_le_bytes(entry.array()?);
        function.locals = u16::from_le_bytes(entry.array()?);
        program.functions.push(function);
    }

    // A one-pass compiler finishes the entry last, so the code may be in any order.
    starts.sort_unstable();
    for (start, index) in starts.into_iter().rev() {
        let body = code.split_off(start..).ok_or("a function starts outside the code")?;
        program.functions[index].code = body.to_vec();
    }
    Ok(())
}

/// Raises a count of locals that is too low. Nothing rests on it, because the verifier checks each
/// slot against the real stack, so a simple compiler need not keep count.
pub(super) fn cover_addressed_slots(function: &mut Function) {
    function.locals = function.locals.max(function.addressed_locals());
}
