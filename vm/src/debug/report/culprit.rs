//! Narrows an error down to the value at fault, and looks for what was meant instead.

use lang_bytecode::text::{is_assembly, nearest};
use lang_bytecode::{ConstId, Opcode};

use super::{Report, advice, nearest_scripts};
use crate::debug::{Activation, Name, Origin, Origins};
use crate::error::Culprit;
use crate::interpreter::Event;
use crate::value::Value;
use crate::vm::Vm;

/// How far a path such as `a.b.c`, or a chain of `__index` tables, is followed.
const LONGEST_PATH: usize = 16;
/// How many keys of one table are compared with a name.
const MOST_KEYS: usize = 10_000;

/// The script whose instruction has failed.
struct Scene {
    depth: usize,
    script: Activation,
    origins: Origins,
}

fn with_article(type_name: &str) -> String {
    match type_name {
        "nil" | "false" => type_name.into(),
        "array" => "an array".into(),
        _ => format!("a {type_name}"),
    }
}

impl Vm {
    /// Moves the report's place to the operand or argument that the error is about, if it has one.
    pub(super) fn accuse(&mut self, report: &mut Report) -> Option<()> {
        let (depth, script) = *nearest_scripts(&self.stack).first()?;
        let is_nil_key = depth == self.stack.depth() && report.title == "table index is nil";
        let culprit =
            self.culprit.or(is_nil_key.then_some(Culprit { input: 1, type_name: "nil" }))?;
        let scene = Scene { depth, script, origins: script.origins()? };
        let input = match (scene.origins.instruction.opcode, self.stack.depth() - depth) {
            // The VM runs `a > b` as `b < a`.
            (Opcode::Greater | Opcode::GreaterEqual, 0) => culprit.input ^ 1,
            (_, 0) | (Opcode::Call | Opcode::CallMany | Opcode::TailCall, 1) => culprit.input,
            _ => return None,
        };
        let origin = scene.origins.input(input)?;
        let mnemonic = scene.origins.instruction.opcode.mnemonic();
        let place = Activation { offset: origin.offset, ..script }.place();
        if let Some(place) = place.as_ref().filter(|place| is_assembly(&place.source.name)) {
            // An operand in assembly is a line of its own, so the instruction keeps the mark.
            let (found, line) = (with_article(culprit.type_name), place.line);
            report.label = format!("'{mnemonic}' is given {found} from line {line}");
        } else if let Some(place) = place {
            let verb = match origin.instruction.opcode {
                Opcode::Call | Opcode::CallMany => "returns",
                _ => "is",
            };
            let is_about_value = report.title.starts_with("bad argument")
                && culprit.type_name != "false"
                && !report.title.contains(" expected, got ");
            report.label = match is_about_value {
                true => "this argument".into(),
                false => format!("this {verb} {}", with_article(culprit.type_name)),
            };
            report.place = Some(place);
        } else {
            report.hint = Some(format!("the instruction is '{mnemonic}'"));
        }
        let name = script.name_of(&scene.origins, origin)?;
        let hint = match (name.kind, &*name.name, culprit.type_name) {
            ("local", "self", "nil" | "number" | "string" | "boolean") => Some(
                "call a method with a colon, as in `object:method()`, to give it `self`".into(),
            ),
            (.., "nil") => self.hint_for_nil(&scene, origin, &name),
            _ => None,
        };
        report.hint = hint.or(report.hint.take());
        Some(())
    }

    fn hint_for_nil(&mut self, scene: &Scene, origin: Origin, name: &Name) -> Option<String> {
        let container = match origin.instruction.opcode {
            Opcode::GetGlobal => environment(&scene.script)?,
            Opcode::GetKey => self.read_again(scene, scene.origins.inputs_of(origin)[0]?, 0)?,
            _ => return None,
        };
        let mut known = self.keys_of(container);
        if name.kind == "global" {
            if let Some(hint) = advice::for_global(&name.name) {
                return Some(hint.into());
            }
            let variables = self.variables(scene.depth, &scene.script);
            known.extend(variables.into_iter().map(|(name, _)| name));
        }
        let others = known.iter().map(String::as_str).filter(|other| *other != name.name);
        Some(format!("did you mean `{}`?", nearest(&name.name, others)?))
    }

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

    fn local_value(&self, depth: usize, slot: u32) -> Option<Value> {
        let index = self.stack.base_of(self.stack.frame_at(depth)) + slot as usize;
        (index < self.stack.free_slot()).then(|| self.stack.get(index))
    }

    /// The value of a variable, or of a path of fields from one. No metamethod runs.
    fn read_again(&mut self, scene: &Scene, origin: Origin, length: usize) -> Option<Value> {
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
            Opcode::GetGlobal => (environment(&scene.script)?, constant()?),
            Opcode::GetKey => (
                self.read_again(scene, first?, length + 1)?,
                self.read_again(scene, second?, length + 1)?,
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

    fn keys_of(&self, container: Value) -> Vec<String> {
        let tables = self.lookup_chain(container).filter_map(Value::as_table);
        let keys = tables.flat_map(|table| self.entries_of(table).take(MOST_KEYS));
        let names = keys.filter_map(|(key, _)| key.as_string().filter(|key| key.is_short()));
        names.map(|name| name.to_text()).collect()
    }
}

fn environment(script: &Activation) -> Option<Value> {
    let upvalue = script.closure.prototype.function().environment?;
    Some(script.closure.upvalue(upvalue.index())?.cell().get())
}
