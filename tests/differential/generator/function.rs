//! Functions, calls, closures and coroutines.

use std::mem;

use super::Generator;
use super::expression::Code;
use super::scope::{Access, Frame, Function, Signature, Type};

/// The most work that one call site may add to its function.
const CALL_BUDGET: usize = 400;

impl Generator {
    pub fn signature(&mut self) -> Signature {
        let parameters = self.several(0, 3, Self::any_type);
        // Results may end up in variables of any type, which exclude lists.
        let mut results = self.several(0, 3, Self::any_type);
        results.retain(|kind| *kind != Type::List);
        Signature { parameters, vararg: self.chance(35), results }
    }

    /// Emits `header(parameters)` and a body, but not the `end`. Returns the work of one call.
    pub fn function(
        &mut self,
        header: &str,
        signature: &Signature,
        protected: bool,
        body: impl FnOnce(&mut Self),
    ) -> usize {
        let names: Vec<String> =
            signature.parameters.iter().map(|_| self.fresh_name("p")).collect();
        let dots = signature.vararg.then(|| "...".to_owned());
        emit!(self, "{header}({})", [&names, dots.as_slice()].concat().join(", "));

        let frame = Frame::new(self.frame.level + 1, signature.results.clone());
        let frame = Frame { vararg: signature.vararg, protected, ..frame };
        let outer = mem::replace(&mut self.frame, frame);
        self.scoped(|g| {
            for (name, &kind) in names.iter().zip(&signature.parameters) {
                let access = g.access_for(kind);
                g.declare(name, kind, access);
            }
            body(g);
            if !signature.results.is_empty() || g.chance(50) {
                emit!(g, "{}", g.return_statement());
            }
        });
        mem::replace(&mut self.frame, outer).work + 1
    }

    pub fn local_function(&mut self) {
        let (name, signature) = (self.fresh_name("f"), self.signature());
        let header = match self.below(4) {
            0 => format!("local {name} = function"),
            _ => format!("local function {name}"),
        };
        let work = self.function(&header, &signature, false, Self::statements);
        emit!(self, "end");
        let function = Function { name, signature, work };
        for _ in 0..self.between(1, 3) {
            if self.affords(&function) {
                emit!(self, "show({})", self.call(&function, 1));
            }
        }
        self.scope.functions.push(function);
    }

    pub fn return_statement(&mut self) -> String {
        let results = self.frame.results.clone();
        if self.chance(30)
            && let Some(callee) = self.callee_giving(&results)
        {
            return format!("return {}", self.call(&callee, 1));
        }
        let values = self.arguments(&results, true, 1);
        if self.chance(15) { format!("return id({values})") } else { format!("return {values}") }
    }

    /// A value for each type and then, if the list is open, perhaps some more.
    pub fn arguments(&mut self, kinds: &[Type], open: bool, depth: usize) -> String {
        let mut values: Vec<_> =
            kinds.iter().map(|&kind| self.expression(kind, depth).text).collect();
        if open && self.chance(60) || self.chance(10) {
            values.extend(self.open_list(2, depth));
        } else if kinds.last() == Some(&Type::Any) && self.chance(20) {
            values.pop();
        }
        values.join(", ")
    }

    fn affords(&self, function: &Function) -> bool {
        function.work * self.frame.repeats <= CALL_BUDGET
    }

    /// A function whose first results belong to these types.
    fn callee_giving(&mut self, wanted: &[Type]) -> Option<Function> {
        let mut callees = self.scope.functions.clone();
        callees.retain(|function| {
            let results = &function.signature.results;
            let gives = |(index, kind): (usize, &Type)| {
                kind.contains(*results.get(index).unwrap_or(&Type::Any))
            };
            self.affords(function) && wanted.iter().enumerate().all(gives)
        });
        self.pick_if_any(&callees)
    }

    fn call(&mut self, Function { name, signature, work }: &Function, depth: usize) -> String {
        self.effects += 1;
        self.frame.work += work * self.frame.repeats;
        format!("{name}({})", self.arguments(&signature.parameters, signature.vararg, depth))
    }

    pub fn call_giving(&mut self, kind: Type, depth: usize) -> Option<Code> {
        let callee = self.callee_giving(&[kind])?;
        Some(Code::simple(format!("({})", self.call(&callee, depth))))
    }

    pub fn call_statement(&mut self) {
        match self.callee_giving(&[]) {
            Some(callee) => emit!(self, "{}", self.call(&callee, 1)),
            None => emit!(self, "pause({})", self.open_list(2, 1).join(", ")),
        }
    }

    /// An expression that gives any number of values.
    pub fn several_results(&mut self, depth: usize) -> String {
        self.effects += 1;
        let Some(depth) = depth.checked_sub(1) else {
            return if self.frame.vararg {
                "..."
            } else {
                self.pick(&["id()", "id(1, nil)", "pause()"])
            }
            .into();
        };
        if self.chance(40)
            && let Some(callee) = self.callee_giving(&[])
        {
            return self.call(&callee, depth);
        }
        match self.below(8) {
            0 | 1 if self.frame.vararg => "...".into(),
            2 if self.frame.vararg => format!("select({}, nil, ...)", self.pick(&[1, 2, 3, -1])),
            3 => format!("table.unpack({})", self.expression(Type::List, depth)),
            4 => format!("table.unpack({{{}}}, 1, 3)", self.open_list(3, depth).join(", ")),
            _ => {
                let callee = self.pick(&["id", "id", "pause", "magic"]);
                format!("{callee}({})", self.open_list(3, depth).join(", "))
            }
        }
    }

