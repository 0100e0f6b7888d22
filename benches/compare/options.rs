//! The command line.

use std::num::NonZeroU32;
use std::path::PathBuf;
use std::process;
use std::time::Duration;

use lexopt::prelude::*;

pub const USAGE: &str = "\
Usage: cargo bench --bench compare -- [OPTIONS] [FILTER...]

Runs only what has a FILTER in its name. The names are suite/PROGRAM,
outside/PROGRAM, targets/pause, targets/start and targets/load.

Options:
  --rounds N         runs of each program on each engine; the best counts [default: 3]
  --outside FOLDER   also run the programs in FOLDER (may be repeated)
  --title TEXT       what the report calls the outside folder before it
  --chart FILE       draw the time ratios as SVG
  --timeout SECONDS  the longest that one run may take [default: 120]
  --lang PATH        the binary to measure [default: the one that cargo built]
  --lua PATH         the baseline [default: lua5.4]
  --luajit PATH      run with -joff [default: luajit]
  --no-luajit        leave LuaJIT out

Every .lua file of an outside folder is a program, unless the folder has a file
`programs.list`. Each line of that gives a name, whether to `compare` or `ignore`
the output, a script and its arguments. Programs run inside their folder.

  # name  output   script      arguments
  trees   compare  trees.lua   16
  timed   ignore   driver.lua  timed 100";

pub struct Options {
    pub filters: Vec<String>,
    pub rounds: u32,
    /// Outside folders, each with its title.
    pub outside: Vec<(String, PathBuf)>,
    pub chart: Option<PathBuf>,
    pub timeout: Duration,
    pub lang: PathBuf,
    pub lua: PathBuf,
    pub luajit: Option<PathBuf>,
}

impl Options {
    pub fn from_command_line() -> Result<Self, lexopt::Error> {
        let mut options = Options {
            filters: Vec::new(),
            rounds: 3,
            outside: Vec::new(),
            chart: None,
            timeout: Duration::from_secs(120),
            lang: env!("CARGO_BIN_EXE_lang").into(),
            lua: "lua5.4".into(),
            luajit: Some("luajit".into()),
        };
        // Cargo appends `--bench`, which must not become the value of an option that lacks one.
        let arguments = std::env::args_os().skip(1).filter(|argument| argument != "--bench");
        let mut parser = lexopt::Parser::from_args(arguments);
        while let Some(argument) = parser.next()? {
            match argument {
                Long("rounds") => options.rounds = parser.value()?.parse::<NonZeroU32>()?.get(),
                Long("outside") => {
                    options.outside.push(("Outside programs".into(), parser.value()?.into()))
                }
                Long("title") => {
                    let (title, _) =
                        options.outside.last_mut().ok_or("--title must follow --outside")?;
                    *title = parser.value()?.string()?;
                }
                Long("chart") => options.chart = Some(parser.value()?.into()),
                Long("timeout") => options.timeout = Duration::from_secs(parser.value()?.parse()?),
                Long("lang") => options.lang = parser.value()?.into(),
                Long("lua") => options.lua = parser.value()?.into(),
                Long("luajit") => options.luajit = Some(parser.value()?.into()),
                Long("no-luajit") => options.luajit = None,
                Long("help") | Short('h') => {
                    println!("{USAGE}");
                    process::exit(0);
                }
                Value(filter) => options.filters.push(filter.string()?),
                _ => return Err(argument.unexpected()),
            }
        }
        Ok(options)
    }

    pub fn selects(&self, group: &str, name: &str) -> bool {
        let full_name = format!("{group}/{name}").to_lowercase();
        self.filters.is_empty()
            || self.filters.iter().any(|filter| full_name.contains(&filter.to_lowercase()))
    }
}
