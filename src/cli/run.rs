//! `lang run`: runs one program to its end.

use std::ffi::OsString;
use std::fs::Metadata;
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use lang_bytecode::file::MAX_SIZE;
use lang_bytecode::text::nearest;

use super::arguments::{COMMANDS, Run, Settings};
use super::input::{Input, folder_of, is_standard_stream};
use super::{FAILURE, Failure, Outcome, console};
use crate::diagnostics::Explanation;
use crate::{Bytes, Chunk, Engine, Error, ErrorKind, Function, Language, Permission, Variadic};

/// How long past its time limit a program may take to notice it.
const GRACE: Duration = Duration::from_millis(600);

pub fn run(options: &Run) -> Outcome {
    let Run { code, settings, words } = options;
    let (path, arguments) = match words.split_first() {
        _ if code.is_some() => (Path::new("-e"), &words[..]),
        Some((file, arguments)) => (Path::new(file), arguments),
        None => {
            let missing = Explanation::plain("usage", "`lang run` needs a file to run");
            return Err(Failure::misuse(missing.hints(["write `lang run FILE`"])));
        }
    };
    let chunk = match code {
        Some(code) => Chunk::from(code.as_encoded_bytes()).name("(command line)"),
        None => chunk_at(path)?,
    };
    prepare_allocator();
    let mut engine = engine(settings, folder_of(path));
    engine.share_allowance();
    Ok(within(settings.timeout, || {
        let outcome = load(&mut engine, chunk, settings.lua)
            .and_then(|program| start(&mut engine, &program, path, arguments));
        let status = outcome.map_or_else(|error| status_after(&error), |()| 0);
        close(engine, status)
    }))
}

/// glibc returns freed memory to the system beyond twice the largest block that it has freed. A
/// script that keeps making long strings would spend most of its time getting that memory back.
fn prepare_allocator() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(512 << 10)));
}

/// The engine reads a plain file itself. Anything else, such as a pipe, could be too large.
fn chunk_at(path: &Path) -> Result<Chunk, Explanation> {
    let is_plain = |file: Metadata| file.is_file() && file.len() <= MAX_SIZE as u64;
    if path.metadata().is_ok_and(is_plain) && !is_standard_stream(path) {
        return Ok(Chunk::file(path));
    }
    let Input { document, .. } = Input::read(path, false).map_err(|error| advise(error, path))?;
    Ok(Chunk::from(&*document.text).name(document.name))
}

/// Adds a hint if the name of a file that is not there looks like a command, or like code.
fn advise(error: Explanation, path: &Path) -> Explanation {
    let Some(name) = path.to_str().filter(|_| !path.exists() && error.notes.is_empty()) else {
        return error;
    };
    let hint = match name {
        "version" => Some("did you mean `lang --version`?".into()),
        "repl" => Some("`lang` alone starts the REPL".into()),
        "build" | "compile" => Some("`langc FILE` compiles a program".into()),
        _ if name.contains('(') && name.ends_with(')') => Some("`lang -e CODE` runs code".into()),
        _ => nearest(name, COMMANDS)
            .map(|command| format!("did you mean `lang {command}`, with any options after it?")),
    };
    error.hints(hint)
}

/// An engine with the permissions and limits of the command line.
pub fn engine(settings: &Settings, script_folder: Option<&Path>) -> Engine {
    let has_stress = std::env::var_os("LANG_GC_STRESS").is_some();
    let mut builder = Engine::builder().collector_stress(has_stress).allow(Permission::Console);
    if !settings.sandbox {
        builder = builder.all_libraries();
    }
    if let Some(folder) = script_folder {
        builder = builder.script_folder(folder);
    }
    let mut engine = builder.build();
    if settings.timeout.is_some() {
        // `within` may end the process, and cannot reach the engine's buffer. Without memory even
        // for this, the program fails too.
        engine.run("io.stdout:setvbuf('line')").ok();
    }
    engine.set_max_memory(settings.max_memory);
    engine.set_max_steps(settings.max_steps);
    engine.set_timeout(settings.timeout);
    engine
}

/// `--lua` says how to read text, and leaves bytecode as it is.
fn load(engine: &mut Engine, chunk: Chunk, is_lua: bool) -> Result<Function, Error> {
    if is_lua {
        match engine.load(chunk.clone().language(Language::Lua)) {
            Err(error) if error.kind() == ErrorKind::Bytecode => {}
            outcome => return outcome,
        }
    }
    engine.load(chunk)
}

fn start(
    engine: &mut Engine,
    program: &Function,
    path: &Path,
    arguments: &[OsString],
) -> Result<(), Error> {
    let bytes = |word: &OsString| Bytes(word.as_encoded_bytes().into());
    let words = [std::env::args_os().next().unwrap_or_default(), path.into()];
    let table = engine.create_table()?;
    for (word, index) in words.iter().chain(arguments).zip(-1_i64..) {
        table.set(engine, index, bytes(word))?;
    }
    engine.set_global("arg", table)?;
    program.call(engine, Variadic(arguments.iter().map(bytes).collect()))
}

/// Shows an error, unless it is the program's wish to exit, and gives the exit status.
pub fn status_after(error: &Error) -> u8 {
    if let ErrorKind::Exit(status) = error.kind() {
        return status as u8;
    }
    let has_color = console::has_color(&std::io::stderr());
    console::complain(&if has_color { error.render_colored() } else { error.render() });
    FAILURE
}

/// Runs the last finalizers and flushes all files, which may turn success into failure.
pub fn close(mut engine: Engine, status: u8) -> u8 {
    let closing = engine.close().map_or_else(|error| status_after(&error), |()| 0);
    // The system takes the heap back faster than its objects can be freed one by one.
    std::mem::forget(engine);
    if status == 0 { closing } else { status }
}

/// Ends the process if `work` goes on past a time limit. The engine stops a program that is running;
/// this stops one that waits for input or for another process.
fn within<R>(limit: Option<Duration>, work: impl FnOnce() -> R) -> R {
    let Some(limit) = limit else { return work() };
    let (_until_done, done) = mpsc::channel::<()>();
    // Without the thread, the engine's own limit still holds.
    let _ = std::thread::Builder::new().stack_size(256 << 10).spawn(move || {
        if done.recv_timeout(limit + GRACE) == Err(RecvTimeoutError::Timeout) {
            let title = format!("the time limit of {limit:?} is exceeded");
            let hint = "the program was waiting for input or a process, or in one long operation";
            console::explain(&[Explanation::plain("run-time", title).hints([hint])]);
            std::process::exit(FAILURE.into());
        }
    });
    work()
}
