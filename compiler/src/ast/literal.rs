//! Values that are written out, or that constant folding finds.

use lang_bytecode::number::Number;

use crate::symbol::Symbol;

/// A number that needs no 8-byte alignment, which would make every node and token larger.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Numeral {
    Integer([u32; 2]),
    Float([u32; 2]),
}

impl From<Number> for Numeral {
    fn from(number: Number) -> Self {
        let halves = |bits: u64| [bits as u32, (bits >> 32) as u32];
        match number {
            Number::Integer(value) => Numeral::Integer(halves(value as u64)),
            Number::Float(value) => Numeral::Float(halves(value.to_bits())),
        }
    }
}

impl Numeral {
    pub fn value(self) -> Number {
        let bits = |[low, high]: [u32; 2]| u64::from(high) << 32 | u64::from(low);
        match self {
            Numeral::Integer(halves) => Number::Integer(bits(halves) as i64),
            Numeral::Float(halves) => Number::Float(f64::from_bits(bits(halves))),
        }
    }
}

/// A value that is known without running anything.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Literal {
    Nil,
    Boolean(bool),
    Number(Numeral),
    String(Symbol),
}

impl Literal {
    pub fn is_true(self) -> bool {
        !matches!(self, Literal::Nil | Literal::Boolean(false))
    }
}
