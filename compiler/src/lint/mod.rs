//! Warnings about code that compiles. Each says only what is certain from the text.

mod globals;
mod unreachable;
mod unused;

use std::collections::BTreeSet;

use crate::pipeline::{analyze, generate};
use crate::{Diagnostic, Options};

/// Gives a text's errors, or if it has none its warnings, in the order of the text.
///
/// The warnings are `undefined-global`, `unused-local` and `unreachable-code`. A global is defined
/// if it is one of `known_globals`, or if the text assigns it anywhere.
pub fn check(source: &[u8], options: &Options, known_globals: &[&str]) -> Vec<Diagnostic> {
    let compiled = analyze(source, options).and_then(|(parsed, resolution)| {
        generate(&parsed, &resolution, options).map(|_| (parsed, resolution))
    });
    let (parsed, resolution) = match compiled {
        Ok(compiled) => compiled,
        Err(errors) => return errors.diagnostics,
    };
    let mut warnings = globals::undefined(&parsed, &resolution, known_globals);
    warnings.extend(unused::locals(&parsed, &resolution));
    warnings.extend(unreachable::code(&parsed.chunk.ast, &resolution));
    warnings.sort_by_key(|warning| warning.primary.span.start);
    warnings
}

/// The globals that a text assigns, in alphabetical order, for checking the files that run with it.
/// A text that has errors assigns none.
pub fn assigned_globals(source: &[u8], options: &Options) -> Vec<String> {
    let Ok((parsed, resolution)) = analyze(source, options) else { return Vec::new() };
    let assigned = globals::assigned(&parsed, &resolution);
    let names: BTreeSet<_> = assigned.into_iter().map(|name| parsed.symbols.name(name)).collect();
    names.into_iter().map(String::from).collect()
}
