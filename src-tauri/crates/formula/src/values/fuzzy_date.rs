//! Finds a date in loosely written text.

use std::sync::LazyLock;

use ahash::AHashMap;
use chrono::Datelike;
use pure_rust_locales::Locale as Tables;

use super::calendar::{DAY, Days, Instant, full_year};
use super::date_text::{self, Reading};
use super::scanner::Scanner;
use super::time_text;
use crate::engine::RowResult;
use crate::locale::Names;
use crate::{Context, Zone};

#[derive(Clone, Copy)]
pub struct Reader {
    strict: date_text::Reader,
    zone: Zone,
    this_year: i64,
}

/// What was recognised. Everything else in the text is skipped.
#[derive(Default)]
struct Parts {
    /// Each with its count of digits.
    numbers: Vec<(i64, usize)>,
    /// With the length of the word that named it.
    month: Option<(i64, usize)>,
    time: Option<i64>,
    offset: Option<i64>,
}

impl Reader {
    pub fn new(context: &Context) -> Reader {
        let today = Days::of(context.zone.wall_clock(context.now.timestamp_millis()));
        Reader {
            strict: date_text::Reader::new(&context.locale),
            zone: context.zone,
            this_year: today.date().year().into(),
        }
    }

    pub fn parse(&self, text: &str) -> RowResult<Instant> {
        let reading = self.strict.parse(text).ok().or_else(|| {
            let parts = self.scan(text);
            Some(Reading {
                wall_clock: self.day(&parts)?.start() + parts.time.unwrap_or(0),
                offset: parts.offset,
            })
        });
        reading.map(|reading| reading.instant_in(self.zone)).ok_or("No date was found in {0}".into())
    }

    fn scan(&self, text: &str) -> Parts {
        let (mut scanner, mut parts) = (Scanner::new(text), Parts::default());
        loop {
            scanner.skip(|letter| !letter.is_alphabetic() && !letter.is_ascii_digit());
            if scanner.rest.is_empty() {
                return parts;
            }
            let word = scanner.skip(char::is_alphabetic);
            if !word.is_empty() {
                // The longest name wins, as a short one may be a weekday or a plain word in another language.
                let month = self.month(word).map(|month| (month, word.len()));
                parts.month = parts.month.into_iter().chain(month).max_by_key(|(_, length)| *length);
            } else if let Some(time) = scanner.attempt(time_of_day) {
                parts.time = Some(time);
                parts.offset = scanner.attempt(|ahead| {
                    ahead.skip_spaces();
                    ahead.offset().filter(|_| {
                        !ahead.rest.starts_with(|letter: char| letter.is_alphanumeric() || letter == '-')
                    })
                });
            } else {
                let digits = scanner.skip(|letter| letter.is_ascii_digit());
                match digits.parse::<i64>() {
                    Ok(date) if digits.len() == 8 => {
                        parts.numbers.extend([(date / 10_000, 4), (date / 100 % 100, 2), (date % 100, 2)])
                    }
                    Ok(number) if matches!(digits.len(), 1 | 2 | 4) => {
                        parts.numbers.push((number, digits.len()))
                    }
                    _ => {}
                }
            }
        }
    }

    fn month(&self, word: &str) -> Option<i64> {
        static MONTHS: LazyLock<AHashMap<String, i64>> = LazyLock::new(|| {
            use Tables::{
                da_DK, de_DE, en_US, es_ES, fr_FR, it_IT, nb_NO, nl_NL, pl_PL, pt_BR, ru_RU, sv_SE, tr_TR,
            };
            // Later languages overwrite earlier ones.
            let languages =
                [tr_TR, ru_RU, pl_PL, nb_NO, da_DK, sv_SE, nl_NL, it_IT, pt_BR, es_ES, fr_FR, de_DE, en_US];
            let lists =
                languages.map(Names::of).into_iter().flat_map(|names| [names.short_months, names.months]);
            lists
                .flat_map(|list| {
                    list.iter().map(|name| name.trim().trim_end_matches('.').to_lowercase()).zip(1..)
                })
                .collect()
        });
        let mut scanner = Scanner::new(word);
        let known = scanner.month_name(&self.strict.languages).filter(|_| scanner.rest.is_empty());
        known.or_else(|| MONTHS.get(&word.to_lowercase()).copied())
    }

    fn day(&self, parts: &Parts) -> Option<Days> {
        let mut numbers = parts.numbers.clone();
        let wanted = if parts.month.is_some() { 2 } else { 3 };
        let year_at = (numbers.iter().position(|&(_, digits)| digits == 4))
            .or_else(|| numbers.iter().position(|&(number, _)| number > 31))
            .or((numbers.len() >= wanted).then_some(wanted - 1));
        let year = year_at
            .map(|index| numbers.remove(index))
            .map(|(year, digits)| if digits == 4 { year } else { full_year(year) });
        let date = |month, day| Days::from_parts(year.unwrap_or(self.this_year), month, day);
        match (parts.month, &numbers[..]) {
            (Some((month, _)), [(day, _), ..]) => date(month, *day),
            (Some((month, _)), []) | (None, &[(month, _)]) => year.and(date(month, 1)),
            (None, &[(first, _), (second, _), ..]) if year_at == Some(0) || self.strict.is_month_first => {
                date(first, second).or_else(|| date(second, first))
            }
            (None, &[(first, _), (second, _), ..]) => date(second, first).or_else(|| date(first, second)),
            (None, []) => None,
        }
    }
}

fn time_of_day(scanner: &mut Scanner) -> Option<i64> {
    let time = time_text::clock(scanner)?;
    // The "Am" of "5 America" is not AM.
    let is_cut_short = scanner.rest.starts_with(char::is_lowercase) && !scanner.rest.starts_with(['z', 'h']);
    (time < DAY && !is_cut_short).then_some(time)
}
