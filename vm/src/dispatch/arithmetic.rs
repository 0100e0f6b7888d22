//! Steps for arithmetic, bitwise operators and length.

use std::marker::PhantomData;

use lang_bytecode::number::{self, Operator};

use super::context::Slow;
use super::sources::Source;
use super::{Context, Exit, Next, Step};
use crate::interpreter::Event;
use crate::value::{Kind, Value};

/// The cases of an operator that need no call. None leaves a case to [`RareArithmetic`].
/// If `floats` can give a result, two integers either always do or have a float result.
pub(super) trait Operation: 'static {
    const OPERATOR: Operator;
    fn integers(left: i64, right: i64) -> Option<i64>;
    fn floats(left: f64, right: f64) -> Option<f64>;
}

macro_rules! operations {
    ($left:ident, $right:ident; $($name:ident: $integers:expr, $floats:expr;)*) => {$(
        pub(super) struct $name;

        #[allow(unused_variables)]
        impl Operation for $name {
            const OPERATOR: Operator = Operator::$name;

            #[inline(always)]
            fn integers($left: i64, $right: i64) -> Option<i64> {
                $integers
            }

            #[inline(always)]
            fn floats($left: f64, $right: f64) -> Option<f64> {
                $floats
            }
        }
    )*};
}

operations! {
    left, right;
    Add: Some(left.wrapping_add(right)), Some(left + right);
    Subtract: Some(left.wrapping_sub(right)), Some(left - right);
    Multiply: Some(left.wrapping_mul(right)), Some(left * right);
    Divide: None, Some(left / right);
    Power: None, (right == 2.0).then_some(left * left);
    FloorDivide: (right > 0).then(|| left.div_euclid(right)), None;
    Modulo: (right > 0).then(|| left.rem_euclid(right)), None;
    Negate: Some(left.wrapping_neg()), Some(-left);
    BitAnd: Some(left & right), None;
    BitOr: Some(left | right), None;
    BitXor: Some(left ^ right), None;
    BitNot: Some(!left), None;
    ShiftLeft: (0..64).contains(&right).then(|| left << right), None;
    ShiftRight: (0..64).contains(&right).then(|| (left as u64 >> right) as i64), None;
}

/// `a = left operator right`.
pub(super) struct Arithmetic<O, L, R>(PhantomData<(O, L, R)>);

impl<O: Operation, L: Source, R: Source> Step for Arithmetic<O, L, R> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        if O::OPERATOR == Operator::Divide {
            return MixedArithmetic::<O, L, R>::run::<N>(context);
        }
        if let Some(left) = L::integer(&context)
            && let Some(right) = R::integer(&context)
        {
            if let Some(result) = O::integers(left, right) {
                return context.give::<N>(result);
            }
        } else if let Some(left) = L::exact_float(&context)
            && let Some(right) = R::exact_float(&context)
            && let Some(result) = O::floats(left, right)
        {
            return context.give_float::<N>(result);
        }
        context.hand_over::<MixedArithmetic<O, L, R>>()
    }
}

/// Integers that have to become floats.
pub(super) struct MixedArithmetic<O, L, R>(PhantomData<(O, L, R)>);

impl<O: Operation, L: Source, R: Source> Step for MixedArithmetic<O, L, R> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        if let Some(left) = L::rounded(&context)
            && let Some(right) = R::rounded(&context)
            && let Some(result) = O::floats(left, right)
        {
            return context.give_float::<N>(result);
        }
        context.hand_over::<RareArithmetic<O, L, R>>()
    }
}

pub(super) struct RareArithmetic<O, L, R>(PhantomData<(O, L, R)>);

impl<O: Operation, L: Source, R: Source> Step for RareArithmetic<O, L, R> {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let (left, right) = (L::value(&context), R::value(&context));
        if left.as_number().is_some() && right.as_number().is_some() {
            return match calculate::<O>(left, right).non_nil() {
                Some(result) => context.give::<N>(result),
                None => context.hand_over::<Slow>(),
            };
        }
        context.call_operator(Event::of(O::OPERATOR), left, right)
    }
}

/// The result for two numbers, or nil for an error.
#[inline(never)]
fn calculate<O: Operation>(left: Value, right: Value) -> Value {
    let operands = left.as_number().zip(right.as_number());
    operands.and_then(|(left, right)| number::arithmetic(O::OPERATOR, left, right).ok()).into()
}

/// `a = #b`.
pub(super) struct Length;

impl Step for Length {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let subject = context.b().get();
        let length = if let Some(table) = subject.as_table() {
            if table.has_plain_length() { table.quick_length() } else { None }
        } else {
            match subject.kind() {
                Kind::Array(array) => Some(array.len()),
                Kind::String(string) => Some(string.len()),
                _ => None,
            }
        };
        match length {
            Some(length) => context.give::<N>(length),
            None => context.hand_over::<RareLength>(),
        }
    }
}

pub(super) struct RareLength;

impl Step for RareLength {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let subject = context.b().get();
        match (context.vm.metamethod(subject, Event::Length), subject.as_table()) {
            (None, Some(table)) => {
                let length = table.length(&context.vm.heap);
                context.give::<N>(length)
            }
            (metamethod, _) => context.call_metamethod(metamethod.into(), subject, subject),
        }
    }
}
