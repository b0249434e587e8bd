//! Time zones. Instants and wall-clock readings are both milliseconds since 1970-01-01 00:00.

use chrono::{DateTime, Datelike, NaiveDateTime, Offset, TimeZone};
use chrono_tz::Tz;

use crate::values::calendar::{DAY, HOUR, MINUTE, SECOND};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Zone(Rules);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
enum Rules {
    #[default]
    Utc,
    /// Milliseconds ahead of UTC.
    Fixed(i64),
    Named(Tz),
}

impl Zone {
    /// Reads an IANA name, in any case, or an offset such as `+05:30`.
    pub fn parse(name: &str) -> Option<Zone> {
        let name = name.trim();
        if name.eq_ignore_ascii_case("UTC") || name.eq_ignore_ascii_case("Z") {
            return Some(Zone(Rules::Utc));
        }
        let rules = match parse_offset(name) {
            Some(offset) => Rules::Fixed(offset),
            None => Rules::Named(Tz::from_str_insensitive(name).ok()?),
        };
        Some(Zone(rules))
    }

    pub fn name(&self) -> String {
        match self.0 {
            Rules::Utc => "UTC".to_owned(),
            Rules::Fixed(offset) => offset_text(offset, ":"),
            Rules::Named(zone) => zone.name().to_owned(),
        }
    }

    pub(crate) fn is_utc(self) -> bool {
        self.0 == Rules::Utc
    }

    /// How far the zone's clocks are ahead of UTC at an instant.
    #[inline]
    pub(crate) fn offset_at(self, instant: i64) -> i64 {
        match self.0 {
            Rules::Utc => 0,
            Rules::Fixed(offset) => offset,
            Rules::Named(zone) => milliseconds(zone.offset_from_utc_datetime(&naive(instant))),
        }
    }

    #[inline]
    pub(crate) fn wall_clock(self, instant: i64) -> i64 {
        instant.saturating_add(self.offset_at(instant))
    }

    /// A repeated reading takes the earlier instant, and a skipped one moves forward by the gap.
    #[inline]
    pub(crate) fn instant(self, wall_clock: i64) -> i64 {
        let offset = match self.0 {
            Rules::Utc => 0,
            Rules::Fixed(offset) => offset,
            Rules::Named(zone) => match zone.offset_from_local_datetime(&naive(wall_clock)).earliest() {
                Some(offset) => milliseconds(offset),
                None => self.offset_at(wall_clock.saturating_sub(DAY)),
            },
        };
        wall_clock.saturating_sub(offset)
    }
}

/// The moment at which to look up an offset. The tables end in 2099, so a later year borrows the clock
/// changes of the last one that has the same calendar.
fn naive(milliseconds: i64) -> NaiveDateTime {
    let moment = DateTime::from_timestamp_millis(milliseconds).unwrap_or_default().naive_utc();
    if moment.year() < 2100 {
        return moment;
    }
    let calendar = |moment: &NaiveDateTime| (moment.weekday(), moment.date().leap_year());
    let mut earlier = (2072..2100).rev().filter_map(|year| moment.with_year(year));
    earlier.find(|other| calendar(other) == calendar(&moment)).unwrap_or(moment)
}

fn milliseconds(offset: impl Offset) -> i64 {
    i64::from(offset.fix().local_minus_utc()) * SECOND
}

/// Reads `+HH`, `+HHMM` or `+HH:MM`.
fn parse_offset(text: &str) -> Option<i64> {
    let digits = text.strip_prefix(['+', '-'])?;
    let (hours, minutes) = match digits.split_once(':') {
        Some(parts) => parts,
        None if digits.len() == 4 => digits.split_at_checked(2)?,
        None => (digits, "00"),
    };
    if hours.len() > 2
        || minutes.len() != 2
        || !hours.bytes().chain(minutes.bytes()).all(|b| b.is_ascii_digit())
    {
        return None;
    }
    let (hours, minutes) = (hours.parse::<i64>().ok()?, minutes.parse::<i64>().ok()?);
    let offset = hours * HOUR + minutes * MINUTE;
    (minutes < 60 && offset <= 18 * HOUR).then_some(if text.starts_with('-') { -offset } else { offset })
}

pub(crate) fn offset_text(offset: i64, separator: &str) -> String {
    let sign = if offset < 0 { '-' } else { '+' };
    format!("{sign}{:02}{separator}{:02}", offset.abs() / HOUR, offset.abs() % HOUR / MINUTE)
}
