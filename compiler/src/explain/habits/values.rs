//! Tables, arrays, literals and parameters as other languages write them.

use lang_bytecode::Span;

use crate::Diagnostic;
use crate::ast::BinaryOperator::Or;
use crate::explain::finding::{Edit, Finding, SOME_NAME};
use crate::explain::outline::Construct;
use crate::explain::stop::{Stop, Wanted};
use crate::lexer::{Lexeme, Token};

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

/// Slices, tuples and their like.
pub fn collection(stop: &Stop) -> Option<Finding> {
    use Construct::{Braces, Brackets, Parentheses};
    use Token::*;
    let (previous, around) = (stop.before(1)?, stop.outline.innermost().map(|open| open.construct));
    let is_indexable = matches!(previous.token, Name(_) | RightParenthesis | RightBracket);
    let (title, hint) = match (previous.token, stop.token?, around) {
        (_, Colon, Some(Brackets)) | (Colon, Number(_) | Minus | RightBracket, Some(Brackets))
            if !stop.expected.has(",") =>
        {
            ("`[ ]` takes one index, not a range", "use `array:slice(i, j)` or `text:sub(i, j)`")
        }
        (LeftBracket | ArrayBracket, RightBracket, _) => (
            "an index is missing between `[` and `]`",
            "to add an item at the end, write `list[#list + 1] = item`",
        ),
        (_, Number(_), _)
            if is_indexable
                && previous.span.end == stop.span.start
                && stop.text.bytes(stop.span).starts_with(b".") =>
        {
            ("a number cannot come after `.`", "write an index in brackets, as in `list[1]`")
        }
        (_, For, Some(Brackets | Braces | Parentheses)) if stop.is_mid_line() => (
            "`for` is a statement, not a value",
            "fill the list in a loop, or use `array:map(f)` and `array:filter(f)`",
        ),
        (_, Comma, Some(Parentheses))
            if stop.expected.has("operator") && is_closed_on_its_line(stop) =>
        {
            (
                "parentheses hold one value, not a list",
                "keep several values in a table, `{1, 2}`, or leave out the parentheses",
            )
        }
        _ => return None,
    };
    let diagnostic = Diagnostic::error("foreign-collection", title);
    Some(diagnostic.at(stop.span, "this does not fit here").hint(hint).unmended())
}

/// If not, it is more likely the `)` that is missing.
fn is_closed_on_its_line(stop: &Stop) -> bool {
    let line = stop.text.bytes(stop.text.rest_of_line(stop.span.end));
    let count = |mark| line.iter().filter(|&&byte| byte == mark).count();
    let open = stop.outline.open.iter().filter(|open| open.construct == Construct::Parentheses);
    count(b')') >= count(b'(') + open.count()
}

/// Default values, types, and a `local function` that is meant for a table.
pub fn function_header(stop: &Stop) -> Option<Finding> {
    stop.outline.innermost().filter(|open| open.construct == Construct::FunctionHeader)?;
    let is_parameter = stop.expected.has(",") && stop.is_mid_line();
    let (title, hint) = match stop.token? {
        Token::Dot | Token::Colon if stop.before(3)?.token == Token::Local => (
            "a `local function` cannot be a field of a table",
            "leave out `local`, as in `function shapes.area() ... end`",
        ),
        Token::Assign if is_parameter => (
            "a parameter cannot have a default value",
            "an argument that is left out is nil, so start the function with `size = size or 1`",
        ),
        Token::Colon if is_parameter => ("a parameter has no type", "write only its name"),
        Token::RightParenthesis if stop.follows(Token::Comma) => {
            ("a list of parameters cannot end with `,`", "remove the last `,`")
        }
        _ => return None,
    };
    let diagnostic = Diagnostic::error("invalid-function-header", title);
    Some(diagnostic.at(stop.span, "this does not fit here").hint(hint).unmended())
}

/// `"text":upper()` and `[2, 1]:sort()`.
pub fn method_of_literal(stop: &Stop) -> Option<Finding> {
    let refused = Lexeme { token: stop.token?, span: stop.span };
    // At the start of a line, `[` passes for an index of the line before.
    let opener =
        stop.outline.innermost().map(|open| open.opener).filter(|opener| {
            refused.token == Token::Comma && stop.last_line().first() == Some(opener)
        });
    let first = opener.or((stop.wanted() == Wanted::Statement).then_some(refused));
    let leading = first.and_then(|first| {
        let literal = literal_at(stop.text.lexer_at(first.span.start))?;
        Some((literal, suffix_after(stop, literal)?))
    });
    let (literal, suffix) = leading.or_else(|| {
        let literal = literal_at(stop.taken.iter().rev().copied())?;
        let suffix = suffix_after(stop, literal)?;
        (suffix == stop.span && stop.expected.has("operator")).then_some((literal, suffix))
    })?;
    let title = format!("this value needs parentheses before {}", stop.text.quote(suffix));
    let example = match stop.text.bytes(literal) {
        short if short.len() <= 30 && !short.iter().any(u8::is_ascii_control) => short,
        _ => b"...",
    };
    let diagnostic = Diagnostic::error("literal-needs-parentheses", title)
        .at(literal, "put this in `( )`")
        .hint(format!("write `({})`, or give it a name first", String::from_utf8_lossy(example)));
    Some(match leading {
        Some(_) if stop.taken.first().is_some_and(|first| first.span.start < literal.start) => {
            diagnostic
                .hint("put a `;` before a line that starts with `(`, to part it from the last")
                .mended_by(Edit::replace(literal, &[Token::Semicolon, SOME_NAME]))
        }
        Some(_) => diagnostic.mended_by(Edit::replace(literal, &[SOME_NAME])),
        None => diagnostic.mended_by(Edit::replace(stop.gap(), &[Token::Operator(Or), SOME_NAME])),
    })
}

/// The literal that some tokens start with, whether they run forwards or backwards.
fn literal_at(mut lexemes: impl Iterator<Item = Lexeme>) -> Option<Span> {
    let nesting = |lexeme: &Lexeme| match lexeme.token {
        Token::LeftBrace | Token::LeftBracket | Token::ArrayBracket => 1,
        Token::RightBrace | Token::RightBracket => -1,
        _ => 0_i32,
    };
    let first = lexemes.next()?;
    let mut depth = nesting(&first);
    if depth == 0 {
        return matches!(first.token, Token::String(_) | Token::Number(_)).then_some(first.span);
    }
    let last = lexemes.find(|lexeme| {
        depth += nesting(lexeme);
        depth == 0
    })?;
    Some(Span::new(first.span.start.min(last.span.start), first.span.end.max(last.span.end)))
}

/// A `.`, `:` or `[` that touches the end of a literal.
fn suffix_after(stop: &Stop, literal: Span) -> Option<Span> {
    use Token::{ArrayBracket, Colon, Dot, LeftBracket};
    let Lexeme { token, span } = stop.text.lexer_at(literal.end).next()?;
    (matches!(token, Colon | Dot | LeftBracket | ArrayBracket) && span.start == literal.end)
        .then_some(span)
}
