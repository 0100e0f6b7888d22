//! Rewrites the outermost `local` statements of a REPL entry as assignments to globals.

use crate::ast::{Chunk, Expression, ExpressionKind, LocalId, StatementKind};
use crate::symbol::Symbol;

pub fn make_global(Chunk { ast, main, .. }: &mut Chunk) {
    let body = ast[*main].body;
    for index in 0..body.len() as usize {
        let id = ast[body][index];
        let needs_scope = |&local: &LocalId| {
            let (name, attribute) = (ast[local].name, ast[local].attribute);
            name.symbol == Symbol::ENVIRONMENT
                || attribute.is_some_and(|attribute| attribute.symbol != Symbol::CONST)
        };
        if ast.declared_by(id).iter().any(needs_scope) {
            return;
        }
        let values = match ast[id].kind {
            StatementKind::Local { values, .. } => values,
            StatementKind::LocalFunction { value, .. } => ast.expression_lists.of([value]),
            _ => continue,
        };
        let names: Vec<_> = ast.declared_by(id).iter().map(|&local| ast[local].name).collect();
        let targets = ast.expression_lists.of(names.into_iter().map(|name| {
            let kind = ExpressionKind::Name(name.symbol);
            ast.expressions.alloc(Expression { kind, span: name.span })
        }));
        ast.statements[id].kind = StatementKind::Assign { targets, values };
    }
}
