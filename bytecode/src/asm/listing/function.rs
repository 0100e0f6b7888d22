//! Writes one function of a listing.

use std::fmt::{self, Write};

use foldhash::HashSet;

use super::Listing;
use super::names::{self, Locals};
use crate::asm::spelling::WIDTHS;
use crate::relayout::Relayout;
use crate::{Capture, Function, FunctionId, Instruction, OperandKind, Slot, TypeCode, Width};

const INDENT: &str = "    ";
const COMMENT_COLUMN: usize = 28;

pub(super) fn write(listing: &Listing, id: FunctionId, output: &mut String) -> fmt::Result {
    let function = &listing.program.functions[id.index()];
    let mut writer = Writer { listing, function, locals: Locals::of(function), output };
    writer.heading(id)?;
    writer.captures()?;
    if function.locals != function.addressed_locals() {
        writeln!(writer.output, "{INDENT}locals {}", function.locals)?;
    }
    writer.code()?;
    if id == FunctionId::ENTRY { Ok(()) } else { writeln!(output, "end") }
}

struct Writer<'a> {
    listing: &'a Listing<'a>,
    function: &'a Function,
    locals: Locals<'a>,
    output: &'a mut String,
}

impl<'a> Writer<'a> {
    fn heading(&mut self, id: FunctionId) -> fmt::Result {
        let mut parameters = self.locals.parameters(self.function.parameters);
        parameters.extend(self.function.is_vararg.then(|| "...".to_owned()));
        match (id, parameters.join(", ")) {
            (FunctionId::ENTRY, parameters) if parameters == "..." => Ok(()),
            (FunctionId::ENTRY, parameters) => writeln!(self.output, "entry({parameters})"),
            (_, parameters) => {
                let name = &self.listing.function_names[id.index()];
                writeln!(self.output, "\nfunc {name}({parameters})")
            }
        }
    }

    fn captures(&mut self) -> fmt::Result {
        let (function, plain) = (self.function, Function::default());
        if (&function.captures, function.environment) == (&plain.captures, plain.environment) {
            return Ok(());
        }
        let start = self.output.len();
        write!(self.output, "{INDENT}captures")?;
        for (index, capture) in function.captures.iter().enumerate() {
            self.output.push_str(if index == 0 { " " } else { ", " });
            if function.environment.is_some_and(|upvalue| upvalue.index() == index) {
                self.output.push_str("env ");
            }
            match capture {
                Capture::Local(slot) => write!(self.output, "local {}", slot.0)?,
                Capture::Upvalue(upvalue) => write!(self.output, "upvalue {}", upvalue.0)?,
            }
        }
        let names = function.debug.as_ref().map(|debug| debug.upvalue_names.join(", "));
        self.end_line(start, names.as_deref())
    }

    fn code(&mut self) -> fmt::Result {
        let function = self.function;
        let is_jump = |at: Instruction| at.opcode.operand_kind() == OperandKind::Target;
        let targets: HashSet<_> = function
            .instructions()
            .filter(|&(_, at)| is_jump(at))
            .map(|(_, at)| at.operand)
            .collect();
        // One wide jump can push another's target over a boundary, so each is not judged alone.
        let is_shortest = Relayout::new(function, |at| at.operand).finished.code == function.code;

        let (mut offset, mut line) = (0, None);
        while (offset as usize) < function.code.len() {
            let (instruction, width) = match Instruction::decode(&function.code, offset) {
                Ok(decoded) => decoded,
                Err(error) => return writeln!(self.output, "{INDENT}invalid ; {error}"),
            };
            if targets.contains(&offset) {
                writeln!(self.output, ".L{offset}:")?;
            }
            let location = function.debug.as_ref().and_then(|debug| debug.location(offset));
            if let Some(location) = location
                && line.replace(location.line) != line
            {
                self.source_line(location.line)?;
            }
            let chosen = match is_jump(instruction) {
                true if !is_shortest => Width::One,
                _ => instruction.shortest_width(),
            };
            self.instruction(offset, instruction, Some(width).filter(|&width| width != chosen))?;
            offset += width.instruction_size();
        }
        Ok(())
    }

    fn source_line(&mut self, line: u32) -> fmt::Result {
        match self.listing.source_lines.get((line as usize).wrapping_sub(1)) {
            Some(text) => writeln!(self.output, "{INDENT}; {line}: {}", names::comment(text)),
            None => writeln!(self.output, "{INDENT}; line {line}"),
        }
    }

    fn instruction(
        &mut self,
        offset: u32,
        Instruction { opcode, operand }: Instruction,
        width: Option<Width>,
    ) -> fmt::Result {
        let start = self.output.len();
        let (output, listing) = (&mut *self.output, self.listing);
        write!(output, "{INDENT}{}", opcode.mnemonic())?;
        if let Some((_, bits)) = WIDTHS.iter().find(|&&(named, _)| Some(named) == width) {
            write!(output, ".{bits}")?;
        }
        let kind = opcode.operand_kind();
        if kind != OperandKind::None {
            output.push(' ');
        }
        match kind {
            OperandKind::None => {}
            OperandKind::Integer => write!(output, "{}", operand as i32)?,
            OperandKind::Constant | OperandKind::Name => {
                listing.constants.write_operand(operand, output)?;
            }
            OperandKind::Target => write!(output, ".L{operand}")?,
            OperandKind::Function
                if let Some(name) = listing.function_names.get(operand as usize)
                    && operand != FunctionId::ENTRY.0 =>
            {
                write!(output, "${name}")?;
            }
            OperandKind::Type if let Some(code) = TypeCode::from_number(operand) => {
                output.push_str(code.name());
            }
            _ => write!(output, "{operand}")?,
        }
        let name = match kind {
            OperandKind::Slot => self.locals.name(Slot(operand), offset),
            OperandKind::Upvalue => self.upvalue_name(operand),
            _ => None,
        };
        self.end_line(start, name)
    }

    fn upvalue_name(&self, upvalue: u32) -> Option<&'a str> {
        Some(self.function.debug.as_ref()?.upvalue_names.get(upvalue as usize)?)
    }

    /// Ends the line that began at `start`.
    fn end_line(&mut self, start: usize, comment: Option<&str>) -> fmt::Result {
        let Some(comment) = comment.filter(|comment| !comment.is_empty()) else {
            return writeln!(self.output);
        };
        let padding = COMMENT_COLUMN.saturating_sub(self.output.len() - start).max(1);
        writeln!(self.output, "{:padding$}; {}", "", names::comment(comment.as_bytes()))
    }
}
