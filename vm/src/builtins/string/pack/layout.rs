//! Reads the format of `pack` and `unpack` as a row of fields, each with its padding.

use std::ffi::{c_int, c_long, c_short};

use crate::error::Result;
use crate::heap::MAX_STRING_LENGTH;
use crate::native::Call;

/// The size of the largest integer field, in bytes.
pub const WIDEST_INTEGER: usize = 16;
/// What `!` means without a number.
const NATIVE_ALIGNMENT: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Signed,
    Unsigned,
    Single,
    Double,
    /// A string that fills the field.
    FixedString,
    /// A string that follows the field, which holds its length.
    CountedString,
    /// A string that follows the field, and ends with a zero.
    TerminatedString,
    /// Zeros, or nothing at all.
    Filler,
    /// An `X`, which is only padding.
    Alignment,
}

#[derive(Clone, Copy)]
pub struct Field {
    pub content: Content,
    /// The bytes before the field that align it.
    pub padding: usize,
    pub size: usize,
}

pub struct Layout<'format> {
    rest: &'format [u8],
    pub is_little_endian: bool,
    most_alignment: usize,
}

impl<'format> Layout<'format> {
    pub fn new(format: &'format [u8]) -> Self {
        Layout { rest: format, is_little_endian: cfg!(target_endian = "little"), most_alignment: 1 }
    }

    /// The next field, given the offset at which the last one ended.
    #[inline(always)]
    pub fn next(&mut self, call: &mut Call, offset: usize) -> Result<Option<Field>> {
        call.charge(1)?;
        let Some((content, size)) = self.option(call)? else { return Ok(None) };
        if self.most_alignment == 1 && content != Content::Alignment {
            return Ok(Some(Field { content, padding: 0, size }));
        }
        let padding = self.padding(call, content, size, offset)?;
        Ok(Some(Field { content, padding, size }))
    }

    fn padding(
        &mut self,
        call: &mut Call,
        content: Content,
        size: usize,
        offset: usize,
    ) -> Result<usize> {
        let alignment = match content {
            Content::FixedString => 1,
            Content::Alignment => match self.option(call)? {
                Some((content, size @ 1..)) if content != Content::FixedString => size,
                _ => return Err(call.argument_error(1, "invalid next option for option 'X'")),
            },
            _ => size.max(1),
        };
        let alignment = alignment.min(self.most_alignment);
        if !alignment.is_power_of_two() {
            return Err(call.argument_error(1, "format asks for alignment not power of 2"));
        }
        Ok(offset.wrapping_neg() & (alignment - 1))
    }

    /// The content and size of the next option. A zero byte ends the format.
    #[inline(always)]
    fn option(&mut self, call: &mut Call) -> Result<Option<(Content, usize)>> {
        let Some(&letter @ 1..) = self.rest.split_off_first() else { return Ok(None) };
        let integer = if letter.is_ascii_lowercase() { Content::Signed } else { Content::Unsigned };
        Ok(Some(match letter {
            b'b' | b'B' => (integer, 1),
            b'h' | b'H' => (integer, size_of::<c_short>()),
            b'i' | b'I' => (integer, self.integer_size(call, size_of::<c_int>())?),
            b'l' | b'L' => (integer, size_of::<c_long>()),
            b'j' | b'J' => (integer, size_of::<i64>()),
            b'T' => (integer, size_of::<usize>()),
            b'f' => (Content::Single, size_of::<f32>()),
            b'd' | b'n' => (Content::Double, size_of::<f64>()),
            b's' => (Content::CountedString, self.integer_size(call, size_of::<usize>())?),
            b'z' => (Content::TerminatedString, 0),
            b'c' => match self.number(call)? {
                Some(size) => (Content::FixedString, size),
                None => return Err(call.error("missing size for format option 'c'")),
            },
            b'x' => (Content::Filler, 1),
            b'X' => (Content::Alignment, 0),
            _ => self.setting(call, letter).map(|()| (Content::Filler, 0))?,
        }))
    }

    fn setting(&mut self, call: &mut Call, letter: u8) -> Result<()> {
        match letter {
            b' ' => {}
            b'<' => self.is_little_endian = true,
            b'>' => self.is_little_endian = false,
            b'=' => self.is_little_endian = cfg!(target_endian = "little"),
            b'!' => self.most_alignment = self.integer_size(call, NATIVE_ALIGNMENT)?,
            _ => return Err(call.error(format_args!("invalid format option '{}'", letter as char))),
        }
        Ok(())
    }

    /// Reads digits for as long as another could not make the number too large for a size.
    #[inline(always)]
    fn number(&mut self, call: &mut Call) -> Result<Option<usize>> {
        let mut number = None;
        while let [digit @ b'0'..=b'9', rest @ ..] = self.rest
            && let so_far = number.unwrap_or(0)
            && so_far <= (MAX_STRING_LENGTH - 9) / 10
        {
            call.charge(1)?;
            (number, self.rest) = (Some(10 * so_far + usize::from(digit - b'0')), rest);
        }
        Ok(number)
    }

    #[inline(always)]
    fn integer_size(&mut self, call: &mut Call, default: usize) -> Result<usize> {
        match self.number(call)?.unwrap_or(default) {
            size @ 1..=WIDEST_INTEGER => Ok(size),
            size => Err(call
                .error(format_args!("integral size ({size}) out of limits [1,{WIDEST_INTEGER}]"))),
        }
    }
}
