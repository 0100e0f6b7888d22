//! The hash table of a table that has left shapes.
//!
//! One buffer holds the entries in the order in which they were added, and then the heads of the
//! hash chains. Hashes are seeded at random, and never affect the order of a traversal. Removed
//! entries stay until the buffer is full, when the live ones are copied to a new one.

use std::cell::Cell;
use std::ptr::NonNull;

use super::{Key, Offset, ShapeId, Table};
use crate::heap::{Allocation, AllocationError, Buffer, ByteString, Flags, Gc, Heap};
use crate::value::{Tag, Value, ValueCell};

/// Offsets have 32 bits.
const MOST_ENTRIES: usize = 1 << 27;
const BIG: usize = 4096;
const END: u32 = u32::MAX;

/// A key and its value. It starts like a [`ValueCell`], and uses the bytes that one leaves spare.
#[repr(C)]
pub(super) struct Entry {
    value_bits: Cell<u64>,
    value_tag: Cell<Tag>,
    /// Nil if the collector has freed the key.
    key_tag: Cell<Tag>,
    /// The offset of the next entry in the chain.
    next: u32,
    key_bits: u64,
}

const ENTRY_BYTES: usize = size_of::<Entry>();

pub(super) const fn bytes(capacity: usize) -> usize {
    capacity * (ENTRY_BYTES + size_of::<u32>())
}

impl Entry {
    #[inline(always)]
    pub(super) fn value(&self) -> &ValueCell {
        // SAFETY: the first two fields are those of a cell, which touches no other bytes.
        unsafe { NonNull::from(self).cast().as_ref() }
    }

    #[inline(always)]
    pub(super) fn key(&self) -> Value {
        // SAFETY: the parts came from a value, and the collector clears the tag of a dead one.
        unsafe { Value::from_parts(self.key_tag.get(), self.key_bits) }
    }

    /// Whether the entry is removed, and its key may be freed.
    ///
    /// A short string never is: a script can make it again, and its place in a traversal must not
    /// depend on whether the collector has run in between.
    #[inline(always)]
    pub(super) fn is_forgettable(&self) -> bool {
        self.value().is_nil() && self.key_tag.get() != Tag::ShortString
    }

    pub(super) fn kill(&self) {
        self.key_tag.set(Tag::Nil);
        self.value().clear();
    }
}

/// A view of a dictionary's buffer, good until the table next gets a key.
#[derive(Clone, Copy)]
pub(super) struct Dictionary {
    start: NonNull<u8>,
    capacity: u32,
}

#[inline(always)]
fn hash(heap: &Heap, key: Value) -> u32 {
    match key.as_string() {
        Some(string) => heap.hash_string(string),
        None => heap.hash_word(key.bits()),
    }
}

impl Dictionary {
    fn new(heap: &mut Heap, owner: &Table, capacity: usize) -> Allocation<Dictionary> {
        if capacity > MOST_ENTRIES {
            return Err(AllocationError::Failed);
        }
        let start = heap.new_buffer(&owner.header, bytes(capacity))?.data::<u8>();
        // SAFETY: the chain heads follow the entries, within the buffer.
        unsafe { start.add(capacity * ENTRY_BYTES).cast::<u32>().write_bytes(0xff, capacity) };
        Ok(Dictionary { start, capacity: capacity as u32 })
    }

    #[inline(always)]
    fn buffer(self) -> Buffer {
        // SAFETY: a dictionary is always in a buffer.
        unsafe { Buffer::from_data(self.start) }
    }

    /// The entries that have been used, removed ones included.
    #[inline(always)]
    pub(super) fn entries<'table>(self) -> &'table [Entry] {
        let used = self.buffer().count().get() as usize;
        // SAFETY: the buffer counts its initialised entries.
        unsafe { std::slice::from_raw_parts(self.start.cast().as_ptr(), used) }
    }

    #[inline(always)]
    fn chain(&self, hash: u32) -> &Cell<u32> {
        let position = ((u64::from(hash) * u64::from(self.capacity)) >> 32) as usize;
        // SAFETY: there is one initialised head for each entry of the capacity.
        unsafe {
            self.start
                .add(self.capacity as usize * ENTRY_BYTES)
                .cast::<Cell<u32>>()
                .add(position)
                .as_ref()
        }
    }

    #[inline(always)]
    fn search(self, hash: u32, is_match: impl Fn(&Entry) -> bool) -> Option<Offset> {
        let mut offset = self.chain(hash).get();
        while offset != END {
            // SAFETY: chains hold the offsets of initialised entries.
            let entry = unsafe { self.start.add(offset as usize).cast::<Entry>().as_ref() };
            if is_match(entry) {
                return Some(Offset(offset));
            }
            offset = entry.next;
        }
        None
    }

    #[inline(always)]
    fn find_exact(self, hash: u32, tag: Tag, bits: u64) -> Option<Offset> {
        self.search(hash, |entry| entry.key_bits == bits && entry.key_tag.get() == tag)
    }

    #[inline(always)]
    pub(super) fn find_short(self, key: Gc<ByteString>) -> Option<Offset> {
        self.find_exact(key.short_hash(), Tag::ShortString, key.to_bits())
    }

    #[inline(always)]
    pub(super) fn find(self, heap: &Heap, Key(key): Key) -> Option<Offset> {
        match key.tag() {
            Tag::LongString => self.find_long(heap, key),
            tag => self.find_exact(hash(heap, key), tag, key.bits()),
        }
    }

