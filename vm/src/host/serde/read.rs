//! Builds a Rust value from a script's.

use serde::de::{self, DeserializeSeed, Error as _, Unexpected, Visitor};

use super::{Problem, deeper};
use crate::host::Context;
use crate::host::convert::step_to;
use crate::host::failure::Failure;
use crate::interpreter::Event;
use crate::value::{Kind, Tag, Value};

/// The least that a value counts for against the memory limit. Its type may hide a box.
const VALUE_BYTES: usize = 32;
/// The type name of what stands for null in `std.json`.
const JSON_NULL: &[u8] = b"json.null";

pub struct Reader<'c> {
    context: &'c mut Context,
    value: Value,
    depth: u32,
}

impl<'c> Reader<'c> {
    pub fn new(context: &'c mut Context, value: Value, depth: u32) -> Self {
        let name = value.as_table().and_then(|_| context.vm.metamethod(value, Event::Name));
        let is_null = name.and_then(Value::as_string).is_some_and(|name| name.bytes() == JSON_NULL);
        Reader { context, value: if is_null { Value::NIL } else { value }, depth }
    }

    /// The reader of a container, with the depth of what is inside it.
    fn entered(self) -> Result<Self, Problem> {
        Ok(Reader { depth: deeper(self.depth)?, ..self })
    }

    /// Reads what this container has under `key`.
    fn inside<R>(
        &mut self,
        key: Value,
        value: Value,
        read: impl FnOnce(Reader) -> Result<R, Problem>,
    ) -> Result<R, Problem> {
        read(Reader::new(self.context, value, self.depth))
            .map_err(|problem| problem.behind(|| step_to(key)))
    }

    fn entry_after(&mut self, key: Value) -> Result<Option<(Value, Value)>, Problem> {
        Ok(self.context.vm.next_entry(self.value, key).map_err(Failure::from)?)
    }

    fn length(&mut self) -> Result<Option<usize>, Problem> {
        Ok(self.context.sequence_length(self.value)?)
    }

