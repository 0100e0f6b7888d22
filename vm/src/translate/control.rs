//! Jumps and labels.
//!
//! Values stay pending across a forward jump, so that `t.x = a or b` still stores to a constant key.
//! A label keeps what all its paths agree on. A jump that has more pending takes a *detour* through
//! moves at the end of the code.

use lang_bytecode::Opcode;

use super::{Code, Condition, Instruction, Operand, Pending, Target, Translator};

#[derive(Default)]
pub(super) struct Label {
    position: u32,
    /// The forward jumps to it: each one's index, and what was pending there.
    edges: Vec<(usize, Vec<Pending>)>,
}

pub(super) struct Detour {
    pending: Vec<Pending>,
    depth: u32,
    start: Target,
    label: Target,
}

fn is_among(all: &[Pending], one: &Pending) -> bool {
    all.iter().any(|other| (other.slot, other.value) == (one.slot, one.value))
}

impl Translator<'_> {
    /// Emits an instruction that may jump to `offset`. The stack is as it will be there.
    pub(super) fn jump(&mut self, offset: u32, instruction: impl FnOnce(Target) -> Instruction) {
        let label = self.facts.targets.partition_point(|target| target.offset < offset);
        if self.facts.targets[label].starts_loop {
            self.settle_all();
        }
        match instruction(Target(label as u32)) {
            compare @ Instruction::Branch { condition, .. }
                if !matches!(condition, Condition::Truthy(_)) =>
            {
                self.emit_calling(compare);
            }
            other => self.emit(other),
        }
        if label >= self.next_target {
            let edge = (self.code.instructions.len() - 1, self.pending.clone());
            self.labels[label].edges.push(edge);
        }
    }

    /// Branches on a condition if the next instruction does, and otherwise makes a boolean of it.
    pub(super) fn test(&mut self, condition: Condition, mut expected: bool) {
        while self.fuse(Opcode::Not).is_some() {
            expected = !expected;
        }
        if let Some(offset) = self.fuse(Opcode::BranchTrue) {
            self.branch(condition, expected, offset);
        } else if let Some(offset) = self.fuse(Opcode::BranchFalse) {
            self.branch(condition, !expected, offset);
        } else {
            self.produce(|to| Instruction::Test { to, condition, expected });
        }
    }

    pub(super) fn branch(&mut self, condition: Condition, expected: bool, offset: u32) {
        self.jump(offset, |target| Instruction::Branch { condition, expected, target });
    }

    /// An unconditional jump usually carries a value that differs between paths, or a loop's nils.
    pub(super) fn settle_carried_values(&mut self) {
        if self.depth > 0 {
            self.settle_top(1);
        }
        self.settle_where(|pending| pending.value == Operand::Nil);
    }

    pub(super) fn add_label(&mut self, position: u32) -> Target {
        self.labels.push(Label { position, edges: Vec::new() });
        Target(self.labels.len() as u32 - 1)
    }

    pub(super) fn bind_label(&mut self, falls_through: bool) {
        let index = self.next_target;
        let target = self.facts.targets[index];
        self.next_target += 1;
        let edges = std::mem::take(&mut self.labels[index].edges);

        let first_path = if falls_through {
            Some(&self.pending)
        } else {
            edges.first().map(|(_, pending)| pending)
        };
        let mut shared = first_path.filter(|_| !target.starts_loop).cloned().unwrap_or_default();
        shared.retain(|one| edges.iter().all(|(_, pending)| is_among(pending, one)));
        if falls_through {
            self.settle_where(|pending| !is_among(&shared, pending));
        }
        for (jump, mut pending) in edges {
            pending.retain(|one| !is_among(&shared, one));
            if !pending.is_empty() {
                let start = self.add_label(0);
                self.code.instructions[jump]
                    .target_mut()
                    .into_iter()
                    .for_each(|target| *target = start);
                self.detours.push(Detour {
                    pending,
                    depth: target.depth,
                    start,
                    label: Target(index as u32),
                });
            }
        }
        self.labels[index].position = self.code.instructions.len() as u32;
        (self.pending, self.depth) = (shared, target.depth);
        self.drop_values(0);
        self.consumed.clear();
    }

    /// Emits the detours, and turns labels into positions.
    pub(super) fn finish(mut self) -> Code {
        self.consumed.clear();
        for Detour { pending, depth, start, label } in std::mem::take(&mut self.detours) {
            self.labels[start.0 as usize].position = self.code.instructions.len() as u32;
            (self.pending, self.depth, self.depth_before) = (pending, depth, depth);
            self.settle_all();
            self.emit_at(
                self.facts.targets[label.0 as usize].offset,
                Instruction::Jump { target: label },
            );
        }
        for target in self.code.instructions.iter_mut().filter_map(Instruction::target_mut) {
            *target = Target(self.labels[target.0 as usize].position);
        }
        self.code.instructions.shrink_to_fit();
        self.code.sites.shrink_to_fit();
        self.code
    }
}
