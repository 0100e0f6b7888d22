//! The command lines. The doc comments here are the text of `--help`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::StyledStr;
use clap::error::{ContextKind, ContextValue};
use clap::{ArgAction, Args, Parser, Subcommand, ValueEnum};

/// The words that `lang` does not take for the name of a file.
pub const COMMANDS: [&str; 4] = ["run", "check", "test", "help"];

/// Runs programs written in lang or in Lua 5.4
#[derive(Parser)]
#[command(
    name = "lang",
    version,
    disable_version_flag = true,
    args_conflicts_with_subcommands = true,
    override_usage = "lang [run] [OPTIONS] FILE [ARGS]...
       lang [OPTIONS] -e CODE [ARGS]...
       lang check|test [OPTIONS] [PATH]...
       lang [OPTIONS]",
    after_help = "Examples:
  lang                            start the REPL
  lang report.lang sales.csv      run a script with an argument
  lang -e 'print(2 ^ 10)'         run a line of code
  cat old.lua | lang --lua -      run Lua from standard input
  lang run --sandbox --timeout 2 --max-memory 64M stranger.lua
  lang check src                  find mistakes without running anything
  lang test tests                 compare what scripts print with their .out files

To compile a program ahead of time, see `langc --help`."
)]
pub struct Lang {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    run: Run,
    #[command(flatten)]
    version: Version,
}

#[derive(Args)]
struct Version {
    /// Print version
    #[arg(short, long, short_alias = 'V', action = ArgAction::Version)]
    version: (),
}

/// Options of other commands, and what to do instead.
type Habits = [(&'static str, &'static str)];

const OF_LUA: &Habits = &[
    ("-c", "`-e CODE` runs a line of code"),
    ("-i", "`lang` alone starts the REPL, where `dofile(\"FILE\")` runs a script"),
    ("-l", "load the module in the script, with `require`"),
    ("-W", "turn warnings on in the script, with `warn(\"@on\")`"),
];

const OF_LUAC: &Habits = &[
    ("-l", "`--emit asm` lists the instructions"),
    ("-p", "`lang check FILE` looks for errors and writes nothing"),
    ("-s", "`--strip` leaves out names and line numbers"),
];

/// Reads a command line, or exits with help or with what is wrong.
fn parse<T: Parser>(words: Vec<OsString>, habits: &Habits) -> T {
    T::try_parse_from(words).unwrap_or_else(|mut error| {
        let option = error.get(ContextKind::InvalidArg).map(ToString::to_string);
        if let Some(&(_, tip)) = habits.iter().find(|habit| Some(habit.0) == option.as_deref()) {
            error.insert(
                ContextKind::Suggested,
                ContextValue::StyledStrs(vec![StyledStr::from(tip)]),
            );
        }
        error.exit()
    })
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a source, assembly or bytecode file
    Run(Run),
    /// Report errors and likely mistakes, without running anything
    Check(Check),
    /// Run scripts, and compare what they print with the files beside them
    Test(Test),
    #[command(skip)]
    Repl(Settings),
}

impl Lang {
    /// Reads the command line, or exits with help or with what is wrong.
    pub fn read(mut words: Vec<OsString>) -> Command {
        // Building clap's tables is a large part of a short run, and the usual line needs none.
        let is_run = words.get(1).is_some_and(|word| word == "run");
        let first = 1 + usize::from(is_run);
        let is_file = |word: &OsString| {
            !word.as_encoded_bytes().starts_with(b"-")
                && (is_run || !COMMANDS.iter().any(|command| word == command))
        };
        if words.get(first).is_some_and(is_file) {
            return Command::Run(Run { words: words.split_off(first), ..Run::default() });
        }
        match parse(words, OF_LUA) {
            Lang { command: Some(command), .. } => command,
            Lang { run, .. } if run.code.is_none() && run.words.is_empty() => {
                Command::Repl(run.settings)
            }
            Lang { run, .. } => Command::Run(run),
        }
    }
}

#[derive(Args, Default)]
#[command(
    override_usage = "lang run [OPTIONS] FILE [ARGS]...",
    after_help = "Examples:
  lang run report.lang sales.csv --totals     everything after FILE goes to the script
  lang run report.lbc                         run what langc has compiled
  lang run --sandbox --max-steps 1000000 stranger.lua"
)]
pub struct Run {
    /// Run CODE instead of a file
    #[arg(short = 'e', allow_hyphen_values = true)]
    pub code: Option<OsString>,
    #[command(flatten)]
    pub settings: Settings,
    /// The program (- for standard input), and then its arguments
    #[arg(value_name = "FILE", trailing_var_arg = true)]
    pub words: Vec<OsString>,
}

