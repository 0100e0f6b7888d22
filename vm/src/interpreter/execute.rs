//! Runs one instruction of the innermost frame, and finishes one that has waited for a metamethod.

use lang_bytecode::{ConstId, Slot, UpvalueId};

use super::{Comparison, Outcome};
use crate::error::Result;
use crate::heap::{Closure, Gc, Upvalue};
use crate::stack::MAX_LIST;
use crate::table::KeyOrigin;
use crate::translate::{Condition, Count, Instruction, Operand, Target};
use crate::value::Value;
use crate::vm::Vm;

/// The state of a comparison that waits for the opposite of its answer.
const OPPOSITE: usize = 1;

/// The instruction that the innermost frame is at.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) closure: Gc<Closure>,
    pub(super) instruction: Instruction,
    index: usize,
    base: usize,
}

impl Step {
    /// Where a slot of the frame is in the stack.
    #[inline(always)]
    pub(super) fn at(&self, slot: Slot) -> usize {
        self.base + slot.index()
    }

    pub(super) fn upvalue(&self, upvalue: UpvalueId) -> Gc<Upvalue> {
        self.closure.upvalue(upvalue.index()).expect("the verifier checks upvalues")
    }
}

impl Vm {
    #[inline(always)]
    fn current_step(&self) -> Step {
        let frame = self.stack.frame();
        let closure = frame.closure().expect("a script is running");
        let linked = closure.prototype.linked().expect("a running function is linked");
        let index = linked.index_of(frame.cursor());
        Step {
            closure,
            instruction: linked.code.instructions[index],
            index,
            base: self.stack.base(),
        }
    }

    /// Runs the next instruction of the script that is innermost. That counts as a step.
    #[inline(never)]
    pub fn execute(&mut self) -> Result<()> {
        let step = &self.current_step();
        self.heap.fuel.burn();
        match step.instruction {
            Instruction::Call { function, arguments } => {
                let arguments = self.total(arguments)?;
                self.begin_call(step.at(function), arguments)
            }
            Instruction::TailCall { function, arguments } => {
                let arguments = self.total(arguments)?;
                self.tail_call(step.at(function), arguments)
            }
            Instruction::Return { first, values } => {
                let count = self.total(values)?;
                if self.close_variables(step.base)? {
                    self.return_values(step.at(first), count)
                } else {
                    Ok(())
                }
            }
            Instruction::Iterate { first } => self.iterate(step.at(first)),
            // Calls come first and apart, which keeps this function's share of the Rust stack small.
            _ => self.execute_in_frame(step),
        }
    }

    #[inline(never)]
    fn execute_in_frame(&mut self, step: &Step) -> Result<()> {
        match step.instruction {
            Instruction::Jump { target } => return self.jump_if(true, step, target),
            Instruction::ForPrepare { first, target } => {
                let runs = self.prepare_numeric_loop(step.at(first))?;
                return self.jump_if(!runs, step, target);
            }
            Instruction::ForLoop { first, target } => {
                let goes_on = self.step_numeric_loop(step.at(first))?;
                return self.jump_if(goes_on, step, target);
            }
            Instruction::Advance { first, count, target } => {
                let goes_on = self.advance_generic_loop(step.at(first), count as usize);
                return self.jump_if(goes_on, step, target);
            }
            Instruction::Each { first } if !self.prepare_direct_loop(step.at(first))? => {
                return Ok(());
            }
            Instruction::Close { first } if !self.close_variables(step.at(first))? => return Ok(()),
            Instruction::Each { .. } | Instruction::Close { .. } => {}
            Instruction::Concatenate { first, count, .. } => {
                let result = self.concatenate(step.at(first), count as usize)?;
                return result.map_or(Ok(()), |result| self.deliver(step, result));
            }
            Instruction::Test { condition: Condition::LessEqual(left, right), .. }
            | Instruction::Branch { condition: Condition::LessEqual(left, right), .. }
                if let (left, right) = (self.operand(step, left)?, self.operand(step, right)?)
                    && let Some(call) = self.reversed_order(left, right) =>
            {
                return self.await_outcome(call, OPPOSITE).map(drop);
            }
            _ => match self.resolve(step)? {
                Some(outcome) => {
                    let result = self.await_outcome(outcome, 0)?;
                    return result.map_or(Ok(()), |result| self.deliver(step, result));
                }
                None => self.execute_plain(step)?,
            },
        }
        self.stack.advance();
        Ok(())
    }

