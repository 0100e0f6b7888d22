//! `debug.traceback`, in Lua's words, since programs take its text apart.

use super::info::Info;
use super::{levels_from, subject_thread};
use crate::error::Result;
use crate::native::{Call, Return, Text};
use crate::vm::Vm;

/// How many levels a long traceback shows at its start and at its end.
const FIRST_LEVELS: usize = 10;
const LAST_LEVELS: usize = 11;

pub fn traceback(call: &mut Call) -> Result<Return> {
    let (thread, first) = subject_thread(call);
    let (message, mut text) = (call.argument(first), call.new_text());
    if text.append_value(message)? {
        text.push(b'\n')?;
    } else if !message.is_nil() {
        return Return::one(message);
    }
    let own_levels = (thread == call.anchors.thread).into();
    let level = call.integer_or(first + 1, own_levels)?;
    let depths = levels_from(call, thread, level, usize::MAX)?;
    // The note about the gap takes the place of a level, which Lua leaves out of its count.
    let skipped = depths.len().saturating_sub(FIRST_LEVELS + 1 + LAST_LEVELS);
    text.append("stack traceback:")?;
    for (index, &depth) in depths.iter().enumerate() {
        if skipped == 0 || index < FIRST_LEVELS || index >= depths.len() - LAST_LEVELS {
            let info = Info::of_frame(call, thread, depth);
            append_level(call, &mut text, &info)?;
        } else if index == FIRST_LEVELS {
            text.append(format!("\n\t...\t(skipping {skipped} levels)"))?;
        }
    }
    Return::one(text.finish(call)?)
}

fn append_level(vm: &mut Vm, text: &mut Text, info: &Info) -> Result<()> {
    let (_, source) = info.source();
    text.append("\n\t")?;
    text.append(&source)?;
    if let Some(line) = info.line {
        text.append(format!(":{line}"))?;
    }
    text.append(": in ")?;
    if let Some(name) = vm.library_name(info.function) {
        text.append(format!("function '{name}'"))?;
    } else if let Some(name) = info.name(vm) {
        text.append(name.to_string())?;
    } else if info.is_main_chunk() {
        text.append("main chunk")?;
    } else if info.function.as_closure().is_some() {
        text.append("function <")?;
        text.append(&source)?;
        text.append(format!(":{}>", info.lines().0))?;
    } else {
        text.push(b'?')?;
    }
    if info.is_tail_call { text.append("\n\t(...tail calls...)") } else { Ok(()) }
}
