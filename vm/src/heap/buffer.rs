//! Storage that a table or an array grows into.
//!
//! A small buffer is a cell that its owner marks, so a dead table needs no work to free it. A large
//! one is a block that its owner frees, so it can grow in place and is given back at once.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

use super::pages::{Block, LARGEST_CELL};
use super::{Allocation, AllocationError, Flags, Header, Heap, ObjectKind};

/// What comes just before a buffer's data.
#[repr(C)]
struct Prefix {
    header: Header,
    /// For the owner's use.
    count: Cell<u32>,
}

const PREFIX_BYTES: usize = size_of::<Prefix>();
/// A large buffer's block starts with its own size.
const LARGE_PREFIX_BYTES: usize = 8 + PREFIX_BYTES;

/// A buffer, known by the address of its data.
#[derive(Clone, Copy)]
pub struct Buffer(NonNull<u8>);

impl Buffer {
    /// Whether a buffer of this size is freed by its owner.
    #[inline(always)]
    pub const fn is_large(bytes: usize) -> bool {
        bytes > LARGEST_CELL - PREFIX_BYTES
    }

    /// # Safety
    /// `data` came from [`Buffer::data`], and its owner is alive and still uses it.
    #[inline(always)]
    pub unsafe fn from_data<T>(data: NonNull<T>) -> Buffer {
        Buffer(data.cast())
    }

    #[inline(always)]
    pub fn data<T>(self) -> NonNull<T> {
        self.0.cast()
    }

    #[inline(always)]
    fn prefix(&self) -> &Prefix {
        // SAFETY: every buffer has a prefix before its data.
        unsafe { self.0.cast::<Prefix>().sub(1).as_ref() }
    }

    /// A number that the owner keeps with the data. It starts as 0.
    #[inline(always)]
    pub fn count(&self) -> &Cell<u32> {
        &self.prefix().count
    }

    #[inline(always)]
    pub(super) fn set_mark(self, mark: u8) {
        self.prefix().header.mark.set(mark);
    }

    fn block(self) -> Option<ManuallyDrop<Block>> {
        (self.prefix().header.kind == ObjectKind::LargeBuffer).then(|| {
            // SAFETY: a large buffer's block starts with its size, this far before the data.
            let (start, bytes) = unsafe {
                let start = self.0.sub(LARGE_PREFIX_BYTES);
                (start, start.cast::<usize>().read())
            };
            ManuallyDrop::new(Block { start, bytes })
        })
    }

    fn in_block(block: &Block) -> Buffer {
        // SAFETY: the block is longer than the prefixes.
        unsafe {
            block.start.cast::<usize>().write(block.bytes);
            Buffer(block.start.add(LARGE_PREFIX_BYTES))
        }
    }
}

impl Heap {
    /// Makes a buffer with uninitialised data.
    #[inline]
    pub fn new_buffer(&mut self, owner: &Header, bytes: usize) -> Allocation<Buffer> {
        let (kind, buffer) = if !Buffer::is_large(bytes) {
            let cell = self.allocate(PREFIX_BYTES + bytes)?;
            // SAFETY: the cell has room for the prefix.
            (ObjectKind::SmallBuffer, Buffer(unsafe { cell.add(PREFIX_BYTES) }))
        } else {
            let bytes = bytes.checked_add(LARGE_PREFIX_BYTES).ok_or(AllocationError::Failed)?;
            let block = ManuallyDrop::new(self.charge_for(bytes, || Block::new(bytes))?);
            owner.set(Flags::NEEDS_RELEASE, true);
            (ObjectKind::LargeBuffer, Buffer::in_block(&block))
        };
        // Sharing the owner's mark does the work of a write barrier.
        let header = Header::new(kind, owner.mark.get(), Flags::NONE);
        // SAFETY: both branches leave room for the prefix before the data.
        unsafe { buffer.data::<Prefix>().sub(1).write(Prefix { header, count: Cell::new(0) }) };
        Ok(buffer)
    }

    /// Gives `owner` storage of `bytes` that starts with the first `kept` bytes at `data`. The
    /// flag `apart` says whether `data` is a buffer, and is set. On failure nothing changes.
    ///
    /// # Safety
    /// `data` is the owner's, has `kept` bytes, and is not used afterwards. `kept <= bytes`.
    #[inline]
    pub unsafe fn regrow<T>(
        &mut self,
        owner: &Header,
        apart: Flags,
        data: NonNull<T>,
        kept: usize,
        bytes: usize,
    ) -> Allocation<NonNull<T>> {
        let old = owner.has(apart).then_some(Buffer(data.cast()));
        if let Some(mut block) = old.and_then(Buffer::block)
            && let Some(more) = bytes.checked_sub(block.bytes - LARGE_PREFIX_BYTES)
        {
            self.charge_for(more, || {
                let total = block.bytes.checked_add(more)?;
                block.resize(total)
            })?;
            return Ok(Buffer::in_block(&block).data());
        }
        let new = self.new_buffer(owner, bytes)?;
        // SAFETY: both hold at least `kept` bytes, and the caller gives up the old storage.
        unsafe {
            new.0.copy_from_nonoverlapping(data.cast(), kept);
            self.free_buffer(old);
        }
        owner.set(apart, true);
        Ok(new.data())
    }

    /// Frees a large buffer. A small one is left to the sweeper.
    ///
    /// # Safety
    /// The buffer is not used afterwards.
    #[inline]
    pub unsafe fn free_buffer(&mut self, buffer: Option<Buffer>) {
        if let Some(block) = buffer.and_then(Buffer::block) {
            self.refund(block.bytes);
            drop(ManuallyDrop::into_inner(block));
        }
    }
}
