//! Finds the text that a running program was compiled from.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lang_bytecode::{SourceInfo, text};
use lang_compiler::Errors;

use super::{Document, Explanation};

/// How many texts are kept, and how many bytes of them beyond the newest.
const MOST_TEXTS: usize = 256;
const MOST_BYTES: usize = 4 << 20;
/// A small file is kept too, so that it can be shown even if it changes while it runs.
const LARGEST_COPIED_FILE: usize = 4096;

/// The texts that one engine has compiled, as far as they cannot be read again.
#[derive(Debug, Default)]
pub struct Sources {
    pub(super) reads_files: bool,
    memory: Mutex<Memory>,
}

#[derive(Debug, Default)]
struct Memory {
    /// Newest first.
    texts: VecDeque<Arc<[u8]>>,
    bytes: usize,
    /// The last text that did not compile.
    failure: Option<(Errors, Document)>,
}

impl Sources {
    /// With `reads_files`, the text of a chunk that is named for a file comes from that file.
    pub fn new(reads_files: bool) -> Sources {
        Sources { reads_files, ..Sources::default() }
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Keeps a text for a while, unless it is its own chunk name or seems to be that of a file.
    pub fn remember(&self, chunk_name: &[u8], text: &[u8]) {
        let is_in_file = |(_, length)| length == text.len() as u64;
        let is_large = text.len() > LARGEST_COPIED_FILE;
        if chunk_name == text || is_large && self.file_of(chunk_name).is_some_and(is_in_file) {
            return;
        }
        let mut memory = self.memory();
        while memory.texts.len() >= MOST_TEXTS || memory.bytes > MOST_BYTES {
            memory.bytes -= memory.texts.pop_back().map_or(0, |oldest| oldest.len());
        }
        memory.bytes += text.len();
        memory.texts.push_front(text.into());
    }

    /// Keeps the reasons why a script could not load a text, in case it raises them as an error.
    pub fn remember_failure(&self, errors: &Errors, chunk_name: &[u8], text: &[u8]) {
        self.memory().failure = Some((errors.clone(), Document::new(chunk_name, text)));
    }

    /// If a message ends with the last failure's, its explanations and the start of the message.
    pub(super) fn failure_behind<'text>(
        &self,
        message: &'text str,
    ) -> Option<(Vec<Explanation>, &'text str)> {
        let memory = self.memory();
        let (errors, document) = memory.failure.as_ref()?;
        let start = message.strip_suffix(&errors.to_string())?;
        Some((
            Explanation::of_compile(errors, document),
            start.trim_end_matches([':', ' ', '\n', '\t']),
        ))
    }

    /// The text that a program's spans refer to, if it has not changed since.
    pub fn text_of(&self, source: &SourceInfo) -> Option<Arc<[u8]>> {
        if source.matches(&source.name) {
            return Some(source.name.clone());
        }
        let remembered = self.memory().texts.iter().find(|text| source.matches(text)).cloned();
        remembered.or_else(|| self.read(source).filter(|text| source.matches(text)).map(Arc::from))
    }

    fn read(&self, source: &SourceInfo) -> Option<Vec<u8>> {
        let (path, length) = self.file_of(&source.name)?;
        // A script chooses its chunk names, and one could name a huge file.
        let is_likely = length <= 4 * u64::from(source.length) + 4096;
        text::decode(std::fs::read(is_likely.then_some(path)?).ok()?).ok()
    }

    /// The path and the length of the plain file that a chunk is named for.
    fn file_of(&self, chunk_name: &[u8]) -> Option<(PathBuf, u64)> {
        let path = path_from(chunk_name.strip_prefix(b"@").filter(|_| self.reads_files)?);
        let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
        Some((path, metadata.len()))
    }
}

#[cfg(unix)]
fn path_from(bytes: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

#[cfg(not(unix))]
fn path_from(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}
