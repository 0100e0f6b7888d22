//! What this crate hands to the VM: the compiler, the `std` modules and the error renderer.

use std::sync::Arc;

use lang_bytecode::{Dialect, Program};
use lang_compiler::Options;
use lang_vm::internal::{CompileError, Frontend, FrontendSettings, Rendering, Subject, TextFinder};

use crate::diagnostics::{Document, Explanation, Sources, render_all};
use crate::expression;

/// The frontend of one engine.
pub struct Compiler {
    sources: Sources,
}

impl Compiler {
    pub fn for_engine(settings: &FrontendSettings) -> Arc<dyn Frontend> {
        Arc::new(Compiler { sources: Sources::new(settings.may_read_files) })
    }

    fn explanations(&self, subject: Subject, texts: TextFinder) -> Vec<Explanation> {
        match subject {
            Subject::Report(report) => Explanation::of_report(report, &self.sources, texts),
            Subject::Source { error, name, text } => match error.detail.downcast_ref() {
                Some(errors) => Explanation::of_compile(errors, &Document::new(name, text.clone())),
                None => vec![Explanation::plain("compile", &error.message)],
            },
            Subject::Assembly { error, name, text } => {
                vec![Explanation::of_assembly(error, &Document::new(name, text.clone()))]
            }
            Subject::Message(message) => vec![Explanation::plain("file", message)],
        }
    }
}

impl Frontend for Compiler {
    fn compile(&self, text: &[u8], name: &[u8], dialect: Dialect) -> Result<Program, CompileError> {
        match lang_compiler::compile(text, &Options::new(name, dialect)) {
            Ok(program) => {
                self.sources.remember(name, text);
                Ok(program)
            }
            Err(errors) => {
                self.sources.remember_failure(&errors, name, text);
                let span = errors.diagnostics().first().map(|first| first.primary.span);
                Err(CompileError { message: errors.to_string(), span, detail: Box::new(errors) })
            }
        }
    }

    fn compile_expression(&self, text: &[u8], name: &[u8], dialect: Dialect) -> Option<Program> {
        if expression::is_plainly_statements(text) {
            return None;
        }
        let program = expression::compile(text, &Options::new(name, dialect)).ok()?;
        self.sources.remember(name, text);
        Some(program)
    }

    fn builtin_module(&self, name: &[u8]) -> Option<&[u8]> {
        crate::stdlib::find(name)
    }

    fn explain(&self, subject: Subject, texts: TextFinder) -> Rendering {
        let explanations = self.explanations(subject, texts);
        Arc::new(move |has_color| render_all(&explanations, has_color))
    }
}
