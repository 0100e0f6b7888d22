//! The additions of `.lang`, used in a `.lua` file.

use lang_bytecode::{Dialect, Span};

use crate::Diagnostic;
use crate::ast::BinaryOperator::{self, Subtract};
use crate::explain::finding::{Edit, Finding};
use crate::explain::stop::{Stop, Wanted};
use crate::lexer::Token;
use crate::symbol::Symbol;

pub fn lang_in_lua(stop: &Stop) -> Option<Finding> {
    if stop.text.dialect == Dialect::Lang {
        return None;
    }
    let error = |span, what: &str, instead: &str| {
        Diagnostic::error("lang-in-lua", format!("{what} is not part of Lua"))
            .at(span, "this only works in a `.lang` file")
            .hint(format!("{instead}, or rename the file to end in `.lang`"))
    };
    let is_compound = |operator: BinaryOperator| {
        operator.has_compound_form() && stop.text.after(stop.span.end).starts_with(b"=")
    };
    let operator = match stop.token {
        Some(Token::Operator(operator)) => Some(operator),
        Some(Token::Minus) => Some(Subtract),
        _ => None,
    };
    match stop.wanted() {
        Wanted::RestOfStatement if operator.is_some_and(is_compound) => {
            let span = Span::new(stop.span.start, stop.span.end + 1);
            let instead =
                format!("write `x = x {} y`", String::from_utf8_lossy(stop.text.bytes(stop.span)));
            Some(
                error(span, &stop.text.quote(span), &instead)
                    .mended_by(Edit::replace(span, &[Token::Assign])),
            )
        }
        Wanted::RestOfStatement if stop.follows(Token::Name(Symbol::CONTINUE)) => {
            let span = stop.before(1)?.span;
            let instead = "write `goto continue`, with `::continue::` at the end of the loop";
            Some(error(span, "`continue`", instead).mended_by(Edit::replace(span, &[Token::Break])))
        }
        Wanted::Value if stop.token == Some(Token::LeftBracket) => {
            let diagnostic =
                error(stop.span, "an array in `[ ]`", "write a table, as in `{1, 2, 3}`");
            Some(diagnostic.mended_by(Edit::replace(stop.span, &[Token::ArrayBracket])))
        }
        _ => None,
    }
}
