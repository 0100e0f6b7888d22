//! Builds a string whose length a script decides.

use std::ops::Range;

use crate::error::{Error, Result, Stop};
use crate::heap::MAX_STRING_LENGTH;
use crate::value::Value;
use crate::vm::Vm;

/// Bytes on their way to a string. Growing past a limit is an error, and never an abort.
pub struct Text {
    bytes: Vec<u8>,
    memory_limit: usize,
}

impl Vm {
    /// An empty text. Finished ones are reused, so this seldom allocates.
    #[inline]
    pub fn new_text(&mut self) -> Text {
        Text { bytes: std::mem::take(&mut self.scratch), memory_limit: self.heap.limit() }
    }

    /// Counts a text that waits while scripts run against the memory limit, for as long as `work`
    /// takes. Otherwise each level of a recursion could hold one as large as the limit.
    #[inline]
    pub fn holding<R>(
        &mut self,
        text: &Text,
        work: impl FnOnce(&mut Vm) -> Result<R>,
    ) -> Result<R> {
        self.holding_bytes(text.len(), work)
    }

    /// The same for any memory outside the heap.
    #[inline]
    pub fn holding_bytes<R>(
        &mut self,
        bytes: usize,
        work: impl FnOnce(&mut Vm) -> Result<R>,
    ) -> Result<R> {
        self.heap.hold(bytes)?;
        let outcome = work(self);
        self.heap.refund(bytes);
        outcome
    }
}

impl Text {
    /// The largest buffer that is kept for reuse.
    const MOST_KEPT: usize = 64 * 1024;

    /// Makes room for `more` bytes.
    #[inline]
    pub fn reserve(&mut self, more: usize) -> Result<()> {
        if more <= self.bytes.capacity() - self.bytes.len() { Ok(()) } else { self.grow(more) }
    }

    #[cold]
    fn grow(&mut self, more: usize) -> Result<()> {
        let needed = self.bytes.len().saturating_add(more);
        if needed > self.memory_limit {
            return Err(Error::Stop(Stop::Memory));
        }
        if needed > MAX_STRING_LENGTH {
            return Err(Error::OutOfMemory);
        }
        let capacity = needed
            .max((2 * self.bytes.capacity()).max(64).min(self.memory_limit).min(MAX_STRING_LENGTH));
        self.bytes.try_reserve_exact(capacity - self.bytes.len()).map_err(|_| Error::OutOfMemory)
    }

    #[inline]
    pub fn push(&mut self, byte: u8) -> Result<()> {
        self.reserve(1).map(|()| self.bytes.push(byte))
    }

    #[inline]
    pub fn append(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        // The shortest pieces are common, and not worth a call of `memcpy`.
        match bytes.as_ref() {
            [] => Ok(()),
            &[byte] => self.push(byte),
            bytes => self.reserve(bytes.len()).map(|()| self.bytes.extend_from_slice(bytes)),
        }
    }

    /// Appends a string or a number. Any other value gives false.
    #[inline]
    pub fn append_value(&mut self, value: Value) -> Result<bool> {
        if let Some(string) = value.as_string() {
            self.append(string.bytes())?;
        } else if let Some(number) = value.as_number() {
            self.append(number.text().as_bytes())?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Appends a copy of a part of the text itself.
    #[inline]
    pub fn append_own(&mut self, part: Range<usize>) -> Result<()> {
        self.reserve(part.len()).map(|()| self.bytes.extend_from_within(part))
    }

    /// Keeps at most `length` bytes.
    #[inline]
    pub fn truncate(&mut self, length: usize) {
        self.bytes.truncate(length);
    }

    /// Appends `count` copies of a byte.
    #[inline]
    pub fn pad(&mut self, byte: u8, count: usize) -> Result<()> {
        self.reserve(count).map(|()| self.bytes.resize(self.bytes.len() + count, byte))
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// Makes the string.
    #[inline]
    pub fn finish(self, vm: &mut Vm) -> Result<Value> {
        let string = vm.new_string(&self.bytes)?;
        self.discard(vm);
        Ok(string)
    }

    /// Hands the buffer back for reuse.
    #[inline]
    pub fn discard(mut self, vm: &mut Vm) {
        if self.bytes.capacity() <= Text::MOST_KEPT {
            self.bytes.clear();
            vm.scratch = self.bytes;
        }
    }
}

impl std::ops::Deref for Text {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.bytes
    }
}

impl std::ops::DerefMut for Text {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }
}
