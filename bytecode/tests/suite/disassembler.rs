//! What a listing looks like, and that it assembles to the program that it shows.

use lang_bytecode::asm::disassemble;
use lang_bytecode::{Constant, Function, Opcode, OperandKind, Program};
use pretty_assertions::assert_eq;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{SAMPLE, assembled, check_round_trip, function, stripped};

/// Checks that a text is its own listing.
#[track_caller]
fn check(text: &str) {
    assert_eq!(disassemble(&stripped(assembled(text)), None), text);
}

#[test]
fn source_lines_and_names_are_comments() {
    let text = "func Half($n)\n.top: if $n gt 1.5 .top\nend\ncall $half(4)";
    let expected = "    ; 4: call $half(4)
    pushf $Half
    pushi 4
    call 1
    retn

func Half($n)
.L0:
    ; 2: .top: if $n gt 1.5 .top
    dupv 0                  ; n
    pushc 1.5
    gt
    bt .L0
    ; 3: end
    retn
end
";
    assert_eq!(disassemble(&assembled(text), Some(text.as_bytes())), expected);
}

#[test]
fn source_that_has_changed_is_not_shown() {
    assert_eq!(disassemble(&assembled("retn"), Some(b"halt")), "    ; line 1\n    retn\n");
}

#[test]
fn directives_appear_only_where_they_are_needed() {
    check("    getg \"a\"\n    pushc 1\n    cast float\n    ret\n");
    check("dialect lua\nentry($p0)\n    captures local 3, env upvalue 1\n    locals 7\n    retn\n");
    check("entry(300, ...)\n    captures\n    pushf.32 0\n    ret\n");
    check("    pushc 2\n    pushc #2\n    ret\n\nconst 0, 1\nconst 1, 2\nconst 2, 2\n");
    check("    retn\n\nmodule \"a\"\n    halt\nend\n\nmodule \"b\", \"\\x1b\\xff\"\n");
}

#[test]
fn a_jump_that_is_wide_only_because_it_is_wide_keeps_its_width() {
    check(&format!("    jmp.16 .L256\n{}.L256:\n    retn\n", "    nop\n".repeat(253)));
}

#[test]
fn a_long_string_is_written_once() {
    let long = "x".repeat(1000);
    let program = assembled(&format!("pushc '{long}'\n").repeat(3));
    assert_eq!(disassemble(&program, None).matches(&long).count(), 1);
    check_round_trip(&program);
}

#[test]
fn every_instruction_comes_back_in_every_width() {
    for opcode in Opcode::ALL {
        let (operand, widths) = match opcode.operand_kind() {
            OperandKind::None => ("", &[""][..]),
            OperandKind::Name => ("'name'", &[".8", ".16", ".32"][..]),
            OperandKind::Count => ("2", &[".8", ".16", ".32"][..]),
            _ => ("0", &[".8", ".16", ".32"][..]),
        };
        let before = if *opcode == Opcode::Take { "vararg" } else { "nop" };
        for width in widths {
            let text = format!("retn\n{before}\n{}{width} {operand}\nret", opcode.mnemonic());
            let program = assembled(&text);
            assert_eq!(program.functions[0].instructions().nth(2).unwrap().1.opcode, *opcode);
            check_round_trip(&program);
        }
    }
}

#[test]
fn names_that_clash_or_are_no_names_are_mended() {
    let mut program = assembled("func a\nend\nfunc b\nend\nfunc c\nend\nfunc d($x, $y)\nend");
    for (function, name) in program.functions[1..].iter_mut().zip(["T:m", "t.M", "", "x\nhalt"]) {
        let debug = function.debug.as_mut().unwrap();
        debug.name = Some(name.into());
        debug.locals.iter_mut().for_each(|local| local.name = "_".into());
    }
    let listing = disassemble(&program, None);
    let headings: Vec<_> = listing.lines().filter_map(|line| line.strip_prefix("func ")).collect();
    assert_eq!(headings, ["T_m()", "t_M.2()", ".3()", "x_halt($_, $_.1)"]);
    check_round_trip(&program);
}

#[test]
fn the_sample_comes_back() {
    check_round_trip(&assembled(SAMPLE));
}

#[test]
fn a_program_that_would_not_verify_is_still_shown() {
    let mut broken = function(&[(Opcode::PushConstant, 7), (Opcode::PushFunction, 7)]);
    broken.code.push(0x9f);
    let program = Program { functions: vec![broken], ..Program::default() };
    let expected = "entry()\n    pushc #7\n    pushf 7\n    invalid ; there is no opcode 0x9f\n";
    assert_eq!(disassemble(&program, None), expected);
}

fn constant() -> impl Strategy<Value = Constant> {
    let special = |(sign, payload): (u64, u64)| sign << 63 | 0x7ff << 52 | payload >> 12;
    let bits =
        prop_oneof![any::<u64>(), (0..2_u64, prop_oneof![Just(0), any::<u64>()]).prop_map(special)];
    let bytes = prop_oneof![vec(any::<u8>(), 0..9), any::<String>().prop_map(String::into_bytes)];
    prop_oneof![
        prop_oneof![0..2_i64, Just(i64::MIN), any::<i64>()].prop_map(Constant::Integer),
        bits.prop_map(|bits| Constant::Float(f64::from_bits(bits))),
        bytes.prop_map(|bytes| Constant::String(bytes.into())),
    ]
}

proptest! {
    #![proptest_config(crate::seeded(2000))]

    #[test]
    fn any_constants_come_back_in_their_order(
        constants in vec(constant(), 1..6),
        uses in vec(0..6_u32, 0..8),
    ) {
        let push = |index| (Opcode::PushConstant, index % constants.len() as u32);
        let code: Vec<_> = uses.into_iter().map(push).chain([(Opcode::Halt, 0)]).collect();
        let functions: Vec<Function> = vec![function(&code)];
        check_round_trip(&Program { constants, functions, ..Program::default() });
    }
}
