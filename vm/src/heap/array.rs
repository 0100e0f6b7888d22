//! Arrays: a length and a run of values that may hold nil.

use std::cell::Cell;
use std::ptr::NonNull;

use super::object::objects;
use super::{Allocation, AllocationError, Buffer, Flags, Gc, Header, Heap, ObjectKind, SizeClass};
use crate::value::{Value, ValueCell};

/// The most items that a new array keeps in its own cell.
const MOST_INLINE_ITEMS: usize = 16;

/// An array. Positions count from 0 here, and from 1 in scripts.
#[repr(C)]
pub struct Array {
    header: Header,
    length: Cell<u32>,
    /// The first `length` are initialised.
    items: Cell<NonNull<ValueCell>>,
    capacity: Cell<u32>,
}

objects!(Array => Array);

impl Heap {
    /// An empty array with room for `capacity` items.
    #[inline]
    pub fn new_array(&mut self, capacity: usize) -> Allocation<Gc<Array>> {
        let inline = if capacity <= MOST_INLINE_ITEMS { capacity } else { 0 };
        let cell = self.allocate(Array::bytes(inline))?;
        // SAFETY: the cell is fresh, and has room for the items.
        let array = unsafe { self.array_in(cell, inline) };
        array.reserve(self, capacity)?;
        Ok(array)
    }

    /// The fast path of [`Heap::new_array`].
    #[inline(always)]
    pub fn new_array_quickly(&mut self, capacity: usize) -> Option<Gc<Array>> {
        let cell = self.take_free_cell(SizeClass::of(Array::bytes(capacity)))?;
        // SAFETY: the cell is fresh, and has room for the items.
        Some(unsafe { self.array_in(cell, capacity) })
    }

    #[inline(always)]
    unsafe fn array_in(&self, cell: NonNull<u8>, capacity: usize) -> Gc<Array> {
        // SAFETY: the caller gives a fresh cell with room for `capacity` items after the array.
        unsafe {
            let array = Array {
                header: self.header(ObjectKind::Array, Flags::NONE),
                length: Cell::new(0),
                items: Cell::new(cell.add(size_of::<Array>()).cast()),
                capacity: Cell::new(capacity as u32),
            };
            Gc::initialize(cell, array)
        }
    }
}

impl Array {
    #[inline(always)]
    const fn bytes(inline_items: usize) -> usize {
        size_of::<Array>() + inline_items * size_of::<ValueCell>()
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.length.get() as usize
    }

    /// The items. The slice must not be kept while the array grows.
    #[inline(always)]
    pub fn cells(&self) -> &[ValueCell] {
        // SAFETY: the first `length` items are initialised.
        unsafe { std::slice::from_raw_parts(self.items.get().as_ptr(), self.len()) }
    }

    pub(super) fn buffer(&self) -> Option<Buffer> {
        // SAFETY: the flag says that the items are in a buffer.
        self.header.has(Flags::ITEMS_APART).then(|| unsafe { Buffer::from_data(self.items.get()) })
    }

    #[inline(always)]
    pub fn get(&self, position: usize) -> Option<Value> {
        self.cells().get(position).map(ValueCell::get)
    }

    /// What a script reads at `index`, which counts from 1.
    #[inline(always)]
    pub fn at(&self, index: i64) -> Value {
        self.get((index as usize).wrapping_sub(1)).unwrap_or(Value::NIL)
    }

    /// Replaces an item, or appends one if there is room. A write barrier must follow.
    #[inline(always)]
    pub fn store_without_barrier(&self, position: usize, value: Value) -> bool {
        if let Some(cell) = self.cells().get(position) {
            cell.set(value);
        } else if position == self.len() && self.length.get() < self.capacity.get() {
            // SAFETY: the position is within the capacity.
            unsafe { self.items.get().add(position).write(ValueCell::new(value)) };
            self.length.set(self.length.get() + 1);
        } else {
            return false;
        }
        true
    }

    #[inline]
    pub fn pop(&self) -> Option<Value> {
        let last = self.cells().last()?.get();
        self.length.set(self.length.get() - 1);
        Some(last)
    }

    pub fn truncate(&self, length: usize) {
        self.length.set(self.len().min(length) as u32);
    }
}

impl Gc<Array> {
    /// Replaces an item, or appends one just past the end. Anywhere else it gives false.
    #[inline]
    pub fn set(self, heap: &mut Heap, position: usize, value: Value) -> Allocation<bool> {
        if position == self.len() {
            self.reserve(heap, 1)?;
        }
        let stored = self.store_without_barrier(position, value);
        heap.barrier(self, value);
        Ok(stored)
    }

    #[inline]
    pub fn push(self, heap: &mut Heap, value: Value) -> Allocation<()> {
        self.set(heap, self.len(), value).map(drop)
    }

    /// Makes room for `more` items beyond the length.
    #[inline]
    pub fn reserve(self, heap: &mut Heap, more: usize) -> Allocation<()> {
        if more <= self.capacity.get() as usize - self.len() {
            Ok(())
        } else {
            self.grow(heap, more)
        }
    }

    #[inline(never)]
    fn grow(self, heap: &mut Heap, more: usize) -> Allocation<()> {
        let capacity = self.len().saturating_add(more).max(heap.grown(self.len())).max(4);
        let bytes = capacity.saturating_mul(size_of::<ValueCell>());
        let Ok(capacity) = u32::try_from(capacity) else {
            let is_limited = bytes > heap.limit;
            return Err(if is_limited {
                AllocationError::OverLimit
            } else {
                AllocationError::Failed
            });
        };
        let kept = size_of_val(self.cells());
        // SAFETY: the items are this array's, and are replaced at once.
        let items = unsafe {
            heap.regrow(&self.header, Flags::ITEMS_APART, self.items.get(), kept, bytes)?
        };
        self.items.set(items);
        self.capacity.set(capacity);
        Ok(())
    }

    /// Lets `reorder` move items about. It must not add a value that the array does not hold.
    pub fn rearrange(self, heap: &mut Heap, reorder: impl FnOnce(&mut [Value])) {
        heap.before_moving(self);
        // SAFETY: a cell has the layout of a value, and nothing else refers to the items now.
        reorder(unsafe {
            std::slice::from_raw_parts_mut(self.items.get().cast().as_ptr(), self.len())
        });
    }
}
