//! The 16-byte value that every slot, field and element holds.
//!
//! A value is a [`Tag`] and 64 bits. The bits of nil and of the booleans mean nothing, so a
//! handler can make one with a single store. For an object they are its address, and
//! [`Value::from_parts`] is the only way to pair a tag with bits that do not fit it.

use std::cell::Cell;

use lang_bytecode::TypeCode;
use lang_bytecode::number::{self, Number};

use crate::heap::{Array, ByteString, Closure, Gc, Header, Native, Thread, Userdata};
use crate::table::Table;

/// The type of a value. The order matters: false things come first and objects last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub enum Tag {
    Nil,
    False,
    True,
    Integer,
    Float,
    /// An address that is only compared, which Lua calls a light userdata.
    Pointer,
    /// Interned, so equal strings have equal bits.
    ShortString,
    LongString,
    Table,
    Array,
    Closure,
    Native,
    Userdata,
    Thread,
}

/// Any value of the language.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Value {
    bits: u64,
    tag: Tag,
}

/// A value taken apart, for `match`.
#[derive(Clone, Copy)]
pub enum Kind {
    Nil,
    Boolean(bool),
    Integer(i64),
    Float(f64),
    Pointer,
    String(Gc<ByteString>),
    Table(Gc<Table>),
    Array(Gc<Array>),
    Closure(Gc<Closure>),
    Native(Gc<Native>),
    Userdata(Gc<Userdata>),
    Thread,
}

impl Value {
    pub const NIL: Value = Value { bits: 0, tag: Tag::Nil };

    /// # Safety
    /// If `tag` is that of an object, `bits` must be the address of a live object of that type.
    #[inline(always)]
    pub const unsafe fn from_parts(tag: Tag, bits: u64) -> Value {
        Value { bits, tag }
    }

    /// A nil that carries a number which no script can see.
    #[inline(always)]
    pub const fn nil_with(bits: u64) -> Value {
        Value { bits, tag: Tag::Nil }
    }

    pub const fn pointer(address: usize) -> Value {
        Value { bits: address as u64, tag: Tag::Pointer }
    }

