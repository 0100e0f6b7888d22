//! The compiler, as the VM sees it. A VM without one runs only bytecode.

use std::any::Any;
use std::sync::Arc;

use lang_bytecode::asm::AssemblyError;
use lang_bytecode::{Dialect, Program, SourceInfo, Span};

use crate::debug::Report;
use crate::stack::Stack;
use crate::vm::Vm;

/// Why source text did not compile.
#[derive(Debug)]
pub struct CompileError {
    /// What `load` returns: one line, in Lua's words.
    pub message: String,
    /// The first mistake.
    pub span: Option<Span>,
    /// Whatever else the frontend wants back when it reports the error.
    pub detail: Box<dyn Any + Send + Sync>,
}

/// A failure that is on its way to the host.
#[allow(missing_docs)]
pub enum Subject<'a> {
    Report(&'a Report),
    Source { error: &'a CompileError, name: &'a [u8], text: &'a Arc<[u8]> },
    Assembly { error: &'a AssemblyError, name: &'a [u8], text: &'a Arc<[u8]> },
    Message(&'a str),
}

/// Draws a failure, with or without a terminal's colours.
pub type Rendering = Arc<dyn Fn(bool) -> String + Send + Sync>;

/// Finds the text of a program that the host has loaded.
pub type TextFinder<'a> = &'a dyn Fn(&SourceInfo) -> Option<Arc<[u8]>>;

/// Compiles source text for `load`, `require` and the instruction `cmpl`.
pub trait Frontend: Send + Sync {
    /// Compiles one chunk. The VM verifies the result.
    fn compile(
        &self,
        source: &[u8],
        chunk_name: &[u8],
        dialect: Dialect,
    ) -> Result<Program, CompileError>;

    /// Compiles a text as the chunk that returns its values, if it is a list of expressions.
    fn compile_expression(
        &self,
        source: &[u8],
        chunk_name: &[u8],
        dialect: Dialect,
    ) -> Option<Program>;

    /// Gathers what it takes to show a failure with its source.
    fn explain(&self, subject: Subject, texts: TextFinder) -> Rendering;

    /// The bytecode file of a module that is built in, such as `std.json`.
    fn builtin_module(&self, _name: &[u8]) -> Option<&[u8]> {
        None
    }
}

impl Vm {
    /// The dialect of the nearest script that is running, in which `load` reads text.
    pub(crate) fn calling_dialect(&self) -> Dialect {
        let threads =
            std::iter::successors(Some(self.anchors.thread), |thread| thread.resumer.get());
        let nearest =
            |stack: &Stack| stack.levels().find_map(|depth| stack.frame_at(depth).closure());
        let closure = threads.into_iter().find_map(|thread| self.read_stack_of(thread, nearest));
        closure.map_or_else(Dialect::default, |closure| closure.prototype.unit.program().dialect)
    }
}
