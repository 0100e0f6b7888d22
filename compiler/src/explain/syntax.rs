//! Says in plain words what the parser wanted, when no known habit explains the mistake.

use lang_bytecode::Span;

use super::finding::{Edit, Finding, SOME_NAME};
use super::outline::{Clue, Construct, Open, Suspect};
use super::stop::{Stop, Wanted};
use crate::lexer::Token;
use crate::{Diagnostic, MAX_NESTING};

const UNUSED_VALUE: &str =
    "a value alone does nothing: assign it, return it or pass it to a function such as `print`";

pub fn too_deep(stop: &Stop) -> Finding {
    Diagnostic::error("nested-too-deeply", "this code is nested too deeply")
        .at(stop.span, format!("this opens level {}", MAX_NESTING + 1))
        .note(format!("at most {MAX_NESTING} blocks, brackets and functions may be open at once"))
        .hint("move the inner part to a function or a local variable of its own")
        .hopeless()
}

pub fn diagnose(stop: &Stop) -> Finding {
    let expected = |code, what: &str| expected(stop, code, what);
    match stop.wanted() {
        Wanted::Name | Wanted::Parameter if is_keyword(stop) && stop.is_mid_line() => {
            keyword_as_name(stop)
        }
        Wanted::Value => missing_value(stop),
        Wanted::Name if stop.follows(Token::Function) => expected("expected-name", "a name")
            .hint("a function with no name is a value: assign it, return it or pass it")
            .unmended(),
        Wanted::Name => expected("expected-name", "a name").unmended(),
        Wanted::Parameter => expected("expected-name", "the name of a parameter").unmended(),
        Wanted::Target => expected("expected-name", "a variable to assign to").unmended(),
        Wanted::Statement => stray_token(stop),
        Wanted::RestOfStatement => not_a_statement(stop),
        Wanted::Arguments => expected("expected-arguments", "arguments for the method")
            .hint("`object:name()` calls a method; to get the function itself, write `object.name`")
            .unmended(),
        Wanted::KindOfLoop => expected("expected-token", "`=` or `in`")
            .hint("a loop is `for i = 1, 10 do` or `for key, value in pairs(t) do`")
            .unmended(),
        Wanted::Mark(",") => expected("expected-token", "`,` and the loop's last value")
            .hint("a counting loop is `for i = first, last do`; to walk a table, use `in`")
            .unmended(),
        Wanted::Mark(mark) => expected("expected-token", &format!("`{mark}`")).unmended(),
        Wanted::Closer => missing_closer(stop),
    }
}

/// The token that does not fit, in words.
fn found(stop: &Stop) -> String {
    match stop.token {
        None => "the end of the text".into(),
        Some(Token::String(_)) => "a string".into(),
        Some(_) => stop.text.quote(stop.span),
    }
}

/// Points at the token, unless that is on a later line than the place where something is missing.
fn expected(stop: &Stop, code: &'static str, what: &str) -> Diagnostic {
    let diagnostic = Diagnostic::error(code, format!("expected {what}, but found {}", found(stop)));
    match stop.before(1) {
        Some(previous) if !stop.is_mid_line() => {
            diagnostic.at(previous.span, format!("expected {what} after this"))
        }
        _ => diagnostic.at(stop.span, format!("expected {what} here")),
    }
}

fn is_keyword(stop: &Stop) -> bool {
    let is_word = stop.text.bytes(stop.span).first().is_some_and(u8::is_ascii_alphabetic);
    is_word && !matches!(stop.token, Some(Token::Name(_) | Token::Continue))
}

fn keyword_as_name(stop: &Stop) -> Finding {
    let word = String::from_utf8_lossy(stop.text.bytes(stop.span));
    let is_key = stop.follows(Token::Dot) || stop.wanted() == Wanted::Value;
    let hint = match is_key {
        true => format!("to use it as a key, write `[\"{word}\"]`"),
        false => format!("choose another name, such as `{word}_`"),
    };
    Diagnostic::error("keyword-as-name", format!("`{word}` is a keyword, so it cannot be a name"))
        .at(stop.span, "expected a name here")
        .hint(hint)
        .mended_by(Edit::replace(stop.span, &[SOME_NAME]))
}

fn missing_value(stop: &Stop) -> Finding {
    let next = stop.token_after(stop.span);
    if is_keyword(stop) && stop.expected.has("}") && next == Some(Token::Assign) {
        return keyword_as_name(stop);
    }
    match stop.outline.innermost() {
        Some(open) if stop.expected.has(open.construct.closer().1) && !stop.is_mid_line() => {
            missing_closer(stop)
        }
        _ if stop.follows(Token::Comma) && stop.token == Some(Token::RightParenthesis) => {
            expected(stop, "expected-value", "a value")
                .hint("remove the last `,`: only a table or an array may end with one")
                .mended_by(Edit::insert(stop.span.start, Token::Nil))
        }
        _ => expected(stop, "expected-value", "a value").unmended(),
    }
}

