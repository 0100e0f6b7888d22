//! Builds the constant table: first what `const` declares, by rising number, and then the other
//! literals in the order of their first use.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::error::{Assembled, Place};
use crate::{ConstId, Constant};

/// A literal that may or may not have a place in the table yet. Equal literals have equal ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct LiteralId(usize);

/// The literals and declarations of a text that is being read.
#[derive(Default)]
pub(super) struct Pool {
    ids: HashMap<Constant, LiteralId>,
    literals: Vec<Constant>,
    declared: BTreeMap<u32, LiteralId>,
}

impl Pool {
    pub(super) fn add(&mut self, constant: Constant) -> LiteralId {
        *self.ids.entry(constant).or_insert_with_key(|constant| {
            self.literals.push(constant.clone());
            LiteralId(self.literals.len() - 1)
        })
    }

    pub(super) fn declare(&mut self, number: u32, value: Constant, place: Place) -> Assembled<()> {
        let literal = self.add(value);
        match self.declared.insert(number, literal) {
            None => Ok(()),
            Some(_) => Err(place.error(format!("constant {number} is declared twice"))),
        }
    }

    pub(super) fn into_table(self) -> ConstantTable {
        let mut table = ConstantTable {
            constants: Vec::new(),
            placed: vec![None; self.literals.len()],
            literals: self.literals,
            declared: HashMap::default(),
        };
        for (number, literal) in self.declared {
            let id = table.push(literal);
            table.declared.insert(number, id);
        }
        table
    }
}

/// The table of a program that is being emitted.
pub(super) struct ConstantTable {
    pub(super) constants: Vec<Constant>,
    literals: Vec<Constant>,
    /// For each literal, the first constant that equals it.
    placed: Vec<Option<ConstId>>,
    declared: HashMap<u32, ConstId>,
}

impl ConstantTable {
    fn push(&mut self, LiteralId(literal): LiteralId) -> ConstId {
        let id = ConstId(self.constants.len() as u32);
        self.constants.push(self.literals[literal].clone());
        self.placed[literal].get_or_insert(id);
        id
    }

    pub(super) fn literal(&mut self, literal: LiteralId) -> ConstId {
        self.placed[literal.0].unwrap_or_else(|| self.push(literal))
    }

    pub(super) fn declared(&self, number: u32) -> Option<ConstId> {
        self.declared.get(&number).copied()
    }
}
