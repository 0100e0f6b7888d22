//! `debug.getinfo`: what is known about a function, or about one call of it.

use std::ops::Range;

use lang_bytecode::{FunctionDebug, FunctionId, SourceInfo};

use super::{depth_of_level, subject_thread};
use crate::debug::Name;
use crate::error::Result;
use crate::heap::{Closure, Gc, Thread};
use crate::native::{Call, Return};
use crate::stack::{Role, Stack};
use crate::table::Table;
use crate::translate::translate;
use crate::value::Value;
use crate::vm::Vm;

/// A function, and how its call stands if it is running.
pub struct Info {
    /// Nil for the host.
    pub function: Value,
    pub line: Option<u32>,
    pub is_tail_call: bool,
    /// The arguments or results that the running hook is being told about.
    transferred: Range<usize>,
    frame: Option<(Gc<Thread>, usize)>,
}

impl Info {
    fn of_function(function: Value) -> Info {
        Info { function, line: None, is_tail_call: false, transferred: 0..0, frame: None }
    }

    pub fn of_frame(vm: &Vm, thread: Gc<Thread>, depth: usize) -> Info {
        vm.read_stack_of(thread, |stack| {
            let location = stack.activation(depth).and_then(|activation| activation.location());
            let hook = stack.hook.as_ref().filter(|hook| hook.boundary == Some(depth + 1));
            Info {
                function: function_at(stack, depth),
                line: location.map(|location| location.line),
                is_tail_call: matches!(
                    stack.frame_at(depth).role(),
                    Role::Script { is_tail_call: true, .. }
                ),
                transferred: hook.map_or(0..0, |hook| hook.transferred.clone()),
                frame: Some((thread, depth)),
            }
        })
    }

    /// What the caller calls the function.
    pub fn name(&self, vm: &Vm) -> Option<Name> {
        let (thread, depth) = self.frame?;
        vm.read_stack_of(thread, |stack| stack.function_name(depth))
    }

    /// The chunk's name in full, and as messages show it.
    pub fn source(&self) -> (Vec<u8>, Vec<u8>) {
        let Some(closure) = self.function.as_closure() else {
            return (b"=[C]".into(), b"[C]".into());
        };
        let named = |source: &SourceInfo| (source.name.to_vec(), source.short_name());
        closure.prototype.unit.program().source.as_ref().map_or((b"=?".into(), b"?".into()), named)
    }

    /// The first and the last line of the definition. A main chunk has zeros, and a built-in -1.
    pub fn lines(&self) -> (i64, i64) {
        let Some(closure) = self.function.as_closure() else { return (-1, -1) };
        debug_of(&closure).map_or((0, 0), |debug| (debug.first_line.into(), debug.last_line.into()))
    }

    pub fn is_main_chunk(&self) -> bool {
        self.function.as_closure().is_some_and(|closure| {
            closure.prototype.id == FunctionId::ENTRY && self.lines() == (0, 0)
        })
    }
}

pub fn debug_of(closure: &Gc<Closure>) -> Option<&FunctionDebug> {
    closure.prototype.function().debug.as_ref()
}

fn function_at(stack: &Stack, depth: usize) -> Value {
    let frame = stack.frame_at(depth);
    match frame.closure() {
        Some(closure) => closure.into(),
        None => frame.is_function().then(|| stack.get(stack.start_of(frame))).into(),
    }
}

pub fn get(call: &mut Call) -> Result<Return> {
    let (thread, first) = subject_thread(call);
    let options = call.optional(first + 1, Call::string)?;
    let options = options.as_ref().map_or(&b"flnSrtu"[..], |options| options.bytes());
    if options.starts_with(b">") {
        return Err(call.argument_error(first + 1, "invalid option '>'"));
    }
    let info = if call.argument(first).is_function() {
        Info::of_function(call.argument(first))
    } else {
        let level = call.integer(first)?;
        let Some(depth) = depth_of_level(call, thread, level)? else {
            return Return::one(Value::NIL);
        };
        Info::of_frame(call, thread, depth)
    };
    call.charge(options.len())?;
    if !options.iter().all(|option| PARTS.iter().any(|(letter, _)| letter == option)) {
        return Err(call.argument_error(first + 1, "invalid option"));
    }
    let table = call.new_table(0, 4 * options.len().min(4))?;
    let mut wanted = PARTS.iter().filter(|(letter, _)| options.contains(letter));
    wanted.try_for_each(|(_, describe)| describe(call, &info, table))?;
    Return::one(table)
}

