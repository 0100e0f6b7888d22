//! `lang check`: reports the errors and warnings of files that it does not run.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;

use lang_compiler::{Severity, assigned_globals};
use serde_json::json;

use super::arguments::{Check, Format, Settings};
use super::console::{self, count};
use super::input::{Input, scripts_under};
use super::modules::Modules;
use super::{FAILURE, Failure, Outcome, run};
use crate::Value;
use crate::diagnostics::{Explanation, Mark};

/// A file, or why it cannot be read.
type File = (PathBuf, Result<Input, Explanation>);

pub fn check(options: &Check) -> Outcome {
    let files = read_files(options);
    let globals = known_globals(&files)?;
    let globals: Vec<_> = globals.iter().map(String::as_str).collect();
    let (mut errors, mut warnings, mut findings) = (0, 0, Vec::new());
    for (path, input) in &files {
        let found = match input {
            Ok(input) => examine(input, &globals),
            Err(error) => vec![error.clone()],
        };
        for explanation in found {
            match explanation.severity {
                Severity::Error => errors += 1,
                Severity::Warning => warnings += 1,
            }
            if options.format == Format::Json {
                findings.push(to_json(&path.to_string_lossy(), &explanation));
            } else {
                console::explain(&[explanation]);
                console::complain("\n");
            }
        }
    }
    match options.format {
        Format::Json => console::print(format!("{:#}\n", json!(findings)))?,
        Format::Text => {
            let found = match (errors, warnings) {
                (0, 0) => "nothing to report".into(),
                _ => format!("{}, {}", count(errors, "error"), count(warnings, "warning")),
            };
            let checked = files.iter().filter(|(_, input)| input.is_ok()).count();
            console::complain(&format!("checked {}: {found}\n", count(checked, "file")));
        }
    }
    Ok(if errors > 0 || (options.deny_warnings && warnings > 0) { FAILURE } else { 0 })
}

fn read_files(options: &Check) -> Vec<File> {
    let read = |path: PathBuf| (path.clone(), Input::read(&path, options.lua));
    let mut files = Vec::new();
    for path in &options.paths {
        if !path.is_dir() {
            files.push(read(path.clone()));
            continue;
        }
        let before = files.len();
        let found = scripts_under(path).into_iter();
        files.extend(
            found.map(|script| script.map_or_else(|error| (path.clone(), Err(error)), read)),
        );
        if files.len() == before {
            let title = format!("the folder {} holds no .lang, .lua or .lasm file", path.display());
            files.push((path.clone(), Err(Explanation::plain("file", title))));
        }
    }
    let mut seen = HashSet::new();
    files.retain(|(path, input)| input.is_err() || seen.insert(path.clone()));
    files
}

/// The built-in globals, and those that the files or the modules that they require assign.
fn known_globals(files: &[File]) -> Result<BTreeSet<String>, Failure> {
    let mut engine = run::engine(&Settings::default(), None);
    let built_in = engine.globals().entries::<String, Value>(&mut engine)?;
    let mut globals: BTreeSet<_> = built_in.into_iter().map(|(name, _)| name).collect();
    globals.insert("arg".into());
    let inputs = || files.iter().filter_map(|(path, input)| Some((path, input.as_ref().ok()?)));
    let mut modules = Modules::default();
    inputs().for_each(|(path, input)| modules.follow(path, input));
    let required = modules.found.iter().map(|module| &module.input);
    for input in inputs().map(|(_, input)| input).chain(required) {
        let assigned =
            input.options().map(|options| assigned_globals(&input.document.text, &options));
        globals.extend(assigned.unwrap_or_default());
    }
    Ok(globals)
}

fn examine(input: &Input, globals: &[&str]) -> Vec<Explanation> {
    let Some(options) = input.options() else { return input.compile().err().unwrap_or_default() };
    let diagnostics = lang_compiler::check(&input.document.text, &options, globals);
    Explanation::of_diagnostics(&diagnostics, &input.document)
}

fn to_json(file: &str, explanation: &Explanation) -> serde_json::Value {
    let place = |mark: Option<&Mark>| {
        let positions = mark.map(Mark::positions);
        json!({
            "line": positions.map(|[start, _]| start.line),
            "column": positions.map(|[start, _]| start.column),
            "end_line": positions.map(|[_, end]| end.line),
            "end_column": positions.map(|[_, end]| end.column),
            "label": mark.map(|mark| &mark.label),
        })
    };
    let mut finding = place(explanation.marks.first());
    finding["file"] = json!(file);
    finding["severity"] = json!(match explanation.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
    });
    finding["code"] = json!(explanation.code);
    finding["message"] = json!(explanation.title);
    finding["related"] = explanation.marks.iter().skip(1).map(|mark| place(Some(mark))).collect();
    finding["notes"] = json!(explanation.notes);
    finding["rendered"] = json!(explanation.render(false));
    finding
}
