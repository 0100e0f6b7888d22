//! Resolves the names of a [`Unit`], lays out its code, and has the verifier check the result.

use foldhash::HashMap;

use super::error::{Assembled, Place};
use super::flag;
use super::literal::with_article;
use super::pool::ConstantTable;
use super::syntax::{Body, Names, Operand, Step, StoredString, Unit};
use crate::{
    CodeBuilder, ConstId, FinishedCode, Flow, Function, FunctionDebug, FunctionId, Instruction,
    LocalVariable, Location, Opcode, OperandKind, Position, Program, SourceInfo, TypeCode,
    Verified, VerifyError, Width, verify,
};

pub(super) fn program(unit: Unit, source: Option<SourceInfo>) -> Assembled<Verified> {
    let Unit { mut bodies, functions: names, pool, strings, dialect, modules } = unit;
    flag::move_captures(&mut bodies, |operand| match operand {
        Operand::Function(name) => names.find(name).ok().map(FunctionId::index),
        Operand::Number(id) => Some(*id as usize),
        _ => None,
    })?;

    let mut emitter = Emitter { table: pool.into_table(), functions: names, strings };
    let (functions, places): (Vec<_>, Vec<_>) =
        bodies.iter().map(|body| emitter.function(body)).collect::<Assembled<_>>()?;
    let constants = emitter.table.constants;

    let locate = |VerifyError { function, offset, fault }| {
        let (body, places) = (&bodies[function.index()], &places[function.index()]);
        let after = places.partition_point(|&(start, _): &(u32, Place)| start <= offset);
        let place = places[..after].last().map_or(body.opening, |&(_, place)| place);
        place.fault(&if body.uses_flag { flag::hide_from(fault) } else { fault })
    };
    let verified =
        verify(Program { constants, functions, dialect, source, modules }).map_err(locate)?;
    for (index, _) in (0..).zip(&bodies).filter(|(_, body)| body.uses_flag) {
        let function = FunctionId(index);
        let code = &verified.program().functions[function.index()];
        if let Some((offset, fault)) = flag::find_underflow(code, verified.facts(function)) {
            return Err(locate(VerifyError { function, offset, fault }));
        }
    }
    Ok(verified)
}

/// The offset at which the code of each line starts.
type Places = Vec<(u32, Place)>;

struct Emitter {
    table: ConstantTable,
    functions: Names<FunctionId>,
    strings: HashMap<u32, StoredString>,
}

impl Emitter {
    fn function(&mut self, body: &Body) -> Assembled<(Function, Places)> {
        let mut builder = CodeBuilder::default();
        let mut labels = HashMap::default();
        let mut jumps = Vec::with_capacity(body.steps.len());
        for step in &body.steps {
            let mut label_of = |index| *labels.entry(index).or_insert_with(|| builder.new_label());
            jumps.push(target_step(body, step)?.map(&mut label_of));
        }

        if body.uses_flag {
            flag::emit_prologue(body, &mut builder)?;
        }
        // Every named local has its slot from the start, so `local` may stand anywhere.
        if body.named_locals > 0 {
            builder.emit(Opcode::PushNils, body.named_locals);
        }
        let mut positions = Vec::with_capacity(body.steps.len());
        for (index, (step, jump)) in body.steps.iter().zip(jumps).enumerate() {
            positions.push(builder.position());
            if let Some(&label) = labels.get(&index) {
                builder.bind(label);
            }
            match jump {
                Some(label) => builder.jump_wide(step.opcode, label, step.width),
                None => self.step(body, step, &mut builder)?,
            }
        }
        if let Some(&label) = labels.get(&body.steps.len()) {
            builder.bind(label);
        }

        let finished = builder.finish();
        let mut places = places(body, &positions, &finished)?;
        let mut function = Function { code: finished.code, ..body.function.clone() };
        if can_run_off_end(&function) {
            places.push((function.code.len() as u32, body.closing));
            function.code.push(Opcode::ReturnNothing.number());
        }
        // A later line takes over the offset of one that made no code.
        places.reverse();
        places.dedup_by_key(|&mut (offset, _)| offset);
        places.reverse();
        function.locals = function.locals.max(function.addressed_locals());
        function.debug = Some(debug_information(body, &places, function.code.len() as u32));
        Ok((function, places))
    }

    fn step(&mut self, body: &Body, step: &Step, builder: &mut CodeBuilder) -> Assembled<()> {
        let mut opcode = step.opcode;
        let operand = match &step.operand {
            Operand::Number(number) => *number,
            Operand::Slot(slot) => flag::real_slot(*slot, body.uses_flag).0,
            Operand::Flag => flag::SLOT.0,
            Operand::Literal(literal) => self.table.literal(*literal).0,
            Operand::Declared(number, wanted) => self.declared(*number, *wanted, step.place)?.0,
            Operand::Function(name) => self.functions.find(name)?.0,
            Operand::Load(index) => match self.strings.get(index) {
                Some(&StoredString::Fixed(text)) => self.table.literal(text).0,
                Some(&StoredString::Varying(global)) => {
                    opcode = Opcode::GetGlobal;
                    self.table.literal(global).0
                }
                None => return Err(step.place.error(format!("no 'stores' sets string {index}"))),
            },
            Operand::Store(index, text) => {
                let StoredString::Varying(global) = self.strings[index] else { return Ok(()) };
                builder.emit(Opcode::PushConstant, self.table.literal(*text).0);
                opcode = Opcode::SetGlobal;
                self.table.literal(global).0
            }
            Operand::Label(_) | Operand::Line(_) => unreachable!("jumps are laid out by label"),
        };
        builder.emit_wide(opcode, operand, step.width);
        Ok(())
    }