    /// Starts an instruction that is one operation, which may be a metamethod's. None for others.
    #[inline(never)]
    fn resolve(&mut self, step: &Step) -> Result<Option<Outcome>> {
        let outcome = match step.instruction {
            Instruction::GetGlobal { environment, name, .. } => {
                let name = self.constant(step, name)?;
                self.resolve_index(step.upvalue(environment).cell().get(), name)
            }
            Instruction::SetGlobal { environment, name, value } => {
                let (name, value) = (self.constant(step, name)?, self.slot(step, value));
                self.resolve_store(
                    step.upvalue(environment).cell().get(),
                    name,
                    value,
                    KeyOrigin::Constant,
                )
            }
            Instruction::Get { container, key, .. } => {
                let key = self.operand(step, key)?;
                self.resolve_index(self.slot(step, container), key)
            }
            Instruction::Set { container, key, value } => {
                let origin = if matches!(key, Operand::Slot(_)) {
                    KeyOrigin::Computed
                } else {
                    KeyOrigin::Constant
                };
                let (key, value) = (self.operand(step, key)?, self.operand(step, value)?);
                self.resolve_store(self.slot(step, container), key, value, origin)
            }
            Instruction::GetMethod { to, receiver, name } => {
                let (receiver, name) = (self.slot(step, receiver), self.constant(step, name)?);
                self.stack.set(step.at(to) + 1, receiver);
                self.resolve_index(receiver, name)
            }
            Instruction::Arithmetic { operator, left, right, .. } => {
                let (left, right) = (self.operand(step, left)?, self.operand(step, right)?);
                self.resolve_arithmetic(operator, left, right)
            }
            Instruction::Length { value, .. } => self.resolve_length(self.slot(step, value)),
            Instruction::Test { condition, .. } | Instruction::Branch { condition, .. } => {
                self.resolve_condition(step, condition)
            }
            _ => return Ok(None),
        };
        outcome.map(Some)
    }

    fn resolve_condition(&mut self, step: &Step, condition: Condition) -> Result<Outcome> {
        let (comparison, left, right) = match condition {
            Condition::Truthy(slot) => return Ok(Outcome::Done(self.slot(step, slot))),
            Condition::NonZero(slot) => {
                let value = self.slot(step, slot);
                return Ok(Outcome::Done(
                    (value.is_truthy() && value.as_integer() != Some(0)).into(),
                ));
            }
            Condition::Equal(left, right) => (None, left, right),
            Condition::Less(left, right) => (Some(Comparison::Less), left, right),
            Condition::LessEqual(left, right) => (Some(Comparison::LessEqual), left, right),
        };
        let (left, right) = (self.operand(step, left)?, self.operand(step, right)?);
        match comparison {
            None => self.resolve_equality(left, right),
            Some(comparison) => self.resolve_order(comparison, left, right),
        }
    }

    /// Ends an instruction, given the result of its operation.
    #[inline]
    fn deliver(&mut self, step: &Step, result: Value) -> Result<()> {
        match step.instruction {
            Instruction::GetGlobal { to, .. }
            | Instruction::Get { to, .. }
            | Instruction::GetMethod { to, .. }
            | Instruction::Arithmetic { to, .. }
            | Instruction::Length { to, .. }
            | Instruction::Concatenate { to, .. } => self.stack.set(step.at(to), result),
            Instruction::Test { to, expected, .. } => {
                self.stack.set(step.at(to), (result.is_truthy() == expected).into())
            }
            Instruction::Branch { expected, target, .. } => {
                return self.jump_if(result.is_truthy() == expected, step, target);
            }
            _ => {}
        }
        self.stack.advance();
        Ok(())
    }

    /// Goes on with the instruction whose metamethod has just returned.
    pub(super) fn finish_instruction(&mut self, state: usize) -> Result<()> {
        let results = self.stack.base();
        let result = self.stack.get(results);
        self.stack.pop_frame();
        let step = &self.current_step();
        match step.instruction {
            // These run again, until nothing is left to close.
            Instruction::Close { .. } | Instruction::Return { .. } => self.stack.results = state,
            Instruction::Each { first } => {
                let count = self.stack.results.min(3);
                self.stack.copy(results, step.at(first), count);
                self.stack.clear(step.at(first) + count..step.at(first) + 3);
                self.stack.advance();
            }
            Instruction::Concatenate { first, .. } => {
                self.stack.set(step.at(first) + state, result);
                if let Some(result) = self.concatenate(step.at(first), state + 1)? {
                    self.deliver(step, result)?;
                }
            }
            _ if state == OPPOSITE => self.deliver(step, (!result.is_truthy()).into())?,
            _ => self.deliver(step, result)?,
        }
        Ok(())
    }

    fn jump_if(&mut self, is_taken: bool, step: &Step, Target(target): Target) -> Result<()> {
        let index = if is_taken { target as usize } else { step.index + 1 };
        let linked = step.closure.prototype.linked().expect("a running function is linked");
        self.stack.set_cursor(linked.cursor_at(index));
        Ok(())
    }

    #[inline(always)]
    pub(super) fn slot(&self, step: &Step, slot: Slot) -> Value {
        self.stack.get(step.at(slot))
    }

    #[inline]
    fn constant(&mut self, step: &Step, id: ConstId) -> Result<Value> {
        Ok(step.closure.prototype.unit.constant(&mut self.heap, id)?)
    }

    #[inline]
    pub(super) fn operand(&mut self, step: &Step, operand: Operand) -> Result<Value> {
        Ok(match operand {
            Operand::Slot(slot) => self.slot(step, slot),
            Operand::Nil => Value::NIL,
            Operand::Boolean(truth) => truth.into(),
            Operand::Integer(integer) => i64::from(integer).into(),
            Operand::Constant(id) => self.constant(step, id)?,
        })
    }

    #[inline]
    pub fn total(&mut self, count: Count) -> Result<usize> {
        let total = count.fixed as usize + if count.has_list { self.stack.results } else { 0 };
        if total > MAX_LIST {
            Err(self.fault("stack overflow (too many values)"))
        } else {
            Ok(total)
        }
    }
}
