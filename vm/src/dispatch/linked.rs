//! A function that is ready to run.

use std::cell::Cell;

use super::Cursor;
use super::packed::Packed;
use crate::heap::{Allocation, Gc, Heap};
use crate::table::{Blueprint, Table, Template};
use crate::translate::{Code, Instruction, Site};
use crate::value::ValueCell;

/// What a call needs to know about a function.
#[derive(Clone, Copy)]
pub struct Signature {
    pub entry: Cursor,
    frame_bytes: u32,
    /// The number of parameters, with flags above it, so that the common call needs one test.
    arity: u32,
}

impl Signature {
    const VARARG: u32 = 1 << 30;
    pub const UNLINKED: Signature =
        Signature { entry: Cursor::WAITING, frame_bytes: 0, arity: 1 << 31 };

    #[inline(always)]
    pub(super) fn is_linked(self) -> bool {
        self.arity != Signature::UNLINKED.arity
    }

    #[inline(always)]
    pub fn is_vararg(self) -> bool {
        self.arity & Signature::VARARG != 0
    }

    #[inline(always)]
    pub fn parameters(self) -> usize {
        (self.arity as u16).into()
    }

    /// How far a call moves the frame up. Extra arguments stay where they are, below it.
    #[inline(always)]
    pub fn shift(self, arguments: usize) -> usize {
        if self.is_vararg() { arguments.max(self.parameters()) + 1 } else { 0 }
    }

    /// Whether the function is linked, has at most this many parameters, and drops extra arguments.
    #[inline(always)]
    pub(super) fn takes_at_most(self, arguments: usize) -> bool {
        self.arity <= arguments as u32
    }

    #[inline(always)]
    pub(super) fn frame_bytes(self) -> usize {
        self.frame_bytes as usize
    }

    #[inline(always)]
    pub fn slots(self) -> usize {
        self.frame_bytes() / size_of::<ValueCell>()
    }
}

/// How many tables a constructor looks at again before it settles on a size.
const SAMPLES: u8 = 8;

/// A table constructor. It learns how many fields its tables get after they have left it, as those
/// of `local self = {}` do, and makes room for them. No script can tell the difference.
#[derive(Clone, Copy)]
pub(super) struct Learner {
    template: Template,
    /// The last table, with the generation of the heap for as long as which it cannot be freed.
    sample: Option<(Gc<Table>, u64)>,
    samples_left: u8,
}

impl Learner {
    pub(super) fn new(template: Template) -> Learner {
        Learner { template, sample: None, samples_left: SAMPLES }
    }

    fn study(&mut self, heap: &Heap) {
        let Some((table, generation)) = self.sample.take() else { return };
        self.samples_left -= 1;
        if generation == heap.generation() && table.shape().is_shared() {
            self.template.widen(heap.shapes.keys(table.shape()).len());
        }
    }
}

/// The register form of a function, and the same instructions packed for handlers.
pub struct Linked {
    pub code: Code,
    pub(super) packed: Box<[Packed]>,
    pub(super) learners: Box<[Cell<Learner>]>,
    pub(super) parameters: u16,
    pub(super) is_vararg: bool,
}

impl Linked {
    pub fn signature(&self) -> Signature {
        Signature {
            entry: self.cursor_at(0),
            frame_bytes: self.code.slots * size_of::<ValueCell>() as u32,
            arity: u32::from(self.parameters) | if self.is_vararg { Signature::VARARG } else { 0 },
        }
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        let instruction = size_of::<Packed>() + size_of::<Instruction>() + size_of::<Site>();
        size_of::<Linked>() + self.packed.len() * instruction + 2 * size_of_val(&*self.learners)
    }

    #[inline(always)]
    pub fn cursor_at(&self, index: usize) -> Cursor {
        assert!(index < self.packed.len());
        Cursor::first_of(&self.packed).moved((index * size_of::<Packed>()) as isize)
    }

    #[inline(always)]
    pub fn index_of(&self, cursor: Cursor) -> usize {
        (cursor.address() - self.packed.as_ptr().addr()) / size_of::<Packed>()
    }

    /// Makes a table for the constructor at `cursor`. Once that has learned, its handler takes over.
    pub fn construct(
        &self,
        heap: &mut Heap,
        constructor: u32,
        cursor: Cursor,
    ) -> Allocation<Gc<Table>> {
        let cell = &self.learners[constructor as usize];
        let mut learner = cell.get();
        learner.study(heap);
        let table = heap.new_table(learner.template)?;
        if learner.samples_left > 0 {
            learner.sample = Some((table, heap.generation()));
        } else if let Some(blueprint) = learner.template.blueprint() {
            cursor.bits.set(blueprint_bits(blueprint));
        }
        cell.set(learner);
        Ok(table)
    }
}

pub(super) fn blueprint_bits(blueprint: Blueprint) -> u64 {
    // SAFETY: a blueprint is eight bytes of numbers, without padding.
    unsafe { std::mem::transmute::<Blueprint, u64>(blueprint) }
}
