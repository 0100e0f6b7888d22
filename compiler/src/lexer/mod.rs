//! Cuts source text into tokens.
//!
//! A bad numeral, string or comment gives a token that no rule of the grammar accepts, and the
//! lexer keeps the details for whoever explains the failure.

mod strings;
mod token;

use std::ops::Range;

use lang_bytecode::{Dialect, Span};

use crate::ast::BinaryOperator;
use crate::symbol::{Symbol, Symbols};
pub use token::Token;
use token::{Context, Scanner};

/// A token and where it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lexeme {
    pub token: Token,
    pub span: Span,
}

/// What is wrong with a numeral, a string or a comment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LexicalFault {
    MalformedNumber,
    UnfinishedString,
    UnfinishedLongString,
    UnfinishedLongComment,
    InvalidLongDelimiter,
    InvalidEscape,
    MissingHexadecimalDigit,
    DecimalEscapeTooLarge,
    CodePointTooLarge,
    MissingOpeningBrace,
    MissingClosingBrace,
}

/// A fault and its place.
#[derive(Clone, Debug)]
pub struct LexicalError {
    pub fault: LexicalFault,
    /// The faulty part. For a long bracket that is never closed, this is the opening bracket.
    pub span: Span,
    /// What Lua quotes after "near", or nothing if the text ended first.
    pub near: Option<Vec<u8>>,
}

/// Gives the tokens of a text, in order.
pub struct Lexer<'source> {
    scanner: Scanner<'source>,
}

impl<'source> Lexer<'source> {
    pub fn new(source: &'source [u8], dialect: Dialect) -> Self {
        let context = Context { dialect, symbols: Symbols::new(), error: None };
        Lexer { scanner: Scanner::with_extras(source, context) }
    }

    /// Skips the text before `offset`, in a lexer that has read nothing.
    pub fn starting_at(mut self, offset: u32) -> Self {
        self.scanner.bump(offset as usize);
        self
    }

    /// The first fault in the tokens so far.
    pub fn error(&self) -> Option<&LexicalError> {
        self.scanner.extras.error.as_ref()
    }

    pub fn into_symbols(self) -> Symbols<'source> {
        self.scanner.extras.symbols
    }

    /// Applies what `.lang` adds to the tokens that both dialects share.
    #[inline]
    fn in_lang(&mut self, token: Token) -> Token {
        let before_equals_sign = self.scanner.remainder().first() == Some(&b'=');
        let joined = match token {
            Token::LeftBracket => return Token::ArrayBracket,
            Token::Name(Symbol::CONTINUE) => return Token::Continue,
            _ if !before_equals_sign => return token,
            Token::Minus => Token::CompoundAssign(BinaryOperator::Subtract),
            Token::Operator(operator) if operator.has_compound_form() => {
                Token::CompoundAssign(operator)
            }
            Token::Unknown if self.scanner.slice() == b"!" => {
                Token::Operator(BinaryOperator::NotEqual)
            }
            _ => return token,
        };
        self.scanner.bump(1);
        joined
    }

    #[inline]
    fn in_lua(&mut self, token: Token) -> Token {
        if matches!(token, Token::LeftBracket) && self.scanner.remainder().first() == Some(&b'[') {
            self.scanner.bump(1);
            return Token::String(strings::long(&mut self.scanner));
        }
        token
    }

    /// Takes the rest of a character that starts no token.
    #[cold]
    fn unknown(&mut self) -> Token {
        if !self.scanner.slice().is_ascii() {
            let is_continuation = |byte: &&u8| (0x80..0xc0).contains(*byte);
            let rest = self.scanner.remainder().iter().take(3).take_while(is_continuation).count();
            self.scanner.bump(rest);
        }
        Token::Unknown
    }
}

impl Iterator for Lexer<'_> {
    type Item = Lexeme;

    #[inline]
    fn next(&mut self) -> Option<Lexeme> {
        let token = self.scanner.next()?.unwrap_or_else(|()| self.unknown());
        let token = match self.scanner.extras.dialect {
            Dialect::Lang => self.in_lang(token),
            Dialect::Lua => self.in_lua(token),
        };
        let token = if self.error().is_some() { Token::Unknown } else { token };
        Some(Lexeme { token, span: span(self.scanner.span()) })
    }
}

fn span(range: Range<usize>) -> Span {
    Span::new(range.start as u32, range.end as u32)
}

/// Notes a fault in the token that is being read.
#[cold]
fn report(scanner: &mut Scanner, fault: LexicalFault, part: Range<usize>, near: Option<Vec<u8>>) {
    scanner.extras.error.get_or_insert(LexicalError { fault, span: span(part), near });
}
