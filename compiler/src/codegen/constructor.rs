//! Table constructors and array literals.

use lang_bytecode::{Opcode, Slot};

use super::Generator;
use super::emitter::Site;
use super::expression::Task;
use crate::ast::{ExprId, Field, List};

/// How many positional items wait on the stack for one `fill`. The number is Lua's, because it
/// decides which of an item and a field with the same key is stored last.
const BATCH: u32 = 50;

/// What is left of a table constructor.
#[derive(Clone, Copy)]
pub struct Fields {
    constructor: ExprId,
    table: Slot,
    rest: List<Field>,
    /// The positional items so far, stored or waiting.
    items: u32,
}

impl Generator<'_> {
    pub(super) fn table(&mut self, constructor: ExprId, rest: List<Field>) {
        let table = Slot(self.code.depth);
        self.code.emit(Opcode::NewTable, 0, Site::start_of(self.ast[constructor].span));
        self.plan([Task::Fields(Fields { constructor, table, rest, items: 0 })]);
    }

    /// Plans the next field, and then the rest.
    pub(super) fn table_field(&mut self, fields: Fields) {
        let whole = self.ast[fields.constructor].span;
        let next = self.ast[fields.rest].first();
        // The stack is `table`, or `table index item...`.
        let mut waiting = (self.code.depth - fields.table.0).saturating_sub(2);
        if waiting == BATCH && next.is_some() {
            self.code.follow(Opcode::Fill, std::mem::take(&mut waiting));
        }
        let Some(&Field { key, value }) = next else {
            if waiting > 0 {
                self.code.emit(Opcode::Fill, waiting, Site::end_of(whole));
            }
            return;
        };

        let (rest, items) = (fields.rest.rest(), fields.items + u32::from(key.is_none()));
        self.plan([Task::Fields(Fields { rest, items, ..fields })]);
        match key {
            Some(key) => self.keyed_field(key, value, (waiting > 0).then_some(fields.table)),
            None => {
                if waiting == 0 {
                    self.code.emit(
                        Opcode::PushInteger,
                        items,
                        Site::start_of(self.ast[value].span),
                    );
                }
                self.plan([if rest.is_empty() {
                    Task::Expanded(value)
                } else {
                    Task::Value(value)
                }]);
            }
        }
    }

    /// `buried` is the table's slot, if waiting items lie on top of it.
    fn keyed_field(&mut self, key: ExprId, value: ExprId, buried: Option<Slot>) {
        let span = self.ast[key].span;
        if let Some(table) = buried {
            self.code.emit(Opcode::GetLocal, table.0, Site::start_of(span));
            self.plan([Task::Follow(Opcode::Pop)]);
        }
        let site = Site { span, ..Site::end_of(self.ast[value].span) };
        self.plan([Task::Emit(Opcode::SetKey, 0, site)]);
        match self.late_operand(key, value) {
            Some(variable) => self.plan_late_read(variable, key, value),
            None => self.plan([Task::Value(key), Task::Value(value)]),
        }
    }

    /// Plans the next item, and then the rest.
    pub(super) fn array_item(&mut self, items: List<ExprId>) {
        let append = Task::Follow(Opcode::Append);
        match self.ast[items] {
            [] => {}
            [last] => self.plan([Task::Expanded(last), append]),
            [first, ..] => self.plan([Task::Value(first), append, Task::Items(items.rest())]),
        }
    }
}
