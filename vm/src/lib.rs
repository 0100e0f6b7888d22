//! The virtual machine of lang. It runs verified bytecode, and knows nothing of source text.

#![deny(unsafe_code)]

#[allow(unsafe_code)]
mod boundary;
mod builtins;
mod compilation;
mod debug;
#[allow(unsafe_code)]
mod dispatch;
mod error;
mod frontend;
mod fuel;
#[allow(unsafe_code)]
mod heap;
mod host;
mod interpreter;
mod limits;
mod native;
mod platform;
#[allow(unsafe_code)]
mod stack;
mod streams;
#[allow(unsafe_code)]
mod table;
mod translate;
#[allow(unsafe_code)]
mod value;
mod vm;

#[cfg(feature = "serde")]
pub use host::Serde;
pub use host::{
    AnyUserData, Array, Builder, Bytes, Chunk, Context, Coroutine, Engine, Error, ErrorKind,
    FromValue, FromValues, Function, Interrupter, IntoValue, IntoValues, Language, Location,
    Members, Permission, Result, Script, Table, UserData, UserDataRef, UserDataRefMut, Value,
    Variadic,
};

/// What the `lang` crate needs to add its compiler. None of it is part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::builtins::{find_module, search_path};
    pub use crate::debug::{Link, Place, Report};
    pub use crate::frontend::{CompileError, Frontend, Rendering, Subject, TextFinder};
    pub use crate::host::FrontendSettings;
}
