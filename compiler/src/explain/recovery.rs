//! Finds further syntax errors, by mending each one and parsing again.
//!
//! The grammar has no error rules, so correct programs pay nothing for this. A false error is worse
//! than a missed one: the search ends as soon as no edit clearly helps.

use lang_bytecode::Span;

use super::finding::{Edit, Finding, Remedy, SOME_NAME};
use super::outline::Construct;
use super::stop::{Cause, Run, Stop, Wanted};
use super::{MAX_ERRORS, characters, habits, literals, syntax};
use crate::Diagnostic;
use crate::lexer::{Lexeme, Token};

/// How many bytes may be parsed again in all, which keeps the time linear for a huge text.
const BUDGET: u32 = 4 << 20;

pub fn diagnose_all(mut stop: Stop) -> Vec<Diagnostic> {
    let mut recovery = Recovery { edits: Vec::new(), budget: BUDGET, has_guessed: false };
    let mut diagnostics = Vec::new();
    let mut is_echo = false;
    for _ in 0..2 * MAX_ERRORS {
        let Finding { diagnostic, remedy } = diagnose(&stop);
        if recovery.may_have_caused(&stop, diagnostic.primary.span) {
            break;
        }
        if !is_echo {
            diagnostics.push(diagnostic);
        }
        let Some(next) = recovery.go_on(&stop, remedy).filter(|_| diagnostics.len() < MAX_ERRORS)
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
    budget: u32,
    has_guessed: bool,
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
    /// Whether an error is in edited text, or is an `end` whose opener a guess may have missed.
    fn may_have_caused(&self, stop: &Stop, blamed: Span) -> bool {
        let ends_early =
            stop.token.is_some() && stop.ends_block() || stop.outline.returned().is_some();
        self.edits.iter().any(|edit| edit.span == blamed)
            || self.has_guessed && stop.wanted() == Wanted::Closer && ends_early
    }

    /// Mends an error, and gives the next one.
    fn go_on(&mut self, stop: &Stop, remedy: Remedy) -> Option<Run> {
        let known = match remedy {
            Remedy::Known(edit) => self.try_edit(stop, edit),
            Remedy::Unknown => None,
            Remedy::Hopeless => return None,
        };
        // A second block may lack its `end` at the very place where the first did.
        let helps = |trial: &Trial| trial.reach > stop.span.start || stop.token.is_none();
        let trial = known.filter(helps).or_else(|| self.best_guess(stop))?;
        self.edits = trial.edits;
        trial.next
    }

    /// A guess must carry the parser over the rest of the line, and some way beyond.
    fn best_guess(&mut self, stop: &Stop) -> Option<Trial> {
        stop.token?;
        self.has_guessed = true;
        let line_end = stop.text.rest_of_line(stop.span.end).end;
        let needed = stop.text.lexer_at(line_end).next().map_or(u32::MAX, |next| next.span.end);
        let mut best: Option<Trial> = None;
        for edit in guesses(stop) {
            let may_unbalance = touches_blocks(&edit, stop);
            let trial = self.try_edit(stop, edit)?;
            // A guess that upsets the balance of blocks only shows at an `end`, or at the last.
            let refused = trial.next.as_ref().map(|next| next.refused.map(|lexeme| lexeme.token));
            if may_unbalance && matches!(refused, Some(None | Some(Token::End))) {
                continue;
            }
            if trial.next.is_none() {
                return Some(trial);
            }
            if trial.reach >= needed && best.as_ref().is_none_or(|best| trial.reach > best.reach) {
                best = Some(trial);
            }
        }
        best
    }

    fn try_edit(&mut self, stop: &Stop, edit: Edit) -> Option<Trial> {
        if self.budget < stop.span.start {
            return None;
        }
        let mut edits = self.edits.clone();
        edits.retain(|old| old.span.end <= edit.span.start || old.span.start >= edit.span.end);
        edits.insert(edits.partition_point(|old| old.span.end <= edit.span.start), edit);
        let next = Run::new(stop.text, &edits);
        let reach = next.as_ref().map_or(u32::MAX, |run| {
            run.refused.map_or(stop.text.end(), |refused| refused.span.start)
        });
        self.budget = self.budget.saturating_sub(reach.min(stop.text.end()));
        Some(Trial { edits, next, reach })
    }
}

/// Whether an edit adds or removes a word that opens or closes a block.
fn touches_blocks(edit: &Edit, stop: &Stop) -> bool {
    use Token::*;
    let removed =
        stop.text.lexer_at(edit.span.start).take_while(|next| next.span.end <= edit.span.end);
    let mut tokens = removed.map(|lexeme| lexeme.token).chain(edit.tokens.iter().copied());
    tokens.any(|token| matches!(token, If | While | For | Do | Function | Repeat | End | Until))
}

/// Edits that often help, the smallest first.
fn guesses(stop: &Stop) -> Vec<Edit> {
    let closer = stop.outline.innermost().map(|open| open.construct.closer());
    let missing = [(SOME_NAME, "name"), (Token::Comma, ","), (Token::Assign, "=")];
    let mut guesses: Vec<Edit> = (missing.into_iter().chain(closer))
        .filter(|(_, terminal)| stop.expected.has(terminal))
        .map(|(token, _)| Edit::insert(stop.span.start, token))
        .collect();
    guesses.extend(closer.map(|(token, _)| Edit::replace(stop.span, &[token])));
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
