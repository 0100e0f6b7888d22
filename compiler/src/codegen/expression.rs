//! Expressions, generated from a work list so that a chain of any length takes no Rust stack.
//!
//! A task either writes an instruction or puts smaller tasks in its own place.

use lang_bytecode::number::Number;
use lang_bytecode::{Constant, Opcode};

use super::Generator;
use super::condition::Test;
use super::constructor::Fields;
use super::emitter::{Label, Site};
use crate::ast::{
    Arguments, Binary, BinaryOperator, ExprId, ExpressionKind, List, Literal, Offset, UnaryOperator,
};
use crate::resolve::{Meaning, Variable};
use crate::symbol::Symbol;

#[derive(Clone, Copy)]
pub enum Task {
    /// Pushes one value.
    Value(ExprId),
    /// Pushes the left operand of the operator at an offset. Lua gives a read that operator's line.
    LeftOperand(ExprId, Offset),
    /// Pushes the last expression of a list: a call or `...` gives all its values.
    Expanded(ExprId),
    TailCall(ExprId),
    /// Pushes each of the expressions, and expands the last.
    Arguments(List<ExprId>),
    /// Appends each of the expressions to the array on top.
    Items(List<ExprId>),
    Fields(Fields),
    /// Jumps or goes on, and leaves nothing on the stack.
    Branch(Test),
    /// Jumps with the value on the stack, or goes on without it.
    ShortCircuit(Test),
    Read(Variable, Site),
    /// `c -> c v`, for a key that is a name.
    Field(Symbol, Site),
    Emit(Opcode, u32, Site),
    /// An instruction with no operand, and the same source as the one before.
    Follow(Opcode),
    Jump(Opcode, Label, Site),
    Bind(Label),
}

