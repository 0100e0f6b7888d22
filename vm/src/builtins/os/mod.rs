//! The `os` library.

mod calendar;
mod date_format;
mod time;

use std::fs;

use super::outcome::{failure, process_end, success};
use super::{Access, new_library};
use crate::error::Result;
use crate::interpreter::Event;
use crate::native::{Call, Return};
use crate::platform;
use crate::value::{Kind, Value};
use crate::vm::Vm;

pub fn open(vm: &mut Vm, access: Access) -> Result<()> {
    let library = new_library(
        vm,
        "os",
        &[
            ("clock", time::clock),
            ("date", time::date),
            ("difftime", time::difference),
            ("setlocale", set_locale),
            ("time", time::time),
        ],
    )?;
    if access.files {
        vm.define(library, &[("remove", remove), ("rename", rename), ("tmpname", temporary_name)])?;
    }
    if access.processes {
        vm.define(library, &[("execute", execute)])?;
    }
    if access.environment {
        vm.define(library, &[("getenv", get_variable)])?;
    }
    if access.exit {
        vm.define(library, &[("exit", exit)])?;
    }
    Ok(())
}

fn remove(call: &mut Call) -> Result<Return> {
    let name = call.string(1)?;
    let path = platform::path(name.bytes());
    let is_folder = fs::symlink_metadata(&path).is_ok_and(|entry| entry.is_dir());
    let outcome = if is_folder { fs::remove_dir(path) } else { fs::remove_file(path) };
    success(call, outcome, Some(name.bytes()))
}

fn rename(call: &mut Call) -> Result<Return> {
    let (old, new) = (call.string(1)?, call.string(2)?);
    success(call, fs::rename(platform::path(old.bytes()), platform::path(new.bytes())), None)
}

/// The file is made too, so that nobody else can take its name.
fn temporary_name(call: &mut Call) -> Result<Return> {
    let file = tempfile::Builder::new().prefix("lua_").tempfile().ok();
    match file.and_then(|file| file.keep().ok()) {
        Some((_, path)) => Return::one(call.new_string(path.as_os_str().as_encoded_bytes())?),
        None => Err(call.error("unable to generate a unique filename")),
    }
}

fn execute(call: &mut Call) -> Result<Return> {
    let Some(line) = call.optional(1, Call::string)? else {
        return Return::one(platform::shell(b"exit 0").status().is_ok_and(|end| end.success()));
    };
    call.streams.flush_all_quietly();
    match platform::shell(line.bytes()).status() {
        Ok(status) => process_end(call, status),
        Err(error) => failure(call, &error, None),
    }
}

fn get_variable(call: &mut Call) -> Result<Return> {
    let value = std::env::var_os(platform::os_string(call.string(1)?.bytes()));
    Return::one(value.map(|value| call.new_string(value.as_encoded_bytes())).transpose()?)
}

fn exit(call: &mut Call) -> Result<Return> {
    let status = match call.argument(1).kind() {
        Kind::Boolean(is_success) => i32::from(!is_success),
        _ => call.integer_or(1, 0)? as i32,
    };
    if !call.argument(2).is_truthy() {
        return Err(call.exit_at_once(status));
    }
    close_main_variables(call)?;
    Err(call.exit(status))
}

/// Closes the main thread's pending to-be-closed variables, whichever thread is running. Each is
/// given the error of the one before, if that had one.
fn close_main_variables(call: &mut Call) -> Result<()> {
    let main = call.anchors.main_thread;
    call.set_slot(1, Value::NIL);
    while let Some(value) =
        call.edit_stack_of(main, |stack| stack.to_close.pop().map(|slot| stack.get(slot as usize)))
    {
        let (closer, error) = (call.metamethod(value, Event::Close), call.slot(1));
        if let Err(error) = call.call_catching(closer.into(), &[value, error])? {
            call.set_slot(1, error);
        }
    }
    Ok(())
}

/// Numbers, letters and dates always follow the "C" locale.
fn set_locale(call: &mut Call) -> Result<Return> {
    let locale = call.optional(1, Call::string)?;
    let categories = ["all", "collate", "ctype", "monetary", "numeric", "time"];
    call.choice(2, Some(()), &categories.map(|name| (name, ())))?;
    match locale.as_ref().map(|locale| locale.bytes()) {
        None | Some(b"" | b"C" | b"POSIX") => Return::one(call.new_string("C")?),
        Some(_) => Return::one(Value::NIL),
    }
}
