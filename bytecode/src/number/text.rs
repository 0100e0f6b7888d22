//! Prints numbers, as Lua's `tostring` and C's `%g` do.

use std::fmt::{self, Write};

use super::{Number, divide_by_power_of_two};

/// The significant digits that `tostring` shows.
const TOSTRING_PRECISION: u8 = 14;

/// Room for the digits of any precision, with a sign, a point and an exponent.
const GENERAL_CAPACITY: usize = u8::MAX as usize + 9;

/// A number's text, in a buffer on the stack.
#[derive(Clone, Copy)]
pub struct NumberText<const CAPACITY: usize = 24> {
    bytes: [u8; CAPACITY],
    length: usize,
}

impl<const CAPACITY: usize> NumberText<CAPACITY> {
    const EMPTY: Self = NumberText { bytes: [0; CAPACITY], length: 0 };

    /// The text, which is ASCII.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }

    /// The text.
    #[inline]
    pub fn as_str(&self) -> &str {
        std::str::from_utf8(self.as_bytes()).expect("a number's text is ASCII")
    }

    #[inline]
    fn push(&mut self, bytes: &[u8]) {
        self.bytes[self.length..][..bytes.len()].copy_from_slice(bytes);
        self.length += bytes.len();
    }

    #[inline]
    fn push_integer(&mut self, value: i64) {
        self.push(itoa::Buffer::new().format(value).as_bytes());
    }

    fn push_general(&mut self, value: f64, precision: u8, zeros: TrailingZeros) {
        if value.is_sign_negative() {
            self.push(b"-");
        }
        if !value.is_finite() {
            return self.push(if value.is_nan() { b"nan" } else { b"inf" });
        }
        let (digits, exponent) = Self::significant_digits(value.abs(), precision);
        let digits = digits.as_bytes();
        match exponent {
            -4..0 => {
                self.push(b"0");
                self.push_fraction(&b".000"[..-exponent as usize], digits, zeros);
            }
            0.. if exponent < precision.into() => {
                let (whole, fraction) = digits.split_at(exponent as usize + 1);
                self.push(whole);
                self.push_fraction(b".", fraction, zeros);
            }
            _ => {
                self.push(&digits[..1]);
                self.push_fraction(b".", &digits[1..], zeros);
                self.push(if exponent < 0 { b"e-" } else { b"e+" });
                if exponent.abs() < 10 {
                    self.push(b"0");
                }
                self.push_integer(exponent.abs().into());
            }
        }
    }

    fn push_fraction(&mut self, point: &[u8], digits: &[u8], zeros: TrailingZeros) {
        let shown = match (zeros, digits.iter().rposition(|&digit| digit != b'0')) {
            (TrailingZeros::Keep, _) => digits,
            (TrailingZeros::Drop, Some(last)) => &digits[..=last],
            (TrailingZeros::Drop, None) => return,
        };
        self.push(point);
        self.push(shown);
    }

    /// Exactly `precision` correctly rounded digits, and the power of ten of the first.
    fn significant_digits(magnitude: f64, precision: u8) -> (Self, i32) {
        let mut digits = Self::EMPTY;
        if let Some((scaled, exponent)) = scale_to_digits(magnitude, precision) {
            digits.push_integer(scaled);
            return (digits, exponent);
        }
        let (mut scientific, decimals) = (Buffer(Self::EMPTY), usize::from(precision) - 1);
        write!(scientific, "{magnitude:.decimals$e}").expect("the buffer never fails");
        let (significand, exponent) = scientific.0.as_str().split_once('e').expect("it has an 'e'");
        significand.split('.').for_each(|part| digits.push(part.as_bytes()));
        (digits, exponent.parse().expect("an exponent is an integer"))
    }
}

/// Lets `write!` fill a [`NumberText`], without letting other crates do so.
struct Buffer<const CAPACITY: usize>(NumberText<CAPACITY>);

impl<const CAPACITY: usize> Write for Buffer<CAPACITY> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.push(text.as_bytes());
        Ok(())
    }
}

/// The quick path, for floats of everyday size: the digits as one integer, and the power of ten
/// of the first. A significand times a small power of five fits in 128 bits, so this is exact.
fn scale_to_digits(magnitude: f64, precision: u8) -> Option<(i64, i32)> {
    let limit = 10_i64.checked_pow(precision.into())? as u128;
    let bits = magnitude.to_bits();
    let significand = u128::from(bits & ((1 << 52) - 1) | 1 << 52);
    let binary_exponent = (bits >> 52) as i32 - 1023;
    // 78913 / 2^18 is log10(2), so this is the decimal exponent or one less.
    let estimate = (binary_exponent * 78913) >> 18;
    for exponent in estimate..=estimate + 1 {
        let scale = i32::from(precision) - 1 - exponent;
        let shift = 52 - binary_exponent - scale;
        if !(0..=27).contains(&scale) || !(1..128).contains(&shift) {
            break;
        }
        let scaled = significand * u128::from(5_u64.pow(scale as u32));
        let digits = divide_by_power_of_two(scaled, shift as u32);
        if digits < limit {
            return Some((digits as i64, exponent));
        }
    }
    None
}

/// What [`format_general`] does with zeros at the end of the fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TrailingZeros {
    /// Leaves them out, and the point too if nothing follows it, as `%g` does.
    Drop,
    /// Shows them, and always the point, as `%#g` does.
    Keep,
}

/// Formats as C's `%.{precision}g` does: in lower case, and with a sign only if it is a minus.
pub fn format_general(
    value: f64,
    precision: u8,
    zeros: TrailingZeros,
) -> NumberText<GENERAL_CAPACITY> {
    let mut text = NumberText::EMPTY;
    text.push_general(value, precision.max(1), zeros);
    text
}

impl Number {
    /// What Lua's `tostring` gives. A float never looks like an integer.
    #[inline]
    pub fn text(self) -> NumberText {
        let mut text = NumberText::EMPTY;
        match self {
            Number::Integer(value) => text.push_integer(value),
            Number::Float(value) => push_float(&mut text, value),
        }
        text
    }
}

fn push_float(text: &mut NumberText, value: f64) {
    let whole = value as i64;
    if whole as f64 == value && whole != 0 && value.abs() < 1e14 {
        text.push_integer(whole);
    } else {
        text.push_general(value, TOSTRING_PRECISION, TrailingZeros::Drop);
    }
    if text.as_bytes().iter().all(|byte| matches!(byte, b'-' | b'0'..=b'9')) {
        text.push(b".0");
    }
}

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.text().as_str())
    }
}

impl<const CAPACITY: usize> fmt::Debug for NumberText<CAPACITY> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(formatter)
    }
}
