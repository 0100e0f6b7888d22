//! Section 5: bundled modules, each a name and a whole file.

use super::wire::{Input, Output, Parsed};
use crate::{BundledModule, Program};

pub(super) fn write(program: &Program, output: &mut Output) {
    if !program.modules.is_empty() {
        output.list(&program.modules, |output, module| {
            output.string(&module.name);
            output.string(&module.file);
        });
    }
}

pub(super) fn read(mut input: Input, program: &mut Program) -> Parsed<()> {
    program.modules = input.list(|input| {
        Ok(BundledModule { name: input.string()?.into(), file: input.string()?.into() })
    })?;
    input.finish()
}
