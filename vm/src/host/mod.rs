//! The interface for Rust programs. No use of it can corrupt memory.
//!
//! # Invariants
//!
//! 1. **No pointer gets out.** The host holds a [`Handle`]: an index into the VM's roots, which
//!    knows the engine that it belongs to.
//! 2. **Every operation goes through [`Context::protect`].** It starts the limits, and after a
//!    failure it makes the [`Error`] and puts the stack back as it was.
//! 3. **The host's code may do anything.** It may run scripts, and so the collector. An object that
//!    is needed afterwards is pinned, since `debug.setlocal` can overwrite the stack. And it may
//!    panic, so it always runs inside [`Context::contain`].

mod builder;
mod chunk;
mod context;
mod convert;
mod coroutine;
mod engine;
mod error;
mod failure;
mod function;
mod guard;
mod handle;
mod limits;
mod output;
mod run;
#[cfg(feature = "serde")]
mod serde;
mod table;
mod userdata;
mod value;

pub use builder::{Builder, FrontendSettings, Permission};
pub use chunk::{Chunk, Language, Script};
pub use context::Context;
pub use convert::{Bytes, FromValue, FromValues, IntoValue, IntoValues, Variadic};
pub use coroutine::Coroutine;
pub use engine::Engine;
pub use error::{Error, ErrorKind, Location, Result};
pub use function::Function;
pub use guard::{UserDataRef, UserDataRefMut};
pub use handle::{Handle, Held};
pub use limits::Interrupter;
pub use run::HostState;
#[cfg(feature = "serde")]
pub use serde::Serde;
pub use table::{Array, Table};
pub use userdata::{AnyUserData, Members, UserData};
pub use value::Value;
