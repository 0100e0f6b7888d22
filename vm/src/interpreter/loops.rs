//! Numeric and generic loops.
//!
//! An integer loop works out its last value before it starts, so a pass is one test for equality,
//! and cannot overflow.

use lang_bytecode::number::{self, Number};

use super::Event;
use crate::error::Result;
use crate::value::{Tag, Value};
use crate::vm::Vm;

/// The value that an integer loop ends on, or none if it makes no pass. The step is not 0.
#[inline(always)]
pub fn last_value(first: i64, limit: i64, step: i64) -> Option<i64> {
    if if step > 0 { first > limit } else { first < limit } {
        return None;
    }
    if step.unsigned_abs() == 1 {
        return Some(limit);
    }
    let overshoot = (first.abs_diff(limit) % step.unsigned_abs()) as i64;
    Some(if step > 0 { limit.wrapping_sub(overshoot) } else { limit.wrapping_add(overshoot) })
}

/// A float as the limit of an integer loop, or none if no integer is on the near side of it.
fn integer_limit(limit: f64, step: i64) -> Option<i64> {
    let rounded = if step > 0 { number::floor(limit) } else { -number::floor(-limit) };
    number::float_to_integer(rounded).or_else(|| match limit > 0.0 {
        true => (step > 0).then_some(i64::MAX),
        false => (step < 0).then_some(i64::MIN),
    })
}

/// The counter, limit and step that a loop starts with, or none if it makes no pass. The step is
/// not 0.
#[inline(always)]
pub fn loop_controls(start: Number, limit: Number, step: Number) -> Option<[Value; 3]> {
    if let (Number::Integer(start), Number::Integer(step)) = (start, step) {
        let limit = match limit {
            Number::Integer(limit) => limit,
            Number::Float(limit) => integer_limit(limit, step)?,
        };
        return Some([start, last_value(start, limit, step)?, step].map(Value::from));
    }
    let [start, limit, step] = [start, limit, step].map(Number::to_float);
    let is_past = if step > 0.0 { limit < start } else { start < limit };
    (!is_past).then(|| [start, limit, step].map(Value::from))
}

fn is_within(value: f64, limit: f64, step: f64) -> bool {
    if step > 0.0 { value <= limit } else { value >= limit }
}

impl Vm {
    fn loop_number(&mut self, slot: usize, role: &str) -> Result<Number> {
        let value = self.stack.get(slot);
        self.charge_string(value)?;
        value.to_number().ok_or_else(|| {
            let type_name = self.type_name_of(value);
            let error =
                self.fault(format_args!("bad 'for' {role} (number expected, got {type_name})"));
            self.blame(
                value,
                ["initial value", "limit", "step"]
                    .iter()
                    .position(|&other| other == role)
                    .map(|input| input as u32),
            );
            error
        })
    }

    /// Sets up the four slots, and tells whether the loop makes a pass.
    pub(super) fn prepare_numeric_loop(&mut self, first: usize) -> Result<bool> {
        let integers =
            self.stack.get(first).as_integer().zip(self.stack.get(first + 2).as_integer());
        if let Some((_, 0)) = integers {
            return Err(self.fault("'for' step is zero"));
        }
        let limit = self.loop_number(first + 1, "limit")?;
        let step = self.loop_number(first + 2, "step")?;
        let start = self.loop_number(first, "initial value")?;
        if step.to_float() == 0.0 {
            return Err(self.fault("'for' step is zero"));
        }
        // A string that spells an integer still makes a loop over floats.
        let start = if integers.is_some() { start } else { Number::Float(start.to_float()) };
        let values = loop_controls(start, limit, step);
        values.iter().flatten().zip(first..).for_each(|(&value, slot)| self.stack.set(slot, value));
        self.stack.set(first + 3, self.stack.get(first));
        Ok(values.is_some())
    }

    /// Tells whether the loop makes another pass.
    pub(super) fn step_numeric_loop(&mut self, first: usize) -> Result<bool> {
        use Number::{Float, Integer};
        let next: Option<Value> = match [0, 1, 2]
            .map(|offset| self.stack.get(first + offset).as_number())
        {
            [Some(Integer(counter)), Some(Integer(last)), Some(Integer(step))] => {
                (counter != last).then(|| counter.wrapping_add(step).into())
            }
            [Some(Float(counter)), Some(Float(limit)), Some(Float(step))] => {
                is_within(counter + step, limit, step).then(|| (counter + step).into())
            }
            _ => {
                return Err(self.fault("'forloop' needs the three numbers that 'forprep' has left"));
            }
        };
        if let Some(next) = next {
            self.stack.set(first, next);
            self.stack.set(first + 3, next);
        }
        Ok(next.is_some())
    }

    /// Makes a loop over an array or a table one over its `pairs`. False if that has started a call.
    pub(super) fn prepare_direct_loop(&mut self, first: usize) -> Result<bool> {
        let subject = self.stack.get(first);
        let is_table =
            subject.tag() == Tag::Table && self.metamethod(subject, Event::Call).is_none();
        if !is_table && subject.tag() != Tag::Array {
            return Ok(true);
        }
        if let Some(pairs) = self.metamethod(subject, Event::Pairs) {
            return self.begin_metamethod(&[pairs, subject], 0).map(|()| false);
        }
        [self.anchors.next, subject, Value::NIL]
            .into_iter()
            .zip(first..)
            .for_each(|(value, slot)| self.stack.set(slot, value));
        Ok(true)
    }

    pub(super) fn iterate(&mut self, first: usize) -> Result<()> {
        // A handler keeps a traversal's position in a nil closing value. This call outdates it.
        if self.stack.get(first + 3).is_nil() {
            self.stack.set(first + 3, Value::NIL);
        }
        self.heap.fuel.burn();
        self.stack.copy(first, first + 4, 3);
        self.begin_call(first + 4, 2)
    }

    /// Tells whether the loop makes another pass.
    pub(super) fn advance_generic_loop(&mut self, first: usize, count: usize) -> bool {
        self.stack.clear(first + 4 + self.stack.results..first + 4 + count);
        self.stack.set(first + 2, self.stack.get(first + 4));
        !self.stack.get(first + 4).is_nil()
    }
}
