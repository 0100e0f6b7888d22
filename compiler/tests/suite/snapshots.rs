//! Compares listings and diagnostics with the files in `tests/snapshots`.
//!
//! A case is a line `=== name`, a source text, a line `---` and the expected output. It is `.lang`
//! unless its name ends in `(lua)` or `(repl)`. With `BLESS=1` the files are rewritten.

use std::fmt::Write;

use lang_bytecode::{asm, verify};
use lang_compiler::{Diagnostic, Dialect, Label, Options, check, compile};
use pretty_assertions::assert_eq;

fn compare(file: &str, output: fn(&str, &Options) -> String) {
    let path = format!("{}/tests/snapshots/{file}.txt", env!("CARGO_MANIFEST_DIR"));
    let expected = std::fs::read_to_string(&path).unwrap();
    let mut actual = String::new();
    for case in format!("\n{expected}").split("\n=== ").skip(1) {
        let (name, rest) = case.split_once('\n').unwrap();
        let source = rest.split_once("\n---\n").map_or(rest.trim_end(), |(source, _)| source);
        let dialect = if name.ends_with("(lua)") { Dialect::Lua } else { Dialect::Lang };
        let options = Options::new(b"=test", dialect);
        let options =
            if name.ends_with("(repl)") { options.with_lasting_locals() } else { options };
        writeln!(actual, "=== {name}\n{source}\n---\n{}", output(source, &options)).unwrap();
    }
    actual.pop();
    if std::env::var_os("BLESS").is_some() {
        return std::fs::write(path, actual).unwrap();
    }
    assert_eq!(expected, actual);
}

/// The disassembly, with the instructions between two labels run together on one line.
fn listing(source: &str, options: &Options) -> String {
    let mut program = compile(source.as_bytes(), options).unwrap();
    program.strip();
    let assembly = asm::disassemble(verify(program).unwrap().program(), None);
    let mut lines = vec![String::new()];
    for line in assembly.lines().map(str::trim).filter(|line| !line.is_empty() && *line != "end") {
        if line.starts_with(['.']) || line.starts_with("func ") || lines.last().unwrap().len() > 80
        {
            lines.push(String::new());
        }
        write!(lines.last_mut().unwrap(), "{line}{} ", if line.ends_with(':') { "" } else { ";" })
            .unwrap();
    }
    lines
        .iter()
        .filter(|line| !line.is_empty())
        .map(|line| format!("{}\n", line.trim_end_matches([' ', ';'])))
        .collect()
}

fn diagnostics(source: &str, options: &Options) -> String {
    let found =
        check(source.as_bytes(), options, &["print", "pairs", "table", "rawset", "_G", "_VERSION"]);
    found.iter().map(|diagnostic| render(diagnostic, source)).collect()
}

fn render(diagnostic: &Diagnostic, source: &str) -> String {
    let place = |Label { span, message, .. }: &Label| {
        let before = &source[..span.start as usize];
        let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
        format!(
            "{}:{column} «{}» {message}",
            before.matches('\n').count() + 1,
            &source[span.range()]
        )
    };
    let Diagnostic { severity, code, title, .. } = diagnostic;
    let mut text = format!("{severity:?}[{code}]: {title}\n  ^ {}\n", place(&diagnostic.primary));
    text.extend(diagnostic.secondary.iter().map(|label| format!("  - {}\n", place(label))));
    text.extend(diagnostic.notes.iter().map(|note| format!("  note: {note}\n")));
    text.extend(diagnostic.hints.iter().map(|hint| format!("  hint: {hint}\n")));
    text
}

macro_rules! snapshots {
    ($($output:ident: $($file:ident),*;)*) => {$($(
        #[test]
        fn $file() {
            compare(stringify!($file), $output);
        }
    )*)*};
}

snapshots! {
    listing: code_for_expressions, code_for_scopes, code_for_loops, code_for_assignments;
    diagnostics: syntax_errors, unclosed, habits, bad_tokens, broken_rules, recovery, warnings;
}
