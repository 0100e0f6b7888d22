//! Recognizes spellings from other languages, and from the other dialect.

use lang_bytecode::{Dialect, Span};

use super::outline::Construct;
use super::stop::{Cause, Edit, Finding, SOME_NAME, SOME_STRING, Stop, Wanted};
use crate::Diagnostic;
use crate::ast::BinaryOperator::{self, *};
use crate::lexer::{Lexeme, Token};
use crate::symbol::Symbol;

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

/// Foreign words that start a statement, each with the word here and its token.
const WORDS: &[(&[&str], &str, Token)] = &[
    (&["elif", "elsif"], "elseif", Token::ElseIf),
    (&["var", "let", "const"], "local", Token::Local),
    (&["def", "fn", "func", "fun"], "function", Token::Function),
    (&["endif", "endfor", "endwhile", "fi", "done"], "end", Token::End),
    (&["foreach"], "for", Token::For),
];

/// Finds an error inside what was meant as a comment or a string, where any text at all may be.
pub fn in_other_syntax(stop: &Stop) -> Option<Finding> {
    long_string(stop).or_else(|| comment(stop))
}

pub fn recognize(stop: &Stop) -> Option<Finding> {
    const HABITS: [fn(&Stop) -> Option<Finding>; 9] = [
        increment,
        operator,
        lang_in_lua,
        assignment_as_value,
        word,
        block_opener,
        colon_in_table,
        method_of_literal,
        punctuation,
    ];
    HABITS.iter().find_map(|habit| habit(stop))
}

/// Where `spelling` is written, if that covers the start of the token that does not fit.
fn spelled(stop: &Stop, spelling: &str) -> Option<Span> {
    let starts =
        stop.before(1).map(|previous| previous.span.start).into_iter().chain([stop.span.start]);
    starts.map(|start| Span::new(start, start + spelling.len() as u32)).find(|span| {
        span.end > stop.span.start && stop.text.after(span.start).starts_with(spelling.as_bytes())
    })
}

fn long_string(stop: &Stop) -> Option<Finding> {
    let is_opener = |lexeme: &&Lexeme| {
        lexeme.token == Token::ArrayBracket && stop.text.after(lexeme.span.start).starts_with(b"[[")
    };
    let still_open = stop.outline.open.iter().map(|open| &open.opener).find(is_opener);
    // `print [[text]]` parses as an index, and fails only after it.
    let is_index = stop.follows(Token::RightBracket) && stop.wanted() == Wanted::RestOfStatement;
    let start = still_open
        .or_else(|| stop.last_line().iter().find(is_opener).filter(|_| is_index))?
        .span
        .start;

    // In nested arrays, the first `]` is followed by a comma and another array.
    let (first, end) = (stop.text.find(start, "]")?, stop.text.find(start, "]]")?);
    let is_array = first < end && stop.text.after(first + 1).starts_with(b",");
    (!is_array).then(|| {
        Diagnostic::error("long-string-in-lang", "`[[` opens two arrays here, not a string")
            .at(Span::new(start, start + 2), "this is read as `[` and `[`")
            .hint("write a long string as `[=[ ... ]=]`; only in a `.lua` file is it `[[ ... ]]`")
            .mended_by(Edit::replace(Span::new(start, end + 2), &[SOME_STRING]))
    })
}

fn comment(stop: &Stop) -> Option<Finding> {
    let finding = |marker: Span, end, hint| {
        Diagnostic::error(
            "foreign-comment",
            format!("{} does not start a comment", stop.text.quote(marker)),
        )
        .at(marker, "this is read as code")
        .hint(hint)
        .mended_by(Edit::replace(Span::new(marker.start, end), &[]))
    };
    if let Some(marker) = spelled(stop, "/*") {
        let end = stop.text.find(marker.end, "*/").map_or(marker.end, |end| end + 2);
        return Some(finding(marker, end, "write a comment of several lines as `--[[ ... ]]`"));
    }
    let marker = match stop.token {
        Some(Token::Operator(FloorDivide))
            if !(stop.is_mid_line() && stop.wanted() == Wanted::Value) =>
        {
            stop.span
        }
        Some(Token::Hash) if stop.wanted() == Wanted::Statement => stop.span,
        _ => trailing_comment(stop)?,
    };
    Some(finding(marker, stop.text.rest_of_line(marker.end).end, "start a comment with `--`"))
}

/// After a value, `//` divides, so the parser only stops at the second word of the comment.
fn trailing_comment(stop: &Stop) -> Option<Span> {
    let line = stop.last_line();
    let marker = line.iter().rposition(|lexeme| lexeme.token == Token::Operator(FloorDivide))?;
    let mut words = stop
        .text
        .bytes(stop.text.rest_of_line(line[marker].span.end))
        .split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty());
    let is_word =
        |word: &[u8]| word.iter().all(|byte| byte.is_ascii_alphabetic() || b"',.".contains(byte));
    let is_code = |word: &[u8]| [&b"then"[..], b"do", b"end"].contains(&word);
    let (first, second) = (words.next()?, words.next());
    let is_prose = is_word(first) && second.is_some_and(|word| is_word(word) && !is_code(word));
    (is_prose || matches!(stop.cause, Cause::Lexical(_)) && is_word(first))
        .then_some(line[marker].span)
}

