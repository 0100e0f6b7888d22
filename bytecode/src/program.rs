//! A compiled program in memory: what an `.lbc` file holds.

use crate::{Decoder, FunctionDebug, Opcode, SourceInfo, TypeCode};

macro_rules! index_types {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            /// The number, for indexing a slice.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

index_types! {
    /// An index into [`Program::constants`].
    ConstId;
    /// An index into [`Program::functions`].
    FunctionId;
    /// An offset from a frame's base. Parameters come first.
    Slot;
    /// An index into a closure's upvalues, which follow [`Function::captures`].
    UpvalueId;
}

impl FunctionId {
    /// The function that runs first.
    pub const ENTRY: FunctionId = FunctionId(0);
}

/// Which language a piece of source text is in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    /// Lua 5.4 with arrays, direct loops, `!=`, `continue` and compound assignment.
    #[default]
    Lang,
    /// Lua 5.4 exactly.
    Lua,
}

/// An entry of the constant table. Floats are equal when their bits are.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Constant {
    Integer(i64),
    Float(f64),
    String(Box<[u8]>),
}

impl Constant {
    /// The constant's type.
    pub fn type_code(&self) -> TypeCode {
        match self {
            Constant::Integer(_) => TypeCode::Integer,
            Constant::Float(_) => TypeCode::Float,
            Constant::String(_) => TypeCode::String,
        }
    }

    fn identity(&self) -> (u8, u64, &[u8]) {
        match self {
            Constant::Integer(value) => (0, *value as u64, &[]),
            Constant::Float(value) => (1, value.to_bits(), &[]),
            Constant::String(bytes) => (2, 0, bytes),
        }
    }
}

impl PartialEq for Constant {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Constant {}

impl std::hash::Hash for Constant {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

/// Where `pushf` finds one upvalue of the closure that it makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Capture {
    /// In a slot of the running function's frame.
    Local(Slot),
    /// Among the running function's own upvalues.
    Upvalue(UpvalueId),
}

/// One function's code and what is needed to call it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    /// The number of named parameters. They are the whole stack when the function starts.
    pub parameters: u16,
    /// The most slots beyond the parameters that `dupv` and `set` address.
    pub locals: u16,
    /// Whether extra arguments are kept for `vararg`.
    pub is_vararg: bool,
    /// One entry for each upvalue. The entry function's are made fresh when it is loaded, and the
    /// first of them holds the globals.
    pub captures: Vec<Capture>,
    /// The upvalue that `getg` and `setg` index, which Lua calls `_ENV`.
    pub environment: Option<UpvalueId>,
    /// The encoded instructions.
    pub code: Vec<u8>,
    /// Names and source positions, unless stripped.
    pub debug: Option<FunctionDebug>,
}

impl Function {
    /// Each instruction with its offset.
    pub fn instructions(&self) -> Decoder<'_> {
        Decoder::new(&self.code)
    }

    /// What a function is unless its file or its assembly says more: the default, except that the
    /// entry takes extra arguments, as every main chunk does.
    pub(crate) fn plain(id: FunctionId) -> Function {
        Function { is_vararg: id == FunctionId::ENTRY, ..Function::default() }
    }

    /// The least value of [`Function::locals`] that the code allows, or the most that fits.
    pub(crate) fn addressed_locals(&self) -> u16 {
        let slots = self
            .instructions()
            .filter(|(_, at)| matches!(at.opcode, Opcode::GetLocal | Opcode::SetLocal))
            .fold(0, |slots, (_, at)| at.operand.saturating_add(1).max(slots));
        slots.saturating_sub(self.parameters.into()).try_into().unwrap_or(u16::MAX)
    }
}

/// A function of a file that says nothing about captures: it inherits its maker's first upvalue,
/// and finds the globals there.
impl Default for Function {
    fn default() -> Self {
        Function {
            parameters: 0,
            locals: 0,
            is_vararg: false,
            captures: vec![Capture::Upvalue(UpvalueId(0))],
            environment: Some(UpvalueId(0)),
            code: Vec::new(),
            debug: None,
        }
    }
}

/// A module that travels inside another program's file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BundledModule {
    /// The name that `require` is given.
    pub name: Box<[u8]>,
    /// The module as a whole `.lbc` file, which is read and verified when it is required.
    pub file: Box<[u8]>,
}

/// Constants and functions, not yet verified.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    /// The constants that all functions share.
    pub constants: Vec<Constant>,
    /// The functions. The first is the entry.
    pub functions: Vec<Function>,
    /// The dialect in which `load` reads text when this program calls it.
    pub dialect: Dialect,
    /// Where the program came from, unless stripped.
    pub source: Option<SourceInfo>,
    /// The modules bundled with it.
    pub modules: Vec<BundledModule>,
}

impl Program {
    /// Removes the names and source positions of this program's own functions.
    pub fn strip(&mut self) {
        self.source = None;
        for function in &mut self.functions {
            function.debug = None;
        }
    }
}
