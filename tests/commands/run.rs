//! `lang run`, and its shorter forms.

use std::io::Read;
use std::process::Stdio;

use pretty_assertions::assert_eq;

use crate::folder::{Folder, Ran};

const ECHO: (&str, &str) = ("echo.lang", "print(arg[0], #arg, ...)");

#[test]
fn everything_after_the_file_belongs_to_the_script() {
    let folder = Folder::with(&[ECHO]);
    for start in ["lang run", "lang", "lang run --max-steps 9999", "lang --sandbox", "lang run --"]
    {
        let ran = folder.run(&format!("{start} echo.lang -- --help -e run --lua"));
        ran.prints("echo.lang\t5\t--\t--help\t-e\trun\t--lua\n");
    }
}

#[test]
fn code_comes_from_the_command_line_or_standard_input() {
    let folder = Folder::with(&[]);
    folder.run("lang -e print([...]) a b").prints("[\"a\", \"b\"]\n");
    folder.run("lang --lua -e print([[a]])").prints("a\n");
    folder.feed("lang - a", "print([[...]])").prints("[[\"a\"]]\n");
    folder.feed("lang run --lua -", "print([[...]])").prints("...\n");
    folder.feed("lang -", "local x\nx()").mentions(1, "┌─ stdin:2:1\n  │\n2 │ x()\n");
}

#[test]
fn the_exit_status_tells_what_happened() {
    let folder = Folder::with(&[ECHO]);
    folder.run("lang -e os.exit(7)").says(7, "");
    folder.run("lang -e os.exit(false)").says(1, "");
    folder.run("lang -e error()").mentions(1, "error: ");
    folder.run("lang -e (").mentions(1, "error: ");
    folder.run("lang run").mentions(2, "needs a file");
    folder.run("lang run --sandbx echo.lang").mentions(2, "'--sandbox'");
    folder.run("lang run --max-memory lots echo.lang").mentions(2, "such as 500K, 64M or 2G");
    folder.run("lang run --timeout nan echo.lang").mentions(2, "a number of seconds");
}

#[test]
fn help_has_examples_and_version_has_a_number() {
    let folder = Folder::with(&[]);
    for command in ["lang", "lang run", "lang check", "lang test", "langc"] {
        let ran = folder.run(&format!("{command} --help"));
        assert!(ran.status == 0 && ran.output.contains("Examples:\n  lang"), "{ran:#?}");
    }
    for command in ["lang", "langc"] {
        let version = format!("{command} {}\n", env!("CARGO_PKG_VERSION"));
        for option in ["--version", "-v", "-V"] {
            folder.run(&format!("{command} {option}")).prints(&version);
        }
    }
}

#[test]
fn a_file_that_is_no_program_is_named_as_such() {
    let folder = Folder::with(&[ECHO, ("src/main.lang", "")]);
    folder.write("photo.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01");
    for command in ["lang run", "langc"] {
        let run = |file: &str| folder.run(&format!("{command} {file}"));
        run("gone.lang").says(1, "error: cannot read gone.lang: no such file or folder\n");
        run("src").says(1, "error: cannot read src: it is a folder, not a file\n");
        run("photo.png").says(1, "error: photo.png is a binary file, not a program\n");
    }
    folder.run("lang echo").mentions(1, "hint: did you mean echo.lang?");
    folder.run("lang chekc src").mentions(1, "hint: did you mean `lang check`");
}

#[test]
fn each_limit_is_named_and_cannot_be_caught() {
    let folder = Folder::with(&[
        ("spin.lang", "while true do pcall(function() while true do end end) end"),
        ("hoard.lang", "local all = [] while true do pcall(all.push, all, {}) end"),
    ]);
    folder.run("lang run --max-steps 10000 spin.lang").mentions(1, "step limit");
    folder.run("lang run --timeout 0.05 spin.lang").mentions(1, "time limit");
    folder.run("lang run --max-memory 1M hoard.lang").mentions(1, "memory limit");
}

#[test]
fn bytecode_runs_whatever_dialect_is_asked_for() {
    let folder = Folder::with(&[("list.lang", "print([[1]])")]);
    folder.run("langc list.lang").prints("");
    folder.run("lang run --lua list.lbc").prints("[[1]]\n");
}

#[test]
fn the_time_limit_ends_a_script_that_waits_for_input() {
    let folder = Folder::with(&[]);
    let (reader, _writer) = std::io::pipe().unwrap();
    let mut command = folder.command(&["lang", "--timeout", "0.05", "-e", "io.read()"]);
    let ran = Ran::of(command.stdin(reader));
    // On a busy machine, the engine's own limit may pass before the script gets to wait.
    assert_eq!(ran.errors.lines().next(), Some("error: the time limit of 50ms is exceeded"));
    assert_eq!(ran.status, 1);
}

