//! Works out operators whose operands are constants.
//!
//! It folds exactly what Lua folds, because the `debug` library can tell which `<const>` locals
//! have a slot.

use lang_bytecode::number::{self, Number, Operator};

use super::Resolution;
use crate::ast::{Binary, BinaryOperator, ExpressionKind, Literal, UnaryOperator};

/// The value of an expression whose operands have been resolved, if it is a constant.
pub fn fold(kind: &ExpressionKind, resolution: &Resolution) -> Option<Literal> {
    match *kind {
        ExpressionKind::Parenthesized(inner) => resolution.constant(inner),
        ExpressionKind::Unary(operator, operand) => unary(operator, resolution.constant(operand)?),
        ExpressionKind::Binary(Binary { operator, left, right, .. }) => {
            binary(operator, resolution.constant(left)?, resolution.constant(right)?)
        }
        _ => None,
    }
}

fn unary(operator: UnaryOperator, operand: Literal) -> Option<Literal> {
    match operator {
        UnaryOperator::Not => Some(Literal::Boolean(!operand.is_true())),
        UnaryOperator::Negate => arithmetic(Operator::Negate, operand, operand),
        UnaryOperator::BitNot => arithmetic(Operator::BitNot, operand, operand),
        UnaryOperator::Length => None,
    }
}

fn binary(operator: BinaryOperator, left: Literal, right: Literal) -> Option<Literal> {
    let operator = match operator {
        BinaryOperator::And => return left.is_true().then_some(right),
        BinaryOperator::Or => return (!left.is_true()).then_some(right),
        BinaryOperator::Add => Operator::Add,
        BinaryOperator::Subtract => Operator::Subtract,
        BinaryOperator::Multiply => Operator::Multiply,
        BinaryOperator::Divide => Operator::Divide,
        BinaryOperator::FloorDivide => Operator::FloorDivide,
        BinaryOperator::Modulo => Operator::Modulo,
        BinaryOperator::Power => Operator::Power,
        BinaryOperator::BitAnd => Operator::BitAnd,
        BinaryOperator::BitOr => Operator::BitOr,
        BinaryOperator::BitXor => Operator::BitXor,
        BinaryOperator::ShiftLeft => Operator::ShiftLeft,
        BinaryOperator::ShiftRight => Operator::ShiftRight,
        _ => return None,
    };
    arithmetic(operator, left, right)
}

/// Errors, division by zero, NaN and the two float zeros are left to run time.
fn arithmetic(operator: Operator, left: Literal, right: Literal) -> Option<Literal> {
    let (Literal::Number(left), Literal::Number(right)) = (left, right) else { return None };
    let (left, right) = (left.value(), right.value());
    let divides = matches!(operator, Operator::Divide | Operator::FloorDivide | Operator::Modulo);
    if divides && right.to_float() == 0.0 {
        return None;
    }
    match number::arithmetic(operator, left, right).ok()? {
        Number::Float(value) if value.is_nan() || value == 0.0 => None,
        result => Some(Literal::Number(result.into())),
    }
}
