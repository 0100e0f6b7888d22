//! The calls that led to an error, in few enough lines to read.

use std::fmt;

use lang_bytecode::FunctionId;
use lang_bytecode::text::excerpt;

use super::Place;
use crate::heap::{Gc, Thread};
use crate::stack::{Role, Stack};
use crate::value::Value;
use crate::vm::Vm;

/// The most functions in a cycle of recursion that is folded.
const LONGEST_CYCLE: usize = 8;
/// A cycle that goes round fewer times than this is shown in full.
const FEWEST_ROUNDS: usize = 4;
/// How many links stay at each end of a chain that is too long even when folded.
const KEPT: usize = 10;

/// One line of a call chain.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Link {
    /// A function that was running.
    #[non_exhaustive]
    Call {
        /// Such as `function 'describe'` or `the main chunk`.
        function: String,
        /// How it came to run: `called`, `required`, `resumed` and so on.
        manner: String,
        /// Where, if a script did it.
        from: Option<Place>,
    },
    /// The links just before this one happen again and again.
    #[non_exhaustive]
    Repeat {
        /// How many links make up the cycle.
        links: usize,
        /// How many more times it goes round.
        times: usize,
    },
    /// This many calls are left out.
    Gap(usize),
}

impl fmt::Display for Link {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Link::Call { function, from: None, .. } => write!(formatter, "in {function}"),
            Link::Call { function, manner, from: Some(place) } => {
                write!(formatter, "in {function}, {manner} at {place}")
            }
            Link::Repeat { links: 1, times } => {
                write!(formatter, "... the call above repeats {times} more times")
            }
            Link::Repeat { links, times } => {
                write!(formatter, "... the {links} calls above repeat {times} more times")
            }
            Link::Gap(calls) => write!(formatter, "... {calls} more calls"),
        }
    }
}

impl Link {
    /// The call that has started the function.
    pub fn caller(&self) -> Option<&Place> {
        match self {
            Link::Call { from, .. } => from.as_ref(),
            Link::Repeat { .. } | Link::Gap(_) => None,
        }
    }

    fn calls(&self) -> usize {
        match *self {
            Link::Call { .. } => 1,
            Link::Repeat { links, times } => links * times,
            Link::Gap(calls) => calls,
        }
    }
}

/// Replaces the middle of a long chain with a gap.
pub fn shorten(chain: &mut Vec<Link>) {
    if chain.len() <= 2 * KEPT + 2 {
        return;
    }
    // A repeat makes no sense without the links that it repeats.
    let cut_cycle = (chain.len() - KEPT..chain.len()).rfind(|&index| {
        matches!(chain[index], Link::Repeat { links, .. } if index - links < chain.len() - KEPT)
    });
    let middle = KEPT..cut_cycle.map_or(chain.len() - KEPT, |index| index + 1);
    let calls = chain[middle.clone()].iter().map(Link::calls).sum();
    chain.splice(middle, [Link::Gap(calls)]);
}

/// The length of the cycle that `calls` starts with, and how many times it goes round.
fn cycle<T: PartialEq>(calls: &[T]) -> Option<(usize, usize)> {
    (1..=LONGEST_CYCLE.min(calls.len())).find_map(|length| {
        let rounds = calls.chunks_exact(length).take_while(|round| **round == calls[..length]);
        Some((length, rounds.count())).filter(|&(_, rounds)| rounds >= FEWEST_ROUNDS)
    })
}

impl Stack {
    fn function_at(&self, depth: usize) -> Value {
        let frame = self.frame_at(depth);
        frame.closure().map_or_else(|| self.get(self.base_of(frame) - 1), Value::from)
    }

    /// The depth of the nearest script below `depth`.
    fn caller_of(&self, depth: usize) -> Option<usize> {
        (0..depth).rev().find(|&depth| self.frame_at(depth).closure().is_some())
    }

    /// Something that is equal for two scripts' frames if they make the same line of a chain.
    fn call_identity(&self, depth: usize) -> [Option<(usize, FunctionId, u32)>; 2] {
        let identity = |depth: usize, has_offset: bool| {
            let script = self.activation(depth)?;
            let prototype = script.closure.prototype;
            let program = std::ptr::from_ref(prototype.unit.program()).addr();
            Some((program, prototype.id, if has_offset { script.offset } else { 0 }))
        };
        [identity(depth, false), self.caller_of(depth).and_then(|caller| identity(caller, true))]
    }
}

