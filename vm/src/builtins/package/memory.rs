//! The searcher for modules that need no disk: preloaded, the host's, bundled and built in.

use lang_bytecode::{Dialect, Program};

use super::{PRELOAD, return_module};
use crate::builtins::chunk::{Chunk, Options, Syntax};
use crate::builtins::code;
use crate::error::Result;
use crate::heap::{ByteString, Gc};
use crate::native::{Call, Return};
use crate::vm::Vm;

/// The registry's name for the bundled modules' files, by module name. There they count as memory.
const BUNDLED: &str = "_BUNDLED";

/// Bytecode files, by module name.
#[derive(Default)]
struct HostModules(foldhash::HashMap<Box<[u8]>, Box<[u8]>>);

/// Offers a bytecode file to `require`.
pub fn add_module(vm: &mut Vm, name: &[u8], file: Box<[u8]>) {
    vm.state::<HostModules>().0.insert(name.into(), file);
}

/// Offers the modules that travel in a program's file to `require`.
pub fn register_bundle(vm: &mut Vm, program: &Program) -> Result<()> {
    program.modules.iter().try_for_each(|module| {
        let (name, file) = (vm.new_string(&module.name)?, vm.new_string(&module.file)?);
        let bundled = vm.registry_table(BUNDLED)?;
        vm.raw_set(bundled, name, file)
    })
}

pub fn search(call: &mut Call) -> Result<Return> {
    let (name, preload) = (call.string(1)?, call.registry_table(PRELOAD)?);
    if let Some(loader) = call.index(preload.into(), name)?.non_nil() {
        let origin = call.new_string(":preload:")?;
        return call.return_all(&[loader, origin]);
    }
    if let Some((file, origin)) = find(call, name)? {
        let (chunk_name, options) = ([b"=", name.bytes()].concat(), Options::usual(call));
        let syntax = Syntax::Source(Dialect::default());
        let loaded = Chunk { code: &file, name: &chunk_name, syntax }.load(call, options)?;
        return return_module(call, loaded, origin.as_bytes());
    }
    if name.bytes() == code::MODULE {
        return Return::one(call.new_function(code::load_module, &[])?);
    }
    let mut tried = [b"no field package.preload['", name.bytes(), b"']"].concat();
    if name.bytes().starts_with(b"std.") {
        tried.extend([b"\n\tno built-in module '", name.bytes(), b"'"].concat());
    }
    Return::one(call.new_string(tried)?)
}

/// A module's bytecode, and the word that stands for its file's name.
fn find(vm: &mut Vm, name: Gc<ByteString>) -> Result<Option<(Vec<u8>, &'static str)>> {
    if let Some(file) = vm.state::<HostModules>().0.get(name.bytes()) {
        return Ok(Some((file.to_vec(), ":host:")));
    }
    let bundled = vm.registry_table(BUNDLED)?;
    if let Some(file) = vm.raw_get(bundled, name).as_string() {
        return Ok(Some((file.bytes().into(), ":bundled:")));
    }
    let file = vm.frontend.as_ref().and_then(|frontend| frontend.builtin_module(name.bytes()));
    Ok(file.map(|file| (file.into(), ":builtin:")))
}
