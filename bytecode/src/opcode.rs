//! The instruction table. Numbers, mnemonics, operands and stack effects are written here once;
//! the encoder, the decoder, the verifier and the assembler all read them from it.
//!
//! A *list* is an open run of values, made by `callm` or `vararg`. It counts as one slot, and the
//! very next instruction must consume it. An instruction that accepts one treats the list's
//! values as if they had been pushed one by one in place of its last input.

/// What an instruction's operand means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OperandKind {
    /// The instruction has no operand.
    None,
    /// A signed integer. Every other operand is unsigned.
    Integer,
    /// A number of values.
    Count,
    /// An index into the constant table.
    Constant,
    /// An index into the constant table that must hold a string.
    Name,
    /// An index into the function table.
    Function,
    /// An offset from the frame's base.
    Slot,
    /// An index into the running closure's upvalues.
    Upvalue,
    /// A byte offset in the same function.
    Target,
    /// A [`TypeCode`].
    Type,
}

/// Where control goes after an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    /// To the next instruction.
    Next,
    /// To the next instruction or to the operand, with the same stack either way.
    Branch,
    /// To the operand.
    Jump,
    /// Out of the function.
    Leave,
}

/// How many slots an instruction takes from the top of the stack, and how many it leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StackEffect {
    /// Slots read and removed.
    pub pops: u64,
    /// Slots added afterwards.
    pub pushes: u64,
}

macro_rules! instruction_table {
    (
        with operand $n:ident;
        $(
            #[doc = $summary:literal]
            $number:literal $name:ident $mnemonic:literal $operand:ident $flow:ident
                ($pops:expr => $pushes:expr) $picture:literal;
        )*
    ) => {
        /// An operation, whatever the width of its operand.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u8)]
        pub enum Opcode {
            $(#[doc = $summary] $name = $number,)*
        }

        impl Opcode {
            /// Every opcode, in the order of their numbers.
            pub const ALL: &[Opcode] = &[$(Opcode::$name),*];

            /// The name in assembly.
            pub const fn mnemonic(self) -> &'static str {
                match self { $(Opcode::$name => $mnemonic,)* }
            }

            /// One sentence on what the instruction does.
            pub fn summary(self) -> &'static str {
                match self { $(Opcode::$name => $summary,)* }.trim_start()
            }

            /// The stack before and after, with the top at the right.
            pub const fn picture(self) -> &'static str {
                match self { $(Opcode::$name => $picture,)* }
            }

            /// What the operand means.
            #[inline]
            pub const fn operand_kind(self) -> OperandKind {
                match self { $(Opcode::$name => OperandKind::$operand,)* }
            }

            /// Where control goes afterwards.
            #[inline]
            pub const fn flow(self) -> Flow {
                match self { $(Opcode::$name => Flow::$flow,)* }
            }

            /// The effect on the stack, given the operand.
            #[inline]
            pub const fn stack_effect(self, operand: u32) -> StackEffect {
                let $n = operand as u64;
                match self { $(Opcode::$name => StackEffect { pops: $pops, pushes: $pushes },)* }
            }
        }
    };
}

