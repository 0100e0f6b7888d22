//! Sorts items that are all integers, all floats or all strings, without the interpreter.
//!
//! Equal items of these kinds cannot be told apart, so any algorithm gives the same result. Each
//! item becomes a compact key, and the standard library sorts the keys.

use std::cmp::Ordering;

use super::Sequence;
use crate::error::Result;
use crate::heap::{ByteString, Gc};
use crate::value::{Tag, Value};
use crate::vm::Vm;

/// The most keys that are sorted between two looks at the limits.
const LARGEST_BATCH: usize = 1 << 20;
/// Comparing longer strings is work that has to be charged for one by one.
const LONGEST_STRING: usize = 256;

/// Sorts the items `1..=length` by `<`, or gives false if they are not of one such kind.
pub fn sort(vm: &mut Vm, sequence: Sequence, length: i64) -> Result<bool> {
    match sequence.cells().get(..length as usize).map(|cells| cells[0].tag()) {
        Some(Tag::Integer) => sort_as::<i64>(vm, sequence, length as usize),
        Some(Tag::Float) => sort_as::<FloatKey>(vm, sequence, length as usize),
        Some(Tag::ShortString | Tag::LongString) => {
            sort_as::<StringKey>(vm, sequence, length as usize)
        }
        _ => Ok(false),
    }
}

fn sort_as<K: SortKey>(vm: &mut Vm, sequence: Sequence, length: usize) -> Result<bool> {
    let mut keys = Vec::new();
    if keys.try_reserve_exact(length).is_err() {
        return Ok(false);
    }
    keys.extend(sequence.cells()[..length].iter().map_while(|cell| K::of(cell.get())));
    if keys.len() < length {
        return vm.charge(keys.len()).map(|()| false);
    }
    sort_in_batches(vm, &mut keys)?;
    sequence.rearrange(&mut vm.heap, |items| {
        items.iter_mut().zip(keys).for_each(|(item, key)| *item = key.value());
    });
    Ok(true)
}

fn sort_in_batches<K: SortKey>(vm: &mut Vm, keys: &mut [K]) -> Result<()> {
    if keys.len() <= LARGEST_BATCH {
        vm.charge(keys.len() * keys.len().ilog2() as usize)?;
        keys.sort_unstable_by(K::compare);
        return Ok(());
    }
    vm.charge(keys.len())?;
    let (lesser, _, greater) = keys.select_nth_unstable_by(keys.len() / 2, K::compare);
    sort_in_batches(vm, lesser)?;
    sort_in_batches(vm, greater)
}

/// A form of one kind of value that is quick to compare.
trait SortKey: Copy {
    fn of(value: Value) -> Option<Self>;
    fn value(self) -> Value;
    fn compare(&self, other: &Self) -> Ordering;
}

impl SortKey for i64 {
    fn of(value: Value) -> Option<i64> {
        value.as_integer()
    }

    fn value(self) -> Value {
        self.into()
    }

    fn compare(&self, other: &i64) -> Ordering {
        self.cmp(other)
    }
}

/// A float's bits, with a negative one's magnitude inverted so that they order as integers.
#[derive(Clone, Copy)]
struct FloatKey(i64);

fn invert_if_negative(bits: i64) -> i64 {
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

impl SortKey for FloatKey {
    /// NaN has no place in the order, and -0.0 equals 0.0 without being the same.
    fn of(value: Value) -> Option<FloatKey> {
        let bits = value.as_float().filter(|float| !float.is_nan())?.to_bits() as i64;
        (bits != i64::MIN).then(|| FloatKey(invert_if_negative(bits)))
    }

    fn value(self) -> Value {
        f64::from_bits(invert_if_negative(self.0) as u64).into()
    }

    fn compare(&self, other: &FloatKey) -> Ordering {
        self.0.cmp(&other.0)
    }
}

/// A string with its first bytes beside it, which settle most comparisons without a cache miss.
#[derive(Clone, Copy)]
struct StringKey {
    prefix: u64,
    string: Gc<ByteString>,
}

impl SortKey for StringKey {
    fn of(value: Value) -> Option<StringKey> {
        let string = value.as_string().filter(|string| string.len() <= LONGEST_STRING)?;
        let prefix = std::array::from_fn(|index| string.bytes().get(index).copied().unwrap_or(0));
        Some(StringKey { prefix: u64::from_be_bytes(prefix), string })
    }

    fn value(self) -> Value {
        self.string.into()
    }

    fn compare(&self, other: &StringKey) -> Ordering {
        self.prefix.cmp(&other.prefix).then_with(|| self.string.bytes().cmp(other.string.bytes()))
    }
}
