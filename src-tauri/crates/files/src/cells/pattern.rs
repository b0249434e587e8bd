//! Date patterns that the user gives for a column.

use chrono::{
    Timelike,
    format::{Fixed, Item, Numeric, Parsed, StrftimeItems},
};

use super::date::Moment;

#[derive(Clone, Debug)]
pub struct DatePattern {
    pub text: String,
    items: Vec<Item<'static>>,
}

impl DatePattern {
    /// Takes Java's letters, as Domo does, or strftime's if there is a percent sign.
    pub fn new(text: &str) -> Option<Self> {
        let strftime = if text.contains('%') { text.to_owned() } else { java_to_strftime(text)? };
        Some(Self { text: text.to_owned(), items: StrftimeItems::new(&strftime).parse_to_owned().ok()? })
    }

    pub fn has_time(&self) -> bool {
        self.items.iter().any(|item| {
            matches!(
                item,
                Item::Numeric(Numeric::Hour | Numeric::Hour12 | Numeric::Timestamp, _)
                    | Item::Fixed(Fixed::RFC3339)
            )
        })
    }

    pub fn parse(&self, text: &str) -> Option<Moment> {
        let mut parsed = Parsed::new();
        chrono::format::parse(&mut parsed, text, self.items.iter()).ok()?;
        // Chrono would take "31" for a full year and so read the year 31.
        if parsed.year().is_some_and(|year| year < 1000 && !text.contains(&format!("{year:04}"))) {
            return None;
        }
        if parsed.timestamp().is_none() {
            // A setter fails, harmlessly, when the pattern gave that field.
            if parsed.ordinal().is_none() && parsed.isoweek().is_none() {
                let _ = (parsed.set_month(1), parsed.set_day(1));
            }
            if parsed.hour_mod_12().is_none() {
                let _ = parsed.set_hour(0);
            }
            let _ = (parsed.set_ampm(false), parsed.set_minute(0));
        }
        let offset_seconds = parsed.offset().or(parsed.timestamp().map(|_| 0));
        let local = parsed.to_naive_datetime_with_offset(offset_seconds.unwrap_or(0)).ok()?;
        let time =
            i64::from(local.num_seconds_from_midnight()) * 1000 + i64::from(local.nanosecond() / 1_000_000);
        Some(Moment { time: Some(time), offset_seconds, ..Moment::on(local.date().to_epoch_days()) })
    }
}

fn java_to_strftime(pattern: &str) -> Option<String> {
    let mut strftime = String::new();
    let (mut characters, mut is_quoted) = (pattern.chars().peekable(), false);
    while let Some(letter) = characters.next() {
        if letter == '\'' && characters.next_if_eq(&'\'').is_none() {
            is_quoted = !is_quoted;
        } else if is_quoted || !letter.is_ascii_alphabetic() {
            strftime.push(letter);
        } else {
            let count = 1 + std::iter::from_fn(|| characters.next_if_eq(&letter)).count();
            let item = match (letter, count) {
                ('y' | 'u' | 'Y', 2) => "%y",
                ('y' | 'u' | 'Y', _) => "%Y",
                ('M' | 'L', ..=2) => "%m",
                ('M' | 'L', _) => "%B",
                // People write DD for the day of the month far more often than they mean the day of the year.
                ('d', _) | ('D', 2) => "%d",
                ('D', _) => "%j",
                ('E', _) => "%A",
                ('H', _) => "%H",
                ('h', _) => "%I",
                ('m', _) => "%M",
                ('s', _) => "%S",
                ('S', 3) => "%3f",
                ('S', 6) => "%6f",
                ('S', 9) => "%9f",
                ('S', _) if strftime.ends_with('.') => {
                    strftime.pop();
                    "%.f"
                }
                ('a', _) => "%p",
                ('X' | 'x' | 'Z', _) => "%#z",
                _ => return None,
            };
            strftime.push_str(item);
        }
    }
    Some(strftime)
}
