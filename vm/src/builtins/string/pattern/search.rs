//! Matches a pattern against a subject.
//!
//! Only a repetition that has a choice recurses. Captures need no undoing: each has a fixed item
//! that opens it and one that closes it, and the try that succeeds passes them all.

use std::ops::Range;

use super::class::{ByteSet, Run};
use super::literal::find_literal;
use super::plan::Start;
use super::{Capture, Host, Item, MAX_DEPTH, Order, Pattern, PatternError, Repeat};

/// Work is counted in bytes or items looked at, and this much makes one of the host's steps.
const WORK_PER_STEP: usize = 16;
/// How much work may be done between looks at the limits.
const CHUNK_LENGTH: usize = 32 * 1024;

impl Pattern {
    /// The first match that starts at `from` or later.
    #[inline]
    pub fn find<H: Host>(
        &mut self,
        subject: &[u8],
        from: usize,
        host: &mut H,
    ) -> Result<Option<Range<usize>>, H::Error> {
        let (items, literals, captures) = (&self.items, &self.literals, &mut self.captures);
        let mut search = Search { items, literals, captures, subject, end: 0, work: 0, host };
        let start = search.find(&self.start, from)?;
        search.pay()?;
        Ok(start.map(|start| start..search.end))
    }

    /// The next match in a row of them. It may not be an empty one where the last ended.
    #[inline]
    pub fn find_after<H: Host>(
        &mut self,
        subject: &[u8],
        last_end: usize,
        host: &mut H,
    ) -> Result<Option<Range<usize>>, H::Error> {
        match self.find(subject, last_end, host)? {
            Some(found) if found.end == last_end => self.find(subject, last_end + 1, host),
            found => Ok(found),
        }
    }
}

struct Search<'a, H> {
    items: &'a [Item],
    literals: &'a [u8],
    captures: &'a mut [Capture],
    subject: &'a [u8],
    /// Where the match ends, once there is one.
    end: usize,
    /// What the host has not been charged for yet.
    work: usize,
    host: &'a mut H,
}

