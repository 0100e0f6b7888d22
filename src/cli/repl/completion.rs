//! Completes the names of globals, fields and methods.

use std::cell::RefCell;
use std::rc::Rc;

use rustyline::completion::Completer;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::Validator;
use rustyline::{Context, Helper};

use crate::{Bytes, Engine, Function, Variadic};

const INDENT: &str = "  ";

pub struct Completion {
    pub engine: Rc<RefCell<Engine>>,
    /// The function of that name in `support.lang`.
    pub fields: Function,
}

fn is_name_part(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

impl Completion {
    /// The names that can follow a path such as `player.items:`, or the globals for an empty one.
    fn names_after(&self, path: &str) -> Vec<String> {
        let steps = Variadic(path.split_terminator(['.', ':']).collect());
        let engine = &mut *self.engine.borrow_mut();
        let names: Vec<Bytes> =
            self.fields.call(engine, (path.ends_with(':'), steps)).unwrap_or_default();
        let names = names.into_iter().filter_map(|Bytes(name)| String::from_utf8(name).ok());
        names.filter(|name| name.chars().all(is_name_part)).collect()
    }
}

impl Completer for Completion {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let before = &line[..cursor];
        if before.rsplit('\n').next().is_some_and(|start| start.trim().is_empty()) {
            return Ok((cursor, vec![INDENT.into()]));
        }
        let (head, word) = before.split_at(before.trim_end_matches(is_name_part).len());
        let outside = head.trim_end_matches(|part| is_name_part(part) || matches!(part, '.' | ':'));
        let path = head[outside.len()..].rsplit("..").next().unwrap_or_default();
        let mut names = self.names_after(path);
        names
            .retain(|name| name.starts_with(word) && (!name.starts_with("__") || !word.is_empty()));
        names.sort_unstable();
        names.dedup();
        Ok((head.len(), names))
    }
}

impl Hinter for Completion {
    type Hint = String;
}

impl Highlighter for Completion {}
impl Validator for Completion {}
impl Helper for Completion {}
