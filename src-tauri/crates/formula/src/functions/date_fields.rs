//! The parts of a date or a time.

use chrono::{Datelike, NaiveDate};

use super::timestamps::on_wall_clock;
use super::{Definition, RowBody, row};
use crate::engine::{Call, Typed};
use crate::error::Result;
use crate::values::calendar::{DAY, Days, Elapsed, HOUR, Instant, MINUTE, SECOND};
use crate::values::week::WeekMode;

pub(super) const FUNCTIONS: &[Definition] = &[
    row("YEAR(date)", "The year.", ["YEAR('2031-04-09')", "2031"], year),
    row("QUARTER(date)", "The quarter, 1 to 4.", ["QUARTER('2031-04-09')", "2"], quarter),
    row("MONTH(date)", "The month, 1 to 12.", ["MONTH('2031-04-09')", "4"], month),
    row(
        "MONTHNAME(date)",
        "The month's name in the current locale.",
        ["MONTHNAME('2031-04-09')", "'April'"],
        |call| {
            let names = call.context.locale.names.months;
            call.of::<NaiveDate>().write(move |date, out| out.push_str(names[date.month0() as usize].trim()))
        },
    ),
    row(
        "DAYOFMONTH(date)",
        "The day of the month, 1 to 31.",
        ["DAYOFMONTH('2031-04-09')", "9"],
        day_of_month,
    )
    .also(&["DAY"]),
    row("DAYOFYEAR(date)", "The day of the year, 1 to 366.", ["DAYOFYEAR('2031-04-09')", "99"], day_of_year),
    row(
        "DAYOFWEEK(date)",
        "The day of the week, from 1 for Sunday to 7 for Saturday.",
        ["DAYOFWEEK('2031-04-09')", "4"],
        day_of_week,
    ),
    row(
        "WEEKDAY(date)",
        "The day of the week, from 0 for Monday to 6 for Sunday.",
        ["WEEKDAY('2031-04-09')", "2"],
        weekday,
    ),
    row(
        "DAYNAME(date)",
        "The weekday's name in the current locale.",
        ["DAYNAME('2031-04-09')", "'Wednesday'"],
        |call| {
            let names = call.context.locale.names.weekdays;
            call.of::<Days>().write(move |day, out| out.push_str(names[day.weekday() as usize].trim()))
        },
    ),
    row(
        "WEEK(date[, mode])",
        "The week of the year in one of MySQL's eight modes. In mode 0, the default, week 1 starts on \
         the first Sunday; mode 3 is ISO 8601.",
        ["WEEK('2031-04-09', 3)", "15"],
        week,
    )
    .also(&["WEEKOFYEAR"]),
    row(
        "YEARWEEK(date[, mode])",
        "The week and the year that owns it, as YYYYWW. The modes are those of WEEK.",
        ["YEARWEEK('2031-01-01')", "203052"],
        year_week,
    ),
    row("HOUR(time)", "The hour, 0 to 23.", ["HOUR('2031-04-09 08:15:30')", "8"], |call| {
        clock(call, HOURS..=HOURS)
    }),
    row("MINUTE(time)", "The minute, 0 to 59.", ["MINUTE('08:15:30')", "15"], |call| {
        clock(call, MINUTES..=MINUTES)
    }),
    row("SECOND(time)", "The second, 0 to 59.", ["SECOND('08:15:30')", "30"], |call| {
        clock(call, SECONDS..=SECONDS)
    }),
    row(
        "MILLISECOND(time)",
        "The fraction of the second, 0 to 999.",
        ["MILLISECOND('08:15:30.25')", "250"],
        millisecond,
    ),
    row(
        "MICROSECOND(time)",
        "The fraction of the second, 0 to 999999.",
        ["MICROSECOND('08:15:30.25')", "250000"],
        |call| clock(call, FRACTION..=FRACTION),
    ),
    row(
        "EXTRACT(field FROM date)",
        "A field such as YEAR, WEEK or HOUR. A pair such as YEAR_MONTH or HOUR_SECOND runs the digits \
         together.",
        ["EXTRACT(YEAR_MONTH FROM '2031-04-09')", "203104"],
        |mut call| {
            let field = call.arguments.remove(0);
            let found = FIELDS.iter().find(|(name, _)| {
                field.as_constant_text().is_some_and(|field| field.eq_ignore_ascii_case(name))
            });
            found.ok_or_else(|| call.error("EXTRACT needs a field such as YEAR or HOUR"))?.1(call)
        },
    )
    .taking(2, 2),
    row("LAST_DAY(date)", "The last day of the month.", ["LAST_DAY('2032-02-10')", "2032-02-29"], |call| {
        call.of::<NaiveDate>().map(|date| {
            Days(Days::from(date).0 + i64::from(date.num_days_in_month()) - i64::from(date.day()))
        })
    }),
];

