//! Checks one function: first each instruction alone, then the stack along every path.

use super::{Fault, FunctionFacts, JumpTarget, MAX_STACK_DEPTH, VerifyError};
use crate::{
    Capture, Constant, Flow, Function, FunctionId, Instruction, Opcode, OperandKind, Program,
    TypeCode,
};

/// What is known about one byte of code.
#[derive(Clone, Copy, PartialEq)]
enum Byte {
    Operand,
    ConsumesList,
    Unreached,
    Reached { depth: u32 },
}

/// How many slots and upvalues a function must have to make a closure of another.
#[derive(Clone, Copy, Default)]
struct Needs {
    slots: u64,
    upvalues: u64,
}

impl Needs {
    fn of(function: &Function) -> Needs {
        let mut needs = Needs::default();
        for capture in &function.captures {
            let (most, index) = match capture {
                Capture::Local(slot) => (&mut needs.slots, slot.0),
                Capture::Upvalue(upvalue) => (&mut needs.upvalues, upvalue.0),
            };
            *most = (*most).max(u64::from(index) + 1);
        }
        needs
    }
}

type Located<T> = Result<T, (u32, Fault)>;

pub(super) struct Checker<'program> {
    program: &'program Program,
    needs: Vec<Needs>,
    bytes: Vec<Byte>,
    /// Offsets still to be walked from, with their depths.
    paths: Vec<(u32, u32)>,
    /// The operand of every `setu` seen so far.
    pub(super) assigned_upvalues: Vec<(FunctionId, u32)>,
}

impl<'program> Checker<'program> {
    pub(super) fn new(program: &'program Program) -> Self {
        Checker {
            program,
            needs: program.functions.iter().map(Needs::of).collect(),
            bytes: Vec::new(),
            paths: Vec::new(),
            assigned_upvalues: Vec::new(),
        }
    }

    pub(super) fn check(&mut self, id: FunctionId) -> Result<FunctionFacts, VerifyError> {
        let function = &self.program.functions[id.index()];
        let mut facts = FunctionFacts::default();
        self.check_instructions(id, function, &mut facts)
            .and_then(|()| self.check_paths(function, &mut facts))
            .map_err(|(offset, fault)| VerifyError { function: id, offset, fault })?;

        facts.children.sort_unstable();
        facts.children.dedup();
        facts.targets.sort_unstable_by_key(|target| (target.offset, !target.starts_loop));
        facts.targets.dedup_by_key(|target| target.offset);
        Ok(facts)
    }

    /// Checks what does not depend on the stack, in unreachable code too.
    fn check_instructions(
        &mut self,
        id: FunctionId,
        function: &Function,
        facts: &mut FunctionFacts,
    ) -> Located<()> {
        if let Some(upvalue) = function.environment
            && upvalue.index() >= function.captures.len()
        {
            return Err((0, Fault::NoSuchUpvalue(upvalue.0)));
        }
        self.bytes.clear();
        self.bytes.resize(function.code.len(), Byte::Operand);
        let mut jumps = Vec::new();
        let mut list_made_at = None;
        let mut offset = 0;
        while (offset as usize) < function.code.len() {
            let (instruction, width) = decode(function, offset)?;
            let Instruction { opcode, operand } = instruction;
            self.check_operand(function, instruction).map_err(|fault| (offset, fault))?;
            self.bytes[offset as usize] = match list_made_at {
                Some(_) if opcode.accepts_list(operand) => Byte::ConsumesList,
                Some(maker) => return Err((maker, Fault::ListNotConsumed)),
                None if opcode == Opcode::Take => return Err((offset, Fault::ListExpected)),
                None => Byte::Unreached,
            };
            list_made_at = opcode.makes_list().then_some(offset);
            match opcode {
                Opcode::SetUpvalue => self.assigned_upvalues.push((id, operand)),
                Opcode::ToBeClosed => facts.needs_close = true,
                Opcode::PushFunction => {
                    facts.children.push(FunctionId(operand));
                    facts.needs_close |= self.needs[operand as usize].slots > 0;
                }
                _ if opcode.operand_kind() == OperandKind::Target => jumps.push((offset, operand)),
                _ => {}
            }
            offset += width.instruction_size();
        }
        jumps.into_iter().try_for_each(|(offset, target)| match self.bytes.get(target as usize) {
            Some(Byte::Unreached) => Ok(()),
            Some(Byte::ConsumesList) => Err((offset, Fault::JumpIntoList)),
            _ => Err((offset, Fault::BadTarget(target))),
        })
    }

