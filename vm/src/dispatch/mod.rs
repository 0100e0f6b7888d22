//! The fast path: one small handler for each common case of each instruction.
//!
//! [`link`] packs a function's register form into 32-byte instructions, each with the address of
//! its handler. A handler does its work and jumps to the next one's, so the three things that it
//! needs stay in processor registers. Builds in which a call in tail position may not become a jump
//! run the same handlers from a loop.
//!
//! A handler is a [`Step`]. It either does all that the instruction means, or changes nothing and
//! hands over: to a second step for the rarer cases, and in the end to the
//! [interpreter](crate::interpreter), which knows them all. Leaving the rare cases out of line keeps
//! the common one free of saved registers.
//!
//! # Invariants
//!
//! - A step reads only the fields that [`link`] has written for it, and a slot that they name is in
//!   the frame. [`Context`] rests on this, and so most steps are safe code.
//! - Steps never collect and never move the stack. Before anything that may, they store the cursor
//!   in the frame, and afterwards they reload it along with the base.
//! - A step ends in a call that can become a jump: nothing is left to drop, and the address of no
//!   local variable has been given to a function that is not inlined.

mod arithmetic;
mod branches;
mod calls;
mod context;
mod entries;
mod fields;
#[cfg(threaded)]
mod fusion;
mod indexing;
mod link;
mod linked;
mod loops;
mod metamethods;
mod objects;
mod packed;
mod returns;
mod sources;
mod variables;

pub use calls::enter_from_rust;
use context::{Context, Exit, Next, Step};
pub use entries::{Entry, Results, Shortcut};
pub use link::link;
pub use linked::{Linked, Signature};
pub use packed::Cursor;

use crate::error::Result;
use crate::vm::Vm;

/// Runs the innermost frame, and whatever follows it, until the interpreter's loop is needed.
#[cfg(threaded)]
#[inline]
pub fn run(vm: &mut Vm) -> Result<()> {
    let (cursor, registers) = (vm.stack.frame().cursor(), vm.stack.registers());
    // SAFETY: the cursor and the base are those of the innermost frame.
    unsafe { (cursor.handler)(cursor, registers, vm) };
    vm.stopped.take().unwrap_or(Ok(()))
}

/// The same where each handler returns.
#[cfg(not(threaded))]
pub fn run(vm: &mut Vm) -> Result<()> {
    let mut successor = None;
    loop {
        let (cursor, registers) = (vm.stack.frame().cursor(), vm.stack.registers());
        let handler = successor.unwrap_or(cursor.handler);
        // SAFETY: the cursor and the base are those of the innermost frame, and a successor reads
        // the same instruction.
        successor = unsafe { handler(cursor, registers, vm) }.successor;
        if let Some(outcome) = vm.stopped.take() {
            return outcome;
        }
    }
}
