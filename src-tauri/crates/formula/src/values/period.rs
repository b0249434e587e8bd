//! PERIOD: whole months and days.

use std::fmt::Write;

use super::number;
use crate::engine::RowResult;

pub type Period = arrow::datatypes::IntervalMonthDayNano;

const DAYS_IN_A_MONTH: f64 = 30.436875;

pub fn new(months: i64, days: i64) -> RowResult<Period> {
    match (months.try_into(), days.try_into()) {
        (Ok(months), Ok(days)) => Ok(Period::new(months, days, 0)),
        _ => Err("The PERIOD made from {0} is too long".into()),
    }
}

/// The months and days, each times `sign`.
pub fn parts(period: Period, sign: i64) -> (i64, i64) {
    (i64::from(period.months) * sign, i64::from(period.days) * sign)
}

pub fn in_days(period: Period) -> f64 {
    f64::from(period.months) * DAYS_IN_A_MONTH + f64::from(period.days)
}

/// Reads ISO 8601, such as `P1Y6M`, or a number of days.
pub fn parse(text: &str) -> RowResult<Period> {
    let parts = parse_iso(text).or_else(|| Some((0, number::parse_long(text).ok()?)));
    let (months, days) = parts.ok_or("{0} is not a period such as P1Y6M or P3W")?;
    new(months, days)
}

fn parse_iso(text: &str) -> Option<(i64, i64)> {
    let sign = if text.starts_with('-') { -1 } else { 1 };
    let mut rest = text
        .strip_prefix(['+', '-'])
        .unwrap_or(text)
        .strip_prefix(['P', 'p'])
        .filter(|rest| !rest.is_empty())?;
    let mut counts = [0; 4];
    for (count, letter) in counts.iter_mut().zip(['Y', 'M', 'W', 'D']) {
        if let Some((digits, after)) = rest.split_once([letter, letter.to_ascii_lowercase()]) {
            *count = sign * i64::from(digits.parse::<i32>().ok()?);
            rest = after;
        }
    }
    let [years, months, weeks, days] = counts;
    rest.is_empty().then_some((years * 12 + months, weeks * 7 + days))
}

pub fn write(period: Period, out: &mut String) {
    out.push('P');
    for (count, letter) in [(period.months / 12, 'Y'), (period.months % 12, 'M'), (period.days, 'D')] {
        if count != 0 || (letter == 'D' && period.months == 0) {
            let _ = write!(out, "{count}{letter}");
        }
    }
}
