//! The one-line messages, which are those of Lua 5.4's `load`.

use lang_compiler::{Dialect, Options, compile};
use pretty_assertions::assert_eq;

use crate::build;

#[rustfmt::skip]
const MESSAGES: &[(&str, &str)] = &[
    ("x = ", "1: unexpected symbol near <eof>"),
    ("*a = 1", "1: unexpected symbol near '*'"),
    ("a, 1 = 2", "1: unexpected symbol near '1'"),
    ("'a\\65'", "1: unexpected symbol near ''aA''"),
    ("[=[\na\n]=]", "3: unexpected symbol near '[=[a\n]=]'"),
    ("x = é", "1: unexpected symbol near '<\\195>'"),
    ("x = \0", "1: unexpected symbol"),
    ("x = [1]", "1: unexpected symbol near '['"),
    ("x = a != b", "1: unexpected symbol near '!'"),
    ("x += 1", "1: syntax error near '+'"),
    ("x\n\ny", "3: syntax error near 'y'"),
    ("f() = 1", "1: syntax error near '='"),
    ("a, (b) = 1", "1: syntax error near '='"),
    ("a, b c", "1: '=' expected near 'c'"),
    ("x = {[1] 2}", "1: '=' expected near '2'"),
    ("a:b.c()", "1: function arguments expected near '.'"),
    ("local 1", "1: <name> expected near '1'"),
    ("local a <const = 1", "1: '>' expected near '='"),
    ("::a: ", "1: '::' expected near ':'"),
    ("function f(a,) end", "1: <name> or '...' expected near ')'"),
    ("function f(\na b) end", "2: ')' expected near 'b'"),
    ("function f end", "1: '(' expected near 'end'"),
    ("for a do", "1: '=' or 'in' expected near 'do'"),
    ("for a, b = 1", "1: 'in' expected near '='"),
    ("for a = 1 do", "1: ',' expected near 'do'"),
    ("for a = 1, 2, 3, 4 do", "1: 'do' expected near ','"),
    ("if a\ndo", "2: 'then' expected near 'do'"),
    ("x = a[\n1", "2: ']' expected near <eof>"),
    ("x = (1", "1: ')' expected near <eof>"),
    ("x = {\r1\r\n\n\r", "4: '}' expected (to close '{' at line 1) near <eof>"),
    ("while a do\nuntil", "2: 'end' expected (to close 'while' at line 1) near 'until'"),
    ("repeat\nend", "2: 'until' expected (to close 'repeat' at line 1) near 'end'"),
    ("return 1 2", "1: <eof> expected near '2'"),
    ("return end", "1: <eof> expected near 'end'"),
    ("x = 3xyz", "1: malformed number near '3x'"),
    ("x = 'a\\tb\nc'", "1: unfinished string near ''a\tb'"),
    ("x = 'a\\", "1: unfinished string near <eof>"),
    ("x = [[\n", "2: unfinished long string (starting at line 1) near <eof>"),
    ("--[=[ ]]\n", "2: unfinished long comment (starting at line 1) near <eof>"),
    ("x = [=a", "1: invalid long string delimiter near '[='"),
    ("x = 'a\\q'", "1: invalid escape sequence near ''a\\q'"),
    ("x = '\\x5g'", "1: hexadecimal digit expected near ''\\x5g'"),
    ("x = '\\256'", "1: decimal escape too large near ''\\256''"),
    ("x = '\\u{80000000}'", "1: UTF-8 value too large near ''\\u{80000000'"),
    ("x = '\\u1'", "1: missing '{' near ''\\u1'"),
    ("x = '\\u{1'", "1: missing '}' near ''\\u{1''"),
    ("local a <const> = 1; a\n= 2", "2: attempt to assign to const variable 'a'"),
    ("local a <b>\n= 1", "2: unknown attribute 'b'"),
    ("local a <close>, b <close>", "1: multiple to-be-closed variables in local list"),
    ("function f() return ... end", "1: cannot use '...' outside a vararg function near '...'"),
    ("break\nf()", "2: break outside loop at line 1"),
    ("goto a; do ::a:: end\n", "2: no visible label 'a' for <goto> at line 1"),
    ("::a:: f()\ndo ::a:: end", "2: label 'a' already defined on line 1"),
    ("goto a; local x ::a::\nf()", "2: <goto a> at line 1 jumps into the scope of local 'x'"),
    ("repeat goto a; local x ::a:: until x",
        "1: <goto a> at line 1 jumps into the scope of local 'x'"),
];

#[test]
fn each_error_has_the_wording_of_lua() {
    for (source, message) in MESSAGES {
        assert_eq!(build(source, Dialect::Lua).unwrap_err().to_string(), format!("test:{message}"));
    }
}

#[test]
fn a_chunk_name_is_shortened() {
    let place = |name: &str| {
        let errors = compile(b"?", &Options::new(name.as_bytes(), Dialect::Lua)).unwrap_err();
        errors.to_string().replace(":1: unexpected symbol near '?'", "")
    };
    let run = |count| "x".repeat(count);
    assert_eq!(place(&format!("@{}", run(59))), run(59));
    assert_eq!(place(&format!("@a{}", run(59))), format!("...{}", run(56)));
    assert_eq!(place(&format!("={}z", run(59))), run(59));
    assert_eq!(place("a\nb"), "[string \"a...\"]");
    assert_eq!(place(&run(44)), format!("[string \"{}\"]", run(44)));
    assert_eq!(place(&run(45)), format!("[string \"{}...\"]", run(45)));
}

#[test]
fn a_text_is_incomplete_only_if_more_lines_can_finish_it() {
    let is_incomplete = |source| build(source, Dialect::Lang).unwrap_err().is_incomplete();
    for source in ["if a then", "x = [1,", "x = 1 +", "x = [=[a", "--[[", "x = 'a\\", "x = 'a\\z "]
    {
        assert!(is_incomplete(source), "{source}");
    }
    for source in ["x = = 1", "x = 'a", "end", "goto a", "if a && b then", "x = 1e"] {
        assert!(!is_incomplete(source), "{source}");
    }
}
