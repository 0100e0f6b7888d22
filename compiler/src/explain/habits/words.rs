//! Words that are keywords in other languages, and keywords that are misspelt.

use lang_bytecode::Span;
use lang_bytecode::text::nearest;

use crate::Diagnostic;
use crate::explain::finding::{Edit, Finding};
use crate::explain::stop::{Stop, Wanted};
use crate::lexer::{Lexeme, Token};

#[rustfmt::skip]
const KEYWORDS: [&str; 20] = [
    "and", "break", "continue", "do", "else", "elseif", "end", "for", "function", "goto", "if", "in",
    "local", "not", "or", "repeat", "return", "then", "until", "while",
];

/// Words that start a statement which has no twin here, and what to do instead.
const STATEMENTS: &[(&[&str], &str)] = &[
    (&["class", "struct"], "make a table, and give it methods as in `function Dog:bark() ... end`"),
    (&["import", "from", "using", "use"], "load a module with `local name = require(\"name\")`"),
    (&["export"], "a module gives what it returns: put the function in a table, and return that"),
    (
        &["try", "catch", "except"],
        "catch an error with `local ok, problem = pcall(function() ... end)`",
    ),
    (&["throw", "raise"], "raise an error with `error(\"message\")`"),
    (&["switch", "match", "case"], "write `if x == 1 then ... elseif x == 2 then ... end`"),
    (
        &["int", "float", "double", "bool", "char", "auto"],
        "declare a variable with `local`, and no type",
    ),
    (&["global"], "leave it out: a variable that is not declared `local` is global"),
    (&["del", "delete"], "remove a variable or a field by assigning `nil` to it"),
    (&["pass"], "leave it out: a block may be empty"),
    (&["unless"], "write `if not condition then ... end`"),
    (&["async", "await", "yield"], "a function that pauses is a coroutine; see `coroutine.wrap`"),
];

/// Those that open a block, whose lines would give more errors of no use.
const BLOCKS: [&str; 6] = ["class", "struct", "try", "switch", "match", "unless"];

/// Words that are operators elsewhere, and what to do instead.
const OPERATORS: &[(&str, &str)] = &[
    ("is", "compare with `==` or `~=`"),
    ("in", "test for a key with `t[key] ~= nil`, or for an item of an array with `a:find(item)`"),
    ("mod", "the remainder is `a % b`"),
    ("div", "division that rounds down is `a // b`"),
];

/// Foreign words that start a statement, each with the word here and its token.
const WORDS: &[(&[&str], &str, Token)] = &[
    (&["elif", "elsif"], "elseif", Token::ElseIf),
    (&["var", "let", "const"], "local", Token::Local),
    (&["def", "fn", "func", "fun"], "function", Token::Function),
    (&["endif", "endfor", "endwhile", "fi", "done"], "end", Token::End),
    (&["foreach"], "for", Token::For),
];

pub fn foreign_keyword(stop: &Stop) -> Option<Finding> {
    let line = stop.last_line();
    let is_alone = line.len() == 1 && stop.wanted() == Wanted::RestOfStatement;
    // `elif (x) then` is a good call, up to `then`.
    let first = line.first().filter(|_| is_alone || stop.token == Some(Token::Then))?;
    let written = spelling(stop, first.span);
    let &(_, native, token) = WORDS.iter().find(|(words, ..)| words.contains(&written))?;
    if stop.is_mid_line() == (token == Token::End) || matches!(stop.token, Some(Token::Operator(_)))
    {
        return None;
    }
    let diagnostic = Diagnostic::error("foreign-keyword", format!("`{written}` is not a keyword"))
        .at(first.span, format!("write `{native}` instead"));
    Some(diagnostic.mended_by(Edit::replace(first.span, &[token])))
}

fn spelling<'text>(stop: &Stop<'text>, span: Span) -> &'text str {
    std::str::from_utf8(stop.text.bytes(span)).unwrap_or_default()
}

