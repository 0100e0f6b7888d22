//! Steps that test a condition, and then jump or store a boolean.

use std::cmp::Ordering;
use std::marker::PhantomData;

use lang_bytecode::number;

use super::context::Slow;
use super::sources::{Constant, SlotB, Source};
use super::{Context, Cursor, Exit, Next, Step};
use crate::interpreter::Event;
use crate::value::{Tag, Value};

/// Strings longer than this are compared by the interpreter, which charges for the work.
const LONGEST_COMPARED: usize = 1024;

pub(super) trait Condition: 'static {
    /// The answer in the common cases.
    fn decide(context: &Context) -> Option<bool>;

    /// The answer in all the cases that need no metamethod and raise no error.
    #[inline(always)]
    fn decide_rarely(_: &Context) -> Option<bool> {
        None
    }

    /// The metamethod that may decide, with its two operands.
    #[inline(always)]
    fn operation(_: &Context) -> Option<(Event, Value, Value)> {
        None
    }
}

/// `b` is neither nil nor false.
pub(super) struct Truthy;

impl Condition for Truthy {
    #[inline(always)]
    fn decide(context: &Context) -> Option<bool> {
        Some(SlotB::value(context).is_truthy())
    }
}

/// `b` equals a constant that is nil or a boolean.
pub(super) struct SameTag;

impl Condition for SameTag {
    #[inline(always)]
    fn decide(context: &Context) -> Option<bool> {
        Some(SlotB::tag(context) == Constant::tag(context))
    }
}

/// `b == source`.
pub(super) struct Equal<R>(PhantomData<R>);

impl<R: Source> Condition for Equal<R> {
    #[inline(always)]
    fn decide(context: &Context) -> Option<bool> {
        let (left, right) = (SlotB::value(context), R::value(context));
        if left.tag() != right.tag() {
            let both_numbers = left.as_number().is_some() && right.as_number().is_some();
            return if both_numbers {
                Some(SlotB::float(context)? == R::exact_float(context)?)
            } else {
                Some(false)
            };
        }
        if let Some(right) = R::float(context) {
            return Some(SlotB::float_bits(context) == right);
        }
        if left.bits() == right.bits() {
            return Some(true);
        }
        // A set of bits, where a `match` would become one more indirect jump.
        const EQUAL_BY_BITS: u32 = 1 << Tag::Integer as u8
            | 1 << Tag::ShortString as u8
            | 1 << Tag::Array as u8
            | 1 << Tag::Closure as u8;
        let is_plain =
            |value: Value| value.as_table().is_some_and(|table| table.has_plain_equality());
        (EQUAL_BY_BITS >> right.tag() as u8 & 1 != 0 || is_plain(left) && is_plain(right))
            .then_some(false)
    }

    #[inline(always)]
    fn decide_rarely(context: &Context) -> Option<bool> {
        let (left, right) = (SlotB::value(context), R::value(context));
        match left.quick_equals(right) {
            Some(false) if matches!(left.tag(), Tag::Table | Tag::Userdata) => None,
            None => order_of(left, right).map(Ordering::is_eq),
            answer => answer,
        }
    }

    #[inline(always)]
    fn operation(context: &Context) -> Option<(Event, Value, Value)> {
        Some((Event::Equal, SlotB::value(context), R::value(context)))
    }
}

/// `left < right`, or `left <= right`.
pub(super) struct Order<L, R, const OR_EQUAL: bool>(PhantomData<(L, R)>);

impl<L: Source, R: Source, const OR_EQUAL: bool> Condition for Order<L, R, OR_EQUAL> {
    #[inline(always)]
    fn decide(context: &Context) -> Option<bool> {
        if let Some(left) = L::integer(context)
            && let Some(right) = R::integer(context)
        {
            return Some(if OR_EQUAL { left <= right } else { left < right });
        }
        let (left, right) = (L::exact_float(context)?, R::exact_float(context)?);
        Some(if OR_EQUAL { left <= right } else { left < right })
    }

    #[inline(always)]
    fn decide_rarely(context: &Context) -> Option<bool> {
        if let Some((left, right)) = L::lossless(context).zip(R::lossless(context)) {
            return Some(if OR_EQUAL { left <= right } else { left < right });
        }
        order_of(L::value(context), R::value(context)).map(if OR_EQUAL {
            Ordering::is_le
        } else {
            Ordering::is_lt
        })
    }

    #[inline(always)]
    fn operation(context: &Context) -> Option<(Event, Value, Value)> {
        Some((
            if OR_EQUAL { Event::LessEqual } else { Event::Less },
            L::value(context),
            R::value(context),
        ))
    }
}

/// The order of two numbers or two strings.
#[inline(never)]
fn order_of(left: Value, right: Value) -> Option<Ordering> {
    match (left.as_string(), right.as_string()) {
        (Some(left), Some(right)) => {
            (left.len() <= LONGEST_COMPARED).then(|| left.bytes().cmp(right.bytes()))
        }
        _ => number::compare(left.as_number()?, right.as_number()?),
    }
}

/// Jumps if the condition is as expected.
pub(super) struct Branch<C, const EXPECTED: bool, const BURNS: bool>(PhantomData<C>);

impl<C: Condition, const EXPECTED: bool, const BURNS: bool> Step for Branch<C, EXPECTED, BURNS> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        match C::decide(&context) {
            Some(answer) if answer == EXPECTED => context.jump::<BURNS>(),
            Some(_) => context.next::<N>(),
            None => context.hand_over::<RareBranch<C, EXPECTED>>(),
        }
    }
}

pub(super) struct RareBranch<C, const EXPECTED: bool>(PhantomData<C>);

impl<C: Condition, const EXPECTED: bool> Step for RareBranch<C, EXPECTED> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        match C::decide_rarely(&context) {
            Some(answer) if answer != EXPECTED => context.next::<N>(),
            Some(_) if context.cursor.target().address() > context.cursor.address() => {
                context.jump::<false>()
            }
            Some(_) => context.jump::<true>(),
            None => match C::operation(&context) {
                Some((event, left, right))
                    if left.tag() == Tag::Table && right.tag() == Tag::Table =>
                {
                    let function = context.vm.metamethod(left, event).into();
                    context.wait_for(
                        Cursor::BRANCHING[usize::from(EXPECTED)],
                        function,
                        [left, right],
                    )
                }
                _ => context.hand_over::<Slow>(),
            },
        }
    }
}

/// `a` becomes whether the condition is as expected.
pub(super) struct Test<C, const EXPECTED: bool>(PhantomData<C>);

impl<C: Condition, const EXPECTED: bool> Step for Test<C, EXPECTED> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let Some(answer) = C::decide(&context) else {
            return context.hand_over::<RareTest<C, EXPECTED>>();
        };
        context.a().set_boolean(answer == EXPECTED);
        context.next::<N>()
    }
}

pub(super) struct RareTest<C, const EXPECTED: bool>(PhantomData<C>);

impl<C: Condition, const EXPECTED: bool> Step for RareTest<C, EXPECTED> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        match C::decide_rarely(&context) {
            Some(answer) => context.give::<N>(answer == EXPECTED),
            None => context.hand_over::<Slow>(),
        }
    }
}

pub(super) struct Jump<const BURNS: bool>;

impl<const BURNS: bool> Step for Jump<BURNS> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        context.jump::<BURNS>()
    }
}
