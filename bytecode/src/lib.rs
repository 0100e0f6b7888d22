//! The stack bytecode of lang: what compilers write and the VM reads.
//!
//! A [`Program`] is plain data that anyone may build. [`verify()`] turns it into a [`Verified`]
//! program, which is the only kind that the VM accepts. This crate does no I/O.
//!
//! It is a part of `lang`, and its Rust interface may change in any release. The file format lasts.

#![forbid(unsafe_code)]

pub mod asm;
mod builder;
mod debug;
mod extract;
pub mod file;
mod instruction;
pub mod number;
mod opcode;
mod program;
mod relayout;
pub mod text;
mod verify;

pub use builder::{CodeBuilder, FinishedCode, Label, Position};
pub use debug::{FunctionDebug, LocalVariable, Location, SourceInfo, Span};
pub use instruction::{DecodeError, Decoder, Instruction, Width};
pub use opcode::{Flow, Opcode, OperandKind, StackEffect, TypeCode};
pub use program::{
    BundledModule, Capture, ConstId, Constant, Dialect, Function, FunctionId, Program, Slot,
    UpvalueId,
};
pub use verify::{
    Fault, FunctionFacts, JumpTarget, MAX_STACK_DEPTH, Verified, VerifyError, verify,
};
