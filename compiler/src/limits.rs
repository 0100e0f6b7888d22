//! The sizes beyond which source text is refused.

/// The most blocks, brackets and functions that may be open at once. Flat chains do not count.
pub const MAX_NESTING: u32 = 250;

/// The most local variables that one function may have in scope, parameters included.
pub const MAX_LOCALS: u32 = 10_000;

/// The longest source text, in bytes.
pub const MAX_SOURCE_LENGTH: usize = 1 << 30;

/// The room for the upvalues of all of a text's functions, in bytes, given the text's length.
///
/// One use of a variable gives an upvalue to every function between it and the declaration, so
/// without this limit a short text could take thousands of times its size in memory.
pub fn room_for_upvalues(source_length: u32) -> u64 {
    (16 << 20) + 32 * u64::from(source_length)
}

/// The room that an upvalue takes besides its name.
pub const UPVALUE_SIZE: u64 = 64;
