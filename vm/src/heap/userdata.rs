//! Rust values that scripts hold.

use std::any::Any;
use std::cell::{Cell, RefCell};

use super::object::objects;
use super::{Allocation, Flags, Gc, Header, Heap, ObjectKind};
use crate::table::Table;

/// A Rust value with a metatable.
#[repr(C)]
pub struct Userdata {
    header: Header,
    metatable: Cell<Option<Gc<Table>>>,
    /// It must not hold a `Gc` or a `Value`: the collector does not look inside.
    pub data: RefCell<Box<dyn Any + Send>>,
    pub(super) charged: Cell<usize>,
}

objects!(Userdata => Userdata);

impl Heap {
    /// Wraps `data`, which counts as `bytes` of memory.
    pub fn new_userdata(
        &mut self,
        data: Box<dyn Any + Send>,
        bytes: usize,
    ) -> Allocation<Gc<Userdata>> {
        let userdata = self.place(Userdata {
            header: self.header(ObjectKind::Userdata, Flags::NEEDS_RELEASE),
            metatable: Cell::new(None),
            data: RefCell::new(data),
            charged: Cell::new(0),
        })?;
        self.charge(bytes)?;
        userdata.charged.set(bytes);
        Ok(userdata)
    }
}

impl Gc<Userdata> {
    #[inline(always)]
    pub fn metatable(self) -> Option<Gc<Table>> {
        self.metatable.get()
    }

    pub fn set_metatable(self, heap: &mut Heap, metatable: Option<Gc<Table>>) {
        self.metatable.set(metatable);
        heap.attach_metatable(self.into(), metatable);
    }

    /// Changes how much memory the data counts as.
    pub fn set_bytes(self, heap: &mut Heap, bytes: usize) -> Allocation<()> {
        match bytes.checked_sub(self.charged.get()) {
            Some(more) => heap.charge(more)?,
            None => heap.refund(self.charged.get() - bytes),
        }
        self.charged.set(bytes);
        Ok(())
    }
}
