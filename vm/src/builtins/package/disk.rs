//! The searchers that look along a path, and `package.searchpath`.

use std::path::MAIN_SEPARATOR_STR;

use super::path::{entries, readable_spelling, split};
use super::{package_field, return_module};
use crate::builtins::chunk::{Options, load_file};
use crate::error::Result;
use crate::native::{Call, Return, Text};
use crate::value::Value;
use crate::vm::Vm;

const NO_C_MODULES: &str = "C modules do not load in lang";
/// Looking for a file takes about as long as this many steps.
const STEPS_PER_FILE: usize = 256;

/// What a search along a path ends with.
enum Search {
    Found(Vec<u8>),
    /// A line for each file that was tried.
    Missing(Value),
}

/// Replaces within the limits: a script decides how much longer the text gets.
fn replace(vm: &mut Vm, text: &[u8], mark: &[u8], replacement: &[u8]) -> Result<Text> {
    let mut replaced = vm.new_text();
    for (index, run) in split(text, mark).enumerate() {
        let before = if index > 0 { replacement } else { b"" };
        vm.charge_bytes(64 + before.len() + run.len())?;
        replaced.append(before)?;
        replaced.append(run)?;
    }
    Ok(replaced)
}

/// Looks for `name` along `path`, after each `mark` in the name has become `separator`.
fn search(vm: &mut Vm, name: &[u8], path: &[u8], mark: &[u8], separator: &[u8]) -> Result<Search> {
    let name = replace(vm, name, mark, separator)?;
    let files = replace(vm, path, b"?", &name)?;
    let mut tried = vm.new_text();
    for file in entries(&files) {
        vm.charge(STEPS_PER_FILE)?;
        if let Some(file) = readable_spelling(file) {
            return Ok(Search::Found(file));
        }
        let start: &[u8] = if tried.is_empty() { b"no file '" } else { b"\n\tno file '" };
        [start, file, b"'"].into_iter().try_for_each(|piece| tried.append(piece))?;
    }
    tried.finish(vm).map(Search::Missing)
}

pub fn search_path(call: &mut Call) -> Result<Return> {
    let (name, path) = (call.string(1)?, call.string(2)?);
    let (mark, separator) = (call.optional(3, Call::string)?, call.optional(4, Call::string)?);
    let mark = mark.as_ref().map_or(&b"."[..], |mark| mark.bytes());
    let separator = separator.as_ref().map_or(MAIN_SEPARATOR_STR.as_bytes(), |text| text.bytes());
    match search(call, name.bytes(), path.bytes(), mark, separator)? {
        Search::Found(file) => Return::one(call.new_string(file)?),
        Search::Missing(tried) => call.return_all(&[Value::NIL, tried]),
    }
}

/// Looks for the module in the first argument along one of the paths in `package`. An empty path
/// has nothing to report. The collector may run.
fn search_field(call: &mut Call, field: &str) -> Result<Search> {
    let name = call.string(1)?;
    match package_field(call, field)?.as_string() {
        Some(path) if path.bytes().is_empty() => Ok(Search::Missing(Value::NIL)),
        Some(path) => search(call, name.bytes(), path.bytes(), b".", MAIN_SEPARATOR_STR.as_bytes()),
        None => Err(call.error(format_args!("'package.{field}' must be a string"))),
    }
}

pub fn search_scripts(call: &mut Call) -> Result<Return> {
    match search_field(call, "path")? {
        Search::Found(file) => {
            let options = Options::usual(call);
            let loaded = load_file(call, Some(&file), options)?;
            return_module(call, loaded, &file)
        }
        Search::Missing(tried) => Return::one(tried),
    }
}

/// Says that C modules are of no use, unless it can say that there is none along `package.cpath`.
pub fn search_libraries(call: &mut Call) -> Result<Return> {
    match search_field(call, "cpath")? {
        Search::Found(file) => return_module(call, Err(NO_C_MODULES.into()), &file),
        Search::Missing(tried) if tried.is_nil() => Return::one(call.new_string(NO_C_MODULES)?),
        Search::Missing(tried) => Return::one(tried),
    }
}

pub fn load_library(call: &mut Call) -> Result<Return> {
    call.string(1)?;
    call.string(2)?;
    let results = [Value::NIL, call.new_string(NO_C_MODULES)?, call.new_string("absent")?];
    call.return_all(&results)
}
