//! The flag that `cmp` sets and `jeq` and `jne` test.
//!
//! The VM has no flag, so a function that uses one keeps it in slot 0 and has everything else one
//! slot higher. The text never sees this: its slots are renumbered, the flag cannot be popped, and
//! the verifier's faults are given in the text's own numbers.

use super::error::Assembled;
use super::syntax::{Body, Operand};
use crate::{Capture, CodeBuilder, Fault, Flow, Function, FunctionFacts, Opcode, Slot};

pub(super) const SLOT: Slot = Slot(0);

/// The prologue grows with the parameters, which a short text could otherwise have many of.
const MOST_PARAMETERS: u16 = 255;

/// Where a slot of the text really is.
pub(super) fn real_slot(slot: Slot, uses_flag: bool) -> Slot {
    Slot(slot.0.saturating_add(uses_flag.into()))
}

/// Moves the parameters up, and clears the flag.
pub(super) fn emit_prologue(body: &Body, builder: &mut CodeBuilder) -> Assembled<()> {
    if body.function.parameters > MOST_PARAMETERS {
        let limit =
            format!("a function that uses 'cmp' has a limit of {MOST_PARAMETERS} parameters");
        return Err(body.opening.error(limit));
    }
    builder.emit(Opcode::PushFalse, 0);
    for slot in (0..body.function.parameters.into()).rev() {
        builder.emit(Opcode::GetLocal, slot);
        builder.emit(Opcode::SetLocal, slot + 1);
    }
    if body.function.parameters > 0 {
        builder.emit(Opcode::PushFalse, 0);
        builder.emit(Opcode::SetLocal, SLOT.0);
    }
    Ok(())
}

/// Renumbers the slots that functions capture from a maker that uses the flag.
pub(super) fn move_captures(
    bodies: &mut [Body],
    function_of: impl Fn(&Operand) -> Option<usize>,
) -> Assembled<()> {
    let is_local = |capture: &Capture| matches!(capture, Capture::Local(_));
    let captures_slots: Vec<_> =
        bodies.iter().map(|body| body.function.captures.iter().any(is_local)).collect();
    let mut maker_uses_flag = vec![None; bodies.len()];
    for body in bodies.iter() {
        for step in body.steps.iter().filter(|step| step.opcode == Opcode::PushFunction) {
            if let Some(child) = function_of(&step.operand)
                && captures_slots.get(child) == Some(&true)
                && maker_uses_flag[child].replace(body.uses_flag) == Some(!body.uses_flag)
            {
                return Err(step.place.error(
                    "a function that captures locals is made both by a function that uses 'cmp' \
                     and by one that does not",
                ));
            }
        }
    }
    for (body, maker_uses_flag) in bodies.iter_mut().zip(maker_uses_flag) {
        for capture in &mut body.function.captures {
            if let Capture::Local(slot) = capture {
                *slot = real_slot(*slot, maker_uses_flag == Some(true));
            }
        }
    }
    Ok(())
}

/// A fault of a function that uses the flag, as it would be without the flag's slot.
pub(super) fn hide_from(mut fault: Fault) -> Fault {
    let lower = |number: &mut u32| *number = number.saturating_sub(1);
    match &mut fault {
        Fault::Underflow { depth, .. } => lower(depth),
        Fault::SlotNotOnStack { slot: first, depth: second }
        | Fault::DepthMismatch { first, second } => [first, second].into_iter().for_each(lower),
        _ => {}
    }
    fault
}

/// Finds an instruction of a verified function that takes the flag itself off the stack.
pub(super) fn find_underflow(function: &Function, facts: &FunctionFacts) -> Option<(u32, Fault)> {
    let mut targets = facts.targets.iter().peekable();
    let mut depth = Some(u32::from(function.parameters));
    for (offset, instruction) in function.instructions() {
        let landing = targets.next_if(|target| target.offset == offset);
        let Some(before) = landing.map(|target| target.depth).or(depth) else { continue };
        let effect = instruction.stack_effect();
        if effect.pops > 0 && effect.pops == before.into() {
            let mnemonic = instruction.opcode.mnemonic();
            return Some((
                offset,
                Fault::Underflow { mnemonic, needed: effect.pops, depth: before },
            ));
        }
        depth = matches!(instruction.opcode.flow(), Flow::Next | Flow::Branch)
            .then_some(before - effect.pops as u32 + effect.pushes as u32);
    }
    None
}
