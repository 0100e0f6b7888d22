//! Blocks, declarations, `if`, `return` and `goto`.

use lang_bytecode::{Opcode, Span};

use super::Generator;
use super::emitter::{Label, Site};
use super::expression::Task;
use crate::ast::{
    Block, Clause, ExprId, ExpressionKind, List, LocalId, StatementId, StatementKind,
};
use crate::symbol::Symbol;

impl Generator<'_> {
    /// Returning closes and drops every slot, so a function's own block needs no ending, unless a
    /// `goto` can pass its locals.
    pub(super) fn function_body(&mut self, body: Block) {
        match self.ast.split_final_labels(body) {
            (statements, []) => self.statements(statements),
            _ => self.block(body),
        }
    }

    pub(super) fn block(&mut self, block: Block) {
        let (statements, final_labels) = self.ast.split_final_labels(block);
        if let Some(&last) = statements.last() {
            let scope = self.open_scope();
            self.statements(statements);
            self.leave_scope(scope, Site::end_of(self.ast[last].span));
        }
        self.statements(final_labels);
    }

    pub(super) fn statements(&mut self, statements: &[StatementId]) {
        for &statement in statements {
            self.statement(statement);
        }
    }

    /// Only statements with blocks are here, which keeps the frame that recurses small.
    fn statement(&mut self, id: StatementId) {
        let statement = &self.ast[id];
        match &statement.kind {
            StatementKind::Do(body) => self.block(*body),
            StatementKind::If { clauses, otherwise } => self.if_statement(*clauses, *otherwise),
            StatementKind::While(clause) => self.while_loop(clause),
            StatementKind::Repeat { body, condition } => self.repeat_loop(*body, *condition),
            StatementKind::NumericFor(header) => self.numeric_for(header, statement.span),
            StatementKind::GenericFor(header) => self.generic_for(header, statement.span),
            _ => self.simple_statement(id),
        }
    }

    #[inline(never)]
    fn simple_statement(&mut self, id: StatementId) {
        let ast = self.ast;
        let span = ast[id].span;
        match ast[id].kind {
            StatementKind::Local { locals, values } => {
                self.local_statement(&ast[locals], &ast[values], span);
            }
            StatementKind::LocalFunction { local, value } => {
                self.value(value);
                self.declare(&[local]);
            }
            StatementKind::Function { target, value } => {
                self.assignment(&[target], &[value], Site::start_of(span));
            }
            StatementKind::Assign { targets, values } => {
                self.assignment(&ast[targets], &ast[values], Site::end_of(span));
            }
            StatementKind::Update { table, key, target, value } => {
                self.update(table, key, target, value);
            }
            StatementKind::Call(call) => {
                self.value(call);
                self.code.follow(Opcode::Pop, 0);
            }
            StatementKind::Return(values) => self.return_statement(&ast[values], span),
            StatementKind::Label(_) => {
                if let Some(facts) = self.resolution.labels.get(&id) {
                    let label = self.label_of(id);
                    self.code.bind(label);
                    self.code.is_reachable |= facts.is_jumped_back_to;
                }
            }
            _ => {
                let (destination, kept) = self.route(id).expect("every other statement is a jump");
                self.jump_out(destination, kept, Site::end_of(span));
            }
        }
    }

    pub(super) fn label_of(&mut self, statement: StatementId) -> Label {
        *self.labels.entry(statement).or_insert_with(|| self.code.new_label())
    }

    fn local_statement(&mut self, locals: &[LocalId], values: &[ExprId], span: Span) {
        let is_folded = |&local: &LocalId| self.resolution.local(local).constant.is_some();
        let folded = usize::from(locals.last().is_some_and(is_folded));
        let (locals, values) = (&locals[..locals.len() - folded], &values[..values.len() - folded]);
        let first_slot = self.code.depth;
        self.adjusted_values(values, locals.len() as u32, Site::end_of(span));

        let is_to_be_closed = |&local: &LocalId| self.ast[local].has_attribute(Symbol::CLOSE);
        let Some(index) = locals.iter().position(is_to_be_closed) else {
            return self.declare(locals);
        };
        let site = Site { span: self.ast[locals[index]].name.span, ..Site::end_of(span) };
        if self.resolution.local(locals[index]).slot.0 == self.code.depth {
            self.code.emit(Opcode::GetLocal, first_slot + index as u32, site);
        }
        self.declare(locals);
        self.close_later(site);
    }

    /// Evaluates every expression, and leaves exactly `count` values.
    pub(super) fn adjusted_values(&mut self, values: &[ExprId], count: u32, site: Site) {
        let depth = self.code.depth + count;
        for (index, &value) in (1..).zip(values) {
            if index == values.len() as u32 && index < count && self.ast[value].kind.expands() {
                self.run(Task::Expanded(value));
                self.code.follow(Opcode::Take, count - index + 1);
            } else {
                self.value(value);
            }
        }
        self.code.pad_to(depth, site);
        self.code.drop_to(depth);
    }

    fn return_statement(&mut self, values: &[ExprId], span: Span) {
        let site = Site::end_of(span);
        let Some((&last, others)) = values.split_last() else {
            return self.code.emit(Opcode::ReturnNothing, 0, site);
        };
        let is_call = matches!(self.ast[last].kind, ExpressionKind::Call { .. });
        if is_call && others.is_empty() && !self.has_slots_to_be_closed() {
            return self.run(Task::TailCall(last));
        }
        others.iter().for_each(|&value| self.value(value));
        self.run(Task::Expanded(last));
        match others {
            [] => self.code.emit(Opcode::Return, 0, site),
            _ => self.code.emit(Opcode::ReturnMany, values.len() as u32, site),
        }
    }

    fn if_statement(&mut self, clauses: List<Clause>, otherwise: Block) {
        let end = self.code.new_label();
        for (count, clause) in (1..).zip(&self.ast[clauses]) {
            if let Some(target) = self.plain_jump(clause) {
                self.branch(clause.condition, true, target, clause.keyword_at);
                continue;
            }
            let next = self.code.new_label();
            self.branch(clause.condition, false, next, clause.keyword_at);
            self.block(clause.body);
            if count < clauses.len() || !otherwise.is_empty() {
                self.code.jump(Opcode::Jump, end, self.end_of_clause(clause));
            }
            self.code.bind(next);
        }
        self.block(otherwise);
        self.code.bind(end);
    }

    /// Where a clause goes if it only jumps, and the branch on its condition can do that itself.
    fn plain_jump(&mut self, clause: &Clause) -> Option<Label> {
        let [only] = self.ast[clause.body] else { return None };
        let (destination, kept) = self.route(only)?;
        // Line hooks see a `goto` on a line of its own, but in Lua not a `break`.
        let is_unseen = matches!(self.ast[only].kind, StatementKind::Break)
            || self.lines.number(clause.keyword_at) == self.lines.number(self.ast[only].span.start);
        let keeps_stack = kept == self.code.depth && destination.depth == kept;
        (is_unseen && keeps_stack).then_some(destination.label)
    }

    /// The last token before the word that ends a clause.
    pub(super) fn end_of_clause(&self, clause: &Clause) -> Site {
        match self.ast[clause.body].last() {
            Some(&last) => Site::end_of(self.ast[last].span),
            None => Site { span: self.ast[clause.condition].span, line_at: clause.keyword_at },
        }
    }
}