    #[inline(always)]
    pub const fn tag(self) -> Tag {
        self.tag
    }

    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.bits
    }

    #[inline(always)]
    pub fn kind(self) -> Kind {
        // SAFETY: the tag names the type of the object that the bits point to.
        unsafe {
            match self.tag {
                Tag::Nil => Kind::Nil,
                Tag::False => Kind::Boolean(false),
                Tag::True => Kind::Boolean(true),
                Tag::Integer => Kind::Integer(self.bits as i64),
                Tag::Float => Kind::Float(f64::from_bits(self.bits)),
                Tag::Pointer => Kind::Pointer,
                Tag::ShortString | Tag::LongString => Kind::String(Gc::from_bits(self.bits)),
                Tag::Table => Kind::Table(Gc::from_bits(self.bits)),
                Tag::Array => Kind::Array(Gc::from_bits(self.bits)),
                Tag::Closure => Kind::Closure(Gc::from_bits(self.bits)),
                Tag::Native => Kind::Native(Gc::from_bits(self.bits)),
                Tag::Userdata => Kind::Userdata(Gc::from_bits(self.bits)),
                Tag::Thread => Kind::Thread,
            }
        }
    }

    #[inline(always)]
    pub fn is_nil(self) -> bool {
        self.tag == Tag::Nil
    }

    /// Whether a condition takes the value as true, as it does all but nil and false.
    #[inline(always)]
    pub fn is_truthy(self) -> bool {
        self.tag as u8 > Tag::False as u8
    }

    #[inline(always)]
    pub fn is_function(self) -> bool {
        matches!(self.tag, Tag::Closure | Tag::Native)
    }

    /// The value, unless it is nil.
    #[inline(always)]
    pub fn non_nil(self) -> Option<Value> {
        if self.is_nil() { None } else { Some(self) }
    }

    #[inline(always)]
    pub fn as_integer(self) -> Option<i64> {
        (self.tag == Tag::Integer).then_some(self.bits as i64)
    }

    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        (self.tag == Tag::Float).then_some(f64::from_bits(self.bits))
    }

    #[inline(always)]
    pub fn as_number(self) -> Option<Number> {
        match self.tag {
            Tag::Integer => Some(Number::Integer(self.bits as i64)),
            Tag::Float => Some(Number::Float(f64::from_bits(self.bits))),
            _ => None,
        }
    }

    /// The number that the value is, or that a string spells.
    #[inline]
    pub fn to_number(self) -> Option<Number> {
        self.as_number().or_else(|| number::parse(self.as_string()?.bytes()))
    }

    /// As [`Value::to_number`], if an integer holds that number exactly.
    #[inline]
    pub fn to_integer(self) -> Option<i64> {
        self.as_integer().or_else(|| self.to_number()?.to_integer())
    }

    /// Equality without metamethods.
    #[inline]
    pub fn raw_equals(self, other: Value) -> bool {
        self.quick_equals(other).unwrap_or_else(|| match (self.kind(), other.kind()) {
            (Kind::String(left), Kind::String(right)) => left.bytes() == right.bytes(),
            (Kind::Integer(integer), Kind::Float(float))
            | (Kind::Float(float), Kind::Integer(integer)) => {
                number::float_to_integer(float) == Some(integer)
            }
            _ => false,
        })
    }

    /// Equality without metamethods, unless it takes a conversion or a look at the bytes.
    #[inline(always)]
    pub fn quick_equals(self, other: Value) -> Option<bool> {
        if self.tag != other.tag {
            let both_numbers = self.as_number().is_some() && other.as_number().is_some();
            return if both_numbers { None } else { Some(false) };
        }
        match self.tag {
            Tag::Nil | Tag::False | Tag::True => Some(true),
            Tag::Float => Some(f64::from_bits(self.bits) == f64::from_bits(other.bits)),
            Tag::LongString if self.bits != other.bits => None,
            _ => Some(self.bits == other.bits),
        }
    }

    /// What `%p` shows: the address of an object or a pointer.
    pub fn address(self) -> Option<usize> {
        (self.tag >= Tag::Pointer).then_some(self.bits as usize)
    }

    pub fn type_code(self) -> TypeCode {
        match self.tag {
            Tag::Nil => TypeCode::Nil,
            Tag::False | Tag::True => TypeCode::Boolean,
            Tag::Integer => TypeCode::Integer,
            Tag::Float => TypeCode::Float,
            Tag::ShortString | Tag::LongString => TypeCode::String,
            Tag::Table => TypeCode::Table,
            Tag::Array => TypeCode::Array,
            Tag::Closure | Tag::Native => TypeCode::Function,
            Tag::Pointer | Tag::Userdata => TypeCode::Userdata,
            Tag::Thread => TypeCode::Coroutine,
        }
    }

    /// What `type` returns.
    pub fn type_name(self) -> &'static str {
        Tag::TYPE_NAMES[self.tag as usize]
    }
}

impl Tag {
    pub const COUNT: usize = Tag::Thread as usize + 1;

    /// What `type` returns for each tag.
    #[rustfmt::skip]
    pub const TYPE_NAMES: [&str; Tag::COUNT] = [
        "nil", "boolean", "boolean", "number", "number", "userdata", "string", "string",
        "table", "array", "function", "function", "userdata", "thread",
    ];
}

macro_rules! object_accessors {
    ($($name:ident: $type:ty = $tags:pat,)*) => {
        impl Value {$(
            #[inline(always)]
            pub fn $name(self) -> Option<Gc<$type>> {
                // SAFETY: the tag names the type of the object that the bits point to.
                if let $tags = self.tag { Some(unsafe { Gc::from_bits(self.bits) }) } else { None }
            }
        )*}
    };
}

object_accessors! {
    as_string: ByteString = Tag::ShortString | Tag::LongString,
    as_short_string: ByteString = Tag::ShortString,
    as_table: Table = Tag::Table,
    as_array: Array = Tag::Array,
    as_closure: Closure = Tag::Closure,
    as_native: Native = Tag::Native,
    as_userdata: Userdata = Tag::Userdata,
    as_thread: Thread = Tag::Thread,
    as_object: Header = Tag::ShortString | Tag::LongString | Tag::Table | Tag::Array
        | Tag::Closure | Tag::Native | Tag::Userdata | Tag::Thread,
}