instruction_table! {
    with operand n;

    /// Pushes false.
    0x00 PushFalse "pushz" None Next (0 => 1) "-> false";
    /// Pushes true.
    0x01 PushTrue "pusht" None Next (0 => 1) "-> true";
    /// Pushes a new, empty array.
    0x02 NewArray "newa" None Next (0 => 1) "-> a";
    /// Pushes a new, empty table.
    0x03 NewTable "newt" None Next (0 => 1) "-> t";
    /// Drops the top value.
    0x04 Pop "pop" None Next (1 => 0) "v ->";
    /// Copies the top value.
    0x05 Duplicate "dup" None Next (1 => 2) "v -> v v";
    /// Exchanges the top two values.
    0x06 Swap "swap" None Next (2 => 2) "a b -> b a";
    /// Drops the value under the top one.
    0x07 Nip "nip" None Next (2 => 1) "a b -> b";
    /// Does nothing.
    0x08 Nothing "nop" None Next (0 => 0) "->";

    /// Returns one value, or all of a list.
    0x10 Return "ret" None Leave (1 => 0) "v ->";
    /// Returns no value.
    0x11 ReturnNothing "retn" None Leave (0 => 0) "->";
    /// Ends the whole program, without an error.
    0x12 Halt "halt" None Leave (0 => 0) "->";
    /// Pushes the function's extra arguments as a list.
    0x13 Varargs "vararg" None Next (0 => 1) "-> list";
    /// Marks the top slot as to be closed, unless it holds nil or false.
    0x14 ToBeClosed "tbc" None Next (1 => 1) "v -> v";

    /// Reads a key of anything indexable.
    0x16 GetKey "getkv" None Next (2 => 2) "c k -> c v";
    /// Writes a key of anything indexable.
    0x17 SetKey "setkv" None Next (3 => 1) "c k v -> c";
    /// Reads an element of an array.
    0x18 GetElement "geta" None Next (2 => 2) "a i -> a v";
    /// Writes an element of an array.
    0x19 SetElement "seta" None Next (3 => 1) "a i v -> a";
    /// Appends a value, or all of a list, to an array.
    0x1a Append "appnd" None Next (2 => 1) "a v -> a";
    /// Steps through a table or an array: nil starts, and nil, nil is the end.
    0x1b Next "next" None Next (2 => 3) "c k -> c k' v";
    /// Sets a table's metatable.
    0x1c SetMetatable "smt" None Next (2 => 1) "t m -> t";
    /// Reads a value's metatable.
    0x1d GetMetatable "mt" None Next (1 => 1) "v -> m";
    /// If `f` is an array, or a table with no `__call`, replaces `f s c` with what `pairs(f)` gives.
    0x1e Each "each" None Next (4 => 4) "f s c z -> f s c z";

    /// Adds.
    0x20 Add "sum" None Next (2 => 1) "a b -> r";
    /// Subtracts.
    0x21 Subtract "sub" None Next (2 => 1) "a b -> r";
    /// Multiplies.
    0x22 Multiply "mul" None Next (2 => 1) "a b -> r";
    /// Divides as floats.
    0x23 Divide "div" None Next (2 => 1) "a b -> r";
    /// Divides and rounds down.
    0x24 FloorDivide "idiv" None Next (2 => 1) "a b -> r";
    /// Tests `a == b`.
    0x25 Equal "eq" None Next (2 => 1) "a b -> r";
    /// Tests `a ~= b`.
    0x26 NotEqual "neq" None Next (2 => 1) "a b -> r";
    /// Tests `a < b`.
    0x27 Less "lt" None Next (2 => 1) "a b -> r";
    /// Tests `a <= b`.
    0x28 LessEqual "lte" None Next (2 => 1) "a b -> r";
    /// Tests `a > b`.
    0x29 Greater "gt" None Next (2 => 1) "a b -> r";
    /// Tests `a >= b`.
    0x2a GreaterEqual "gte" None Next (2 => 1) "a b -> r";
    /// Bitwise and.
    0x2b BitAnd "and" None Next (2 => 1) "a b -> r";
    /// Bitwise or.
    0x2c BitOr "or" None Next (2 => 1) "a b -> r";
    /// Bitwise exclusive or.
    0x2d BitXor "xor" None Next (2 => 1) "a b -> r";
    /// Raises to a power.
    0x2e Power "pow" None Next (2 => 1) "a b -> r";
    /// Shifts left.
    0x2f ShiftLeft "shl" None Next (2 => 1) "a b -> r";
    /// Shifts right, filling with zeros.
    0x30 ShiftRight "shr" None Next (2 => 1) "a b -> r";
    /// Takes the remainder, with the sign of `b`.
    0x31 Modulo "mod" None Next (2 => 1) "a b -> r";
    /// Gives true for nil and false, and false for the rest.
    0x32 Not "not" None Next (1 => 1) "v -> r";
    /// Negates.
    0x33 Negate "neg" None Next (1 => 1) "v -> r";
    /// Bitwise complement.
    0x34 BitNot "bnot" None Next (1 => 1) "v -> r";

    /// Takes the length.
    0x40 Length "len" None Next (1 => 1) "v -> n";
    /// Gives the value's type code.
    0x41 Type "type" None Next (1 => 1) "v -> code";
    /// Pushes the format number.
    0x42 Version "ver" None Next (0 => 1) "-> n";
    /// Compiles source text to assembly.
    0x48 Compile "cmpl" None Next (1 => 1) "source -> assembly";
    /// Assembles text to the bytes of a file.
    0x49 Assemble "asmbl" None Next (1 => 1) "assembly -> bytes";
    /// Verifies the bytes of a file and makes a function of them.
    0x4a Load "load" None Next (1 => 1) "bytes -> f";

    /// Pushes the operand.
    0xa0 PushInteger "pushi" Integer Next (0 => 1) "-> n";
    /// Pushes a constant.
    0xa1 PushConstant "pushc" Constant Next (0 => 1) "-> v";
    /// Makes a closure, which may capture the slot that it lands in.
    0xa2 PushFunction "pushf" Function Next (0 => 1) "-> f";
    /// Pushes nils.
    0xa3 PushNils "pushv" Count Next (0 => n) "-> nil1..niln";
    /// Reads a slot of the frame.
    0xa4 GetLocal "dupv" Slot Next (0 => 1) "-> v";
    /// Writes a global.
    0xa5 SetGlobal "setg" Name Next (1 => 0) "v ->";
    /// Reads a global.
    0xa6 GetGlobal "getg" Name Next (0 => 1) "-> v";
    /// Calls, and keeps exactly one result. The last argument may be a list.
    0xa7 Call "call" Count Next (n + 1 => 1) "f a1..an -> r";
    /// Branches on nil, false or the integer 0.
    0xa8 BranchZero "bz" Target Branch (1 => 0) "v ->";
    /// Branches on anything but nil, false and the integer 0.
    0xa9 BranchNotZero "bnz" Target Branch (1 => 0) "v ->";
    /// Jumps.
    0xaa Jump "jmp" Target Jump (0 => 0) "->";
    /// Writes a slot of the frame.
    0xab SetLocal "set" Slot Next (1 => 0) "v ->";
    /// Drops values.
    0xac PopMany "popn" Count Next (n => 0) "v1..vn ->";
    /// Reads an upvalue.
    0xad GetUpvalue "getu" Upvalue Next (0 => 1) "-> v";
    /// Writes an upvalue.
    0xae SetUpvalue "setu" Upvalue Next (1 => 0) "v ->";
    /// Closes the captured and to-be-closed slots from the operand up. Returning closes them all.
    0xaf Close "close" Slot Next (0 => 0) "->";
    /// Converts to the type whose code is the operand.
    0xb0 Cast "cast" Type Next (1 => 1) "v -> v'";
    /// Branches on anything but nil and false.
    0xb1 BranchTrue "bt" Target Branch (1 => 0) "v ->";
    /// Branches on nil or false.
    0xb2 BranchFalse "bf" Target Branch (1 => 0) "v ->";
    /// Concatenates two or more values, from the right.
    0xb3 Concatenate "concat" Count Next (n => 1) "v1..vn -> r";
    /// Calls, and keeps every result as a list. The last argument may be a list.
    0xb4 CallMany "callm" Count Next (n + 1 => 1) "f a1..an -> list";
    /// Calls in place of the running function. The last argument may be a list.
    0xb5 TailCall "tail" Count Leave (n + 1 => 0) "f a1..an ->";
    /// Returns several values. The last may be a list.
    0xb6 ReturnMany "retm" Count Leave (n => 0) "v1..vn ->";
    /// Cuts a list to a fixed number of values, or pads it with nils.
    0xb7 Take "take" Count Next (1 => n) "list -> v1..vn";
    /// Stores values at `t[i]`, `t[i + 1]` and so on, without metamethods. The last may be a list.
    0xb8 Fill "fill" Count Next (n + 2 => 1) "t i v1..vn -> t";
    /// Starts a numeric loop, and branches if it makes no pass.
    0xb9 ForPrepare "forprep" Target Branch (3 => 4) "first last step -> i last step v";
    /// Steps a numeric loop, and branches if it makes another pass.
    0xba ForLoop "forloop" Target Branch (4 => 4) "i last step v -> i last step v";
    /// Calls `f(s, c)` for one or more values and sets `c` to the first; `more` is `v1 ~= nil`.
    0xbb Iterate "iter" Count Next (4 => n + 5) "f s c z -> f s c z v1..vn more";
}

