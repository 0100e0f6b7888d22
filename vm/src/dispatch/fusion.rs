//! Handlers that run two instructions, and so save the jump between them.
//!
//! Each is the steps of the two, composed by [`Then`]. Only the first instruction's handler
//! changes: a jump to the second, or a return from a slow path, still finds that one's own.

use std::any::TypeId;
use std::marker::PhantomData;

use super::arithmetic::{
    Add, Arithmetic, BitAnd, Divide, Length, Modulo, Multiply, Operation, Subtract,
};
use super::branches::{Branch, Equal, Jump, Order, SameTag, Truthy};
use super::calls::{Call, TailCall};
use super::context::{Context, Dispatch, Exit, Next, Step, Then, handler};
use super::fields::{GetField, GetMethod, SetField};
use super::indexing::{GetIndex, SetIndex};
use super::loops::{ForLoop, Iterate};
use super::packed::{Handler, Packed};
use super::returns::{ReturnNothing, ReturnOne};
use super::sources::{Captured, Constant, Float, Integer, Name, SlotA, SlotB, SlotC, Source};
use super::variables::{Move, SetUpvalue};

/// A forward branch that is taken when its condition fails, as that of an `if` is.
type If<C> = Branch<C, false, false>;
type Unless<C> = Branch<C, true, false>;
type While<C> = Branch<C, true, true>;
type Less<L, R> = Order<L, R, false>;
type LessEqual<L, R> = Order<L, R, true>;

/// Runs arithmetic on two slots, one of which the step before has just written.
///
/// Reading a float back from memory takes longer than computing with it, and in a formula each
/// operation waits for the last. So this takes the float as it is.
struct Feeding<O, const INTO_LEFT: bool>(PhantomData<O>);

impl<O: Operation, const INTO_LEFT: bool> Next for Feeding<O, INTO_LEFT> {
    #[inline(always)]
    fn go(context: Context) -> Exit {
        Arithmetic::<O, SlotB, SlotC>::run::<Dispatch>(context)
    }

    #[inline(always)]
    fn go_after_float(context: Context, float: f64) -> Exit {
        let result = match INTO_LEFT {
            true => SlotC::float(&context).and_then(|right| O::floats(float, right)),
            false => SlotB::float(&context).and_then(|left| O::floats(left, float)),
        };
        match result {
            Some(result) => context.give_float::<Dispatch>(result),
            None => context.hand_over::<Arithmetic<O, SlotB, SlotC>>(),
        }
    }
}

/// A handler for each step of one list followed by each of another.
struct Pairs {
    firsts: &'static [TypeId],
    seconds: &'static [TypeId],
    rows: &'static [&'static [Handler]],
}

impl Pairs {
    fn find(&self, first: TypeId, second: TypeId) -> Option<Handler> {
        let position = |steps: &[TypeId], wanted| steps.iter().position(|&step| step == wanted);
        Some(self.rows[position(self.firsts, first)?][position(self.seconds, second)?])
    }
}

/// Takes the first steps, and then the second ones, each with the way to go on to it.
macro_rules! pairs {
    (@row $first:ty, [$($step:ty => $next:ty),*]) => { &[$(handler::<$first, $next>),*] };
    (@names [$($step:ty => $next:ty),*]) => { &[$(TypeId::of::<$step>()),*] };
    ([$($first:ty),*] $seconds:tt) => {
        Pairs {
            firsts: &[$(TypeId::of::<$first>()),*],
            seconds: pairs!(@names $seconds),
            rows: &[$(pairs!(@row $first, $seconds)),*],
        }
    };
}

/// Those of the first list may come first or second in a pair, and the others only second.
macro_rules! common_pairs {
    ([$($both:ty,)*] [$($last:ty,)*]) => {
        pairs!([$($both),*] [$($both => Then<$both>,)* $($last => Then<$last>),*])
    };
}

type OfSlots<O> = Arithmetic<O, SlotB, SlotC>;

macro_rules! formula_pairs {
    ($into_left:literal) => {
        pairs!(
            [
                OfSlots<Add>, OfSlots<Subtract>, OfSlots<Multiply>, OfSlots<Divide>,
                Arithmetic<Multiply, SlotB, Float>, Arithmetic<Multiply, Float, SlotB>,
                Arithmetic<Multiply, SlotB, Integer>, Arithmetic<Multiply, Integer, SlotB>
            ]
            [
                OfSlots<Add> => Feeding<Add, $into_left>,
                OfSlots<Subtract> => Feeding<Subtract, $into_left>,
                OfSlots<Multiply> => Feeding<Multiply, $into_left>
            ]
        )
    };
}

static FEEDING_LEFT: Pairs = formula_pairs!(true);
static FEEDING_RIGHT: Pairs = formula_pairs!(false);

static COMMON: Pairs = common_pairs! {
    [
        Move<SlotB>, Move<Constant>, Move<Captured>,
        GetField<SlotB>, GetField<Captured>, GetMethod, SetField<SlotB>,
        GetIndex<SlotC>, GetIndex<Integer>, SetIndex<SlotC, SlotA>, SetIndex<SlotC, Constant>,
        Length,
        Arithmetic<Add, SlotB, SlotC>, Arithmetic<Add, SlotB, Integer>,
        Arithmetic<Subtract, SlotB, SlotC>, Arithmetic<Subtract, SlotB, Integer>,
        Arithmetic<Multiply, SlotB, SlotC>, Arithmetic<Multiply, SlotB, Integer>,
        If<Truthy>,
    ]
    [
        Call<false>, TailCall<false>, ReturnOne, ReturnNothing, ForLoop, Iterate, Jump<false>,
        SetUpvalue,
        Arithmetic<Divide, SlotB, SlotC>, Arithmetic<Multiply, SlotB, Float>,
        Arithmetic<Modulo, SlotB, Integer>, Arithmetic<BitAnd, SlotB, Integer>,
        Unless<Truthy>, While<Truthy>, If<SameTag>, Unless<SameTag>,
        If<Equal<SlotC>>, Unless<Equal<SlotC>>, If<Equal<Integer>>, If<Equal<Name>>,
        If<Less<SlotB, SlotC>>, If<LessEqual<SlotB, SlotC>>,
        While<Less<SlotB, SlotC>>, While<LessEqual<SlotB, SlotC>>,
    ]
};

/// Gives each instruction that starts a known pair the handler for both.
pub(super) fn fuse(packed: &mut [Packed], steps: &[TypeId]) {
    let mut next_feeds = false;
    for (index, pair) in steps.windows(2).enumerate().rev() {
        let (first, second) = (&packed[index], &packed[index + 1]);
        let feeding = [(second.b, &FEEDING_LEFT), (second.c, &FEEDING_RIGHT)]
            .into_iter()
            .find_map(|(input, pairs)| (input == first.a).then(|| pairs.find(pair[0], pair[1]))?);
        // A pair that feeds gains more, so a common one does not take its first half.
        let common = || COMMON.find(pair[0], pair[1]).filter(|_| !next_feeds);
        if let Some(handler) = feeding.or_else(common) {
            packed[index].handler = handler;
        }
        next_feeds = feeding.is_some();
    }
}
