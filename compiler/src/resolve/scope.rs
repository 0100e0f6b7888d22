//! Tracks the locals in scope, and threads captured ones through the functions in between.
//!
//! Every lookup takes constant time: a name leads straight to its innermost binding, and a binding
//! remembers how the innermost function that has captured it sees it.

use lang_bytecode::{Capture, Slot, Span, UpvalueId};

use super::jumps::Jumps;
use super::{FunctionFacts, Meaning, ResolveError, Resolver, Variable};
use crate::ast::{Chunk, FunctionId, LocalId};
use crate::limits::{MAX_LOCALS, UPVALUE_SIZE};
use crate::symbol::Symbol;

/// A local in scope.
pub struct Binding {
    pub local: LocalId,
    /// The binding of the same name that this one hides.
    hidden: Option<u32>,
    /// The innermost open function that has the variable, as an index into the frames.
    holder: usize,
    /// Where that function has it.
    held_as: Capture,
    /// A `continue` that jumps past the declaration, to the `until` that is being resolved.
    pub skipped_by: Option<Span>,
}

/// A function that is being resolved.
pub struct Frame {
    pub syntax: FunctionId,
    /// The slots in use.
    pub depth: u32,
    pub jumps: Jumps,
    first_binding: usize,
    /// The bindings that it has captured, and where its maker has each.
    captures: Vec<(u32, Capture)>,
}

/// What to go back to when a scope ends.
#[derive(Clone, Copy)]
pub struct Scope {
    pub first_binding: usize,
    depth: u32,
}

impl Resolver<'_> {
    pub(super) fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("code is always inside a function")
    }

    pub(super) fn chunk(&mut self, chunk: &Chunk) {
        let held_as = Capture::Upvalue(UpvalueId(0));
        self.bind(chunk.environment, 0, held_as);
        self.function(chunk.main);
        self.resolution.functions[0].captures.push((chunk.environment, held_as));
    }

    pub(super) fn function(&mut self, syntax: FunctionId) {
        let number = self.enter_function(syntax);
        let scope = self.open_scope();
        let ast = self.ast;
        ast[ast[syntax].parameters].iter().for_each(|&parameter| self.declare(parameter));
        self.block(ast[syntax].body);
        self.close_scope(scope);
        self.leave_function(number);
    }

    fn enter_function(&mut self, syntax: FunctionId) -> usize {
        let number = self.resolution.functions.len();
        self.resolution.functions.push(FunctionFacts { syntax, captures: Vec::new() });
        self.resolution.function_numbers.insert(syntax, lang_bytecode::FunctionId(number as u32));
        let (first_binding, jumps) = (self.bindings.len(), Jumps::default());
        self.frames.push(Frame { syntax, depth: 0, jumps, first_binding, captures: Vec::new() });
        number
    }

    fn leave_function(&mut self, number: usize) {
        let frame = self.frames.pop().expect("the function was entered");
        frame.jumps.report_unmatched(frame.syntax, &mut self.errors);
        let captures = frame.captures.into_iter().map(|(index, capture)| {
            let binding = &mut self.bindings[index as usize];
            binding.holder -= 1;
            binding.held_as = capture;
            (binding.local, capture)
        });
        self.resolution.functions[number].captures = captures.collect();
    }

    pub(super) fn open_scope(&mut self) -> Scope {
        Scope { first_binding: self.bindings.len(), depth: self.frame().depth }
    }

    pub(super) fn close_scope(&mut self, scope: Scope) {
        for binding in self.bindings.drain(scope.first_binding..).rev() {
            self.visible[self.ast[binding.local].name.symbol.index()] = binding.hidden;
        }
        self.frame().depth = scope.depth;
    }

    /// Takes the next slots of the frame, and gives the first.
    pub(super) fn reserve(&mut self, count: u32) -> Slot {
        let frame = self.frame();
        frame.depth += count;
        Slot(frame.depth - count)
    }

    /// Brings a local into scope, in the next slot.
    pub(super) fn declare(&mut self, local: LocalId) {
        let slot = self.reserve(1);
        self.declare_in(local, slot);
    }

    pub(super) fn declare_in(&mut self, local: LocalId, slot: Slot) {
        let &mut Frame { first_binding, syntax: function, .. } = self.frame();
        if self.bindings.len() - first_binding == MAX_LOCALS as usize {
            let local = self.ast[local].name.span;
            self.errors.push(ResolveError::TooManyLocals { local, function });
        }
        self.resolution.local_mut(local).slot = slot;
        self.bind(local, self.frames.len() - 1, Capture::Local(slot));
    }

    fn bind(&mut self, local: LocalId, holder: usize, held_as: Capture) {
        let visible = &mut self.visible[self.ast[local].name.symbol.index()];
        let hidden = visible.replace(self.bindings.len() as u32);
        self.bindings.push(Binding { local, hidden, holder, held_as, skipped_by: None });
    }

    /// The meaning of a name whose value is used.
    pub(super) fn read(&mut self, name: Symbol, at: Span) -> Meaning {
        let Some(index) = self.visible[name.index()] else { return self.global(name, at) };
        match self.mark_read(index, at).constant {
            Some(value) => Meaning::Constant(value),
            None => Meaning::Variable(self.reach(index, at)),
        }
    }

    /// The meaning of a name that is assigned to.
    pub(super) fn write(&mut self, name: Symbol, target: Span) -> Meaning {
        let Some(index) = self.visible[name.index()] else { return self.global(name, target) };
        let variable = self.reach(index, target);
        let local = variable.declaration();
        if self.ast[local].attribute.is_some() {
            self.errors.push(ResolveError::AssignmentToConstant { target, local });
        }
        let facts = self.resolution.local_mut(local);
        facts.is_assigned = true;
        facts.is_assigned_by_closure |= matches!(variable, Variable::Upvalue(..));
        Meaning::Variable(variable)
    }

    fn global(&mut self, name: Symbol, at: Span) -> Meaning {
        let index = self.visible[Symbol::ENVIRONMENT.index()].expect("_ENV is always in scope");
        self.mark_read(index, at);
        Meaning::Global { name, environment: self.reach(index, at) }
    }

    fn mark_read(&mut self, index: u32, read: Span) -> &super::LocalFacts {
        let binding = &mut self.bindings[index as usize];
        if let Some(at) = binding.skipped_by.take() {
            self.errors.push(ResolveError::ContinueSkipsLocal { at, local: binding.local, read });
        }
        let facts = self.resolution.local_mut(binding.local);
        facts.is_read = true;
        facts
    }

    /// Makes every function from the one that has a variable to the current one capture it.
    fn reach(&mut self, index: u32, at: Span) -> Variable {
        let binding = &mut self.bindings[index as usize];
        for frame in &mut self.frames[binding.holder + 1..] {
            let Some(room) = self.upvalue_room else { break };
            let name_length = self.ast[binding.local].name.span.range().len() as u64;
            self.upvalue_room = room.checked_sub(UPVALUE_SIZE + name_length);
            if self.upvalue_room.is_none() {
                self.errors.push(ResolveError::TooManyUpvalues { at });
            }
            self.resolution.local_mut(binding.local).needs_close = true;
            let upvalue = UpvalueId(frame.captures.len() as u32);
            frame.captures.push((index, binding.held_as));
            binding.held_as = Capture::Upvalue(upvalue);
            binding.holder += 1;
        }
        match binding.held_as {
            Capture::Local(_) => Variable::Local(binding.local),
            Capture::Upvalue(upvalue) => Variable::Upvalue(binding.local, upvalue),
        }
    }
}
