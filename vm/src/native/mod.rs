//! The safe interface that built-in functions are written against.
//!
//! A built-in reads its arguments in place, and may push more values after them. Making objects
//! never collects, so it can keep them in Rust variables, until it calls something that says "the
//! collector may run". Across such a call every object that it still needs must be on the stack, or
//! inside one that is. Its arguments are.
//!
//! A loop whose length a script decides calls [`Vm::charge`], and text of such a length is built
//! in a [`Text`]. Errors are passed on with `?`, and a [`Stop`](crate::error::Stop) is never caught.

mod arguments;
mod display;
mod operations;
mod text;

use std::ops::{Deref, DerefMut};

pub use text::Text;

use crate::error::Result;
use crate::heap::{Gc, Thread};
use crate::value::Value;
use crate::vm::Vm;

pub type NativeFunction = fn(&mut Call) -> Result<Return>;

/// The rest of a built-in, given the number of results that its [`Return::Call`] has left on top.
/// All the values below those count as its arguments.
pub type Continuation = fn(&mut Call, usize) -> Result<Return>;

/// What a built-in wants done when it returns.
pub enum Return {
    Nothing,
    One(Value),
    /// Return the top values. They may include arguments.
    Pushed(usize),
    /// Call the function that is under its `arguments` on top, and go on in `then`. Unlike
    /// [`Vm::call`] this uses no Rust stack, and a coroutine can yield across it.
    Call {
        arguments: usize,
        then: Continuation,
    },
    /// Act as `pcall`: the frame holds the handler, if any, and then the function and its arguments.
    Protected {
        has_handler: bool,
    },
    /// Yield the top values, and return those of the next resume.
    Yield(usize),
    /// Resume a coroutine with the top values.
    Resume {
        thread: Gc<Thread>,
        arguments: usize,
        is_wrapped: bool,
    },
}

impl Return {
    /// The usual end of a built-in.
    #[inline(always)]
    pub fn one(value: impl Into<Value>) -> Result<Return> {
        Ok(Return::One(value.into()))
    }
}

/// One call of a built-in. It dereferences to the VM.
pub struct Call<'vm> {
    vm: &'vm mut Vm,
    base: usize,
    count: usize,
}

impl<'vm> Call<'vm> {
    #[inline(always)]
    pub fn new(vm: &'vm mut Vm, base: usize, count: usize) -> Self {
        Call { vm, base, count }
    }

    /// The number of arguments.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count
    }

    /// Pushes the values and returns them.
    #[inline(always)]
    pub fn return_all(&mut self, values: &[Value]) -> Result<Return> {
        self.push_all(values).map(|()| Return::Pushed(values.len()))
    }

    /// A value of this frame, argument or pushed. Positions count from 1.
    #[inline(always)]
    pub fn slot(&self, position: usize) -> Value {
        self.stack.get(self.base + position - 1)
    }

    #[inline(always)]
    pub fn set_slot(&mut self, position: usize, value: impl Into<Value>) {
        self.stack.set(self.base + position - 1, value.into());
    }

    /// The number of values in this frame, arguments and pushed.
    #[inline(always)]
    pub fn slot_count(&self) -> usize {
        self.stack.top() - self.base
    }

    /// Drops values or pushes nils until the frame has `count`.
    pub fn set_slot_count(&mut self, count: usize) -> Result<()> {
        let end = self.base + count;
        self.reserve_stack(end)?;
        self.stack.clear(self.stack.top()..end);
        self.stack.set_top(end);
        self.count = self.count.min(count);
        Ok(())
    }

    /// Pushes a value, which counts as an argument from now on.
    pub fn add_argument(&mut self, value: Value) -> Result<()> {
        self.push(value)?;
        self.count = self.slot_count();
        Ok(())
    }

    /// Makes the function's upvalues from index `first` on its only arguments.
    #[inline]
    pub fn replace_arguments_with_upvalues(&mut self, first: usize) -> Result<()> {
        self.set_slot_count(0)?;
        let Some(native) = self.stack.get(self.base - 1).as_native() else { return Ok(()) };
        native.upvalues()[first..].iter().try_for_each(|cell| self.add_argument(cell.get()))
    }

    /// One of the values that the function was made with. Indices count from 0.
    #[inline(always)]
    pub fn upvalue(&self, index: usize) -> Value {
        self.stack
            .get(self.base - 1)
            .as_native()
            .map_or(Value::NIL, |native| native.upvalues()[index].get())
    }

    #[inline]
    pub fn set_upvalue(&mut self, index: usize, value: impl Into<Value>) {
        if let Some(native) = self.stack.get(self.base - 1).as_native() {
            let value = value.into();
            native.upvalues()[index].set(value);
            self.heap.barrier(native, value);
        }
    }
}

impl Deref for Call<'_> {
    type Target = Vm;

    #[inline(always)]
    fn deref(&self) -> &Vm {
        self.vm
    }
}

impl DerefMut for Call<'_> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Vm {
        self.vm
    }
}
