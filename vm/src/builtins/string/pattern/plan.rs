//! Works out, from the end of a pattern backwards, which bytes each of its tails can start with.
//!
//! That tells a search where not to start, and a repetition which lengths not to try. In `%a+=`
//! no `=` is a letter, so only the longest run can be followed by one, and nothing backtracks.

use std::ops::Range;

use super::class::{ByteSet, Run};
use super::{Item, MAX_DEPTH, Order, Pattern, Repeat};

/// What must come next in the subject for a tail of the pattern to have a chance.
#[derive(Clone, Copy)]
pub struct Lookahead {
    bytes: ByteSet,
    allows_end: bool,
}

impl Lookahead {
    pub const ANYTHING: Lookahead = Lookahead { bytes: ByteSet::ALL, allows_end: true };

    fn one_of(bytes: ByteSet) -> Lookahead {
        Lookahead { bytes, allows_end: false }
    }

    #[inline(always)]
    pub fn allows(&self, subject: &[u8], offset: usize) -> bool {
        subject.get(offset).map_or(self.allows_end, |&byte| self.bytes.contains(byte))
    }
}

/// How a search finds the next place that is worth a try.
#[repr(u8)]
pub enum Start {
    /// Every match has this part of [`Pattern::literals`], so many bytes from its start.
    Literal { bytes: Range<usize>, distance: usize },
    Scan {
        /// The bytes that no match starts with, if there are any.
        hopeless: Option<Run>,
        /// The class of a repetition that opens the pattern. If the pattern fails at the start of
        /// a run of these, it has already tried all that it could try from later in that run.
        leading: Option<Run>,
    },
}

impl Start {
    pub const ANYWHERE: Start = Start::Scan { hopeless: None, leading: None };
}

pub fn plan(pattern: &mut Pattern) {
    // Such a pattern may be too complex, and a try that is left out could be the one to find out.
    if pattern.items.len() >= MAX_DEPTH {
        return;
    }
    let (mut next, mut is_certain) = (Lookahead::ANYTHING, true);
    for item in pattern.items.iter_mut().rev() {
        if let Item::Repeat(repeat) = item {
            plan_repeat(repeat, next, is_certain);
        }
        next = lookahead(item, next, &pattern.literals);
        is_certain &= matches!(
            item,
            Item::Open(_) | Item::Close(_) | Item::Repeat(Repeat { is_required: false, .. })
        );
    }
    if !pattern.is_anchored {
        pattern.start = start(&pattern.items, next);
    }
}

/// `is_certain` tells that the rest of the pattern matches anywhere.
fn plan_repeat(repeat: &mut Repeat, rest: Lookahead, is_certain: bool) {
    repeat.rest = rest;
    let is_apart = repeat.class & rest.bytes == ByteSet::NONE;
    match repeat.order {
        Order::LongestFirst | Order::OneThenNone if is_apart || is_certain => {
            repeat.order = Order::LongestOnly;
        }
        Order::ShortestFirst => {
            repeat.run = Run::of(repeat.class & !rest.bytes);
            if is_apart {
                repeat.order = Order::LongestOnly;
            }
        }
        _ => {}
    }
}

/// The lookahead of an item together with the tail after it.
fn lookahead(item: &Item, rest: Lookahead, literals: &[u8]) -> Lookahead {
    match *item {
        Item::Byte(byte) | Item::Balanced { open: byte, .. } => {
            Lookahead::one_of(ByteSet::single(byte))
        }
        Item::Literal(ref bytes) => Lookahead::one_of(ByteSet::single(literals[bytes.start])),
        Item::One(class) | Item::Repeat(Repeat { class, is_required: true, .. }) => {
            Lookahead::one_of(class)
        }
        Item::Repeat(Repeat { class, .. }) => Lookahead { bytes: class | rest.bytes, ..rest },
        Item::Open(_) | Item::Close(_) => rest,
        Item::Frontier(class) => Lookahead { bytes: class & rest.bytes, ..rest },
        Item::End => Lookahead { bytes: ByteSet::NONE, allows_end: true },
        Item::BackReference(_) | Item::Mistake(_) => Lookahead::ANYTHING,
    }
}

fn start(items: &[Item], first: Lookahead) -> Start {
    if let Some((bytes, distance)) =
        literals_at_fixed_places(items).max_by_key(|(bytes, _)| bytes.len())
    {
        return Start::Literal { bytes, distance };
    }
    let looks_back = items.iter().any(|item| matches!(item, Item::BackReference(_)));
    let leading = match items.iter().find(|item| !matches!(item, Item::Open(_))) {
        Some(Item::Repeat(repeat)) if repeat.is_unbounded && !looks_back => {
            Some(Run::of(repeat.class))
        }
        _ => None,
    };
    let hopeless = (first.bytes != ByteSet::ALL).then(|| Run::of(!first.bytes));
    Start::Scan { hopeless, leading }
}

/// The literals that come before anything of varying length, each with its distance from the start.
fn literals_at_fixed_places(items: &[Item]) -> impl Iterator<Item = (Range<usize>, usize)> {
    let mut distance = 0;
    let literals = items.iter().map_while(move |item| {
        let (length, literal) = match item {
            Item::Literal(bytes) => (bytes.len(), Some((bytes.clone(), distance))),
            Item::Byte(_) | Item::One(_) => (1, None),
            Item::Open(_) | Item::Close(_) | Item::Frontier(_) => (0, None),
            _ => return None,
        };
        distance += length;
        Some(literal)
    });
    literals.flatten()
}
