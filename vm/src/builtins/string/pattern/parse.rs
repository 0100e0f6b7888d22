//! Turns a pattern's text into items.

use super::class::{ByteSet, Run};
use super::plan::{Lookahead, Start};
use super::{
    Capture, CaptureKind, Caret, Host, Item, MAX_CAPTURES, Order, Pattern, PatternError, Repeat,
};

/// How much of a long pattern is read between looks at the limits.
const CHUNK_LENGTH: usize = 4096;
/// Room for this many items spares most patterns a second allocation.
const USUAL_ITEMS: usize = 8;

/// The pattern works as it is, by trying everything everywhere.
pub fn parse<H: Host>(source: &[u8], caret: Caret, host: &mut H) -> Result<Pattern, H::Error> {
    let is_anchored = caret == Caret::Anchor && source.starts_with(b"^");
    let rest = &source[usize::from(is_anchored)..];
    let mut parser = Parser { rest, captures: Vec::new() };
    let (mut items, mut literals) = (Vec::with_capacity(rest.len().min(USUAL_ITEMS)), Vec::new());
    let mut unpaid_from = rest.len();
    while !parser.rest.is_empty() {
        let first = literals.len();
        while literals.len() - first < CHUNK_LENGTH
            && let Some(byte) = parser.plain_byte()
        {
            host.reserve(&mut literals, 1)?;
            literals.push(byte);
        }
        host.reserve(&mut items, 1)?;
        match literals[first..] {
            [] => items.push(parser.item().unwrap_or_else(|error| {
                parser.rest = &[];
                Item::Mistake(error)
            })),
            [byte] => {
                literals.truncate(first);
                items.push(Item::Byte(byte));
            }
            _ => match items.last_mut() {
                Some(Item::Literal(bytes)) => bytes.end = literals.len(),
                _ => items.push(Item::Literal(first..literals.len())),
            },
        }
        if unpaid_from - parser.rest.len() >= CHUNK_LENGTH {
            host.charge(unpaid_from - parser.rest.len())?;
            unpaid_from = parser.rest.len();
        }
    }
    let (start, captures) = (Start::ANYWHERE, parser.captures);
    Ok(Pattern { items, literals, is_anchored, start, token: None, captures })
}

struct Parser<'source> {
    rest: &'source [u8],
    captures: Vec<Capture>,
}

