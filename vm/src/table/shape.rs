//! Shapes: the lists of keys that tables built in the same way share.
//!
//! Shapes form a tree, in which each child has one key more than its parent. They are never freed
//! and never change, so a cache that mentions one never goes stale. Budgets bound their memory
//! instead: a table whose next shape would exceed one becomes a dictionary.

use std::cell::Cell;

use super::{CELL_BYTES, Offset};
use crate::heap::{ByteString, Flags, Gc, Heap};

const MOST_KEYS: usize = 128;
/// The length of the list that all shapes' keys are in.
const MOST_STORED_KEYS: usize = 256 * 1024;
/// Computed keys are often data rather than field names, so they get far less room.
const MOST_COMPUTED_KEYS: usize = 16;
const MOST_COMPUTED_SHAPES: usize = 4096;
const MOST_COMPUTED_CHILDREN: u8 = 8;
const MOST_COMPUTED_CHILDREN_OF_EMPTY: u8 = 128;
const CACHE_SIZE: usize = 1024;

/// Names a shape. Those of shared shapes fit 16 bits, and each dictionary can get one above them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ShapeId(pub u32);

impl ShapeId {
    pub const EMPTY: ShapeId = ShapeId(0);
    /// No table has it, so a cache that holds it always misses.
    pub const NONE: ShapeId = ShapeId(0xffff);
    /// A dictionary that no cache has asked about.
    pub(super) const DICTIONARY: ShapeId = ShapeId(0x1_0000);

    #[inline(always)]
    pub fn is_shared(self) -> bool {
        self.0 < ShapeId::NONE.0
    }
}

/// Whether a key is written in the program, or worked out by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyOrigin {
    Constant,
    Computed,
}

struct Shape {
    first_key: u32,
    count: u8,
    /// The most keys that a descendant has had, within reason: a guess at a table's final size.
    likely_size: u8,
    computed_children: u8,
    parent: u16,
}

/// What is known about one key in one shape.
#[derive(Clone, Copy)]
struct Lookup {
    key: u64,
    shape: u32,
    /// The key's position, or `ABSENT`.
    position: u16,
    /// If the key is absent, the shape that adding it gives, or [`ShapeId::NONE`].
    next: u16,
}

impl Lookup {
    #[inline(always)]
    fn is_for(self, id: ShapeId, key: Gc<ByteString>) -> bool {
        self.key == key.to_bits() && self.shape == id.0
    }
}

const ABSENT: u16 = u16::MAX;

/// Every shape of one heap.
pub struct Shapes {
    /// Answers for instructions that see more than one shape. Its keys are pinned.
    cache: Box<[Cell<Lookup>; CACHE_SIZE]>,
    shapes: Vec<Shape>,
    /// Each shape's keys are a run of these. A child extends its parent's run if that is last.
    keys: Vec<Gc<ByteString>>,
    children: foldhash::HashMap<(ShapeId, u64), u16>,
    computed_shapes: usize,
    last_unique: u32,
    /// The strings `__mode` and `__gc`, which the collector looks up.
    pub mode_key: Option<Gc<ByteString>>,
    pub finalizer_key: Option<Gc<ByteString>>,
}

impl Shapes {
    pub fn new() -> Shapes {
        let empty =
            Shape { first_key: 0, count: 0, likely_size: 0, computed_children: 0, parent: 0 };
        let unused = Lookup { key: 0, shape: 0, position: 0, next: 0 };
        Shapes {
            cache: Box::new(std::array::from_fn(|_| Cell::new(unused))),
            shapes: vec![empty],
            keys: Vec::new(),
            children: foldhash::HashMap::default(),
            computed_shapes: 0,
            last_unique: ShapeId::DICTIONARY.0,
            mode_key: None,
            finalizer_key: None,
        }
    }

    /// The keys of a shared shape, in the order of their cells.
    #[inline(always)]
    pub fn keys(&self, id: ShapeId) -> &[Gc<ByteString>] {
        let shape = &self.shapes[id.0 as usize];
        &self.keys[shape.first_key as usize..][..shape.count.into()]
    }

    /// The line for a key in a shape, and the one that keeps whatever it last pushed out.
    #[inline(always)]
    fn cache_lines(&self, id: ShapeId, key: Gc<ByteString>) -> [&Cell<Lookup>; 2] {
        let index = key.short_hash().wrapping_add(id.0.wrapping_mul(37)) as usize % CACHE_SIZE;
        [&self.cache[index], &self.cache[index ^ 1]]
    }

    #[inline(always)]
    fn look_up(&self, id: ShapeId, key: Gc<ByteString>) -> Option<Lookup> {
        let [line, spare] = self.cache_lines(id, key);
        if line.get().is_for(id, key) {
            return Some(line.get());
        }
        if spare.get().is_for(id, key) {
            return Some(spare.get());
        }
        key.header().has(Flags::SHAPE_KEY).then(|| {
            self.search(id, key);
            line.get()
        })
    }

