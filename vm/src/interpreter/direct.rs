//! The stack instructions that compilers seldom emit, run as they are on a row of slots.

use std::sync::Arc;

use lang_bytecode::number::{self, Number};
use lang_bytecode::{Instruction, Opcode, TypeCode, asm, file};

use super::Event;
use crate::error::{Error, Result};
use crate::heap::{Array, Gc};
use crate::value::{Kind, Tag, Value};
use crate::vm::Vm;

impl Vm {
    /// The instruction's inputs start at the slot `first`, and its outputs replace them.
    #[inline(never)]
    pub(super) fn execute_direct(&mut self, instruction: Instruction, first: usize) -> Result<()> {
        let Instruction { opcode, operand } = instruction;
        let mnemonic = opcode.mnemonic();
        let (subject, second) = (self.stack.get(first), self.stack.get(first + 1));
        let result: Value = match opcode {
            Opcode::Swap => {
                self.stack.set(first + 1, subject);
                second
            }
            Opcode::Halt => return Err(self.exit(0)),
            Opcode::GetElement => {
                let (array, index) = self.element_operands(mnemonic, subject, second)?;
                self.stack.set(first + 1, array.at(index));
                subject
            }
            Opcode::SetElement => {
                let (array, index) = self.element_operands(mnemonic, subject, second)?;
                self.store_element(array, index.into(), self.stack.get(first + 2))
                    .map(|()| subject)?
            }
            Opcode::Next => {
                if !matches!(subject.tag(), Tag::Table | Tag::Array) {
                    return Err(self.operand_fault(mnemonic, "a table or an array", subject));
                }
                let (key, value) =
                    self.next_entry(subject, second)?.unwrap_or((Value::NIL, Value::NIL));
                self.stack.set(first + 1, key);
                self.stack.set(first + 2, value);
                subject
            }
            Opcode::SetMetatable => {
                self.set_metatable_directly(subject, second).map(|()| subject)?
            }
            // Like `getmetatable`, so that bytecode cannot get around a protected metatable.
            Opcode::GetMetatable => self
                .metamethod(subject, Event::Metatable)
                .unwrap_or(self.metatable_of(subject).into()),
            Opcode::Type => (subject.type_code() as i64).into(),
            Opcode::Version => i64::from(file::FORMAT).into(),
            Opcode::Cast => {
                self.cast(subject, TypeCode::from_number(operand).unwrap_or(TypeCode::Nil))?
            }
            Opcode::Compile | Opcode::Assemble | Opcode::Load => {
                let text = subject
                    .as_string()
                    .ok_or_else(|| self.operand_fault(mnemonic, "a string", subject))?;
                self.convert_code(opcode, text.bytes())?
            }
            _ => unreachable!("'{mnemonic}' has a register form"),
        };
        self.stack.set(first, result);
        Ok(())
    }

    #[cold]
    pub(super) fn operand_fault(&mut self, mnemonic: &str, wanted: &str, found: Value) -> Error {
        let found = found.type_name();
        self.fault(format_args!("bad operand to '{mnemonic}' ({wanted} expected, got {found})"))
    }

    fn element_operands(
        &mut self,
        mnemonic: &str,
        array: Value,
        index: Value,
    ) -> Result<(Gc<Array>, i64)> {
        let array =
            array.as_array().ok_or_else(|| self.operand_fault(mnemonic, "an array", array))?;
        let integer = index.as_number().and_then(Number::to_integer);
        Ok((array, integer.ok_or_else(|| self.operand_fault(mnemonic, "an integer index", index))?))
    }

    fn set_metatable_directly(&mut self, subject: Value, metatable: Value) -> Result<()> {
        let table =
            subject.as_table().ok_or_else(|| self.operand_fault("smt", "a table", subject))?;
        if !matches!(metatable.tag(), Tag::Nil | Tag::Table) {
            return Err(self.operand_fault("smt", "a table or nil", metatable));
        }
        if self.metamethod(subject, Event::Metatable).is_some() {
            return Err(self.fault("'smt' cannot change a protected metatable"));
        }
        table.set_metatable(&mut self.heap, metatable.as_table());
        Ok(())
    }

    /// What `cmpl`, `asmbl` or `load` makes of its input.
    pub fn convert_code(&mut self, opcode: Opcode, input: &[u8]) -> Result<Value> {
        let output = match opcode {
            Opcode::Compile => self
                .compile(input, b"=(cmpl)", self.calling_dialect())?
                .map_err(|error| error.message)
                .map(|program| asm::disassemble(program.program(), Some(input)).into_bytes()),
            Opcode::Assemble => {
                self.assemble(input, b"=(asmbl)")?.map_err(|error| error.to_string()).and_then(
                    |program| file::write(program.program()).map_err(|error| error.to_string()),
                )
            }
            _ => match self.read_bytecode(input)? {
                Ok(program) => {
                    return Ok(self
                        .load_program(Arc::new(program), self.calling_environment())?
                        .into());
                }
                Err(error) => Err(error.to_string()),
            },
        };
        match output {
            Ok(bytes) => self.new_string(&bytes),
            Err(message) => {
                Err(self.fault(format_args!("'{}' failed: {message}", opcode.mnemonic())))
            }
        }
    }

    /// The globals of the running function, so that `load` gives a script nothing that it lacks.
    fn calling_environment(&self) -> Value {
        let Some(closure) = self.stack.frame().closure() else {
            return self.anchors.globals.into();
        };
        let upvalue = closure
            .prototype
            .function()
            .environment
            .and_then(|upvalue| closure.upvalue(upvalue.index()));
        upvalue.map(|upvalue| upvalue.cell().get()).into()
    }

    /// Converts a value as the instruction `cast` does.
    pub fn cast(&mut self, value: Value, to: TypeCode) -> Result<Value> {
        self.charge_string(value)?;
        let number = || match value.kind() {
            Kind::Boolean(truth) => Some(Number::Integer(truth.into())),
            _ => value.to_number(),
        };
        let result = match (to, value.kind()) {
            _ if to == value.type_code() => Some(value),
            (TypeCode::Boolean, _) => Some(value.is_truthy().into()),
            (TypeCode::Float, _) => number().map(|number| number.to_float().into()),
            (TypeCode::Integer, _) => match number() {
                Some(Number::Float(float)) => {
                    number::float_to_integer(float.trunc()).map(Value::from)
                }
                integer => integer.map(Value::from),
            },
            (TypeCode::String, _) => Some(self.aside(|vm| vm.text_of(value))?.into()),
            (TypeCode::Array, Kind::Table(table)) => {
                let length = table.length(&self.heap);
                let array = self.heap.new_array(0)?;
                for index in 1..=length {
                    self.charge(1)?;
                    let item = table.get_integer(&self.heap, index);
                    array.push(&mut self.heap, item)?;
                }
                Some(array.into())
            }
            (TypeCode::Table, Kind::Array(array)) => {
                self.charge(array.len())?;
                let table = self.new_table(array.len(), 0)?;
                (1..=array.len() as i64).try_for_each(|index| {
                    table.set_integer(&mut self.heap, index, array.at(index))
                })?;
                Some(table.into())
            }
            _ => None,
        };
        result.ok_or_else(|| {
            self.fault(format_args!(
                "'cast' cannot convert this {} to {}",
                value.type_code().name(),
                to.name()
            ))
        })
    }
}
