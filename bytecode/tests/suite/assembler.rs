//! What each spelling of assembly stands for.

use lang_bytecode::asm::assemble;
use lang_bytecode::{Capture, Constant, Slot, UpvalueId};
use pretty_assertions::assert_eq;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::{SAMPLE, assembled, check_round_trip, stripped};

/// Checks that two texts, with `|` between their lines, make the same program.
#[track_caller]
fn check(text: &str, plain: &str) {
    let [actual, expected] = [text, plain].map(|it| stripped(assembled(&it.replace('|', "\n"))));
    assert_eq!(actual, expected);
}

#[track_caller]
fn check_code(text: &str, code: &[u8]) {
    assert_eq!(assembled(&text.replace('|', "\n")).functions[0].code, code);
}

fn string(bytes: &[u8]) -> Constant {
    Constant::String(bytes.into())
}

#[test]
fn offset_zero_is_the_first_line_whatever_is_set_up_before_it() {
    let code = |text: String| {
        assemble(text.as_bytes(), b"=test").unwrap().program().functions[0].code.clone()
    };
    for start in ["pushi 1\npushi 1\ncmp\njeq", "local $x\njmp"] {
        assert_eq!(code(format!("{start} 0")), code(format!(".top:\n{start} .top")));
    }
}

#[test]
fn operands_are_shortest_unless_a_width_is_given() {
    check_code("pushi -1|pushi 300|ret", &[0xa0, 0xff, 0xc0, 44, 1, 0x10]);
    check_code("pushi.32 1|.a: jmp.16 .a", &[0xe0, 1, 0, 0, 0, 0xca, 5, 0]);
}

#[test]
fn only_a_body_that_can_run_off_its_end_gets_a_return() {
    check_code("", &[0x11]);
    check_code("nop", &[0x08, 0x11]);
    check_code("halt|nop", &[0x12, 0x08]);
    check_code("jmp .end|retn|.end:", &[0xaa, 3, 0x11, 0x11]);
}

#[test]
fn letter_case_matters_only_in_strings() {
    check(
        "FUNC Twice($N)|.Top: DUPV $n|BZ .TOP|END|CALL $twice(TRUE)|CAST Float",
        "func f($n)|dupv 0|bz 0|end|pushf 1|pusht|call 1|cast 2",
    );
    assert_eq!(assembled("getg \"A\"\ngetg \"a\"").constants, [string(b"A"), string(b"a")]);
}

#[test]
fn files_may_be_saved_in_any_way() {
    for text in
        ["nop\r\n\r\npusht\r\n", "nop\r\rpusht", "\u{feff}nop\n; é\npusht", "#!/x\nnop\npusht"]
    {
        let entry = &assembled(text).functions[0];
        assert_eq!(entry.code, [0x08, 0x01, 0x11]);
        assert_eq!(entry.debug.as_ref().unwrap().location(1).unwrap().line, 3);
    }
    let latin = assemble(b"pushc \"\xe9\" ; \xff", b"=test").unwrap();
    assert_eq!(latin.program().constants, [string(b"\xe9")]);
}

