//! The conversions of floats: `%f`, `%e`, `%g` and `%a`. Each rounds the exact value, ties to even.

use std::fmt;
use std::io::Write;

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
    let lone_point = if keeps_point && precision == 0 { "." } else { "" };
    match specification.conversion.to_ascii_lowercase() {
        _ if value.is_nan() => specification.append_padded(text, sign, 0, b"nan"),
        _ if value.is_infinite() => specification.append_padded(text, sign, 0, b"inf"),
        b'f' => match quick_fixed(&mut [0; _], magnitude, precision, keeps_point) {
            Some(digits) => append_number(text, sign, digits),
            None => {
                let shown = format_args!("{magnitude:.0$}{lone_point}", precision.into());
                append_number(text, sign, print(&mut [0; _], shown))
            }
        },
        b'g' => {
            let zeros = if keeps_point { TrailingZeros::Keep } else { TrailingZeros::Drop };
            append_number(text, sign, format_general(magnitude, precision, zeros).as_bytes())
        }
        b'e' => {
            append_number(text, sign, scientific(&mut [0; _], magnitude, precision, lone_point))
        }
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

/// Room for the largest float with 99 decimals.
type Buffer = [u8; f64::MAX_10_EXP as usize + 101];

fn print<'buffer>(buffer: &'buffer mut Buffer, shown: fmt::Arguments) -> &'buffer [u8] {
    let mut unused = &mut buffer[..];
    unused.write_fmt(shown).expect("the buffer has room for any float");
    let length = size_of::<Buffer>() - unused.len();
    &buffer[..length]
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

/// `%e`. Rust writes the same digits, but its exponent has no plus and may be a single digit.
fn scientific<'buffer>(
    buffer: &'buffer mut Buffer,
    magnitude: f64,
    precision: u8,
    lone_point: &str,
) -> &'buffer [u8] {
    let mut draft = [0; _];
    let draft = print(&mut draft, format_args!("{magnitude:.0$e}", precision.into()));
    let parts = str::from_utf8(draft).ok().and_then(|draft| draft.split_once('e'));
    let (digits, exponent) = parts.expect("a finite float has an exponent");
    let (sign, exponent) = exponent.strip_prefix('-').map_or(('+', exponent), |rest| ('-', rest));
    print(buffer, format_args!("{digits}{lone_point}e{sign}{exponent:0>2}"))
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
