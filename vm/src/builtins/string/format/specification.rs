//! What follows a `%` in a format: flags, a width, a precision and a conversion.

use crate::error::Result;
use crate::native::Text;

/// The most bytes that may follow the `%`.
const LONGEST: usize = 21;

/// A set of flags.
#[derive(Clone, Copy)]
pub struct Flags(u8);

impl Flags {
    pub const LEFT: Flags = Flags(1);
    pub const PLUS: Flags = Flags(2);
    pub const SPACE: Flags = Flags(4);
    pub const ALTERNATE: Flags = Flags(8);
    pub const ZERO: Flags = Flags(16);
    pub const ALL: Flags = Flags(31);
    /// Stands for modifiers that are out of order or too long, which no conversion accepts.
    const MALFORMED: Flags = Flags(32);

    pub const fn with(self, other: Flags) -> Flags {
        Flags(self.0 | other.0)
    }

    #[inline]
    fn of(byte: u8) -> Option<Flags> {
        Some(match byte {
            b'-' => Flags::LEFT,
            b'+' => Flags::PLUS,
            b' ' => Flags::SPACE,
            b'#' => Flags::ALTERNATE,
            b'0' => Flags::ZERO,
            _ => return None,
        })
    }
}

pub struct Specification<'format> {
    /// As it is written, without the `%`.
    pub source: &'format [u8],
    flags: Flags,
    width: u8,
    pub precision: Option<u8>,
    /// Zero if the format ends first.
    pub conversion: u8,
}

impl<'format> Specification<'format> {
    /// Reads the specification that `format` starts with. Whether it is valid depends on its
    /// conversion, so mistakes wait for [`Specification::fits`].
    #[inline]
    pub fn parse(format: &'format [u8]) -> Self {
        let byte_at = |index: usize| format.get(index).copied().unwrap_or(0);
        let two_digits = |index: &mut usize| {
            let mut number = 0;
            for _ in 0..2 {
                let digit @ b'0'..=b'9' = byte_at(*index) else { break };
                number = 10 * number + (digit - b'0');
                *index += 1;
            }
            number
        };
        let (mut index, mut flags, mut width, mut precision) = (0, Flags(0), 0, None);
        if !byte_at(0).is_ascii_alphabetic() {
            while let Some(flag) = Flags::of(byte_at(index)) {
                flags = flags.with(flag);
                index += 1;
            }
            width = two_digits(&mut index);
            if byte_at(index) == b'.' {
                index += 1;
                precision = Some(two_digits(&mut index));
            }
            while matches!(byte_at(index), b'-' | b'+' | b' ' | b'#' | b'.' | b'0'..=b'9') {
                flags = flags.with(Flags::MALFORMED);
                index += 1;
            }
        }
        let source = &format[..format.len().min(index + 1)];
        Specification { source, flags, width, precision, conversion: byte_at(index) }
    }

    /// Whether it has no modifiers.
    #[inline]
    pub fn is_bare(&self) -> bool {
        self.source.len() == 1
    }

    #[inline]
    pub fn is_too_long(&self) -> bool {
        self.source.len() > LONGEST
    }

    /// Whether a conversion that takes these modifiers accepts it.
    #[inline]
    pub fn fits(&self, flags: Flags, takes_precision: bool) -> bool {
        self.flags.0 & !flags.0 == 0 && (takes_precision || self.precision.is_none())
    }

    #[inline]
    pub fn has(&self, flag: Flags) -> bool {
        self.flags.0 & flag.0 != 0
    }

    #[inline]
    pub fn sign(&self, is_negative: bool) -> &'static [u8] {
        match () {
            _ if is_negative => b"-",
            _ if self.has(Flags::PLUS) => b"+",
            _ if self.has(Flags::SPACE) => b" ",
            _ => b"",
        }
    }

    /// The zeros that the `0` flag puts in a number of this length.
    #[inline]
    pub fn filling_zeros(&self, length: usize) -> usize {
        if self.has(Flags::ZERO) && !self.has(Flags::LEFT) { self.slack(length) } else { 0 }
    }

    #[inline]
    fn slack(&self, length: usize) -> usize {
        usize::from(self.width).saturating_sub(length)
    }

    /// Appends a prefix, some zeros and a body, with spaces to fill the width.
    #[inline]
    pub fn append_padded(
        &self,
        text: &mut Text,
        prefix: &[u8],
        zeros: usize,
        body: &[u8],
    ) -> Result<()> {
        let spaces = self.slack(prefix.len() + zeros + body.len());
        let (before, after) = if self.has(Flags::LEFT) { (0, spaces) } else { (spaces, 0) };
        let pad =
            |text: &mut Text, byte, count| if count > 0 { text.pad(byte, count) } else { Ok(()) };
        pad(text, b' ', before)?;
        prefix.iter().try_for_each(|&byte| text.push(byte))?;
        pad(text, b'0', zeros)?;
        text.append(body)?;
        pad(text, b' ', after)
    }

    /// Fills the width with spaces, around what the text holds from `start` on.
    pub fn justify(&self, text: &mut Text, start: usize) -> Result<()> {
        let spaces = self.slack(text.len() - start);
        text.pad(b' ', spaces)?;
        if !self.has(Flags::LEFT) {
            text[start..].rotate_right(spaces);
        }
        Ok(())
    }
}
