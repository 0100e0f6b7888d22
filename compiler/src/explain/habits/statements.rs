//! Keywords, blocks and constructors as other languages write them.

use lang_bytecode::{Dialect, Span};

use crate::Diagnostic;
use crate::ast::BinaryOperator::{self, Or, Subtract};
use crate::explain::finding::{Edit, Finding, SOME_NAME};
use crate::explain::outline::{Construct, Open};
use crate::explain::stop::{Stop, Wanted};
use crate::lexer::{Lexeme, Token};
use crate::symbol::Symbol;

/// Foreign words that start a statement, each with the word here and its token.
const WORDS: &[(&[&str], &str, Token)] = &[
    (&["elif", "elsif"], "elseif", Token::ElseIf),
    (&["var", "let", "const"], "local", Token::Local),
    (&["def", "fn", "func", "fun"], "function", Token::Function),
    (&["endif", "endfor", "endwhile", "fi", "done"], "end", Token::End),
    (&["foreach"], "for", Token::For),
];

pub fn word(stop: &Stop) -> Option<Finding> {
    let line = stop.last_line();
    let is_alone = line.len() == 1 && stop.wanted() == Wanted::RestOfStatement;
    // `elif (x) then` is a good call, up to `then`.
    let first = line.first().filter(|_| is_alone || stop.token == Some(Token::Then))?;
    let written = std::str::from_utf8(stop.text.bytes(first.span)).ok()?;
    let &(_, native, token) = WORDS.iter().find(|(words, ..)| words.contains(&written))?;
    if stop.is_mid_line() == (token == Token::End) || matches!(stop.token, Some(Token::Operator(_)))
    {
        return None;
    }
    let diagnostic = Diagnostic::error("foreign-keyword", format!("`{written}` is not a keyword"))
        .at(first.span, format!("write `{native}` instead"));
    Some(diagnostic.mended_by(Edit::replace(first.span, &[token])))
}

/// The additions of `.lang`, used in a `.lua` file.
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

/// `if x {` and `if x:`.
pub fn block_opener(stop: &Stop) -> Option<Finding> {
    let (span, header) = brace_after_header(stop).or_else(|| colon_after_header(stop))?;
    let shape = match header.opener.token {
        Token::If => "if condition then ... else ... end",
        Token::While => "while condition do ... end",
        Token::For => "for i = 1, 10 do ... end",
        Token::Function => "function name() ... end",
        _ => return None,
    };
    let title = format!("a block does not start with {}", stop.text.quote(span));
    let diagnostic = Diagnostic::error("foreign-block", title)
        .at(span, "blocks are marked with words")
        .hint(format!("write `{shape}`"));
    Some(diagnostic.hopeless())
}

fn is_header(open: &Open) -> bool {
    matches!(open.construct, Construct::Condition | Construct::LoopHeader)
}

fn ends_line(stop: &Stop, lexeme: &Lexeme) -> bool {
    stop.text.bytes(stop.text.rest_of_line(lexeme.span.end)).trim_ascii().is_empty()
}

/// After a name, the brace passes for the argument of a call, so the parser stops in or after it.
fn brace_after_header<'stop>(stop: &'stop Stop) -> Option<(Span, &'stop Open)> {
    let (innermost, outer) = stop.outline.open.split_last()?;
    if stop.token == Some(Token::LeftBrace) {
        let after_parameters =
            innermost.opener.token == Token::Function && stop.follows(Token::RightParenthesis);
        if is_header(innermost) || after_parameters || stop.follows(Token::Else) {
            return Some((stop.span, innermost));
        }
    }
    if innermost.construct == Construct::Braces {
        let header = outer.last().filter(|open| is_header(open))?;
        let opener = innermost.opener;
        let before = stop.taken.iter().rfind(|lexeme| lexeme.span.start < opener.span.start)?;
        let is_argument = matches!(before.token, Token::Name(_) | Token::RightParenthesis);
        return is_argument.then_some((opener.span, header));
    }
    let mut header = stop.taken.iter().skip_while(|lexeme| **lexeme != innermost.part);
    let brace = header.find(|lexeme| lexeme.token == Token::LeftBrace)?;
    let is_block = is_header(innermost) && stop.follows(Token::RightBrace);
    is_block.then_some((brace.span, innermost))
}

/// After a name, the colon passes for the start of a method call, so the parser stops after it.
fn colon_after_header<'stop>(stop: &'stop Stop) -> Option<(Span, &'stop Open)> {
    let innermost = stop.outline.innermost()?;
    let colon = match stop.token {
        Some(token @ Token::Colon) => Lexeme { token, span: stop.span },
        _ if is_header(innermost) => {
            let header = stop.taken.iter().skip_while(|lexeme| **lexeme != innermost.part);
            header
                .copied()
                .find(|lexeme| lexeme.token == Token::Colon && ends_line(stop, lexeme))?
        }
        _ => return None,
    };
    ends_line(stop, &colon).then_some((colon.span, innermost))
}

/// `{ name: 1 }` and `{ "name": 1 }`.
pub fn colon_in_table(stop: &Stop) -> Option<Finding> {
    stop.outline.innermost().filter(|open| open.construct == Construct::Braces)?;
    let distance = match stop.wanted() {
        _ if stop.token == Some(Token::Colon) => 0,
        Wanted::Name => 1,
        Wanted::Arguments => 2,
        _ => return None,
    };
    let (key, start) = (stop.before(distance + 1)?, stop.before(distance + 2)?);
    let colon = if distance == 0 {
        stop.span
    } else {
        stop.before(distance).filter(|colon| colon.token == Token::Colon)?.span
    };
    matches!(start.token, Token::LeftBrace | Token::Comma).then(|| {
        Diagnostic::error("colon-in-table", "a table has `=` between a key and its value")
            .at(colon, "write `=` instead")
            .hint("write it as in `{ name = 1, [\"a key\"] = 2 }`")
            .mended_by(Edit::replace(
                Span::new(key.span.start, colon.end),
                &[SOME_NAME, Token::Assign],
            ))
    })
}

pub fn method_of_literal(stop: &Stop) -> Option<Finding> {
    let previous = stop.before(1)?;
    let is_literal =
        matches!(previous.token, Token::String(_) | Token::RightBrace | Token::RightBracket);
    let is_suffix = matches!(
        stop.token,
        Some(Token::Colon | Token::Dot | Token::LeftBracket | Token::ArrayBracket)
    );
    (is_literal
        && is_suffix
        && stop.span.start == previous.span.end
        && stop.expected.has("operator"))
    .then(|| {
        Diagnostic::error(
            "literal-needs-parentheses",
            "a value that is written out needs parentheses before `.`, `:` or `[`",
        )
        .at(stop.span, "put the value before this in `( )`")
        .hint("write it as in `(\"text\"):upper()`")
        .mended_by(Edit::replace(
            Span::new(stop.span.start, stop.span.start),
            &[Token::Operator(Or), SOME_NAME],
        ))
    })
}
