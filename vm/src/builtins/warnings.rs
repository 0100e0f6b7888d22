//! `warn`, and the warnings that the VM itself gives.

use crate::error::Result;
use crate::native::{Call, Return};
use crate::vm::Vm;

/// Warnings are off until a script says `warn("@on")`.
#[derive(Default)]
struct Warnings {
    are_on: bool,
    /// Whether scripts may write to standard error at all.
    are_allowed: bool,
}

pub(super) fn allow(vm: &mut Vm) {
    vm.state::<Warnings>().are_allowed = true;
}

/// Writes a warning to standard error, if warnings are on.
pub fn warn(vm: &mut Vm, message: &[u8]) {
    if let Warnings { are_on: true, are_allowed: true } = vm.state() {
        vm.streams.write_error(&[b"Lua warning: ", message, b"\n"].concat());
    }
}

pub(super) fn warn_function(call: &mut Call) -> Result<Return> {
    let mut message = call.new_text();
    for position in 1..=call.count().max(1) {
        message.append(call.string(position)?.bytes())?;
    }
    call.charge_bytes(message.len())?;
    match &*message {
        b"@on" | b"@off" if call.count() == 1 => {
            call.state::<Warnings>().are_on = &*message == b"@on"
        }
        [b'@', ..] if call.count() == 1 => {}
        message => warn(call, message),
    }
    Ok(Return::Nothing)
}
