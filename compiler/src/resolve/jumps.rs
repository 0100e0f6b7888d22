//! Matches each `goto` with its label, and checks that `break` and `continue` are inside a loop.

use foldhash::HashMap;
use lang_bytecode::Span;

use super::scope::Scope;
use super::{LabelFacts, ResolveError, Resolver};
use crate::ast::{Block, FunctionId, LocalId, Name, StatementId, StatementKind};
use crate::symbol::Symbol;

/// The jumps and labels of one function.
#[derive(Default)]
pub struct Jumps {
    /// The labels in scope, with the slots in use at each.
    labels: HashMap<Symbol, (StatementId, u32)>,
    /// The `goto`s whose label has not been seen, in the order of the text.
    waiting: HashMap<Symbol, Vec<(StatementId, Name)>>,
    /// For each enclosing loop, its first `continue`.
    pub loops: Vec<Option<Span>>,
    /// Lua reports a jump that goes nowhere only at the end of its function.
    strays: Vec<(Span, ResolveError)>,
}

impl Jumps {
    pub fn report_unmatched(mut self, function: FunctionId, errors: &mut Vec<ResolveError>) {
        for (_, label) in self.waiting.into_values().flatten() {
            self.strays.push((label.span, ResolveError::UndefinedLabel { label, function }));
        }
        self.strays.sort_by_key(|(span, _)| span.start);
        errors.extend(self.strays.into_iter().map(|(_, error)| error));
    }
}

impl Resolver<'_> {
    pub(super) fn break_statement(&mut self, at: Span) {
        let frame = self.frame();
        if frame.jumps.loops.is_empty() {
            let error = ResolveError::BreakOutsideLoop { at, function: frame.syntax };
            frame.jumps.strays.push((at, error));
        }
    }

    pub(super) fn continue_statement(&mut self, at: Span) {
        let frame = self.frame();
        match frame.jumps.loops.last_mut() {
            Some(first) => *first = first.or(Some(at)),
            None => {
                let error = ResolveError::ContinueOutsideLoop { at, function: frame.syntax };
                frame.jumps.strays.push((at, error));
            }
        }
    }

    /// Marks the locals of a `repeat` that its first `continue` jumps past.
    pub(super) fn mark_skipped_locals(&mut self, scope: Scope, jump: Span) {
        for binding in &mut self.bindings[scope.first_binding..] {
            if self.ast[binding.local].name.span.start > jump.start {
                binding.skipped_by = Some(jump);
            }
        }
    }

    pub(super) fn goto(&mut self, goto: StatementId, name: Name) {
        let jumps = &mut self.frame().jumps;
        match jumps.labels.get(&name.symbol) {
            Some(&(label, depth)) => {
                self.link(goto, label, LabelFacts { depth, is_jumped_back_to: true });
            }
            None => jumps.waiting.entry(name.symbol).or_default().push((goto, name)),
        }
    }

    /// Defines a label of `block`, and gives it the earlier `goto`s of that block.
    pub(super) fn label(&mut self, label: StatementId, block: Block) {
        let ast = self.ast;
        let StatementKind::Label(name) = ast[label].kind else { return };
        let frame = self.frame();
        let depth = frame.depth;
        if let Some(&(first, _)) = frame.jumps.labels.get(&name.symbol) {
            let (first, statement) = (ast[first].span, ast[label].span);
            return self.errors.push(ResolveError::DuplicateLabel {
                label: name,
                first,
                statement,
            });
        }
        frame.jumps.labels.insert(name.symbol, (label, depth));

        let Some(waiting) = frame.jumps.waiting.get_mut(&name.symbol) else { return };
        let block_start = ast[ast[block][0]].span.start;
        let outside = waiting.partition_point(|(_, name)| name.span.start < block_start);
        for (goto, name) in waiting.split_off(outside) {
            let is_earlier = |local: LocalId| ast[local].name.span.start < name.span.start;
            let earlier = self.bindings.partition_point(|binding| is_earlier(binding.local));
            if let Some(binding) = self.bindings.get(earlier) {
                let (label, local) = (ast[label].span, binding.local);
                self.errors.push(ResolveError::JumpIntoScope { goto: name, label, local });
            }
            self.link(goto, label, LabelFacts { depth, is_jumped_back_to: false });
        }
    }

    fn link(&mut self, goto: StatementId, label: StatementId, facts: LabelFacts) {
        self.resolution.goto_targets.insert(goto, label);
        self.resolution.labels.insert(label, facts);
    }

    /// Takes the labels of a block that has ended out of scope.
    pub(super) fn forget_labels(&mut self, block: Block) {
        let ast = self.ast;
        let labels = &mut self.frame().jumps.labels;
        if labels.is_empty() {
            return;
        }
        for &id in &ast[block] {
            if let StatementKind::Label(name) = ast[id].kind
                && labels.get(&name.symbol).is_some_and(|&(label, _)| label == id)
            {
                labels.remove(&name.symbol);
            }
        }
    }
}
