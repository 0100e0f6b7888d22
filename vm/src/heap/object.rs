//! The header that every object starts with, and the pointer to one.

use std::cell::Cell;
use std::ops::Deref;
use std::ptr::NonNull;

/// What a cell of the heap holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum ObjectKind {
    Free,
    /// Storage for a table or an array, small enough to be swept like any object.
    SmallBuffer,
    /// Storage that its table or array frees.
    LargeBuffer,
    String,
    Table,
    Array,
    Closure,
    Upvalue,
    Native,
    Userdata,
    Thread,
    Prototype,
    Unit,
}

/// One bit of a header. Kinds that never meet share bits.
#[derive(Clone, Copy)]
pub struct Flags(u8);

impl Flags {
    pub const NONE: Flags = Flags(0);
    /// Freeing the object takes more than reusing its cell.
    pub const NEEDS_RELEASE: Flags = Flags(1);
    pub const HAS_FINALIZER: Flags = Flags(1 << 1);
    /// The marker has traced part of the object, and will come back for the rest.
    pub const PARTLY_TRACED: Flags = Flags(1 << 2);
    /// A table's dense part, or an array's items, are in a buffer and not in the object's cell.
    pub const ITEMS_APART: Flags = Flags(1 << 3);
    /// The same for a table's fields.
    pub const FIELDS_APART: Flags = Flags(1 << 4);
    /// A table's dictionary may have integer keys.
    pub const SPARSE: Flags = Flags(1 << 5);
    /// A long string's hash has been computed.
    pub const HASHED: Flags = Flags(1 << 3);
    /// A short string is a key of some shape.
    pub const SHAPE_KEY: Flags = Flags(1 << 4);
    /// A short string lives as long as the heap.
    pub const PINNED: Flags = Flags(1 << 5);
    /// A thread is on the list of those to scan again.
    pub const RESCAN: Flags = Flags(1 << 3);
}

/// The first bytes of every object.
#[repr(C)]
pub struct Header {
    pub(super) kind: ObjectKind,
    pub(super) mark: Cell<u8>,
    flags: Cell<u8>,
}

impl Header {
    #[inline(always)]
    pub(super) const fn new(kind: ObjectKind, mark: u8, flags: Flags) -> Header {
        Header { kind, mark: Cell::new(mark), flags: Cell::new(flags.0) }
    }

    #[inline(always)]
    pub fn has(&self, flag: Flags) -> bool {
        self.flags.get() & flag.0 != 0
    }

    #[inline(always)]
    pub fn set(&self, flag: Flags, on: bool) {
        let others = self.flags.get() & !flag.0;
        self.flags.set(if on { others | flag.0 } else { others });
    }
}

/// A type that lives in the heap.
///
/// # Safety
/// The type is `repr(C)`, starts with a [`Header`], and needs no more than 8-byte alignment.
pub unsafe trait Object {
    /// The kind in its header, or none for a type that stands for any object.
    const KIND: Option<ObjectKind>;
}

// SAFETY: a header starts with itself.
unsafe impl Object for Header {
    const KIND: Option<ObjectKind> = None;
}

/// A pointer to an object. It is valid until a collection finds the object unreachable.
#[repr(transparent)]
pub struct Gc<T>(NonNull<T>);

impl<T> Clone for Gc<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Gc<T> {}

impl<T> PartialEq for Gc<T> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Gc<T> {}

impl<T: Object> Gc<T> {
    /// # Safety
    /// `bits` is the address of a live `T`.
    #[inline(always)]
    pub unsafe fn from_bits(bits: u64) -> Self {
        let pointer = std::ptr::with_exposed_provenance_mut::<T>(bits as usize);
        // SAFETY: the address of an object is not null. Saying so spares an `Option` its own test.
        unsafe {
            std::hint::assert_unchecked(!pointer.is_null());
            crate::value::keep_as_written();
            Gc(NonNull::new_unchecked(pointer))
        }
    }

    /// Moves `object` into a cell.
    ///
    /// # Safety
    /// The cell is fresh from the allocator and large enough.
    #[inline(always)]
    pub unsafe fn initialize(cell: NonNull<u8>, object: T) -> Self {
        let pointer = cell.cast::<T>();
        // SAFETY: the caller gives room for a `T`, and cells are aligned to 8 bytes.
        unsafe { pointer.write(object) };
        Gc(pointer)
    }

    #[inline(always)]
    pub fn to_bits(self) -> u64 {
        self.0.as_ptr().expose_provenance() as u64
    }

    #[inline(always)]
    pub fn header(self) -> Gc<Header> {
        Gc(self.0.cast())
    }

    #[inline(always)]
    pub(super) fn as_pointer(self) -> NonNull<T> {
        self.0
    }

    /// The address just after the fixed fields, where an object of variable size goes on.
    #[inline(always)]
    pub fn trailer<Item>(self) -> NonNull<Item> {
        // SAFETY: one past the end of an object is within, or at the end of, its allocation.
        unsafe { self.0.add(1).cast() }
    }
}

impl Gc<Header> {
    /// # Safety
    /// The header's kind is that of `T`.
    #[inline(always)]
    pub(super) unsafe fn downcast<T: Object>(self) -> Gc<T> {
        debug_assert_eq!(Some(self.kind), T::KIND);
        Gc(self.0.cast())
    }
}

impl<T: Object> Deref for Gc<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        #[cfg(debug_assertions)]
        {
            // SAFETY: as below. The byte is read as a number, so that poison is seen as such.
            let kind = unsafe { self.0.cast::<u8>().read() };
            let is_live = match T::KIND {
                Some(expected) => kind == expected as u8,
                None => (1..=ObjectKind::Unit as u8).contains(&kind),
            };
            assert!(is_live, "an object was used after it was freed");
        }
        // SAFETY: the heap's first invariant keeps the object alive, and it only changes in cells.
        unsafe { self.0.as_ref() }
    }
}

/// Declares that types which are `repr(C)` and have a first field named `header` are objects.
macro_rules! objects {
    ($($type:ty => $kind:ident),*) => {$(
        const _: () = assert!(std::mem::offset_of!($type, header) == 0 && align_of::<$type>() <= 8);

        // SAFETY: the assertion above checks the layout.
        unsafe impl $crate::heap::Object for $type {
            const KIND: Option<$crate::heap::ObjectKind> = Some($crate::heap::ObjectKind::$kind);
        }
    )*};
}

pub(crate) use objects;
