//! Names for values and functions, as Lua's messages give them: "local 'x'", "method 'draw'".

use std::fmt;

use lang_bytecode::number::Operator;
use lang_bytecode::{Constant, Opcode};

use super::{Activation, Origin, Origins};
use crate::interpreter::Event;
use crate::stack::{Role, Stack};
use crate::value::Value;
use crate::vm::Vm;

/// How many entries of loaded modules are searched for a function's name.
const MOST_SEARCHED: usize = 50_000;

/// What the source calls a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    /// Lua's word: local, upvalue, global, field, method, constant, metamethod, hook or for iterator.
    pub kind: &'static str,
    pub name: String,
}

impl Name {
    fn new(kind: &'static str, name: impl Into<String>) -> Option<Name> {
        Some(Name { kind, name: name.into() })
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} '{}'", self.kind, self.name)
    }
}

impl Activation {
    fn string_constant(&self, index: u32) -> Option<String> {
        match self.closure.prototype.unit.program().constants.get(index as usize)? {
            Constant::String(bytes) => Some(lang_bytecode::text::excerpt(bytes)),
            _ => None,
        }
    }

    fn upvalue_name(&self, index: u32) -> Option<Name> {
        let name = self.debug().and_then(|debug| debug.upvalue_names.get(index as usize));
        Name::new("upvalue", name.map_or("?", |name| name))
    }

    pub fn local_name(&self, slot: u32, offset: u32) -> Option<Name> {
        let local = self.debug()?.locals_at(offset).filter(|local| local.slot.0 == slot).last()?;
        Name::new("local", &*local.name)
    }

    /// The name of a variable or a string constant.
    fn simple_name(&self, origin: Origin) -> Option<Name> {
        let operand = origin.instruction.operand;
        match origin.instruction.opcode {
            Opcode::GetLocal => self.local_name(operand, origin.offset),
            Opcode::GetUpvalue => self.upvalue_name(operand),
            Opcode::GetGlobal => Name::new("global", self.string_constant(operand)?),
            Opcode::PushConstant => Name::new("constant", self.string_constant(operand)?),
            _ => None,
        }
    }

    /// The name of the value that an instruction has made.
    pub fn name_of(&self, origins: &Origins, origin: Origin) -> Option<Name> {
        // A slot without a name is a temporary, which stands for the value that was put there.
        let named = |origin: Origin| {
            let is_temporary = |origin: &Origin| {
                origin.instruction.opcode == Opcode::GetLocal && self.simple_name(*origin).is_none()
            };
            std::iter::successors(Some(origin), |&origin| origins.inputs_of(origin)[0])
                .find(|origin| !is_temporary(origin))
        };
        let origin = named(origin)?;
        if origin.instruction.opcode != Opcode::GetKey {
            return self.simple_name(origin);
        }
        let [container, key] = origins.inputs_of(origin).map(|input| input.and_then(named));
        let container = container.and_then(|container| self.simple_name(container));
        let is_global = container
            .is_some_and(|name| name.name == "_ENV" && matches!(name.kind, "local" | "upvalue"));
        let kind = if origin.is_method {
            "method"
        } else if is_global {
            "global"
        } else {
            "field"
        };
        match key.map(|key| (key.instruction.opcode, key.instruction.operand)) {
            Some((Opcode::PushConstant, index)) => {
                Name::new(kind, self.string_constant(index).unwrap_or("?".into()))
            }
            Some((Opcode::PushInteger, 0..=255)) => Name::new("field", "integer index"),
            _ => Name::new(kind, "?"),
        }
    }

    /// The name of an input of the instruction that is under way.
    pub fn input_name(&self, input: u32) -> Option<Name> {
        let origins = self.origins()?;
        match origins.instruction.opcode {
            Opcode::GetGlobal | Opcode::SetGlobal => {
                self.upvalue_name(self.closure.prototype.function().environment?.0)
            }
            _ => self.name_of(&origins, origins.input(input)?),
        }
    }

