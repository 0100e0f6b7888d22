//! Turns tokens into a syntax tree.
//!
//! The parser stops at the first token that does not fit, and knows nothing of wording or of
//! recovery: [`crate::explain`] does both, by running it again.

mod builder;
mod nesting;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_imports)]
    #[rustfmt::skip]
    grammar,
    "/parser/grammar.rs"
);

use lalrpop_util::ParseError;
use lang_bytecode::Span;

use crate::ast::{Chunk, Function, List, Name};
use crate::lexer::Lexeme;
use crate::symbol::Symbol;
use builder::Builder;
use nesting::{Nesting, TooDeep};

/// Why the parser stopped.
pub enum Failure {
    /// A token, or the end of the text, does not fit what came before.
    Unexpected(Expected),
    /// The last token that was read opens one level too many.
    TooDeep,
}

/// The terminals of the grammar that would have fitted.
#[derive(Default)]
pub struct Expected(Vec<String>);

impl Expected {
    pub fn has(&self, terminal: &str) -> bool {
        self.0.iter().any(|quoted| quoted.trim_matches('"') == terminal)
    }
}

/// Reads a whole text. On failure, no token after the faulty one has been read.
pub fn parse(lexemes: impl Iterator<Item = Lexeme>) -> Result<Chunk, Failure> {
    let mut builder = Builder::default();
    let mut nesting = Nesting::default();
    let mut end = 0;
    let tokens = lexemes.map(|lexeme| {
        end = lexeme.span.end;
        nesting.pass(lexeme.token).map(|()| (lexeme.span.start, lexeme.token, lexeme.span.end))
    });
    let body =
        grammar::ChunkParser::new().parse(&mut builder, tokens).map_err(|error| match error {
            ParseError::UnrecognizedToken { expected, .. }
            | ParseError::UnrecognizedEof { expected, .. } => {
                Failure::Unexpected(Expected(expected))
            }
            ParseError::InvalidToken { .. } | ParseError::ExtraToken { .. } => {
                Failure::Unexpected(Expected::default())
            }
            ParseError::User { error: TooDeep } => Failure::TooDeep,
        })?;
    let span = Span::new(0, end);
    let main = Function { name: None, parameters: List::EMPTY, is_vararg: true, body, span };
    let main = builder.ast.functions.alloc(main);
    let environment =
        builder.local(Name { symbol: Symbol::ENVIRONMENT, span: Span::default() }, None);
    Ok(Chunk { ast: builder.ast, main, environment })
}
