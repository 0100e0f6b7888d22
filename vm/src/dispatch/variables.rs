//! Steps that move values between slots, constants and upvalues.

use std::marker::PhantomData;

use super::context::Slow;
use super::sources::{Captured, Source};
use super::{Context, Exit, Next, Step};
use crate::interpreter::Event;

/// `a = source`.
pub(super) struct Move<S>(PhantomData<S>);

impl<S: Source> Step for Move<S> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let value = S::value(&context);
        context.give::<N>(value)
    }
}

/// Sets `number` slots from `a` to nil.
pub(super) struct Clear;

impl Step for Clear {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        context.clear(context.at_a(), context.at_a().up(context.cursor.count()));
        context.next::<N>()
    }
}

/// The upvalue `c` becomes `a`.
pub(super) struct SetUpvalue;

impl Step for SetUpvalue {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let value = context.a().get();
        Captured::upvalue(&context).cell().set(value);
        context.next_after_storing::<N>(value)
    }
}

/// Marks `a` as to be closed, which for nil only resets the position that a loop keeps there.
pub(super) struct ToBeClosed;

impl Step for ToBeClosed {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        if context.a().is_nil() {
            context.give::<N>(crate::value::Value::NIL)
        } else {
            context.hand_over::<MarkToClose>()
        }
    }
}

struct MarkToClose;

impl Step for MarkToClose {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let (value, slot) = (context.a().get(), context.at_a());
        let stack = &context.vm.stack;
        if value.is_truthy()
            && context.vm.metamethod(value, Event::Close).is_some()
            && !stack.has_to_close_from(slot)
        {
            let index = stack.index_at(slot) as u32;
            context.vm.stack.to_close.push(index);
            return context.next::<N>();
        }
        context.hand_over::<Slow>()
    }
}

/// Closes the slots from `a` up.
pub(super) struct Close;

impl Step for Close {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let (stack, first) = (&context.vm.stack, context.at_a());
        if stack.has_upvalues_from(first) || !stack.to_close.is_empty() {
            return context.hand_over::<CloseUpvalues>();
        }
        context.next::<N>()
    }
}

pub(super) struct CloseUpvalues;

impl Step for CloseUpvalues {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let first = context.at_a();
        context.vm.stack.close_upvalues_at(&mut context.vm.heap, first);
        if context.vm.stack.has_to_close_from(first) {
            return context.hand_over::<CloseNewest>();
        }
        context.next::<N>()
    }
}

/// Calls one variable's `__close`, after which the instruction runs again.
struct CloseNewest;

impl Step for CloseNewest {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        context.close_newest()
    }
}