impl Generator<'_> {
    /// Pushes one value.
    pub(super) fn value(&mut self, expression: ExprId) {
        self.run(Task::Value(expression));
    }

    pub(super) fn run(&mut self, first: Task) {
        let mut next = Some(first);
        while let Some(task) = next {
            self.perform(task);
            next = self.tasks.pop();
        }
    }

    /// Puts tasks, in their order, before all that are waiting.
    #[inline]
    pub(super) fn plan<const COUNT: usize>(&mut self, tasks: [Task; COUNT]) {
        self.tasks.extend(tasks.into_iter().rev());
    }

    #[inline]
    fn perform(&mut self, task: Task) {
        match task {
            Task::Value(id) => self.evaluate(id, Site::end_of(self.ast[id].span)),
            Task::LeftOperand(id, line_at) => {
                self.evaluate(id, Site { span: self.ast[id].span, line_at });
            }
            Task::Expanded(id) => self.expanded(id),
            Task::TailCall(id) => self.call(id, Opcode::TailCall),
            Task::Arguments(list) => match self.ast[list] {
                [] => {}
                [last] => self.expanded(last),
                [first, ..] => self.plan([Task::Value(first), Task::Arguments(list.rest())]),
            },
            Task::Items(list) => self.array_item(list),
            Task::Fields(fields) => self.table_field(fields),
            Task::Branch(test) => self.plan_branch(test),
            Task::ShortCircuit(test) => self.plan_short_circuit(test),
            Task::Read(variable, site) => self.read(variable, site),
            Task::Field(name, site) => self.field(name, site),
            Task::Emit(opcode, operand, site) => self.code.emit(opcode, operand, site),
            Task::Follow(opcode) => self.code.follow(opcode, 0),
            Task::Jump(opcode, label, site) => self.code.jump(opcode, label, site),
            Task::Bind(label) => self.code.bind(label),
        }
    }

    fn evaluate(&mut self, id: ExprId, site: Site) {
        match self.resolution.meaning(id) {
            Meaning::Constant(value) => self.constant(value, site),
            Meaning::Variable(variable) => self.read(variable, site),
            Meaning::Global { name, environment: Variable::Upvalue(..) } => {
                self.emit_named(Opcode::GetGlobal, name, site);
            }
            Meaning::Global { name, environment } => {
                self.read(environment, site);
                self.field(name, site);
                self.code.follow(Opcode::Nip, 0);
            }
            Meaning::Computed => self.compute(id, site),
        }
    }

    fn compute(&mut self, id: ExprId, site: Site) {
        let span = site.span;
        match self.ast[id].kind {
            ExpressionKind::Varargs => {
                self.code.emit(Opcode::Varargs, 0, site);
                self.code.follow(Opcode::Take, 1);
            }
            ExpressionKind::Function(function) => {
                let number = self.resolution.function_numbers[function];
                self.code.emit(Opcode::PushFunction, number.0, Site::end_of(span));
            }
            ExpressionKind::Table(fields) => self.table(id, fields),
            ExpressionKind::Array(items) => {
                self.code.emit(Opcode::NewArray, 0, Site::start_of(span));
                self.array_item(items);
            }
            ExpressionKind::Parenthesized(inner) => self.plan([Task::Value(inner)]),
            ExpressionKind::Unary(operator, operand) => {
                let apply = Task::Emit(unary_opcode(operator), 0, Site::start_of(span));
                self.plan([Task::Value(operand), apply]);
            }
            ExpressionKind::Binary(binary) => self.binary(binary, Site::end_of(span)),
            ExpressionKind::Index { table, key } => self.index(table, key, site),
            ExpressionKind::Method { object, name } => {
                self.plan([
                    Task::Value(object),
                    Task::Field(name, site),
                    Task::Follow(Opcode::Swap),
                ]);
            }
            ExpressionKind::Call { .. } => self.call(id, Opcode::Call),
            // The update has pushed it already.
            ExpressionKind::OldValue => {}
            ExpressionKind::Literal(_) | ExpressionKind::Name(_) => {
                unreachable!("resolution gives literals and names a meaning")
            }
        }
    }

    fn expanded(&mut self, id: ExprId) {
        let site = Site::end_of(self.ast[id].span);
        match self.ast[id].kind {
            ExpressionKind::Call { .. } => self.call(id, Opcode::CallMany),
            ExpressionKind::Varargs => self.code.emit(Opcode::Varargs, 0, site),
            _ => self.evaluate(id, site),
        }
    }

    fn call(&mut self, id: ExprId, opcode: Opcode) {
        let ExpressionKind::Call { callee, arguments } = self.ast[id].kind else {
            unreachable!("only a call is called")
        };
        let Arguments { values: arguments, opener } = self.ast[arguments];
        let has_receiver = matches!(self.ast[callee].kind, ExpressionKind::Method { .. });
        let count = arguments.len() + u32::from(has_receiver);
        let call = Task::Emit(opcode, count, Site { span: self.ast[id].span, line_at: opener });
        self.plan([Task::Value(callee), Task::Arguments(arguments), call]);
    }

    fn index(&mut self, table: ExprId, key: ExprId, site: Site) {
        let (get, nip) = (Task::Emit(Opcode::GetKey, 0, site), Task::Follow(Opcode::Nip));
        if let Some(Literal::String(name)) = self.resolution.constant(key) {
            self.plan([Task::Value(table), Task::Field(name, site), nip]);
        } else if let Some(variable) = self.late_table(table, key) {
            self.plan([get, nip]);
            self.plan_late_read(variable, table, key);
        } else {
            self.plan([Task::Value(table), Task::Value(key), get, nip]);
        }
    }

    fn binary(&mut self, binary: Binary, whole: Site) {
        let Binary { operator, operator_at, left, right } = binary;
        let Some(opcode) = binary_opcode(operator) else {
            return self.logical_value(binary);
        };
        if opcode == Opcode::Concatenate {
            return self.concatenation(binary, whole);
        }
        let line_at = if operator.is_comparison() { whole.line_at } else { operator_at };
        self.plan([Task::Emit(opcode, 0, Site { line_at, ..whole })]);
        match self.late_operand(left, right) {
            Some(variable) => self.plan_late_read(variable, left, right),
            None => self.plan([Task::LeftOperand(left, operator_at), Task::Value(right)]),
        }
    }

    /// A whole chain of `..` is one instruction.
    fn concatenation(&mut self, mut link: Binary, whole: Site) {
        let waiting = self.tasks.len();
        loop {
            self.tasks.push(Task::LeftOperand(link.left, link.operator_at));
            match self.ast[link.right].kind {
                ExpressionKind::Binary(next) if next.operator == link.operator => link = next,
                _ => break,
            }
        }
        self.tasks.push(Task::Value(link.right));
        let count = (self.tasks.len() - waiting) as u32;
        let site = Site { line_at: link.operator_at, ..whole };
        self.tasks.push(Task::Emit(Opcode::Concatenate, count, site));
        self.tasks[waiting..].reverse();
    }

    pub(super) fn read(&mut self, variable: Variable, site: Site) {
        match variable {
            Variable::Local(local) => {
                self.code.emit(Opcode::GetLocal, self.resolution.local(local).slot.0, site);
            }
            Variable::Upvalue(_, upvalue) => self.code.emit(Opcode::GetUpvalue, upvalue.0, site),
        }
    }

    fn field(&mut self, name: Symbol, site: Site) {
        self.emit_named(Opcode::PushConstant, name, site);
        self.code.follow(Opcode::GetKey, 0);
    }

    /// Writes an instruction whose operand is a string constant.
    pub(super) fn emit_named(&mut self, opcode: Opcode, name: Symbol, site: Site) {
        // Code that is not written adds no constant.
        let constant = if self.code.is_reachable { self.constants.string(name).0 } else { 0 };
        self.code.emit(opcode, constant, site);
    }

    pub(super) fn constant(&mut self, value: Literal, site: Site) {
        let number = match value {
            _ if !self.code.is_reachable => return self.code.follow(Opcode::PushNils, 1),
            Literal::Nil => return self.code.emit(Opcode::PushNils, 1, site),
            Literal::Boolean(true) => return self.code.emit(Opcode::PushTrue, 0, site),
            Literal::Boolean(false) => return self.code.emit(Opcode::PushFalse, 0, site),
            Literal::String(text) => return self.emit_named(Opcode::PushConstant, text, site),
            Literal::Number(numeral) => numeral.value(),
        };
        let number = match number {
            Number::Integer(value) => match i32::try_from(value) {
                Ok(small) => return self.code.emit(Opcode::PushInteger, small as u32, site),
                Err(_) => Constant::Integer(value),
            },
            Number::Float(value) => Constant::Float(value),
        };
        self.code.emit(Opcode::PushConstant, self.constants.number(number).0, site);
    }
}

