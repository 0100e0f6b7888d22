//! Reads the variables of a script that has failed, without running any of its code.

use lang_bytecode::{ConstId, Opcode};

use crate::debug::{Activation, Origin, Origins};
use crate::interpreter::Event;
use crate::value::Value;
use crate::vm::Vm;

/// How far a path such as `a.b.c`, or a chain of `__index` tables, is followed.
const LONGEST_PATH: usize = 16;
/// How many keys of one table are compared with a name.
const MOST_KEYS: usize = 10_000;

/// The script whose instruction has failed.
pub struct Scene {
    pub depth: usize,
    pub script: Activation,
    pub origins: Origins,
}

impl Scene {
    /// The table of the script's globals.
    pub fn environment(&self) -> Option<Value> {
        let closure = self.script.closure;
        let upvalue = closure.prototype.function().environment?;
        Some(closure.upvalue(upvalue.index())?.cell().get())
    }
}

impl Vm {
    /// The locals and upvalues of a script of the running thread.
    pub(super) fn variables(&self, depth: usize, script: &Activation) -> Vec<(String, Value)> {
        let Some(debug) = script.debug() else { return Vec::new() };
        let locals = debug.locals_at(script.offset).filter_map(|local| {
            Some((local.name.to_string(), self.local_value(depth, local.slot.0)?))
        });
        let upvalues = debug.upvalue_names.iter().enumerate().filter_map(|(index, name)| {
            Some((name.to_string(), script.closure.upvalue(index)?.cell().get()))
        });
        locals.chain(upvalues).collect()
    }

    pub(super) fn local_value(&self, depth: usize, slot: u32) -> Option<Value> {
        let index = self.stack.base_of(self.stack.frame_at(depth)) + slot as usize;
        (index < self.stack.free_slot()).then(|| self.stack.get(index))
    }

    /// The value of a variable, or of a path of fields from one. No metamethod runs.
    pub(super) fn read_again(&mut self, scene: &Scene, origin: Origin) -> Option<Value> {
        self.read_path(scene, origin, 0)
    }

    fn read_path(&mut self, scene: &Scene, origin: Origin, length: usize) -> Option<Value> {
        let (closure, operand) = (scene.script.closure, origin.instruction.operand);
        let [first, second] = scene.origins.inputs_of(origin);
        let mut constant =
            || closure.prototype.unit.constant(&mut self.heap, ConstId(operand)).ok();
        let (container, key) = match origin.instruction.opcode {
            _ if length > LONGEST_PATH => return None,
            Opcode::PushInteger => return Some(i64::from(operand.cast_signed()).into()),
            Opcode::PushConstant => return constant(),
            Opcode::GetUpvalue => return Some(closure.upvalue(operand as usize)?.cell().get()),
            Opcode::GetLocal => return self.local_value(scene.depth, operand),
            Opcode::GetGlobal => (scene.environment()?, constant()?),
            Opcode::GetKey => (
                self.read_path(scene, first?, length + 1)?,
                self.read_path(scene, second?, length + 1)?,
            ),
            _ => return None,
        };
        if let Some((array, index)) = container.as_array().zip(key.as_integer()) {
            return Some(array.at(index));
        }
        self.lookup_chain(container).find_map(|link| self.raw_get(link.as_table()?, key).non_nil())
    }

    /// A value, and the tables in which `__index` looks for its fields.
    fn lookup_chain(&self, value: Value) -> impl Iterator<Item = Value> {
        std::iter::successors(Some(value), |&value| self.metamethod(value, Event::Index))
            .take(LONGEST_PATH)
    }

    pub(super) fn keys_of(&self, container: Value) -> Vec<String> {
        let tables = self.lookup_chain(container).filter_map(Value::as_table);
        let keys = tables.flat_map(|table| self.entries_of(table).take(MOST_KEYS));
        let names = keys.filter_map(|(key, _)| key.as_string().filter(|key| key.is_short()));
        names.map(|name| name.to_text()).collect()
    }
}
