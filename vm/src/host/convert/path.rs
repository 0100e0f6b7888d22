//! Names the keys that lead to a value that does not fit.

use super::{FromValue, refusal};
use crate::host::failure::{Failure, Outcome};
use crate::host::{Context, ErrorKind};
use crate::value::{Kind, Value};

/// How many characters of a key are quoted.
const LONGEST_KEY: usize = 100;

/// One part of a path, such as `.name`, `["two words"]` or `[3]`.
#[cold]
pub fn step_to(key: Value) -> String {
    let is_name = |text: &str| {
        text.starts_with(|first: char| !first.is_numeric())
            && text.chars().all(|character| character.is_alphanumeric() || character == '_')
    };
    match key.kind() {
        Kind::String(string) => match string.to_text() {
            name if is_name(&name) => format!(".{name}"),
            text if text.chars().count() > LONGEST_KEY => {
                format!("[{:?}...]", text.chars().take(LONGEST_KEY).collect::<String>())
            }
            text => format!("[{text:?}]"),
        },
        Kind::Integer(index) => format!("[{index}]"),
        Kind::Float(float) => format!("[{float}]"),
        Kind::Boolean(truth) => format!("[{truth}]"),
        _ => format!("[{}]", key.type_name()),
    }
}

impl Context {
    /// Converts the value that a container has under `key`, which the caller keeps alive.
    #[inline]
    pub(in crate::host) fn read_under<T: FromValue>(
        &mut self,
        key: Value,
        value: Value,
    ) -> Outcome<T> {
        self.read(value).map_err(|failure| match failure {
            Failure::Host(error) => error.behind(|| step_to(key)).into(),
            other => other,
        })
    }

    /// Converts a key of a table, which the caller keeps alive.
    pub(super) fn read_key<T: FromValue>(&mut self, key: Value) -> Outcome<T> {
        self.read(key).map_err(|failure| match failure {
            Failure::Host(error) if error.kind() == ErrorKind::Conversion => {
                refusal(format!("bad key {} ({error})", step_to(key).trim_start_matches('.')))
            }
            other => other,
        })
    }
}
