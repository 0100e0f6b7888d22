//! `string.dump`: a function as a bytecode file.

use lang_bytecode::file;

use crate::error::Result;
use crate::native::{Call, Return};

pub fn dump(call: &mut Call) -> Result<Return> {
    let Some(closure) = call.function(1)?.as_closure() else {
        return Err(call.error("unable to dump given function"));
    };
    let mut program = closure.prototype.unit.program().extract(closure.prototype.id);
    if call.argument(2).is_truthy() {
        program.strip();
    }
    let bytes = file::write(&program).map_err(|error| call.error(error))?;
    call.charge(bytes.len())?;
    Return::one(call.new_string(bytes)?)
}
