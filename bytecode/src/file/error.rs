//! The reasons for which a file cannot be read or written.

use super::FORMAT;
use crate::VerifyError;

/// Why bytes are not a program. Each message says what its fields are.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs)]
#[non_exhaustive]
pub enum ReadError {
    #[error("not a bytecode file: it does not start with the magic bytes 1b 4c 42 43")]
    NotBytecode,
    #[error("this is {0} bytecode, which lang does not run; use the source file instead")]
    Foreign(&'static str),
    #[error(
        "the file is in bytecode format {0}, which is newer than the format {FORMAT} that this \
         version of lang reads; upgrade lang, or compile the source again"
    )]
    NewerFormat(u8),
    #[error("truncated bytecode file: it ends after {0} bytes, inside its header")]
    TruncatedHeader(usize),
    #[error("truncated bytecode file: it has {actual} of its {expected} bytes")]
    Truncated { expected: usize, actual: usize },
    #[error(
        "the bytecode file has trailing bytes: it has {actual} in all, and should have {expected}"
    )]
    TrailingBytes { expected: usize, actual: usize },
    #[error("the bytecode file is larger than the limit of 2 GB")]
    TooLarge,
    #[error(
        "the bytecode file is damaged: its checksum is {actual:08x}, but should be {expected:08x}"
    )]
    BadChecksum { expected: u32, actual: u32 },
    #[error("malformed bytecode file: in its {part}, {problem}")]
    Malformed { part: &'static str, problem: &'static str },
    #[error(transparent)]
    Invalid(#[from] VerifyError),
}

/// Why a program has no file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The file would be larger than [`MAX_SIZE`](super::MAX_SIZE).
    #[error("the bytecode file would be larger than the limit of 2 GB")]
    TooLarge,
}
