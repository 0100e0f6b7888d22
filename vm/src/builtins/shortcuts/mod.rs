//! The common cases of the built-ins that programs call most, done without a frame.
//!
//! A shortcut belongs to the function value, so it works under any name, and replacing the function
//! replaces it too. It declines whatever is unusual, and the ordinary built-in takes the call.

use super::LOADED;
use crate::dispatch::{Entry, Results, Shortcut};
use crate::error::Result;
use crate::heap::{ByteString, Gc};
use crate::interpreter::Event;
use crate::table::Table;
use crate::value::{Kind, Tag, Value, ValueCell};
use crate::vm::Vm;

/// The longest substring that a shortcut copies.
const LONGEST_SUBSTRING: usize = 256;

type Arguments<'stack> = &'stack [ValueCell];

/// The entry that runs a function, or a closure that captures nothing, in line.
macro_rules! entry {
    ($function:expr) => {{
        struct Inlined;
        impl Shortcut for Inlined {
            #[inline(always)]
            fn call(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
                const FUNCTION: fn(&mut Vm, Arguments) -> Option<Results> = $function;
                FUNCTION(vm, arguments)
            }
        }
        Entry::shortcut::<Inlined>()
    }};
}

const SHORTCUTS: &[(&str, &[(&str, Entry)])] = &[
    (
        "_G",
        &[
            (
                "assert",
                entry!(|_, arguments| first(arguments)?
                    .is_truthy()
                    .then_some(Results::Arguments { skipped: 0 })),
            ),
            ("getmetatable", entry!(get_metatable)),
            (
                "ipairs",
                entry!(|vm, arguments| Some(Results::Three([
                    vm.anchors.next_in_sequence,
                    first(arguments)?,
                    0_i64.into()
                ]))),
            ),
            ("next", entry!(first_entry)),
            ("pairs", entry!(pairs)),
            ("pcall", Entry::PROTECTED),
            (
                "rawequal",
                entry!(
                    |_, arguments| one(first(arguments)?.quick_equals(arguments.get(1)?.get())?)
                ),
            ),
            ("rawget", entry!(raw_get)),
            ("select", entry!(select)),
            ("setmetatable", entry!(set_metatable)),
            ("tostring", entry!(to_string)),
            ("type", entry!(|vm, arguments| one(vm.names.type_of(first(arguments)?)))),
        ],
    ),
    (
        "coroutine",
        &[("resume", Entry::RESUME), ("status", entry!(status)), ("yield", Entry::YIELD)],
    ),
    (
        "math",
        &[
            ("abs", entry!(absolute)),
            ("ceil", entry!(round::<true>)),
            ("cos", entry!(|_, arguments| one(float(arguments)?.cos()))),
            ("exp", entry!(|_, arguments| one(float(arguments)?.exp()))),
            ("floor", entry!(round::<false>)),
            ("max", entry!(extreme::<true>)),
            ("min", entry!(extreme::<false>)),
            ("random", entry!(random)),
            ("sin", entry!(|_, arguments| one(float(arguments)?.sin()))),
            ("sqrt", entry!(|_, arguments| one(float(arguments)?.sqrt()))),
        ],
    ),
    (
        "string",
        &[
            ("byte", entry!(byte)),
            ("char", entry!(character)),
            ("len", entry!(|_, arguments| one(first(arguments)?.as_string()?.len()))),
            ("sub", entry!(substring)),
        ],
    ),
    (
        "table",
        &[("insert", entry!(append)), ("remove", entry!(remove_last)), ("unpack", entry!(unpack))],
    ),
    (
        "array",
        &[
            ("push", entry!(push)),
            ("pop", entry!(|_, arguments| one(first(arguments)?.as_array()?.pop()?))),
        ],
    ),
];

/// Gives the functions of the freshly opened libraries their shortcuts.
pub fn install(vm: &mut Vm) -> Result<()> {
    let loaded = vm.registry_table(LOADED)?;
    for &(library, functions) in SHORTCUTS {
        let Some(library) = vm.get_field(loaded, library)?.as_table() else { continue };
        for &(name, entry) in functions {
            vm.get_field(library, name)?.as_native().inspect(|native| native.entry.set(entry));
        }
    }
    Ok(())
}

#[inline(always)]
fn one(value: impl Into<Value>) -> Option<Results> {
    Some(Results::One(value.into()))
}

