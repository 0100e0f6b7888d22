//! Errors and warnings as plain data, for a renderer or an editor to show.

use std::fmt;

use lang_bytecode::Span;

/// Whether a diagnostic stops the compiler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The text is not a program.
    Error,
    /// The text is a program, but probably not the one that was meant.
    Warning,
}

/// A part of the source, and what to say beside it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// The part. It is empty where something is missing.
    pub span: Span,
    /// A few words.
    pub message: String,
}

/// One mistake, or one likely mistake.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it stops the compiler.
    pub severity: Severity,
    /// A stable name for its kind, such as `unclosed-block`.
    pub code: &'static str,
    /// What is wrong, in one line.
    pub title: String,
    /// Where it is wrong.
    pub primary: Label,
    /// Other places that explain it.
    pub secondary: Vec<Label>,
    /// Facts that explain it.
    pub notes: Vec<String>,
    /// What to do about it.
    pub hints: Vec<String>,
}

impl Diagnostic {
    pub(crate) fn error(code: &'static str, title: impl Into<String>) -> Self {
        Diagnostic {
            severity: Severity::Error,
            code,
            title: title.into(),
            primary: Label { span: Span::default(), message: String::new() },
            secondary: Vec::new(),
            notes: Vec::new(),
            hints: Vec::new(),
        }
    }

    pub(crate) fn warning(code: &'static str, title: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(code, title) }
    }

    pub(crate) fn at(mut self, span: Span, message: impl Into<String>) -> Self {
        self.primary = Label { span, message: message.into() };
        self
    }

    pub(crate) fn also(mut self, span: Span, message: impl Into<String>) -> Self {
        self.secondary.push(Label { span, message: message.into() });
        self
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub(crate) fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }
}

/// Why a text does not compile. It displays as its [Lua message](Errors::lua_message).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Errors {
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) lua_message: Vec<u8>,
    pub(crate) is_incomplete: bool,
}

impl Errors {
    /// The errors, of which there is at least one, in the order of the text.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// What Lua's `load` says of the first error, as in `chunk:1: unexpected symbol near '*'`.
    pub fn lua_message(&self) -> &[u8] {
        &self.lua_message
    }

    /// Whether the text only ends too early, so that a REPL should ask for another line.
    pub fn is_incomplete(&self) -> bool {
        self.is_incomplete
    }
}

impl fmt::Display for Errors {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&String::from_utf8_lossy(&self.lua_message))
    }
}

impl std::error::Error for Errors {}
