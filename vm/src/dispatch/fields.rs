//! Steps for keys that are constant short strings: fields, globals and methods.
//!
//! Each instruction remembers one shape that has its key, with the offset, and one that lacks it.
//! Shapes never change, so these facts stay true and nothing is ever invalidated. What can change,
//! such as a metatable or its `__index`, is read again every time. Other shapes are looked up in
//! the cache that all instructions share.

use std::marker::PhantomData;

use super::context::Slow;
use super::sources::{Name, Source};
use super::{Context, Exit, Next, Step};
use crate::heap::{ByteString, Gc};
use crate::table::{Key, KeyOrigin, ShapeId, Table};
use crate::value::{Value, ValueCell};

/// How many `__index` tables a step follows before it leaves the rest to the interpreter.
pub(super) const LONGEST_CHAIN: usize = 16;

/// Whether a value read from `table` is the result, with no `__index` to ask.
#[inline(always)]
pub(super) fn is_final(value: Value, table: &Table) -> bool {
    !value.is_nil() || {
        std::hint::cold_path();
        table.metatable().is_none()
    }
}

impl Context<'_> {
    #[inline(always)]
    fn key(&self) -> Gc<ByteString> {
        // SAFETY: the linker has put a short string there, which the function's unit keeps alive.
        unsafe { Gc::from_bits(self.cursor.bits.get()) }
    }

    /// The key's cell, if the table has the shape that the instruction remembers.
    #[inline(always)]
    fn cached_cell<'table>(&self, table: &'table Table) -> Option<&'table ValueCell> {
        // SAFETY: the offset was found for a table of this shape.
        (table.shape() == self.cursor.shape())
            .then(|| unsafe { table.cell_at(self.cursor.offset()) })
    }

    /// Finds the key's cell in any table, and remembers where it is.
    #[inline(always)]
    fn find_and_remember<'table>(&mut self, table: &'table Table) -> Option<&'table ValueCell> {
        let (offset, cell) = table.find_field(&self.vm.heap.shapes, self.key())?;
        if let Some(shape) = table.cacheable_shape(&mut self.vm.heap.shapes) {
            self.cursor.remember(shape, offset);
        }
        Some(cell)
    }

    /// Ends a read that `holder` has no value for, by way of its metatable.
    #[inline(always)]
    fn inherit<N: Next, const REMEMBERS: bool>(
        mut self,
        mut holder: Value,
        mut fallback: Value,
    ) -> Exit {
        for _ in 0..LONGEST_CHAIN {
            let Some(table) = fallback.as_table() else {
                if fallback.is_nil() && holder.as_table().is_some() {
                    return self.give::<N>(Value::NIL);
                }
                let key = Name::value(&self);
                return self.call_metamethod(fallback, holder, key);
            };
            let cell = match self.cached_cell(&table) {
                None if REMEMBERS => self.find_and_remember(&table),
                None => table.find_field(&self.vm.heap.shapes, self.key()).map(|(_, cell)| cell),
                cached => cached,
            };
            if let Some(value) = cell.and_then(|cell| cell.get().non_nil()) {
                return self.give::<N>(value);
            }
            (holder, fallback) = (fallback, table.index_fallback());
        }
        self.hand_over::<Slow>()
    }

    /// Reads the key from any value.
    #[inline(always)]
    fn look_up<N: Next, const IS_METHOD: bool>(mut self, container: Value) -> Exit {
        let Some(table) = container.as_table() else {
            let fallback = self
                .vm
                .metatable_of(container)
                .map_or(Value::NIL, |metatable| metatable.index_field());
            return self.inherit::<N, true>(container, fallback);
        };
        if table.shape() != self.cursor.lacking_shape() {
            match self.find_and_remember(&table).map(ValueCell::get) {
                Some(value) if !value.is_nil() => return self.give::<N>(value),
                Some(_) => {}
                None => self.cursor.remember_lacking(table.shape()),
            }
        }
        self.inherit::<N, IS_METHOD>(container, table.index_fallback())
    }
}

/// `a = container.key`.
pub(super) struct GetField<C>(PhantomData<C>);

impl<C: Source> Step for GetField<C> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        if let Some(table) = C::value(&context).as_table()
            && let Some(value) = context.cached_cell(&table).map(ValueCell::get)
            && is_final(value, &table)
        {
            return context.give::<N>(value);
        }
        context.hand_over::<GetMissingField<C>>()
    }
}

