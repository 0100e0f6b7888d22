//! Finds further syntax errors, by mending each one and parsing again.
//!
//! The grammar has no error rules, so correct programs pay nothing for this. A false error is worse
//! than a missed one: the search ends as soon as no edit clearly helps.

use lang_bytecode::Span;

use super::outline::Construct;
use super::stop::{Cause, Edit, Finding, Run, SOME_NAME, Stop};
use super::{MAX_ERRORS, characters, habits, literals, syntax};
use crate::Diagnostic;
use crate::lexer::{Lexeme, Token};

/// How many bytes may be parsed again in all, which keeps the time linear for a huge text.
const BUDGET: usize = 16 << 20;

pub fn diagnose_all(mut stop: Stop) -> Vec<Diagnostic> {
    let mut recovery = Recovery { edits: Vec::new(), budget: BUDGET };
    let mut diagnostics = Vec::new();
    let mut is_echo = false;
    for _ in 0..2 * MAX_ERRORS {
        let Finding { diagnostic, edit } = diagnose(&stop);
        if !is_echo {
            diagnostics.push(diagnostic);
        }
        let Some(next) = recovery.go_on(&stop, edit).filter(|_| diagnostics.len() < MAX_ERRORS)
        else {
            break;
        };
        // A string with no end takes in the rest of its line, and any bracket there.
        is_echo = matches!(stop.cause, Cause::Lexical(_))
            && next.taken.last().is_some_and(|last| last.span == stop.span)
            && stop.text.rest_of_line(stop.span.end).range().is_empty();
        stop = Stop::new(stop.text, next);
    }
    diagnostics
}

fn diagnose(stop: &Stop) -> Finding {
    match &stop.cause {
        Cause::TooDeep => syntax::too_deep(stop),
        Cause::Lexical(error) => {
            habits::in_other_syntax(stop).unwrap_or_else(|| literals::diagnose(error, stop))
        }
        Cause::Unexpected => habits::in_other_syntax(stop)
            .or_else(|| habits::recognize(stop))
            .or_else(|| characters::diagnose(stop))
            .unwrap_or_else(|| syntax::diagnose(stop)),
    }
}

struct Recovery {
    /// In the order of the text.
    edits: Vec<Edit>,
    budget: usize,
}

/// What an edit leads to.
struct Trial {
    edits: Vec<Edit>,
    /// The next error, if there is one.
    next: Option<Run>,
    /// How far the parser gets.
    reach: u32,
}

impl Recovery {
    /// Mends an error, and gives the next one.
    fn go_on(&mut self, stop: &Stop, known: Option<Edit>) -> Option<Run> {
        if matches!(stop.cause, Cause::TooDeep) {
            return None;
        }
        let known = known.and_then(|edit| self.try_edit(stop, edit));
        // A second block may lack its `end` at the very place where the first did.
        let helps = |trial: &Trial| trial.reach > stop.span.start || stop.token.is_none();
        let trial = known.filter(helps).or_else(|| self.best_guess(stop))?;
        self.edits = trial.edits;
        trial.next
    }

    /// A guess must carry the parser over the rest of the line, and some way beyond.
    fn best_guess(&mut self, stop: &Stop) -> Option<Trial> {
        stop.token?;
        let line_end = stop.text.rest_of_line(stop.span.end).end;
        let needed = stop.text.lexer_at(line_end).next().map_or(u32::MAX, |next| next.span.end);
        let mut best: Option<Trial> = None;
        for edit in guesses(stop) {
            let trial = self.try_edit(stop, edit)?;
            if trial.reach >= needed && best.as_ref().is_none_or(|best| trial.reach > best.reach) {
                best = Some(trial);
            }
            if best.as_ref().is_some_and(|best| best.next.is_none()) {
                break;
            }
        }
        // A guess that upsets the balance of blocks shows only at the end of the text.
        best.filter(|best| {
            best.next
                .as_ref()
                .is_none_or(|next| next.refused.is_some_and(|next| next.token != Token::End))
        })
    }

    fn try_edit(&mut self, stop: &Stop, edit: Edit) -> Option<Trial> {
        self.budget = self.budget.checked_sub(stop.text.source.len())?;
        let mut edits = self.edits.clone();
        edits.retain(|old| old.span.end <= edit.span.start || old.span.start >= edit.span.end);
        edits.insert(edits.partition_point(|old| old.span.end <= edit.span.start), edit);
        let next = Run::new(stop.text, &edits);
        let reach = next.as_ref().map_or(u32::MAX, |run| {
            run.refused.map_or(stop.text.end(), |refused| refused.span.start)
        });
        Some(Trial { edits, next, reach })
    }
}

/// Edits that often help, the smallest first.
fn guesses(stop: &Stop) -> Vec<Edit> {
    let closer = stop.outline.innermost().map(|open| open.construct.closer());
    let missing = [(SOME_NAME, "name"), (Token::Comma, ","), (Token::Assign, "=")];
    let mut guesses: Vec<Edit> = (missing.into_iter().chain(closer))
        .filter(|(_, terminal)| stop.expected.has(terminal))
        .map(|(token, _)| Edit::insert(stop.span.start, token))
        .collect();
    guesses.push(Edit::replace(stop.span, &[]));
    guesses.push(Edit::replace(stop.span, &[SOME_NAME]));
    guesses.extend(without_line(stop));
    guesses
}

/// Leaves out the faulty line, but keeps the block that it opens.
fn without_line(stop: &Stop) -> Option<Edit> {
    let first = stop.last_line().first().copied();
    let Lexeme { token, span } = first?;
    let span = Span::new(span.start, stop.text.rest_of_line(stop.gap().end).end);
    let in_function_header =
        stop.outline.open.iter().any(|open| open.construct == Construct::FunctionHeader);
    let tokens: &[Token] = match token {
        Token::ElseIf => &[Token::ElseIf, Token::Nil, Token::Then],
        Token::If => &[Token::If, Token::Nil, Token::Then],
        Token::While | Token::For => &[Token::Do],
        _ if in_function_header => &[Token::Do],
        _ => &[],
    };
    Some(Edit::replace(span, tokens))
}
