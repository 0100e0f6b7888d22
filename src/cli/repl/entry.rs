//! Compiles what has been typed: as values to show if it can, and otherwise as statements.

use lang_bytecode::{Dialect, Program, verify};
use lang_compiler::{Errors, Options};

use crate::diagnostics::{Document, Explanation};
use crate::{Script, expression};

const CHUNK_NAME: &[u8] = b"=repl";

pub enum Entry {
    Ready(Script),
    /// More lines could finish it. If none come, this is what is wrong.
    Unfinished(Vec<Explanation>),
    Wrong(Vec<Explanation>),
}

impl Entry {
    pub fn compile(text: &[u8], is_lua: bool) -> Entry {
        // Older Luas show a value only after `=`, and their users still type it.
        let text = text.strip_prefix(b"=").filter(|rest| !rest.is_empty()).unwrap_or(text);
        let dialect = if is_lua { Dialect::Lua } else { Dialect::Lang };
        let options = Options::new(CHUNK_NAME, dialect).with_lasting_locals();
        let document = Document::new(CHUNK_NAME, text);
        let as_values = match expression::compile(text, &options) {
            Ok(program) => return Entry::ready(program, document),
            Err(errors) => errors,
        };
        let as_statements = match lang_compiler::compile(text, &options) {
            Ok(program) => return Entry::ready(program, document),
            Err(errors) => errors,
        };
        let mut explanations = Explanation::of_compile(&as_statements, &document);
        if is_better_as_values(&as_values, &as_statements) {
            explanations = Explanation::of_compile(&as_values, &document);
            let marks = explanations.iter_mut().flat_map(|explanation| &mut explanation.marks);
            marks.for_each(|mark| mark.span = expression::in_text(mark.span));
        }
        match as_values.is_incomplete() || as_statements.is_incomplete() {
            true => Entry::Unfinished(explanations),
            false => Entry::Wrong(explanations),
        }
    }

    fn ready(program: Program, document: Document) -> Entry {
        match verify(program) {
            Ok(verified) => Entry::Ready(Script::from_parts(verified, Some(document.text))),
            Err(error) => Entry::Wrong(vec![Explanation::plain("bytecode", error.to_string())]),
        }
    }
}

/// Whether the text makes sense for longer as values, as `1 + * 2` does.
fn is_better_as_values(as_values: &Errors, as_statements: &Errors) -> bool {
    let [as_values, as_statements] =
        [as_values, as_statements].map(|errors| &errors.diagnostics()[0]);
    as_values.code != "code-after-return"
        && expression::in_text(as_values.primary.span).start > as_statements.primary.span.start
}
