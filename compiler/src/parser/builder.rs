//! The grammar's actions: they make the nodes, and group operators by precedence.

use lang_bytecode::Span;

use crate::ast::{
    Ast, Binary, BinaryOperator, Block, ExprId, Expression, ExpressionKind, Field, Function, List,
    Literal, Local, LocalId, Name, Offset, Precedence, Statement, StatementKind, UnaryOperator,
};
use crate::symbol::Symbol;

/// What a call passes, with the brackets or quotes around it.
pub struct Arguments {
    pub list: List<ExprId>,
    pub span: Span,
}

/// A function from its `(` on.
pub struct Body {
    pub parameters: List<LocalId>,
    pub is_vararg: bool,
    pub block: Block,
    pub end: Offset,
}

/// The `a.b:c` of a function statement.
pub struct FunctionName {
    pub target: ExprId,
    pub is_method: bool,
}

/// An operator that waits for its right operand.
#[derive(Clone, Copy)]
enum Waiting {
    Unary { at: Offset, operator: UnaryOperator },
    Binary { left: ExprId, at: Offset, operator: BinaryOperator },
}

impl Waiting {
    /// Whether it takes an operand that stands between it and `next`.
    fn wins_over(self, next: BinaryOperator) -> bool {
        let own = match self {
            Waiting::Unary { .. } => Precedence::Unary,
            Waiting::Binary { operator, .. } => operator.precedence(),
        };
        own > next.precedence() || own == next.precedence() && !next.groups_from_the_right()
    }
}

#[derive(Default)]
pub struct Builder {
    pub ast: Ast,
    /// The operators of every unfinished expression. Each expression counts its own.
    waiting: Vec<Waiting>,
}

/// Expressions.
impl Builder {
    #[inline]
    pub fn expression(&mut self, kind: ExpressionKind, start: Offset, end: Offset) -> ExprId {
        self.ast.expressions.alloc(Expression { kind, span: Span::new(start, end) })
    }

    pub fn literal(&mut self, literal: Literal, start: Offset, end: Offset) -> ExprId {
        self.expression(ExpressionKind::Literal(literal), start, end)
    }

    pub fn variable(&mut self, name: Name) -> ExprId {
        self.expression(ExpressionKind::Name(name.symbol), name.span.start, name.span.end)
    }

    fn key(&mut self, name: Name) -> ExprId {
        self.literal(Literal::String(name.symbol), name.span.start, name.span.end)
    }

    pub fn field(&mut self, table: ExprId, name: Name) -> ExprId {
        let key = self.key(name);
        self.index(table, key, name.span.end)
    }

    pub fn index(&mut self, table: ExprId, key: ExprId, end: Offset) -> ExprId {
        self.expression(ExpressionKind::Index { table, key }, self.ast[table].span.start, end)
    }

    pub fn call(&mut self, callee: ExprId, Arguments { list, span }: Arguments) -> ExprId {
        let kind = ExpressionKind::Call { callee, arguments: list, opener: span.start };
        self.expression(kind, self.ast[callee].span.start, span.end)
    }

    pub fn method_call(&mut self, object: ExprId, name: Name, arguments: Arguments) -> ExprId {
        let kind = ExpressionKind::Method { object, name: name.symbol };
        let callee = self.expression(kind, self.ast[object].span.start, name.span.end);
        self.call(callee, arguments)
    }

    pub fn sole_argument(&mut self, argument: ExprId) -> Arguments {
        Arguments { list: self.ast.expression_lists.of([argument]), span: self.ast[argument].span }
    }

    pub fn finish_expressions(&mut self, count: u32, last: ExprId) -> List<ExprId> {
        let count = self.ast.expression_lists.push(count, last);
        self.ast.expression_lists.finish(count)
    }

    pub fn table(&mut self, count: u32, start: Offset, end: Offset) -> ExprId {
        let fields = self.ast.fields.finish(count);
        self.expression(ExpressionKind::Table(fields), start, end)
    }

    pub fn named_field(&mut self, name: Name, value: ExprId) -> Field {
        self.name_function(value, name.span);
        Field { key: Some(self.key(name)), value }
    }

    pub fn function(&mut self, start: Offset, name: Option<Span>, body: Body) -> ExprId {
        let Body { parameters, is_vararg, block, end } = body;
        let span = Span::new(start, end);
        let function = Function { name, parameters, is_vararg, body: block, span };
        let id = self.ast.functions.alloc(function);
        self.expression(ExpressionKind::Function(id), start, end)
    }

    /// Names a function expression after the place that it is stored in.
    fn name_function(&mut self, value: ExprId, name: Span) {
        if let ExpressionKind::Function(function) = self.ast[value].kind {
            self.ast.functions[function].name = Some(name);
        }
    }
}

