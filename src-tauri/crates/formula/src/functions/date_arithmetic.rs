//! Moving dates, and measuring between them.

use chrono::{Datelike, NaiveDate};

use super::timestamps::in_milliseconds;
use super::{Definition, row};
use crate::Type;
use crate::engine::{Call, Reason, RowResult, Text, Typed};
use crate::error::Result;
use crate::values::calendar::{DAY, Days, Elapsed, Instant, Length, SECOND, Unit, full_year};
use crate::values::period::{self, Period};
use crate::values::{date_text, time_text};

pub(super) const FUNCTIONS: &[Definition] = &[
    row(
        "DATE_ADD(date, INTERVAL amount unit)",
        "Moves a date later. A day that the new month lacks becomes its last. Days and longer keep the \
         clock reading; hours and shorter are elapsed time.",
        ["DATE_ADD(DATE('2031-01-31'), INTERVAL 1 MONTH)", "2031-02-28"],
        |call| shift_date(call, 1),
    ),
    row(
        "DATE_SUB(date, INTERVAL amount unit)",
        "Moves a date earlier, by the rules of DATE_ADD.",
        ["DATE_SUB(DATE('2031-03-01'), INTERVAL 2 WEEK)", "2031-02-15"],
        |call| shift_date(call, -1),
    ),
    row(
        "ADDDATE(date, days)",
        "Moves a date later by a number of days, or by an INTERVAL.",
        ["ADDDATE(DATE('2031-04-09'), 30)", "2031-05-09"],
        |call| shift_date(call, 1),
    ),
    row(
        "SUBDATE(date, days)",
        "Moves a date earlier by a number of days, or by an INTERVAL.",
        ["SUBDATE(DATE('2031-04-09'), 9)", "2031-03-31"],
        |call| shift_date(call, -1),
    ),
    row(
        "ADDTIME(time, duration)",
        "Adds a duration to a timestamp or to another duration.",
        ["ADDTIME('2031-04-09 23:00', '2:30')", "2031-04-10 01:30:00"],
        |call| shift_time(call, 1),
    ),
    row(
        "SUBTIME(time, duration)",
        "Takes a duration from a timestamp or from another duration.",
        ["SUBTIME(TIME('1:00'), '1:30')", "-00:30:00"],
        |call| shift_time(call, -1),
    ),
    row(
        "DATEDIFF([unit,] a, b)",
        "The days in a minus b, ignoring times. With a unit such as MONTH first, it counts that unit's \
         boundaries the other way, from a to b.",
        ["DATEDIFF('2031-04-09', '2031-04-01')", "8"],
        date_difference,
    ),
    row(
        "DATE_WORKING_DIFF(from, to)",
        "Counts Mondays to Fridays after the earlier date, up to and including the later. Negative \
         when from is later.",
        ["DATE_WORKING_DIFF('2031-04-07', '2031-04-14')", "5"],
        |call| {
            call.of::<(Days, Days)>().map(|(from, to)| working_days_through(to) - working_days_through(from))
        },
    ),
    row(
        "TIMEDIFF(a, b)",
        "The duration a minus b, for two timestamps or two durations.",
        ["TIMEDIFF('2031-04-09 08:15', '2031-04-08 06:00')", "26:15:00"],
        time_difference,
    ),
    row(
        "PERIOD_ADD(month, count)",
        "Adds months to a month written YYYYMM or YYMM, and gives YYYYMM.",
        ["PERIOD_ADD(203111, 3)", "203202"],
        |call| {
            call.of::<(i64, i64)>().map(|(month, count)| -> RowResult<i64> {
                let moved = month_number(month)
                    .ok_or("{0} is not a month written YYYYMM or YYMM")?
                    .saturating_add(count);
                if (0..120_000).contains(&moved) {
                    Ok(moved / 12 * 100 + moved % 12 + 1)
                } else {
                    Err(crate::values::calendar::OUT_OF_RANGE)
                }
            })
        },
    ),
    row(
        "PERIOD_DIFF(a, b)",
        "The months in a minus b, both written YYYYMM or YYMM.",
        ["PERIOD_DIFF(203202, 3111)", "3"],
        |call| {
            call.of::<(i64, i64)>().map(|(a, b)| -> RowResult<i64> {
                let a = month_number(a).ok_or("{0} is not a month written YYYYMM or YYMM")?;
                Ok(a - month_number(b).ok_or("{1} is not a month written YYYYMM or YYMM")?)
            })
        },
    ),
];

const TOO_LONG: Reason = Reason::Template("The DURATION made from {0} is too long");

/// `INTERVAL amount unit`. As in MySQL, only seconds keep a fraction.
pub(crate) fn interval(call: Call, unit: &str) -> Result<Typed> {
    match Unit::parse(unit).ok_or_else(|| call.error(format!("Unknown unit {unit}")))?.length {
        Length::Months(months) => {
            call.of::<i64>().map(move |count| period::new(count.saturating_mul(months), 0))
        }
        Length::Days(days) => call.of::<i64>().map(move |count| period::new(0, count.saturating_mul(days))),
        Length::Milliseconds(SECOND) => call.of::<f64>().map(|seconds| in_milliseconds(seconds).map(Elapsed)),
        Length::Milliseconds(unit) => {
            call.of::<i64>().map(move |count| count.checked_mul(unit).map(Elapsed).ok_or(TOO_LONG))
        }
    }
}

