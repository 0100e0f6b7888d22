//! However a file has been saved, it gives the result of the clean one.

use pretty_assertions::assert_eq;

use crate::folder::{Folder, Ran};

/// Each prints, and then fails, so that lines and columns are compared too.
const SOURCE: &str = "#!/usr/bin/env lang\n-- é\nprint(#[=[\né\n😀]=])\nlocal x = 'é' .. nope\n";
const ASSEMBLY: &str = "; é\ngetg \"print\"\npushs \"é😀\"\nlen\npushi 1\nsum\ncall 1\nlen\nret\n";
const MISTAKE: &str = "-- é\nif x then\n  print('é' 1)\nend\n";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(unit).collect()
}

/// Runs each kind of file in each way that reads one, as it is and as `save` writes it.
#[track_caller]
fn check(save: fn(&str) -> Vec<u8>) {
    let results = |save: fn(&str) -> Vec<u8>| {
        let folder = Folder::with(&[]);
        for (name, text) in [("a.lang", SOURCE), ("b.lasm", ASSEMBLY), ("c.lang", MISTAKE)] {
            folder.write(name, save(text));
        }
        let lines = [
            "lang a.lang",
            "lang b.lasm",
            "lang -e require'a'",
            "lang -e dofile'a.lang'",
            "lang -e require'c'",
            "lang check .",
            "langc a.lang",
            "lang a.lbc",
        ];
        (lines.map(|line| folder.run(line)), folder.feed("lang -", save(SOURCE)))
    };
    let clean = results(|text| text.into());
    assert!(clean.0[..4].iter().all(|ran| ran.output == "7\n" && ran.errors.contains("^ ")));
    assert_eq!(results(save), clean);
}

#[test]
fn utf8_with_a_byte_order_mark() {
    check(|text| format!("\u{feff}{text}").into());
}

#[test]
fn utf16_little_endian_with_crlf() {
    check(|text| utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes));
}

#[test]
fn utf16_big_endian() {
    check(|text| utf16(text, u16::to_be_bytes));
}

#[test]
fn utf32() {
    check(|text| {
        format!("\u{feff}{text}").chars().flat_map(|it| u32::from(it).to_le_bytes()).collect()
    });
}

#[test]
fn crlf_line_ends() {
    check(|text| text.replace('\n', "\r\n").into());
}

#[test]
fn cr_line_ends() {
    check(|text| text.replace('\n', "\r").into());
}

#[test]
fn no_final_line_end() {
    check(|text| text.trim_end().into());
}

#[test]
fn upper_case_extensions() {
    let folder = Folder::with(&[
        ("A.LUA", "print([[lua]])"),
        ("B.LANG", "print([[1]])"),
        ("C.LASM", "getg \"print\"\npushi 3\ncall 1"),
    ]);
    folder.run("lang A.LUA").prints("lua\n");
    folder.run("lang B.LANG").prints("[[1]]\n");
    folder.run("lang C.LASM").prints("3\n");
    folder.run("lang -e require'A'require'B'").prints("lua\n[[1]]\n");
}

#[test]
fn spaces_and_accents_in_paths() {
    let folder = Folder::with(&[
        ("mes données/le début.lang", "require 'café crème'"),
        ("mes données/café crème.lang", "print(1)"),
        ("mes données/la fin.lasm", "getg \"print\"\npushi 1\ncall 1"),
    ]);
    let run = |words: &[&str]| Ran::of(&mut folder.command(words));
    run(&["lang", "mes données/le début.lang"]).prints("1\n");
    run(&["lang", "mes données/la fin.lasm"]).prints("1\n");
    run(&["langc", "mes données/le début.lang", "--bundle"]).prints("");
    folder.remove("mes données/café crème.lang");
    run(&["lang", "mes données/le début.lbc"]).prints("1\n");
}

#[test]
fn bytes_that_are_not_utf8_pass_through() {
    let folder = Folder::with(&[]);
    folder.write("a.lang", b"-- \xe9\nio.write('caf\xe9')");
    folder.write("b.lasm", b"; \xe9\ngetg \"print\"\npushs \"caf\xe9\"\ncall 1");
    for words in [&["lang", "a.lang"][..], &["lang", "b.lasm"], &["lang", "-e", "require 'a'"]] {
        assert_eq!(folder.command(words).output().unwrap().stdout.trim_ascii(), b"caf\xe9");
    }
}
