//! Runs every script that has a `.out` file beside it, as it is and under collector stress.

use std::path::{Path, PathBuf};
use std::process::Command;

use libtest_mimic::{Arguments, Failed, Trial};

fn scripts(folder: &Path) -> Vec<PathBuf> {
    let entries =
        std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let is_test = |path: &PathBuf| {
        path.extension().is_some_and(|extension| {
            ["lang", "lua", "lasm"].iter().any(|known| extension == *known)
        }) && path.with_extension("out").exists()
    };
    entries.flat_map(|path| if is_test(&path) { vec![path] } else { scripts(&path) }).collect()
}

fn run(script: &Path, stress: bool) -> Result<(), Failed> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lang"));
    command
        .arg("run")
        .arg(script.file_name().ok_or("no name")?)
        .current_dir(script.parent().ok_or("no folder")?);
    if let Ok(input) = std::fs::File::open(script.with_extension("in")) {
        command.stdin(input);
    }
    let output = command.envs(stress.then_some(("LANG_GC_STRESS", "1"))).output()?;
    let expected = std::fs::read(script.with_extension("out"))?;
    if output.stdout == expected && output.status.success() != script.with_extension("err").exists()
    {
        return Ok(());
    }
    let [expected, found, errors] =
        [&expected, &output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    Err(format!("{}\n{errors}", pretty_assertions::StrComparison::new(&expected, &found)).into())
}

fn main() {
    let all = ["tests", "examples"].into_iter().flat_map(|folder| scripts(Path::new(folder)));
    let trials = all.flat_map(|script| {
        [("source", false), ("stress", true)].map(|(kind, stress)| {
            let script = script.clone();
            Trial::test(script.display().to_string(), move || run(&script, stress)).with_kind(kind)
        })
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit();
}
