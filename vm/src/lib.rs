//! The virtual machine of lang. It runs verified bytecode, and knows nothing of source text.

#![deny(unsafe_code)]
#![allow(dead_code, unused_imports)]

mod builtins;
mod debug;
#[allow(unsafe_code)]
mod dispatch;
mod error;
mod frontend;
mod fuel;
#[allow(unsafe_code)]
mod heap;
mod interpreter;
mod limits;
mod native;
#[allow(unsafe_code)]
mod stack;
#[allow(unsafe_code)]
mod table;
mod translate;
#[allow(unsafe_code)]
mod value;
mod vm;

pub use debug::{Link, Place, Report};
pub use frontend::{CompileError, Frontend};
pub use vm::run_main;
