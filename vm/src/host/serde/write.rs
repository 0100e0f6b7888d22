//! Builds a script's value from a Rust one.

use serde::ser::{self, Error as _, Serialize};

use super::{Problem, deeper};
use crate::host::failure::Failure;
use crate::host::{Bytes, Context, IntoValue};
use crate::value::{Kind, Value};

type Written = Result<Value, Problem>;

pub struct Writer<'c> {
    pub context: &'c mut Context,
    pub depth: u32,
}

/// An array or a table that is being filled.
pub struct Container<'c> {
    writer: Writer<'c>,
    value: Value,
    /// The key that waits for its value.
    key: Value,
    /// The variant of an enum whose contents it is.
    variant: Option<&'static str>,
}

impl<'c> Writer<'c> {
    fn plain(self, value: impl IntoValue) -> Written {
        Ok(self.context.write(value)?)
    }

    fn array(self, variant: Option<&'static str>) -> Result<Container<'c>, Problem> {
        let array = self.context.vm.heap.new_array(0).map_err(Failure::from)?;
        self.open(array.into(), variant)
    }

    fn table(self, variant: Option<&'static str>) -> Result<Container<'c>, Problem> {
        let table = self.context.vm.new_table(0, 0).map_err(Failure::from)?;
        self.open(table.into(), variant)
    }

    fn open(self, value: Value, variant: Option<&'static str>) -> Result<Container<'c>, Problem> {
        let writer = Writer { depth: deeper(self.depth)?, ..self };
        Ok(Container { writer, value, key: Value::NIL, variant })
    }
}

impl Container<'_> {
    fn inner(&mut self, value: &(impl Serialize + ?Sized)) -> Written {
        value.serialize(Writer { context: self.writer.context, depth: self.writer.depth })
    }

    /// Appends to an array, or stores under the waiting key of a table.
    fn put(&mut self, value: Value) -> Result<(), Problem> {
        let vm = &mut self.writer.context.vm;
        let stored = match self.value.kind() {
            Kind::Array(array) => array.push(&mut vm.heap, value).map_err(Into::into),
            Kind::Table(table) if self.key.raw_equals(self.key) && !self.key.is_nil() => {
                vm.raw_set(table, self.key, value)
            }
            _ => return Err(Problem::custom("the key of a table cannot be nil or NaN")),
        };
        Ok(stored.map_err(Failure::from)?)
    }

    fn add(&mut self, value: &(impl Serialize + ?Sized)) -> Result<(), Problem> {
        self.inner(value).and_then(|value| self.put(value))
    }

    fn add_field(&mut self, name: &str, value: &(impl Serialize + ?Sized)) -> Result<(), Problem> {
        self.key = self.inner(name)?;
        self.add(value).map_err(|problem| problem.behind(|| format!(".{name}")))
    }

    fn finish(self) -> Written {
        let Some(variant) = self.variant else { return Ok(self.value) };
        let mut outer = self.writer.table(None)?;
        outer.key = outer.inner(variant)?;
        outer.put(self.value).map(|()| outer.value)
    }
}

macro_rules! plain {
    ($($method:ident $type:ty,)*) => {$(
        fn $method(self, value: $type) -> Written {
            self.plain(value)
        }
    )*};
}

impl<'c> ser::Serializer for Writer<'c> {
    type Ok = Value;
    type Error = Problem;
    type SerializeSeq = Container<'c>;
    type SerializeTuple = Container<'c>;
    type SerializeTupleStruct = Container<'c>;
    type SerializeTupleVariant = Container<'c>;
    type SerializeMap = Container<'c>;
    type SerializeStruct = Container<'c>;
    type SerializeStructVariant = Container<'c>;

    plain! {
        serialize_bool bool, serialize_char char, serialize_str &str,
        serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64, serialize_i128 i128,
        serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64, serialize_u128 u128,
        serialize_f32 f32, serialize_f64 f64,
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Written {
        self.plain(Bytes(bytes.into()))
    }

    fn serialize_none(self) -> Written {
        Ok(Value::NIL)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Written {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Written {
        Ok(Value::NIL)
    }

    fn serialize_unit_struct(self, _: &str) -> Written {
        Ok(Value::NIL)
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Written {
        self.plain(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Written {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &str,
        value: &T,
    ) -> Written {
        let mut table = self.table(None)?;
        let contents = table.inner(value)?;
        table.key = table.inner(variant)?;
        // A table cannot hold nil, so the variant's name stands alone.
        if contents.is_nil() { Ok(table.key) } else { table.put(contents).map(|()| table.value) }
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Container<'c>, Problem> {
        self.array(None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Container<'c>, Problem> {
        self.array(None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Container<'c>, Problem> {
        self.array(None)
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Container<'c>, Problem> {
        self.array(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Container<'c>, Problem> {
        self.table(None)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Container<'c>, Problem> {
        self.table(None)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Container<'c>, Problem> {
        self.table(Some(variant))
    }
}

macro_rules! containers {
    ($($trait:ident $method:ident($($name:ident)?) $adder:ident,)*) => {$(
        impl ser::$trait for Container<'_> {
            type Ok = Value;
            type Error = Problem;

            fn $method<T: Serialize + ?Sized>(
                &mut self,
                $($name: &'static str,)?
                value: &T,
            ) -> Result<(), Problem> {
                self.$adder($($name,)? value)
            }

            fn end(self) -> Written {
                self.finish()
            }
        }
    )*};
}

containers! {
    SerializeSeq serialize_element() add,
    SerializeTuple serialize_element() add,
    SerializeTupleStruct serialize_field() add,
    SerializeTupleVariant serialize_field() add,
    SerializeStruct serialize_field(name) add_field,
    SerializeStructVariant serialize_field(name) add_field,
}

impl ser::SerializeMap for Container<'_> {
    type Ok = Value;
    type Error = Problem;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Problem> {
        self.inner(key).map(|key| self.key = key)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Problem> {
        self.add(value)
    }

    fn end(self) -> Written {
        self.finish()
    }
}
