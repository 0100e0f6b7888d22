//! Names and source positions, for error messages and the `debug` library.
//!
//! Nothing here is verified, so a reader treats every number as possibly out of range.

use std::ops::Range;

use crate::Slot;

/// A run of bytes in a source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// The offset of the first byte.
    pub start: u32,
    /// The offset after the last byte.
    pub end: u32,
}

impl Span {
    /// The span from `start` up to `end`.
    #[inline]
    pub const fn new(start: u32, end: u32) -> Self {
        Span { start, end }
    }

    /// The same bytes as a range, for slicing.
    #[inline]
    pub const fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The text that a program was made from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceInfo {
    /// Lua's chunk name: `@path` for a file, `=label` for a label, or else the text itself.
    /// It may be long, so the places in a report share it.
    pub name: std::sync::Arc<[u8]>,
    /// The text's length in bytes.
    pub length: u32,
    /// The text's CRC-32.
    pub checksum: u32,
}

impl SourceInfo {
    /// Describes `text` under a chunk name.
    pub fn new(name: &[u8], text: &[u8]) -> Self {
        let (length, checksum) = (text.len() as u32, crc32fast::hash(text));
        SourceInfo { name: name.into(), length, checksum }
    }

    /// The name as messages show it, in at most 59 bytes: the end of a path, the start of a label,
    /// or `[string "the first line..."]`.
    pub fn short_name(&self) -> Vec<u8> {
        const ROOM: usize = 59;
        const ROOM_FOR_TEXT: usize = ROOM - r#"[string "..."]"#.len();
        let name = self.name.split(|&byte| byte == 0).next().unwrap_or_default();
        match name {
            [b'@', path @ ..] if path.len() > ROOM => {
                [b"...", &path[path.len() - (ROOM - 3)..]].concat()
            }
            [b'@' | b'=', label @ ..] => label[..label.len().min(ROOM)].to_vec(),
            text => {
                let line = text.split(|&byte| byte == b'\n').next().unwrap_or_default();
                let is_whole = line.len() == text.len() && line.len() < ROOM_FOR_TEXT;
                let ending: &[u8] = if is_whole { b"\"]" } else { b"...\"]" };
                [b"[string \"", &line[..line.len().min(ROOM_FOR_TEXT)], ending].concat()
            }
        }
    }

    /// Whether the program's spans refer to this text.
    pub fn matches(&self, text: &[u8]) -> bool {
        text.len() == self.length as usize && crc32fast::hash(text) == self.checksum
    }
}

/// The source of the instructions from one offset up to that of the next location.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    /// The offset of the first instruction.
    pub offset: u32,
    /// The line that Lua reports, counted from 1: an operator's own line, for example.
    pub line: u32,
    /// The whole expression whose value the instruction makes, or the target that it stores to.
    pub span: Span,
}

/// A named slot and the code in which it has that name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LocalVariable {
    /// The name. A loop's control slots are called `(for state)`.
    pub name: Box<str>,
    /// The slot.
    pub slot: Slot,
    /// The offsets of the instructions that run with the variable in scope.
    pub scope: Range<u32>,
}

/// What the source says about one function.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FunctionDebug {
    /// The name in its declaration, such as `Account:deposit`.
    pub name: Option<Box<str>>,
    /// The line of `function`, or 0 for a main chunk.
    pub first_line: u32,
    /// The line of `end`, or 0 for a main chunk.
    pub last_line: u32,
    /// Source positions, by rising offset.
    pub locations: Vec<Location>,
    /// Local variables, in the order in which their scopes start.
    pub locals: Vec<LocalVariable>,
    /// One name for each capture.
    pub upvalue_names: Vec<Box<str>>,
}

impl FunctionDebug {
    /// The source of the instruction at `offset`.
    pub fn location(&self, offset: u32) -> Option<Location> {
        let after = self.locations.partition_point(|location| location.offset <= offset);
        self.locations[..after].last().copied()
    }

    /// The variables in scope at `offset`, outermost first.
    pub fn locals_at(&self, offset: u32) -> impl Iterator<Item = &LocalVariable> {
        self.locals.iter().filter(move |local| local.scope.contains(&offset))
    }
}