    #[inline(never)]
    fn find_long(self, heap: &Heap, key: Value) -> Option<Offset> {
        let wanted = hash(heap, key);
        let live = self.search(wanted, |entry| {
            !entry.is_forgettable()
                && entry.key_tag.get() == key.tag()
                && (entry.key_bits == key.bits()
                    || hash(heap, entry.key()) == wanted && entry.key().raw_equals(key))
        });
        // The collector may drop a removed entry at any time, unless its very key is in use.
        live.or_else(|| self.find_exact(wanted, key.tag(), key.bits()))
    }

    /// The position of the entry at `offset`.
    pub(super) fn position(offset: Offset) -> usize {
        offset.0 as usize / ENTRY_BYTES
    }

    #[inline(always)]
    fn is_full(self) -> bool {
        self.buffer().count().get() == self.capacity
    }

    /// Adds an entry, and tells the table what it has to know about the key.
    #[inline(always)]
    fn append(self, heap: &Heap, table: &Table, key: Value, value: Value) {
        assert!(!self.is_full());
        let buffer = self.buffer();
        let offset = buffer.count().replace(buffer.count().get() + 1) * ENTRY_BYTES as u32;
        let entry = Entry {
            value_bits: Cell::new(value.bits()),
            value_tag: Cell::new(value.tag()),
            key_tag: Cell::new(key.tag()),
            next: self.chain(hash(heap, key)).replace(offset),
            key_bits: key.bits(),
        };
        // SAFETY: the dictionary was not full.
        unsafe { self.start.add(offset as usize).cast().write(entry) };
        if let Some(string) = key.as_short_string() {
            table.note_key(string, Offset(offset));
        } else if key.tag() == Tag::Integer {
            table.header.set(Flags::SPARSE, true);
        }
    }
}

impl Table {
    #[inline(always)]
    pub(super) fn dictionary(&self) -> Option<Dictionary> {
        let view = Dictionary { start: self.fields.get(), capacity: self.capacity.get() };
        (!self.shape().is_shared()).then_some(view)
    }

    /// For a dictionary, and a key that is found by its bits and is not in the dense part: the key's
    /// cell, if it has one. Anything else gives none. It makes no call, to keep a handler lean.
    #[inline(always)]
    pub fn probe(&self, heap: &Heap, key: Value) -> Option<Option<&ValueCell>> {
        let dictionary = self.dictionary()?;
        let offset = if let Some(string) = key.as_short_string() {
            dictionary.find_short(string)
        } else {
            let bits = match key.as_integer() {
                Some(index) => self.dense_cell(index).is_none().then_some(key.bits())?,
                None if key.tag() > Tag::LongString => key.bits(),
                None => matches!(key.tag(), Tag::False | Tag::True).then_some(0)?,
            };
            dictionary.find_exact(heap.hash_word(bits), key.tag(), bits)
        };
        // SAFETY: the offset has just been found for this table.
        Some(offset.map(|offset| unsafe { self.cell_at(offset) }))
    }

    /// The dictionary's entries, or none if the table is shaped.
    #[inline(always)]
    pub(super) fn entries(&self) -> &[Entry] {
        self.dictionary().map_or(&[], Dictionary::entries)
    }
}

impl Gc<Table> {
    /// Adds a key that is neither in the table nor fit for its shape.
    #[inline]
    pub(super) fn insert_entry(
        self,
        heap: &mut Heap,
        Key(key): Key,
        value: Value,
    ) -> Allocation<()> {
        let dictionary = match self.dictionary() {
            Some(dictionary) if !dictionary.is_full() => dictionary,
            _ => {
                let dense_size = self.best_dense_size(heap, key.as_integer());
                if dense_size > self.dense_cells().len() {
                    self.grow_dense(heap, dense_size)?;
                }
                if let Some(cell) = key.as_integer().and_then(|index| self.dense_cell(index)) {
                    cell.set(value);
                    return Ok(());
                }
                self.rebuild(heap, dense_size)?
            }
        };
        dictionary.append(heap, &self, key, value);
        Ok(())
    }

    /// Copies the live fields, and the dense values beyond `dense_size`, to a dictionary with room.
    #[inline(never)]
    fn rebuild(self, heap: &mut Heap, dense_size: usize) -> Allocation<Dictionary> {
        heap.before_moving(self);
        let fields = self.field_cells();
        let evicted = &self.dense_cells()[dense_size..];
        let values = fields.iter().chain(evicted).chain(self.entries().iter().map(Entry::value));
        let live = values.filter(|cell| !cell.is_nil()).count();
        // A big buffer takes memory only as its entries are written, so it can afford to double.
        // One whose keys come and go needs the room, or it would be rebuilt all the time.
        let spare = if live < BIG && live >= self.entries().len() { live / 2 } else { live } + 2;
        let new = Dictionary::new(heap, &self, live + spare)?;

        self.index_offset.set(Offset::NONE);
        self.header.set(Flags::SPARSE, false);
        let keep = |key: Value, cell: &ValueCell| {
            if !cell.is_nil() {
                new.append(heap, &self, key, cell.get());
            }
        };
        if self.shape().is_shared() {
            let keys = heap.shapes.keys(self.shape());
            keys.iter().zip(fields).for_each(|(&key, cell)| keep(key.into(), cell));
        }
        self.entries().iter().for_each(|entry| keep(entry.key(), entry.value()));
        evicted.iter().zip(dense_size + 1..).for_each(|(cell, index)| keep(index.into(), cell));

        // SAFETY: the old buffer is replaced here.
        unsafe { heap.free_buffer(self.buffers()[1]) };
        self.fields.set(new.start);
        self.capacity.set(new.capacity);
        self.shape.set(ShapeId::DICTIONARY);
        self.header.set(Flags::FIELDS_APART, true);
        if !evicted.is_empty() {
            self.shrink_dense(heap, dense_size);
        }
        Ok(new)
    }
}
