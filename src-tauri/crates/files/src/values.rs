//! How each type is spelled as text and in JSON.

use std::fmt::Write;

use arrow::{
    array::{Array, ArrayRef, AsArray, BooleanArray, LargeStringArray, StringViewArray},
    buffer::NullBuffer,
    datatypes::{
        DataType, Date32Type, Decimal256Type, DurationMillisecondType, Float64Type, Int64Type,
        IntervalMonthDayNano, IntervalMonthDayNanoType, IntervalUnit, TimeUnit, TimestampMillisecondType,
        i256,
    },
    util::display::{ArrayFormatter, FormatOptions},
};
use chrono::{Datelike, NaiveDate};
use serde_json::Value;

pub(crate) const DAY_MILLISECONDS: i64 = 86_400_000;
/// A spreadsheet's day number for 1970-01-01.
pub(crate) const UNIX_EPOCH_SERIAL: f64 = 25_569.0;

/// Each value as `inlay --json` prints it.
pub fn json_values(array: &dyn Array) -> Vec<Value> {
    let column = Speller::new(array);
    let value = |row| match &column.values {
        _ if column.is_null(row) => Value::Null,
        Values::Long(values) => values[row].into(),
        Values::Double(values) if values[row].is_finite() => values[row].into(),
        Values::Boolean(values) => values.value(row).into(),
        _ => column.to_text(row).into(),
    };
    (0..array.len()).map(value).collect()
}

/// Each value as a grid shows it: `2` for a whole DOUBLE, and timestamps as `2031-04-09 08:15:00` in UTC.
pub fn text_values(array: &dyn Array) -> Vec<Option<String>> {
    let column = Speller::new(array);
    let text = |row| {
        let mut text = column.to_text(row);
        match column.values {
            Values::Double(_) if text.ends_with(".0") => text.truncate(text.len() - 2),
            Values::DateTime(_) => text = text.trim_end_matches('Z').replace('T', " "),
            _ => {}
        }
        text
    };
    (0..array.len()).map(|row| (!column.is_null(row)).then(|| text(row))).collect()
}

/// A column whose type has been looked up once, so that its values can be spelled row by row.
pub(crate) struct Speller<'a> {
    pub values: Values<'a>,
    nulls: Option<NullBuffer>,
}

