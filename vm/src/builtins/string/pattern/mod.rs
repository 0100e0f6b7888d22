//! Lua's patterns, over plain bytes. Nothing here knows of the VM.
//!
//! A pattern has no alternatives and no repeated groups, so it is a flat list of items. [`parse`]
//! makes the list, [`plan`] works out where backtracking is pointless, and [`search`] walks it.
//! The simplest patterns need no walk: they are a [`token`].
//!
//! Lua reads a pattern while it matches, and so only reports a mistake that the match gets to. A
//! mistake is therefore an item like any other, which raises its error when it is reached.

mod cache;
mod class;
mod literal;
mod parse;
mod plan;
mod search;
#[cfg(test)]
mod tests;
mod token;

use std::ops::Range;

pub use cache::{Cache, Entry};
use class::{ByteSet, Run};
pub use literal::{find_literal, is_literal};
use plan::{Lookahead, Start};
use token::Token;

/// How deeply repetitions and captures may nest in a match.
const MAX_DEPTH: usize = 200;
const MAX_CAPTURES: usize = 32;
/// How many bytes or items are looked at for one of the host's steps.
const WORK_PER_STEP: usize = 16;

/// What the user of a pattern provides: its limits and its errors.
pub trait Host {
    type Error;

    /// Counts work, and may end it.
    fn charge(&mut self, steps: usize) -> Result<(), Self::Error>;

    /// Makes room in a list whose length the pattern decides.
    fn reserve<T>(&mut self, list: &mut Vec<T>, more: usize) -> Result<(), Self::Error>;

    fn fail(&mut self, error: PatternError) -> Self::Error;
}

/// The messages are Lua's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PatternError {
    #[error("malformed pattern (ends with '%')")]
    EndsWithEscape,
    #[error("malformed pattern (missing ']')")]
    UnclosedSet,
    #[error("malformed pattern (missing arguments to '%b')")]
    BalanceWithoutPair,
    #[error("missing '[' after '%f' in pattern")]
    FrontierWithoutSet,
    #[error("invalid capture index %{0}")]
    NoSuchCapture(u8),
    #[error("invalid pattern capture")]
    UnopenedCapture,
    #[error("unfinished capture")]
    UnclosedCapture,
    #[error("too many captures")]
    TooManyCaptures,
    #[error("pattern too complex")]
    TooComplex,
}

/// What a `^` at the start of a pattern means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Caret {
    Anchor,
    Ordinary,
}

/// A compiled pattern, with the captures of its last match.
pub struct Pattern {
    items: Vec<Item>,
    /// The bytes of all the [`Item::Literal`]s.
    literals: Vec<u8>,
    is_anchored: bool,
    start: Start,
    token: Option<Token>,
    captures: Vec<Capture>,
}

#[repr(u8)]
enum Item {
    Byte(u8),
    /// Several bytes, as a part of [`Pattern::literals`].
    Literal(Range<usize>),
    One(ByteSet),
    Repeat(Repeat),
    /// The start of a capture, or a `()`.
    Open(usize),
    Close(usize),
    BackReference(usize),
    Balanced {
        open: u8,
        close: u8,
    },
    Frontier(ByteSet),
    End,
    Mistake(PatternError),
}

impl Item {
    /// The bytes that it matches, if it is one byte long.
    fn single_class(&self) -> Option<ByteSet> {
        match *self {
            Item::Byte(byte) => Some(ByteSet::single(byte)),
            Item::One(class) => Some(class),
            _ => None,
        }
    }
}

/// A class with a `?`, `*`, `+` or `-`.
struct Repeat {
    class: ByteSet,
    order: Order,
    /// Whether it takes at least one byte.
    is_required: bool,
    /// Whether it may take more than one.
    is_unbounded: bool,
    /// The bytes that it takes without trying the rest of the pattern.
    run: Run,
    /// Where the rest of the pattern has a chance.
    rest: Lookahead,
}

/// The lengths that a [`Repeat`] tries.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Order {
    OneThenNone,
    LongestFirst,
    ShortestFirst,
    LongestOnly,
}

#[derive(Clone, Copy)]
struct Capture {
    kind: CaptureKind,
    start: usize,
    end: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum CaptureKind {
    Text,
    Position,
    Unclosed,
}

/// What a capture holds, in offsets of the subject.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Captured {
    Text(Range<usize>),
    Position(usize),
}

impl Pattern {
    pub fn compile<H: Host>(source: &[u8], caret: Caret, host: &mut H) -> Result<Self, H::Error> {
        let mut pattern = parse::parse(source, caret, host)?;
        pattern.token = Token::of(&pattern);
        if pattern.token.is_none() {
            plan::plan(&mut pattern);
        }
        Ok(pattern)
    }

    pub fn is_anchored(&self) -> bool {
        self.is_anchored
    }

    #[inline]
    pub fn capture_count(&self) -> usize {
        self.captures.len()
    }

    /// A capture of the last match, which was `whole`. Indices count from 0, and a pattern without
    /// captures has the whole match as its first.
    #[inline(always)]
    pub fn capture(&self, index: usize, whole: &Range<usize>) -> Result<Captured, PatternError> {
        let Some(&Capture { kind, start, end }) = self.captures.get(index) else {
            return match index {
                0 => Ok(Captured::Text(whole.clone())),
                _ => Err(PatternError::NoSuchCapture(index as u8 + 1)),
            };
        };
        match kind {
            CaptureKind::Text => Ok(Captured::Text(start..end)),
            CaptureKind::Position => Ok(Captured::Position(start)),
            CaptureKind::Unclosed => Err(PatternError::UnclosedCapture),
        }
    }

    /// The memory that grows with the pattern's length, in bytes.
    #[inline]
    pub fn footprint(&self) -> usize {
        self.items.capacity() * size_of::<Item>() + self.literals.capacity()
    }
}
