//! Golden tests: a script, and files beside it that hold what it must print.
//!
//! `lang test` and this project's own tests both run them through this module.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use lang_bytecode::text::without_byte_order_mark;
use similar::TextDiff;

use super::compile::replace;
use super::input::{cannot_read, folder_of, scripts_under};
use crate::diagnostics::printable;

/// A script that prints more than this to one stream is taken to have run away.
const MAX_OUTPUT: usize = 64 << 20;
/// How many lines of one difference are shown.
const MAX_DIFFERENCE: usize = 100;

/// One script.
#[derive(Clone, Debug)]
pub struct Case {
    /// Its file.
    pub script: PathBuf,
}

/// What a run has printed, and how it has ended.
#[derive(Debug)]
pub struct Run {
    /// Its standard output.
    pub output: Vec<u8>,
    /// Its standard error.
    pub errors: Vec<u8>,
    /// Its exit status.
    pub status: i32,
}

impl Case {
    /// Every script under a folder, whether it is a test or not.
    pub fn all_under(folder: &Path) -> Result<Vec<Case>, String> {
        let cases =
            scripts_under(folder).into_iter().map(|script| script.map(|script| Case { script }));
        cases.collect::<Result<_, _>>().map_err(|error| error.title)
    }

    /// Whether a `.out` or a `.err` says what the script must print.
    pub fn is_test(&self) -> bool {
        self.companion("out").exists() || self.companion("err").exists()
    }

    fn companion(&self, extension: &str) -> PathBuf {
        let [usual, upper] =
            [extension, &extension.to_uppercase()].map(|each| self.script.with_extension(each));
        if !usual.exists() && upper.exists() { upper } else { usual }
    }

    /// The script's name within its folder, which is where it runs.
    pub fn name(&self) -> &Path {
        Path::new(self.script.file_name().unwrap_or_default())
    }

    /// Runs a command in the script's folder, with the script's `.in` as its input.
    pub fn run(&self, command: &mut Command, limit: Duration) -> Result<Run, String> {
        let input_file = self.companion("in");
        let input = match File::open(&input_file) {
            Ok(file) => Stdio::from(file),
            Err(error) if error.kind() == ErrorKind::NotFound => Stdio::null(),
            Err(error) => return Err(cannot_read(&input_file, &error).title),
        };
        command.current_dir(folder_of(&self.script).unwrap_or(Path::new(".")));
        let child = command.stdin(input).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let mut child = child.map_err(|error| format!("cannot start the script: {error}"))?;
        let Some((output, errors, status)) = watch(&mut child, Instant::now() + limit) else {
            // Killing fails only if the script has ended by itself.
            let _ = child.kill().and_then(|()| child.wait());
            let seconds = limit.as_secs_f64();
            return Err(format!("timed out: still running after the time limit of {seconds} s"));
        };
        if output.len().max(errors.len()) > MAX_OUTPUT {
            return Err(format!("printed more than the limit of {} MB", MAX_OUTPUT >> 20));
        }
        let status = status.code().ok_or_else(|| format!("ended with {status}"))?;
        Ok(Run { output, errors, status })
    }

    /// Compares a run with the files, and describes every difference.
    pub fn judge(&self, run: &Run) -> Result<(), String> {
        let mut faults = Vec::new();
        faults.extend(self.difference("out", &run.output)?);
        let expects_errors = self.companion("err").exists();
        if expects_errors {
            faults.extend(self.difference("err", &run.errors)?);
        }
        if expects_errors && run.status == 0 && run.errors.is_empty() {
            faults.push("succeeded, but its .err file says that it fails".into());
        } else if !expects_errors && run.status != 0 {
            let errors = String::from_utf8_lossy(&run.errors);
            faults.push(abridge(&format!("ended with status {}\n{errors}", run.status)));
        }
        if faults.is_empty() { Ok(()) } else { Err(faults.join("\n")) }
    }

    /// Makes the files say what a run has done.
    pub fn bless(&self, run: &Run) -> Result<(), String> {
        let (output_file, error_file) = (self.companion("out"), self.companion("err"));
        let keeps_errors = run.status != 0 || (error_file.exists() && !run.errors.is_empty());
        if keeps_errors {
            replace(&error_file, &run.errors).map_err(|error| error.title)?;
        } else if error_file.exists() {
            std::fs::remove_file(&error_file)
                .map_err(|error| format!("cannot remove {}: {error}", error_file.display()))?;
        }
        if !keeps_errors || !run.output.is_empty() || output_file.exists() {
            replace(&output_file, &run.output).map_err(|error| error.title)?;
        }
        Ok(())
    }

    /// How some output differs from a file. A file that is not there stands for no output.
    fn difference(&self, extension: &str, actual: &[u8]) -> Result<Option<String>, String> {
        let path = self.companion(extension);
        let saved = match std::fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
            read => read.map_err(|error| cannot_read(&path, &error).title)?,
        };
        if saved == actual {
            return Ok(None);
        }
        // An editor, a shell or git may have changed the file's encoding and line ends.
        let saved = without_byte_order_mark(saved.clone()).unwrap_or(saved);
        let ends_line = |at: usize| saved[at..].starts_with(b"\r\n");
        let expected: Vec<_> =
            (0..saved.len()).filter(|&at| !ends_line(at)).map(|at| saved[at]).collect();
        if expected == actual {
            return Ok(None);
        }
        let [expected, actual] = [&expected, actual].map(escape);
        let changes =
            TextDiff::configure().timeout(Duration::from_secs(2)).diff_lines(&expected, &actual);
        let header = format!("{} (expected)", path.display());
        Ok(Some(abridge(&changes.unified_diff().header(&header, "actual").to_string())))
    }
}

/// Text in which a byte that is not UTF-8, or that does not print, can be seen.
fn escape(bytes: &[u8]) -> String {
    let pieces = bytes.utf8_chunks().map(|chunk| {
        let valid: String = chunk.valid().chars().map(printable).collect();
        format!("{valid}{}", chunk.invalid().escape_ascii())
    });
    pieces.collect()
}

fn abridge(text: &str) -> String {
    let shown: Vec<_> = text.lines().take(MAX_DIFFERENCE).collect();
    match text.lines().count() - shown.len() {
        0 => shown.join("\n"),
        more => format!("{}\n... and {more} more lines", shown.join("\n")),
    }
}

/// Collects a child's two streams and its status, unless the deadline comes first.
fn watch(child: &mut Child, deadline: Instant) -> Option<(Vec<u8>, Vec<u8>, ExitStatus)> {
    let streams = [collect(child.stdout.take()?), collect(child.stderr.take()?)];
    let time_left = || deadline.checked_duration_since(Instant::now());
    let [output, errors] = streams.map(|stream| stream.recv_timeout(time_left()?).ok()?.ok());
    let (output, errors) = output.zip(errors)?;
    loop {
        match child.try_wait().ok()? {
            Some(status) => return Some((output, errors, status)),
            None => std::thread::sleep(time_left()?.min(Duration::from_millis(1))),
        }
    }
}

/// Reads a stream on a thread of its own, so that a full pipe never holds up the script.
fn collect(stream: impl Read + Send + 'static) -> Receiver<io::Result<Vec<u8>>> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        sender.send(stream.take(MAX_OUTPUT as u64 + 1).read_to_end(&mut bytes).map(|_| bytes))
    });
    receiver
}