    fn declared(&self, number: u32, wanted: Option<TypeCode>, place: Place) -> Assembled<ConstId> {
        let Some(id) = self.table.declared(number) else {
            return Err(place.error(format!("no 'const' declares constant {number}")));
        };
        match (self.table.constants[id.index()].type_code(), wanted) {
            (found, Some(wanted)) if found != wanted => {
                let (found, wanted) = (with_article(found), with_article(wanted));
                Err(place.error(format!("expected {wanted}, but constant {number} is {found}")))
            }
            _ => Ok(id),
        }
    }
}

/// The index of the step that a jump goes to, unless the text gives a byte offset.
fn target_step(body: &Body, step: &Step) -> Assembled<Option<usize>> {
    match &step.operand {
        Operand::Label(label) => body.labels.find(label).map(Some),
        Operand::Line(line) => match usize::try_from(*line) {
            Ok(line) if line < body.line_starts.len() => Ok(Some(body.line_starts[line])),
            Ok(line) if line == body.line_starts.len() => Ok(Some(body.steps.len())),
            _ => Err(step.place.error("the jump leaves its function")),
        },
        // The code that sets up the flag and the locals is none of the text's, and runs only once.
        Operand::Number(0) if step.opcode.operand_kind() == OperandKind::Target => {
            Ok((body.uses_flag || body.named_locals > 0).then_some(0))
        }
        _ => Ok(None),
    }
}

/// Finds where each line's code starts, and checks the widths that the text asks for.
fn places(body: &Body, positions: &[Position], finished: &FinishedCode) -> Assembled<Places> {
    let mut places = vec![(0, body.opening)];
    for (step, &position) in body.steps.iter().zip(positions) {
        let offset = finished.offset(position);
        if step.width != Width::None
            && Instruction::decode(&finished.code, offset).is_ok_and(|(_, used)| used > step.width)
        {
            let bits = 8 * step.width as u8;
            return Err(step.place.error(format!("the operand does not fit in {bits} bits")));
        }
        if places.last().is_none_or(|(_, place)| place.span != step.place.span) {
            places.push((offset, step.place));
        }
    }
    Ok(places)
}

/// Whether some path reaches the end of the code, or any jump names it.
fn can_run_off_end(function: &Function) -> bool {
    let end = function.code.len() as u32;
    let is_jump = |opcode: Opcode| opcode.operand_kind() == OperandKind::Target;
    if function.instructions().any(|(_, at)| is_jump(at.opcode) && at.operand == end) {
        return true;
    }
    let mut seen = vec![false; function.code.len()];
    let mut pending = vec![0];
    while let Some(offset) = pending.pop() {
        if offset == end {
            return true;
        }
        if let Ok((Instruction { opcode, operand }, width)) =
            Instruction::decode(&function.code, offset)
            && !std::mem::replace(&mut seen[offset as usize], true)
        {
            pending.extend(is_jump(opcode).then_some(operand));
            if matches!(opcode.flow(), Flow::Next | Flow::Branch) {
                pending.push(offset + width.instruction_size());
            }
        }
    }
    false
}

fn debug_information(body: &Body, places: &Places, end: u32) -> FunctionDebug {
    let local = |name: &str, slot| LocalVariable { name: name.into(), slot, scope: 0..end };
    let mut locals: Vec<_> = (body.variables.values())
        .map(|variable| local(variable.name, flag::real_slot(variable.slot, body.uses_flag)))
        .chain(body.uses_flag.then(|| local("(flag)", flag::SLOT)))
        .collect();
    locals.sort_by_key(|local| local.slot);

    let mut upvalue_names = vec![Box::from("?"); body.function.captures.len()];
    let environment = body.function.environment.map(|upvalue| (upvalue.0, "_ENV"));
    for (upvalue, name) in environment.into_iter().chain(body.upvalues.values()) {
        upvalue_names[upvalue as usize] = name.into();
    }

    let line_if_named = |place: Place| body.name.map_or(0, |_| place.line);
    FunctionDebug {
        name: body.name.map(Box::from),
        first_line: line_if_named(body.opening),
        last_line: line_if_named(body.closing),
        locations: (places.iter())
            .map(|&(offset, Place { line, span })| Location { offset, line, span })
            .collect(),
        locals,
        upvalue_names,
    }
}