    #[inline]
    fn check_operand(&self, function: &Function, instruction: Instruction) -> Result<(), Fault> {
        let Instruction { opcode, operand } = instruction;
        let too_small = |least| Err(Fault::CountTooSmall { mnemonic: opcode.mnemonic(), least });
        let upvalues = function.captures.len() as u64;
        let declared = u32::from(function.parameters) + u32::from(function.locals);
        match opcode {
            Opcode::PushConstant | Opcode::GetGlobal | Opcode::SetGlobal => {
                match self.program.constants.get(operand as usize) {
                    None => Err(Fault::NoSuchConstant(operand)),
                    Some(_) if opcode == Opcode::PushConstant => Ok(()),
                    Some(_) if function.environment.is_none() => Err(Fault::NoEnvironment),
                    Some(Constant::String(_)) => Ok(()),
                    Some(_) => Err(Fault::NameIsNotString(operand)),
                }
            }
            Opcode::PushFunction => match self.needs.get(operand as usize) {
                None => Err(Fault::NoSuchFunction(operand)),
                Some(needs) if needs.upvalues > upvalues => {
                    Err(Fault::NoSuchUpvalue((needs.upvalues - 1) as u32))
                }
                Some(_) => Ok(()),
            },
            Opcode::GetUpvalue | Opcode::SetUpvalue if u64::from(operand) >= upvalues => {
                Err(Fault::NoSuchUpvalue(operand))
            }
            Opcode::GetLocal | Opcode::SetLocal if operand >= declared => {
                Err(Fault::SlotNotDeclared { slot: operand, declared })
            }
            Opcode::Cast if TypeCode::from_number(operand).is_none() => {
                Err(Fault::NoSuchType(operand))
            }
            Opcode::Varargs if !function.is_vararg => Err(Fault::NotVararg),
            Opcode::Concatenate if operand < 2 => too_small(2),
            Opcode::Iterate if operand < 1 => too_small(1),
            _ => Ok(()),
        }
    }

    /// Walks every path once, and records the depth at each instruction.
    fn check_paths(&mut self, function: &Function, facts: &mut FunctionFacts) -> Located<()> {
        facts.max_depth = function.parameters.into();
        self.paths.clear();
        self.paths.push((0, facts.max_depth));
        while let Some((mut offset, mut depth)) = self.paths.pop() {
            let mut previous = offset;
            loop {
                match self.bytes.get_mut(offset as usize) {
                    None => return Err((previous, Fault::RunsOffEnd)),
                    Some(Byte::Reached { depth: first }) if *first == depth => break,
                    Some(&mut Byte::Reached { depth: first }) => {
                        return Err((offset, Fault::DepthMismatch { first, second: depth }));
                    }
                    Some(byte) => *byte = Byte::Reached { depth },
                }
                let (instruction, width) = decode(function, offset)?;
                depth = self.depth_after(instruction, depth).map_err(|fault| (offset, fault))?;
                facts.max_depth = facts.max_depth.max(depth);

                let flow = instruction.opcode.flow();
                if matches!(flow, Flow::Branch | Flow::Jump) {
                    let target = instruction.operand;
                    let starts_loop = target <= offset;
                    facts.targets.push(JumpTarget { offset: target, depth, starts_loop });
                    self.paths.push((target, depth));
                }
                if matches!(flow, Flow::Jump | Flow::Leave) {
                    break;
                }
                previous = offset;
                offset += width.instruction_size();
            }
        }
        Ok(())
    }

    #[inline]
    fn depth_after(&self, instruction: Instruction, depth: u32) -> Result<u32, Fault> {
        let Instruction { opcode, operand } = instruction;
        let effect = instruction.stack_effect();
        let Some(kept) = u64::from(depth).checked_sub(effect.pops) else {
            let mnemonic = opcode.mnemonic();
            return Err(Fault::Underflow { mnemonic, needed: effect.pops, depth });
        };
        let slots_needed = match opcode {
            Opcode::GetLocal | Opcode::SetLocal => u64::from(operand) + 1,
            Opcode::Close => operand.into(),
            // A closure may capture the slot that it is about to fill.
            Opcode::PushFunction => self.needs[operand as usize].slots.saturating_sub(1),
            _ => 0,
        };
        if slots_needed > kept {
            let slot = match opcode {
                Opcode::PushFunction => slots_needed as u32,
                _ => operand,
            };
            return Err(Fault::SlotNotOnStack { slot, depth: kept as u32 });
        }
        let after = kept + effect.pushes;
        if after > MAX_STACK_DEPTH.into() { Err(Fault::TooDeep) } else { Ok(after as u32) }
    }
}

#[inline]
fn decode(function: &Function, offset: u32) -> Located<(Instruction, crate::Width)> {
    Instruction::decode(&function.code, offset).map_err(|error| (offset, error.into()))
}
