//! Steps that make tables, arrays, closures and strings.

use std::marker::PhantomData;

use lang_bytecode::Capture;

use super::context::Slow;
use super::sources::Source;
use super::{Context, Exit, Next, Step};
use crate::heap::{ByteString, Closure, Gc, Prototype};
use crate::interpreter::Event;
use crate::table::Blueprint;
use crate::value::{Tag, ValueCell};
use crate::vm::Vm;

/// The most values that a step copies. The interpreter charges for longer lists.
pub(super) const LONGEST_LIST: usize = 256;
/// The same for the bytes of a concatenation.
const LONGEST_JOIN: usize = 512;

/// `a` becomes a table made from the blueprint in `bits`.
pub(super) struct NewTable;

impl Step for NewTable {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        // SAFETY: the linker and the constructor keep a blueprint there, and nothing changes it now.
        let blueprint = unsafe { &*context.cursor.bits.as_ptr().cast::<Blueprint>() };
        match context.vm.heap.new_table_quickly(blueprint) {
            Some(table) => context.give::<N>(table),
            None => context.hand_over::<Slow>(),
        }
    }
}

/// `b[number] = value`, without metamethods.
pub(super) struct SetItem<V>(PhantomData<V>);

impl<V: Source> Step for SetItem<V> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        if let Some(table) = context.b().get().as_table()
            && let Some(cell) = table.dense_cell(context.cursor.count() as i64)
        {
            let value = V::value(&context);
            cell.set(value);
            return context.next_after_storing::<N>(value);
        }
        context.hand_over::<Slow>()
    }
}

/// Stores `number` values from two slots above `a`, and perhaps a list, from the index `start`.
pub(super) struct Fill<S, const HAS_LIST: bool>(PhantomData<S>);

impl<S: Source, const HAS_LIST: bool> Step for Fill<S, HAS_LIST> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let count = context.total::<HAS_LIST>();
        if let Some(table) = context.a().get().as_table()
            && let Some(start) = S::integer(&context)
            && let Ok(before) = usize::try_from(start.wrapping_sub(1))
            && count <= LONGEST_LIST
            && before <= table.dense_size()
            && !context.vm.heap.is_marking()
            && table.reserve_dense(&mut context.vm.heap, before + count).is_ok()
        {
            let values = context.cells(context.at_a().up(2), count);
            table.dense_cells()[before..]
                .iter()
                .zip(values)
                .for_each(|(cell, value)| cell.set(value.get()));
            return context.next::<N>();
        }
        context.hand_over::<Slow>()
    }
}

/// `a` becomes an array with room for `number` items.
pub(super) struct NewArray;

impl Step for NewArray {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        match context.vm.heap.new_array_quickly(context.cursor.count()) {
            Some(array) => context.give::<N>(array),
            None => context.hand_over::<Slow>(),
        }
    }
}

/// Appends `a` to the array `b`.
pub(super) struct Append;

impl Step for Append {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let value = context.a().get();
        if context
            .b()
            .get()
            .as_array()
            .is_some_and(|array| array.store_without_barrier(array.len(), value))
        {
            return context.next_after_storing::<N>(value);
        }
        context.hand_over::<Slow>()
    }
}

/// `a` becomes a closure of the prototype in `bits`.
pub(super) struct NewClosure;

impl Step for NewClosure {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        // SAFETY: the linker has put a prototype there, which the function's unit keeps alive.
        let prototype = unsafe { Gc::from_bits(context.cursor.bits.get()) };
        let (maker, base) = (context.script().0, context.vm.stack.index_at(context.registers));
        match new_closure(context.vm, prototype, maker, base) {
            Some(closure) => context.give::<N>(closure),
            None => context.hand_over::<Slow>(),
        }
    }
}

#[inline(never)]
fn new_closure(
    vm: &mut Vm,
    prototype: Gc<Prototype>,
    maker: Gc<Closure>,
    base: usize,
) -> Option<Gc<Closure>> {
    let closure = vm.heap.new_closure(prototype, |heap, capture| match capture {
        Capture::Local(slot) => vm.stack.capture(heap, base + slot.index()),
        // SAFETY: the verifier has checked the index against the maker's upvalues.
        Capture::Upvalue(upvalue) => Ok(unsafe { maker.upvalue_unchecked(upvalue.index()) }),
    });
    closure.ok()
}

/// `a` becomes the concatenation of `number` slots from `b`.
pub(super) struct Concatenate;

impl Step for Concatenate {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let pieces = context.cells(context.at_b(), context.cursor.count());
        match join(context.vm, pieces) {
            Some(string) => context.give::<N>(string),
            None => context.hand_over::<ConcatenateObjects>(),
        }
    }
}

/// There are two operands, and one is a table with `__concat`.
struct ConcatenateObjects;

impl Step for ConcatenateObjects {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        match context.cells(context.at_b(), context.cursor.count()) {
            [left, right] if left.tag() == Tag::Table || right.tag() == Tag::Table => {
                context.call_operator(Event::Concatenate, left.get(), right.get())
            }
            _ => context.hand_over::<Slow>(),
        }
    }
}

/// Joins strings and numbers, if that is all there is and the result is not long.
#[inline(never)]
fn join(vm: &mut Vm, pieces: &[ValueCell]) -> Option<Gc<ByteString>> {
    vm.heap.fuel.burn_many(pieces.len() / 4);
    let text = &mut vm.scratch;
    let is_complete = pieces.iter().map(ValueCell::get).all(|piece| {
        if let Some(string) =
            piece.as_string().filter(|string| text.len() + string.len() <= LONGEST_JOIN)
        {
            text.extend_from_slice(string.bytes());
        } else if let Some(number) = piece.as_number() {
            text.extend_from_slice(number.text().as_bytes());
        } else {
            return false;
        }
        true
    });
    let string = if is_complete { vm.heap.new_string(text).ok() } else { None };
    text.clear();
    string
}
