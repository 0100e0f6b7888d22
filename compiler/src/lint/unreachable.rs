//! Finds statements that control never gets to.
//!
//! Any condition but a loop's constant one may go either way, any call may return, and any label
//! that a `goto` names may be reached.

use lang_bytecode::Span;

use crate::Diagnostic;
use crate::ast::{Ast, Block, ExprId, StatementId, StatementKind};
use crate::resolve::Resolution;

pub fn code(ast: &Ast, resolution: &Resolution) -> Vec<Diagnostic> {
    let mut finder = Finder { ast, resolution, jumps: Jumps::default(), warnings: Vec::new() };
    for function in ast.functions.values() {
        finder.block(function.body);
    }
    finder.warnings
}

/// What the body of the innermost loop has been seen to do.
#[derive(Default)]
struct Jumps {
    breaks: bool,
    continues: bool,
}

struct Finder<'tree> {
    ast: &'tree Ast,
    resolution: &'tree Resolution,
    jumps: Jumps,
    warnings: Vec<Diagnostic>,
}

impl Finder<'_> {
    /// Whether control can get to the end of a block.
    fn block(&mut self, block: Block) -> bool {
        let mut rest = &self.ast[block];
        while let [statement, after @ ..] = rest {
            rest = after;
            if !self.statement(*statement) {
                let label = rest.iter().position(|id| self.resolution.labels.contains_key(id));
                let (dead, live) = rest.split_at(label.unwrap_or(rest.len()));
                self.report(*statement, dead);
                if live.is_empty() {
                    return false;
                }
                rest = live;
            }
        }
        true
    }

    /// Whether control can get past a statement.
    fn statement(&mut self, id: StatementId) -> bool {
        match &self.ast[id].kind {
            StatementKind::Return(_) | StatementKind::Goto(_) => false,
            StatementKind::Break => {
                self.jumps.breaks = true;
                false
            }
            StatementKind::Continue => {
                self.jumps.continues = true;
                false
            }
            StatementKind::Do(body) => self.block(*body),
            StatementKind::If { clauses, otherwise } => {
                let mut goes_on = self.block(*otherwise);
                for clause in &self.ast[*clauses] {
                    goes_on |= self.block(clause.body);
                }
                goes_on
            }
            StatementKind::While(clause) => {
                self.loop_body(clause.body).breaks || !self.is_always(clause.condition, true)
            }
            StatementKind::Repeat { body, condition } => {
                let jumps = self.loop_body(*body);
                jumps.breaks || jumps.continues && !self.is_always(*condition, false)
            }
            StatementKind::NumericFor(header) | StatementKind::GenericFor(header) => {
                self.loop_body(header.body);
                true
            }
            _ => true,
        }
    }

    /// Getting to the end of the body counts as a `continue`.
    fn loop_body(&mut self, body: Block) -> Jumps {
        let outer = std::mem::take(&mut self.jumps);
        self.jumps.continues |= self.block(body);
        std::mem::replace(&mut self.jumps, outer)
    }

    fn is_always(&self, condition: ExprId, truth: bool) -> bool {
        self.resolution.constant(condition).is_some_and(|value| value.is_true() == truth)
    }

    fn report(&mut self, cause: StatementId, dead: &[StatementId]) {
        let is_code = |id: &&StatementId| !matches!(self.ast[**id].kind, StatementKind::Label(_));
        let Some(&first) = dead.iter().find(is_code) else { return };
        let (word, why) = match self.ast[cause].kind {
            StatementKind::Do(_) => ("do", "this block always jumps or returns"),
            StatementKind::If { .. } => ("if", "every branch of this jumps or returns"),
            StatementKind::While(_) => ("while", "this loop never goes on to what follows it"),
            StatementKind::Repeat { .. } => {
                ("repeat", "this loop never goes on to what follows it")
            }
            _ => ("", "this always jumps away"),
        };
        let whole = self.ast[cause].span;
        let keyword = Span::new(whole.start, whole.start + word.len() as u32);
        self.warnings.push(
            Diagnostic::warning("unreachable-code", "unreachable code")
                .at(self.ast[first].span, "this never runs")
                .also(if word.is_empty() { whole } else { keyword }, why),
        );
    }
}
