//! A fast, safe scripting language that runs Lua 5.4, for embedding in Rust programs.
//!
//! ```
//! let mut engine = lang::Engine::builder().max_memory(16 << 20).max_steps(1_000_000).build();
//! engine.register("shout", |_, text: String| Ok(text.to_uppercase()))?;
//! engine.run("function greet(name) return shout('hello, ' .. name) end")?;
//! assert_eq!(engine.call::<String>("greet", "world")?, "HELLO, WORLD");
//! # Ok::<(), lang::Error>(())
//! ```
//!
//! An [`Engine`] is a sandbox unless its [`Builder`] allows more. Its methods are those of
//! [`Context`]. Values cross over through [`IntoValue`] and [`FromValue`], and a Rust type gets
//! methods and fields through [`UserData`]. Every failure is an [`Error`].
//!
//! | feature | |
//! | --- | --- |
//! | `cli` (default) | the `lang` and `langc` commands; a host turns it off |
//! | `serde` | `Serde`, which converts any type that serde knows |

#![forbid(unsafe_code)]

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]
mod diagnostics;
mod engine;
mod expression;
mod frontend;
mod stdlib;

pub use engine::{Builder, Engine};
#[cfg(feature = "serde")]
#[doc(inline)]
pub use lang_vm::Serde;
#[doc(inline)]
pub use lang_vm::{
    AnyUserData, Array, Bytes, Chunk, Context, Coroutine, Error, ErrorKind, FromValue, FromValues,
    Function, Interrupter, IntoValue, IntoValues, Language, Location, Members, Permission, Result,
    Script, Table, UserData, UserDataRef, UserDataRefMut, Value, Variadic,
};

/// Runs the Rust samples of the manual as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
#[doc = include_str!("../docs/limits.md")]
struct Manual;
