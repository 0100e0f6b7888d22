//! Makes random assembly that passes the verifier, but keeps none of a compiler's habits: it jumps
//! into loops, overwrites their control slots, and drops slots that are still captured.

use fastrand::Rng;
use lang_bytecode::{Flow, Opcode, OperandKind};

const FUNCTIONS: u32 = 4;
/// Every function has the globals and two more upvalues, and may capture slots below this.
const CAPTURABLE: u32 = 3;

const INTEGERS: &[&str] =
    &["0", "1", "2", "3", "-1", "64", "70000", "0x7fffffffffffffff", "0x8000000000000000"];
const FLOATS: &[&str] = &["0.0", "-0.0", "1.0", "2.5", "1e308", "inf", "nan"];
const STRINGS: &[&str] = &["''", "'a'", "'b'", "'10'", "'kv'", "'return ...'", "'pushi 1\\nret'"];
const EVENTS: &[&str] = &[
    "__index",
    "__newindex",
    "__call",
    "__close",
    "__gc",
    "__add",
    "__eq",
    "__lt",
    "__len",
    "__concat",
    "__tostring",
    "__pairs",
    "__mode",
];
const BUILT_INS: &[&str] = &[
    "pcall",
    "xpcall",
    "error",
    "select",
    "next",
    "pairs",
    "ipairs",
    "tostring",
    "setmetatable",
    "rawset",
    "collectgarbage",
    "coroutine.wrap",
    "coroutine.yield",
    "coroutine.create",
    "coroutine.resume",
    "coroutine.close",
    "table.unpack",
    "string.dump",
];

/// What an instruction would like an input to be. A program that errs at once tests little.
#[derive(Clone, Copy)]
enum Wish {
    Any,
    Number,
    Text,
    Array,
    Table,
    Callable,
}

pub fn program(random: &mut Rng) -> String {
    let mut writer =
        Writer { random, text: String::new(), depth: 0, behind: Vec::new(), ahead: Vec::new() };
    writer.text.push_str("captures env upvalue 0, upvalue 1, upvalue 2\n");
    // Each function gets its turn even if the one before it errs, and prints whether it returned.
    writer.resize(CAPTURABLE);
    for function in 1..=FUNCTIONS {
        writer.text += &format!("getg 'print'\ngetg 'pcall'\npushf {function}\n");
        writer.text.push_str("pushi 1\nnewt\ncall 3\ncall 1\npop\n");
    }
    writer.body();
    for function in 1..=FUNCTIONS {
        writer.depth = writer.random.u32(0..4);
        let [first, second] = [(); 2].map(|()| writer.capture());
        writer.text += &format!("func f{function}({}, ...)\n", writer.depth);
        writer.text += &format!("captures env upvalue 0, {first}, {second}\n");
        writer.body();
        writer.text.push_str("end\n");
    }
    writer.text
}

struct Writer<'a> {
    random: &'a mut Rng,
    text: String,
    depth: u32,
    /// The labels that are bound, and those that only jumps name so far, with their depths.
    behind: Vec<(usize, u32)>,
    ahead: Vec<(usize, u32)>,
}

