//! Reads the structure of assembly: modules, functions, labels and directives.

use super::error::{Assembled, Place};
use super::lexer::{self, Line, Name};
use super::syntax::{Body, Unit, Variable};
use super::{emit, literal, spelling};
use crate::{BundledModule, Capture, Dialect, FunctionId, Slot, UpvalueId, file};

pub(super) const DIALECTS: [(Dialect, &str); 2] = [(Dialect::Lang, "lang"), (Dialect::Lua, "lua")];

#[derive(Clone, Copy)]
pub(super) enum Directive {
    Function,
    End,
    Entry,
    Captures,
    Locals,
    Constant,
    Dialect,
    Module,
}

pub(super) const DIRECTIVES: [(Directive, &str); 8] = [
    (Directive::Function, "func"),
    (Directive::End, "end"),
    (Directive::Entry, "entry"),
    (Directive::Captures, "captures"),
    (Directive::Locals, "locals"),
    (Directive::Constant, "const"),
    (Directive::Dialect, "dialect"),
    (Directive::Module, "module"),
];

struct Parser<'text> {
    unit: Unit<'text>,
    /// The index of the body that lines go to.
    current: usize,
    /// While a `module` is open: its name, and the program that it is in.
    outer: Option<(Box<[u8]>, Unit<'text>)>,
}

pub(super) fn parse(text: &[u8]) -> Assembled<Unit<'_>> {
    let mut parser = Parser { unit: Unit::new(Place::START), current: 0, outer: None };
    for line in lexer::lines(text) {
        let mut line = line?;
        parser.line(&mut line)?;
        line.expect_end()?;
    }
    parser.require_no_open_function()?;
    match parser.outer {
        Some(_) => Err(parser.body().opening.error("this 'module' has no 'end'")),
        None => Ok(parser.unit),
    }
}

