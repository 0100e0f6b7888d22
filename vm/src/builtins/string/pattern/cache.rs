//! Keeps the patterns that were compiled lately.
//!
//! A pattern is taken out while it is in use, since it holds its captures, and a `gsub` callback
//! may use the same one. The sizes here bound the cache's memory, which nobody is charged for.

use std::ops::{Deref, DerefMut, Range};

use super::{Caret, Pattern};

const PLACES: usize = 1 << u8::BITS;
/// With several places for each hash, two busy patterns do not keep pushing each other out.
const WAYS: usize = 4;
/// The most memory that one kept pattern takes, in bytes.
const LARGEST_KEPT: usize = 8 * 1024;

/// A pattern, with what it was compiled from.
pub struct Entry {
    /// Empty if it is too large to keep.
    source: Box<[u8]>,
    caret: Caret,
    hash: u32,
    /// Where in the cache it belongs, if anywhere.
    place: Option<u8>,
    pattern: Pattern,
}

pub struct Cache {
    entries: Box<[Option<Box<Entry>>; PLACES]>,
    /// For each bucket, which of its places was filled longest ago.
    turns: [u8; PLACES / WAYS],
}

impl Default for Cache {
    fn default() -> Self {
        Cache { entries: Box::new([const { None }; PLACES]), turns: [0; _] }
    }
}

impl Cache {
    /// `hash` is any hash of `source`, and the same each time.
    #[inline(always)]
    pub fn take(&mut self, source: &[u8], hash: u32, caret: Caret) -> Option<Box<Entry>> {
        let is_wanted = |entry: &mut Box<Entry>| {
            entry.hash == hash && entry.caret == caret && *entry.source == *source
        };
        self.entries[bucket(hash)].iter_mut().find_map(|place| place.take_if(is_wanted))
    }

    /// The entry for a pattern that [`Cache::take`] did not find.
    pub fn admit(
        &mut self,
        source: &[u8],
        hash: u32,
        caret: Caret,
        pattern: Pattern,
    ) -> Box<Entry> {
        // An empty place may belong to a pattern that is in use, so it is no better than another.
        let turn = &mut self.turns[bucket(hash).start / WAYS];
        let place = bucket(hash).start as u8 + *turn;
        *turn = (*turn + 1) % WAYS as u8;
        let is_kept = source.len() + pattern.footprint() <= LARGEST_KEPT;
        let (source, place) = if is_kept { (source, Some(place)) } else { (&[][..], None) };
        Box::new(Entry { source: source.into(), caret, hash, place, pattern })
    }

    #[inline(always)]
    pub fn keep(&mut self, entry: Box<Entry>) {
        if let Some(place) = entry.place {
            self.entries[usize::from(place)] = Some(entry);
        }
    }
}

/// The places that a pattern with this hash may be in.
#[inline(always)]
fn bucket(hash: u32) -> Range<usize> {
    let first = hash as usize % (PLACES / WAYS) * WAYS;
    first..first + WAYS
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
