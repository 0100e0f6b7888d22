//! Steps that start calls. The function is in `a`, and `number` arguments follow it.

use super::context::Slow;
use super::metamethods::call_object;
use super::objects::LONGEST_LIST;
use super::{Context, Cursor, Exit, Next, Step};
use crate::heap::{Closure, Gc};
use crate::stack::{Registers, Role};
use crate::value::Value;
use crate::vm::Vm;

impl Context<'_> {
    /// `number`, and the length of the list if there is one.
    #[inline(always)]
    pub(super) fn total<const HAS_LIST: bool>(&self) -> usize {
        self.cursor.count() + if HAS_LIST { self.vm.stack.results } else { 0 }
    }

    /// Whether a linked closure's frame fits at `base`, as the last of `frames` new ones.
    #[inline(always)]
    pub(super) fn has_room(&self, closure: Gc<Closure>, base: Registers, frames: usize) -> bool {
        let end = base.at_bytes(closure.prototype.signature.get().frame_bytes());
        self.vm.stack.reaches(end) && self.vm.stack.has_frames(frames)
    }

    /// Runs a closure whose arguments are in place, with the frame below waiting at `cursor`.
    ///
    /// # Safety
    /// The closure is linked, and [`Context::has_room`] has allowed it.
    #[inline(always)]
    pub(super) unsafe fn enter(
        self,
        cursor: Cursor,
        closure: Gc<Closure>,
        base: Registers,
        shift: u32,
    ) -> Exit {
        let entry = closure.prototype.signature.get().entry;
        // SAFETY: as the caller promises. The new frame's cursor is stored when it is next needed.
        unsafe {
            self.vm.stack.enter(cursor, base, Role::Script { closure, shift, is_tail_call: false })
        };
        self.go_to::<true>(entry, base)
    }

    /// The closure in `a` and its frame's shift, if it is linked and has room for arguments at `first`.
    #[inline(always)]
    fn adjusted_callee(&self, first: Registers, arguments: usize) -> Option<(Gc<Closure>, usize)> {
        let closure = self.a().get().as_closure()?;
        let signature = closure.prototype.signature.get();
        let shift = signature.shift(arguments);
        let is_usual = signature.is_linked()
            && arguments <= LONGEST_LIST
            && self.has_room(closure, first.up(shift), 1);
        is_usual.then_some((closure, shift))
    }

    /// Pads the arguments at `first`, and moves the function and its parameters up by `shift`.
    #[inline(always)]
    fn arrange_arguments(
        &self,
        first: Registers,
        arguments: usize,
        parameters: usize,
        shift: usize,
    ) {
        self.clear(first.up(arguments), first.up(parameters));
        if shift > 0 {
            self.copy(first.down(1), first.down(1).up(shift), 1 + parameters);
            self.clear(first, first.up(parameters));
        }
    }

    /// Calls whatever is in `a`.
    #[inline(always)]
    pub(super) fn call(self, arguments: usize) -> Exit {
        let (callee, base, cursor) = (self.a().get(), self.at_a().up(1), self.cursor);
        if let Some(closure) = callee.as_closure() {
            if closure.prototype.signature.get().takes_at_most(arguments)
                && self.has_room(closure, base, 1)
            {
                // SAFETY: only a linked function takes any number of arguments.
                return unsafe { self.enter(cursor, closure, base, 0) };
            }
            return call_adjusting(cursor, self.registers, self.vm, arguments);
        }
        match callee.as_native() {
            Some(native) => native.entry.get().enter(self, arguments),
            None => call_object(cursor, self.registers, self.vm, arguments),
        }
    }
}

/// Pushes a boundary frame, and above it the frame of a script that Rust code calls. If anything is
/// unusual it gives false, and pushes nothing.
#[inline(always)]
pub fn enter_from_rust(vm: &mut Vm, function: Value, arguments: &[Value]) -> bool {
    let Some(closure) = function.as_closure() else { return false };
    let (signature, slot) = (closure.prototype.signature.get(), vm.stack.top_slot());
    let base = slot.up(1);
    let is_usual = signature.takes_at_most(arguments.len())
        && vm.stack.reaches(base.at_bytes(signature.frame_bytes().max(size_of_val(arguments))))
        && vm.stack.has_frames(2)
        && !vm.stack.is_hooked()
        && !vm.heap.fuel.burn();
    if is_usual {
        // SAFETY: the closure is linked, there is room for the values and for both frames, and each
        // frame gets its cursor.
        unsafe {
            slot.cell().set(function);
            base.cells(arguments.len())
                .iter()
                .zip(arguments)
                .for_each(|(cell, &value)| cell.set(value));
            vm.stack.enter(vm.stack.frame().cursor(), slot, Role::Boundary);
            vm.stack.enter(
                Cursor::WAITING,
                base,
                Role::Script { closure, shift: 0, is_tail_call: false },
            );
        }
        vm.stack.set_cursor(signature.entry);
    }
    is_usual
}

