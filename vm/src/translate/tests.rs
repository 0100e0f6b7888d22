use lang_bytecode::number::Operator;
use lang_bytecode::{ConstId, FunctionId, Slot, asm};
use pretty_assertions::assert_eq;

use super::Instruction::*;
use super::{Code, Condition, Count, Instruction, Operand, Target, translate};

/// Translates the body of a function with the parameters `$a` and `$b`.
fn translated(body: &str) -> Code {
    let text = format!("func f($a, $b)\n{}\nend\n", body.replace("; ", "\n"));
    translate(&asm::assemble(text.as_bytes(), b"=test").unwrap(), FunctionId(1))
}

/// Compares all but the `retn` that ends the function.
#[track_caller]
fn check(body: &str, expected: &[Instruction]) {
    let code = translated(body);
    assert_eq!(code.instructions.split_last().unwrap().1, expected);
}

const A: Slot = Slot(0);
const B: Slot = Slot(1);
const FIRST_FREE: Slot = Slot(2);

fn slot(slot: Slot) -> Operand {
    Operand::Slot(slot)
}

#[test]
fn pushes_and_a_store_become_the_operands_of_one_instruction() {
    let (left, right) = (slot(A), Operand::Integer(1));
    check(
        "dupv $a; pushi 1; sum; set $b",
        &[Arithmetic { operator: Operator::Add, to: B, left, right }],
    );
}

#[test]
fn a_value_that_is_only_dropped_costs_nothing() {
    check("dupv $a; pushi 1; nip; dup; popn 2", &[]);
}

#[test]
fn a_pending_copy_is_saved_before_its_source_is_written() {
    check(
        "dupv $a; dupv $b; set $a; set $b",
        &[
            Move { to: FIRST_FREE, value: slot(A) },
            Move { to: A, value: slot(B) },
            Move { to: B, value: slot(FIRST_FREE) },
        ],
    );
}

#[test]
fn a_comparison_joins_its_branch() {
    let condition = Condition::Less(slot(B), slot(A));
    check(
        "dupv $a; dupv $b; gt; not; bt .end; pushi 0; set $a; .end:; retn",
        &[
            Branch { condition, expected: false, target: Target(2) },
            Move { to: A, value: Operand::Integer(0) },
        ],
    );
}

#[test]
fn a_method_call_is_two_instructions() {
    check(
        r#"dupv $a; pushc "draw"; getkv; swap; call 1; pop"#,
        &[
            GetMethod { to: FIRST_FREE, receiver: A, name: ConstId(0) },
            Call { function: FIRST_FREE, arguments: Count { fixed: 1, has_list: false } },
        ],
    );
}

#[test]
fn a_key_stays_constant_across_a_branch() {
    let code =
        translated(r#"dupv $a; pushc "x"; dupv $b; dup; bt .set; pop; pushi 1; .set:; setkv; pop"#);
    let store = Set { container: A, key: Operand::Constant(ConstId(0)), value: slot(Slot(4)) };
    assert_eq!(code.instructions[3], store);
}

#[test]
fn a_jump_with_more_pending_than_its_label_takes_a_detour() {
    let code = translated("dupv $a; dupv $b; bf .end; pushi 0; set $a; .end:; ret");
    let save = Move { to: FIRST_FREE, value: slot(A) };
    assert_eq!(
        code.instructions,
        [
            Branch { condition: Condition::Truthy(B), expected: false, target: Target(4) },
            save,
            Move { to: A, value: Operand::Integer(0) },
            Return { first: FIRST_FREE, values: Count { fixed: 1, has_list: false } },
            save,
            Jump { target: Target(3) },
        ]
    );
}

#[test]
fn a_slot_whose_value_is_pending_is_dead_during_a_call() {
    let code = translated("pushi 7; dupv $a; call 0; sum; ret");
    let call = code.instructions.iter().position(|instruction| matches!(instruction, Call { .. }));
    assert_eq!(code.sites[call.unwrap()].holes().collect::<Vec<_>>(), [FIRST_FREE.index()]);
}

#[test]
fn a_constructor_lists_its_keys_up_to_the_first_computed_one() {
    let code = translated(
        r#"newt; pushc "x"; pushi 1; setkv; dupv $a; pushi 2; setkv; pushc "y"; pushi 3; setkv; ret"#,
    );
    assert_eq!(code.constructors[0].keys, [ConstId(0)]);
}
