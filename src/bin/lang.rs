//! Runs, checks and tests programs.

fn main() -> std::process::ExitCode {
    lang::cli::lang()
}
