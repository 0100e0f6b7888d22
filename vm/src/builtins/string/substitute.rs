//! `string.gsub`.

use super::matching::{Match, take_pattern};
use super::pattern::{Captured, Caret, Pattern};
use crate::error::{Error, Result};
use crate::heap::{ByteString, Gc};
use crate::native::{Call, Return, Text};
use crate::value::{Tag, Value};
use crate::vm::Vm;

#[derive(Clone, Copy)]
enum Replacement {
    /// A string without a `%`.
    Fixed(Gc<ByteString>),
    Template(Gc<ByteString>),
    Table(Value),
    Function(Value),
}

/// The result so far. Until a match is replaced nothing is copied.
struct Output {
    text: Text,
    /// How much of the subject the text stands for, once it differs from the subject.
    consumed: Option<usize>,
}

impl Output {
    /// Copies the subject up to a match, and gives the text for what replaces it.
    #[inline]
    fn replace(&mut self, found: &Match) -> Result<&mut Text> {
        let consumed = self.consumed.replace(found.whole.end).unwrap_or(0);
        self.text.append(&found.subject.bytes()[consumed..found.whole.start])?;
        Ok(&mut self.text)
    }

    fn finish(mut self, vm: &mut Vm, subject: Gc<ByteString>) -> Result<Value> {
        let Some(consumed) = self.consumed else {
            self.text.discard(vm);
            return Ok(subject.into());
        };
        self.text.append(&subject.bytes()[consumed..])?;
        self.text.finish(vm)
    }
}

pub fn substitute(call: &mut Call) -> Result<Return> {
    let (subject, source) = (call.string(1)?, call.string(2)?);
    let (most, replacement) = (call.integer_or(4, i64::MAX)?, replacement(call)?);
    let mut pattern = take_pattern(call, source, Caret::Anchor)?;
    let mut output = Output { text: call.new_text(), consumed: None };
    let most = if pattern.is_anchored() { most.min(1) } else { most };
    let count = replace_all(call, &mut output, &subject, &mut pattern, replacement, most)?;
    call.patterns.keep(pattern);
    let result = output.finish(call, subject)?;
    call.return_all(&[result, count.into()])
}

fn replacement(call: &mut Call) -> Result<Replacement> {
    let value = call.argument(3);
    match value.tag() {
        Tag::Table => Ok(Replacement::Table(value)),
        Tag::Closure | Tag::Native => Ok(Replacement::Function(value)),
        Tag::ShortString | Tag::LongString | Tag::Integer | Tag::Float => {
            let string = call.string(3)?;
            call.charge_bytes(string.len())?;
            let is_fixed = !string.bytes().contains(&b'%');
            Ok(if is_fixed { Replacement::Fixed(string) } else { Replacement::Template(string) })
        }
        _ => Err(call.type_error(3, "string/function/table")),
    }
}

/// Gives the number of matches. The collector may run.
fn replace_all(
    vm: &mut Vm,
    output: &mut Output,
    subject: &Gc<ByteString>,
    pattern: &mut Pattern,
    replacement: Replacement,
    most: i64,
) -> Result<i64> {
    let (mut count, mut last_end) = (0, None);
    while count < most {
        let found = pattern.find_next(subject.bytes(), last_end.unwrap_or(0), last_end, vm);
        let Some(whole) = found? else { break };
        (count, last_end) = (count + 1, Some(whole.end));
        let (found, length) = (Match { pattern, subject, whole }, output.text.len());
        match replacement {
            Replacement::Fixed(string) => output.replace(&found)?.append(string.bytes()),
            Replacement::Template(template) => expand(vm, output, &found, template.bytes()),
            Replacement::Table(table) => replace_with(vm, output, &found, table, look_up),
            Replacement::Function(function) => replace_with(vm, output, &found, function, ask),
        }?;
        vm.charge(1 + (output.text.len() - length) / 64)?;
    }
    Ok(count)
}

fn expand(vm: &mut Vm, output: &mut Output, found: &Match, mut template: &[u8]) -> Result<()> {
    let text = output.replace(found)?;
    while let Some(escape) = template.iter().position(|&byte| byte == b'%') {
        text.append(&template[..escape])?;
        let captured = match template.get(escape + 1) {
            Some(b'%') => None,
            Some(b'0') => Some(Captured::Text(found.whole.clone())),
            Some(digit @ b'1'..=b'9') => Some(found.captured(vm, (digit - b'1').into())?),
            _ => return Err(vm.error("invalid use of '%' in replacement string")),
        };
        match captured {
            None => text.push(b'%')?,
            Some(Captured::Text(part)) => text.append(&found.subject.bytes()[part])?,
            Some(Captured::Position(at)) => text.append(itoa::Buffer::new().format(at + 1))?,
        }
        template = &template[escape + 2..];
        vm.charge(1)?;
    }
    text.append(template)
}

/// Replaces a match with what `consult` gets from a table or a function, unless that is false.
#[inline]
fn replace_with(
    vm: &mut Vm,
    output: &mut Output,
    found: &Match,
    source: Value,
    consult: impl FnOnce(&mut Vm, &Match, Value) -> Result<Value>,
) -> Result<()> {
    let value = vm.holding_bytes(output.text.len() + found.pattern.footprint(), |vm| {
        // No script need run between matches, and their captures are garbage that piles up.
        if vm.heap.fuel.is_spent() {
            vm.safepoint()?;
        }
        consult(vm, found, source)
    })?;
    if value.is_truthy() && !output.replace(found)?.append_value(value)? {
        return Err(invalid_value(vm, value));
    }
    Ok(())
}

#[inline]
fn look_up(vm: &mut Vm, found: &Match, table: Value) -> Result<Value> {
    let key = found.capture(vm, 0)?;
    vm.index(table, key)
}

#[inline]
fn ask(vm: &mut Vm, found: &Match, function: Value) -> Result<Value> {
    let count = found.pattern.capture_count().max(1);
    vm.push(function)?;
    found.push_captures(vm, count)?;
    vm.call_for_one(count)
}

#[cold]
fn invalid_value(vm: &mut Vm, value: Value) -> Error {
    let article = if value.as_array().is_some() { "an" } else { "a" };
    vm.error(format_args!("invalid replacement value ({article} {})", value.type_name()))
}
