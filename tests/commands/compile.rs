//! `langc`, and what `lang run` makes of its files.

use pretty_assertions::assert_eq;

use crate::folder::Folder;

const HELLO: (&str, &str) = ("hello.lang", "print('hello')\n");

#[test]
fn the_output_goes_beside_the_input_unless_it_is_named() {
    let folder = Folder::with(&[("src/hello.lang", HELLO.1)]);
    folder.run("langc src/hello.lang").prints("");
    folder.run("langc src/hello.lang -o app").prints("");
    assert_eq!(folder.read("app"), folder.read("src/hello.lbc"));
    folder.run("lang run app").prints("hello\n");
    folder.feed("lang -", folder.read("app")).prints("hello\n");
    folder.write("command", [b"#!/usr/bin/env lang\n".to_vec(), folder.read("app")].concat());
    folder.run("lang command").prints("hello\n");
}

#[test]
fn a_listing_assembles_to_the_stripped_file() {
    let folder = Folder::with(&[HELLO]);
    folder.run("langc hello.lang").prints("");
    let listing = folder.run("langc hello.lang --emit asm").output;
    assert!(listing.contains("print('hello')"), "{listing}");
    folder.run("langc hello.lbc --emit asm").prints(&listing);
    folder.write("again.lasm", listing);
    folder.run("langc again.lasm --strip").prints("");
    folder.run("langc hello.lang --strip").prints("");
    assert_eq!(folder.read("again.lbc"), folder.read("hello.lbc"));
}

#[test]
fn the_input_is_never_overwritten() {
    let folder = Folder::with(&[HELLO]);
    std::fs::hard_link(folder.path("hello.lang"), folder.path("alias")).unwrap();
    folder.run("langc hello.lang").prints("");
    let compiled = folder.read("hello.lbc");
    folder.run("langc hello.lang -o alias").prints("");
    for rest in
        ["hello.lang -o ./hello.lang", "hello.lang -o hello.lang --emit asm", "hello.lbc --strip"]
    {
        folder.run(&format!("langc {rest}")).mentions(2, "would overwrite the input");
    }
    assert_eq!((folder.read("hello.lang"), folder.read("hello.lbc")), (HELLO.1.into(), compiled));
}

#[test]
fn the_output_is_replaced_whole_or_left_alone() {
    let folder = Folder::with(&[HELLO, ("wrong.lang", "print("), ("out", "old")]);
    std::fs::hard_link(folder.path("out"), folder.path("reader")).unwrap();
    folder.run("langc wrong.lang -o out").mentions(1, "wrong.lang:1:");
    assert_eq!(folder.read("out"), b"old");
    folder.run("langc hello.lang -o out").prints("");
    assert_eq!(folder.read("reader"), b"old", "whoever has the old file open keeps all of it");
    let ran = folder.run("langc hello.lang -o gone/out");
    ran.says(1, "error: cannot write gone/out: no such file or folder\n");
    assert_eq!(folder.path("").read_dir().unwrap().count(), 4, "no temporary file is left");
}

#[test]
fn an_error_in_bytecode_shows_the_source_only_if_it_is_unchanged() {
    let folder = Folder::with(&[("sum.lang", "local a = 1\nprint(a + b)\n")]);
    folder.run("langc sum.lang").prints("");
    folder.run("langc sum.lang --strip -o stripped.lbc").prints("");
    assert_eq!(folder.run("lang sum.lbc"), folder.run("lang sum.lang"));

    let title = "error: attempt to perform arithmetic on a nil value (global 'b')";
    let without_source = format!("{title}\n = at sum.lang:2\n = in the main chunk\n");
    folder.write("sum.lang", "local a = 1\nprint(a + c)\n");
    folder.run("lang sum.lbc").says(1, &without_source);
    folder.remove("sum.lang");
    folder.run("lang sum.lbc").says(1, &without_source);
    let stripped = format!("{title}\n = hint: the instruction is 'sum'\n = in the main chunk\n");
    folder.run("lang stripped.lbc").says(1, &stripped);
}
