//! The embedding API and its limits, as a host sees them.

mod calls;
mod conversions;
mod errors;
mod fuzzing;
mod loading;
mod memory;
mod runaways;
mod sandbox;
#[cfg(feature = "serde")]
mod serde;
mod sizes;
mod slow_hosts;
mod userdata;

use lang::{Engine, ErrorKind};

/// A sandbox whose collector runs at every chance, so that a value without a root shows.
fn stressed() -> Engine {
    Engine::builder().collector_stress(true).build()
}

/// The kind and the message of a result that has to be an error.
#[track_caller]
fn failure<T>(result: lang::Result<T>) -> (ErrorKind, String) {
    let Err(error) = result else { panic!("it has not failed") };
    (error.kind(), error.to_string())
}

/// Runs `work` on a stack of the size that the limits are made for.
fn on_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}
