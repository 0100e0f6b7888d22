//! `langc --bundle`: puts the modules that a program requires into its file.

use std::path::{Path, PathBuf};

use lang_bytecode::{BundledModule, Constant, Program, file};
use lang_compiler::Severity;

use super::input::Input;
use super::modules::{Module, Modules};
use super::{Failure, console};
use crate::diagnostics::Explanation;

/// Adds the modules, warns of those that it cannot find, and gives the files that it has read.
pub fn bundle(path: &Path, main: &Input, program: &mut Program) -> Result<Vec<PathBuf>, Failure> {
    let mut modules = Modules::default();
    modules.follow(path, main);
    let mut problems = modules.problems;
    problems.extend(opaque_warning(main, program));
    for Module { name, input, .. } in &modules.found {
        match input.compile() {
            Ok(module) => {
                let mut module = module.into_program();
                problems.extend(opaque_warning(input, &module));
                program.modules.append(&mut module.modules);
                program
                    .modules
                    .push(BundledModule { name: name[..].into(), file: write(&module)?.into() });
            }
            Err(errors) => problems.extend(errors),
        }
    }
    if problems.iter().any(|problem| problem.severity == Severity::Error) {
        return Err(problems.into());
    }
    console::explain(&problems);
    Ok(modules.found.into_iter().map(|module| module.path).collect())
}

/// Only in source can the calls of `require` be found.
fn opaque_warning(input: &Input, program: &Program) -> Option<Explanation> {
    let may_require = program.constants.contains(&Constant::String((*b"require").into()));
    (input.options().is_none() && may_require && program.modules.is_empty()).then(|| {
        let title =
            format!("cannot follow `require` in {}, which is not source", input.document.name);
        Explanation::warning("unfollowed-require", title)
            .hints(["ship the modules that it requires beside the bundle"])
    })
}

/// Removes the names and positions of a program and of its modules.
pub fn strip(program: &mut Program) -> Result<(), Explanation> {
    program.strip();
    for module in &mut program.modules {
        // A module that does not load stays as it is, and fails when it is required.
        if let Ok(verified) = file::read(&module.file) {
            let mut inner = verified.into_program();
            inner.strip();
            module.file = write(&inner)?.into();
        }
    }
    Ok(())
}

pub fn write(program: &Program) -> Result<Vec<u8>, Explanation> {
    file::write(program).map_err(|error| Explanation::plain("bytecode", error.to_string()))
}
