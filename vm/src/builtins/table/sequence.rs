//! Anything with items at `1..=n`: a table, an array, or a value whose metamethods act like one.
//!
//! Each operation works on the cells directly where no metamethod could notice, and otherwise goes
//! item by item, as a script would. The collector may run in all of them, so the value itself must
//! be on the stack.

use std::ops::{Range, RangeInclusive};

use crate::error::Result;
use crate::heap::{Array, Gc, Heap};
use crate::interpreter::Event;
use crate::native::Call;
use crate::table::Table;
use crate::value::{Kind, Value, ValueCell};
use crate::vm::Vm;

/// How many cells are copied directly for one step.
pub const CELLS_PER_STEP: usize = 8;

#[derive(Clone, Copy)]
pub enum Sequence {
    Table(Gc<Table>),
    Array(Gc<Array>),
    Other(Value),
}

impl Call<'_> {
    /// An argument that is a table or an array, or else has all the metamethods in `needs`.
    #[inline(always)]
    pub fn sequence(&mut self, position: usize, needs: &[Event]) -> Result<Sequence> {
        let sequence = Sequence::of(self.argument(position));
        if let Sequence::Other(_) = sequence {
            self.check_metamethods(position, needs)?;
        }
        Ok(sequence)
    }

    #[cold]
    fn check_metamethods(&mut self, position: usize, needs: &[Event]) -> Result<()> {
        let value = self.argument(position);
        let has_all = needs.iter().all(|&event| self.metamethod(value, event).is_some());
        if has_all { Ok(()) } else { Err(self.type_error(position, "table")) }
    }
}

impl Sequence {
    #[inline(always)]
    pub fn of(value: Value) -> Sequence {
        match value.kind() {
            Kind::Table(table) => Sequence::Table(table),
            Kind::Array(array) => Sequence::Array(array),
            _ => Sequence::Other(value),
        }
    }

    #[inline(always)]
    pub fn value(self) -> Value {
        match self {
            Sequence::Table(table) => table.into(),
            Sequence::Array(array) => array.into(),
            Sequence::Other(value) => value,
        }
    }

    /// The cells of the first items. They must not be kept while the sequence may grow.
    #[inline(always)]
    pub fn cells(&self) -> &[ValueCell] {
        match self {
            Sequence::Table(table) => table.dense_cells(),
            Sequence::Array(array) => array.cells(),
            Sequence::Other(_) => &[],
        }
    }

    /// The cell of an item that is not nil. No metamethod applies to such an item.
    #[inline(always)]
    pub fn occupied(&self, index: i64) -> Option<&ValueCell> {
        self.cells().get((index as usize).wrapping_sub(1)).filter(|cell| !cell.is_nil())
    }

    /// Which cells hold `count` items from `first` on, if using them directly skips no metamethod.
    #[inline(always)]
    pub fn direct_span(self, first: i64, count: i64) -> Option<Range<usize>> {
        let start = usize::try_from(first).ok()?.checked_sub(1)?;
        let span = start..start.checked_add(usize::try_from(count).ok()?)?;
        let cells = self.cells().get(span.clone())?;
        let is_plain = match self {
            Sequence::Table(table) => table.index_fallback().is_nil() && table.takes_new_keys(),
            _ => true,
        };
        (is_plain || !cells.iter().any(ValueCell::is_nil)).then_some(span)
    }

    /// Lets `reorder` move the values of the cells about. It must add no object.
    #[inline(always)]
    pub fn rearrange(self, heap: &mut Heap, reorder: impl FnOnce(&mut [Value])) {
        match self {
            Sequence::Table(table) => table.rearrange(heap, reorder),
            Sequence::Array(array) => array.rearrange(heap, reorder),
            Sequence::Other(_) => {}
        }
    }

    #[inline(always)]
    pub fn length(self, vm: &mut Vm) -> Result<i64> {
        match self {
            Sequence::Table(table) if table.has_plain_length() => Ok(table.length(&vm.heap)),
            Sequence::Array(array) => Ok(array.len() as i64),
            _ => vm.length(self.value()),
        }
    }

    #[inline(always)]
    pub fn get(self, vm: &mut Vm, index: i64) -> Result<Value> {
        match self.occupied(index) {
            Some(cell) => Ok(cell.get()),
            None => self.look_up(vm, index),
        }
    }

