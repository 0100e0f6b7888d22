//! Lays out a function's code, giving every operand and every jump its shortest form.

use crate::{Instruction, Opcode, OperandKind, Width};

/// A place to jump to, which may be named before it is bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(u32);

/// A point between two instructions, whose byte offset is known once the code is finished.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// The bytes before it, not counting jumps.
    bytes: u32,
    /// The jumps before it.
    jumps: u32,
}

#[derive(Debug)]
struct Jump {
    at: Position,
    opcode: Opcode,
    label: Label,
    width: Width,
}

/// Collects the instructions of one function.
///
/// Jumps are kept apart from the other bytes, because their sizes depend on each other.
#[derive(Debug, Default)]
pub struct CodeBuilder {
    bytes: Vec<u8>,
    jumps: Vec<Jump>,
    labels: Vec<Option<Position>>,
}

/// A function's bytes, and the means to find a [`Position`] in them.
#[derive(Debug)]
pub struct FinishedCode {
    /// The encoded instructions.
    pub code: Vec<u8>,
    /// For each count of jumps, the bytes that so many jumps take.
    jump_bytes: Vec<u32>,
}

impl FinishedCode {
    /// The byte offset of a position of the builder that made this code.
    #[inline]
    pub fn offset(&self, position: Position) -> u32 {
        position.bytes + self.jump_bytes[position.jumps as usize]
    }
}

impl CodeBuilder {
    /// The point after the last instruction so far.
    #[inline]
    pub fn position(&self) -> Position {
        Position { bytes: self.bytes.len() as u32, jumps: self.jumps.len() as u32 }
    }

    /// Adds an instruction in its shortest form.
    #[inline]
    pub fn emit(&mut self, opcode: Opcode, operand: u32) {
        self.emit_wide(opcode, operand, Width::None);
    }

    /// Adds an instruction whose operand is at least `width` wide.
    #[inline]
    pub fn emit_wide(&mut self, opcode: Opcode, operand: u32, width: Width) {
        Instruction::new(opcode, operand).encode(width, &mut self.bytes);
    }

    /// Adds a jump or a branch in its shortest form.
    pub fn jump(&mut self, opcode: Opcode, label: Label) {
        self.jump_wide(opcode, label, Width::One);
    }

    /// Adds a jump or a branch whose operand is at least `width` wide.
    pub fn jump_wide(&mut self, opcode: Opcode, label: Label, width: Width) {
        debug_assert_eq!(opcode.operand_kind(), OperandKind::Target);
        self.jumps.push(Jump { at: self.position(), opcode, label, width: width.max(Width::One) });
    }

    /// Makes a label that is not yet bound.
    pub fn new_label(&mut self) -> Label {
        self.labels.push(None);
        Label(self.labels.len() as u32 - 1)
    }

    /// Makes `label` mean the next instruction.
    pub fn bind(&mut self, label: Label) {
        self.labels[label.0 as usize] = Some(self.position());
    }

    /// Settles the jumps and gives the bytes. A jump to a label that was never bound goes past
    /// the end, where the verifier refuses it.
    pub fn finish(mut self) -> FinishedCode {
        let end = self.position();
        let target = |jump: &Jump| self.labels[jump.label.0 as usize].unwrap_or(end);
        let mut finished = FinishedCode { code: Vec::new(), jump_bytes: Vec::new() };

        // Widening one jump moves the targets of others. Widths only grow, so this ends.
        let mut changed = true;
        while changed {
            finished.jump_bytes.clear();
            finished.jump_bytes.push(0);
            finished.jump_bytes.extend(self.jumps.iter().scan(0, |total, jump| {
                *total += jump.width.instruction_size();
                Some(*total)
            }));
            changed = false;
            for jump in &mut self.jumps {
                let offset = finished.offset(target(jump));
                let needed = Instruction::new(jump.opcode, offset).shortest_width();
                changed |= needed > jump.width;
                jump.width = jump.width.max(needed);
            }
        }

        finished.code.reserve_exact(finished.offset(end) as usize);
        let mut copied = 0;
        for jump in &self.jumps {
            finished.code.extend_from_slice(&self.bytes[copied..jump.at.bytes as usize]);
            copied = jump.at.bytes as usize;
            let offset = finished.offset(target(jump));
            Instruction::new(jump.opcode, offset).encode(jump.width, &mut finished.code);
        }
        finished.code.extend_from_slice(&self.bytes[copied..]);
        finished
    }
}
