//! Replays the files in `transcripts`, which hold the full text of messages.
//!
//! `=== title` starts a case in an empty folder. The lines after `--- name` are a file. The lines
//! after `$ command` are all that it prints, and then its status in brackets unless that is 0.
//! With `BLESS=1` the files are rewritten.

use std::fmt::Write;

use pretty_assertions::assert_eq;

use crate::folder::{Folder, Ran};

/// Splits at spaces, except between single quotes.
fn words(line: &str) -> Vec<&str> {
    let parts = line.split('\'').zip([false, true].into_iter().cycle());
    let split = |(part, is_quoted)| match is_quoted {
        true => vec![part],
        false => str::split_whitespace(part).collect(),
    };
    parts.flat_map(split).collect()
}

fn replay(case: &str) -> String {
    let (folder, mut replayed) = (Folder::with(&[]), String::new());
    let mut lines = case.lines().peekable();
    while let Some(heading) = lines.next() {
        let is_body = |line: &&str| !line.starts_with("--- ") && !line.starts_with("$ ");
        let body: Vec<_> = std::iter::from_fn(|| lines.next_if(is_body)).collect();
        writeln!(replayed, "{heading}").unwrap();
        if let Some(name) = heading.strip_prefix("--- ") {
            let text: String = body.iter().flat_map(|line| [line, "\n"]).collect();
            folder.write(name, &text);
            replayed += &text;
        } else if let Some(command) = heading.strip_prefix("$ ") {
            // The folders of installed modules differ from one system to the next.
            let ran = Ran::of(folder.command(&words(command)).env("LUA_PATH", ""));
            replayed.extend([ran.output, ran.errors]);
            replayed.extend((ran.status != 0).then(|| format!("[{}]\n", ran.status)));
        }
    }
    replayed
}

fn compare(name: &str) {
    let path = format!("{}/tests/commands/transcripts/{name}.txt", env!("CARGO_MANIFEST_DIR"));
    let expected = std::fs::read_to_string(&path).unwrap();
    let cases = expected.strip_prefix("=== ").unwrap().split("\n=== ");
    let actual: Vec<_> = cases.map(|case| format!("=== {}", replay(case))).collect();
    match std::env::var_os("BLESS") {
        Some(_) => std::fs::write(path, actual.join("\n")).unwrap(),
        None => assert_eq!(expected, actual.join("\n")),
    }
}

macro_rules! transcripts {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            compare(stringify!($name));
        }
    )*};
}

transcripts!(assembler, verifier, command_line, missing_modules, run_time_hints);
