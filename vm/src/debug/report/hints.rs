//! Works out from a failed script's values what its author probably meant.

use lang_bytecode::Opcode;
use lang_bytecode::text::nearest;

use super::advice;
use super::culprit::Accused;
use super::scene::Scene;
use crate::debug::{Name, Origin};
use crate::value::Value;
use crate::vm::Vm;

/// The libraries whose functions other languages have as globals.
const LIBRARIES: [&str; 5] = ["math", "string", "table", "os", "io"];
/// How many loaded modules are searched for one that has returned nothing.
const MOST_MODULES: usize = 1000;

const USE_A_COLON: &str = "call a method with a colon, as in `object:method()`, to give it `self`";
const RUNS_ON: &str =
    "a line that starts with `(` or a string goes on from the last; put `;` first";

/// Whether the result of a call is called in turn, with an argument that is on a later line.
fn is_continued_by_mistake(scene: &Scene, callee: Origin) -> bool {
    let line = |origin: Origin| Some(scene.script.debug()?.location(origin.offset)?.line);
    callee.instruction.opcode == Opcode::Call
        && scene.origins.input(1).and_then(line) > line(callee)
}

fn is_variable(name: &Name) -> bool {
    matches!(name.kind, "local" | "upvalue")
}

fn hiding(name: &str) -> String {
    format!("the local `{name}` hides the global of that name; rename the local")
}

impl Vm {
    /// For a built-in that is called with a dot in place of a colon, or the other way round.
    pub(super) fn hint_for_built_in(&mut self, scene: &Scene, title: &str) -> Option<String> {
        let is_call = matches!(
            scene.origins.instruction.opcode,
            Opcode::Call | Opcode::CallMany | Opcode::TailCall
        );
        let callee = scene.origins.input(0).filter(|_| is_call)?;
        let name = scene.script.name_of(&scene.origins, callee)?;
        let owner = scene.origins.inputs_of(callee)[0]?;
        let owner_name = scene.script.name_of(&scene.origins, owner);
        let owner_name = owner_name.as_ref().map_or("object", |name| &name.name);
        if title.contains("on bad self") && LIBRARIES.contains(&owner_name) {
            return Some(format!("call it with a dot: `{owner_name}.{}(...)`", name.name));
        }
        let lacks_object = name.kind == "field"
            && title.starts_with("bad argument #1 ")
            && self.read_again(scene, owner)?.as_table().is_none();
        lacks_object
            .then(|| format!("call a method with a colon: `{owner_name}:{}(...)`", name.name))
    }

    pub(super) fn hint_for_value(
        &mut self,
        scene: &Scene,
        Accused { origin, type_name }: Accused,
        title: &str,
    ) -> Option<String> {
        let is_called = title.starts_with("attempt to call");
        if is_called && is_continued_by_mistake(scene, origin) {
            return Some(RUNS_ON.into());
        }
        let name = scene.script.name_of(&scene.origins, origin)?;
        match (origin.instruction.opcode, type_name) {
            (Opcode::GetGlobal, "nil") => self.hint_for_global(scene, &name.name, is_called),
            (Opcode::GetKey, "nil") => self.hint_for_field(scene, origin, &name.name, is_called),
            (_, "nil" | "number" | "string" | "boolean")
                if (name.kind, &*name.name) == ("local", "self") =>
            {
                Some(USE_A_COLON.into())
            }
            _ if is_called
                && is_variable(&name)
                && self.global(scene, &name.name)?.is_function() =>
            {
                Some(hiding(&name.name))
            }
            (_, "boolean") if title.starts_with("attempt to index") => {
                self.hint_for_module(scene, origin)
            }
            (Opcode::GetLocal, _) => self.hint_for_parameter(scene, origin.instruction.operand),
            _ => None,
        }
    }

    fn field(&mut self, container: Value, name: &str) -> Option<Value> {
        let key = self.new_string(name).ok()?;
        self.raw_get(container.as_table()?, key).non_nil()
    }

    fn global(&mut self, scene: &Scene, name: &str) -> Option<Value> {
        self.field(scene.environment()?, name)
    }

    /// A dot in place of a colon, or the other way round, moves every argument by one.
    fn hint_for_parameter(&self, scene: &Scene, slot: u32) -> Option<String> {
        let parameters = scene.script.closure.prototype.function().parameters;
        let declared =
            scene.script.debug()?.name.as_deref().filter(|_| slot < parameters.into())?;
        let has_object = self.local_value(scene.depth, 0)?.as_table().is_some();
        let takes_self = scene.script.local_name(0, scene.script.offset)?.name == "self";
        match self.stack.function_name(scene.depth)?.kind {
            "field" if declared.contains(':') && !has_object => Some(USE_A_COLON.into()),
            "method" if declared.contains('.') && !takes_self && has_object && slot == 0 => {
                Some(format!(
                    "a colon passes the table as the first argument; call `{declared}` with a dot"
                ))
            }
            _ => None,
        }
    }

