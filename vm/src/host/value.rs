//! A script's value, as the host holds it.

use super::failure::Outcome;
use super::{AnyUserData, Array, Context, Coroutine, Error, ErrorKind, Function, Handle, Table};
use crate::value::{self, Kind};

/// Any value of a script. Strings are copied, and everything larger is a handle.
///
/// A handle keeps its object alive, and is cheap to clone. It works only with the engine that made
/// it: any other gives an error of the kind [`ErrorKind::WrongEngine`].
///
/// ```
/// # use lang::{Engine, Value};
/// let mut engine = Engine::new();
/// assert_eq!(engine.eval::<Value>("return 7 // 2")?, Value::from(3));
/// assert!(matches!(engine.eval("return [1, 2]")?, Value::Array(_)));
/// # Ok::<(), lang::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `nil`.
    #[default]
    Nil,
    /// `true` or `false`.
    Boolean(bool),
    /// A number without a fraction.
    Integer(i64),
    /// Any other number.
    Float(f64),
    /// A string that is UTF-8.
    String(String),
    /// A string that is not.
    Bytes(Vec<u8>),
    /// A table.
    Table(Table),
    /// An array.
    Array(Array),
    /// A function, written in a script or in Rust.
    Function(Function),
    /// A Rust value.
    UserData(AnyUserData),
    /// A coroutine.
    Coroutine(Coroutine),
}

impl Value {
    /// What `type` returns for the value in a script.
    ///
    /// ```
    /// assert_eq!(lang::Value::Float(0.5).type_name(), "number");
    /// ```
    pub fn type_name(&self) -> &'static str {
        match self {
            Value::Nil => "nil",
            Value::Boolean(_) => "boolean",
            Value::Integer(_) | Value::Float(_) => "number",
            Value::String(_) | Value::Bytes(_) => "string",
            Value::Table(_) => "table",
            Value::Array(_) => "array",
            Value::Function(_) => "function",
            Value::UserData(_) => "userdata",
            Value::Coroutine(_) => "thread",
        }
    }
}

macro_rules! values_from {
    ($($($type:ty),* => $variant:ident;)*) => {$($(
        impl From<$type> for Value {
            fn from(value: $type) -> Value {
                Value::$variant(value.into())
            }
        }
    )*)*};
}

values_from! {
    bool => Boolean;
    i8, i16, i32, i64, u8, u16, u32 => Integer;
    f32, f64 => Float;
    &str, String => String;
    Table => Table;
    Array => Array;
    Function => Function;
    AnyUserData => UserData;
    Coroutine => Coroutine;
}

impl Context {
    /// Makes a value safe to give to the host.
    pub(super) fn export(&mut self, value: value::Value) -> Value {
        let mut hold = || self.vm.anchors.held.hold(value);
        match value.kind() {
            Kind::Nil => Value::Nil,
            Kind::Boolean(truth) => Value::Boolean(truth),
            Kind::Integer(integer) => Value::Integer(integer),
            Kind::Float(float) => Value::Float(float),
            Kind::String(string) => String::from_utf8(string.bytes().to_vec())
                .map_or_else(|error| Value::Bytes(error.into_bytes()), Value::String),
            Kind::Table(_) => Value::Table(Table(hold())),
            Kind::Array(_) => Value::Array(Array(hold())),
            Kind::Closure(_) | Kind::Native(_) => Value::Function(Function(hold())),
            Kind::Userdata(_) | Kind::Pointer => Value::UserData(AnyUserData(hold())),
            Kind::Thread => Value::Coroutine(Coroutine(hold())),
        }
    }

    /// The opposite of [`Context::export`]. Nothing keeps the result alive.
    pub(super) fn import(&mut self, value: &Value) -> Outcome<value::Value> {
        Ok(match value {
            Value::Nil => value::Value::NIL,
            Value::Boolean(truth) => (*truth).into(),
            Value::Integer(integer) => (*integer).into(),
            Value::Float(float) => (*float).into(),
            Value::String(text) => self.vm.new_string(text)?,
            Value::Bytes(bytes) => self.vm.new_string(bytes)?,
            Value::Table(Table(handle))
            | Value::Array(Array(handle))
            | Value::Function(Function(handle))
            | Value::UserData(AnyUserData(handle))
            | Value::Coroutine(Coroutine(handle)) => self.resolve(handle)?,
        })
    }

    pub(super) fn hold(&mut self, value: impl Into<value::Value>) -> Handle {
        self.vm.anchors.held.hold(value.into())
    }

    /// The object behind a handle. It stays alive for as long as the handle is borrowed.
    #[inline]
    pub(super) fn resolve(&self, handle: &Handle) -> Result<value::Value, Error> {
        self.vm.anchors.held.get(handle).ok_or_else(|| {
            Error::of_kind(ErrorKind::WrongEngine, "this value belongs to another engine")
        })
    }

    /// Keeps `value` alive while `work` runs the host's code.
    #[inline(always)]
    pub(super) fn pinning<R>(
        &mut self,
        value: impl Into<value::Value>,
        work: impl FnOnce(&mut Context) -> R,
    ) -> R {
        self.vm.anchors.held.pins.push(value.into());
        let outcome = work(self);
        self.vm.anchors.held.pins.pop();
        outcome
    }
}