impl<H: Host> Search<'_, H> {
    /// Where the first match starts.
    fn find(&mut self, start: &Start, mut at: usize) -> Result<Option<usize>, H::Error> {
        while at <= self.subject.len() {
            match start {
                Start::Literal(prefix) => {
                    let rest = &self.subject[at..];
                    let offset = find_literal(rest, &self.literals[prefix.clone()]);
                    self.spend(offset.unwrap_or(rest.len()))?;
                    let Some(offset) = offset else { break };
                    at += offset;
                }
                Start::Scan { hopeless: Some(run), .. } => at = self.pass(run, at)?,
                _ => {}
            }
            if self.matches(self.items, at, 1)? {
                return Ok(Some(at));
            }
            match start {
                Start::Anchored => break,
                Start::Scan { leading: Some(run), .. } => at = self.pass(run, at)? + 1,
                _ => at += 1,
            }
        }
        Ok(None)
    }

    /// Whether a tail of the pattern matches at `at`. Each capture's edge and each repetition that
    /// has started counts toward `depth`, as in Lua.
    fn matches(
        &mut self,
        items: &[Item],
        mut at: usize,
        mut depth: usize,
    ) -> Result<bool, H::Error> {
        self.check_depth(depth)?;
        self.spend(WORK_PER_STEP + items.len())?;
        let (subject, mut items) = (self.subject, items.iter());
        while let Some(item) = items.next() {
            let end = match *item {
                Item::Byte(byte) => (subject.get(at) == Some(&byte)).then_some(at + 1),
                Item::One(ref class) => class.matches(subject, at).then_some(at + 1),
                Item::Literal(ref bytes) => self.after(&self.literals[bytes.clone()], at)?,
                Item::Repeat(ref repeat) if !repeat.class.matches(subject, at) => {
                    (!repeat.is_required).then_some(at)
                }
                Item::Repeat(ref repeat) => match repeat.order {
                    Order::LongestOnly => Some(self.pass(&repeat.run, at + 1)?),
                    Order::LongestFirst => {
                        return self.longest_first(repeat, items.as_slice(), at, depth + 1);
                    }
                    Order::ShortestFirst => {
                        return self.shortest_first(repeat, items.as_slice(), at, depth + 1);
                    }
                    Order::OneThenNone if self.matches(items.as_slice(), at + 1, depth + 1)? => {
                        return Ok(true);
                    }
                    Order::OneThenNone => Some(at),
                },
                Item::Open(index) => {
                    self.captures[index].start = at;
                    depth += 1;
                    self.check_depth(depth).map(|()| Some(at))?
                }
                Item::Close(index) => {
                    self.captures[index].end = at;
                    depth += 1;
                    self.check_depth(depth).map(|()| Some(at))?
                }
                Item::BackReference(index) => {
                    let Capture { start, end, .. } = self.captures[index];
                    self.after(&subject[start..end], at)?
                }
                Item::Balanced { open, close } => self.after_balanced(open, close, at)?,
                Item::Frontier(ref class) => self.is_frontier(class, at).then_some(at),
                Item::End => (at == subject.len()).then_some(at),
                Item::Mistake(error) => return Err(self.host.fail(error)),
            };
            let Some(end) = end else { return Ok(false) };
            at = end;
        }
        self.end = at;
        Ok(true)
    }

    #[inline(never)]
    fn longest_first(
        &mut self,
        repeat: &Repeat,
        rest: &[Item],
        at: usize,
        depth: usize,
    ) -> Result<bool, H::Error> {
        let longest = self.pass(&repeat.run, at + 1)?;
        for end in (at + usize::from(repeat.is_required)..longest + 1).rev() {
            if repeat.rest.allows(self.subject, end) && self.matches(rest, end, depth)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    #[inline(never)]
    fn shortest_first(
        &mut self,
        repeat: &Repeat,
        rest: &[Item],
        mut at: usize,
        depth: usize,
    ) -> Result<bool, H::Error> {
        loop {
            at = self.pass(&repeat.run, at)?;
            if repeat.rest.allows(self.subject, at) && self.matches(rest, at, depth)? {
                return Ok(true);
            }
            if !repeat.class.matches(self.subject, at) {
                return Ok(false);
            }
            at += 1;
        }
    }

    /// The end of the run that starts at `at`.
    #[inline(always)]
    fn pass(&mut self, run: &Run, mut at: usize) -> Result<usize, H::Error> {
        loop {
            let rest = &self.subject[at..];
            let length = run.length(&rest[..rest.len().min(CHUNK_LENGTH)]);
            self.spend(length)?;
            at += length;
            if length < CHUNK_LENGTH {
                return Ok(at);
            }
        }
    }

    /// The end of these bytes, if they are at `at`.
    #[inline]
    fn after(&mut self, bytes: &[u8], at: usize) -> Result<Option<usize>, H::Error> {
        let Some(found) = self.subject[at..].get(..bytes.len()) else { return Ok(None) };
        if found.first() != bytes.first() {
            return Ok(None);
        }
        self.spend(bytes.len())?;
        Ok((found == bytes).then_some(at + bytes.len()))
    }

    #[inline(never)]
    fn after_balanced(
        &mut self,
        open: u8,
        close: u8,
        at: usize,
    ) -> Result<Option<usize>, H::Error> {
        if self.subject.get(at) != Some(&open) {
            return Ok(None);
        }
        let (between, mut unclosed, mut at) = (Run::UntilEither(open, close), 1_usize, at + 1);
        while unclosed > 0 {
            self.spend(WORK_PER_STEP)?;
            at = self.pass(&between, at)?;
            let Some(&byte) = self.subject.get(at) else { return Ok(None) };
            unclosed = if byte == close { unclosed - 1 } else { unclosed + 1 };
            at += 1;
        }
        Ok(Some(at))
    }

    /// Outside the subject there are zero bytes.
    #[inline]
    fn is_frontier(&self, class: &ByteSet, at: usize) -> bool {
        let is_member = |offset| class.contains(self.subject.get(offset).copied().unwrap_or(0));
        !is_member(at.wrapping_sub(1)) && is_member(at)
    }

    #[inline]
    fn check_depth(&mut self, depth: usize) -> Result<(), H::Error> {
        if depth > MAX_DEPTH { Err(self.host.fail(PatternError::TooComplex)) } else { Ok(()) }
    }

    #[inline]
    fn spend(&mut self, work: usize) -> Result<(), H::Error> {
        self.work += work;
        if self.work >= CHUNK_LENGTH { self.pay() } else { Ok(()) }
    }

    #[inline]
    fn pay(&mut self) -> Result<(), H::Error> {
        self.host.charge(std::mem::take(&mut self.work) / WORK_PER_STEP)
    }
}
