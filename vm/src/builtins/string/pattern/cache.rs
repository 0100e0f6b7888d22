//! Keeps the patterns that were compiled lately.
//!
//! A pattern is taken out while it is in use, since it holds its captures, and a `gsub` callback
//! may use the same one. The sizes here bound the cache's memory, which nobody is charged for.

use std::ops::{Deref, DerefMut};

use super::{Caret, Pattern};

const BUCKETS: usize = 64;
/// With several places for each hash, two busy patterns do not keep pushing each other out.
const WAYS: usize = 4;
/// The most memory that one kept pattern takes, in bytes.
const LARGEST_KEPT: usize = 8 * 1024;

/// A pattern, with what it was compiled from.
pub struct Entry {
    /// None if it is too large to keep.
    source: Option<Box<[u8]>>,
    caret: Caret,
    hash: u32,
    pattern: Pattern,
}

#[derive(Default)]
pub struct Cache {
    buckets: Vec<[Option<Box<Entry>>; WAYS]>,
    /// Picks the entry to push out of a full bucket.
    turn: usize,
}

impl Entry {
    /// `hash` is any hash of `source`.
    pub fn new(source: &[u8], hash: u32, caret: Caret, pattern: Pattern) -> Box<Entry> {
        let is_kept = source.len() + pattern.footprint() <= LARGEST_KEPT;
        Box::new(Entry { source: is_kept.then(|| source.into()), caret, hash, pattern })
    }
}

impl Cache {
    #[inline]
    pub fn take(&mut self, source: &[u8], hash: u32, caret: Caret) -> Option<Box<Entry>> {
        let is_wanted = |entry: &mut Box<Entry>| {
            entry.hash == hash && entry.caret == caret && entry.source.as_deref() == Some(source)
        };
        let bucket = self.buckets.get_mut(hash as usize % BUCKETS)?;
        bucket.iter_mut().find_map(|place| place.take_if(is_wanted))
    }

    #[inline]
    pub fn keep(&mut self, entry: Box<Entry>) {
        let bucket = self.buckets.get_mut(entry.hash as usize % BUCKETS);
        match bucket.and_then(|bucket| bucket.iter_mut().find(|place| place.is_none())) {
            _ if entry.source.is_none() => {}
            Some(vacant) => *vacant = Some(entry),
            None => self.make_room_for(entry),
        }
    }

    #[cold]
    fn make_room_for(&mut self, entry: Box<Entry>) {
        self.buckets.resize_with(BUCKETS, Default::default);
        self.turn = (self.turn + 1) % WAYS;
        let bucket = &mut self.buckets[entry.hash as usize % BUCKETS];
        bucket[self.turn] = Some(entry);
    }
}

impl Deref for Entry {
    type Target = Pattern;

    #[inline]
    fn deref(&self) -> &Pattern {
        &self.pattern
    }
}

impl DerefMut for Entry {
    #[inline]
    fn deref_mut(&mut self) -> &mut Pattern {
        &mut self.pattern
    }
}
