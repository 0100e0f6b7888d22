//! Tests of the crate through its public interface. Properties run from a fixed seed.

mod assembler;
mod assembly_errors;
mod builder;
mod disassembler;
mod extract;
mod file;
mod instruction;
mod manual;
mod number;
mod verifier;

use lang_bytecode::asm::{assemble, disassemble};
use lang_bytecode::{Function, Instruction, Opcode, Program, Width};
use pretty_assertions::assert_eq;
use proptest::test_runner::{Config, RngSeed};

/// A program with something in every section.
const SAMPLE: &str = r#"
dialect lua
func counter($step, ...)
    captures $count = local 0, env upvalue 0
    getu $count
    dupv $step
    sum
    dup
    setu $count
    getg "select"
    pushc "two\n"
    vararg
    callm 2
    retm 2
end
local $count: float = 0.5
.again:
    call $counter(5000000000)
    cast integer
    pushi -300
    lt
    bt .again
module "greeting"
    pushc "hello"
    ret
end
"#;

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

#[track_caller]
fn assembled(text: &str) -> Program {
    match assemble(text.as_bytes(), b"=test") {
        Ok(verified) => verified.into_program(),
        Err(error) => panic!("{error}\n{text}"),
    }
}

fn stripped(mut program: Program) -> Program {
    program.strip();
    program
}

/// A function of these instructions, each in its shortest form.
fn function(instructions: &[(Opcode, u32)]) -> Function {
    let mut code = Vec::new();
    for &(opcode, operand) in instructions {
        Instruction::new(opcode, operand).encode(Width::None, &mut code);
    }
    Function { code, ..Function::default() }
}

#[track_caller]
fn check_round_trip(program: &Program) {
    let listing = disassemble(program, None);
    assert_eq!(stripped(assembled(&listing)), stripped(program.clone()), "{listing}");
}