    #[inline(never)]
    fn look_up(self, vm: &mut Vm, index: i64) -> Result<Value> {
        match self {
            Sequence::Table(table) if table.index_fallback().is_nil() => {
                Ok(table.get_integer(&vm.heap, index))
            }
            _ => vm.index(self.value(), index),
        }
    }

    #[inline(always)]
    pub fn set(self, vm: &mut Vm, index: i64, value: Value) -> Result<()> {
        match self {
            Sequence::Table(table) if table.takes_new_keys() => match table.dense_cell(index) {
                Some(cell) => {
                    cell.set(value);
                    vm.heap.barrier(table, value);
                    Ok(())
                }
                None => Ok(table.set_integer(&mut vm.heap, index, value)?),
            },
            Sequence::Array(array) => vm.store_element(array, index.into(), value),
            _ => vm.store(self.value(), index, value),
        }
    }

    /// Copies `count` items to `target`, which may be this sequence. No index may overflow.
    pub fn copy(self, vm: &mut Vm, from: i64, count: i64, target: Sequence, to: i64) -> Result<()> {
        let is_same = self.value().raw_equals(target.value());
        let most_cells = self.cells().len().max(target.cells().len());
        vm.charge(most_cells.min(count as usize) / CELLS_PER_STEP)?;
        if let Some(source) = self.direct_span(from, count)
            && let Some(destination) = target.direct_span(to, count)
        {
            if is_same {
                self.rearrange(&mut vm.heap, |items| items.copy_within(source, destination.start));
            } else if let Some(owner) = target.value().as_object() {
                for (from, to) in self.cells()[source].iter().zip(&target.cells()[destination]) {
                    to.set(from.get());
                    vm.heap.barrier(owner, from.get());
                }
            }
            return Ok(());
        }
        let overlaps = to > from && to <= from + (count - 1);
        let goes_backwards = overlaps && (is_same || vm.equals(self.value(), target.value())?);
        (0..count).try_for_each(|step| {
            vm.charge(1)?;
            let offset = if goes_backwards { count - 1 - step } else { step };
            let item = self.get(vm, from + offset)?;
            target.set(vm, to + offset, item)
        })
    }

    /// Puts `value`, which is on the stack, at `index`, and moves the items up to `length` along.
    pub fn insert(self, vm: &mut Vm, index: i64, length: i64, value: Value) -> Result<()> {
        if index <= length && length < i64::MAX {
            // Moving the last item first makes room, so that the rest can move as a block.
            let last = self.get(vm, length)?;
            self.set(vm, length + 1, last)?;
            self.copy(vm, index, length - index, self, index + 1)?;
        }
        self.set(vm, index, value)
    }

    /// Takes out the item at `index`, and closes the gap with those up to `length`.
    #[inline(always)]
    pub fn remove(self, vm: &mut Vm, index: i64, length: i64) -> Result<Value> {
        let item = self.get(vm, index)?;
        vm.push(item)?;
        if index < length {
            self.copy(vm, index + 1, length.wrapping_sub(index), self, index)?;
        }
        match self {
            Sequence::Array(array) if index <= length => drop(array.pop()),
            Sequence::Array(_) => {}
            _ => self.set(vm, index.max(length), Value::NIL)?,
        }
        Ok(vm.pop())
    }

    /// Joins items into a string. `convert` decides about those that are no string or number.
    pub fn join(
        self,
        vm: &mut Vm,
        indices: RangeInclusive<i64>,
        separator: &[u8],
        convert: impl Fn(&mut Vm, i64, Value) -> Result<Value>,
    ) -> Result<Value> {
        let (mut text, last) = (vm.new_text(), *indices.end());
        for index in indices {
            let item = match self.occupied(index) {
                Some(cell) => cell.get(),
                None => vm.holding(&text, |vm| self.get(vm, index))?,
            };
            if !text.append_value(item)? {
                let converted = vm.holding(&text, |vm| convert(vm, index, item))?;
                text.append_value(converted)?;
            }
            match separator {
                [] => {}
                _ if index == last => {}
                &[byte] => text.push(byte)?,
                _ => text.append(separator)?,
            }
            vm.charge(1)?;
        }
        text.finish(vm)
    }
}
