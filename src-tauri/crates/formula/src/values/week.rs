//! MySQL's eight ways to number weeks.

use chrono::Datelike;

use super::calendar::Days;

/// Only the lowest three bits count.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct WeekMode(pub i64);

impl WeekMode {
    pub const ISO: WeekMode = WeekMode(3);

    /// Sunday is 0 and Monday 1.
    pub fn first_weekday(self) -> i64 {
        self.0 & 1
    }

    /// The first day of a year's week 1.
    pub fn start_of(self, year: i64) -> Days {
        // Week 1 holds 4 January when four days are enough, and 7 January when it must start in the year.
        let last_candidate = if matches!(self.0 & 7, 1 | 3 | 4 | 6) { 3 } else { 6 };
        Days(Days::first_of(year, 1).0 + last_candidate).back_to(self.first_weekday())
    }

    /// The year that owns the day's week, and the week's number in it.
    pub fn year_and_week(self, day: Days) -> (i64, i64) {
        let year = i64::from(day.date().year());
        let owner = [year + 1, year].into_iter().find(|&year| self.start_of(year) <= day).unwrap_or(year - 1);
        (owner, self.week_within(owner, day))
    }

    pub fn week(self, day: Days) -> i64 {
        let has_week_zero = self.0 & 2 == 0;
        if has_week_zero {
            self.week_within(day.date().year().into(), day)
        } else {
            self.year_and_week(day).1
        }
    }

    fn week_within(self, year: i64, day: Days) -> i64 {
        (day.0 - self.start_of(year).0).div_euclid(7) + 1
    }
}
