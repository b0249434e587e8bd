//! Days, instants and units of time. Lengths of time are milliseconds.

use chrono::{Datelike, Months, NaiveDate};

use crate::engine::{Reason, RowResult};

pub const SECOND: i64 = 1_000;
pub const MINUTE: i64 = 60 * SECOND;
pub const HOUR: i64 = 60 * MINUTE;
pub const DAY: i64 = 24 * HOUR;

/// 0000-01-01 and 9999-12-31.
pub const FIRST_DAY: i64 = -719_528;
const LAST_DAY: i64 = 2_932_896;

/// The day of the common era that 1970-01-01 is.
const EPOCH_IN_ERA: i64 = 719_163;

pub const OUT_OF_RANGE: Reason = Reason::Template("The date made from {0} is outside the years 0 to 9999");

/// A DATE: days since 1970-01-01.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Days(pub i64);

/// A DATETIME: milliseconds since 1970-01-01 UTC.
#[derive(Debug, Clone, Copy)]
pub struct Instant(pub i64);

/// A DURATION.
#[derive(Debug, Clone, Copy)]
pub struct Elapsed(pub i64);

impl Days {
    /// The day of a wall-clock reading.
    #[inline]
    pub fn of(wall_clock: i64) -> Days {
        Days(wall_clock.div_euclid(DAY))
    }

    pub fn from_parts(year: i64, month: i64, day: i64) -> Option<Days> {
        NaiveDate::from_ymd_opt(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?)
            .map(Days::from)
    }

    pub fn first_of(year: i64, month: i64) -> Days {
        Days::from_parts(year, month, 1).unwrap_or(Days(FIRST_DAY))
    }

    #[inline]
    pub fn checked(self) -> RowResult<Days> {
        if (FIRST_DAY..=LAST_DAY).contains(&self.0) { Ok(self) } else { Err(OUT_OF_RANGE) }
    }

    /// A file may hold a day that no calendar reaches; it reads as the nearest that one does.
    #[inline]
    pub fn date(self) -> NaiveDate {
        const REACH: i64 = 90_000_000;
        NaiveDate::from_num_days_from_ce_opt((self.0.clamp(-REACH, REACH) + EPOCH_IN_ERA) as i32)
            .unwrap_or_default()
    }

    /// The wall-clock reading at midnight.
    #[inline]
    pub fn start(self) -> i64 {
        self.0.saturating_mul(DAY)
    }

    /// From Sunday, which is 0.
    #[inline]
    pub fn weekday(self) -> i64 {
        (self.0 + 4).rem_euclid(7)
    }

    /// The latest day, up to this one, that falls on `weekday`.
    pub fn back_to(self, weekday: i64) -> Days {
        Days(self.0 - (self.weekday() - weekday).rem_euclid(7))
    }

    /// A day that the new month lacks becomes its last day.
    pub fn plus(self, months: i64, days: i64) -> RowResult<Days> {
        let count = Months::new(u32::try_from(months.unsigned_abs()).map_err(|_| OUT_OF_RANGE)?);
        let moved = match months {
            0 => Some(self),
            1.. => self.date().checked_add_months(count).map(Days::from),
            _ => self.date().checked_sub_months(count).map(Days::from),
        };
        Days(moved.ok_or(OUT_OF_RANGE)?.0.saturating_add(days)).checked()
    }
}

impl From<NaiveDate> for Days {
    #[inline]
    fn from(date: NaiveDate) -> Days {
        Days(i64::from(date.num_days_from_ce()) - EPOCH_IN_ERA)
    }
}

impl Instant {
    #[inline]
    pub fn checked(self) -> RowResult<Instant> {
        Days::of(self.0).checked().map(|_| self)
    }
}

/// A year written with two digits: 70 to 99 are the 1900s.
pub fn full_year(year: i64) -> i64 {
    year + if year < 70 { 2000 } else { 1900 }
}

/// A unit of `INTERVAL` and `DATEDIFF`.
#[derive(Debug, Clone, Copy)]
pub struct Unit {
    name: &'static str,
    pub length: Length,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Length {
    Months(i64),
    Days(i64),
    Milliseconds(i64),
}

const UNITS: [(&str, Length); 12] = [
    ("MILLENNIUM", Length::Months(12_000)),
    ("CENTURY", Length::Months(1_200)),
    ("DECADE", Length::Months(120)),
    ("YEAR", Length::Months(12)),
    ("QUARTER", Length::Months(3)),
    ("MONTH", Length::Months(1)),
    ("WEEK", Length::Days(7)),
    ("DAY", Length::Days(1)),
    ("HOUR", Length::Milliseconds(HOUR)),
    ("MINUTE", Length::Milliseconds(MINUTE)),
    ("SECOND", Length::Milliseconds(SECOND)),
    ("MILLISECOND", Length::Milliseconds(1)),
];

impl Unit {
    /// Reads a unit's name or its plural, in any case.
    pub fn parse(word: &str) -> Option<Unit> {
        let singular = if word.eq_ignore_ascii_case("CENTURIES") {
            "CENTURY"
        } else {
            word.strip_suffix(['s', 'S']).unwrap_or(word)
        };
        UNITS
            .into_iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(singular))
            .map(|(name, length)| Unit { name, length })
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        UNITS.into_iter().map(|(name, _)| name)
    }

    pub fn name(self) -> &'static str {
        self.name
    }
}
