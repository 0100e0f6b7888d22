//! Runs programs on `lang`, `lua5.4` and `luajit -joff` side by side, and prints the ratios of time
//! and memory as Markdown. `cargo bench --bench compare -- --help` lists the options.

mod chart;
mod comparison;
mod engine;
mod options;
mod program;
mod report;
mod targets;

use std::process::ExitCode;
use std::{env, fs};

use comparison::{Comparison, Group};
use engine::Engines;
use options::Options;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> ExitCode {
    // `cargo test --all-targets` starts benchmarks too, but without this flag.
    if !env::args_os().any(|argument| argument == "--bench") {
        eprintln!("the comparison runs only with --bench, which `cargo bench` passes");
        return ExitCode::SUCCESS;
    }
    let options = match Options::from_command_line() {
        Ok(options) => options,
        Err(error) => {
            eprintln!("error: {error}\n\n{}", options::USAGE);
            return ExitCode::from(2);
        }
    };
    match run(&options) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(options: &Options) -> Result<()> {
    let suites = program::selected_suites(options)?;
    let targets = targets::selected(options);
    if suites.is_empty() && targets.is_empty() {
        return Err(format!("no name contains any of: {}", options.filters.join(", ")).into());
    }
    let engines = Engines::find(options)?;
    report::print_heading(options.rounds);

    let mut groups = Vec::new();
    for suite in suites {
        let mut comparisons = Vec::new();
        for program in &suite.programs {
            eprintln!("running {}", program.name);
            comparisons.push(Comparison::measure(program, &engines, options.rounds)?);
        }
        let group = Group { title: suite.title, comparisons };
        report::print_group(&group);
        groups.push(group);
    }
    report::print_targets(&targets::measure(&targets, &engines, options.rounds)?);

    let failures: usize = groups.iter().map(Group::failures).sum();
    if failures > 0 {
        return Err(format!("lang got {failures} of the programs wrong; see above").into());
    }
    if let Some(path) = &options.chart {
        let svg = chart::draw(&groups).ok_or("no program ran, so there is no chart to draw")?;
        fs::write(path, svg)
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    }
    Ok(())
}
