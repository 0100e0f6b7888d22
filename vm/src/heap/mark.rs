//! Finds every reachable object.

use super::weak::WeakTables;
use super::{
    Array, Closure, Flags, Gc, Header, Native, Object, ObjectKind, Prototype, Thread, Unit,
    Upvalue, Userdata,
};
use crate::stack::Stack;
use crate::table::{Shapes, Table};
use crate::value::{Value, ValueCell};

/// How many values of one object are traced in one go.
const PIECE: usize = 1024;

/// What marking an object, tracing it and looking at one of its values add to [`Marker::effort`].
/// Together they come to somewhat less than the size of a small table.
const EFFORT_TO_MARK: usize = 24;
const EFFORT_TO_TRACE: usize = 24;
const EFFORT_FOR_VALUE: usize = 8;

/// The state of marking.
pub struct Marker {
    is_active: bool,
    epoch: u8,
    /// Marked objects whose contents are not marked yet.
    gray: Vec<Gc<Header>>,
    /// Big objects, each with the position that tracing has reached.
    partly_traced: Vec<(Gc<Header>, usize)>,
    /// Threads whose stacks have changed since they were scanned.
    changed_threads: Vec<Gc<Thread>>,
    pub(super) weak: WeakTables,
    /// The bytes of stacks that scanning has cut off, which the heap has yet to refund.
    pub(super) released: usize,
    /// The work of this cycle, as the bytes of new objects that it takes to pay for it.
    pub(super) effort: usize,
}

impl Marker {
    pub(super) fn new() -> Marker {
        Marker {
            is_active: false,
            epoch: 1,
            gray: Vec::new(),
            partly_traced: Vec::new(),
            changed_threads: Vec::new(),
            weak: WeakTables::default(),
            released: 0,
            effort: 0,
        }
    }

    #[inline(always)]
    pub(super) fn is_active(&self) -> bool {
        self.is_active
    }

    #[inline(always)]
    pub(super) fn epoch(&self) -> u8 {
        self.epoch
    }

    /// Unmarks everything. Marks are 1 and 2, since a free cell has 0.
    pub(super) fn begin(&mut self) {
        self.is_active = true;
        self.epoch ^= 3;
        self.effort = 0;
    }

    pub(super) fn end(&mut self) {
        self.is_active = false;
        self.gray.shrink_to(4096);
    }

    #[inline(always)]
    pub fn is_marked<T: Object>(&self, object: Gc<T>) -> bool {
        object.header().mark.get() == self.epoch
    }

    #[inline(always)]
    pub fn mark<T: Object>(&mut self, object: Gc<T>) {
        let header = object.header();
        if header.mark.get() != self.epoch {
            header.mark.set(self.epoch);
            self.effort += EFFORT_TO_MARK;
            if header.kind != ObjectKind::String {
                self.gray.push(header);
            }
        }
    }

    #[inline(always)]
    pub fn mark_value(&mut self, value: Value) {
        if let Some(object) = value.as_object() {
            self.mark(object);
        }
    }

    #[inline(always)]
    pub fn mark_cells(&mut self, cells: &[ValueCell]) {
        cells.iter().for_each(|cell| self.mark_value(cell.get()));
    }

    /// Notes that a thread's stack is about to change.
    #[inline]
    pub(super) fn scan_again(&mut self, thread: Gc<Thread>) {
        if self.is_active && self.is_marked(thread) && !thread.header().has(Flags::RESCAN) {
            thread.header().set(Flags::RESCAN, true);
            self.changed_threads.push(thread);
        }
    }

    pub(super) fn trace_again(&mut self, table: Gc<Table>) {
        self.gray.push(table.header());
    }

    pub(super) fn revisit_changed_threads(&mut self) {
        for thread in self.changed_threads.drain(..) {
            thread.header().set(Flags::RESCAN, false);
            self.gray.push(thread.header());
        }
    }

    #[inline(always)]
    pub(super) fn note_scanned(&mut self, values: usize) {
        self.effort += EFFORT_TO_TRACE + values * EFFORT_FOR_VALUE;
    }

    /// Traces about `budget` bytes of objects, and tells whether none is left.
    pub(super) fn propagate(&mut self, shapes: &Shapes, budget: &mut usize) -> bool {
        while *budget > 0 {
            let values = if let Some(object) = self.gray.pop() {
                self.trace(object, shapes)
            } else if let Some((object, position)) = self.partly_traced.pop() {
                if !object.has(Flags::PARTLY_TRACED) {
                    continue;
                }
                self.trace_piece(object, position, PIECE)
            } else {
                return true;
            };
            self.note_scanned(values);
            *budget = budget.saturating_sub((values + 3) * size_of::<Value>());
        }
        false
    }

