//! Finds metamethods, and describes calls to them.

use lang_bytecode::number::Operator;

use crate::error::{Error, Result, a_value_of};
use crate::heap::{Allocation, ByteString, Gc, Heap, Status};
use crate::stack::Role;
use crate::table::Table;
use crate::value::{Kind, Tag, Value};
use crate::vm::Vm;

macro_rules! events {
    ($($event:ident $name:literal)*) => {
        /// A key with a meaning in a metatable.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Event { $($event),* }

        const EVENT_NAMES: &[&str] = &[$($name),*];
    };
}

events! {
    Index "__index" NewIndex "__newindex" Call "__call" Close "__close" Finalize "__gc" Mode "__mode"
    Length "__len" Equal "__eq" Less "__lt" LessEqual "__le" Concatenate "__concat"
    Add "__add" Subtract "__sub" Multiply "__mul" Divide "__div" FloorDivide "__idiv" Modulo "__mod"
    Power "__pow" Negate "__unm" BitAnd "__band" BitOr "__bor" BitXor "__bxor" BitNot "__bnot"
    ShiftLeft "__shl" ShiftRight "__shr"
    Name "__name" ToString "__tostring" Pairs "__pairs" Metatable "__metatable" Data "__data"
}

impl Event {
    /// The key, such as `__add`.
    pub fn key(self) -> &'static str {
        EVENT_NAMES[self as usize]
    }

    #[inline(always)]
    pub const fn of(operator: Operator) -> Event {
        match operator {
            Operator::Add => Event::Add,
            Operator::Subtract => Event::Subtract,
            Operator::Multiply => Event::Multiply,
            Operator::Divide => Event::Divide,
            Operator::FloorDivide => Event::FloorDivide,
            Operator::Modulo => Event::Modulo,
            Operator::Power => Event::Power,
            Operator::Negate => Event::Negate,
            Operator::BitAnd => Event::BitAnd,
            Operator::BitOr => Event::BitOr,
            Operator::BitXor => Event::BitXor,
            Operator::BitNot => Event::BitNot,
            Operator::ShiftLeft => Event::ShiftLeft,
            Operator::ShiftRight => Event::ShiftRight,
        }
    }
}

/// Strings that the VM needs without allocating. All are pinned.
pub struct Names {
    events: [Gc<ByteString>; EVENT_NAMES.len()],
    types: [Gc<ByteString>; Tag::COUNT],
    statuses: [Gc<ByteString>; Status::NAMES.len()],
    integer: Gc<ByteString>,
    float: Gc<ByteString>,
    pub out_of_memory: Gc<ByteString>,
}

impl Names {
    pub fn new(heap: &mut Heap) -> Allocation<Names> {
        let mut pinned =
            |text: &str| heap.new_string(text.as_bytes()).inspect(|&string| heap.pin(string));
        let out_of_memory = pinned("not enough memory")?;
        let mut names = Names {
            events: [out_of_memory; _],
            types: [out_of_memory; _],
            statuses: [out_of_memory; _],
            integer: pinned("integer")?,
            float: pinned("float")?,
            out_of_memory,
        };
        let places = names.events.iter_mut().chain(&mut names.types).chain(&mut names.statuses);
        for (place, text) in
            places.zip(EVENT_NAMES.iter().chain(&Tag::TYPE_NAMES).chain(&Status::NAMES))
        {
            *place = pinned(text)?;
        }
        heap.shapes.mode_key = Some(names.event(Event::Mode));
        heap.shapes.finalizer_key = Some(names.event(Event::Finalize));
        Ok(names)
    }

    #[inline(always)]
    pub fn event(&self, event: Event) -> Gc<ByteString> {
        self.events[event as usize]
    }

    /// What `type` returns.
    #[inline(always)]
    pub fn type_of(&self, value: Value) -> Gc<ByteString> {
        self.types[value.tag() as usize]
    }

    /// What `math.type` returns.
    #[inline(always)]
    pub fn number_type(&self, value: Value) -> Option<Gc<ByteString>> {
        match value.tag() {
            Tag::Integer => Some(self.integer),
            Tag::Float => Some(self.float),
            _ => None,
        }
    }

    /// What `coroutine.status` returns.
    #[inline(always)]
    pub fn status(&self, status: Status) -> Gc<ByteString> {
        self.statuses[status as usize]
    }
}

