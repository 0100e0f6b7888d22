//! Writes one function's instructions, tracking the stack's depth and where each came from.
//!
//! Code that cannot be reached is not written, but it still moves the depth. So the generator can
//! treat every construct alike, whether or not control gets to it.

use lang_bytecode::{
    CodeBuilder, FinishedCode, Flow, Location, MAX_STACK_DEPTH, Opcode, Position, Span,
};

use crate::ast::Offset;
use crate::lines::Lines;

/// The source of an instruction.
#[derive(Clone, Copy)]
pub struct Site {
    pub span: Span,
    /// A place on the line that Lua would report.
    pub line_at: Offset,
}

impl Site {
    /// Most of Lua's instructions have the line of the last token that was read.
    #[inline]
    pub fn end_of(span: Span) -> Site {
        Site { span, line_at: span.end.saturating_sub(1) }
    }

    pub fn start_of(span: Span) -> Site {
        Site { span, line_at: span.start }
    }
}

/// A place to jump to.
#[derive(Clone, Copy)]
pub struct Label(u32);

/// The code that needs more slots than a frame can have.
#[derive(Clone, Copy, Debug)]
pub struct FrameTooLarge(pub Span);

/// One function's code.
pub struct Emitted {
    pub code: FinishedCode,
    pub locations: Vec<Location>,
    /// One more than the highest slot that `dupv` or `set` names.
    pub slots_addressed: u32,
}

pub struct Emitter<'source> {
    lines: &'source Lines,
    builder: CodeBuilder,
    /// Each label, and whether control can get to it.
    labels: Vec<(lang_bytecode::Label, bool)>,
    locations: Vec<(Position, u32, Span)>,
    slots_addressed: u32,
    too_large: Option<FrameTooLarge>,
    pub depth: u32,
    pub is_reachable: bool,
}

impl<'source> Emitter<'source> {
    pub fn new(lines: &'source Lines) -> Self {
        Emitter {
            lines,
            builder: CodeBuilder::default(),
            labels: Vec::new(),
            locations: Vec::new(),
            slots_addressed: 0,
            too_large: None,
            depth: 0,
            is_reachable: true,
        }
    }

    pub fn position(&self) -> Position {
        self.builder.position()
    }

    #[inline]
    pub fn emit(&mut self, opcode: Opcode, operand: u32, site: Site) {
        self.locate(site);
        self.follow(opcode, operand);
    }

    /// Adds an instruction with the same source as the one before.
    #[inline]
    pub fn follow(&mut self, opcode: Opcode, operand: u32) {
        if self.is_reachable {
            self.builder.emit(opcode, operand);
            if matches!(opcode, Opcode::GetLocal | Opcode::SetLocal) {
                self.slots_addressed = self.slots_addressed.max(operand + 1);
            }
        }
        self.advance(opcode, operand);
    }

    pub fn jump(&mut self, opcode: Opcode, label: Label, site: Site) {
        if self.is_reachable {
            self.locate(site);
            self.expect_jump(label);
            self.builder.jump(opcode, self.labels[label.0 as usize].0);
        }
        self.advance(opcode, 0);
    }

    /// Drops values until `depth` are left.
    pub fn drop_to(&mut self, depth: u32) {
        match self.depth - depth {
            0 => {}
            1 => self.follow(Opcode::Pop, 0),
            count => self.follow(Opcode::PopMany, count),
        }
    }

    /// Pushes nils until the stack has `depth` values.
    pub fn pad_to(&mut self, depth: u32, site: Site) {
        if depth > self.depth {
            self.emit(Opcode::PushNils, depth - self.depth, site);
        }
    }

    pub fn new_label(&mut self) -> Label {
        self.labels.push((self.builder.new_label(), false));
        Label(self.labels.len() as u32 - 1)
    }

    /// Says that control can get to `label` if it can get here. A loop needs this for a label that
    /// is bound before any jump to it is written.
    pub fn expect_jump(&mut self, label: Label) {
        self.labels[label.0 as usize].1 |= self.is_reachable;
    }

    pub fn bind(&mut self, label: Label) {
        let (label, is_reached) = self.labels[label.0 as usize];
        self.builder.bind(label);
        self.is_reachable |= is_reached;
    }

    /// Sets the source of the instructions that follow.
    #[inline]
    pub fn locate(&mut self, Site { span, line_at }: Site) {
        if self.is_reachable {
            let line = self.lines.number(line_at);
            if self.locations.last().is_none_or(|last| (last.1, last.2) != (line, span)) {
                self.locations.push((self.builder.position(), line, span));
            }
        }
    }

    #[inline]
    fn advance(&mut self, opcode: Opcode, operand: u32) {
        let effect = opcode.stack_effect(operand);
        self.depth = (u64::from(self.depth) - effect.pops + effect.pushes) as u32;
        self.is_reachable &= matches!(opcode.flow(), Flow::Next | Flow::Branch);
        if self.depth > MAX_STACK_DEPTH || self.slots_addressed > u16::MAX.into() {
            let span = self.locations.last().map(|last| last.2).unwrap_or_default();
            self.too_large.get_or_insert(FrameTooLarge(span));
        }
    }

    /// Gives the function's code, and gets ready for the next function.
    pub fn finish(&mut self) -> Result<Emitted, FrameTooLarge> {
        let code = std::mem::take(&mut self.builder).finish();
        // A huge function's locations are converted in place. For the rest, the buffer is kept.
        let is_huge = self.locations.len() > 1 << 16;
        let unplaced =
            if is_huge { std::mem::take(&mut self.locations) } else { self.locations.split_off(0) };
        let locations = (unplaced.into_iter())
            .map(|(position, line, span)| Location { offset: code.offset(position), line, span })
            .collect();
        self.labels.clear();
        (self.depth, self.is_reachable) = (0, true);
        let slots_addressed = std::mem::take(&mut self.slots_addressed);
        self.too_large.map_or(Ok(Emitted { code, locations, slots_addressed }), Err)
    }
}
