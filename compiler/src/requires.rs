//! Lists the modules that a text requires, so that they can be bundled with it.

use lang_bytecode::Span;

use crate::ast::{ExprId, ExpressionKind, Literal, StatementKind};
use crate::pipeline::analyze;
use crate::resolve::Meaning;
use crate::symbol::Symbol;
use crate::{Errors, Options};

/// One use of `require`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Requirement {
    /// The module's name, or nothing if that is only known when the program runs.
    pub name: Option<Vec<u8>>,
    /// The call.
    pub span: Span,
    /// Whether it is `pcall(require, name)`, which expects that the module may be missing.
    pub is_optional: bool,
}

/// Finds each call of `require`, in the order of the text. A name may be a literal or a `<const>`
/// local, and the call may go through `pcall` or through `local load = require`.
pub fn required_modules(source: &[u8], options: &Options) -> Result<Vec<Requirement>, Errors> {
    let (parsed, resolution) = analyze(source, options)?;
    let ast = &parsed.chunk.ast;
    let is_global =
        |id| matches!(resolution.meaning(id), Meaning::Global { name: Symbol::REQUIRE, .. });
    let mut aliases = foldhash::HashSet::default();
    for statement in ast.statements.values() {
        if let StatementKind::Local { locals, values } = statement.kind {
            let pairs = ast[locals].iter().zip(&ast[values]);
            aliases.extend(pairs.filter(|(_, value)| is_global(**value)).map(|(&local, _)| local));
        }
    }
    let is_require = |id| match resolution.meaning(id) {
        Meaning::Variable(variable) => aliases.contains(&variable.declaration()),
        _ => is_global(id),
    };
    let is_pcall = |id: ExprId| parsed.source[ast[id].span.range()] == *b"pcall";

    let mut requirements = Vec::new();
    for call in ast.expressions.values() {
        let ExpressionKind::Call { callee, arguments } = call.kind else { continue };
        let (arguments, is_optional) = match &ast[ast[arguments].values] {
            all if is_require(callee) => (all, false),
            [first, rest @ ..] if is_require(*first) && is_pcall(callee) => (rest, true),
            _ => continue,
        };
        let name = match arguments.first().and_then(|&name| resolution.constant(name)) {
            Some(Literal::String(name)) => Some(parsed.symbols.bytes(name).to_vec()),
            _ => None,
        };
        requirements.push(Requirement { name, span: call.span, is_optional });
    }
    requirements.sort_by_key(|requirement| requirement.span.start);
    Ok(requirements)
}