#[test]
fn strings_have_luas_escapes() {
    let program = assembled(r#"pushc 'a;"\'\\\n\0\065\x41\u{20ac}'"#);
    assert_eq!(program.constants, [string("a;\"'\\\n\0AA€".as_bytes())]);
}

#[test]
fn typed_spellings_are_the_plain_instructions() {
    check("pushv 9|addi|addf|subi|subf|popi|popf|pops", "pushv 9|sum|sum|sub|sub|pop|pop|pop");
    check(
        "pushn 1|pushr 2|pushs \"x\"|setl 0|getl 0",
        "pushi 1|pushc 2.0|pushc \"x\"|set 0|dupv 0",
    );
    check("pushf 3.25|pushi 5000000000", "pushc 3.25|pushc 5000000000");
}

#[test]
fn declared_constants_come_first() {
    let program = assembled("pushc \"z\"\npshcr 7\npshcn 0\npushc 5\nconst 7, 1.5\nconst 0, 5");
    assert_eq!(program.constants, [Constant::Integer(5), Constant::Float(1.5), string(b"z")]);
    assert_eq!(program.functions[0].code, [0xa1, 2, 0xa1, 1, 0xa1, 0, 0xa1, 0, 0x11]);
}

#[test]
fn the_string_table_is_static_unless_an_entry_changes() {
    check("func f|loads 3|end|stores 3,\"text\"", "func f|pushc \"text\"|end");
    check(
        "stores 0,\"a\"|stores 0,\"b\"|loads 0",
        r#"pushc "a"|setg "(string 0)"|pushc "b"|setg "(string 0)"|getg "(string 0)""#,
    );
}

#[test]
fn named_locals_have_their_slots_from_the_start() {
    check(
        "func f($a)|pusht|local $x: float = 1|local $s: string|set $x 2|set $a $s|end",
        "func f($a)|pushv 2|pusht|pushc 1.0|set 1|pushc \"\"|set 2|pushc 2.0|set 1|dupv 2|set 0|end",
    );
}

#[test]
fn if_compares_and_branches() {
    for (operator, mnemonic) in [("eq", "eq"), ("ne", "neq"), ("lt", "lt"), ("gt", "gt")] {
        check(
            &format!("entry($a)|.top:|if $a {operator} 3 .top"),
            &format!("entry($a)|dupv 0|pushi 3|{mnemonic}|bt 0"),
        );
    }
}

#[test]
fn a_signed_target_counts_instructions() {
    check(
        "pusht|bz +3|call $f()|pop|j -4|func f|end",
        ".a: pusht|bz .b|call $f()|pop|.b: j .a|func f|end",
    );
}

#[test]
fn the_flag_lies_under_the_parameters() {
    check(
        "func f($a, $b)|dupv 1|cmp|jeq .x|jne .x|.x: dupv $a|end",
        "func f($a, $b)|pushz|dupv 1|set 2|dupv 0|set 1|pushz|set 0|\
         dupv 2|eq|set 0|dupv 0|bt .x|dupv 0|bf .x|.x: dupv 1|end",
    );
}

#[test]
fn captures_follow_the_slots_that_the_flag_moves() {
    let text = "pushv 3\ncmp\npushf $f\nfunc f\ncaptures local 0, upvalue 0\nend";
    let captures = &assembled(text).functions[1].captures;
    assert_eq!(*captures, [Capture::Local(Slot(1)), Capture::Upvalue(UpvalueId(0))]);
}

#[test]
fn debug_information_points_at_the_assembly() {
    let text = "func Add($left)\n  local $sum = 1\n  sum ; here\nend";
    let program = assembled(text);
    let debug = program.functions[1].debug.as_ref().unwrap();
    let location = debug.location(6).unwrap();
    assert_eq!((location.line, &text[location.span.range()]), (3, "sum"));
    assert_eq!((debug.name.as_deref(), debug.first_line, debug.last_line), (Some("Add"), 1, 4));
    assert_eq!(debug.locals_at(6).map(|it| &*it.name).collect::<Vec<_>>(), ["left", "sum"]);
    assert!(program.source.unwrap().matches(text.as_bytes()));
}

const FRAGMENTS: &[&str] = &[
    "",
    "\n",
    "\r",
    "\ncmp\n",
    "\njeq .again\n",
    "\nend\n",
    "\nfunc g\n",
    "\nentry(2)\n",
    "\nj -1\n",
    "\nlocal $x\n",
    "\nstores 0 'a'\n",
    "\nstores 0 'b'\n",
    "\nloads 0\n",
    "\nconst 0 nan\n",
    "\ncaptures\n",
    "\npushf 0\n",
    "4294967295",
    "#0",
    ".32",
    "$",
    "\"",
    "\\",
    "\\u{",
    "(",
    "é",
    "İ",
];

proptest! {
    #![proptest_config(crate::seeded(10_000))]

    #[test]
    fn changed_text_is_refused_at_a_place_in_it_or_is_a_whole_program(
        changes in vec((any::<Index>(), any::<bool>(), 0..3_usize, select(FRAGMENTS)), 1..4),
    ) {
        let mut text = SAMPLE.as_bytes().to_vec();
        for (position, is_between_lines, removed, fragment) in changes {
            let start = position.index(text.len() - removed);
            let line_end = text[start..].iter().position(|&byte| byte == b'\n');
            let range = match line_end.filter(|_| is_between_lines) {
                Some(distance) => start + distance..start + distance,
                None => start..start + removed,
            };
            text.splice(range, fragment.bytes());
        }
        match assemble(&text, b"=test") {
            Ok(verified) => check_round_trip(verified.program()),
            Err(error) => prop_assert!(text.get(error.span.range()).is_some(), "{error:?}"),
        }
    }
}
