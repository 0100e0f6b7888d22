//! Operators that other languages have.

use lang_bytecode::{Dialect, Span};

use super::spelled;
use crate::Diagnostic;
use crate::ast::BinaryOperator::*;
use crate::explain::finding::{Edit, Finding};
use crate::explain::outline::Construct;
use crate::explain::stop::{Stop, Wanted};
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

pub fn operator(stop: &Stop) -> Option<Finding> {
    OPERATORS.iter().find_map(|&(foreign, native, token)| {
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
        Diagnostic::error("assignment-as-value", "an assignment is a statement, not a value")
            .at(stop.span, "this cannot be part of an expression")
            .hint("use `==` to compare, or a table for named arguments: `f({ size = 1 })`")
    };
    Some(diagnostic.mended_by(Edit::replace(stop.span, &[Token::Operator(Equal)])))
}
