//! Finds globals that are read, but that nothing defines.

use foldhash::HashSet;
use lang_bytecode::Span;
use lang_bytecode::text::nearest;

use crate::Diagnostic;
use crate::ast::{
    Ast, BinaryOperator, Block, ExprId, ExpressionKind, Literal, LocalId, StatementKind,
    UnaryOperator,
};
use crate::pipeline::Parsed;
use crate::resolve::{Meaning, Resolution};
use crate::symbol::Symbol;

/// How many warnings get advice, which takes a look at every other name.
const MAX_ADVISED: usize = 100;

/// Globals of other versions of Lua, with what takes the place of each. A text that is written
/// for several versions may use them.
const OF_OTHER_LUAS: &[(&str, &str)] = &[
    ("unpack", "use `table.unpack`"),
    ("loadstring", "use `load`"),
    ("setfenv", "use `_ENV`, or the last argument of `load`"),
    ("getfenv", "use `_ENV`"),
    ("module", "return a table from the file"),
    ("newproxy", "use a table with a metatable"),
    ("bit", "use the operators `&`, `|`, `~`, `<<` and `>>`"),
    ("bit32", "use the operators `&`, `|`, `~`, `<<` and `>>`"),
    ("jit", "test for it before using it"),
];

/// Values as other languages spell them, and as this one does.
const OF_OTHER_LANGUAGES: &[(&str, &str)] = &[
    ("null", "nil"),
    ("NULL", "nil"),
    ("None", "nil"),
    ("undefined", "nil"),
    ("True", "true"),
    ("False", "false"),
    ("this", "self"),
];

struct Globals<'tree> {
    parsed: &'tree Parsed<'tree>,
    ast: &'tree Ast,
    resolution: &'tree Resolution,
}

/// The globals that a text sets: by name, as a field of `_G` or `_ENV`, or with `rawset`.
pub fn assigned(parsed: &Parsed, resolution: &Resolution) -> HashSet<Symbol> {
    Globals { parsed, ast: &parsed.chunk.ast, resolution }.assigned()
}

pub fn undefined(parsed: &Parsed, resolution: &Resolution, known: &[&str]) -> Vec<Diagnostic> {
    // With another table for its globals, a text may have any at all.
    if resolution.local(parsed.chunk.environment).is_assigned {
        return Vec::new();
    }
    let globals = Globals { parsed, ast: &parsed.chunk.ast, resolution };
    let assigned: Vec<_> =
        globals.assigned().into_iter().map(|name| parsed.symbols.name(name)).collect();
    let defined: HashSet<&str> =
        known.iter().copied().chain(assigned.iter().map(|name| &**name)).collect();
    let (is_portable, scopes) = (globals.tests_version(), scopes(globals.ast));

    let mut warnings = Vec::new();
    for (id, expression) in globals.ast.expressions.iter() {
        let Some(symbol) = globals.name_of(id) else { continue };
        let name = parsed.symbols.name(symbol);
        let replacement = OF_OTHER_LUAS.iter().find(|entry| entry.0 == name);
        if defined.contains(&*name) || replacement.is_some() && is_portable {
            continue;
        }
        let warning = Diagnostic::warning("undefined-global", format!("undefined global `{name}`"))
            .at(expression.span, "no local or global has this name");
        warnings.push(match replacement {
            Some((_, advice)) => warning.note("it belongs to another version of Lua").hint(*advice),
            None if warnings.len() < MAX_ADVISED => {
                globals.advise(warning, &name, &defined, &scopes)
            }
            None => warning,
        });
    }
    warnings
}

