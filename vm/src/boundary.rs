//! The three unchecked steps on which the safe interface in [`crate::host`] rests.

use std::any::Any;
use std::cell::RefCell;

use crate::host::{Context, Handle};
use crate::vm::Vm;

// SAFETY: the only parts of a VM that are not `Send` are its pointers, and they all lead to memory
// that this VM alone owns. None leaves the crate: a handle is an index, and is of no use without
// the VM. Nothing is kept in a thread-local, and whatever a host stores in a VM has to be `Send`.
unsafe impl Send for Vm {}

impl Context {
    /// The host's view of a VM.
    #[inline(always)]
    pub(crate) fn of(vm: &mut Vm) -> &mut Context {
        let pointer = std::ptr::slice_from_raw_parts_mut(std::ptr::from_mut(vm).cast::<()>(), 0);
        // SAFETY: a context is a `repr(C)` VM followed by a slice that takes no room.
        unsafe { &mut *(pointer as *mut Context) }
    }

    #[inline(always)]
    pub(crate) fn of_shared(vm: &Vm) -> &Context {
        let pointer = std::ptr::slice_from_raw_parts(std::ptr::from_ref(vm).cast::<()>(), 0);
        // SAFETY: as above.
        unsafe { &*(pointer as *const Context) }
    }
}

impl Vm {
    /// The Rust value in a userdata of this VM, for as long as the VM is borrowed.
    pub fn contents_of(&self, handle: &Handle) -> Option<&RefCell<Box<dyn Any + Send>>> {
        let userdata = self.anchors.held.get(handle)?.as_userdata()?;
        // SAFETY: the object is alive now, it never moves, and freeing it takes a `&mut Vm`.
        Some(unsafe { &*std::ptr::from_ref(&userdata.data) })
    }
}
