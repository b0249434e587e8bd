//! Locales: the names of months and weekdays, the first day of the week, and how to read `01/02/2020`.

use std::sync::Arc;

use chrono::Weekday;
use pure_rust_locales::{Locale as Tables, locale_match};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Locale {
    name: Arc<str>,
    pub(crate) names: Names,
    pub(crate) week_start: Weekday,
    pub(crate) is_month_first: bool,
}

/// Months from January, and weekdays from Sunday. Some entries are padded with spaces.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Names {
    pub months: &'static [&'static str],
    pub short_months: &'static [&'static str],
    pub weekdays: &'static [&'static str],
    pub short_weekdays: &'static [&'static str],
}

/// Languages whose main country's code is not the language's own.
const MAIN_COUNTRIES: &str = "ar_SA ca_ES cs_CZ da_DK el_GR en_US et_EE he_IL hi_IN ja_JP ko_KR ms_MY nb_NO \
    pt_BR sl_SI sr_RS sv_SE uk_UA vi_VN zh_CN";

impl Locale {
    /// Reads `en-US`, `en_US` or a language alone.
    pub fn parse(name: &str) -> Option<Locale> {
        let mut parts = name.trim().split(['-', '_']);
        let language = parts.next()?.to_ascii_lowercase();
        // A part of four letters is a script, as in zh-Hant-TW.
        let country = parts.find(|part| part.len() != 4).map(str::to_ascii_uppercase);
        if country.as_ref().is_some_and(|code| !matches!(code.len(), 2 | 3)) {
            return None;
        }
        let find = |country: &str| format!("{language}_{country}").parse::<Tables>().ok();
        let main_country =
            MAIN_COUNTRIES.split(' ').find_map(|pair| pair.strip_prefix(&language)?.strip_prefix('_'));
        let tables = (country.as_deref().and_then(find))
            .or_else(|| find(main_country.unwrap_or(&language.to_ascii_uppercase())))?;
        let is_month_first = country.as_deref().map_or(language == "en", |code| code == "US");
        let name = country.map_or(language.clone(), |code| format!("{language}-{code}"));
        Some(Locale::new(&name, tables, is_month_first))
    }

    fn new(name: &str, tables: Tables, is_month_first: bool) -> Locale {
        // The tables count weekdays from 1, starting at a reference day that is a Sunday or this Monday.
        const MONDAY_REFERENCE: i64 = 19971201;
        let week: Option<&[i64]> = locale_match!(tables => LC_TIME::WEEK);
        let first: Option<i64> = locale_match!(tables => LC_TIME::FIRST_WEEKDAY);
        let reference = if week.is_some_and(|week| week.contains(&MONDAY_REFERENCE)) {
            Weekday::Mon
        } else {
            Weekday::Sun
        };
        let week_start = (1..first.unwrap_or(1)).fold(reference, |day, _| day.succ());
        Locale { name: name.into(), names: Names::of(tables), week_start, is_month_first }
    }

    /// The name with a hyphen, as in `en-US`.
    pub fn name(&self) -> &str {
        &self.name
    }
}

impl Default for Locale {
    fn default() -> Self {
        Locale::new("en-US", Tables::en_US, true)
    }
}

impl Names {
    pub fn of(tables: Tables) -> Names {
        Names {
            months: locale_match!(tables => LC_TIME::MON),
            short_months: locale_match!(tables => LC_TIME::ABMON),
            weekdays: locale_match!(tables => LC_TIME::DAY),
            short_weekdays: locale_match!(tables => LC_TIME::ABDAY),
        }
    }

    pub fn english() -> Names {
        Names::of(Tables::en_US)
    }
}
