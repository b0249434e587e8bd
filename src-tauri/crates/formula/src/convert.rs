//! Conversions between types: the rules of `CAST`, which every function applies to its arguments.

use std::fmt::Write;
use std::sync::Arc;

use arrow::array::{AsArray, new_null_array};
use arrow::datatypes::{Float64Type, Int64Type, i256};

use crate::engine::{Call, Reason, RowResult, Text, Typed};
use crate::error::Result;
use crate::syntax::parse_template;
use crate::values::calendar::{DAY, Days, Elapsed, Instant};
use crate::values::period::{self, Period};
use crate::values::{date_text, decimal, number, time_text};
use crate::{Context, Type};

pub(crate) fn cast(value: Typed, to: Type, context: &Context) -> Result<Typed> {
    let (from, zone) = (value.ty, context.zone);
    if from == to {
        return Ok(value);
    }
    if let Some(digits) = value.as_literal_digits().filter(|_| to == Type::Decimal) {
        return cast(Typed::text(digits).at(value.span), to, context);
    }
    let call = Call { span: value.span, arguments: vec![value], context };
    match (from, to) {
        (Type::Null, _) => Ok(call.on_arrays(to, false, move |pass| new_null_array(&to.arrow(), pass.len))),
        (_, Type::String) => to_text(call),
        (Type::String, _) => from_text(call, to),

        (Type::Boolean, Type::Long) => call.of::<bool>().map(i64::from),
        (Type::Long, Type::Double) => Ok(call.on_arrays(to, false, |pass| {
            Arc::new(
                pass.arguments[0]
                    .array
                    .as_primitive::<Int64Type>()
                    .unary::<_, Float64Type>(|whole| whole as f64),
            )
        })),
        (Type::Long, Type::Decimal) => call.of::<i64>().map(decimal::from_long),
        (Type::Double, Type::Long) => call.of::<f64>().map(|value| number::to_long(value.round())),
        (Type::Double, Type::Decimal) => {
            let mut scratch = String::new();
            call.of::<f64>().map(move |value| decimal::from_double(value, &mut scratch))
        }
        (Type::Decimal, Type::Long) => call.of::<i256>().map(decimal::to_long),
        (Type::Decimal, Type::Double) => {
            let mut scratch = String::new();
            call.of::<i256>().map(move |value| decimal::to_double(value, &mut scratch))
        }
        (Type::Long | Type::Double | Type::Decimal, Type::Boolean) => {
            call.of::<f64>().map(|value| value != 0.0)
        }
        (Type::Long | Type::Double | Type::Decimal, Type::Period) => {
            call.of::<i64>().map(|days| period::new(0, days))
        }
        (Type::Period, Type::Double) => call.of::<Period>().map(period::in_days),
        (Type::Boolean, Type::Double | Type::Decimal) => cast(call.argument_as(0, Type::Long)?, to, context),
        (Type::Period, Type::Long | Type::Decimal) => cast(call.argument_as(0, Type::Double)?, to, context),
        (Type::Period, Type::Duration) => {
            call.of::<Period>().map(|period| Elapsed((period::in_days(period) * DAY as f64).round() as i64))
        }

        (Type::Date, Type::DateTime) => call.of::<Days>().map(move |day| Instant(zone.instant(day.start()))),
        (Type::Date, Type::Duration) => call.of::<Days>().map(|_| Elapsed(0)),
        (Type::DateTime, Type::Date) => {
            call.of::<Instant>().map(move |instant| Days::of(zone.wall_clock(instant.0)))
        }
        (Type::DateTime, Type::Duration) => {
            call.of::<Instant>().map(move |instant| Elapsed(zone.wall_clock(instant.0).rem_euclid(DAY)))
        }
        _ => Err(call.error(format!("Expected {to} here, but this is {from}, which does not convert to it"))),
    }
}

