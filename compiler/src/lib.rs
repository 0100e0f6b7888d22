//! Compiles lang and Lua 5.4 source text to stack bytecode.
//!
//! ```
//! use lang_compiler::{Dialect, Options, compile};
//!
//! let options = Options::new(b"=example", Dialect::Lang);
//! let program = compile(b"return [1, 2, 3]", &options)?;
//! assert!(lang_bytecode::verify(program).is_ok());
//!
//! let errors = compile(b"if x then", &options).unwrap_err();
//! assert_eq!(errors.diagnostics()[0].title, "this `if` is never closed");
//! assert_eq!(errors.to_string(), "example:1: 'end' expected near <eof>");
//! # Ok::<(), lang_compiler::Errors>(())
//! ```
//!
//! Data flows one way: `lexer`, `parser`, `ast`, `resolve`, `codegen`. The passes report a failure
//! as data, and `explain` puts it into words. This crate does no I/O.
//!
//! It is a part of `lang`, and its Rust interface may change in any release.

#![forbid(unsafe_code)]

mod ast;
mod codegen;
mod diagnostic;
mod explain;
mod lasting_locals;
mod lexer;
mod limits;
mod lines;
mod lint;
mod options;
mod parser;
mod pipeline;
mod requires;
mod resolve;
mod symbol;

pub use diagnostic::{Diagnostic, Errors, Label, Severity};
pub use lang_bytecode::{Dialect, Span};
pub use limits::{MAX_LOCALS, MAX_NESTING, MAX_SOURCE_LENGTH};
pub use lint::{assigned_globals, check};
pub use options::Options;
pub use pipeline::compile;
pub use requires::{Requirement, required_modules};