/// A name is taken for a keyword only if that keyword makes sense of what follows.
pub fn misspelt_keyword(stop: &Stop) -> Option<Finding> {
    let refused = stop.token.map(|token| Lexeme { token, span: stop.span });
    let nearby = [stop.last_line().first().copied(), stop.before(1), refused];
    // `fucntion(x)` is a good call, so nothing is wrong before its `end`.
    let is_near_function = |lexeme: &&Lexeme| {
        matches!(lexeme.token, Token::Name(_))
            && nearest(spelling(stop, lexeme.span), ["function"]).is_some()
    };
    let is_spare_end = stop.token == Some(Token::End) && stop.outline.open.is_empty();
    let opener = is_spare_end.then(|| stop.taken.iter().rfind(is_near_function).copied());
    let words = nearby.into_iter().chain(opener).flatten();
    words.filter(|word| matches!(word.token, Token::Name(_))).find_map(|Lexeme { span, .. }| {
        let written = spelling(stop, span);
        let keyword = nearest(written, KEYWORDS).filter(|&keyword| keyword != written)?;
        let token = stop.text.token_of(keyword.as_bytes()).filter(|&token| {
            match keyword.eq_ignore_ascii_case(written) {
                true => stop.goes_on_with(span, token),
                false => stop.fits_with(span, token),
            }
        })?;
        let diagnostic =
            Diagnostic::error("misspelt-keyword", format!("`{written}` is not a keyword"))
                .at(span, format!("did you mean `{keyword}`?"));
        Some(diagnostic.mended_by(Edit::replace(span, &[token])))
    })
}

pub fn foreign_statement(stop: &Stop) -> Option<Finding> {
    let word = stop.before(1).filter(|_| stop.wanted() == Wanted::RestOfStatement)?;
    let is_field = stop.before(2).is_some_and(|before| before.token == Token::Dot);
    let written = spelling(stop, word.span);
    let &(_, hint) = STATEMENTS.iter().find(|(words, _)| words.contains(&written))?;
    if is_field || stop.is_mid_line() && !stop.starts_value() {
        return None;
    }
    let diagnostic = Diagnostic::error("foreign-keyword", format!("`{written}` is not a keyword"))
        .at(word.span, "this is read as the name of a variable")
        .hint(hint);
    Some(if BLOCKS.contains(&written) { diagnostic.hopeless() } else { diagnostic.unmended() })
}

/// `x is nil`, `key not in t`, `a mod b`, `a if b else c` and `lambda x: x`.
pub fn foreign_expression(stop: &Stop) -> Option<Finding> {
    let finding = |span, title: String, hint| {
        let diagnostic = Diagnostic::error("foreign-operator", title);
        diagnostic.at(span, "not part of the language").hint(hint).unmended()
    };
    let line = stop.last_line();
    if let Some(word) = line.iter().rfind(|word| spelling(stop, word.span) == "lambda")
        && matches!(stop.token_after(word.span), Some(Token::Name(_)))
        && stop.text.bytes(stop.text.rest_of_line(word.span.end)).contains(&b':')
    {
        let hint = "write `function(x) return ... end`";
        return Some(finding(word.span, "`lambda` is not a keyword".into(), hint));
    }
    let inner_if = match stop.token {
        Some(Token::If) if stop.is_mid_line() && stop.expected.has("operator") => Some(stop.span),
        Some(Token::Else) if stop.expected.has("then") && stop.is_mid_line() => {
            let opener = stop.outline.innermost()?.part;
            (opener.token == Token::If && line.first() != Some(&opener)).then_some(opener.span)
        }
        _ => None,
    };
    if let Some(span) = inner_if.filter(|span| has_else_without_then(stop, *span)) {
        let hint = "for `a if condition else b`, write `condition and a or b`";
        return Some(finding(span, "`if` is a statement, not a value".into(), hint));
    }
    let span = match stop.token? {
        Token::Not => stop.text.lexer_at(stop.span.end).next()?.span,
        // Outside brackets, the word passes for the start of the next statement.
        _ if stop.wanted() == Wanted::RestOfStatement && line.len() > 1 => stop.before(1)?.span,
        _ if stop.expected.has("operator") && !stop.expected.has("in") => stop.span,
        _ => return None,
    };
    let &(word, hint) = OPERATORS.iter().find(|entry| entry.0 == spelling(stop, span))?;
    let is_in_for = word == "in" && line.iter().any(|lexeme| lexeme.token == Token::For);
    (stop.is_mid_line() && !is_in_for)
        .then(|| finding(span, format!("`{word}` is not an operator"), hint))
}

fn has_else_without_then(stop: &Stop, after: Span) -> bool {
    let line_end = stop.text.rest_of_line(after.end).end;
    let rest = stop.text.lexer_at(after.end).take_while(|next| next.span.end <= line_end);
    let mut tokens = rest.map(|lexeme| lexeme.token);
    tokens.find(|token| matches!(token, Token::Then | Token::Else)) == Some(Token::Else)
}