fn stray_token(stop: &Stop) -> Finding {
    use Token::*;
    if let Some(RightParenthesis | RightBrace | RightBracket) = stop.token {
        return match closes_something(stop) {
            true => missing_closer(stop),
            false => unmatched(stop, "there is no open bracket for it to close"),
        };
    }
    // In `end,`, the `end` was meant for a function in a list, but an inner block has taken it.
    let suspect = stop.outline.innermost().filter(|open| open.suspect.is_some());
    if let Some(open) = suspect.filter(|_| stop.token == Some(Comma) && stop.follows(End)) {
        return unclosed(stop, open);
    }
    if stop.expected.has("<") && stop.expected.has("=") && stop.is_mid_line() {
        let hint = match stop.token {
            Some(Dot | LeftBracket | ArrayBracket) => "to set a field, leave out `local`",
            Some(Minus) => "a name cannot have `-` in it; use `_`",
            Some(CompoundAssign(_)) => "to change a variable that exists, leave out `local`",
            _ => "a declaration is `local name = value`, with no type",
        };
        return expected(stop, "invalid-declaration", "`=`").hint(hint).unmended();
    }
    let title = format!("a statement cannot start with {}", found(stop));
    let diagnostic =
        Diagnostic::error("expected-statement", title).at(stop.span, "expected a statement here");
    match stop.token {
        _ if stop.expected.has("operator") && stop.is_mid_line() && stop.starts_value() => {
            diagnostic.hint("to join two values, put an operator such as `..` between them")
        }
        Some(Minus) if !stop.is_mid_line() => diagnostic.hint("a comment starts with `--`"),
        Some(Operator(_) | Minus) if stop.follows(RightParenthesis) => {
            diagnostic.note(UNUSED_VALUE)
        }
        _ if stop.starts_value() => diagnostic.note(UNUSED_VALUE),
        _ => diagnostic,
    }
    .unmended()
}

fn closes_something(stop: &Stop) -> bool {
    stop.outline.open.iter().any(|open| Some(open.construct.closer().0) == stop.token)
}

/// At the end of a line, a missing token is the whole mistake. Before more text it may not be.
fn mended_by_inserting(diagnostic: Diagnostic, token: Token, stop: &Stop) -> Finding {
    match stop.is_mid_line() {
        true => diagnostic.unmended(),
        false => diagnostic.mended_by(Edit::insert(stop.gap().end, token)),
    }
}

fn unmatched(stop: &Stop, label: &str) -> Finding {
    let diagnostic = Diagnostic::error(
        "unmatched-closer",
        format!("this {} does not belong to anything", found(stop)),
    )
    .at(stop.span, label);
    match stop.outline.indented_end.filter(|_| stop.ends_block()) {
        Some(end) => diagnostic
            .also(end, "by its indentation, this `end` may be the one too many")
            .mended_by(Edit::replace(end, &[])),
        None if matches!(stop.token, Some(Token::Else | Token::ElseIf)) => diagnostic
            .hint("an `if` has one `end`, after all of its `elseif` and `else` parts")
            .mended_by(Edit::replace(
                stop.span,
                &[Token::If, Token::Nil, Token::Then, stop.token.unwrap_or(Token::Else)],
            )),
        None => diagnostic.mended_by(Edit::replace(stop.span, &[])),
    }
}

fn not_a_statement(stop: &Stop) -> Finding {
    let Some(previous) = stop.before(1) else { return stray_token(stop) };
    if stop.token == Some(Token::Comma) && matches!(previous.token, Token::String(_)) {
        return Diagnostic::error("expected-arguments", "several arguments need parentheses")
            .at(stop.span, "the call has ended before this")
            .hint("write it as in `print(\"a\", \"b\")`")
            .unmended();
    }
    if matches!(stop.token, Some(Token::Assign | Token::Comma | Token::CompoundAssign(_))) {
        return Diagnostic::error("invalid-target", "this cannot be assigned to")
            .at(stop.span, "what comes before this is a call or is in parentheses")
            .note("`=` needs a variable, a field such as `t.x` or an element such as `t[i]` before it")
            .unmended();
    }
    let diagnostic = Diagnostic::error("incomplete-statement", "this is not a whole statement")
        .at(previous.span, "expected `=` or a call after this");
    match stop.token {
        Some(Token::Operator(crate::ast::BinaryOperator::Equal)) => diagnostic
            .also(stop.span, "this compares")
            .hint("use `=` to assign")
            .mended_by(Edit::replace(stop.span, &[Token::Assign])),
        _ if stop.is_mid_line() && stop.starts_value() => diagnostic
            .hint(
                "a call needs parentheses, as in `print(x)`, and a name cannot have a space in it",
            )
            .unmended(),
        _ => diagnostic.note(UNUSED_VALUE).unmended(),
    }
}

