//! Diagnostics for text that parses, but breaks a rule about names or jumps.

use lang_bytecode::Span;

use super::text::quote;
use crate::ast::{FunctionId, Name, StatementKind};
use crate::pipeline::Parsed;
use crate::resolve::ResolveError;
use crate::symbol::Symbol;
use crate::{Diagnostic, MAX_LOCALS};

pub fn diagnose(error: ResolveError, parsed: &Parsed) -> Diagnostic {
    let ast = &parsed.chunk.ast;
    let quoted = |name: Name| quote(parsed.symbols.bytes(name.symbol));
    match error {
        ResolveError::AssignmentToConstant { target, local } => {
            let name = ast[local].name;
            let attribute = if ast[local].has_attribute(Symbol::CLOSE) { "close" } else { "const" };
            let title = format!("{} cannot be changed", quoted(name));
            Diagnostic::error("assignment-to-constant", title)
                .at(target, "assigned here")
                .also(name.span, format!("declared `<{attribute}>` here"))
                .hint(format!("remove `<{attribute}>`, or declare a new variable with `local`"))
        }
        ResolveError::UnknownAttribute(name) => {
            let title = format!("there is no attribute {}", quoted(name));
            Diagnostic::error("unknown-attribute", title)
                .at(name.span, "expected `const` or `close`")
        }
        ResolveError::SecondToBeClosed { first, second } => {
            Diagnostic::error("second-close", "one `local` may have only one `<close>` variable")
                .at(second, "this is the second")
                .also(first, "this is the first")
                .hint("give each a `local` statement of its own")
        }
        ResolveError::TooManyLocals { local, .. } => {
            Diagnostic::error("too-many-locals", "too many local variables")
                .at(local, "this is one too many")
                .note(format!("one function may have {MAX_LOCALS} locals in scope at once"))
                .hint("keep the values in a table, or end some scopes early with `do ... end`")
        }
        ResolveError::TooManyUpvalues { at } => Diagnostic::error(
            "too-many-upvalues",
            "too many variables pass through nested functions",
        )
        .at(at, "this is one too many")
        .note("a file may spend 16 MB on passing them in, and 32 bytes more for each of its bytes")
        .hint("keep the variables in a table, or nest the functions less deeply"),
        ResolveError::VarargsOutsideVarargFunction { at, function } => {
            let title = "`...` is used in a function that does not take it";
            Diagnostic::error("varargs-not-declared", title)
                .at(at, "used here")
                .also(keyword(function, parsed), "this function has no `...` among its parameters")
                .hint("add `...` as the last parameter, or save the outer one in a table: `{...}`")
        }
        ResolveError::BreakOutsideLoop { at, function } => {
            outside_loop("break-outside-loop", at, function, parsed)
        }
        ResolveError::ContinueOutsideLoop { at, function } => {
            outside_loop("continue-outside-loop", at, function, parsed)
        }
        ResolveError::ContinueSkipsLocal { at, local, read } => {
            let name = ast[local].name;
            let title = format!("`continue` skips {}, which `until` reads", quoted(name));
            Diagnostic::error("continue-skips-local", title)
                .at(at, "this jumps straight to `until`")
                .also(name.span, "so this declaration does not run")
                .also(read, "but the variable is read here")
                .hint(format!("declare {} before the `continue`", quoted(name)))
        }
        ResolveError::UndefinedLabel { label, .. } => undefined_label(label, parsed),
        ResolveError::DuplicateLabel { label, first, statement } => {
            let title = format!("the label {} is defined twice", quoted(label));
            Diagnostic::error("duplicate-label", title)
                .at(statement, "defined again here")
                .also(first, "first defined here")
                .hint("rename one of them")
        }
        ResolveError::JumpIntoScope { goto, label, local } => {
            let name = ast[local].name;
            let title = format!("`goto` jumps past the declaration of {}", quoted(name));
            Diagnostic::error("goto-skips-local", title)
                .at(goto.span, "this jump")
                .also(name.span, "skips this local")
                .also(label, "which is still in scope here")
                .hint("declare the local before the `goto`, or put it in a `do ... end` block")
        }
    }
}

/// The word `function` that starts a function.
fn keyword(function: FunctionId, parsed: &Parsed) -> Span {
    let start = parsed.chunk.ast[function].span.start;
    Span::new(start, start + "function".len() as u32)
}

fn outside_loop(code: &'static str, at: Span, function: FunctionId, parsed: &Parsed) -> Diagnostic {
    let word = quote(&parsed.source[at.range()]);
    let diagnostic = Diagnostic::error(code, format!("{word} is not inside a loop"))
        .at(at, "this only works in `for`, `while` and `repeat`");
    if function == parsed.chunk.main {
        return diagnostic;
    }
    diagnostic
        .also(keyword(function, parsed), "a loop outside this function does not count")
        .hint("use `return` to leave a function")
}

fn undefined_label(label: Name, parsed: &Parsed) -> Diagnostic {
    let name = quote(parsed.symbols.bytes(label.symbol));
    let diagnostic =
        Diagnostic::error("undefined-label", format!("there is no label {name} to go to"))
            .at(label.span, "no such label in reach");
    let has_name = |kind| matches!(kind, StatementKind::Label(own) if own.symbol == label.symbol);
    let elsewhere = (parsed.chunk.ast.statements.values())
        .filter(|statement| has_name(statement.kind))
        .min_by_key(|statement| statement.span.start.abs_diff(label.span.start));
    match elsewhere {
        Some(statement) => diagnostic
            .also(statement.span, "this one is out of reach")
            .note("`goto` can leave a block, but cannot enter one or leave a function"),
        None => {
            let definition = [b"::", parsed.symbols.bytes(label.symbol), b"::"].concat();
            diagnostic.hint(format!("mark the place to go to with {}", quote(&definition)))
        }
    }
}
