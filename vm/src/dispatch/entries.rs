//! The ways into a Rust function.

use std::ops::Range;

use super::context::Dispatch;
use super::objects::LONGEST_LIST;
use super::{Context, Cursor, Exit};
use crate::error::Result;
use crate::heap::Gc;
use crate::native::{Call, NativeFunction, Return};
use crate::stack::{Registers, Role};
use crate::table::Table;
use crate::translate::Count;
use crate::value::{Value, ValueCell, keep_as_written};
use crate::vm::Vm;

/// The common case of a built-in, done without a frame.
pub trait Shortcut {
    /// The results, or none to leave the call to the built-in itself. Then nothing may have changed.
    /// It must not touch the stack, raise an error or take long.
    fn call(vm: &mut Vm, arguments: &[ValueCell]) -> Option<Results>;
}

/// What a shortcut returns.
pub enum Results {
    None,
    One(Value),
    Two([Value; 2]),
    Three([Value; 3]),
    /// The arguments after the first few.
    Arguments {
        skipped: usize,
    },
    /// Cells of a dense part. The call goes to the built-in if they are not all there.
    Items(Gc<Table>, Range<usize>),
}

/// What a call instruction runs when the function in `a` is a Rust one, given the argument count.
#[derive(Clone, Copy)]
pub struct Entry(fn(Cursor, Registers, &mut Vm, usize) -> Exit);

impl Entry {
    /// Gives the function a frame, and runs it.
    pub const PLAIN: Entry = Entry(plain);
    /// For `pcall`.
    pub const PROTECTED: Entry = Entry(protected::<false>);
    /// For `xpcall`.
    pub const HANDLED: Entry = Entry(protected::<true>);

    /// For `coroutine.resume`.
    pub const RESUME: Entry = Entry(resume::<false>);
    /// For a function made by `coroutine.wrap`, which keeps the coroutine.
    pub const RESUME_WRAPPED: Entry = Entry(resume::<true>);
    /// For `coroutine.yield`.
    pub const YIELD: Entry = Entry(yield_values);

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
    let context = Context { cursor, registers, vm };
    let function = context.at_a();
    let is_usual = arguments <= LONGEST_LIST
        && context.vm.stack.has_frames(1)
        && !context.vm.stack.has_upvalues_from(function);
    match context.a().get().as_native() {
        Some(native) if is_usual => {
            // SAFETY: there is room for a frame, and the arguments are in their slots.
            context.step_out(|vm| unsafe { run_native(vm, native.function, function, arguments) })
        }
        _ => context.step_out(|vm| call_slowly(vm, function, arguments)),
    }
}

#[cold]
#[inline(never)]
fn call_slowly(vm: &mut Vm, function: Registers, arguments: usize) -> Result<()> {
    vm.heap.fuel.burn();
    let arguments = vm.total(Count { fixed: arguments as u32, has_list: false })?;
    vm.begin_call(vm.stack.index_at(function), arguments)
}

/// What [`Vm::begin_call`] does for a Rust function, with the usual returns in line.
///
/// # Safety
/// There is room for a frame, and the function's slot and those of its arguments exist.
#[inline(never)]
unsafe fn run_native(
    vm: &mut Vm,
    function: NativeFunction,
    slot: Registers,
    arguments: usize,
) -> Result<()> {
    vm.heap.fuel.burn();
    let base = vm.stack.index_at(slot) + 1;
    // SAFETY: as the caller promises. The frame gets its cursor at once.
    unsafe { vm.stack.enter(vm.stack.frame().cursor(), slot.up(1), Role::Native) };
    vm.stack.set_cursor(Cursor::WAITING);
    vm.stack.set_top(base + arguments);
    let outcome = function(&mut Call::new(vm, base, arguments))?;
    let count = match outcome {
        _ if vm.stack.is_hooked() => return vm.conclude_and_call(outcome),
        Return::One(value) => {
            vm.stack.set(base - 1, value);
            1
        }
        Return::Nothing => {
            vm.stack.set(base - 1, Value::NIL);
            0
        }
        Return::Pushed(count @ 1..=LONGEST_LIST) => {
            vm.stack.copy(vm.stack.top() - count, base - 1, count);
            count
        }
        _ => return vm.conclude_and_call(outcome),
    };
    vm.stack.end_call(count);
    Ok(())
}