fn missing_closer(stop: &Stop) -> Finding {
    let innermost = stop.outline.innermost();
    let is_outdented = innermost.is_some_and(|open| open.suspect.is_some()) && !stop.is_mid_line();
    if let Some(returned) = stop.outline.returned()
        && !(stop.ends_block() || closes_something(stop) || is_outdented)
    {
        return after_return(stop, returned);
    }
    let Some(open) = innermost else { return unmatched(stop, "no block is open here") };
    let is_second_else =
        open.part.token == Token::Else && matches!(stop.token, Some(Token::Else | Token::ElseIf));
    match open.construct {
        Construct::Condition | Construct::LoopHeader => {
            let ((token, closer), word) = (open.construct.closer(), open.part.span);
            let diagnostic = expected(stop, "expected-token", &format!("`{closer}`"))
                .also(word, format!("every {} needs a `{closer}`", stop.text.quote(word)));
            mended_by_inserting(diagnostic, token, stop)
        }
        Construct::Block if is_second_else && !is_outdented => {
            Diagnostic::error("misplaced-else", format!("{} cannot come after `else`", found(stop)))
                .at(stop.span, "this part could never run")
                .also(open.part.span, "this must be the last part of its `if`")
                .mended_by(Edit::replace(open.part.span, &[]))
        }
        Construct::Block | Construct::Repeat => unclosed(stop, open),
        _ => in_brackets(stop, open),
    }
}

fn in_brackets(stop: &Stop, open: &Open) -> Finding {
    let closer = open.construct.closer().1;
    let in_parameters = open.construct == Construct::FunctionHeader;
    let indentation = |span: Span| stop.text.indentation(span.start);
    let is_continuation = !in_parameters && indentation(stop.span) > indentation(open.opener.span);
    if stop.expected.has(",") && stop.starts_value() && (stop.is_mid_line() || is_continuation) {
        let diagnostic = expected(stop, "missing-comma", &format!("`,` or `{closer}`"))
            .hint("separate two items with `,`, or join two values with an operator");
        return mended_by_inserting(diagnostic, Token::Comma, stop);
    }
    if !stop.is_mid_line() {
        return unclosed(stop, open);
    }
    let label = match in_parameters {
        true => "to end the parameters of this function".into(),
        false => format!("to close this {}", stop.text.quote(open.opener.span)),
    };
    expected(stop, "unclosed-bracket", &format!("`{closer}`"))
        .also(open.opener.span, label)
        .unmended()
}

fn after_return(stop: &Stop, returned: Span) -> Finding {
    Diagnostic::error("code-after-return", "`return` must be the last statement of its block")
        .at(stop.span, "this comes after it")
        .also(returned, "the block returns here")
        .hint("add the missing `end` or operator, or write `do return end` to leave early")
        .unmended()
}

fn unclosed(stop: &Stop, open: &Open) -> Finding {
    let (token, closer) = open.construct.closer();
    let code = if open.construct.has_statements() { "unclosed-block" } else { "unclosed-bracket" };
    let opener = open.suspect.map_or(open.opener, |suspect| suspect.opener).span;
    let title = match open.construct {
        Construct::FunctionHeader => "the parameters of this function are never closed".into(),
        _ => format!("this {} is never closed", stop.text.quote(opener)),
    };
    let diagnostic =
        Diagnostic::error(code, title).at(opener, format!("this needs a matching `{closer}`"));
    let diagnostic = match (open.construct, stop.token) {
        (Construct::Repeat, Some(Token::End)) => {
            diagnostic.hint("a `repeat` loop ends with `until condition`, and has no `end`")
        }
        _ => diagnostic,
    };
    let tokens: &[Token] =
        if token == Token::Until { &[Token::Until, Token::Nil] } else { &[token] };
    let close_at = |offset| Edit::replace(Span::new(offset, offset), tokens);
    match open.suspect {
        Some(Suspect { clue: Clue::ElseIf(word), .. }) => {
            let both = Span::new(word.start, opener.end);
            Diagnostic::error(
                "else-if",
                "`else if` starts a second `if`, which needs its own `end`",
            )
            .at(both, "two words here")
            .hint("write `elseif`, as one word")
            .mended_by(Edit::replace(both, &[Token::ElseIf]))
        }
        Some(Suspect { clue: Clue::Outdented(line), .. }) => diagnostic
            .also(line.span, format!("by the indentation, the `{closer}` belongs before this line"))
            .mended_by(close_at(line.span.start)),
        None if stop.token.is_some() => diagnostic
            .also(stop.span, format!("expected `{closer}` before this"))
            .mended_by(close_at(stop.span.start)),
        None => {
            diagnostic.also(stop.gap(), "the text ends here").mended_by(close_at(stop.span.start))
        }
    }
}
