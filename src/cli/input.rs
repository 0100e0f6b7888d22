//! Finds, reads and compiles the files that a command line names.

use std::fs::DirEntry;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use lang_bytecode::{Dialect, Verified, asm, file, text, verify};
use lang_compiler::Options;

use crate::diagnostics::missing::near_file;
use crate::diagnostics::{Document, Explanation};

/// What a file holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Source(Dialect),
    Assembly,
    Bytecode,
}

/// A program that has been read and decoded.
#[derive(Clone)]
pub struct Input {
    pub chunk_name: Vec<u8>,
    pub document: Document,
    pub kind: Kind,
}

/// Whether a path stands for standard input or standard output.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The folder in which `require` looks first for the modules of a main script.
pub fn folder_of(script: &Path) -> Option<&Path> {
    script.parent().filter(|folder| !folder.as_os_str().is_empty())
}

pub fn cannot_read(path: &Path, error: &io::Error) -> Explanation {
    let near = (error.kind() == io::ErrorKind::NotFound).then(|| near_file(path)).flatten();
    Explanation::of_io(&format!("cannot read {}", path.display()), error)
        .hints(near.map(|file| format!("did you mean {}?", file.display())))
}

impl Input {
    /// Reads a file, or standard input for `-`.
    pub fn read(path: &Path, is_lua: bool) -> Result<Input, Explanation> {
        let name = path.as_os_str().as_encoded_bytes();
        let (chunk_name, bytes) = match is_standard_stream(path) {
            true => (b"=stdin".to_vec(), read_all(io::stdin().lock(), 0)),
            false => ([b"@", name].concat(), read_file(path)),
        };
        let bytes =
            text::decode(bytes.map_err(|error| cannot_read(path, &error))?).map_err(|error| {
                Explanation::plain("encoding", format!("{}: {error}", path.display()))
            })?;
        let kind = match () {
            _ if file::is_bytecode(&bytes) || text::has_extension(name, "lbc") => Kind::Bytecode,
            _ if is_lua => Kind::Source(Dialect::Lua),
            _ if text::is_assembly(name) => Kind::Assembly,
            _ => Kind::Source(text::dialect_of(name)),
        };
        Ok(Input { document: Document::new(&chunk_name, bytes), chunk_name, kind })
    }

    /// What the compiler needs to know, if this is source.
    pub fn options(&self) -> Option<Options<'_>> {
        match self.kind {
            Kind::Source(dialect) => Some(Options::new(&self.chunk_name, dialect)),
            Kind::Assembly | Kind::Bytecode => None,
        }
    }

    pub fn compile(&self) -> Result<Verified, Vec<Explanation>> {
        let Document { name, text, .. } = &self.document;
        let refuse = |reason: &dyn std::error::Error| {
            vec![Explanation::plain("bytecode", format!("{name}: {reason}"))]
        };
        match self.options() {
            Some(options) => {
                let program = lang_compiler::compile(text, &options)
                    .map_err(|errors| Explanation::of_compile(&errors, &self.document))?;
                verify(program).map_err(|error| refuse(&error))
            }
            None if self.kind == Kind::Assembly => asm::assemble(text, &self.chunk_name)
                .map_err(|error| vec![Explanation::of_assembly(&error, &self.document)]),
            None => file::read(text).map_err(|error| refuse(&error)),
        }
    }
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = std::fs::File::open(path)?;
    let length = file.metadata()?.len();
    read_all(file, length)
}

/// Reads to the end, unless there is more than any program can hold.
fn read_all(reader: impl Read, expected_length: u64) -> io::Result<Vec<u8>> {
    const LIMIT: u64 = file::MAX_SIZE as u64;
    let mut bytes = Vec::new();
    if expected_length <= LIMIT {
        bytes.try_reserve_exact(expected_length as usize)?;
        if reader.take(LIMIT + 1).read_to_end(&mut bytes)? <= file::MAX_SIZE {
            return Ok(bytes);
        }
    }
    Err(io::Error::other("it is larger than the limit of 2 GB"))
}

/// The source and assembly files under a folder, in order of name. Hidden ones are left out, and
/// so are links to folders, which could lead in a circle.
pub fn scripts_under(folder: &Path) -> Vec<Result<PathBuf, Explanation>> {
    let mut entries: Vec<_> = match folder.read_dir().and_then(Iterator::collect) {
        Ok(entries) => entries,
        Err(error) => return vec![Err(cannot_read(folder, &error))],
    };
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_key(DirEntry::file_name);
    let mut scripts = Vec::new();
    for entry in entries {
        let (name, path) = (entry.file_name().into_encoded_bytes(), entry.path());
        let is_script =
            ["lang", "lua", "lasm"].iter().any(|known| text::has_extension(&name, known));
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            scripts.extend(scripts_under(&path));
        } else if is_script && path.is_file() {
            scripts.push(Ok(path.strip_prefix(".").unwrap_or(&path).into()));
        }
    }
    scripts
}