pub(crate) enum Values<'a> {
    Long(&'a [i64]),
    Double(&'a [f64]),
    Decimal(&'a [i256], usize),
    Boolean(&'a BooleanArray),
    Date(&'a [i32]),
    DateTime(&'a [i64]),
    Duration(&'a [i64]),
    Period(&'a [IntervalMonthDayNano]),
    Text(&'a StringViewArray),
    Expression(&'a LargeStringArray),
    Other(Option<ArrayFormatter<'a>>),
}

impl<'a> Speller<'a> {
    pub fn new(array: &'a dyn Array) -> Self {
        let values = match array.data_type() {
            DataType::Int64 => Values::Long(array.as_primitive::<Int64Type>().values()),
            DataType::Float64 => Values::Double(array.as_primitive::<Float64Type>().values()),
            DataType::Decimal256(_, scale @ 0..) => {
                Values::Decimal(array.as_primitive::<Decimal256Type>().values(), *scale as usize)
            }
            DataType::Boolean => Values::Boolean(array.as_boolean()),
            DataType::Date32 => Values::Date(array.as_primitive::<Date32Type>().values()),
            DataType::Timestamp(TimeUnit::Millisecond, _) => {
                Values::DateTime(array.as_primitive::<TimestampMillisecondType>().values())
            }
            DataType::Duration(TimeUnit::Millisecond) => {
                Values::Duration(array.as_primitive::<DurationMillisecondType>().values())
            }
            DataType::Interval(IntervalUnit::MonthDayNano) => {
                Values::Period(array.as_primitive::<IntervalMonthDayNanoType>().values())
            }
            DataType::Utf8View => Values::Text(array.as_string_view()),
            DataType::LargeUtf8 => Values::Expression(array.as_string()),
            _ => Values::Other(ArrayFormatter::try_new(array, &FormatOptions::new()).ok()),
        };
        Self { values, nulls: array.logical_nulls() }
    }

    pub fn all(columns: &'a [ArrayRef]) -> Vec<Self> {
        columns.iter().map(|column| Self::new(column)).collect()
    }

    #[inline]
    pub fn is_null(&self, row: usize) -> bool {
        self.nulls.as_ref().is_some_and(|nulls| nulls.is_null(row))
    }

    pub fn is_text(&self) -> bool {
        matches!(self.values, Values::Text(_) | Values::Expression(_) | Values::Other(_))
    }

    /// The value of a text column, without a copy.
    #[inline]
    pub fn as_str(&self, row: usize) -> Option<&'a str> {
        match self.values {
            Values::Text(values) => Some(values.value(row)),
            Values::Expression(values) => Some(values.value(row)),
            _ => None,
        }
    }

    pub fn to_text(&self, row: usize) -> String {
        let mut text = String::new();
        self.write(row, &mut text);
        text
    }

    /// Appends the spelling that reads back as the same value and type.
    #[inline]
    pub fn write(&self, row: usize, text: &mut String) {
        match &self.values {
            Values::Long(values) => text.push_str(itoa::Buffer::new().format(values[row])),
            Values::Double(values) => write_double(values[row], text),
            Values::Decimal(values, scale) => write_decimal(values[row], *scale, text),
            Values::Boolean(values) => text.push_str(if values.value(row) { "true" } else { "false" }),
            Values::Date(values) => write_date(values[row].into(), text),
            Values::DateTime(values) => {
                write_date(values[row].div_euclid(DAY_MILLISECONDS), text);
                text.push('T');
                write_clock(values[row].rem_euclid(DAY_MILLISECONDS), text);
                text.push('Z');
            }
            Values::Duration(values) => write_clock(values[row], text),
            Values::Period(values) => write_period(values[row], text),
            Values::Text(values) => text.push_str(values.value(row)),
            Values::Expression(values) => text.push_str(values.value(row)),
            Values::Other(formatter) => {
                text.extend(formatter.iter().map(|formatter| formatter.value(row).to_string()))
            }
        }
    }
}

fn write_double(value: f64, text: &mut String) {
    match value {
        f64::INFINITY => text.push_str("Infinity"),
        f64::NEG_INFINITY => text.push_str("-Infinity"),
        _ => text.push_str(zmij::Buffer::new().format(value)),
    }
}

fn write_decimal(value: i256, scale: usize, text: &mut String) {
    let digits = value.to_string();
    let digits = format!("{:0>width$}", digits.trim_start_matches('-'), width = scale + 1);
    let (whole, fraction) = digits.split_at(digits.len() - scale);
    let fraction = fraction.trim_end_matches('0');
    let sign = if value.is_negative() { "-" } else { "" };
    text.extend([sign, whole, if fraction.is_empty() { "" } else { "." }, fraction]);
}

fn write_pair(value: u32, text: &mut String) {
    text.push(char::from(b'0' + (value / 10 % 10) as u8));
    text.push(char::from(b'0' + (value % 10) as u8));
}

fn write_date(days: i64, text: &mut String) {
    match i32::try_from(days).ok().and_then(NaiveDate::from_epoch_days) {
        Some(date) if (0..=9999).contains(&date.year()) => {
            write_pair(date.year() as u32 / 100, text);
            write_pair(date.year() as u32, text);
            text.push('-');
            write_pair(date.month(), text);
            text.push('-');
            write_pair(date.day(), text);
        }
        Some(date) => text.push_str(&date.to_string()),
        // Databases store their endless dates as the extremes of the type.
        None => text.push_str(if days < 0 { "-infinity" } else { "infinity" }),
    }
}

pub(crate) fn write_clock(milliseconds: i64, text: &mut String) {
    if milliseconds < 0 {
        text.push('-');
    }
    let (seconds, fraction) = (milliseconds.unsigned_abs() / 1000, milliseconds.unsigned_abs() % 1000);
    match seconds / 3600 {
        hours @ ..100 => write_pair(hours as u32, text),
        hours => text.push_str(itoa::Buffer::new().format(hours)),
    }
    for part in [seconds / 60 % 60, seconds % 60] {
        text.push(':');
        write_pair(part as u32, text);
    }
    if fraction != 0 {
        text.push('.');
        write_pair(fraction as u32 / 10, text);
        text.push(char::from(b'0' + (fraction % 10) as u8));
    }
}

fn write_period(period: IntervalMonthDayNano, text: &mut String) {
    text.push('P');
    for (amount, unit) in [(period.months / 12, 'Y'), (period.months % 12, 'M'), (period.days, 'D')] {
        if amount != 0 || (unit == 'D' && period.months == 0) {
            // Writing to a String cannot fail.
            let _ = write!(text, "{amount}{unit}");
        }
    }
}
