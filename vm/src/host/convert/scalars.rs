//! Converts booleans, numbers, strings and options.

use lang_bytecode::number::Number;

use super::{FromValue, IntoValue, Private, Raw, refusal};
use crate::host::failure::Outcome;
use crate::host::{Context, Result, Value};
use crate::value::{self, Tag};

/// A string of any bytes. A plain `Vec<u8>` would be an array of numbers.
///
/// ```
/// # use lang::{Bytes, Engine};
/// let Bytes(packed) = Engine::new().eval("return string.pack('>I2', 65280)")?;
/// assert_eq!(packed, [0xff, 0]);
/// # Ok::<(), lang::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bytes(pub Vec<u8>);

macro_rules! writes {
    ($($($type:ty),* => |$value:ident, $context:pat_param| $body:expr;)*) => {$($(
        impl IntoValue for $type {
            through_raw!(into);

            #[inline]
            fn into_vm_value(self, $context: &mut Context, _: Private) -> Outcome<Raw> {
                let $value = self;
                Ok(Raw($body))
            }
        }
    )*)*};
}

writes! {
    bool, i64, f64 => |scalar, _| scalar.into();
    i8, i16, i32, u8, u16, u32 => |integer, _| i64::from(integer).into();
    isize, usize, u64, i128, u128 => |integer, _| i64::try_from(integer)
        .map_err(|_| refusal(format!("{integer} is out of range for a script's integer")))?
        .into();
    f32 => |float, _| f64::from(float).into();
    &str, String, &String, Box<str>, std::borrow::Cow<'_, str> =>
        |text, context| context.vm.new_string(text.as_bytes())?;
    char => |character, context| context.vm.new_string(character.encode_utf8(&mut [0; 4]))?;
    Bytes => |bytes, context| context.vm.new_string(bytes.0)?;
}

macro_rules! reads {
    ($($($type:ty),* => |$value:ident, $context:ident| $body:expr;)*) => {$($(
        impl FromValue for $type {
            through_raw!(from);

            #[inline]
            fn from_vm_value(Raw($value): Raw, $context: &mut Context) -> Outcome<Self> {
                $body
            }
        }
    )*)*};
}

reads! {
    bool => |value, context| match value.tag() {
        Tag::Nil | Tag::False | Tag::True => Ok(value.is_truthy()),
        _ => Err(context.mismatch("boolean", value)),
    };
    i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize =>
        |value, context| integer(value, context);
    f64 => |value, context| number(value, context).map(Number::to_float);
    f32 => |value, context| match number(value, context)?.to_float() {
        float if float.is_finite() && (float as f32).is_infinite() => {
            Err(refusal(format!("{float:e} is out of range for f32")))
        }
        float => Ok(float as f32),
    };
    Bytes => |value, context| {
        let string = value.as_string().ok_or_else(|| context.mismatch("string", value))?;
        context.count_copy(string.len())?;
        Ok(Bytes(string.bytes().to_vec()))
    };
    String => |value, context| String::from_utf8(context.read::<Bytes>(value)?.0)
        .map_err(|_| refusal("the string is not valid UTF-8"));
    Box<str> => |value, context| context.read(value).map(String::into_boxed_str);
    char => |value, context| context.read::<String>(value)?.parse()
        .map_err(|_| refusal("a string of one character expected"));
}

#[inline]
fn number(value: value::Value, context: &Context) -> Outcome<Number> {
    value.as_number().ok_or_else(|| context.mismatch("number", value))
}

#[inline]
fn integer<T: TryFrom<i64>>(value: value::Value, context: &Context) -> Outcome<T> {
    let integer = number(value, context)?
        .to_integer()
        .ok_or_else(|| refusal("number has no integer representation"))?;
    T::try_from(integer).map_err(|_| {
        refusal(format!("{integer} is out of range for {}", std::any::type_name::<T>()))
    })
}

impl<T: IntoValue> IntoValue for Option<T> {
    through_raw!(into);

    #[inline]
    fn into_vm_value(self, context: &mut Context, _: Private) -> Outcome<Raw> {
        self.map_or(Ok(value::Value::NIL), |value| context.write(value)).map(Raw)
    }
}

impl<T: FromValue> FromValue for Option<T> {
    through_raw!(from);

    #[inline]
    fn from_vm_value(raw: Raw, context: &mut Context) -> Outcome<Self> {
        raw.0.non_nil().map(|value| context.read(value)).transpose()
    }
}
