//! Answers questions about the layout of a source text.

use lang_bytecode::{Dialect, Span};

use crate::lexer::{Lexer, Token};
use crate::lines::{Lines, split_line};

pub struct Text<'source> {
    pub source: &'source [u8],
    pub dialect: Dialect,
    lines: Lines,
}

impl<'source> Text<'source> {
    pub fn new(source: &'source [u8], dialect: Dialect) -> Self {
        Text { source, dialect, lines: Lines::new(source) }
    }

    /// The offset after the last byte.
    pub fn end(&self) -> u32 {
        self.source.len() as u32
    }

    pub fn bytes(&self, span: Span) -> &'source [u8] {
        &self.source[span.range()]
    }

    /// Everything from `offset` on.
    pub fn after(&self, offset: u32) -> &'source [u8] {
        &self.source[offset as usize..]
    }

    /// The offset of the next `needle`.
    pub fn find(&self, offset: u32, needle: &str) -> Option<u32> {
        memchr::memmem::find(self.after(offset), needle.as_bytes()).map(|at| offset + at as u32)
    }

    pub fn lexer_at(&self, offset: u32) -> Lexer<'source> {
        Lexer::new(self.source, self.dialect).starting_at(offset)
    }

    /// The token that a spelling is in this text's dialect, if it is just one.
    pub fn token_of(&self, spelling: &[u8]) -> Option<Token> {
        let first = Lexer::new(spelling, self.dialect).next()?;
        (first.span.range().len() == spelling.len()).then_some(first.token)
    }

    pub fn line(&self, offset: u32) -> u32 {
        self.lines.number(offset)
    }

    pub fn on_one_line(&self, first: u32, second: u32) -> bool {
        self.line(first) == self.line(second)
    }

    /// From `offset` to the end of its line.
    pub fn rest_of_line(&self, offset: u32) -> Span {
        Span::new(offset, offset + split_line(self.after(offset)).0.len() as u32)
    }

    /// How far the line that holds `offset` is indented, with tab stops every four columns.
    pub fn indentation(&self, offset: u32) -> u32 {
        let blanks =
            self.after(self.lines.start(offset)).iter().take_while(|byte| b" \t".contains(byte));
        blanks.fold(0u32, |width, &byte| {
            width.saturating_add(if byte == b'\t' { 4 - width % 4 } else { 1 })
        })
    }

    /// The text of a span in backquotes, cut if it is long.
    pub fn quote(&self, span: Span) -> String {
        quote(self.bytes(span))
    }
}

/// Source text in backquotes, cut if it is long.
pub fn quote(text: &[u8]) -> String {
    const ROOM: usize = 40;
    let line = split_line(text).0;
    let shown = String::from_utf8_lossy(&line[..line.len().min(4 * ROOM)]);
    let shown: String = shown.chars().take(ROOM).collect();
    format!("`{shown}{}`", if shown.len() < text.len() { "..." } else { "" })
}
