//! Turns verified stack code into register form, in one pass.
//!
//! The verifier knows the stack's depth everywhere, so each position on the stack is a fixed slot.
//! Pushing a local or a constant emits nothing: the value stays *pending*, and whichever instruction
//! pops it reads it from where it is. `dupv a; pushi 1; sum; set a` becomes `a = a + 1`.
//!
//! # Invariants
//!
//! - A pending value is a literal, or a copy of a lower slot that is not pending itself.
//! - A pending copy is *settled*, that is, moved into its own slot, before its source can change:
//!   before a `set`, and, if a closure may assign to the source, before anything that may call.
//! - All paths into a label agree on what is pending there. At the head of a loop nothing is.

mod control;
mod instruction;
mod operations;
mod pending;
#[cfg(test)]
mod tests;

pub use instruction::{Code, Condition, Constructor, Count, Instruction, Operand, Site, Target};
use lang_bytecode::{
    Flow, Function, FunctionFacts, FunctionId, LocalVariable, Opcode, Program, Slot, Verified,
};

use control::Label;
use operations::Building;
use pending::Pending;

/// Slots beyond the deepest stack, for the copies with which a loop calls its function.
const SPARE_SLOTS: u32 = 2;

/// The register form of one function.
pub fn translate(verified: &Verified, id: FunctionId) -> Code {
    let function = &verified.program().functions[id.index()];
    let facts = verified.facts(id);
    let translator = Translator {
        program: verified.program(),
        function,
        facts,
        input: function.instructions(),
        next_target: 0,
        unnamed: function.debug.as_ref().map_or(&[], |debug| &debug.locals),
        code: Code { slots: facts.max_depth + SPARE_SLOTS, ..Code::default() },
        labels: facts.targets.iter().map(|_| Label::default()).collect(),
        detours: Vec::new(),
        pending: Vec::new(),
        consumed: Vec::new(),
        building: Vec::new(),
        depth: function.parameters.into(),
        offset: 0,
        depth_before: 0,
        has_list: false,
    };
    translator.run()
}

struct Translator<'program> {
    program: &'program Program,
    function: &'program Function,
    facts: &'program FunctionFacts,
    input: lang_bytecode::Decoder<'program>,
    /// The index in `facts.targets` of the first one that has not been reached.
    next_target: usize,
    /// The named locals whose scopes have not started.
    unnamed: &'program [LocalVariable],
    code: Code,
    /// One for each jump target, and then those made here. Until the end, a `Target` indexes these.
    labels: Vec<Label>,
    detours: Vec<control::Detour>,
    /// By rising slot.
    pending: Vec<Pending>,
    /// The slots of the pending values that this instruction has popped. They hold stale values.
    consumed: Vec<Slot>,
    /// The tables and arrays on the stack that are still being filled, by rising slot.
    building: Vec<Building>,
    depth: u32,
    /// The offset of the stack instruction that is being translated, and the depth before it.
    offset: u32,
    depth_before: u32,
    /// Whether the top of the stack is a list.
    has_list: bool,
}

impl Translator<'_> {
    fn run(mut self) -> Code {
        let mut is_reachable = true;
        while let Some((offset, instruction)) = self.input.next() {
            self.offset = offset;
            self.consumed.clear();
            self.depth_before = self.depth;
            if self.is_target(offset) {
                self.bind_label(is_reachable);
                is_reachable = true;
            }
            if is_reachable {
                self.depth_before = self.depth;
                if !self.has_list {
                    self.settle_named_locals();
                }
                self.translate(instruction);
                is_reachable = matches!(instruction.opcode.flow(), Flow::Next | Flow::Branch);
            }
        }
        self.finish()
    }

    fn is_target(&self, offset: u32) -> bool {
        self.facts.targets.get(self.next_target).is_some_and(|target| target.offset == offset)
    }

    /// Consumes the next instruction and gives its operand, if it can only follow this one.
    fn fuse(&mut self, opcode: Opcode) -> Option<u32> {
        let mut ahead = self.input.clone();
        let (offset, next) = ahead.next()?;
        (next.opcode == opcode && !self.is_target(offset)).then(|| {
            self.input = ahead;
            next.operand
        })
    }

    /// Puts the values of named locals in their slots, where the `debug` library looks for them.
    fn settle_named_locals(&mut self) {
        while let [local, rest @ ..] = self.unnamed
            && local.scope.start <= self.offset
        {
            self.settle_where(|pending| pending.slot == local.slot);
            self.unnamed = rest;
        }
    }

    fn emit(&mut self, instruction: Instruction) {
        self.emit_at(self.offset, instruction);
    }

    fn emit_at(&mut self, offset: u32, instruction: Instruction) {
        let depth = self.depth.max(self.depth_before);
        let unfilled = self.pending.iter().map(|pending| &pending.slot).chain(&self.consumed);
        let below_top = unfilled.filter_map(|slot| depth.checked_sub(slot.0 + 1));
        let holes =
            below_top.fold(0, |holes, distance| holes | 1_u32.checked_shl(distance).unwrap_or(0));
        self.code.sites.push(Site { offset, depth, holes });
        self.code.instructions.push(instruction);
    }

    /// Emits an instruction that may run other code.
    fn emit_calling(&mut self, instruction: Instruction) {
        let facts = self.facts;
        self.settle_where(
            |pending| matches!(pending.value, Operand::Slot(source) if facts.is_shared(source)),
        );
        self.emit(instruction);
    }

    /// Emits an instruction that makes one value. A `set` after it becomes its destination.
    fn produce(&mut self, instruction: impl FnOnce(Slot) -> Instruction) {
        match self.fuse(Opcode::SetLocal).map(Slot) {
            Some(local) => {
                self.prepare_to_write(local);
                self.emit_calling(instruction(local));
            }
            None => {
                self.emit_calling(instruction(Slot(self.depth)));
                self.depth += 1;
            }
        }
    }
}
