//! `lang test`: runs golden tests one after another, each in a process of its own.

use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::arguments::Test;
use super::golden::{Case, Run};
use super::input::cannot_read;
use super::{FAILURE, Outcome, console};
use crate::diagnostics::Explanation;

const RED: u8 = 31;
const GREEN: u8 = 32;
const YELLOW: u8 = 33;

enum Verdict {
    Passed,
    /// With a remark, if the script has failed.
    Blessed(String),
    Failed(String),
    /// A script of a folder that is being blessed prints nothing, as a module does.
    NotATest,
}

pub fn test(options: &Test) -> Outcome {
    let lang = std::env::current_exe()
        .map_err(|error| Explanation::of_io("cannot find the lang command", &error))?;
    let (mut passed, mut blessed, mut failed) = (0, 0, 0);
    for case in cases(options)? {
        let (word, color, detail, tally) = match verdict(&case, &lang, options) {
            Verdict::Passed => ("ok", GREEN, String::new(), &mut passed),
            Verdict::Blessed(remark) => ("blessed", YELLOW, indent(&remark), &mut blessed),
            Verdict::Failed(reason) => ("FAILED", RED, indent(&reason), &mut failed),
            Verdict::NotATest => continue,
        };
        *tally += 1;
        let word = paint(&format!("{word:7}"), color);
        console::print(format!("{word} {}\n{detail}", case.script.display()))?;
    }
    if passed + blessed + failed == 0 {
        let hints = [
            "a test is a script with a .out file beside it that holds what it must print",
            "`lang test --bless FILE` writes that file",
        ];
        return Err(Explanation::plain("test", "no tests found").hints(hints).into());
    }
    let blessed = if options.bless { format!(", {blessed} blessed") } else { String::new() };
    console::print(format!("\n{passed} passed, {failed} failed{blessed}\n"))?;
    Ok(if failed > 0 { FAILURE } else { 0 })
}

fn cases(options: &Test) -> Result<Vec<Case>, Explanation> {
    let here = [PathBuf::from(".")];
    let paths = if options.paths.is_empty() { &here[..] } else { &options.paths };
    // A script that is not a test yet could do anything, so it runs only if its folder is named.
    let adopts = options.bless && !options.paths.is_empty();
    let mut cases = Vec::new();
    for path in paths {
        if path.metadata().map_err(|error| cannot_read(path, &error))?.is_dir() {
            let all = Case::all_under(path).map_err(|reason| Explanation::plain("file", reason))?;
            cases.extend(all.into_iter().filter(|case| adopts || case.is_test()));
        } else if ["out", "err", "in"].iter().any(|own| path.extension() == Some(own.as_ref())) {
            // `lang test tests/*` names these as well as their scripts.
        } else {
            cases.push(Case { script: path.clone() });
        }
    }
    Ok(cases)
}

fn verdict(case: &Case, lang: &Path, options: &Test) -> Verdict {
    if !case.is_test() && !options.bless {
        return Verdict::Failed(
            "has no .out file; `lang test --bless` with its name writes one".into(),
        );
    }
    let mut command = Command::new(lang);
    let run = match case.run(command.args(["run", "--"]).arg(case.name()), options.timeout) {
        Ok(run) => run,
        Err(reason) => return Verdict::Failed(reason),
    };
    let is_silent = run.output.is_empty() && run.status == 0;
    match case.judge(&run) {
        Ok(()) if case.is_test() => Verdict::Passed,
        _ if is_silent && !case.is_test() && !options.paths.contains(&case.script) => {
            Verdict::NotATest
        }
        Err(reason) if !options.bless => Verdict::Failed(reason),
        _ => case.bless(&run).map_or_else(Verdict::Failed, |()| Verdict::Blessed(remark(&run))),
    }
}

/// Blessing a broken script makes a test that passes, so its author has to be told.
fn remark(run: &Run) -> String {
    match run.status {
        0 => String::new(),
        status => format!("it ends with status {status}, and its .err file now expects it to fail"),
    }
}

fn indent(reason: &str) -> String {
    let line = |line: &str| match line.as_bytes().first() {
        Some(b'-') => format!("    {}\n", paint(line, RED)),
        Some(b'+') => format!("    {}\n", paint(line, GREEN)),
        _ => format!("    {line}\n"),
    };
    reason.lines().map(line).collect()
}

fn paint(text: &str, color: u8) -> String {
    if console::has_color(&io::stdout()) {
        format!("\x1b[{color}m{text}\x1b[0m")
    } else {
        text.into()
    }
}
