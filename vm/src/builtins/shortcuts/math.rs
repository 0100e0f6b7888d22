//! Shortcuts for the `math` library.

use std::cmp::Ordering;

use lang_bytecode::number::{self, Number};

use super::{Arguments, Entries, first, one};
use crate::dispatch::Results;
use crate::value::{Kind, Value};
use crate::vm::Vm;

/// The most arguments of `min` and `max` that a shortcut compares.
const MOST_COMPARED: usize = 8;

pub const MATH: &Entries = &[
    ("abs", entry!(absolute)),
    ("ceil", entry!(round::<true>)),
    ("cos", entry!(|_, arguments| one(float(arguments)?.cos()))),
    ("exp", entry!(|_, arguments| one(float(arguments)?.exp()))),
    ("floor", entry!(round::<false>)),
    ("fmod", entry!(remainder)),
    ("log", entry!(|_, arguments| one(float(arguments).filter(|_| arguments.len() == 1)?.ln()))),
    ("max", entry!(extreme::<true>)),
    ("min", entry!(extreme::<false>)),
    ("modf", entry!(split)),
    ("random", entry!(random)),
    ("sin", entry!(|_, arguments| one(float(arguments)?.sin()))),
    ("sqrt", entry!(|_, arguments| one(float(arguments)?.sqrt()))),
    ("tointeger", entry!(|_, arguments| one(first(arguments)?.as_number()?.to_integer()))),
    ("type", entry!(|vm, arguments| one(vm.names.number_type(first(arguments)?)))),
];

#[inline(always)]
fn float(arguments: Arguments) -> Option<f64> {
    Some(first(arguments)?.as_number()?.to_float())
}

#[inline(always)]
fn absolute(_: &mut Vm, arguments: Arguments) -> Option<Results> {
    let value = first(arguments)?;
    value
        .as_integer()
        .map_or_else(|| one(value.as_float()?.abs()), |integer| one(integer.wrapping_abs()))
}

/// Truncating and correcting is quicker than the C library's `floor`, which plain x86-64 calls.
#[inline(always)]
fn round<const UP: bool>(_: &mut Vm, arguments: Arguments) -> Option<Results> {
    let value = first(arguments)?;
    let Some(float) = value.as_float() else { return one(value.as_integer()?) };
    let whole = (float.abs() < 1e18).then_some(float as i64)?;
    one(if UP {
        whole + i64::from((whole as f64) < float)
    } else {
        whole - i64::from(whole as f64 > float)
    })
}

#[inline(always)]
fn split(_: &mut Vm, arguments: Arguments) -> Option<Results> {
    let float = first(arguments)?.as_float().filter(|float| float.abs() < 1e18)?;
    let whole = float as i64;
    // Adding zero turns a fraction of -0.0 into 0.0.
    Some(Results::Two([whole.into(), (float - whole as f64 + 0.0).into()]))
}

#[inline(always)]
fn remainder(_: &mut Vm, arguments: Arguments) -> Option<Results> {
    let [dividend, divisor] = arguments else { return None };
    match (dividend.get().as_number()?, divisor.get().as_number()?) {
        (Number::Integer(dividend), Number::Integer(divisor)) => {
            one(dividend.checked_rem(divisor)?)
        }
        (dividend, divisor) => one(dividend.to_float() % divisor.to_float()),
    }
}

#[inline(always)]
fn extreme<const LARGEST: bool>(_: &mut Vm, arguments: Arguments) -> Option<Results> {
    #[inline(always)]
    fn best<T: PartialOrd + Into<Value>, const LARGEST: bool>(
        left: T,
        right: T,
    ) -> Option<Results> {
        let is_beaten = if LARGEST { left < right } else { right < left };
        one(if is_beaten { right } else { left })
    }
    let [left, right] = arguments else {
        return one(extreme_of_any::<LARGEST>(arguments).non_nil()?);
    };
    match (left.get().kind(), right.get().kind()) {
        (Kind::Integer(left), Kind::Integer(right)) => best::<_, LARGEST>(left, right),
        (Kind::Float(left), Kind::Float(right)) => best::<_, LARGEST>(left, right),
        _ => one(extreme_of_any::<LARGEST>(arguments).non_nil()?),
    }
}

/// The same for a few numbers of either kind. Anything else gives nil.
#[inline(never)]
fn extreme_of_any<const LARGEST: bool>(arguments: Arguments) -> Value {
    let beaten = if LARGEST { Ordering::Less } else { Ordering::Greater };
    let mut numbers = arguments.iter().map(|cell| cell.get().as_number());
    let first = numbers.next().flatten().filter(|_| arguments.len() <= MOST_COMPARED);
    let keep_better = |best, other: Option<Number>| {
        Some(if number::compare(best, other?) == Some(beaten) { other? } else { best })
    };
    first.and_then(|first| numbers.try_fold(first, keep_better)).into()
}

#[inline(always)]
fn random(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
    match arguments {
        [] => one(vm.random.fraction()),
        [high] => one(vm.random.between(1, high.get().as_integer()?)?),
        [low, high] => one(vm.random.between(low.get().as_integer()?, high.get().as_integer()?)?),
        _ => None,
    }
}
