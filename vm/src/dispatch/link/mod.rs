//! Chooses a step for each instruction of a function, and packs the operands that it reads.
//!
//! An instruction that fits no step, such as one with a slot too high for 16 bits, gets [`Slow`].
//!
//! # Where fuel is burnt
//!
//! Calls and backward jumps burn fuel, which is enough in short functions. A long one is cut into
//! *stretches*, and no path leaves a stretch for free: its last instruction is slow, and a jump out
//! of it burns. Returning from a long function burns too, or deep calls could run all their
//! endings at once.

mod operators;

use std::any::TypeId;
use std::cell::Cell;

use lang_bytecode::{Slot, UpvalueId};

use super::context::{Burning, Dispatch, Slow, handler};
use super::linked::{Learner, blueprint_bits};
use super::objects::LONGEST_LIST;
use super::packed::Packed;
use super::returns::CloseBeforeReturn;
use super::sources::{Captured, Constant, Integer, SlotA, SlotB, SlotC, Source};
use super::{
    Linked, Step, arithmetic, branches, calls, fields, indexing, loops, objects, returns, variables,
};
use crate::error::Result;
use crate::heap::{Allocation, Gc, Heap, Prototype};
use crate::table::{Blueprint, Template};
use crate::translate::{Code, Constructor, Count, Instruction, Operand, Target, translate};
use crate::value::{Tag, Value, ValueCell};
use crate::vm::Vm;

/// The instructions in a stretch.
const STRETCH: usize = 1024;
/// Returning from a function of more instructions than this burns fuel.
const LONGEST_FREE_RETURN: usize = 128;

/// Makes a function ready to run.
#[cold]
pub fn link(vm: &mut Vm, prototype: Gc<Prototype>) -> Result<()> {
    let (unit, function) = (prototype.unit, prototype.function());
    vm.charge(function.code.len() / 4)?;
    let code = translate(&unit.verified, prototype.id);
    let needs_close = unit.verified.facts(prototype.id).needs_close;
    let mut linker = Linker {
        heap: &mut vm.heap,
        prototype,
        code: &code,
        needs_close,
        index: 0,
        failure: Ok(()),
    };

    let (mut packed, mut steps) =
        (Vec::with_capacity(code.instructions.len()), Vec::with_capacity(code.instructions.len()));
    for (index, &instruction) in code.instructions.iter().enumerate() {
        linker.index = index;
        let ends_stretch = (index + 1).is_multiple_of(STRETCH);
        let choice = linker.choose(instruction).filter(|_| !ends_stretch);
        let choice = choice.unwrap_or_else(Choice::of::<Slow>);
        packed.push(choice.packed);
        steps.push(choice.step);
    }
    #[cfg(threaded)]
    super::fusion::fuse(&mut packed, &steps);
    let learners = code
        .constructors
        .iter()
        .map(|constructor| Cell::new(linker.learner(constructor)))
        .collect();
    linker.failure?;
    let (parameters, is_vararg) = (function.parameters, function.is_vararg);
    prototype.install(
        &mut vm.heap,
        Linked { packed: packed.into(), learners, code, parameters, is_vararg },
    )?;
    Ok(())
}

/// A step with its operands. Each method that can find one too large gives none if it is.
struct Choice {
    packed: Packed,
    step: TypeId,
}

fn byte_offset(slot: Slot) -> Option<u16> {
    u16::try_from(slot.index() * size_of::<ValueCell>()).ok()
}

impl Choice {
    fn of<S: Step>() -> Choice {
        Choice { packed: Packed::new(handler::<S, Dispatch>), step: TypeId::of::<S>() }
    }

    /// One of two steps.
    fn either<Yes: Step, No: Step>(is_yes: bool) -> Choice {
        if is_yes { Choice::of::<Yes>() } else { Choice::of::<No>() }
    }

    fn a(mut self, slot: Slot) -> Option<Choice> {
        self.packed.a = byte_offset(slot)?;
        Some(self)
    }