#[inline(always)]
fn first(arguments: Arguments) -> Option<Value> {
    arguments.first().map(ValueCell::get)
}

#[inline(always)]
fn float(arguments: Arguments) -> Option<f64> {
    Some(first(arguments)?.as_number()?.to_float())
}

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
fn pairs(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
    let subject = first(arguments)?;
    vm.metamethod(subject, Event::Pairs).is_none().then_some(Results::Three([
        vm.anchors.next,
        subject,
        Value::NIL,
    ]))
}

/// `next(t)` of a small table, which is how programs ask whether one is empty.
#[inline(always)]
fn first_entry(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
    let [table] = arguments else { return None };
    let table = table.get().as_table().filter(|table| table.positions() <= 64)?;
    match table.entry_from(&vm.heap.shapes, 0) {
        Some((key, value, _)) => Some(Results::Two([key, value])),
        None => one(Value::NIL),
    }
}

#[inline(always)]
fn raw_get(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
    let [table, key] = arguments else { return None };
    let table = table.get().as_table().filter(|_| key.tag() != Tag::LongString)?;
    one(vm.raw_get(table, key.get()))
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

#[inline(always)]
fn absolute(_: &mut Vm, arguments: Arguments) -> Option<Results> {
    let value = first(arguments)?;
    value
        .as_integer()
        .map_or_else(|| one(value.as_float()?.abs()), |integer| one(integer.wrapping_abs()))
}

/// Truncating and correcting is quicker than the C library's `floor`, which plain x86-64 calls.
#[inline(always)]
fn round<const UP: bool>(_: &mut Vm, arguments: Arguments) -> Option<Results> {
    let value = first(arguments)?;
    let Some(float) = value.as_float() else { return one(value.as_integer()?) };
    let whole = (float.abs() < 1e18).then_some(float as i64)?;
    one(if UP {
        whole + i64::from((whole as f64) < float)
    } else {
        whole - i64::from(whole as f64 > float)
    })
}

#[inline(always)]
fn extreme<const LARGEST: bool>(_: &mut Vm, arguments: Arguments) -> Option<Results> {
    #[inline(always)]
    fn best<T: PartialOrd + Into<Value>, const LARGEST: bool>(
        left: T,
        right: T,
    ) -> Option<Results> {
        let is_beaten = if LARGEST { left < right } else { right < left };
        one(if is_beaten { right } else { left })
    }
    let [left, right] = arguments else { return None };
    match (left.get().kind(), right.get().kind()) {
        (Kind::Integer(left), Kind::Integer(right)) => best::<_, LARGEST>(left, right),
        (Kind::Float(left), Kind::Float(right)) => best::<_, LARGEST>(left, right),
        _ => None,
    }
}

#[inline(always)]
fn random(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
    match arguments {
        [] => one(vm.random.fraction()),
        [high] => one(vm.random.between(1, high.get().as_integer()?)?),
        [low, high] => one(vm.random.between(low.get().as_integer()?, high.get().as_integer()?)?),
        _ => None,
    }
}

#[inline(always)]
fn byte(_: &mut Vm, arguments: Arguments) -> Option<Results> {
    let (string, index) = match arguments {
        [string, index] => (string, index.get().as_integer()?),
        [string] => (string, 1),
        [string, index, last] => (
            string,
            index.get().as_integer().filter(|&index| last.get().as_integer() == Some(index))?,
        ),
        _ => return None,
    };
    one(i64::from(*string.get().as_string()?.bytes().get((index as usize).wrapping_sub(1))?))
}

#[inline(always)]
fn character(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
    let [code] = arguments else { return None };
    one(vm.heap.known_single_byte_string(code.get().as_integer()?.try_into().ok()?)?)
}

#[inline(always)]
fn substring(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
    #[inline(never)]
    fn copy(vm: &mut Vm, bytes: &[u8]) -> Option<Gc<ByteString>> {
        vm.heap.new_string(bytes).ok()
    }
    let [string, first, last] = arguments else { return None };
    let (string, first, last) =
        (string.get().as_string()?, first.get().as_integer()?, last.get().as_integer()?);
    match string.bytes().get((first as usize).wrapping_sub(1)..last as usize)? {
        &[byte] => one(vm.heap.known_single_byte_string(byte)?),
        bytes if bytes.len() <= LONGEST_SUBSTRING => one(copy(vm, bytes)?),
        _ => None,
    }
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