fn shortcut<S: Shortcut>(
    cursor: Cursor,
    registers: Registers,
    vm: &mut Vm,
    arguments: usize,
) -> Exit {
    let context = Context { cursor, registers, vm };
    let first = context.at_a();
    let cells = context.cells(first.up(1), arguments);
    let results = S::call(context.vm, cells);
    // A frame has two slots to spare beyond any function.
    let store = |values: &[Value]| {
        values
            .iter()
            .enumerate()
            .for_each(|(index, &value)| context.cell(first.up(index)).set(value));
        values.len()
    };
    let count = match results {
        Some(Results::None) => {
            context.a().clear();
            0
        }
        Some(Results::One(value)) => store(&[value]),
        Some(Results::Two(values)) => store(&values),
        Some(Results::Three(values)) => store(&values),
        Some(Results::Arguments { skipped })
            if arguments <= LONGEST_LIST && skipped < arguments =>
        {
            context.copy(first.up(1 + skipped), first, arguments - skipped);
            arguments - skipped
        }
        Some(Results::Items(table, range))
            if let Some(items) = table.dense_cells().get(range.clone())
                && (1..=LONGEST_LIST).contains(&items.len())
                && context.vm.stack.reaches(first.up(items.len())) =>
        {
            for (index, item) in items.iter().enumerate() {
                context.cell(first.up(index)).set(item.get());
                keep_as_written();
            }
            items.len()
        }
        _ => {
            std::hint::cold_path();
            return plain(cursor, registers, context.vm, arguments);
        }
    };
    context.vm.stack.results = count;
    context.next::<Dispatch>()
}

fn protected<const HAS_HANDLER: bool>(
    cursor: Cursor,
    registers: Registers,
    vm: &mut Vm,
    arguments: usize,
) -> Exit {
    let context = Context { cursor, registers, vm };
    let (first, own) = (context.at_a().up(1), 1 + usize::from(HAS_HANDLER));
    let base = first.up(own);
    if arguments >= own
        && let Some(closure) = context.cell(first).get().as_closure()
        && closure.prototype.signature.get().takes_at_most(arguments - own)
        && (!HAS_HANDLER || context.cell(first.up(1)).get().is_function())
        && context.has_room(closure, base, 2)
        && context.vm.stack.begin_protection(context.vm.most_protections)
    {
        if HAS_HANDLER {
            context.cell(first).set(context.cell(first.up(1)).get());
            context.cell(first.up(1)).set(closure.into());
        }
        let role = Role::Protected { has_handler: HAS_HANDLER, is_recovering: false };
        // SAFETY: there is room for both frames, and the second stores the cursor of the first.
        return unsafe {
            context.vm.stack.enter(cursor, first, role);
            context.enter(Cursor::PROTECTING[usize::from(HAS_HANDLER)], closure, base, 0)
        };
    }
    plain(cursor, registers, context.vm, arguments)
}

fn resume<const IS_WRAPPED: bool>(
    cursor: Cursor,
    registers: Registers,
    vm: &mut Vm,
    arguments: usize,
) -> Exit {
    let context = Context { cursor, registers, vm };
    let thread = match context.a().get().as_native() {
        Some(native) if IS_WRAPPED => native.upvalues().first().map(ValueCell::get),
        _ => context.cells(context.at_a().up(1), arguments).first().map(ValueCell::get),
    };
    let function = context.vm.stack.index_at(context.at_a());
    let values = function + 1 + usize::from(!IS_WRAPPED)..function + 1 + arguments;
    context.vm.stack.set_cursor(cursor);
    match thread.and_then(Value::as_thread) {
        Some(thread)
            if arguments <= LONGEST_LIST && context.vm.resume_quickly(thread, function, values) =>
        {
            context.step_in()
        }
        _ => plain(cursor, registers, context.vm, arguments),
    }
}

fn yield_values(cursor: Cursor, registers: Registers, vm: &mut Vm, arguments: usize) -> Exit {
    let context = Context { cursor, registers, vm };
    let function = context.vm.stack.index_at(context.at_a());
    context.vm.stack.set_cursor(cursor);
    if arguments <= LONGEST_LIST
        && context.vm.yield_quickly(function, function + 1..function + 1 + arguments)
    {
        return context.step_in();
    }
    plain(cursor, registers, context.vm, arguments)
}
