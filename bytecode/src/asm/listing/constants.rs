//! Decides how a listing shows constants: in place where it can, with `const` lines if the
//! assembler would otherwise build another table.

use std::fmt::{self, Write};

use foldhash::HashSet;

use crate::asm::literal::Literal;
use crate::{Constant, OperandKind, Program};

/// A longer string is written out only once, so that a listing stays in proportion to its program.
const LONGEST_REPEATED: usize = 200;

pub(super) struct Constants<'a> {
    constants: &'a [Constant],
    /// Whether each constant goes by its number: it repeats an earlier one, or is too long.
    by_number: Vec<bool>,
    needs_declarations: bool,
}

impl<'a> Constants<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        let constants = program.constants.as_slice();
        let mut distinct = HashSet::default();
        let mut by_number: Vec<_> = constants.iter().map(|it| !distinct.insert(it)).collect();
        let mut used = vec![false; constants.len()];
        let (mut next, mut is_in_order) = (0, true);
        for (_, instruction) in program.functions.iter().flat_map(|it| it.instructions()) {
            let index = instruction.operand as usize;
            if let OperandKind::Constant | OperandKind::Name = instruction.opcode.operand_kind()
                && let Some(constant) = constants.get(index)
            {
                if std::mem::replace(&mut used[index], true) {
                    by_number[index] |=
                        matches!(constant, Constant::String(it) if it.len() > LONGEST_REPEATED);
                } else {
                    is_in_order &= index == next;
                    next += 1;
                }
            }
        }
        let needs_declarations =
            !is_in_order || next < constants.len() || by_number.contains(&true);
        Constants { constants, by_number, needs_declarations }
    }

    pub(super) fn write_operand(&self, index: u32, output: &mut String) -> fmt::Result {
        match self.by_number.get(index as usize) {
            Some(false) => write!(output, "{}", Literal(&self.constants[index as usize])),
            _ => write!(output, "#{index}"),
        }
    }

    pub(super) fn write_declarations(&self, output: &mut String) -> fmt::Result {
        if self.needs_declarations {
            output.push('\n');
            for (index, constant) in self.constants.iter().enumerate() {
                writeln!(output, "const {index}, {}", Literal(constant))?;
            }
        }
        Ok(())
    }
}