fn to_text(call: Call) -> Result<Typed> {
    let zone = call.context.zone;
    match call.ty(0) {
        Type::Long => call.of::<i64>().write(|whole, out| out.push_str(itoa::Buffer::new().format(whole))),
        Type::Double => call.of::<f64>().write(number::write_double),
        Type::Decimal => call.of::<i256>().write(decimal::write),
        Type::Boolean => {
            call.of::<bool>().write(|truth, out| out.push_str(if truth { "true" } else { "false" }))
        }
        Type::Date => call.of::<Days>().write(date_text::write_date),
        Type::DateTime => {
            call.of::<Instant>().write(move |instant, out| date_text::write(zone.wall_clock(instant.0), out))
        }
        Type::Duration => call.of::<Elapsed>().write(|elapsed, out| time_text::write(elapsed.0, out)),
        Type::Period => call.of::<Period>().write(period::write),
        Type::Expression | Type::String | Type::Null => Ok(relabel(call, Type::String)),
    }
}

/// Spaces around the text are ignored, and empty text is NULL.
fn from_text(call: Call, to: Type) -> Result<Typed> {
    fn read<T>(text: &str, parse: impl FnOnce(&str) -> RowResult<T>) -> Option<RowResult<T>> {
        Some(text.trim_ascii()).filter(|text| !text.is_empty()).map(parse)
    }
    let (zone, dates) = (call.context.zone, date_text::Reader::new(&call.context.locale));
    let texts = call.clone().of::<Text>();
    match to {
        Type::Long => texts.map(|text| read(text, number::parse_long)),
        Type::Double => texts.map(|text| read(text, number::parse_double)),
        Type::Decimal => texts.map(|text| read(text, decimal::parse)),
        Type::Boolean => texts.map(|text| read(text, parse_boolean)),
        Type::Period => texts.map(|text| read(text, period::parse)),
        Type::Date => {
            texts.map(move |text| read(text, |text| Ok(Days::of(dates.parse(text)?.wall_clock_in(zone)))))
        }
        Type::DateTime => texts.map(move |text| read(text, |text| Ok(dates.parse(text)?.instant_in(zone)))),
        Type::Duration => texts.map(move |text| {
            let time_of_day =
                |text: &str| Some(Elapsed(dates.parse(text).ok()?.wall_clock_in(zone).rem_euclid(DAY)));
            read(text, |text| {
                time_text::parse(text)
                    .or_else(|| time_of_day(text))
                    .ok_or("{0} is not a duration such as 13:05:00".into())
            })
        }),
        Type::Expression => Ok(to_expression(call.with([texts.write(write_canonical)?]))),
        Type::String | Type::Null => Err(call.error(format!("STRING does not convert to {to}"))),
    }
}

fn parse_boolean(text: &str) -> RowResult<bool> {
    if text.eq_ignore_ascii_case("true") || text.eq_ignore_ascii_case("false") {
        return Ok(text.len() == "true".len());
    }
    number::parse_double(text)
        .map(|value| value != 0.0)
        .map_err(|_| "{0} is not true, false or a number".into())
}

fn write_canonical(text: &str, out: &mut String) -> RowResult<()> {
    let quoted = || crate::syntax::quote_text(&crate::error::shorten(text, 200));
    let expr = parse_template(text)
        .map_err(|error| Reason::from(format!("{} is not a formula. {error}", quoted())))?;
    let _ = write!(out, "{expr}");
    Ok(())
}

/// Canonical text as the EXPRESSION that it spells.
pub(crate) fn to_expression(call: Call) -> Typed {
    relabel(call, Type::Expression)
}

/// Keeps what is stored and changes its type: STRING and EXPRESSION, or LONG and DURATION.
pub(crate) fn relabel(call: Call, to: Type) -> Typed {
    call.on_arrays(to, false, move |pass| {
        arrow::compute::cast(&pass.arguments[0].array, &to.arrow())
            .expect("the two types store the same thing")
    })
}
