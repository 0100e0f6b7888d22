//! Conditions, `and` and `or`, as branches. `not` costs nothing there: it flips the branch.

use lang_bytecode::Opcode;

use super::Generator;
use super::emitter::{Label, Site};
use super::expression::Task;
use crate::ast::{Binary, ExprId, ExpressionKind, Offset, UnaryOperator};

/// A jump to `target` that is taken if the truth of `condition` is `when`.
#[derive(Clone, Copy)]
pub struct Test {
    condition: ExprId,
    when: bool,
    target: Label,
    /// The token after the condition, whose line Lua gives to the test.
    line_at: Offset,
}

impl Test {
    fn jump(self, site: Site) -> Task {
        let opcode = if self.when { Opcode::BranchTrue } else { Opcode::BranchFalse };
        Task::Jump(opcode, self.target, site)
    }
}

impl Generator<'_> {
    pub(super) fn branch(&mut self, condition: ExprId, when: bool, target: Label, line_at: Offset) {
        self.run(Task::Branch(Test { condition, when, target, line_at }));
    }

    pub(super) fn plan_branch(&mut self, test: Test) {
        let site = self.site_of_test(test);
        if let Some(value) = self.resolution.constant(test.condition) {
            if value.is_true() == test.when {
                self.code.jump(Opcode::Jump, test.target, site);
            }
        } else if let ExpressionKind::Unary(UnaryOperator::Not, condition) =
            self.ast[test.condition].kind
        {
            self.plan([Task::Branch(Test { condition, when: !test.when, ..test })]);
        } else if !self.split(test, Task::Branch) {
            self.plan([Task::Value(test.condition), test.jump(site)]);
        }
    }

    /// Pushes the value of `and` or `or`.
    pub(super) fn logical_value(&mut self, binary: Binary) {
        let when = binary.operator.deciding_truth() == Some(true);
        let target = self.code.new_label();
        let left = Test { condition: binary.left, when, target, line_at: binary.operator_at };
        self.plan([Task::ShortCircuit(left), Task::Value(binary.right), Task::Bind(target)]);
    }

    pub(super) fn plan_short_circuit(&mut self, test: Test) {
        let site = self.site_of_test(test);
        let (value, pop) = (Task::Value(test.condition), Task::Follow(Opcode::Pop));
        if let Some(constant) = self.resolution.constant(test.condition) {
            if constant.is_true() == test.when {
                self.plan([value, Task::Jump(Opcode::Jump, test.target, site), pop]);
            }
        } else if !self.split(test, Task::ShortCircuit) {
            self.plan([value, Task::Emit(Opcode::Duplicate, 0, site), test.jump(site), pop]);
        }
    }

    /// Turns a test of parentheses, `and` or `or` into tests of the parts, if it is one.
    fn split(&mut self, test: Test, task: fn(Test) -> Task) -> bool {
        match self.ast[test.condition].kind {
            ExpressionKind::Parenthesized(condition) => {
                self.plan([task(Test { condition, ..test })])
            }
            ExpressionKind::Binary(Binary { operator, operator_at: line_at, left, right }) => {
                let Some(when) = operator.deciding_truth() else { return false };
                let left = Test { condition: left, when, line_at, ..test };
                let right = task(Test { condition: right, ..test });
                if when == test.when {
                    self.plan([task(left), right]);
                } else {
                    // A left operand that decides the whole decides against the jump.
                    let target = self.code.new_label();
                    self.plan([Task::Branch(Test { target, ..left }), right, Task::Bind(target)]);
                }
            }
            _ => return false,
        }
        true
    }

    /// A comparison and its branch are one step, on one line.
    fn site_of_test(&self, test: Test) -> Site {
        let condition = &self.ast[test.condition];
        match condition.kind {
            ExpressionKind::Binary(binary) if binary.operator.is_comparison() => {
                Site::end_of(condition.span)
            }
            _ => Site { span: condition.span, line_at: test.line_at },
        }
    }
}
