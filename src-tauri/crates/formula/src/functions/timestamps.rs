//! The present moment, other clocks and zones, and truncation.

use chrono::Datelike;

use super::date_formats::format_date;
use super::{Definition, row};
use crate::engine::{Call, Prepared, RowResult, Text, Typed};
use crate::error::{Result, with_suggestion};
use crate::values::calendar::{DAY, Days, Elapsed, FIRST_DAY, HOUR, Instant, MINUTE, OUT_OF_RANGE, SECOND};
use crate::values::number;
use crate::values::week::WeekMode;
use crate::{Error, Type, Zone};

pub(super) const FUNCTIONS: &[Definition] = &[
    row(
        "CURRENT_TIMESTAMP()",
        "The instant at which the run started.",
        ["CURRENT_TIMESTAMP()", "2031-04-09 08:15:00"],
        |call| now(call).argument_as(0, Type::DateTime),
    )
    .also(&["NOW", "SYSDATE", "CURDATETIME"]),
    row("CURDATE()", "The day on which the run started.", ["CURDATE()", "2031-04-09"], |call| {
        now(call).argument_as(0, Type::Date)
    })
    .also(&["CURRENT_DATE", "TODAY"]),
    row("CURTIME()", "The time of day at which the run started.", ["CURTIME()", "08:15:00"], |call| {
        now(call).argument_as(0, Type::Duration)
    })
    .also(&["CURRENT_TIME"]),
    row(
        "UNIX_TIMESTAMP([timestamp])",
        "Whole seconds since 1970 began in UTC, by default to the start of the run.",
        ["UNIX_TIMESTAMP('1970-01-02')", "86400"],
        |call| now(call).of::<Instant>().map(|instant| instant.0.div_euclid(SECOND)),
    ),
    row(
        "EPOCH_MILLIS([timestamp])",
        "Milliseconds since 1970 began in UTC, by default to the start of the run.",
        ["EPOCH_MILLIS('1970-01-01 00:00:01.5')", "1500"],
        |call| now(call).of::<Instant>().map(|instant| instant.0),
    ),
    row(
        "FROM_UNIXTIME(seconds[, format])",
        "The instant so many seconds after 1970 began in UTC. With a format, it is written as \
         DATE_FORMAT would.",
        ["FROM_UNIXTIME(90000)", "1970-01-02 01:00:00"],
        |mut call| {
            let seconds = call.with(&call.arguments[..1]).of::<f64>();
            call.arguments[0] = seconds
                .map(|seconds| Instant(in_milliseconds(seconds).map_err(|_| OUT_OF_RANGE)?).checked())?;
            if call.arguments.len() == 1 { Ok(call.arguments.remove(0)) } else { format_date(call) }
        },
    ),
    row(
        "FROM_EPOCH_MILLIS(milliseconds)",
        "The instant so many milliseconds after 1970 began in UTC.",
        ["FROM_EPOCH_MILLIS(1500)", "1970-01-01 00:00:01.500"],
        |call| call.of::<i64>().map(|count| Instant(count).checked()),
    ),
    row(
        "TO_DAYS(date)",
        "The day's number, counted from the year 0.",
        ["TO_DAYS('1970-01-01')", "719528"],
        |call| call.of::<Days>().map(|day| day.0 - FIRST_DAY),
    ),
    row(
        "FROM_DAYS(number)",
        "The day with this number, counted from the year 0.",
        ["FROM_DAYS(719528)", "1970-01-01"],
        |call| call.of::<i64>().map(|count| Days(count.saturating_add(FIRST_DAY)).checked()),
    ),
    row(
        "TIME_TO_SEC(time)",
        "A duration, or a timestamp's time of day, in whole seconds.",
        ["TIME_TO_SEC('01:01:01')", "3661"],
        |call| call.of::<Elapsed>().map(|elapsed| elapsed.0 / SECOND),
    ),
    row(
        "SEC_TO_TIME(seconds)",
        "A duration of so many seconds. It may pass 24 hours.",
        ["SEC_TO_TIME(90000)", "25:00:00"],
        |call| call.of::<f64>().map(|seconds| in_milliseconds(seconds).map(Elapsed)),
    ),
    row(
        "CONVERT_TZ(timestamp, from_zone, to_zone)",
        "Takes the clock reading as a time in one zone, and gives that moment's reading in another. \
         NULL for an unknown zone.",
        ["CONVERT_TZ('2031-07-01 12:00', 'UTC', 'America/Denver')", "2031-07-01 06:00:00"],
        convert_zone,
    ),
    row(
        "TIMESTAMP_TRUNC(timestamp[, precision])",
        "Rounds down to the start of a 'YEAR', 'QUARTER', 'MONTH', 'WEEK', 'DAY' (the default), 'HOUR' \
         or other precision. A DATE stays a DATE.",
        ["TIMESTAMP_TRUNC(DATE('2031-05-20'), 'QUARTER')", "2031-04-01"],
        |call| truncate(call.or_else(1, Typed::text("DAY"))),
    )
    .also(&["TRUNC"]),
    row(
        "DATE_TRUNC(precision, timestamp)",
        "TIMESTAMP_TRUNC with its arguments the other way round.",
        ["DATE_TRUNC('HOUR', '2031-05-20 14:37:52')", "2031-05-20 14:00:00"],
        |call| truncate(call.swapped()),
    ),
];

fn now(call: Call) -> Call {
    let instant = Instant(call.context.now.timestamp_millis());
    call.or(0, instant)
}

