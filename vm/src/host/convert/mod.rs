//! Turns Rust values into those of scripts, and back.
//!
//! Each trait has a public method, which works on a [`Value`], and a hidden one, which works on the
//! VM's own value and so needs no handle. The hidden one's types have no public name, so other
//! crates can neither call nor override it. It still takes part in method lookup wherever its
//! trait is imported, so its name is one that no other type would use.

/// Writes a conversion's public method in terms of its hidden one.
macro_rules! through_raw {
    (into) => {
        fn into_value(self, context: &mut Context) -> Result<Value> {
            context.protect(|context| {
                let raw = self.into_vm_value(context, Private)?;
                Ok(context.export(raw.0))
            })
        }
    };
    (from) => {
        fn from_value(value: Value, context: &mut Context) -> Result<Self> {
            context.protect(|context| {
                let raw = context.import(&value)?;
                context.read(raw)
            })
        }
    };
}
pub(super) use through_raw;

mod collections;
mod lists;
mod path;
mod scalars;

pub use lists::{FromValues, IntoValues, Slots, Variadic};
#[cfg(feature = "serde")]
pub(super) use path::step_to;
pub use scalars::Bytes;

use super::failure::{Failure, Outcome};
use super::{AnyUserData, Array, Context, Coroutine, Error, Function, Result, Table, Value};
use crate::value::{self, Tag};

/// A value that nothing keeps alive. Whoever gets one stores or pins it before anything else runs.
pub struct Raw(pub(super) value::Value);

/// Proof that the caller is this crate.
pub struct Private;

/// A Rust value that scripts can be given.
///
/// | Rust | script |
/// | --- | --- |
/// | `bool`, integers, floats | boolean, number |
/// | `&str`, `String`, `char`, [`Bytes`] | string |
/// | `Option<T>` | `T`, or nil |
/// | `Vec<T>`, `[T; N]`, `&[T]`, `&Vec<T>` | array |
/// | `HashMap<K, V>`, `BTreeMap<K, V>` | table |
/// | a type that implements [`UserData`](super::UserData) | userdata |
/// | [`Value`], handles, and references to them | themselves |
///
/// ```
/// # use lang::{Context, Engine, IntoValue, Result, Value};
/// struct Cents(i64);
///
/// impl IntoValue for Cents {
///     fn into_value(self, _: &mut Context) -> Result<Value> {
///         Ok(Value::Float(self.0 as f64 / 100.0))
///     }
/// }
///
/// let mut engine = Engine::new();
/// engine.set_global("price", Cents(250))?;
/// assert_eq!(engine.eval::<f64>("return price")?, 2.5);
/// # Ok::<(), lang::Error>(())
/// ```
pub trait IntoValue: Sized {
    /// Makes the script's value.
    fn into_value(self, context: &mut Context) -> Result<Value>;

    #[doc(hidden)]
    fn into_vm_value(self, context: &mut Context, _: Private) -> Outcome<Raw> {
        let value = self.into_value(context)?;
        context.import(&value).map(Raw)
    }
}

/// A Rust value that can be made from a script's.
///
/// The types are the owned ones of [`IntoValue`]. A `Vec` also takes a table whose only keys are
/// `1..n`, a `bool` takes nil as false, and a userdata is cloned. An integer must fit its type
/// exactly, a float must be within its type's range, and numbers and strings do not stand for each
/// other. An error names the keys that lead to the value, as in `ports[2]: number expected, got nil`.
///
/// ```
/// # use lang::{Context, Engine, FromValue, Result, Table, Value};
/// struct Size(u32, u32);
///
/// impl FromValue for Size {
///     fn from_value(value: Value, context: &mut Context) -> Result<Size> {
///         let table = Table::from_value(value, context)?;
///         Ok(Size(table.get(context, "width")?, table.get(context, "height")?))
///     }
/// }
///
/// let Size(width, height) = Engine::new().eval("return { width = 4, height = 3 }")?;
/// assert_eq!(width * height, 12);
/// # Ok::<(), lang::Error>(())
/// ```
pub trait FromValue: Sized {
    /// Makes the Rust value, or says why the script's does not fit.
    fn from_value(value: Value, context: &mut Context) -> Result<Self>;

    #[doc(hidden)]
    fn from_vm_value(raw: Raw, context: &mut Context) -> Outcome<Self> {
        let value = context.read(raw.0)?;
        context.vm.host.conversions += 1;
        let outcome = Self::from_value(value, context);
        context.vm.host.conversions -= 1;
        Ok(outcome?)
    }
}

impl Context {
    /// Converts a Rust value. Nothing keeps the result alive. The collector may run.
    #[inline(always)]
    pub(super) fn write(&mut self, value: impl IntoValue) -> Outcome<value::Value> {
        value.into_vm_value(self, Private).map(|raw| raw.0)
    }

    /// Converts a script's value. The collector may run.
    #[inline(always)]
    pub(super) fn read<T: FromValue>(&mut self, value: value::Value) -> Outcome<T> {
        T::from_vm_value(Raw(value), self)
    }

    #[cold]
    pub(super) fn mismatch(&self, expected: &str, found: value::Value) -> Failure {
        refusal(format!("{expected} expected, got {}", self.vm.type_name_of(found)))
    }
}

/// Why a value cannot be converted.
#[cold]
pub(super) fn refusal(message: impl Into<String>) -> Failure {
    Error::unfit(message).into()
}

impl IntoValue for Value {
    fn into_value(self, _: &mut Context) -> Result<Value> {
        Ok(self)
    }
}

impl IntoValue for &Value {
    fn into_value(self, _: &mut Context) -> Result<Value> {
        Ok(self.clone())
    }
}

impl FromValue for Value {
    fn from_value(value: Value, _: &mut Context) -> Result<Value> {
        Ok(value)
    }

    #[inline]
    fn from_vm_value(raw: Raw, context: &mut Context) -> Outcome<Value> {
        if let Some(string) = raw.0.as_string() {
            context.count_copy(string.len())?;
        }
        Ok(context.export(raw.0))
    }
}

macro_rules! handles {
    ($($type:ident $name:literal $tags:pat,)*) => {$(
        impl IntoValue for $type {
            fn into_value(self, _: &mut Context) -> Result<Value> {
                Ok(handles!(@variant $type)(self))
            }
        }

        impl IntoValue for &$type {
            through_raw!(into);

            #[inline]
            fn into_vm_value(self, context: &mut Context, _: Private) -> Outcome<Raw> {
                Ok(Raw(context.resolve(&self.0)?))
            }
        }

        impl FromValue for $type {
            through_raw!(from);

            fn from_vm_value(raw: Raw, context: &mut Context) -> Outcome<Self> {
                match raw.0.tag() {
                    $tags => Ok($type(context.hold(raw.0))),
                    _ => Err(context.mismatch($name, raw.0)),
                }
            }
        }
    )*};
    (@variant AnyUserData) => { Value::UserData };
    (@variant $type:ident) => { Value::$type };
}

handles! {
    Table "table" Tag::Table,
    Array "array" Tag::Array,
    Function "function" Tag::Closure | Tag::Native,
    AnyUserData "userdata" Tag::Userdata | Tag::Pointer,
    Coroutine "thread" Tag::Thread,
}
