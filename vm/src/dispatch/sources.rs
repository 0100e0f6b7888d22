//! Where a step finds an input. The tag of a constant is known when the handler is compiled, so
//! the tests for it disappear.

use super::Context;
use crate::heap::{Gc, Upvalue};
use crate::value::{Tag, Value};

pub(super) trait Source: 'static {
    fn value(context: &Context) -> Value;

    #[inline(always)]
    fn tag(context: &Context) -> Tag {
        Self::value(context).tag()
    }

    /// The bits as a float, whatever the tag.
    #[inline(always)]
    fn float_bits(context: &Context) -> f64 {
        f64::from_bits(Self::value(context).bits())
    }

    #[inline(always)]
    fn integer(context: &Context) -> Option<i64> {
        if Self::tag(context) == Tag::Integer {
            Some(Self::value(context).bits() as i64)
        } else {
            None
        }
    }

    #[inline(always)]
    fn float(context: &Context) -> Option<f64> {
        if Self::tag(context) == Tag::Float { Some(Self::float_bits(context)) } else { None }
    }

    /// Any number, rounded to a float.
    #[inline(always)]
    fn rounded(context: &Context) -> Option<f64> {
        Self::float(context).or_else(|| Self::integer(context).map(|integer| integer as f64))
    }

    /// A float, or an integer that one holds exactly.
    #[inline(always)]
    fn lossless(context: &Context) -> Option<f64> {
        Self::rounded(context).filter(|_| converts_exactly(Self::value(context)))
    }

    /// A float, or an integer constant as one.
    #[inline(always)]
    fn exact_float(context: &Context) -> Option<f64> {
        Self::float(context)
    }
}

/// Whether a value is no integer, or one that a float holds exactly.
#[inline(always)]
pub(super) fn converts_exactly(value: Value) -> bool {
    value.as_integer().is_none_or(|integer| integer.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS)
}

macro_rules! slots {
    ($($name:ident $field:ident),*) => {$(
        #[doc = concat!("The slot that the field `", stringify!($field), "` names.")]
        pub(super) struct $name;

        impl Source for $name {
            #[inline(always)]
            fn value(context: &Context) -> Value {
                context.$field().get()
            }

            #[inline(always)]
            fn float_bits(context: &Context) -> f64 {
                context.$field().float_bits()
            }
        }
    )*};
}

slots!(SlotA a, SlotB b, SlotC c);

/// The integer in `bits`. In a comparison, a float holds it exactly.
pub(super) struct Integer;

impl Source for Integer {
    #[inline(always)]
    fn value(context: &Context) -> Value {
        (context.cursor.bits.get() as i64).into()
    }

    #[inline(always)]
    fn rounded(context: &Context) -> Option<f64> {
        Some(context.cursor.bits.get() as i64 as f64)
    }

    #[inline(always)]
    fn exact_float(context: &Context) -> Option<f64> {
        Self::rounded(context)
    }
}

/// The float in `bits`.
pub(super) struct Float;

impl Source for Float {
    #[inline(always)]
    fn value(context: &Context) -> Value {
        f64::from_bits(context.cursor.bits.get()).into()
    }
}

/// The short string in `bits`.
pub(super) struct Name;

impl Source for Name {
    #[inline(always)]
    fn value(context: &Context) -> Value {
        // SAFETY: the linker has put a short string there, which the function's unit keeps alive.
        unsafe { Value::from_parts(Tag::ShortString, context.cursor.bits.get()) }
    }
}

/// Any constant, with its tag in `small`.
pub(super) struct Constant;

impl Source for Constant {
    #[inline(always)]
    fn value(context: &Context) -> Value {
        // SAFETY: the linker has put the parts of a value there, which the unit keeps alive.
        unsafe {
            let tag = std::mem::transmute::<u8, Tag>(context.cursor.small.get() as u8);
            Value::from_parts(tag, context.cursor.bits.get())
        }
    }
}

/// The upvalue whose index is in `c`.
pub(super) struct Captured;

impl Captured {
    #[inline(always)]
    pub(super) fn upvalue(context: &Context) -> Gc<Upvalue> {
        // SAFETY: the verifier has checked the index, and the closure is running.
        unsafe { context.script().0.upvalue_unchecked(context.cursor.c.into()) }
    }
}

impl Source for Captured {
    #[inline(always)]
    fn value(context: &Context) -> Value {
        Captured::upvalue(context).cell().get()
    }
}
