//! A cursor over the text of a date or time. A method that finds nothing leaves it where it was.

use std::ops::RangeInclusive;

use super::calendar::{HOUR, MINUTE};
use crate::locale::Names;

#[derive(Debug, Clone, Copy)]
pub struct Scanner<'a> {
    pub rest: &'a str,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Scanner { rest: text }
    }

    /// Runs `read`, and goes back if it finds nothing.
    #[inline]
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        let found = read(&mut ahead)?;
        *self = ahead;
        Some(found)
    }

    #[inline]
    pub fn eat(&mut self, symbol: char) -> bool {
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    #[inline]
    pub fn expect(&mut self, symbol: char) -> Option<()> {
        self.eat(symbol).then_some(())
    }

    /// Takes `word` in any case.
    pub fn eat_word(&mut self, word: &str) -> bool {
        let mut letters = self.rest.chars();
        let is_same = |wanted: char, found: char| match wanted.is_ascii() {
            true => wanted.eq_ignore_ascii_case(&found),
            false => wanted.to_lowercase().eq(found.to_lowercase()),
        };
        let is_there = word.chars().all(|wanted| letters.next().is_some_and(|found| is_same(wanted, found)));
        if is_there {
            self.rest = letters.as_str();
        }
        is_there
    }

    #[inline]
    pub fn skip(&mut self, is_skipped: impl Fn(char) -> bool) -> &'a str {
        let skipped;
        (skipped, self.rest) =
            self.rest.split_at(self.rest.len() - self.rest.trim_start_matches(is_skipped).len());
        skipped
    }

    #[inline]
    pub fn skip_spaces(&mut self) {
        self.skip(char::is_whitespace);
    }

    /// As many digits as there are, within `counts`.
    #[inline]
    pub fn number(&mut self, counts: RangeInclusive<usize>) -> Option<i64> {
        let (mut value, mut count) = (0, 0);
        for digit in self.rest.bytes().take(*counts.end()).take_while(u8::is_ascii_digit) {
            (value, count) = (value * 10 + i64::from(digit - b'0'), count + 1);
        }
        (count >= *counts.start()).then(|| self.rest = &self.rest[count..])?;
        Some(value)
    }

    /// Digits after a point, as milliseconds. Finer digits are dropped.
    pub fn fraction(&mut self) -> Option<i64> {
        let digits = Some(self.skip(|letter| letter.is_ascii_digit())).filter(|digits| !digits.is_empty())?;
        Some(
            digits
                .bytes()
                .chain([b'0'; 2])
                .take(3)
                .fold(0, |value, digit| value * 10 + i64::from(digit - b'0')),
        )
    }

    pub fn skip_ordinal_suffix(&mut self) {
        let _ = ["st", "nd", "rd", "th"].iter().any(|suffix| self.eat_word(suffix));
    }

    /// January is 1.
    pub fn month_name(&mut self, languages: &[Names]) -> Option<i64> {
        let month = self.name(languages.iter().flat_map(|names| [names.months, names.short_months]))? + 1;
        if month == 9 {
            self.eat_word("t");
        }
        Some(month)
    }

    /// Sunday is 0.
    pub fn weekday_name(&mut self, languages: &[Names]) -> Option<i64> {
        self.name(languages.iter().flat_map(|names| [names.weekdays, names.short_weekdays]))
    }

    /// The place in its list of the longest name here. An abbreviation may go without its dot.
    fn name(&mut self, lists: impl Iterator<Item = &'static [&'static str]>) -> Option<i64> {
        let matches = lists.flat_map(|list| list.iter().zip(0..)).filter_map(|(name, index)| {
            let (name, mut ahead) = (name.trim(), *self);
            (ahead.eat_word(name) || ahead.eat_word(name.strip_suffix('.')?)).then_some((ahead, index))
        });
        let (ahead, index) = matches.min_by_key(|(ahead, _)| ahead.rest.len())?;
        *self = ahead;
        Some(index)
    }

    /// Whether it says PM.
    pub fn meridiem(&mut self) -> Option<bool> {
        let words = [("AM", false), ("PM", true), ("A.M.", false), ("P.M.", true)];
        words.into_iter().find(|(word, _)| self.eat_word(word)).map(|(_, is_afternoon)| is_afternoon)
    }

    /// `Z`, `UTC`, `+05:30`, `GMT-7` and the like, as milliseconds ahead of UTC.
    pub fn offset(&mut self) -> Option<i64> {
        let is_named = ["Z", "UTC", "GMT"].iter().any(|name| self.eat_word(name));
        let shift = self.attempt(|scanner| {
            let sign = if scanner.eat('-') { -1 } else { scanner.expect('+').map(|()| 1)? };
            let hours = scanner.number(1..=2)?;
            let minutes =
                if scanner.eat(':') { scanner.number(2..=2)? } else { scanner.number(2..=2).unwrap_or(0) };
            (hours <= 18 && minutes < 60).then_some(sign * (hours * HOUR + minutes * MINUTE))
        });
        shift.or(is_named.then_some(0))
    }
}
