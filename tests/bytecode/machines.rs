//! The example machines run their samples, which use every opcode between them.

use std::fs;

use pretty_assertions::assert_eq;

use crate::{Outcome, files_in, run_in};

const FOLDER: &str = "examples/machines";

fn check(machine: &str, extension: &str, opcodes: &str) {
    let mut unused: Vec<_> = opcodes.split_whitespace().collect();
    for path in files_in(format!("{FOLDER}/{machine}"), &[extension]) {
        let beside =
            |extension| fs::read_to_string(path.with_extension(extension)).unwrap_or_default();
        let sample = format!("{machine}/{}", path.file_name().unwrap().display());
        let outcome =
            run_in(FOLDER, &[&format!("{machine}.lang"), &sample], beside("in").as_bytes());
        let status = Some(i32::from(!beside("err").is_empty()));
        assert_eq!(outcome, Outcome { output: beside("out"), errors: beside("err"), status });

        for line in beside(extension).lines() {
            let first =
                line.split_whitespace().find(|word| !word.ends_with(':')).unwrap_or_default();
            unused.retain(|opcode| !opcode.eq_ignore_ascii_case(first));
        }
    }
    assert_eq!(unused, [""; 0]);
}

#[test]
fn simplevm_runs_its_samples() {
    let opcodes = "ADD SUB MUL DIV MOD DINT DBIT DPTR SWAP MCPY DEL GOTO HALT OR AND NOT XOR RSFT \
        LSFT PUSH POP INCR DECR IF READ PRNT";
    check("simplevm", "svm", opcodes);
}

#[test]
fn the_register_machine_runs_its_samples() {
    let opcodes = "Mov Load LoadImm Add Sub Div Mul Mod And Or Eq Neq Gt Gte Lt Lte Not Negate \
        IncIf0 DecIf0 JZ JNZ Jump Call Return Push Pop PushFrame PopFrame SetLocalVar GetLocalVar \
        SetGlobalVar GetGlobalVar GetStackLen SetStackLen NoOp Print";
    check("register", "reg", opcodes);
}
