//! The VM as a target: files and assembly that our compiler did not write.

mod files;
mod fuzz;
mod instructions;
mod machines;
mod round_trip;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use lang_bytecode::{Dialect, Program, asm, file};
use lang_compiler::Options;

/// The files under a folder that have one of these extensions, sorted.
fn files_in(folder: impl AsRef<Path>, extensions: &[&str]) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(files_in(path, extensions));
        } else if path.extension().is_some_and(|it| extensions.iter().any(|wanted| it == *wanted)) {
            files.push(path);
        }
    }
    files.sort();
    files
}

/// The program of a script or of assembly, unless it has a mistake.
fn translate(path: &Path, text: &[u8]) -> Option<Program> {
    let compile = |dialect| lang_compiler::compile(text, &Options::new(b"=script", dialect)).ok();
    match path.extension()?.to_str()? {
        "lasm" => asm::assemble(text, b"=script").ok().map(|verified| verified.into_program()),
        "lua" => compile(Dialect::Lua),
        _ => compile(Dialect::Lang),
    }
}

fn assembled(text: &str) -> Vec<u8> {
    let verified = asm::assemble(text.as_bytes(), b"=assembly");
    file::write(verified.unwrap_or_else(|error| panic!("{error}\n{text}")).program()).unwrap()
}

/// Mends a file's checksum and length.
fn seal(file: &mut [u8]) {
    let seal = [crc32fast::hash(&file[16..]), file.len() as u32];
    file[8..16].copy_from_slice(seal.map(u32::to_le_bytes).as_flattened());
}

/// What `lang run` printed to its two streams, and its exit status.
#[derive(Debug, PartialEq)]
struct Outcome {
    output: String,
    errors: String,
    status: Option<i32>,
}

impl Outcome {
    fn success(output: impl Into<String>) -> Outcome {
        Outcome { output: output.into(), errors: String::new(), status: Some(0) }
    }

    #[track_caller]
    fn assert_fails_with(&self, message: &str) {
        assert!(self.status == Some(1) && self.errors.contains(message), "{message}: {self:?}");
    }
}

fn run_in(folder: &str, arguments: &[&str], input: &[u8]) -> Outcome {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lang"));
    command.current_dir(folder).arg("run").args(arguments);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let Output { status, stdout, stderr } = child.wait_with_output().unwrap();
    let [output, errors] = [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).into());
    Outcome { output, errors, status: status.code() }
}

fn run_file(bytes: &[u8]) -> Outcome {
    run_in(".", &["-"], bytes)
}
