//! Follows `require` from file to file, without running anything.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use lang_compiler::{Requirement, required_modules};
use lang_vm::internal::{find_module, search_path};

use super::input::{Input, folder_of};
use crate::diagnostics::Explanation;
use crate::diagnostics::missing::module_hint;

/// The libraries that `require` gives without looking for a file.
const LIBRARIES: [&str; 11] =
    ["_G", "array", "coroutine", "debug", "io", "math", "os", "package", "string", "table", "utf8"];

pub struct Module {
    pub name: Vec<u8>,
    pub path: PathBuf,
    pub input: Input,
}

/// All that a program requires by literal name, directly or not.
#[derive(Default)]
pub struct Modules {
    /// In the order in which they are met.
    pub found: Vec<Module>,
    /// An error for each file that cannot be read, and a warning for each call that leads to none.
    pub problems: Vec<Explanation>,
    seen: HashSet<Vec<u8>>,
}

impl Modules {
    /// Adds what the main script at `path` requires, unless it is known already.
    pub fn follow(&mut self, path: &Path, main: &Input) {
        let search_path = search_path(folder_of(path));
        let mut next = self.found.len();
        let direct = self.read_required(main, &search_path);
        self.found.extend(direct);
        while next < self.found.len() {
            let input = self.found[next].input.clone();
            let further = self.read_required(&input, &search_path);
            self.found.extend(further);
            next += 1;
        }
    }

    fn read_required(&mut self, input: &Input, search_path: &[u8]) -> Vec<Module> {
        // Whoever compiles the text reports its errors.
        let requirements = input
            .options()
            .and_then(|options| required_modules(&input.document.text, &options).ok());
        let mut modules = Vec::new();
        for Requirement { name, span, is_optional, .. } in requirements.unwrap_or_default() {
            let warning = |title: String, label: &str| {
                Explanation::warning("unfollowed-require", title).mark(&input.document, span, label)
            };
            let Some(name) = name else {
                let title = "cannot follow this `require`, so its module is not bundled";
                let label = "the name is only known when the program runs";
                let hint = "require it by a literal name somewhere, or ship it beside the bundle";
                self.problems.push(warning(title.into(), label).hints([hint]));
                continue;
            };
            if is_built_in(&name) || self.seen.contains(&name) {
                continue;
            }
            let path = match find_module(&name, search_path) {
                Ok(path) => path,
                Err(_) if is_optional => continue,
                Err(tried) => {
                    let name = String::from_utf8_lossy(&name);
                    let title = format!("cannot find the module '{name}', so it is not bundled");
                    self.problems
                        .push(warning(title, "required here").hints(module_hint(&name, tried)));
                    continue;
                }
            };
            self.seen.insert(name.clone());
            match Input::read(&path, false) {
                Ok(input) => modules.push(Module { name, path, input }),
                Err(error) => self.problems.push(error),
            }
        }
        modules
    }
}

fn is_built_in(name: &[u8]) -> bool {
    LIBRARIES.iter().any(|library| library.as_bytes() == name)
        || crate::stdlib::find(name).is_some()
}
