//! The global functions that belong to the language itself.

use super::{collector, publish, warnings};
use crate::error::{Culprit, Error, Result};
use crate::interpreter::Event;
use crate::native::{Call, Return};
use crate::value::{Kind, Tag, Value};
use crate::vm::Vm;

pub fn open(vm: &mut Vm) -> Result<()> {
    let globals = vm.anchors.globals;
    publish(vm, "_G", globals)?;
    let version = vm.new_string("Lua 5.4")?;
    vm.set_field(globals, "_VERSION", version)?;
    vm.define(
        globals,
        &[
            ("assert", assert),
            ("collectgarbage", collector::collect_garbage),
            ("error", error),
            ("getmetatable", get_metatable),
            ("ipairs", ipairs),
            ("next", next),
            ("pairs", pairs),
            ("pcall", pcall),
            ("rawequal", raw_equal),
            ("rawget", raw_get),
            ("rawlen", raw_length),
            ("rawset", raw_set),
            ("select", select),
            ("setmetatable", set_metatable),
            ("tonumber", to_number),
            ("tostring", to_string),
            ("type", type_of),
            ("warn", warnings::warn_function),
            ("xpcall", xpcall),
        ],
    )?;
    vm.anchors.next = vm.get_field(globals, "next")?;
    vm.anchors.next_in_sequence = vm.new_function(next_in_sequence, &[])?;
    Ok(())
}

fn assert(call: &mut Call) -> Result<Return> {
    if call.any(1)?.is_truthy() {
        return Ok(Return::Pushed(call.count()));
    }
    let error =
        if call.count() > 1 { raise_at(call, 2, 1) } else { call.error("assertion failed!") };
    let type_name = if call.argument(1).is_nil() { "nil" } else { "false" };
    call.culprit = Some(Culprit { input: 1, type_name });
    Err(error)
}

fn error(call: &mut Call) -> Result<Return> {
    let level = call.integer_or(2, 1)?;
    Err(raise_at(call, 1, level))
}

/// Raises an argument. A string gets the position of the function at `level`.
fn raise_at(call: &mut Call, position: usize, level: i64) -> Error {
    let value = call.argument(position);
    match value.as_string() {
        Some(message) if level > 0 => {
            let frames = call.stack.depth().min(level as usize);
            if let Err(stop) = call.charge(frames / 8).and_then(|()| call.charge_string(value)) {
                return stop;
            }
            let prefix = call.position_prefix(level as usize);
            match call.heap.join_strings([&prefix, message.bytes()].into_iter()) {
                Ok(message) => call.raise(message.into()),
                Err(error) => error.into(),
            }
        }
        _ => call.raise(value),
    }
}

fn pcall(call: &mut Call) -> Result<Return> {
    call.any(1)?;
    Ok(Return::Protected { has_handler: false })
}

fn xpcall(call: &mut Call) -> Result<Return> {
    let (handler, function) = (call.function(2)?, call.argument(1));
    call.set_slot(1, handler);
    call.set_slot(2, function);
    Ok(Return::Protected { has_handler: true })
}

fn get_metatable(call: &mut Call) -> Result<Return> {
    let value = call.any(1)?;
    Return::one(call.metamethod(value, Event::Metatable).unwrap_or(call.metatable_of(value).into()))
}

fn set_metatable(call: &mut Call) -> Result<Return> {
    let (table, metatable) = (call.table(1)?, call.metatable(2)?);
    if call.metamethod(table.into(), Event::Metatable).is_some() {
        return Err(call.error("cannot change a protected metatable"));
    }
    table.set_metatable(&mut call.heap, metatable);
    Return::one(table)
}

/// The first argument, which is a table or an array.
fn container(call: &mut Call) -> Result<Value> {
    call.typed(1, "table", |value| matches!(value.tag(), Tag::Table | Tag::Array).then_some(value))
}

fn next(call: &mut Call) -> Result<Return> {
    let (container, key) = (container(call)?, call.argument(2));
    match call.next_entry(container, key)? {
        Some((key, value)) => call.return_all(&[key, value]),
        None => Return::one(Value::NIL),
    }
}

