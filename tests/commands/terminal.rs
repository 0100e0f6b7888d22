//! The REPL and colour, through a pseudo-terminal.

use std::process::Command;

use rexpect::session::{PtySession, spawn_command};

use crate::folder::Folder;

/// In milliseconds. Only a failing test waits this long.
const PATIENCE: u64 = 60_000;
const UP: &str = "\x1b[A";
const CONTROL_C: &str = "\x03";
const CONTROL_D: &str = "\x04";

struct Terminal(PtySession);

impl Terminal {
    fn of(mut command: Command) -> Terminal {
        command.env("TERM", "xterm");
        Terminal(spawn_command(command, Some(PATIENCE)).unwrap())
    }

    fn repl(folder: &Folder) -> Terminal {
        let mut command = folder.command(&["lang"]);
        command.env("LANG_HISTORY", folder.path("history")).env("NO_COLOR", "1");
        let mut terminal = Terminal::of(command);
        terminal.sees("Ctrl-D leaves").sees("> ");
        terminal
    }

    fn types(&mut self, keys: &str) -> &mut Terminal {
        self.0.send(keys).and_then(|_| self.0.flush()).unwrap();
        self
    }

    #[track_caller]
    fn sees(&mut self, text: &str) -> &mut Terminal {
        self.0.exp_string(&text.replace('\n', "\r\n")).unwrap();
        self
    }

    /// Types a line, and waits for the answer and then the next prompt.
    #[track_caller]
    fn enters(&mut self, line: &str, answer: &str) -> &mut Terminal {
        self.types(line).types("\r").sees("\n").sees(answer).sees("> ")
    }
}

#[test]
fn values_are_shown_in_full_and_locals_last() {
    Terminal::repl(&Folder::with(&[]))
        .enters("local user = { name = 'Ada', tags = [1, nil, {}] }", "")
        .enters("local function rename(name) user.name = name end", "")
        .enters("rename('Grace')", "")
        .enters("user", "{ name = \"Grace\", tags = [1, nil, {}] }\n")
        .enters("6 * 7, nil", "42\tnil\n");
}

#[test]
fn an_unfinished_entry_goes_on_and_can_be_dropped() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::repl(&folder);
    terminal.types("function double(x)\r").sees(">> ").enters("return x *", "").enters("2 end", "");
    terminal.types("if true then\r").sees(">> ").types(CONTROL_C).sees("\n").sees("> ");
    terminal.enters("double(21)", "42\n");
}

#[test]
fn errors_point_at_the_entry_and_keep_the_state() {
    Terminal::repl(&Folder::with(&[]))
        .enters("total = 40", "")
        .enters("totla + 1", "repl:1:1")
        .enters("totla + 1", "did you mean `total`?")
        .enters("total + * 2", "expected a value, but found `*`")
        .enters("total + 2", "42\n");
}

#[test]
fn control_c_stops_a_loop_and_keeps_the_state() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::repl(&folder);
    terminal.enters("local kept = 41", "");
    terminal.types("kept += 1 print(('go'):upper()) while true do pcall(next, {}) end\r");
    terminal.sees("GO\n").types(CONTROL_C).sees("error: interrupted").sees("> ");
    terminal.enters("kept", "42\n");
}

#[test]
fn tab_completes_globals_fields_and_methods() {
    Terminal::repl(&Folder::with(&[]))
        .enters("local player = { stats = { strength = 42 }, name = 'ada' }", "")
        .enters("pla\t.st\t.s\t", "42\n")
        .enters("'hi '..player.name:upp\t()", "\"hi ADA\"\n");
}

#[test]
fn history_lasts_from_one_session_to_the_next() {
    let folder = Folder::with(&[]);
    let mut first = Terminal::repl(&folder);
    first.enters("6 *", "").enters("7", "42\n").types(CONTROL_D).0.exp_eof().unwrap();
    Terminal::repl(&folder).enters(UP, "42\n").types("exit\r").0.exp_eof().unwrap();
}

#[test]
fn errors_have_color_on_a_terminal_unless_it_is_refused() {
    let folder = Folder::with(&[]);
    for (code, no_color) in [("error()", ""), ("(", ""), ("error()", "1"), ("(", "1")] {
        let mut command = folder.command(&["lang", "-e", code]);
        command.env("NO_COLOR", no_color);
        let shown = Terminal::of(command).0.exp_eof().unwrap();
        assert!(shown.contains("error"), "{shown}");
        assert_eq!(shown.contains('\x1b'), no_color.is_empty(), "{shown}");
    }
}
