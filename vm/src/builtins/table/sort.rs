//! Sorts any sequence in place, by `<` or by a script's function.
//!
//! This is quicksort around the median of three. It partitions as Lua does, so that items which
//! compare equal end up where Lua programs have always seen them. A range that keeps splitting badly
//! goes to heapsort, which bounds the work by `n log n`.
//!
//! A comparison can run any code, so nothing is assumed across one: each item is read when it is
//! needed, and each scan checks its own bounds.

use std::cmp::Ordering;

use lang_bytecode::number;

use super::Sequence;
use crate::error::{Error, Result};
use crate::value::Value;
use crate::vm::Vm;

/// Sorts the items `1..=length`. The sequence and `order` must be on the stack.
pub fn sort(vm: &mut Vm, sequence: Sequence, length: i64, order: Option<Value>) -> Result<()> {
    let mut sorter = Sorter { vm, sequence, order };
    // The ranges wait in a list, since a comparison may sort in turn and the Rust stack is small.
    let mut waiting = vec![(1, length, 4 * length.ilog2() + 16)];
    while let Some((low, high, splits_left)) = waiting.pop() {
        if splits_left == 0 {
            sorter.heapsort(low, high)?;
        } else if let Some(pivot) = sorter.split(low, high)? {
            let mut sides = [(low, pivot - 1), (pivot + 1, high)];
            // The shorter side goes on top, which keeps the list short.
            if pivot - low < high - pivot {
                sides.reverse();
            }
            let unsorted = sides.into_iter().filter(|(low, high)| low < high);
            waiting.extend(unsorted.map(|(low, high)| (low, high, splits_left - 1)));
        }
    }
    Ok(())
}

struct Sorter<'vm> {
    vm: &'vm mut Vm,
    sequence: Sequence,
    order: Option<Value>,
}

impl Sorter<'_> {
    /// Sorts a range of two or three items. A longer one is partitioned, and this gives the pivot.
    fn split(&mut self, low: i64, high: i64) -> Result<Option<i64>> {
        let middle = low.midpoint(high);
        self.put_in_order(low, high)?;
        if middle > low && !self.put_in_order(low, middle)? {
            self.put_in_order(middle, high)?;
        }
        (high - low >= 3).then(|| self.partition(low, middle, high)).transpose()
    }

    /// Splits a range around its middle item, and gives the index where that ends up.
    ///
    /// The range's ends are on the right sides already. With a consistent order they stop the
    /// scans, so a scan that goes on shows that the order is not one.
    fn partition(&mut self, low: i64, middle: i64, high: i64) -> Result<i64> {
        let (pivot, parked) = (self.get(middle)?, high - 1);
        self.vm.push(pivot)?;
        self.swap(middle, parked)?;
        let (mut rising, mut falling) = (low + 1, parked - 1);
        loop {
            while self.get(rising).and_then(|item| self.is_less(item, pivot))? {
                if rising == parked {
                    return Err(self.inconsistency());
                }
                rising += 1;
            }
            while self.get(falling).and_then(|item| self.is_less(pivot, item))? {
                if falling < rising {
                    return Err(self.inconsistency());
                }
                falling -= 1;
            }
            if falling < rising {
                self.vm.pop();
                return self.swap(parked, rising).map(|()| rising);
            }
            self.swap(rising, falling)?;
            (rising, falling) = (rising + 1, falling - 1);
        }
    }

    #[cold]
    fn inconsistency(&mut self) -> Error {
        self.vm.error("invalid order function for sorting")
    }

    #[cold]
    fn heapsort(&mut self, low: i64, high: i64) -> Result<()> {
        (low..=low.midpoint(high)).rev().try_for_each(|root| self.sift_down(low, root, high))?;
        (low + 1..=high).rev().try_for_each(|last| {
            self.swap(low, last)?;
            self.sift_down(low, low, last - 1)
        })
    }

    /// Lets the item at `parent` sink to its place in the heap `low..=high`.
    fn sift_down(&mut self, low: i64, mut parent: i64, high: i64) -> Result<()> {
        loop {
            let mut child = low + 2 * (parent - low) + 1;
            if child < high && self.is_before(child, child + 1)? {
                child += 1;
            }
            if child > high || !self.put_in_order(child, parent)? {
                return Ok(());
            }
            parent = child;
        }
    }

    /// Swaps two items if the second is the lesser, and tells whether it was.
    #[inline]
    fn put_in_order(&mut self, first: i64, second: i64) -> Result<bool> {
        let is_reversed = self.is_before(second, first)?;
        if is_reversed {
            self.swap(first, second)?;
        }
        Ok(is_reversed)
    }

    fn is_before(&mut self, first: i64, second: i64) -> Result<bool> {
        let (left, right) = self.get_both(first, second)?;
        self.is_less(left, right)
    }

    #[inline(always)]
    fn is_less(&mut self, left: Value, right: Value) -> Result<bool> {
        match self.order {
            Some(order) => Ok(self.vm.call(order, &[left, right])?.is_truthy()),
            None => {
                self.vm.charge(1)?;
                match left.as_number().zip(right.as_number()) {
                    Some((left, right)) => Ok(number::compare(left, right) == Some(Ordering::Less)),
                    None => self.vm.less_than(left, right),
                }
            }
        }
    }

    #[inline(always)]
    fn get(&mut self, index: i64) -> Result<Value> {
        self.sequence.get(self.vm, index)
    }

    #[inline(always)]
    fn get_both(&mut self, first: i64, second: i64) -> Result<(Value, Value)> {
        let left = self.get(first)?;
        if let Some(cell) = self.sequence.occupied(second) {
            return Ok((left, cell.get()));
        }
        self.vm.push(left)?;
        let right = self.get(second)?;
        Ok((self.vm.pop(), right))
    }

    #[inline(always)]
    fn swap(&mut self, first: i64, second: i64) -> Result<()> {
        if self.sequence.occupied(first).is_none() || self.sequence.occupied(second).is_none() {
            return self.swap_indirectly(first, second);
        }
        let (first, second) = (first as usize - 1, second as usize - 1);
        self.sequence.rearrange(&mut self.vm.heap, |items| items.swap(first, second));
        Ok(())
    }

    #[cold]
    fn swap_indirectly(&mut self, first: i64, second: i64) -> Result<()> {
        let (left, right) = self.get_both(first, second)?;
        self.vm.push(left)?;
        self.sequence.set(self.vm, first, right)?;
        let left = self.vm.pop();
        self.sequence.set(self.vm, second, left)
    }
}
