//! Finds the programs to run, in the project's suite and in outside folders.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::engine::Invocation;
use crate::options::Options;

const LIST_FILE: &str = "programs.list";

pub struct Suite {
    pub title: String,
    pub programs: Vec<Program>,
}

pub struct Program {
    pub name: String,
    pub invocation: Invocation,
    /// False for a program that checks itself and prints its own timings.
    pub compare_output: bool,
}

impl Program {
    /// The same program written with arrays, if there is a `.lang` file beside the script.
    pub fn array_twin(&self) -> Option<Invocation> {
        let script = self.invocation.script.with_extension("lang");
        let exists = self.invocation.folder.join(&script).is_file();
        exists.then(|| Invocation { script, ..self.invocation.clone() })
    }
}

/// The suites that have a program which the filters select, each with those programs alone.
pub fn selected_suites(options: &Options) -> Result<Vec<Suite>> {
    let own_folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs");
    let own = ("suite", "Our own suite", own_folder.as_path());
    let outside = options.outside.iter().map(|(title, folder)| ("outside", &**title, &**folder));
    let mut suites = Vec::new();
    for (group, title, folder) in [own].into_iter().chain(outside) {
        let mut programs =
            read_folder(folder).map_err(|error| format!("{}: {error}", folder.display()))?;
        programs.retain(|program| options.selects(group, &program.name));
        if !programs.is_empty() {
            suites.push(Suite { title: title.into(), programs });
        }
    }
    Ok(suites)
}

fn read_folder(folder: &Path) -> Result<Vec<Program>> {
    let list = folder.join(LIST_FILE);
    let programs = if list.exists() {
        parse_list(&fs::read_to_string(list)?, folder)?
    } else {
        lua_files(folder)?
    };
    if programs.is_empty() {
        return Err(format!("found no programs, as .lua files or in {LIST_FILE}").into());
    }
    Ok(programs)
}

fn lua_files(folder: &Path) -> Result<Vec<Program>> {
    let mut programs = Vec::new();
    for entry in fs::read_dir(folder)? {
        let script = PathBuf::from(entry?.file_name());
        if script.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("lua")) {
            programs.push(Program {
                name: script.with_extension("").display().to_string(),
                invocation: Invocation { folder: folder.into(), script, arguments: Vec::new() },
                compare_output: true,
            });
        }
    }
    programs.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(programs)
}

fn parse_list(text: &str, folder: &Path) -> Result<Vec<Program>> {
    let mut programs = Vec::new();
    for (number, line) in (1..).zip(text.trim_start_matches('\u{feff}').lines()) {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [] => {}
            [first, ..] if first.starts_with('#') => {}
            [name, output @ ("compare" | "ignore"), script, ref arguments @ ..] => {
                let arguments = arguments.iter().map(ToString::to_string).collect();
                let invocation =
                    Invocation { folder: folder.into(), script: script.into(), arguments };
                let compare_output = output == "compare";
                programs.push(Program { name: name.into(), invocation, compare_output });
            }
            _ => {
                let expected = "a name, `compare` or `ignore`, and a script";
                return Err(format!("line {number} of {LIST_FILE} needs {expected}").into());
            }
        }
    }
    Ok(programs)
}