#[derive(Args, Default)]
pub struct Settings {
    /// Read the source as Lua 5.4, whatever its name
    #[arg(long)]
    pub lua: bool,
    /// Keep the program from files, processes and the system
    #[arg(long)]
    pub sandbox: bool,
    /// Limit its memory, such as 500K, 64M or 2G
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub max_memory: Option<usize>,
    /// Limit its calls, rounds of loops and other steps
    #[arg(long, value_name = "N", value_parser = steps)]
    pub max_steps: Option<u64>,
    /// Limit its time, such as 10 or 0.5
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
}

#[derive(Args)]
#[command(after_help = "Examples:
  lang check .                        every .lang, .lua and .lasm file under this folder
  lang check --deny-warnings src      fail on warnings too, for CI
  lang check --format json main.lang  for an editor")]
pub struct Check {
    /// Files, folders, or - for standard input
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    /// How to print what is found
    #[arg(long, value_enum, default_value = "text")]
    pub format: Format,
    /// End with status 1 if there is a warning
    #[arg(long)]
    pub deny_warnings: bool,
    /// Read the source as Lua 5.4, whatever its name
    #[arg(long)]
    pub lua: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(Args)]
#[command(after_help = "A test is a script such as sum.lang, with these files beside it:
  sum.out   what it must print
  sum.err   what it must print to standard error, if it is meant to fail
  sum.in    its standard input, if it needs any

Examples:
  lang test                           run every test under this folder
  lang test --bless tests/sum.lang    make what the script prints now its sum.out")]
pub struct Test {
    /// Scripts, or folders to search [default: .]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Write what each script prints to its .out and .err files
    #[arg(long)]
    pub bless: bool,
    /// The time limit of each test
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "10")]
    pub timeout: Duration,
}

/// Compiles a program written in lang, Lua 5.4 or assembly to bytecode, which `lang run` runs
#[derive(Parser)]
#[command(
    name = "langc",
    version,
    disable_version_flag = true,
    after_help = "Examples:
  langc report.lang                   write report.lbc
  langc report.lang --emit asm        print the instructions
  langc main.lang --bundle -o app.lbc one file, with the modules that main.lang requires"
)]
pub struct Langc {
    /// Source, assembly (.lasm) or bytecode; - is standard input
    pub file: PathBuf,
    /// Where to write; - is standard output [default: FILE with the extension .lbc]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// What to write; assembly goes to standard output unless -o is given
    #[arg(long, value_enum, default_value = "bytecode")]
    pub emit: Emit,
    /// Leave out names and line numbers
    #[arg(long)]
    pub strip: bool,
    /// Include the modules that the program requires
    #[arg(long)]
    pub bundle: bool,
    /// Read the source as Lua 5.4, whatever its name
    #[arg(long)]
    pub lua: bool,
    #[command(flatten)]
    version: Version,
}

impl Langc {
    /// Reads the command line, or exits with help or with what is wrong.
    pub fn read(words: Vec<OsString>) -> Langc {
        parse(words, OF_LUAC)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Emit {
    Bytecode,
    Asm,
}

fn size(text: &str) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match &*unit.to_ascii_uppercase() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        _ => None,
    };
    let bytes = number.trim().parse::<f64>().ok().zip(shift);
    let bytes = bytes.map(|(number, shift)| (number * f64::from(1 << shift)) as usize);
    bytes.filter(|&bytes| bytes > 0).ok_or("expected a size above zero, such as 500K, 64M or 2G")
}

fn steps(text: &str) -> Result<u64, &'static str> {
    text.parse().or(Err("expected a whole number, such as 1000000"))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    /// A longer time could overflow the clock.
    const CENTURY: f64 = 100.0 * 365.0 * 86_400.0;
    let seconds = text.strip_suffix('s').unwrap_or(text).parse::<f64>().ok();
    seconds
        .filter(|&seconds| seconds > 0.0)
        .map(|seconds| Duration::from_secs_f64(seconds.min(CENTURY)))
        .ok_or("expected a number of seconds above zero, such as 10 or 0.5")
}
