//! Reads a line that is an instruction: one of the table, or another spelling of one or a few.

use std::sync::LazyLock;

use foldhash::HashMap;

use super::error::{Assembled, AssemblyError, Place};
use super::lexer::{Line, Name};
use super::syntax::{Body, Operand, Step, StoredString, Unit, Variable};
use super::{literal, parser};
use crate::{Constant, Opcode, OperandKind, Slot, TypeCode, Width};

/// What follows a mnemonic and a dot to ask for an operand of so many bits.
pub(super) const WIDTHS: [(Width, &str); 3] =
    [(Width::One, "8"), (Width::Two, "16"), (Width::Four, "32")];

#[derive(Clone, Copy)]
enum Spelling {
    Instruction(Opcode),
    /// Pushes a literal of this type.
    Push(TypeCode),
    /// Pushes a declared constant of this type.
    PushDeclared(TypeCode),
    Local,
    If,
    Compare,
    /// Branches on the flag with this instruction.
    OnFlag(Opcode),
    StoreString,
    LoadString,
}

static SPELLINGS: LazyLock<HashMap<&str, Spelling>> = LazyLock::new(|| {
    use Spelling::*;
    let others = [
        ("j", Instruction(Opcode::Jump)),
        ("popi", Instruction(Opcode::Pop)),
        ("popf", Instruction(Opcode::Pop)),
        ("pops", Instruction(Opcode::Pop)),
        ("addi", Instruction(Opcode::Add)),
        ("addf", Instruction(Opcode::Add)),
        ("subi", Instruction(Opcode::Subtract)),
        ("subf", Instruction(Opcode::Subtract)),
        ("getl", Instruction(Opcode::GetLocal)),
        ("setl", Instruction(Opcode::SetLocal)),
        ("pushn", Push(TypeCode::Integer)),
        ("pushr", Push(TypeCode::Float)),
        ("pushs", Push(TypeCode::String)),
        ("pshcn", PushDeclared(TypeCode::Integer)),
        ("pshcr", PushDeclared(TypeCode::Float)),
        ("pshcs", PushDeclared(TypeCode::String)),
        ("local", Local),
        ("if", If),
        ("cmp", Compare),
        ("jeq", OnFlag(Opcode::BranchTrue)),
        ("jne", OnFlag(Opcode::BranchFalse)),
        ("stores", StoreString),
        ("loads", LoadString),
    ];
    Opcode::ALL
        .iter()
        .map(|&opcode| (opcode.mnemonic(), Instruction(opcode)))
        .chain(others)
        .collect()
});

const COMPARISONS: [(Opcode, &str); 9] = [
    (Opcode::Equal, "eq"),
    (Opcode::NotEqual, "ne"),
    (Opcode::NotEqual, "neq"),
    (Opcode::Less, "lt"),
    (Opcode::LessEqual, "le"),
    (Opcode::LessEqual, "lte"),
    (Opcode::Greater, "gt"),
    (Opcode::GreaterEqual, "ge"),
    (Opcode::GreaterEqual, "gte"),
];

const NO_OPERAND: Operand = Operand::Number(0);

/// Adds the line's instructions to one of the unit's bodies.
pub(super) fn read<'text>(
    line: &mut Line<'text>,
    unit: &mut Unit<'text>,
    body: usize,
) -> Assembled<()> {
    let place = line.rest();
    let word = line.expect("an instruction", |line| line.name(""))?;
    let (mnemonic, suffix) = word.key.split_once('.').unwrap_or((&word.key, ""));
    let spelling = *SPELLINGS.get(mnemonic).ok_or_else(|| unknown(&word, line))?;
    let width = match (WIDTHS.iter().find(|(_, bits)| *bits == suffix), spelling) {
        _ if mnemonic == word.key => Width::None,
        (Some(&(width, _)), Spelling::Instruction(opcode))
            if opcode.operand_kind() != OperandKind::None =>
        {
            width
        }
        (Some(_), _) => return Err(word.place.error(format!("'{mnemonic}' takes no width"))),
        (None, _) => return Err(word.place.error("a width is '.8', '.16' or '.32'")),
    };

    let mut reader = Reader { line, unit, body, width, place };
    let body = reader.body();
    body.line_starts.push(body.steps.len());
    body.closing = place;
    reader.spelling(spelling)
}

fn unknown(word: &Name, line: &mut Line) -> AssemblyError {
    let error = word.place.error(format!("unknown instruction '{}'", word.written));
    if line.mark(b':') {
        return error.hint(format!("a label starts with a dot: '.{}:'", word.written));
    }
    if word.key.starts_with('#') || word.key.starts_with("--") {
        return error.hint("a comment starts with ';'");
    }
    let directives = parser::DIRECTIVES.iter().map(|&(_, name)| name);
    error.suggest(&word.key, SPELLINGS.keys().copied().chain(directives))
}

fn type_name(line: &mut Line) -> Option<TypeCode> {
    line.one_of(&TypeCode::ALL).or_else(|| line.one_of(&TypeCode::SHORT_NAMES))
}

struct Reader<'a, 'text> {
    line: &'a mut Line<'text>,
    unit: &'a mut Unit<'text>,
    body: usize,
    width: Width,
    place: Place,
}

