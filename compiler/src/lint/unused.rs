//! Finds locals whose value is never read.
//!
//! Parameters and loop variables are left alone: their places are set by the caller.

use crate::Diagnostic;
use crate::ast::StatementKind;
use crate::pipeline::Parsed;
use crate::resolve::Resolution;
use crate::symbol::Symbol;

pub fn locals(parsed: &Parsed, resolution: &Resolution) -> Vec<Diagnostic> {
    let ast = &parsed.chunk.ast;
    let mut warnings = Vec::new();
    for (id, statement) in ast.statements.iter() {
        for &local in ast.declared_by(id) {
            let facts = resolution.local(local);
            let name = parsed.symbols.name(ast[local].name.symbol);
            if facts.is_read || name.starts_with('_') || ast[local].has_attribute(Symbol::CLOSE) {
                continue;
            }
            let what = match statement.kind {
                StatementKind::LocalFunction { .. } => "function",
                _ => "variable",
            };
            let label = if facts.is_assigned { "assigned, but never read" } else { "never used" };
            warnings.push(
                Diagnostic::warning("unused-local", format!("unused local {what} `{name}`"))
                    .at(ast[local].name.span, label)
                    .hint(format!("remove it, or name it `_{name}` to show that this is meant")),
            );
        }
    }
    warnings
}
