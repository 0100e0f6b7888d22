//! Keeps objects alive while the host holds them.
//!
//! A handle may be dropped on any thread, with its engine busy or gone. So it only leaves its index
//! in a queue, which the engine empties before it collects.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::value::Value;

/// The indices of dropped handles. Its address is the identity of an engine.
#[derive(Default)]
struct Releases(Mutex<Vec<usize>>);

impl Releases {
    fn lock(&self) -> MutexGuard<'_, Vec<usize>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Root {
    index: usize,
    /// Objects never move, so this identifies one. It is never followed.
    address: u64,
    releases: Arc<Releases>,
}

impl Drop for Root {
    fn drop(&mut self) {
        self.releases.lock().push(self.index);
    }
}

/// A claim on one object of one engine. Handles are equal when their objects are the same.
#[derive(Clone)]
pub struct Handle(Arc<Root>);

impl PartialEq for Handle {
    fn eq(&self, other: &Handle) -> bool {
        self.0.address == other.0.address && Arc::ptr_eq(&self.0.releases, &other.0.releases)
    }
}

impl Eq for Handle {}

impl std::hash::Hash for Handle {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.address.hash(state);
    }
}

impl std::fmt::Debug for Handle {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:#x}", self.0.address)
    }
}

/// The roots that belong to the host.
#[derive(Default)]
pub struct Held {
    values: Vec<Value>,
    free: Vec<usize>,
    releases: Arc<Releases>,
    /// What operations that are under way need, innermost last. A pin costs no allocation.
    pub pins: Vec<Value>,
}

impl Held {
    pub fn hold(&mut self, value: Value) -> Handle {
        if self.free.is_empty() {
            self.release_dropped();
        }
        let index = self.free.pop().unwrap_or_else(|| {
            self.values.push(Value::NIL);
            self.values.len() - 1
        });
        self.values[index] = value;
        Handle(Arc::new(Root { index, address: value.bits(), releases: self.releases.clone() }))
    }

    /// The value behind a handle, unless the handle is another engine's.
    #[inline]
    pub fn get(&self, handle: &Handle) -> Option<Value> {
        Arc::ptr_eq(&self.releases, &handle.0.releases).then(|| self.values[handle.0.index])
    }

    /// Lets go of the objects whose handles have been dropped.
    pub fn release_dropped(&mut self) {
        for index in self.releases.lock().drain(..) {
            self.values[index] = Value::NIL;
            self.free.push(index);
        }
    }

    pub fn roots(&self) -> impl Iterator<Item = &Value> {
        self.values.iter().chain(&self.pins)
    }
}
