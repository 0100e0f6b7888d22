//! Literals, chosen to sit on the edges of operand widths, conversions and string representations.

use super::Generator;
use super::scope::Type;

#[rustfmt::skip]
const INTEGERS: &[&str] = &[
    "0", "1", "-1", "2", "-2", "7", "-7", "31", "32", "63", "64", "-64", "127", "128", "-128",
    "-129", "255", "256", "32767", "32768", "-32769", "65536", "2147483647", "2147483648",
    "-2147483649", "0xffffffff", "9007199254740992", "9007199254740993", "-9007199254740993",
    "9223372036854775807", "0x8000000000000000", "0xffffffffffffffff", "math.maxinteger",
    "math.mininteger",
];

#[rustfmt::skip]
const FLOATS: &[&str] = &[
    "0.0", "-0.0", "1.0", "-1.0", "2.0", "3.0", "0.5", "-0.5", "0.1", "2.5", "-7.25", "128.0",
    "1e15", "1e100", "1e308", "5e-324", "0x1p53", "0x1p63", "-0x1p63", "9223372036854775808",
    "math.huge", "-math.huge", "(0/0)",
];

const NUMERIC_STRINGS: &[&str] =
    &["'10'", "'-3'", "'0'", "'0x10'", "' 2 '", "'1.5'", "'1e2'", "'9223372036854775808'"];

#[rustfmt::skip]
const STRINGS: &[&str] = &[
    "''", "'a'", "'b'", "'ab'", "'A'", "'10'", "'9'", r"'a\0b'", r"'\255'", r"'\u{e9}'",
    r"'two\nlines'", "[[raw]]", "'forty bytes, the longest short string...'",
    "'forty-one bytes, the shortest long string'",
    "'longlonglonglonglonglonglonglonglonglonglonglong'",
];

impl Generator {
    pub fn literal(&mut self, kind: Type) -> String {
        match kind {
            Type::Integer if self.chance(60) => self.below(10).to_string(),
            Type::Integer => self.pick(INTEGERS).into(),
            Type::Number if self.chance(45) => self.literal(Type::Integer),
            Type::Number => self.pick(FLOATS).into(),
            Type::Operand => match self.below(5) {
                0 => self.pick(NUMERIC_STRINGS).into(),
                1 => self.pick(&["magic", "other_magic"]).into(),
                _ => self.literal(Type::Number),
            },
            Type::Text => self.pick(STRINGS).into(),
            Type::Record => self.record_of(|g| g.literal(Type::Number)),
            Type::List => {
                format!("{{{}}}", self.several(1, 6, |g| g.literal(Type::Number)).join(", "))
            }
            Type::Any if self.chance(35) => {
                self.pick(&["nil", "nil", "false", "false", "true", "id"]).into()
            }
            Type::Any => {
                let kind = self.pick(&[
                    Type::Integer,
                    Type::Operand,
                    Type::Operand,
                    Type::Text,
                    Type::Record,
                ]);
                self.literal(kind)
            }
        }
    }
}
