//! How MongoDB sees values: their order, their dates, and what a dotted path reaches.

use std::cmp::Ordering;

use chrono::{DateTime, NaiveDate, NaiveDateTime, SecondsFormat, Utc};
use serde_json::{Value, json};

/// The kinds of value, in the order in which they sort.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Null,
    Number,
    Text,
    Object,
    Array,
    Boolean,
    Date,
}

pub fn kind(value: &Value) -> Kind {
    match value {
        Value::Null => Kind::Null,
        Value::Number(_) => Kind::Number,
        Value::String(_) => Kind::Text,
        Value::Array(_) => Kind::Array,
        Value::Bool(_) => Kind::Boolean,
        Value::Object(_) if as_date(value).is_some() => Kind::Date,
        Value::Object(_) => Kind::Object,
    }
}

/// A date in Extended JSON, which is the only form that compares as one.
pub fn date(time: DateTime<Utc>) -> Value {
    json!({ "$date": time.timestamp_millis() })
}

pub fn as_date(value: &Value) -> Option<DateTime<Utc>> {
    match value.as_object().filter(|fields| fields.len() == 1)?.get("$date")? {
        Value::String(text) => parse_time(text),
        Value::Object(long) => {
            DateTime::from_timestamp_millis(long.get("$numberLong")?.as_str()?.parse().ok()?)
        }
        milliseconds => DateTime::from_timestamp_millis(milliseconds.as_i64()?),
    }
}

pub fn parse_time(text: &str) -> Option<DateTime<Utc>> {
    let zoned = text.parse::<DateTime<Utc>>().ok();
    let local = || text.replacen(' ', "T", 1).parse::<NaiveDateTime>().ok();
    let day = || text.parse::<NaiveDate>().ok()?.and_hms_opt(0, 0, 0);
    zoned.or_else(|| Some(local().or_else(day)?.and_utc()))
}

pub fn iso_time(time: DateTime<Utc>) -> String {
    time.to_rfc3339_opts(SecondsFormat::Millis, true)
}

/// A date becomes the text that an app expects.
pub fn without_dates(value: Value) -> Value {
    as_date(&value).map_or(value, |time| iso_time(time).into())
}

/// Whole results stay integers, as JavaScript would print them.
pub fn number(value: f64) -> Value {
    const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    if value.fract() == 0.0 && value.abs() <= EXACT { (value as i64).into() } else { value.into() }
}

pub fn compare(left: &Value, right: &Value) -> Ordering {
    let first_difference = |mut orders: Box<dyn Iterator<Item = Ordering> + '_>| {
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    };
    kind(left).cmp(&kind(right)).then_with(|| match (left, right) {
        (Value::Number(left), Value::Number(right)) => match (left.as_i64(), right.as_i64()) {
            (Some(left), Some(right)) => left.cmp(&right),
            _ => left.as_f64().partial_cmp(&right.as_f64()).unwrap_or(Ordering::Equal),
        },
        (Value::String(left), Value::String(right)) => left.cmp(right),
        (Value::Bool(left), Value::Bool(right)) => left.cmp(right),
        (Value::Array(left), Value::Array(right)) => {
            let orders = left.iter().zip(right).map(|(left, right)| compare(left, right));
            first_difference(Box::new(orders)).then(left.len().cmp(&right.len()))
        }
        _ if kind(left) == Kind::Date => as_date(left).cmp(&as_date(right)),
        (Value::Object(left), Value::Object(right)) => {
            let orders = left
                .iter()
                .zip(right)
                .map(|(left, right)| left.0.cmp(right.0).then(compare(left.1, right.1)));
            first_difference(Box::new(orders)).then(left.len().cmp(&right.len()))
        }
        _ => Ordering::Equal,
    })
}

/// The one value at a path, where a number steps into an array.
pub fn field<'a>(value: &'a Value, path: &str) -> Option<&'a Value> {
    path.split('.').try_fold(value, |value, step| match value {
        Value::Array(items) => items.get(step.parse::<usize>().ok()?),
        other => other.get(step),
    })
}

/// Everything at a path, which fans out through arrays of objects. `None` is a branch that lacks it.
pub fn reach<'a>(value: &'a Value, path: &str) -> Vec<Option<&'a Value>> {
    let mut reached = vec![Some(value)];
    for step in path.split('.') {
        let mut next = Vec::new();
        for value in reached {
            let Some(Value::Array(items)) = value else {
                next.push(value.and_then(|value| value.get(step)));
                continue;
            };
            match step.parse::<usize>() {
                Ok(index) => next.push(items.get(index)),
                Err(_) => {
                    next.extend(items.iter().filter(|item| item.is_object()).map(|item| item.get(step)))
                }
            }
        }
        reached = next;
    }
    reached
}

pub fn is_truthy(value: &Value) -> bool {
    !matches!(value, Value::Null | Value::Bool(false)) && value.as_f64() != Some(0.0)
}