#[test]
fn finalizers_at_exit_share_the_limits_of_the_program() {
    let work = "for i = 1, 6000 do end";
    let wait = "local start = os.clock() while os.clock() - start < 0.2 do end";
    for (flag, work, message) in [
        ("--max-steps 10000", work, "step limit of 10000"),
        ("--timeout 0.3", wait, "time limit of 300ms"),
    ] {
        let script =
            format!("kept = setmetatable({{}}, {{ __gc = function() {work} end }}) {work}");
        Folder::with(&[("two.lang", &script)])
            .run(&format!("lang {flag} two.lang"))
            .mentions(1, message);
    }
}

#[test]
fn under_a_time_limit_each_line_is_written_at_once() {
    use std::io::BufRead;

    let folder = Folder::with(&[]);
    let script = "print('before') while true do end";
    let mut command = folder.command(&["lang", "--timeout", "60", "-e", script]);
    let mut child = command.stdout(std::process::Stdio::piped()).spawn().unwrap();
    let started = std::time::Instant::now();
    let line = std::io::BufReader::new(child.stdout.take().unwrap()).lines().next();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(line.unwrap().unwrap(), "before");
    assert!(started.elapsed().as_secs() < 50);
}

#[test]
fn the_sandbox_has_no_files_or_modules() {
    let probe = "print(io.open != nil, os.getenv != nil, (pcall(require, 'echo')))";
    let folder = Folder::with(&[("probe.lang", probe), ("echo.lang", "")]);
    folder.run("lang run probe.lang").prints("true\ttrue\ttrue\n");
    folder.run("lang run --sandbox probe.lang").prints("false\tfalse\tfalse\n");
}

#[test]
fn what_was_written_is_kept_on_every_way_out() {
    let folder = Folder::with(&[]);
    for ending in ["", "error('x')", "os.exit(3)", "while true do end"] {
        let script =
            format!("log = io.open('log', 'w') log:write('kept') io.write('shown') {ending}");
        assert_eq!(folder.feed("lang --max-steps 10000 -", script).output, "shown");
        assert_eq!(folder.read("log"), b"kept", "{ending}");
    }
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let folder = Folder::with(&[("long.lang", &"print(1)\n".repeat(20_000))]);
    let lines =
        [["lang", "-e", "while true do print(1) end"], ["langc", "long.lang", "--emit=asm"]];
    for words in lines {
        let mut command = folder.command(&words);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let result = child.wait_with_output().unwrap();
        assert_eq!((result.status.code(), &*result.stderr), (Some(0), &b""[..]));
    }
}

#[test]
fn a_stack_overflow_takes_a_few_lines() {
    let ran = Folder::with(&[]).feed("lang -", "local function f() return 1 + f() end f()");
    ran.mentions(1, "error: stack overflow");
    ran.mentions(1, "... the call above repeats");
    assert!(ran.errors.lines().count() < 15, "{ran:#?}");
}

#[test]
fn the_repl_takes_entries_from_a_pipe() {
    let entries =
        "local a = [1]\nif a then\na:push(2)\nend\nnope()\nquit = a\nquit\nos.exit(4)\na\n";
    let ran = Folder::with(&[]).feed("lang", entries);
    assert_eq!(ran.output, "[1, 2]\n");
    ran.mentions(4, "1 │ nope()\n  │ ^^^^ this is nil\n");
}

#[test]
fn the_repl_knows_the_habits_of_other_repls() {
    let folder = Folder::with(&[]);
    for word in ["exit", "exit()", "quit()", ".exit", ":quit"] {
        folder.feed("lang", format!("=6 * 7\n{word}\n1")).prints("42\n");
    }
    assert!(folder.feed("lang", "help").output.contains("Ctrl-D, or exit   leaves\n"));
    folder.feed("lang", "function help() return 1 end\nhelp()").prints("1\n");
}

#[cfg(target_os = "linux")]
#[test]
fn names_and_arguments_need_not_be_utf8() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    let words = [&b"lang"[..], b"caf\xe9.lang", b"\xff"].map(OsStr::from_bytes);
    let folder = Folder::with(&[]);
    folder.write(words[1], "print(arg[0]:byte(4), (...):byte())");
    Ran::of(&mut folder.command(&words)).prints("233\t255\n");
}

#[test]
fn an_error_in_a_standard_module_points_at_the_call() {
    let ran = Folder::with(&[]).feed("lang -", "local json = require 'std.json'\njson.decode('[')");
    ran.mentions(1, "2 │ json.decode('[')\n  │ ^^^^^^^^^^^^^^^^ in this call\n");
}
