//! A scratch folder in which commands run.

use std::ffi::OsStr;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use pretty_assertions::assert_eq;
use tempfile::TempDir;

pub struct Folder(TempDir);

/// What a command has printed, and its exit status.
#[derive(Debug, PartialEq)]
pub struct Ran {
    pub output: String,
    pub errors: String,
    pub status: i32,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn remove(&self, name: &str) {
        std::fs::remove_file(self.path(name)).unwrap();
    }

    /// `words` starts with `lang` or `langc`.
    pub fn command(&self, words: &[impl AsRef<OsStr>]) -> Command {
        let mut command = Command::new(match words[0].as_ref() == "langc" {
            true => env!("CARGO_BIN_EXE_langc"),
            false => env!("CARGO_BIN_EXE_lang"),
        });
        command.args(&words[1..]).current_dir(self.0.path());
        for name in ["LANG_PATH", "LUA_PATH", "LUA_PATH_5_4", "NO_COLOR"] {
            command.env_remove(name);
        }
        command
    }

    /// Runs a command line whose words have no spaces in them.
    pub fn run(&self, line: &str) -> Ran {
        self.feed(line, "")
    }

    /// The same with standard input.
    pub fn feed(&self, line: &str, input: impl AsRef<[u8]>) -> Ran {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(input.as_ref()).and_then(|()| file.rewind()).unwrap();
        Ran::of(self.command(&line.split(' ').collect::<Vec<_>>()).stdin(file))
    }
}

impl Ran {
    pub fn of(command: &mut Command) -> Ran {
        let result = command.output().unwrap();
        let [output, errors] =
            [result.stdout, result.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into());
        Ran { output, errors, status: result.status.code().expect("no signal ends it") }
    }

    /// Asserts success, with exactly this output and no complaint.
    #[track_caller]
    pub fn prints(&self, output: &str) {
        assert_eq!(*self, Ran { output: output.into(), errors: String::new(), status: 0 });
    }

    /// Asserts the status, and all that is on standard error.
    #[track_caller]
    pub fn says(&self, status: i32, errors: &str) {
        assert_eq!(self.errors, errors);
        assert_eq!(self.status, status);
    }

    /// Asserts the status, and a part of what is on standard error.
    #[track_caller]
    pub fn mentions(&self, status: i32, part: &str) {
        assert!(self.errors.contains(part), "no {part:?} in {self:#?}");
        assert_eq!(self.status, status, "{self:#?}");
    }
}
