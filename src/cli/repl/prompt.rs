//! Reads lines: with editing and history from a terminal, and as they come from anything else.

use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Editor};

use super::completion::Completion;
use crate::cli::console;
use crate::diagnostics::Explanation;

const HISTORY_LENGTH: usize = 1000;
const GREETING: &str = concat!(
    "lang ",
    env!("CARGO_PKG_VERSION"),
    ". Tab completes names, Ctrl-C stops what is running, and Ctrl-D leaves.\n"
);

pub enum Line {
    /// Without its line end.
    Text(Vec<u8>),
    /// Ctrl-C.
    Cancel,
    /// Ctrl-D, or the end of the input.
    End,
}

pub struct Prompt {
    editor: Option<Editor<Completion, DefaultHistory>>,
}

/// `LANG_HISTORY`, where empty means none, or else a file in the home folder.
fn history_file() -> Option<PathBuf> {
    match std::env::var_os("LANG_HISTORY") {
        Some(path) => (!path.is_empty()).then(|| path.into()),
        None => Some(std::env::home_dir()?.join(".lang_history")),
    }
}

fn unreadable(error: ReadlineError) -> Explanation {
    Explanation::plain("file", format!("cannot read standard input: {error}"))
}

impl Prompt {
    pub fn open(completion: Completion) -> Result<Prompt, Explanation> {
        if !io::stdin().is_terminal() {
            return Ok(Prompt { editor: None });
        }
        let config = Config::builder().completion_type(CompletionType::List);
        let config = config.max_history_size(HISTORY_LENGTH).map_err(unreadable)?;
        let mut editor = Editor::with_config(config.build()).map_err(unreadable)?;
        editor.set_helper(Some(completion));
        // There is no file the first time, and the REPL works without one.
        let _ = history_file().map(|path| editor.load_history(&path));
        console::print(GREETING)?;
        Ok(Prompt { editor: Some(editor) })
    }

    pub fn is_interactive(&self) -> bool {
        self.editor.is_some()
    }

    /// Reads the first line of an entry, or one that continues it.
    pub fn read(&mut self, is_first: bool) -> Result<Line, Explanation> {
        let Some(editor) = &mut self.editor else {
            let line = io::stdin().lock().split(b'\n').next().transpose();
            return Ok(line
                .map_err(|error| unreadable(error.into()))?
                .map_or(Line::End, Line::Text));
        };
        match editor.readline(if is_first { "> " } else { ">> " }) {
            Ok(line) => Ok(Line::Text(line.into_bytes())),
            Err(ReadlineError::Interrupted) => Ok(Line::Cancel),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                console::complain("error: what was typed is not UTF-8, so the entry is dropped\n");
                Ok(Line::Cancel)
            }
            Err(error) => Err(unreadable(error)),
        }
    }

    /// Adds a whole entry to the history, and at once to its file, since the entry may never return.
    pub fn remember(&mut self, entry: &[u8]) {
        if let Some(editor) = &mut self.editor
            && editor.add_history_entry(String::from_utf8_lossy(entry)).is_ok()
        {
            let _ = history_file().map(|path| editor.append_history(&path));
        }
    }
}
