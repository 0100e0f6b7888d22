//! The dense part of a table: how it is sized, and how the length is found in it.

use super::{CELL_BYTES, Table, fill_with_nil};
use crate::heap::{Allocation, AllocationError, Flags, Gc, Heap};
use crate::value::{Value, ValueCell};

const SMALLEST_SIZE: usize = 4;
const LARGEST_SIZE: usize = 1 << 31;
/// Spare cells are filled with nil and so take real memory. From this size on, appending grows a
/// dense part by a quarter and no longer doubles it.
const BIG_SIZE: usize = 8192;
/// A length hint beyond every dense part.
const NO_HINT: u32 = u32::MAX;

impl Table {
    /// The cells for the keys from 1 up. The slice must not be kept while the table gets a key.
    #[inline(always)]
    pub fn dense_cells(&self) -> &[ValueCell] {
        // SAFETY: that many cells are initialised.
        unsafe { std::slice::from_raw_parts(self.dense.get().as_ptr(), self.dense_size()) }
    }

    #[inline(always)]
    pub fn dense_size(&self) -> usize {
        self.dense_size.get() as usize
    }

    /// The cell for `index`, if that is in the dense part. A store needs a write barrier.
    #[inline(always)]
    pub fn dense_cell(&self, index: i64) -> Option<&ValueCell> {
        self.dense_cells().get((index as usize).wrapping_sub(1))
    }

    /// Whether the dictionary may have integer keys.
    #[inline(always)]
    pub fn is_sparse(&self) -> bool {
        self.header.has(Flags::SPARSE)
    }

    /// The length, if it is at the end of the dense part or next to where it last was.
    #[inline(always)]
    pub fn quick_length(&self) -> Option<usize> {
        let cells = self.dense_cells();
        if cells.last().is_none_or(|last| !last.is_nil()) {
            return (!self.is_sparse()).then_some(cells.len());
        }
        let hint = self.length_hint.get() as usize;
        let is_set =
            |index: usize| cells.get(index.wrapping_sub(1)).is_none_or(|cell| !cell.is_nil());
        let length = if !cells.get(hint)?.is_nil() {
            (!is_set(hint + 2)).then_some(hint + 1)?
        } else if is_set(hint) {
            hint
        } else {
            is_set(hint - 1).then_some(hint - 1)?
        };
        self.length_hint.set(length as u32);
        Some(length)
    }

    /// A border: an index that is 0 or has a value, and whose successor has none.
    #[inline]
    pub fn length(&self, heap: &Heap) -> i64 {
        self.quick_length().map_or_else(|| self.search_length(heap), |length| length as i64)
    }

    #[inline(never)]
    fn search_length(&self, heap: &Heap) -> i64 {
        let is_set = |index: i64| !self.get_integer(heap, index).is_nil();
        let size = self.dense_size() as i64;
        // `low` is 0 or set, and `high` is not set.
        let (mut low, mut high) = (0, size);
        if size == 0 || is_set(size) {
            (low, high) = (size, size + 1);
            while is_set(high) {
                if high == i64::MAX {
                    return high;
                }
                (low, high) = (high, high.saturating_mul(2));
            }
        } else if size > 1 && is_set(size - 1) {
            low = size - 1;
        }
        while high - low > 1 {
            let middle = low + (high - low) / 2;
            if is_set(middle) { low = middle } else { high = middle }
        }
        self.length_hint.set(low.min(size) as u32);
        low
    }

    /// Roughly the percentage of dense cells in use. A wrong guess only costs memory or time.
    #[inline]
    fn fill_percentage(&self) -> usize {
        let sample = self.dense_cells().iter().step_by((self.dense_size() / 32) | 1);
        let used = sample.clone().filter(|cell| !cell.is_nil()).count();
        (100 * used).checked_div(sample.len()).unwrap_or(100)
    }

    /// Whether the dense part is big and nearly empty, so that shrinking it pays for a count.
    #[inline]
    pub(super) fn is_drained(&self) -> bool {
        self.dense_size() >= 256 && self.fill_percentage() < 5
    }

    /// The largest power of two that the integer keys, with `extra`, would fill more than half of.
    pub(super) fn best_dense_size(&self, heap: &Heap, extra: Option<i64>) -> usize {
        let is_drained = self.is_drained();
        if !self.is_sparse() && extra.is_none() && !is_drained {
            return self.dense_size();
        }
        // Entry `n` counts the keys above 2^(n-1) and up to 2^n.
        let mut counts = [0_usize; 32];
        let mut count = |index: usize| counts[index.next_power_of_two().ilog2() as usize] += 1;
        let reach = LARGEST_SIZE.min(2 * (self.dense_size() + self.entries().len() + 1)) as i64;
        let live = self.entries().iter().filter(|entry| !entry.value().is_nil());
        let keys = live.filter_map(|entry| entry.key().as_integer()).chain(extra);
        let candidates = keys
            .filter(|key| (1..=reach).contains(key))
            .inspect(|&key| count(key as usize))
            .count();
        // Counting a big dense part for every few keys that come and go would take quadratic time.
        let is_worth_counting = self.dense_size() <= 64 * (self.entries().len() + 1);
        if (candidates == 0 || !is_worth_counting) && !is_drained {
            return self.dense_size();
        }
        (1..)
            .zip(self.dense_cells())
            .filter(|(_, cell)| !cell.is_nil())
            .for_each(|(index, _)| count(index));
        let (mut best, mut total) = (0, 0);
        for (exponent, count) in counts.into_iter().enumerate() {
            total += count;
            if total > (1 << exponent) / 2 {
                best = 1 << exponent;
            }
        }
        self.past_sequence(heap, best)
    }