    fn hint_for_module(&mut self, scene: &Scene, origin: Origin) -> Option<String> {
        let value = self.read_again(scene, origin).filter(|value| value.is_truthy())?;
        let loaded = self.registry_table(crate::builtins::LOADED).ok()?;
        let modules = self.entries_of(loaded).take(MOST_MODULES);
        let (name, _) = modules.filter(|(_, module)| module.raw_equals(value)).last()?;
        let name = name.as_string().filter(|name| name.is_short())?.to_text();
        Some(format!("`require` gives `true` for a module with no `return`, such as '{name}'"))
    }

    fn hint_for_global(&mut self, scene: &Scene, name: &str, is_called: bool) -> Option<String> {
        let (prototype, line) = (scene.script.closure.prototype, scene.script.location());
        let functions = prototype.unit.program().functions.iter();
        let functions = functions.filter_map(|function| function.debug.as_ref());
        let later = functions.clone().find(|function| {
            function.name.as_deref() == Some(name)
                && line.is_some_and(|at| function.first_line > at.line)
        });
        if let Some(function) = later {
            let line = function.first_line;
            return Some(format!("`{name}` is not defined until line {line}; move that part up"));
        }
        let mut locals = functions.flat_map(|function| &function.locals);
        let has_namesake = name != "self" && locals.any(|local| *local.name == *name);
        if let Some(hint) = advice::for_name(name).filter(|_| !has_namesake) {
            return Some(hint.into());
        }
        let mut known = self.keys_of(scene.environment()?);
        known.extend(self.variables(scene.depth, &scene.script).into_iter().map(|(name, _)| name));
        let out_of_scope = has_namesake.then(|| {
            format!("the local `{name}` is only seen after its declaration, and inside its block")
        });
        did_you_mean(name, &known).or(out_of_scope).or_else(|| {
            let library = LIBRARIES.into_iter().filter(|_| is_called).find(|library| {
                self.global(scene, library).and_then(|table| self.field(table, name)).is_some()
            })?;
            Some(format!("did you mean `{library}.{name}`?"))
        })
    }

    fn hint_for_field(
        &mut self,
        scene: &Scene,
        origin: Origin,
        name: &str,
        is_called: bool,
    ) -> Option<String> {
        let [owner, key] = scene.origins.inputs_of(origin);
        let container = self.read_again(scene, owner?)?;
        if let Some(index) = key.and_then(|key| self.read_again(scene, key)?.as_integer()) {
            return self.hint_for_index(container, index);
        }
        if let Some(owner) = scene.script.name_of(&scene.origins, owner?) {
            let hidden = self.global(scene, &owner.name).filter(|_| is_variable(&owner));
            if hidden.and_then(|global| self.field(global, name)).is_some() {
                return Some(hiding(&owner.name));
            }
            if let Some(hint) = advice::for_name(&format!("{}.{name}", owner.name)) {
                return Some(hint.into());
            }
        }
        let known = self.keys_of(container);
        // A table with fields of its own is an object, and any name may be missing from it.
        let is_plain = container.as_table().is_none() || known.is_empty() && is_called;
        let foreign = advice::for_method(container.type_name(), name).filter(|_| is_plain);
        foreign.map(Into::into).or_else(|| did_you_mean(name, &known))
    }

    fn hint_for_index(&self, container: Value, index: i64) -> Option<String> {
        if container.as_string().is_some() {
            return Some("the character at `i` in a string is `text:sub(i, i)`".into());
        }
        let is_list =
            container.as_array().is_some() || !self.raw_get(container.as_table()?, 1_i64).is_nil();
        match index {
            0 if is_list => Some("the first item has the index 1".into()),
            -1 if is_list => Some("the last item is `list[#list]`".into()),
            _ => {
                let length = container.as_array()?.len();
                (index > length as i64)
                    .then(|| format!("the index is {index}, and the array's length is {length}"))
            }
        }
    }
}

fn did_you_mean(name: &str, known: &[String]) -> Option<String> {
    let others = known.iter().map(String::as_str).filter(|other| *other != name);
    Some(format!("did you mean `{}`?", nearest(name, others)?))
}
