//! The instructions that run no other code: moves, constructors and closures.

use lang_bytecode::{Capture, FunctionId};

use super::execute::Step;
use crate::error::Result;
use crate::translate::Instruction;
use crate::value::Value;
use crate::vm::Vm;

impl Vm {
    #[inline(never)]
    pub(super) fn execute_plain(&mut self, step: &Step) -> Result<()> {
        match step.instruction {
            Instruction::Move { to, value } => {
                let value = self.operand(step, value)?;
                self.stack.set(step.at(to), value);
            }
            Instruction::Clear { first, count } => {
                self.charge(count as usize / 16)?;
                self.stack.clear(step.at(first)..step.at(first) + count as usize);
            }
            Instruction::GetUpvalue { to, upvalue } => {
                self.stack.set(step.at(to), step.upvalue(upvalue).cell().get())
            }
            Instruction::SetUpvalue { upvalue, value } => {
                let value = self.slot(step, value);
                step.upvalue(upvalue).set(&mut self.heap, value);
            }
            Instruction::Take { first, count } => {
                self.stack
                    .clear(step.at(first) + self.stack.results..step.at(first) + count as usize);
            }
            Instruction::Varargs { first, wanted } => {
                self.copy_varargs(step.at(first), wanted.map(|count| count as usize))?
            }
            Instruction::NewTable { to, constructor } => {
                let linked = step.closure.prototype.linked().expect("a running function is linked");
                let table =
                    linked.construct(&mut self.heap, constructor, self.stack.frame().cursor())?;
                self.stack.set(step.at(to), table.into());
            }
            Instruction::SetItem { table, index, value } => {
                let value = self.operand(step, value)?;
                let Some(table) = self.slot(step, table).as_table() else {
                    return Err(self.operand_fault("fill", "a table", self.slot(step, table)));
                };
                table.set_integer(&mut self.heap, index.into(), value)?;
            }
            Instruction::Fill { table, start, values } => {
                let (start, count) = (self.operand(step, start)?, self.total(values)?);
                self.fill(step.at(table), start, count)?;
            }
            Instruction::NewArray { to, capacity } => {
                let array = self.heap.new_array(capacity as usize)?;
                self.stack.set(step.at(to), array.into());
            }
            Instruction::Append { array, value } => match value {
                Some(value) => self.append(self.slot(step, array), step.at(value), 1)?,
                None => {
                    self.append(self.slot(step, array), step.at(array) + 1, self.stack.results)?
                }
            },
            Instruction::Closure { to, function } => {
                self.make_closure(step, step.at(to), function)?
            }
            Instruction::ToBeClosed { slot } => self.mark_to_close(step.at(slot))?,
            Instruction::Direct { instruction, first } => {
                self.execute_direct(instruction, step.at(first))?
            }
            other => unreachable!("{other:?} may run other code"),
        }
        Ok(())
    }

    fn fill(&mut self, slot: usize, start: Value, count: usize) -> Result<()> {
        let table = self.stack.get(slot);
        let table = table.as_table().ok_or_else(|| self.operand_fault("fill", "a table", table))?;
        let start = start
            .as_integer()
            .ok_or_else(|| self.operand_fault("fill", "an integer index", start))?;
        self.charge(count / 8)?;
        if (1..=table.dense_size() as i64 + 1).contains(&start) {
            table.reserve_dense(&mut self.heap, start as usize - 1 + count)?;
        }
        for offset in 0..count {
            let value = self.stack.get(slot + 2 + offset);
            table.set_integer(&mut self.heap, start.wrapping_add(offset as i64), value)?;
        }
        Ok(())
    }

    fn append(&mut self, array: Value, first: usize, count: usize) -> Result<()> {
        let array =
            array.as_array().ok_or_else(|| self.operand_fault("appnd", "an array", array))?;
        self.charge(count / 8)?;
        array.reserve(&mut self.heap, count)?;
        Ok((first..first + count)
            .try_for_each(|slot| array.push(&mut self.heap, self.stack.get(slot)))?)
    }

    fn make_closure(&mut self, step: &Step, to: usize, function: FunctionId) -> Result<()> {
        let prototype = step.closure.prototype.unit.prototype(&mut self.heap, function)?;
        self.charge(prototype.captures().len() / 8)?;
        let closure = self.heap.new_closure(prototype, |heap, capture| match capture {
            Capture::Local(slot) => self.stack.capture(heap, step.at(slot)),
            Capture::Upvalue(upvalue) => Ok(step.upvalue(upvalue)),
        })?;
        self.stack.set(to, closure.into());
        Ok(())
    }
}
