//! The aggregation expressions that `$expr` takes. One that cannot be computed for a document gives null.

use chrono::{DateTime, Datelike, Timelike, Utc};
use serde_json::Value;

use super::Result;
use super::filter::unsupported;
use super::values::{as_date, compare, date, field, is_truthy, number, parse_time, without_dates};

type Function = fn(&[Value]) -> Option<Value>;

pub enum Expression {
    Literal(Value),
    Field(String),
    List(Vec<Expression>),
    Call(Function, Vec<Expression>),
}

/// Each operator with its number of arguments, where that is fixed.
const OPERATORS: &[(&str, Option<usize>, Function)] = &[
    ("$eq", Some(2), |pair| Some(compare(&pair[0], &pair[1]).is_eq().into())),
    ("$ne", Some(2), |pair| Some(compare(&pair[0], &pair[1]).is_ne().into())),
    ("$gt", Some(2), |pair| Some(compare(&pair[0], &pair[1]).is_gt().into())),
    ("$gte", Some(2), |pair| Some(compare(&pair[0], &pair[1]).is_ge().into())),
    ("$lt", Some(2), |pair| Some(compare(&pair[0], &pair[1]).is_lt().into())),
    ("$lte", Some(2), |pair| Some(compare(&pair[0], &pair[1]).is_le().into())),
    ("$in", Some(2), |pair| {
        Some(pair[1].as_array()?.iter().any(|item| compare(item, &pair[0]).is_eq()).into())
    }),
    ("$and", None, |all| Some(all.iter().all(is_truthy).into())),
    ("$or", None, |all| Some(all.iter().any(is_truthy).into())),
    ("$not", Some(1), |one| Some((!is_truthy(&one[0])).into())),
    ("$cond", Some(3), |parts| Some(parts[if is_truthy(&parts[0]) { 1 } else { 2 }].clone())),
    ("$ifNull", None, |all| all.iter().find(|value| !value.is_null()).cloned()),
    ("$add", None, |all| like(all, all.iter().map(amount).sum::<Option<f64>>()?)),
    ("$subtract", Some(2), |pair| like(pair, amount(&pair[0])? - amount(&pair[1])?)),
    ("$multiply", None, |all| all.iter().map(Value::as_f64).product::<Option<f64>>().map(number)),
    ("$divide", Some(2), |pair| Some(number(pair[0].as_f64()? / pair[1].as_f64()?))),
    ("$mod", Some(2), |pair| Some(number(pair[0].as_f64()? % pair[1].as_f64()?))),
    ("$abs", Some(1), |one| Some(number(one[0].as_f64()?.abs()))),
    ("$size", Some(1), |one| Some(one[0].as_array()?.len().into())),
    ("$concat", None, |all| all.iter().map(Value::as_str).collect::<Option<String>>().map(Value::from)),
    ("$strLenCP", Some(1), |one| Some(one[0].as_str()?.chars().count().into())),
    ("$toLower", Some(1), |one| Some(text(&one[0]).unwrap_or_default().to_lowercase().into())),
    ("$toUpper", Some(1), |one| Some(text(&one[0]).unwrap_or_default().to_uppercase().into())),
    ("$toString", Some(1), |one| text(&one[0]).map(Value::from)),
    ("$toDouble", Some(1), |one| converted(&one[0]).map(number)),
    ("$toInt", Some(1), |one| converted(&one[0]).map(f64::trunc).map(number)),
    ("$toLong", Some(1), |one| converted(&one[0]).map(f64::trunc).map(number)),
    ("$toBool", Some(1), |one| (!one[0].is_null()).then(|| is_truthy(&one[0]).into())),
    ("$toDate", Some(1), |one| time(&one[0]).map(date)),
    ("$dateFromString", Some(1), |one| time(&one[0]).map(date)),
    ("$year", Some(1), |one| Some(as_date(&one[0])?.year().into())),
    ("$month", Some(1), |one| Some(as_date(&one[0])?.month().into())),
    ("$dayOfMonth", Some(1), |one| Some(as_date(&one[0])?.day().into())),
    ("$dayOfWeek", Some(1), |one| Some(as_date(&one[0])?.weekday().number_from_sunday().into())),
    ("$hour", Some(1), |one| Some(as_date(&one[0])?.hour().into())),
];

impl Expression {
    pub fn parse(source: &Value) -> Result<Self> {
        match source {
            Value::String(text) if text == "$$NOW" => Ok(Self::Literal(date(Utc::now()))),
            Value::String(text) if text.starts_with("$$") => Err(unsupported(text)),
            Value::String(text) if text.starts_with('$') => Ok(Self::Field(text[1..].to_owned())),
            Value::Array(items) => items.iter().map(Self::parse).collect::<Result<_>>().map(Self::List),
            Value::Object(fields) => match fields.iter().next() {
                Some((name, literal)) if name == "$literal" => Ok(Self::Literal(literal.clone())),
                Some((name, _)) if name.starts_with('$') && fields.len() > 1 => {
                    Err(format!("{name} must be the only key of its object. Join conditions with $and"))
                }
                Some((name, operand)) if name.starts_with('$') && as_date(source).is_none() => {
                    Self::call(name, operand)
                }
                _ => Ok(Self::Literal(source.clone())),
            },
            literal => Ok(Self::Literal(literal.clone())),
        }
    }

    fn call(name: &str, operand: &Value) -> Result<Self> {
        let &(_, count, function) =
            OPERATORS.iter().find(|(known, ..)| *known == name).ok_or_else(|| unsupported(name))?;
        let arguments: Vec<&Value> = match (name, operand) {
            (_, Value::Array(items)) => items.iter().collect(),
            ("$cond", _) => ["if", "then", "else"].iter().filter_map(|key| operand.get(key)).collect(),
            ("$dateFromString", _) => operand.get("dateString").into_iter().collect(),
            _ => vec![operand],
        };
        if let Some(count) = count.filter(|&count| count != arguments.len()) {
            return Err(format!("{name} takes {count} arguments, not {}", arguments.len()));
        }
        Ok(Self::Call(function, arguments.into_iter().map(Self::parse).collect::<Result<_>>()?))
    }

    pub fn evaluate(&self, document: &Value) -> Value {
        let each = |parts: &[Self]| parts.iter().map(|part| part.evaluate(document)).collect::<Vec<_>>();
        match self {
            Self::Literal(value) => value.clone(),
            Self::Field(path) => field(document, path).cloned().unwrap_or_default(),
            Self::List(items) => each(items).into(),
            Self::Call(function, arguments) => function(&each(arguments)).unwrap_or_default(),
        }
    }
}

/// A number, or a date as milliseconds.
fn amount(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| Some(as_date(value)?.timestamp_millis() as f64))
}

/// Arithmetic on exactly one date gives a date.
fn like(operands: &[Value], result: f64) -> Option<Value> {
    match operands.iter().filter_map(as_date).count() {
        1 => DateTime::from_timestamp_millis(result as i64).map(date),
        _ => Some(number(result)),
    }
}

fn converted(value: &Value) -> Option<f64> {
    amount(value).or_else(|| value.as_str()?.trim().parse().ok()).or_else(|| value.as_bool().map(f64::from))
}

fn text(value: &Value) -> Option<String> {
    match without_dates(value.clone()) {
        Value::String(text) => Some(text),
        plain @ (Value::Number(_) | Value::Bool(_)) => Some(plain.to_string()),
        _ => None,
    }
}

fn time(value: &Value) -> Option<DateTime<Utc>> {
    value.as_str().map_or_else(|| DateTime::from_timestamp_millis(amount(value)? as i64), parse_time)
}
