//! Shortcuts for the `table` and `array` libraries.

use super::{Arguments, Entries, first, one};
use crate::dispatch::Results;
use crate::heap::Gc;
use crate::table::Table;
use crate::value::ValueCell;
use crate::vm::Vm;

pub const TABLE: &Entries =
    &[("insert", entry!(append)), ("remove", entry!(remove_last)), ("unpack", entry!(unpack))];

pub const ARRAY: &Entries = &[
    ("push", entry!(push)),
    ("pop", entry!(|_, arguments| one(first(arguments)?.as_array()?.pop()?))),
];

/// A table without a metatable.
#[inline(always)]
fn plain_table(cell: &ValueCell) -> Option<Gc<Table>> {
    cell.get().as_table().filter(|table| table.metatable().is_none())
}

/// The length of a table that no metamethod could give items to, or take them from.
#[inline(always)]
fn plain_length(table: Gc<Table>) -> Option<usize> {
    (table.has_plain_length() && table.takes_new_keys()).then(|| table.quick_length())?
}

#[inline(always)]
fn append(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
    let [table, value] = arguments else { return None };
    let (table, value) = (table.get().as_table()?, value.get());
    let cell = table.dense_cells().get(plain_length(table)?)?;
    vm.heap.needs_barrier(value).is_none().then(|| {
        cell.set(value);
        Results::None
    })
}

#[inline(always)]
fn remove_last(_: &mut Vm, arguments: Arguments) -> Option<Results> {
    let [table] = arguments else { return None };
    let table = table.get().as_table()?;
    let cell = table.dense_cells().get(plain_length(table)?.wrapping_sub(1))?;
    let last = cell.get();
    cell.clear();
    one(last)
}

#[inline(always)]
fn unpack(_: &mut Vm, arguments: Arguments) -> Option<Results> {
    let table = plain_table(arguments.first()?)?;
    let (first, last) = match arguments {
        [_] => (1, table.quick_length()?),
        [_, first, last] => (first.get().as_integer()? as usize, last.get().as_integer()? as usize),
        _ => return None,
    };
    Some(Results::Items(table, first.wrapping_sub(1)..last))
}

#[inline(always)]
fn push(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
    let [array, value] = arguments else { return None };
    let (array, value) = (array.get().as_array()?, value.get());
    (vm.heap.needs_barrier(value).is_none() && array.store_without_barrier(array.len(), value))
        .then_some(Results::None)
}
