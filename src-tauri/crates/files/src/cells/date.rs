//! Dates and times as people write them.

use chrono::NaiveDate;

use crate::{
    DateOrder,
    values::{DAY_MILLISECONDS, UNIX_EPOCH_SERIAL},
    zone::Zone,
};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// A date, perhaps with a time. Days count from 1970, and differ by order only for spellings such as `01/02/2031`.
#[derive(Clone, Copy)]
pub struct Moment {
    pub day_first: Option<i32>,
    pub month_first: Option<i32>,
    /// Milliseconds into the day.
    pub time: Option<i64>,
    pub offset_seconds: Option<i32>,
}

impl Moment {
    pub fn on(day: i32) -> Self {
        Self { day_first: Some(day), month_first: Some(day), time: None, offset_seconds: None }
    }

    #[inline]
    pub fn parse(text: &str) -> Option<Self> {
        let mut cursor = Cursor(text.as_bytes());
        let mut moment = match cursor.iso_date() {
            Some(day) => Self::on(day),
            None => cursor.date()?,
        };
        if !cursor.0.is_empty() {
            if !cursor.take("T") && !cursor.skip(b", ") {
                return None;
            }
            moment.time = Some(cursor.time_of_day()?);
            if !cursor.0.is_empty() {
                moment.offset_seconds = Some(cursor.offset()?);
            }
        }
        cursor.0.is_empty().then_some(moment)
    }

    /// `20310409`, or a spreadsheet's day number such as `47947.5`. These are dates only in a column told to be one.
    pub fn parse_number(text: &str) -> Option<Self> {
        if let Some(digits) = text.parse::<u32>().ok().filter(|_| text.len() == 8) {
            return day(digits / 10_000, digits / 100 % 100, digits % 100).map(Self::on);
        }
        let serial = text.parse::<f64>().ok().filter(|serial| (10_000.0..100_000.0).contains(serial))?;
        let time = (serial.fract() * 86_400.0).round() as i64 * 1000;
        Some(Self { time: Some(time), ..Self::on((serial - UNIX_EPOCH_SERIAL).floor() as i32) })
    }

    #[inline]
    pub fn depends_on_order(&self) -> bool {
        self.day_first != self.month_first
    }

    #[inline]
    pub fn day(&self, order: DateOrder) -> Option<i32> {
        if order == DateOrder::DayFirst { self.day_first } else { self.month_first }
    }

    #[inline]
    pub fn instant(&self, order: DateOrder, zone: Zone) -> Option<i64> {
        let local = i64::from(self.day(order)?) * DAY_MILLISECONDS + self.time.unwrap_or(0);
        Some(self.offset_seconds.map_or(zone, |seconds| Zone::Offset { seconds }).instant(local))
    }
}

/// `[-]H:MM[:SS[.fff]]` in milliseconds, with any number of hours.
pub fn parse_duration(text: &str) -> Option<i64> {
    let mut cursor = Cursor(text.as_bytes());
    let sign = if cursor.take("-") { -1 } else { 1 };
    let hours = i64::from(cursor.number(1, 9)?);
    let rest = cursor.minutes_and_seconds()?;
    cursor.0.is_empty().then_some(sign * (hours * 3_600_000 + rest))
}

#[inline]
fn day(year: u32, month: u32, day: u32) -> Option<i32> {
    NaiveDate::from_ymd_opt(year as i32, month, day).map(|date| date.to_epoch_days())
}

struct Cursor<'a>(&'a [u8]);

