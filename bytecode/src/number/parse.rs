//! Reads numerals, as Lua's `tonumber` and its lexer do.

use super::Number;

/// Reads a decimal or hexadecimal numeral, with an optional sign and surrounding white space.
///
/// A hexadecimal integer wraps around; a decimal one that does not fit becomes a float.
pub fn parse(text: &[u8]) -> Option<Number> {
    let is_content = |byte: &u8| !matches!(byte, b' ' | b'\t'..=b'\r');
    let text = &text[text.iter().position(is_content)?..=text.iter().rposition(is_content)?];
    let (is_negative, numeral) = split_sign(text);
    let magnitude = match numeral {
        [b'0', b'x' | b'X', digits @ ..] => match hexadecimal_integer(digits) {
            Some(integer) => Number::Integer(integer),
            None => Number::Float(hexadecimal_float(digits)?),
        },
        // Testing the first byte keeps out the words, such as `inf`, that Rust reads as floats.
        [b'0'..=b'9' | b'.', ..] => {
            let text = std::str::from_utf8(text).ok()?;
            let integer = text.parse().map(Number::Integer);
            return integer.or_else(|_| text.parse().map(Number::Float)).ok();
        }
        _ => return None,
    };
    Some(match magnitude {
        Number::Integer(value) if is_negative => Number::Integer(value.wrapping_neg()),
        Number::Float(value) if is_negative => Number::Float(-value),
        positive => positive,
    })
}

fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}

fn digit(byte: u8, radix: u32) -> Option<u32> {
    char::from(byte).to_digit(radix)
}

fn hexadecimal_integer(digits: &[u8]) -> Option<i64> {
    digits.first()?;
    digits.iter().try_fold(0, |value, &byte| Some(value << 4 | i64::from(digit(byte, 16)?)))
}

fn hexadecimal_float(text: &[u8]) -> Option<f64> {
    let (digits, mut exponent) = match text.iter().position(|byte| matches!(byte, b'p' | b'P')) {
        Some(mark) => (&text[..mark], binary_exponent(&text[mark + 1..])?),
        None => (text, 0),
    };
    let mut significand = 0_u64;
    let (mut seen_point, mut seen_digit) = (false, false);
    for &byte in digits {
        if byte == b'.' && !seen_point {
            seen_point = true;
            continue;
        }
        let digit = u64::from(digit(byte, 16)?);
        seen_digit = true;
        if significand >> 60 == 0 {
            significand = significand << 4 | digit;
        } else {
            // A digit this far down can only break a tie, and one set bit does that as well.
            significand |= u64::from(digit != 0);
            exponent += 4;
        }
        exponent -= 4 * i64::from(seen_point);
    }
    seen_digit.then(|| nearest_float(significand, exponent))
}

fn binary_exponent(text: &[u8]) -> Option<i64> {
    /// More than the digits of any string can make up for.
    const HUGE: i64 = 1 << 48;
    let (is_negative, digits) = split_sign(text);
    digits.first()?;
    let magnitude = digits
        .iter()
        .try_fold(0, |value, &byte| Some(HUGE.min(value * 10 + i64::from(digit(byte, 10)?))))?;
    Some(if is_negative { -magnitude } else { magnitude })
}

/// The float nearest to `significand * 2^exponent`, with ties going to the even one.
fn nearest_float(significand: u64, exponent: i64) -> f64 {
    const LEAST_NORMAL: i64 = -1022;
    let Some(top_bit) = significand.checked_ilog2() else { return 0.0 };
    let magnitude = exponent + i64::from(top_bit);
    if magnitude > 1023 {
        return f64::INFINITY;
    }
    if magnitude < LEAST_NORMAL - 53 {
        return 0.0;
    }
    // A subnormal float has the least normal exponent, and fewer bits.
    let scale = magnitude.max(LEAST_NORMAL);
    let aligned = u128::from(significand) << (63 - top_bit);
    let kept = super::divide_by_power_of_two(aligned, (11 + scale - magnitude) as u32);
    // The leading bit, and any carry from rounding, add themselves to the exponent's field.
    f64::from_bits((((scale - LEAST_NORMAL) as u64) << 52) + kept as u64)
}
