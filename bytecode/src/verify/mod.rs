//! Proves that a program is safe to run without further checks of its structure.
//!
//! After [`verify`], in every function:
//!
//! - the bytes are whole instructions, and constants, functions, upvalues, slots, captures and
//!   type codes are in range;
//! - every jump lands on an instruction of the same function;
//! - the stack has one depth at each instruction, and never underflows;
//! - a list is consumed by the next instruction, which no jump lands on;
//! - no path runs off the end.
//!
//! The types of values are left to the VM.

mod fault;
mod function;

pub use fault::{Fault, VerifyError};

use crate::{Capture, FunctionId, Program, Slot};
use function::Checker;

/// The most slots that one function may have on its stack.
pub const MAX_STACK_DEPTH: u32 = 1_000_000;

/// An instruction that a reachable jump lands on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct JumpTarget {
    /// The instruction's offset.
    pub offset: u32,
    /// The stack's depth before it runs.
    pub depth: u32,
    /// Whether some jump to it goes backwards.
    pub starts_loop: bool,
}

/// What the verifier learned about one function.
#[derive(Clone, Debug, Default)]
pub struct FunctionFacts {
    /// The deepest that its stack gets.
    pub max_depth: u32,
    /// Its jump targets, by rising offset.
    pub targets: Vec<JumpTarget>,
    /// The functions that it makes closures of, each once.
    pub children: Vec<FunctionId>,
    /// Whether it may have captured or to-be-closed slots when it returns.
    pub needs_close: bool,
    /// The slots that one of its closures may assign to, in rising order.
    shared_slots: Vec<Slot>,
    shares_every_slot: bool,
}

impl FunctionFacts {
    /// Whether a closure may assign to `slot`, so that any call can change it.
    pub fn is_shared(&self, slot: Slot) -> bool {
        self.shares_every_slot || self.shared_slots.binary_search(&slot).is_ok()
    }
}

/// A program that has passed [`verify`].
#[derive(Clone, Debug)]
pub struct Verified {
    program: Program,
    facts: Vec<FunctionFacts>,
}

impl Verified {
    /// The program.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Gives the program back, to be changed.
    pub fn into_program(self) -> Program {
        self.program
    }

    /// What is known about one of the program's functions.
    pub fn facts(&self, function: FunctionId) -> &FunctionFacts {
        &self.facts[function.index()]
    }
}

/// Checks a program. The time taken is close to linear in its size.
pub fn verify(program: Program) -> Result<Verified, VerifyError> {
    if program.functions.is_empty() {
        return Err(VerifyError { function: FunctionId::ENTRY, offset: 0, fault: Fault::NoEntry });
    }
    let mut checker = Checker::new(&program);
    let mut facts = (0..program.functions.len() as u32)
        .map(|index| checker.check(FunctionId(index)))
        .collect::<Result<Vec<_>, _>>()?;
    find_shared_slots(&program, checker.assigned_upvalues, &mut facts);
    Ok(Verified { program, facts })
}

/// Follows each assigned upvalue outwards to the slot that it was captured from.
///
/// Only assembly can make closures of one function in several others. Following every such maker
/// could take quadratic time, so then every slot of a function that captures any counts as shared.
fn find_shared_slots(
    program: &Program,
    mut assigned: Vec<(FunctionId, u32)>,
    facts: &mut [FunctionFacts],
) {
    let mut makers = vec![None; facts.len()];
    let mut is_tree = true;
    for (maker, facts) in facts.iter().enumerate() {
        for child in &facts.children {
            is_tree &= makers[child.index()].replace(FunctionId(maker as u32)).is_none();
        }
    }

    let mut followed = foldhash::HashSet::default();
    while let Some((function, upvalue)) = assigned.pop().filter(|_| is_tree) {
        let Some(maker) = makers[function.index()] else { continue };
        if followed.insert((function, upvalue)) {
            match program.functions[function.index()].captures[upvalue as usize] {
                Capture::Local(slot) => facts[maker.index()].shared_slots.push(slot),
                Capture::Upvalue(outer) => assigned.push((maker, outer.0)),
            }
        }
    }

    for facts in facts {
        facts.shared_slots.sort_unstable();
        facts.shared_slots.dedup();
        facts.shares_every_slot = !is_tree && facts.needs_close;
    }
}
