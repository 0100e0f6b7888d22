//! The four loops, `break` and `continue`. Each loop takes one branch for each pass.

use lang_bytecode::{Dialect, Opcode, Slot, Span};

use super::Generator;
use super::emitter::{Label, Site};
use super::scope::{Destination, Scope};
use crate::ast::{Block, Clause, ExprId, For, StatementId, StatementKind};

#[derive(Clone, Copy)]
pub struct Loop {
    /// Where `break` goes.
    exit: Destination,
    /// Where `continue` goes.
    next: Destination,
    /// The slots that `continue` keeps. In a `repeat`, these are the body's own locals so far.
    kept: u32,
}

impl Generator<'_> {
    fn innermost_loop(&mut self) -> &mut Loop {
        self.loops.last_mut().expect("resolution has found the loop")
    }

    /// Where a `break`, a `continue` or a `goto` goes, and how many slots it keeps.
    pub(super) fn route(&mut self, id: StatementId) -> Option<(Destination, u32)> {
        let destination = match self.ast[id].kind {
            StatementKind::Break => self.innermost_loop().exit,
            StatementKind::Continue => {
                let Loop { next, kept, .. } = *self.innermost_loop();
                return Some((next, kept));
            }
            StatementKind::Goto(_) => {
                let target = self.resolution.goto_targets[&id];
                Destination {
                    label: self.label_of(target),
                    depth: self.resolution.labels[&target].depth,
                }
            }
            _ => return None,
        };
        Some((destination, destination.depth))
    }

    fn destination(&mut self) -> Destination {
        Destination { label: self.code.new_label(), depth: self.code.depth }
    }

    /// Writes a loop's block, and binds `continue` to the end of it.
    fn loop_body(&mut self, body: Block, exit: Destination) {
        let next = self.destination();
        self.loops.push(Loop { exit, next, kept: next.depth });
        self.block(body);
        self.loops.pop();
        self.code.bind(next.label);
    }

    /// Jumps over a loop's body to the label that it gives, and binds the label of the body.
    fn skip_to_test(&mut self, body: Label, site: Site) -> Label {
        let test = self.code.new_label();
        self.code.expect_jump(body);
        self.code.jump(Opcode::Jump, test, site);
        self.code.bind(body);
        test
    }

    pub(super) fn while_loop(&mut self, clause: &Clause) {
        let (body, exit) = (self.code.new_label(), self.destination());
        let condition = self.ast[clause.condition].span;
        if self.resolution.constant(clause.condition).is_some() {
            self.branch(clause.condition, false, exit.label, condition.start);
            self.code.bind(body);
            self.loop_body(clause.body, exit);
            self.code.jump(Opcode::Jump, body, self.end_of_clause(clause));
        } else {
            let test = self.skip_to_test(body, Site::start_of(condition));
            self.loop_body(clause.body, exit);
            self.code.bind(test);
            self.branch(clause.condition, true, body, condition.end - 1);
        }
        self.code.bind(exit.label);
    }

    /// The condition sees the body's locals, so they are dropped after the branch, on both of its
    /// paths: `jmp body; again: popn; body: ...; bf again; popn`.
    pub(super) fn repeat_loop(&mut self, body: Block, condition: ExprId) {
        let ast = self.ast;
        let (again, exit, scope) = (self.code.new_label(), self.destination(), self.open_scope());
        let next = self.enter_repeat(body, again);
        self.loops.push(Loop { exit, next, kept: scope.depth });
        for statement in ast[body].chunks(1) {
            self.statements(statement);
            self.innermost_loop().kept = self.code.depth;
        }
        self.loops.pop();
        self.code.bind(next.label);
        let site = Site::end_of(ast[condition].span);
        self.branch(condition, false, again, site.line_at);
        self.leave_scope(scope, site);
        self.code.bind(exit.label);
    }

    /// Writes what comes before the body, and gives the destination of `continue`.
    fn enter_repeat(&mut self, body: Block, again: Label) -> Destination {
        let (ast, base) = (self.ast, self.code.depth);
        let locals = (ast[body].iter().flat_map(|&statement| ast.declared_by(statement)))
            .map(|&local| self.resolution.local(local))
            .filter(|facts| facts.constant.is_none());
        let (depth, needs_close) = locals.fold((base, false), |(depth, needs_close), facts| {
            (depth.max(facts.slot.0 + 1), needs_close || facts.needs_close)
        });
        if depth == base {
            self.code.bind(again);
        } else {
            let site = Site::start_of(ast[ast[body][0]].span);
            let start = self.skip_to_test(again, site);
            self.code.depth = depth;
            if needs_close {
                self.code.follow(Opcode::Close, base);
            }
            self.code.drop_to(base);
            self.code.bind(start);
        }
        Destination { label: self.code.new_label(), depth }
    }

    pub(super) fn numeric_for(&mut self, header: &For, span: Span) {
        let (exit, scope) = (self.destination(), self.open_scope());
        let (body, done) = (self.code.new_label(), self.code.new_label());
        let site = self.site_of_values(header, header.do_at);
        self.ast[header.values].iter().for_each(|&value| self.value(value));
        if header.values.len() == 2 {
            self.code.emit(Opcode::PushInteger, 1, site);
        }
        self.name_control_slots(scope);
        self.code.jump(Opcode::ForPrepare, done, site);
        self.code.bind(body);
        self.for_body(header, exit, span);
        self.code.jump(Opcode::ForLoop, body, Site { line_at: span.start, ..site });
        self.code.bind(done);
        self.leave_scope(scope, Site::end_of(span));
        self.code.bind(exit.label);
    }

    pub(super) fn generic_for(&mut self, header: &For, span: Span) {
        let (exit, scope, body) = (self.destination(), self.open_scope(), self.code.new_label());
        let site = self.site_of_values(header, header.do_at);
        self.adjusted_values(&self.ast[header.values], 4, site);
        if self.dialect == Dialect::Lang {
            self.code.emit(Opcode::Each, 0, site);
        }
        self.name_control_slots(scope);
        self.close_later(site);
        let test = self.skip_to_test(body, site);
        self.code.depth += header.variables.len();
        self.for_body(header, exit, span);
        self.code.drop_to(scope.depth + 4);
        self.code.bind(test);
        let site = Site::start_of(site.span);
        self.code.emit(Opcode::Iterate, header.variables.len(), site);
        self.code.jump(Opcode::BranchTrue, body, site);
        self.leave_scope(scope, Site::end_of(span));
        self.code.bind(exit.label);
    }

    fn site_of_values(&self, header: &For, line_at: u32) -> Site {
        let values = &self.ast[header.values];
        let (first, last) = (self.ast[values[0]].span, self.ast[values[values.len() - 1]].span);
        Site { span: Span::new(first.start, last.end), line_at }
    }

    fn name_control_slots(&mut self, scope: Scope) {
        (scope.depth..self.code.depth).for_each(|slot| self.name_slot(None, Slot(slot)));
    }

    /// Writes a pass of a loop whose variables are on top of the stack, and leaves them there.
    fn for_body(&mut self, header: &For, exit: Destination, span: Span) {
        let mut scope = self.open_scope();
        scope.depth -= header.variables.len();
        self.declare(&self.ast[header.variables]);
        self.loop_body(header.body, exit);
        let last = self.ast[header.body].last().map_or(span, |&last| self.ast[last].span);
        self.close_scope(scope, Site::end_of(last));
    }
}
