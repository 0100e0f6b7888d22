//! The ways into a Rust function.

use super::context::{Dispatch, Slow};
use super::{Context, Cursor, Exit};
use crate::error::Result;
use crate::stack::{MAX_LIST, Registers, Role};
use crate::value::{Value, ValueCell};
use crate::vm::Vm;

/// The common case of a built-in, done without a frame.
pub trait Shortcut {
    /// How many results the built-in has: one, or none.
    const RESULTS: usize = 1;

    /// The result, or none to leave the call to the built-in itself. Then nothing may have changed.
    /// It must not touch the stack, raise an error or take long.
    fn call(vm: &mut Vm, arguments: &[ValueCell]) -> Option<Value>;
}

/// What a call instruction runs when the function in `a` is a Rust one, given the argument count.
#[derive(Clone, Copy)]
pub struct Entry(fn(Cursor, Registers, &mut Vm, usize) -> Exit);

impl Entry {
    /// Gives the function a frame, and runs it.
    pub const PLAIN: Entry = Entry(plain);
    /// For `pcall`.
    pub const PROTECTED: Entry = Entry(protected);

    pub const fn shortcut<S: Shortcut>() -> Entry {
        Entry(shortcut::<S>)
    }

    #[inline(always)]
    pub(super) fn enter(self, context: Context, arguments: usize) -> Exit {
        (self.0)(context.cursor, context.registers, context.vm, arguments)
    }
}

#[inline(never)]
fn plain(cursor: Cursor, registers: Registers, vm: &mut Vm, arguments: usize) -> Exit {
    #[inline(never)]
    fn call(vm: &mut Vm, function: Registers, arguments: usize) -> Result<()> {
        vm.heap.fuel.burn();
        vm.begin_call(vm.stack.index_at(function), arguments)
    }
    let context = Context { cursor, registers, vm };
    if arguments > MAX_LIST {
        return context.hand_over::<Slow>();
    }
    let function = context.at_a();
    context.step_out(|vm| call(vm, function, arguments))
}

fn shortcut<S: Shortcut>(
    cursor: Cursor,
    registers: Registers,
    vm: &mut Vm,
    arguments: usize,
) -> Exit {
    let context = Context { cursor, registers, vm };
    let cells = context.cells(context.at_a().up(1), arguments);
    let Some(result) = S::call(context.vm, cells) else {
        std::hint::cold_path();
        return plain(cursor, registers, context.vm, arguments);
    };
    context.vm.stack.results = S::RESULTS;
    context.give::<Dispatch>(result)
}

fn protected(cursor: Cursor, registers: Registers, vm: &mut Vm, arguments: usize) -> Exit {
    let context = Context { cursor, registers, vm };
    let (function, base) = (context.at_a().up(1), context.at_a().up(2));
    if arguments > 0
        && let Some(closure) = context.cell(function).get().as_closure()
        && closure.prototype.signature.get().takes_at_most(arguments - 1)
        && context.has_room(closure, base, 2)
    {
        // SAFETY: there is room for both frames, and the second stores the cursor of the first.
        return unsafe {
            context.vm.stack.enter(
                cursor,
                function,
                Role::Protected { has_handler: false, is_recovering: false },
            );
            context.enter(Cursor::PROTECTING, closure, base, 0)
        };
    }
    plain(cursor, registers, context.vm, arguments)
}
