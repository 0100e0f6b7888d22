//! The `table` library. Its functions take arrays too.

mod sequence;
mod sort;
mod uniform;

use sequence::CELLS_PER_STEP;
pub use sequence::Sequence;

use super::new_library;
use crate::error::Result;
use crate::interpreter::Event;
use crate::native::{Call, Return};
use crate::value::Value;
use crate::vm::Vm;

/// The metamethods that let a value which is no table be read, or edited, as a sequence.
pub const READABLE: &[Event] = &[Event::Index, Event::Length];
const EDITABLE: &[Event] = &[Event::Index, Event::NewIndex, Event::Length];

pub fn open(vm: &mut Vm) -> Result<()> {
    new_library(
        vm,
        "table",
        &[
            ("concat", concat),
            ("insert", insert),
            ("move", move_items),
            ("pack", pack),
            ("remove", remove),
            ("sort", sort),
            ("unpack", unpack),
        ],
    )
    .map(drop)
}

pub fn insert(call: &mut Call) -> Result<Return> {
    let sequence = call.sequence(1, EDITABLE)?;
    let length = sequence.length(call)?;
    let (end, value) = (length.wrapping_add(1), call.slot(call.count()));
    match call.count() {
        2 => sequence.set(call, end, value)?,
        3 => {
            let index = call.integer(2)?;
            if index.wrapping_sub(1) as u64 >= end as u64 {
                return Err(call.argument_error(2, "position out of bounds"));
            }
            sequence.insert(call, index, length, value)?;
        }
        _ => return Err(call.error("wrong number of arguments to 'insert'")),
    }
    Ok(Return::Nothing)
}

pub fn remove(call: &mut Call) -> Result<Return> {
    let sequence = call.sequence(1, EDITABLE)?;
    let length = sequence.length(call)?;
    let index = call.integer_or(2, length)?;
    if index != length && index.wrapping_sub(1) as u64 > length as u64 {
        return Err(call.argument_error(2, "position out of bounds"));
    }
    Return::one(sequence.remove(call, index, length)?)
}

fn concat(call: &mut Call) -> Result<Return> {
    let sequence = call.sequence(1, READABLE)?;
    let length = sequence.length(call)?;
    let separator = call.optional(2, Call::string)?;
    let separator = separator.as_ref().map_or(&[][..], |separator| separator.bytes());
    let indices = call.integer_or(3, 1)?..=call.integer_or(4, length)?;
    Return::one(sequence.join(call, indices, separator, |vm, index, item| {
        let found = item.type_name();
        Err(vm
            .error(format_args!("invalid value ({found}) at index {index} in table for 'concat'")))
    })?)
}

fn move_items(call: &mut Call) -> Result<Return> {
    let (from, last, to) = (call.integer(2)?, call.integer(3)?, call.integer(4)?);
    let source = call.sequence(1, &[Event::Index])?;
    let target_position = if call.argument(5).is_nil() { 1 } else { 5 };
    let target = call.sequence(target_position, &[Event::NewIndex])?;
    if last >= from {
        let count = last.checked_sub(from).and_then(|distance| distance.checked_add(1));
        let count = count.ok_or_else(|| call.argument_error(3, "too many elements to move"))?;
        let end = to.checked_add(count - 1);
        let end = end.ok_or_else(|| call.argument_error(4, "destination wrap around"))?;
        // An array grows first, since an overlapping move starts at the far end.
        if let Sequence::Array(array) = target
            && (1..=array.len() as i64 + 1).contains(&to)
        {
            super::array::extend(
                call,
                array,
                (end as usize).saturating_sub(array.len()),
                Value::NIL,
            )?;
        }
        source.copy(call, from, count, target, to)?;
    }
    Return::one(target.value())
}

fn pack(call: &mut Call) -> Result<Return> {
    let count = call.count();
    call.charge(count / CELLS_PER_STEP)?;
    let table = call.new_table(count, 1)?;
    for (position, cell) in (1..=count).zip(table.dense_cells()) {
        let value = call.slot(position);
        cell.set(value);
        call.heap.barrier(table, value);
    }
    call.set_field(table, "n", count)?;
    Return::one(table)
}

fn unpack(call: &mut Call) -> Result<Return> {
    let sequence = Sequence::of(call.argument(1));
    let first = call.integer_or(2, 1)?;
    let last = match call.optional(3, Call::integer)? {
        Some(last) => last,
        None => sequence.length(call)?,
    };
    if first > last {
        return Ok(Return::Nothing);
    }
    let count = usize::try_from(last.abs_diff(first)).unwrap_or(usize::MAX).saturating_add(1);
    if !call.has_room_for(count) {
        return Err(call.error("too many results to unpack"));
    }
    call.charge(count / CELLS_PER_STEP)?;
    if let Some(span) = sequence.direct_span(first, count as i64) {
        let slots = call.stack.top()..call.stack.top() + count;
        call.reserve_stack(slots.end)?;
        call.stack.set_top(slots.end);
        let pairs = call.stack.cells(slots).iter().zip(&sequence.cells()[span]);
        pairs.for_each(|(slot, cell)| slot.set(cell.get()));
    } else {
        for index in first..=last {
            let item = sequence.get(call, index)?;
            call.push(item)?;
        }
    }
    Ok(Return::Pushed(count))
}

pub fn sort(call: &mut Call) -> Result<Return> {
    let sequence = call.sequence(1, EDITABLE)?;
    let length = sequence.length(call)?;
    if length > 1 {
        if length >= i32::MAX.into() {
            return Err(call.argument_error(1, "array too big"));
        }
        let order = call.optional(2, Call::function)?;
        if order.is_some() || !uniform::sort(call, sequence, length)? {
            sort::sort(call, sequence, length, order)?;
        }
    }
    Ok(Return::Nothing)
}
