//! Operators that other languages have.

use lang_bytecode::{Dialect, Span};

use super::spelled;
use crate::Diagnostic;
use crate::ast::BinaryOperator::*;
use crate::explain::finding::{Edit, Finding};
use crate::explain::outline::Construct;
use crate::explain::stop::{Stop, Wanted};
use crate::explain::text::quote;
use crate::lexer::Token;

/// Foreign operators, each with the spelling here and its token. The longer of two comes first.
const OPERATORS: &[(&str, &str, Token)] = &[
    ("&&", "and", Token::Operator(And)),
    ("||", "or", Token::Operator(Or)),
    ("??", "or", Token::Operator(Or)),
    ("===", "==", Token::Operator(Equal)),
    ("!==", "~=", Token::Operator(NotEqual)),
    ("!=", "~=", Token::Operator(NotEqual)),
    ("<>", "~=", Token::Operator(NotEqual)),
    ("=<", "<=", Token::Operator(LessEqual)),
    ("**", "^", Token::Operator(Power)),
    (":=", "=", Token::Assign),
    ("!", "not", Token::Not),
];

/// The same for spellings that are more often a part of some other mistake.
const DOUBTFUL_OPERATORS: &[(&str, &str, Token)] = &[
    ("=!", "~=", Token::Operator(NotEqual)),
    ("...", "..", Token::Operator(Concatenate)),
    (".", "..", Token::Operator(Concatenate)),
];

pub fn operator(stop: &Stop) -> Option<Finding> {
    let is_spaced = |span: Span| {
        stop.text.source[..span.start as usize].ends_with(b" ")
            && stop.text.after(span.end).starts_with(b" ")
    };
    let likely = DOUBTFUL_OPERATORS.iter().filter(|&&(foreign, _, token)| {
        spelled(stop, foreign).is_some_and(|span| is_spaced(span) && stop.fits_with(span, token))
    });
    likely.chain(OPERATORS).find_map(|&(foreign, native, token)| {
        let span = spelled(stop, foreign)?;
        let is_only_lang = foreign == "!=";
        if is_only_lang && stop.text.dialect == Dialect::Lang
            || foreign == "!" && stop.token != Some(Token::Unknown)
        {
            return None;
        }
        let title = match is_only_lang {
            true => "`!=` is not an operator in a `.lua` file".into(),
            false => format!("`{foreign}` is not an operator"),
        };
        let diagnostic = Diagnostic::error("foreign-operator", title)
            .at(span, format!("write `{native}` instead"));
        Some(diagnostic.mended_by(Edit::replace(span, &[token])))
    })
}

/// `> =` and `+ =`.
pub fn split_operator(stop: &Stop) -> Option<Finding> {
    let next = stop.text.lexer_at(stop.span.end).next();
    let pairs = [
        // A first `=` that fits is an assignment, and the second is one too many.
        stop.before(1).filter(|_| !stop.follows(Token::Assign)).map(|last| (last.span, stop.span)),
        next.map(|next| (stop.span, next.span)),
    ];
    pairs.into_iter().flatten().find_map(|(first, second)| {
        let is_split = first.end < second.start && stop.text.on_one_line(first.end, second.start);
        (is_split && stop.text.bytes(second) == b"=").then_some(())?;
        let (joined, span) =
            ([stop.text.bytes(first), b"="].concat(), Span::new(first.start, second.end));
        let token = stop.text.token_of(&joined).filter(|&token| stop.goes_on_with(span, token))?;
        let title = format!("{} cannot have a space in it", quote(&joined));
        let diagnostic = Diagnostic::error("split-operator", title)
            .at(span, format!("write {} instead", quote(&joined)));
        Some(diagnostic.mended_by(Edit::replace(span, &[token])))
    })
}

/// `|=` and others that neither dialect has.
pub fn compound_assignment(stop: &Stop) -> Option<Finding> {
    const FORMS: [(&str, &str); 9] = [
        ("||=", "or"),
        ("??=", "or"),
        ("&&=", "and"),
        ("**=", "^"),
        ("<<=", "<<"),
        (">>=", ">>"),
        ("|=", "|"),
        ("&=", "&"),
        (".=", ".."),
    ];
    let (span, foreign, native) = FORMS
        .into_iter()
        .find_map(|(foreign, native)| Some((spelled(stop, foreign)?, foreign, native)))?;
    let diagnostic =
        Diagnostic::error("foreign-operator", format!("`{foreign}` is not an operator"))
            .at(span, "not part of the language")
            .hint(format!("write `x = x {native} y`"));
    Some(diagnostic.mended_by(Edit::replace(span, &[Token::Assign])))
}

