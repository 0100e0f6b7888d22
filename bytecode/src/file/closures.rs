//! Section 4: the dialect, and each function's vararg flag, environment and captures.
//!
//! It is left out when it would say only what [`Function::plain`] does.

use super::wire::{Input, Output, Parsed};
use crate::{Capture, Dialect, Function, FunctionId, Program, Slot, UpvalueId};

pub(super) fn write(program: &Program, output: &mut Output) {
    let is_plain = |(index, function): (u32, &Function)| {
        let plain = Function::plain(FunctionId(index));
        (function.is_vararg, function.environment, &function.captures)
            == (plain.is_vararg, plain.environment, &plain.captures)
    };
    if program.dialect == Dialect::default() && (0..).zip(&program.functions).all(is_plain) {
        return;
    }
    output.flag(program.dialect == Dialect::Lua);
    for function in &program.functions {
        output.flag(function.is_vararg);
        output.optional(function.environment, |output, upvalue| output.number(upvalue.0));
        output.list(&function.captures, |output, capture| {
            let (Capture::Local(Slot(index)) | Capture::Upvalue(UpvalueId(index))) = *capture;
            output.flag(matches!(capture, Capture::Local(_)));
            output.number(index);
        });
    }
}

pub(super) fn read(mut input: Input, program: &mut Program) -> Parsed<()> {
    program.dialect = if input.flag()? { Dialect::Lua } else { Dialect::Lang };
    for function in &mut program.functions {
        function.is_vararg = input.flag()?;
        function.environment = input.optional(Input::number)?.map(UpvalueId);
        function.captures = input.list(|input| {
            Ok(match (input.flag()?, input.number()?) {
                (true, index) => Capture::Local(Slot(index)),
                (false, index) => Capture::Upvalue(UpvalueId(index)),
            })
        })?;
    }
    input.finish()
}
