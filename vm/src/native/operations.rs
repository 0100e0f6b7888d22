//! What built-ins do with values: make them, look inside them, and call them.

use super::NativeFunction;
use crate::error::Result;
use crate::heap::Gc;
use crate::interpreter::Comparison;
use crate::stack::MAX_LIST;
use crate::table::{KeyOrigin, Table, Template};
use crate::value::Value;
use crate::vm::Vm;

impl Vm {
    #[inline(always)]
    pub fn push(&mut self, value: impl Into<Value>) -> Result<()> {
        self.stack.push(&mut self.heap, value.into()).map_err(|error| self.stack_fault(error))
    }

    #[inline(always)]
    pub fn push_all(&mut self, values: &[Value]) -> Result<()> {
        let slots = self.stack.top()..self.stack.top() + values.len();
        self.reserve_stack(slots.end)?;
        self.stack.set_top(slots.end);
        self.stack.cells(slots).iter().zip(values).for_each(|(cell, &value)| cell.set(value));
        Ok(())
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Value {
        let top = self.stack.top() - 1;
        self.stack.set_top(top);
        self.stack.get(top)
    }

    /// Whether a list may have `count` values. If so, pushing them will not overflow the stack.
    #[inline]
    pub fn has_room_for(&mut self, count: usize) -> bool {
        let end = self.stack.top().saturating_add(count);
        count < MAX_LIST
            && !matches!(
                self.stack.reserve(&mut self.heap, end),
                Err(crate::stack::StackError::Overflow)
            )
    }

    #[inline]
    pub fn new_string(&mut self, bytes: impl AsRef<[u8]>) -> Result<Value> {
        let bytes = bytes.as_ref();
        self.charge_bytes(bytes.len())?;
        Ok(self.heap.new_string(bytes)?.into())
    }

    /// An empty table with room for the keys `1..=items`, and for some fields.
    #[inline]
    pub fn new_table(&mut self, items: usize, fields: usize) -> Result<Gc<Table>> {
        Ok(self.heap.new_table(Template::with_room(items, fields))?)
    }

    /// A function that finds `upvalues` through [`Call::upvalue`](super::Call::upvalue).
    pub fn new_function(&mut self, function: NativeFunction, upvalues: &[Value]) -> Result<Value> {
        Ok(self.heap.new_native(function, upvalues)?.into())
    }

    #[inline]
    pub fn raw_get(&self, table: Gc<Table>, key: impl Into<Value>) -> Value {
        table.get(&self.heap, key.into())
    }

    #[inline]
    pub fn raw_set(
        &mut self,
        table: Gc<Table>,
        key: impl Into<Value>,
        value: impl Into<Value>,
    ) -> Result<()> {
        self.store_raw(table, key.into(), value.into(), KeyOrigin::Computed)
    }

    /// A named field, without metamethods.
    pub fn get_field(&mut self, table: Gc<Table>, name: &str) -> Result<Value> {
        let key = self.new_string(name)?;
        Ok(self.raw_get(table, key))
    }

    /// Sets a field whose name is fixed in the Rust code, without metamethods.
    pub fn set_field(
        &mut self,
        table: Gc<Table>,
        name: &str,
        value: impl Into<Value>,
    ) -> Result<()> {
        let key = self.new_string(name)?;
        self.store_raw(table, key, value.into(), KeyOrigin::Constant)
    }

    /// Adds functions to a table.
    pub fn define(&mut self, table: Gc<Table>, functions: &[(&str, NativeFunction)]) -> Result<()> {
        functions.iter().try_for_each(|&(name, function)| {
            let function = self.new_function(function, &[])?;
            self.set_field(table, name, function)
        })
    }

    /// The table of this name in the registry, made on first use.
    pub fn registry_table(&mut self, name: &str) -> Result<Gc<Table>> {
        let registry = self.anchors.registry;
        if let Some(table) = self.get_field(registry, name)?.as_table() {
            return Ok(table);
        }
        let table = self.new_table(0, 0)?;
        self.set_field(registry, name, table).map(|()| table)
    }

    /// As [`Vm::call`], for a function that is under its `arguments` on top.
    #[inline]
    pub fn call_for_one(&mut self, arguments: usize) -> Result<Value> {
        let top = self.stack.top() - arguments - 1;
        self.call_pushed(arguments)?;
        self.stack.set_top(top);
        Ok(self.stack.get(top))
    }

    /// `container[key]`. The collector may run.
    #[inline]
    pub fn index(&mut self, container: Value, key: impl Into<Value>) -> Result<Value> {
        let outcome = self.resolve_index(container, key.into())?;
        self.complete(outcome)
    }

    /// `container[key] = value`. The collector may run.
    #[inline]
    pub fn store(
        &mut self,
        container: Value,
        key: impl Into<Value>,
        value: impl Into<Value>,
    ) -> Result<()> {
        let outcome =
            self.resolve_store(container, key.into(), value.into(), KeyOrigin::Computed)?;
        self.complete(outcome).map(drop)
    }

    /// `#value`, which must be an integer. The collector may run.
    #[inline]
    pub fn length(&mut self, value: Value) -> Result<i64> {
        let outcome = self.resolve_length(value)?;
        self.complete(outcome)?
            .to_integer()
            .ok_or_else(|| self.error("object length is not an integer"))
    }

    /// `left == right`. The collector may run.
    pub fn equals(&mut self, left: Value, right: Value) -> Result<bool> {
        let outcome = self.resolve_equality(left, right)?;
        Ok(self.complete(outcome)?.is_truthy())
    }

    /// `left < right`. The collector may run.
    #[inline]
    pub fn less_than(&mut self, left: Value, right: Value) -> Result<bool> {
        let outcome = self.resolve_order(Comparison::Less, left, right)?;
        Ok(self.complete(outcome)?.is_truthy())
    }
}
