//! Runs each script under `tests` and `examples` that has a `.out` or a `.err` file beside it: from
//! its source, from its `.lbc`, and under collector stress.
//!
//! To accept new output, run `cargo run -- test --bless FILE`, and read what it has written.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use lang::cli::golden::{Case, Run};
use libtest_mimic::{Arguments, Trial};

/// Only a script that hangs takes this long.
const TIME_LIMIT: Duration = Duration::from_secs(300);

type Way = fn(&Case) -> Result<Run, String>;

fn lang_run(file: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lang"));
    command.arg("run").arg(file).env_remove("LANG_PATH").env_remove("LUA_PATH");
    command
}

fn from_source(case: &Case) -> Result<Run, String> {
    case.run(&mut lang_run(case.name()), TIME_LIMIT)
}

fn under_stress(case: &Case) -> Result<Run, String> {
    case.run(lang_run(case.name()).env("LANG_GC_STRESS", "1"), TIME_LIMIT)
}

/// A script that does not compile must get the same words from `langc` as from `lang`.
fn from_bytecode(case: &Case) -> Result<Run, String> {
    // The file goes beside its source, since a script may look for its data along `arg[0]`.
    let folder = case.script.parent().ok_or("the script has no folder")?;
    let file = tempfile::Builder::new().prefix(".golden-").suffix(".lbc").tempfile_in(folder);
    let file = file.map_err(|error| error.to_string())?.into_temp_path();
    let name = Path::new(file.file_name().ok_or("the file has no name")?);
    let mut langc = Command::new(env!("CARGO_BIN_EXE_langc"));
    let compiled = case.run(langc.arg(case.name()).arg("-o").arg(name), TIME_LIMIT)?;
    if compiled.status == 0 { case.run(&mut lang_run(name), TIME_LIMIT) } else { Ok(compiled) }
}

fn main() -> Result<(), String> {
    let ways: [(_, Way); 3] =
        [("source", from_source), ("bytecode", from_bytecode), ("stress", under_stress)];
    let mut trials = Vec::new();
    for folder in ["tests", "examples"] {
        for case in Case::all_under(Path::new(folder))?.into_iter().filter(Case::is_test) {
            trials.extend(ways.map(|(kind, way)| {
                let (name, case) = (case.script.display().to_string(), case.clone());
                Trial::test(name, move || Ok(case.judge(&way(&case)?)?)).with_kind(kind)
            }));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit()
}