/// Operators. `count` is how many of the waiting ones belong to the expression being read.
impl Builder {
    pub fn push_unary(&mut self, count: u32, at: Offset, operator: UnaryOperator) -> u32 {
        self.waiting.push(Waiting::Unary { at, operator });
        count + 1
    }

    pub fn push_binary(
        &mut self,
        mut count: u32,
        mut left: ExprId,
        at: Offset,
        operator: BinaryOperator,
    ) -> u32 {
        while count > 0 && self.waiting.last().is_some_and(|last| last.wins_over(operator)) {
            left = self.finish_operators(1, left);
            count -= 1;
        }
        self.waiting.push(Waiting::Binary { left, at, operator });
        count + 1
    }

    pub fn finish_operators(&mut self, count: u32, last: ExprId) -> ExprId {
        (0..count).fold(last, |right, _| {
            match self.waiting.pop().expect("counted operators wait") {
                Waiting::Unary { at, operator } => {
                    let end = self.ast[right].span.end;
                    self.expression(ExpressionKind::Unary(operator, right), at, end)
                }
                Waiting::Binary { left, at, operator } => self.binary(left, at, operator, right),
            }
        })
    }

    fn binary(
        &mut self,
        left: ExprId,
        operator_at: Offset,
        operator: BinaryOperator,
        right: ExprId,
    ) -> ExprId {
        let kind = ExpressionKind::Binary(Binary { operator, operator_at, left, right });
        self.expression(kind, self.ast[left].span.start, self.ast[right].span.end)
    }
}

/// Statements.
impl Builder {
    #[inline]
    pub fn statement(&mut self, count: u32, kind: StatementKind, start: u32, end: u32) -> u32 {
        let id = self.ast.statements.alloc(Statement { kind, span: Span::new(start, end) });
        self.ast.blocks.push(count, id)
    }

    pub fn local(&mut self, name: Name, attribute: Option<Name>) -> LocalId {
        self.ast.locals.alloc(Local { name, attribute })
    }

    pub fn push_name(&mut self, count: u32, name: Name) -> u32 {
        let local = self.local(name, None);
        self.ast.local_lists.push(count, local)
    }

    pub fn local_statement(&mut self, count: u32, values: List<ExprId>) -> StatementKind {
        let locals = self.ast.local_lists.finish(count);
        for index in 0..count.min(values.len()) as usize {
            let name = self.ast[self.ast[locals][index]].name;
            self.name_function(self.ast[values][index], name.span);
        }
        StatementKind::Local { locals, values }
    }

    pub fn assignment(&mut self, count: u32, values: List<ExprId>) -> StatementKind {
        let targets = self.ast.expression_lists.finish(count);
        for index in 0..count.min(values.len()) as usize {
            self.name_function(self.ast[values][index], self.ast[self.ast[targets][index]].span);
        }
        StatementKind::Assign { targets, values }
    }

    pub fn compound_assignment(
        &mut self,
        target: ExprId,
        at: Offset,
        operator: BinaryOperator,
        operand: ExprId,
    ) -> StatementKind {
        let Expression { kind, span } = self.ast[target];
        if let ExpressionKind::Index { table, key } = kind {
            let old = self.expression(ExpressionKind::OldValue, span.start, span.end);
            let value = self.binary(old, at, operator, operand);
            return StatementKind::Update { table, key, target: span, value };
        }
        // A name costs nothing to evaluate twice, so `x += y` is simply `x = x + y`.
        let old = self.expression(kind, span.start, span.end);
        let value = self.binary(old, at, operator, operand);
        let lists = &mut self.ast.expression_lists;
        StatementKind::Assign { targets: lists.of([target]), values: lists.of([value]) }
    }

    pub fn if_statement(&mut self, count: u32, otherwise: Block) -> StatementKind {
        StatementKind::If { clauses: self.ast.clauses.finish(count), otherwise }
    }

    pub fn local_function(&mut self, start: Offset, name: Name, body: Body) -> StatementKind {
        let value = self.function(start, Some(name.span), body);
        StatementKind::LocalFunction { local: self.local(name, None), value }
    }

    pub fn function_statement(
        &mut self,
        start: Offset,
        FunctionName { target, is_method }: FunctionName,
        mut body: Body,
    ) -> StatementKind {
        let span = self.ast[target].span;
        if is_method {
            let receiver = self.local(Name { symbol: Symbol::SELF, span }, None);
            let parameters = [&[receiver], &self.ast[body.parameters]].concat();
            body.parameters = self.ast.local_lists.of(parameters);
        }
        StatementKind::Function { target, value: self.function(start, Some(span), body) }
    }
}
