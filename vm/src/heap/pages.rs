//! The allocator. Small objects are cells in pages of one size class; large ones stand alone.

use std::alloc::{self, Layout};
use std::ptr::NonNull;

use super::{Allocation, Flags, Gc, Header, Heap, Object, ObjectKind};

/// Sizes step so that a buffer of 2^n values, with its header, fits exactly.
#[rustfmt::skip]
const CELL_SIZES: [u16; 36] = [
    16, 24, 32, 40, 48, 56, 64, 72, 80, 88, 96, 104, 112, 120, 128, 136,
    152, 168, 184, 200, 216, 232, 248, 264, 296, 328, 360, 392, 424, 456, 488, 520,
    648, 776, 904, 1032,
];
pub(super) const LARGEST_CELL: usize = CELL_SIZES[CELL_SIZES.len() - 1] as usize;
pub(super) const PAGE_BYTES: usize = 16 * 1024;
/// The first pages of a class are smaller, so that an idle VM is small and starts quickly.
const FIRST_PAGE_BYTES: usize = 2 * 1024;
/// One live cell keeps a whole page, so a memory limit bounds the pages too: at three times the
/// limit, and this much more.
const PAGE_ALLOWANCE: usize = 4 * CELL_SIZES.len() * PAGE_BYTES;
/// How many full pages an allocation sweeps through before it takes a new one.
const SWEEP_PATIENCE: usize = 16;

/// One of the sizes that cells come in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SizeClass(u8);

impl SizeClass {
    /// A class that never has a free cell.
    pub const NONE: SizeClass = SizeClass(CELL_SIZES.len() as u8);

    /// The smallest class that holds `bytes`, or [`SizeClass::NONE`].
    #[inline(always)]
    pub const fn of(bytes: usize) -> SizeClass {
        const BY_WORDS: [u8; LARGEST_CELL / 8 + 1] = {
            let mut classes = [0; LARGEST_CELL / 8 + 1];
            let (mut words, mut class) = (0, 0);
            while words < classes.len() {
                class += (words * 8 > CELL_SIZES[class] as usize) as usize;
                classes[words] = class as u8;
                words += 1;
            }
            classes
        };
        if bytes > LARGEST_CELL { SizeClass::NONE } else { SizeClass(BY_WORDS[bytes.div_ceil(8)]) }
    }
}

/// A cell that holds no object.
#[repr(C)]
pub(super) struct FreeCell {
    header: Header,
    /// The bytes of this cell and of all that follow it.
    bytes: u32,
    next: FreeList,
}

pub(super) type FreeList = Option<NonNull<FreeCell>>;

/// Puts a cell at the front of a list, whose cells then add up to `bytes`.
///
/// # Safety
/// The cell is part of a page and holds no live object.
#[inline(always)]
pub(super) unsafe fn push_free(cell: NonNull<u8>, next: FreeList, bytes: u32) -> FreeList {
    let header = Header::new(ObjectKind::Free, 0, Flags::NONE);
    // SAFETY: the smallest cell has room for a `FreeCell`.
    unsafe { cell.cast().write(FreeCell { header, bytes, next }) };
    Some(cell.cast())
}

/// A block of memory from the system.
pub(super) struct Block {
    pub(super) start: NonNull<u8>,
    pub(super) bytes: usize,
}

impl Block {
    fn layout(bytes: usize) -> Option<Layout> {
        Layout::from_size_align(bytes, 8).ok().filter(|_| bytes > 0)
    }

    pub(super) fn new(bytes: usize) -> Option<Block> {
        // SAFETY: the layout is not empty.
        let start = NonNull::new(unsafe { alloc::alloc(Block::layout(bytes)?) })?;
        Some(Block { start, bytes })
    }

    /// Changes the size and keeps the contents. On failure the block stays as it is.
    pub(super) fn resize(&mut self, bytes: usize) -> Option<()> {
        let (old, new) = (Block::layout(self.bytes)?, Block::layout(bytes)?);
        // SAFETY: the block was allocated with `old`, and `new` is a valid layout.
        self.start = NonNull::new(unsafe { alloc::realloc(self.start.as_ptr(), old, new.size()) })?;
        self.bytes = bytes;
        Some(())
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        if let Some(layout) = Block::layout(self.bytes) {
            // SAFETY: the block was allocated with this layout.
            unsafe { alloc::dealloc(self.start.as_ptr(), layout) };
        }
    }
}

/// A block cut into cells of one size. Each cell starts with a valid header.
pub(super) struct Page {
    block: Block,
    pub(super) cell_bytes: u32,
    /// The bytes of its cells that count as allocated.
    pub(super) charged: u32,
    /// Its free cells, until the allocator takes them over.
    pub(super) free: FreeList,
}

impl Page {
    fn new(block: Block, cell_bytes: u32) -> Page {
        let mut page = Page { block, cell_bytes, charged: 0, free: None };
        for (cell, count) in page.cells().zip(1..) {
            // SAFETY: no object lives in a new page.
            page.free = unsafe { push_free(cell, page.free, count * cell_bytes) };
        }
        page
    }

    pub(super) fn usable_bytes(&self) -> u32 {
        self.block.bytes as u32 / self.cell_bytes * self.cell_bytes
    }

    pub(super) fn is_full_size(&self) -> bool {
        self.block.bytes == PAGE_BYTES
    }