type Describe = fn(&mut Vm, &Info, Gc<Table>) -> Result<()>;

/// Each option's letter, and what fills in its fields.
const PARTS: [(u8, Describe); 8] = [
    (b'S', describe_source),
    (b'l', |vm, info, table| vm.set_field(table, "currentline", info.line.map_or(-1, i64::from))),
    (b'u', describe_signature),
    (b'n', describe_name),
    (b'r', |vm, info, table| {
        vm.set_field(table, "ftransfer", info.transferred.start)?;
        vm.set_field(table, "ntransfer", info.transferred.len())
    }),
    (b't', |vm, info, table| vm.set_field(table, "istailcall", info.is_tail_call)),
    (b'L', describe_active_lines),
    (b'f', |vm, info, table| vm.set_field(table, "func", info.function)),
];

fn set_text(vm: &mut Vm, table: Gc<Table>, name: &str, text: impl AsRef<[u8]>) -> Result<()> {
    let text = vm.new_string(text)?;
    vm.set_field(table, name, text)
}

fn describe_source(vm: &mut Vm, info: &Info, table: Gc<Table>) -> Result<()> {
    let ((source, short_source), (first_line, last_line)) = (info.source(), info.lines());
    set_text(vm, table, "source", source)?;
    set_text(vm, table, "short_src", short_source)?;
    vm.set_field(table, "linedefined", first_line)?;
    vm.set_field(table, "lastlinedefined", last_line)?;
    let what = match info.function.as_closure() {
        None => "C",
        Some(_) if info.is_main_chunk() => "main",
        Some(_) => "Lua",
    };
    set_text(vm, table, "what", what)
}

fn describe_signature(vm: &mut Vm, info: &Info, table: Gc<Table>) -> Result<()> {
    let (upvalues, parameters, is_vararg) = match info.function.as_closure() {
        Some(closure) => {
            let function = closure.prototype.function();
            (function.captures.len(), function.parameters, function.is_vararg)
        }
        None => (info.function.as_native().map_or(0, |native| native.upvalues().len()), 0, true),
    };
    vm.set_field(table, "nups", upvalues)?;
    vm.set_field(table, "nparams", i64::from(parameters))?;
    vm.set_field(table, "isvararg", is_vararg)
}

fn describe_name(vm: &mut Vm, info: &Info, table: Gc<Table>) -> Result<()> {
    let Some(Name { kind, name }) = info.name(vm) else {
        return set_text(vm, table, "namewhat", "");
    };
    set_text(vm, table, "name", name)?;
    set_text(vm, table, "namewhat", kind)
}

/// The lines that have an instruction in register form and, as in Lua, that of the closing `end`.
fn describe_active_lines(vm: &mut Vm, info: &Info, table: Gc<Table>) -> Result<()> {
    let Some(closure) = info.function.as_closure() else { return Ok(()) };
    let lines = vm.new_table(0, 0)?;
    if let Some(debug) = debug_of(&closure) {
        let prototype = closure.prototype;
        vm.charge(prototype.function().code.len())?;
        let sites = translate(&prototype.unit.verified, prototype.id).sites;
        let running = sites.iter().filter_map(|site| Some(debug.location(site.offset)?.line));
        for line in running.chain([debug.last_line]).filter(|&line| line > 0) {
            vm.raw_set(lines, i64::from(line), true)?;
        }
    }
    vm.set_field(table, "activelines", lines)
}
