//! Compiles a program to a bytecode file.

fn main() -> std::process::ExitCode {
    lang::cli::langc()
}
