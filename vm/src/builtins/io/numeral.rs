//! Reads a number from a stream, with one byte of lookahead.

use lang_bytecode::number::{self, Number};

use super::reading::ReadError;
use crate::streams::StreamId;
use crate::vm::Vm;

/// The longest numeral that is read.
const MAX_LENGTH: usize = 200;

/// Consumes white space and the longest run of bytes that could start a numeral. That run is lost
/// if it is not a whole one.
pub fn read_numeral(vm: &mut Vm, stream: StreamId) -> Result<Option<Number>, ReadError> {
    let is_space = |byte: &&u8| byte.is_ascii_whitespace() || **byte == b'\x0b';
    let next = loop {
        let buffered = vm.streams.peek(stream)?;
        let spaces = buffered.iter().take_while(is_space).count();
        let next = buffered.get(spaces).copied();
        vm.streams[stream].consume(spaces);
        vm.charge_bytes(spaces)?;
        if next.is_some() || spaces == 0 {
            break next;
        }
    };
    let bytes = [0; MAX_LENGTH];
    let mut numeral = Numeral { vm, stream, next, bytes, length: 0, is_too_long: false };
    numeral.scan()?;
    Ok(number::parse(&numeral.bytes[..numeral.length]).filter(|_| !numeral.is_too_long))
}

struct Numeral<'vm> {
    vm: &'vm mut Vm,
    stream: StreamId,
    /// The stream's next byte. Remembering that there is none spares a terminal a second Ctrl-D.
    next: Option<u8>,
    bytes: [u8; MAX_LENGTH],
    length: usize,
    is_too_long: bool,
}

impl Numeral<'_> {
    fn scan(&mut self) -> std::io::Result<()> {
        self.take_one_of(b"+-")?;
        let has_zero = self.take_one_of(b"0")?;
        let is_hexadecimal = has_zero && self.take_one_of(b"xX")?;
        let mut has_digits = self.take_digits(is_hexadecimal)? || (has_zero && !is_hexadecimal);
        if self.take_one_of(b".")? {
            has_digits |= self.take_digits(is_hexadecimal)?;
        }
        if has_digits && self.take_one_of(if is_hexadecimal { b"pP" } else { b"eE" })? {
            self.take_one_of(b"+-")?;
            self.take_digits(false)?;
        }
        Ok(())
    }

    fn take_one_of(&mut self, bytes: &[u8]) -> std::io::Result<bool> {
        self.take_if(|byte| bytes.contains(byte))
    }

    /// Whether there were any.
    fn take_digits(&mut self, is_hexadecimal: bool) -> std::io::Result<bool> {
        let start = self.length;
        while self.take_if(|byte| match is_hexadecimal {
            true => byte.is_ascii_hexdigit(),
            false => byte.is_ascii_digit(),
        })? {}
        Ok(self.length > start)
    }

    #[inline]
    fn take_if(&mut self, accepts: impl FnOnce(&u8) -> bool) -> std::io::Result<bool> {
        let Some(byte) = self.next.filter(accepts) else { return Ok(false) };
        if self.length == MAX_LENGTH {
            self.is_too_long = true;
            return Ok(false);
        }
        self.bytes[self.length] = byte;
        self.length += 1;
        self.vm.streams[self.stream].consume(1);
        self.next = self.vm.streams.peek(self.stream)?.first().copied();
        Ok(true)
    }
}
