//! Tables. This module is raw access only: metamethods belong to the interpreter.
//!
//! A table has a *dense part* for the keys `1..=n`, and *fields* for all others, in one of two forms:
//!
//! - **Shaped.** While every key is a short string, a shared [shape](shape) lists the keys, and the
//!   table holds only their values.
//! - **Dictionary.** Otherwise the table has an ordered [hash table](dictionary) of its own.
//!
//! Either way a field sits at a byte [`Offset`] from one pointer, and the table's [`ShapeId`]
//! changes whenever an offset may. So an instruction caches the pair, for both forms alike.
//!
//! # Invariants
//!
//! - A key in `1..=dense_size` has no live entry in the dictionary.
//! - Assigning nil keeps the key in its place, so a traversal may clear fields as it goes.
//! - Every dense cell and every shaped cell is initialised, to nil if unused.

mod blueprint;
mod dense;
mod dictionary;
mod shape;
mod traverse;

use std::cell::Cell;
use std::ptr::NonNull;

pub use blueprint::{Blueprint, Template};
use lang_bytecode::number;
pub use shape::{KeyOrigin, ShapeId, Shapes};

use crate::heap::{Allocation, Buffer, ByteString, Flags, Gc, Header, Heap, objects};
use crate::value::{Kind, Value, ValueCell, keep_as_written};

const CELL_BYTES: usize = size_of::<ValueCell>();

/// Where a field's value is, in bytes from the start of the fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Offset(pub u32);

impl Offset {
    const NONE: Offset = Offset(u32::MAX);
}

/// The metamethods whose absence has to be known without a lookup.
#[derive(Clone, Copy, Default)]
struct Events(u8);

impl Events {
    const NEW_INDEX: u8 = 1;
    const MODE: u8 = 1 << 1;
    const FINALIZER: u8 = 1 << 2;
    const LENGTH: u8 = 1 << 3;
    const EQUAL: u8 = 1 << 4;
    const METATABLE: u8 = 1 << 5;

    fn with(self, key: &[u8]) -> Events {
        Events(
            self.0
                | match key {
                    b"__newindex" => Events::NEW_INDEX,
                    b"__mode" => Events::MODE,
                    b"__gc" => Events::FINALIZER,
                    b"__len" => Events::LENGTH,
                    b"__eq" => Events::EQUAL,
                    b"__metatable" => Events::METATABLE,
                    _ => 0,
                },
        )
    }
}

/// A value that can be a key, in its one normal form.
#[derive(Clone, Copy)]
pub struct Key(Value);

/// Why a value cannot be a key.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum BadKey {
    #[error("table index is nil")]
    Nil,
    #[error("table index is NaN")]
    NotANumber,
}

impl Key {
    #[inline(always)]
    pub fn short(string: Gc<ByteString>) -> Key {
        Key(string.into())
    }

    #[inline(always)]
    pub fn new(value: Value) -> Result<Key, BadKey> {
        match value.kind() {
            Kind::Nil => Err(BadKey::Nil),
            Kind::Boolean(truth) => Ok(Key(truth.into())),
            Kind::Float(float) if float.is_nan() => Err(BadKey::NotANumber),
            Kind::Float(float) => {
                Ok(Key(number::float_to_integer(float).map_or(value, Value::from)))
            }
            _ => Ok(Key(value)),
        }
    }
}

/// A table. A new one keeps its first cells right after itself.
#[repr(C)]
pub struct Table {
    header: Header,
    /// The metamethods that this table has ever had as keys.
    events: Cell<Events>,
    shape: Cell<ShapeId>,
    metatable: Cell<Option<Gc<Table>>>,
    fields: Cell<NonNull<u8>>,
    dense: Cell<NonNull<ValueCell>>,
    dense_size: Cell<u32>,
    /// The length when it was last asked for.
    length_hint: Cell<u32>,
    /// Where the key `__index` is.
    index_offset: Cell<Offset>,
    /// If shaped, the bytes at `fields`. If a dictionary, the entries that it has room for.
    capacity: Cell<u32>,
}

objects!(Table => Table);

impl Table {
    #[inline(always)]
    pub fn metatable(&self) -> Option<Gc<Table>> {
        self.metatable.get()
    }

    #[inline(always)]
    pub fn shape(&self) -> ShapeId {
        self.shape.get()
    }

    #[inline(always)]
    fn had_key(&self, event: u8) -> bool {
        self.events.get().0 & event != 0
    }

    /// Whether, as a metatable, it may have `__mode`.
    #[inline(always)]
    pub fn may_make_weak(&self) -> bool {
        self.had_key(Events::MODE)
    }

