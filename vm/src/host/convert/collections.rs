//! Converts sequences and maps. Metamethods take no part.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};

use super::{FromValue, IntoValue, Private, Raw, refusal};
use crate::host::failure::Outcome;
use crate::host::{Context, Result, Value};
use crate::value::{self, Kind, Tag};

impl Context {
    fn write_items(&mut self, items: impl ExactSizeIterator<Item: IntoValue>) -> Outcome<Raw> {
        let array = self.vm.heap.new_array(items.len())?;
        self.pinning(array, |context| {
            for item in items {
                let item = context.write(item)?;
                array.push(&mut context.vm.heap, item)?;
            }
            Ok(Raw(array.into()))
        })
    }

    fn write_entries<K: IntoValue, V: IntoValue>(
        &mut self,
        entries: impl IntoIterator<Item = (K, V)>,
    ) -> Outcome<Raw> {
        let table = self.vm.new_table(0, 0)?;
        self.pinning(table, |context| {
            for (key, value) in entries {
                let (key, value) = context.write_pair(key, value)?;
                context.vm.raw_set(table, key, value)?;
            }
            Ok(Raw(table.into()))
        })
    }

    /// Converts two values. Nothing keeps the results alive. The collector may run.
    #[inline]
    pub(in crate::host) fn write_pair(
        &mut self,
        first: impl IntoValue,
        second: impl IntoValue,
    ) -> Outcome<(value::Value, value::Value)> {
        let first = self.write(first)?;
        Ok((first, self.pinning(first, |context| context.write(second))?))
    }

    /// The length of an array, or of a table whose only keys are in `1..n`.
    pub(in crate::host) fn sequence_length(
        &mut self,
        value: value::Value,
    ) -> Outcome<Option<usize>> {
        let length = match value.kind() {
            Kind::Array(array) => return Ok(Some(array.len())),
            Kind::Table(table) => table.length(&self.vm.heap) as usize,
            _ => return Ok(None),
        };
        let mut last = value::Value::NIL;
        while let Some((key, _)) = self.vm.next_entry(value, last)? {
            self.vm.charge(1)?;
            if key.as_integer().is_none_or(|index| !(1..=length as i64).contains(&index)) {
                return Ok(None);
            }
            last = key;
        }
        Ok(Some(length))
    }

    /// Counts an entry of a map that is copied out. The first comes with room for several: a B-tree
    /// starts with eleven. Like any collection, a map counts for at least half of what it takes.
    pub(in crate::host) fn count_entry(&mut self, is_first: bool, bytes: usize) -> Outcome<()> {
        self.count_copy(if is_first { 6 * bytes } else { bytes })
    }

    /// The same for an item of a sequence. A `Vec` starts with room for four.
    pub(in crate::host) fn count_item(&mut self, is_first: bool, bytes: usize) -> Outcome<()> {
        self.count_copy(if is_first { 2 * bytes } else { bytes })
    }

    /// An item of such a sequence. Positions count from 0.
    pub(in crate::host) fn item(&self, sequence: value::Value, position: usize) -> value::Value {
        match sequence.kind() {
            Kind::Array(array) => array.get(position).into(),
            Kind::Table(table) => self.vm.raw_get(table, position + 1),
            _ => value::Value::NIL,
        }
    }

    /// Converts the keys and values of a table, in the order of `next`.
    pub(in crate::host) fn read_entries<K: FromValue, V: FromValue, C>(
        &mut self,
        table: value::Value,
    ) -> Outcome<C>
    where
        C: Default + Extend<(K, V)>,
    {
        if table.tag() != Tag::Table {
            return Err(self.mismatch("table", table));
        }
        self.pinning(table, |context| {
            let (mut entries, mut last) = (C::default(), value::Value::NIL);
            while let Some((key, value)) = context.vm.next_entry(table, last)? {
                context.count_entry(last.is_nil(), size_of::<(K, V)>())?;
                let entry = context.pinning(key, |context| -> Outcome<_> {
                    let value = context.read_under(key, value)?;
                    Ok((context.read_key(key)?, value))
                })?;
                entries.extend([entry]);
                last = key;
            }
            Ok(entries)
        })
    }
}

impl<T: IntoValue> IntoValue for Vec<T> {
    through_raw!(into);

    fn into_vm_value(self, context: &mut Context, _: Private) -> Outcome<Raw> {
        context.write_items(self.into_iter())
    }
}

impl<T: IntoValue, const N: usize> IntoValue for [T; N] {
    through_raw!(into);

    fn into_vm_value(self, context: &mut Context, _: Private) -> Outcome<Raw> {
        context.write_items(self.into_iter())
    }
}

impl<T: IntoValue + Clone> IntoValue for &[T] {
    through_raw!(into);

    fn into_vm_value(self, context: &mut Context, _: Private) -> Outcome<Raw> {
        context.write_items(self.iter().cloned())
    }
}

impl<T: IntoValue + Clone> IntoValue for &Vec<T> {
    through_raw!(into);

    fn into_vm_value(self, context: &mut Context, _: Private) -> Outcome<Raw> {
        context.write_items(self.iter().cloned())
    }
}

impl<T: FromValue> FromValue for Vec<T> {
    through_raw!(from);

    fn from_vm_value(Raw(sequence): Raw, context: &mut Context) -> Outcome<Self> {
        let length = context.sequence_length(sequence)?.ok_or_else(|| match sequence.tag() {
            Tag::Table => refusal("array expected, got a table with keys other than 1..n"),
            _ => context.mismatch("array", sequence),
        })?;
        // A table with holes can claim any length, so no room is taken in advance.
        let positions = 0..length;
        context.pinning(sequence, |context| {
            let read = |position: usize| {
                context.count_item(position == 0, size_of::<T>())?;
                context.read_under((position + 1).into(), context.item(sequence, position))
            };
            positions.map(read).collect()
        })
    }
}

impl<K: IntoValue, V: IntoValue, S> IntoValue for HashMap<K, V, S> {
    through_raw!(into);

    fn into_vm_value(self, context: &mut Context, _: Private) -> Outcome<Raw> {
        context.write_entries(self)
    }
}

impl<K: IntoValue, V: IntoValue> IntoValue for BTreeMap<K, V> {
    through_raw!(into);

    fn into_vm_value(self, context: &mut Context, _: Private) -> Outcome<Raw> {
        context.write_entries(self)
    }
}

impl<K: FromValue + Eq + Hash, V: FromValue, S: BuildHasher + Default> FromValue
    for HashMap<K, V, S>
{
    through_raw!(from);

    fn from_vm_value(raw: Raw, context: &mut Context) -> Outcome<Self> {
        context.read_entries::<K, V, _>(raw.0)
    }
}

impl<K: FromValue + Ord, V: FromValue> FromValue for BTreeMap<K, V> {
    through_raw!(from);

    fn from_vm_value(raw: Raw, context: &mut Context) -> Outcome<Self> {
        context.read_entries::<K, V, _>(raw.0)
    }
}
