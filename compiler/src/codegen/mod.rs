//! Turns a resolved tree into stack bytecode.
//!
//! Between statements the stack holds exactly the locals in scope, so a local's slot is the depth
//! at its declaration. Functions are generated one after another, never one inside another, and
//! expressions use a work list: only nested blocks recurse.

mod assignment;
mod condition;
mod constants;
mod constructor;
mod emitter;
mod expression;
mod late_read;
mod loops;
mod scope;
mod statement;

use foldhash::HashMap;
use lang_bytecode::{
    Constant, Dialect, Function, FunctionDebug, FunctionId, LocalVariable, Opcode, Span, UpvalueId,
};

use crate::ast::{Ast, StatementId};
use crate::lines::Lines;
use crate::pipeline::Parsed;
use crate::resolve::{FunctionFacts, Resolution};
use crate::symbol::{Symbol, Symbols};
use constants::Constants;
pub use emitter::FrameTooLarge;
use emitter::{Emitter, Label, Site};
use expression::Task;
use loops::Loop;
use scope::Scopes;

struct Generator<'tree> {
    source: &'tree [u8],
    dialect: Dialect,
    ast: &'tree Ast,
    symbols: &'tree Symbols<'tree>,
    resolution: &'tree Resolution,
    lines: &'tree Lines,
    constants: Constants<'tree>,
    code: Emitter<'tree>,
    scopes: Scopes,
    /// The enclosing loops, outermost first.
    loops: Vec<Loop>,
    labels: HashMap<StatementId, Label>,
    /// What is left to do for the current expression, last first.
    tasks: Vec<Task>,
}

/// Gives the constants and the functions of a program.
pub fn generate(
    parsed: &Parsed,
    resolution: &Resolution,
) -> Result<(Vec<Constant>, Vec<Function>), FrameTooLarge> {
    let lines = &Lines::new(parsed.source);
    let mut generator = Generator {
        source: parsed.source,
        dialect: parsed.dialect,
        ast: &parsed.chunk.ast,
        symbols: &parsed.symbols,
        resolution,
        lines,
        constants: Constants::new(&parsed.symbols),
        code: Emitter::new(lines),
        scopes: Scopes::default(),
        loops: Vec::new(),
        labels: HashMap::default(),
        tasks: Vec::new(),
    };
    let mut functions = Vec::with_capacity(resolution.functions.len());
    for (number, facts) in (0..).zip(&resolution.functions) {
        functions.push(generator.function(FunctionId(number), facts)?);
    }
    Ok((generator.constants.finish(), functions))
}

impl Generator<'_> {
    fn function(
        &mut self,
        id: FunctionId,
        facts: &FunctionFacts,
    ) -> Result<Function, FrameTooLarge> {
        let ast = self.ast;
        let syntax = &ast[facts.syntax];
        let first_line = self.lines.number(syntax.span.start);
        let scope = self.open_scope();
        self.code.depth = syntax.parameters.len();
        self.declare(&ast[syntax.parameters]);
        self.function_body(syntax.body);

        // Lua counts the line of `end` as code even where it cannot be reached.
        let last_byte = Span::new(syntax.span.end.saturating_sub(1), syntax.span.end);
        self.code.is_reachable = true;
        self.code.emit(Opcode::ReturnNothing, 0, Site::end_of(last_byte));
        self.end_names(scope);
        let emitted = self.code.finish()?;

        let name = |symbol| Box::<str>::from(self.symbols.name(symbol));
        let captured = || facts.captures.iter().map(|&(local, _)| ast[local].name.symbol);
        let locals = self.scopes.named_slots.drain(..).map(|local| LocalVariable {
            name: local.name.map_or_else(|| "(for state)".into(), name),
            slot: local.slot,
            scope: emitted.code.offset(local.start)..emitted.code.offset(local.end),
        });
        let is_main = id == FunctionId::ENTRY;
        let debug = FunctionDebug {
            name: syntax.name.and_then(|span| function_name(&self.source[span.range()])),
            first_line: if is_main { 0 } else { first_line },
            last_line: if is_main { 0 } else { self.lines.number(last_byte.start) },
            locals: locals.collect(),
            upvalue_names: captured().map(name).collect(),
            locations: emitted.locations,
        };
        let environment = captured().position(|symbol| symbol == Symbol::ENVIRONMENT);
        Ok(Function {
            parameters: syntax.parameters.len() as u16,
            locals: emitted.slots_addressed.saturating_sub(syntax.parameters.len()) as u16,
            is_vararg: syntax.is_vararg,
            captures: facts.captures.iter().map(|&(_, capture)| capture).collect(),
            environment: environment.map(|index| UpvalueId(index as u32)),
            code: emitted.code.code,
            debug: Some(debug),
        })
    }
}

/// The dotted names that end the text of a target: all of `a.b:c`, and the `f` of `t[1].f`.
fn function_name(target: &[u8]) -> Option<Box<str>> {
    let is_in_path = |byte: &u8| byte.is_ascii_alphanumeric() || b"_.:".contains(byte);
    let path = std::str::from_utf8(target.rsplit(|byte| !is_in_path(byte)).next()?).ok()?;
    let path = path.trim_start_matches(['.', ':']);
    (!path.is_empty()).then(|| path.into())
}
