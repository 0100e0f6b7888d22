//! Each fault that the verifier finds, and what it learns about sound code.

use lang_bytecode::Opcode::{self, *};
use lang_bytecode::{
    Capture, Constant, DecodeError, Fault, Function, FunctionId, JumpTarget, MAX_STACK_DEPTH,
    Program, Slot, UpvalueId, Verified, VerifyError, verify,
};

use crate::function;

const RETURN: (Opcode, u32) = (ReturnNothing, 0);
const PUSH: (Opcode, u32) = (PushTrue, 0);

fn verified(functions: Vec<Function>) -> Result<Verified, VerifyError> {
    let constants = vec![Constant::Integer(1), Constant::String(b"name"[..].into())];
    verify(Program { constants, functions, ..Program::default() })
}

#[track_caller]
fn check_all(functions: Vec<Function>, offset: u32, fault: Fault) {
    let expected = VerifyError { function: FunctionId::ENTRY, offset, fault };
    assert_eq!(verified(functions).unwrap_err(), expected);
}

#[track_caller]
fn check(code: &[(Opcode, u32)], offset: u32, fault: Fault) {
    check_all(vec![Function { locals: 2, ..function(code) }], offset, fault);
}

fn capturing(capture: Capture, code: &[(Opcode, u32)]) -> Function {
    Function { captures: vec![capture], ..function(code) }
}

#[test]
fn a_program_needs_an_entry() {
    check_all(Vec::new(), 0, Fault::NoEntry);
}

#[test]
fn code_is_whole_instructions_even_where_it_cannot_run() {
    let of = |code: &[u8]| vec![Function { code: code.to_vec(), ..Function::default() }];
    check_all(of(&[0x11, 0x9f]), 1, DecodeError::UnknownOpcode(0x9f).into());
    check_all(of(&[0x11, 0xc0, 1]), 1, DecodeError::Truncated.into());
}

#[test]
fn indices_are_in_range() {
    check(&[(PushConstant, 2)], 0, Fault::NoSuchConstant(2));
    check(&[(SetGlobal, 2)], 0, Fault::NoSuchConstant(2));
    check(&[(GetGlobal, 0)], 0, Fault::NameIsNotString(0));
    check(&[(PushFunction, 1)], 0, Fault::NoSuchFunction(1));
    check(&[(GetUpvalue, 1)], 0, Fault::NoSuchUpvalue(1));
    check(&[(SetUpvalue, u32::MAX)], 0, Fault::NoSuchUpvalue(u32::MAX));
    check(&[(Cast, 10)], 0, Fault::NoSuchType(10));
    check(&[(Concatenate, 1)], 0, Fault::CountTooSmall { mnemonic: "concat", least: 2 });
    check(&[(Iterate, 0)], 0, Fault::CountTooSmall { mnemonic: "iter", least: 1 });
}

#[test]
fn globals_need_an_environment() {
    let with = |environment| vec![Function { environment, ..function(&[(GetGlobal, 1), RETURN]) }];
    check_all(with(None), 0, Fault::NoEnvironment);
    check_all(with(Some(UpvalueId(1))), 0, Fault::NoSuchUpvalue(1));
}

#[test]
fn slots_are_declared_and_on_the_stack() {
    check(&[(PushNils, 3), (GetLocal, 2)], 2, Fault::SlotNotDeclared { slot: 2, declared: 2 });
    check(&[PUSH, (GetLocal, 1)], 1, Fault::SlotNotOnStack { slot: 1, depth: 1 });
    check(&[PUSH, (SetLocal, 0)], 1, Fault::SlotNotOnStack { slot: 0, depth: 0 });
    check(&[PUSH, (Close, 2)], 1, Fault::SlotNotOnStack { slot: 2, depth: 1 });
}

#[test]
fn captures_are_in_the_makers_range() {
    let making =
        |capture| vec![function(&[(PushFunction, 1), RETURN]), capturing(capture, &[RETURN])];
    check_all(making(Capture::Upvalue(UpvalueId(1))), 0, Fault::NoSuchUpvalue(1));
    check_all(making(Capture::Local(Slot(1))), 0, Fault::SlotNotOnStack { slot: 1, depth: 0 });
    let itself = verified(making(Capture::Local(Slot(0)))).unwrap();
    assert!(itself.facts(FunctionId::ENTRY).needs_close);
}

#[test]
fn jumps_land_on_instructions() {
    check(&[(Jump, 1)], 0, Fault::BadTarget(1));
    check(&[(Jump, 3), RETURN], 0, Fault::BadTarget(3));
    check(&[RETURN, (Jump, u32::MAX)], 1, Fault::BadTarget(u32::MAX));
}

#[test]
fn the_stack_neither_underflows_nor_passes_its_limit() {
    check(&[PUSH, (Add, 0)], 1, Fault::Underflow { mnemonic: "sum", needed: 2, depth: 1 });
    let huge_call = Fault::Underflow { mnemonic: "call", needed: 1 << 32, depth: 0 };
    check(&[(Call, u32::MAX)], 0, huge_call);
    assert!(verified(vec![function(&[(PushNils, MAX_STACK_DEPTH), RETURN])]).is_ok());
    check(&[(PushNils, MAX_STACK_DEPTH), PUSH], 5, Fault::TooDeep);
}

#[test]
fn every_instruction_has_one_depth() {
    check(&[PUSH, (Jump, 0)], 0, Fault::DepthMismatch { first: 0, second: 1 });
    check(&[PUSH, (BranchZero, 4), PUSH, RETURN], 4, Fault::DepthMismatch { first: 1, second: 0 });
}

#[test]
fn no_path_runs_off_the_end() {
    check(&[], 0, Fault::RunsOffEnd);
    check(&[PUSH, (BranchTrue, 0)], 1, Fault::RunsOffEnd);
}

#[test]
fn a_list_is_consumed_at_once() {
    check(&[(Varargs, 0), (Return, 0)], 0, Fault::NotVararg);
    check(&[PUSH, (CallMany, 0), (Pop, 0)], 1, Fault::ListNotConsumed);
    check(&[PUSH, (CallMany, 0), (Call, 0)], 1, Fault::ListNotConsumed);
    check(&[PUSH, (Take, 1)], 1, Fault::ListExpected);
    check(&[PUSH, (Jump, 5), (CallMany, 0), (Return, 0)], 1, Fault::JumpIntoList);
}

#[test]
fn facts_give_depths_and_loops() {
    let code = [PUSH, PUSH, (BranchFalse, 6), (Jump, 1), RETURN];
    let verified = verified(vec![function(&code)]).unwrap();
    let facts = verified.facts(FunctionId::ENTRY);
    let target = |offset, starts_loop| JumpTarget { offset, depth: 1, starts_loop };
    assert_eq!(facts.targets, [target(1, true), target(6, false)]);
    assert_eq!((facts.max_depth, facts.needs_close), (2, false));
}

#[test]
fn a_slot_is_shared_only_if_a_closure_assigns_to_it() {
    let verified = verified(vec![
        function(&[(PushNils, 2), (PushFunction, 1), (PushFunction, 2), RETURN]),
        capturing(Capture::Local(Slot(0)), &[(GetUpvalue, 0), RETURN]),
        capturing(Capture::Local(Slot(1)), &[(PushFunction, 3), RETURN]),
        capturing(Capture::Upvalue(UpvalueId(0)), &[PUSH, (SetUpvalue, 0), RETURN]),
    ])
    .unwrap();
    let facts = verified.facts(FunctionId::ENTRY);
    assert_eq!([0, 1].map(|slot| facts.is_shared(Slot(slot))), [false, true]);
}
