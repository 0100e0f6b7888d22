//! Immutable byte strings. Short ones are interned, so that they compare by address.

use std::cell::Cell;
use std::hash::{BuildHasher, Hasher};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::object::objects;
use super::{Allocation, AllocationError, Flags, Gc, Header, Heap, ObjectKind};

/// The longest string, in bytes.
pub const MAX_STRING_LENGTH: usize = i32::MAX as usize;
const LONGEST_SHORT_STRING: usize = 40;

/// A string. Its bytes follow it.
#[repr(C)]
pub struct ByteString {
    header: Header,
    hash: Cell<u32>,
    length: u32,
}

objects!(ByteString => String);

impl ByteString {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.length as usize
    }

    #[inline(always)]
    pub fn is_short(&self) -> bool {
        self.len() <= LONGEST_SHORT_STRING
    }

    /// The hash of a short string. A long one's comes from [`Heap::hash_string`].
    #[inline(always)]
    pub fn short_hash(&self) -> u32 {
        self.hash.get()
    }
}

impl Gc<ByteString> {
    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: that many bytes were put after the string when it was made, and never change.
        unsafe { std::slice::from_raw_parts(self.trailer().as_ptr(), self.len()) }
    }

    /// The string for a message, without the middle of a long one and without bytes that are not UTF-8.
    pub fn to_text(self) -> String {
        lang_bytecode::text::excerpt(self.bytes())
    }
}

/// Every short string. It does not keep them alive: the sweeper takes dead ones out.
pub(super) struct Interner {
    table: HashTable<Gc<ByteString>>,
    seed: RandomState,
    /// Hashes the keys that are not strings. It is near the golden ratio, which spreads a progression
    /// of keys evenly, and otherwise random, so that nobody can choose keys that collide.
    multiplier: u64,
    single_bytes: Box<[Option<Gc<ByteString>>; 256]>,
    /// The strings that are never freed.
    pub(super) pinned: Vec<Gc<ByteString>>,
}

/// The table reads both ends of a hash.
#[inline(always)]
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Interner {
    pub(super) fn new() -> Self {
        let seed = RandomState::default();
        Interner {
            table: HashTable::with_capacity(384),
            multiplier: 0x9e37_79b9_0000_0001 | seed.hash_one(0_u8) >> 32,
            seed,
            single_bytes: Box::new([None; 256]),
            pinned: Vec::new(),
        }
    }

    #[inline]
    fn hash(&self, bytes: &[u8]) -> u32 {
        let mut hasher = self.seed.build_hasher();
        hasher.write(bytes);
        hasher.finish() as u32
    }

    pub(super) fn remove(&mut self, string: Gc<ByteString>) {
        let entry = self.table.find_entry(widen(string.short_hash()), |&other| other == string);
        if let Ok(entry) = entry {
            entry.remove();
        }
    }

    /// Gives memory back after many strings have died.
    pub(super) fn shrink(&mut self) {
        let room = 4 * self.table.len().max(4096);
        if self.table.capacity() > 4 * room {
            self.table.shrink_to(room, |string| widen(string.short_hash()));
        }
    }
}

impl Heap {
    /// A string with these bytes.
    #[inline]
    pub fn new_string(&mut self, bytes: &[u8]) -> Allocation<Gc<ByteString>> {
        match bytes {
            &[byte] => self.single_byte_string(byte),
            _ if bytes.len() <= LONGEST_SHORT_STRING => self.intern(bytes),
            _ => self.write_string(bytes.len(), [bytes], Flags::NONE),
        }
    }

