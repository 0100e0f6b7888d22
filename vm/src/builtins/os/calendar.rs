//! Converts between times, in seconds since 1970, and dates in a time zone.
//!
//! A script may name any year that C's `int` holds, and `jiff` knows only those of four digits. The
//! calendar repeats every 400 years, weekdays included, so a distant time is moved by whole cycles.

use std::ops::RangeInclusive;

use jiff::Timestamp;
use jiff::civil::{Date, DateTime};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

const DAY: i64 = 24 * 60 * 60;
const CYCLE_YEARS: i64 = 400;
const CYCLE: i64 = 146_097 * DAY;

/// The years that C can represent.
pub const YEARS: RangeInclusive<i64> = i32::MIN as i64 + 1900..=i32::MAX as i64 + 1900;

/// A time as the people of some zone tell it.
pub struct Moment {
    /// All but the year, for which this may have one that is whole cycles away.
    pub civil: DateTime,
    pub year: i64,
    /// The seconds by which the zone is ahead of UTC.
    pub offset: i32,
    pub zone_name: String,
    pub is_summer_time: bool,
}

impl Moment {
    pub fn at(time: i64, zone: &TimeZone) -> Option<Moment> {
        let (timestamp, cycles) = nearby(time)?;
        let rule = zone.to_offset_info(timestamp);
        let civil = rule.offset().to_datetime(timestamp);
        let year = i64::from(civil.year()) + cycles * CYCLE_YEARS;
        YEARS.contains(&year).then(|| Moment {
            civil,
            year,
            offset: rule.offset().seconds(),
            zone_name: rule.abbreviation().into(),
            is_summer_time: rule.dst().is_dst(),
        })
    }

    /// The days since Sunday.
    pub fn weekday(&self) -> i64 {
        self.civil.weekday().to_sunday_zero_offset().into()
    }
}

/// A time that `jiff` can hold, and the number of cycles by which it is earlier than `time`.
/// It stays before or after all recorded changes of a zone's rules if `time` is.
fn nearby(time: i64) -> Option<(Timestamp, i64)> {
    let cycles = time / CYCLE - (time / CYCLE).clamp(-2, 2);
    Some((Timestamp::from_second(time - cycles * CYCLE).ok()?, cycles))
}

/// A date whose fields may be out of their ranges, such as the 40th of a month.
pub struct LooseDate {
    pub year: i64,
    pub month: i64,
    pub day: i64,
    pub hour: i64,
    pub minute: i64,
    pub second: i64,
    /// None lets the zone decide.
    pub is_summer_time: Option<bool>,
}

impl LooseDate {
    /// The time at which the zone's clocks show this date. No field may be far beyond 32 bits.
    pub fn time_in(&self, zone: &TimeZone) -> Option<i64> {
        let wall = self.time_in_utc()?;
        let (timestamp, _) = nearby(wall)?;
        let offsets =
            match zone.to_ambiguous_timestamp(Offset::UTC.to_datetime(timestamp)).offset() {
                AmbiguousOffset::Unambiguous { offset } => [offset; 2],
                AmbiguousOffset::Gap { before, after }
                | AmbiguousOffset::Fold { before, after } => [before, after],
            };
        let times = offsets.map(|offset| wall - i64::from(offset.seconds()));
        match self.is_summer_time {
            None => Some(times[0]),
            Some(is_summer_time) => Some(wall - offset_near(times, is_summer_time, zone)?),
        }
    }

    fn time_in_utc(&self) -> Option<i64> {
        let months = self.year * 12 + self.month - 1;
        let (year, month) = (months.div_euclid(12), months.rem_euclid(12) + 1);
        let first = Date::new(year.rem_euclid(CYCLE_YEARS) as i16, month as i8, 1).ok()?;
        let start = Offset::UTC.to_timestamp(first.into()).ok()?.as_second();
        let clock = (self.hour * 60 + self.minute) * 60 + self.second;
        Some(start + year.div_euclid(CYCLE_YEARS) * CYCLE + (self.day - 1) * DAY + clock)
    }
}

/// The zone's offset in summer time or in standard time, at the nearest time when that was in force.
fn offset_near(times: [i64; 2], is_summer_time: bool, zone: &TimeZone) -> Option<i64> {
    const WEEKS_SEARCHED: i64 = 8 * 52;
    let around = (1..WEEKS_SEARCHED).flat_map(|weeks| [-weeks, weeks]);
    let candidates = times.into_iter().chain(around.map(|weeks| times[0] + weeks * 7 * DAY));
    let mut rules = candidates.filter_map(|time| Some(zone.to_offset_info(nearby(time)?.0)));
    match rules.find(|rule| rule.dst().is_dst() == is_summer_time) {
        Some(rule) => Some(rule.offset().seconds().into()),
        // A zone that has no such time is taken to differ by an hour, as in the GNU C library.
        None => {
            let usual = i64::from(zone.to_offset(nearby(times[0])?.0).seconds());
            Some(usual + if is_summer_time { 3600 } else { -3600 })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What the clocks of central Europe show for half past an hour of a day.
    fn shown(date: [i64; 4], is_summer_time: Option<bool>) -> String {
        let zone = TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
        let [year, month, day, hour] = date;
        let date = LooseDate { year, month, day, hour, minute: 30, second: 0, is_summer_time };
        let moment = Moment::at(date.time_in(&zone).unwrap(), &zone).unwrap();
        format!("{} {} {}", moment.year, moment.civil.strftime("%m-%d %H:%M"), moment.zone_name)
    }

    #[test]
    fn a_skipped_hour_means_the_next() {
        assert_eq!(shown([2024, 3, 31, 2], None), "2024 03-31 03:30 CEST");
    }

    #[test]
    fn the_flag_chooses_within_a_repeated_hour() {
        assert_eq!(shown([2024, 10, 27, 2], Some(true)), "2024 10-27 02:30 CEST");
        assert_eq!(shown([2024, 10, 27, 2], Some(false)), "2024 10-27 02:30 CET");
    }

    #[test]
    fn a_flag_out_of_season_shifts_the_hour() {
        assert_eq!(shown([2024, 1, 15, 12], Some(true)), "2024 01-15 11:30 CET");
        assert_eq!(shown([2024, 7, 15, 12], Some(false)), "2024 07-15 13:30 CEST");
    }

    #[test]
    fn distant_years_keep_the_rules() {
        assert_eq!(shown([1_000_000, 7, 1, 12], None), "1000000 07-01 12:30 CEST");
    }
}
