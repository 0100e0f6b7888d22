//! Reads and checks a built-in's arguments, with Lua's conversions and Lua's words for mistakes.
//! Positions count from 1, as in the messages.

use std::fmt::Display;

use lang_bytecode::number::Number;

use super::Call;
use crate::error::{Culprit, Error, Result};
use crate::heap::{Array, ByteString, Gc, Thread};
use crate::table::Table;
use crate::value::{Tag, Value};

impl Call<'_> {
    /// An argument, or nil if there are fewer.
    #[inline(always)]
    pub fn argument(&self, position: usize) -> Value {
        if position <= self.count { self.slot(position) } else { Value::NIL }
    }

    /// An argument that must be there, even if it is nil.
    #[inline(always)]
    pub fn any(&mut self, position: usize) -> Result<Value> {
        if position <= self.count {
            Ok(self.slot(position))
        } else {
            Err(self.argument_error(position, "value expected"))
        }
    }

    /// An argument that `convert` accepts. `expected` names its type.
    #[inline(always)]
    pub fn typed<T>(
        &mut self,
        position: usize,
        expected: &str,
        convert: impl FnOnce(Value) -> Option<T>,
    ) -> Result<T> {
        convert(self.argument(position)).ok_or_else(|| self.type_error(position, expected))
    }

    /// None if the argument is nil or missing, and otherwise what `read` makes of it.
    #[inline(always)]
    pub fn optional<T>(
        &mut self,
        position: usize,
        read: impl FnOnce(&mut Self, usize) -> Result<T>,
    ) -> Result<Option<T>> {
        if self.argument(position).is_nil() { Ok(None) } else { read(self, position).map(Some) }
    }

    #[inline(always)]
    pub fn number(&mut self, position: usize) -> Result<Number> {
        self.argument(position).as_number().map_or_else(|| self.converted_number(position), Ok)
    }

    #[cold]
    fn converted_number(&mut self, position: usize) -> Result<Number> {
        let value = self.argument(position);
        self.charge_string(value)?;
        self.typed(position, "number", Value::to_number)
    }

    #[inline(always)]
    pub fn float(&mut self, position: usize) -> Result<f64> {
        self.number(position).map(Number::to_float)
    }

    #[inline(always)]
    pub fn integer(&mut self, position: usize) -> Result<i64> {
        self.argument(position).as_integer().map_or_else(|| self.converted_integer(position), Ok)
    }

    #[inline(never)]
    fn converted_integer(&mut self, position: usize) -> Result<i64> {
        let number = self.number(position)?;
        number
            .to_integer()
            .ok_or_else(|| self.argument_error(position, "number has no integer representation"))
    }

    #[inline(always)]
    pub fn integer_or(&mut self, position: usize, default: i64) -> Result<i64> {
        Ok(self.optional(position, Call::integer)?.unwrap_or(default))
    }

    /// A string. A number becomes one, in its slot.
    #[inline(always)]
    pub fn string(&mut self, position: usize) -> Result<Gc<ByteString>> {
        self.argument(position).as_string().map_or_else(|| self.converted_string(position), Ok)
    }

    #[inline(never)]
    fn converted_string(&mut self, position: usize) -> Result<Gc<ByteString>> {
        let number = self.typed(position, "string", Value::as_number)?;
        let string = self.heap.new_string(number.text().as_bytes())?;
        self.set_slot(position, string);
        Ok(string)
    }

    #[inline(always)]
    pub fn table(&mut self, position: usize) -> Result<Gc<Table>> {
        self.typed(position, "table", Value::as_table)
    }

    /// A table, or a nil that is written out.
    #[inline(always)]
    pub fn metatable(&mut self, position: usize) -> Result<Option<Gc<Table>>> {
        let value = self.argument(position);
        if position > self.count || !matches!(value.tag(), Tag::Nil | Tag::Table) {
            return Err(self.type_error(position, "nil or table"));
        }
        Ok(value.as_table())
    }

    #[inline(always)]
    pub fn array(&mut self, position: usize) -> Result<Gc<Array>> {
        self.typed(position, "array", Value::as_array)
    }

    #[inline(always)]
    pub fn function(&mut self, position: usize) -> Result<Value> {
        self.typed(position, "function", |value| value.is_function().then_some(value))
    }

    #[inline(always)]
    pub fn coroutine(&mut self, position: usize) -> Result<Gc<Thread>> {
        self.typed(position, "thread", Value::as_thread)
    }

    /// What a string argument stands for among named choices, or `default` if it is absent.
    pub fn choice<T: Copy>(
        &mut self,
        position: usize,
        default: Option<T>,
        choices: &[(&str, T)],
    ) -> Result<T> {
        if let Some(default) = default.filter(|_| self.argument(position).is_nil()) {
            return Ok(default);
        }
        let name = self.string(position)?;
        let found = choices.iter().find(|(choice, _)| choice.as_bytes() == name.bytes());
        found.map(|&(_, value)| value).ok_or_else(|| {
            self.argument_error(position, format_args!("invalid option '{}'", name.to_text()))
        })
    }

    /// Raises "bad argument #1 to 'name' (table expected, got nil)".
    #[cold]
    pub fn type_error(&mut self, position: usize, expected: &str) -> Error {
        let value = self.argument(position);
        let found = match value.tag() {
            _ if position > self.count => "no value".into(),
            Tag::Pointer => "light userdata".into(),
            _ => self.type_name_of(value),
        };
        self.argument_error(position, format_args!("{expected} expected, got {found}"))
    }

    /// Raises "bad argument #1 to 'name' (reason)".
    #[cold]
    pub fn argument_error(&mut self, position: usize, reason: impl Display) -> Error {
        let called_as = self.stack.function_name(self.stack.depth());
        let is_method = called_as.as_ref().is_some_and(|name| name.kind == "method");
        let function = self.stack.get(self.base - 1);
        let name = called_as.map(|name| name.name).or_else(|| self.library_name(function));
        let name = name.as_deref().unwrap_or("?");
        let error = match position - usize::from(is_method) {
            0 => self.error(format_args!("calling '{name}' on bad self ({reason})")),
            position => self.error(format_args!("bad argument #{position} to '{name}' ({reason})")),
        };
        let type_name = self.argument(position).type_name();
        self.culprit =
            (position <= self.count).then_some(Culprit { input: position as u32, type_name });
        error
    }
}