    fn b(mut self, slot: Slot) -> Option<Choice> {
        self.packed.b = byte_offset(slot)?;
        Some(self)
    }

    fn c(mut self, slot: Slot) -> Option<Choice> {
        self.packed.c = byte_offset(slot)?;
        Some(self)
    }

    fn upvalue(mut self, upvalue: UpvalueId) -> Option<Choice> {
        self.packed.c = upvalue.0.try_into().ok()?;
        Some(self)
    }

    fn count(self, count: u32) -> Option<Choice> {
        self.packed.number.set(count);
        (count as usize <= LONGEST_LIST).then_some(self)
    }

    fn bits(self, bits: u64) -> Choice {
        self.packed.bits.set(bits);
        self
    }

    fn constant(self, value: Value) -> Choice {
        self.packed.small.set(value.tag() as u16);
        self.bits(value.bits())
    }

    fn key(self, key: Value) -> Option<Choice> {
        (key.tag() == Tag::ShortString).then(|| self.bits(key.bits()))
    }
}

/// An operand whose constant has been loaded.
#[derive(Clone, Copy)]
enum Input {
    Slot(Slot),
    Constant(Value),
}

struct Linker<'a> {
    heap: &'a mut Heap,
    prototype: Gc<Prototype>,
    code: &'a Code,
    needs_close: bool,
    /// The instruction that is being packed.
    index: usize,
    failure: Allocation<()>,
}

