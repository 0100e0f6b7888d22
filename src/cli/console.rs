//! Writes to standard output and standard error. Unlike `print!`, nothing here panics.

use std::io::{self, ErrorKind, IsTerminal, Write};

use crate::diagnostics::{Explanation, render_all};

/// Whether a stream is a terminal whose user wants colour.
pub fn has_color(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Writes to standard output. A reader that has gone away is no error.
pub fn print(bytes: impl AsRef<[u8]>) -> Result<(), Explanation> {
    let mut output = io::stdout().lock();
    match output.write_all(bytes.as_ref()).and_then(|()| output.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Explanation::of_io("cannot write to standard output", &error))
        }
        _ => Ok(()),
    }
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub fn complain(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub fn explain(explanations: &[Explanation]) {
    complain(&render_all(explanations, has_color(&io::stderr())));
}

/// Such as "1 error" or "2 errors".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
