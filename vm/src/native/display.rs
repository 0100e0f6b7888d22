//! What `tostring` makes of a value.

use super::Text;
use crate::error::Result;
use crate::heap::{Array, ByteString, Gc};
use crate::interpreter::Event;
use crate::value::{Kind, Value};
use crate::vm::Vm;

impl Vm {
    /// The text of any value. The collector may run.
    #[inline]
    pub fn text_of(&mut self, value: Value) -> Result<Gc<ByteString>> {
        let text = match (self.metamethod(value, Event::ToString), value.kind()) {
            (Some(function), _) => self.call(function, &[value])?,
            (None, Kind::Array(array)) => self.show_array(array)?,
            (None, Kind::Nil) => self.names.type_of(value).into(),
            (None, Kind::Boolean(truth)) => {
                self.new_string(if truth { "true" } else { "false" })?
            }
            (None, _) => match value.address().filter(|_| value.as_string().is_none()) {
                Some(address) => {
                    self.new_string(format!("{}: {address:#014x}", self.type_name_of(value)))?
                }
                None => value,
            },
        };
        match (text.as_string(), text.as_number()) {
            (Some(string), _) => Ok(string),
            (_, Some(number)) => Ok(self.heap.new_string(number.text().as_bytes())?),
            _ => Err(self.error("'__tostring' must return a string")),
        }
    }

    /// Walks nested arrays without recursion. Those that are open wait on the stack.
    #[inline(never)]
    fn show_array(&mut self, array: Gc<Array>) -> Result<Value> {
        let mut text = self.new_text();
        let mut path: Vec<(Gc<Array>, usize)> = Vec::new();
        let mut open = foldhash::HashSet::default();
        let mut next = Some(Value::from(array));
        loop {
            self.charge(1)?;
            match next.map(|value| (value, value.kind())) {
                Some((value, Kind::Array(_))) if !open.insert(value.bits()) => {
                    text.append("[...]")?
                }
                Some((value, Kind::Array(inner))) => {
                    self.push(value)?;
                    path.push((inner, 0));
                    text.push(b'[')?;
                }
                Some((_, Kind::String(string))) => {
                    self.charge_bytes(string.len())?;
                    append_quoted(&mut text, string.bytes())?;
                }
                Some((value, _)) => {
                    let shown = self.holding(&text, |vm| vm.text_of(value))?;
                    text.append(shown.bytes())?;
                }
                None => {
                    open.remove(&self.pop().bits());
                    path.pop();
                    text.push(b']')?;
                }
            }
            let Some((array, position)) = path.last_mut() else { return text.finish(self) };
            next = array.get(*position);
            if next.is_some() && *position > 0 {
                text.append(", ")?;
            }
            *position += 1;
        }
    }
}

/// Appends a string as a literal on one line.
fn append_quoted(text: &mut Text, bytes: &[u8]) -> Result<()> {
    text.push(b'"')?;
    for (index, &byte) in bytes.iter().enumerate() {
        match byte {
            b'"' | b'\\' => text.append([b'\\', byte])?,
            b'\n' => text.append("\\n")?,
            b'\r' => text.append("\\r")?,
            b'\t' => text.append("\\t")?,
            _ if !byte.is_ascii_control() => text.push(byte)?,
            _ if bytes.get(index + 1).is_some_and(u8::is_ascii_digit) => {
                text.append(format!("\\{byte:03}"))?
            }
            _ => text.append(format!("\\{byte}"))?,
        }
    }
    text.push(b'"')
}
