//! Narrows an error down to the value at fault.

use lang_bytecode::Opcode;
use lang_bytecode::text::is_assembly;

use super::scene::Scene;
use super::{Report, nearest_scripts};
use crate::debug::{Activation, Origin};
use crate::error::Culprit;
use crate::vm::Vm;

/// The value that an error is about.
#[derive(Clone, Copy)]
pub struct Accused<'name> {
    pub origin: Origin,
    pub type_name: &'name str,
}

fn with_article(type_name: &str) -> String {
    match type_name {
        "nil" | "false" => type_name.into(),
        "array" => "an array".into(),
        _ => format!("a {type_name}"),
    }
}

impl Vm {
    /// Moves the report's place to the operand or argument that the error is about, if it has one,
    /// and looks for what was meant instead.
    pub(super) fn accuse(&mut self, report: &mut Report) -> Option<()> {
        let (depth, script) = *nearest_scripts(&self.stack).first()?;
        let scene = Scene { depth, script, origins: script.origins()? };
        let title = report.title.clone();
        let accused =
            self.walked_value(&scene, &title).or_else(|| self.faulty_operand(&scene, &title));
        if let Some(accused) = accused {
            point_at(accused, &scene, report);
        }
        let hint = self.hint_for_built_in(&scene, &title);
        let hint = hint.or_else(|| self.hint_for_value(&scene, accused?, &title));
        report.hint = hint.or(report.hint.take());
        Some(())
    }

    fn faulty_operand(&self, scene: &Scene, title: &str) -> Option<Accused<'static>> {
        let calls_below = self.stack.depth() - scene.depth;
        let is_nil_key = calls_below == 0 && title == "table index is nil";
        let Culprit { input, type_name } =
            self.culprit.or(is_nil_key.then_some(Culprit { input: 1, type_name: "nil" }))?;
        let input = match (scene.origins.instruction.opcode, calls_below) {
            // The VM runs `a > b` as `b < a`.
            (Opcode::Greater | Opcode::GreaterEqual, 0) => input ^ 1,
            (_, 0) | (Opcode::Call | Opcode::CallMany | Opcode::TailCall, 1) => input,
            _ => return None,
        };
        Some(Accused { origin: scene.origins.input(input)?, type_name })
    }

    /// `pairs` and `ipairs` take any value, and it is the loop's first round that fails.
    fn walked_value<'title>(&self, scene: &Scene, title: &'title str) -> Option<Accused<'title>> {
        let Scene { script, origins, .. } = scene;
        if origins.instruction.opcode != Opcode::Iterate {
            return None;
        }
        let found = (title.strip_prefix("bad argument #1 to 'for iterator' (table expected, got "))
            .or_else(|| title.strip_prefix("attempt to index a "))?;
        let [callee, argument] = origins.inputs_of(origins.inputs_of(origins.input(0)?)[0]?);
        let is_walker = matches!(&*script.name_of(origins, callee?)?.name, "pairs" | "ipairs");
        is_walker
            .then_some(Accused { origin: argument?, type_name: found.split([' ', ')']).next()? })
    }
}

fn point_at(Accused { origin, type_name }: Accused, scene: &Scene, report: &mut Report) {
    let (mnemonic, found) = (scene.origins.instruction.opcode.mnemonic(), with_article(type_name));
    match (Activation { offset: origin.offset, ..scene.script }).place() {
        // An operand in assembly is a line of its own, so the instruction keeps the mark.
        Some(place) if is_assembly(&place.source.name) => {
            report.label = format!("'{mnemonic}' is given {found} from line {}", place.line);
        }
        Some(place) => {
            let is_about_value = report.title.starts_with("bad argument")
                && type_name != "false"
                && !report.title.contains(" expected, got ");
            report.label = match origin.instruction.opcode {
                _ if is_about_value => "this argument".into(),
                Opcode::Call | Opcode::CallMany => format!("this returns {found}"),
                _ => format!("this is {found}"),
            };
            report.place = Some(place);
        }
        None => report.hint = Some(format!("the instruction is '{mnemonic}'")),
    }
}
