//! The quick path for the patterns that programs use most: a class, a run, or one and then the
//! other, such as `%S`, `^%s*`, `[^,]+` or `^([%a_][%w_]*)`.

use std::ops::Range;

use super::class::{ByteSet, Run};
use super::{Host, Item, Order, Pattern, Repeat};

pub struct Token {
    head: Head,
    /// The bytes that follow the head, as many as there are.
    tail: Option<Run>,
}

/// How a token's first byte is found.
#[repr(u8)]
enum Head {
    /// The token may be empty, so it starts where the search does.
    Absent,
    Here(ByteSet),
    After(Run),
}

impl Token {
    /// The token that a pattern is, if any. Its only capture, if it has one, is the whole match.
    pub fn of(pattern: &Pattern) -> Option<Token> {
        let items = match &pattern.items[..] {
            [Item::Open(0), items @ .., Item::Close(0)] => items,
            items => items,
        };
        let (first, repeat) = match items {
            [Item::Repeat(repeat)] => (repeat.is_required.then_some(repeat.class), Some(repeat)),
            [first] => (Some(first.single_class()?), None),
            [first, Item::Repeat(repeat @ Repeat { is_required: false, .. })] => {
                (Some(first.single_class()?), Some(repeat))
            }
            _ => return None,
        };
        let head = match first {
            None => Head::Absent,
            Some(class) if pattern.is_anchored || class == ByteSet::ALL => Head::Here(class),
            Some(class) => Head::After(Run::of(!class)),
        };
        let is_greedy = repeat.is_none_or(|repeat| repeat.order == Order::LongestFirst);
        is_greedy.then(|| Token { head, tail: repeat.map(|repeat| repeat.run) })
    }

    #[inline(always)]
    pub fn find<H: Host>(
        &self,
        subject: &[u8],
        from: usize,
        host: &mut H,
    ) -> Result<Option<Range<usize>>, H::Error> {
        let (start, head_length) = match &self.head {
            _ if from > subject.len() => return Ok(None),
            Head::Absent => (from, 0),
            Head::Here(class) if class.matches(subject, from) => (from, 1),
            Head::Here(_) => return Ok(None),
            Head::After(others) => (others.pass(subject, from, host)?, 1),
        };
        let end = start + head_length;
        Ok(match &self.tail {
            _ if end > subject.len() => None,
            Some(run) => Some(start..run.pass(subject, end, host)?),
            None => Some(start..end),
        })
    }
}