impl Parser<'_> {
    /// Takes a byte that stands for itself and is not repeated. [`Parser::item`] takes all else.
    #[inline]
    fn plain_byte(&mut self) -> Option<u8> {
        let (byte, rest) = match *self.rest {
            [b'%', byte, ref rest @ ..] if !byte.is_ascii_alphanumeric() => (byte, rest),
            [] | [b'$'] | [b'(' | b')' | b'%' | b'.' | b'[', ..] => return None,
            [byte, ref rest @ ..] => (byte, rest),
        };
        if let [b'?' | b'*' | b'+' | b'-', ..] = rest {
            return None;
        }
        self.rest = rest;
        Some(byte)
    }

    fn item(&mut self) -> Result<Item, PatternError> {
        let (item, rest) = match self.rest {
            [b'(', b')', rest @ ..] => (self.open(CaptureKind::Position)?, rest),
            [b'(', rest @ ..] => (self.open(CaptureKind::Unclosed)?, rest),
            [b')', rest @ ..] => (self.close()?, rest),
            [b'$'] => (Item::End, &[][..]),
            &[b'%', b'b', open, close, ref rest @ ..] => (Item::Balanced { open, close }, rest),
            [b'%', b'b', ..] => return Err(PatternError::BalanceWithoutPair),
            [b'%', b'f', b'[', rest @ ..] => {
                set(rest).map(|(set, rest)| (Item::Frontier(set), rest))?
            }
            [b'%', b'f', ..] => return Err(PatternError::FrontierWithoutSet),
            [b'%', digit @ b'0'..=b'9', rest @ ..] => (self.back_reference(digit - b'0')?, rest),
            [b'%', letter, rest @ ..] => match ByteSet::named(*letter) {
                Some(class) => quantified(class, Item::One(class), rest),
                None => quantified_byte(*letter, rest),
            },
            [b'%'] | [] => return Err(PatternError::EndsWithEscape),
            [b'.', rest @ ..] => quantified(ByteSet::ALL, Item::One(ByteSet::ALL), rest),
            [b'[', rest @ ..] => {
                set(rest).map(|(set, rest)| quantified(set, Item::One(set), rest))?
            }
            [byte, rest @ ..] => quantified_byte(*byte, rest),
        };
        self.rest = rest;
        Ok(item)
    }

    fn open(&mut self, kind: CaptureKind) -> Result<Item, PatternError> {
        if self.captures.len() == MAX_CAPTURES {
            return Err(PatternError::TooManyCaptures);
        }
        self.captures.push(Capture { kind, start: 0, end: 0 });
        Ok(Item::Open(self.captures.len() - 1))
    }

    fn close(&mut self) -> Result<Item, PatternError> {
        let index = self.captures.iter().rposition(|open| open.kind == CaptureKind::Unclosed);
        let index = index.ok_or(PatternError::UnopenedCapture)?;
        self.captures[index].kind = CaptureKind::Text;
        Ok(Item::Close(index))
    }

    fn back_reference(&self, number: u8) -> Result<Item, PatternError> {
        let index = usize::from(number).wrapping_sub(1);
        match self.captures.get(index).map(|capture| capture.kind) {
            Some(CaptureKind::Text) => Ok(Item::BackReference(index)),
            // No text equals a position.
            Some(CaptureKind::Position) => Ok(Item::One(ByteSet::NONE)),
            Some(CaptureKind::Unclosed) | None => Err(PatternError::NoSuchCapture(number)),
        }
    }
}

fn quantified_byte(byte: u8, rest: &[u8]) -> (Item, &[u8]) {
    quantified(ByteSet::single(byte), Item::Byte(byte), rest)
}

/// The class repeated, if `rest` starts with a quantifier, and otherwise `alone`.
#[inline]
fn quantified(class: ByteSet, alone: Item, rest: &[u8]) -> (Item, &[u8]) {
    let (order, run) = match rest.first() {
        Some(b'?') => (Order::OneThenNone, ByteSet::NONE),
        Some(b'-') => (Order::ShortestFirst, ByteSet::NONE),
        Some(b'*' | b'+') => (Order::LongestFirst, class),
        _ => return (alone, rest),
    };
    let (is_required, is_unbounded, run) = (rest[0] == b'+', rest[0] != b'?', Run::of(run));
    let repeat = Repeat { class, order, is_required, is_unbounded, run, rest: Lookahead::ANYTHING };
    (Item::Repeat(repeat), &rest[1..])
}

/// Reads a set from just after its `[`, and gives what follows its `]`.
fn set(source: &[u8]) -> Result<(ByteSet, &[u8]), PatternError> {
    let (is_negated, source) =
        source.strip_prefix(b"^").map_or((false, source), |rest| (true, rest));
    // The first byte is a member even if it is a `]`.
    let mut end = 0;
    while end == 0 || source.get(end) != Some(&b']') {
        end += if *source.get(end).ok_or(PatternError::UnclosedSet)? == b'%' { 2 } else { 1 };
    }
    let (mut members, mut body) = (ByteSet::NONE, &source[..end]);
    loop {
        let (more, length) = match *body {
            [] => return Ok((if is_negated { !members } else { members }, &source[end + 1..])),
            [b'%', letter, ..] => (ByteSet::named(letter).unwrap_or(ByteSet::single(letter)), 2),
            // A range has taken the first half of a `%%`, so this escapes the closing bracket.
            [b'%'] => (ByteSet::single(b']'), 1),
            [first, b'-', last, ..] => (ByteSet::range(first, last), 3),
            [byte, ..] => (ByteSet::single(byte), 1),
        };
        members = members | more;
        body = &body[length..];
    }
}
