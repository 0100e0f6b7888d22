//! Turns debug information, which may hold anything, into names and comments that are safe to print.

use foldhash::HashSet;

use crate::{Function, LocalVariable, Program, Slot};

const LONGEST_NAME: usize = 60;
const LONGEST_COMMENT: usize = 100;

/// Hands out names that differ in more than their letter case.
#[derive(Default)]
struct Namer(HashSet<String>);

impl Namer {
    /// Only the suffix that settles a clash has a dot, so no second clash is possible.
    fn unique(&mut self, wanted: &str, number: usize) -> String {
        let plain = |letter: char| if letter.is_ascii_alphanumeric() { letter } else { '_' };
        let name: String = wanted.chars().take(LONGEST_NAME).map(plain).collect();
        let is_free = !name.is_empty() && self.0.insert(name.to_ascii_lowercase());
        if is_free { name } else { format!("{name}.{number}") }
    }
}

pub(super) fn of_functions(program: &Program) -> Vec<String> {
    let mut namer = Namer::default();
    let name = |(index, function): (usize, &Function)| match function
        .debug
        .as_ref()
        .and_then(|debug| debug.name.as_deref())
    {
        Some(name) => namer.unique(name, index),
        None => namer.unique(&format!("function{index}"), index),
    };
    program.functions.iter().enumerate().map(name).collect()
}

/// The names of a function's slots.
pub(super) struct Locals<'a> {
    /// By slot, and then by the start of the scope.
    sorted: Vec<&'a LocalVariable>,
}

impl<'a> Locals<'a> {
    pub(super) fn of(function: &'a Function) -> Self {
        let mut sorted: Vec<_> = function.debug.iter().flat_map(|debug| &debug.locals).collect();
        sorted.sort_by_key(|local| (local.slot, local.scope.start));
        Locals { sorted }
    }

    pub(super) fn name(&self, slot: Slot, offset: u32) -> Option<&'a str> {
        let after = self.sorted.partition_point(|it| (it.slot, it.scope.start) <= (slot, offset));
        let local = self.sorted[..after].last()?;
        (local.slot == slot && offset < local.scope.end).then_some(&local.name)
    }

    /// What stands between a function's brackets, but for `...`. A long list without names is
    /// given as its length.
    pub(super) fn parameters(&self, count: u16) -> Vec<String> {
        if usize::from(count) > self.sorted.len().max(8) {
            return vec![count.to_string()];
        }
        let mut namer = Namer::default();
        let parameter = |slot: u16| {
            let fallback = format!("p{slot}");
            let name = self.name(Slot(slot.into()), 0).unwrap_or(&fallback);
            format!("${}", namer.unique(name, slot.into()))
        };
        (0..count).map(parameter).collect()
    }
}

/// The start of a text, on one line.
pub(super) fn comment(text: &[u8]) -> String {
    // No character is longer than four bytes.
    let start = &text[..text.len().min(4 * (LONGEST_COMMENT + 1))];
    let start = String::from_utf8_lossy(start);
    let mut characters = start.trim().chars().map(|it| if it.is_control() { ' ' } else { it });
    let mut comment: String = characters.by_ref().take(LONGEST_COMMENT).collect();
    if characters.next().is_some() {
        comment.push_str("...");
    }
    comment
}
