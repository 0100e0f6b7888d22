//! Steps for loops. The four slots of a loop start at `b`.

use super::context::Slow;
use super::{Context, Exit, Next, Step};
use crate::interpreter::{last_value, loop_controls};
use crate::value::{Kind, Tag, Value, ValueCell};

impl<'vm> Context<'vm> {
    #[inline(always)]
    fn loop_slots(&self) -> [&'vm ValueCell; 4] {
        let slot = |index| self.cell(self.at_b().up(index));
        [slot(0), slot(1), slot(2), slot(3)]
    }

    /// Starts a pass of a generic loop, whose variables are at `a`.
    #[inline(always)]
    fn pass(self, key: Value, value: Value) -> Exit {
        self.loop_slots()[2].set(key);
        self.a().set(key);
        self.cell(self.at_a().up(1)).set(value);
        self.jump::<true>()
    }

    /// Ends a generic loop, past the instruction that would look at its function's results.
    #[inline(always)]
    fn end_loop(self) -> Exit {
        self.loop_slots()[2].clear();
        self.clear(self.at_a(), self.at_a().up(2));
        let (after, registers) = (self.cursor.next().next(), self.registers);
        self.go_to::<true>(after, registers)
    }
}

#[inline(always)]
fn all_have(tag: Tag, [counter, limit, step]: [&ValueCell; 3]) -> bool {
    counter.tag() == tag && limit.tag() == tag && step.tag() == tag
}

/// Jumps if a numeric loop makes no pass.
pub(super) struct ForPrepare;

impl Step for ForPrepare {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let [counter, limit, step, variable] = context.loop_slots();
        if !all_have(Tag::Integer, [counter, limit, step]) || step.integer_bits() == 0 {
            return context.hand_over::<PrepareFloats>();
        }
        variable.set(counter.get());
        let Some(last) =
            last_value(counter.integer_bits(), limit.integer_bits(), step.integer_bits())
        else {
            return context.jump::<false>();
        };
        limit.set(last.into());
        context.next::<N>()
    }
}

/// Some of the three numbers are floats.
pub(super) struct PrepareFloats;

impl Step for PrepareFloats {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        /// Whether the loop makes a pass, or none for an error.
        #[inline(never)]
        fn prepare(cells: &[ValueCell]) -> Option<bool> {
            let number = |index: usize| cells[index].get().as_number();
            let step = number(2).filter(|step| step.to_float() != 0.0)?;
            let values = loop_controls(number(0)?, number(1)?, step);
            values.iter().flatten().zip(cells).for_each(|(&value, cell)| cell.set(value));
            cells[3].set(cells[0].get());
            Some(values.is_some())
        }
        match prepare(context.cells(context.at_b(), 4)) {
            Some(true) => context.next::<N>(),
            Some(false) => context.jump::<false>(),
            None => context.hand_over::<Slow>(),
        }
    }
}

/// Jumps if a numeric loop makes another pass.
pub(super) struct ForLoop;

impl Step for ForLoop {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let [counter, last, step, variable] = context.loop_slots();
        if !all_have(Tag::Integer, [counter, last, step]) {
            return context.hand_over::<FloatLoop>();
        }
        if counter.integer_bits() == last.integer_bits() {
            std::hint::cold_path();
            return context.next::<N>();
        }
        let next = Value::from(counter.integer_bits().wrapping_add(step.integer_bits()));
        counter.set(next);
        variable.set(next);
        context.jump::<true>()
    }
}

pub(super) struct FloatLoop;

impl Step for FloatLoop {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let [counter, limit, step, variable] = context.loop_slots();
        if !all_have(Tag::Float, [counter, limit, step]) {
            return context.hand_over::<Slow>();
        }
        let next = counter.float_bits() + step.float_bits();
        if if step.float_bits() > 0.0 {
            next <= limit.float_bits()
        } else {
            next >= limit.float_bits()
        } {
            counter.set_float(next);
            variable.set_float(next);
            return context.jump::<true>();
        }
        context.next::<N>()
    }
}

/// Makes a loop over an array or a plain table one over its `pairs`.
pub(super) struct Each;

impl Step for Each {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let [function, state, control, _] = context.loop_slots();
        let subject = function.get();
        if subject.is_function() {
            return context.next::<N>();
        }
        let is_plain = match subject.kind() {
            Kind::Table(table) => table.metatable().is_none(),
            Kind::Array(_) => {
                context.vm.metamethod(subject, crate::interpreter::Event::Pairs).is_none()
            }
            _ => false,
        };
        if !is_plain {
            return context.hand_over::<Slow>();
        }
        function.set(context.vm.anchors.next);
        state.set(subject);
        control.clear();
        context.next::<N>()
    }
}

/// Steps a generic loop of one or two variables. Those of `ipairs` and `pairs` need no call.
pub(super) struct Iterate;

impl Step for Iterate {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let [function, state, control, _] = context.loop_slots();
        let (function, anchors) = (function.get(), &context.vm.anchors);
        if function.tag() != Tag::Native {
            return CallIterator::run::<N>(context);
        }
        if function.bits() != anchors.next_in_sequence.bits() {
            return context.hand_over::<Traverse>();
        }
        let Some(index) = control.get().as_integer().map(|index| index.wrapping_add(1)) else {
            return context.hand_over::<CallIterator>();
        };
        let value = if let Some(table) = state.get().as_table() {
            match table.dense_cell(index).map(ValueCell::get) {
                Some(value) if !value.is_nil() => value,
                _ if table.metatable().is_none() && !table.is_sparse() => Value::NIL,
                _ => return context.hand_over::<CallIterator>(),
            }
        } else if let Some(array) = state.get().as_array() {
            array.at(index)
        } else {
            return context.hand_over::<CallIterator>();
        };
        if value.is_nil() { context.end_loop() } else { context.pass(index.into(), value) }
    }
}

/// Runs `next` from a position, which a nil closing value keeps, and so never looks a key up.
pub(super) struct Traverse;

impl Step for Traverse {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let [function, state, control, closing] = context.loop_slots();
        if function.get().bits() == context.vm.anchors.next.bits() && closing.is_nil() {
            let position = if control.is_nil() { 0 } else { closing.integer_bits() as usize };
            let is_known = position > 0 || control.is_nil();
            let entry = match state.get().kind() {
                Kind::Table(table) if is_known => {
                    table.entry_burning(&mut context.vm.heap, position)
                }
                Kind::Array(array) if is_known => {
                    array.get(position).map(|value| ((position + 1).into(), value, position + 1))
                }
                _ => return context.hand_over::<CallIterator>(),
            };
            let Some((key, value, position)) = entry else { return context.end_loop() };
            closing.set(Value::nil_with(position as u64));
            return context.pass(key, value);
        }
        context.hand_over::<CallIterator>()
    }
}

/// Calls a generic loop's function on copies at `a`.
pub(super) struct CallIterator;

impl Step for CallIterator {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        let [function, state, control, _] = context.loop_slots();
        context.a().set(function.get());
        context.cell(context.at_a().up(1)).set(state.get());
        context.cell(context.at_a().up(2)).set(control.get());
        context.call(2)
    }
}

/// Pads the function's results at `a` to `number` values, and jumps if the first is not nil.
pub(super) struct Advance;

impl Step for Advance {
    #[inline(always)]
    fn run<N: Next>(context: Context) -> Exit {
        context.clear(
            context.at_a().up(context.vm.stack.results),
            context.at_a().up(context.cursor.count()),
        );
        let first = context.a().get();
        context.loop_slots()[2].set(first);
        if first.is_nil() { context.next::<N>() } else { context.jump::<true>() }
    }
}
