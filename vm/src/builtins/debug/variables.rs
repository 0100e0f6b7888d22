//! Reads and writes locals and upvalues by number.

use super::info::debug_of;
use super::{depth_of_level, subject_thread};
use crate::error::Result;
use crate::heap::{Closure, Gc, Thread, Upvalue};
use crate::native::{Call, Return};
use crate::stack::Stack;
use crate::value::{Kind, Value};

/// A value in a frame.
struct Local {
    name: String,
    /// Where it is in the stack.
    index: usize,
    is_writable: bool,
}

/// The local with a number, which counts slots from 1 up and extra arguments from -1 down.
fn find_local(stack: &Stack, depth: usize, number: i64) -> Option<Local> {
    let (frame, activation) = (stack.frame_at(depth), stack.activation(depth));
    let position = usize::try_from(number.unsigned_abs().checked_sub(1)?).ok()?;
    if number < 0 {
        let index = stack.varargs_of(frame).nth(position)?;
        return Some(Local { name: "(vararg)".into(), index, is_writable: true });
    }
    let end = match depth < stack.depth() {
        true => stack.start_of(stack.frame_at(depth + 1)),
        false => stack.free_slot(),
    };
    let index = (stack.base_of(frame)..end).nth(position).filter(|_| frame.is_function())?;
    let Some(activation) = activation else {
        return Some(Local { name: "(C temporary)".into(), index, is_writable: false });
    };
    let name = activation.local_name(position as u32, activation.offset);
    Some(Local {
        name: name.map_or("(temporary)".into(), |name| name.name),
        index,
        is_writable: true,
    })
}

/// The local that a level at the argument `position`, and a number after it, stand for.
fn local_argument(call: &mut Call, thread: Gc<Thread>, position: usize) -> Result<Option<Local>> {
    let (number, level) = (call.integer(position + 1)?, call.integer(position)?);
    let depth = depth_of_level(call, thread, level)?;
    let depth = depth.ok_or_else(|| call.argument_error(position, "level out of range"))?;
    Ok(call.read_stack_of(thread, |stack| find_local(stack, depth, number)))
}

/// The position, from 0, that a number from 1 stands for. Others give one that nothing has.
fn position_argument(call: &mut Call, position: usize) -> Result<usize> {
    Ok(usize::try_from(call.integer(position)?.saturating_sub(1)).unwrap_or(usize::MAX))
}

fn parameter_name(closure: &Gc<Closure>, position: usize) -> Option<&str> {
    let parameters = closure.prototype.function().parameters.into();
    let mut locals = debug_of(closure)?.locals.iter().take(parameters);
    locals.find(|local| local.slot.index() == position).map(|local| &*local.name)
}

pub fn get_local(call: &mut Call) -> Result<Return> {
    let (thread, first) = subject_thread(call);
    if call.argument(first).is_function() {
        let position = position_argument(call, first + 1)?;
        let closure = call.argument(first).as_closure();
        let name = closure.as_ref().and_then(|closure| parameter_name(closure, position));
        return Return::one(name.map(|name| call.new_string(name)).transpose()?);
    }
    let Some(local) = local_argument(call, thread, first)? else { return Return::one(Value::NIL) };
    let value = call.read_stack_of(thread, |stack| stack.get(local.index));
    let name = call.new_string(local.name)?;
    call.return_all(&[name, value])
}

pub fn set_local(call: &mut Call) -> Result<Return> {
    let (thread, first) = subject_thread(call);
    let (local, value) = (local_argument(call, thread, first)?, call.any(first + 2)?);
    let Some(local) = local.filter(|local| local.is_writable) else {
        return Return::one(Value::NIL);
    };
    call.edit_stack_of(thread, |stack| stack.set(local.index, value));
    Return::one(call.new_string(local.name)?)
}

fn upvalue_name(closure: &Gc<Closure>, position: usize) -> &str {
    let name = debug_of(closure).and_then(|debug| debug.upvalue_names.get(position));
    name.map_or("(no name)", |name| name)
}

/// A function at the argument `position`, and the position of the upvalue that the next one numbers.
fn upvalue_arguments(call: &mut Call, position: usize) -> Result<(Value, usize)> {
    let upvalue = position_argument(call, position + 1)?;
    Ok((call.function(position)?, upvalue))
}

pub fn get_upvalue(call: &mut Call) -> Result<Return> {
    let (function, position) = upvalue_arguments(call, 1)?;
    let (name, value) = match function.kind() {
        Kind::Closure(closure) if let Some(upvalue) = closure.upvalue(position) => {
            (call.new_string(upvalue_name(&closure, position))?, upvalue.cell().get())
        }
        Kind::Native(native) if let Some(cell) = native.upvalues().get(position) => {
            (call.new_string("")?, cell.get())
        }
        _ => return Ok(Return::Nothing),
    };
    call.return_all(&[name, value])
}

pub fn set_upvalue(call: &mut Call) -> Result<Return> {
    let (value, (function, position)) = (call.any(3)?, upvalue_arguments(call, 1)?);
    match function.as_closure() {
        Some(closure) if let Some(upvalue) = closure.upvalue(position) => {
            upvalue.set(&mut call.heap, value);
            Return::one(call.new_string(upvalue_name(&closure, position))?)
        }
        _ => Ok(Return::Nothing),
    }
}

fn upvalue_address(function: Value, position: usize) -> Option<usize> {
    match function.as_closure() {
        Some(closure) => Some(closure.upvalue(position)?.to_bits() as usize),
        None => Some(std::ptr::from_ref(function.as_native()?.upvalues().get(position)?).addr()),
    }
}

pub fn upvalue_id(call: &mut Call) -> Result<Return> {
    let (function, position) = upvalue_arguments(call, 1)?;
    Return::one(upvalue_address(function, position).map(Value::pointer))
}

/// As [`upvalue_arguments`], for an upvalue that has to exist in a script's function.
fn shareable_upvalue(
    call: &mut Call,
    position: usize,
) -> Result<(Gc<Closure>, usize, Gc<Upvalue>)> {
    let (function, index) = upvalue_arguments(call, position)?;
    match function.as_closure() {
        Some(closure) if let Some(upvalue) = closure.upvalue(index) => {
            Ok((closure, index, upvalue))
        }
        None if upvalue_address(function, index).is_some() => {
            Err(call.argument_error(position, "Lua function expected"))
        }
        _ => Err(call.argument_error(position + 1, "invalid upvalue index")),
    }
}

pub fn join_upvalues(call: &mut Call) -> Result<Return> {
    let ((closure, index, _), (_, _, shared)) =
        (shareable_upvalue(call, 1)?, shareable_upvalue(call, 3)?);
    closure.set_upvalue(&mut call.heap, index, shared);
    Ok(Return::Nothing)
}
