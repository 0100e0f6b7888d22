//! `debug.sethook` and `debug.gethook`.

use super::subject_thread;
use crate::debug::Hook;
use crate::error::Result;
use crate::native::{Call, Return};
use crate::value::Value;

pub fn set(call: &mut Call) -> Result<Return> {
    let (thread, first) = subject_thread(call);
    let hook = call.optional(first, read_hook)?.flatten();
    call.set_hook(thread, hook);
    Ok(Return::Nothing)
}

/// A function, a mask and a count. A hook that waits for no event is none.
fn read_hook(call: &mut Call, first: usize) -> Result<Option<Hook>> {
    let (mask, function) = (call.string(first + 1)?, call.function(first)?);
    let count = call.integer_or(first + 2, 0)?.clamp(0, u32::MAX.into()) as u32;
    call.charge_bytes(mask.len())?;
    let [on_call, on_return, on_line] = b"crl".map(|letter| mask.bytes().contains(&letter));
    let has_event = on_call || on_return || on_line || count > 0;
    Ok(has_event.then(|| Hook::new(function, on_call, on_return, on_line, count)))
}

pub fn get(call: &mut Call) -> Result<Return> {
    let (thread, _) = subject_thread(call);
    let found = call.read_stack_of(thread, |stack| {
        let hook = stack.hook.as_ref()?;
        let events = [('c', hook.on_call), ('r', hook.on_return), ('l', hook.on_line)];
        let mask: String = events.iter().filter(|event| event.1).map(|event| event.0).collect();
        Some((hook.function, mask, hook.count))
    });
    let Some((function, mask, count)) = found else { return Return::one(Value::NIL) };
    let mask = call.new_string(mask)?;
    call.return_all(&[function, mask, i64::from(count).into()])
}