    /// Whether, as a metatable, it may have `__gc`.
    #[inline(always)]
    pub fn may_finalize(&self) -> bool {
        self.had_key(Events::FINALIZER)
    }

    /// Whether, as a metatable, it may have `__metatable`.
    #[inline(always)]
    pub fn may_protect(&self) -> bool {
        self.had_key(Events::METATABLE)
    }

    /// Whether it is certain that no `__newindex` applies to this table.
    #[inline(always)]
    pub fn takes_new_keys(&self) -> bool {
        self.metatable().is_none_or(|metatable| !metatable.had_key(Events::NEW_INDEX))
    }

    /// Whether it is certain that no `__len` applies to this table.
    #[inline(always)]
    pub fn has_plain_length(&self) -> bool {
        self.metatable().is_none_or(|metatable| !metatable.had_key(Events::LENGTH))
    }

    /// Whether it is certain that no `__eq` applies to this table.
    #[inline(always)]
    pub fn has_plain_equality(&self) -> bool {
        self.metatable().is_none_or(|metatable| !metatable.had_key(Events::EQUAL))
    }

    /// This table's own field `__index`.
    #[inline(always)]
    pub fn index_field(&self) -> Value {
        match self.index_offset.get() {
            Offset::NONE => Value::NIL,
            // SAFETY: the offset is set whenever the key is added or moved.
            offset => unsafe { self.cell_at(offset) }.get(),
        }
    }

    /// The `__index` of this table's metatable.
    #[inline(always)]
    pub fn index_fallback(&self) -> Value {
        self.metatable().map_or(Value::NIL, |metatable| metatable.index_field())
    }

    /// # Safety
    /// `offset` was found for a table with the [`ShapeId`] that this one has now.
    #[inline(always)]
    pub unsafe fn cell_at(&self, offset: Offset) -> &ValueCell {
        debug_assert!((offset.0 as usize) < self.field_bytes());
        // SAFETY: tables with equal shapes have the same offsets.
        unsafe { self.fields.get().add(offset.0 as usize).cast().as_ref() }
    }

    fn field_bytes(&self) -> usize {
        let capacity = self.capacity.get() as usize;
        if self.shape().is_shared() { capacity } else { dictionary::bytes(capacity) }
    }

    /// Where a short string is as a key, even if its value is nil.
    #[inline(always)]
    pub fn find_field(&self, shapes: &Shapes, key: Gc<ByteString>) -> Option<(Offset, &ValueCell)> {
        debug_assert!(key.is_short());
        let offset = match self.dictionary() {
            None => shapes.offset(self.shape(), key),
            Some(dictionary) => dictionary.find_short(key),
        }?;
        // SAFETY: the offset has just been found for this table.
        Some((offset, unsafe { self.cell_at(offset) }))
    }

    /// The value of a key that is a short string.
    #[inline(always)]
    pub fn field(&self, shapes: &Shapes, key: Gc<ByteString>) -> Value {
        self.find_field(shapes, key).map_or(Value::NIL, |(_, cell)| cell.get())
    }

    /// The place of a key, even if its value is nil. A store needs a barrier for key and value.
    #[inline(always)]
    pub fn find(&self, heap: &Heap, key: Key) -> Option<&ValueCell> {
        if let Some(string) = key.0.as_short_string() {
            return self.find_field(&heap.shapes, string).map(|(_, cell)| cell);
        }
        if let Some(cell) = key.0.as_integer().and_then(|index| self.dense_cell(index)) {
            return Some(cell);
        }
        let offset = self.dictionary()?.find(heap, key)?;
        // SAFETY: the offset has just been found for this table.
        Some(unsafe { self.cell_at(offset) })
    }

    #[inline]
    pub fn get(&self, heap: &Heap, key: Value) -> Value {
        Key::new(key).ok().and_then(|key| self.find(heap, key)).map_or(Value::NIL, ValueCell::get)
    }

    #[inline]
    pub fn get_integer(&self, heap: &Heap, index: i64) -> Value {
        self.find(heap, Key(index.into())).map_or(Value::NIL, ValueCell::get)
    }

    /// Gives a dictionary a shape of its own, so that offsets into it can be cached.
    #[inline]
    pub fn cacheable_shape(&self, shapes: &mut Shapes) -> Option<ShapeId> {
        if self.shape() == ShapeId::DICTIONARY {
            self.shape.set(shapes.unique()?);
        }
        Some(self.shape())
    }

    /// Adds a field by a transition from the current shape, if there is room. A barrier must follow.
    ///
    /// # Safety
    /// `next` and `offset` are what adding one key to this table's shape gives, and that key does
    /// not start with `__`.
    #[inline(always)]
    pub unsafe fn extend_shape(&self, next: ShapeId, offset: Offset) -> Option<&ValueCell> {
        (offset.0 < self.capacity.get()).then(|| {
            self.shape.set(next);
            // SAFETY: the offset belongs to the new shape, and is within the capacity.
            unsafe { self.cell_at(offset) }
        })
    }

