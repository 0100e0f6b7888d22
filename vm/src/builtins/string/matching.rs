//! `find`, `match` and `gmatch`, and what joins the pattern engine to the VM.

use std::ops::Range;

use super::pattern::{
    Captured, Caret, Entry, Host, Pattern, PatternError, find_literal, is_literal,
};
use super::start_offset;
use crate::error::{Error, Result, Stop};
use crate::heap::{ByteString, Gc};
use crate::native::{Call, Return};
use crate::value::Value;
use crate::vm::Vm;

impl Host for Vm {
    type Error = Error;

    #[inline]
    fn charge(&mut self, steps: usize) -> Result<()> {
        Vm::charge(self, steps)
    }

    fn reserve<T>(&mut self, list: &mut Vec<T>, more: usize) -> Result<()> {
        if (list.len() + more).saturating_mul(size_of::<T>()) > self.heap.limit() {
            return Err(Error::Stop(Stop::Memory));
        }
        list.try_reserve(more).map_err(|_| Error::OutOfMemory)
    }

    #[cold]
    fn fail(&mut self, error: PatternError) -> Error {
        self.error(error)
    }
}

/// The compiled form of a pattern. Hand it back to [`Vm::patterns`] when it has done its work.
#[inline(always)]
pub fn take_pattern(vm: &mut Vm, source: Gc<ByteString>, caret: Caret) -> Result<Box<Entry>> {
    let hash = if source.is_short() { source.short_hash() } else { vm.heap.hash_string(source) };
    match vm.patterns.take(source.bytes(), hash, caret) {
        Some(entry) => Ok(entry),
        None => compile(vm, source.bytes(), hash, caret),
    }
}

#[cold]
fn compile(vm: &mut Vm, source: &[u8], hash: u32, caret: Caret) -> Result<Box<Entry>> {
    let pattern = Pattern::compile(source, caret, vm)?;
    Ok(vm.patterns.admit(source, hash, caret, pattern))
}

/// A match that has just been found.
pub struct Match<'a> {
    pub pattern: &'a Pattern,
    pub subject: &'a Gc<ByteString>,
    pub whole: Range<usize>,
}

impl Match<'_> {
    #[inline(always)]
    pub fn captured(&self, vm: &mut Vm, index: usize) -> Result<Captured> {
        self.pattern.capture(index, &self.whole).map_err(|error| vm.fail(error))
    }

    #[inline(always)]
    pub fn capture(&self, vm: &mut Vm, index: usize) -> Result<Value> {
        match self.captured(vm, index)? {
            Captured::Text(part) if part.len() == self.subject.len() => Ok((*self.subject).into()),
            Captured::Text(part) => vm.new_string(&self.subject.bytes()[part]),
            Captured::Position(offset) => Ok((offset + 1).into()),
        }
    }

    /// Pushes the first `count` captures.
    pub fn push_captures(&self, vm: &mut Vm, count: usize) -> Result<()> {
        (0..count).try_for_each(|index| self.capture(vm, index).and_then(|value| vm.push(value)))
    }

    /// Returns the captures, or the whole match if there are none.
    #[inline(always)]
    fn results(&self, vm: &mut Vm) -> Result<Return> {
        match self.pattern.capture_count() {
            0 | 1 => self.capture(vm, 0).map(Return::One),
            count => self.push_captures(vm, count).map(|()| Return::Pushed(count)),
        }
    }
}

/// The subject, the pattern and the offset to start at.
#[inline(always)]
fn arguments(call: &mut Call) -> Result<(Gc<ByteString>, Gc<ByteString>, usize)> {
    let (subject, source) = (call.string(1)?, call.string(2)?);
    Ok((subject, source, start_offset(call.integer_or(3, 1)?, subject.len())))
}

pub fn find(call: &mut Call) -> Result<Return> {
    let (subject, source, from) = arguments(call)?;
    let Some(rest) = subject.bytes().get(from..) else { return Return::one(Value::NIL) };
    if call.argument(4).is_truthy() || is_literal(source.bytes()) {
        let offset = find_literal(rest, source.bytes());
        call.charge_bytes(offset.unwrap_or(rest.len()) + source.len())?;
        let Some(start) = offset.map(|offset| from + offset) else {
            return Return::one(Value::NIL);
        };
        return call.return_all(&[(start + 1).into(), (start + source.len()).into()]);
    }
    let vm: &mut Vm = call;
    let mut pattern = take_pattern(vm, source, Caret::Anchor)?;
    let mut results = Return::One(Value::NIL);
    if let Some(whole) = pattern.find(subject.bytes(), from, vm)? {
        vm.push_all(&[(whole.start + 1).into(), whole.end.into()])?;
        let count = pattern.capture_count();
        if count > 0 {
            Match { pattern: &pattern, subject: &subject, whole }.push_captures(vm, count)?;
        }
        results = Return::Pushed(2 + count);
    }
    vm.patterns.keep(pattern);
    Ok(results)
}

pub fn first_match(call: &mut Call) -> Result<Return> {
    let (subject, source, from) = arguments(call)?;
    let vm: &mut Vm = call;
    let mut pattern = take_pattern(vm, source, Caret::Anchor)?;
    let results = match pattern.find(subject.bytes(), from, vm)? {
        Some(whole) => Match { pattern: &pattern, subject: &subject, whole }.results(vm),
        None => Return::one(Value::NIL),
    };
    vm.patterns.keep(pattern);
    results
}

/// The upvalues of the function that `gmatch` makes.
const SUBJECT: usize = 0;
const SOURCE: usize = 1;
const FROM: usize = 2;
/// Nil until there has been a match.
const LAST_END: usize = 3;

pub fn all_matches(call: &mut Call) -> Result<Return> {
    let (subject, source, from) = arguments(call)?;
    let upvalues = [subject.into(), source.into(), from.into(), Value::NIL];
    Return::one(call.new_function(next_match, &upvalues)?)
}

fn next_match(call: &mut Call) -> Result<Return> {
    let offset = |index| call.upvalue(index).as_integer().map(|offset| offset as usize);
    let last_end = offset(LAST_END);
    let from = last_end.or_else(|| offset(FROM)).unwrap_or(0);
    let Some((subject, source)) =
        call.upvalue(SUBJECT).as_string().zip(call.upvalue(SOURCE).as_string())
    else {
        return Err(call.error("the state of 'gmatch' has been changed"));
    };
    let mut pattern = take_pattern(call, source, Caret::Ordinary)?;
    let results = match pattern.find_next::<Vm>(subject.bytes(), from, last_end, call)? {
        Some(whole) => {
            call.set_upvalue(LAST_END, whole.end);
            Match { pattern: &pattern, subject: &subject, whole }.results(call)
        }
        None => Ok(Return::Nothing),
    };
    call.patterns.keep(pattern);
    results
}
