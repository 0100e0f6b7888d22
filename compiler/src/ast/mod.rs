//! The syntax tree.
//!
//! Nodes live in arenas and name each other by index, so a tree of any depth is dropped without
//! recursion, and later passes keep what they learn in side tables. The tree has byte offsets but
//! no lines. A field of type [`Offset`] marks a token whose line Lua reports.

mod list;
mod literal;
mod operator;

use std::ops::Index;

use la_arena::{Arena, Idx};
use lang_bytecode::Span;

use crate::symbol::Symbol;
pub use list::{List, Lists};
pub use literal::{Literal, Numeral};
pub use operator::{BinaryOperator, Precedence, UnaryOperator};

pub type ExprId = Idx<Expression>;
pub type StatementId = Idx<Statement>;
pub type FunctionId = Idx<Function>;
pub type LocalId = Idx<Local>;
pub type ArgumentsId = Idx<Arguments>;
pub type Block = List<StatementId>;
pub type Offset = u32;

/// A name where it is written.
#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

// Compiling a large text is bound by the memory that its expressions take.
const _: () = assert!(size_of::<Expression>() == 24);

#[derive(Clone, Copy, Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum ExpressionKind {
    Literal(Literal),
    Name(Symbol),
    Varargs,
    Function(FunctionId),
    Table(List<Field>),
    Array(List<ExprId>),
    /// Parentheses matter: they cut a call's results to one.
    Parenthesized(ExprId),
    Unary(UnaryOperator, ExprId),
    Binary(Binary),
    /// `table[key]`, or `table.key` with the name as a string.
    Index {
        table: ExprId,
        key: ExprId,
    },
    /// `object:name`, which is only ever the callee of a call.
    Method {
        object: ExprId,
        name: Symbol,
    },
    Call {
        callee: ExprId,
        arguments: ArgumentsId,
    },
    /// The value that the target of a [`StatementKind::Update`] has before the update.
    OldValue,
}

impl ExpressionKind {
    /// Whether the expression gives all its values when it is the last of a list.
    pub fn expands(&self) -> bool {
        matches!(self, ExpressionKind::Call { .. } | ExpressionKind::Varargs)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Binary {
    pub operator: BinaryOperator,
    pub operator_at: Offset,
    pub left: ExprId,
    pub right: ExprId,
}

/// What a call passes.
#[derive(Clone, Copy, Debug)]
pub struct Arguments {
    pub values: List<ExprId>,
    /// The `(`, or the start of the table or the string.
    pub opener: Offset,
}

/// An entry of a table constructor. One with no key is positional.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub key: Option<ExprId>,
    pub value: ExprId,
}

/// The declaration of a local variable or a parameter.
#[derive(Clone, Copy, Debug)]
pub struct Local {
    pub name: Name,
    pub attribute: Option<Name>,
}

impl Local {
    pub fn has_attribute(&self, attribute: Symbol) -> bool {
        self.attribute.is_some_and(|name| name.symbol == attribute)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Function {
    /// What the function is first stored in, if that has a name.
    pub name: Option<Span>,
    /// The parameters, starting with `self` for a method.
    pub parameters: List<LocalId>,
    pub is_vararg: bool,
    pub body: Block,
    /// From `function` to `end`. That of a main chunk ends with the last token.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum StatementKind {
    Local {
        locals: List<LocalId>,
        values: List<ExprId>,
    },
    LocalFunction {
        local: LocalId,
        value: ExprId,
    },
    Function {
        target: ExprId,
        value: ExprId,
    },
    Assign {
        targets: List<ExprId>,
        values: List<ExprId>,
    },
    /// `table[key] += x` and its like, with `OldValue + x` as the value.
    Update {
        table: ExprId,
        key: ExprId,
        target: Span,
        value: ExprId,
    },
    Call(ExprId),
    Do(Block),
    If {
        clauses: List<Clause>,
        otherwise: Block,
    },
    While(Clause),
    Repeat {
        body: Block,
        condition: ExprId,
    },
    NumericFor(For),
    GenericFor(For),
    Return(List<ExprId>),
    Break,
    Continue,
    Goto(Name),
    Label(Name),
}

/// A condition and the block that it guards.
#[derive(Clone, Copy, Debug)]
pub struct Clause {
    pub condition: ExprId,
    /// The `then` or the `do`.
    pub keyword_at: Offset,
    pub body: Block,
}

/// `for variables = values do body end`, or the same with `in`.
#[derive(Clone, Copy, Debug)]
pub struct For {
    pub variables: List<LocalId>,
    pub values: List<ExprId>,
    pub do_at: Offset,
    pub body: Block,
}

/// A parsed text.
pub struct Chunk {
    pub ast: Ast,
    pub main: FunctionId,
    /// The `_ENV` that is declared outside the main function.
    pub environment: LocalId,
}

/// Every node of one source text. Index it with an id or a list.
#[derive(Default)]
pub struct Ast {
    pub expressions: Arena<Expression>,
    pub statements: Arena<Statement>,
    pub functions: Arena<Function>,
    pub locals: Arena<Local>,
    pub arguments: Arena<Arguments>,
    pub expression_lists: Lists<ExprId>,
    pub blocks: Lists<StatementId>,
    pub local_lists: Lists<LocalId>,
    pub fields: Lists<Field>,
    pub clauses: Lists<Clause>,
}

impl Ast {
    /// Splits off the labels at the end of a block. The block's locals are out of scope there,
    /// which is what lets `goto continue` pass them.
    pub fn split_final_labels(&self, block: Block) -> (&[StatementId], &[StatementId]) {
        let is_code = |&id: &StatementId| !matches!(self[id].kind, StatementKind::Label(_));
        self[block].split_at(self[block].iter().rposition(is_code).map_or(0, |last| last + 1))
    }

    /// The locals that a statement adds to the block that it is in.
    pub fn declared_by(&self, statement: StatementId) -> &[LocalId] {
        match &self[statement].kind {
            StatementKind::Local { locals, .. } => &self[*locals],
            StatementKind::LocalFunction { local, .. } => std::slice::from_ref(local),
            _ => &[],
        }
    }
}

macro_rules! index_by {
    ($($index:ty => $field:ident: $output:ty;)*) => {$(
        impl Index<$index> for Ast {
            type Output = $output;

            #[inline]
            fn index(&self, index: $index) -> &$output {
                &self.$field[index]
            }
        }
    )*};
}

index_by! {
    ExprId => expressions: Expression;
    StatementId => statements: Statement;
    FunctionId => functions: Function;
    LocalId => locals: Local;
    ArgumentsId => arguments: Arguments;
    List<ExprId> => expression_lists: [ExprId];
    Block => blocks: [StatementId];
    List<LocalId> => local_lists: [LocalId];
    List<Field> => fields: [Field];
    List<Clause> => clauses: [Clause];
}
