//! Steps for keys that are numbers or variables. Integers within a dense part or an array are first.

use std::marker::PhantomData;

use super::context::Slow;
use super::fields::{LONGEST_CHAIN, is_final};
use super::sources::Source;
use super::{Context, Exit, Next, Step};
use crate::table::{Key, KeyOrigin};
use crate::value::{Tag, Value};

/// A key that a step may look up. The interpreter charges for comparing long strings.
#[inline(always)]
fn quick_key(value: Value) -> Option<Key> {
    if value.tag() == Tag::LongString { None } else { Key::new(value).ok() }
}

/// `a = b[key]`.
pub(super) struct GetIndex<K>(PhantomData<K>);

impl<K: Source> Step for GetIndex<K> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        if let Some(index) = K::integer(&context) {
            let container = context.b().get();
            if let Some(table) = container.as_table() {
                if let Some(cell) = table.dense_cell(index) {
                    let value = cell.get();
                    if is_final(value, &table) {
                        return context.give::<N>(value);
                    }
                }
            } else if let Some(value) =
                container.as_array().and_then(|array| array.get((index as usize).wrapping_sub(1)))
            {
                return context.give::<N>(value);
            }
        }
        context.hand_over::<GetAnyIndex<K>>()
    }
}

pub(super) struct GetAnyIndex<K>(PhantomData<K>);

impl<K: Source> Step for GetAnyIndex<K> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let (container, raw_key) = (context.b().get(), K::value(&context));
        let (Some(mut table), Some(key)) = (container.as_table(), quick_key(raw_key)) else {
            return match container.as_array().zip(raw_key.as_integer()) {
                Some((array, index)) => context.give::<N>(array.at(index)),
                None => context.hand_over::<Slow>(),
            };
        };
        for _ in 0..LONGEST_CHAIN {
            if let Some(value) =
                table.find(&context.vm.heap, key).and_then(|cell| cell.get().non_nil())
            {
                return context.give::<N>(value);
            }
            let fallback = table.index_fallback();
            match fallback.as_table() {
                Some(next) => table = next,
                None if fallback.is_nil() => return context.give::<N>(Value::NIL),
                None => return context.call_metamethod(fallback, table.into(), raw_key),
            }
        }
        context.hand_over::<Slow>()
    }
}

/// `b[key] = value`.
pub(super) struct SetIndex<K, V>(PhantomData<(K, V)>);

impl<K: Source, V: Source> Step for SetIndex<K, V> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        if let Some(index) = K::integer(&context) {
            let (container, value) = (context.b().get(), V::value(&context));
            if let Some(table) = container.as_table() {
                if let Some(cell) = table.dense_cell(index)
                    && (table.takes_new_keys() || !cell.is_nil())
                {
                    cell.set(value);
                    return context.next_after_storing::<N>(value);
                }
            } else if container.as_array().is_some_and(|array| {
                array.store_without_barrier((index as usize).wrapping_sub(1), value)
            }) {
                return context.next_after_storing::<N>(value);
            }
        }
        context.hand_over::<SetAnyIndex<K, V>>()
    }
}

pub(super) struct SetAnyIndex<K, V>(PhantomData<(K, V)>);

impl<K: Source, V: Source> Step for SetAnyIndex<K, V> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let (raw_key, value) = (K::value(&context), V::value(&context));
        let (Some(table), Some(key)) = (context.b().get().as_table(), quick_key(raw_key)) else {
            return context.hand_over::<Slow>();
        };
        let heap = &mut context.vm.heap;
        let is_done = match table.find(heap, key) {
            Some(cell) if !cell.is_nil() => {
                cell.set(value);
                return context.next_after_storing::<N>(value);
            }
            _ if !table.takes_new_keys() => {
                return context.store_by_metamethod(table.into(), raw_key, value);
            }
            Some(cell) => {
                cell.set(value);
                heap.barrier(table, raw_key);
                return context.next_after_storing::<N>(value);
            }
            None => value.is_nil() || table.add(heap, key, value, KeyOrigin::Computed).is_ok(),
        };
        if is_done { context.next::<N>() } else { context.hand_over::<Slow>() }
    }
}
