//! The conversions of floats: `%f`, `%e`, `%g` and `%a`. Each rounds the exact value, ties to even.

use lang_bytecode::number::{TrailingZeros, format_general};

use super::specification::{Flags, Specification};
use crate::error::Result;
use crate::native::Text;

const DEFAULT_PRECISION: u8 = 6;
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
const FRACTION_MASK: u64 = (1 << FRACTION_BITS) - 1;
const HEXADECIMAL_DIGITS: usize = FRACTION_BITS as usize / 4;

/// The steps to charge for printing a value. A large exponent takes long arithmetic.
#[inline]
pub fn cost(value: f64) -> usize {
    split(value).1.unsigned_abs() as usize / 8
}

/// The significand with its leading bit, and the power of two of that bit.
#[inline]
fn split(value: f64) -> (u64, i32) {
    let fraction = value.to_bits() & FRACTION_MASK;
    match (value.abs().to_bits() >> FRACTION_BITS) as i32 {
        0 if fraction == 0 => (0, 0),
        0 => (fraction, f64::MIN_EXP - 1),
        biased => (fraction | 1 << FRACTION_BITS, biased - (f64::MAX_EXP - 1)),
    }
}

/// Drops the lowest 1 to 127 bits, rounding to the nearest and ties to even.
#[inline]
fn round_off(value: u128, bits: u32) -> u128 {
    (value + ((1 << (bits - 1)) - 1) + (value >> bits & 1)) >> bits
}

#[inline(never)]
pub fn append(text: &mut Text, specification: &Specification, value: f64) -> Result<()> {
    let sign = specification.sign(value.is_sign_negative());
    let append_number = |text: &mut Text, prefix: &[u8], body: &[u8]| {
        let zeros = specification.filling_zeros(prefix.len() + body.len());
        specification.append_padded(text, prefix, zeros, body)
    };
    let (magnitude, start) = (value.abs(), text.len());
    let precision = specification.precision.unwrap_or(DEFAULT_PRECISION);
    let keeps_point = specification.has(Flags::ALTERNATE);
    match specification.conversion.to_ascii_lowercase() {
        _ if value.is_nan() => specification.append_padded(text, sign, 0, b"nan"),
        _ if value.is_infinite() => specification.append_padded(text, sign, 0, b"inf"),
        b'f' => match quick_fixed(&mut [0; _], magnitude, precision, keeps_point) {
            Some(digits) => append_number(text, sign, digits),
            None => {
                let point = if keeps_point && precision == 0 { "." } else { "" };
                let shown = format!("{magnitude:.0$}{point}", precision.into());
                append_number(text, sign, shown.as_bytes())
            }
        },
        b'g' => {
            let zeros = if keeps_point { TrailingZeros::Keep } else { TrailingZeros::Drop };
            append_number(text, sign, format_general(magnitude, precision, zeros).as_bytes())
        }
        b'e' => append_number(text, sign, &scientific(magnitude, precision, keeps_point)),
        _ => {
            let body = hexadecimal(magnitude, specification.precision, keeps_point);
            append_number(text, &[sign, b"0x"].concat(), body.as_bytes())
        }
    }?;
    if specification.conversion.is_ascii_uppercase() {
        text[start..].make_ascii_uppercase();
    }
    Ok(())
}

/// `%f` for values whose digits fit in 64 bits. The product fits in 128, so this is exact.
#[inline]
fn quick_fixed(
    buffer: &mut [u8; 24],
    magnitude: f64,
    precision: u8,
    keeps_point: bool,
) -> Option<&[u8]> {
    let (significand, exponent) = split(magnitude);
    let fraction_bits = FRACTION_BITS as i32 - exponent;
    if !(1..128).contains(&fraction_bits) {
        return None;
    }
    let scaled = u128::from(significand) * u128::from(10_u64.checked_pow(precision.into())?);
    let mut digits = u64::try_from(round_off(scaled, fraction_bits as u32)).ok()?;
    let mut start = buffer.len();
    let mut prepend = |byte: u8| {
        start -= 1;
        buffer[start] = byte;
    };
    for _ in 0..precision {
        prepend(b'0' + (digits % 10) as u8);
        digits /= 10;
    }
    if precision > 0 || keeps_point {
        prepend(b'.');
    }
    loop {
        prepend(b'0' + (digits % 10) as u8);
        digits /= 10;
        if digits == 0 {
            return Some(&buffer[start..]);
        }
    }
}

/// `%e`. The digits are those of `%g`, which may have put its point elsewhere.
fn scientific(magnitude: f64, precision: u8, keeps_point: bool) -> Vec<u8> {
    let general = format_general(magnitude, precision + 1, TrailingZeros::Keep);
    let general = general.as_bytes();
    let mut shown = Vec::with_capacity(general.len() + 4);
    if general.contains(&b'e') {
        shown.extend_from_slice(general);
    } else {
        let point = general.iter().take_while(|&&byte| byte != b'.').count();
        let first = general.iter().position(|byte| !b"0.".contains(byte)).unwrap_or(0);
        let exponent = point.abs_diff(first) as u8 - u8::from(first < point);
        shown.extend([general[first], b'.']);
        shown.extend(general[first + 1..].iter().filter(|&&byte| byte != b'.'));
        let sign = if first < point { b'+' } else { b'-' };
        shown.extend([b'e', sign, b'0' + exponent / 10, b'0' + exponent % 10]);
    }
    if precision == 0 && !keeps_point {
        shown.remove(1);
    }
    shown
}

/// `%a`, without the sign and the `0x`. Without a precision it shows the value exactly.
pub fn hexadecimal(magnitude: f64, precision: Option<u8>, keeps_point: bool) -> String {
    let (mut significand, exponent) = split(magnitude);
    let needed = HEXADECIMAL_DIGITS.saturating_sub(significand.trailing_zeros() as usize / 4);
    let shown = precision.map_or(needed, usize::from);
    if shown < needed {
        let dropped = 4 * (HEXADECIMAL_DIGITS - shown) as u32;
        significand = (round_off(significand.into(), dropped) as u64) << dropped;
    }
    let fraction = format!("{:0HEXADECIMAL_DIGITS$x}", significand & FRACTION_MASK);
    let point = if shown > 0 || keeps_point { "." } else { "" };
    format!("{:x}{point}{fraction:0<shown$.shown$}p{exponent:+}", significand >> FRACTION_BITS)
}
