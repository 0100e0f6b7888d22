//! Finds out which instructions made the values on the stack, by reading the stack code.

use lang_bytecode::{Flow, Instruction, Opcode};

use super::Activation;

/// The instruction that made a value.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub offset: u32,
    pub instruction: Instruction,
    /// For `getkv`, whether it finds a method.
    pub is_method: bool,
    /// For `getkv`, the container and the key. For `dupv`, what the slot first held. For a call,
    /// the function and its first argument. For `take`, the list.
    inputs: [Option<usize>; 2],
}

/// The origins of all the values on a frame's stack.
pub struct Origins {
    /// The instruction that is under way.
    pub instruction: Instruction,
    made: Vec<Origin>,
    /// For each slot an index into `made`, or none where paths with different origins have met.
    stack: Vec<Option<usize>>,
}

impl Origins {
    /// The origin of an input of the instruction that is under way, counted from the deepest.
    pub fn input(&self, input: u32) -> Option<Origin> {
        let first = self.stack.len().checked_sub(self.instruction.stack_effect().pops as usize)?;
        Some(self.made[(*self.stack.get(first + input as usize)?)?])
    }

    /// The values that an instruction has worked on, as far as [`Origin`] keeps them.
    pub fn inputs_of(&self, origin: Origin) -> [Option<Origin>; 2] {
        origin.inputs.map(|index| index.map(|index| self.made[index]))
    }

    fn run(&mut self, offset: u32, instruction: Instruction) {
        let effect = instruction.stack_effect();
        let kept = self.stack.len().saturating_sub(effect.pops as usize);
        let popped = [0, 1].map(|input| self.stack.get(kept + input).copied().flatten());
        let mut make = |inputs| {
            self.made.push(Origin { offset, instruction, is_method: false, inputs });
            Some(self.made.len() - 1)
        };
        let pushed = match instruction.opcode {
            Opcode::GetKey => [popped[0], make(popped)],
            Opcode::Call | Opcode::CallMany | Opcode::Take => [make(popped); 2],
            Opcode::GetLocal => {
                [make([self.stack.get(instruction.operand as usize).copied().flatten(), None]); 2]
            }
            Opcode::Duplicate
            | Opcode::SetKey
            | Opcode::Fill
            | Opcode::Append
            | Opcode::ToBeClosed => [popped[0]; 2],
            Opcode::Nip => [popped[1]; 2],
            Opcode::Each | Opcode::Iterate => popped,
            Opcode::Swap => {
                popped[1].inspect(|&index| self.made[index].is_method = true);
                [popped[1], popped[0]]
            }
            _ => [make([None; 2]); 2],
        };
        self.stack.truncate(kept);
        self.stack.extend(pushed.into_iter().take(effect.pushes as usize));
        self.stack.resize(kept + effect.pushes as usize, None);
    }
}

impl Activation {
    /// Reads the function from its start up to this point.
    pub fn origins(&self) -> Option<Origins> {
        let prototype = self.closure.prototype;
        let (function, facts) = (prototype.function(), prototype.unit.verified.facts(prototype.id));
        let (instruction, _) = Instruction::decode(&function.code, self.offset).ok()?;
        let mut origins = Origins {
            instruction,
            made: Vec::new(),
            stack: vec![None; function.parameters.into()],
        };
        let mut targets = facts.targets.iter().peekable();
        // For each target ahead, the origin of the top value on the last jump to it.
        let mut carried = foldhash::HashMap::default();
        let mut is_reachable = true;
        for (offset, instruction) in function.instructions() {
            if let Some(target) = targets.next_if(|target| target.offset == offset) {
                origins.stack.resize(target.depth as usize, None);
                if let (Some(top), Some(other)) =
                    (origins.stack.last_mut(), carried.remove(&offset))
                    && *top != other
                {
                    *top = other.filter(|_| !is_reachable);
                }
                is_reachable = true;
            }
            if offset == self.offset {
                return Some(origins);
            }
            if is_reachable {
                origins.run(offset, instruction);
                let flow = instruction.opcode.flow();
                if matches!(flow, Flow::Branch | Flow::Jump) {
                    carried.insert(instruction.operand, origins.stack.last().copied().flatten());
                }
                is_reachable = matches!(flow, Flow::Next | Flow::Branch);
            }
        }
        None
    }
}
