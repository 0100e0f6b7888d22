//! Matches a pattern against a subject.
//!
//! Only a repetition that has a choice recurses. Captures need no undoing: each has a fixed item
//! that opens it and one that closes it, and the try that succeeds passes them all.

use std::ops::Range;

use super::class::{ByteSet, Run};
use super::literal::find_literal;
use super::plan::Start;
use super::{Capture, Host, Item, MAX_DEPTH, Order, Pattern, PatternError, Repeat, WORK_PER_STEP};

impl Pattern {
    /// The first match that starts at `from` or later.
    #[inline(always)]
    pub fn find<H: Host>(
        &mut self,
        subject: &[u8],
        from: usize,
        host: &mut H,
    ) -> Result<Option<Range<usize>>, H::Error> {
        let Some(token) = &self.token else { return self.search(subject, from, host) };
        let found = token.find(subject, from, host)?;
        if let (Some(found), Some(capture)) = (&found, self.captures.first_mut()) {
            (capture.start, capture.end) = (found.start, found.end);
        }
        Ok(found)
    }

    /// The same in a row of matches, where one may not be empty and at the end of the last.
    #[inline(always)]
    pub fn find_next<H: Host>(
        &mut self,
        subject: &[u8],
        mut from: usize,
        last_end: Option<usize>,
        host: &mut H,
    ) -> Result<Option<Range<usize>>, H::Error> {
        loop {
            match self.find(subject, from, host)? {
                Some(found) if Some(found.end) == last_end => from += 1,
                found => return Ok(found),
            }
        }
    }

    #[inline(never)]
    fn search<H: Host>(
        &mut self,
        subject: &[u8],
        from: usize,
        host: &mut H,
    ) -> Result<Option<Range<usize>>, H::Error> {
        let (items, literals, captures) = (&self.items, &self.literals, &mut self.captures);
        let mut search = Search { literals, captures, subject, end: 0, host };
        let start = match self.is_anchored {
            true => (from <= subject.len() && search.matches(items, from, 1)?).then_some(from),
            false => search.scan(items, &self.start, from)?,
        };
        Ok(start.map(|start| start..search.end))
    }
}

struct Search<'a, H> {
    literals: &'a [u8],
    captures: &'a mut [Capture],
    subject: &'a [u8],
    /// Where the match ends, once there is one.
    end: usize,
    host: &'a mut H,
}

impl<H: Host> Search<'_, H> {
    /// Where the first match starts.
    #[inline]
    fn scan(
        &mut self,
        items: &[Item],
        start: &Start,
        mut at: usize,
    ) -> Result<Option<usize>, H::Error> {
        while at <= self.subject.len() {
            match start {
                Start::Literal { bytes, distance } => {
                    let rest = self.subject.get(at + distance..).unwrap_or_default();
                    let offset = find_literal(rest, &self.literals[bytes.clone()]);
                    self.host.charge(offset.unwrap_or(rest.len()) / WORK_PER_STEP)?;
                    let Some(offset) = offset else { break };
                    at += offset;
                }
                Start::Scan { hopeless: Some(run), .. } => at = self.pass(run, at)?,
                Start::Scan { hopeless: None, .. } => {}
            }
            if self.matches(items, at, 1)? {
                return Ok(Some(at));
            }
            if let Start::Scan { leading: Some(run), .. } = start {
                at = self.pass(run, at)?;
            }
            at += 1;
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
        self.host.charge(1 + items.len() / 2)?;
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

    #[inline(always)]
    fn pass(&mut self, run: &Run, at: usize) -> Result<usize, H::Error> {
        run.pass(self.subject, at, self.host)
    }

    /// The end of these bytes, if they are at `at`.
    #[inline]
    fn after(&mut self, bytes: &[u8], at: usize) -> Result<Option<usize>, H::Error> {
        let Some(found) = self.subject[at..].get(..bytes.len()) else { return Ok(None) };
        let is_same = if bytes.len() < WORK_PER_STEP {
            // Calling the C library's comparison costs more than this does.
            found.iter().zip(bytes).all(|(found, wanted)| found == wanted)
        } else {
            self.host.charge(bytes.len() / WORK_PER_STEP)?;
            found == bytes
        };
        Ok(is_same.then_some(at + bytes.len()))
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
            self.host.charge(1)?;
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
}
