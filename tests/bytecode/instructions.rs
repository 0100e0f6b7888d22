//! Every instruction runs in every width, and refuses a value of the wrong type by name.

use std::collections::BTreeSet;
use std::fs;

use lang_bytecode::{Instruction, Opcode, OperandKind, asm, file};
use pretty_assertions::assert_eq;

use crate::{Outcome, assembled, files_in, run_file};

/// The same program, with every operand so many bits wide.
fn widened(file: &[u8], bits: u32) -> Vec<u8> {
    let has_operand = |mnemonic: &str| {
        let is_it =
            |it: &Opcode| it.mnemonic() == mnemonic && it.operand_kind() != OperandKind::None;
        Opcode::ALL.iter().any(is_it)
    };
    let widen = |line: &str| match line.trim().split_once(' ') {
        Some((mnemonic, rest)) if has_operand(mnemonic) => format!("{mnemonic}.{bits} {rest}\n"),
        _ => format!("{line}\n"),
    };
    let listing = asm::disassemble(file::read(file).unwrap().program(), None);
    assembled(&listing.lines().map(widen).collect::<String>())
}

#[test]
fn every_opcode_runs_in_every_width() {
    let mut untested: BTreeSet<u8> = (0..=u8::MAX)
        .filter(|&first| Instruction::decode(&[first, 0, 0, 0, 0], 0).is_ok())
        .collect();
    for path in files_in("tests/asm/instructions", &["lasm"]) {
        let shortest = assembled(&fs::read_to_string(&path).unwrap());
        let expected = Outcome::success(fs::read_to_string(path.with_extension("out")).unwrap());
        for bits in [8, 16, 32] {
            let file = widened(&shortest, bits);
            assert_eq!(run_file(&file), expected, "{path:?} with {bits} bits");
            for function in &file::read(&file).unwrap().program().functions {
                for (offset, _) in function.instructions() {
                    untested.remove(&function.code[offset as usize]);
                }
            }
        }
    }
    assert_eq!(untested, BTreeSet::new());
}

#[test]
fn a_jump_crosses_each_width_boundary() {
    for padding in [250, 255, 65_530, 65_535] {
        let nops = "nop\n".repeat(padding);
        let text =
            format!("jmp .far\n{nops}.back: call 1\nret\n.far: getg 'print'\npushi 1\njmp .back");
        assert_eq!(run_file(&assembled(&text)), Outcome::success("1\n"), "{padding}");
    }
}

/// These keep Lua's message, so the name is in the rest of the report.
#[test]
fn an_operator_is_named_even_without_debug_information() {
    for instruction in
        ["sum", "mod", "and", "shl", "lt", "gte", "concat 2", "len", "neg", "getkv", "call 1"]
    {
        let name = format!("'{}'", instruction.split(' ').next().unwrap());
        let text = format!("pusht\npusht\n{instruction}");
        let mut program = file::read(&assembled(&text)).unwrap().into_program();
        program.strip();
        run_file(&file::write(&program).unwrap()).assert_fails_with(&name);
    }
}

#[test]
fn a_wrong_type_names_the_instruction() {
    for text in [
        "newt|pushi 1|geta",
        "newa|pushc 'x'|geta",
        "newt|pushi 1|pusht|seta",
        "newa|pushc 1.5|pusht|seta",
        "newt|pusht|appnd",
        "newt|vararg|appnd",
        "pushi 1|pushv 1|next",
        "newa|newt|smt",
        "newt|pushi 1|smt",
        "newt|cast integer",
        "pushc 'x'|cast float",
        "pushc nan|cast integer",
        "pushi 1|cast array",
        "pushi 1|cast function",
        "pusht|pushi 1|pusht|fill 1",
        "newt|pusht|pusht|fill 1",
        "newt|cmpl",
        "pushc 'x = = 1'|cmpl",
        "pushz|asmbl",
        "pushc 'sum'|asmbl",
        "pushi 1|load",
        "pushc 'return 1'|load",
    ] {
        let lines: Vec<_> = text.split('|').collect();
        let mnemonic = lines[lines.len() - 1].split(' ').next().unwrap();
        let outcome = run_file(&assembled(&lines.join("\n")));
        outcome.assert_fails_with(&format!("'{mnemonic}'"));
        outcome.assert_fails_with(&format!("assembly:{}", lines.len()));
    }
}
