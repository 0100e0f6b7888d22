//! Finds what each name and each `goto` refers to, gives locals their slots, and folds constants.
//!
//! Folding belongs here because a `<const>` local with a constant value takes no slot and is never
//! captured. The pass recurses on blocks and functions only; expressions use a work list.

mod expression;
mod fold;
mod jumps;
mod scope;
mod statement;

use foldhash::HashMap;
use la_arena::{ArenaMap, Idx};
use lang_bytecode::{Capture, Slot, Span, UpvalueId};

use crate::ast::{Ast, Chunk, ExprId, FunctionId, Literal, LocalId, Name, StatementId};
use crate::symbol::{Symbol, Symbols};
use expression::Step;
use scope::{Binding, Frame};

/// A local variable, as one function sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Variable {
    Local(LocalId),
    Upvalue(LocalId, UpvalueId),
}

impl Variable {
    pub fn declaration(self) -> LocalId {
        let (Variable::Local(local) | Variable::Upvalue(local, _)) = self;
        local
    }
}

/// What is known about an expression beyond its syntax.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Computed,
    Constant(Literal),
    Variable(Variable),
    Global { name: Symbol, environment: Variable },
}

/// What is known about a local variable.
#[derive(Clone, Copy, Debug)]
pub struct LocalFacts {
    pub slot: Slot,
    /// The value of a `<const>` local that is folded away. Its `slot` means nothing.
    pub constant: Option<Literal>,
    pub is_read: bool,
    pub is_assigned: bool,
    pub is_assigned_by_closure: bool,
    /// Whether it is captured or to be closed, so that its scope ends with `close`.
    pub needs_close: bool,
}

/// What is known about a function.
pub struct FunctionFacts {
    pub syntax: FunctionId,
    /// Its upvalues in the order of their first use, as in Lua.
    pub captures: Vec<(LocalId, Capture)>,
}

/// What is known about a label that some `goto` names.
#[derive(Clone, Copy)]
pub struct LabelFacts {
    /// The number of slots in use there.
    pub depth: u32,
    pub is_jumped_back_to: bool,
}

/// The side tables of one tree.
pub struct Resolution {
    meanings: Vec<Meaning>,
    locals: Vec<LocalFacts>,
    /// The functions in the order in which they start, which is their order in the program.
    pub functions: Vec<FunctionFacts>,
    pub function_numbers: ArenaMap<FunctionId, lang_bytecode::FunctionId>,
    pub goto_targets: HashMap<StatementId, StatementId>,
    pub labels: HashMap<StatementId, LabelFacts>,
}

impl Resolution {
    #[inline]
    pub fn meaning(&self, expression: ExprId) -> Meaning {
        self.meanings[position(expression)]
    }

    #[inline]
    pub fn constant(&self, expression: ExprId) -> Option<Literal> {
        match self.meaning(expression) {
            Meaning::Constant(value) => Some(value),
            _ => None,
        }
    }

    #[inline]
    pub fn local(&self, local: LocalId) -> &LocalFacts {
        &self.locals[position(local)]
    }

    fn local_mut(&mut self, local: LocalId) -> &mut LocalFacts {
        &mut self.locals[position(local)]
    }
}

#[inline]
fn position<T>(id: Idx<T>) -> usize {
    id.into_raw().into_u32() as usize
}

/// A rule that well-formed text breaks. `function` is the span of the function that holds it.
#[derive(Clone, Copy, Debug)]
pub enum ResolveError {
    AssignmentToConstant { target: Span, local: LocalId },
    UnknownAttribute(Name),
    SecondToBeClosed { first: Span, second: Span },
    TooManyLocals { local: Span, function: FunctionId },
    TooManyUpvalues { at: Span },
    VarargsOutsideVarargFunction { at: Span, function: FunctionId },
    BreakOutsideLoop { at: Span, function: FunctionId },
    ContinueOutsideLoop { at: Span, function: FunctionId },
    ContinueSkipsLocal { at: Span, local: LocalId, read: Span },
    UndefinedLabel { label: Name, function: FunctionId },
    DuplicateLabel { label: Name, first: Span, statement: Span },
    JumpIntoScope { goto: Name, label: Span, local: LocalId },
}

struct Resolver<'tree> {
    ast: &'tree Ast,
    resolution: Resolution,
    errors: Vec<ResolveError>,
    /// The functions that enclose the current place, outermost first.
    frames: Vec<Frame>,
    /// The locals in scope, outermost first.
    bindings: Vec<Binding>,
    /// For each symbol, the index of the innermost binding with that name.
    visible: Vec<Option<u32>>,
    steps: Vec<Step>,
    /// The bytes left for upvalues, or nothing once they have run out.
    upvalue_room: Option<u64>,
}

/// Resolves a whole tree. Errors come in the order in which Lua would meet them.
pub fn resolve(chunk: &Chunk, symbols: &Symbols) -> Result<Resolution, Vec<ResolveError>> {
    let ast = &chunk.ast;
    let unused = LocalFacts {
        slot: Slot(0),
        constant: None,
        is_read: false,
        is_assigned: false,
        is_assigned_by_closure: false,
        needs_close: false,
    };
    let resolution = Resolution {
        meanings: vec![Meaning::Computed; ast.expressions.len()],
        locals: vec![unused; ast.locals.len()],
        functions: Vec::with_capacity(ast.functions.len()),
        function_numbers: ArenaMap::with_capacity(ast.functions.len()),
        goto_targets: HashMap::default(),
        labels: HashMap::default(),
    };
    let mut resolver = Resolver {
        ast,
        resolution,
        errors: Vec::new(),
        frames: Vec::new(),
        bindings: Vec::new(),
        visible: vec![None; symbols.count()],
        steps: Vec::new(),
        upvalue_room: Some(crate::limits::room_for_upvalues(ast[chunk.main].span.end)),
    };
    resolver.chunk(chunk);
    if resolver.errors.is_empty() { Ok(resolver.resolution) } else { Err(resolver.errors) }
}
