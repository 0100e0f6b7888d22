//! Handlers that run two instructions, and so save the jump between them.
//!
//! Each is the steps of the two, composed by [`Then`]. Only the first instruction's handler
//! changes: a jump to the second, or a return from a slow path, still finds that one's own.

use std::any::TypeId;

use super::arithmetic::{Add, Arithmetic, BitAnd, Divide, Length, Modulo, Multiply, Subtract};
use super::branches::{Branch, Equal, Jump, Order, SameTag, Truthy};
use super::calls::{Call, TailCall};
use super::context::{Then, handler};
use super::fields::{GetField, GetMethod, SetField};
use super::indexing::{GetIndex, SetIndex};
use super::loops::{ForLoop, Iterate};
use super::packed::{Handler, Packed};
use super::returns::{ReturnNothing, ReturnOne};
use super::sources::{Captured, Constant, Float, Integer, Name, SlotA, SlotB, SlotC};
use super::variables::{Move, SetUpvalue};

/// A forward branch that is taken when its condition fails, as that of an `if` is.
type If<C> = Branch<C, false, false>;
type Unless<C> = Branch<C, true, false>;
type While<C> = Branch<C, true, true>;
type Less<L, R> = Order<L, R, false>;
type LessEqual<L, R> = Order<L, R, true>;

/// The first list may come first or second in a pair, and the other only second.
macro_rules! pairs {
    ([$($both:ty),* $(,)?] [$($last:ty),* $(,)?]) => {
        pairs!(@table [$($both),*] [$($both,)* $($last),*]);
    };
    (@table [$($first:ty),*] $seconds:tt) => {
        const STEPS: &[TypeId] = pairs!(@names $seconds);
        static PAIRS: &[[Handler; STEPS.len()]] = &[$(pairs!(@row $first, $seconds)),*];
    };
    (@names [$($step:ty),*]) => { &[$(TypeId::of::<$step>()),*] };
    (@row $first:ty, [$($second:ty),*]) => { [$(handler::<$first, Then<$second>>),*] };
}

pairs! {
    [
        Move<SlotB>, Move<Constant>, Move<Captured>,
        GetField<SlotB>, GetField<Captured>, GetMethod, SetField<SlotB>,
        GetIndex<SlotC>, GetIndex<Integer>, SetIndex<SlotC, SlotA>, Length,
        Arithmetic<Add, SlotB, SlotC>, Arithmetic<Add, SlotB, Integer>,
        Arithmetic<Subtract, SlotB, SlotC>, Arithmetic<Subtract, SlotB, Integer>,
        Arithmetic<Multiply, SlotB, SlotC>, Arithmetic<Multiply, SlotB, Integer>,
        If<Truthy>,
    ]
    [
        Call<false>, TailCall<false>, ReturnOne, ReturnNothing, ForLoop, Iterate, Jump<false>,
        SetUpvalue, SetIndex<SlotC, Constant>,
        Arithmetic<Divide, SlotB, SlotC>, Arithmetic<Multiply, SlotB, Float>,
        Arithmetic<Modulo, SlotB, Integer>, Arithmetic<BitAnd, SlotB, Integer>,
        Unless<Truthy>, While<Truthy>, If<SameTag>, Unless<SameTag>,
        If<Equal<SlotC>>, Unless<Equal<SlotC>>, If<Equal<Integer>>, If<Equal<Name>>,
        If<Less<SlotB, SlotC>>, If<LessEqual<SlotB, SlotC>>,
        While<Less<SlotB, SlotC>>, While<LessEqual<SlotB, SlotC>>,
    ]
}

/// Gives each instruction that starts a known pair the handler for both.
pub(super) fn fuse(packed: &mut [Packed], steps: &[TypeId]) {
    let mut following: Option<usize> = None;
    for (instruction, step) in packed.iter_mut().zip(steps).rev() {
        let position = STEPS.iter().position(|known| known == step);
        if let Some((row, column)) = position.and_then(|first| PAIRS.get(first)).zip(following) {
            instruction.handler = row[column];
        }
        following = position;
    }
}
