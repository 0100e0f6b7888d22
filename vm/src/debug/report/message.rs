//! Puts any error into words, whatever value was raised.

use crate::error::{Error, Stop};
use crate::heap::Gc;
use crate::interpreter::Event;
use crate::table::Table;
use crate::value::{Kind, Value};
use crate::vm::Vm;

/// How many entries of a raised table are shown.
const MOST_ENTRIES: usize = 8;
/// How many characters of a string in it.
const LONGEST_STRING: usize = 200;

impl Vm {
    /// The message, or nothing if a value other than a string was raised.
    pub(super) fn plain_message(&self, error: Error) -> String {
        match error {
            Error::Stop(stop @ (Stop::Memory | Stop::Steps | Stop::Time)) => {
                format!("the {} is exceeded", self.describe_limit(stop))
            }
            Error::Stop(Stop::Interrupt) => "interrupted".into(),
            Error::Stop(Stop::Exit) => format!("exit with status {}", self.exit_status),
            Error::Stop(Stop::Panic) => self.host.panic_message.clone(),
            _ => self.error_value(error).as_string().map(Gc::to_text).unwrap_or_default(),
        }
    }

    /// Describes a raised value that is not a string. The collector may run.
    pub(super) fn describe_thrown(&mut self) -> Result<String, Error> {
        let value = self.anchors.thrown;
        if let Some(function) = self.metamethod(value, Event::ToString) {
            let text = self.aside(|vm| {
                vm.push(value)?;
                vm.call_catching(function, &[value])
            });
            self.anchors.thrown = value;
            if let Some(text) = text?.ok().and_then(Value::as_string) {
                return Ok(text.to_text());
            }
        }
        let entries: Vec<_> = match value.kind() {
            Kind::Integer(_) | Kind::Float(_) => return Ok(self.outline(value)),
            Kind::Table(table) => {
                let entries = self.entries_of(table).take(MOST_ENTRIES + 1);
                entries.map(|(key, value)| self.outline_entry(key, value)).collect()
            }
            Kind::Array(array) => {
                (0..=MOST_ENTRIES).filter_map(|at| Some(self.outline(array.get(at)?))).collect()
            }
            _ => Vec::new(),
        };
        let more = (entries.len() > MOST_ENTRIES).then_some("...");
        let shown: Vec<_> =
            entries.iter().take(MOST_ENTRIES).map(|entry| &**entry).chain(more).collect();
        Ok(match (value.kind(), shown.join(", ")) {
            (Kind::Table(_), shown) => format!("error object is a table value: {{{shown}}}"),
            (Kind::Array(_), shown) => format!("error object is an array value: [{shown}]"),
            _ => format!("error object is {}", crate::error::a_value_of(value.type_name())),
        })
    }

    pub(super) fn entries_of(&self, table: Gc<Table>) -> impl Iterator<Item = (Value, Value)> {
        let entry_from = move |position| table.entry_from(&self.heap.shapes, position);
        std::iter::successors(entry_from(0), move |entry| entry_from(entry.2))
            .map(|(key, value, _)| (key, value))
    }

    fn outline_entry(&self, key: Value, value: Value) -> String {
        match key.as_string().filter(|key| key.is_short()) {
            Some(name) => format!("{} = {}", name.to_text(), self.outline(value)),
            None => format!("[{}] = {}", self.outline(key), self.outline(value)),
        }
    }

    /// A value on one line, without what is inside it.
    fn outline(&self, value: Value) -> String {
        match (value.kind(), value.as_number()) {
            (_, Some(number)) => String::from_utf8_lossy(number.text().as_bytes()).into(),
            (Kind::String(string), _) => {
                let start = &string.bytes()[..string.len().min(LONGEST_STRING)];
                let more = if string.len() > LONGEST_STRING { "..." } else { "" };
                format!("{:?}{more}", String::from_utf8_lossy(start))
            }
            (Kind::Boolean(truth), _) => truth.to_string(),
            (Kind::Table(_), _) => "{...}".into(),
            (Kind::Array(_), _) => "[...]".into(),
            _ => self.type_name_of(value),
        }
    }
}
