//! The one-line messages of Lua 5.4, word for word.

use lang_bytecode::Span;

use super::LuaMessage;
use super::outline::Construct;
use super::stop::{Cause, Stop, Wanted};
use super::text::Text;
use crate::ast::{FunctionId, LocalId};
use crate::lexer::{Lexeme, LexicalError, LexicalFault, Token};
use crate::pipeline::Parsed;
use crate::resolve::ResolveError;
use crate::{MAX_LOCALS, MAX_NESTING};

pub fn syntax(stop: &Stop) -> LuaMessage {
    let complaint = match &stop.cause {
        Cause::Lexical(error) => return lexical(error, stop.text),
        Cause::TooDeep => format!("too many nested levels (limit is {MAX_NESTING})"),
        Cause::Unexpected => match stop.wanted() {
            Wanted::Value | Wanted::Target | Wanted::Statement => "unexpected symbol".into(),
            Wanted::Name => "<name> expected".into(),
            Wanted::Parameter => "<name> or '...' expected".into(),
            Wanted::RestOfStatement => "syntax error".into(),
            Wanted::Arguments => "function arguments expected".into(),
            Wanted::KindOfLoop => "'=' or 'in' expected".into(),
            Wanted::Mark(mark) => format!("'{mark}' expected"),
            Wanted::Closer => missing_closer(stop),
        },
    };
    near_token(complaint, stop.text, stop.span.start)
}

fn missing_closer(stop: &Stop) -> String {
    use Construct::*;
    let Some(open) = stop.outline.innermost() else { return "<eof> expected".into() };
    let (closer, line) = (open.construct.closer().1, stop.text.line(open.opener.span.start));
    if matches!(open.construct, Block | Repeat | Parentheses | Braces)
        && line != stop.text.line(stop.span.end)
    {
        let opener = String::from_utf8_lossy(stop.text.bytes(open.opener.span));
        return format!("'{closer}' expected (to close '{opener}' at line {line})");
    }
    format!("'{closer}' expected")
}

fn lexical(error: &LexicalError, text: &Text) -> LuaMessage {
    let unfinished_long =
        |what| format!("unfinished long {what} (starting at line {})", text.line(error.span.start));
    let complaint = match error.fault {
        LexicalFault::MalformedNumber => "malformed number",
        LexicalFault::UnfinishedString => "unfinished string",
        LexicalFault::UnfinishedLongString => &unfinished_long("string"),
        LexicalFault::UnfinishedLongComment => &unfinished_long("comment"),
        LexicalFault::InvalidLongDelimiter => "invalid long string delimiter",
        LexicalFault::InvalidEscape => "invalid escape sequence",
        LexicalFault::MissingHexadecimalDigit => "hexadecimal digit expected",
        LexicalFault::DecimalEscapeTooLarge => "decimal escape too large",
        LexicalFault::CodePointTooLarge => "UTF-8 value too large",
        LexicalFault::MissingOpeningBrace => "missing '{'",
        LexicalFault::MissingClosingBrace => "missing '}'",
    };
    let line = text.line(if error.near.is_some() { error.span.end } else { text.end() });
    LuaMessage { line, text: near(complaint, error.near.as_deref()) }
}

/// Ends a complaint with what it is near, which Lua holds as a C string.
fn near(complaint: &str, text: Option<&[u8]>) -> Vec<u8> {
    match text.and_then(|text| text.split(|&byte| byte == 0).next()) {
        Some(text) => [complaint.as_bytes(), b" near '", text, b"'"].concat(),
        None => format!("{complaint} near <eof>").into(),
    }
}

/// Complains of the first token from `offset` on.
fn near_token(complaint: String, text: &Text, offset: u32) -> LuaMessage {
    let mut lexer = text.lexer_at(offset);
    let Some(Lexeme { token, span }) = lexer.next() else {
        return LuaMessage { line: text.line(text.end()), text: near(&complaint, None) };
    };
    let written = text.bytes(span);
    let shown = match token {
        Token::Unknown if written[0] == 0 => {
            return LuaMessage { line: text.line(span.end), text: complaint.into() };
        }
        Token::Unknown if !written[0].is_ascii_graphic() => format!("<\\{}>", written[0]).into(),
        // Lua shows a string with its escapes already replaced.
        Token::String(contents) => {
            let bracket = written.iter().skip(1).position(|&byte| byte == b'[');
            let length = bracket.filter(|_| written[0] == b'[').map_or(1, |level| level + 2);
            let (opener, closer) = (&written[..length], &written[written.len() - length..]);
            [opener, lexer.into_symbols().bytes(contents), closer].concat()
        }
        _ => written.to_vec(),
    };
    LuaMessage { line: text.line(span.end), text: near(&complaint, Some(&shown)) }
}

/// Lua finds these errors while it parses, so each has the line of the token that it had reached.
pub fn broken_rule(error: ResolveError, parsed: &Parsed, text: &Text) -> LuaMessage {
    use ResolveError::*;
    let ast = &parsed.chunk.ast;
    let name = |symbol| parsed.symbols.name(symbol);
    let local_name = |local: LocalId| name(ast[local].name.symbol);
    let line = |span: Span| text.line(span.start);
    let end_of = |function: FunctionId| ast[function].span.end;
    let after_attribute =
        |name: Span| text.lexer_at(name.end).next().map_or(name.end, |next| next.span.end);
    let (complaint, offset) = match error {
        AssignmentToConstant { target, local } => {
            (format!("attempt to assign to const variable '{}'", local_name(local)), target.end)
        }
        UnknownAttribute(attribute) => (
            format!("unknown attribute '{}'", name(attribute.symbol)),
            after_attribute(attribute.span),
        ),
        SecondToBeClosed { second, .. } => {
            ("multiple to-be-closed variables in local list".into(), after_attribute(second))
        }
        TooManyLocals { local, function } => {
            let place = match function == parsed.chunk.main {
                true => "main function".into(),
                false => format!("function at line {}", line(ast[function].span)),
            };
            let complaint = format!("too many local variables (limit is {MAX_LOCALS}) in {place}");
            return near_token(complaint, text, local.end);
        }
        TooManyUpvalues { at } => return near_token("too many upvalues".into(), text, at.end),
        VarargsOutsideVarargFunction { at, .. } => {
            return near_token("cannot use '...' outside a vararg function".into(), text, at.start);
        }
        BreakOutsideLoop { at, function } => {
            (format!("break outside loop at line {}", line(at)), end_of(function))
        }
        ContinueOutsideLoop { at, function } => {
            (format!("continue outside loop at line {}", line(at)), end_of(function))
        }
        ContinueSkipsLocal { at, local, read } => {
            let (line, local) = (line(at), local_name(local));
            (
                format!("<continue> at line {line} jumps into the scope of local '{local}'"),
                read.start,
            )
        }
        UndefinedLabel { label, function } => {
            let (line, label) = (line(label.span), name(label.symbol));
            (format!("no visible label '{label}' for <goto> at line {line}"), end_of(function))
        }
        DuplicateLabel { label, first, statement } => {
            let (label, line) = (name(label.symbol), line(first));
            (format!("label '{label}' already defined on line {line}"), statement.end)
        }
        JumpIntoScope { goto, label, local } => {
            let (goto, line, local) = (name(goto.symbol), line(goto.span), local_name(local));
            (
                format!("<goto {goto}> at line {line} jumps into the scope of local '{local}'"),
                label.end,
            )
        }
    };
    let reached = text.lexer_at(offset).next().map_or(text.end(), |next| next.span.end);
    LuaMessage { line: text.line(reached), text: complaint.into() }
}