macro_rules! conversions {
    ($($name:ident: $type:ty => $tag:expr, $bits:expr;)*) => {$(
        impl From<$type> for Value {
            #[inline(always)]
            fn from($name: $type) -> Value {
                Value { tag: $tag, bits: $bits }
            }
        }
    )*};
}

conversions! {
    truth: bool => if truth { Tag::True } else { Tag::False }, 0;
    integer: i64 => Tag::Integer, integer as u64;
    count: usize => Tag::Integer, count as u64;
    float: f64 => Tag::Float, float.to_bits();
    string: Gc<ByteString> =>
        if string.is_short() { Tag::ShortString } else { Tag::LongString }, string.to_bits();
    table: Gc<Table> => Tag::Table, table.to_bits();
    array: Gc<Array> => Tag::Array, array.to_bits();
    closure: Gc<Closure> => Tag::Closure, closure.to_bits();
    native: Gc<Native> => Tag::Native, native.to_bits();
    userdata: Gc<Userdata> => Tag::Userdata, userdata.to_bits();
    thread: Gc<Thread> => Tag::Thread, thread.to_bits();
}

impl From<Number> for Value {
    #[inline(always)]
    fn from(number: Number) -> Value {
        match number {
            Number::Integer(integer) => integer.into(),
            Number::Float(float) => float.into(),
        }
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    #[inline(always)]
    fn from(option: Option<T>) -> Value {
        option.map_or(Value::NIL, T::into)
    }
}

/// A place that holds a value.
///
/// It is read and written field by field. That lets the processor forward a fresh store to the
/// next load, and leaves the seven spare bytes alone, which a dictionary entry puts to use.
#[derive(Clone)]
#[repr(C)]
pub struct ValueCell {
    bits: Cell<u64>,
    tag: Cell<Tag>,
}

impl ValueCell {
    #[inline(always)]
    pub const fn new(value: Value) -> Self {
        ValueCell { bits: Cell::new(value.bits), tag: Cell::new(value.tag) }
    }

    #[inline(always)]
    pub fn get(&self) -> Value {
        Value { bits: self.bits.get(), tag: self.tag.get() }
    }

    #[inline(always)]
    pub fn tag(&self) -> Tag {
        self.tag.get()
    }

    #[inline(always)]
    pub fn is_nil(&self) -> bool {
        self.tag.get() == Tag::Nil
    }

    /// The bits as an integer, whatever the tag.
    #[inline(always)]
    pub fn integer_bits(&self) -> i64 {
        self.bits.get() as i64
    }

    /// The bits as a float, whatever the tag. They go straight to a floating-point register.
    #[inline(always)]
    pub fn float_bits(&self) -> f64 {
        // SAFETY: any 64 bits are a float. Being volatile keeps this apart from an integer read.
        unsafe { self.bits.as_ptr().cast::<f64>().read_volatile() }
    }

    #[inline(always)]
    pub fn set_float(&self, float: f64) {
        // SAFETY: the cell may be written through a shared reference, and a float is 64 bits.
        unsafe { self.bits.as_ptr().cast::<f64>().write(float) };
        self.tag.set(Tag::Float);
    }

    /// Stores a boolean, whose bits mean nothing.
    #[inline(always)]
    pub fn set_boolean(&self, truth: bool) {
        self.tag.set(if truth { Tag::True } else { Tag::False });
    }

    /// Stores a value. If the cell is part of an object, a write barrier must follow.
    #[inline(always)]
    pub fn set(&self, value: Value) {
        self.bits.set(value.bits);
        self.tag.set(value.tag);
    }

    #[inline(always)]
    pub fn clear(&self) {
        self.tag.set(Tag::Nil);
    }
}

/// Keeps the optimiser from unrolling the loop or flattening the branch that this is in.
///
/// Unrolling a loop over a few values costs more than it saves, and flattening a test of a tag
/// loses what the test has proved.
#[inline(always)]
pub fn keep_as_written() {
    #[cfg(threaded)]
    // SAFETY: the assembly is empty.
    unsafe {
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}
