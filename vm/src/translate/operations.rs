//! What each stack instruction becomes.

use lang_bytecode::number::Operator;
use lang_bytecode::{Capture, ConstId, FunctionId, Opcode, Slot, UpvalueId};

use super::{Condition, Constructor, Count, Instruction, Operand, Target, Translator};

/// Up to this many positional items are stored one by one, straight from where they are.
const FEW_ITEMS: u32 = 4;

/// A table or an array whose constructor may not have ended.
pub(super) struct Building {
    pub(super) slot: Slot,
    /// The index of the instruction that made it.
    maker: usize,
    /// Whether all its keys so far are constants, so that their order is known.
    has_known_keys: bool,
}

impl Translator<'_> {
    pub(super) fn translate(&mut self, instruction: lang_bytecode::Instruction) {
        let lang_bytecode::Instruction { opcode, operand } = instruction;
        let environment = self.function.environment.unwrap_or(UpvalueId(0));
        match opcode {
            Opcode::Nothing => {}
            Opcode::PushFalse => self.push(Operand::Boolean(false)),
            Opcode::PushTrue => self.push(Operand::Boolean(true)),
            Opcode::PushInteger => self.push(Operand::Integer(operand as i32)),
            Opcode::PushConstant => self.push(Operand::Constant(ConstId(operand))),
            Opcode::PushNils if operand == 1 => self.push(Operand::Nil),
            Opcode::PushNils => {
                self.emit(Instruction::Clear { first: Slot(self.depth), count: operand });
                self.depth += operand;
            }
            Opcode::GetLocal => self.push(self.operand(Slot(operand))),
            Opcode::SetLocal => {
                let value = self.pop();
                self.prepare_to_write(Slot(operand));
                self.emit(Instruction::Move { to: Slot(operand), value });
            }
            Opcode::Pop => self.drop_values(1),
            Opcode::PopMany => self.drop_values(operand),
            Opcode::Duplicate => self.duplicate(),
            Opcode::Nip => {
                let value = self.pop();
                self.drop_values(1);
                self.push(value);
            }

            Opcode::GetUpvalue => {
                self.produce(|to| Instruction::GetUpvalue { to, upvalue: UpvalueId(operand) })
            }
            Opcode::SetUpvalue => {
                let value = self.pop_slot();
                self.emit(Instruction::SetUpvalue { upvalue: UpvalueId(operand), value });
            }
            Opcode::GetGlobal => self.produce(|to| Instruction::GetGlobal {
                to,
                environment,
                name: ConstId(operand),
            }),
            Opcode::SetGlobal => {
                let value = self.pop_slot();
                self.emit_calling(Instruction::SetGlobal {
                    environment,
                    name: ConstId(operand),
                    value,
                });
            }
            Opcode::GetKey => self.get_key(),
            Opcode::SetKey => self.set_key(),

            Opcode::NewTable => {
                let constructor = self.code.constructors.len() as u32;
                self.code.constructors.push(Constructor::default());
                self.construct(|to| Instruction::NewTable { to, constructor });
            }
            Opcode::NewArray => self.construct(|to| Instruction::NewArray { to, capacity: 0 }),
            Opcode::Fill => self.fill(operand),
            Opcode::Append => self.append(),
            Opcode::PushFunction => self.closure(FunctionId(operand)),
            Opcode::Close => self.emit_calling(Instruction::Close { first: Slot(operand) }),
            Opcode::ToBeClosed => {
                let slot = self.settle_top(1);
                self.emit(Instruction::ToBeClosed { slot });
            }

            Opcode::Length => {
                let value = self.pop_slot();
                self.produce(|to| Instruction::Length { to, value });
            }
            Opcode::Concatenate => {
                // A metamethod's result overwrites the row, so nothing else may read from it.
                let first = self.pop_row(operand);
                self.produce(|to| Instruction::Concatenate { to, first, count: operand });
            }
            Opcode::Not => {
                let value = self.pop_slot();
                self.test(Condition::Truthy(value), false);
            }
            Opcode::Equal => self.compare(Condition::Equal, true),
            Opcode::NotEqual => self.compare(Condition::Equal, false),
            Opcode::Less => self.compare(Condition::Less, true),
            Opcode::LessEqual => self.compare(Condition::LessEqual, true),
            Opcode::Greater => self.compare(|left, right| Condition::Less(right, left), true),
            Opcode::GreaterEqual => {
                self.compare(|left, right| Condition::LessEqual(right, left), true)
            }

            Opcode::BranchTrue | Opcode::BranchFalse => {
                let value = self.pop_slot();
                self.branch(Condition::Truthy(value), opcode == Opcode::BranchTrue, operand);
            }
            Opcode::BranchZero | Opcode::BranchNotZero => {
                let value = self.pop_slot();
                self.branch(Condition::NonZero(value), opcode == Opcode::BranchNotZero, operand);
            }
            Opcode::Jump => {
                self.settle_carried_values();
                self.jump(operand, |target| Instruction::Jump { target });
            }
            Opcode::ForPrepare => {
                let first = self.loop_slots(3);
                self.depth += 1;
                self.jump(operand, |target| Instruction::ForPrepare { first, target });
            }
            Opcode::ForLoop => {
                let first = self.loop_slots(4);
                self.jump(operand, |target| Instruction::ForLoop { first, target });
            }
            Opcode::Each => {
                let first = self.loop_slots(4);
                self.emit(Instruction::Each { first });
            }
            Opcode::Iterate => self.iterate(operand),

            Opcode::Call | Opcode::CallMany | Opcode::TailCall => self.call(opcode, operand),
            Opcode::Varargs => self.varargs(),
            Opcode::Take => self.take(operand),
            Opcode::ReturnNothing => self.leave(0),
            Opcode::Return => self.leave(1),
            Opcode::ReturnMany => self.leave(operand),

            _ => match Operator::from_opcode(opcode) {
                Some(operator) => self.arithmetic(operator, instruction.stack_effect().pops == 1),
                None => self.direct(instruction),
            },
        }
    }

    /// `dup; bt` is how `and` and `or` keep a value, which differs between the paths.
    fn duplicate(&mut self) {
        for (opcode, expected) in [(Opcode::BranchTrue, true), (Opcode::BranchFalse, false)] {
            if let Some(offset) = self.fuse(opcode) {
                let value = self.settle_top(1);
                return self.branch(Condition::Truthy(value), expected, offset);
            }
        }
        self.push(self.operand(self.below_top(0)));
    }

    fn arithmetic(&mut self, operator: Operator, is_unary: bool) {
        let right = self.pop();
        let left = if is_unary { right } else { self.pop() };
        self.produce(|to| Instruction::Arithmetic { operator, to, left, right });
    }

    fn compare(&mut self, condition: impl FnOnce(Operand, Operand) -> Condition, expected: bool) {
        let (right, left) = (self.pop(), self.pop());
        self.test(condition(left, right), expected);
    }

    fn get_key(&mut self) {
        let container = self.slot_operand(self.below_top(1));
        let key = self.pop();
        if let Operand::Constant(name) = key
            && self.fuse(Opcode::Swap).is_some()
        {
            // The receiver is put in the key's slot before a metamethod can run.
            self.consumed.clear();
            self.drop_values(1);
            self.emit_calling(Instruction::GetMethod {
                to: Slot(self.depth),
                receiver: container,
                name,
            });
            self.depth += 2;
            return;
        }
        if self.fuse(Opcode::Nip).is_some() {
            self.drop_values(1);
        }
        self.produce(|to| Instruction::Get { to, container, key });
    }

    fn set_key(&mut self) {
        let position = self.below_top(2);
        let container = self.slot_operand(position);
        let key = self.operand(self.below_top(1));
        // Handlers take a constant for the key or for the value, but not for both.
        let value = match key {
            Operand::Slot(_) => self.pop(),
            _ => Operand::Slot(self.pop_slot()),
        };
        self.drop_values(1);
        if let Some(building) =
            self.building.last_mut().filter(|building| building.slot == container)
            && let Instruction::NewTable { constructor, .. } =
                self.code.instructions[building.maker]
        {
            match key {
                Operand::Constant(name) if building.has_known_keys && position == container => {
                    self.code.constructors[constructor as usize].keys.push(name);
                }
                _ => building.has_known_keys = false,
            }
        }
        if self.fuse(Opcode::Pop).is_some() {
            self.drop_values(1);
        }
        self.emit_calling(Instruction::Set { container, key, value });
    }

    fn construct(&mut self, instruction: impl FnOnce(Slot) -> Instruction) {
        let slot = Slot(self.depth);
        self.produce(instruction);
        if self.depth > slot.0 {
            self.building.push(Building {
                slot,
                maker: self.code.instructions.len() - 1,
                has_known_keys: true,
            });
        }
    }

    /// The instruction that made the table or array in `slot`, if it is still being built.
    fn maker(&mut self, slot: Slot) -> Option<&mut Instruction> {
        let building = self.building.last().filter(|building| building.slot == slot)?;
        Some(&mut self.code.instructions[building.maker])
    }

    fn fill(&mut self, count: u32) {
        let (table, values) = (self.below_top(count + 1), self.count(count));
        let start = self.operand(self.below_top(count));
        self.settle_where(|pending| pending.slot == table);
        match start {
            Operand::Integer(start @ 1..=0x7fff_0000) if !values.has_list && count <= FEW_ITEMS => {
                for (index, slot) in (start..).zip(table.0 + 2..self.depth) {
                    self.emit(Instruction::SetItem {
                        table,
                        index,
                        value: self.operand(Slot(slot)),
                    });
                }
            }
            _ => {
                self.settle_top(count);
                self.emit(Instruction::Fill { table, start, values });
            }
        }
        self.drop_values(count + 1);
        if let Some(&mut Instruction::NewTable { constructor, .. }) = self.maker(table) {
            let items = &mut self.code.constructors[constructor as usize].items;
            *items = items.saturating_add(values.fixed);
        }
    }

    fn append(&mut self) {
        let position = self.below_top(1);
        let (array, value) = if self.count(1).has_list {
            self.drop_values(1);
            (self.settle_top(1), None)
        } else {
            (self.slot_operand(position), Some(self.pop_slot()))
        };
        if let Some(Instruction::NewArray { capacity, .. }) = self.maker(position) {
            *capacity += 1;
        }
        self.emit(Instruction::Append { array, value });
    }

    fn closure(&mut self, function: FunctionId) {
        let captures = &self.program.functions[function.index()].captures;
        // Looking through a huge list at every `pushf` would take quadratic time.
        self.settle_where(|pending| {
            captures.len() > 256 || captures.contains(&Capture::Local(pending.slot))
        });
        self.emit(Instruction::Closure { to: Slot(self.depth), function });
        self.depth += 1;
    }

    fn loop_slots(&mut self, count: u32) -> Slot {
        self.settle_all();
        Slot(self.depth - count)
    }

    fn iterate(&mut self, count: u32) {
        let first = self.loop_slots(4);
        self.emit(Instruction::Iterate { first });
        self.depth += count;
        if let Some(offset) = self.fuse(Opcode::BranchTrue) {
            return self.jump(offset, |target| Instruction::Advance { first, count, target });
        }
        let target = self.label_after_next();
        self.emit(Instruction::Advance { first, count, target });
        self.test(Condition::Equal(Operand::Slot(Slot(first.0 + 4)), Operand::Nil), false);
    }

    /// Nothing may be emitted between a list and its consumer, so what that needs is settled first.
    fn begin_list(&mut self) {
        let consumer = self.input.clone().next().map(|(_, instruction)| instruction);
        let inputs = consumer.map_or(0, |consumer| consumer.stack_effect().pops as u32);
        let first = Slot(self.depth.saturating_sub(inputs.saturating_sub(1)));
        // The first index of a `fill` is read from wherever it is.
        let spared =
            consumer.filter(|consumer| consumer.opcode == Opcode::Fill).map(|_| Slot(first.0 + 1));
        let facts = self.facts;
        // The consumer may make a list in turn, whose consumer reaches further down.
        let is_chained = consumer.is_some_and(|consumer| consumer.opcode.makes_list());
        self.settle_where(|pending| match pending.value {
            Operand::Slot(source) if facts.is_shared(source) => true,
            Operand::Integer(_) if Some(pending.slot) == spared => false,
            _ => is_chained || pending.slot >= first,
        });
        self.has_list = true;
    }

    fn call(&mut self, opcode: Opcode, count: u32) {
        let arguments = self.count(count);
        let function = self.pop_row(count + 1);
        if opcode == Opcode::TailCall {
            self.emit(Instruction::TailCall { function, arguments });
            self.depth_before = function.0 + 1;
            return self.emit(Instruction::Return {
                first: function,
                values: Count { fixed: 0, has_list: true },
            });
        }
        if opcode == Opcode::CallMany {
            self.begin_list();
        }
        self.emit_calling(Instruction::Call { function, arguments });
        self.depth += 1;
    }

    fn varargs(&mut self) {
        let wanted = self.fuse(Opcode::Take);
        if wanted.is_none() {
            self.begin_list();
        }
        self.emit(Instruction::Varargs { first: Slot(self.depth), wanted });
        self.depth += wanted.unwrap_or(1);
    }

    fn take(&mut self, count: u32) {
        self.has_list = false;
        let first = self.pop_row(1);
        if count > 1 {
            self.emit(Instruction::Take { first, count });
        }
        self.depth += count;
    }

    fn leave(&mut self, count: u32) {
        let values = self.count(count);
        let first = if count == 1 { self.pop_slot() } else { self.pop_row(count) };
        self.emit(Instruction::Return { first, values });
    }

    fn direct(&mut self, instruction: lang_bytecode::Instruction) {
        let effect = instruction.stack_effect();
        let first = self.pop_row(effect.pops as u32);
        self.emit_calling(Instruction::Direct { instruction, first });
        self.depth += effect.pushes as u32;
    }

    /// A label for the instruction after the one that is about to be emitted.
    fn label_after_next(&mut self) -> Target {
        self.add_label(self.code.instructions.len() as u32 + 1)
    }
}
