//! The reasons for which the verifier refuses a program.

use super::MAX_STACK_DEPTH;
use crate::{DecodeError, FunctionId};

/// A fault and the instruction that has it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("invalid bytecode in function {} at offset {offset}: {fault}", function.0)]
pub struct VerifyError {
    /// The function.
    pub function: FunctionId,
    /// The instruction's offset in it.
    pub offset: u32,
    /// What is wrong.
    pub fault: Fault,
}

/// What is wrong with an instruction. Each message says what its fields are.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs)]
#[non_exhaustive]
pub enum Fault {
    #[error("the program has no function to run")]
    NoEntry,
    #[error(transparent)]
    Decode(#[from] DecodeError),
    #[error("there is no constant {0}")]
    NoSuchConstant(u32),
    #[error("constant {0} names a global, but is not a string")]
    NameIsNotString(u32),
    #[error("there is no function {0}")]
    NoSuchFunction(u32),
    #[error("there is no upvalue {0}")]
    NoSuchUpvalue(u32),
    #[error("there is no type with the code {0}")]
    NoSuchType(u32),
    #[error("the function uses globals, but has no upvalue to find them in")]
    NoEnvironment,
    #[error("'vararg' is used in a function that takes no extra arguments")]
    NotVararg,
    #[error("'{mnemonic}' needs a count of at least {least}")]
    CountTooSmall { mnemonic: &'static str, least: u32 },
    #[error("slot {slot} is not on the stack, whose depth is {depth} here")]
    SlotNotOnStack { slot: u32, depth: u32 },
    #[error(
        "slot {slot} is beyond the {declared} parameters and locals that the function declares"
    )]
    SlotNotDeclared { slot: u32, declared: u32 },
    #[error("offset {0} is not the start of an instruction in this function")]
    BadTarget(u32),
    #[error("stack underflow: '{mnemonic}' takes {needed} from a stack of depth {depth}")]
    Underflow { mnemonic: &'static str, needed: u64, depth: u32 },
    #[error("the stack grows past the limit of {MAX_STACK_DEPTH} slots in one function")]
    TooDeep,
    #[error("the stack's depth here is {first} on one path and {second} on another")]
    DepthMismatch { first: u32, second: u32 },
    #[error("the list that this instruction makes is not consumed by the next one")]
    ListNotConsumed,
    #[error("'take' needs a list from the instruction before it")]
    ListExpected,
    #[error("the jump lands between a list and the instruction that consumes it")]
    JumpIntoList,
    #[error("the code runs off the end of the function")]
    RunsOffEnd,
}
