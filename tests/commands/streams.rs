//! When buffered output appears, and what becomes of a device that is endless or full.

use std::io::Read;
use std::process::{Command, Stdio};

use crate::folder::{Folder, Ran};

/// In milliseconds. Only a failing test waits this long.
const PATIENCE: u64 = 60_000;

fn evaluating(folder: &Folder, code: &str) -> Command {
    folder.command(&["lang", "-e", code])
}

#[test]
fn output_and_errors_stay_in_order() {
    let folder = Folder::with(&[]);
    let file = std::fs::File::create(folder.path("both")).unwrap();
    let code = "print(1) io.stderr:write('2\\n') print(3) warn('@on') warn('4') print(5)";
    Ran::of(evaluating(&folder, code).stdout(file.try_clone().unwrap()).stderr(file)).prints("");
    assert_eq!(folder.read("both"), b"1\n2\n3\nLua warning: 4\n5\n");
}

#[test]
fn a_prompt_appears_before_its_answer_is_read() {
    let folder = Folder::with(&[]);
    let mut command = evaluating(&folder, "io.write('name? ') io.read()");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut prompt = [0; 6];
    child.stdout.take().unwrap().read_exact(&mut prompt).unwrap();
    assert_eq!(&prompt, b"name? ");
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_terminal_gets_each_line_at_once() {
    let folder = Folder::with(&[]);
    let command =
        evaluating(&folder, "print('waiting') repeat until os.remove('go') print('done')");
    let mut terminal = rexpect::session::spawn_command(command, Some(PATIENCE)).unwrap();
    terminal.exp_string("waiting").unwrap();
    folder.write("go", "");
    terminal.exp_string("done").unwrap();
}

#[test]
fn reading_without_end_meets_the_memory_limit() {
    let folder = Folder::with(&[]);
    for read in ["io.read, 'a'", "io.read, 'l'", "io.read, 1 << 40", "dofile, '/dev/zero'"] {
        let code = format!("io.input('/dev/zero') pcall({read})");
        folder.feed("lang run --max-memory 4M -", code).mentions(1, "memory limit");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported() {
    let folder = Folder::with(&[]);
    for code in ["print('a little')", "while true do print('a lot') end"] {
        let full = std::fs::File::create("/dev/full").unwrap();
        Ran::of(evaluating(&folder, code).stdout(full)).mentions(1, "No space left on device");
    }
    let code = "local file = io.open('/dev/full', 'w') file:write('x') print(file:close())";
    Ran::of(&mut evaluating(&folder, code)).prints("nil\tNo space left on device\t28\n");
}

#[test]
fn forgotten_files_are_closed_when_no_more_can_be_opened() {
    let code = "collectgarbage('stop') for _ = 1, 100 do assert(io.open('main.lang')) end";
    let folder = Folder::with(&[("main.lang", code)]);
    let mut shell = Command::new("sh");
    shell.args(["-c", "ulimit -n 20 && exec \"$0\" main.lang", env!("CARGO_BIN_EXE_lang")]);
    Ran::of(shell.current_dir(folder.path(""))).prints("");
}
