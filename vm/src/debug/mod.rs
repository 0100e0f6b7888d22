//! Looks at running code from outside: positions, names and hooks. None of it is on a hot path.

mod hooks;
mod names;
mod origin;
mod report;

pub use hooks::Hook;
use lang_bytecode::{FunctionDebug, Location};
pub use names::Name;
pub use origin::{Origin, Origins};
pub use report::{Link, Place, Report};

use crate::heap::{Closure, Gc};
use crate::stack::Stack;
use crate::vm::Vm;

/// Where a script's frame is.
#[derive(Clone, Copy)]
pub struct Activation {
    pub closure: Gc<Closure>,
    /// The offset in the stack code of the instruction that is under way.
    pub offset: u32,
}

impl Activation {
    pub fn debug(&self) -> Option<&FunctionDebug> {
        self.closure.prototype.function().debug.as_ref()
    }

    pub fn location(&self) -> Option<Location> {
        self.debug()?.location(self.offset)
    }

    /// What a message starts with, such as `main.lang:3: `. A stripped program has none.
    pub fn prefix(&self) -> Option<Vec<u8>> {
        let source = self.closure.prototype.unit.program().source.as_ref()?;
        let mut line = itoa::Buffer::new();
        let line = line.format(self.location()?.line).as_bytes();
        Some([&source.short_name()[..], b":", line, b": "].concat())
    }
}

impl Stack {
    /// The depths of the functions' frames, innermost first. The first is Lua's level 0.
    pub fn levels(&self) -> impl Iterator<Item = usize> {
        (0..=self.depth()).rev().filter(|&depth| self.frame_at(depth).is_function())
    }

    /// Where the frame at `depth` is, if it is a script's.
    pub fn activation(&self, depth: usize) -> Option<Activation> {
        let frame = self.frame_at(depth);
        let closure = frame.closure()?;
        let linked = closure.prototype.linked()?;
        Some(Activation {
            closure,
            offset: linked.code.sites[linked.index_of(frame.cursor())].offset,
        })
    }
}

impl Vm {
    /// The prefix for the function at a level of the running thread. It is empty for a built-in.
    pub fn position_prefix(&self, level: usize) -> Vec<u8> {
        let activation =
            self.stack.levels().nth(level).and_then(|depth| self.stack.activation(depth));
        activation.and_then(|activation| activation.prefix()).unwrap_or_default()
    }
}