impl<'text> Reader<'_, 'text> {
    fn body(&mut self) -> &mut Body<'text> {
        &mut self.unit.bodies[self.body]
    }

    fn add(&mut self, opcode: Opcode, operand: Operand<'text>) -> Assembled<()> {
        let step = Step { opcode, operand, width: self.width, place: self.place };
        let body = self.body();
        body.uses_flag |= matches!(step.operand, Operand::Flag);
        body.steps.push(step);
        Ok(())
    }

    fn unsigned(&mut self, what: &str) -> Assembled<u32> {
        self.line.expect(what, literal::unsigned)
    }

    fn spelling(&mut self, spelling: Spelling) -> Assembled<()> {
        match spelling {
            Spelling::Instruction(opcode) => self.instruction(opcode),
            Spelling::Push(wanted) => self.push_literal_of(wanted),
            Spelling::PushDeclared(wanted) => {
                let number = self.unsigned("the number of a 'const'")?;
                self.add(Opcode::PushConstant, Operand::Declared(number, Some(wanted)))
            }
            Spelling::Local => self.local(),
            Spelling::If => {
                self.push_value(None)?;
                let what = "'eq', 'ne', 'lt', 'le', 'gt' or 'ge'";
                let comparison = self.line.expect(what, |line| line.one_of(&COMPARISONS))?;
                self.push_value(None)?;
                self.add(comparison, NO_OPERAND)?;
                self.instruction(Opcode::BranchTrue)
            }
            Spelling::Compare => {
                self.add(Opcode::Equal, NO_OPERAND)?;
                self.add(Opcode::SetLocal, Operand::Flag)
            }
            Spelling::OnFlag(branch) => {
                self.add(Opcode::GetLocal, Operand::Flag)?;
                self.instruction(branch)
            }
            Spelling::StoreString => self.store_string(),
            Spelling::LoadString => {
                let index = self.unsigned("an index into the string table")?;
                self.add(Opcode::PushConstant, Operand::Load(index))
            }
        }
    }

    fn instruction(&mut self, opcode: Opcode) -> Assembled<()> {
        let operand = match opcode.operand_kind() {
            OperandKind::None => NO_OPERAND,
            OperandKind::Integer => return self.push_literal_of(TypeCode::Integer),
            OperandKind::Slot => return self.slot_instruction(opcode),
            OperandKind::Count => match opcode {
                Opcode::Call if let Some(function) = self.line.name("$") => {
                    self.call_by_name(function)?
                }
                Opcode::Call if self.line.is_empty() => {
                    let hint = "say how many arguments are on the stack, as in 'call 1', or write 'call $name()'";
                    return Err(self.line.expected("a count").hint(hint));
                }
                _ => Operand::Number(self.unsigned("a count")?),
            },
            OperandKind::Constant => self.constant_operand(None)?,
            OperandKind::Name => self.constant_operand(Some(TypeCode::String))?,
            OperandKind::Function => match self.line.name("$") {
                Some(name) => Operand::Function(name),
                None => match self.line.expect("a '$function' or a float", literal::constant)? {
                    float @ Constant::Float(_) => return self.push_constant(float),
                    Constant::Integer(id) if let Ok(id) = id.try_into() => Operand::Number(id),
                    _ => return Err(self.line.taken.error("expected a '$function' or a float")),
                },
            },
            OperandKind::Upvalue => Operand::Number(match self.line.name("$") {
                Some(name) => self.body().upvalues.find(&name)?.0,
                None => self.unsigned("an '$upvalue' or its number")?,
            }),
            OperandKind::Target => self.target()?,
            OperandKind::Type => Operand::Number(match type_name(self.line) {
                Some(code) => code as u32,
                None => self.unsigned("a type's name or code")?,
            }),
        };
        self.add(opcode, operand)
    }

    /// Reads `#number`, or a literal.
    fn constant_operand(&mut self, wanted: Option<TypeCode>) -> Assembled<Operand<'text>> {
        let declared = self.line.word(|word| literal::unsigned_word(word.strip_prefix('#')?));
        let constant = match (declared, wanted) {
            (Some(number), _) => return Ok(Operand::Declared(number, wanted)),
            (None, Some(_)) if let Some(number) = literal::unsigned(self.line) => {
                let error = self.line.taken.error("expected a string, but found an integer");
                return Err(
                    error.hint(format!("'#{number}' stands for what 'const {number}' declares"))
                );
            }
            (None, Some(wanted)) => literal::constant_of(self.line, wanted)?,
            (None, None) => self.line.expect("a number or a string", literal::constant)?,
        };
        Ok(Operand::Literal(self.unit.pool.add(constant)))
    }

    /// Reads a label, a byte offset, or a signed count of instructions.
    fn target(&mut self) -> Assembled<Operand<'text>> {
        if let Some(label) = self.line.name(".") {
            return Ok(Operand::Label(label));
        }
        let signed = |word: &str| word.parse::<i32>().ok().filter(|_| word.starts_with(['+', '-']));
        Ok(match self.line.word(signed) {
            Some(by) => Operand::Line(self.body().line_starts.len() as i64 - 1 + i64::from(by)),
            None => Operand::Number(self.unsigned("a '.label'")?),
        })
    }

    fn slot_instruction(&mut self, opcode: Opcode) -> Assembled<()> {
        let (slot, declared_type) = match self.variable()? {
            Some(variable) => (variable.slot, variable.declared_type),
            None => (Slot(self.unsigned("a '$local' or a slot's number")?), None),
        };
        if opcode == Opcode::SetLocal && !self.line.is_empty() {
            self.push_value(declared_type)?;
        }
        self.add(opcode, Operand::Slot(slot))
    }

    fn variable(&mut self) -> Assembled<Option<Variable<'text>>> {
        self.line.name("$").map(|name| self.body().variables.find(&name)).transpose()
    }

    /// Reads the arguments of `call $function(...)`, and gives their count.
    fn call_by_name(&mut self, function: Name<'text>) -> Assembled<Operand<'text>> {
        self.add(Opcode::PushFunction, Operand::Function(function))?;
        self.line.expect_mark(b'(')?;
        let mut count = 0;
        while !self.line.mark(b')') {
            if self.line.is_empty() {
                return Err(self.line.expected("')'"));
            }
            self.push_value(None)?;
            count += 1;
        }
        Ok(Operand::Number(count))
    }

    /// Reads `local $name [: type] [= value]`.
    fn local(&mut self) -> Assembled<()> {
        let name = self.line.expect("a '$name'", |line| line.name("$"))?;
        let mut declared_type = None;
        if self.line.mark(b':') {
            declared_type = Some(self.line.expect("'int', 'float' or 'string'", type_name)?);
        }
        match declared_type {
            _ if self.line.mark(b'=') => self.push_value(declared_type),
            Some(TypeCode::Integer) => self.push_constant(Constant::Integer(0)),
            Some(TypeCode::Float) => self.push_constant(Constant::Float(0.0)),
            Some(TypeCode::String) => self.push_constant(Constant::String([].into())),
            Some(TypeCode::Boolean) => self.add(Opcode::PushFalse, NO_OPERAND),
            Some(TypeCode::Array) => self.add(Opcode::NewArray, NO_OPERAND),
            Some(TypeCode::Table) => self.add(Opcode::NewTable, NO_OPERAND),
            _ => self.add(Opcode::PushNils, Operand::Number(1)),
        }?;

        let body = self.body();
        let slot = Slot(u32::from(body.function.parameters) + body.named_locals);
        body.variables.define(&name, Variable { name: &name.written[1..], slot, declared_type })?;
        body.named_locals += 1;
        if body.named_locals > u16::MAX.into() {
            return Err(name.place.error("a function has a limit of 65535 locals"));
        }
        self.add(Opcode::SetLocal, Operand::Slot(slot))
    }

    fn store_string(&mut self) -> Assembled<()> {
        let index = self.unsigned("an index into the string table")?;
        let Unit { pool, strings, .. } = self.unit;
        let text = pool.add(literal::constant_of(self.line, TypeCode::String)?);
        let entry = strings.entry(index).or_insert(StoredString::Fixed(text));
        if matches!(*entry, StoredString::Fixed(first) if first != text) {
            let global = format!("(string {index})").into_bytes();
            *entry = StoredString::Varying(pool.add(Constant::String(global.into())));
        }
        self.add(Opcode::PushConstant, Operand::Store(index, text))
    }

    /// Pushes a `$local`, or a literal that must be of the type `wanted`.
    fn push_value(&mut self, wanted: Option<TypeCode>) -> Assembled<()> {
        let booleans = [(Opcode::PushTrue, "true"), (Opcode::PushFalse, "false")];
        if let Some(variable) = self.variable()? {
            self.add(Opcode::GetLocal, Operand::Slot(variable.slot))
        } else if matches!(wanted, None | Some(TypeCode::Boolean))
            && let Some(opcode) = self.line.one_of(&booleans)
        {
            self.add(opcode, NO_OPERAND)
        } else if let Some(wanted) = wanted {
            self.push_literal_of(wanted)
        } else if self.line.keyword("nil") {
            self.add(Opcode::PushNils, Operand::Number(1))
        } else {
            let constant = self.line.expect("a '$local' or a literal", literal::constant)?;
            self.push_constant(constant)
        }
    }

    fn push_literal_of(&mut self, wanted: TypeCode) -> Assembled<()> {
        let constant = literal::constant_of(self.line, wanted)?;
        self.push_constant(constant)
    }

    /// Uses `pushi` where that can hold the value.
    fn push_constant(&mut self, constant: Constant) -> Assembled<()> {
        match constant {
            Constant::Integer(value) if let Ok(value) = i32::try_from(value) => {
                self.add(Opcode::PushInteger, Operand::Number(value as u32))
            }
            Constant::Integer(_) if self.width != Width::None => {
                Err(self.line.taken.error("the integer does not fit in an operand"))
            }
            _ => {
                let literal = self.unit.pool.add(constant);
                self.add(Opcode::PushConstant, Operand::Literal(literal))
            }
        }
    }
}
