//! Runs one script on one interpreter, and measures the process.

use std::fs::{self, File};
use std::path::{self, Path, PathBuf};
use std::process::{self, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use wait4::Wait4;

use crate::Result;
use crate::options::Options;

const POLL_INTERVAL: Duration = Duration::from_millis(5);

/// A script, and how to start it.
#[derive(Clone)]
pub struct Invocation {
    pub folder: PathBuf,
    /// Relative to `folder`, in which the script runs.
    pub script: PathBuf,
    pub arguments: Vec<String>,
}

/// What a run cost.
#[derive(Clone, Copy)]
pub struct Cost {
    /// User and system time, which other work on the machine disturbs less than the clock's.
    pub seconds: f64,
    /// Peak resident memory. Linux never reports less than this process itself has used.
    pub bytes: f64,
}

pub struct Run {
    pub cost: Cost,
    pub output: Vec<u8>,
}

pub struct Engine {
    pub name: &'static str,
    binary: PathBuf,
    /// Goes before the script.
    flag: Option<&'static str>,
    timeout: Duration,
    scratch: PathBuf,
}

pub struct Engines {
    pub lang: Engine,
    pub lua: Engine,
    pub luajit: Option<Engine>,
    /// Holds generated scripts and captured output, until the engines are dropped.
    pub scratch: PathBuf,
}

impl Engines {
    pub fn find(options: &Options) -> Result<Self> {
        let scratch =
            Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("compare-{}", process::id()));
        fs::create_dir_all(&scratch)?;
        let engine = |name, binary: &Path, flag| -> Result<Engine> {
            // Scripts run in their own folders, where a relative path would name something else.
            let searched_in_path = binary.components().count() == 1;
            let binary = if searched_in_path { binary.into() } else { path::absolute(binary)? };
            Ok(Engine { name, binary, flag, timeout: options.timeout, scratch: scratch.clone() })
        };
        let luajit =
            options.luajit.as_ref().map(|path| engine("luajit -joff", path, Some("-joff")));
        let engines = Engines {
            lang: engine("lang", &options.lang, Some("run"))?,
            lua: engine("lua5.4", &options.lua, None)?,
            luajit: luajit.transpose()?,
            scratch,
        };

        let empty = engines.save("empty.lua", "")?;
        for engine in engines.all() {
            engine.run(&empty).map_err(|error| format!("{error} (--help lists the options)"))?;
        }
        Ok(engines)
    }

    pub fn all(&self) -> impl Iterator<Item = &Engine> {
        [&self.lua, &self.lang].into_iter().chain(&self.luajit)
    }

    /// Writes a script into the scratch folder.
    pub fn save(&self, name: &str, source: &str) -> Result<Invocation> {
        fs::write(self.scratch.join(name), source)?;
        Ok(Invocation { folder: self.scratch.clone(), script: name.into(), arguments: Vec::new() })
    }
}

impl Drop for Engines {
    fn drop(&mut self) {
        // What cannot be removed stays under `target`, where it does no harm.
        let _ = fs::remove_dir_all(&self.scratch);
    }
}

impl Engine {
    /// Runs a script to its end. A status other than zero is an error.
    pub fn run(&self, invocation: &Invocation) -> Result<Run> {
        let (stdout, stderr) = (self.scratch.join("stdout"), self.scratch.join("stderr"));
        let mut child = Command::new(&self.binary)
            .args(self.flag)
            .arg(&invocation.script)
            .args(&invocation.arguments)
            .current_dir(&invocation.folder)
            .stdin(Stdio::null())
            .stdout(File::create(&stdout)?)
            .stderr(File::create(&stderr)?)
            .spawn()
            .map_err(|error| format!("cannot start {}: {error}", self.binary.display()))?;

        let start = Instant::now();
        let end = loop {
            if let Some(end) = child.try_wait4()? {
                break end;
            }
            if start.elapsed() > self.timeout {
                child.kill()?;
                child.wait()?;
                return Err(format!("{} took more than {:?}", self.name, self.timeout).into());
            }
            thread::sleep(POLL_INTERVAL);
        };

        if !end.status.success() {
            let message = fs::read(stderr)?;
            let message = String::from_utf8_lossy(&message);
            let first_line = message.lines().find(|line| !line.is_empty()).unwrap_or("no message");
            return Err(format!("{} failed ({}): {first_line}", self.name, end.status).into());
        }
        let seconds = (end.rusage.utime + end.rusage.stime).as_secs_f64();
        let cost = Cost { seconds, bytes: end.rusage.maxrss as f64 };
        Ok(Run { cost, output: fs::read(stdout)? })
    }
}
