//! The `lang` command.

use std::process::ExitCode;
use std::sync::Arc;

use lang_bytecode::{Dialect, Program, Verified, asm, file, verify};
use lang_vm::{CompileError, Frontend};

struct Compiler;

impl Frontend for Compiler {
    fn compile(
        &self,
        source: &[u8],
        name: &[u8],
        dialect: Dialect,
    ) -> Result<Program, CompileError> {
        lang_compiler::compile(source, &lang_compiler::Options::new(name, dialect)).map_err(
            |errors| CompileError { message: errors.to_string(), detail: Box::new(errors) },
        )
    }
}

fn read(path: &str) -> Result<Verified, Box<dyn std::error::Error>> {
    let (mut bytes, name) = (std::fs::read(path)?, format!("@{path}"));
    if file::is_bytecode(&bytes) {
        return Ok(file::read(&bytes)?);
    }
    if path.ends_with(".lasm") {
        return Ok(asm::assemble(&bytes, name.as_bytes())?);
    }
    if bytes.starts_with(b"#") {
        bytes.splice(..0, *b"--");
    }
    let dialect = if path.ends_with(".lua") { Dialect::Lua } else { Dialect::Lang };
    Ok(verify(Compiler.compile(&bytes, name.as_bytes(), dialect).map_err(|error| error.message)?)?)
}

fn run() -> Result<i32, Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).skip_while(|word| word == "run").collect();
    let program = read(arguments.first().ok_or("usage: lang run FILE [ARGS...]")?)?;
    let arguments: Vec<_> = arguments.into_iter().map(String::into_bytes).collect();
    let stress = std::env::var_os("LANG_GC_STRESS").is_some();
    Ok(lang_vm::run_main(Arc::new(Compiler), program, &arguments, stress)?)
}

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |status| ExitCode::from(status as u8),
    )
}
