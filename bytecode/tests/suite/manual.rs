//! The manual agrees with the code.

use std::fs;

use lang_bytecode::{Opcode, OperandKind};
use pretty_assertions::assert_eq;

fn page(name: &str) -> String {
    fs::read_to_string(format!("{}/../docs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn row(opcode: &Opcode) -> String {
    let operand = match opcode.operand_kind() {
        OperandKind::None => String::new(),
        OperandKind::Integer | OperandKind::Count => " n".to_owned(),
        kind => format!(" {kind:?}").to_lowercase(),
    };
    let forms = if operand.is_empty() { 1 } else { 3 };
    let numbers: Vec<_> =
        (0..forms).map(|it| format!("{:02x}", opcode.number() + 0x20 * it)).collect();
    let (mnemonic, picture, summary) = (opcode.mnemonic(), opcode.picture(), opcode.summary());
    format!("| {} | `{mnemonic}{operand}` | `{picture}` | {summary} |", numbers.join(" "))
}

#[test]
fn the_table_of_instructions_is_complete_and_current() {
    let page = page("bytecode.md");
    let rows =
        page.lines().skip_while(|line| !line.starts_with("| opcode | instruction |")).skip(2);
    let rows: Vec<_> = rows.take_while(|line| line.starts_with('|')).collect();
    assert_eq!(rows, Opcode::ALL.iter().map(row).collect::<Vec<_>>());
}

#[test]
fn every_sample_assembles() {
    for page in [page("assembly.md"), page("bytecode.md")] {
        let samples: Vec<_> = page.split("```lasm").skip(1).collect();
        assert!(!samples.is_empty());
        for sample in samples {
            crate::assembled(sample.split_once("```").unwrap().0);
        }
    }
}
