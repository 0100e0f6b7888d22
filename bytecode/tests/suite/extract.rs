//! Cutting one function out of a program.

use lang_bytecode::{FunctionId, verify};
use pretty_assertions::assert_eq;

use crate::{assembled, stripped};

#[test]
fn only_what_the_function_reaches_is_kept() {
    let child = "func child()\npushc 2.5\nret\nend\n";
    let body = "captures local 4, env upvalue 0\ngetg \"kept\"\npushf $child\n";
    let whole =
        format!("dialect lua\npushc \"lost\"\nfunc other\nend\n{child}func f($a)\n{body}end");
    let extracted = assembled(&whole).extract(FunctionId(3));
    let alone = assembled(&format!("dialect lua\nentry($a)\n{body}{child}"));
    assert_eq!(stripped(verify(extracted).unwrap().into_program()), stripped(alone));
}

#[test]
fn jumps_and_locations_follow_operands_that_shrink() {
    let constants: String = (0..300).map(|number| format!("pushc {number}\n")).collect();
    let text = format!("func f($a)\npushc 0.5\n.again: dupv $a\nbt .again\nend\n{constants}");
    let program = assembled(&text);
    assert_eq!(program.functions[1].code, [0xc1, 44, 1, 0xa4, 0, 0xb1, 3, 0x11]);

    let entry = &program.extract(FunctionId(1)).functions[0];
    assert_eq!(entry.code, [0xa1, 0, 0xa4, 0, 0xb1, 2, 0x11]);
    let debug = entry.debug.as_ref().unwrap();
    assert_eq!([0, 2, 4, 6].map(|offset| debug.location(offset).unwrap().line), [2, 3, 4, 5]);
    assert_eq!(debug.locals[0].scope, 0..7);
}
