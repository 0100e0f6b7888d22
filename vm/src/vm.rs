//! The state of one VM, and the roots from which its collector starts.

use std::any::Any;
use std::sync::Arc;

use lang_bytecode::{FunctionId, Verified};

use crate::builtins::Generator;
use crate::builtins::PatternCache;
use crate::error::{Culprit, Result};
use crate::frontend::Frontend;
use crate::heap::{Allocation, Closure, Gc, Heap, Marker, Roots, Status, Thread};
use crate::host::{Held, HostState};
use crate::interpreter::{MAX_PROTECTIONS, Names};
use crate::limits::Limits;
use crate::stack::Stack;
use crate::streams::Streams;
use crate::table::{Table, Template};
use crate::value::{Tag, Value};

/// The objects that stay alive whatever scripts do.
pub struct Anchors {
    pub globals: Gc<Table>,
    /// Where libraries keep values that scripts cannot reach without `debug`.
    pub registry: Gc<Table>,
    /// By tag, for the types whose values have no metatables of their own.
    pub metatables: [Option<Gc<Table>>; Tag::COUNT],
    pub main_thread: Gc<Thread>,
    /// The running thread.
    pub thread: Gc<Thread>,
    /// The value of the error that was last raised.
    pub thrown: Value,
    /// The functions that `pairs` and `ipairs` give, which loops run without calling.
    pub next: Value,
    pub next_in_sequence: Value,
    /// The files that `io.read` and `io.write` use.
    pub default_files: [Value; 2],
    /// The values that the host holds.
    pub held: Held,
}

/// A whole machine. The stack comes first, since handlers use it most.
#[repr(C)]
pub struct Vm {
    /// That of the running thread.
    pub stack: Stack,
    pub heap: Heap,
    pub anchors: Anchors,
    pub names: Names,
    pub limits: Limits,
    pub frontend: Option<Arc<dyn Frontend>>,
    pub culprit: Option<Culprit>,
    pub streams: Streams,
    pub exit_status: i32,
    /// Whether the program has asked to end without running its finalizers.
    pub skips_finalizers: bool,
    /// Set by a handler that returns to the interpreter's loop.
    pub stopped: Option<Result<()>>,
    /// How many calls from Rust are under way, on all threads.
    pub nesting: u32,
    /// How many protected calls may be under way on one stack.
    pub most_protections: u16,
    pub is_finalizing: bool,
    /// An empty buffer for the next string that is built.
    pub scratch: Vec<u8>,
    pub patterns: PatternCache,
    pub host: HostState,
    /// The state of `math.random`.
    pub random: Generator,
    states: Vec<Box<dyn Any + Send>>,
}

struct VmRoots<'vm> {
    stack: &'vm mut Stack,
    anchors: &'vm Anchors,
}

impl Roots for VmRoots<'_> {
    fn mark(&mut self, marker: &mut Marker) -> usize {
        let anchors = self.anchors;
        let tables = [anchors.globals, anchors.registry]
            .into_iter()
            .chain(anchors.metatables.into_iter().flatten());
        tables.for_each(|table| marker.mark(table));
        // The chain of resumers ends at the main thread.
        std::iter::successors(Some(anchors.thread), |thread| thread.resumer.get())
            .for_each(|thread| marker.mark(thread));
        let values = [anchors.thrown, anchors.next, anchors.next_in_sequence];
        let values = values.iter().chain(&anchors.default_files).chain(anchors.held.roots());
        values.for_each(|&value| marker.mark_value(value));
        marker.scan_stack(self.stack)
    }
}

impl Vm {
    /// A VM with empty globals. Under `stress` the collector runs at every chance.
    pub fn new(frontend: Option<Arc<dyn Frontend>>, stress: bool) -> Allocation<Box<Vm>> {
        let mut heap = Heap::new(stress);
        let names = Names::new(&mut heap)?;
        let thread = heap.new_thread()?;
        thread.status.set(Status::Running);
        let anchors = Anchors {
            globals: heap.new_table(Template::with_room(0, 0))?,
            registry: heap.new_table(Template::with_room(0, 0))?,
            metatables: [None; Tag::COUNT],
            main_thread: thread,
            thread,
            thrown: Value::NIL,
            next: Value::NIL,
            next_in_sequence: Value::NIL,
            default_files: [Value::NIL; 2],
            held: Held::default(),
        };
        Ok(Box::new(Vm {
            stack: thread.take_stack(),
            heap,
            anchors,
            names,
            limits: Limits::default(),
            frontend,
            culprit: None,
            streams: Streams::default(),
            exit_status: 0,
            skips_finalizers: false,
            stopped: None,
            nesting: 0,
            most_protections: MAX_PROTECTIONS,
            is_finalizing: false,
            scratch: Vec::new(),
            patterns: PatternCache::default(),
            host: HostState::default(),
            random: Generator::default(),
            states: Vec::new(),
        }))
    }

    /// This VM's one value of a type, made on first use. It must not hold a `Gc` or a `Value`.
    #[inline]
    pub fn state<T: Any + Send + Default>(&mut self) -> &mut T {
        let index = self.states.iter().position(|state| state.is::<T>()).unwrap_or_else(|| {
            self.states.push(Box::new(T::default()));
            self.states.len() - 1
        });
        self.states[index].downcast_mut().expect("the state was chosen by its type")
    }

    /// Looks at any thread's stack, the running one's included.
    pub fn read_stack_of<R>(&self, thread: Gc<Thread>, read: impl FnOnce(&Stack) -> R) -> R {
        if thread == self.anchors.thread { read(&self.stack) } else { thread.read_stack(read) }
    }

    /// Changes any thread's stack, the running one's included.
    pub fn edit_stack_of<R>(
        &mut self,
        thread: Gc<Thread>,
        edit: impl FnOnce(&mut Stack) -> R,
    ) -> R {
        if thread == self.anchors.thread {
            edit(&mut self.stack)
        } else {
            thread.edit_stack(&mut self.heap, |stack, _| edit(stack))
        }
    }

    /// Lets the collector run. It has the same needs as [`Vm::safepoint`].
    pub fn with_roots<R>(&mut self, collect: impl FnOnce(&mut Heap, &mut dyn Roots) -> R) -> R {
        self.anchors.held.release_dropped();
        collect(&mut self.heap, &mut VmRoots { stack: &mut self.stack, anchors: &self.anchors })
    }

    /// Makes a function of a program. Its first upvalue, if it has one, is `environment`.
    pub fn load_program(
        &mut self,
        program: Arc<Verified>,
        environment: Value,
    ) -> Result<Gc<Closure>> {
        crate::builtins::register_bundle(self, program.program())?;
        let unit = self.heap.new_unit(program)?;
        let prototype = unit.prototype(&mut self.heap, FunctionId::ENTRY)?;
        let mut first = Some(environment);
        Ok(self.heap.new_closure(prototype, |heap, _| heap.new_upvalue(first.take().into()))?)
    }
}
