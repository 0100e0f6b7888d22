//! The full text of the errors whose scripts are too large to keep, or need an option.

use crate::folder::Folder;

#[test]
fn each_limit_of_the_compiler_is_explained() {
    let numbered = |before: &str, after: &str| -> String {
        (0..1100).map(|number| format!("{before}v{number}{after}\n")).collect()
    };
    let (functions, ends) = ("return function()\n".repeat(250), "end\n".repeat(250));
    let upvalues = [numbered("local ", ""), functions, numbered("", " = 1"), ends].concat();
    let folder = Folder::with(&[
        ("locals.lang", &"local a\n".repeat(10_001)),
        ("upvalues.lang", &upvalues),
        ("values.lang", &format!("return {}{{1, a = 2}}", "1,".repeat(65_535))),
    ]);
    folder.run("lang check .").says(1, include_str!("compiler_limits.txt"));
}

#[test]
fn the_limit_on_locals_in_assembly_is_explained() {
    let locals: String = (0..=u16::MAX).map(|number| format!("local $v{number}\n")).collect();
    Folder::with(&[("a.lasm", &locals)]).run("lang a.lasm").says(
        1,
        "\
error: a function has a limit of 65535 locals
      ┌─ a.lasm:65536:7
      │
65536 │ local $v65535
      │       ^^^^^^^
",
    );
}

#[test]
fn each_limit_of_a_run_is_explained() {
    let folder = Folder::with(&[
        ("spin.lang", "coroutine.wrap(function()\n  while true do end\nend)()"),
        ("hoard.lang", "local text = ('x'):rep(1e8)"),
        ("slow.lang", "while true do end"),
    ]);
    let lines =
        ["--max-steps 1000 spin.lang", "--max-memory 1M hoard.lang", "--timeout 1 slow.lang"];
    let errors = lines.map(|line| folder.run(&format!("lang {line}")).errors);
    pretty_assertions::assert_eq!(errors.concat(), include_str!("run_limits.txt"));
}
