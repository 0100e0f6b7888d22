//! A syntax error, and how to get the parser past it.

use lang_bytecode::Span;

use crate::Diagnostic;
use crate::lexer::Token;
use crate::symbol::Symbol;

/// Stand-ins for an edit to put in. What they say makes no difference to the parser.
pub const SOME_NAME: Token = Token::Name(Symbol::SELF);
pub const SOME_STRING: Token = Token::String(Symbol::SELF);

/// A change that lets the parser go on: a part of the text is read as other tokens.
#[derive(Clone, Debug)]
pub struct Edit {
    pub span: Span,
    pub tokens: Vec<Token>,
}

impl Edit {
    pub fn replace(span: Span, tokens: &[Token]) -> Edit {
        Edit { span, tokens: tokens.to_vec() }
    }

    pub fn insert(offset: u32, token: Token) -> Edit {
        Edit::replace(Span::new(offset, offset), &[token])
    }
}

pub enum Remedy {
    Known(Edit),
    /// Some small edit may help.
    Unknown,
    /// Any error after this one would be the same again, or untrue.
    Hopeless,
}

pub struct Finding {
    pub diagnostic: Diagnostic,
    pub remedy: Remedy,
}

impl Diagnostic {
    pub(super) fn mended_by(self, edit: Edit) -> Finding {
        Finding { diagnostic: self, remedy: Remedy::Known(edit) }
    }

    pub(super) fn unmended(self) -> Finding {
        Finding { diagnostic: self, remedy: Remedy::Unknown }
    }

    pub(super) fn hopeless(self) -> Finding {
        Finding { diagnostic: self, remedy: Remedy::Hopeless }
    }
}
