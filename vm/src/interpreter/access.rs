//! Reading, writing and walking containers, with their metamethods.

use super::{Event, Outcome};
use crate::error::{Result, a_value_of};
use crate::heap::{Array, Gc};
use crate::table::{Key, KeyOrigin, Table};
use crate::value::{Kind, Value};
use crate::vm::Vm;

/// How many `__index` or `__newindex` tables one access may pass through.
const MAX_CHAIN: usize = 2000;

impl Vm {
    /// `container[key]`.
    pub fn resolve_index(&mut self, mut container: Value, key: Value) -> Result<Outcome> {
        self.charge_string(key)?;
        for link in 0..MAX_CHAIN {
            let fallback = match container.kind() {
                Kind::Table(table) => match table.get(&self.heap, key).non_nil() {
                    Some(value) => return Ok(Outcome::Done(value)),
                    None => table.index_fallback().non_nil(),
                },
                Kind::Array(array) => match key.as_number() {
                    Some(number) => {
                        return Ok(Outcome::Done(array.at(number.to_integer().unwrap_or(0))));
                    }
                    None => self.metamethod(container, Event::Index),
                },
                _ => match self.metamethod(container, Event::Index) {
                    None => {
                        return Err(self.type_fault(container, "index", (link == 0).then_some(0)));
                    }
                    found => found,
                },
            };
            match fallback {
                None => return Ok(Outcome::Done(Value::NIL)),
                Some(function) if function.is_function() => {
                    return Ok(Outcome::call(function, container, key));
                }
                Some(next) => container = next,
            }
            self.charge(1)?;
        }
        Err(self.fault("'__index' chain too long; possible loop"))
    }

    /// `container[key] = value`.
    pub fn resolve_store(
        &mut self,
        mut container: Value,
        key: Value,
        value: Value,
        origin: KeyOrigin,
    ) -> Result<Outcome> {
        self.charge_string(key)?;
        for link in 0..MAX_CHAIN {
            let fallback = match container.kind() {
                Kind::Table(table) => {
                    let is_plain = table.takes_new_keys() || !table.get(&self.heap, key).is_nil();
                    match (!is_plain).then(|| self.metamethod(container, Event::NewIndex)).flatten()
                    {
                        Some(fallback) => fallback,
                        None => {
                            return self
                                .store_raw(table, key, value, origin)
                                .map(|()| Outcome::Done(value));
                        }
                    }
                }
                Kind::Array(array) => {
                    return self.store_element(array, key, value).map(|()| Outcome::Done(value));
                }
                _ => match self.metamethod(container, Event::NewIndex) {
                    Some(fallback) => fallback,
                    None => {
                        return Err(self.type_fault(container, "index", (link == 0).then_some(0)));
                    }
                },
            };
            if fallback.is_function() {
                return Ok(Outcome::Call {
                    function: fallback,
                    first: container,
                    second: key,
                    third: Some(value),
                });
            }
            container = fallback;
            self.charge(1)?;
        }
        Err(self.fault("'__newindex' chain too long; possible loop"))
    }

    #[inline]
    pub fn store_raw(
        &mut self,
        table: Gc<Table>,
        key: Value,
        value: Value,
        origin: KeyOrigin,
    ) -> Result<()> {
        let key = Key::new(key).map_err(|error| self.fault(error))?;
        Ok(table.set(&mut self.heap, key, value, origin)?)
    }

    /// `array[index] = value`, which may append.
    pub fn store_element(&mut self, array: Gc<Array>, index: Value, value: Value) -> Result<()> {
        let Some(index) = index.as_number().and_then(|number| number.to_integer()) else {
            let found = match index.kind() {
                Kind::Float(_) => "a fraction".into(),
                Kind::String(string) if string.is_short() => {
                    format!("the string '{}'", string.to_text())
                }
                _ => a_value_of(index.type_name()).to_string(),
            };
            return Err(self.fault(format_args!("array index must be an integer, not {found}")));
        };
        if array.set(&mut self.heap, (index as usize).wrapping_sub(1), value)? {
            return Ok(());
        }
        let length = array.len();
        Err(self
            .fault(format_args!("array index {index} is out of range (the length is {length})")))
    }

    /// The key after `key` in a table or an array, with its value. Other values have none.
    pub fn next_entry(&mut self, container: Value, key: Value) -> Result<Option<(Value, Value)>> {
        self.charge_string(key)?;
        let entry = match container.kind() {
            Kind::Table(table) => table.position_after(&self.heap, key).map(|start| {
                let (entry, gap) = table.entry_and_gap(&self.heap.shapes, start);
                (entry.map(|(key, value, _)| (key, value)), gap)
            }),
            Kind::Array(array) => {
                let index = if key.is_nil() {
                    Some(0)
                } else {
                    key.as_number().and_then(|key| key.to_integer())
                };
                let position = index.and_then(|index| usize::try_from(index).ok());
                position.map(|position| {
                    (array.get(position).map(|value| ((position + 1).into(), value)), 0)
                })
            }
            _ => Some((None, 0)),
        };
        let (entry, passed) = entry.ok_or_else(|| self.fault("invalid key to 'next'"))?;
        self.charge(passed / Table::POSITIONS_PER_STEP)?;
        Ok(entry)
    }
}
