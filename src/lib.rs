//! The embedding API.

#[allow(dead_code, unused_imports)]
mod diagnostics;