impl Vm {
    /// One link for each script of a thread. A built-in shows in the link of the script it calls.
    pub(super) fn chain_of(&mut self, thread: Gc<Thread>) -> Vec<Link> {
        let (depths, identities): (Vec<_>, Vec<_>) = self.read_stack_of(thread, |stack| {
            let scripts = stack.levels().filter(|&depth| stack.frame_at(depth).closure().is_some());
            scripts.map(|depth| (depth, stack.call_identity(depth))).unzip()
        });
        // Naming a function takes time, so the links start out as gaps that stand for one call.
        let (mut chain, mut next) = (Vec::new(), 0);
        while next < depths.len() {
            let (links, rounds) = cycle(&identities[next..]).unwrap_or((1, 1));
            chain.extend(std::iter::repeat_n(Link::Gap(1), links));
            chain.extend((rounds > 1).then_some(Link::Repeat { links, times: rounds - 1 }));
            next += links * rounds;
        }
        shorten(&mut chain);
        let mut next = 0;
        for link in &mut chain {
            if *link == Link::Gap(1) {
                *link = self.link(thread, depths[next]);
            }
            next += link.calls();
        }
        if thread != self.anchors.main_thread {
            chain.push(self.coroutine_link(thread));
        }
        chain
    }

    fn coroutine_link(&self, thread: Gc<Thread>) -> Link {
        let resumer = thread.resumer.get();
        let from = self.read_stack_of(resumer.unwrap_or(self.anchors.thread), |stack| {
            stack.activation(stack.caller_of(stack.depth())?)?.place()
        });
        let manner = if resumer.is_some() { "resumed" } else { "whose error is raised again" };
        Link::Call { function: "a coroutine".into(), manner: manner.into(), from }
    }

    fn link(&mut self, thread: Gc<Thread>, depth: usize) -> Link {
        let (mut function, role, from, built_in) = self.read_stack_of(thread, |stack| {
            let from = stack.caller_of(depth).and_then(|caller| stack.activation(caller)?.place());
            let below = (0..depth).rfind(|&depth| stack.frame_at(depth).is_function());
            let built_in = below.map(|depth| stack.function_at(depth));
            let built_in = built_in.filter(|function| function.as_native().is_some());
            (describe_function(stack, depth), stack.frame_at(depth).role(), from, built_in)
        });
        let manner = match (role, built_in.and_then(|built_in| self.library_name(built_in))) {
            (Role::Script { is_tail_call: true, .. }, _) => {
                "tail-called by the function called".into()
            }
            (_, Some(name)) if name == "require" => {
                let name = self.read_stack_of(thread, |stack| {
                    let first = stack.varargs_of(stack.frame_at(depth)).next()?;
                    stack.get(first).as_string()
                });
                function = name.map_or(function, |name| format!("module '{}'", name.to_text()));
                "required".into()
            }
            (_, Some(name)) => format!("called by '{name}'"),
            (_, None) => "called".into(),
        };
        Link::Call { function, manner, from }
    }
}

fn describe_function(stack: &Stack, depth: usize) -> String {
    let Some(script) = stack.activation(depth) else { return "a function".into() };
    if script.closure.prototype.id == FunctionId::ENTRY {
        return match (stack.caller_of(depth), script.place()) {
            (Some(_), Some(place)) => {
                format!("the chunk {}", String::from_utf8_lossy(&place.source.short_name()))
            }
            _ => "the main chunk".into(),
        };
    }
    let declared = script.debug().and_then(|debug| debug.name.as_deref());
    match (declared, stack.function_name(depth), script.debug().zip(script.place())) {
        (Some(name), ..) => format!("function '{}'", excerpt(name.as_bytes())),
        (_, Some(name), _) if name.kind == "metamethod" => {
            format!("metamethod '__{}'", name.name.trim_start_matches('_'))
        }
        (_, Some(name), _) if !name.name.contains(['?', ' ']) => {
            format!("function '{}'", excerpt(name.name.as_bytes()))
        }
        (.., Some((debug, place))) => {
            format!("the function at {}", Place { line: debug.first_line, ..place })
        }
        _ => "a function".into(),
    }
}
