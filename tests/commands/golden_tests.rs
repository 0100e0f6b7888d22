//! `lang test`.

use pretty_assertions::assert_eq;

use crate::folder::Folder;

#[test]
fn each_test_gets_a_line_and_each_failure_a_reason() {
    let folder = Folder::with(&[
        ("t/crashes.lang", "os.exit(3)"),
        ("t/crashes.out", ""),
        ("t/differs.lua", "print(1) print(2)"),
        ("t/differs.out", "1\n3\n"),
        ("t/fails.lang", "io.stderr:write('no') os.exit(1)"),
        ("t/fails.err", "no"),
        ("t/helper.lang", "return string.upper"),
        ("t/reads.lang", "print(require('helper')(io.read()))"),
        ("t/reads.in", "quiet\n"),
        ("t/reads.out", "\u{feff}QUIET\r\n"),
        ("t/succeeds.lang", ""),
        ("t/succeeds.err", ""),
    ]);
    let ran = folder.run("lang test --timeout 300");
    ran.says(1, "");
    let expected = "\
FAILED  t/crashes.lang
    ended with status 3
FAILED  t/differs.lua
    --- t/differs.out (expected)
    +++ actual
    @@ -1,2 +1,2 @@
     1
    -3
    +2
ok      t/fails.lang
ok      t/reads.lang
FAILED  t/succeeds.lang
    succeeded, but its .err file says that it fails

2 passed, 3 failed
";
    assert_eq!(ran.output, expected);
}

#[test]
fn blessing_writes_updates_and_removes_files() {
    let folder = Folder::with(&[("t/new.lang", "print(1) error()"), ("t/module.lang", "return 1")]);
    folder.run("lang test t").mentions(1, "no tests found");
    folder.run("lang test --bless").mentions(1, "no tests found");
    let blessed = "blessed t/new.lang\n\n0 passed, 0 failed, 1 blessed\n";
    let remark = "lang\n    it ends with status 1, and its .err file now expects it to fail\n";
    folder.run("lang test --bless t").prints(&blessed.replace("lang\n", remark));
    assert_eq!(
        folder.read("t/new.err"),
        folder.run("lang t/new.lang").errors.replace("t/", "").as_bytes()
    );
    folder.write("t/new.lang", "print(2)");
    folder.run("lang test --bless").prints(blessed);
    assert_eq!(folder.read("t/new.out"), b"2\n");
    assert!(!folder.path("t/new.err").exists() && !folder.path("t/module.out").exists());
    folder.run("lang test t/new.lang").prints("ok      t/new.lang\n\n1 passed, 0 failed\n");
}

#[test]
fn a_script_that_hangs_fails_and_is_not_blessed() {
    let folder = Folder::with(&[("spin.lang", "while true do end"), ("spin.out", "old")]);
    let ran = folder.run("lang test --bless --timeout 0.1");
    assert!(ran.status == 1 && ran.output.contains("timed out"), "{ran:#?}");
    assert_eq!(folder.read("spin.out"), b"old");
}