/// The table is known to lack the key, and nothing stands behind it.
pub(super) struct GetMissingField<C>(PhantomData<C>);

impl<C: Source> Step for GetMissingField<C> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        if let Some(table) = C::value(&context).as_table()
            && table.shape() == context.cursor.lacking_shape()
            && table.metatable().is_none()
        {
            return context.give::<N>(Value::NIL);
        }
        context.hand_over::<GetAnyField<C>>()
    }
}

pub(super) struct GetAnyField<C>(PhantomData<C>);

impl<C: Source> Step for GetAnyField<C> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let container = C::value(&context);
        context.look_up::<N, false>(container)
    }
}

/// `a = b.key`, and `b` is copied to the slot after `a`. The key is expected one `__index` away.
pub(super) struct GetMethod;

impl Step for GetMethod {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let receiver = context.b().get();
        let holder = match receiver.as_table() {
            Some(table) if table.shape() == context.cursor.lacking_shape() => {
                table.index_fallback().as_table()
            }
            own => own,
        };
        if let Some(holder) = holder
            && let Some(method) = context.cached_cell(&holder).and_then(|cell| cell.get().non_nil())
        {
            context.cell(context.at_a().up(1)).set(receiver);
            return context.give::<N>(method);
        }
        context.hand_over::<GetSharedMethod>()
    }
}

/// The receiver is of a type, such as string, whose methods are all in one table.
pub(super) struct GetSharedMethod;

impl Step for GetSharedMethod {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let receiver = context.b().get();
        context.cell(context.at_a().up(1)).set(receiver);
        if let Some(metatable) = context.vm.anchors.metatables[receiver.tag() as usize]
            && let Some(holder) = metatable.index_field().as_table()
            && let Some(method) = context.cached_cell(&holder).and_then(|cell| cell.get().non_nil())
        {
            return context.give::<N>(method);
        }
        context.hand_over::<GetAnyMethod>()
    }
}

pub(super) struct GetAnyMethod;

impl Step for GetAnyMethod {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let receiver = context.b().get();
        context.look_up::<N, true>(receiver)
    }
}

/// `container.key = a`. If a lacking shape is remembered, adding the key to it gives the other one.
pub(super) struct SetField<C>(PhantomData<C>);

impl<C: Source> Step for SetField<C> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        if let Some(table) = C::value(&context).as_table() {
            let value = context.a().get();
            if let Some(cell) = context.cached_cell(&table) {
                if !cell.is_nil() || table.takes_new_keys() {
                    cell.set(value);
                    return context.next_after_storing::<N>(value);
                }
            } else if table.shape() == context.cursor.lacking_shape()
                && table.takes_new_keys()
                && !value.is_nil()
                // SAFETY: the second step remembers the two shapes only as such a transition.
                && let Some(cell) = unsafe { table.extend_shape(context.cursor.shape(), context.cursor.offset()) }
            {
                cell.set(value);
                return context.next_after_storing::<N>(value);
            }
        }
        context.hand_over::<SetAnyField<C>>()
    }
}

pub(super) struct SetAnyField<C>(PhantomData<C>);

impl<C: Source> Step for SetAnyField<C> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let mut context = context;
        let Some(table) = C::value(&context).as_table() else { return context.hand_over::<Slow>() };
        let (key, value, shape) = (context.key(), context.a().get(), table.shape());
        if let Some(cell) = context.find_and_remember(&table) {
            context.cursor.remember_lacking(ShapeId::NONE);
            if cell.is_nil() && !table.takes_new_keys() {
                return context.store_by_metamethod(table.into(), key.into(), value);
            }
            cell.set(value);
            return context.next_after_storing::<N>(value);
        }
        if !table.takes_new_keys() {
            return context.store_by_metamethod(table.into(), key.into(), value);
        }
        // A key such as `__index` means more to a table than a new shape.
        if shape.is_shared()
            && !key.bytes().starts_with(b"__")
            && let Some((next, offset)) = context.vm.heap.shapes.transition(shape, key)
        {
            context.cursor.remember(next, offset);
            context.cursor.remember_lacking(shape);
        }
        if value.is_nil()
            || table.add(&mut context.vm.heap, Key::short(key), value, KeyOrigin::Constant).is_ok()
        {
            return context.next::<N>();
        }
        context.hand_over::<Slow>()
    }
}