impl Opcode {
    /// The opcode's byte, in the one-byte form if it has an operand.
    pub const fn number(self) -> u8 {
        self as u8
    }

    /// Whether the instruction leaves a list on top of the stack.
    #[inline]
    pub const fn makes_list(self) -> bool {
        matches!(self, Opcode::CallMany | Opcode::Varargs)
    }

    /// Whether the top input of the instruction may be a list, given its operand.
    #[inline]
    pub const fn accepts_list(self, operand: u32) -> bool {
        use Opcode::*;
        match self {
            Return | Append | Take => true,
            Call | CallMany | TailCall | ReturnMany | Fill => operand > 0,
            _ => false,
        }
    }
}

/// The number that stands for a type in `type`, `cast` and the constant table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
#[allow(missing_docs)]
pub enum TypeCode {
    Nil,
    Integer,
    Float,
    String,
    Array,
    Table,
    Function,
    Userdata,
    Boolean,
    Coroutine,
}

impl TypeCode {
    /// Every type with its name, in the order of their codes.
    pub const ALL: [(TypeCode, &str); 10] = [
        (TypeCode::Nil, "nil"),
        (TypeCode::Integer, "integer"),
        (TypeCode::Float, "float"),
        (TypeCode::String, "string"),
        (TypeCode::Array, "array"),
        (TypeCode::Table, "table"),
        (TypeCode::Function, "function"),
        (TypeCode::Userdata, "userdata"),
        (TypeCode::Boolean, "boolean"),
        (TypeCode::Coroutine, "coroutine"),
    ];

    /// The other names that people may write.
    pub const SHORT_NAMES: [(TypeCode, &str); 2] =
        [(TypeCode::Integer, "int"), (TypeCode::Boolean, "bool")];

    /// The type with this code.
    pub fn from_number(number: u32) -> Option<TypeCode> {
        Self::ALL.get(number as usize).map(|&(code, _)| code)
    }

    /// The type's name, in lower case.
    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }
}
