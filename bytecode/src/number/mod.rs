//! Lua 5.4's numbers: their arithmetic, order, reading and printing.
//!
//! The compiler folds constants, the assembler reads literals and the VM computes with this one
//! module, so they cannot disagree. Nothing here allocates.

mod arithmetic;
mod parse;
mod text;

use std::cmp::Ordering;

pub use arithmetic::{
    ArithmeticError, Operator, arithmetic, float_floor_divide, float_modulo, floor, floor_divide,
    modulo, power, shift_left, shift_right,
};
pub use parse::parse;
pub use text::{NumberText, TrailingZeros, format_general};

/// The first float above every `i64`. Its negation is exactly `i64::MIN`.
const TWO_TO_THE_63: f64 = -(i64::MIN as f64);

/// An integer or a float. `==` tells the two kinds apart; [`compare`] does not.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Number {
    Integer(i64),
    Float(f64),
}

impl Number {
    /// The nearest float.
    #[inline]
    pub fn to_float(self) -> f64 {
        match self {
            Number::Integer(value) => value as f64,
            Number::Float(value) => value,
        }
    }

    /// The integer with exactly this value, if there is one.
    #[inline]
    pub fn to_integer(self) -> Option<i64> {
        match self {
            Number::Integer(value) => Some(value),
            Number::Float(value) => float_to_integer(value),
        }
    }
}

/// The integer with exactly this value, if there is one.
#[inline]
pub fn float_to_integer(value: f64) -> Option<i64> {
    // The cast saturates, and `i64::MAX` converts back to 2^63, which is no `i64`.
    let integer = value as i64;
    (integer as f64 == value && value < TWO_TO_THE_63).then_some(integer)
}

/// Orders two numbers by their exact values. Nothing is ordered against NaN.
#[inline]
pub fn compare(left: Number, right: Number) -> Option<Ordering> {
    match (left, right) {
        (Number::Integer(left), Number::Integer(right)) => Some(left.cmp(&right)),
        (Number::Float(left), Number::Float(right)) => left.partial_cmp(&right),
        (Number::Integer(left), Number::Float(right)) => compare_mixed(left, right),
        (Number::Float(left), Number::Integer(right)) => {
            compare_mixed(right, left).map(Ordering::reverse)
        }
    }
}

/// Rounding keeps order, so only a tie between the rounded integer and the float is in doubt.
#[inline]
fn compare_mixed(integer: i64, float: f64) -> Option<Ordering> {
    Some(match (integer as f64).partial_cmp(&float)? {
        Ordering::Equal if float == TWO_TO_THE_63 => Ordering::Less,
        Ordering::Equal => integer.cmp(&(float as i64)),
        unequal => unequal,
    })
}

/// `value / 2^shift` to the nearest integer, with ties going to the even one. `shift` is 1 to 127.
#[inline]
fn divide_by_power_of_two(value: u128, shift: u32) -> u128 {
    let (quotient, half) = (value >> shift, 1 << (shift - 1));
    let remainder = value - (quotient << shift);
    quotient + u128::from(remainder > half || (remainder == half && quotient % 2 == 1))
}
