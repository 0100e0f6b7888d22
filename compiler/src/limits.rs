//! The sizes beyond which source text is refused.

/// The most blocks, brackets and functions that may be open at once. Flat chains do not count.
pub const MAX_NESTING: u32 = 250;

/// The most local variables that one function may have in scope, parameters included.
pub const MAX_LOCALS: u32 = 10_000;

/// The longest source text, in bytes.
pub const MAX_SOURCE_LENGTH: usize = 1 << 30;
