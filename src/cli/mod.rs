//! The commands `lang` and `langc`. This is no part of the embedding API.

mod arguments;
mod bundle;
mod check;
mod compile;
mod console;
pub mod golden;
mod input;
mod modules;
mod repl;
mod run;
mod test;

use std::process::ExitCode;

use arguments::{Command, Lang, Langc};

use crate::diagnostics::Explanation;

/// The exit status for an error in a program or its file.
const FAILURE: u8 = 1;
/// The exit status for a wrong command line, which is also clap's.
const MISUSE: u8 = 2;

/// Why a command cannot go on.
struct Failure {
    explanations: Vec<Explanation>,
    status: u8,
}

impl Failure {
    fn misuse(explanation: Explanation) -> Failure {
        Failure { status: MISUSE, ..explanation.into() }
    }
}

impl From<Vec<Explanation>> for Failure {
    fn from(explanations: Vec<Explanation>) -> Failure {
        Failure { explanations, status: FAILURE }
    }
}

impl From<Explanation> for Failure {
    fn from(explanation: Explanation) -> Failure {
        vec![explanation].into()
    }
}

impl From<crate::Error> for Failure {
    fn from(error: crate::Error) -> Failure {
        Explanation::plain("run-time", error.message()).into()
    }
}

/// An exit status, or what to say before ending with one.
type Outcome = Result<u8, Failure>;

fn finish(outcome: Outcome) -> ExitCode {
    ExitCode::from(outcome.unwrap_or_else(|failure| {
        console::explain(&failure.explanations);
        failure.status
    }))
}

/// The `main` of `lang`.
pub fn lang() -> ExitCode {
    finish(match Lang::read(std::env::args_os().collect()) {
        Command::Run(options) => run::run(&options),
        Command::Check(options) => check::check(&options),
        Command::Test(options) => test::test(&options),
        Command::Repl(options) => repl::repl(&options),
    })
}

/// The `main` of `langc`.
pub fn langc() -> ExitCode {
    finish(compile::compile(&Langc::read(std::env::args_os().collect())))
}
