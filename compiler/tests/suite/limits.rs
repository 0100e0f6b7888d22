//! Each limit from both sides, and long texts that must take neither stack nor quadratic time.

use lang_compiler::{Dialect, MAX_LOCALS, MAX_NESTING, Options, check};

use crate::build;

const LONG: usize = 100_000;

/// Runs in an eighth of the stack that a thread has by default.
fn in_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

fn first_error(source: &str) -> (&'static str, String) {
    let errors = build(source, Dialect::Lang).unwrap_err();
    (errors.diagnostics()[0].code, errors.to_string())
}

fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

#[test]
fn nesting_is_limited_for_every_construct() {
    const SHAPES: [(&str, &str, &str, &str); 14] = [
        ("", "do ", "", " end"),
        ("", "while a do ", "", " end"),
        ("", "if a then else ", "", " end"),
        ("", "repeat local a ", "", " until a"),
        ("", "for i = 1, 2 do ", "", " end"),
        ("", "for k in a do ", "", " end"),
        ("local a ", "function f() ", "a = 1", " end"),
        ("", "local f = 1 + function() ", "", " end"),
        ("", "if function() ", "", " end then end"),
        ("return ", "(a or a and a < a | a ~ a & a << a .. a + a * -a ^ ", "a", ")"),
        ("return ", "f(", "", ")"),
        ("return ", "{a = ", "1", "}"),
        ("return ", "[", "", "]"),
        ("return ", "a[", "1", "]"),
    ];
    in_small_stack(|| {
        for (start, opener, middle, closer) in SHAPES {
            let levels_each = if opener.starts_with("if function") { 2 } else { 1 };
            let fits = MAX_NESTING as usize / levels_each;
            let nest =
                |count| [start, &opener.repeat(count), middle, &closer.repeat(count)].concat();
            build(nest(fits), Dialect::Lang).unwrap();
            check(nest(fits).as_bytes(), &Options::new(b"", Dialect::Lang), &[]);
            let (code, message) = first_error(&nest(fits + 1));
            assert_eq!(code, "nested-too-deeply", "{opener}");
            assert!(message.contains("too many nested levels (limit is 250)"), "{message}");
        }
    });
}

#[test]
fn flat_chains_take_no_stack() {
    const CHAINS: [(&str, &str, &str); 13] = [
        ("return a", " + a", ""),
        ("return a", " .. a", ""),
        ("return a", " ^ -a", ""),
        ("return ", "not ", "a"),
        ("return a", " and a or a", ""),
        ("if a", " and a", " then end"),
        ("return (1", " and a", ") + f()"),
        ("a", ".b", " = 1"),
        ("function a", ".b", "() end"),
        ("a", ":b(1)[2]()", ""),
        ("if a then ", "elseif a then f() ", "end"),
        ("return {", "1, a = 2, ", "}"),
        ("return [", "a, ", "]"),
    ];
    in_small_stack(|| {
        for (start, link, end) in CHAINS {
            build([start, &link.repeat(LONG), end].concat(), Dialect::Lang).unwrap();
        }
    });
}

#[test]
fn long_tokens_take_no_stack() {
    in_small_stack(|| {
        for (start, piece, end) in
            [("a = 1", "0", ""), ("a", "b", " = 1"), ("a = '", "\\n", "'"), ("", "--\n", "")]
        {
            build([start, &piece.repeat(LONG), end].concat(), Dialect::Lua).unwrap();
        }
    });
}

#[test]
fn many_labels_constants_and_functions_fit() {
    let gotos = numbered(LONG / 2, |n| format!("if a then goto l{n} end "));
    let labels =
        numbered(LONG / 2, |n| format!("::l{n}:: a = function() return 's{n}', {n}.5 end "));
    let program = build(gotos + &labels, Dialect::Lua).unwrap();
    assert_eq!((program.constants.len(), program.functions.len()), (LONG + 1, LONG / 2 + 1));
}

#[test]
fn locals_are_limited_in_scope_but_not_in_all() {
    let locals = |count| numbered(count, |n| format!("local v{n} = 1\n"));
    let most = MAX_LOCALS as usize;
    let uses = numbered(most, |n| format!("f(v{n}) "));
    let program =
        build(format!("{} return function() {uses} end", locals(most)), Dialect::Lua).unwrap();
    assert_eq!(program.functions[1].captures.len(), most + 1);
    build(format!("do {0} end do {0} end", locals(most)), Dialect::Lua).unwrap();

    let (code, message) = first_error(&locals(most + 1));
    assert_eq!(code, "too-many-locals");
    assert_eq!(
        message,
        "test:10001: too many local variables (limit is 10000) in main function near '='"
    );
}

#[test]
fn upvalues_are_limited_by_the_size_of_the_text() {
    let through_every_level = |count| {
        let locals = numbered(count, |n| format!("local v{n} "));
        let uses = numbered(count, |n| format!("v{n} = 1 "));
        let levels = MAX_NESTING as usize;
        [locals, "return function() ".repeat(levels), uses, "end ".repeat(levels)].concat()
    };
    build(through_every_level(1000), Dialect::Lua).unwrap();
    assert_eq!(first_error(&through_every_level(1100)).0, "too-many-upvalues");
}

#[test]
fn a_frame_is_limited() {
    let arguments = |count: u32| format!("f({}1)", "1,".repeat(count as usize - 1));
    build(arguments(lang_bytecode::MAX_STACK_DEPTH - 1), Dialect::Lua).unwrap();
    assert_eq!(first_error(&arguments(lang_bytecode::MAX_STACK_DEPTH)).0, "too-many-values");

    // A field between items copies the table from its slot, whose number must fit in 16 bits.
    let table_in_slot = |slot: usize| format!("return {}{{1, a = 2}}", "1,".repeat(slot));
    build(table_in_slot(65_534), Dialect::Lua).unwrap();
    assert_eq!(first_error(&table_in_slot(65_535)).0, "too-many-values");
}

#[test]
fn a_source_text_is_limited() {
    // Zeroed memory that is never written costs nothing.
    let errors = build(vec![0; lang_compiler::MAX_SOURCE_LENGTH + 1], Dialect::Lua).unwrap_err();
    let [error] = errors.diagnostics() else { panic!("{errors:?}") };
    assert_eq!(error.code, "source-too-long");
    assert_eq!(error.title, "the source text is longer than the limit of 1 GB");
    assert_eq!(error.primary.message, "the text starts here");
    assert_eq!(
        error.hints,
        ["split it into modules, or read its data from a file when the program runs"]
    );
}

#[test]
fn the_errors_of_one_run_are_limited() {
    for mistake in ["x = a && b\n", "break\n", "x = '\\q'\n"] {
        assert_eq!(build(mistake.repeat(100), Dialect::Lua).unwrap_err().diagnostics().len(), 20);
    }
}
