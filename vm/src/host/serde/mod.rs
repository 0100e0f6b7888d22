//! Converts any type that serde knows, in both directions.
//!
//! Metamethods take no part, so no script runs and the collector does not either: the values of
//! the VM can be held without pins.

mod read;
mod write;

use std::fmt::{self, Write};

use ::serde::Serialize;
use ::serde::de::DeserializeOwned;
use lang_bytecode::text::LONGEST_EXCERPT;

use super::convert::{Private, Raw, through_raw};
use super::failure::{Failure, Outcome};
use super::{Context, Error, ErrorKind, FromValue, IntoValue, Result, Value};

/// How deeply data may nest. Serde recurses, and this also ends a cycle.
const MAX_DEPTH: u32 = 128;

/// Converts a value through serde, wherever an [`IntoValue`] or a [`FromValue`] is wanted.
///
/// Structs and maps are tables, sequences and tuples are arrays, and `None` and `()` are nil. A
/// table with only the keys `1..n` also reads as a sequence. An enum is the name of its variant, or
/// a table with that name as its one key. `json.null` reads as nil. Data may nest 128 deep.
///
/// A table cannot hold nil, so a field of the type `()`, or one that may be a JSON null, needs
/// `#[serde(default)]`. Where serde reads ahead without a type, as for `flatten` and for tagged and
/// untagged enums, `{}` is a map and not a sequence, and `8.0` is a float and not an integer.
///
/// ```
/// # use lang::{Engine, Serde};
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Server {
///     port: u16,
/// }
///
/// let mut engine = Engine::new();
/// engine.set_global("main", Serde(Server { port: 80 }))?;
/// let Serde(servers): Serde<Vec<Server>> = engine.eval("return [main, { port = main.port + 1 }]")?;
/// assert_eq!(servers[1].port, 81);
///
/// let wrong = engine.eval::<Serde<Vec<Server>>>("return [{ port = 'http' }]").err().unwrap();
/// assert_eq!(wrong.message(), r#"[1].port: invalid type: string "http", expected u16"#);
/// # Ok::<(), lang::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Serde<T>(pub T);

impl<T: Serialize> IntoValue for Serde<T> {
    through_raw!(into);

    fn into_vm_value(self, context: &mut Context, _: Private) -> Outcome<Raw> {
        Ok(Raw(self.0.serialize(write::Writer { context, depth: 0 })?))
    }
}

impl<T: DeserializeOwned> FromValue for Serde<T> {
    through_raw!(from);

    fn from_vm_value(Raw(value): Raw, context: &mut Context) -> Outcome<Self> {
        Ok(Serde(T::deserialize(read::Reader::new(context, value, 0))?))
    }
}

/// An error in the form that serde wants.
pub enum Problem {
    /// The data does not fit. The path to it grows as the error travels outwards.
    Data(Error),
    /// The data nests too deeply for a path to be of any help.
    TooDeep,
    Other(Failure),
}

impl Problem {
    /// Notes that the data at fault is behind `step`, such as `.name` or `[3]`.
    fn behind(self, step: impl FnOnce() -> String) -> Problem {
        match self {
            Problem::Data(error) => Problem::Data(error.behind(step)),
            other => other,
        }
    }
}

/// The depth of what is inside a value at `depth`.
fn deeper(depth: u32) -> Result<u32, Problem> {
    if depth < MAX_DEPTH { Ok(depth + 1) } else { Err(Problem::TooDeep) }
}

impl From<Failure> for Problem {
    fn from(failure: Failure) -> Problem {
        match failure {
            Failure::Host(error) => ::serde::de::Error::custom(error),
            other => Problem::Other(other),
        }
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Failure {
        match problem {
            Problem::Other(failure) => failure,
            Problem::Data(error) => error.into(),
            Problem::TooDeep => Error::of_kind(ErrorKind::Conversion, problem.to_string()).into(),
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Problem::Data(error) => formatter.write_str(error.message()),
            Problem::TooDeep => {
                write!(formatter, "the value has a cycle, or is nested more than {MAX_DEPTH} deep")
            }
            Problem::Other(_) => formatter.write_str("the engine has failed"),
        }
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Problem {}

impl ::serde::de::Error for Problem {
    fn custom<T: fmt::Display>(message: T) -> Problem {
        let mut start = Start(String::new());
        if write!(start, "{message}").is_err() {
            start.0.push_str(" ...");
        }
        Problem::Data(Error::unfit(start.0))
    }
}

/// Takes only the start of a message, since serde quotes a script's string however long it is.
struct Start(String);

impl Write for Start {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let taken = text.floor_char_boundary(LONGEST_EXCERPT - self.0.len());
        self.0.push_str(&text[..taken]);
        if taken == text.len() { Ok(()) } else { Err(fmt::Error) }
    }
}

impl ::serde::ser::Error for Problem {
    fn custom<T: fmt::Display>(message: T) -> Problem {
        ::serde::de::Error::custom(message)
    }
}
