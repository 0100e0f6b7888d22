//! The integers and strings of which sections are made.

/// A value, or what is wrong with the bytes that should have held it.
pub(super) type Parsed<T> = Result<T, &'static str>;

const ENDS_EARLY: &str = "the data ends too early";
const TOO_BIG: &str = "a number is too big";

/// The bytes of a section that have not been read yet.
#[derive(Clone, Copy)]
pub(super) struct Input<'file>(pub(super) &'file [u8]);

impl<'file> Input<'file> {
    pub(super) fn raw(&mut self, length: usize) -> Parsed<&'file [u8]> {
        self.0.split_off(..length).ok_or(ENDS_EARLY)
    }

    pub(super) fn array<const LENGTH: usize>(&mut self) -> Parsed<[u8; LENGTH]> {
        let (bytes, rest) = self.0.split_first_chunk().ok_or(ENDS_EARLY)?;
        self.0 = rest;
        Ok(*bytes)
    }

    pub(super) fn byte(&mut self) -> Parsed<u8> {
        self.array().map(u8::from_le_bytes)
    }

    pub(super) fn flag(&mut self) -> Parsed<bool> {
        match self.byte()? {
            byte @ (0 | 1) => Ok(byte == 1),
            _ => Err("a flag is neither 0 nor 1"),
        }
    }

    pub(super) fn word(&mut self) -> Parsed<u32> {
        self.array().map(u32::from_le_bytes)
    }

    /// A 32-bit count, and that many entries of one size.
    pub(super) fn table<const SIZE: usize>(&mut self) -> Parsed<&'file [[u8; SIZE]]> {
        let length = (self.word()? as usize).saturating_mul(SIZE);
        Ok(self.raw(length)?.as_chunks().0)
    }

    /// Seven bits a byte, lowest first, with the top bit set in all but the last byte.
    pub(super) fn varint(&mut self) -> Parsed<u64> {
        let mut value = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = self.byte()?;
            let bits = u64::from(byte & 0x7f);
            if bits << shift >> shift != bits {
                break;
            }
            value |= bits << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(TOO_BIG)
    }

    /// A varint that must fit in 32 bits.
    pub(super) fn number(&mut self) -> Parsed<u32> {
        self.varint()?.try_into().map_err(|_| TOO_BIG)
    }

    /// A varint with the sign in its lowest bit.
    pub(super) fn zigzag(&mut self) -> Parsed<i64> {
        let value = self.varint()?;
        Ok((value >> 1) as i64 ^ -((value & 1) as i64))
    }

    /// A number written as its distance from another.
    pub(super) fn relative(&mut self, base: u32) -> Parsed<u32> {
        self.zigzag()?.saturating_add(base.into()).try_into().map_err(|_| TOO_BIG)
    }

    pub(super) fn string(&mut self) -> Parsed<&'file [u8]> {
        let length = self.number()?;
        self.raw(length as usize)
    }

    pub(super) fn name(&mut self) -> Parsed<Box<str>> {
        std::str::from_utf8(self.string()?).map(Box::from).map_err(|_| "a name is not UTF-8")
    }

    /// A flag, and an item if it is set.
    pub(super) fn optional<T>(
        &mut self,
        item: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        self.flag()?.then(|| item(self)).transpose()
    }

    /// A count and that many items. The list grows only as items are found, whatever the count says.
    pub(super) fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        (0..self.number()?).map(|_| item(self)).collect()
    }

    pub(super) fn finish(self) -> Parsed<()> {
        if self.0.is_empty() { Ok(()) } else { Err("there are bytes after the last entry") }
    }
}

/// A file being written. Each method writes what that of [`Input`] with the same name reads.
#[derive(Default)]
pub(super) struct Output(pub(super) Vec<u8>);

impl Output {
    pub(super) fn position(&self) -> usize {
        self.0.len()
    }

    /// Leaves room for [`Output::patch`].
    pub(super) fn zeros(&mut self, count: usize) {
        self.0.resize(self.0.len() + count, 0);
    }

    pub(super) fn patch(&mut self, position: usize, word: u32) {
        self.0[position..position + 4].copy_from_slice(&word.to_le_bytes());
    }

    pub(super) fn raw(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    pub(super) fn byte(&mut self, byte: u8) {
        self.0.push(byte);
    }

    pub(super) fn flag(&mut self, flag: bool) {
        self.byte(flag.into());
    }

    pub(super) fn word(&mut self, word: u32) {
        self.raw(&word.to_le_bytes());
    }

    pub(super) fn varint(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.byte(value as u8 | 0x80);
            value >>= 7;
        }
        self.byte(value as u8);
    }

    pub(super) fn number(&mut self, value: u32) {
        self.varint(value.into());
    }

    pub(super) fn zigzag(&mut self, value: i64) {
        self.varint((value << 1 ^ value >> 63) as u64);
    }

    pub(super) fn relative(&mut self, value: u32, base: u32) {
        self.zigzag(i64::from(value) - i64::from(base));
    }

    pub(super) fn string(&mut self, bytes: &[u8]) {
        self.varint(bytes.len() as u64);
        self.raw(bytes);
    }

    pub(super) fn name(&mut self, name: &str) {
        self.string(name.as_bytes());
    }

    pub(super) fn optional<T>(&mut self, value: Option<T>, item: impl FnOnce(&mut Self, T)) {
        self.flag(value.is_some());
        if let Some(value) = value {
            item(self, value);
        }
    }

    pub(super) fn list<T>(&mut self, values: &[T], mut item: impl FnMut(&mut Self, &T)) {
        self.varint(values.len() as u64);
        values.iter().for_each(|value| item(self, value));
    }
}
