//! The `coroutine` library.

use super::new_library;
use crate::dispatch::Entry;
use crate::error::Result;
use crate::heap::{Gc, Status, Thread};
use crate::native::{Call, Return};
use crate::vm::Vm;

pub fn open(vm: &mut Vm) -> Result<()> {
    new_library(
        vm,
        "coroutine",
        &[
            ("close", close),
            ("create", create),
            ("isyieldable", is_yieldable),
            ("resume", resume),
            ("running", running),
            ("status", status),
            ("wrap", wrap),
            ("yield", |call| Ok(Return::Yield(call.count()))),
        ],
    )
    .map(drop)
}

fn new_coroutine(call: &mut Call) -> Result<Gc<Thread>> {
    let function = call.function(1)?;
    call.new_coroutine(function)
}

fn create(call: &mut Call) -> Result<Return> {
    Return::one(new_coroutine(call)?)
}

fn wrap(call: &mut Call) -> Result<Return> {
    let thread = new_coroutine(call)?;
    let function = call.heap.new_native(resume_wrapped, &[thread.into()])?;
    function.entry.set(Entry::RESUME_WRAPPED);
    Return::one(function)
}

fn resume(call: &mut Call) -> Result<Return> {
    let thread = call.coroutine(1)?;
    let Some(refusal) = call.refusal_to_resume(thread) else {
        return Ok(Return::Resume { thread, arguments: call.count() - 1, is_wrapped: false });
    };
    let refusal = call.new_string(refusal)?;
    call.return_all(&[false.into(), refusal])
}

/// Resumes the coroutine that is the function's upvalue, and passes its errors on.
pub fn resume_wrapped(call: &mut Call) -> Result<Return> {
    let thread =
        call.upvalue(0).as_thread().ok_or_else(|| call.error("cannot resume dead coroutine"))?;
    match call.refusal_to_resume(thread) {
        None => Ok(Return::Resume { thread, arguments: call.count(), is_wrapped: true }),
        Some(refusal) => Err(call.error(refusal)),
    }
}

fn status(call: &mut Call) -> Result<Return> {
    let thread = call.coroutine(1)?;
    Return::one(call.names.status(thread.status.get()))
}

fn running(call: &mut Call) -> Result<Return> {
    let (thread, main) = (call.anchors.thread, call.anchors.main_thread);
    call.return_all(&[thread.into(), (thread == main).into()])
}

fn is_yieldable(call: &mut Call) -> Result<Return> {
    let thread = if call.count() == 0 { call.anchors.thread } else { call.coroutine(1)? };
    Return::one(call.is_yieldable(thread))
}

fn close(call: &mut Call) -> Result<Return> {
    let thread = call.coroutine(1)?;
    if let status @ (Status::Running | Status::Normal) = thread.status.get() {
        let status = Status::NAMES[status as usize];
        return Err(call.error(format_args!("cannot close a {status} coroutine")));
    }
    match call.close_coroutine(thread)? {
        None => Return::one(true),
        Some(error) => call.return_all(&[false.into(), error]),
    }
}
