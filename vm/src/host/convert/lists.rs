//! Converts lists of arguments and results, in place on the stack.

use super::{FromValue, IntoValue, Private};
use crate::host::Context;
use crate::host::failure::Outcome;
use crate::value::Value;

/// Any number of arguments or results. In a tuple it comes last, and takes the rest.
///
/// ```
/// # use lang::{Engine, Variadic};
/// let mut engine = Engine::new();
/// engine.register("sum", |_, Variadic(terms): Variadic<f64>| Ok(terms.iter().sum::<f64>()))?;
/// assert_eq!(engine.eval::<f64>("return sum(1, 2, 3.5)")?, 6.5);
/// # Ok::<(), lang::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Variadic<T>(pub Vec<T>);

/// The part of a list on the stack that has not been read yet.
pub struct Slots {
    first: usize,
    count: usize,
    taken: usize,
}

impl Slots {
    /// The top `count` values.
    #[inline(always)]
    pub(in crate::host) fn on_top(context: &Context, count: usize) -> Slots {
        Slots { first: context.vm.stack.top() - count, count, taken: 0 }
    }

    /// The position of the value that was taken last, counted from 1.
    pub(in crate::host) fn position(&self) -> usize {
        self.taken
    }

    /// The next value, or nil if there are no more.
    #[inline(always)]
    pub(in crate::host) fn take(&mut self, context: &Context) -> Value {
        self.taken += 1;
        if self.taken > self.count {
            return Value::NIL;
        }
        context.vm.stack.get(self.first + self.taken - 1)
    }
}

/// Arguments for a script, or results for one: `()`, one [`IntoValue`], a tuple or a [`Variadic`].
///
/// ```
/// let mut engine = lang::Engine::new();
/// engine.register("divide", |_, (a, b): (i64, i64)| Ok((a / b, a % b)))?;
/// assert_eq!(engine.eval::<String>("return table.concat({ divide(7, 2) }, ' ')")?, "3 1");
/// # Ok::<(), lang::Error>(())
/// ```
pub trait IntoValues {
    /// Pushes the values, and gives their number.
    #[doc(hidden)]
    fn push_onto_vm_stack(self, context: &mut Context, _: Private) -> Outcome<usize>;
}

/// Results of a script, or arguments from one: `()`, one [`FromValue`], a tuple or a [`Variadic`].
///
/// As in a script, missing values are nil and extra ones are dropped.
///
/// ```
/// let (name, age): (String, Option<u8>) = lang::Engine::new().eval("return 'Ada'")?;
/// assert_eq!((name.as_str(), age), ("Ada", None));
/// # Ok::<(), lang::Error>(())
/// ```
pub trait FromValues: Sized {
    #[doc(hidden)]
    fn take_from_vm_stack(slots: &mut Slots, context: &mut Context) -> Outcome<Self>;
}

impl Context {
    /// Pushes a list, and gives its length. The collector may run.
    #[inline(always)]
    pub(in crate::host) fn push_list(&mut self, values: impl IntoValues) -> Outcome<usize> {
        values.push_onto_vm_stack(self, Private)
    }
}

impl IntoValues for () {
    #[inline]
    fn push_onto_vm_stack(self, _: &mut Context, _: Private) -> Outcome<usize> {
        Ok(0)
    }
}

impl FromValues for () {
    #[inline]
    fn take_from_vm_stack(_: &mut Slots, _: &mut Context) -> Outcome<()> {
        Ok(())
    }
}

impl<T: IntoValue> IntoValues for T {
    #[inline]
    fn push_onto_vm_stack(self, context: &mut Context, _: Private) -> Outcome<usize> {
        let value = context.write(self)?;
        context.vm.push(value)?;
        Ok(1)
    }
}

impl<T: FromValue> FromValues for T {
    #[inline]
    fn take_from_vm_stack(slots: &mut Slots, context: &mut Context) -> Outcome<T> {
        context.read(slots.take(context))
    }
}

impl<T: IntoValue> IntoValues for Variadic<T> {
    fn push_onto_vm_stack(self, context: &mut Context, _: Private) -> Outcome<usize> {
        self.0.into_iter().map(|value| context.push_list(value)).sum()
    }
}

impl<T: FromValue> FromValues for Variadic<T> {
    fn take_from_vm_stack(slots: &mut Slots, context: &mut Context) -> Outcome<Self> {
        let values = (slots.taken..slots.count).map(|_| {
            context.count_copy(size_of::<T>())?;
            T::take_from_vm_stack(slots, context)
        });
        values.collect::<Outcome<_>>().map(Variadic)
    }
}

macro_rules! tuples {
    () => {};
    ($last:ident $($rest:ident)*) => {
        impl<$($rest: IntoValue,)* $last: IntoValues> IntoValues for ($($rest,)* $last,) {
            #[inline]
            #[allow(non_snake_case)]
            fn push_onto_vm_stack(self, context: &mut Context, _: Private) -> Outcome<usize> {
                let ($($rest,)* $last,) = self;
                let counts = [$(context.push_list($rest)?,)* context.push_list($last)?];
                Ok(counts.into_iter().sum())
            }
        }

        impl<$($rest: FromValue,)* $last: FromValues> FromValues for ($($rest,)* $last,) {
            #[inline]
            fn take_from_vm_stack(slots: &mut Slots, context: &mut Context) -> Outcome<Self> {
                Ok(($($rest::take_from_vm_stack(slots, context)?,)* $last::take_from_vm_stack(slots, context)?,))
            }
        }

        tuples!($($rest)*);
    };
}

tuples!(A B C D E F G H I J K L);
