//! Makes tables. A constructor's table starts with its final shape, and with its cells in line.

use std::cell::Cell;
use std::ptr::NonNull;

use super::{CELL_BYTES, Events, KeyOrigin, Offset, ShapeId, Table, fill_with_nil};
use crate::heap::{Allocation, ByteString, Flags, Gc, Heap, ObjectKind, SizeClass};

/// The most cells that a table keeps in line.
const MOST_INLINE_CELLS: usize = 48;

/// The keys and the room that a new table starts with.
#[derive(Clone, Copy)]
pub struct Template {
    shape: ShapeId,
    events: Events,
    index_offset: Offset,
    fields: usize,
    dense: usize,
}

impl Template {
    /// No keys, and room for the given numbers of items and fields.
    pub fn with_room(dense: usize, fields: usize) -> Template {
        let fields = fields.min(MOST_INLINE_CELLS);
        Template {
            shape: ShapeId::EMPTY,
            events: Events(0),
            index_offset: Offset::NONE,
            fields,
            dense,
        }
    }

    /// Adds a short string as a key whose value is nil. False if the shapes have no room for it.
    pub fn add_key(&mut self, heap: &mut Heap, key: Gc<ByteString>) -> bool {
        if heap.shapes.offset(self.shape, key).is_some() {
            return true;
        }
        let Some((shape, offset)) = heap.extend_shape(self.shape, key, KeyOrigin::Constant) else {
            return false;
        };
        self.shape = shape;
        self.fields = self.fields.max(heap.shapes.keys(shape).len());
        self.events = self.events.with(key.bytes());
        if key.bytes() == b"__index" {
            self.index_offset = offset;
        }
        true
    }

    /// Adds room for at least this many fields, within reason.
    pub fn widen(&mut self, fields: usize) {
        self.fields = self.fields.max(fields.min(MOST_INLINE_CELLS / 2));
    }

    /// The form that [`Heap::new_table_quickly`] takes, if everything fits in line.
    pub fn blueprint(&self) -> Option<Blueprint> {
        let cells = self.fields.saturating_add(self.dense);
        (cells <= MOST_INLINE_CELLS).then(|| Blueprint {
            class: SizeClass::of(size_of::<Table>() + cells * CELL_BYTES),
            fields: self.fields as u8,
            dense: self.dense as u8,
            events: self.events,
            shape: self.shape.0 as u16,
            index_offset: self.index_offset.0 as i16,
        })
    }
}

/// A small template, packed into eight bytes.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub struct Blueprint {
    class: SizeClass,
    fields: u8,
    dense: u8,
    events: Events,
    shape: u16,
    /// Signed, so that widening -1 gives [`Offset::NONE`].
    index_offset: i16,
}

impl Blueprint {
    /// One that [`Heap::new_table_quickly`] always declines.
    pub const NONE: Blueprint = Blueprint {
        class: SizeClass::NONE,
        fields: 0,
        dense: 0,
        events: Events(0),
        shape: 0,
        index_offset: -1,
    };
}

impl Heap {
    pub fn new_table(&mut self, template: Template) -> Allocation<Gc<Table>> {
        let blueprint = template.blueprint().unwrap_or(Blueprint::NONE);
        let cells = usize::from(blueprint.fields + blueprint.dense);
        let cell = self.allocate(size_of::<Table>() + cells * CELL_BYTES)?;
        // SAFETY: the cell is fresh, and has room for the blueprint's cells.
        let table = unsafe { self.table_in(cell, &blueprint) };
        if blueprint.class == SizeClass::NONE {
            table.reserve_dense(self, template.dense)?;
            if template.fields > 0 {
                table.grow_fields(self, template.fields)?;
            }
            table.shape.set(template.shape);
            table.events.set(template.events);
            table.index_offset.set(template.index_offset);
        }
        Ok(table)
    }

    /// The fast path of [`Heap::new_table`].
    #[inline(always)]
    pub fn new_table_quickly(&mut self, blueprint: &Blueprint) -> Option<Gc<Table>> {
        let cell = self.take_free_cell(blueprint.class)?;
        // SAFETY: the cell is fresh, and its class was chosen for the blueprint.
        Some(unsafe { self.table_in(cell, blueprint) })
    }

    /// # Safety
    /// The cell is fresh, and has room for a table and the blueprint's cells.
    #[inline(always)]
    unsafe fn table_in(&self, cell: NonNull<u8>, blueprint: &Blueprint) -> Gc<Table> {
        let (fields, dense) = (usize::from(blueprint.fields), usize::from(blueprint.dense));
        // SAFETY: as the caller promises.
        unsafe {
            let start = cell.add(size_of::<Table>());
            fill_with_nil(start.cast(), fields + dense);
            let table = Table {
                header: self.header(ObjectKind::Table, Flags::NONE),
                events: Cell::new(blueprint.events),
                shape: Cell::new(ShapeId(blueprint.shape.into())),
                metatable: Cell::new(None),
                fields: Cell::new(start),
                dense: Cell::new(start.add(fields * CELL_BYTES).cast()),
                dense_size: Cell::new(dense as u32),
                length_hint: Cell::new(dense as u32),
                index_offset: Cell::new(Offset(i32::from(blueprint.index_offset) as u32)),
                capacity: Cell::new((fields * CELL_BYTES) as u32),
            };
            Gc::initialize(cell, table)
        }
    }
}
