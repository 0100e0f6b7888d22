//! `warn`, and the warnings that the VM itself gives.

use crate::error::Result;
use crate::native::{Call, Return};
use crate::vm::Vm;

/// Warnings are off until a script says `warn("@on")`.
#[derive(Default)]
struct Warnings {
    are_on: bool,
}

/// Writes a warning to standard error, if warnings are on.
pub fn warn(vm: &mut Vm, message: &[u8]) {
    if vm.state::<Warnings>().are_on {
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
