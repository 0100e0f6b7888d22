//! What literals mean, and how the two dialects differ.

use lang_bytecode::Constant;
use lang_compiler::Dialect;

use crate::build;

fn constant(literal: &[u8]) -> Constant {
    build([b"return ", literal].concat(), Dialect::Lua).unwrap().constants.remove(0)
}

#[test]
fn strings_are_bytes() {
    let cases: [(&[u8], &[u8]); 9] = [
        (br#""\a\b\f\n\r\t\v\\\"\'""#, b"\x07\x08\x0c\n\r\t\x0b\\\"'"),
        (br"'\0\65\0651\x41\xfF'", b"\0AA1A\xff"),
        (b"'a\\z \r\n\x0b b\\\r\nc\\\n\rd'", b"ab\nc\nd"),
        (
            br"'\u{7f}\u{80}\u{7ff}\u{800}\u{00ffff}\u{10000}'",
            "\u{7f}\u{80}\u{7ff}\u{800}\u{ffff}\u{10000}".as_bytes(),
        ),
        (br"'\u{200000}\u{7fffffff}'", b"\xf8\x88\x80\x80\x80\xfd\xbf\xbf\xbf\xbf\xbf"),
        (b"'\xff\0\xfe' -- \xff", b"\xff\0\xfe"),
        (b"[[\r\na\rb\r\nc\n\rd\r\r\\n]]", b"a\nb\nc\nd\n\n\\n"),
        (b"[==[]]]=]]===]]==]", b"]]]=]]===]"),
        (b"--[==[ ]] ]==] --[=x\r''", b""),
    ];
    for (literal, bytes) in cases {
        assert_eq!(constant(literal), Constant::String(bytes.into()));
    }
}

#[test]
fn numerals_have_every_form() {
    for (literal, value) in
        [("3.", 3.0), (".5", 0.5), ("1E+2", 100.0), ("0x.8p-1", 0.25), ("0xep1", 28.0)]
    {
        assert_eq!(constant(literal.as_bytes()), Constant::Float(value));
    }
    assert_eq!(constant(b"0x18000000000000000"), Constant::Integer(i64::MIN));
    assert_eq!(constant(b"9223372036854775808"), Constant::Float(2f64.powi(63)));
}

#[test]
fn the_additions_are_only_in_lang() {
    for source in
        ["x = [1]", "x = a != b", "x ..= 1", "while x do continue end", "x = {[1], [2] = 3}"]
    {
        assert!(build(source, Dialect::Lang).is_ok(), "{source}");
        assert!(build(source, Dialect::Lua).is_err(), "{source}");
    }
}

#[test]
fn continue_is_still_a_name() {
    let source = "local continue = {continue = 1} continue.continue = continue \
                  continue(continue) continue:continue() goto continue ::continue::";
    let code = |dialect| build(source, dialect).unwrap().functions;
    assert_eq!(code(Dialect::Lang), code(Dialect::Lua));
}