impl Cursor<'_> {
    /// Takes a word, ignoring case.
    #[inline]
    fn take(&mut self, word: &str) -> bool {
        let is_next = self.0.get(..word.len()).is_some_and(|next| next.eq_ignore_ascii_case(word.as_bytes()));
        if is_next {
            self.0 = &self.0[word.len()..];
        }
        is_next
    }

    #[inline]
    fn skip(&mut self, bytes: &[u8]) -> bool {
        let count = self.0.iter().take_while(|byte| bytes.contains(byte)).count();
        self.0 = &self.0[count..];
        count > 0
    }

    #[inline]
    fn digit_count(&self) -> usize {
        self.0.iter().take_while(|byte| byte.is_ascii_digit()).count()
    }

    /// Takes between `least` and `most` digits.
    #[inline]
    fn number(&mut self, least: usize, most: usize) -> Option<u32> {
        let (mut value, mut count) = (0, 0);
        while let Some(digit @ b'0'..=b'9') = self.0.get(count).filter(|_| count < most) {
            (value, count) = (value * 10 + u32::from(digit - b'0'), count + 1);
        }
        self.0 = &self.0[count..];
        (count >= least).then_some(value)
    }

    /// Takes a name, or three letters or more of its start, and gives its position from 1.
    fn name(&mut self, names: &[&str]) -> Option<u32> {
        let (word, rest) =
            self.0.split_at(self.0.iter().take_while(|byte| byte.is_ascii_alphabetic()).count());
        let starts = |name: &&str| {
            name.as_bytes().get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        let index = names.iter().position(starts).filter(|_| word.len() >= 3)?;
        self.0 = rest;
        Some(index as u32 + 1)
    }

    #[inline]
    fn iso_date(&mut self) -> Option<i32> {
        let (&[y0, y1, y2, y3, b'-', m0, m1, b'-', d0, d1], rest) = self.0.split_first_chunk()? else {
            return None;
        };
        let digits = [y0, y1, y2, y3, m0, m1, d0, d1].map(|byte| u32::from(byte.wrapping_sub(b'0')));
        if digits.iter().any(|digit| *digit > 9) {
            return None;
        }
        let pair = |index: usize| digits[index] * 10 + digits[index + 1];
        let day = day(pair(0) * 100 + pair(2), pair(4), pair(6))?;
        self.0 = rest;
        Some(day)
    }

    fn date(&mut self) -> Option<Moment> {
        if self.name(&WEEKDAYS).is_some() {
            self.skip(b"., ");
        }
        match self.digit_count() {
            0 => self.month_name_first().map(Moment::on),
            1 | 2 => self.year_last(),
            4 => self.year_first().map(Moment::on),
            _ => None,
        }
    }

    fn year(&mut self) -> Option<u32> {
        match self.digit_count() {
            2 => self.number(2, 2).map(|year| year + if year < 70 { 2000 } else { 1900 }),
            4 => self.number(4, 4),
            _ => None,
        }
    }

    fn separator(&mut self) -> Option<&'static str> {
        ["/", "-", ". ", "."].into_iter().find(|separator| self.take(separator))
    }

    fn skip_ordinal(&mut self) {
        let _ = ["st", "nd", "rd", "th"].into_iter().any(|suffix| self.take(suffix));
    }

    /// `April 9th, 2031`
    fn month_name_first(&mut self) -> Option<i32> {
        let month = self.name(&MONTHS)?;
        self.skip(b".-/ ");
        let day_of_month = self.number(1, 2)?;
        self.skip_ordinal();
        self.skip(b",-/ ").then_some(())?;
        day(self.year()?, month, day_of_month)
    }

    /// `2031/4/9`, `2031-Apr-09`, `2031年4月9日`
    fn year_first(&mut self) -> Option<i32> {
        let year = self.year()?;
        let (between, after) = match self.separator() {
            Some(separator) => (separator, ""),
            None if self.take("年") => ("月", "日"),
            None => return None,
        };
        let month = self.name(&MONTHS).or_else(|| self.number(1, 2))?;
        self.take(between).then_some(())?;
        let day_of_month = self.number(1, 2)?;
        self.take(after).then_some(())?;
        day(year, month, day_of_month)
    }

    /// `9 Apr 2031`, `09-APR-31`, `9/4/2031`, `09.04.31`
    fn year_last(&mut self) -> Option<Moment> {
        let length = self.0.len();
        let first = self.number(1, 2)?;
        let mut named = Cursor(self.0);
        named.skip_ordinal();
        named.skip(b".-/ ");
        if let Some(month) = named.name(&MONTHS) {
            named.skip(b".,-/ ");
            self.0 = named.0;
            return day(self.year()?, month, first).map(Moment::on);
        }

        let separator = self.separator()?;
        let second = self.number(1, 2)?;
        self.take(separator).then_some(())?;
        // Without padding or a full year, 1.2.10 is a version and 1-2-10 a code.
        if separator != "/" && self.digit_count() == 2 && length - self.0.len() < 6 {
            return None;
        }
        let year = self.year().filter(|year| *year >= 1000)?;
        let (day_first, month_first) = (day(year, second, first), day(year, first, second));
        day_first.or(month_first).map(|_| Moment { day_first, month_first, time: None, offset_seconds: None })
    }

    #[inline]
    fn minutes_and_seconds(&mut self) -> Option<i64> {
        self.take(":").then_some(())?;
        let minutes = self.number(2, 2).filter(|minutes| *minutes < 60)?;
        let mut milliseconds = minutes * 60_000;
        if self.take(":") {
            milliseconds += self.number(2, 2).filter(|seconds| *seconds < 60)? * 1000;
            if self.take(".") || self.take(",") {
                let places = self.digit_count().min(3) as u32;
                milliseconds += self.number(1, 3)? * 10u32.pow(3 - places);
                self.skip(b"0123456789");
            }
        }
        Some(milliseconds.into())
    }

    #[inline]
    fn time_of_day(&mut self) -> Option<i64> {
        let mut hours = self.number(1, 2)?;
        let rest = self.minutes_and_seconds()?;
        if self.0.len() >= 2 {
            let _ = self.skip(b" ") || self.take("\u{202f}") || self.take("\u{a0}");
            let is_afternoon = self.take("pm") || self.take("p.m.");
            if is_afternoon || self.take("am") || self.take("a.m.") {
                (hours <= 12).then_some(())?;
                hours = hours % 12 + if is_afternoon { 12 } else { 0 };
            }
        }
        (hours < 24).then_some(i64::from(hours) * 3_600_000 + rest)
    }

    #[inline]
    fn offset(&mut self) -> Option<i32> {
        self.skip(b" ");
        if (self.take("Z") || self.take("UTC") || self.take("GMT")) && self.0.is_empty() {
            return Some(0);
        }
        let sign = if self.take("-") { -1 } else { self.take("+").then_some(1)? };
        let hours = self.number(1, 2).filter(|hours| *hours <= 18)?;
        let minutes = if self.take(":") || !self.0.is_empty() { self.number(2, 2)? } else { 0 };
        (minutes < 60).then_some(sign * (hours * 3600 + minutes * 60) as i32)
    }
}
