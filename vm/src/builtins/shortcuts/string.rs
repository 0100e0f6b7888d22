//! Shortcuts for the `string` library, and for arithmetic on strings.

use lang_bytecode::number::{self, Operator};

use super::{Arguments, Entries, first, number_in, one};
use crate::builtins::string::slice;
use crate::dispatch::Results;
use crate::heap::{ByteString, Gc};
use crate::value::{Tag, Value};
use crate::vm::Vm;

/// The longest substring that a shortcut copies.
const LONGEST_SUBSTRING: usize = 256;

pub const STRING: &Entries = &[
    ("byte", entry!(byte)),
    ("char", entry!(character)),
    ("len", entry!(|_, arguments| one(first(arguments)?.as_string()?.len()))),
    ("sub", entry!(substring)),
];

pub const METAMETHODS: &Entries = &[
    ("__add", entry!(|_, arguments| one(calculate(arguments, Operator::Add).non_nil()?))),
    ("__sub", entry!(|_, arguments| one(calculate(arguments, Operator::Subtract).non_nil()?))),
    ("__mul", entry!(|_, arguments| one(calculate(arguments, Operator::Multiply).non_nil()?))),
    ("__div", entry!(|_, arguments| one(calculate(arguments, Operator::Divide).non_nil()?))),
];

/// The result for two operands that are numbers or spell them, or else nil.
#[inline(never)]
fn calculate(arguments: Arguments, operator: Operator) -> Value {
    let operand = |index: usize| {
        let cell = arguments.get(index).filter(|cell| cell.tag() != Tag::LongString)?;
        number_in(cell.get()).as_number()
    };
    let operands = operand(0).zip(operand(1));
    operands.and_then(|(left, right)| number::arithmetic(operator, left, right).ok()).into()
}

#[inline(always)]
fn byte(_: &mut Vm, arguments: Arguments) -> Option<Results> {
    let (string, index) = match arguments {
        [string, index] => (string, index.get().as_integer()?),
        [string] => (string, 1),
        [string, index, last] => (
            string,
            index.get().as_integer().filter(|&index| last.get().as_integer() == Some(index))?,
        ),
        _ => return None,
    };
    one(i64::from(*string.get().as_string()?.bytes().get((index as usize).wrapping_sub(1))?))
}

#[inline(always)]
fn character(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
    let [code] = arguments else { return None };
    one(vm.heap.known_single_byte_string(code.get().as_integer()?.try_into().ok()?)?)
}

#[inline(always)]
fn substring(vm: &mut Vm, arguments: Arguments) -> Option<Results> {
    #[inline(never)]
    fn copy(vm: &mut Vm, string: Gc<ByteString>, first: i64, last: i64) -> Option<Gc<ByteString>> {
        let bytes = slice(string.bytes(), first, last);
        if bytes.len() == string.len() {
            return Some(string);
        }
        (bytes.len() <= LONGEST_SUBSTRING).then(|| vm.heap.new_string(bytes).ok())?
    }
    let (string, first, last) = match arguments {
        [string, first, last] => (string, first, last.get().as_integer()?),
        [string, first] => (string, first, -1),
        _ => return None,
    };
    let (string, first) = (string.get().as_string()?, first.get().as_integer()?);
    match string.bytes().get((first as usize).wrapping_sub(1)) {
        Some(&byte) if first == last => one(vm.heap.known_single_byte_string(byte)?),
        _ => one(copy(vm, string, first, last)?),
    }
}