impl Writer<'_> {
    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(0..count) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(0..choices.len())]
    }

    fn capture(&mut self) -> String {
        match self.one_in(3) {
            true => format!("upvalue {}", self.random.u32(1..3)),
            false => format!("local {}", self.random.u32(0..CAPTURABLE)),
        }
    }

    fn emit(&mut self, opcode: Opcode, count: u32, operand: &str) {
        self.text.extend([opcode.mnemonic(), " ", operand, "\n"]);
        let effect = opcode.stack_effect(count);
        self.depth = self.depth - effect.pops as u32 + effect.pushes as u32;
    }

    fn emit_number(&mut self, opcode: Opcode, operand: u32) {
        let has_operand = opcode.operand_kind() != OperandKind::None;
        self.emit(opcode, operand, &if has_operand { operand.to_string() } else { String::new() });
    }

    fn resize(&mut self, depth: u32) {
        if depth > self.depth {
            self.emit_number(Opcode::PushNils, depth - self.depth);
        } else if depth < self.depth {
            self.emit_number(Opcode::PopMany, self.depth - depth);
        }
    }

    fn body(&mut self) {
        self.behind.clear();
        while self.depth < CAPTURABLE {
            self.push(Wish::Any);
        }
        for _ in 0..self.random.u32(1..24) {
            match self.random.u32(0..12) {
                0 => self.bind(),
                1 if !self.ahead.is_empty() => self.bind(),
                // These are most of what the VM's loader rearranges.
                2..5 => {
                    use Opcode::*;
                    let opcode = self.pick(&[GetLocal, SetLocal, Duplicate, Swap, Nip, Pop, Call]);
                    self.instruction(opcode);
                }
                _ => {
                    let opcode = self.pick(Opcode::ALL);
                    self.instruction(opcode);
                }
            }
        }
        while !self.ahead.is_empty() {
            self.bind();
        }
        self.emit_number(Opcode::ReturnMany, self.depth);
    }

    /// Binds a label that a jump is waiting for, or else a new one.
    fn bind(&mut self) {
        self.random.shuffle(&mut self.ahead);
        let (label, depth) = self.ahead.pop().unwrap_or((self.text.len(), self.depth));
        self.resize(depth);
        self.text += &format!(".l{label}:\n");
        self.behind.push((label, depth));
    }

    fn push(&mut self, wish: Wish) {
        match wish {
            _ if self.depth > 0 && self.one_in(12) => self.instruction(Opcode::GetLocal),
            Wish::Any => {
                use Wish::*;
                let wish = self.pick(&[Number, Number, Text, Array, Table, Callable]);
                self.push(wish);
            }
            Wish::Number => {
                let literals = if self.one_in(4) { FLOATS } else { INTEGERS };
                self.push_literal(literals);
            }
            Wish::Text => self.push_literal(STRINGS),
            Wish::Array => {
                self.emit_number(Opcode::NewArray, 0);
                self.push(Wish::Number);
                self.emit_number(Opcode::Append, 0);
            }
            Wish::Table if self.one_in(2) => self.emit_number(Opcode::NewTable, 0),
            Wish::Table => {
                let event = self.pick(EVENTS);
                self.push_object(event);
            }
            Wish::Callable if self.one_in(2) => self.instruction(Opcode::PushFunction),
            Wish::Callable => {
                let name = self.pick(BUILT_INS);
                let (library, field) = name.split_once('.').unwrap_or((name, ""));
                self.emit(Opcode::GetGlobal, 0, &format!("'{library}'"));
                if !field.is_empty() {
                    self.text += &format!("pushc '{field}'\ngetkv\nnip\n");
                }
            }
        }
    }

    fn push_literal(&mut self, literals: &[&str]) {
        let literal = self.pick(literals);
        let is_small = literal.parse::<i32>().is_ok();
        self.emit(if is_small { Opcode::PushInteger } else { Opcode::PushConstant }, 0, literal);
    }

    /// Pushes a table whose metatable has this event.
    fn push_object(&mut self, event: &str) {
        self.emit_number(Opcode::NewTable, 0);
        self.emit_number(Opcode::NewTable, 0);
        self.emit(Opcode::PushConstant, 0, &format!("'{event}'"));
        self.push(if event == "__mode" { Wish::Text } else { Wish::Callable });
        self.emit_number(Opcode::SetKey, 0);
        self.emit_number(Opcode::SetMetatable, 0);
    }

    /// Mostly pushes fitting inputs, and sometimes leaves the instruction whatever is there.
    fn prepare(&mut self, opcode: Opcode, count: u32) {
        use Opcode::*;
        let wishes: &[Wish] = match opcode {
            GetKey | SetKey | SetMetatable | Next | Length => &[Wish::Table],
            GetElement | SetElement | Append | Each => &[Wish::Array, Wish::Number],
            Fill => &[Wish::Table, Wish::Number],
            Call | CallMany | TailCall | Iterate => &[Wish::Callable],
            Compile | Assemble | Load => &[Wish::Text],
            Concatenate | ForPrepare | ForLoop => &[Wish::Number; 4],
            _ if (Add.number()..=BitNot.number()).contains(&opcode.number()) => &[Wish::Number; 2],
            ToBeClosed if !self.one_in(6) => return self.push_object("__close"),
            _ => &[],
        };
        let needed = opcode.stack_effect(count).pops as usize;
        let reused = match wishes.is_empty() || self.one_in(8) {
            true => needed.min(self.depth as usize),
            false => 0,
        };
        for input in reused..needed {
            self.push(wishes.get(input).copied().unwrap_or(Wish::Any));
        }
    }

    fn instruction(&mut self, opcode: Opcode) {
        if opcode == Opcode::Take {
            return self.instruction(Opcode::Varargs);
        }
        // Code after a way out would never run.
        if opcode.flow() == Flow::Leave && self.ahead.is_empty() && !self.one_in(4) {
            return;
        }
        let least = match opcode {
            Opcode::Concatenate => 2,
            Opcode::Iterate => 1,
            _ => 0,
        };
        let count = least + self.random.u32(0..4);
        self.prepare(opcode, count);
        let kept = self.depth - opcode.stack_effect(count).pops as u32;
        let operand = match opcode.operand_kind() {
            OperandKind::None | OperandKind::Count | OperandKind::Integer => count,
            OperandKind::Constant => return self.push_literal(FLOATS),
            OperandKind::Name => return self.emit(opcode, 0, "'global'"),
            OperandKind::Target => return self.jump(opcode),
            OperandKind::Slot if kept == 0 => return,
            OperandKind::Slot => self.random.u32(0..kept),
            OperandKind::Upvalue => self.random.u32(1..3),
            OperandKind::Type => self.random.u32(0..10),
            OperandKind::Function if self.depth + 1 < CAPTURABLE => 0,
            OperandKind::Function => self.random.u32(1..=FUNCTIONS),
        };
        self.emit_number(opcode, operand);
        if opcode.makes_list() {
            self.consume_list();
        }
    }

    fn consume_list(&mut self) {
        use Opcode::*;
        let opcode = self
            .pick(&[Take, Take, Take, Take, Call, CallMany, Append, Fill, TailCall, ReturnMany]);
        let count = self.random.u32(1..4);
        let fits = opcode.stack_effect(count).pops <= self.depth.into();
        self.emit_number(if fits { opcode } else { Take }, count);
        if fits && opcode.makes_list() {
            self.consume_list();
        }
    }

    fn jump(&mut self, opcode: Opcode) {
        let effect = opcode.stack_effect(0);
        let depth = self.depth - effect.pops as u32 + effect.pushes as u32;
        let fitting: Vec<_> =
            self.behind.iter().filter(|label| label.1 == depth).copied().collect();
        let label = if !fitting.is_empty() && !self.one_in(3) {
            self.pick(&fitting).0
        } else {
            self.ahead.push((self.text.len() + 1, depth));
            self.text.len() + 1
        };
        self.emit(opcode, 0, &format!(".l{label}"));
    }
}
