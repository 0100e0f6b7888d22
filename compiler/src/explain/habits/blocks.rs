//! Blocks and loops as other languages write them.

use lang_bytecode::Span;

use crate::Diagnostic;
use crate::explain::finding::{Edit, Finding};
use crate::explain::outline::{Clue, Construct, Open};
use crate::explain::stop::Stop;
use crate::lexer::{Lexeme, Token};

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

/// `end if`, and `}` where an `end` belongs.
pub fn block_closer(stop: &Stop) -> Option<Finding> {
    let open = stop.outline.innermost()?;
    let indentation = |span: Span| stop.text.indentation(span.start);
    let span = if open.construct == Construct::Block {
        let is_alone = stop.token == Some(Token::RightBrace) && !stop.is_mid_line();
        let is_stray = stop.outline.open.iter().all(|open| open.construct != Construct::Braces);
        let is_level = indentation(stop.span) == indentation(open.opener.span);
        (is_alone && is_stray && is_level).then_some(stop.span)?
    } else {
        let end = stop.taken.iter().rfind(|lexeme| lexeme.span.end <= open.opener.span.start)?;
        let is_word = is_header(open) || open.construct == Construct::FunctionHeader;
        let is_pair =
            end.token == Token::End && stop.text.on_one_line(end.span.end, open.opener.span.start);
        (is_word && is_pair && ends_line(stop, &open.opener))
            .then(|| Span::new(end.span.start, open.opener.span.end))?
    };
    let title = format!("a block does not end with {}", stop.text.quote(span));
    let diagnostic = Diagnostic::error("foreign-block", title).at(span, "write `end` instead");
    Some(diagnostic.mended_by(Edit::replace(span, &[Token::End])))
}

/// `else x > 1 then`.
pub fn else_with_condition(stop: &Stop) -> Option<Finding> {
    let word = stop.last_line().iter().rfind(|lexeme| lexeme.token == Token::Else)?.span;
    stop.fits_with(word, Token::ElseIf).then(|| {
        Diagnostic::error("else-with-condition", "`else` does not take a condition")
            .at(word, "write `elseif` instead")
            .mended_by(Edit::replace(word, &[Token::ElseIf]))
    })
}

/// `for (i = 0; i < n; i++)` and `do ... while x`.
pub fn foreign_loop(stop: &Stop) -> Option<Finding> {
    if stop.follows(Token::For) && stop.token == Some(Token::LeftParenthesis) {
        let diagnostic = Diagnostic::error("foreign-loop", "a `for` loop has no parentheses")
            .at(stop.span, "expected the loop's variable here")
            .hint("a loop is `for i = 1, 10 do` or `for key, value in pairs(t) do`");
        return Some(diagnostic.hopeless());
    }
    let [.., outer, inner] = &stop.outline.open[..] else { return None };
    let is_last = matches!(outer.suspect?.clue, Clue::Outdented(line) if line == inner.opener);
    let is_ending = is_header(inner) && inner.opener.token == Token::While && !stop.is_mid_line();
    (is_last && is_ending && matches!(outer.opener.token, Token::Do | Token::Repeat)).then(|| {
        Diagnostic::error("foreign-loop", "a loop does not end with `while`")
            .at(inner.opener.span, "this starts a new loop")
            .hint("to test at the end, write `repeat ... until condition`")
            .hopeless()
    })
}
