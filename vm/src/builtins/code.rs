//! What `std.vm` needs from the VM: the instructions that convert code and values, as functions.

use lang_bytecode::{Opcode, TypeCode, asm, file};

use crate::error::Result;
use crate::native::{Call, Return};

/// The name under which `require` finds these functions.
pub const MODULE: &[u8] = b"std.internal.code";

pub fn load_module(call: &mut Call) -> Result<Return> {
    let module = call.new_table(0, 0)?;
    call.define(
        module,
        &[
            ("assemble", |call| convert(call, Opcode::Assemble)),
            ("cast", cast),
            ("compile", |call| convert(call, Opcode::Compile)),
            ("disassemble", disassemble),
            ("load", |call| convert(call, Opcode::Load)),
        ],
    )?;
    call.set_field(module, "version", i64::from(file::FORMAT))?;
    Return::one(module)
}

fn convert(call: &mut Call, opcode: Opcode) -> Result<Return> {
    let input = call.string(1)?;
    Return::one(call.convert_code(opcode, input.bytes())?)
}

fn cast(call: &mut Call) -> Result<Return> {
    let value = call.any(1)?;
    let code = if call.argument(2).as_number().is_some() {
        let code = u32::try_from(call.integer(2)?).ok().and_then(TypeCode::from_number);
        code.ok_or_else(|| call.argument_error(2, "no type has this code"))?
    } else {
        let names = TypeCode::ALL.into_iter().chain(TypeCode::SHORT_NAMES);
        call.choice(2, None, &names.map(|(code, name)| (name, code)).collect::<Vec<_>>())?
    };
    Return::one(call.cast(value, code)?)
}

fn disassemble(call: &mut Call) -> Result<Return> {
    let subject = call.argument(1);
    let program = match subject.as_closure() {
        Some(closure) => closure.prototype.unit.program().extract(closure.prototype.id),
        None if subject.is_function() => {
            return Err(call.argument_error(1, "a built-in function has no bytecode"));
        }
        None => {
            let bytes = call.typed(1, "string or function", |value| value.as_string())?;
            call.charge_bytes(bytes.len())?;
            file::read(bytes.bytes()).map_err(|error| call.argument_error(1, error))?.into_program()
        }
    };
    let listing = asm::disassemble(&program, None);
    call.charge(listing.len() / 4)?;
    Return::one(call.new_string(listing)?)
}