/// Adds the second argument, times `sign`, to the first. A plain number is days.
pub(crate) fn shift(call: Call, sign: i64) -> Result<Typed> {
    let zone = call.context.zone;
    match (call.ty(0), call.ty(1)) {
        (Type::Date | Type::DateTime, Type::Date | Type::DateTime) => {
            Err(call
                .error("A date can only be moved by an INTERVAL or a number of days, not by another date"))
        }
        (Type::Duration, _) | (Type::Period, Type::Duration) => {
            call.of::<(Elapsed, Elapsed)>().map(move |(base, step)| {
                step.0
                    .checked_mul(sign)
                    .and_then(|step| base.0.checked_add(step))
                    .map(Elapsed)
                    .ok_or(TOO_LONG)
            })
        }
        (Type::Period, _) | (Type::Long | Type::Double | Type::Decimal, Type::Period) => {
            call.of::<(Period, Period)>().map(move |(base, step)| {
                let (base, step) = (period::parts(base, 1), period::parts(step, sign));
                period::new(base.0 + step.0, base.1 + step.1)
            })
        }
        (_, Type::Duration) => call
            .of::<(Instant, Elapsed)>()
            .map(move |(base, step)| Instant(base.0.saturating_add(step.0.saturating_mul(sign))).checked()),
        (Type::Date, _) => call.of::<(Days, Period)>().map(move |(day, step)| {
            let (months, days) = period::parts(step, sign);
            day.plus(months, days)
        }),
        _ => call.of::<(Instant, Period)>().map(move |(base, step)| match period::parts(step, sign) {
            (0, 0) => Ok(base),
            (months, days) => {
                let wall_clock = zone.wall_clock(base.0);
                let day = Days::of(wall_clock).plus(months, days);
                day.map(|day| Instant(zone.instant(day.start() + wall_clock.rem_euclid(DAY))))
            }
        }),
    }
}

fn shift_date(call: Call, sign: i64) -> Result<Typed> {
    let is_kept = matches!(call.ty(0), Type::Date | Type::Duration);
    shift(if is_kept { call } else { call.convert(0, Type::DateTime)? }, sign)
}

fn shift_time(call: Call, sign: i64) -> Result<Typed> {
    let is_clock_text =
        call.arguments[0].as_constant_text().is_some_and(|text| time_text::parse(text.trim()).is_some());
    let ty = if is_clock_text || call.ty(0) == Type::Duration { Type::Duration } else { Type::DateTime };
    shift(call.convert(0, ty)?.convert(1, Type::Duration)?, sign)
}

fn date_difference(mut call: Call) -> Result<Typed> {
    if call.arguments.len() == 2 {
        return call.of::<(Days, Days)>().map(|(a, b)| a.0 - b.0);
    }
    let unit = call.arguments.remove(0).as_constant_text().and_then(Unit::parse);
    let zone = call.context.zone;
    match unit
        .ok_or_else(|| call.error("With three arguments, DATEDIFF starts with a unit such as DAY"))?
        .length
    {
        Length::Months(months) => call.of::<(NaiveDate, NaiveDate)>().map(move |(from, to)| {
            // Centuries and millennia start in years that end in 01.
            let first_year = i32::from(months >= 1_200);
            let index = |date: NaiveDate| {
                (i64::from(date.year() - first_year) * 12 + i64::from(date.month0())).div_euclid(months)
            };
            index(to) - index(from)
        }),
        Length::Days(1) => call.of::<(Days, Days)>().map(|(from, to)| to.0 - from.0),
        Length::Days(week) => {
            call.of::<(Days, Days)>().map(move |(from, to)| (to.back_to(0).0 - from.back_to(0).0) / week)
        }
        Length::Milliseconds(unit) => call.of::<(Instant, Instant)>().map(move |(from, to)| {
            // One offset for both ends keeps local boundaries, yet counts real time across a clock change.
            let index = |instant: Instant| instant.0.saturating_add(zone.offset_at(from.0)).div_euclid(unit);
            index(to).saturating_sub(index(from))
        }),
    }
}

/// Counted from an arbitrary Monday.
fn working_days_through(day: Days) -> i64 {
    let since_monday = day.0 + 3;
    since_monday.div_euclid(7) * 5 + since_monday.rem_euclid(7).min(4)
}

fn time_difference(call: Call) -> Result<Typed> {
    let is_instant = |index| matches!(call.ty(index), Type::Date | Type::DateTime);
    match (is_instant(0) || is_instant(1), call.ty(0) == Type::Duration || call.ty(1) == Type::Duration) {
        (true, true) => Err(call.error("TIMEDIFF needs two timestamps or two durations, not one of each")),
        (true, _) => call.of::<(Instant, Instant)>().map(|(a, b)| Elapsed(a.0.saturating_sub(b.0))),
        (_, true) => shift(call.convert_all(Type::Duration)?, -1),
        _ => {
            let (zone, dates) = (call.context.zone, date_text::Reader::new(&call.context.locale));
            let duration = |text: &str| time_text::parse(text).map(|elapsed| elapsed.0);
            call.of::<(Text, Text)>().map(move |(a, b)| {
                let (a, b) = (a.trim(), b.trim());
                let instant = |text: &str| dates.parse(text).ok().map(|reading| reading.instant_in(zone).0);
                let ends = duration(a).zip(duration(b)).or_else(|| instant(a).zip(instant(b)));
                let difference = ends.map(|(a, b)| Elapsed(a - b));
                (!a.is_empty() && !b.is_empty()).then(|| {
                    difference.ok_or(Reason::Template("{0} and {1} are not two timestamps or two durations"))
                })
            })
        }
    }
}

/// Months since the year 0 began.
fn month_number(written: i64) -> Option<i64> {
    let (year, month) = (written / 100, written % 100);
    let year = if year < 100 { full_year(year) } else { year };
    ((1..=12).contains(&month) && year <= 9_999).then(|| year * 12 + month - 1)
}
