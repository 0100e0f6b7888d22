//! `langc`: compiles one program, and writes it whole or not at all.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use lang_bytecode::{Program, asm};

use super::arguments::{Emit, Langc};
use super::input::{Input, folder_of, is_standard_stream};
use super::{Failure, Outcome, bundle, console};
use crate::diagnostics::{Explanation, Sources};

pub fn compile(options: &Langc) -> Outcome {
    let input = Input::read(&options.file, options.lua)?;
    let mut program = input.compile()?.into_program();
    let mut inputs = vec![options.file.clone()];
    if options.bundle {
        inputs.extend(bundle::bundle(&options.file, &input, &mut program)?);
    }
    if options.strip {
        bundle::strip(&mut program)?;
    }
    let bytes = match options.emit {
        Emit::Bytecode => bundle::write(&program)?,
        Emit::Asm => listing(&program, &input).into_bytes(),
    };
    match destination(options) {
        None if options.emit == Emit::Bytecode && io::stdout().is_terminal() => {
            let refusal = Explanation::plain("output", "bytecode is not for a terminal");
            return Err(Failure::misuse(refusal.hints(["name a file with -o, or use --emit asm"])));
        }
        None => console::print(bytes)?,
        Some(output) if inputs.iter().any(|input| is_same_file(input, &output)) => {
            let title = format!("the output would overwrite the input file {}", output.display());
            let refusal = Explanation::plain("output", title).hints(["name another file with -o"]);
            return Err(Failure::misuse(refusal));
        }
        Some(output) => replace(&output, &bytes)?,
    }
    Ok(0)
}

/// The assembly, with the source as comments if it is at hand.
fn listing(program: &Program, input: &Input) -> String {
    let source = program.source.as_ref().and_then(|source| match input.options() {
        Some(_) => Some(input.document.text.clone()),
        None => Sources::new(true).text_of(source),
    });
    asm::disassemble(program, source.as_deref())
}

/// The file to write, or nothing for standard output.
fn destination(options: &Langc) -> Option<PathBuf> {
    let is_beside = options.emit == Emit::Bytecode && !is_standard_stream(&options.file);
    let beside = is_beside.then(|| options.file.with_extension("lbc"));
    options.output.clone().or(beside).filter(|path| !is_standard_stream(path))
}

/// Another hard link to the input does not count: [`replace`] leaves the old file to it.
fn is_same_file(input: &Path, output: &Path) -> bool {
    let input = if is_standard_stream(input) { Path::new("/dev/stdin") } else { input };
    let [input, output] = [input, output].map(|path| path.canonicalize().ok());
    input == output && input.is_some_and(|input| input.is_file())
}

/// Writes a file so that a reader, or a crash, meets either its old contents or its new ones.
pub fn replace(path: &Path, bytes: &[u8]) -> Result<(), Explanation> {
    let write = || -> io::Result<()> {
        // A link stays a link, and a device a device.
        let target = path.canonicalize().unwrap_or_else(|_| path.into());
        let old = target.metadata().ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return std::fs::write(path, bytes);
        }
        let folder = folder_of(&target).unwrap_or(Path::new("."));
        let mut file =
            tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
        file.as_file_mut().write_all(bytes)?;
        old.map_or(Ok(()), |old| file.as_file().set_permissions(old.permissions()))?;
        file.persist(target).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| Explanation::of_io(&format!("cannot write {}", path.display()), &error))
}
