//! Frees the objects that marking did not reach.

use std::ptr::NonNull;

use super::pages::{PAGE_BYTES, Page, push_free};
use super::{
    Array, Flags, Gc, Header, Heap, Object, ObjectKind, Prototype, Thread, Unit, Userdata,
};
use crate::table::Table;

/// Fills freed objects. It is neither a kind nor a tag, and as an address it is not mapped.
const POISON: u8 = 0xdd;

/// # Safety
/// The object is dead, and is not used afterwards.
unsafe fn take<T: Object>(object: Gc<Header>) -> T {
    // SAFETY: the caller names the right type and gives the object up.
    unsafe { object.downcast::<T>().as_pointer().read() }
}

impl Heap {
    /// Takes every page away from the allocator until it has been swept.
    pub(super) fn begin_sweep(&mut self) {
        self.fresh_mark = self.marker.epoch();
        self.space.free.fill(None);
        for pages in &mut self.space.classes {
            pages.unswept.append(&mut pages.full);
            pages.unswept.append(&mut pages.available);
        }
        self.space.unswept_large.append(&mut self.space.large);
    }

    /// Sweeps about `budget` bytes, and tells whether nothing is left.
    pub(super) fn sweep(&mut self, mut budget: usize) -> bool {
        while let Some(block) = self.space.unswept_large.pop() {
            // SAFETY: a large block holds one object.
            if unsafe {
                self.free_if_dead(block.start, if self.space.stress { block.bytes } else { 0 })
            } {
                self.note_freed(block.bytes);
                self.cycle.large_garbage += block.bytes;
            } else {
                self.space.large.push(block);
            }
            let Some(rest) = budget.checked_sub(512) else { return false };
            budget = rest;
        }
        for class in 0..self.space.classes.len() {
            while let Some(mut page) = self.space.classes[class].unswept.pop() {
                self.sweep_page(&mut page);
                let pages = &mut self.space.classes[class];
                match page.free {
                    None => pages.full.push(page),
                    Some(_) if page.charged == 0 && page.is_full_size() => {
                        self.space.spare.push(page)
                    }
                    Some(_) => pages.available.push(page),
                }
                let Some(rest) = budget.checked_sub(PAGE_BYTES) else { return false };
                budget = rest;
            }
        }
        true
    }

    pub(super) fn sweep_page(&mut self, page: &mut Page) {
        let poisoned = if cfg!(debug_assertions) { page.cell_bytes as usize } else { 0 };
        let (mut free, mut free_bytes, cell_bytes) = (None, 0, page.cell_bytes);
        for cell in page.cells() {
            // SAFETY: every cell of a page starts with a header.
            unsafe {
                if self.free_if_dead(cell, poisoned) {
                    free_bytes += cell_bytes;
                    free = push_free(cell, free, free_bytes);
                }
            }
        }
        let live = page.usable_bytes() - free_bytes;
        self.note_freed((page.charged - live) as usize);
        (page.free, page.charged) = (free, live);
    }

    fn note_freed(&mut self, bytes: usize) {
        self.refund(bytes);
        self.cycle.survivors = self.cycle.survivors.saturating_sub(bytes);
    }

    /// Tells whether the cell is free, after releasing and poisoning a dead object in it.
    ///
    /// # Safety
    /// The cell starts with a header and has at least `poisoned` bytes.
    #[inline(always)]
    unsafe fn free_if_dead(&mut self, cell: NonNull<u8>, poisoned: usize) -> bool {
        // SAFETY: as the caller promises. An unmarked object is unreachable.
        unsafe {
            let header = cell.cast::<Header>().as_ref();
            if header.mark.get() == self.fresh_mark {
                return false;
            }
            if header.has(Flags::NEEDS_RELEASE) {
                self.release(Gc::from_bits(cell.as_ptr().expose_provenance() as u64));
            }
            cell.write_bytes(POISON, poisoned);
        }
        true
    }

    /// Gives back what an object holds outside its cell. It must not look at other objects,
    /// which may have been freed already.
    ///
    /// # Safety
    /// The object is dead, and is not used afterwards.
    #[inline(never)]
    unsafe fn release(&mut self, object: Gc<Header>) {
        let before = self.allocated;
        // SAFETY: each arm casts to the type that the kind names.
        unsafe {
            match object.kind {
                ObjectKind::String => self.strings.remove(object.downcast()),
                ObjectKind::Table => {
                    for buffer in object.downcast::<Table>().large_buffers() {
                        self.free_buffer(buffer);
                    }
                }
                ObjectKind::Array => self.free_buffer(object.downcast::<Array>().buffer()),
                ObjectKind::Thread => self
                    .refund(take::<Thread>(object).stack.take().map_or(0, |stack| stack.bytes())),
                ObjectKind::Prototype => drop(take::<Prototype>(object)),
                ObjectKind::Unit => self.refund(take::<Unit>(object).charged.get()),
                ObjectKind::Userdata => {
                    let userdata = take::<Userdata>(object);
                    self.refund(userdata.charged.get());
                    self.discarded.push(userdata.data.into_inner());
                }
                kind => unreachable!("a {kind:?} holds nothing to release"),
            }
        }
        self.cycle.survivors = self.cycle.survivors.saturating_sub(before - self.allocated);
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        self.begin_sweep();
        // No object has this mark, so all are dead.
        self.fresh_mark = u8::MAX;
        self.sweep(usize::MAX);
        self.drop_discarded();
    }
}