pub fn increment(stop: &Stop) -> Option<Finding> {
    let after = stop.gap().end;
    let is_decrement =
        stop.wanted() == Wanted::RestOfStatement && stop.text.after(after).starts_with(b"--");
    let (span, sign) = match spelled(stop, "++") {
        Some(span) => (span, '+'),
        None if is_decrement => (Span::new(after, after + 2), '-'),
        None => return None,
    };
    let name = match stop.last_line() {
        [only] if matches!(only.token, Token::Name(_)) => {
            String::from_utf8_lossy(stop.text.bytes(only.span))
        }
        _ => "x".into(),
    };
    let hint = match stop.text.dialect {
        Dialect::Lang => format!("write `{name} {sign}= 1`, as a statement of its own"),
        Dialect::Lua => format!("write `{name} = {name} {sign} 1`, as a statement of its own"),
    };
    let label = if sign == '-' { "this starts a comment" } else { "not an operator" };
    let diagnostic =
        Diagnostic::error("increment-operator", format!("there is no `{sign}{sign}` operator"))
            .at(span, label)
            .hint(hint);
    Some(match stop.wanted() {
        Wanted::RestOfStatement => {
            diagnostic.mended_by(Edit::replace(span, &[Token::Assign, Token::Nil]))
        }
        _ => diagnostic.unmended(),
    })
}

pub fn punctuation(stop: &Stop) -> Option<Finding> {
    let (span, title, hint) = match stop.text.bytes(stop.span) {
        b"?" => (
            stop.span,
            "there is no `?` operator",
            "for `a ? b : c`, write `a and b or c`; for `a?.b`, write `a and a.b`",
        ),
        b"`" => (
            stop.span,
            "a backquote does not start a string",
            "use `\"` or `'`, and join the parts with `..`",
        ),
        _ if let Some(arrow) = spelled(stop, "->") => (
            arrow,
            "`->` is not an operator",
            "read a field with `.` and call a method with `:`; a function has no result type",
        ),
        _ => (
            spelled(stop, "=>")?,
            "`=>` is not an operator",
            "write `>=` to compare, or `function(x) return ... end` for a function",
        ),
    };
    Some(
        Diagnostic::error("foreign-operator", title)
            .at(span, "not part of the language")
            .hint(hint)
            .unmended(),
    )
}

pub fn assignment_as_value(stop: &Stop) -> Option<Finding> {
    // In `t[key = value`, it is the bracket that is missing.
    if stop.token != Some(Token::Assign) || !stop.expected.has("operator") || stop.expected.has("]")
    {
        return None;
    }
    let mut around =
        stop.outline.open.iter().rev().skip_while(|open| open.construct == Construct::Parentheses);
    let in_header = around.next().is_some_and(|open| {
        matches!(open.part.token, Token::If | Token::ElseIf | Token::While)
            && !open.construct.has_statements()
    });
    let after_until = stop.last_line().iter().any(|lexeme| lexeme.token == Token::Until);
    let diagnostic = if in_header || after_until {
        Diagnostic::error("assignment-in-condition", "`=` assigns, but a condition has to compare")
            .at(stop.span, "write `==` instead")
    } else if stop.outline.innermost().is_some_and(|open| open.construct == Construct::Braces) {
        Diagnostic::error("invalid-key", "a key that is not a plain name needs brackets")
            .at(stop.span, "what comes before this is not a name")
            .hint("write it as in `{ [\"a key\"] = 1, [2] = 3 }`")
    } else {
        let hint = match stop.expected.has(")") {
            true => "use `==` to compare, or a table for named arguments: `f({ size = 1 })`",
            false => "use `==` to compare, or write `a, b = 0, 0` to assign to two variables",
        };
        Diagnostic::error("assignment-as-value", "an assignment is a statement, not a value")
            .at(stop.span, "this cannot be part of an expression")
            .hint(hint)
    };
    Some(diagnostic.mended_by(Edit::replace(stop.span, &[Token::Operator(Equal)])))
}
