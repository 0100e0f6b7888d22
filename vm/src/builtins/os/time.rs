//! `os.clock`, `os.time`, `os.date` and `os.difftime`.

use std::ops::RangeInclusive;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::calendar::{LooseDate, Moment, YEARS};
use super::date_format;
use crate::error::Result;
use crate::native::{Call, Return};
use crate::platform::processor_time;
use crate::value::Value;
use crate::vm::Vm;

/// The system's time zone, which is read when a script first needs it.
struct LocalZone(TimeZone);

impl Default for LocalZone {
    fn default() -> LocalZone {
        LocalZone(TimeZone::try_system().unwrap_or(TimeZone::UTC))
    }
}

pub fn clock(_: &mut Call) -> Result<Return> {
    Return::one(processor_time().as_micros() as f64 / 1e6)
}

pub fn difference(call: &mut Call) -> Result<Return> {
    let (later, earlier) = (call.integer(1)?, call.integer(2)?);
    Return::one((i128::from(later) - i128::from(earlier)) as f64)
}

pub fn time(call: &mut Call) -> Result<Return> {
    const INT: RangeInclusive<i64> = i32::MIN as i64..=i32::MAX as i64;
    let Some(table) = call.optional(1, Call::table)? else {
        return Return::one(Timestamp::now().as_second());
    };
    let table = Value::from(table);
    let date = LooseDate {
        year: integer_field(call, table, "year", None, YEARS)?,
        month: integer_field(call, table, "month", None, INT.start() + 1..=INT.end() + 1)?,
        day: integer_field(call, table, "day", None, INT)?,
        hour: integer_field(call, table, "hour", Some(12), INT)?,
        minute: integer_field(call, table, "min", Some(0), INT)?,
        second: integer_field(call, table, "sec", Some(0), INT)?,
        is_summer_time: field(call, table, "isdst")?.non_nil().map(Value::is_truthy),
    };
    let zone = &call.state::<LocalZone>().0;
    // In C, -1 is the time that stands for failure.
    let time = date.time_in(zone).filter(|&time| time != -1);
    let Some((time, moment)) = time.and_then(|time| Some((time, Moment::at(time, zone)?))) else {
        return Err(call.error("time result cannot be represented in this installation"));
    };
    store_fields(call, table, &moment)?;
    Return::one(time)
}

/// The collector may run.
fn field(vm: &mut Vm, table: Value, name: &str) -> Result<Value> {
    let key = vm.new_string(name)?;
    vm.index(table, key)
}

fn integer_field(
    vm: &mut Vm,
    table: Value,
    name: &str,
    default: Option<i64>,
    range: RangeInclusive<i64>,
) -> Result<i64> {
    let value = field(vm, table, name)?;
    vm.charge_string(value)?;
    let complaint = match (value.to_integer(), default) {
        (Some(integer), _) if range.contains(&integer) => return Ok(integer),
        (Some(_), _) => "is out-of-bound",
        _ if !value.is_nil() => "is not an integer",
        (None, Some(default)) => return Ok(default),
        (None, None) => "missing in date table",
    };
    Err(vm.error(format_args!("field '{name}' {complaint}")))
}

/// The collector may run.
fn store_fields(vm: &mut Vm, table: Value, moment: &Moment) -> Result<()> {
    let civil = moment.civil;
    let numbers = [
        ("year", moment.year),
        ("month", civil.month().into()),
        ("day", civil.day().into()),
        ("hour", civil.hour().into()),
        ("min", civil.minute().into()),
        ("sec", civil.second().into()),
        ("yday", civil.day_of_year().into()),
        ("wday", moment.weekday() + 1),
    ];
    let fields = numbers.into_iter().map(|(name, number)| (name, Value::from(number)));
    fields.chain([("isdst", moment.is_summer_time.into())]).try_for_each(|(name, value)| {
        let key = vm.new_string(name)?;
        vm.store(table, key, value)
    })
}

pub fn date(call: &mut Call) -> Result<Return> {
    let format = call.optional(1, Call::string)?;
    let format = format.as_ref().map_or(&b"%c"[..], |format| format.bytes());
    let time = call.optional(2, Call::integer)?.unwrap_or_else(|| Timestamp::now().as_second());
    let (format, moment) = match format.strip_prefix(b"!") {
        Some(format) => {
            let moment = Moment::at(time, &TimeZone::UTC);
            (format, moment.map(|moment| Moment { zone_name: "GMT".into(), ..moment }))
        }
        None => (format, Moment::at(time, &call.state::<LocalZone>().0)),
    };
    let Some(moment) = moment else {
        return Err(call.error("date result cannot be represented in this installation"));
    };
    if format != b"*t" {
        return Return::one(format_date(call, format, &moment)?);
    }
    let table = call.new_table(0, 9)?;
    call.push(table)?;
    store_fields(call, table.into(), &moment).map(|()| Return::Pushed(1))
}

fn format_date(call: &mut Call, mut format: &[u8], moment: &Moment) -> Result<Value> {
    let mut text = call.new_text();
    while let Some(percent) = memchr::memchr(b'%', format) {
        call.charge(4)?;
        let specifier = &format[percent + 1..];
        let Some((field, rest)) = date_format::convert(moment, specifier) else {
            let specifier = lang_bytecode::text::excerpt(specifier);
            let reason = format_args!("invalid conversion specifier '%{specifier}'");
            return Err(call.argument_error(1, reason));
        };
        text.append(&format[..percent])?;
        text.append(field)?;
        format = rest;
    }
    text.append(format)?;
    text.finish(call)
}
