//! Reads text in a given date format.

use chrono::Datelike;

use super::calendar::{Days, HOUR, Instant, MINUTE, SECOND, full_year};
use super::date_format::{Field, Format, Item};
use super::scanner::Scanner;
use super::time_text::hour_of_day;
use super::week::WeekMode;
use crate::Zone;

/// What the text has said so far.
#[derive(Clone, Copy, Default)]
struct Fields {
    year: Option<i64>,
    week_year: Option<i64>,
    month: Option<i64>,
    day: Option<i64>,
    day_of_year: Option<i64>,
    week: Option<(WeekMode, i64)>,
    weekday: Option<i64>,
    hour: i64,
    is_afternoon: Option<bool>,
    /// The minutes, seconds and milliseconds.
    past_the_hour: [i64; 3],
    offset: Option<i64>,
    zone: Option<Zone>,
}

impl Format {
    /// Gives nothing unless the whole text fits. Fields that the format lacks are those of 1970-01-01 00:00.
    pub fn parse(&self, text: &str) -> Option<Instant> {
        let (mut scanner, mut fields) = (Scanner::new(text), Fields::default());
        self.read(&self.items, &mut scanner, &mut fields)?;
        scanner.rest.trim_start().is_empty().then_some(())?;
        let wall_clock = fields.day()?.checked().ok()?.start() + fields.time()?;
        let zone = fields.zone.unwrap_or(self.zone);
        Some(Instant(fields.offset.map_or_else(|| zone.instant(wall_clock), |offset| wall_clock - offset)))
    }

    fn read(&self, mut items: &[Item], scanner: &mut Scanner, fields: &mut Fields) -> Option<()> {
        while let Some(item) = items.split_off_first() {
            scanner.skip_spaces();
            match *item {
                Item::Literal(letter) if letter.is_whitespace() => {}
                Item::Literal(letter) => {
                    (scanner.eat(letter) || scanner.eat_word(letter.encode_utf8(&mut [0; 4]))).then_some(())?
                }
                Item::Number(field, _) => self.read_number(field, scanner, fields)?,
                Item::Fraction(_) => fields.past_the_hour[2] = scanner.fraction()?,
                Item::MonthName { .. } => fields.month = Some(scanner.month_name(&self.languages)?),
                Item::WeekdayName { .. } => fields.weekday = Some(scanner.weekday_name(&self.languages)?),
                Item::Meridiem => fields.is_afternoon = Some(scanner.meridiem()?),
                Item::OrdinalSuffix => scanner.skip_ordinal_suffix(),
                Item::Skip(_, is_skipped) => drop(scanner.skip(is_skipped)),
                Item::Offset { .. } => fields.offset = Some(scanner.offset()?),
                Item::ZoneName => {
                    let name =
                        scanner.skip(|letter| letter.is_ascii_alphanumeric() || "/_+-:".contains(letter));
                    fields.zone = Some(Zone::parse(name)?);
                }
                Item::Optional(count) => {
                    let (section, mut found) = (items.split_off(..count)?, *fields);
                    if scanner.attempt(|scanner| self.read(section, scanner, &mut found)).is_some() {
                        *fields = found;
                    }
                }
            }
        }
        Some(())
    }

    fn read_number(&self, field: Field, scanner: &mut Scanner, fields: &mut Fields) -> Option<()> {
        let most_digits = match field {
            Field::Year | Field::WeekYear(_) => 4,
            Field::DayOfYear => 3,
            Field::Weekday | Field::Quarter => 1,
            _ => 2,
        };
        let before = scanner.rest.len();
        let value = scanner.number(1..=most_digits)?;
        let up_to = |limit: i64| (value <= limit).then_some(value);
        match field {
            Field::Year | Field::ShortYear if before - scanner.rest.len() <= 2 => {
                fields.year = Some(if self.is_java { 2000 + value } else { full_year(value) });
            }
            Field::Year | Field::ShortYear => fields.year = Some(value),
            Field::WeekYear(_) => fields.week_year = Some(value),
            Field::Quarter => fields.month = fields.month.or(Some(up_to(4)? * 3 - 2)),
            Field::Month => fields.month = Some(value),
            Field::Day => fields.day = Some(value),
            Field::DayOfYear => fields.day_of_year = Some(value),
            Field::Weekday => fields.weekday = Some(up_to(6)?),
            Field::Week(mode) => {
                fields.week = Some((mode, up_to(53).filter(|&week| week > 0 || mode.0 < 2)?))
            }
            Field::Hour => fields.hour = up_to(23)?,
            Field::ClockHour => fields.hour = up_to(12).filter(|&hour| hour > 0)? % 12,
            Field::Minute => fields.past_the_hour[0] = up_to(59)?,
            Field::Second => fields.past_the_hour[1] = up_to(59)?,
        }
        Some(())
    }
}

impl Fields {
    fn day(&self) -> Option<Days> {
        let year = self.year.or(self.week_year).unwrap_or(1970);
        match (self.day, self.day_of_year, self.week) {
            (None, Some(ordinal), _) => Some(Days(Days::first_of(year, 1).0 + ordinal - 1))
                .filter(|day| i64::from(day.date().year()) == year),
            (None, None, Some((mode, week))) => {
                let into_week =
                    self.weekday.map_or(0, |weekday| (weekday - mode.first_weekday()).rem_euclid(7));
                Some(Days(mode.start_of(self.week_year.unwrap_or(year)).0 + (week - 1) * 7 + into_week))
            }
            _ => Days::from_parts(year, self.month.unwrap_or(1), self.day.unwrap_or(1)),
        }
    }

    fn time(&self) -> Option<i64> {
        let hour = match self.is_afternoon {
            Some(true) if self.hour > 12 => self.hour,
            Some(is_afternoon) => hour_of_day(self.hour, is_afternoon)?,
            None => self.hour,
        };
        let [minutes, seconds, milliseconds] = self.past_the_hour;
        Some(hour * HOUR + minutes * MINUTE + seconds * SECOND + milliseconds)
    }
}