    /// Works out the answer afresh, and puts it in the cache in place of any older one.
    #[cold]
    #[inline(never)]
    fn search(&self, id: ShapeId, key: Gc<ByteString>) {
        let position = self.keys(id).iter().position(|&other| other == key);
        let child = position.is_none().then(|| self.children.get(&(id, key.to_bits()))).flatten();
        let [line, spare] = self.cache_lines(id, key);
        let evicted = line.replace(Lookup {
            key: key.to_bits(),
            shape: id.0,
            position: position.map_or(ABSENT, |position| position as u16),
            next: child.copied().unwrap_or(ShapeId::NONE.0 as u16),
        });
        if !evicted.is_for(id, key) {
            spare.set(evicted);
        }
    }

    /// Where tables of a shared shape keep `key`.
    #[inline(always)]
    pub fn offset(&self, id: ShapeId, key: Gc<ByteString>) -> Option<Offset> {
        let position = self.look_up(id, key)?.position;
        (position != ABSENT).then(|| Offset(u32::from(position) * CELL_BYTES as u32))
    }

    /// The shape and the offset that adding `key` to a shared shape gives, if it has been before.
    #[inline(always)]
    pub fn transition(&self, id: ShapeId, key: Gc<ByteString>) -> Option<(ShapeId, Offset)> {
        let next = ShapeId(self.look_up(id, key)?.next.into());
        let count = || u32::from(self.shapes[id.0 as usize].count);
        next.is_shared().then(|| (next, Offset(count() * CELL_BYTES as u32)))
    }

    /// How many fields to make room for in a table that is getting this shape.
    pub(super) fn likely_size(&self, id: ShapeId) -> usize {
        let shape = &self.shapes[id.0 as usize];
        let count = usize::from(shape.count);
        match usize::from(shape.likely_size) {
            likely if likely > count => likely.min(2 * count + 4),
            // Without a history, growing by half keeps the total cost of copying linear.
            _ => count + count / 2,
        }
    }

    pub(super) fn unique(&mut self) -> Option<ShapeId> {
        self.last_unique = self.last_unique.checked_add(1)?;
        Some(ShapeId(self.last_unique))
    }

    fn has_room(&self, id: ShapeId, origin: KeyOrigin) -> bool {
        let parent = &self.shapes[id.0 as usize];
        let most_children = if id == ShapeId::EMPTY {
            MOST_COMPUTED_CHILDREN_OF_EMPTY
        } else {
            MOST_COMPUTED_CHILDREN
        };
        let fits_computed = usize::from(parent.count) < MOST_COMPUTED_KEYS
            && parent.computed_children < most_children
            && self.computed_shapes < MOST_COMPUTED_SHAPES;
        usize::from(parent.count) < MOST_KEYS
            && ShapeId(self.shapes.len() as u32).is_shared()
            && self.keys.len() < MOST_STORED_KEYS
            && (origin == KeyOrigin::Constant || fits_computed)
    }

    fn add_child(&mut self, id: ShapeId, key: Gc<ByteString>, origin: KeyOrigin) {
        let parent = &mut self.shapes[id.0 as usize];
        if origin == KeyOrigin::Computed {
            parent.computed_children += 1;
            self.computed_shapes += 1;
        }
        let (start, count) = (parent.first_key as usize, parent.count + 1);
        let end = start + usize::from(parent.count);
        if end != self.keys.len() {
            self.keys.extend_from_within(start..end);
        }
        self.keys.push(key);
        let first_key = (self.keys.len() - usize::from(count)) as u32;
        self.children.insert((id, key.to_bits()), self.shapes.len() as u16);
        self.shapes.push(Shape {
            first_key,
            count,
            likely_size: count,
            computed_children: 0,
            parent: id.0 as u16,
        });
        let mut ancestor = id.0 as usize;
        while ancestor != 0 && self.shapes[ancestor].likely_size < count {
            self.shapes[ancestor].likely_size = count;
            ancestor = self.shapes[ancestor].parent.into();
        }
        self.search(id, key);
    }
}

impl Heap {
    /// What adding `key`, which the shape lacks, gives: none for a dictionary or a spent budget.
    #[inline]
    pub(super) fn extend_shape(
        &mut self,
        id: ShapeId,
        key: Gc<ByteString>,
        origin: KeyOrigin,
    ) -> Option<(ShapeId, Offset)> {
        if !id.is_shared() {
            return None;
        }
        if self.shapes.transition(id, key).is_none() && self.shapes.has_room(id, origin) {
            self.pin(key);
            key.header().set(Flags::SHAPE_KEY, true);
            self.shapes.add_child(id, key, origin);
        }
        self.shapes.transition(id, key)
    }
}