    fn visit_items<'de, V: Visitor<'de>>(
        self,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Problem> {
        let mut items = Items { reader: self.entered()?, positions: 0..length };
        let value = visitor.visit_seq(&mut items)?;
        match items.positions.start {
            read if read == length => Ok(value),
            read => Err(Problem::invalid_length(length, &format!("{read} items").as_str())),
        }
    }

    fn visit_entries<'de, V: Visitor<'de>>(
        self,
        room: Room,
        visitor: V,
    ) -> Result<V::Value, Problem> {
        match self.value.tag() {
            Tag::Table => visitor.visit_map(Entries {
                reader: self.entered()?,
                entry: (Value::NIL, Value::NIL),
                room,
            }),
            _ => self.visit_scalar(visitor),
        }
    }

    /// Reads a value that is no container.
    fn visit_scalar<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Problem> {
        match self.value.kind() {
            Kind::Boolean(truth) => visitor.visit_bool(truth),
            Kind::Integer(integer) => visitor.visit_i64(integer),
            Kind::Float(float) => visitor.visit_f64(float),
            Kind::String(string) => {
                self.context.count_copy(string.len())?;
                match str::from_utf8(string.bytes()) {
                    Ok(text) => visitor.visit_str(text),
                    Err(_) => visitor.visit_bytes(string.bytes()),
                }
            }
            _ => Err(Problem::invalid_type(Unexpected::Other(self.value.type_name()), &visitor)),
        }
    }
}

macro_rules! forward {
    ($target:ident: $($method:ident($($unused:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(self, $(_: $unused,)* visitor: V) -> Result<V::Value, Problem> {
            self.$target(visitor)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Reader<'_> {
    type Error = Problem;

    fn deserialize_any<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Problem> {
        match (self.value.tag(), self.length()?) {
            (Tag::Nil, _) => visitor.visit_unit(),
            (Tag::Table, None | Some(0)) => self.visit_entries(Room::FirstEntry, visitor),
            (_, Some(length)) => self.visit_items(length, visitor),
            (_, None) => self.visit_scalar(visitor),
        }
    }

    fn deserialize_i64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Problem> {
        match self.value.as_number().and_then(|number| number.to_integer()) {
            Some(integer) => visitor.visit_i64(integer),
            None => self.visit_scalar(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Problem> {
        if self.value.is_nil() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Problem> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Problem> {
        match self.length()? {
            Some(length) => self.visit_items(length, visitor),
            None => self.visit_scalar(visitor),
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Problem> {
        self.visit_entries(Room::FirstEntry, visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Problem> {
        self.visit_entries(Room::Field, visitor)
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Problem> {
        match self.value.tag() {
            Tag::Float => visitor.visit_f32(self.context.read(self.value)?),
            _ => self.visit_scalar(visitor),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        mut self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Problem> {
        let entry = match self.value.tag() {
            Tag::ShortString | Tag::LongString => (self.value, Value::NIL),
            Tag::Table => match self.entry_after(Value::NIL)? {
                Some(entry) if self.entry_after(entry.0)?.is_none() => entry,
                _ => return Err(Problem::custom("a variant's table must have exactly one key")),
            },
            _ => return self.visit_scalar(visitor),
        };
        visitor.visit_enum(Entries { reader: self.entered()?, entry, room: Room::Field })
    }

    /// What is ignored may be of any type, and is not walked.
    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Problem> {
        visitor.visit_unit()
    }

    forward!(deserialize_i64:
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i128()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128());
    forward!(visit_scalar:
        deserialize_bool() deserialize_f64() deserialize_char()
        deserialize_str() deserialize_string() deserialize_identifier());
    forward!(deserialize_any:
        deserialize_unit() deserialize_unit_struct(&str) deserialize_bytes() deserialize_byte_buf());
    forward!(deserialize_seq: deserialize_tuple(usize) deserialize_tuple_struct(&str, usize));
}

struct Items<'c> {
    reader: Reader<'c>,
    positions: std::ops::Range<usize>,
}

impl<'de> de::SeqAccess<'de> for Items<'_> {
    type Error = Problem;

    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Problem> {
        let Some(position) = self.positions.next() else { return Ok(None) };
        self.reader.context.count_item(position == 0, size_of::<T::Value>().max(VALUE_BYTES))?;
        let item = self.reader.context.item(self.reader.value, position);
        self.reader.inside((position + 1).into(), item, |reader| seed.deserialize(reader)).map(Some)
    }
}

/// A table at one of its entries, or a variant with its contents.
struct Entries<'c> {
    reader: Reader<'c>,
    entry: (Value, Value),
    room: Room,
}

/// Where in the Rust value an entry goes, which decides the memory that it counts for.
#[derive(Clone, Copy, PartialEq)]
enum Room {
    Field,
    FirstEntry,
    LaterEntry,
}

impl Entries<'_> {
    fn key<'de, K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<K::Value, Problem> {
        if self.room != Room::Field {
            self.count::<K::Value>()?;
        }
        seed.deserialize(Reader::new(self.reader.context, self.entry.0, self.reader.depth))
    }

    fn value<R>(&mut self, read: impl FnOnce(Reader) -> Result<R, Problem>) -> Result<R, Problem> {
        self.count::<R>()?;
        if self.room == Room::FirstEntry {
            self.room = Room::LaterEntry;
        }
        self.reader.inside(self.entry.0, self.entry.1, read)
    }

    fn count<T>(&mut self) -> Result<(), Problem> {
        let bytes = size_of::<T>().max(VALUE_BYTES);
        Ok(self.reader.context.count_entry(self.room == Room::FirstEntry, bytes)?)
    }
}

impl<'de> de::MapAccess<'de> for Entries<'_> {
    type Error = Problem;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Problem> {
        let Some(entry) = self.reader.entry_after(self.entry.0)? else { return Ok(None) };
        self.entry = entry;
        self.key(seed).map(Some)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Problem> {
        self.value(|reader| seed.deserialize(reader))
    }
}

impl<'de> de::EnumAccess<'de> for Entries<'_> {
    type Error = Problem;
    type Variant = Self;

    fn variant_seed<V: DeserializeSeed<'de>>(
        mut self,
        seed: V,
    ) -> Result<(V::Value, Self), Problem> {
        Ok((self.key(seed)?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Entries<'_> {
    type Error = Problem;

    fn unit_variant(mut self) -> Result<(), Problem> {
        self.value(|reader| de::Deserialize::deserialize(reader))
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(
        mut self,
        seed: T,
    ) -> Result<T::Value, Problem> {
        de::MapAccess::next_value_seed(&mut self, seed)
    }

    fn tuple_variant<V: Visitor<'de>>(mut self, _: usize, visitor: V) -> Result<V::Value, Problem> {
        self.value(|reader| de::Deserializer::deserialize_seq(reader, visitor))
    }

    fn struct_variant<V: Visitor<'de>>(
        mut self,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Problem> {
        self.value(|reader| reader.visit_entries(Room::Field, visitor))
    }
}
