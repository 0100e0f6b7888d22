//! Lays out a function's code afresh, with other operands and the shortest forms.

use foldhash::HashMap;

use crate::{CodeBuilder, FinishedCode, Function, Instruction, OperandKind, Position};

/// New code, and where the old instructions went.
pub(crate) struct Relayout {
    pub(crate) finished: FinishedCode,
    /// Each old offset with its new position, and lastly the end.
    positions: Vec<(u32, Position)>,
}

impl Relayout {
    /// Copies the code. `new_operand` gives the operand of each instruction that is not a jump.
    pub(crate) fn new(
        function: &Function,
        mut new_operand: impl FnMut(Instruction) -> u32,
    ) -> Relayout {
        let mut builder = CodeBuilder::default();
        let mut labels = HashMap::default();
        for (_, instruction) in function.instructions() {
            if instruction.opcode.operand_kind() == OperandKind::Target {
                labels.entry(instruction.operand).or_insert_with(|| builder.new_label());
            }
        }

        let mut positions = Vec::new();
        for (offset, instruction) in function.instructions() {
            positions.push((offset, builder.position()));
            if let Some(&label) = labels.get(&offset) {
                builder.bind(label);
            }
            let opcode = instruction.opcode;
            match opcode.operand_kind() {
                OperandKind::Target => builder.jump(opcode, labels[&instruction.operand]),
                _ => builder.emit(opcode, new_operand(instruction)),
            }
        }
        positions.push((u32::MAX, builder.position()));
        Relayout { finished: builder.finish(), positions }
    }

    /// The new offset of the first instruction that was at or after `old`.
    pub(crate) fn moved(&self, old: u32) -> u32 {
        let index = self.positions.partition_point(|&(offset, _)| offset < old);
        self.finished.offset(self.positions[index].1)
    }
}
