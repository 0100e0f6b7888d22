//! The conversions of integers: `%d`, `%i`, `%u`, `%o`, `%x` and `%X`.

use super::specification::{Flags, Specification};
use crate::error::Result;
use crate::native::Text;

/// Room for 64 bits in octal.
type Digits = [u8; 22];

/// The flags that a conversion accepts.
#[inline]
pub fn flags_of(conversion: u8) -> Flags {
    let common = Flags::LEFT.with(Flags::ZERO);
    match conversion {
        b'd' | b'i' => common.with(Flags::PLUS).with(Flags::SPACE),
        b'u' => common,
        _ => common.with(Flags::ALTERNATE),
    }
}

#[inline]
pub fn append(text: &mut Text, specification: &Specification, value: i64) -> Result<()> {
    let mut decimal = itoa::Buffer::new();
    let (mut buffer, bits) = (Digits::default(), value as u64);
    let is_alternate = specification.has(Flags::ALTERNATE);
    let marked = |prefix: &'static [u8]| if is_alternate && value != 0 { prefix } else { b"" };
    let (prefix, digits) = match specification.conversion {
        b'x' => (marked(b"0x"), binary_digits(&mut buffer, bits, b"0123456789abcdef")),
        b'X' => (marked(b"0X"), binary_digits(&mut buffer, bits, b"0123456789ABCDEF")),
        b'o' => (&b""[..], binary_digits(&mut buffer, bits, b"01234567")),
        b'u' => (&b""[..], decimal.format(bits).as_bytes()),
        _ => (specification.sign(value < 0), decimal.format(value.unsigned_abs()).as_bytes()),
    };
    let digits = if value == 0 && specification.precision == Some(0) { b"" } else { digits };
    let zeros = match specification.precision {
        Some(precision) => usize::from(precision).saturating_sub(digits.len()),
        None => specification.filling_zeros(prefix.len() + digits.len()),
    };
    let needs_zero = is_alternate && specification.conversion == b'o' && digits != b"0";
    specification.append_padded(text, prefix, zeros.max(needs_zero.into()), digits)
}

/// The digits in a base that is a power of two.
#[inline]
fn binary_digits<'buffer, const BASE: usize>(
    buffer: &'buffer mut Digits,
    mut value: u64,
    alphabet: &[u8; BASE],
) -> &'buffer [u8] {
    let mut start = buffer.len();
    loop {
        start -= 1;
        buffer[start] = alphabet[value as usize % BASE];
        value /= BASE as u64;
        if value == 0 {
            return &buffer[start..];
        }
    }
}
