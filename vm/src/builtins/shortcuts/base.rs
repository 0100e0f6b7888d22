//! Shortcuts for the global functions, and for coroutines.

use super::{Arguments, Entries, first, number_in, one};
use crate::dispatch::{Entry, Results};
use crate::heap::{ByteString, Gc};
use crate::interpreter::Event;
use crate::table::Key;
use crate::value::{Kind, Tag, Value};
use crate::vm::Vm;

pub const GLOBALS: &Entries = &[
    ("assert", entry!(assert)),
    ("getmetatable", entry!(get_metatable)),
    ("ipairs", entry!(ipairs)),
    ("next", entry!(next)),
    ("pairs", entry!(pairs)),
    ("pcall", Entry::PROTECTED),
    ("rawequal", entry!(raw_equal)),
    ("rawget", entry!(raw_get)),
    ("rawlen", entry!(|_, arguments| one(first(arguments)?.as_table()?.quick_length()?))),
    ("rawset", entry!(raw_set)),
    ("select", entry!(select)),
    ("setmetatable", entry!(set_metatable)),
    ("tonumber", entry!(to_number)),
    ("tostring", entry!(to_string)),
    ("type", entry!(|vm, arguments| one(vm.names.type_of(first(arguments)?)))),
    ("xpcall", Entry::HANDLED),
];

pub const COROUTINE: &Entries =
    &[("resume", Entry::RESUME), ("status", entry!(status)), ("yield", Entry::YIELD)];

#[inline(always)]
fn assert(_: &mut Vm, arguments: Arguments) -> Option<Results> {
    first(arguments)?.is_truthy().then_some(Results::Arguments { skipped: 0 })
}

#[inline(always)]
fn ipairs(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
    Some(Results::Three([vm.anchors.next_in_sequence, first(arguments)?, 0_i64.into()]))
}

#[inline(always)]
fn pairs(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
    let subject = first(arguments)?;
    vm.metamethod(subject, Event::Pairs).is_none().then_some(Results::Three([
        vm.anchors.next,
        subject,
        Value::NIL,
    ]))
}

#[inline(always)]
fn next(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
    // After one long gap, the built-in takes over, so that the limits get a look.
    let table = first(arguments)?.as_table().filter(|_| !vm.heap.fuel.is_spent())?;
    let start = match arguments.get(1) {
        None => 0,
        Some(key) if key.tag() == Tag::LongString => return None,
        Some(key) => table.position_after(&vm.heap, key.get())?,
    };
    let entry = table.entry_burning(&mut vm.heap, start);
    Some(entry.map_or(Results::One(Value::NIL), |(key, value, _)| Results::Two([key, value])))
}

#[inline(always)]
fn get_metatable(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
    let metatable = vm.metatable_of(first(arguments)?);
    if metatable.is_some_and(|metatable| metatable.may_protect()) { None } else { one(metatable) }
}

#[inline(always)]
fn set_metatable(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
    let [table, metatable] = arguments else { return None };
    let (table, metatable) = (table.get().as_table()?, metatable.get().as_table()?);
    let is_protected = table.metatable().is_some_and(|old| old.may_protect());
    if is_protected || metatable.may_finalize() || vm.heap.is_marking() {
        return None;
    }
    table.set_plain_metatable(metatable);
    one(table)
}

#[inline(always)]
fn raw_equal(_: &mut Vm, arguments: Arguments) -> Option<Results> {
    one(first(arguments)?.quick_equals(arguments.get(1)?.get())?)
}

#[inline(always)]
fn raw_get(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
    let [table, key] = arguments else { return None };
    let table = table.get().as_table().filter(|_| key.tag() != Tag::LongString)?;
    one(vm.raw_get(table, key.get()))
}

/// The key has a place already.
#[inline(always)]
fn raw_set(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
    let [table, key, value] = arguments else { return None };
    let is_quick = key.tag() != Tag::LongString && !vm.heap.is_marking();
    let table = table.get().as_table().filter(|_| is_quick)?;
    table.find(&vm.heap, Key::new(key.get()).ok()?)?.set(value.get());
    one(table)
}

#[inline(always)]
fn select(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
    match first(arguments)?.kind() {
        Kind::Integer(index @ 1..) => {
            Some(Results::Arguments { skipped: arguments.len().min(index as usize) })
        }
        Kind::String(text) if Some(text) == vm.heap.known_single_byte_string(b'#') => {
            one(arguments.len() - 1)
        }
        _ => None,
    }
}

#[inline(always)]
fn to_number(_: &mut Vm, arguments: Arguments) -> Option<Results> {
    let [subject] = arguments else { return None };
    (subject.tag() != Tag::LongString).then(|| Results::One(number_in(subject.get())))
}

#[inline(always)]
fn to_string(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
    #[inline(never)]
    fn integer_text(vm: &mut Vm, integer: i64) -> Option<Gc<ByteString>> {
        vm.heap.new_string(itoa::Buffer::new().format(integer).as_bytes()).ok()
    }
    let value =
        first(arguments).filter(|&value| vm.metamethod(value, Event::ToString).is_none())?;
    match value.kind() {
        Kind::String(_) => one(value),
        Kind::Integer(integer) => one(integer_text(vm, integer)?),
        _ => None,
    }
}

#[inline(always)]
fn status(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
    one(vm.names.status(first(arguments)?.as_thread()?.status.get()))
}
