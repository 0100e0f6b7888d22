//! Steps that end calls.

use std::marker::PhantomData;

use super::context::Slow;
use super::objects::LONGEST_LIST;
use super::{Context, Exit, Next, Step};

impl Context<'_> {
    /// Pops the frame, whose results are in place, and goes on in the one below.
    #[inline(always)]
    fn leave(self, results: usize) -> Exit {
        self.vm.stack.results = results;
        // SAFETY: no handler runs in the bottom frame, other than the one that pauses.
        let (cursor, registers) = unsafe { self.vm.stack.leave() };
        self.go_to::<false>(cursor.next(), registers)
    }
}

/// Returns `a` from a function without extra arguments.
pub(super) struct ReturnOne;

impl Step for ReturnOne {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        context.cell(context.registers.down(1)).set(context.a().get());
        context.leave(1)
    }
}

/// Returns nothing from a function without extra arguments.
pub(super) struct ReturnNothing;

impl Step for ReturnNothing {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        context.cell(context.registers.down(1)).clear();
        context.leave(0)
    }
}

/// Returns `number` values from `a`, and perhaps a list.
pub(super) struct Return<const HAS_LIST: bool>;

impl<const HAS_LIST: bool> Step for Return<HAS_LIST> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let (count, start) =
            (context.total::<HAS_LIST>(), context.registers.down(1 + context.script().1));
        match count {
            0 => context.cell(start).clear(),
            1..=LONGEST_LIST => context.copy(context.at_a(), start, count),
            _ => return context.hand_over::<Slow>(),
        }
        context.leave(count)
    }
}

/// Closes the frame's variables, before a step that leaves it. `Closer` takes over while one of
/// them has a `__close` to call.
pub(super) struct Closing<S, Closer>(PhantomData<(S, Closer)>);

impl<S: Step, Closer: Step> Step for Closing<S, Closer> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let stack = &context.vm.stack;
        if stack.has_upvalues_from(context.registers) || !stack.to_close.is_empty() {
            return context.hand_over::<CloseAll<S, Closer>>();
        }
        S::run::<N>(context)
    }
}

pub(super) struct CloseAll<S, Closer>(PhantomData<(S, Closer)>);

impl<S: Step, Closer: Step> Step for CloseAll<S, Closer> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        if context.vm.stack.has_to_close_from(context.registers) {
            return context.hand_over::<Closer>();
        }
        context.vm.stack.close_upvalues_at(&mut context.vm.heap, context.registers);
        S::run::<N>(context)
    }
}

/// The `Closer` of a return with no list. Upvalues close first, as they do in the interpreter.
pub(super) struct CloseBeforeReturn;

impl Step for CloseBeforeReturn {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        context.vm.stack.close_upvalues_at(&mut context.vm.heap, context.registers);
        context.close_newest()
    }
}

/// A function has returned to `pcall` or `xpcall`, whose handler is between true and the results.
pub(super) struct EndProtected<const HAS_HANDLER: bool>;

impl<const HAS_HANDLER: bool> Step for EndProtected<HAS_HANDLER> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let results = context.vm.stack.results;
        if HAS_HANDLER {
            context.vm.heap.fuel.burn_many(results / 8);
            context.copy(context.registers.up(1), context.registers, results);
        }
        context.vm.stack.end_protection();
        context.cell(context.registers.down(1)).set_boolean(true);
        context.leave(results + 1)
    }
}
