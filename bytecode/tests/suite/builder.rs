//! The layout of jumps.

use lang_bytecode::{CodeBuilder, Instruction, Opcode, Width};
use proptest::collection::vec;
use proptest::prelude::*;

fn pad(builder: &mut CodeBuilder, bytes: u32) {
    (0..bytes).for_each(|_| builder.emit(Opcode::Nothing, 0));
}

fn jump_at(code: &[u8], offset: u32) -> (u32, Width) {
    let (instruction, width) = Instruction::decode(code, offset).unwrap();
    assert_eq!(instruction.opcode, Opcode::Jump);
    (instruction.operand, width)
}

#[test]
fn a_forward_jump_widens_at_each_boundary() {
    for (skipped, expected) in [
        (253, (255, Width::One)),
        (254, (257, Width::Two)),
        (65532, (65535, Width::Two)),
        (65533, (65538, Width::Four)),
    ] {
        let mut builder = CodeBuilder::default();
        let label = builder.new_label();
        builder.jump(Opcode::Jump, label);
        pad(&mut builder, skipped);
        builder.bind(label);
        assert_eq!(jump_at(&builder.finish().code, 0), expected);
    }
}

#[test]
fn a_backward_jump_widens_at_each_boundary() {
    for (target, width) in
        [(255, Width::One), (256, Width::Two), (65535, Width::Two), (65536, Width::Four)]
    {
        let mut builder = CodeBuilder::default();
        let label = builder.new_label();
        pad(&mut builder, target);
        builder.bind(label);
        builder.jump(Opcode::Jump, label);
        assert_eq!(jump_at(&builder.finish().code, target), (target, width));
    }
}

#[test]
fn widening_one_jump_can_widen_another() {
    let mut builder = CodeBuilder::default();
    let (near, far) = (builder.new_label(), builder.new_label());
    builder.jump(Opcode::Jump, near);
    builder.jump(Opcode::Jump, far);
    pad(&mut builder, 251);
    builder.bind(near);
    pad(&mut builder, 1);
    builder.bind(far);
    let code = builder.finish().code;
    assert_eq!([jump_at(&code, 0), jump_at(&code, 3)], [(257, Width::Two), (258, Width::Two)]);
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn every_jump_lands_on_its_label_in_its_shortest_form(
        start in prop_oneof![0..256_u32, 65_300..65_536_u32],
        blocks in vec((0..20_u32, any::<prop::sample::Index>()), 1..30),
    ) {
        let mut builder = CodeBuilder::default();
        let labels: Vec<_> = blocks.iter().map(|_| builder.new_label()).collect();
        let mut positions = Vec::new();
        pad(&mut builder, start);
        for (&label, (padding, target)) in labels.iter().zip(&blocks) {
            builder.bind(label);
            positions.push(builder.position());
            builder.jump(Opcode::Jump, *target.get(&labels));
            pad(&mut builder, *padding);
        }
        let finished = builder.finish();
        for (&position, (_, target)) in positions.iter().zip(&blocks) {
            let target = finished.offset(*target.get(&positions));
            let shortest = Instruction::new(Opcode::Jump, target).shortest_width();
            prop_assert_eq!(jump_at(&finished.code, finished.offset(position)), (target, shortest));
        }
    }
}