    /// Records what a new or moved string key means for this table as a metatable.
    #[inline]
    fn note_key(&self, key: Gc<ByteString>, offset: Offset) {
        match key.bytes() {
            b"__index" => self.index_offset.set(offset),
            name @ [b'_', b'_', ..] => self.events.set(self.events.get().with(name)),
            _ => {}
        }
    }

    /// The buffers that the marker has to keep.
    #[inline(always)]
    pub fn buffers(&self) -> [Option<Buffer>; 2] {
        // SAFETY: each flag says that its pointer is the data of a buffer.
        unsafe {
            [
                self.header.has(Flags::ITEMS_APART).then(|| Buffer::from_data(self.dense.get())),
                self.header.has(Flags::FIELDS_APART).then(|| Buffer::from_data(self.fields.get())),
            ]
        }
    }

    /// The buffers that die with the table, found without looking at small ones.
    pub fn large_buffers(&self) -> [Option<Buffer>; 2] {
        let [dense, fields] = self.buffers();
        [
            dense.filter(|_| Buffer::is_large(self.dense_size.get() as usize * CELL_BYTES)),
            fields.filter(|_| Buffer::is_large(self.field_bytes())),
        ]
    }

    /// Sets a metatable that needs neither a write barrier nor a finalizer.
    #[inline(always)]
    pub fn set_plain_metatable(&self, metatable: Gc<Table>) {
        self.metatable.set(Some(metatable));
    }
}

impl Gc<Table> {
    pub fn set_metatable(self, heap: &mut Heap, metatable: Option<Gc<Table>>) {
        self.metatable.set(metatable);
        heap.attach_metatable(self.into(), metatable);
    }

    #[inline]
    pub fn set(self, heap: &mut Heap, key: Key, value: Value, origin: KeyOrigin) -> Allocation<()> {
        match self.find(heap, key) {
            Some(cell) => cell.set(value),
            None if value.is_nil() => return Ok(()),
            None => return self.add(heap, key, value, origin),
        }
        heap.barrier(self, key.0);
        heap.barrier(self, value);
        Ok(())
    }

    #[inline]
    pub fn set_integer(self, heap: &mut Heap, index: i64, value: Value) -> Allocation<()> {
        self.set(heap, Key(index.into()), value, KeyOrigin::Computed)
    }

    /// Adds a key that the table does not have.
    #[inline(never)]
    pub fn add(self, heap: &mut Heap, key: Key, value: Value, origin: KeyOrigin) -> Allocation<()> {
        if let Some(index) = key.0.as_integer()
            && self.grow_dense_for(heap, index)?
            && let Some(cell) = self.dense_cell(index)
        {
            cell.set(value);
        } else if let Some(string) = key.0.as_short_string()
            && !self.is_drained()
            && let Some((next, offset)) = heap.extend_shape(self.shape(), string, origin)
        {
            if offset.0 >= self.capacity.get() {
                self.grow_fields(heap, heap.shapes.likely_size(next))?;
            }
            self.shape.set(next);
            self.note_key(string, offset);
            // SAFETY: the offset belongs to the new shape, and there is room for it.
            unsafe { self.cell_at(offset) }.set(value);
        } else {
            self.insert_entry(heap, key, value)?;
        }
        heap.barrier(self, key.0);
        heap.barrier(self, value);
        Ok(())
    }

    /// Gives a shaped table room for `count` fields, which is more than it has.
    fn grow_fields(self, heap: &mut Heap, count: usize) -> Allocation<()> {
        let (kept, bytes) = (self.capacity.get() as usize, count * CELL_BYTES);
        assert!(self.shape().is_shared() && kept < bytes);
        // SAFETY: the fields are this table's and are replaced at once. The new cells are filled.
        unsafe {
            let fields =
                heap.regrow(&self.header, Flags::FIELDS_APART, self.fields.get(), kept, bytes)?;
            fill_with_nil(fields.add(kept).cast(), count - kept / CELL_BYTES);
            self.fields.set(fields);
        }
        self.capacity.set(bytes as u32);
        Ok(())
    }
}

/// # Safety
/// There is room for `count` cells at `start`.
#[inline(always)]
unsafe fn fill_with_nil(start: NonNull<ValueCell>, count: usize) {
    for index in 0..count {
        // SAFETY: as the caller promises. A cell of zeros is nil.
        unsafe { start.add(index).write_bytes(0, 1) };
        keep_as_written();
    }
}
