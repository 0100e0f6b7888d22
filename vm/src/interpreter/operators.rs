//! Arithmetic, comparison, length and concatenation, with their metamethods.

use std::cmp::Ordering;
use std::ops::Range;

use lang_bytecode::number::{self, ArithmeticError, Operator};

use super::{Event, Outcome};
use crate::error::{Error, Result};
use crate::value::{Kind, Tag, Value};
use crate::vm::Vm;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less,
    LessEqual,
}

fn is_text(value: Value) -> bool {
    matches!(value.tag(), Tag::Integer | Tag::Float | Tag::ShortString | Tag::LongString)
}

impl Vm {
    /// A unary operator has its operand on both sides. Strings take part through their metatable.
    pub fn resolve_arithmetic(
        &mut self,
        operator: Operator,
        left: Value,
        right: Value,
    ) -> Result<Outcome> {
        let numbers = left.as_number().zip(right.as_number());
        match numbers.map(|(left, right)| number::arithmetic(operator, left, right)) {
            Some(Ok(result)) => return Ok(Outcome::Done(result.into())),
            Some(Err(ArithmeticError::NotAnInteger)) | None => {}
            Some(Err(error)) => return Err(self.fault(error)),
        }
        let outcome = self.binary_metamethod(left, right, Event::of(operator));
        outcome.ok_or_else(|| self.arithmetic_fault(operator, left, right))
    }

    #[cold]
    fn arithmetic_fault(&mut self, operator: Operator, left: Value, right: Value) -> Error {
        if let (Some(number), Some(_)) = (left.as_number(), right.as_number()) {
            let name = self.describe_input(Some(number.to_integer().is_some().into()));
            return self.fault(format_args!("number{name} has no integer representation"));
        }
        let action = if operator.is_bitwise() {
            "perform bitwise operation on"
        } else {
            "perform arithmetic on"
        };
        match left.as_number() {
            None => self.type_fault(left, action, Some(0)),
            Some(_) => self.type_fault(right, action, Some(1)),
        }
    }

    /// The outcome's truth is the answer, as for [`Vm::resolve_order`].
    pub fn resolve_equality(&mut self, left: Value, right: Value) -> Result<Outcome> {
        self.charge_string(left)?;
        let is_equal = left.raw_equals(right);
        let may_ask = !is_equal
            && left.tag() == right.tag()
            && matches!(left.tag(), Tag::Table | Tag::Userdata);
        let call = may_ask.then(|| self.binary_metamethod(left, right, Event::Equal)).flatten();
        Ok(call.unwrap_or(Outcome::Done(is_equal.into())))
    }

    pub fn resolve_order(
        &mut self,
        comparison: Comparison,
        left: Value,
        right: Value,
    ) -> Result<Outcome> {
        let order = if let Some((left, right)) = left.as_number().zip(right.as_number()) {
            number::compare(left, right)
        } else if let Some((left, right)) = left.as_string().zip(right.as_string()) {
            self.charge_bytes(left.len().min(right.len()))?;
            Some(left.bytes().cmp(right.bytes()))
        } else {
            let event = if comparison == Comparison::Less { Event::Less } else { Event::LessEqual };
            return self
                .binary_metamethod(left, right, event)
                .ok_or_else(|| self.order_fault(left, right));
        };
        let holds = order == Some(Ordering::Less)
            || (order == Some(Ordering::Equal) && comparison == Comparison::LessEqual);
        Ok(Outcome::Done(holds.into()))
    }

    /// If `left <= right` has no `__le`, the call for `right < left`, whose opposite it then is.
    /// Lua 5.4's usual builds keep this from 5.3.
    pub(super) fn reversed_order(&self, left: Value, right: Value) -> Option<Outcome> {
        let is_plain = |value: Value| is_text(value) && value.type_name() == left.type_name();
        let lacks_own = !(is_plain(left) && is_plain(right))
            && self.binary_metamethod(left, right, Event::LessEqual).is_none();
        lacks_own.then(|| self.binary_metamethod(right, left, Event::Less)).flatten()
    }

    #[cold]
    fn order_fault(&mut self, left: Value, right: Value) -> Error {
        let error = match (self.type_name_of(left), self.type_name_of(right)) {
            (left, right) if left == right => {
                self.fault(format_args!("attempt to compare two {left} values"))
            }
            (left, right) => self.fault(format_args!("attempt to compare {left} with {right}")),
        };
        let blames_right = right.is_nil() || left.as_number().is_some();
        self.blame(if blames_right { right } else { left }, Some(blames_right.into()));
        error
    }

    pub fn resolve_length(&mut self, value: Value) -> Result<Outcome> {
        let length = match value.kind() {
            Kind::String(string) => string.len().into(),
            Kind::Array(array) => array.len().into(),
            kind => match (self.metamethod(value, Event::Length), kind) {
                (Some(function), _) => return Ok(Outcome::call(function, value, value)),
                (None, Kind::Table(table)) => table.length(&self.heap).into(),
                (None, _) => return Err(self.type_fault(value, "get length of", Some(0))),
            },
        };
        Ok(Outcome::Done(length))
    }

    /// Concatenates `count` slots from the right. If that takes a metamethod, it starts the call,
    /// with the number of values before its two operands as the state.
    pub(super) fn concatenate(&mut self, first: usize, mut count: usize) -> Result<Option<Value>> {
        while count > 1 {
            let row = self.stack.cells(first..first + count);
            let run = row.iter().rev().take_while(|cell| is_text(cell.get())).count();
            if run >= 2 {
                let joined = self.join(first + count - run..first + count)?;
                count -= run - 1;
                self.stack.set(first + count - 1, joined);
                continue;
            }
            let (left, right) = (row[count - 2].get(), row[count - 1].get());
            let Some(call) = self.binary_metamethod(left, right, Event::Concatenate) else {
                let (value, input) =
                    if is_text(left) { (right, count - 1) } else { (left, count - 2) };
                return Err(self.type_fault(value, "concatenate", Some(input as u32)));
            };
            return self.await_outcome(call, count - 2);
        }
        Ok(Some(self.stack.get(first)))
    }

    /// Joins slots that all hold strings or numbers.
    fn join(&mut self, slots: Range<usize>) -> Result<Value> {
        for slot in slots.clone() {
            if let Some(number) = self.stack.get(slot).as_number() {
                self.stack.set(slot, self.heap.new_string(number.text().as_bytes())?.into());
            }
        }
        let strings: Vec<_> =
            self.stack.cells(slots).iter().filter_map(|cell| cell.get().as_string()).collect();
        self.charge_bytes(strings.iter().map(|string| string.len()).sum())?;
        Ok(self.heap.join_strings(strings.iter().map(|string| string.bytes()))?.into())
    }
}