    /// The cells from last to first, so that a list built from them runs forwards.
    #[inline(always)]
    pub(super) fn cells(&self) -> impl Iterator<Item = NonNull<u8>> + use<> {
        let (start, step) = (self.block.start, self.cell_bytes as usize);
        let mut offset = self.usable_bytes() as usize;
        std::iter::from_fn(move || {
            offset = offset.checked_sub(step)?;
            // SAFETY: the offset is within the block.
            Some(unsafe { start.add(offset) })
        })
    }
}

/// The pages of one size class.
#[derive(Default)]
pub(super) struct Pages {
    pub(super) unswept: Vec<Page>,
    /// Swept, with free cells.
    pub(super) available: Vec<Page>,
    /// Without free cells, or with them in the allocator's hands.
    pub(super) full: Vec<Page>,
    made: u32,
}

/// All the memory that objects live in.
pub(super) struct Space {
    /// By size class. It has room for any `u8`, so that indexing needs no check.
    pub(super) free: [FreeList; 256],
    pub(super) classes: [Pages; CELL_SIZES.len()],
    /// Empty pages, kept for reuse.
    pub(super) spare: Vec<Page>,
    pub(super) large: Vec<Block>,
    pub(super) unswept_large: Vec<Block>,
    /// Whether every object is treated as a large one.
    pub(super) stress: bool,
}

impl Space {
    pub(super) fn new(stress: bool) -> Space {
        Space {
            free: [None; 256],
            classes: std::array::from_fn(|_| Pages::default()),
            spare: Vec::new(),
            large: Vec::new(),
            unswept_large: Vec::new(),
            stress,
        }
    }

    /// The most that the pages with objects in them can add up to.
    fn page_bytes(&self) -> usize {
        let count = |pages: &Pages| pages.unswept.len() + pages.available.len() + pages.full.len();
        self.classes.iter().map(count).sum::<usize>() * PAGE_BYTES
    }

    /// The bytes that the allocator has been charged for and has not given out.
    pub(super) fn free_bytes(&self) -> usize {
        let lists = self.free[..CELL_SIZES.len()].iter().flatten();
        // SAFETY: a free list links only free cells.
        lists.map(|first| unsafe { first.as_ref().bytes } as usize).sum()
    }
}

impl Heap {
    /// The header for an object that is being made.
    #[inline(always)]
    pub fn header(&self, kind: ObjectKind, flags: Flags) -> Header {
        Header::new(kind, self.fresh_mark, flags)
    }

    /// The fast path of [`Heap::allocate`].
    #[inline(always)]
    pub fn take_free_cell(&mut self, class: SizeClass) -> Option<NonNull<u8>> {
        let list = &mut self.space.free[usize::from(class.0)];
        let cell = (*list)?;
        // SAFETY: a free list links only free cells.
        *list = unsafe { cell.as_ref().next };
        Some(cell.cast())
    }

    /// Finds room for an object. The caller must put one there before it allocates again.
    #[inline(always)]
    pub fn allocate(&mut self, bytes: usize) -> Allocation<NonNull<u8>> {
        match self.take_free_cell(SizeClass::of(bytes)) {
            Some(cell) => Ok(cell),
            None => self.allocate_slowly(bytes),
        }
    }

    /// Makes an object of fixed size, whose header comes from [`Heap::header`].
    pub(super) fn place<T: Object>(&mut self, object: T) -> Allocation<Gc<T>> {
        let cell = self.allocate(size_of::<T>())?;
        // SAFETY: the cell is fresh and has the object's size.
        Ok(unsafe { Gc::initialize(cell, object) })
    }

    #[cold]
    #[inline(never)]
    fn allocate_slowly(&mut self, bytes: usize) -> Allocation<NonNull<u8>> {
        let class = SizeClass::of(bytes);
        if class == SizeClass::NONE || self.space.stress {
            let block = self.charge_for(bytes, || Block::new(bytes))?;
            let start = block.start;
            self.space.large.push(block);
            return Ok(start);
        }
        let index = usize::from(class.0);
        let mut page = self.page_with_room(index)?;
        if let Err(error) = self.charge((page.usable_bytes() - page.charged) as usize) {
            self.space.classes[index].available.push(page);
            return Err(error);
        }
        page.charged = page.usable_bytes();
        self.space.free[index] = page.free.take();
        self.space.classes[index].full.push(page);
        self.take_free_cell(class).ok_or(super::AllocationError::Failed)
    }

    fn page_with_room(&mut self, class: usize) -> Allocation<Page> {
        if let Some(page) = self.space.classes[class].available.pop() {
            return Ok(page);
        }
        for _ in 0..SWEEP_PATIENCE {
            let Some(mut page) = self.space.classes[class].unswept.pop() else { break };
            self.sweep_page(&mut page);
            if page.free.is_some() {
                return Ok(page);
            }
            self.space.classes[class].full.push(page);
        }
        let cell_bytes = CELL_SIZES[class].into();
        match self.space.spare.pop() {
            Some(page) if page.cell_bytes == cell_bytes => Ok(page),
            Some(page) => Ok(Page::new(page.block, cell_bytes)),
            None => {
                if self.limit < usize::MAX
                    && self.space.page_bytes().saturating_sub(PAGE_ALLOWANCE) / 3 > self.limit
                {
                    return Err(super::AllocationError::OverLimit);
                }
                let pages = &mut self.space.classes[class];
                let bytes = PAGE_BYTES.min(FIRST_PAGE_BYTES << pages.made.min(8));
                pages.made = pages.made.saturating_add(1);
                let block = Block::new(bytes).ok_or(super::AllocationError::Failed)?;
                Ok(Page::new(block, cell_bytes))
            }
        }
    }
}
