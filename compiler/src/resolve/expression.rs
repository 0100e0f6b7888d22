//! Walks expressions from left to right, with a work list so that a long chain takes no stack.

use super::{Meaning, ResolveError, Resolver, fold, position};
use crate::ast::{ExprId, ExpressionKind, FunctionId};

#[derive(Clone, Copy)]
pub enum Step {
    Visit(ExprId),
    /// Comes after the visits to an operator's operands.
    Fold(ExprId),
}

impl Resolver<'_> {
    pub(super) fn expressions(&mut self, expressions: &[ExprId]) {
        for &expression in expressions {
            self.expression(expression);
        }
    }

    pub(super) fn expression(&mut self, root: ExprId) {
        // The steps below these belong to the expression that holds the current function.
        let outer_steps = self.steps.len();
        self.steps.push(Step::Visit(root));
        while let Some(function) = self.walk_to_function(outer_steps) {
            self.function(function);
        }
    }

    pub(super) fn target(&mut self, target: ExprId) {
        match self.ast[target].kind {
            ExpressionKind::Name(name) => {
                let meaning = self.write(name, self.ast[target].span);
                self.resolution.meanings[position(target)] = meaning;
            }
            _ => self.expression(target),
        }
    }

    /// Takes steps until none is left or one meets a function. Leaving the function to the caller
    /// keeps this large frame out of the recursion.
    #[inline(never)]
    fn walk_to_function(&mut self, outer_steps: usize) -> Option<FunctionId> {
        while self.steps.len() > outer_steps {
            match self.steps.pop()? {
                Step::Visit(id) => match self.ast[id].kind {
                    ExpressionKind::Function(function) => return Some(function),
                    _ => self.visit(id),
                },
                Step::Fold(id) => {
                    if let Some(value) = fold::fold(&self.ast[id].kind, &self.resolution) {
                        self.resolution.meanings[position(id)] = Meaning::Constant(value);
                    }
                }
            }
        }
        None
    }

    #[inline]
    fn visit(&mut self, id: ExprId) {
        use Step::{Fold, Visit};
        let ast = self.ast;
        match ast[id].kind {
            ExpressionKind::Literal(value) => {
                self.resolution.meanings[position(id)] = Meaning::Constant(value);
            }
            ExpressionKind::Name(name) => {
                self.resolution.meanings[position(id)] = self.read(name, ast[id].span);
            }
            ExpressionKind::Varargs => {
                let (at, function) = (ast[id].span, self.frame().syntax);
                if !ast[function].is_vararg {
                    self.errors.push(ResolveError::VarargsOutsideVarargFunction { at, function });
                }
            }
            ExpressionKind::Table(fields) => {
                for field in ast[fields].iter().rev() {
                    self.steps.push(Visit(field.value));
                    self.steps.extend(field.key.map(Visit));
                }
            }
            ExpressionKind::Array(items) => {
                self.steps.extend(ast[items].iter().rev().copied().map(Visit));
            }
            ExpressionKind::Parenthesized(operand) | ExpressionKind::Unary(_, operand) => {
                self.steps.extend([Fold(id), Visit(operand)]);
            }
            ExpressionKind::Binary(binary) => {
                self.steps.extend([Fold(id), Visit(binary.right), Visit(binary.left)]);
            }
            ExpressionKind::Index { table, key } => self.steps.extend([Visit(key), Visit(table)]),
            ExpressionKind::Method { object, .. } => self.steps.push(Visit(object)),
            ExpressionKind::Call { callee, arguments } => {
                self.steps.extend(ast[ast[arguments].values].iter().rev().copied().map(Visit));
                self.steps.push(Visit(callee));
            }
            ExpressionKind::Function(_) | ExpressionKind::OldValue => {}
        }
    }
}
