//! The tokens, and the patterns that `logos` finds them by.

use lang_bytecode::Dialect;
use lang_bytecode::number::{self, Number};
use logos::{Filter, Logos};

use super::{LexicalError, LexicalFault, strings};
use crate::ast::BinaryOperator::{self, *};
use crate::ast::Numeral;
use crate::symbol::{Symbol, Symbols};

/// What the patterns' callbacks share.
pub struct Context<'source> {
    pub dialect: Dialect,
    pub symbols: Symbols<'source>,
    pub error: Option<LexicalError>,
}

pub type Scanner<'source> = logos::Lexer<'source, Token>;

/// A word, a literal or a mark. The variants with no pattern are made by [`super::Lexer`].
#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(utf8 = false, extras = Context<'s>)]
#[logos(skip r"[ \t\n\r\x0b\x0c]+")]
#[rustfmt::skip]
pub enum Token {
    #[regex("[A-Za-z_][A-Za-z0-9_]*", name)]
    Name(Symbol),
    // A numeral takes in whatever might belong to it, so `3x` and `1.2.3` are each one mistake.
    #[regex(r"\.?[0-9]([0-9a-fA-F.]|[eE][+-])*[g-zG-Z_]?", numeral)]
    #[regex(r"0[xX]([0-9a-fA-F.]|[pP][+-]?)*[g-oq-zG-OQ-Z_]?", numeral)]
    Number(Numeral),
    #[regex(r#"["']"#, strings::quoted)]
    #[regex(r"\[=+\[?", strings::long)]
    String(Symbol),

    #[token("break")]    Break,
    #[token("do")]       Do,
    #[token("else")]     Else,
    #[token("elseif")]   ElseIf,
    #[token("end")]      End,
    #[token("false")]    False,
    #[token("for")]      For,
    #[token("function")] Function,
    #[token("goto")]     Goto,
    #[token("if")]       If,
    #[token("in")]       In,
    #[token("local")]    Local,
    #[token("nil")]      Nil,
    #[token("not")]      Not,
    #[token("repeat")]   Repeat,
    #[token("return")]   Return,
    #[token("then")]     Then,
    #[token("true")]     True,
    #[token("until")]    Until,
    #[token("while")]    While,

    /// An operator that has no second job in the grammar.
    #[token("+", |_| Add)]
    #[token("*", |_| Multiply)]
    #[token("/", |_| Divide)]
    #[token("//", |_| FloorDivide)]
    #[token("%", |_| Modulo)]
    #[token("^", |_| Power)]
    #[token("..", |_| Concatenate)]
    #[token("&", |_| BitAnd)]
    #[token("|", |_| BitOr)]
    #[token("<<", |_| ShiftLeft)]
    #[token(">>", |_| ShiftRight)]
    #[token("==", |_| Equal)]
    #[token("~=", |_| NotEqual)]
    #[token("<=", |_| LessEqual)]
    #[token(">=", |_| GreaterEqual)]
    #[token("and", |_| And)]
    #[token("or", |_| Or)]
    Operator(BinaryOperator),

    #[token("-")]   Minus,
    #[token("~")]   Tilde,
    #[token("<")]   LeftAngle,
    #[token(">")]   RightAngle,
    #[token("#")]   Hash,
    #[token("=")]   Assign,
    #[token("(")]   LeftParenthesis,
    #[token(")")]   RightParenthesis,
    #[token("{")]   LeftBrace,
    #[token("}")]   RightBrace,
    #[token("[")]   LeftBracket,
    #[token("]")]   RightBracket,
    #[token("::")]  DoubleColon,
    #[token(":")]   Colon,
    #[token(";")]   Semicolon,
    #[token(",")]   Comma,
    #[token(".")]   Dot,
    #[token("...")] Ellipsis,

    /// A faulty token or comment, or a character with no use. The parser refuses it.
    #[token("--", comment)]
    Unknown,

    /// `[` in the `.lang` dialect, where it may also open an array.
    ArrayBracket,
    /// `continue` in the `.lang` dialect, where it may also be a statement.
    Continue,
    /// `+=` and its like.
    CompoundAssign(BinaryOperator),
}

fn name(scanner: &mut Scanner) -> Symbol {
    let text = scanner.slice();
    scanner.extras.symbols.intern(text.into())
}

fn numeral(scanner: &mut Scanner) -> Numeral {
    let number = number::parse(scanner.slice()).unwrap_or_else(|| {
        let near = scanner.slice().to_vec();
        let is_in_word = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
        scanner.bump(scanner.remainder().iter().take_while(is_in_word).count());
        super::report(scanner, LexicalFault::MalformedNumber, scanner.span(), Some(near));
        Number::Integer(0)
    });
    number.into()
}

fn comment(scanner: &mut Scanner) -> Filter<()> {
    strings::skip_comment(scanner);
    if scanner.extras.error.is_some() { Filter::Emit(()) } else { Filter::Skip }
}