    /// The name of whatever the instruction that is under way calls.
    fn callee_name(&self) -> Option<Name> {
        let code = &self.closure.prototype.function().code;
        let event = match lang_bytecode::Instruction::decode(code, self.offset).ok()?.0.opcode {
            Opcode::Call | Opcode::CallMany | Opcode::TailCall => return self.input_name(0),
            Opcode::Iterate => return Name::new("for iterator", "for iterator"),
            Opcode::GetKey | Opcode::GetGlobal => Event::Index,
            Opcode::SetKey | Opcode::SetGlobal => Event::NewIndex,
            Opcode::Length => Event::Length,
            Opcode::Concatenate => Event::Concatenate,
            Opcode::Equal | Opcode::NotEqual => Event::Equal,
            Opcode::Less | Opcode::Greater => Event::Less,
            Opcode::LessEqual | Opcode::GreaterEqual => Event::LessEqual,
            Opcode::Each => Event::Pairs,
            Opcode::Close | Opcode::Return | Opcode::ReturnNothing | Opcode::ReturnMany => {
                Event::Close
            }
            opcode => Event::of(Operator::from_opcode(opcode)?),
        };
        Name::new("metamethod", event.key().trim_start_matches('_'))
    }
}

impl Stack {
    /// The name of whatever the frame at `depth` is calling.
    pub fn callee_name(&self, depth: usize) -> Option<Name> {
        match self.frame_at(depth).role() {
            Role::Pending { .. } => self.activation(depth - 1)?.callee_name(),
            Role::Boundary
                if self.hook.as_ref().is_some_and(|hook| hook.boundary == Some(depth)) =>
            {
                Name::new("hook", "?")
            }
            Role::Boundary if self.finalizer_boundary == Some(depth as u32) => {
                Name::new("metamethod", "__gc")
            }
            _ => self.activation(depth)?.callee_name(),
        }
    }

    /// The name by which the function at `depth` was called.
    pub fn function_name(&self, depth: usize) -> Option<Name> {
        match self.frame_at(depth).role() {
            Role::Script { is_tail_call: true, .. } => None,
            _ => self.callee_name(depth.checked_sub(1)?),
        }
    }
}

impl Vm {
    /// Such as ` (local 'x')` for an input of the running instruction, or else nothing.
    pub fn describe_input(&self, input: Option<u32>) -> impl fmt::Display + use<> {
        let name =
            input.and_then(|input| self.stack.activation(self.stack.depth())?.input_name(input));
        fmt::from_fn(move |formatter| {
            name.iter().try_for_each(|name| write!(formatter, " ({name})"))
        })
    }

    /// The variable that the running `tbc` marks. Its scope may start just after that instruction.
    pub fn closing_variable_name(&self, slot: usize) -> String {
        let name = self.stack.activation(self.stack.depth()).and_then(|activation| {
            [0, 1]
                .into_iter()
                .find_map(|ahead| activation.local_name(slot as u32, activation.offset + ahead))
        });
        name.map_or("?".into(), |name| name.name)
    }

    /// The name of a function in a loaded module, such as `string.rep`, or `print` for a global.
    pub fn library_name(&mut self, function: Value) -> Option<String> {
        let loaded = self.registry_table(crate::builtins::LOADED).ok()?;
        let shapes = &self.heap.shapes;
        // Scripts decide how much there is to search, so a table that is too large is passed over.
        let mut searched = Some(loaded.positions()).filter(|&total| total <= MOST_SEARCHED)?;
        let mut modules = std::iter::successors(loaded.entry_from(shapes, 0), |entry| {
            loaded.entry_from(shapes, entry.2)
        });
        let name = modules.find_map(|(module, value, _)| {
            // People know these functions by the modules that pass them on.
            let module =
                module.as_string().filter(|name| !name.bytes().starts_with(b"std.internal."))?;
            if value.raw_equals(function) {
                return Some(module.to_text());
            }
            let table =
                value.as_table().filter(|table| searched + table.positions() <= MOST_SEARCHED)?;
            searched += table.positions();
            let field = table.name_of(shapes, function)?.to_text();
            Some(match module.bytes() {
                b"_G" => field,
                _ => format!("{}.{field}", module.to_text()),
            })
        });
        // A limit that this passes ends the run at the next safepoint.
        self.heap.fuel.burn_many(searched / 16);
        name
    }
}
