//! The instruction table, and the encoding of single instructions.

use lang_bytecode::{DecodeError, Instruction, Opcode, OperandKind, Width};
use proptest::prelude::*;
use proptest::sample::select;

fn encoded(opcode: Opcode, operand: u32) -> Vec<u8> {
    crate::function(&[(opcode, operand)]).code
}

#[test]
fn published_numbers_do_not_change() {
    let published = "00 pushz 01 pusht 02 newa 03 newt 04 pop 05 dup 10 ret 11 retn 16 getkv \
        17 setkv 18 geta 19 seta 1a appnd 1b next 1c smt 1d mt 20 sum 21 sub 22 mul 23 div 24 idiv \
        25 eq 26 neq 27 lt 28 lte 29 gt 2a gte 2b and 2c or 2d xor 2e pow 2f shl 30 shr 31 mod \
        40 len 41 type 42 ver 48 cmpl 49 asmbl 4a load a0 pushi a1 pushc a2 pushf a3 pushv a4 dupv \
        a5 setg a6 getg a7 call a8 bz a9 bnz aa jmp ab set b0 cast";
    for [number, mnemonic] in published.split(' ').collect::<Vec<_>>().as_chunks().0 {
        let code = [u8::from_str_radix(number, 16).unwrap(), 0];
        assert_eq!(Instruction::decode(&code, 0).unwrap().0.opcode.mnemonic(), *mnemonic);
    }
}

#[test]
fn the_first_byte_gives_the_width() {
    let mut forms = 0;
    for first in 0..=u8::MAX {
        let expected = match first {
            0x00..=0x9f => Width::None,
            0xa0..=0xbf => Width::One,
            0xc0..=0xdf => Width::Two,
            0xe0..=0xff => Width::Four,
        };
        match Instruction::decode(&[first, 0, 0, 0, 0], 0) {
            Ok((_, width)) => {
                assert_eq!(width, expected);
                forms += 1;
            }
            Err(error) => assert_eq!(error, DecodeError::UnknownOpcode(first)),
        }
    }
    let forms_of = |it: &Opcode| if it.operand_kind() == OperandKind::None { 1 } else { 3 };
    assert_eq!(forms, Opcode::ALL.iter().map(forms_of).sum());
}

#[test]
fn pushi_is_signed() {
    let pushi = |value: i32| encoded(Opcode::PushInteger, value as u32);
    assert_eq!(pushi(127), [0xa0, 0x7f]);
    assert_eq!(pushi(-128), [0xa0, 0x80]);
    assert_eq!(pushi(128), [0xc0, 0x80, 0]);
    assert_eq!(pushi(-129), [0xc0, 0x7f, 0xff]);
    assert_eq!(pushi(-32768), [0xc0, 0, 0x80]);
    assert_eq!(pushi(32768), [0xe0, 0, 0x80, 0, 0]);
}

#[test]
fn other_operands_are_unsigned() {
    assert_eq!(encoded(Opcode::GetLocal, 255), [0xa4, 0xff]);
    assert_eq!(encoded(Opcode::GetLocal, 256), [0xc4, 0, 1]);
    assert_eq!(encoded(Opcode::GetLocal, 65535), [0xc4, 0xff, 0xff]);
    assert_eq!(encoded(Opcode::GetLocal, 65536), [0xe4, 0, 0, 1, 0]);
}

proptest! {
    #![proptest_config(crate::seeded(4000))]

    #[test]
    fn decoding_undoes_encoding(
        opcode in select(Opcode::ALL),
        (bits, shift) in (any::<i32>(), 0..32),
        least in select(&[Width::None, Width::One, Width::Two, Width::Four]),
    ) {
        let has_operand = opcode.operand_kind() != OperandKind::None;
        let instruction = Instruction::new(opcode, if has_operand { (bits >> shift) as u32 } else { 0 });
        let mut code = Vec::new();
        instruction.encode(least, &mut code);
        let width = if has_operand { instruction.shortest_width().max(least) } else { Width::None };
        prop_assert_eq!(Instruction::decode(&code, 0), Ok((instruction, width)));
        prop_assert_eq!(code.len(), width.instruction_size() as usize);
        code.pop();
        prop_assert_eq!(Instruction::decode(&code, 0), Err(DecodeError::Truncated));
    }

    #[test]
    fn encoding_undoes_decoding(bytes: [u8; 5]) {
        if let Ok((instruction, width)) = Instruction::decode(&bytes, 0) {
            let mut code = Vec::new();
            instruction.encode(width, &mut code);
            prop_assert_eq!(&code, &bytes[..width.instruction_size() as usize]);
        }
    }
}
