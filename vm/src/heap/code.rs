//! Loaded programs and their functions. Both are filled in lazily, as they come to be run.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use lang_bytecode::{Capture, ConstId, Constant, Function, FunctionId, Program, Verified};

use super::object::objects;
use super::{Allocation, Flags, Gc, Header, Heap, ObjectKind};
use crate::dispatch::{Linked, Signature};
use crate::value::{Value, ValueCell};

/// A program that has been loaded into this VM.
#[repr(C)]
pub struct Unit {
    header: Header,
    pub verified: Arc<Verified>,
    /// Nil until first used.
    pub(super) constants: Box<[ValueCell]>,
    pub(super) prototypes: Box<[Cell<Option<Gc<Prototype>>>]>,
    /// The memory outside the heap that the unit and its prototypes have been charged for.
    pub(super) charged: Cell<usize>,
}

/// What all the closures of one function share.
#[repr(C)]
pub struct Prototype {
    header: Header,
    pub id: FunctionId,
    /// What a call needs to know. Until the function is linked, it fits no call.
    pub signature: Cell<Signature>,
    captures: Box<[Capture]>,
    pub unit: Gc<Unit>,
    linked: OnceCell<Box<Linked>>,
}

objects!(Unit => Unit, Prototype => Prototype);

/// Roughly the memory that a program takes.
fn weigh(program: &Program) -> usize {
    let constants = program.constants.iter().map(|constant| match constant {
        Constant::String(bytes) => 48 + bytes.len(),
        _ => 40,
    });
    let functions = program.functions.iter().map(|function| {
        let debug = function.debug.as_ref().map_or(0, |debug| {
            size_of_val(&*debug.locations) + 64 * (debug.locals.len() + debug.upvalue_names.len())
        });
        2 * (size_of::<Function>() + size_of_val(&*function.captures)) + function.code.len() + debug
    });
    let modules = program.modules.iter().map(|module| module.file.len());
    let name = program.source.as_ref().map_or(0, |source| source.name.len());
    constants.chain(functions).chain(modules).sum::<usize>() + name
}

impl Heap {
    pub fn new_unit(&mut self, verified: Arc<Verified>) -> Allocation<Gc<Unit>> {
        let program = verified.program();
        let bytes = weigh(program);
        let unit = Unit {
            header: self.header(ObjectKind::Unit, Flags::NEEDS_RELEASE),
            constants: vec![ValueCell::new(Value::NIL); program.constants.len()].into(),
            prototypes: vec![Cell::new(None); program.functions.len()].into(),
            charged: Cell::new(0),
            verified,
        };
        let unit = self.place(unit)?;
        unit.charge(self, bytes)?;
        Ok(unit)
    }
}

impl Unit {
    pub fn program(&self) -> &Program {
        self.verified.program()
    }

    fn charge(&self, heap: &mut Heap, bytes: usize) -> Allocation<()> {
        heap.charge(bytes)?;
        self.charged.set(self.charged.get() + bytes);
        Ok(())
    }
}

impl Gc<Unit> {
    #[inline]
    pub fn constant(self, heap: &mut Heap, id: ConstId) -> Allocation<Value> {
        let cell = &self.constants[id.index()];
        if cell.is_nil() {
            cell.set(match &self.program().constants[id.index()] {
                Constant::Integer(integer) => (*integer).into(),
                Constant::Float(float) => (*float).into(),
                Constant::String(bytes) => heap.new_string(bytes)?.into(),
            });
            heap.barrier(self, cell.get());
        }
        Ok(cell.get())
    }

    pub fn prototype(self, heap: &mut Heap, id: FunctionId) -> Allocation<Gc<Prototype>> {
        let cell = &self.prototypes[id.index()];
        if let Some(prototype) = cell.get() {
            return Ok(prototype);
        }
        let prototype = heap.place(Prototype {
            header: heap.header(ObjectKind::Prototype, Flags::NEEDS_RELEASE),
            id,
            signature: Cell::new(Signature::UNLINKED),
            captures: self.program().functions[id.index()].captures.as_slice().into(),
            unit: self,
            linked: OnceCell::new(),
        })?;
        cell.set(Some(prototype));
        heap.mark_stored(self.header(), prototype.header());
        Ok(prototype)
    }
}

impl Prototype {
    /// The stack code.
    #[inline]
    pub fn function(&self) -> &Function {
        &self.unit.program().functions[self.id.index()]
    }

    #[inline(always)]
    pub fn captures(&self) -> &[Capture] {
        &self.captures
    }

    /// The code that runs, if the function has ever been called.
    #[inline(always)]
    pub fn linked(&self) -> Option<&Linked> {
        self.linked.get().map(|linked| &**linked)
    }

    /// Keeps the code for good.
    pub fn install(&self, heap: &mut Heap, linked: Linked) -> Allocation<&Linked> {
        self.unit.charge(heap, linked.bytes())?;
        let linked = self.linked.get_or_init(|| Box::new(linked));
        self.signature.set(linked.signature());
        Ok(linked)
    }
}
