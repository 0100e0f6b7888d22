//! Copies the lines around some marks into text that is safe to print.
//!
//! A source may have any line ends, any bytes, and lines of any length. An excerpt has `\n`, valid
//! UTF-8 without control characters, and lines that fit a screen.

use std::ops::Range;

use lang_bytecode::Span;

use super::Document;

/// A line of more bytes than this is cut.
const LONGEST_LINE: usize = 200;
/// How many bytes of such a line stay on each side of a mark's start or end.
const CONTEXT: usize = 30;

/// A place as editors count it, from 1. The column is in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Document {
    /// Each line, without its end. As in Lua, that is `\n`, `\r`, `\r\n` or `\n\r`.
    fn lines(&self) -> &[Range<usize>] {
        let text = &*self.text;
        let line_from = |start: usize| {
            start..memchr::memchr2(b'\n', b'\r', &text[start..]).map_or(text.len(), |at| start + at)
        };
        let next = |line: &Range<usize>| match &text[line.end..] {
            [] => None,
            [b'\r', b'\n', ..] | [b'\n', b'\r', ..] => Some(line_from(line.end + 2)),
            _ => Some(line_from(line.end + 1)),
        };
        self.lines.get_or_init(|| std::iter::successors(Some(line_from(0)), next).collect())
    }

    /// The line and column of a byte.
    pub fn position(&self, offset: usize) -> Position {
        let line = self.lines().partition_point(|line| line.start <= offset);
        let Range { start, end } = self.lines()[line - 1];
        let before = String::from_utf8_lossy(&self.text[start..offset.min(end)]);
        Position { line, column: before.chars().count() + 1 }
    }
}

/// What to print for a character, so that no text can steer the terminal.
pub fn printable(character: char) -> char {
    match character {
        '\t' | '\n' => character,
        '\0'..='\x1f' => char::from_u32(0x2400 + u32::from(character)).unwrap_or('?'),
        '\x7f'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        _ => character,
    }
}

/// Consecutive lines of a text.
#[derive(Default)]
pub struct Excerpt {
    pub text: String,
    /// The number of the first line.
    pub first_line: usize,
    /// Where each line starts in `text`.
    pub line_starts: Vec<usize>,
    /// Each start and end of a span in the source, and the same place in `text`.
    anchors: Vec<(usize, usize)>,
    /// Where each of those is in the source.
    positions: Vec<Position>,
}

impl Excerpt {
    /// Covers all the spans, and one line more on each side.
    pub fn new(document: &Document, spans: &[Span]) -> Excerpt {
        let source = &*document.text;
        let ends = spans.iter().flat_map(|span| [span.start, span.end]);
        let mut points: Vec<_> = ends.map(|offset| source.len().min(offset as usize)).collect();
        points.sort_unstable();
        points.dedup();
        let positions: Vec<_> = points.iter().map(|&point| document.position(point)).collect();
        let first_line = positions.first().map_or(1, |first| first.line.max(2) - 1);
        let last_line = positions.last().map_or(1, |last| last.line + 1);
        let mut excerpt = Excerpt { first_line, ..Excerpt::default() };
        for (line, number) in document.lines()[first_line - 1..].iter().zip(first_line..=last_line)
        {
            let here = points.iter().zip(&positions).filter(|(_, at)| at.line == number);
            let here: Vec<_> = here.map(|(&point, _)| point).collect();
            excerpt.push_line(source, line.clone(), &here);
        }
        Excerpt { positions, ..excerpt }
    }

    fn push_line(&mut self, source: &[u8], line: Range<usize>, points: &[usize]) {
        self.line_starts.push(self.text.len());
        let mut start = line.start;
        for point in points.iter().copied().map(Some).chain([None]) {
            let end = point.map_or(line.end, |point| point.clamp(start, line.end));
            let piece = &source[start..end];
            if line.len() <= LONGEST_LINE || piece.len() <= 3 * CONTEXT {
                self.push_bytes(piece);
            } else {
                let is_boundary = |&at: &usize| piece[at] & 0xc0 != 0x80;
                let boundary = |from: usize| (from..from + 4).find(is_boundary).unwrap_or(from);
                if start > line.start || point.is_none() || points.first() == Some(&start) {
                    self.push_bytes(&piece[..boundary(CONTEXT)]);
                }
                self.text.push_str("...");
                if point.is_some() {
                    self.push_bytes(&piece[boundary(piece.len() - CONTEXT)..]);
                }
            }
            self.anchors.extend(point.map(|point| (point, self.text.len())));
            start = end;
        }
        self.text.push('\n');
    }

    fn push_bytes(&mut self, bytes: &[u8]) {
        self.text.extend(String::from_utf8_lossy(bytes).chars().map(printable));
    }

    /// Where one of the spans is in the excerpt.
    pub fn range(&self, span: Span) -> Range<usize> {
        let [start, end] = [span.start, span.end].map(|offset| {
            let anchor = self.anchors.iter().rfind(|(point, _)| *point <= offset as usize);
            anchor.map_or(0, |&(_, index)| index)
        });
        start..end.max(start)
    }

    /// The column in the source of the start of a range.
    pub fn column(&self, index: usize) -> usize {
        let anchor = self.anchors.iter().zip(&self.positions).find(|((_, at), _)| *at == index);
        anchor.map_or(1, |(_, position)| position.column)
    }
}
