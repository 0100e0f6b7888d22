//! The arithmetic and bitwise operators. Integers wrap around, and division rounds down.

use super::Number;
use crate::Opcode;

/// An operation on one or two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Modulo,
    Power,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    Negate,
    BitNot,
}

impl Operator {
    /// Whether the operands must have integer values.
    #[inline]
    pub const fn is_bitwise(self) -> bool {
        use Operator::*;
        matches!(self, BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight | BitNot)
    }

    /// The operation that an instruction performs, if it is one of these.
    #[inline]
    pub const fn from_opcode(opcode: Opcode) -> Option<Operator> {
        Some(match opcode {
            Opcode::Add => Operator::Add,
            Opcode::Subtract => Operator::Subtract,
            Opcode::Multiply => Operator::Multiply,
            Opcode::Divide => Operator::Divide,
            Opcode::FloorDivide => Operator::FloorDivide,
            Opcode::Modulo => Operator::Modulo,
            Opcode::Power => Operator::Power,
            Opcode::BitAnd => Operator::BitAnd,
            Opcode::BitOr => Operator::BitOr,
            Opcode::BitXor => Operator::BitXor,
            Opcode::ShiftLeft => Operator::ShiftLeft,
            Opcode::ShiftRight => Operator::ShiftRight,
            Opcode::Negate => Operator::Negate,
            Opcode::BitNot => Operator::BitNot,
            _ => return None,
        })
    }
}

/// Why an operation has no result. The messages are Lua's, since programs match on them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ArithmeticError {
    /// An integer was floor-divided by the integer 0.
    #[error("attempt to divide by zero")]
    DivideByZero,
    /// An integer was taken modulo the integer 0.
    #[error("attempt to perform 'n%0'")]
    ModuloByZero,
    /// An operand of a bitwise operator is a float with no integer value.
    #[error("number has no integer representation")]
    NotAnInteger,
}

/// Applies an operator. The unary ones ignore `right`.
#[inline]
pub fn arithmetic(
    operator: Operator,
    left: Number,
    right: Number,
) -> Result<Number, ArithmeticError> {
    use Number::{Float, Integer};
    use Operator::*;
    let whole = |number: Number| number.to_integer().ok_or(ArithmeticError::NotAnInteger);
    Ok(match (operator, left, right) {
        (Add, Integer(a), Integer(b)) => Integer(a.wrapping_add(b)),
        (Subtract, Integer(a), Integer(b)) => Integer(a.wrapping_sub(b)),
        (Multiply, Integer(a), Integer(b)) => Integer(a.wrapping_mul(b)),
        (FloorDivide, Integer(a), Integer(b)) => {
            Integer(floor_divide(a, b).ok_or(ArithmeticError::DivideByZero)?)
        }
        (Modulo, Integer(a), Integer(b)) => {
            Integer(modulo(a, b).ok_or(ArithmeticError::ModuloByZero)?)
        }
        (Negate, Integer(a), _) => Integer(a.wrapping_neg()),

        (Add, a, b) => Float(a.to_float() + b.to_float()),
        (Subtract, a, b) => Float(a.to_float() - b.to_float()),
        (Multiply, a, b) => Float(a.to_float() * b.to_float()),
        (Divide, a, b) => Float(a.to_float() / b.to_float()),
        (FloorDivide, a, b) => Float(float_floor_divide(a.to_float(), b.to_float())),
        (Modulo, a, b) => Float(float_modulo(a.to_float(), b.to_float())),
        (Power, a, b) => Float(power(a.to_float(), b.to_float())),
        (Negate, Float(a), _) => Float(-a),

        (BitAnd, a, b) => Integer(whole(a)? & whole(b)?),
        (BitOr, a, b) => Integer(whole(a)? | whole(b)?),
        (BitXor, a, b) => Integer(whole(a)? ^ whole(b)?),
        (ShiftLeft, a, b) => Integer(shift_left(whole(a)?, whole(b)?)),
        (ShiftRight, a, b) => Integer(shift_right(whole(a)?, whole(b)?)),
        (BitNot, a, _) => Integer(!whole(a)?),
    })
}

/// Divides and rounds down. There is no result for a zero divisor.
#[inline]
pub fn floor_divide(dividend: i64, divisor: i64) -> Option<i64> {
    match divisor {
        0 => None,
        -1 => Some(dividend.wrapping_neg()),
        _ => {
            let rounded_up = dividend % divisor != 0 && (dividend ^ divisor) < 0;
            Some(dividend / divisor - i64::from(rounded_up))
        }
    }
}

/// The remainder, with the sign of the divisor. There is no result for a zero divisor.
#[inline]
pub fn modulo(dividend: i64, divisor: i64) -> Option<i64> {
    match divisor {
        0 => None,
        -1 => Some(0),
        _ => {
            let remainder = dividend % divisor;
            let has_wrong_sign = remainder != 0 && (remainder ^ divisor) < 0;
            Some(if has_wrong_sign { remainder + divisor } else { remainder })
        }
    }
}

/// Divides and rounds down.
#[inline]
pub fn float_floor_divide(dividend: f64, divisor: f64) -> f64 {
    floor(dividend / divisor)
}

/// Rounds down. Truncating is quicker than the C library's `floor`, which plain x86-64 calls.
#[inline]
pub fn floor(float: f64) -> f64 {
    if (1.0..1e18).contains(&float) { float as i64 as f64 } else { float.floor() }
}

/// The remainder, with the sign of the divisor.
#[inline]
pub fn float_modulo(dividend: f64, divisor: f64) -> f64 {
    // Positive whole operands are the common case, and integer division is far quicker than `fmod`.
    let (a, b) = (dividend as i64, divisor as i64);
    if a > 0 && b > 0 && (a | b) < 1 << 62 && a as f64 == dividend && b as f64 == divisor {
        return (a % b) as f64;
    }
    let remainder = dividend % divisor;
    let has_wrong_sign = remainder != 0.0 && (remainder < 0.0) != (divisor < 0.0);
    if has_wrong_sign { remainder + divisor } else { remainder }
}

/// Raises to a power.
#[inline]
pub fn power(base: f64, exponent: f64) -> f64 {
    if exponent == 2.0 { base * base } else { base.powf(exponent) }
}

/// Shifts left, or right for a negative count. Bits shifted in are zero.
#[inline]
pub fn shift_left(value: i64, count: i64) -> i64 {
    match count {
        0..64 => value << count,
        -63..0 => (value as u64 >> -count) as i64,
        _ => 0,
    }
}

/// Shifts right, or left for a negative count. Bits shifted in are zero.
#[inline]
pub fn shift_right(value: i64, count: i64) -> i64 {
    shift_left(value, count.wrapping_neg())
}
