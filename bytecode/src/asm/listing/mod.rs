//! The disassembler. Its text assembles to the program that it came from, less the debug
//! information, which becomes comments.
//!
//! It writes a directive only where the assembler would otherwise choose differently.

mod constants;
mod function;
mod names;

use std::fmt::{self, Write};

use super::lexer::line_ranges;
use super::literal::Quoted;
use super::parser::DIALECTS;
use crate::{BundledModule, Dialect, FunctionId, Program, file};
use constants::Constants;

/// Writes a program as assembly. Its lines of `source` become comments, if that is the text that
/// it was compiled from.
pub fn disassemble(program: &Program, source: Option<&[u8]>) -> String {
    let is_current = |text: &&[u8]| program.source.as_ref().is_some_and(|info| info.matches(text));
    let text = source.filter(is_current).unwrap_or_default();
    let source_lines: Vec<_> = line_ranges(text).map(|range| &text[range]).collect();
    let mut output = String::new();
    Listing::new(program, &source_lines)
        .write(&mut output)
        .and_then(|()| program.modules.iter().try_for_each(|it| write_module(it, &mut output)))
        .expect("writing to a string cannot fail");
    output
}

struct Listing<'a> {
    program: &'a Program,
    source_lines: &'a [&'a [u8]],
    constants: Constants<'a>,
    function_names: Vec<String>,
}

impl<'a> Listing<'a> {
    fn new(program: &'a Program, source_lines: &'a [&'a [u8]]) -> Self {
        let (constants, function_names) = (Constants::new(program), names::of_functions(program));
        Listing { program, source_lines, constants, function_names }
    }

    /// Writes everything but the bundled modules.
    fn write(&self, output: &mut String) -> fmt::Result {
        for (dialect, name) in DIALECTS {
            if dialect == self.program.dialect && dialect != Dialect::default() {
                writeln!(output, "dialect {name}")?;
            }
        }
        for index in 0..self.program.functions.len() as u32 {
            function::write(self, FunctionId(index), output)?;
        }
        self.constants.write_declarations(output)
    }
}

/// A module is shown as a program if it can be, and otherwise as the bytes of its file.
fn write_module(module: &BundledModule, output: &mut String) -> fmt::Result {
    write!(output, "\nmodule {}", Quoted(&module.name))?;
    match file::read(&module.file) {
        Ok(verified) if verified.program().modules.is_empty() => {
            output.push('\n');
            Listing::new(verified.program(), &[]).write(output)?;
            writeln!(output, "end")
        }
        _ => writeln!(output, ", {}", Quoted(&module.file)),
    }
}
