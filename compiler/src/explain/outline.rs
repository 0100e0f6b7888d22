//! Finds which blocks and brackets are open where the parser stopped, and which of them is most
//! likely the one that lacks its end.
//!
//! When an inner block lacks its `end`, it takes the `end` of the block around it, and the parser
//! blames the outermost. The indentation tells the truth: a line that belongs to a block by the
//! grammar, but stands too far left for that, shows where the block was meant to end.

use lang_bytecode::Span;

use super::text::Text;
use crate::lexer::{Lexeme, Token};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Construct {
    /// From `if` or `elseif` to `then`.
    Condition,
    /// From `while` or `for` to `do`.
    LoopHeader,
    /// From `function` to its `)`.
    FunctionHeader,
    /// Statements that `end` closes.
    Block,
    Repeat,
    Parentheses,
    Braces,
    Brackets,
}

impl Construct {
    /// The token that the construct waits for, and its spelling.
    pub fn closer(self) -> (Token, &'static str) {
        match self {
            Construct::Condition => (Token::Then, "then"),
            Construct::LoopHeader => (Token::Do, "do"),
            Construct::Block => (Token::End, "end"),
            Construct::Repeat => (Token::Until, "until"),
            Construct::FunctionHeader | Construct::Parentheses => (Token::RightParenthesis, ")"),
            Construct::Braces => (Token::RightBrace, "}"),
            Construct::Brackets => (Token::RightBracket, "]"),
        }
    }

    pub fn has_statements(self) -> bool {
        matches!(self, Construct::Block | Construct::Repeat)
    }
}

/// A construct that probably lacks its closer.
#[derive(Clone, Copy, Debug)]
pub struct Suspect {
    pub opener: Lexeme,
    pub clue: Clue,
}

#[derive(Clone, Copy, Debug)]
pub enum Clue {
    /// This token is in the construct, but is indented as if it came after it.
    Outdented(Lexeme),
    /// The construct is an `if` right after this `else`, and their two `end`s are not both there.
    ElseIf(Span),
}

/// A construct that has been opened and not closed.
#[derive(Clone, Copy, Debug)]
pub struct Open {
    pub construct: Construct,
    pub opener: Lexeme,
    /// The word that starts the current part: the opener, or the latest `elseif` or `else`.
    pub part: Lexeme,
    /// The `return` that has ended its statements.
    pub returned: Option<Span>,
    /// The first suspect among it and the constructs that were closed inside it.
    pub suspect: Option<Suspect>,
    indentation: u32,
    has_indented_line: bool,
    after_else: Option<Span>,
}

#[derive(Default)]
pub struct Outline {
    /// Outermost first.
    pub open: Vec<Open>,
    /// The `return` that has ended the outermost block.
    returned: Option<Span>,
    /// The first `end` that stands to the right of its block's opener, and so may be one too many.
    pub indented_end: Option<Span>,
}

impl Outline {
    /// `taken` is a valid start of a program, and `refused` is the token after it.
    pub fn new(text: &Text, taken: &[Lexeme], refused: Option<Lexeme>) -> Outline {
        let mut outline = Outline::default();
        let (mut previous, mut indentation) = (None::<Lexeme>, 0);
        for (index, &lexeme) in taken.iter().chain(&refused).enumerate() {
            let before = previous.filter(|last| text.on_one_line(last.span.end, lexeme.span.start));
            if before.is_none() {
                indentation = text.indentation(lexeme.span.start);
                outline.start_line(lexeme, indentation);
            }
            if index < taken.len() {
                outline.take(lexeme, before, indentation);
            }
            previous = Some(lexeme);
        }
        outline
    }

    pub fn innermost(&self) -> Option<&Open> {
        self.open.last()
    }

    /// The `return` that has ended the innermost block.
    pub fn returned(&self) -> Option<Span> {
        self.innermost().map_or(self.returned, |open| open.returned)
    }

    /// Compares a line's first token with the opener of the construct that it is in.
    fn start_line(&mut self, first: Lexeme, indentation: u32) {
        use Token::*;
        let Some((open, outer)) = self.open.split_last_mut() else { return };
        let is_outdented = match first.token {
            // Labels are often outdented on purpose.
            DoubleColon | Then => false,
            End | Else | ElseIf | Until | RightParenthesis | RightBrace | RightBracket => {
                if first.token == End && indentation > open.indentation {
                    self.indented_end.get_or_insert(first.span);
                }
                indentation < open.indentation
                    && outer.iter().any(|outer| outer.indentation == indentation)
            }
            _ => {
                let is_indented = indentation > open.indentation;
                open.has_indented_line |= is_indented;
                let has_body =
                    open.construct.has_statements() || open.construct == Construct::Braces;
                has_body && open.has_indented_line && !is_indented
            }
        };
        if is_outdented {
            let clue = open.after_else.map_or(Clue::Outdented(first), Clue::ElseIf);
            open.suspect.get_or_insert(Suspect { opener: open.opener, clue });
        }
    }

    /// `before` is the token before this one, if it is on the same line.
    fn take(&mut self, lexeme: Lexeme, before: Option<Lexeme>, indentation: u32) {
        let innermost = self.innermost().map(|open| open.construct);
        let construct = match (lexeme.token, innermost) {
            (Token::Then, _)
            | (Token::Do, Some(Construct::LoopHeader))
            | (Token::RightParenthesis, Some(Construct::FunctionHeader)) => {
                return self.start_part(Construct::Block, None);
            }
            (Token::ElseIf, _) => return self.start_part(Construct::Condition, Some(lexeme)),
            (Token::Else, _) => return self.start_part(Construct::Block, Some(lexeme)),
            (Token::Return, _) => {
                let innermost = self.open.last_mut();
                *innermost.map_or(&mut self.returned, |open| &mut open.returned) =
                    Some(lexeme.span);
                return;
            }
            (token, Some(construct)) if token == construct.closer().0 => return self.close(),
            (Token::LeftParenthesis, Some(Construct::FunctionHeader)) => return,
            (Token::If, _) => Construct::Condition,
            (Token::While | Token::For, _) => Construct::LoopHeader,
            (Token::Function, _) => Construct::FunctionHeader,
            (Token::Do, _) => Construct::Block,
            (Token::Repeat, _) => Construct::Repeat,
            (Token::LeftParenthesis, _) => Construct::Parentheses,
            (Token::LeftBrace, _) => Construct::Braces,
            (Token::LeftBracket | Token::ArrayBracket, _) => Construct::Brackets,
            _ => return,
        };
        let after_else =
            before.filter(|before| (before.token, lexeme.token) == (Token::Else, Token::If));
        self.open.push(Open {
            construct,
            opener: lexeme,
            part: lexeme,
            returned: None,
            suspect: None,
            indentation,
            has_indented_line: false,
            after_else: after_else.map(|before| before.span),
        });
    }

    fn start_part(&mut self, construct: Construct, word: Option<Lexeme>) {
        if let Some(open) = self.open.last_mut() {
            (open.construct, open.returned, open.has_indented_line) = (construct, None, false);
            open.part = word.unwrap_or(open.part);
        }
    }

    /// A closer can only have been taken from the construct around if that wants the same one.
    fn close(&mut self) {
        let Some(closed) = self.open.pop() else { return };
        if let Some(outer) =
            self.open.last_mut().filter(|outer| outer.construct == closed.construct)
        {
            let else_if = closed
                .after_else
                .map(|span| Suspect { opener: closed.opener, clue: Clue::ElseIf(span) });
            outer.suspect = outer.suspect.or(closed.suspect).or(else_if);
        }
    }
}