fn unary_opcode(operator: UnaryOperator) -> Opcode {
    match operator {
        UnaryOperator::Negate => Opcode::Negate,
        UnaryOperator::Not => Opcode::Not,
        UnaryOperator::Length => Opcode::Length,
        UnaryOperator::BitNot => Opcode::BitNot,
    }
}

/// `and` and `or` have none: they are branches.
fn binary_opcode(operator: BinaryOperator) -> Option<Opcode> {
    Some(match operator {
        BinaryOperator::And | BinaryOperator::Or => return None,
        BinaryOperator::Less => Opcode::Less,
        BinaryOperator::LessEqual => Opcode::LessEqual,
        BinaryOperator::Greater => Opcode::Greater,
        BinaryOperator::GreaterEqual => Opcode::GreaterEqual,
        BinaryOperator::Equal => Opcode::Equal,
        BinaryOperator::NotEqual => Opcode::NotEqual,
        BinaryOperator::BitOr => Opcode::BitOr,
        BinaryOperator::BitXor => Opcode::BitXor,
        BinaryOperator::BitAnd => Opcode::BitAnd,
        BinaryOperator::ShiftLeft => Opcode::ShiftLeft,
        BinaryOperator::ShiftRight => Opcode::ShiftRight,
        BinaryOperator::Concatenate => Opcode::Concatenate,
        BinaryOperator::Add => Opcode::Add,
        BinaryOperator::Subtract => Opcode::Subtract,
        BinaryOperator::Multiply => Opcode::Multiply,
        BinaryOperator::Divide => Opcode::Divide,
        BinaryOperator::FloorDivide => Opcode::FloorDivide,
        BinaryOperator::Modulo => Opcode::Modulo,
        BinaryOperator::Power => Opcode::Power,
    })
}
