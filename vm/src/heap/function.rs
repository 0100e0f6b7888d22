//! The two kinds of function value, and the variables that closures share.

use std::cell::Cell;
use std::ptr::NonNull;

use super::object::objects;
use super::{Allocation, Flags, Gc, Header, Heap, ObjectKind, Prototype, SizeClass};
use crate::dispatch::Entry;
use crate::native::NativeFunction;
use crate::value::{Value, ValueCell};

/// A captured variable.
///
/// While its scope lasts it is *open* and points at a slot of a stack. Closing it moves the value
/// into the upvalue itself.
#[repr(C)]
pub struct Upvalue {
    header: Header,
    location: Cell<NonNull<ValueCell>>,
    /// The value once closed. While open, a nil that carries the address of the stack's next open
    /// upvalue.
    own: ValueCell,
}

/// A script function with its upvalues, which follow it.
#[repr(C)]
pub struct Closure {
    header: Header,
    count: u32,
    pub prototype: Gc<Prototype>,
}

/// A function written in Rust, with the values that it keeps, which follow it.
#[repr(C)]
pub struct Native {
    header: Header,
    count: u32,
    /// Where a call instruction goes. It may do the work without a frame.
    pub entry: Cell<Entry>,
    pub function: NativeFunction,
}

objects!(Upvalue => Upvalue, Closure => Closure, Native => Native);

impl Upvalue {
    /// The variable. A store needs a write barrier, with the upvalue as the container.
    #[inline(always)]
    pub fn cell(&self) -> &ValueCell {
        // SAFETY: a stack moves or closes its open upvalues before it frees their slots.
        unsafe { self.location.get().as_ref() }
    }

    #[inline(always)]
    pub fn location(&self) -> NonNull<ValueCell> {
        self.location.get()
    }

    /// # Safety
    /// The upvalue is open, and `slot` belongs to the stack whose list it is on.
    pub unsafe fn relocate(&self, slot: NonNull<ValueCell>) {
        self.location.set(slot);
    }

    /// # Safety
    /// The upvalue is open.
    #[inline(always)]
    pub unsafe fn next_open(&self) -> Option<Gc<Upvalue>> {
        let bits = self.own.get().bits();
        // SAFETY: an open upvalue keeps the address of the next one here, or 0.
        (bits != 0).then(|| unsafe { Gc::from_bits(bits) })
    }

    /// # Safety
    /// The upvalue is open.
    #[inline(always)]
    pub unsafe fn set_next_open(&self, next: Option<Gc<Upvalue>>) {
        self.own.set(Value::nil_with(next.map_or(0, Gc::to_bits)));
    }

    /// Takes the value over from the stack. A write barrier must follow.
    #[inline(always)]
    pub fn close(&self) -> Value {
        let value = self.cell().get();
        self.own.set(value);
        self.location.set(NonNull::from(&self.own));
        value
    }
}

impl Gc<Upvalue> {
    pub fn set(self, heap: &mut Heap, value: Value) {
        self.cell().set(value);
        heap.barrier(self, value);
    }
}

impl Gc<Closure> {
    /// The upvalues. None is missing once the closure's maker has finished.
    #[inline(always)]
    pub(super) fn upvalues(&self) -> &[Cell<Option<Gc<Upvalue>>>] {
        // SAFETY: that many were put after the closure when it was made.
        unsafe { std::slice::from_raw_parts(self.trailer().as_ptr(), self.count as usize) }
    }

    #[inline]
    pub fn upvalue(self, index: usize) -> Option<Gc<Upvalue>> {
        self.upvalues().get(index)?.get()
    }

    /// # Safety
    /// The closure is finished, and the verifier has checked `index` for its function.
    #[inline(always)]
    pub unsafe fn upvalue_unchecked(self, index: usize) -> Gc<Upvalue> {
        debug_assert!(self.upvalue(index).is_some());
        // SAFETY: the caller promises that it exists.
        unsafe { self.trailer().add(index).read() }
    }

    /// Makes the closure share `upvalue`.
    #[inline]
    pub fn set_upvalue(self, heap: &mut Heap, index: usize, upvalue: Gc<Upvalue>) {
        self.upvalues()[index].set(Some(upvalue));
        if heap.marker.is_active() {
            heap.mark_stored(self.header(), upvalue.header());
        }
    }
}

impl Gc<Native> {
    /// The values that the function keeps. A store needs a write barrier.
    #[inline(always)]
    pub fn upvalues(&self) -> &[ValueCell] {
        // SAFETY: that many were put after the function when it was made.
        unsafe { std::slice::from_raw_parts(self.trailer().as_ptr(), self.count as usize) }
    }
}

impl Heap {
    /// A closed upvalue.
    pub fn new_upvalue(&mut self, value: Value) -> Allocation<Gc<Upvalue>> {
        let upvalue = self.new_open_upvalue(NonNull::dangling())?;
        upvalue.own.set(value);
        upvalue.location.set(NonNull::from(&upvalue.own));
        Ok(upvalue)
    }

    /// An upvalue for a stack to put on its list.
    #[inline]
    pub fn new_open_upvalue(&mut self, slot: NonNull<ValueCell>) -> Allocation<Gc<Upvalue>> {
        let cell = match self.take_free_cell(const { SizeClass::of(size_of::<Upvalue>()) }) {
            Some(cell) => cell,
            None => self.allocate(size_of::<Upvalue>())?,
        };
        let header = self.header(ObjectKind::Upvalue, Flags::NONE);
        let upvalue =
            Upvalue { header, location: Cell::new(slot), own: ValueCell::new(Value::NIL) };
        // SAFETY: the cell is fresh and has the upvalue's size.
        Ok(unsafe { Gc::initialize(cell, upvalue) })
    }

    /// A closure with one upvalue for each of the prototype's captures.
    #[inline(always)]
    pub fn new_closure(
        &mut self,
        prototype: Gc<Prototype>,
        mut upvalue: impl FnMut(&mut Heap, lang_bytecode::Capture) -> Allocation<Gc<Upvalue>>,
    ) -> Allocation<Gc<Closure>> {
        let captures = prototype.captures();
        let cell =
            self.allocate(size_of::<Closure>() + captures.len() * size_of::<Gc<Upvalue>>())?;
        let header = self.header(ObjectKind::Closure, Flags::NONE);
        // SAFETY: the cell is fresh, and has room for the upvalues. If making one fails, the
        // closure is garbage that nothing refers to, and the sweeper reads only its header.
        unsafe {
            let closure = Closure { header, count: captures.len() as u32, prototype };
            let closure = Gc::initialize(cell, closure);
            for (index, &capture) in captures.iter().enumerate() {
                closure.trailer().add(index).write(upvalue(self, capture)?);
            }
            Ok(closure)
        }
    }

    pub fn new_native(
        &mut self,
        function: NativeFunction,
        upvalues: &[Value],
    ) -> Allocation<Gc<Native>> {
        let cell = self.allocate(size_of::<Native>() + size_of_val(upvalues))?;
        let header = self.header(ObjectKind::Native, Flags::NONE);
        // SAFETY: the cell is fresh, and has room for the values.
        unsafe {
            let native = Native {
                header,
                count: upvalues.len() as u32,
                entry: Cell::new(Entry::PLAIN),
                function,
            };
            let native = Gc::initialize(cell, native);
            for (index, &value) in upvalues.iter().enumerate() {
                native.trailer().add(index).write(ValueCell::new(value));
            }
            Ok(native)
        }
    }
}
