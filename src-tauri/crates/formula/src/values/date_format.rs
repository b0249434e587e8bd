//! Date formats, in MySQL's notation or Java's, and writing with them. `date_parse` reads with them.

use chrono::{Datelike, NaiveDate};

use super::calendar::{DAY, Days, HOUR, MINUTE, SECOND};
use super::number::write_padded;
use super::week::WeekMode;
use crate::engine::RowResult;
use crate::locale::Names;
use crate::zone::offset_text;
use crate::{Context, Zone};

pub struct Format {
    pub(super) items: Vec<Item>,
    /// The locale's, then English.
    pub(super) languages: [Names; 2],
    pub(super) zone: Zone,
    /// Java reads every two-digit year as 20xx.
    pub(super) is_java: bool,
}

#[derive(Debug, Clone)]
pub(super) enum Item {
    Literal(char),
    /// With its least count of digits.
    Number(Field, usize),
    Fraction(usize),
    MonthName {
        is_short: bool,
    },
    WeekdayName {
        is_short: bool,
    },
    Meridiem,
    /// The `st` of `1st`.
    OrdinalSuffix,
    /// The specifier's letter, and what it skips.
    Skip(char, fn(char) -> bool),
    Offset {
        separator: &'static str,
        has_z: bool,
    },
    ZoneName,
    /// The next so many items may be missing from the text.
    Optional(usize),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Field {
    Year,
    ShortYear,
    Quarter,
    Month,
    Day,
    DayOfYear,
    /// From Sunday, which is 0.
    Weekday,
    Week(WeekMode),
    WeekYear(WeekMode),
    Hour,
    /// 1 to 12.
    ClockHour,
    Minute,
    Second,
}

impl Format {
    fn new(items: Vec<Item>, context: &Context, is_java: bool) -> Format {
        Format { items, languages: [context.locale.names, Names::english()], zone: context.zone, is_java }
    }

    pub fn mysql(pattern: &str, context: &Context) -> Format {
        Format::new(mysql_items(pattern), context, false)
    }

    pub fn java(pattern: &str, context: &Context) -> RowResult<Format> {
        let items = java_items(pattern).map_err(|fault| format!("The date format '{pattern}' {fault}"))?;
        Ok(Format::new(items, context, true))
    }

    /// Whether what it writes depends on the time of day.
    pub fn shows_time(&self) -> bool {
        self.items.iter().any(|item| match item {
            Item::Number(field, _) => {
                matches!(field, Field::Hour | Field::ClockHour | Field::Minute | Field::Second)
            }
            Item::Fraction(_) | Item::Meridiem | Item::Offset { .. } => true,
            _ => false,
        })
    }

