//! Walks statements, opening and closing their scopes.

use lang_bytecode::Slot;

use super::{ResolveError, Resolver};
use crate::ast::{Block, Clause, ExprId, For, List, LocalId, StatementId, StatementKind};
use crate::symbol::Symbol;

impl Resolver<'_> {
    pub(super) fn block(&mut self, block: Block) {
        let (statements, final_labels) = self.ast.split_final_labels(block);
        let scope = self.open_scope();
        for &statement in statements {
            self.statement(statement, block);
        }
        self.close_scope(scope);
        for &label in final_labels {
            self.label(label, block);
        }
        self.forget_labels(block);
    }

    fn statement(&mut self, id: StatementId, block: Block) {
        let ast = self.ast;
        match &ast[id].kind {
            StatementKind::Local { locals, values } => self.local_statement(*locals, *values),
            StatementKind::LocalFunction { local, value } => {
                self.declare(*local);
                self.expression(*value);
            }
            StatementKind::Function { target, value } => {
                self.target(*target);
                self.expression(*value);
            }
            StatementKind::Assign { targets, values } => {
                ast[*targets].iter().for_each(|&target| self.target(target));
                self.expressions(&ast[*values]);
            }
            StatementKind::Update { table, key, value, .. } => {
                self.expressions(&[*table, *key, *value]);
            }
            StatementKind::Call(call) => self.expression(*call),
            StatementKind::Do(body) => self.block(*body),
            StatementKind::If { clauses, otherwise } => self.if_statement(*clauses, *otherwise),
            StatementKind::While(clause) => {
                self.expression(clause.condition);
                self.loop_body(clause.body);
            }
            StatementKind::Repeat { body, condition } => self.repeat(*body, *condition),
            StatementKind::NumericFor(header) => self.for_loop(header, 3),
            StatementKind::GenericFor(header) => self.for_loop(header, 4),
            StatementKind::Return(values) => self.expressions(&ast[*values]),
            StatementKind::Break => self.break_statement(ast[id].span),
            StatementKind::Continue => self.continue_statement(ast[id].span),
            StatementKind::Goto(name) => self.goto(id, *name),
            StatementKind::Label(_) => self.label(id, block),
        }
    }

    fn if_statement(&mut self, clauses: List<Clause>, otherwise: Block) {
        for clause in &self.ast[clauses] {
            self.expression(clause.condition);
            self.block(clause.body);
        }
        self.block(otherwise);
    }

    fn loop_body(&mut self, body: Block) {
        self.frame().jumps.loops.push(None);
        self.block(body);
        self.frame().jumps.loops.pop();
    }

    /// The condition is inside the body's scope.
    fn repeat(&mut self, body: Block, condition: ExprId) {
        let scope = self.open_scope();
        self.frame().jumps.loops.push(None);
        for &statement in &self.ast[body] {
            self.statement(statement, body);
        }
        if let Some(Some(first_continue)) = self.frame().jumps.loops.pop() {
            self.mark_skipped_locals(scope, first_continue);
        }
        self.expression(condition);
        self.close_scope(scope);
        self.forget_labels(body);
    }

    fn for_loop(&mut self, header: &For, control_slots: u32) {
        let ast = self.ast;
        self.expressions(&ast[header.values]);
        let scope = self.open_scope();
        self.reserve(control_slots);
        ast[header.variables].iter().for_each(|&variable| self.declare(variable));
        self.loop_body(header.body);
        self.close_scope(scope);
    }

    fn local_statement(&mut self, locals: List<LocalId>, values: List<ExprId>) {
        let (locals, values) = (&self.ast[locals], &self.ast[values]);
        self.check_attributes(locals);
        self.expressions(values);
        self.declare_all(locals, values);
    }

    fn check_attributes(&mut self, locals: &[LocalId]) {
        let mut to_be_closed = None;
        for attribute in locals.iter().filter_map(|&local| self.ast[local].attribute) {
            let second = attribute.span;
            match (attribute.symbol, to_be_closed) {
                (Symbol::CONST, _) => {}
                (Symbol::CLOSE, None) => to_be_closed = Some(attribute.span),
                (Symbol::CLOSE, Some(first)) => {
                    self.errors.push(ResolveError::SecondToBeClosed { first, second });
                }
                _ => self.errors.push(ResolveError::UnknownAttribute(attribute)),
            }
        }
    }

    fn declare_all(&mut self, locals: &[LocalId], values: &[ExprId]) {
        let mut count = locals.len() as u32;
        // As in Lua, only the last local of a statement folds away.
        if let (Some(&last), Some(&value)) = (locals.last(), values.last())
            && locals.len() == values.len()
            && self.ast[last].has_attribute(Symbol::CONST)
            && self.ast[last].name.symbol != Symbol::ENVIRONMENT
            && let Some(constant) = self.resolution.constant(value)
        {
            self.resolution.local_mut(last).constant = Some(constant);
            count -= 1;
        }
        let first = self.reserve(count);
        for (index, &local) in (0..).zip(locals) {
            let is_to_be_closed = self.ast[local].has_attribute(Symbol::CLOSE);
            self.resolution.local_mut(local).needs_close = is_to_be_closed;
            // `tbc` marks the top slot, so a value that lands lower down is copied to a new one.
            let moves_up = is_to_be_closed && index + 1 < count;
            let slot = if moves_up { self.reserve(1) } else { Slot(first.0 + index) };
            self.declare_in(local, slot);
        }
    }
}