/// Calls a closure that lacks arguments, or keeps extra ones.
#[cold]
#[inline(never)]
fn call_adjusting(cursor: Cursor, registers: Registers, vm: &mut Vm, arguments: usize) -> Exit {
    let context = Context { cursor, registers, vm };
    let first = context.at_a().up(1);
    let Some((closure, shift)) = context.adjusted_callee(first, arguments) else {
        return context.hand_over::<Slow>();
    };
    let parameters = closure.prototype.signature.get().parameters();
    context.arrange_arguments(first, arguments, parameters, shift);
    // SAFETY: the closure is linked and has room.
    unsafe { context.enter(cursor, closure, first.up(shift), shift as u32) }
}

pub(super) struct Call<const HAS_LIST: bool>;

impl<const HAS_LIST: bool> Step for Call<HAS_LIST> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let arguments = context.total::<HAS_LIST>();
        context.call(arguments)
    }
}

pub(super) struct TailCall<const HAS_LIST: bool>;

impl<const HAS_LIST: bool> Step for TailCall<HAS_LIST> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let (callee, arguments) = (context.a().get(), context.total::<HAS_LIST>());
        let Some(closure) = callee.as_closure() else {
            return match callee.as_native() {
                Some(native) => native.entry.get().enter(context, arguments),
                None => context.hand_over::<Slow>(),
            };
        };
        let signature = closure.prototype.signature.get();
        let base = context.registers.down(context.script().1);
        let has_room = context.vm.stack.reaches(base.at_bytes(signature.frame_bytes()));
        if !signature.takes_at_most(LONGEST_LIST) || !has_room {
            return context.hand_over::<TailCallAdjusting<HAS_LIST>>();
        }
        let kept = arguments.min(signature.parameters());
        context.cell(base.down(1)).set(callee);
        context.copy(context.at_a().up(1), base, kept);
        context.clear(base.up(kept), base.up(signature.parameters()));
        // SAFETY: the closure is linked and has room. Its cursor is stored when it is next needed.
        unsafe {
            context.vm.stack.replace(base, Role::Script { closure, shift: 0, is_tail_call: true })
        };
        context.go_to::<true>(signature.entry, base)
    }
}

/// The closure keeps extra arguments.
struct TailCallAdjusting<const HAS_LIST: bool>;

impl<const HAS_LIST: bool> Step for TailCallAdjusting<HAS_LIST> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let (arguments, first) =
            (context.total::<HAS_LIST>(), context.registers.down(context.script().1));
        let Some((closure, shift)) = context.adjusted_callee(first, arguments) else {
            return context.hand_over::<Slow>();
        };
        let (signature, base) = (closure.prototype.signature.get(), first.up(shift));
        context.copy(context.at_a(), first.down(1), 1 + arguments);
        context.arrange_arguments(first, arguments, signature.parameters(), shift);
        let role = Role::Script { closure, shift: shift as u32, is_tail_call: true };
        // SAFETY: the closure is linked and has room. Its cursor is stored when it is next needed.
        unsafe { context.vm.stack.replace(base, role) };
        context.go_to::<true>(signature.entry, base)
    }
}

/// Pads the list at `a` to `number` values.
pub(super) struct Take;

impl Step for Take {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        context.clear(
            context.at_a().up(context.vm.stack.results),
            context.at_a().up(context.cursor.count()),
        );
        context.next::<N>()
    }
}

/// Copies extra arguments to `a`: all of them as a list, or else `number`. `c` counts the parameters.
pub(super) struct Varargs<const ALL: bool>;

impl<const ALL: bool> Step for Varargs<ALL> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let extra = context.script().1 - 1 - usize::from(context.cursor.c);
        let (first, count) = (context.at_a(), if ALL { extra } else { context.cursor.count() });
        if ALL && (count > LONGEST_LIST || !context.vm.stack.reaches(first.up(count + 1))) {
            return context.hand_over::<Slow>();
        }
        context.copy(context.registers.down(1 + extra), first, count.min(extra));
        context.clear(first.up(extra), first.up(count));
        context.vm.stack.results = count;
        context.next::<N>()
    }
}
