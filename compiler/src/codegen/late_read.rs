//! Finds the operands that Lua reads after the ones to their right.
//!
//! Lua does not copy a local to use it: in `x + f()` the addition reads `x` where it lives, after
//! the call. That can only be seen if a closure assigns `x`, so only then is the order imitated.

use lang_bytecode::Opcode;

use super::Generator;
use super::emitter::Site;
use super::expression::Task;
use crate::ast::{Binary, ExprId, ExpressionKind, UnaryOperator};
use crate::resolve::{Meaning, Variable};

impl Generator<'_> {
    /// The local that `operand` stands for, if evaluating `later` could change it.
    #[inline]
    pub(super) fn late_operand(&self, operand: ExprId, later: ExprId) -> Option<Variable> {
        let variable = self.uncopied_local(operand)?;
        (self.may_change(variable) && self.may_run_code(later)).then_some(variable)
    }

    /// The same for the table of an index, which Lua also reads late from an upvalue.
    pub(super) fn late_table(&self, table: ExprId, later: ExprId) -> Option<Variable> {
        match self.resolution.meaning(table) {
            Meaning::Variable(variable) => {
                (self.may_change(variable) && self.may_run_code(later)).then_some(variable)
            }
            _ => self.late_operand(table, later),
        }
    }

    /// Pushes `operand`, which is `variable`, and `later`, but evaluates them the other way round.
    pub(super) fn plan_late_read(&mut self, variable: Variable, operand: ExprId, later: ExprId) {
        let site = Site { span: self.ast[operand].span, ..Site::end_of(self.ast[later].span) };
        self.plan([Task::Value(later), Task::Read(variable, site), Task::Follow(Opcode::Swap)]);
        if !self.is_name(operand) {
            self.plan([Task::Value(operand), Task::Follow(Opcode::Pop)]);
        }
    }

    /// An operand that is more than a name, such as `(f() or 1) and x`, still runs in its turn.
    pub(super) fn is_name(&self, operand: ExprId) -> bool {
        matches!(self.ast[operand].kind, ExpressionKind::Name(_))
    }

    /// Whether a call or a metamethod could assign the variable.
    pub(super) fn may_change(&self, variable: Variable) -> bool {
        match variable {
            Variable::Local(local) => self.resolution.local(local).is_assigned_by_closure,
            Variable::Upvalue(local, _) => self.resolution.local(local).is_assigned,
        }
    }

    fn may_run_code(&self, id: ExprId) -> bool {
        let is_at_hand =
            matches!(self.resolution.meaning(id), Meaning::Constant(_) | Meaning::Variable(_));
        !is_at_hand && !matches!(self.ast[id].kind, ExpressionKind::Function(_))
    }

    /// The local that is always an expression's value, as in `x`, `(x)` or `true and x`.
    #[inline]
    pub(super) fn uncopied_local(&self, mut id: ExprId) -> Option<Variable> {
        loop {
            id = match self.ast[id].kind {
                ExpressionKind::Parenthesized(inner) => inner,
                ExpressionKind::Binary(Binary { operator, left, right, .. })
                    if self.has_constant_truth(left, !operator.deciding_truth()?) =>
                {
                    right
                }
                _ => break,
            };
        }
        match self.resolution.meaning(id) {
            Meaning::Variable(local @ Variable::Local(_)) => Some(local),
            _ => None,
        }
    }

    /// Whether Lua sees that an expression has this truth, as it does for `x or 1`.
    fn has_constant_truth(&self, id: ExprId, truth: bool) -> bool {
        let (mut next, mut others) = (Some((id, truth)), Vec::new());
        while let Some((id, truth)) = next {
            next = match (self.resolution.constant(id), self.ast[id].kind) {
                (Some(value), _) if value.is_true() == truth => others.pop(),
                (None, ExpressionKind::Parenthesized(inner)) => Some((inner, truth)),
                (None, ExpressionKind::Unary(UnaryOperator::Not, inner)) => Some((inner, !truth)),
                (None, ExpressionKind::Binary(Binary { operator, left, right, .. })) => {
                    let Some(deciding) = operator.deciding_truth() else { return false };
                    others.extend((deciding != truth).then_some((left, truth)));
                    Some((right, truth))
                }
                _ => return false,
            };
        }
        true
    }
}
