//! `string.format`, which prints what C's `printf` prints.

mod float;
mod integer;
mod literal;
mod specification;

use specification::{Flags, Specification};

use crate::error::{Error, Result};
use crate::interpreter::Event;
use crate::native::{Call, Return, Text};
use crate::value::{Kind, Value};

pub fn format(call: &mut Call) -> Result<Return> {
    let template = call.string(1)?;
    call.charge(template.len() / 16)?;
    let mut text = call.new_text();
    let (mut rest, mut position) = (template.bytes(), 1);
    loop {
        let literal = rest.iter().position(|&byte| byte == b'%').unwrap_or(rest.len());
        text.append(&rest[..literal])?;
        rest = match &rest[literal..] {
            [] => return Return::one(text.finish(call)?),
            [_, b'%', after @ ..] => text.push(b'%').map(|()| after)?,
            [_, after @ ..] => {
                position += 1;
                let length = match (after, call.argument(position).kind()) {
                    ([b'd', ..], Kind::Integer(integer)) => {
                        text.append(itoa::Buffer::new().format(integer)).map(|()| 1)?
                    }
                    ([b's', ..], kind) if !matches!(kind, Kind::Nil) => {
                        append_any(call, &mut text, call.argument(position)).map(|()| 1)?
                    }
                    _ => {
                        let specification = Specification::parse(after);
                        convert(call, &mut text, position, &specification)?;
                        specification.source.len()
                    }
                };
                call.charge(1)?;
                &after[length..]
            }
        };
    }
}

/// Appends the argument at `position`.
#[inline(never)]
fn convert(
    call: &mut Call,
    text: &mut Text,
    position: usize,
    specification: &Specification,
) -> Result<()> {
    if position > call.count() {
        return Err(call.argument_error(position, "no value"));
    }
    if specification.is_too_long() {
        return Err(call.error("invalid format (too long)"));
    }
    // Lua checks the argument first for some conversions, and the modifiers first for others.
    let check = |call: &mut Call, flags: Flags, takes_precision: bool| {
        if specification.fits(flags, takes_precision) {
            return Ok(());
        }
        Err(invalid(call, "invalid conversion specification: '", specification, "'"))
    };
    match specification.conversion {
        b'd' | b'i' | b'u' | b'o' | b'x' | b'X' => {
            let value = call.integer(position)?;
            check(call, integer::flags_of(specification.conversion), true)?;
            integer::append(text, specification, value)
        }
        b'a' | b'A' | b'e' | b'E' | b'f' | b'g' | b'G' => {
            if specification.conversion.eq_ignore_ascii_case(&b'a') {
                check(call, Flags::ALL, true)?;
            }
            let value = call.float(position)?;
            check(call, Flags::ALL, true)?;
            call.charge(float::cost(value))?;
            float::append(text, specification, value)
        }
        b's' if specification.is_bare() => append_any(call, text, call.argument(position)),
        b's' => {
            let start = text.len();
            append_any(call, text, call.argument(position))?;
            if text[start..].contains(&0) {
                return Err(call.argument_error(position, "string contains zeros"));
            }
            check(call, Flags::LEFT, true)?;
            if let Some(precision) = specification.precision {
                text.truncate(start + usize::from(precision));
            }
            specification.justify(text, start)
        }
        b'c' => {
            check(call, Flags::LEFT, false)?;
            specification.append_padded(text, b"", 0, &[call.integer(position)? as u8])
        }
        b'p' => {
            check(call, Flags::LEFT, false)?;
            let address = call.argument(position).address();
            let shown = address.map_or_else(|| "(null)".into(), |at| format!("{at:#014x}"));
            specification.append_padded(text, b"", 0, shown.as_bytes())
        }
        b'q' if specification.is_bare() => literal::append(call, text, position),
        b'q' => Err(call.error("specifier '%q' cannot have modifiers")),
        _ => Err(invalid(call, "invalid conversion '", specification, "' to 'format'")),
    }
}

/// Appends what `tostring` makes of a value. The collector may run.
#[inline]
fn append_any(call: &mut Call, text: &mut Text, value: Value) -> Result<()> {
    let start = text.len();
    if call.metamethod(value, Event::ToString).is_some() || !text.append_value(value)? {
        let string = call.holding(text, |vm| vm.text_of(value))?;
        text.append(string.bytes())?;
    }
    call.charge_bytes(text.len() - start)
}

#[cold]
fn invalid(call: &mut Call, before: &str, specification: &Specification, after: &str) -> Error {
    let source = specification.source.strip_suffix(b"\0").unwrap_or(specification.source);
    call.error(format_args!("{before}%{}{after}", String::from_utf8_lossy(source)))
}
