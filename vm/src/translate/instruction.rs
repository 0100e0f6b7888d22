//! The register form: three-address instructions over the slots of a frame. It is plain data.

use lang_bytecode::number::Operator;
use lang_bytecode::{ConstId, FunctionId, Slot, UpvalueId};

/// Where an input comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Slot(Slot),
    Nil,
    Boolean(bool),
    Integer(i32),
    Constant(ConstId),
}

/// How many values stand in a row of slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Count {
    pub fixed: u32,
    /// Whether the list that the instruction before has made follows them.
    pub has_list: bool,
}

/// An index into [`Code::instructions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target(pub u32);

/// Something that is true or false.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Truthy(Slot),
    /// Neither nil, false nor the integer 0.
    NonZero(Slot),
    Equal(Operand, Operand),
    Less(Operand, Operand),
    LessEqual(Operand, Operand),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instruction {
    Move {
        to: Slot,
        value: Operand,
    },
    /// Sets slots to nil.
    Clear {
        first: Slot,
        count: u32,
    },
    GetUpvalue {
        to: Slot,
        upvalue: UpvalueId,
    },
    SetUpvalue {
        upvalue: UpvalueId,
        value: Slot,
    },
    GetGlobal {
        to: Slot,
        environment: UpvalueId,
        name: ConstId,
    },
    SetGlobal {
        environment: UpvalueId,
        name: ConstId,
        value: Slot,
    },
    Get {
        to: Slot,
        container: Slot,
        key: Operand,
    },
    Set {
        container: Slot,
        key: Operand,
        value: Operand,
    },
    /// Puts the method in `to`, and the receiver in the slot after it.
    GetMethod {
        to: Slot,
        receiver: Slot,
        name: ConstId,
    },

    /// A unary operator has its operand on both sides.
    Arithmetic {
        operator: Operator,
        to: Slot,
        left: Operand,
        right: Operand,
    },
    Length {
        to: Slot,
        value: Slot,
    },
    Concatenate {
        to: Slot,
        first: Slot,
        count: u32,
    },
    /// Stores whether the condition is as expected.
    Test {
        to: Slot,
        condition: Condition,
        expected: bool,
    },
    /// Jumps if the condition is as expected.
    Branch {
        condition: Condition,
        expected: bool,
        target: Target,
    },
    Jump {
        target: Target,
    },

    /// The arguments follow the function. The results replace it, as a list, with nil for none.
    Call {
        function: Slot,
        arguments: Count,
    },
    /// A Rust function is called as usual, so a `Return` of its results always follows.
    TailCall {
        function: Slot,
        arguments: Count,
    },
    Return {
        first: Slot,
        values: Count,
    },
    /// Pads the list at `first` to `count` values.
    Take {
        first: Slot,
        count: u32,
    },
    /// Copies `wanted` of the extra arguments, or all of them as a list.
    Varargs {
        first: Slot,
        wanted: Option<u32>,
    },

    /// `constructor` is an index into [`Code::constructors`].
    NewTable {
        to: Slot,
        constructor: u32,
    },
    /// Stores one positional item of a constructor.
    SetItem {
        table: Slot,
        index: i32,
        value: Operand,
    },
    /// Stores the positional items that start two slots after the table.
    Fill {
        table: Slot,
        start: Operand,
        values: Count,
    },
    NewArray {
        to: Slot,
        capacity: u32,
    },
    /// Appends a value, or else the list that follows the array.
    Append {
        array: Slot,
        value: Option<Slot>,
    },
    Closure {
        to: Slot,
        function: FunctionId,
    },
    Close {
        first: Slot,
    },
    ToBeClosed {
        slot: Slot,
    },

    /// The four slots of a numeric loop start at `first`: counter, last, step and variable.
    ForPrepare {
        first: Slot,
        target: Target,
    },
    ForLoop {
        first: Slot,
        target: Target,
    },
    /// The four slots of a generic loop start at `first`: function, state, control and closing value.
    Each {
        first: Slot,
    },
    /// Calls the loop's function, leaving a list after the four slots. `Advance` always follows.
    Iterate {
        first: Slot,
    },
    /// Pads that list to `count` values, and jumps if the first is not nil.
    Advance {
        first: Slot,
        count: u32,
        target: Target,
    },

    /// A rare instruction, run as it is on the slots from `first` up.
    Direct {
        instruction: lang_bytecode::Instruction,
        first: Slot,
    },
}

impl Instruction {
    /// Whether a list is waiting for this instruction.
    #[inline]
    pub fn takes_list(&self) -> bool {
        use Instruction::*;
        match *self {
            Call { arguments: count, .. }
            | TailCall { arguments: count, .. }
            | Return { values: count, .. }
            | Fill { values: count, .. } => count.has_list,
            Append { value, .. } => value.is_none(),
            Take { .. } | Advance { .. } => true,
            _ => false,
        }
    }

    pub(super) fn target_mut(&mut self) -> Option<&mut Target> {
        use Instruction::*;
        match self {
            Branch { target, .. }
            | Jump { target }
            | ForPrepare { target, .. }
            | ForLoop { target, .. }
            | Advance { target, .. } => Some(target),
            _ => None,
        }
    }
}

/// Where an instruction came from, and which slots matter just before it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site {
    /// The offset in the stack code.
    pub offset: u32,
    /// The slots from here up are dead.
    pub depth: u32,
    /// Bit `n` is set if slot `depth - 1 - n` is dead too, because its value has not been put there.
    pub(super) holes: u32,
}

impl Site {
    /// The dead slots below the depth.
    pub fn holes(self) -> impl Iterator<Item = usize> {
        let rest =
            std::iter::successors(Some(self.holes), |holes| Some(holes & holes.wrapping_sub(1)));
        rest.take_while(|&holes| holes != 0)
            .map(move |holes| (self.depth - 1 - holes.trailing_zeros()) as usize)
    }
}

/// What a table constructor is seen to put in its table. It is only a hint.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Constructor {
    /// The constant keys that come before any computed one.
    pub keys: Vec<ConstId>,
    /// The number of positional items.
    pub items: u32,
}

/// One function in register form.
#[derive(Clone, Debug, Default)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    /// One for each instruction.
    pub sites: Vec<Site>,
    pub constructors: Vec<Constructor>,
    /// The size of the frame.
    pub slots: u32,
}
