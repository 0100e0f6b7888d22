//! The REPL: reads an entry, runs it, and shows its values.

mod completion;
mod entry;
mod prompt;

use std::cell::RefCell;
use std::rc::Rc;

use completion::Completion;
use entry::Entry;
use prompt::{Line, Prompt};

use super::arguments::Settings;
use super::{Outcome, console, run};
use crate::diagnostics::Explanation;
use crate::{Chunk, Engine, Error, ErrorKind, Function, Script, Value, Variadic};

const LEAVE: &[&str] = &["exit", "quit"];
const HELP: &str = "\
Type a value to see it, such as 6 * 7, or a statement to run it, such as local name = \"Ada\".
An entry that is not finished goes on at the prompt >>.

  Tab               completes a name; twice lists the choices
  Up, Down, Ctrl-R  move through and search the history
  Ctrl-C            stops what is running, or drops the entry
  Ctrl-D, or exit   leaves
";

pub fn repl(settings: &Settings) -> Outcome {
    let engine = Rc::new(RefCell::new(run::engine(settings, None)));
    let support = Chunk::from(include_str!("support.lang")).name("(the REPL)");
    let (show, fields): (Function, Function) = engine.borrow_mut().eval(support)?;
    let mut prompt = Prompt::open(Completion { engine: engine.clone(), fields })?;
    let interrupter = engine.borrow().interrupter();
    if prompt.is_interactive() {
        let interrupter = interrupter.clone();
        // If this fails, Ctrl-C ends the process, as it does any other.
        let _ = ctrlc::set_handler(move || interrupter.interrupt());
    }
    let status = loop {
        let Some(script) = read_entry(&mut prompt, &engine, settings.lua)? else { break 0 };
        interrupter.cancel();
        if let Err(error) = evaluate(&mut engine.borrow_mut(), script, &show) {
            if error.kind() == ErrorKind::Interrupted {
                // The terminal has echoed `^C`.
                console::complain("\n");
            }
            let status = run::status_after(&error);
            if matches!(error.kind(), ErrorKind::Exit(_)) {
                break status;
            }
        }
    };
    drop(prompt);
    Ok(Rc::into_inner(engine).map_or(status, |engine| run::close(engine.into_inner(), status)))
}

/// Reads lines until they make a program. Gives nothing when the user leaves.
fn read_entry(
    prompt: &mut Prompt,
    engine: &RefCell<Engine>,
    is_lua: bool,
) -> Result<Option<Script>, Explanation> {
    let (mut text, mut unfinished) = (Vec::new(), Vec::new());
    loop {
        match prompt.read(text.is_empty())? {
            Line::Text(line) if text.is_empty() && line.trim_ascii().is_empty() => continue,
            Line::Text(line) if text.is_empty() && is_request(&line, LEAVE, engine) => {
                return Ok(None);
            }
            Line::Text(line) if text.is_empty() && is_request(&line, &["help"], engine) => {
                console::print(HELP)?;
                continue;
            }
            Line::Text(line) => text.extend(line),
            Line::Cancel => {
                text.clear();
                continue;
            }
            Line::End if text.is_empty() => return Ok(None),
            Line::End => {
                console::explain(&unfinished);
                text.clear();
                continue;
            }
        }
        match Entry::compile(&text, is_lua) {
            Entry::Ready(script) => {
                prompt.remember(&text);
                return Ok(Some(script));
            }
            Entry::Unfinished(explanations) => {
                unfinished = explanations;
                text.push(b'\n');
            }
            Entry::Wrong(explanations) => {
                prompt.remember(&std::mem::take(&mut text));
                console::explain(&explanations);
            }
        }
    }
}

/// Whether a line is one of `words` as other REPLs spell it, such as `exit`, `exit()` or `.exit`,
/// and not a use of a variable.
fn is_request(line: &[u8], words: &[&str], engine: &RefCell<Engine>) -> bool {
    let (word, is_marked) = match line.trim_ascii() {
        [b'.' | b':', word @ ..] => (word, true),
        [word @ .., b'(', b')'] | word => (word, false),
    };
    let is_unused = |word| matches!(engine.borrow_mut().global(word), Ok(Value::Nil) | Err(_));
    words.iter().any(|&known| known.as_bytes() == word && (is_marked || is_unused(known)))
}

fn evaluate(engine: &mut Engine, script: Script, show: &Function) -> Result<(), Error> {
    let values: Variadic<Value> = engine.eval(script)?;
    show.call(engine, values)
}
