//! The `math` library, with the functions that usual builds of Lua 5.4 keep from 5.3.

mod random;

use std::f64::consts::PI;

use lang_bytecode::number;

pub use random::Generator;

use super::new_library;
use crate::error::Result;
use crate::native::{Call, Return};
use crate::value::Value;
use crate::vm::Vm;

pub fn open(vm: &mut Vm) -> Result<()> {
    let library = new_library(
        vm,
        "math",
        &[
            ("abs", abs),
            ("acos", |call| apply(call, f64::acos)),
            ("asin", |call| apply(call, f64::asin)),
            ("atan", atan),
            ("atan2", atan),
            ("ceil", |call| round(call, f64::ceil)),
            ("cos", |call| apply(call, f64::cos)),
            ("cosh", |call| apply(call, f64::cosh)),
            ("deg", |call| apply(call, |radians| radians * (180.0 / PI))),
            ("exp", |call| apply(call, f64::exp)),
            ("floor", |call| round(call, f64::floor)),
            ("fmod", fmod),
            ("frexp", frexp),
            ("ldexp", ldexp),
            ("log", log),
            ("log10", |call| apply(call, f64::log10)),
            ("max", |call| extreme(call, |vm, best, other| vm.less_than(best, other))),
            ("min", |call| extreme(call, |vm, best, other| vm.less_than(other, best))),
            ("modf", modf),
            ("pow", |call| Return::one(call.float(1)?.powf(call.float(2)?))),
            ("rad", |call| apply(call, |degrees| degrees * (PI / 180.0))),
            ("random", random::random),
            ("randomseed", random::seed),
            ("sin", |call| apply(call, f64::sin)),
            ("sinh", |call| apply(call, f64::sinh)),
            ("sqrt", |call| apply(call, f64::sqrt)),
            ("tan", |call| apply(call, f64::tan)),
            ("tanh", |call| apply(call, f64::tanh)),
            ("tointeger", to_integer),
            ("type", number_type),
            ("ult", |call| Return::one((call.integer(1)? as u64) < call.integer(2)? as u64)),
        ],
    )?;
    vm.set_field(library, "huge", f64::INFINITY)?;
    vm.set_field(library, "maxinteger", i64::MAX)?;
    vm.set_field(library, "mininteger", i64::MIN)?;
    vm.set_field(library, "pi", PI)
}

#[inline(always)]
fn apply(call: &mut Call, function: impl FnOnce(f64) -> f64) -> Result<Return> {
    Return::one(function(call.float(1)?))
}

/// A whole number as an integer, if one can hold it.
#[inline(always)]
fn narrowed(whole: f64) -> Value {
    number::float_to_integer(whole).map_or(whole.into(), Value::from)
}

#[inline(always)]
fn round(call: &mut Call, to_whole: impl FnOnce(f64) -> f64) -> Result<Return> {
    match call.argument(1).as_integer() {
        Some(integer) => Return::one(integer),
        None => Return::one(narrowed(to_whole(call.float(1)?))),
    }
}

fn abs(call: &mut Call) -> Result<Return> {
    match call.argument(1).as_integer() {
        Some(integer) => Return::one(integer.wrapping_abs()),
        None => apply(call, f64::abs),
    }
}

fn atan(call: &mut Call) -> Result<Return> {
    Return::one(call.float(1)?.atan2(call.optional(2, Call::float)?.unwrap_or(1.0)))
}

fn fmod(call: &mut Call) -> Result<Return> {
    match call.argument(1).as_integer().zip(call.argument(2).as_integer()) {
        Some((_, 0)) => Err(call.argument_error(2, "zero")),
        Some((dividend, divisor)) => Return::one(dividend.wrapping_rem(divisor)),
        None => Return::one(call.float(1)? % call.float(2)?),
    }
}

fn modf(call: &mut Call) -> Result<Return> {
    if let Some(integer) = call.argument(1).as_integer() {
        return call.return_all(&[integer.into(), 0.0.into()]);
    }
    let float = call.float(1)?;
    let whole = float.trunc();
    let fraction = if float == whole { 0.0 } else { float - whole };
    call.return_all(&[narrowed(whole), fraction.into()])
}

fn frexp(call: &mut Call) -> Result<Return> {
    let (fraction, exponent) = libm::frexp(call.float(1)?);
    call.return_all(&[fraction.into(), i64::from(exponent).into()])
}

fn ldexp(call: &mut Call) -> Result<Return> {
    Return::one(libm::ldexp(call.float(1)?, call.integer(2)? as i32))
}

fn log(call: &mut Call) -> Result<Return> {
    let float = call.float(1)?;
    Return::one(match call.optional(2, Call::float)? {
        None => float.ln(),
        Some(2.0) => float.log2(),
        Some(10.0) => float.log10(),
        Some(base) => float.ln() / base.ln(),
    })
}

/// The first argument that no other beats.
#[inline(always)]
fn extreme(
    call: &mut Call,
    is_beaten: impl Fn(&mut Vm, Value, Value) -> Result<bool>,
) -> Result<Return> {
    let mut best = call.any(1)?;
    for position in 2..=call.count() {
        call.charge(1)?;
        let other = call.slot(position);
        if is_beaten(call, best, other)? {
            best = other;
        }
    }
    Return::one(best)
}

fn to_integer(call: &mut Call) -> Result<Return> {
    let value = call.any(1)?;
    call.charge_string(value)?;
    Return::one(value.to_integer())
}

fn number_type(call: &mut Call) -> Result<Return> {
    let value = call.any(1)?;
    Return::one(call.names.number_type(value))
}
