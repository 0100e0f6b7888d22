//! Runs the `lua` code blocks of README.md and docs/, and checks what they say that they print.
//!
//! - Each block is a program of its own, and has to succeed.
//! - Its `-->` comments are the lines of its output, all of them and in order. The width of a gap
//!   between words does not count, so spaces can stand for the tab that `print` writes.
//! - A block whose first line is `-- name.lang` or `-- name.lua` is saved under that name, and
//!   later blocks of the page can `require` it. Any other block is a `.lang` file.
//! - A block that opens with `lua fails` has to end with an error.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use libtest_mimic::{Arguments, Failed, Trial};
use pretty_assertions::StrComparison;

#[derive(Clone)]
struct Sample {
    /// The line of the page that opens the block.
    line: usize,
    code: String,
    fails: bool,
}

impl Sample {
    fn file_name(&self) -> Option<&str> {
        let name = self.code.lines().next()?.strip_prefix("-- ")?;
        (!name.contains(' ') && (name.ends_with(".lang") || name.ends_with(".lua"))).then_some(name)
    }

    fn save(&self, folder: &Path) -> Result<&str, Failed> {
        let name = self.file_name().unwrap_or("sample.lang");
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        fs::write(path, &self.code)?;
        Ok(name)
    }

    fn shown_output(&self) -> impl Iterator<Item = &str> {
        self.code.lines().filter_map(|line| Some(line.split_once("-->")?.1))
    }
}

fn pages() -> Vec<PathBuf> {
    let entries = fs::read_dir("docs").expect("docs/ is readable");
    let mut pages: Vec<_> = entries.map(|entry| entry.expect("docs/ is readable").path()).collect();
    pages.push("README.md".into());
    pages.retain(|page| page.is_file() && page.extension().is_some_and(|suffix| suffix == "md"));
    pages.sort();
    pages
}

fn samples(page: &str) -> Vec<Sample> {
    let mut lines = page.lines().zip(1..);
    let mut samples = Vec::new();
    while let Some((text, line)) = lines.next() {
        let Some(label) = text.trim().strip_prefix("```") else { continue };
        let body = lines.by_ref().map(|(text, _)| text).take_while(|text| text.trim() != "```");
        let code = body.flat_map(|text| [text, "\n"]).collect();
        match label.split_whitespace().collect::<Vec<_>>()[..] {
            ["lua"] => samples.push(Sample { line, code, fails: false }),
            ["lua", "fails"] => samples.push(Sample { line, code, fails: true }),
            ["lua", ..] => panic!("line {line}: a block is 'lua' or 'lua fails', not '{label}'"),
            _ => {}
        }
    }
    samples
}

fn with_even_gaps<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    lines.map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n").collect()
}

fn check(sample: &Sample, earlier: &[Sample], folder: &Path) -> Result<(), Failed> {
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    for module in earlier.iter().filter(|sample| sample.file_name().is_some()) {
        module.save(folder)?;
    }
    let output = Command::new(env!("CARGO_BIN_EXE_lang"))
        .args(["run", sample.save(folder)?])
        .current_dir(folder)
        .stdin(Stdio::null())
        .output()?;
    if output.status.code() != Some(sample.fails.into()) {
        let errors = String::from_utf8_lossy(&output.stderr);
        return Err(format!("the sample ends with {}\n{errors}", output.status).into());
    }
    let shown = with_even_gaps(sample.shown_output());
    let printed = with_even_gaps(String::from_utf8_lossy(&output.stdout).lines());
    if shown == printed { Ok(()) } else { Err(StrComparison::new(&shown, &printed).into()) }
}

fn trials(page: &Path) -> Vec<Trial> {
    let samples = samples(&fs::read_to_string(page).expect("a page is readable UTF-8"));
    let trial = |(index, sample): (usize, &Sample)| {
        let name = format!("{}:{}", page.display(), sample.line);
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name.replace(':', "-"));
        let (sample, earlier) = (sample.clone(), samples[..index].to_vec());
        Trial::test(name, move || check(&sample, &earlier, &folder))
    };
    samples.iter().enumerate().map(trial).collect()
}

fn main() {
    let all = pages().iter().flat_map(|page| trials(page)).collect();
    libtest_mimic::run(&Arguments::from_args(), all).exit();
}
