//! `require` and the `package` library.
//!
//! `require` and the searchers have the `package` table as their one upvalue, so they go on working
//! when a script takes the global for something else.

mod disk;
mod memory;
mod path;

use std::path::MAIN_SEPARATOR_STR;

pub use memory::{add_module, register_bundle};
pub use path::{find_module, search_path};

use super::chunk::Loaded;
use super::outcome::raise_pieces;
use super::{LOADED, Settings, new_library};
use crate::error::Result;
use crate::heap::{ByteString, Gc};
use crate::native::{Call, NativeFunction, Return};
use crate::value::Value;
use crate::vm::Vm;

/// The registry's name for `package.preload`.
const PRELOAD: &str = "_PRELOAD";

/// How often a module may be required while it is loading. Once can be on purpose.
const MAX_REENTRIES: usize = 3;

pub fn open(vm: &mut Vm, settings: &Settings) -> Result<()> {
    let package = new_library(vm, "package", &[])?;
    let (searchers, path): (&[NativeFunction], _) = if settings.access.disk_modules {
        vm.define(package, &[("loadlib", disk::load_library), ("searchpath", disk::search_path)])?;
        let path = search_path(settings.script_folder.as_deref());
        (&[memory::search, disk::search_scripts, disk::search_libraries], path)
    } else {
        let refuse = |call: &mut Call| Return::one(call.new_string("no files in the sandbox")?);
        (&[memory::search, refuse], Vec::new())
    };
    let list = vm.new_table(searchers.len(), 0)?;
    for (index, &searcher) in searchers.iter().enumerate() {
        let searcher = vm.new_function(searcher, &[package.into()])?;
        vm.raw_set(list, index + 1, searcher)?;
    }
    let fields = [
        ("config", vm.new_string([MAIN_SEPARATOR_STR, "\n;\n?\n!\n-\n"].concat())?),
        ("cpath", vm.new_string("")?),
        ("loaded", vm.registry_table(LOADED)?.into()),
        ("path", vm.new_string(path)?),
        ("preload", vm.registry_table(PRELOAD)?.into()),
        ("searchers", list.into()),
    ];
    fields.into_iter().try_for_each(|(name, value)| vm.set_field(package, name, value))?;
    let require = vm.new_function(require, &[package.into()])?;
    vm.set_field(vm.anchors.globals, "require", require)
}

/// The collector may run.
fn package_field(call: &mut Call, name: &str) -> Result<Value> {
    let (package, key) = (call.upvalue(0), call.new_string(name)?);
    call.index(package, key)
}

/// Ends a searcher that has found the module in its first argument.
fn return_module(call: &mut Call, loaded: Loaded<Value>, file: &[u8]) -> Result<Return> {
    match loaded {
        Ok(loader) => {
            let file = call.new_string(file)?;
            call.return_all(&[loader, file])
        }
        Err(message) => {
            let name = call.string(1)?;
            let start = [b"error loading module '", name.bytes(), b"' from file '"].concat();
            Err(raise_pieces(call, &[&start, file, b"':\n\t", &message]))
        }
    }
}

/// The slots of the frame of `require`.
const NAME: usize = 1;
const LOADED_TABLE: usize = 2;
const SEARCHERS: usize = 3;
const LOADER: usize = 4;
const ORIGIN: usize = 5;

fn require(call: &mut Call) -> Result<Return> {
    let (name, loaded) = (call.string(NAME)?, call.registry_table(LOADED)?);
    call.set_slot_count(NAME)?;
    call.push(loaded)?;
    call.charge_bytes(name.len())?;
    let module = call.index(loaded.into(), name)?;
    if module.is_truthy() {
        return Return::one(module);
    }
    refuse_cycle(call, name)?;
    find_loader(call, name)?;
    let loading = [call.slot(LOADER), name.into(), call.slot(ORIGIN)];
    call.push_all(&loading)?;
    Ok(Return::Call { arguments: 2, then: finish_require })
}

/// Asks each searcher in turn, and leaves the two results of the first that knows the module.
fn find_loader(call: &mut Call, name: Gc<ByteString>) -> Result<()> {
    let searchers = package_field(call, "searchers")?.as_table();
    let searchers = searchers.ok_or_else(|| call.error("'package.searchers' must be a table"))?;
    call.push(searchers)?;
    let mut tried = call.new_text();
    for index in 1_i64.. {
        let Some(searcher) = call.raw_get(searchers, index).non_nil() else { break };
        call.charge(1)?;
        call.set_slot_count(SEARCHERS)?;
        call.push_all(&[searcher, name.into()])?;
        call.holding(&tried, |vm| vm.call_pushed(1))?;
        call.set_slot_count(ORIGIN)?;
        let answer = call.slot(LOADER);
        if answer.is_function() {
            return Ok(());
        }
        if answer.as_string().is_some() || answer.as_number().is_some() {
            call.charge_string(answer)?;
            tried.append("\n\t")?;
            tried.append_value(answer)?;
        }
    }
    Err(raise_pieces(call, &[b"module '", name.bytes(), b"' not found:", &tried]))
}

fn finish_require(call: &mut Call, _results: usize) -> Result<Return> {
    call.set_slot_count(ORIGIN + 1)?;
    let (name, loaded, result) = (call.slot(NAME), call.slot(LOADED_TABLE), call.slot(ORIGIN + 1));
    if !result.is_nil() {
        call.store(loaded, name, result)?;
    }
    let mut module = call.index(loaded, name)?;
    if module.is_nil() {
        module = true.into();
        call.store(loaded, name, module)?;
    }
    let results = [module, call.slot(ORIGIN)];
    call.return_all(&results)
}

/// Modules that require each other would be compiled again and again until the stack is full. This
/// ends that early, with the names of those that go round.
fn refuse_cycle(call: &mut Call, name: Gc<ByteString>) -> Result<()> {
    let depth = call.stack.depth();
    call.charge(depth / 8)?;
    let stack = &call.stack;
    let require = stack.get(stack.base() - 1);
    let bases = stack.levels().skip(1).map(|depth| stack.base_of(stack.frame_at(depth)));
    let loading = bases.filter(|&base| stack.get(base - 1).raw_equals(require));
    let loading: Vec<_> = loading.filter_map(|base| stack.get(base).as_string()).collect();
    let is_same = |other: &&Gc<ByteString>| other.bytes() == name.bytes();
    if loading.iter().filter(is_same).count() < MAX_REENTRIES {
        return Ok(());
    }
    let mut cycle = vec![name.bytes()];
    cycle.extend(loading.iter().take_while(|other| !is_same(other)).map(|other| other.bytes()));
    cycle.push(name.bytes());
    cycle.reverse();
    let cycle = cycle.join(&b" -> "[..]);
    Err(raise_pieces(call, &[b"stack overflow (circular require: ", &cycle, b")"]))
}
