//! The `debug` library.
//!
//! It can change anything that belongs to a script. What a built-in keeps in its frame or its
//! upvalues can only be read, so no use of it breaks what Rust code relies on.

mod hooks;
mod info;
mod traceback;
mod variables;

use std::sync::Arc;

use super::io::input_line;
use super::new_library;
use crate::error::Result;
use crate::heap::{Gc, Thread};
use crate::interpreter::MAX_NESTING;
use crate::native::{Call, Return};
use crate::value::Value;
use crate::vm::Vm;

pub fn open(vm: &mut Vm) -> Result<()> {
    // Lua's manual promises these two entries, and only this library can show them.
    vm.raw_set(vm.anchors.registry, 1_i64, vm.anchors.main_thread)?;
    vm.raw_set(vm.anchors.registry, 2_i64, vm.anchors.globals)?;
    new_library(
        vm,
        "debug",
        &[
            ("debug", prompt),
            ("gethook", hooks::get),
            ("getinfo", info::get),
            ("getlocal", variables::get_local),
            ("getmetatable", get_metatable),
            ("getregistry", |call| Return::one(call.anchors.registry)),
            ("getupvalue", variables::get_upvalue),
            ("getuservalue", get_user_value),
            ("setcstacklimit", set_stack_limit),
            ("sethook", hooks::set),
            ("setlocal", variables::set_local),
            ("setmetatable", set_metatable),
            ("setupvalue", variables::set_upvalue),
            ("setuservalue", set_user_value),
            ("traceback", traceback::traceback),
            ("upvalueid", variables::upvalue_id),
            ("upvaluejoin", variables::join_upvalues),
        ],
    )
    .map(drop)
}

/// The thread that a call is about, and the position of the argument after it. Without a thread as
/// the first argument, it is the running one.
fn subject_thread(call: &Call) -> (Gc<Thread>, usize) {
    call.argument(1).as_thread().map_or((call.anchors.thread, 1), |thread| (thread, 2))
}

/// The depths of a thread's frames from a level outwards.
///
/// The main thread's bottom frame is its last level. It stands for the host, which is one in Lua.
fn levels_from(vm: &mut Vm, thread: Gc<Thread>, level: i64, most: usize) -> Result<Vec<usize>> {
    let Ok(level) = usize::try_from(level) else { return Ok(Vec::new()) };
    let host = (thread == vm.anchors.main_thread).then_some(0);
    let (depths, passed) = vm.read_stack_of(thread, |stack| {
        let depths = stack.levels().chain(host).skip(level).take(most).collect();
        (depths, level.saturating_add(most).min(stack.depth()))
    });
    vm.charge(passed / 16).map(|()| depths)
}

fn depth_of_level(vm: &mut Vm, thread: Gc<Thread>, level: i64) -> Result<Option<usize>> {
    Ok(levels_from(vm, thread, level, 1)?.pop())
}

fn get_metatable(call: &mut Call) -> Result<Return> {
    let value = call.any(1)?;
    Return::one(call.metatable_of(value))
}

fn set_metatable(call: &mut Call) -> Result<Return> {
    let (value, metatable) = (call.argument(1), call.metatable(2)?);
    call.set_metatable_of(value, metatable);
    Return::one(value)
}

/// No userdata has user values, so this always fails.
fn get_user_value(call: &mut Call) -> Result<Return> {
    call.integer_or(2, 1)?;
    Return::one(Value::NIL)
}

fn set_user_value(call: &mut Call) -> Result<Return> {
    call.integer_or(3, 1)?;
    call.typed(1, "userdata", Value::as_userdata)?;
    call.any(2)?;
    Return::one(Value::NIL)
}

/// Lua 5.4 keeps this function without any effect, and it gives the fixed limit.
fn set_stack_limit(call: &mut Call) -> Result<Return> {
    call.integer(1)?;
    Return::one(i64::from(MAX_NESTING))
}

/// Runs lines of standard input until one says `cont`.
fn prompt(call: &mut Call) -> Result<Return> {
    loop {
        call.streams.write_error(b"lua_debug> ");
        let line = input_line(call)?.filter(|line| line.bytes() != b"cont");
        let Some(line) = line else { return Ok(Return::Nothing) };
        let dialect = call.calling_dialect();
        let failure = match call.compile(line.bytes(), b"=(debug command)", dialect)? {
            Ok(program) => {
                let globals = call.anchors.globals;
                let command = call.load_program(Arc::new(program), globals.into())?;
                call.call_catching(command.into(), &[])?.err()
            }
            Err(error) => Some(call.new_string(error.message)?),
        };
        if let Some(error) = failure {
            let message = call.text_of(error)?;
            call.streams.write_error(&[message.bytes(), b"\n"].concat());
        }
    }
}
