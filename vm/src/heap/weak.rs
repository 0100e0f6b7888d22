//! Weak tables, ephemerons and finalizers: all that is decided once marking has settled.

use std::collections::HashMap;

use super::{Flags, Gc, Heap, Marker};
use crate::stack::Stack;
use crate::table::{Shapes, Table};
use crate::value::Value;

/// The tables that the atomic step has to come back to.
#[derive(Default)]
pub(super) struct WeakTables {
    /// Tables whose values are weak.
    values: Vec<Gc<Table>>,
    /// Tables whose keys alone are weak: a value is reachable only if its key is.
    ephemerons: Vec<Gc<Table>>,
    /// Dictionaries with keys that have not been marked: weak ones, or those of removed entries.
    keys: Vec<Gc<Table>>,
}

impl WeakTables {
    pub(super) fn note_removed_keys(&mut self, table: Gc<Table>) {
        if self.keys.last() != Some(&table) {
            self.keys.push(table);
        }
    }
}

impl Marker {
    /// Traces `table` if its metatable makes it weak, and tells whether it does.
    #[inline(never)]
    pub(super) fn trace_weak(
        &mut self,
        table: Gc<Table>,
        metatable: Gc<Table>,
        shapes: &Shapes,
    ) -> bool {
        let mode = shapes.mode_key.and_then(|key| metatable.field(shapes, key).as_short_string());
        let Some(mode) = mode else { return false };
        match (mode.bytes().contains(&b'k'), mode.bytes().contains(&b'v')) {
            (false, false) => return false,
            (true, false) => self.weak.ephemerons.push(table),
            (weak_keys, true) => {
                if !weak_keys {
                    table.for_each_entry(|key, _| self.mark_value(key));
                }
                self.weak.values.push(table);
            }
        }
        self.weak.keys.push(table);
        true
    }

    /// Whether a weak reference to `value` is to be cleared. Strings are values, and never are.
    pub fn is_dead(&mut self, value: Value) -> bool {
        if let Some(string) = value.as_string() {
            self.mark(string);
        }
        value.as_object().is_some_and(|object| !self.is_marked(object))
    }

    /// Marks until no ephemeron has a live key with an unmarked value.
    fn converge(&mut self, shapes: &Shapes) {
        self.propagate_all(shapes);
        while self.follow_ephemerons(shapes) {}
    }

    /// Marks the values of live keys and all that they lead to, and tells whether there were any.
    ///
    /// A value whose key is not marked yet waits for that key to be traced. So a chain of entries
    /// takes linear time, whatever their order and whatever lies between them.
    fn follow_ephemerons(&mut self, shapes: &Shapes) -> bool {
        let mut waiting: HashMap<u64, Vec<Value>, foldhash::fast::RandomState> = HashMap::default();
        let (mut scanned, mut has_marked) = (0, false);
        loop {
            while let Some(&table) = self.weak.ephemerons.get(scanned) {
                scanned += 1;
                table.for_each_entry(|key, cell| {
                    let (key_is_dead, value) = (self.is_dead(key), cell.get());
                    match value.as_object().is_some_and(|object| !self.is_marked(object)) {
                        true if key_is_dead => waiting.entry(key.bits()).or_default().push(value),
                        true => {
                            self.mark_value(value);
                            has_marked = true;
                        }
                        false => {}
                    }
                });
            }
            let Some(traced) = self.trace_next(shapes) else { return has_marked };
            let values = waiting.remove(&traced.to_bits()).into_iter().flatten();
            values.for_each(|value| self.mark_value(value));
        }
    }

    fn clear_weak_values(&mut self) {
        for table in std::mem::take(&mut self.weak.values) {
            table.for_each_entry(|_, cell| {
                if self.is_dead(cell.get()) {
                    cell.clear();
                }
            });
        }
    }
}

impl Heap {
    /// Follows the store of a metatable into a table or a userdata.
    #[inline]
    pub fn attach_metatable(&mut self, value: Value, metatable: Option<Gc<Table>>) {
        let (Some(object), Some(metatable)) = (value.as_object(), metatable) else { return };
        self.barrier(object, metatable.into());
        if metatable.may_finalize() && !object.has(Flags::HAS_FINALIZER) {
            let finalizer = self.shapes.finalizer_key.map(|key| metatable.field(&self.shapes, key));
            if finalizer.is_some_and(|finalizer| !finalizer.is_nil()) {
                object.set(Flags::HAS_FINALIZER, true);
                self.finalizable.push(value);
            }
        }
    }

    #[inline]
    pub fn waiting_finalizers(&self) -> usize {
        self.finalizer_queue.len()
    }

    /// The next object whose finalizer is to be called. It is a plain object again.
    pub fn next_to_finalize(&mut self) -> Option<Value> {
        let value = self.finalizer_queue.pop_front()?;
        value.as_object()?.set(Flags::HAS_FINALIZER, false);
        Some(value)
    }

    /// Queues every finalizer, as the VM closes.
    pub fn finalize_everything(&mut self) {
        self.finalizer_queue.extend(self.finalizable.drain(..).rev());
    }

    /// The atomic step, after the roots have been marked for the last time.
    pub(super) fn settle(&mut self) {
        let (marker, shapes) = (&mut self.marker, &self.shapes);
        // A table may have stopped being weak since it was traced.
        for table in
            [std::mem::take(&mut marker.weak.values), std::mem::take(&mut marker.weak.ephemerons)]
                .concat()
        {
            marker.trace_again(table);
        }
        marker.propagate_all(shapes);
        // An open upvalue may outlive its thread, whose stack has changed since it was marked.
        for thread in &self.threads {
            if !marker.is_marked(*thread) {
                thread.read_stack(|stack| stack.mark_shared_slots(marker));
            }
        }
        marker.converge(shapes);

        // A finalizer must not find its object among weak values, but may find it as a weak key.
        marker.clear_weak_values();
        let is_dead =
            |value: &mut Value| value.as_object().is_some_and(|object| !marker.is_marked(object));
        let unreachable: Vec<Value> = self.finalizable.extract_if(.., is_dead).collect();
        if !unreachable.is_empty() {
            for &value in unreachable.iter().rev() {
                marker.mark_value(value);
                self.finalizer_queue.push_back(value);
            }
            marker.converge(shapes);
            marker.clear_weak_values();
        }
        marker.weak.ephemerons.clear();
        for table in std::mem::take(&mut marker.weak.keys) {
            table.drop_dead_keys(marker);
        }

        self.threads.retain(|&thread| {
            let is_live = marker.is_marked(thread);
            if !is_live {
                thread.stack.borrow_mut().iter_mut().for_each(Stack::abandon_upvalues);
            }
            is_live
        });
    }
}