    /// Traces one object or a piece of one, and tells which.
    pub(super) fn trace_next(&mut self, shapes: &Shapes) -> Option<Gc<Header>> {
        let next =
            self.gray.last().or(self.partly_traced.last().map(|(object, _)| object)).copied();
        next.inspect(|_| {
            self.propagate(shapes, &mut 1);
        })
    }

    pub(super) fn propagate_all(&mut self, shapes: &Shapes) {
        self.propagate(shapes, &mut { usize::MAX });
    }

    #[cold]
    pub(super) fn finish_tracing(&mut self, object: Gc<Header>) {
        self.trace_piece(object, 0, usize::MAX);
    }

    /// Marks what an object refers to, and gives the number of values that it looked at.
    #[inline(always)]
    fn trace(&mut self, object: Gc<Header>, shapes: &Shapes) -> usize {
        // SAFETY: each arm casts to the type that the kind names.
        unsafe {
            match object.kind {
                ObjectKind::Table => self.trace_table(object.downcast(), shapes),
                ObjectKind::Closure => self.trace_closure(object.downcast()),
                ObjectKind::Upvalue => {
                    self.mark_value(object.downcast::<Upvalue>().cell().get());
                    0
                }
                _ => self.trace_rare(object),
            }
        }
    }

    fn trace_rare(&mut self, object: Gc<Header>) -> usize {
        // SAFETY: each arm casts to the type that the kind names.
        unsafe {
            match object.kind {
                ObjectKind::Array => {
                    let buffer = object.downcast::<Array>().buffer();
                    buffer.inspect(|buffer| buffer.set_mark(self.epoch));
                    return self.trace_piece(object, 0, PIECE);
                }
                ObjectKind::Native => self.mark_cells(object.downcast::<Native>().upvalues()),
                ObjectKind::Userdata => {
                    self.mark_value(object.downcast::<Userdata>().metatable().into());
                }
                ObjectKind::Thread => return self.trace_thread(object.downcast()),
                ObjectKind::Prototype => self.mark(object.downcast::<Prototype>().unit),
                ObjectKind::Unit => return self.trace_unit(object.downcast()),
                kind => unreachable!("a {kind:?} refers to nothing"),
            }
        }
        0
    }

    #[inline(always)]
    fn trace_table(&mut self, table: Gc<Table>, shapes: &Shapes) -> usize {
        for buffer in table.buffers().into_iter().flatten() {
            buffer.set_mark(self.epoch);
        }
        if let Some(metatable) = table.metatable() {
            self.mark(metatable);
            if metatable.may_make_weak() && self.trace_weak(table, metatable, shapes) {
                return table.positions();
            }
        }
        match table.shaped_cells() {
            Some([dense, fields]) if dense.len() <= PIECE => {
                self.mark_cells(dense);
                self.mark_cells(fields);
                dense.len() + fields.len()
            }
            _ => self.trace_piece(table.header(), 0, PIECE),
        }
    }

    /// Traces up to `most` values of a table or an array, and remembers where to go on.
    fn trace_piece(&mut self, object: Gc<Header>, start: usize, most: usize) -> usize {
        let end = start.saturating_add(most);
        let total = if object.kind == ObjectKind::Array {
            // SAFETY: the kind has been checked.
            let array = unsafe { object.downcast::<Array>() };
            self.mark_cells(array.cells().get(start..end.min(array.len())).unwrap_or_default());
            array.len()
        } else {
            // SAFETY: only tables and arrays are traced in pieces.
            let table = unsafe { object.downcast::<Table>() };
            if table.trace_range(self, start..end) {
                self.weak.note_removed_keys(table);
            }
            table.positions()
        };
        object.set(Flags::PARTLY_TRACED, end < total);
        if end < total {
            self.partly_traced.push((object, end));
        }
        end.min(total).saturating_sub(start)
    }

    #[inline(always)]
    fn trace_closure(&mut self, closure: Gc<Closure>) -> usize {
        self.mark(closure.prototype);
        closure
            .upvalues()
            .iter()
            .filter_map(|cell| cell.get())
            .for_each(|upvalue| self.mark(upvalue));
        closure.upvalues().len() / 2
    }

    fn trace_thread(&mut self, thread: Gc<Thread>) -> usize {
        self.mark_value(thread.failure());
        thread.stack.borrow_mut().as_mut().map_or(0, |stack| self.scan_stack(stack))
    }

    /// Marks a stack, trims it, and gives the number of values that it looked at.
    pub fn scan_stack(&mut self, stack: &mut Stack) -> usize {
        self.released += stack.shrink();
        stack.scan(self)
    }

    fn trace_unit(&mut self, unit: Gc<Unit>) -> usize {
        self.mark_cells(&unit.constants);
        unit.prototypes
            .iter()
            .filter_map(|cell| cell.get())
            .for_each(|prototype| self.mark(prototype));
        unit.constants.len() + unit.prototypes.len()
    }
}
