//! Parses a text again, with some edits, and describes the place where the parser stops.

use lang_bytecode::Span;

use super::finding::Edit;
use super::outline::{Construct, Outline};
use super::text::Text;
use crate::lexer::{Lexeme, LexicalError, LexicalFault, Token};
use crate::parser::{self, Expected, Failure};

pub enum Cause {
    Lexical(LexicalError),
    TooDeep,
    Unexpected,
}

/// The tokens that the parser took, and the one that it did not.
pub struct Run {
    pub taken: Vec<Lexeme>,
    /// Nothing if the text ended first.
    pub refused: Option<Lexeme>,
    pub cause: Cause,
}

impl Run {
    /// Parses with edits that are in the order of the text. Gives nothing if that succeeds.
    pub fn new(text: &Text, edits: &[Edit]) -> Option<Run> {
        let (mut lexer, mut edits) = (text.lexer_at(0), edits.iter().peekable());
        let (mut taken, mut inserted, mut has_ended) = (Vec::new(), Vec::new(), false);
        let lexemes = std::iter::from_fn(|| {
            let next = loop {
                if let Some(lexeme) = inserted.pop() {
                    break Some(lexeme);
                }
                let next = lexer.next();
                let is_due = |edit: &&Edit| next.is_none_or(|next| edit.span.start < next.span.end);
                let Some(&Edit { span, ref tokens }) = edits.next_if(is_due) else { break next };
                inserted.extend(tokens.iter().rev().map(|&token| Lexeme { token, span }));
                lexer = text.lexer_at(span.end);
            };
            taken.extend(next);
            has_ended = next.is_none();
            next
        });
        let failure = parser::parse(lexemes).err()?;
        let cause = match (lexer.error(), failure) {
            (Some(error), _) => Cause::Lexical(error.clone()),
            (None, Failure::TooDeep) => Cause::TooDeep,
            (None, Failure::Unexpected(_)) => Cause::Unexpected,
        };
        let refused = if has_ended { None } else { taken.pop() };
        Some(Run { taken, refused, cause })
    }
}

/// What the parser was in the middle of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    Value,
    Name,
    Parameter,
    /// A further target of an assignment.
    Target,
    /// A statement, or the end of the block.
    Statement,
    /// A name or an index starts a statement, and nothing is done with it.
    RestOfStatement,
    /// The arguments after `object:name`.
    Arguments,
    /// `=` or `in`, after the first variable of a `for`.
    KindOfLoop,
    /// One particular token.
    Mark(&'static str),
    /// What ends the innermost construct, or the header of it.
    Closer,
}

/// Everything that is known about the first error of a text.
pub struct Stop<'text> {
    pub text: &'text Text<'text>,
    pub taken: Vec<Lexeme>,
    /// The token that does not fit, or nothing at the end of the text.
    pub token: Option<Token>,
    pub span: Span,
    pub cause: Cause,
    pub expected: Expected,
    pub outline: Outline,
}

impl<'text> Stop<'text> {
    pub fn find(text: &'text Text<'text>, edits: &[Edit]) -> Option<Self> {
        Run::new(text, edits).map(|run| Stop::new(text, run))
    }

    pub fn new(text: &'text Text<'text>, Run { taken, refused, cause }: Run) -> Self {
        // The parser may finish some rules before it sees that a token is wrong, and then knows
        // less about what would have fitted. It finishes none for a token that never fits.
        let never_fits = Lexeme { token: Token::Unknown, span: Span::default() };
        let expected = match parser::parse(taken.iter().copied().chain([never_fits])) {
            Err(Failure::Unexpected(expected)) => expected,
            _ => Expected::default(),
        };
        let span = refused.map_or(Span::new(text.end(), text.end()), |lexeme| lexeme.span);
        let outline = Outline::new(text, &taken, refused);
        Stop {
            text,
            taken,
            token: refused.map(|lexeme| lexeme.token),
            span,
            cause,
            expected,
            outline,
        }
    }

