//! What the generator knows about the variables and functions in scope.

use super::Generator;

/// A set of values.
#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Integer,
    /// An integer or a float.
    Number,
    /// Whatever arithmetic accepts: a number, a numeric string, or a table with metamethods.
    Operand,
    Text,
    /// A table whose fields and metatable come and go.
    Record,
    /// A plain sequence of one to eight numbers.
    List,
    /// Anything but a list, in which a stray store could make a hole.
    Any,
}

impl Type {
    pub const ALL: [Type; 7] = {
        use Type::*;
        [Integer, Number, Operand, Text, Record, List, Any]
    };

    pub fn contains(self, other: Type) -> bool {
        match self {
            Type::Any => other != Type::List,
            Type::Operand => matches!(other, Type::Operand | Type::Number | Type::Integer),
            Type::Number => matches!(other, Type::Number | Type::Integer),
            _ => self == other,
        }
    }
}

/// Who may assign to a variable.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    /// A `<const>` local, which Lua may replace with its value.
    Constant,
    ReadOnly,
    /// Only the loop that it counts for.
    Counter,
    /// Only the function that declares it.
    Owner,
    /// Closures too.
    Shared,
    Global,
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub kind: Type,
    pub access: Access,
    /// The level of the function that declares it.
    pub level: u32,
}

#[derive(Clone)]
pub struct Signature {
    pub parameters: Vec<Type>,
    pub vararg: bool,
    pub results: Vec<Type>,
}

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub signature: Signature,
    /// About how many statements one call runs.
    pub work: usize,
}

#[derive(Clone, Default)]
pub struct Scope {
    variables: Vec<Variable>,
    pub functions: Vec<Function>,
}

impl Scope {
    pub fn names(&self) -> Vec<&str> {
        self.variables.iter().map(|variable| &*variable.name).collect()
    }
}

/// The state of the function being generated.
pub struct Frame {
    /// How many functions enclose this one.
    pub level: u32,
    pub results: Vec<Type>,
    pub vararg: bool,
    /// Whether every caller catches errors.
    pub protected: bool,
    /// The `break` and `goto` statements that are valid here.
    pub exits: Vec<String>,
    /// How many times the current statement may run in one call.
    pub repeats: usize,
    pub work: usize,
}

impl Frame {
    pub fn new(level: u32, results: Vec<Type>) -> Self {
        let exits = Vec::new();
        Frame { level, results, vararg: false, protected: false, exits, repeats: 1, work: 0 }
    }
}

impl Generator {
    pub fn declare(&mut self, name: &str, kind: Type, access: Access) {
        self.scope.variables.retain(|shadowed| shadowed.name != name);
        let level = self.frame.level;
        self.scope.variables.push(Variable { name: name.into(), kind, access, level });
    }

    pub fn any_type(&mut self) -> Type {
        if self.chance(35) {
            self.pick(&[Type::Integer, Type::Number, Type::Any])
        } else {
            self.pick(&Type::ALL)
        }
    }

    pub fn access_for(&mut self, kind: Type) -> Access {
        if kind == Type::List {
            Access::ReadOnly
        } else {
            self.pick(&[Access::Owner, Access::Shared])
        }
    }

    /// A variable whose values all belong to `kind`.
    pub fn variable(&mut self, kind: Type) -> Variable {
        let exact = self.chance(50);
        self.find(
            |variable| if exact { variable.kind == kind } else { kind.contains(variable.kind) },
        )
    }

    pub fn assignable(&mut self) -> Variable {
        let level = self.frame.level;
        self.find(|variable| match variable.access {
            Access::Constant | Access::ReadOnly | Access::Counter => false,
            Access::Owner => variable.level == level,
            Access::Shared | Access::Global => true,
        })
    }

    /// Favours the latest variables, which are the ones in the current frame.
    fn find(&mut self, suits: impl Fn(&Variable) -> bool) -> Variable {
        let mut found: Vec<Variable> = self.scope.variables.clone();
        found.retain(suits);
        let skipped = if self.chance(60) { found.len().saturating_sub(3) } else { 0 };
        self.pick(&found[skipped..])
    }

    /// Generates an indented block, whose declarations end with it.
    pub fn scoped<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        self.indent += 1;
        let made = body(self);
        self.indent -= 1;
        self.scope = outer;
        made
    }
}