const FIELDS: &[(&str, RowBody)] = &[
    ("YEAR", year),
    ("QUARTER", quarter),
    ("MONTH", month),
    ("WEEK", week),
    ("DAY", day_of_month),
    ("DAYOFYEAR", day_of_year),
    ("DAYOFWEEK", day_of_week),
    ("WEEKDAY", weekday),
    ("HOUR", |call| clock(call, HOURS..=HOURS)),
    ("MINUTE", |call| clock(call, MINUTES..=MINUTES)),
    ("SECOND", |call| clock(call, SECONDS..=SECONDS)),
    ("MILLISECOND", millisecond),
    ("MICROSECOND", |call| clock(call, FRACTION..=FRACTION)),
    ("YEAR_WEEK", year_week),
    ("YEAR_MONTH", |call| calendar(call, |date| i64::from(date.year()) * 100 + i64::from(date.month()))),
    ("DAY_HOUR", |call| day_and_clock(call, HOURS)),
    ("DAY_MINUTE", |call| day_and_clock(call, MINUTES)),
    ("DAY_SECOND", |call| day_and_clock(call, SECONDS)),
    ("DAY_MICROSECOND", |call| day_and_clock(call, FRACTION)),
    ("HOUR_MINUTE", |call| clock(call, HOURS..=MINUTES)),
    ("HOUR_SECOND", |call| clock(call, HOURS..=SECONDS)),
    ("HOUR_MICROSECOND", |call| clock(call, HOURS..=FRACTION)),
    ("MINUTE_SECOND", |call| clock(call, MINUTES..=SECONDS)),
    ("MINUTE_MICROSECOND", |call| clock(call, MINUTES..=FRACTION)),
    ("SECOND_MICROSECOND", |call| clock(call, SECONDS..=FRACTION)),
];

pub(crate) fn extract_fields() -> impl Iterator<Item = &'static str> {
    FIELDS.iter().map(|(name, _)| *name)
}

fn calendar(call: Call, field: fn(NaiveDate) -> i64) -> Result<Typed> {
    call.of::<NaiveDate>().map(field)
}

fn year(call: Call) -> Result<Typed> {
    calendar(call, |date| date.year().into())
}

fn quarter(call: Call) -> Result<Typed> {
    calendar(call, |date| date.quarter().into())
}

fn month(call: Call) -> Result<Typed> {
    calendar(call, |date| date.month().into())
}

fn day_of_month(call: Call) -> Result<Typed> {
    calendar(call, |date| date.day().into())
}

fn day_of_year(call: Call) -> Result<Typed> {
    calendar(call, |date| date.ordinal().into())
}

fn day_of_week(call: Call) -> Result<Typed> {
    call.of::<Days>().map(|day| day.weekday() + 1)
}

fn weekday(call: Call) -> Result<Typed> {
    call.of::<Days>().map(|day| (day.weekday() + 6) % 7)
}

fn week(call: Call) -> Result<Typed> {
    call.or(1, 0).of::<(Days, i64)>().map(|(day, mode)| WeekMode(mode).week(day))
}

fn year_week(call: Call) -> Result<Typed> {
    call.or(1, 0).of::<(Days, i64)>().map(|(day, mode)| {
        let (year, week) = WeekMode(mode).year_and_week(day);
        year * 100 + week
    })
}

fn millisecond(call: Call) -> Result<Typed> {
    call.of::<Elapsed>().map(|elapsed| (elapsed.0 % SECOND).abs())
}

// The places of a clock's fields in `append_fields`.
const HOURS: usize = 0;
const MINUTES: usize = 1;
const SECONDS: usize = 2;
const FRACTION: usize = 3;

type Fields = std::ops::RangeInclusive<usize>;

/// Puts the digits of some of a clock's fields after `digits`.
#[inline]
fn append_fields(digits: i64, time: i64, fields: Fields) -> i64 {
    let all = [
        (time / HOUR, 100),
        (time / MINUTE % 60, 100),
        (time / SECOND % 60, 100),
        (time % SECOND * 1_000, 1_000_000),
    ];
    all[fields].iter().fold(digits, |digits, (value, room)| digits * room + value)
}

fn clock(call: Call, fields: Fields) -> Result<Typed> {
    call.of::<Elapsed>().map(move |elapsed| append_fields(0, (elapsed.0 % DAY).abs(), fields.clone()))
}

fn day_and_clock(call: Call, last: usize) -> Result<Typed> {
    on_wall_clock(call)?.of::<Instant>().map(move |Instant(wall_clock)| {
        append_fields(Days::of(wall_clock).date().day().into(), wall_clock.rem_euclid(DAY), HOURS..=last)
    })
}
