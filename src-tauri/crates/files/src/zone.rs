use chrono::{DateTime, Datelike, FixedOffset, NaiveDateTime, Offset, TimeDelta, TimeZone};
use chrono_tz::Tz;

use crate::{Error, Result, error::quoted};

/// The zone in which timestamps without an offset are read.
#[derive(Clone, Copy, Debug)]
pub enum Zone {
    Offset { seconds: i32 },
    Named(Tz),
}

impl Zone {
    pub const UTC: Self = Self::Offset { seconds: 0 };

    pub fn parse(name: Option<&str>) -> Result<Self> {
        let Some(name) = name.filter(|name| *name != "UTC") else { return Ok(Self::UTC) };
        Tz::from_str_insensitive(name)
            .map(Self::Named)
            .or_else(|_| {
                name.parse().map(|offset: FixedOffset| Self::Offset { seconds: offset.local_minus_utc() })
            })
            .map_err(|_| Error::new(format!("The time zone {} is unknown", quoted(name))))
    }

    /// The instant at a wall-clock time, both in milliseconds. A repeated time takes the earlier instant, and a
    /// skipped one moves forward by the gap.
    #[inline]
    pub fn instant(self, local: i64) -> i64 {
        let seconds = match self {
            Self::Offset { seconds } => seconds,
            Self::Named(zone) => offset_at(zone, local).unwrap_or(0),
        };
        local.saturating_sub(i64::from(seconds) * 1000)
    }
}

fn offset_at(zone: Tz, local: i64) -> Option<i32> {
    let local = within_tables(DateTime::from_timestamp_millis(local)?.naive_utc());
    let offset = match zone.offset_from_local_datetime(&local).earliest() {
        Some(offset) => offset,
        None => zone.offset_from_utc_datetime(&local.checked_sub_signed(TimeDelta::days(1))?),
    };
    Some(offset.fix().local_minus_utc())
}

/// The tables of clock changes end in 2099. As in formulas, a later year goes by the last with its calendar.
fn within_tables(local: NaiveDateTime) -> NaiveDateTime {
    let has_same_calendar = |other: &NaiveDateTime| {
        other.weekday() == local.weekday() && other.date().leap_year() == local.date().leap_year()
    };
    match local.year() {
        ..2100 => local,
        _ => (2072..2100)
            .rev()
            .filter_map(|year| local.with_year(year))
            .find(has_same_calendar)
            .unwrap_or(local),
    }
}
