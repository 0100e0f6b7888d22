//! Lua's arithmetic, order, numerals and printing.

use std::cmp::Ordering::{Equal, Greater, Less};

use lang_bytecode::number::Number::{self, Float, Integer};
use lang_bytecode::number::{
    self, ArithmeticError, Operator, TrailingZeros, arithmetic, compare, format_general,
};
use proptest::prelude::*;

const TWO_TO_THE_63: f64 = 9223372036854775808.0;

fn parsed(text: &str) -> Option<Number> {
    number::parse(text.as_bytes())
}

#[test]
fn operators_follow_lua() {
    use Operator::*;
    for (operator, left, right, expected) in [
        (Add, Integer(i64::MAX), Integer(1), Integer(i64::MIN)),
        (Add, Integer(1), Float(1.0), Float(2.0)),
        (Divide, Integer(4), Integer(2), Float(2.0)),
        (FloorDivide, Integer(-7), Integer(2), Integer(-4)),
        (FloorDivide, Integer(i64::MIN), Integer(-1), Integer(i64::MIN)),
        (FloorDivide, Float(1.0), Integer(0), Float(f64::INFINITY)),
        (Modulo, Integer(7), Integer(-3), Integer(-2)),
        (Modulo, Integer(i64::MIN), Integer(-1), Integer(0)),
        (Modulo, Float(-5.5), Integer(2), Float(0.5)),
        (Modulo, Float(-1.0), Float(f64::INFINITY), Float(f64::INFINITY)),
        (Modulo, Float(TWO_TO_THE_63), Float(10.0), Float(8.0)),
        (Power, Integer(2), Integer(-1), Float(0.5)),
        (BitOr, Float(4.0), Integer(1), Integer(5)),
        (ShiftLeft, Integer(1), Integer(64), Integer(0)),
        (ShiftLeft, Integer(-1), Integer(-63), Integer(1)),
        (ShiftRight, Integer(1), Integer(-1), Integer(2)),
        (ShiftRight, Integer(-1), Integer(i64::MIN), Integer(0)),
        (Negate, Integer(i64::MIN), Float(0.5), Integer(i64::MIN)),
        (BitNot, Integer(0), Float(0.5), Integer(-1)),
    ] {
        assert_eq!(arithmetic(operator, left, right), Ok(expected), "{operator:?} {left} {right}");
    }
    let error = |operator, left| arithmetic(operator, left, Integer(0)).unwrap_err();
    assert_eq!(error(FloorDivide, Integer(1)), ArithmeticError::DivideByZero);
    assert_eq!(error(Modulo, Integer(1)), ArithmeticError::ModuloByZero);
    assert_eq!(error(BitAnd, Float(TWO_TO_THE_63)), ArithmeticError::NotAnInteger);
}

#[test]
fn integers_and_floats_compare_exactly() {
    assert_eq!(compare(Integer(i64::MAX), Float(TWO_TO_THE_63)), Some(Less));
    assert_eq!(compare(Integer(i64::MIN), Float(-TWO_TO_THE_63)), Some(Equal));
    assert_eq!(compare(Float(9007199254740992.0), Integer(9007199254740993)), Some(Less));
    assert_eq!(compare(Integer(0), Float(-0.5)), Some(Greater));
    assert_eq!(compare(Integer(0), Float(f64::NAN)), None);
}

#[test]
fn numerals_follow_lua() {
    for (text, expected) in [
        (" \t+10\x0b\n", Integer(10)),
        ("-9223372036854775808", Integer(i64::MIN)),
        ("9223372036854775808", Float(TWO_TO_THE_63)),
        ("0x1ffffffffffffffff", Integer(-1)),
        ("-0X10", Integer(-16)),
        ("5.", Float(5.0)),
        (".5E+1", Float(5.0)),
        ("1e999", Float(f64::INFINITY)),
        ("0x.8p1", Float(1.0)),
        ("0x1.00000000000008", Float(1.0)),
        ("0x1.000000000000080000001", Float(1.0 + f64::EPSILON)),
        ("0x1.fffffffffffff8p1023", Float(f64::INFINITY)),
        ("0x1p-1075", Float(0.0)),
        ("0x1.1p-1075", Float(5e-324)),
        ("0x1p99999999999999999999", Float(f64::INFINITY)),
    ] {
        assert_eq!(parsed(text), Some(expected), "{text}");
    }
    for text in
        ["", " ", ".", "- 1", "+-1", "1e", "1 2", "1\0", "0x", "0x.p1", "0x1p", "inf", "-nan"]
    {
        assert_eq!(parsed(text), None, "{text}");
    }
}

#[test]
fn floats_print_as_in_lua() {
    for (value, expected) in [
        (-0.0, "-0.0"),
        (100.0, "100.0"),
        (0.1 + 0.2, "0.3"),
        (99999999999999.0, "99999999999999.0"),
        (99999999999999.5, "1e+14"),
        (0.999999999999999, "1.0"),
        (0.0001, "0.0001"),
        (0.00001234, "1.234e-05"),
        (-f64::MIN_POSITIVE, "-2.2250738585072e-308"),
        (f64::NEG_INFINITY, "-inf"),
        (f64::NAN.copysign(1.0), "nan"),
        (f64::NAN.copysign(-1.0), "-nan"),
    ] {
        assert_eq!(Float(value).to_string(), expected);
    }
    assert_eq!(Integer(i64::MIN).to_string(), "-9223372036854775808");
}

#[test]
fn the_general_format_follows_c() {
    use TrailingZeros::{Drop, Keep};
    for (value, precision, zeros, expected) in [
        (2.5, 0, Drop, "2"),
        (35.0, 1, Drop, "4e+01"),
        (250.0, 1, Drop, "2e+02"),
        (100.0, 3, Keep, "100."),
        (0.0, 3, Keep, "0.00"),
        (1e10, 2, Keep, "1.0e+10"),
        (0.1, 20, Drop, "0.10000000000000000555"),
    ] {
        assert_eq!(format_general(value, precision, zeros).as_str(), expected);
    }
    assert_eq!(format_general(-5e-324, u8::MAX, Keep).as_bytes().len(), 262);
}

proptest! {
    #![proptest_config(crate::seeded(20_000))]

    #[test]
    fn the_quick_path_rounds_as_the_standard_library_does(
        (digits, shift, scale) in (any::<i64>(), 0..64, -70..10),
        precision in 1..20_u8,
    ) {
        let value = (digits >> shift) as f64 * 2_f64.powi(scale);
        let ours = format_general(value, precision, TrailingZeros::Drop);
        let theirs = format!("{value:.*e}", usize::from(precision) - 1);
        prop_assert_eq!(ours.as_str().parse::<f64>(), theirs.parse());
    }

    #[test]
    fn hexadecimal_floats_round_as_a_cast_does(digits: u128, shift in 0..128, scale in -800..800) {
        let digits = digits >> shift;
        let expected = Float(digits as f64 * 2_f64.powi(scale));
        prop_assert_eq!(parsed(&format!("0x{digits:x}p{scale}")), Some(expected));
    }

    #[test]
    fn division_and_modulo_agree(dividend: i32, divisor in prop_oneof![-9..0_i64, 1..9_i64]) {
        let dividend = i64::from(dividend);
        let quotient = number::floor_divide(dividend, divisor).unwrap();
        let remainder = number::modulo(dividend, divisor).unwrap();
        prop_assert_eq!(quotient * divisor + remainder, dividend);
        prop_assert_eq!(number::float_modulo(dividend as f64, divisor as f64), remainder as f64);
    }
}