impl Globals<'_> {
    /// The name of an expression that is one of the real globals, not a field of a local `_ENV`.
    fn name_of(&self, id: ExprId) -> Option<Symbol> {
        match self.resolution.meaning(id) {
            Meaning::Global { name, environment } => {
                (environment.declaration() == self.parsed.chunk.environment).then_some(name)
            }
            _ => None,
        }
    }

    fn is_named(&self, id: ExprId, name: &str) -> bool {
        &self.parsed.source[self.ast[id].span.range()] == name.as_bytes()
    }

    /// The global that `table[key]` is.
    fn field(&self, table: ExprId, key: ExprId) -> Option<Symbol> {
        let Literal::String(name) = self.resolution.constant(key)? else { return None };
        (self.is_named(table, "_G") || self.is_named(table, "_ENV")).then_some(name)
    }

    fn assigned(&self) -> HashSet<Symbol> {
        let ast = self.ast;
        let targets = ast.statements.values().flat_map(|statement| match &statement.kind {
            StatementKind::Assign { targets, .. } => &ast[*targets],
            StatementKind::Function { target, .. } => std::slice::from_ref(target),
            _ => &[],
        });
        let by_assignment = targets.filter_map(|&target| match ast[target].kind {
            ExpressionKind::Index { table, key } => self.field(table, key),
            _ => self.name_of(target),
        });
        let by_call = ast.expressions.values().filter_map(|call| {
            let ExpressionKind::Call { callee, arguments } = call.kind else { return None };
            let [table, key, _] = ast[ast[arguments].values] else { return None };
            self.field(table, key).filter(|_| self.is_named(callee, "rawset"))
        });
        by_assignment.chain(by_call).collect()
    }

    /// Whether the text tests `_VERSION`, or the presence of a global of another version.
    fn tests_version(&self) -> bool {
        use BinaryOperator::{And, Equal, NotEqual, Or};
        let ast = self.ast;
        let mut tested = Vec::new();
        for statement in ast.statements.values() {
            if let StatementKind::If { clauses, .. } = statement.kind {
                tested.extend(ast[clauses].iter().map(|clause| clause.condition));
            }
        }
        for expression in ast.expressions.values() {
            match expression.kind {
                ExpressionKind::Unary(UnaryOperator::Not, operand) => tested.push(operand),
                ExpressionKind::Binary(binary)
                    if matches!(binary.operator, And | Or | Equal | NotEqual) =>
                {
                    tested.extend([binary.left, binary.right]);
                }
                ExpressionKind::Call { callee, arguments } if self.is_named(callee, "type") => {
                    tested.extend(&ast[ast[arguments].values]);
                }
                _ => {}
            }
        }
        let mut names = tested
            .into_iter()
            .filter_map(|id| self.name_of(id))
            .map(|name| self.parsed.symbols.name(name));
        names.any(|name| name == "_VERSION" || OF_OTHER_LUAS.iter().any(|entry| entry.0 == name))
    }

    /// Points to a name in scope that is spelt nearly the same, or to a local that is out of scope.
    fn advise(
        &self,
        warning: Diagnostic,
        name: &str,
        defined: &HashSet<&str>,
        scopes: &[(LocalId, Span)],
    ) -> Diagnostic {
        let at = warning.primary.span.start;
        let text_of = |local: LocalId| self.parsed.symbols.name(self.ast[local].name.symbol);
        let declarations = scopes.iter().filter(|(local, _)| text_of(*local) == name);
        let namesake = declarations
            .map(|(local, _)| self.ast[*local].name.span)
            .min_by_key(|span| span.start.abs_diff(at));
        let in_scope: Vec<_> =
            (scopes.iter().filter(|(_, scope)| (scope.start..scope.end).contains(&at)))
                .map(|(local, _)| text_of(*local))
                .collect();
        let foreign = OF_OTHER_LANGUAGES.iter().find(|entry| entry.0 == name).map(|entry| entry.1);
        let near =
            nearest(name, in_scope.iter().map(|name| &**name).chain(defined.iter().copied()));
        let (before, after) = self.parsed.source.split_at(at as usize);
        match (foreign.or(near), namesake) {
            _ if before.ends_with(b"[[") && after[name.len()..].starts_with(b"]]") => {
                warning.hint("`[[` opens two arrays; write a long string as `[=[ ... ]=]`")
            }
            _ if name == "self" => {
                warning.hint("only a method, as in `function Account:deposit()`, has `self`")
            }
            (_, Some(later)) if later.start > at => warning
                .also(later, "this local is only in scope after its declaration")
                .hint("declare the local before this use"),
            (Some(near), _) => warning.hint(format!("did you mean `{near}`?")),
            (None, Some(earlier)) => warning.also(earlier, "this local is not in scope there"),
            (None, None) => warning,
        }
    }
}

/// Each local, and the part of the text in which it is in scope.
fn scopes(ast: &Ast) -> Vec<(LocalId, Span)> {
    let mut scopes = Vec::new();
    let mut add = |locals: &[LocalId], block: Block, span: Span| {
        scopes.extend(locals.iter().map(|&local| (local, span)));
        for &statement in &ast[block] {
            let Span { start, end } = ast[statement].span;
            let is_recursive = matches!(ast[statement].kind, StatementKind::LocalFunction { .. });
            let scope = Span::new(if is_recursive { start } else { end }, span.end);
            scopes.extend(ast.declared_by(statement).iter().map(|&local| (local, scope)));
        }
    };
    let extent =
        |block: Block| Span::new(0, ast[block].last().map_or(0, |&last| ast[last].span.end));
    for function in ast.functions.values() {
        add(&ast[function.parameters], function.body, function.span);
    }
    for statement in ast.statements.values() {
        match statement.kind {
            StatementKind::Do(body) | StatementKind::Repeat { body, .. } => {
                add(&[], body, statement.span)
            }
            StatementKind::While(clause) => add(&[], clause.body, statement.span),
            StatementKind::NumericFor(header) | StatementKind::GenericFor(header) => {
                add(
                    &ast[header.variables],
                    header.body,
                    Span::new(header.do_at, statement.span.end),
                );
            }
            StatementKind::If { clauses, otherwise } => {
                let blocks = ast[clauses].iter().map(|clause| clause.body).chain([otherwise]);
                blocks.for_each(|block| add(&[], block, extent(block)));
            }
            _ => {}
        }
    }
    scopes
}