impl<'text> Parser<'text> {
    fn body(&mut self) -> &mut Body<'text> {
        &mut self.unit.bodies[self.current]
    }

    fn line(&mut self, line: &mut Line<'text>) -> Assembled<()> {
        while let Some(label) = line.name(".") {
            line.expect_mark(b':')?;
            let body = self.body();
            body.labels.define(&label, body.steps.len())?;
            body.closing = label.place;
        }
        let place = line.rest();
        match line.one_of(&DIRECTIVES) {
            Some(Directive::Function) => self.function(line, place),
            Some(Directive::End) => self.end(place),
            Some(Directive::Entry) => self.entry(line, place),
            Some(Directive::Captures) => self.captures(line),
            Some(Directive::Locals) => {
                let read = |word| literal::unsigned_word(word)?.try_into().ok();
                self.body().function.locals =
                    line.expect("a count up to 65535", |line| line.word(read))?;
                Ok(())
            }
            Some(Directive::Constant) => {
                let number = line.expect("the constant's number", literal::unsigned)?;
                let value = line.expect("a number or a string", literal::constant)?;
                self.unit.pool.declare(number, value, place)
            }
            Some(Directive::Dialect) => {
                self.unit.dialect =
                    line.expect("'lang' or 'lua'", |line| line.one_of(&DIALECTS))?;
                Ok(())
            }
            Some(Directive::Module) => self.module(line, place),
            None if line.is_empty() => Ok(()),
            None => spelling::read(line, &mut self.unit, self.current),
        }
    }

    fn require_no_open_function(&mut self) -> Assembled<()> {
        match self.current {
            0 => Ok(()),
            _ => Err(self.body().opening.error("this 'func' has no 'end'")),
        }
    }

    fn function(&mut self, line: &mut Line<'text>, place: Place) -> Assembled<()> {
        self.require_no_open_function().map_err(|error| {
            error.hint(format!("functions do not nest, and another starts on line {}", place.line))
        })?;
        let name = line.expect("the function's name", |line| line.name(""))?;
        let key = format!("${}", name.key.trim_start_matches('$'));
        self.current = self.unit.bodies.len();
        let id = FunctionId(self.current as u32);
        self.unit.bodies.push(Body::new(id, Some(name.written.trim_start_matches('$')), place));
        self.unit.functions.define(&Name { key, ..name }, id)?;
        if line.is_empty() { Ok(()) } else { self.parameters(line) }
    }

    fn entry(&mut self, line: &mut Line<'text>, place: Place) -> Assembled<()> {
        let is_entry = self.current == 0;
        let body = self.body();
        if !is_entry || !body.steps.is_empty() || body.function.parameters > 0 {
            return Err(place.error("'entry' must come once, before the entry's instructions"));
        }
        self.parameters(line)
    }

    /// Reads `($a, $b, ...)`, in which a number stands for so many parameters without names.
    fn parameters(&mut self, line: &mut Line<'text>) -> Assembled<()> {
        let body = self.body();
        line.expect_mark(b'(')?;
        loop {
            let count = u32::from(body.function.parameters);
            let added = if let Some(name) = line.name("$") {
                let variable =
                    Variable { name: &name.written[1..], slot: Slot(count), declared_type: None };
                body.variables.define(&name, variable).map(|()| 1)?
            } else if let Some(unnamed) = literal::unsigned(line) {
                unnamed
            } else {
                break;
            };
            body.function.parameters = u16::try_from(count.saturating_add(added))
                .map_err(|_| line.taken.error("a function has a limit of 65535 parameters"))?;
        }
        body.function.is_vararg = line.keyword("...");
        if line.mark(b')') { Ok(()) } else { Err(line.expected("a '$parameter' or ')'")) }
    }

    /// Reads a list of `[$name =] [env] local|upvalue INDEX`.
    fn captures(&mut self, line: &mut Line<'text>) -> Assembled<()> {
        let body = self.body();
        if !body.steps.is_empty() || body.upvalues.values().next().is_some() {
            return Err(line.taken.error("'captures' must come once, before the instructions"));
        }
        body.function.captures.clear();
        body.function.environment = None;
        while !line.is_empty() {
            let upvalue = body.function.captures.len() as u32;
            if let Some(name) = line.name("$") {
                body.upvalues.define(&name, (upvalue, &name.written[1..]))?;
                line.expect_mark(b'=')?;
            }
            if line.keyword("env")
                && body.function.environment.replace(UpvalueId(upvalue)).is_some()
            {
                return Err(line.taken.error("only one capture can be the 'env'"));
            }
            let kinds = [(true, "local"), (false, "upvalue")];
            let is_local = line.expect("'local' or 'upvalue'", |line| line.one_of(&kinds))?;
            let index =
                line.expect("its number in the function that runs 'pushf'", literal::unsigned)?;
            body.function.captures.push(match is_local {
                true => Capture::Local(Slot(index)),
                false => Capture::Upvalue(UpvalueId(index)),
            });
        }
        Ok(())
    }

    fn module(&mut self, line: &mut Line<'text>, place: Place) -> Assembled<()> {
        self.require_no_open_function()?;
        let name = line.expect("the module's name in quotes", Line::string)?;
        if let Some(file) = line.string() {
            self.unit.modules.push(BundledModule { name, file });
        } else if self.outer.is_some() {
            return Err(place.error("modules do not nest").hint("close the last one with 'end'"));
        } else {
            self.outer = Some((name, std::mem::replace(&mut self.unit, Unit::new(place))));
        }
        Ok(())
    }

    fn end(&mut self, place: Place) -> Assembled<()> {
        self.body().closing = place;
        if std::mem::take(&mut self.current) != 0 {
            return Ok(());
        }
        let Some((name, outer)) = self.outer.take() else {
            return Err(place.error("this 'end' closes no 'func'"));
        };
        let module = std::mem::replace(&mut self.unit, outer);
        // Stripping the outer program cannot reach into a finished file, so this is done now.
        let mut program = emit::program(module, None)?.into_program();
        program.strip();
        let file = file::write(&program).map_err(|error| place.error(error.to_string()))?;
        self.unit.modules.push(BundledModule { name, file: file.into() });
        Ok(())
    }
}
