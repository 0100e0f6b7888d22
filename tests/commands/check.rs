//! `lang check`.

use pretty_assertions::assert_eq;
use serde_json::json;

use crate::folder::Folder;

const DOUBTFUL: &str = "local unused = 1\npritn(arg)\ndo return end\nprint(2)\n";

#[test]
fn each_warning_is_explained_and_fails_only_if_denied() {
    let folder = Folder::with(&[("main.lang", DOUBTFUL)]);
    let text = include_str!("warnings.txt");
    folder.run("lang check main.lang").says(0, text);
    folder.run("lang check --deny-warnings main.lang").says(1, text);
}

#[test]
fn running_prints_no_warnings() {
    Folder::with(&[("main.lang", "local unused = x\nprint(1)")])
        .run("lang main.lang")
        .prints("1\n");
}

#[test]
fn a_folder_is_searched_and_nothing_runs() {
    let folder = Folder::with(&[
        ("src/main.lang", "io.open('ran', 'w')"),
        ("src/deep/old.LUA", "print([[text]])"),
        ("src/.hidden/draft.lang", "("),
        ("src/notes.txt", "("),
        ("empty/notes.txt", ""),
    ]);
    folder.run("lang check src src/main.lang").says(0, "checked 2 files: nothing to report\n");
    assert!(!folder.path("ran").exists());
    folder.write("src/a.lasm", "nonsense");
    folder.write("src/b.lang", "(");
    folder.run("lang check gone.lang .").mentions(1, "checked 4 files: 3 errors, 0 warnings\n");
    folder.run("lang check empty").mentions(1, "holds no .lang, .lua or .lasm file");
}

#[test]
fn a_global_that_another_file_defines_is_known() {
    let folder = Folder::with(&[
        ("main.lang", "require 'settings'\nprint(WIDTH)"),
        ("plugin.lang", "print(WIDTH)"),
        ("settings.lang", "WIDTH = 80"),
    ]);
    folder.run("lang check --deny-warnings main.lang").mentions(0, "nothing to report");
    folder.run("lang check --deny-warnings .").mentions(0, "nothing to report");
    folder.run("lang check --deny-warnings plugin.lang").mentions(1, "`WIDTH`");
}

#[test]
fn json_counts_lines_and_characters_from_one() {
    let folder = Folder::with(&[("main.lang", "\r\nx = 'é' && 1"), ("clean.lang", "")]);
    folder.run("lang check --format json clean.lang").prints("[]\n");
    let ran = folder.run("lang check --format json main.lang");
    ran.says(1, "");
    let rendered = folder.run("lang main.lang").errors;
    let expected = json!([{
        "file": "main.lang", "line": 2, "column": 9, "end_line": 2, "end_column": 11,
        "severity": "error", "code": "foreign-operator", "message": "`&&` is not an operator",
        "label": "write `and` instead", "related": [], "notes": [], "rendered": rendered,
    }]);
    assert_eq!(serde_json::from_str::<serde_json::Value>(&ran.output).unwrap(), expected);
}
