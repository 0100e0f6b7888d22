//! The common cases of the built-ins that programs call most, done without a frame.
//!
//! A shortcut belongs to the function value, so it works under any name, and replacing the function
//! replaces it too. It declines whatever is unusual, and the ordinary built-in takes the call.

/// The entry that runs a function, or a closure that captures nothing, in line.
macro_rules! entry {
    ($function:expr) => {{
        struct Inlined;
        impl $crate::dispatch::Shortcut for Inlined {
            #[inline(always)]
            fn call(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
                const FUNCTION: fn(&mut Vm, Arguments) -> Option<Results> = $function;
                FUNCTION(vm, arguments)
            }
        }
        $crate::dispatch::Entry::shortcut::<Inlined>()
    }};
}

mod base;
mod math;
mod sequences;
mod string;

use super::LOADED;
use crate::dispatch::{Entry, Results};
use crate::error::Result;
use crate::heap::Gc;
use crate::table::Table;
use crate::value::{Tag, Value, ValueCell};
use crate::vm::Vm;

type Arguments<'stack> = &'stack [ValueCell];
/// Entries by the names of their functions.
type Entries = [(&'static str, Entry)];

const LIBRARIES: [(&str, &Entries); 6] = [
    ("_G", base::GLOBALS),
    ("coroutine", base::COROUTINE),
    ("math", math::MATH),
    ("string", string::STRING),
    ("table", sequences::TABLE),
    ("array", sequences::ARRAY),
];

/// Gives the functions of the freshly opened libraries their shortcuts.
pub fn install(vm: &mut Vm) -> Result<()> {
    let loaded = vm.registry_table(LOADED)?;
    for (name, entries) in LIBRARIES {
        let library = vm.get_field(loaded, name)?.as_table();
        install_in(vm, library, entries)?;
    }
    install_in(vm, vm.anchors.metatables[Tag::ShortString as usize], string::METAMETHODS)
}

fn install_in(vm: &mut Vm, functions: Option<Gc<Table>>, entries: &Entries) -> Result<()> {
    let Some(functions) = functions else { return Ok(()) };
    for &(name, entry) in entries {
        vm.get_field(functions, name)?.as_native().inspect(|native| native.entry.set(entry));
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

/// The number that a value is or spells, or else nil.
#[inline(never)]
fn number_in(value: Value) -> Value {
    value.to_number().into()
}
