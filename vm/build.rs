//! Decides whether handlers may chain by tail calls.
//!
//! Stable Rust does not promise to turn a call into a jump. LLVM does so for the handlers when it
//! optimises for the targets below, and a test runs each on a small stack to prove it. Every other
//! build runs them from a loop.

use std::env;

fn main() {
    println!("cargo::rustc-check-cfg=cfg(threaded)");
    println!("cargo::rerun-if-changed=build.rs");
    let variable = |name| env::var(name).unwrap_or_default();
    let is_optimised = matches!(&*variable("OPT_LEVEL"), "2" | "3");
    let is_known_target = matches!(&*variable("CARGO_CFG_TARGET_ARCH"), "x86_64" | "aarch64")
        && variable("CARGO_CFG_TARGET_FAMILY") == "unix";
    let flags = variable("CARGO_ENCODED_RUSTFLAGS");
    let is_instrumented = env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_some()
        || ["sanitize", "instrument", "profile-generate", "opt-level", "backend"]
            .iter()
            .any(|word| flags.contains(word));
    if is_optimised && is_known_target && !is_instrumented {
        println!("cargo::rustc-cfg=threaded");
    }
}
