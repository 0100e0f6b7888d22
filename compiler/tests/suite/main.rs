//! The compiler's tests, in one binary so that they link once.

mod debug_information;
mod limits;
mod lua_messages;
mod properties;
mod requires;
mod snapshots;
mod tokens;

use lang_bytecode::{Program, verify};
use lang_compiler::{Dialect, Errors, Options, compile};

/// Compiles a text, and checks that the result passes the verifier.
fn build(source: impl AsRef<[u8]>, dialect: Dialect) -> Result<Program, Errors> {
    let program = compile(source.as_ref(), &Options::new(b"=test", dialect))?;
    Ok(verify(program).expect("the compiler's output verifies").into_program())
}