    #[inline]
    pub fn write(&self, wall_clock: i64, out: &mut String) {
        let (day, time) = (Days::of(wall_clock), wall_clock.rem_euclid(DAY));
        let date = day.date();
        let name = |list: &[&'static str], index: i64| list[index as usize].trim();
        let names = &self.languages[0];
        for item in &self.items {
            match *item {
                Item::Number(field, width) => write_padded(field.of(day, date, time), width, out),
                Item::MonthName { is_short } => {
                    out.push_str(name(
                        if is_short { names.short_months } else { names.months },
                        date.month0().into(),
                    ));
                }
                Item::WeekdayName { is_short } => {
                    out.push_str(name(
                        if is_short { names.short_weekdays } else { names.weekdays },
                        day.weekday(),
                    ));
                }
                Item::OrdinalSuffix => out.push_str(match date.day() {
                    1 | 21 | 31 => "st",
                    2 | 22 => "nd",
                    3 | 23 => "rd",
                    _ => "th",
                }),
                Item::Offset { separator, has_z } => match self.zone.offset_at(self.zone.instant(wall_clock))
                {
                    0 if has_z => out.push('Z'),
                    offset => out.push_str(&offset_text(offset, separator)),
                },
                Item::ZoneName => out.push_str(&self.zone.name()),
                _ => write_dateless(item, time, out),
            }
        }
    }

    /// Writes a duration. The numbers of a date are zeros, and its names and weeks make the result NULL.
    pub fn write_time(&self, elapsed: i64, out: &mut String) -> Option<()> {
        let time = elapsed.saturating_abs();
        out.extend((elapsed < 0).then_some('-'));
        for item in &self.items {
            match *item {
                Item::Number(Field::Year | Field::ShortYear | Field::Month | Field::Day, width) => {
                    write_padded(0, width, out)
                }
                Item::Number(
                    field @ (Field::Hour | Field::ClockHour | Field::Minute | Field::Second),
                    width,
                ) => {
                    write_padded(field.of(Days(0), NaiveDate::default(), time), width, out);
                }
                Item::Literal(_) | Item::Skip(..) | Item::Fraction(_) | Item::Meridiem => {
                    write_dateless(item, time, out)
                }
                _ => return None,
            }
        }
        Some(())
    }
}

#[inline]
fn write_dateless(item: &Item, time: i64, out: &mut String) {
    match *item {
        Item::Literal(letter) | Item::Skip(letter, _) => out.push(letter),
        Item::Meridiem => out.push_str(if time % DAY < 12 * HOUR { "AM" } else { "PM" }),
        Item::Fraction(digits) => {
            let nanoseconds = time % SECOND * 1_000_000;
            write_padded(nanoseconds / 10i64.pow(9 - digits as u32), digits, out);
        }
        _ => {}
    }
}

impl Field {
    #[inline]
    fn of(self, day: Days, date: NaiveDate, time: i64) -> i64 {
        match self {
            Field::Year => date.year().into(),
            Field::ShortYear => date.year().rem_euclid(100).into(),
            Field::Quarter => date.quarter().into(),
            Field::Month => date.month().into(),
            Field::Day => date.day().into(),
            Field::DayOfYear => date.ordinal().into(),
            Field::Weekday => day.weekday(),
            Field::Week(mode) => mode.week(day),
            Field::WeekYear(mode) => mode.year_and_week(day).0,
            Field::Hour => time / HOUR,
            Field::ClockHour => (time / HOUR + 11) % 12 + 1,
            Field::Minute => time / MINUTE % 60,
            Field::Second => time / SECOND % 60,
        }
    }
}

fn mysql_items(pattern: &str) -> Vec<Item> {
    let mut items = Vec::new();
    let mut letters = pattern.chars();
    while let Some(letter) = letters.next() {
        match (letter == '%').then(|| letters.next()).flatten() {
            None => items.push(Item::Literal(letter)),
            Some('T') => items.extend(mysql_items("%H:%i:%S")),
            Some('r') => items.extend(mysql_items("%I:%i:%S %p")),
            Some('D') => items.extend([Item::Number(Field::Day, 1), Item::OrdinalSuffix]),
            Some(specifier) => items.push(mysql_item(specifier)),
        }
    }
    items
}

fn mysql_item(specifier: char) -> Item {
    match specifier {
        'Y' => Item::Number(Field::Year, 4),
        'y' => Item::Number(Field::ShortYear, 2),
        'm' => Item::Number(Field::Month, 2),
        'c' => Item::Number(Field::Month, 1),
        'M' | 'b' => Item::MonthName { is_short: specifier == 'b' },
        'd' => Item::Number(Field::Day, 2),
        'e' => Item::Number(Field::Day, 1),
        'j' => Item::Number(Field::DayOfYear, 3),
        'W' | 'a' => Item::WeekdayName { is_short: specifier == 'a' },
        'w' => Item::Number(Field::Weekday, 1),
        'U' => Item::Number(Field::Week(WeekMode(0)), 2),
        'u' => Item::Number(Field::Week(WeekMode(1)), 2),
        'V' => Item::Number(Field::Week(WeekMode(2)), 2),
        'v' => Item::Number(Field::Week(WeekMode(3)), 2),
        'X' => Item::Number(Field::WeekYear(WeekMode(2)), 4),
        'x' => Item::Number(Field::WeekYear(WeekMode(3)), 4),
        'H' => Item::Number(Field::Hour, 2),
        'k' => Item::Number(Field::Hour, 1),
        'h' | 'I' => Item::Number(Field::ClockHour, 2),
        'l' => Item::Number(Field::ClockHour, 1),
        'p' => Item::Meridiem,
        'i' => Item::Number(Field::Minute, 2),
        's' | 'S' => Item::Number(Field::Second, 2),
        'f' => Item::Fraction(6),
        '#' => Item::Skip('#', |letter| letter.is_ascii_digit()),
        '@' => Item::Skip('@', char::is_alphabetic),
        '.' => Item::Skip('.', |letter| letter.is_ascii_punctuation()),
        other => Item::Literal(other),
    }
}

fn java_items(pattern: &str) -> Result<Vec<Item>, String> {
    let (mut items, mut open_sections, mut is_quoted) = (Vec::new(), Vec::new(), false);
    let mut letters = pattern.chars().peekable();
    while let Some(letter) = letters.next() {
        match letter {
            '\'' if letters.next_if_eq(&'\'').is_some() => items.push(Item::Literal('\'')),
            '\'' => is_quoted = !is_quoted,
            _ if is_quoted => items.push(Item::Literal(letter)),
            '[' if open_sections.len() < 16 => {
                open_sections.push(items.len());
                items.push(Item::Optional(0));
            }
            '[' => return Err("nests too many optional parts".to_owned()),
            ']' => {
                let start = open_sections.pop().ok_or("closes a ] that it never opened")?;
                items[start] = Item::Optional(items.len() - start - 1);
            }
            _ if letter.is_ascii_alphabetic() => {
                let count = 1 + std::iter::from_fn(|| letters.next_if_eq(&letter)).count();
                let unknown = || {
                    format!(
                        "has the letter {letter}, which is not supported. Put plain text in single quotes"
                    )
                };
                items.push(java_item(letter, count).ok_or_else(unknown)?);
            }
            _ => items.push(Item::Literal(letter)),
        }
    }
    if is_quoted || !open_sections.is_empty() {
        return Err("leaves a quote or a [ open".to_owned());
    }
    Ok(items)
}

fn java_item(letter: char, count: usize) -> Option<Item> {
    let field = match (letter, count) {
        ('y' | 'u', 2) => Field::ShortYear,
        ('y' | 'u', _) => Field::Year,
        ('Y', _) => Field::WeekYear(WeekMode::ISO),
        ('w', _) => Field::Week(WeekMode::ISO),
        ('Q' | 'q', 1 | 2) => Field::Quarter,
        ('M' | 'L', 1 | 2) => Field::Month,
        ('M' | 'L', _) => return Some(Item::MonthName { is_short: count == 3 }),
        ('d', _) => Field::Day,
        ('D', _) => Field::DayOfYear,
        ('E', _) => return Some(Item::WeekdayName { is_short: count < 4 }),
        ('H', _) => Field::Hour,
        ('h', _) => Field::ClockHour,
        ('m', _) => Field::Minute,
        ('s', _) => Field::Second,
        ('S', ..=9) => return Some(Item::Fraction(count)),
        ('a', _) => return Some(Item::Meridiem),
        ('X' | 'x', _) => {
            return Some(Item::Offset {
                separator: if count % 2 == 1 { ":" } else { "" },
                has_z: letter == 'X',
            });
        }
        ('Z', _) => {
            return Some(Item::Offset { separator: if count > 3 { ":" } else { "" }, has_z: count == 5 });
        }
        ('V' | 'z', _) => return Some(Item::ZoneName),
        _ => return None,
    };
    Some(Item::Number(field, count))
}