pub(super) fn in_milliseconds(seconds: f64) -> RowResult<i64> {
    number::to_long((seconds * SECOND as f64).round()).map_err(|_| "{0} seconds do not fit a DURATION".into())
}

/// Replaces the first argument by its wall-clock reading in the current zone.
pub(super) fn on_wall_clock(mut call: Call) -> Result<Call> {
    let (zone, first) = (call.context.zone, call.with(&call.arguments[..1]));
    call.arguments[0] = match call.ty(0) {
        Type::Date => first.of::<Days>().map(|day| Instant(day.start()))?,
        _ if zone.is_utc() => first.argument_as(0, Type::DateTime)?,
        _ => first.of::<Instant>().map(move |instant| Instant(zone.wall_clock(instant.0)))?,
    };
    Ok(call)
}

fn convert_zone(call: Call) -> Result<Typed> {
    let current = call.context.zone;
    let mut zones =
        Prepared::new(&call, &[1, 2], |names| Ok(Zone::parse(names[0]).zip(Zone::parse(names[1]))));
    on_wall_clock(call)?.of::<(Instant, Text, Text)>().map(move |(wall_clock, from, to)| {
        let (from, to) = (*zones.get(&[from, to]).ok()?)?;
        Some(Instant(current.instant(to.wall_clock(from.instant(wall_clock.0)))).checked())
    })
}

#[derive(Clone, Copy)]
enum Precision {
    /// Gives the first day of the span that holds a day. It is also given the locale's first weekday.
    Calendar(fn(Days, i64) -> Days),
    Clock(i64),
}

const PRECISIONS: &[(&str, Precision)] = &[
    (
        "MILLENNIUM",
        Precision::Calendar(|day, _| Days::first_of((year(day) - 1).div_euclid(1_000) * 1_000 + 1, 1)),
    ),
    ("CENTURY", Precision::Calendar(|day, _| Days::first_of((year(day) - 1).div_euclid(100) * 100 + 1, 1))),
    ("DECADE", Precision::Calendar(|day, _| Days::first_of(year(day).div_euclid(10) * 10, 1))),
    ("YEAR", Precision::Calendar(|day, _| start_of_year(day))),
    ("ISOYEAR", Precision::Calendar(|day, _| WeekMode::ISO.start_of(WeekMode::ISO.year_and_week(day).0))),
    (
        "QUARTER",
        Precision::Calendar(|day, _| Days::first_of(year(day), i64::from(day.date().month0() / 3 * 3 + 1))),
    ),
    ("MONTH", Precision::Calendar(|day, _| start_of_month(day))),
    ("WEEK", Precision::Calendar(Days::back_to)),
    ("ISOWEEK", Precision::Calendar(|day, _| day.back_to(WeekMode::ISO.first_weekday()))),
    ("YEARWEEK", Precision::Calendar(|day, _| day.back_to(start_of_year(day).weekday()))),
    ("MONTHWEEK", Precision::Calendar(|day, _| day.back_to(start_of_month(day).weekday()))),
    ("DAY", Precision::Calendar(|day, _| day)),
    ("HOUR", Precision::Clock(HOUR)),
    ("MINUTE", Precision::Clock(MINUTE)),
    ("SECOND", Precision::Clock(SECOND)),
    ("MILLISECOND", Precision::Clock(1)),
    ("MICROSECOND", Precision::Clock(1)),
];

pub(crate) fn precisions() -> impl Iterator<Item = &'static str> {
    PRECISIONS.iter().map(|(name, _)| *name)
}

fn year(day: Days) -> i64 {
    day.date().year().into()
}

fn start_of_year(day: Days) -> Days {
    Days(day.0 - i64::from(day.date().ordinal0()))
}

fn start_of_month(day: Days) -> Days {
    Days(day.0 - i64::from(day.date().day0()))
}

fn truncate(mut call: Call) -> Result<Typed> {
    let written = call.arguments.remove(1);
    let is_date = call.ty(0) == Type::Date;
    if written.ty == Type::Null {
        return Ok(Typed::null(if is_date { Type::Date } else { Type::DateTime }));
    }
    let refuse = |message: String| Error::new(message, written.span);
    let name = written
        .as_constant_text()
        .ok_or_else(|| refuse("The precision must be constant text, such as 'MONTH'".to_owned()))?;
    let Some(&(_, precision)) = PRECISIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim()))
    else {
        let message = format!("Unknown precision {}", crate::syntax::quote_text(name));
        return Err(refuse(with_suggestion(message, name, precisions())));
    };
    let (zone, week_start) =
        (call.context.zone, call.context.locale.week_start.num_days_from_sunday().into());
    match precision {
        Precision::Calendar(start) if is_date => call.of::<Days>().map(move |day| start(day, week_start)),
        Precision::Clock(_) if is_date => call.argument_as(0, Type::Date),
        Precision::Calendar(start) => call.of::<Instant>().map(move |instant| {
            Instant(zone.instant(start(Days::of(zone.wall_clock(instant.0)), week_start).start()))
        }),
        Precision::Clock(unit) => call.of::<Instant>().map(move |Instant(instant)| {
            // Keeping the offset, where it still applies, tells the two runs of a repeated hour apart.
            let offset = zone.offset_at(instant);
            let start = instant.saturating_sub((instant.rem_euclid(DAY) + offset).rem_euclid(unit));
            Instant(if zone.offset_at(start) == offset { start } else { zone.instant(start + offset) })
        }),
    }
}
