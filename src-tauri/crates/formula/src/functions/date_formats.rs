//! Dates to and from text in a chosen format.

use std::sync::Arc;

use arrow::array::{ArrayRef, AsArray, Date32Array};
use arrow::compute::{max, min};
use arrow::datatypes::Date32Type;

use super::timestamps::on_wall_clock;
use super::{Definition, row};
use crate::engine::{Call, Prepared, RowResult, Text, Typed, pick};
use crate::error::Result;
use crate::values::calendar::{Elapsed, Instant};
use crate::values::date_format::Format;
use crate::values::fuzzy_date;
use crate::{Context, Formula, Type};

pub(super) const FUNCTIONS: &[Definition] = &[
    row(
        "DATE_FORMAT(date, format)",
        "Writes a date with specifiers such as %Y, %m, %d, %H, %i and %s. Names follow the locale.",
        ["DATE_FORMAT('2031-04-09 20:15', '%a %D %b, %l:%i %p')", "'Wed 9th Apr, 8:15 PM'"],
        format_date,
    ),
    row(
        "TIME_FORMAT(time, format)",
        "Writes a duration or a time of day with the time specifiers of DATE_FORMAT.",
        ["TIME_FORMAT('19:04:05', '%r')", "'07:04:05 PM'"],
        |call| {
            let mut format = prepare(&call, mysql);
            call.of::<(Elapsed, Text)>()
                .write(move |(time, pattern), out| format.get(&[pattern]).ok()?.write_time(time.0, out))
        },
    ),
    row(
        "STR_TO_DATE(text, format)",
        "Reads a timestamp with the specifiers of DATE_FORMAT, and fails on text that does not fit.",
        ["STR_TO_DATE('9.4.31', '%e.%c.%y')", "2031-04-09 00:00:00"],
        |call| parse(call, mysql),
    ),
    row(
        "FUZZY_PARSE_DATE(text)",
        "Finds a date and time in loosely written text, in many layouts and languages.",
        ["FUZZY_PARSE_DATE('due 9 avril 2031 at 5pm')", "2031-04-09 17:00:00"],
        |call| {
            if is_date(&call) {
                return call.argument_as(0, Type::DateTime);
            }
            let reader = fuzzy_date::Reader::new(call.context);
            call.of::<Text>().map(move |text| (!text.trim().is_empty()).then(|| reader.parse(text.trim())))
        },
    ),
];

pub(super) const INTERNAL: &[Definition] = &[
    row("JAVA_DATE(text, pattern)", "", ["", ""], |call| parse(checked_java(call)?, Format::java)),
    row("JAVA_DATE_TEXT(date, pattern)", "", ["", ""], |call| write(checked_java(call)?, Format::java)),
];

type Notation = fn(&str, &Context) -> RowResult<Format>;

fn mysql(pattern: &str, context: &Context) -> RowResult<Format> {
    Ok(Format::mysql(pattern, context))
}

/// A tile's pattern is a setting, so a fault in it is shown before any row is read.
fn checked_java(call: Call) -> Result<Call> {
    match Format::java(call.arguments[1].as_constant_text().unwrap_or_default(), call.context) {
        Ok(_) => Ok(call),
        Err(reason) => Err(call.error(reason.into_error(&[], 0, call.span).message)),
    }
}

fn prepare(call: &Call, notation: Notation) -> Prepared<Format> {
    let context = call.context.clone();
    Prepared::new(call, &[1], move |texts| notation(texts[0], &context))
}

fn is_date(call: &Call) -> bool {
    matches!(call.ty(0), Type::Date | Type::DateTime)
}

pub(super) fn format_date(call: Call) -> Result<Typed> {
    // A short pattern cannot reach the limit on text, so writing with it never fails.
    let pattern = call.arguments[1].as_constant_text().filter(|pattern| pattern.len() <= 256);
    if pattern.is_none_or(|pattern| Format::mysql(pattern, call.context).shows_time()) {
        return write(call, mysql);
    }
    let of_day = write(call.with([Typed::column(0, Type::Date), call.arguments[1].clone()]), mysql)?;
    let of_day = Formula::new(of_day, &[0]);
    Ok(call.with([call.argument_as(0, Type::Date)?]).on_arrays(Type::String, false, move |pass| {
        once_for_each_day(&pass.arguments[0].array, |days| {
            of_day.evaluate_on(days).expect("the pattern is short")
        })
    }))
}

/// Rows usually far outnumber the days that they span. Then it is quicker to run `function` on those days.
fn once_for_each_day(days: &ArrayRef, function: impl Fn(&ArrayRef) -> ArrayRef) -> ArrayRef {
    let numbers = days.as_primitive::<Date32Type>();
    match min(numbers).zip(max(numbers)) {
        Some((first, last)) if (last.abs_diff(first) as usize) < days.len() / 2 => {
            let span: ArrayRef = Arc::new(Date32Array::from_iter_values(first..=last));
            pick(&function(&span), &numbers.unary(|day| day.clamp(first, last).abs_diff(first)))
        }
        _ => function(days),
    }
}

fn write(call: Call, notation: Notation) -> Result<Typed> {
    let mut format = prepare(&call, notation);
    on_wall_clock(call)?.of::<(Instant, Text)>().write(move |(wall_clock, pattern), out| {
        format.get(&[pattern]).ok().map(|format| format.write(wall_clock.0, out))
    })
}

fn parse(call: Call, notation: Notation) -> Result<Typed> {
    // A flow written for text still runs when the file's reader has recognised the dates.
    if is_date(&call) {
        return call.argument_as(0, Type::DateTime);
    }
    let mut format = prepare(&call, notation);
    call.of::<(Text, Text)>().map(move |(text, pattern)| -> RowResult<Option<Instant>> {
        if text.trim_start().is_empty() {
            return Ok(None);
        }
        Ok(Some(format.get(&[pattern])?.parse(text).ok_or("{0} is not a date in the format {1}")?))
    })
}
