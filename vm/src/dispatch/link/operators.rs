//! Chooses the steps that come in a variant for each kind of operand.

use lang_bytecode::number::Operator;

use super::{Choice, Input, Linker};
use crate::dispatch::arithmetic::{self, Arithmetic, Operation};
use crate::dispatch::branches::{Branch, Condition, Equal, Order, SameTag, Test, Truthy};
use crate::dispatch::sources::{
    Constant, Float, Integer, Name, SlotB, SlotC, Source, converts_exactly,
};
use crate::translate;
use crate::value::Tag;

/// A family of steps with two inputs.
trait Binary {
    fn choose<L: Source, R: Source>(&self) -> Choice;

    /// The member for two slots, or for a slot and a number.
    fn with(&self, left: Input, right: Input) -> Option<Choice> {
        match (left, right) {
            (Input::Slot(left), Input::Slot(right)) => {
                self.choose::<SlotB, SlotC>().b(left)?.c(right)
            }
            (Input::Slot(slot), Input::Constant(number)) => match number.tag() {
                Tag::Integer => self.choose::<SlotB, Integer>().constant(number).b(slot),
                Tag::Float => self.choose::<SlotB, Float>().constant(number).b(slot),
                _ => self.choose::<SlotB, Constant>().constant(number).b(slot),
            },
            (Input::Constant(number), Input::Slot(slot)) => match number.tag() {
                Tag::Integer => self.choose::<Integer, SlotB>().constant(number).b(slot),
                Tag::Float => self.choose::<Float, SlotB>().constant(number).b(slot),
                _ => self.choose::<Constant, SlotB>().constant(number).b(slot),
            },
            (Input::Constant(_), Input::Constant(_)) => None,
        }
    }
}

impl<O: Operation> Binary for O {
    fn choose<L: Source, R: Source>(&self) -> Choice {
        Choice::of::<Arithmetic<O, L, R>>()
    }
}

pub(super) fn arithmetic(operator: Operator, left: Input, right: Input) -> Option<Choice> {
    match (operator, left) {
        (Operator::Add, _) => arithmetic::Add.with(left, right),
        (Operator::Subtract, _) => arithmetic::Subtract.with(left, right),
        (Operator::Multiply, _) => arithmetic::Multiply.with(left, right),
        (Operator::Divide, _) => arithmetic::Divide.with(left, right),
        (Operator::FloorDivide, _) => arithmetic::FloorDivide.with(left, right),
        (Operator::Modulo, _) => arithmetic::Modulo.with(left, right),
        (Operator::Power, _) => arithmetic::Power.with(left, right),
        (Operator::BitAnd, _) => arithmetic::BitAnd.with(left, right),
        (Operator::BitOr, _) => arithmetic::BitOr.with(left, right),
        (Operator::BitXor, _) => arithmetic::BitXor.with(left, right),
        (Operator::ShiftLeft, _) => arithmetic::ShiftLeft.with(left, right),
        (Operator::ShiftRight, _) => arithmetic::ShiftRight.with(left, right),
        (Operator::Negate, Input::Slot(slot)) => {
            arithmetic::Negate.choose::<SlotB, SlotB>().b(slot)
        }
        (Operator::BitNot, Input::Slot(slot)) => {
            arithmetic::BitNot.choose::<SlotB, SlotB>().b(slot)
        }
        (Operator::Negate | Operator::BitNot, Input::Constant(_)) => None,
    }
}

/// What is done with a condition's answer.
#[derive(Clone, Copy)]
struct Use {
    expected: bool,
    /// For a branch, whether it burns fuel.
    burns: Option<bool>,
}

impl Use {
    fn of<C: Condition>(self) -> Choice {
        match self.burns {
            None => Choice::either::<Test<C, true>, Test<C, false>>(self.expected),
            Some(false) => {
                Choice::either::<Branch<C, true, false>, Branch<C, false, false>>(self.expected)
            }
            Some(true) => {
                Choice::either::<Branch<C, true, true>, Branch<C, false, true>>(self.expected)
            }
        }
    }

    fn equality(self, left: Input, right: Input) -> Option<Choice> {
        match (left, right) {
            (Input::Slot(left), Input::Slot(right)) => self.of::<Equal<SlotC>>().b(left)?.c(right),
            // A constant has no `__eq`, so the order does not matter.
            (Input::Slot(slot), Input::Constant(value))
            | (Input::Constant(value), Input::Slot(slot)) => {
                let choice = match value.tag() {
                    Tag::Nil | Tag::False | Tag::True => self.of::<SameTag>(),
                    Tag::Integer if converts_exactly(value) => self.of::<Equal<Integer>>(),
                    Tag::ShortString => self.of::<Equal<Name>>(),
                    _ => self.of::<Equal<Constant>>(),
                };
                choice.constant(value).b(slot)
            }
            (Input::Constant(_), Input::Constant(_)) => None,
        }
    }
}

struct Ordered<const OR_EQUAL: bool>(Use);

impl<const OR_EQUAL: bool> Binary for Ordered<OR_EQUAL> {
    fn choose<L: Source, R: Source>(&self) -> Choice {
        self.0.of::<Order<L, R, OR_EQUAL>>()
    }
}

impl Linker<'_> {
    pub(super) fn choose_condition(
        &mut self,
        condition: translate::Condition,
        expected: bool,
        burns: Option<bool>,
    ) -> Option<Choice> {
        let answer = Use { expected, burns };
        let mut exact = |operand| {
            self.input(operand).filter(
                |&input| !matches!(input, Input::Constant(value) if !converts_exactly(value)),
            )
        };
        match condition {
            translate::Condition::Truthy(slot) => answer.of::<Truthy>().b(slot),
            translate::Condition::NonZero(_) => None,
            translate::Condition::Less(left, right) => {
                Ordered::<false>(answer).with(exact(left)?, exact(right)?)
            }
            translate::Condition::LessEqual(left, right) => {
                Ordered::<true>(answer).with(exact(left)?, exact(right)?)
            }
            translate::Condition::Equal(left, right) => {
                answer.equality(self.input(left)?, self.input(right)?)
            }
        }
    }
}
