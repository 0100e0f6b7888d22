//! Steps for keys that are numbers or variables. Integers within a dense part or an array are first.

use std::marker::PhantomData;

use super::context::Slow;
use super::fields::{LONGEST_CHAIN, is_final};
use super::sources::Source;
use super::{Context, Exit, Next, Step};
use crate::table::{Key, KeyOrigin};
use crate::value::{Value, ValueCell};

/// The interpreter charges for hashing and comparing longer strings than this.
const LONGEST_KEY: usize = 512;

/// A key that a step may look up.
#[inline(always)]
fn quick_key(value: Value) -> Option<Key> {
    let is_long = value.as_string().is_some_and(|string| string.len() > LONGEST_KEY);
    if is_long { None } else { Key::new(value).ok() }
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
        context.hand_over::<GetEntry<K>>()
    }
}

/// The table is a dictionary.
pub(super) struct GetEntry<K>(PhantomData<K>);

impl<K: Source> Step for GetEntry<K> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        if let Some(table) = context.b().get().as_table()
            && let Some(cell) = table.probe(&context.vm.heap, K::value(&context))
            && let value = cell.map_or(Value::NIL, ValueCell::get)
            && (!value.is_nil() || table.metatable().is_none())
        {
            return context.give::<N>(value);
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
        context.hand_over::<SetEntry<K, V>>()
    }
}

/// The table is a dictionary.
pub(super) struct SetEntry<K, V>(PhantomData<(K, V)>);

impl<K: Source, V: Source> Step for SetEntry<K, V> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        if let Some(table) = context.b().get().as_table() {
            match table.probe(&context.vm.heap, K::value(&context)) {
                Some(Some(cell)) if !cell.is_nil() || table.takes_new_keys() => {
                    // A removed entry does not keep its key alive, so reviving it takes a barrier.
                    if cell.is_nil() && context.vm.heap.is_marking() {
                        return context.hand_over::<SetAnyIndex<K, V>>();
                    }
                    let value = V::value(&context);
                    cell.set(value);
                    return context.next_after_storing::<N>(value);
                }
                Some(None) if table.takes_new_keys() => {
                    return context.hand_over::<AddEntry<K, V>>();
                }
                _ => {}
            }
        }
        context.hand_over::<SetAnyIndex<K, V>>()
    }
}

/// The table is known to lack the key, and to have no `__newindex`.
pub(super) struct AddEntry<K, V>(PhantomData<(K, V)>);

impl<K: Source, V: Source> Step for AddEntry<K, V> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let value = V::value(&context);
        if let Some((table, key)) = context.b().get().as_table().zip(quick_key(K::value(&context)))
            && (value.is_nil()
                || table.add(&mut context.vm.heap, key, value, KeyOrigin::Computed).is_ok())
        {
            return context.next::<N>();
        }
        context.hand_over::<Slow>()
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
        match table.find(heap, key) {
            Some(cell) if !cell.is_nil() || table.takes_new_keys() => {
                cell.set(value);
                heap.barrier(table, raw_key);
                context.next_after_storing::<N>(value)
            }
            None if table.takes_new_keys() => context.hand_over::<AddEntry<K, V>>(),
            _ => context.store_by_metamethod(table.into(), raw_key, value),
        }
    }
}
