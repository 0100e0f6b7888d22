//! Cuts one function out of a program, with what it needs, as `string.dump` does.

use foldhash::HashMap;

use crate::relayout::Relayout;
use crate::{Function, FunctionId, Instruction, OperandKind, Program};

/// Gives old indices new ones, in the order in which they are first met.
#[derive(Default)]
struct Renumbering {
    old: Vec<u32>,
    new: HashMap<u32, u32>,
}

impl Renumbering {
    fn renumber(&mut self, old: u32) -> u32 {
        *self.new.entry(old).or_insert_with(|| {
            self.old.push(old);
            self.old.len() as u32 - 1
        })
    }
}

impl Program {
    /// A program whose entry is `function`, with only the functions and constants that it reaches.
    /// The entry keeps its captures, so loading gives it as many fresh upvalues.
    ///
    /// # Panics
    ///
    /// If an index is out of range, which none is in a verified program.
    pub fn extract(&self, function: FunctionId) -> Program {
        let (mut functions, mut constants) = (Renumbering::default(), Renumbering::default());
        functions.renumber(function.0);
        let mut extracted =
            Program { dialect: self.dialect, source: self.source.clone(), ..Program::default() };
        while let Some(&old) = functions.old.get(extracted.functions.len()) {
            let function = &self.functions[old as usize];
            extracted.functions.push(rewrite(function, &mut functions, &mut constants));
        }
        extracted.constants =
            constants.old.iter().map(|&old| self.constants[old as usize].clone()).collect();
        extracted
    }
}

/// New indices may have other widths, so the code is laid out again and every offset moves.
fn rewrite(
    function: &Function,
    functions: &mut Renumbering,
    constants: &mut Renumbering,
) -> Function {
    let layout =
        Relayout::new(function, |Instruction { opcode, operand }| match opcode.operand_kind() {
            OperandKind::Function => functions.renumber(operand),
            OperandKind::Constant | OperandKind::Name => constants.renumber(operand),
            _ => operand,
        });
    let mut debug = function.debug.clone();
    if let Some(debug) = &mut debug {
        for location in &mut debug.locations {
            location.offset = layout.moved(location.offset);
        }
        for local in &mut debug.locals {
            local.scope = layout.moved(local.scope.start)..layout.moved(local.scope.end);
        }
    }
    let captures = function.captures.clone();
    Function { code: layout.finished.code, debug, captures, ..*function }
}