    /// A string of the pieces, one after another. Each long one is copied only once.
    #[inline]
    pub fn join_strings<'piece>(
        &mut self,
        pieces: impl Iterator<Item = &'piece [u8]> + Clone,
    ) -> Allocation<Gc<ByteString>> {
        let length = pieces.clone().fold(0, |sum: usize, piece| sum.saturating_add(piece.len()));
        if length > LONGEST_SHORT_STRING {
            return self.write_string(length, pieces, Flags::NONE);
        }
        let mut bytes = [0; LONGEST_SHORT_STRING];
        let mut end = 0;
        for piece in pieces {
            bytes[end..end + piece.len()].copy_from_slice(piece);
            end += piece.len();
        }
        self.new_string(&bytes[..end])
    }

    /// The string of one byte, if it has been made before.
    #[inline(always)]
    pub fn known_single_byte_string(&self, byte: u8) -> Option<Gc<ByteString>> {
        self.strings.single_bytes[usize::from(byte)]
    }

    #[inline]
    fn single_byte_string(&mut self, byte: u8) -> Allocation<Gc<ByteString>> {
        if let Some(string) = self.known_single_byte_string(byte) {
            return Ok(string);
        }
        let string = self.intern(&[byte])?;
        self.pin(string);
        self.strings.single_bytes[usize::from(byte)] = Some(string);
        Ok(string)
    }

    /// Keeps a short string alive for as long as the heap.
    pub fn pin(&mut self, string: Gc<ByteString>) {
        if !string.header.has(Flags::PINNED) {
            string.header.set(Flags::PINNED, true);
            string.header.mark.set(self.marker.epoch());
            self.strings.pinned.push(string);
        }
    }

    fn intern(&mut self, bytes: &[u8]) -> Allocation<Gc<ByteString>> {
        let hash = self.strings.hash(bytes);
        let is_same = |other: &Gc<ByteString>| other.short_hash() == hash && other.bytes() == bytes;
        if let Some(&string) = self.strings.table.find(widen(hash), is_same) {
            // It may be garbage that the sweeper has not reached yet.
            string.header.mark.set(self.marker.epoch());
            return Ok(string);
        }
        let rehash = |string: &Gc<ByteString>| widen(string.short_hash());
        self.strings.table.try_reserve(1, rehash).map_err(|_| AllocationError::Failed)?;
        let string = self.write_string(bytes.len(), [bytes], Flags::NEEDS_RELEASE)?;
        string.hash.set(hash);
        self.strings.table.insert_unique(widen(hash), string, rehash);
        Ok(string)
    }

    #[inline]
    fn write_string<'piece>(
        &mut self,
        length: usize,
        pieces: impl IntoIterator<Item = &'piece [u8]>,
        flags: Flags,
    ) -> Allocation<Gc<ByteString>> {
        if length > MAX_STRING_LENGTH {
            let is_limited = length > self.limit;
            return Err(if is_limited {
                AllocationError::OverLimit
            } else {
                AllocationError::Failed
            });
        }
        let cell = self.allocate(size_of::<ByteString>() + length)?;
        let header = self.header(ObjectKind::String, flags);
        let string = ByteString { header, hash: Cell::new(0), length: length as u32 };
        // SAFETY: the cell is fresh and has room for the bytes, which the assertions keep within it.
        unsafe {
            let string = Gc::initialize(cell, string);
            let mut end = 0;
            for piece in pieces {
                assert!(piece.len() <= length - end);
                let place = string.trailer::<u8>().add(end).as_ptr();
                place.copy_from_nonoverlapping(piece.as_ptr(), piece.len());
                end += piece.len();
            }
            assert!(end == length);
            Ok(string)
        }
    }

    /// The hash of any string. A long one is hashed when it is first used as a key.
    pub fn hash_string(&self, string: Gc<ByteString>) -> u32 {
        if !string.is_short() && !string.header.has(Flags::HASHED) {
            string.hash.set(self.strings.hash(string.bytes()));
            string.header.set(Flags::HASHED, true);
        }
        string.hash.get()
    }

    /// The hash of a number or an address. Its high bits are the good ones.
    #[inline(always)]
    pub fn hash_word(&self, word: u64) -> u32 {
        ((word ^ word >> 32).wrapping_mul(self.strings.multiplier) >> 32) as u32
    }
}
