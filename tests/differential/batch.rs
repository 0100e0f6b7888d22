//! Runs many programs in one process of each interpreter, and narrows a difference down to one.

use std::ffi::OsString;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{self, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use crate::generator;

const PRELUDE: &str = include_str!("prelude.lua");
/// The lines that the prelude prints around each program.
const HEADER: &str = "-- program ";
const FOOTER: &str = "-- finished";
/// Turns a hang into a difference. A batch needs a few seconds in a debug build.
const TIME_LIMIT: Duration = Duration::from_secs(120);

pub struct Interpreters {
    lang: OsString,
    lua: OsString,
    /// Holds the programs that differ after the test ends.
    folder: PathBuf,
}

pub struct Difference {
    /// The position of the program in its batch.
    pub index: usize,
    pub report: String,
}

/// The first line on which the interpreters disagree.
struct Mismatch {
    index: usize,
    lua: String,
    lang: String,
}

impl Interpreters {
    pub fn from_environment() -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("differential");
        fs::create_dir_all(&folder).expect("the scratch folder can be made");
        Interpreters {
            lang: env::var_os("DIFFERENTIAL_LANG").unwrap_or(env!("CARGO_BIN_EXE_lang").into()),
            lua: env::var_os("DIFFERENTIAL_LUA").unwrap_or("lua5.4".into()),
            folder,
        }
    }

    /// Finds the first program that differs, and saves it as a script that stands alone.
    pub fn first_difference(&self, seeds: &[u64]) -> Option<Difference> {
        let batch = self.folder.join(format!("batch-{}-{}.lua", seeds[0], process::id()));
        let Some(in_batch) = self.compare(seeds, &batch) else {
            fs::remove_file(batch).expect("the batch can be removed");
            return None;
        };

        let index = in_batch.index;
        let seed = seeds[index];
        let single = self.folder.join(format!("seed-{seed}.lua"));
        let (mismatch, saved, spare, note) = match self.compare(&[seed], &single) {
            Some(alone) => (alone, single, batch, ""),
            None => (in_batch, batch, single, " only after the programs before it"),
        };
        fs::remove_file(spare).expect("the spare script can be removed");
        let Mismatch { lua, lang, .. } = mismatch;
        let saved = saved.display();
        let report = format!("seed {seed} differs{note}: {saved}\n  lua:  {lua}\n  lang: {lang}");
        Some(Difference { index, report })
    }

    fn compare(&self, seeds: &[u64], script: &Path) -> Option<Mismatch> {
        let mut source = PRELUDE.to_owned();
        for &seed in seeds {
            source += &format!("\nrun(\"{seed}\", [=[\n{}]=])\n", generator::program(seed));
        }
        fs::write(script, source).expect("the script can be written");

        let lua = transcript(&mut Command::new(&self.lua), script);
        // Two interpreters that both stop early would agree, and prove nothing.
        assert!(
            lua.iter().filter(|line| *line == FOOTER).count() == seeds.len(),
            "the generator is at fault: Lua does not finish every program of {}\n{}",
            script.display(),
            lua.iter().find(|line| line.starts_with("\"stopped\"")).unwrap_or(&lua[lua.len() - 1]),
        );
        let lang = transcript(Command::new(&self.lang).arg("run"), script);

        // Each transcript ends with its status, so neither is a mere prefix of the other.
        let line = lua.iter().zip(&lang).position(|(lua, lang)| lua != lang)?;
        let started = lua[..=line].iter().filter(|line| line.starts_with(HEADER)).count();
        let index = started.saturating_sub(1);
        Some(Mismatch { index, lua: lua[line].clone(), lang: lang[line].clone() })
    }
}

/// The lines that a script prints, then one entry with how it ended and its standard error.
fn transcript(command: &mut Command, script: &Path) -> Vec<String> {
    let [stdout, stderr] = ["out", "err"].map(|extension| script.with_extension(extension));
    let create = |path| File::create(path).expect("the output file can be made");
    command.arg(script).stdin(Stdio::null()).stdout(create(&stdout)).stderr(create(&stderr));
    let mut child =
        command.spawn().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));

    let start = Instant::now();
    let ending = loop {
        if let Some(status) = child.try_wait().expect("the interpreter can be waited for") {
            break status.to_string();
        }
        if start.elapsed() > TIME_LIMIT {
            child.kill().and_then(|()| child.wait()).expect("the interpreter can be stopped");
            break format!("still running after {TIME_LIMIT:?}");
        }
        thread::sleep(Duration::from_millis(5));
    };

    let mut lines = take_lines(&stdout);
    lines.push(format!("[{ending}] {}", take_lines(&stderr).join("\n")));
    lines
}

/// Reads and removes a file. Bytes that are not UTF-8 are escaped, so they still compare exactly.
fn take_lines(path: &Path) -> Vec<String> {
    let bytes = fs::read(path).expect("the output file can be read");
    fs::remove_file(path).expect("the output file can be removed");
    let text = |line: &[u8]| {
        str::from_utf8(line).map_or_else(|_| line.escape_ascii().to_string(), String::from)
    };
    let lines = bytes.split_inclusive(|&byte| byte == b'\n');
    lines.map(|line| text(line.strip_suffix(b"\n").unwrap_or(line))).collect()
}