fn increment(stop: &Stop) -> Option<Finding> {
    let after = stop.gap().end;
    let is_decrement =
        stop.wanted() == Wanted::RestOfStatement && stop.text.after(after).starts_with(b"--");
    let (span, sign) = match spelled(stop, "++") {
        Some(span) => (span, '+'),
        None if is_decrement => (Span::new(after, after + 2), '-'),
        None => return None,
    };
    let hint = match stop.text.dialect {
        Dialect::Lang => format!("write `x {sign}= 1`, as a statement of its own"),
        Dialect::Lua => format!("write `x = x {sign} 1`, as a statement of its own"),
    };
    let label = if sign == '-' { "this starts a comment" } else { "not an operator" };
    let diagnostic =
        Diagnostic::error("increment-operator", format!("there is no `{sign}{sign}` operator"))
            .at(span, label)
            .hint(hint);
    Some(match stop.wanted() {
        // The comment that `--` starts is only skipped by an edit that starts before it.
        Wanted::RestOfStatement => {
            diagnostic.mended_by(Edit::replace(span, &[Token::Assign, Token::Nil]))
        }
        _ => diagnostic.unmended(),
    })
}

fn operator(stop: &Stop) -> Option<Finding> {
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

/// The additions of `.lang`, used in a `.lua` file.
fn lang_in_lua(stop: &Stop) -> Option<Finding> {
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

fn assignment_as_value(stop: &Stop) -> Option<Finding> {
    if stop.token != Some(Token::Assign) || !stop.expected.has("operator") {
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
            .hint("use `==` to compare; to pass arguments by name, pass a table, as in `f({ size = 1 })`")
    };
    Some(diagnostic.mended_by(Edit::replace(stop.span, &[Token::Operator(Equal)])))
}

fn word(stop: &Stop) -> Option<Finding> {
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

/// `if x {` and `if x:`. The first may parse as a call of `x`, and the second as a method of it.
fn block_opener(stop: &Stop) -> Option<Finding> {
    let ends_line =
        |span: &Span| stop.text.bytes(stop.text.rest_of_line(span.end)).trim_ascii().is_empty();
    let is_header = |construct| matches!(construct, Construct::Condition | Construct::LoopHeader);
    let recent =
        [stop.before(2), stop.before(1), stop.token.map(|token| Lexeme { token, span: stop.span })];
    let colon = recent
        .iter()
        .flatten()
        .find(|lexeme| lexeme.token == Token::Colon)
        .map(|colon| colon.span)
        .filter(ends_line);
    let innermost = stop.outline.innermost()?;
    let (span, header) = match &stop.outline.open[..] {
        [.., header, braces]
            if braces.construct == Construct::Braces && is_header(header.construct) =>
        {
            (braces.opener.span, header)
        }
        _ if stop.token == Some(Token::LeftBrace)
            && (is_header(innermost.construct)
                || stop.follows(Token::Else)
                || stop.follows(Token::RightParenthesis)
                    && innermost.opener.token == Token::Function) =>
        {
            (stop.span, innermost)
        }
        _ if is_header(innermost.construct)
            && stop.follows(Token::RightBrace)
            && !stop.is_mid_line() =>
        {
            let braces = stop.taken.iter().find(|lexeme| {
                lexeme.token == Token::LeftBrace && lexeme.span.start > innermost.part.span.start
            })?;
            (Some(braces.span).filter(ends_line)?, innermost)
        }
        _ if is_header(innermost.construct) || innermost.construct == Construct::Block => {
            (colon?, innermost)
        }
        _ => return None,
    };
    let shape = match header.opener.token {
        Token::If => "if condition then ... else ... end",
        Token::While => "while condition do ... end",
        Token::For => "for i = 1, 10 do ... end",
        _ => "function name() ... end",
    };
    // Every block of the text is likely to be written this way, so one report is enough.
    Some(
        Diagnostic::error(
            "foreign-block",
            format!("a block does not start with {}", stop.text.quote(span)),
        )
        .at(span, "blocks are marked with words")
        .hint(format!("write `{shape}`"))
        .mended_by(Edit::replace(span, &[Token::Unknown])),
    )
}

/// `{ name: 1 }` and `{ "name": 1 }`.
fn colon_in_table(stop: &Stop) -> Option<Finding> {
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
            .at(colon, "not `:`")
            .hint("write it as in `{ name = 1, [\"a key\"] = 2 }`")
            .mended_by(Edit::replace(
                Span::new(key.span.start, colon.end),
                &[SOME_NAME, Token::Assign],
            ))
    })
}

fn method_of_literal(stop: &Stop) -> Option<Finding> {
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
            "a literal needs parentheses before it can be indexed",
        )
        .at(stop.span, "this follows a literal")
        .hint("write it as in `(\"text\"):upper()`")
        .mended_by(Edit::replace(
            Span::new(stop.span.start, stop.span.start),
            &[Token::Operator(Or), SOME_NAME],
        ))
    })
}

fn punctuation(stop: &Stop) -> Option<Finding> {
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