    /// A function on one line that writes an outer variable, and runs no other generated code.
    pub fn writer(&mut self, result: Type) -> String {
        let frame = Frame::new(self.frame.level + 1, Vec::new());
        let outer = mem::replace(&mut self.frame, frame);
        let text = self.purely(|g| {
            let target = g.assignable();
            format!("function() {} return {} end", g.assignment_to(&target), g.atom(result))
        });
        self.frame = outer;
        text
    }

    /// Writes a variable in the middle of an expression that may already have read it.
    pub fn interference(&mut self, kind: Type) -> Code {
        self.effects += 1;
        Code::simple(format!("({})()", self.writer(kind)))
    }

    pub fn set_hook(&mut self) {
        emit!(self, "on_metamethod({})", self.writer(Type::Integer));
    }

    /// A closure that outlives a new local, which must be closed however its block is left.
    pub fn escaping_closure(&mut self) {
        let name = self.fresh_name("v");
        emit!(self, "local {name} = {}", self.value(Type::Integer));
        self.declare(&name, Type::Integer, Access::Shared);
        let other = self.variable(Type::Any).name;
        emit!(self, "keep(function() {name} = {name} + 1 return {name}, {other} end)");
    }

    /// Each round makes fresh locals. Closures over them run after the loop, however it was left.
    pub fn closures_in_loop(&mut self) {
        let (closures, index) = (self.fresh_name("closures"), self.fresh_name("i"));
        emit!(self, "local {closures} = {{}}");
        emit!(self, "for {index} = 1, 3 do");
        self.loop_body(3, |g| {
            g.declare(&index, Type::Integer, Access::Shared);
            g.several(1, 2, Self::local);
            for _ in 0..2 {
                emit!(g, "{closures}[#{closures} + 1] = {}", g.writer(Type::Any));
            }
        });
        emit!(self, "end");
        emit!(self, "for _, closure in ipairs({closures}) do show(closure(), closure()) end");
    }

    /// A function that calls itself, in tail position or not, deep enough to move the stack.
    pub fn recursion(&mut self) {
        let name = self.fresh_name("recurse");
        let (carried, deep) = (self.any_type(), self.chance(30));
        let rounds = if deep { self.between(50, 300) } else { self.between(1, 5) };
        let frame = Frame { vararg: !deep, ..Frame::new(self.frame.level + 1, Vec::new()) };
        let dots = if deep { "" } else { ", ..." };
        let (count, value) = (self.fresh_name("n"), self.fresh_name("p"));
        emit!(self, "local function {name}({count}, {value}{dots})");
        let outer = mem::replace(&mut self.frame, frame);
        self.scoped(|g| {
            g.declare(&count, Type::Integer, Access::ReadOnly);
            g.declare(&value, carried, Access::ReadOnly);
            emit!(g, "if {count} == 0 then return {value}{dots} end");
            let next = g.purely(|g| g.expression(carried, 1));
            let extra = if deep { "" } else { g.pick(&[", ...", ", 7, ...", ", (...)", ""]) };
            let call = format!("{name}({count} - 1, {next}{extra})");
            match g.below(3) {
                0 => emit!(g, "return {call}"),
                1 => emit!(g, "return ({call}), {count}"),
                _ if deep => emit!(g, "return {value}, ({call})"),
                _ => emit!(g, "return {value}, {call}"),
            }
        });
        self.frame = outer;
        self.frame.work += rounds * self.frame.repeats;
        emit!(self, "end");
        emit!(self, "show({}, {name}({rounds}, {}))", self.atom(Type::Any), self.atom(carried));
    }

    /// A coroutine that other statements interleave with. Metamethods yield inside it too.
    pub fn coroutine(&mut self) {
        let (name, mut signature) = (self.fresh_name("thread"), self.signature());
        // The values of later resumes come out of `pause`, as values of any type.
        signature.parameters.retain(|kind| *kind != Type::List);
        let header = format!("local {name} = coroutine.create(function");
        let protected = self.chance(40);
        let work = self.function(&header, &signature, protected, |g| {
            for _ in 0..g.between(1, 2) {
                g.several(1, 2, Self::statement);
                emit!(
                    g,
                    "show({}, coroutine.yield({}))",
                    g.atom(Type::Any),
                    g.open_list(2, 1).join(", ")
                );
            }
        });
        self.frame.work += work * self.frame.repeats;
        emit!(self, "end)");
        let rounds = self.between(2, 6);
        emit!(self, "for _ = 1, {rounds} do");
        self.loop_body(rounds, |g| {
            let values = g.arguments(&signature.parameters, true, 1);
            let comma = if values.is_empty() { "" } else { ", " };
            emit!(g, "report(coroutine.resume({name}{comma}{values}))");
        });
        emit!(self, "end");
        emit!(self, "finish({name})");
    }
}
