//! Dates and timestamps as text, when no format is given.

use chrono::Datelike;

use super::calendar::{DAY, Days, HOUR, Instant, MINUTE, SECOND};
use super::number::write_padded;
use super::scanner::Scanner;
use super::time_text;
use crate::engine::RowResult;
use crate::locale::Names;
use crate::{Locale, Zone};

/// What a text said: a wall-clock reading, and perhaps its offset from UTC.
#[derive(Debug, Clone, Copy)]
pub struct Reading {
    pub wall_clock: i64,
    pub offset: Option<i64>,
}

impl Reading {
    pub fn instant_in(self, zone: Zone) -> Instant {
        Instant(self.offset.map_or_else(|| zone.instant(self.wall_clock), |offset| self.wall_clock - offset))
    }

    pub fn wall_clock_in(self, zone: Zone) -> i64 {
        self.offset.map_or(self.wall_clock, |offset| zone.wall_clock(self.wall_clock - offset))
    }
}

/// Reads the fixed set of layouts that a cast accepts.
#[derive(Debug, Clone, Copy)]
pub struct Reader {
    /// The locale's, then English.
    pub languages: [Names; 2],
    pub is_month_first: bool,
}

impl Reader {
    pub fn new(locale: &Locale) -> Reader {
        Reader { languages: [locale.names, Names::english()], is_month_first: locale.is_month_first }
    }

    pub fn parse(&self, text: &str) -> RowResult<Reading> {
        self.reading(Scanner::new(text)).ok_or("{0} is not a date. STR_TO_DATE reads other layouts".into())
    }

    fn reading(&self, mut scanner: Scanner) -> Option<Reading> {
        let day = (scanner.attempt(year_first))
            .or_else(|| scanner.attempt(|scanner| self.year_last(scanner)))
            .or_else(|| scanner.attempt(|scanner| self.with_month_name(scanner)))
            .or_else(|| {
                scanner.weekday_name(&self.languages)?;
                skip_separators(&mut scanner);
                self.with_month_name(&mut scanner)
            })?;
        if scanner.rest.is_empty() {
            return Some(Reading { wall_clock: day.start(), offset: None });
        }
        let is_set_off = scanner.eat_word("T")
            || !scanner.skip(|letter| letter == ',' || letter.is_whitespace()).is_empty();
        let time = if is_set_off { scanner.attempt(time_text::clock) } else { None }
            .or_else(|| compact_time(&mut scanner));
        let wall_clock = day.start() + time.filter(|&time| time < DAY)?;
        scanner.skip_spaces();
        let offset = if scanner.rest.is_empty() { None } else { Some(scanner.offset()?) };
        scanner.rest.is_empty().then_some(Reading { wall_clock, offset })
    }

    /// `01/02/2020`, in the locale's order.
    fn year_last(&self, scanner: &mut Scanner) -> Option<Days> {
        let first = scanner.number(1..=2)?;
        let separator = separator(scanner)?;
        let second = scanner.number(1..=2)?;
        scanner.expect(separator)?;
        let (month, day) = if self.is_month_first { (first, second) } else { (second, first) };
        Days::from_parts(scanner.number(4..=4)?, month, day)
    }

    /// `5 Jan 2020`, `05-Jan-2020`, `2020-Jan-05` or `January 5th, 2020`.
    fn with_month_name(&self, scanner: &mut Scanner) -> Option<Days> {
        let day_number = |scanner: &mut Scanner| {
            let day = scanner.number(1..=2)?;
            scanner.skip_ordinal_suffix();
            Some(day)
        };
        let year = scanner.number(4..=4);
        let day = if year.is_none() { day_number(scanner) } else { None };
        if year.or(day).is_some() {
            skip_separators(scanner);
        }
        let month = scanner.month_name(&self.languages)?;
        skip_separators(scanner);
        let day = day.or_else(|| day_number(scanner))?;
        let year = year.or_else(|| {
            skip_separators(scanner);
            scanner.number(4..=4)
        })?;
        Days::from_parts(year, month, day)
    }
}

/// `2020-01-05`, `2020/1/5`, `20200105` or `2020年1月5日`.
fn year_first(scanner: &mut Scanner) -> Option<Days> {
    let year = scanner.number(4..=4)?;
    let (month, day);
    if let Some(separator) = separator(scanner) {
        month = scanner.number(1..=2)?;
        day = scanner.expect(separator).and_then(|()| scanner.number(1..=2))?;
    } else if scanner.eat('年') {
        month = scanner.number(1..=2)?;
        day = scanner.expect('月').and_then(|()| scanner.number(1..=2))?;
        scanner.expect('日')?;
    } else {
        (month, day) = (scanner.number(2..=2)?, scanner.number(2..=2)?);
    }
    Days::from_parts(year, month, day)
}

/// `HHMMSS`.
fn compact_time(scanner: &mut Scanner) -> Option<i64> {
    let (hours, minutes, seconds) = (scanner.number(2..=2)?, scanner.number(2..=2)?, scanner.number(2..=2)?);
    (minutes < 60 && seconds < 60).then_some(hours * HOUR + minutes * MINUTE + seconds * SECOND)
}

fn separator(scanner: &mut Scanner) -> Option<char> {
    ['-', '/', '.'].into_iter().find(|&separator| scanner.eat(separator))
}

fn skip_separators(scanner: &mut Scanner) {
    scanner.skip(|letter| matches!(letter, '-' | '/' | '.' | ',') || letter.is_whitespace());
}

/// Writes `YYYY-MM-DD`.
pub fn write_date(day: Days, out: &mut String) {
    let date = day.date();
    write_padded(date.year().into(), 4, out);
    for count in [date.month(), date.day()] {
        out.push('-');
        write_padded(count.into(), 2, out);
    }
}

/// Writes `YYYY-MM-DD HH:MM:SS[.fff]`.
pub fn write(wall_clock: i64, out: &mut String) {
    write_date(Days::of(wall_clock), out);
    out.push(' ');
    time_text::write(wall_clock.rem_euclid(DAY), out);
}