impl Linker<'_> {
    fn note<T>(&mut self, allocation: Allocation<T>) -> Option<T> {
        allocation.inspect_err(|&error| self.failure = Err(error)).ok()
    }

    fn constant(&mut self, id: lang_bytecode::ConstId) -> Option<Value> {
        let constant = self.prototype.unit.constant(self.heap, id);
        self.note(constant)
    }

    fn input(&mut self, operand: Operand) -> Option<Input> {
        Some(Input::Constant(match operand {
            Operand::Slot(slot) => return Some(Input::Slot(slot)),
            Operand::Nil => Value::NIL,
            Operand::Boolean(truth) => truth.into(),
            Operand::Integer(integer) => i64::from(integer).into(),
            Operand::Constant(id) => self.constant(id)?,
        }))
    }

    /// Whether a jump to `target` has to burn fuel.
    fn burns(&self, Target(target): Target) -> bool {
        target as usize <= self.index || target as usize / STRETCH != self.index / STRETCH
    }

    fn aim(&self, choice: Choice, target: Target) -> Option<Choice> {
        let bytes = (i64::from(target.0) - self.index as i64) * size_of::<Packed>() as i64;
        choice.packed.distance.set(i32::try_from(bytes).ok()? as u32);
        Some(choice)
    }

    fn choose(&mut self, instruction: Instruction) -> Option<Choice> {
        match instruction {
            Instruction::Move { to, value } => match self.input(value)? {
                Input::Slot(slot) => Choice::of::<variables::Move<SlotB>>().b(slot)?.a(to),
                Input::Constant(value) => {
                    Choice::of::<variables::Move<Constant>>().constant(value).a(to)
                }
            },
            Instruction::Clear { first, count } => {
                Choice::of::<variables::Clear>().count(count)?.a(first)
            }
            Instruction::GetUpvalue { to, upvalue } => {
                Choice::of::<variables::Move<Captured>>().upvalue(upvalue)?.a(to)
            }
            Instruction::SetUpvalue { upvalue, value } => {
                Choice::of::<variables::SetUpvalue>().upvalue(upvalue)?.a(value)
            }
            Instruction::Close { first } => Choice::of::<variables::Close>().a(first),
            Instruction::ToBeClosed { slot } => Choice::of::<variables::ToBeClosed>().a(slot),

            Instruction::GetGlobal { to, environment, name } => {
                Choice::of::<fields::GetField<Captured>>()
                    .key(self.constant(name)?)?
                    .upvalue(environment)?
                    .a(to)
            }
            Instruction::SetGlobal { environment, name, value } => {
                Choice::of::<fields::SetField<Captured>>()
                    .key(self.constant(name)?)?
                    .upvalue(environment)?
                    .a(value)
            }
            Instruction::GetMethod { to, receiver, name } => {
                Choice::of::<fields::GetMethod>().key(self.constant(name)?)?.b(receiver)?.a(to)
            }
            Instruction::Get { to, container, key } => self.choose_get(key)?.b(container)?.a(to),
            Instruction::Set { container, key, value } => self.choose_set(key, value)?.b(container),

            Instruction::Arithmetic { operator, to, left, right } => {
                operators::arithmetic(operator, self.input(left)?, self.input(right)?)?.a(to)
            }
            Instruction::Length { to, value } => Choice::of::<arithmetic::Length>().b(value)?.a(to),
            Instruction::Concatenate { to, first, count } => {
                Choice::of::<Burning<objects::Concatenate>>().count(count)?.b(first)?.a(to)
            }
            Instruction::Test { to, condition, expected } => {
                self.choose_condition(condition, expected, None)?.a(to)
            }
            Instruction::Branch { condition, expected, target } => {
                let choice =
                    self.choose_condition(condition, expected, Some(self.burns(target)))?;
                self.aim(choice, target)
            }
            Instruction::Jump { target } => self.aim(
                Choice::either::<branches::Jump<true>, branches::Jump<false>>(self.burns(target)),
                target,
            ),

            Instruction::Call { function, arguments: Count { fixed, has_list } } => {
                Choice::either::<calls::Call<true>, calls::Call<false>>(has_list)
                    .count(fixed)?
                    .a(function)
            }
            Instruction::TailCall { function, arguments: Count { fixed, has_list } } => {
                let choice = if has_list {
                    self.leaving::<calls::TailCall<true>, Slow>()
                } else {
                    self.leaving::<calls::TailCall<false>, Slow>()
                };
                choice.count(fixed)?.a(function)
            }
            Instruction::Return { first, values } => {
                self.choose_return(values).count(values.fixed)?.a(first)
            }
            Instruction::Take { first, count } => {
                Choice::of::<calls::Take>().count(count)?.a(first)
            }
            Instruction::Varargs { first, wanted } => {
                let mut choice =
                    Choice::either::<calls::Varargs<true>, calls::Varargs<false>>(wanted.is_none());
                choice.packed.c = self.prototype.function().parameters;
                choice.count(wanted.unwrap_or(0))?.a(first)
            }

            Instruction::ForPrepare { target, .. } if self.burns(target) => None,
            Instruction::ForPrepare { first, target } => {
                self.aim(Choice::of::<loops::ForPrepare>().b(first)?, target)
            }
            Instruction::ForLoop { first, target } => {
                self.aim(Choice::of::<loops::ForLoop>().b(first)?, target)
            }
            Instruction::Each { first } => Choice::of::<loops::Each>().b(first),
            Instruction::Iterate { first } => {
                let &Instruction::Advance { count, target, .. } =
                    self.code.instructions.get(self.index + 1)?
                else {
                    return None;
                };
                self.aim(
                    Choice::either::<loops::Iterate, loops::CallIterator>(count <= 2)
                        .b(first)?
                        .a(Slot(first.0 + 4))?,
                    target,
                )
            }
            Instruction::Advance { first, count, target } => self.aim(
                Choice::of::<loops::Advance>().count(count)?.b(first)?.a(Slot(first.0 + 4))?,
                target,
            ),
            _ => self.choose_construction(instruction),
        }
    }

    fn choose_construction(&mut self, instruction: Instruction) -> Option<Choice> {
        match instruction {
            Instruction::NewTable { to, .. } => {
                Choice::of::<objects::NewTable>().bits(blueprint_bits(Blueprint::NONE)).a(to)
            }
            Instruction::SetItem { table, index, value } => {
                let choice = match self.input(value)? {
                    Input::Slot(slot) => Choice::of::<objects::SetItem<SlotA>>().a(slot)?,
                    Input::Constant(value) => {
                        Choice::of::<objects::SetItem<Constant>>().constant(value)
                    }
                };
                choice.packed.number.set(index.try_into().ok()?);
                choice.b(table)
            }
            Instruction::Fill { table, start, values } => {
                fn fill<S: Source>(values: Count) -> Option<Choice> {
                    Choice::either::<objects::Fill<S, true>, objects::Fill<S, false>>(
                        values.has_list,
                    )
                    .count(values.fixed)
                }
                match start {
                    Operand::Integer(start) => fill::<Integer>(values)?.bits(start as u64).a(table),
                    Operand::Slot(start) => fill::<SlotB>(values)?.b(start)?.a(table),
                    _ => None,
                }
            }
            Instruction::NewArray { to, capacity } => {
                Choice::of::<objects::NewArray>().count(capacity)?.a(to)
            }
            Instruction::Append { array, value } => {
                Choice::of::<objects::Append>().a(value?)?.b(array)
            }
            Instruction::Closure { to, function } => {
                let prototype = self.prototype.unit.prototype(self.heap, function);
                let prototype = self
                    .note(prototype)
                    .filter(|prototype| prototype.captures().len() <= LONGEST_LIST)?;
                Choice::of::<objects::NewClosure>().bits(prototype.to_bits()).a(to)
            }
            _ => None,
        }
    }

    fn choose_get(&mut self, key: Operand) -> Option<Choice> {
        match self.input(key)? {
            Input::Slot(key) => Choice::of::<indexing::GetIndex<SlotC>>().c(key),
            Input::Constant(key) => match key.tag() {
                Tag::Integer => Some(Choice::of::<indexing::GetIndex<Integer>>().constant(key)),
                Tag::ShortString => Choice::of::<fields::GetField<SlotB>>().key(key),
                _ => Some(Choice::of::<indexing::GetAnyIndex<Constant>>().constant(key)),
            },
        }
    }

    fn choose_set(&mut self, key: Operand, value: Operand) -> Option<Choice> {
        match (self.input(key)?, self.input(value)?) {
            (Input::Slot(key), Input::Slot(value)) => {
                Choice::of::<indexing::SetIndex<SlotC, SlotA>>().c(key)?.a(value)
            }
            (Input::Slot(key), Input::Constant(value)) => {
                Choice::of::<indexing::SetIndex<SlotC, Constant>>().constant(value).c(key)
            }
            (Input::Constant(key), Input::Slot(value)) => match key.tag() {
                Tag::Integer => {
                    Choice::of::<indexing::SetIndex<Integer, SlotA>>().constant(key).a(value)
                }
                _ => Choice::of::<fields::SetField<SlotB>>().key(key)?.a(value),
            },
            (Input::Constant(_), Input::Constant(_)) => None,
        }
    }

    /// A step that leaves the frame, after closing its variables if it may have any.
    fn leaving<S: Step, Closer: Step>(&self) -> Choice {
        if self.code.instructions.len() > LONGEST_FREE_RETURN {
            return Choice::of::<Burning<returns::Closing<S, Closer>>>();
        }
        Choice::either::<returns::Closing<S, Closer>, S>(self.needs_close)
    }

    fn choose_return(&self, values: Count) -> Choice {
        match (values.has_list, self.prototype.function().is_vararg, values.fixed) {
            (true, _, _) => self.leaving::<returns::Return<true>, Slow>(),
            (false, false, 0) => self.leaving::<returns::ReturnNothing, CloseBeforeReturn>(),
            (false, false, 1) => self.leaving::<returns::ReturnOne, CloseBeforeReturn>(),
            (false, _, _) => self.leaving::<returns::Return<false>, CloseBeforeReturn>(),
        }
    }

    fn learner(&mut self, constructor: &Constructor) -> Learner {
        let mut template = Template::with_room(constructor.items as usize, 0);
        for &key in &constructor.keys {
            let key = self.constant(key).and_then(Value::as_short_string);
            if !key.is_some_and(|key| template.add_key(self.heap, key)) {
                break;
            }
        }
        Learner::new(template)
    }
}
