//! The libraries that are written in Rust. They use only the safe interface of [`crate::native`].

mod array;
mod base;
mod chunk;
mod code;
mod collector;
mod coroutine;
mod debug;
mod io;
mod load;
mod math;
mod os;
mod outcome;
mod package;
mod settings;
mod shortcuts;
mod string;
mod table;
mod utf8;
mod warnings;

pub use coroutine::resume_wrapped;
pub use math::Generator;
pub use package::{add_module, find_module, register_bundle, search_path};
pub use settings::{Access, Settings};
pub use string::PatternCache;
pub use warnings::warn;

use crate::error::Result;
use crate::heap::Gc;
use crate::native::NativeFunction;
use crate::table::Table;
use crate::vm::Vm;

/// The registry's name for `package.loaded`.
pub const LOADED: &str = "_LOADED";

/// Opens the libraries, as far as the settings allow.
pub fn open(vm: &mut Vm, settings: &Settings) -> Result<()> {
    base::open(vm)?;
    if settings.access.console {
        warnings::allow(vm);
    }
    load::open(vm, settings.access)?;
    package::open(vm, settings)?;
    coroutine::open(vm)?;
    io::open(vm, settings.access)?;
    os::open(vm, settings.access)?;
    table::open(vm)?;
    array::open(vm)?;
    math::open(vm)?;
    if settings.access.debug {
        debug::open(vm)?;
    }
    string::open(vm)?;
    utf8::open(vm)?;
    shortcuts::install(vm)
}

/// Makes a library's table, as a global and as a loaded module.
fn new_library(vm: &mut Vm, name: &str, functions: &[(&str, NativeFunction)]) -> Result<Gc<Table>> {
    let library = vm.new_table(0, functions.len())?;
    vm.define(library, functions)?;
    publish(vm, name, library).map(|()| library)
}

fn publish(vm: &mut Vm, name: &str, library: Gc<Table>) -> Result<()> {
    let loaded = vm.registry_table(LOADED)?;
    vm.set_field(loaded, name, library)?;
    vm.set_field(vm.anchors.globals, name, library)
}
