//! Assembly that has been read, with names that may still point forwards.

use foldhash::HashMap;

use super::error::{Assembled, Place};
use super::lexer::Name;
use super::pool::{LiteralId, Pool};
use crate::{BundledModule, Dialect, Function, FunctionId, Opcode, Slot, TypeCode, Width};

/// The text of one program.
pub(super) struct Unit<'text> {
    /// The entry, then each `func` in the order of the text.
    pub(super) bodies: Vec<Body<'text>>,
    pub(super) functions: Names<FunctionId>,
    pub(super) pool: Pool,
    pub(super) strings: HashMap<u32, StoredString>,
    pub(super) dialect: Dialect,
    pub(super) modules: Vec<BundledModule>,
}

impl Unit<'_> {
    pub(super) fn new(start: Place) -> Self {
        Unit {
            bodies: vec![Body::new(FunctionId::ENTRY, None, start)],
            functions: Names::new("function"),
            pool: Pool::default(),
            strings: HashMap::default(),
            dialect: Dialect::default(),
            modules: Vec::new(),
        }
    }
}

/// An entry of the table that `stores` writes and `loads` reads.
#[derive(Clone, Copy)]
pub(super) enum StoredString {
    /// Only ever this string, which is therefore a constant.
    Fixed(LiteralId),
    /// Several strings, so the one stored last is kept in the global with this name.
    Varying(LiteralId),
}

/// One function.
pub(super) struct Body<'text> {
    /// Everything but the code and the debug information.
    pub(super) function: Function,
    pub(super) name: Option<&'text str>,
    pub(super) opening: Place,
    /// The function's `end`, or the entry's last instruction.
    pub(super) closing: Place,
    pub(super) variables: Names<Variable<'text>>,
    /// How many `local` lines there are. Their slots follow the parameters.
    pub(super) named_locals: u32,
    pub(super) upvalues: Names<(u32, &'text str)>,
    /// The index of the step that each label is before.
    pub(super) labels: Names<usize>,
    pub(super) steps: Vec<Step<'text>>,
    /// The index of the first step of each line that is an instruction.
    pub(super) line_starts: Vec<usize>,
    pub(super) uses_flag: bool,
}

impl<'text> Body<'text> {
    pub(super) fn new(id: FunctionId, name: Option<&'text str>, opening: Place) -> Self {
        Body {
            function: Function::plain(id),
            name,
            opening,
            closing: opening,
            variables: Names::new("local"),
            named_locals: 0,
            upvalues: Names::new("upvalue"),
            labels: Names::new("label"),
            steps: Vec::new(),
            line_starts: Vec::new(),
            uses_flag: false,
        }
    }
}

/// A named parameter or local.
#[derive(Clone, Copy)]
pub(super) struct Variable<'text> {
    pub(super) name: &'text str,
    pub(super) slot: Slot,
    /// The type that literals set into it must have.
    pub(super) declared_type: Option<TypeCode>,
}

/// One instruction, of the one or more that a line stands for.
pub(super) struct Step<'text> {
    pub(super) opcode: Opcode,
    pub(super) operand: Operand<'text>,
    /// The width that the text asks for, if any.
    pub(super) width: Width,
    pub(super) place: Place,
}

pub(super) enum Operand<'text> {
    /// Exactly this, or nothing.
    Number(u32),
    /// A slot as the text counts them, which leaves out that of the flag.
    Slot(Slot),
    /// The slot of the flag that `cmp` sets.
    Flag,
    Literal(LiteralId),
    /// What `const` declares under this number, with the type that it must have.
    Declared(u32, Option<TypeCode>),
    /// The string table's entry that `loads` reads.
    Load(u32),
    /// The string table's entry that `stores` writes, and the string.
    Store(u32, LiteralId),
    Function(Name<'text>),
    Label(Name<'text>),
    /// The instruction on this line of [`Body::line_starts`], which may not exist.
    Line(i64),
}

/// Things of one kind, by a name in any letter case.
pub(super) struct Names<T> {
    kind: &'static str,
    entries: HashMap<String, (T, u32)>,
}

impl<T: Copy> Names<T> {
    fn new(kind: &'static str) -> Self {
        Names { kind, entries: HashMap::default() }
    }

    pub(super) fn define(&mut self, name: &Name, value: T) -> Assembled<()> {
        let Some((_, line)) = self.entries.insert(name.key.clone(), (value, name.place.line))
        else {
            return Ok(());
        };
        let message = format!("the {} '{}' is defined twice", self.kind, name.written);
        Err(name.place.error(message).hint(format!("it is first defined on line {line}")))
    }

    pub(super) fn find(&self, name: &Name) -> Assembled<T> {
        self.entries.get(&name.key).map(|&(value, _)| value).ok_or_else(|| {
            let error = name.place.error(format!("undefined {} '{}'", self.kind, name.written));
            error.suggest(&name.key, self.entries.keys().map(String::as_str))
        })
    }

    /// Every value, in no particular order.
    pub(super) fn values(&self) -> impl Iterator<Item = T> {
        self.entries.values().map(|&(value, _)| value)
    }
}
