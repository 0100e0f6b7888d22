//! Encodes and decodes single instructions.

use crate::{Opcode, OperandKind, StackEffect};

/// Adding this to an opcode's byte selects the next wider operand.
const WIDTH_STEP: u8 = 0x20;

/// How many bytes an operand takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
#[allow(missing_docs)]
pub enum Width {
    None = 0,
    One = 1,
    Two = 2,
    Four = 4,
}

impl Width {
    /// The size of a whole instruction whose operand has this width.
    #[inline]
    pub const fn instruction_size(self) -> u32 {
        1 + self as u32
    }

    const fn opcode_offset(self) -> u8 {
        match self {
            Width::None | Width::One => 0,
            Width::Two => WIDTH_STEP,
            Width::Four => 2 * WIDTH_STEP,
        }
    }
}

/// What each first byte means.
static FORMS: [Option<(Opcode, Width)>; 256] = {
    let mut forms = [None; 256];
    let mut index = 0;
    while index < Opcode::ALL.len() {
        let opcode = Opcode::ALL[index];
        let number = opcode.number() as usize;
        if matches!(opcode.operand_kind(), OperandKind::None) {
            forms[number] = Some((opcode, Width::None));
        } else {
            forms[number] = Some((opcode, Width::One));
            forms[number + Width::Two.opcode_offset() as usize] = Some((opcode, Width::Two));
            forms[number + Width::Four.opcode_offset() as usize] = Some((opcode, Width::Four));
        }
        index += 1;
    }
    forms
};

/// An opcode with its operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    /// The operation.
    pub opcode: Opcode,
    /// The operand, or 0 if there is none. That of `pushi` is an `i32` in two's complement.
    pub operand: u32,
}

/// Why bytes are not an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    /// No instruction starts with this byte.
    #[error("there is no opcode {0:#04x}")]
    UnknownOpcode(u8),
    /// The code ends before the instruction does.
    #[error("the code ends in the middle of an instruction")]
    Truncated,
}

impl Instruction {
    /// Joins an opcode and its operand.
    #[inline]
    pub const fn new(opcode: Opcode, operand: u32) -> Self {
        Instruction { opcode, operand }
    }

    /// The effect on the stack.
    #[inline]
    pub const fn stack_effect(self) -> StackEffect {
        self.opcode.stack_effect(self.operand)
    }

    /// The narrowest width that holds the operand.
    #[inline]
    pub fn shortest_width(self) -> Width {
        let (signed, unsigned) = (self.operand as i32, self.operand);
        let (fits_one, fits_two) = match self.opcode.operand_kind() {
            OperandKind::None => return Width::None,
            OperandKind::Integer => (i8::try_from(signed).is_ok(), i16::try_from(signed).is_ok()),
            _ => (u8::try_from(unsigned).is_ok(), u16::try_from(unsigned).is_ok()),
        };
        match (fits_one, fits_two) {
            (true, _) => Width::One,
            (_, true) => Width::Two,
            _ => Width::Four,
        }
    }

    /// Appends the instruction to `code`, with an operand at least `width` wide.
    #[inline]
    pub fn encode(self, width: Width, code: &mut Vec<u8>) {
        let width = match self.shortest_width() {
            Width::None => Width::None,
            shortest => shortest.max(width),
        };
        code.push(self.opcode.number() + width.opcode_offset());
        let bytes = self.operand.to_le_bytes();
        match width {
            Width::None => {}
            Width::One => code.push(bytes[0]),
            Width::Two => code.extend_from_slice(&bytes[..2]),
            Width::Four => code.extend_from_slice(&bytes),
        }
    }

    /// Reads the instruction at `offset`.
    #[inline]
    pub fn decode(code: &[u8], offset: u32) -> Result<(Instruction, Width), DecodeError> {
        let Some([first, rest @ ..]) = code.get(offset as usize..) else {
            return Err(DecodeError::Truncated);
        };
        let (opcode, width) = FORMS[*first as usize].ok_or(DecodeError::UnknownOpcode(*first))?;
        let signed = opcode == Opcode::PushInteger;
        let operand = match (width, rest) {
            (Width::None, _) => 0,
            (Width::One, &[byte, ..]) if signed => byte as i8 as u32,
            (Width::One, &[byte, ..]) => byte.into(),
            (Width::Two, &[low, high, ..]) if signed => i16::from_le_bytes([low, high]) as u32,
            (Width::Two, &[low, high, ..]) => u16::from_le_bytes([low, high]).into(),
            (Width::Four, &[a, b, c, d, ..]) => u32::from_le_bytes([a, b, c, d]),
            _ => return Err(DecodeError::Truncated),
        };
        Ok((Instruction { opcode, operand }, width))
    }
}

/// Walks a function's code, giving each instruction with its offset.
///
/// It stops at the first bytes that are no instruction, which verified code does not have.
#[derive(Clone, Debug)]
pub struct Decoder<'code> {
    code: &'code [u8],
    offset: u32,
}

impl<'code> Decoder<'code> {
    /// Starts at the first instruction.
    pub fn new(code: &'code [u8]) -> Self {
        Decoder { code, offset: 0 }
    }

    /// The offset of the instruction that comes next.
    #[inline]
    pub fn offset(&self) -> u32 {
        self.offset
    }
}

impl Iterator for Decoder<'_> {
    type Item = (u32, Instruction);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let offset = self.offset;
        let (instruction, width) = Instruction::decode(self.code, offset).ok()?;
        self.offset += width.instruction_size();
        Some((offset, instruction))
    }
}
