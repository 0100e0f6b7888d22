//! The grammar's actions: they make the nodes, and group operators by precedence.

use lang_bytecode::Span;

use crate::ast::{
    Arguments, ArgumentsId, Ast, Binary, BinaryOperator, Block, ExprId, Expression, ExpressionKind,
    Field, Function, FunctionId, List, Literal, Local, LocalId, Name, Offset, Precedence,
    Statement, StatementId, StatementKind, UnaryOperator,
};
use crate::symbol::Symbol;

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

    pub fn call(&mut self, callee: ExprId, arguments: ArgumentsId, end: Offset) -> ExprId {
        self.expression(
            ExpressionKind::Call { callee, arguments },
            self.ast[callee].span.start,
            end,
        )
    }

    pub fn method(&mut self, object: ExprId, name: Name) -> ExprId {
        let kind = ExpressionKind::Method { object, name: name.symbol };
        self.expression(kind, self.ast[object].span.start, name.span.end)
    }

    pub fn arguments(&mut self, opener: Offset, count: u32) -> ArgumentsId {
        let values = self.ast.expression_lists.finish(count);
        self.ast.arguments.alloc(Arguments { values, opener })
    }

    pub fn sole_argument(&mut self, argument: ExprId) -> ArgumentsId {
        let count = self.ast.expression_lists.push(0, argument);
        self.arguments(self.ast[argument].span.start, count)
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

    /// Makes a function from its `(` on. Its start and its name are added when they are known.
    pub fn function_body(
        &mut self,
        (count, is_vararg): (u32, bool),
        body: Block,
        end: Offset,
    ) -> FunctionId {
        let (parameters, span) = (self.ast.local_lists.finish(count), Span::new(end, end));
        self.ast.functions.alloc(Function { name: None, parameters, is_vararg, body, span })
    }

    pub fn function(&mut self, start: Offset, name: Option<Span>, id: FunctionId) -> ExprId {
        let function = &mut self.ast.functions[id];
        (function.span.start, function.name) = (start, name);
        self.expression(ExpressionKind::Function(id), start, self.ast[id].span.end)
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
    /// Makes a statement, which gets its span when it is added to its block.
    #[inline]
    pub fn statement(&mut self, kind: StatementKind) -> StatementId {
        self.ast.statements.alloc(Statement { kind, span: Span::default() })
    }

    #[inline]
    pub fn push_statement(
        &mut self,
        count: u32,
        start: Offset,
        id: StatementId,
        end: Offset,
    ) -> u32 {
        self.ast.statements[id].span = Span::new(start, end);
        self.ast.blocks.push(count, id)
    }

    pub fn local(&mut self, name: Name, attribute: Option<Name>) -> LocalId {
        self.ast.locals.alloc(Local { name, attribute })
    }

    pub fn push_name(&mut self, count: u32, name: Name) -> u32 {
        let local = self.local(name, None);
        self.ast.local_lists.push(count, local)
    }

    pub fn local_statement(&mut self, count: u32, values: List<ExprId>) -> StatementId {
        let locals = self.ast.local_lists.finish(count);
        for index in 0..count.min(values.len()) as usize {
            let name = self.ast[self.ast[locals][index]].name;
            self.name_function(self.ast[values][index], name.span);
        }
        self.statement(StatementKind::Local { locals, values })
    }

    pub fn assignment(&mut self, count: u32, values: List<ExprId>) -> StatementId {
        let targets = self.ast.expression_lists.finish(count);
        for index in 0..count.min(values.len()) as usize {
            self.name_function(self.ast[values][index], self.ast[self.ast[targets][index]].span);
        }
        self.statement(StatementKind::Assign { targets, values })
    }

    pub fn compound_assignment(
        &mut self,
        target: ExprId,
        at: Offset,
        operator: BinaryOperator,
        operand: ExprId,
    ) -> StatementId {
        let Expression { kind, span } = self.ast[target];
        if let ExpressionKind::Index { table, key } = kind {
            let old = self.expression(ExpressionKind::OldValue, span.start, span.end);
            let value = self.binary(old, at, operator, operand);
            return self.statement(StatementKind::Update { table, key, target: span, value });
        }
        // A name costs nothing to evaluate twice, so `x += y` is simply `x = x + y`.
        let old = self.expression(kind, span.start, span.end);
        let value = self.binary(old, at, operator, operand);
        let lists = &mut self.ast.expression_lists;
        let (targets, values) = (lists.of([target]), lists.of([value]));
        self.statement(StatementKind::Assign { targets, values })
    }

    pub fn if_statement(&mut self, count: u32, otherwise: Block) -> StatementId {
        let clauses = self.ast.clauses.finish(count);
        self.statement(StatementKind::If { clauses, otherwise })
    }

    pub fn local_function(&mut self, start: Offset, name: Name, body: FunctionId) -> StatementId {
        let value = self.function(start, Some(name.span), body);
        let local = self.local(name, None);
        self.statement(StatementKind::LocalFunction { local, value })
    }

    pub fn function_statement(
        &mut self,
        start: Offset,
        FunctionName { target, is_method }: FunctionName,
        body: FunctionId,
    ) -> StatementId {
        let span = self.ast[target].span;
        if is_method {
            let receiver = self.local(Name { symbol: Symbol::SELF, span }, None);
            let parameters = [&[receiver], &self.ast[self.ast[body].parameters]].concat();
            self.ast.functions[body].parameters = self.ast.local_lists.of(parameters);
        }
        let value = self.function(start, Some(span), body);
        self.statement(StatementKind::Function { target, value })
    }
}
