//! Sets of bytes: the named classes, and quick ways to pass over a run of members.

use std::ops::{BitAnd, BitOr, Not};

use memchr::{memchr, memchr2, memchr3};

use super::{Host, WORK_PER_STEP};

/// How far a run is followed between looks at the limits.
const CHUNK_LENGTH: usize = 32 * 1024;
/// A shorter run is covered by the step that the call, or the try, has cost.
const LEAST_CHARGED: usize = 64;

/// A bit for each byte.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ByteSet([u64; 4]);

impl ByteSet {
    pub const NONE: ByteSet = ByteSet([0; 4]);
    pub const ALL: ByteSet = ByteSet([u64::MAX; 4]);

    /// The bytes from `first` to `last`, both included.
    pub const fn range(first: u8, last: u8) -> ByteSet {
        /// The bits of a word that stand for bytes less than `limit`.
        const fn below(limit: usize, word: usize) -> u64 {
            !u64::MAX.unbounded_shl(limit.saturating_sub(64 * word) as u32)
        }
        let (mut set, mut word) = (ByteSet::NONE, 0);
        while word < set.0.len() {
            set.0[word] = below(last as usize + 1, word) & !below(first as usize, word);
            word += 1;
        }
        set
    }

    pub const fn single(byte: u8) -> ByteSet {
        let mut set = ByteSet::NONE;
        set.0[byte as usize / 64] = 1 << (byte % 64);
        set
    }

    /// The class that `%` and this letter name, as in C's default locale.
    pub fn named(letter: u8) -> Option<ByteSet> {
        const LOWER: ByteSet = ByteSet::range(b'a', b'z');
        const UPPER: ByteSet = ByteSet::range(b'A', b'Z');
        const DIGIT: ByteSet = ByteSet::range(b'0', b'9');
        const GRAPHIC: ByteSet = ByteSet::range(b'!', b'~');
        let class = match letter.to_ascii_lowercase() {
            b'a' => LOWER | UPPER,
            b'c' => ByteSet::range(0, 0x1f) | ByteSet::single(0x7f),
            b'd' => DIGIT,
            b'g' => GRAPHIC,
            b'l' => LOWER,
            b'p' => GRAPHIC & !(LOWER | UPPER | DIGIT),
            b's' => ByteSet::range(b'\t', b'\r') | ByteSet::single(b' '),
            b'u' => UPPER,
            b'w' => LOWER | UPPER | DIGIT,
            b'x' => DIGIT | ByteSet::range(b'a', b'f') | ByteSet::range(b'A', b'F'),
            b'z' => ByteSet::single(0),
            _ => return None,
        };
        Some(if letter.is_ascii_uppercase() { !class } else { class })
    }

    #[inline(always)]
    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte >> 6)] >> (byte & 63) & 1 != 0
    }

    /// Whether the subject has a byte at `offset`, and that is a member.
    #[inline(always)]
    pub fn matches(&self, subject: &[u8], offset: usize) -> bool {
        subject.get(offset).is_some_and(|&byte| self.contains(byte))
    }

    /// Takes out the lowest member.
    fn pop(&mut self) -> Option<u8> {
        let (index, word) = self.0.iter_mut().enumerate().find(|(_, word)| **word != 0)?;
        let bit = word.trailing_zeros();
        *word ^= 1 << bit;
        Some(64 * index as u8 + bit as u8)
    }
}

impl BitOr for ByteSet {
    type Output = ByteSet;

    fn bitor(self, other: ByteSet) -> ByteSet {
        ByteSet(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl BitAnd for ByteSet {
    type Output = ByteSet;

    fn bitand(self, other: ByteSet) -> ByteSet {
        !(!self | !other)
    }
}

impl Not for ByteSet {
    type Output = ByteSet;

    fn not(self) -> ByteSet {
        ByteSet(self.0.map(|word| !word))
    }
}

/// Measures runs of a set's members. If few bytes can end a run, a vector search finds them.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Run {
    Endless,
    Until(u8),
    UntilEither(u8, u8),
    UntilAny(u8, u8, u8),
    Within(ByteSet),
}

impl Run {
    pub fn of(members: ByteSet) -> Run {
        let mut others = !members;
        match [others.pop(), others.pop(), others.pop()] {
            _ if others != ByteSet::NONE => Run::Within(members),
            [None, ..] => Run::Endless,
            [Some(first), None, _] => Run::Until(first),
            [Some(first), Some(second), None] => Run::UntilEither(first, second),
            [Some(first), Some(second), Some(third)] => Run::UntilAny(first, second, third),
        }
    }

    /// The end of the run that starts at `at`.
    #[inline(always)]
    pub fn pass<H: Host>(
        &self,
        subject: &[u8],
        at: usize,
        host: &mut H,
    ) -> Result<usize, H::Error> {
        let length = self.length_in_chunk(&subject[at..]);
        if length < LEAST_CHARGED {
            Ok(at + length)
        } else {
            self.pass_long(subject, at, length, host)
        }
    }

    #[inline(never)]
    fn pass_long<H: Host>(
        &self,
        subject: &[u8],
        mut at: usize,
        mut length: usize,
        host: &mut H,
    ) -> Result<usize, H::Error> {
        loop {
            host.charge(length / WORK_PER_STEP)?;
            at += length;
            if length < CHUNK_LENGTH {
                return Ok(at);
            }
            length = self.length_in_chunk(&subject[at..]);
        }
    }

    #[inline(always)]
    fn length_in_chunk(&self, bytes: &[u8]) -> usize {
        let bytes = &bytes[..bytes.len().min(CHUNK_LENGTH)];
        let Run::Within(members) = self else {
            return self.find_end(bytes).unwrap_or(bytes.len());
        };
        let mut length = 0;
        while members.matches(bytes, length) {
            length += 1;
        }
        length
    }

    #[inline(never)]
    fn find_end(&self, bytes: &[u8]) -> Option<usize> {
        match *self {
            Run::Until(first) => memchr(first, bytes),
            Run::UntilEither(first, second) => memchr2(first, second, bytes),
            Run::UntilAny(first, second, third) => memchr3(first, second, third, bytes),
            Run::Endless | Run::Within(_) => None,
        }
    }
}