    pub fn wanted(&self) -> Wanted {
        let has = |terminal| self.expected.has(terminal);
        let innermost = self.outline.innermost().map(|open| open.construct);
        let is_target = has("string") && has(".") && !has("operator");
        match () {
            _ if self.follows(Token::Return) && self.ends_block() => Wanted::Closer,
            _ if has("nil") => Wanted::Value,
            _ if has("while") && self.ends_block() => Wanted::Closer,
            _ if is_target && matches!(self.token, Some(Token::Assign | Token::Comma)) => {
                Wanted::RestOfStatement
            }
            _ if has("while") => Wanted::Statement,
            _ if has("name") && has("...") => Wanted::Parameter,
            _ if has("name") && has("(") => Wanted::Target,
            _ if has("name") => Wanted::Name,
            _ if is_target && has("=") && !has("+=") => Wanted::Mark("="),
            _ if is_target => Wanted::RestOfStatement,
            _ if has("string") && !has(".") => Wanted::Arguments,
            _ if has("in") && has("=") => Wanted::KindOfLoop,
            _ if has("in") => Wanted::Mark("in"),
            _ if innermost == Some(Construct::LoopHeader) && !has("do") => Wanted::Mark(","),
            _ if has("operator") => Wanted::Closer,
            _ => ["(", ">", "::", "="]
                .into_iter()
                .find(|mark| has(mark))
                .map_or(Wanted::Closer, Wanted::Mark),
        }
    }

    /// Whether the token is one that ends a block of some kind.
    pub fn ends_block(&self) -> bool {
        matches!(self.token, None | Some(Token::End | Token::Else | Token::ElseIf | Token::Until))
    }

    /// The token that was taken `distance` tokens ago, where 1 is the last.
    pub fn before(&self, distance: usize) -> Option<Lexeme> {
        self.taken.get(self.taken.len().checked_sub(distance)?).copied()
    }

    pub fn follows(&self, token: Token) -> bool {
        self.before(1).is_some_and(|previous| previous.token == token)
    }

    pub fn token_after(&self, span: Span) -> Option<Token> {
        self.text.lexer_at(span.end).next().map(|next| next.token)
    }

    /// Whether the token is one that can start a value.
    pub fn starts_value(&self) -> bool {
        use Token::*;
        self.token.is_some_and(|token| {
            matches!(token, Name(_) | Number(_) | String(_) | Nil | True | False | Ellipsis)
                || matches!(token, Function | Not | Hash | LeftBrace | LeftBracket | ArrayBracket)
        })
    }

    /// Whether reading a part of the text as `token` gets the parser past this stop, over the rest
    /// of that part's line, and into the next.
    pub fn fits_with(&self, part: Span, token: Token) -> bool {
        self.reaches(self.text.rest_of_line(part.end).end.max(self.span.start), part, token)
    }

    /// Whether it just gets the parser past this stop, on a line that may have more mistakes.
    pub fn goes_on_with(&self, part: Span, token: Token) -> bool {
        self.reaches(self.span.start, part, token)
    }

    /// Whether the parser then takes the first token after the part that is at or past `goal`.
    fn reaches(&self, goal: u32, part: Span, token: Token) -> bool {
        let before = self.taken.iter().copied().take_while(|taken| taken.span.end <= part.start);
        let mut rest = self.text.lexer_at(part.end);
        let (mut is_past_goal, mut has_taken_all) = (false, false);
        let after = std::iter::from_fn(|| {
            has_taken_all = is_past_goal;
            // A `;` stands for the end of the text: it fits only after a whole statement.
            let end = Lexeme { token: Token::Semicolon, span: Span::new(u32::MAX, u32::MAX) };
            let next = (!is_past_goal).then(|| rest.next().unwrap_or(end))?;
            is_past_goal = next.span.start >= goal;
            Some(next)
        });
        let _ = parser::parse(before.chain([Lexeme { token, span: part }]).chain(after));
        has_taken_all
    }

    /// The empty span after the last token that was taken, where something is missing.
    pub fn gap(&self) -> Span {
        let end = self.before(1).map_or(self.span.start, |previous| previous.span.end);
        Span::new(end, end)
    }

    /// Whether the token is on the line of the one before it.
    pub fn is_mid_line(&self) -> bool {
        self.token.is_some()
            && !self.taken.is_empty()
            && self.text.on_one_line(self.gap().start, self.span.start)
    }

    /// The tokens that were taken from the line of the last one.
    pub fn last_line(&self) -> &[Lexeme] {
        let line = self.text.line(self.gap().start);
        &self.taken[self.taken.partition_point(|lexeme| self.text.line(lexeme.span.end) < line)..]
    }

    /// Whether more lines could make a program of the text.
    pub fn is_incomplete(&self) -> bool {
        match &self.cause {
            Cause::Lexical(error) if error.fault == LexicalFault::UnfinishedString => {
                let string = self.text.bytes(error.span).trim_ascii_end();
                error.near.is_none() && (string.ends_with(b"\\") || string.ends_with(b"\\z"))
            }
            Cause::Lexical(error) => error.near.is_none(),
            Cause::TooDeep => false,
            Cause::Unexpected => self.token.is_none(),
        }
    }
}
