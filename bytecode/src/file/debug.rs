//! Section 3: the source's name, and each function's names and source positions.
//!
//! A location is written as its distance from the one before, so most take four bytes.

use super::wire::{Input, Output, Parsed};
use crate::{FunctionDebug, LocalVariable, Location, Program, Slot, SourceInfo, Span};

/// Names this layout. A program means the same without the section, so one that starts with
/// anything else, such as another compiler's notes, is skipped.
const TAG: &[u8] = b"dbg1";

const ORIGIN: Location = Location { offset: 0, line: 0, span: Span::new(0, 0) };

pub(super) fn write(program: &Program, output: &mut Output) {
    let functions = program.functions.iter().map(|function| function.debug.as_ref());
    if program.source.is_none() && functions.clone().all(|debug| debug.is_none()) {
        return;
    }
    output.raw(TAG);
    output.optional(program.source.as_ref(), |output, source| {
        output.string(&source.name);
        output.number(source.length);
        output.word(source.checksum);
    });
    functions.for_each(|debug| output.optional(debug, write_function));
}

pub(super) fn read(input: Input, program: &mut Program) -> Parsed<()> {
    let Some(mut input) = input.0.strip_prefix(TAG).map(Input) else { return Ok(()) };
    program.source = input.optional(|input| {
        let name = input.string()?.into();
        Ok(SourceInfo { name, length: input.number()?, checksum: input.word()? })
    })?;
    for function in &mut program.functions {
        function.debug = input.optional(read_function)?;
    }
    input.finish()
}

fn write_function(output: &mut Output, debug: &FunctionDebug) {
    output.optional(debug.name.as_deref(), Output::name);
    output.number(debug.first_line);
    output.number(debug.last_line);
    let mut previous = ORIGIN;
    output.list(&debug.locations, |output, location| {
        output.relative(location.offset, previous.offset);
        output.relative(location.line, previous.line);
        output.relative(location.span.start, previous.span.start);
        output.relative(location.span.end, location.span.start);
        previous = *location;
    });
    output.list(&debug.locals, |output, local| {
        output.name(&local.name);
        output.number(local.slot.0);
        output.number(local.scope.start);
        output.relative(local.scope.end, local.scope.start);
    });
    output.list(&debug.upvalue_names, |output, name| output.name(name));
}

fn read_function(input: &mut Input) -> Parsed<FunctionDebug> {
    let mut previous = ORIGIN;
    Ok(FunctionDebug {
        name: input.optional(Input::name)?,
        first_line: input.number()?,
        last_line: input.number()?,
        locations: input.list(|input| {
            let offset = input.relative(previous.offset)?;
            let line = input.relative(previous.line)?;
            let start = input.relative(previous.span.start)?;
            previous = Location { offset, line, span: Span::new(start, input.relative(start)?) };
            Ok(previous)
        })?,
        locals: input.list(|input| {
            let (name, slot, start) = (input.name()?, Slot(input.number()?), input.number()?);
            Ok(LocalVariable { name, slot, scope: start..input.relative(start)? })
        })?,
        upvalue_names: input.list(Input::name)?,
    })
}
