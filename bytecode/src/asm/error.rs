//! What is wrong with a piece of assembly, and where.

use crate::{Fault, Span};

/// A mistake in assembly, found by the assembler or by the verifier.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
#[non_exhaustive]
pub struct AssemblyError {
    /// What is wrong.
    pub message: String,
    /// What may put it right.
    pub hint: Option<String>,
    /// The bytes of the text that are wrong.
    pub span: Span,
    /// Their line, counted from 1.
    pub line: u32,
}

pub(super) type Assembled<T> = Result<T, AssemblyError>;

impl AssemblyError {
    pub(super) fn hint(self, hint: impl Into<String>) -> Self {
        AssemblyError { hint: Some(hint.into()), ..self }
    }

    /// Hints at the known name that is nearest to a wrong one, if any is near.
    pub(super) fn suggest<'a>(self, wrong: &str, known: impl Iterator<Item = &'a str>) -> Self {
        /// Comparing names takes quadratic time.
        const LONGEST: usize = 40;
        let nearest = known
            .filter(|name| name.len().max(wrong.len()) <= LONGEST)
            .map(|name| (strsim::osa_distance(wrong, name), name))
            .filter(|&(distance, _)| distance <= (wrong.len() / 3).max(1))
            .min();
        match nearest {
            Some((_, name)) => self.hint(format!("did you mean '{name}'?")),
            None => self,
        }
    }
}

/// A run of bytes within one line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub(super) line: u32,
    pub(super) span: Span,
}

impl Place {
    pub(super) const START: Place = Place { line: 1, span: Span::new(0, 0) };

    pub(super) fn error(self, message: impl Into<String>) -> AssemblyError {
        AssemblyError { message: message.into(), hint: None, span: self.span, line: self.line }
    }

    /// The verifier's fault, with advice in the terms of assembly.
    pub(super) fn fault(self, fault: &Fault) -> AssemblyError {
        let error = self.error(fault.to_string());
        match fault {
            Fault::SlotNotOnStack { .. } => {
                error.hint("make the slot first, with 'local' or 'pushv'")
            }
            Fault::DepthMismatch { .. } => {
                error.hint("every way here must leave as many values; each 'call' leaves one")
            }
            Fault::Underflow { mnemonic: "ret", .. } => error.hint("'retn' returns no value"),
            Fault::Underflow { .. } => error.hint("push its operands first"),
            Fault::NoEnvironment => error.hint("add 'env upvalue 0' to the function's 'captures'"),
            Fault::NoSuchFunction(_) => error.hint("a float needs a point, as in 'pushf 3.0'"),
            Fault::NotVararg => error.hint("end the function's parameters with '...'"),
            Fault::NoSuchUpvalue(_) => error.hint("list it in the function's 'captures'"),
            Fault::ListNotConsumed => error.hint("follow it with 'take N' to get N values"),
            Fault::ListExpected => error.hint("'callm' and 'vararg' make lists"),
            Fault::BadTarget(_) => error.hint("jump to a '.label' instead of a number"),
            _ => error,
        }
    }
}
