//! Counts open blocks, brackets and functions as their tokens pass to the parser.
//!
//! Later passes recurse once for each nested block or function, and on nothing else. This count
//! is what bounds their use of the stack.

use crate::lexer::Token;
use crate::limits::MAX_NESTING;

/// A token opens one level too many.
#[derive(Clone, Copy, Debug)]
pub struct TooDeep;

#[derive(Default)]
pub struct Nesting {
    depth: u32,
    /// Whether `function` has been seen but not its `)`. The parameters are not a further level.
    in_header: bool,
}

impl Nesting {
    #[inline]
    pub fn pass(&mut self, token: Token) -> Result<(), TooDeep> {
        use Token::*;
        match token {
            LeftParenthesis if self.in_header => {}
            RightParenthesis if self.in_header => self.in_header = false,
            LeftParenthesis | LeftBrace | LeftBracket | ArrayBracket | Do | If | Repeat
            | Function => {
                self.in_header = matches!(token, Function);
                self.depth += 1;
                if self.depth > MAX_NESTING {
                    return Err(TooDeep);
                }
            }
            RightParenthesis | RightBrace | RightBracket | End | Until => {
                self.depth = self.depth.saturating_sub(1);
            }
            _ => {}
        }
        Ok(())
    }
}
