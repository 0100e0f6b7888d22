//! The `array` library, which is also every array's methods.

use super::new_library;
use super::table::{self, READABLE, Sequence};
use crate::error::Result;
use crate::heap::{Array, Gc};
use crate::interpreter::Event;
use crate::native::{Call, Continuation, Return};
use crate::value::{Tag, Value};
use crate::vm::Vm;

pub fn open(vm: &mut Vm) -> Result<()> {
    let library = new_library(
        vm,
        "array",
        &[
            ("clear", clear),
            ("filter", filter),
            ("find", find),
            ("from", from),
            ("insert", |call| call.array(1).and_then(|_| table::insert(call))),
            ("join", join),
            ("map", map),
            ("new", new),
            ("pop", |call| Return::one(call.array(1)?.pop())),
            ("push", push),
            ("reduce", reduce),
            ("remove", |call| call.array(1).and_then(|_| table::remove(call))),
            ("reverse", reverse),
            ("slice", slice),
            ("sort", sort),
        ],
    )?;
    let metatable = vm.new_table(0, 1)?;
    vm.set_field(metatable, Event::Index.key(), library)?;
    vm.anchors.metatables[Tag::Array as usize] = Some(metatable);
    Ok(())
}

/// Appends `count` copies of a value.
pub fn extend(vm: &mut Vm, array: Gc<Array>, count: usize, fill: Value) -> Result<()> {
    array.reserve(&mut vm.heap, count)?;
    (0..count).try_for_each(|_| {
        array.push(&mut vm.heap, fill)?;
        vm.charge(1)
    })
}

fn new(call: &mut Call) -> Result<Return> {
    let (length, fill) = (call.integer_or(1, 0)?, call.argument(2));
    let length = usize::try_from(length).map_err(|_| call.argument_error(1, "negative length"))?;
    let array = call.heap.new_array(length)?;
    extend(call, array, length, fill)?;
    Return::one(array)
}

/// A new array of a sequence's items `first..=last`.
fn collect(call: &mut Call, source: Sequence, first: i64, last: i64) -> Result<Return> {
    let count = last.saturating_sub(first - 1).max(0) as usize;
    let array = call.heap.new_array(count.min(source.cells().len()))?;
    call.push(array)?;
    for index in first..=last {
        call.charge(1)?;
        let item = source.get(call, index)?;
        array.push(&mut call.heap, item)?;
    }
    Return::one(array)
}

fn from(call: &mut Call) -> Result<Return> {
    // An object such as a set has a length, and yet no items at the keys 1 to n.
    let object = call.argument(1);
    if let Some(get_data) = call.metamethod(object, Event::Data).filter(|data| data.is_function()) {
        let data = call.call(get_data, &[object])?;
        call.set_slot(1, data);
    }
    let source = call.sequence(1, READABLE)?;
    let length = source.length(call)?;
    collect(call, source, 1, length)
}

/// An optional index, which counts from the end if it is negative.
fn index_in(call: &mut Call, array: Gc<Array>, position: usize, default: i64) -> Result<i64> {
    let index = call.integer_or(position, default)?;
    Ok(if index < 0 { index + array.len() as i64 + 1 } else { index })
}

fn slice(call: &mut Call) -> Result<Return> {
    let array = call.array(1)?;
    let (first, last) = (index_in(call, array, 2, 1)?, index_in(call, array, 3, -1)?);
    collect(call, Sequence::Array(array), first.max(1), last.min(array.len() as i64))
}

fn push(call: &mut Call) -> Result<Return> {
    let (array, first) = (call.array(1)?, call.any(2)?);
    array.push(&mut call.heap, first)?;
    for position in 3..=call.count() {
        let value = call.slot(position);
        array.push(&mut call.heap, value)?;
        call.charge(1)?;
    }
    Ok(Return::Nothing)
}

fn clear(call: &mut Call) -> Result<Return> {
    call.array(1)?.truncate(0);
    Ok(Return::Nothing)
}

fn find(call: &mut Call) -> Result<Return> {
    let (array, wanted) = (call.array(1)?, call.any(2)?);
    let mut position = index_in(call, array, 3, 1)?.max(1) as usize - 1;
    let has_plain_equality = !matches!(wanted.tag(), Tag::Table | Tag::Userdata);
    while let Some(item) = array.get(position) {
        call.charge(1)?;
        position += 1;
        let is_equal = match item.quick_equals(wanted) {
            Some(is_equal) if has_plain_equality => is_equal,
            _ => call.equals(item, wanted)?,
        };
        if is_equal {
            return Return::one(position);
        }
    }
    Return::one(Value::NIL)
}

