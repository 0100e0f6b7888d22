//! The conversions of C's `strftime`, in the "C" locale.

use super::calendar::Moment;

const WEEKDAYS: [&str; 7] =
    ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];
#[rustfmt::skip]
const MONTHS: [&str; 12] = [
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
];

/// Converts the specifier that `format` starts with, after its `%`. Gives its text and the rest of
/// the format, or nothing if there is no such specifier.
pub fn convert<'format>(moment: &Moment, format: &'format [u8]) -> Option<(String, &'format [u8])> {
    let (letter, rest) = match format {
        // These ask for the locale's other era or other digits, of which "C" has none.
        [b'E', letter, rest @ ..] if b"cCxXyY".contains(letter) => (letter, rest),
        [b'O', letter, rest @ ..] if b"deHImMSuUVwWy".contains(letter) => (letter, rest),
        _ => format.split_first()?,
    };
    Some((field(moment, char::from(*letter))?, rest))
}

fn field(moment: &Moment, letter: char) -> Option<String> {
    let (civil, year, weekday) = (moment.civil, moment.year, moment.weekday());
    let (day_name, month_name) = (WEEKDAYS[weekday as usize], MONTHS[civil.month() as usize - 1]);
    let days_since_monday = (weekday + 6) % 7;
    let week = |days_into_week| (i64::from(civil.day_of_year()) + 6 - days_into_week) / 7;
    let week_year = || year + i64::from(civil.iso_week_date().year() - civil.year());
    let two_digits = |number: i64| format!("{number:02}");
    // Each letter of the pattern is a specifier.
    let compose = |pattern: &str| -> String {
        pattern.chars().map(|part| field(moment, part).unwrap_or(part.into())).collect()
    };
    Some(match letter {
        'a' => day_name[..3].into(),
        'A' => day_name.into(),
        'b' | 'h' => month_name[..3].into(),
        'B' => month_name.into(),
        'c' => compose("a b e T Y"),
        'C' => year.div_euclid(100).to_string(),
        'd' => two_digits(civil.day().into()),
        'D' | 'x' => compose("m/d/y"),
        'e' => format!("{:2}", civil.day()),
        'F' => compose("Y-m-d"),
        'g' => two_digits(week_year().rem_euclid(100)),
        'G' => week_year().to_string(),
        'H' => two_digits(civil.hour().into()),
        'I' => two_digits(((civil.hour() + 11) % 12 + 1).into()),
        'j' => format!("{:03}", civil.day_of_year()),
        'm' => two_digits(civil.month().into()),
        'M' => two_digits(civil.minute().into()),
        'n' => "\n".into(),
        'p' => if civil.hour() < 12 { "AM" } else { "PM" }.into(),
        'r' => compose("I:M:S p"),
        'R' => compose("H:M"),
        'S' => two_digits(civil.second().into()),
        't' => "\t".into(),
        'T' | 'X' => compose("H:M:S"),
        'u' => (days_since_monday + 1).to_string(),
        'U' => two_digits(week(weekday)),
        'V' => two_digits(civil.iso_week_date().week().into()),
        'w' => weekday.to_string(),
        'W' => two_digits(week(days_since_monday)),
        'y' => two_digits(year.rem_euclid(100)),
        'Y' => year.to_string(),
        'z' => {
            let sign = if moment.offset < 0 { '-' } else { '+' };
            let minutes = moment.offset.abs() / 60;
            format!("{sign}{:02}{:02}", minutes / 60, minutes % 60)
        }
        'Z' => moment.zone_name.clone(),
        '%' => "%".into(),
        _ => return None,
    })
}
