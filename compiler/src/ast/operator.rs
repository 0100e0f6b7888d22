//! The operators, and how tightly each binds.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOperator {
    Negate,
    Not,
    Length,
    BitNot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOperator {
    Or,
    And,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    NotEqual,
    BitOr,
    BitXor,
    BitAnd,
    ShiftLeft,
    ShiftRight,
    Concatenate,
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Modulo,
    Power,
}

/// From the loosest to the tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Or,
    And,
    Comparison,
    BitOr,
    BitXor,
    BitAnd,
    Shift,
    Concatenation,
    Sum,
    Product,
    Unary,
    Power,
}

impl BinaryOperator {
    pub fn precedence(self) -> Precedence {
        use BinaryOperator::*;
        match self {
            Or => Precedence::Or,
            And => Precedence::And,
            Less | LessEqual | Greater | GreaterEqual | Equal | NotEqual => Precedence::Comparison,
            BitOr => Precedence::BitOr,
            BitXor => Precedence::BitXor,
            BitAnd => Precedence::BitAnd,
            ShiftLeft | ShiftRight => Precedence::Shift,
            Concatenate => Precedence::Concatenation,
            Add | Subtract => Precedence::Sum,
            Multiply | Divide | FloorDivide | Modulo => Precedence::Product,
            Power => Precedence::Power,
        }
    }

    pub fn is_comparison(self) -> bool {
        self.precedence() == Precedence::Comparison
    }

    pub fn groups_from_the_right(self) -> bool {
        matches!(self, BinaryOperator::Concatenate | BinaryOperator::Power)
    }

    /// Whether `.lang` has an assignment made of the operator and `=`.
    pub fn has_compound_form(self) -> bool {
        self.precedence() >= Precedence::Concatenation
    }

    /// For `and` and `or`, the truth of a left operand that is the result.
    pub fn deciding_truth(self) -> Option<bool> {
        match self {
            BinaryOperator::And => Some(false),
            BinaryOperator::Or => Some(true),
            _ => None,
        }
    }
}