fn pairs(call: &mut Call) -> Result<Return> {
    let subject = call.any(1)?;
    let Some(metamethod) = call.metamethod(subject, Event::Pairs) else {
        let next = call.anchors.next;
        return call.return_all(&[next, subject, Value::NIL]);
    };
    call.push_all(&[metamethod, subject])?;
    let then =
        |call: &mut Call, _| call.set_slot_count(call.count() + 3).map(|()| Return::Pushed(3));
    Ok(Return::Call { arguments: 1, then })
}

fn ipairs(call: &mut Call) -> Result<Return> {
    let values = [call.anchors.next_in_sequence, call.any(1)?, 0_i64.into()];
    call.return_all(&values)
}

fn next_in_sequence(call: &mut Call) -> Result<Return> {
    let (subject, index) = (call.argument(1), call.integer(2)?.wrapping_add(1));
    match call.index(subject, index)?.non_nil() {
        Some(value) => call.return_all(&[index.into(), value]),
        None => Return::one(Value::NIL),
    }
}

fn raw_equal(call: &mut Call) -> Result<Return> {
    let (left, right) = (call.any(1)?, call.any(2)?);
    call.charge_string(left)?;
    Return::one(left.raw_equals(right))
}

fn raw_get(call: &mut Call) -> Result<Return> {
    let (container, key) = (container(call)?, call.any(2)?);
    call.charge_string(key)?;
    let index = || key.as_number()?.to_integer();
    Return::one(match container.kind() {
        Kind::Table(table) => call.raw_get(table, key),
        _ => container.as_array().zip(index()).map(|(array, index)| array.at(index)).into(),
    })
}

fn raw_set(call: &mut Call) -> Result<Return> {
    let (container, key, value) = (container(call)?, call.any(2)?, call.any(3)?);
    call.charge_string(key)?;
    match container.kind() {
        Kind::Table(table) => call.raw_set(table, key, value)?,
        _ => call.store(container, key, value)?,
    }
    Return::one(container)
}

fn raw_length(call: &mut Call) -> Result<Return> {
    match call.argument(1).kind() {
        Kind::Table(table) => Return::one(table.length(&call.heap)),
        Kind::Array(array) => Return::one(array.len()),
        Kind::String(string) => Return::one(string.len()),
        _ => Err(call.type_error(1, "table or string")),
    }
}

fn select(call: &mut Call) -> Result<Return> {
    let rest = call.count().saturating_sub(1);
    if call.argument(1).as_string().is_some_and(|text| text.bytes().starts_with(b"#")) {
        return Return::one(rest);
    }
    let index = call.integer(1)?;
    match usize::try_from(index.unsigned_abs()).unwrap_or(usize::MAX) {
        from_start if index > 0 => Ok(Return::Pushed(rest.saturating_sub(from_start - 1))),
        from_end if index < 0 && from_end <= rest => Ok(Return::Pushed(from_end)),
        _ => Err(call.argument_error(1, "index out of range")),
    }
}

fn to_number(call: &mut Call) -> Result<Return> {
    let subject = call.argument(1);
    call.charge_string(subject)?;
    let Some(base) = call.optional(2, Call::integer)? else {
        return Return::one(call.any(1)?.to_number());
    };
    let text = call.typed(1, "string", Value::as_string)?;
    if !(2..=36).contains(&base) {
        return Err(call.argument_error(2, "base out of range"));
    }
    Return::one(parse_in_base(text.bytes(), base as u32))
}

/// An integer in any base, which wraps around if it is too large.
fn parse_in_base(text: &[u8], base: u32) -> Option<i64> {
    let is_space = |character: char| character.is_ascii_whitespace() || character == '\x0b';
    let text = str::from_utf8(text).ok()?.trim_matches(is_space);
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    let add_digit = |sum: i64, digit: char| {
        Some(sum.wrapping_mul(base.into()).wrapping_add(digit.to_digit(base)?.into()))
    };
    let magnitude = digits.chars().try_fold(0, add_digit).filter(|_| !digits.is_empty())?;
    Some(if text.starts_with('-') { magnitude.wrapping_neg() } else { magnitude })
}

fn to_string(call: &mut Call) -> Result<Return> {
    let value = call.any(1)?;
    Return::one(call.text_of(value)?)
}

fn type_of(call: &mut Call) -> Result<Return> {
    let value = call.any(1)?;
    Return::one(call.names.type_of(value))
}
