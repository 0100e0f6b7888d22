//! Finds the line of a byte offset. Only this module knows what ends a line.

use std::cell::Cell;

/// The length of the line end that `text` starts with: `\n`, `\r`, `\r\n` or `\n\r`.
pub fn line_end_length(text: &[u8]) -> Option<usize> {
    match text {
        [b'\r', b'\n', ..] | [b'\n', b'\r', ..] => Some(2),
        [b'\r' | b'\n', ..] => Some(1),
        _ => None,
    }
}

/// The first line of `text` without its end, and the text after that end if there is one.
pub fn split_line(text: &[u8]) -> (&[u8], Option<&[u8]>) {
    let (line, rest) = text.split_at(memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len()));
    (line, line_end_length(rest).map(|length| &rest[length..]))
}

/// Where each line of a text starts.
pub struct Lines {
    /// The start of each line, and then a number past every offset.
    starts: Vec<u32>,
    /// The last answer. Most questions are about that line or the next.
    recent: Cell<usize>,
}

impl Lines {
    pub fn new(source: &[u8]) -> Self {
        let mut starts = vec![0];
        let mut text = source;
        while let (_, Some(rest)) = split_line(text) {
            starts.push((source.len() - rest.len()) as u32);
            text = rest;
        }
        starts.push(u32::MAX);
        Lines { starts, recent: Cell::new(1) }
    }

    /// The line that holds `offset`, counted from 1.
    #[inline]
    pub fn number(&self, offset: u32) -> u32 {
        let holds = |line: usize| self.starts[line - 1] <= offset && offset < self.starts[line];
        let line = match self.recent.get() {
            line if holds(line) => line,
            line if line + 1 < self.starts.len() && holds(line + 1) => line + 1,
            _ => self.starts.partition_point(|&start| start <= offset),
        };
        self.recent.set(line);
        line as u32
    }

    /// The start of the line that holds `offset`.
    pub fn start(&self, offset: u32) -> u32 {
        self.starts[self.number(offset) as usize - 1]
    }
}