    /// Doubles a size while the next key is in use, so that a sequence which is filled out of order
    /// ends up in the dense part, and is traversed in order.
    fn past_sequence(&self, heap: &Heap, mut size: usize) -> usize {
        let most = 2 * (self.entries().len() + self.dense_size());
        while (1..=most).contains(&size) && !self.get_integer(heap, size as i64 + 1).is_nil() {
            size *= 2;
        }
        size
    }
}

impl Gc<Table> {
    /// Lets `reorder` move the dense values about. It must not add an object that the table lacks.
    #[inline]
    pub fn rearrange(self, heap: &mut Heap, reorder: impl FnOnce(&mut [Value])) {
        heap.before_moving(self);
        // SAFETY: a cell has the layout of a value, and nothing else refers to the cells now.
        reorder(unsafe {
            std::slice::from_raw_parts_mut(self.dense.get().cast().as_ptr(), self.dense_size())
        });
    }

    /// Grows the dense part if `index` is small, or appends to one that is well filled.
    #[inline]
    pub(super) fn grow_dense_for(self, heap: &mut Heap, index: i64) -> Allocation<bool> {
        let size = self.dense_size();
        let is_small = (1..SMALLEST_SIZE as i64).contains(&index);
        let grows = is_small || (index == size as i64 + 1 && self.fill_percentage() >= 50);
        if grows {
            let wanted =
                if size < BIG_SIZE { (size + 1).next_power_of_two() } else { size + size / 4 };
            let size = wanted.min(heap.grown(size)).max(SMALLEST_SIZE);
            self.grow_dense(heap, self.past_sequence(heap, size))?;
        }
        Ok(grows)
    }

    /// Makes the dense part hold exactly `1..=size` if it holds less, as a constructor does.
    pub fn reserve_dense(self, heap: &mut Heap, size: usize) -> Allocation<()> {
        if size > self.dense_size() {
            self.grow_dense(heap, size)?;
        }
        self.length_hint.set(size as u32);
        Ok(())
    }

    #[inline]
    pub(super) fn grow_dense(self, heap: &mut Heap, size: usize) -> Allocation<()> {
        let old_size = self.dense_size();
        if size > LARGEST_SIZE || size <= old_size {
            return Err(AllocationError::Failed);
        }
        heap.before_moving(self);
        let (kept, bytes) = (old_size * CELL_BYTES, size * CELL_BYTES);
        // SAFETY: the cells are this table's and are replaced at once. The new ones are filled.
        unsafe {
            let dense =
                heap.regrow(&self.header, Flags::ITEMS_APART, self.dense.get(), kept, bytes)?;
            fill_with_nil(dense.add(old_size), size - old_size);
            self.dense.set(dense);
        }
        self.dense_size.set(size as u32);
        // Only a table whose length has been followed keeps a hint. Any other is searched as Lua
        // does it, and so mostly has the same border if it has holes.
        let is_followed = old_size.wrapping_sub(self.length_hint.get() as usize) <= 1;
        self.length_hint.set(if is_followed { old_size as u32 } else { NO_HINT });
        if self.is_sparse() {
            self.adopt_entries();
        }
        Ok(())
    }

    /// Moves values from the dictionary to the dense cells that now stand for their keys.
    fn adopt_entries(self) {
        for entry in self.entries() {
            if let Some(cell) = entry.key().as_integer().and_then(|index| self.dense_cell(index)) {
                cell.set(entry.value().get());
                entry.kill();
            }
        }
    }

    /// Cuts off cells whose values are in the dictionary now.
    pub(super) fn shrink_dense(self, heap: &mut Heap, size: usize) {
        let bytes = size * CELL_BYTES;
        // SAFETY: the cells are this table's, and those kept are initialised.
        match unsafe {
            heap.regrow(
                &self.header,
                Flags::ITEMS_APART,
                self.dense.get(),
                bytes,
                bytes.max(CELL_BYTES),
            )
        } {
            Ok(dense) => self.dense.set(dense),
            // Without memory for a smaller part, the old one stays, and takes its values back.
            Err(_) => return self.adopt_entries(),
        }
        self.dense_size.set(size as u32);
        self.length_hint.set(0);
    }
}
