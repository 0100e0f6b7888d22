//! Walks a table, for `next` and for the collector.
//!
//! A *position* counts the dense cells and then the fields, whether or not they hold a value.

use std::ops::Range;

use super::dictionary::Dictionary;
use super::{CELL_BYTES, Key, Shapes, Table};
use crate::heap::{ByteString, Gc, Heap, Marker};
use crate::value::{Value, ValueCell};

impl Table {
    /// How many positions a traversal passes over for one step of fuel.
    pub const POSITIONS_PER_STEP: usize = 16;

    /// The cells of a shaped table, unused ones included. A dictionary has none.
    #[inline(always)]
    pub(super) fn field_cells(&self) -> &[ValueCell] {
        let count =
            if self.shape().is_shared() { self.capacity.get() as usize / CELL_BYTES } else { 0 };
        // SAFETY: all the cells of a shaped table are initialised.
        unsafe { std::slice::from_raw_parts(self.fields.get().cast().as_ptr(), count) }
    }

    /// All the cells, if the table is shaped: the dense ones and the fields.
    #[inline(always)]
    pub fn shaped_cells(&self) -> Option<[&[ValueCell]; 2]> {
        self.shape().is_shared().then(|| [self.dense_cells(), self.field_cells()])
    }

    pub fn positions(&self) -> usize {
        self.dense_size() + self.field_cells().len() + self.entries().len()
    }

    /// The first key at or after `position` that has a value, and the position after that key.
    #[inline(always)]
    pub fn entry_from(
        &self,
        shapes: &Shapes,
        mut position: usize,
    ) -> Option<(Value, Value, usize)> {
        while let Some(cell) = self.dense_cells().get(position) {
            position += 1;
            if !cell.is_nil() {
                return Some((position.into(), cell.get(), position));
            }
        }
        let dense_size = self.dense_size();
        if let Some(dictionary) = self.dictionary() {
            loop {
                let entry = dictionary.entries().get(position - dense_size)?;
                position += 1;
                if !entry.value().is_nil() {
                    return Some((entry.key(), entry.value().get(), position));
                }
            }
        }
        loop {
            let value = self.field_cells().get(position - dense_size)?.get();
            if !value.is_nil() {
                let key = *shapes.keys(self.shape()).get(position - dense_size)?;
                return Some((key.into(), value, position + 1));
            }
            position += 1;
        }
    }

    /// The same, with the number of positions that it took. An emptied table can have millions of
    /// holes to pass over, which someone has to pay for.
    #[inline(always)]
    pub fn entry_and_gap(
        &self,
        shapes: &Shapes,
        position: usize,
    ) -> (Option<(Value, Value, usize)>, usize) {
        let entry = self.entry_from(shapes, position);
        let end = entry.map_or_else(|| self.positions(), |(_, _, end)| end);
        (entry, end.saturating_sub(position))
    }

    /// The same for a handler, which burns fuel for a long gap.
    #[inline(always)]
    pub fn entry_burning(&self, heap: &mut Heap, position: usize) -> Option<(Value, Value, usize)> {
        let (entry, gap) = self.entry_and_gap(&heap.shapes, position);
        if gap > 64 {
            heap.fuel.burn_many(gap / Self::POSITIONS_PER_STEP);
        }
        entry
    }

    /// The first string key whose value is the very object `wanted`.
    pub fn name_of(&self, shapes: &Shapes, wanted: Value) -> Option<Gc<ByteString>> {
        let is_wanted =
            |cell: &ValueCell| cell.tag() == wanted.tag() && cell.get().bits() == wanted.bits();
        if let Some(position) = self.field_cells().iter().position(is_wanted) {
            return shapes.keys(self.shape()).get(position).copied();
        }
        let mut matches = self.entries().iter().filter(|entry| is_wanted(entry.value()));
        matches.find_map(|entry| entry.key().as_string())
    }

    /// Where a traversal goes on after `key`, or none if the table has no such key.
    pub fn position_after(&self, heap: &Heap, key: Value) -> Option<usize> {
        if key.is_nil() {
            return Some(0);
        }
        let key = Key::new(key).ok()?;
        if let Some(index) = key.0.as_integer().filter(|&index| self.dense_cell(index).is_some()) {
            return Some(index as usize);
        }
        let field = match self.dictionary() {
            Some(dictionary) => Dictionary::position(dictionary.find(heap, key)?),
            None => {
                heap.shapes.offset(self.shape(), key.0.as_short_string()?)?.0 as usize / CELL_BYTES
            }
        };
        Some(self.dense_size() + field + 1)
    }

    /// Marks the keys and values at some positions, and tells whether it passed over a removed
    /// entry whose key may die.
    pub fn trace_range(&self, marker: &mut Marker, positions: Range<usize>) -> bool {
        fn part<'a, T>(items: &'a [T], first: usize, positions: &Range<usize>) -> &'a [T] {
            let clamp = |position: usize| position.saturating_sub(first).min(items.len());
            &items[clamp(positions.start)..clamp(positions.end)]
        }
        marker.mark_cells(part(self.dense_cells(), 0, &positions));
        marker.mark_cells(part(self.field_cells(), self.dense_size(), &positions));
        let mut has_removed_keys = false;
        for entry in part(self.entries(), self.dense_size(), &positions) {
            if entry.is_forgettable() {
                has_removed_keys |= entry.key().as_object().is_some();
            } else {
                marker.mark_value(entry.key());
                marker.mark_value(entry.value().get());
            }
        }
        has_removed_keys
    }

    /// Removes the entries whose keys the collector is about to free.
    pub fn drop_dead_keys(&self, marker: &mut Marker) {
        for entry in self.entries() {
            let key = entry.key();
            // A string is no weak reference, so it stays for as long as its entry matters.
            let is_dead = match key.as_object() {
                Some(object) if entry.is_forgettable() => !marker.is_marked(object),
                _ => marker.is_dead(key),
            };
            if is_dead {
                entry.kill();
            }
        }
    }
}

impl Gc<Table> {
    /// Visits each value, with its key if that may be freed and with nil otherwise.
    pub fn for_each_entry(self, mut visit: impl FnMut(Value, &ValueCell)) {
        let cells =
            self.dense_cells().iter().chain(self.field_cells()).map(|cell| (Value::NIL, cell));
        let entries = self.entries().iter().map(|entry| (entry.key(), entry.value()));
        cells
            .chain(entries)
            .filter(|(_, cell)| !cell.is_nil())
            .for_each(|(key, cell)| visit(key, cell));
    }
}