fn join(call: &mut Call) -> Result<Return> {
    let (array, separator) = (call.array(1)?, call.optional(2, Call::string)?);
    let separator = separator.as_ref().map_or(&[][..], |separator| separator.bytes());
    let show = |vm: &mut Vm, _, item| vm.text_of(item).map(Value::from);
    Return::one(Sequence::Array(array).join(call, 1..=array.len() as i64, separator, show)?)
}

fn sort(call: &mut Call) -> Result<Return> {
    let array = call.array(1)?;
    call.optional(2, Call::function)?;
    table::sort(call)?;
    Return::one(array)
}

fn reverse(call: &mut Call) -> Result<Return> {
    let array = call.array(1)?;
    call.charge_bytes(size_of_val(array.cells()))?;
    array.rearrange(&mut call.heap, <[Value]>::reverse);
    Return::one(array)
}

// `map`, `filter` and `reduce` return to the interpreter for each call of their function, so that
// it can yield. In between, their state is in these slots of their frame.
const ARRAY: usize = 1;
const FUNCTION: usize = 2;
const RESULT: usize = 3;
const VISITED: usize = 4;
const ITEM: usize = 5;
/// Where the function's first result lands.
const ANSWER: usize = 6;

fn begin_walk(call: &mut Call, result: Value, visited: usize) -> Result<()> {
    call.function(FUNCTION)?;
    call.set_slot_count(FUNCTION)?;
    call.push_all(&[result, visited.into()])
}

/// Calls the function on `leading` and the next item, or returns the result if no item is left.
#[inline(always)]
fn visit_next(call: &mut Call, leading: &[Value], then: Continuation) -> Result<Return> {
    let visited = call.slot(VISITED).bits() as usize;
    let Some(item) = call.slot(ARRAY).as_array().and_then(|array| array.get(visited)) else {
        return Return::one(call.slot(RESULT));
    };
    call.charge(1)?;
    call.set_slot(VISITED, visited + 1);
    call.set_slot_count(VISITED)?;
    let function = call.slot(FUNCTION);
    call.push_all(&[item, function])?;
    call.push_all(leading)?;
    call.push(item)?;
    Ok(Return::Call { arguments: leading.len() + 1, then })
}

fn answer(call: &Call, results: usize) -> Value {
    if results == 0 { Value::NIL } else { call.slot(ANSWER) }
}

fn add_to_result(call: &mut Call, value: Value) -> Result<()> {
    Ok(call.array(RESULT)?.push(&mut call.heap, value)?)
}

fn map(call: &mut Call) -> Result<Return> {
    fn keep_answer(call: &mut Call, results: usize) -> Result<Return> {
        add_to_result(call, answer(call, results))?;
        visit_next(call, &[], keep_answer)
    }
    let length = call.array(ARRAY)?.len();
    let mapped = call.heap.new_array(length)?;
    begin_walk(call, mapped.into(), 0)?;
    visit_next(call, &[], keep_answer)
}

fn filter(call: &mut Call) -> Result<Return> {
    fn keep_if_accepted(call: &mut Call, results: usize) -> Result<Return> {
        if answer(call, results).is_truthy() {
            add_to_result(call, call.slot(ITEM))?;
        }
        visit_next(call, &[], keep_if_accepted)
    }
    call.array(ARRAY)?;
    let kept = call.heap.new_array(0)?;
    begin_walk(call, kept.into(), 0)?;
    visit_next(call, &[], keep_if_accepted)
}

/// Without a first value, the first item is that.
fn reduce(call: &mut Call) -> Result<Return> {
    fn accumulate(call: &mut Call, results: usize) -> Result<Return> {
        let total = answer(call, results);
        call.set_slot(RESULT, total);
        visit_next(call, &[total], accumulate)
    }
    let array = call.array(ARRAY)?;
    let (first, visited) = if call.count() > 2 { (call.slot(3), 0) } else { (array.at(1), 1) };
    begin_walk(call, first, visited)?;
    visit_next(call, &[first], accumulate)
}