/// How far an operation gets without running other code.
///
/// An instruction goes on by pushing a frame, and a built-in by [`Vm::complete`], so each operation
/// is written once for both.
pub enum Outcome {
    Done(Value),
    /// The result is that of a metamethod, called with two arguments or three.
    Call {
        function: Value,
        first: Value,
        second: Value,
        third: Option<Value>,
    },
}

impl Outcome {
    #[inline]
    pub(super) fn call(function: Value, first: Value, second: Value) -> Outcome {
        Outcome::Call { function, first, second, third: None }
    }
}

impl Vm {
    #[inline(always)]
    pub fn metatable_of(&self, value: Value) -> Option<Gc<Table>> {
        match value.kind() {
            Kind::Table(table) => table.metatable(),
            Kind::Userdata(userdata) => userdata.metatable(),
            _ => self.anchors.metatables[value.tag() as usize],
        }
    }

    /// Sets the metatable of a table or a userdata, or else that of the value's whole type.
    pub fn set_metatable_of(&mut self, value: Value, metatable: Option<Gc<Table>>) {
        match value.kind() {
            Kind::Table(table) => table.set_metatable(&mut self.heap, metatable),
            Kind::Userdata(userdata) => userdata.set_metatable(&mut self.heap, metatable),
            _ => {
                let types = self.anchors.metatables.iter_mut().zip(Tag::TYPE_NAMES);
                types
                    .filter(|(_, name)| *name == value.type_name())
                    .for_each(|(place, _)| *place = metatable);
                // A pointer is called a userdata too, but each real one has its own.
                self.anchors.metatables[Tag::Userdata as usize] = None;
            }
        }
    }

    #[inline(always)]
    pub fn metamethod(&self, value: Value, event: Event) -> Option<Value> {
        self.metatable_of(value)?.field(&self.heap.shapes, self.names.event(event)).non_nil()
    }

    /// The metamethod of the first operand, or else of the second.
    #[inline]
    pub(super) fn binary_metamethod(
        &self,
        left: Value,
        right: Value,
        event: Event,
    ) -> Option<Outcome> {
        let function = self.metamethod(left, event).or_else(|| self.metamethod(right, event))?;
        Some(Outcome::call(function, left, right))
    }

    /// The name of a value's type for a message, which `__name` can change.
    pub fn type_name_of(&self, value: Value) -> String {
        let has_own = matches!(value.tag(), Tag::Table | Tag::Userdata);
        let name =
            self.metamethod(value, Event::Name).filter(|_| has_own).and_then(Value::as_string);
        name.map_or_else(|| value.type_name().into(), Gc::to_text)
    }

    /// For a built-in: makes the call that an operation may need. The collector may run.
    #[inline]
    pub fn complete(&mut self, outcome: Outcome) -> Result<Value> {
        match outcome {
            Outcome::Done(value) => Ok(value),
            Outcome::Call { function, first, second, third: None } => {
                self.call(function, &[first, second])
            }
            Outcome::Call { function, first, second, third: Some(third) } => {
                self.call(function, &[first, second, third])
            }
        }
    }

    /// For an instruction: gives the result, or starts the call that [`Vm::finish_instruction`]
    /// follows with `state`.
    #[inline]
    pub(super) fn await_outcome(
        &mut self,
        outcome: Outcome,
        state: usize,
    ) -> Result<Option<Value>> {
        match outcome {
            Outcome::Done(value) => Ok(Some(value)),
            Outcome::Call { function, first, second, third } => {
                let values = [function, first, second, third.into()];
                self.begin_metamethod(&values[..3 + usize::from(third.is_some())], state)
                    .map(|()| None)
            }
        }
    }

    /// Calls the first value with the rest, on behalf of the running instruction.
    pub(super) fn begin_metamethod(&mut self, values: &[Value], state: usize) -> Result<()> {
        self.heap.fuel.burn();
        let function = self.stack.free_slot();
        self.reserve_stack(function + values.len())?;
        values.iter().zip(function..).for_each(|(&value, slot)| self.stack.set(slot, value));
        self.push_frame(function, Role::Pending { state: state as u32 })?;
        self.begin_call(function, values.len() - 1)
    }

    #[cold]
    pub(super) fn call_fault(&mut self, callee: Value) -> Error {
        let type_name = self.type_name_of(callee);
        let name = self.stack.callee_name(self.stack.depth()).map(|name| format!(" ({name})"));
        let error = self.fault(format_args!(
            "attempt to call {}{}",
            a_value_of(&type_name),
            name.unwrap_or_default()
        ));
        self.blame(callee, Some(0));
        error
    }
}
