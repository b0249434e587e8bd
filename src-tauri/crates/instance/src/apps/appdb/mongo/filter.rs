//! The filters of `find`.

use std::cmp::Ordering;

use fancy_regex::Regex;
use serde_json::{Map, Value};

use super::Result;
use super::expression::Expression;
use super::values::{Kind, as_date, compare, is_truthy, kind, reach};

/// Fields that hold a user's id. Apps compare them with numbers and with text.
const USER_FIELDS: [&str; 3] = ["owner", "createdBy", "updatedBy"];

pub enum Condition {
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Not(Box<Condition>),
    Field(String, Test),
    Expression(Expression),
}

pub enum Test {
    All(Vec<Test>),
    Not(Box<Test>),
    /// Holds when the value's order against the operand is one that the function accepts.
    Order(fn(Ordering) -> bool, Value),
    /// The values are sorted.
    Among(Vec<Value>),
    Exists,
    Kind(Vec<fn(&Value) -> bool>),
    Pattern(Regex),
    Size(usize),
    Remainder {
        divisor: i64,
        remainder: i64,
    },
    Element(Box<Element>),
}

/// What `$elemMatch` and `$pull` ask of one element of an array.
pub enum Element {
    Value(Test),
    Object(Condition),
}

impl Condition {
    pub fn parse(filter: &Value) -> Result<Self> {
        let fields = filter.as_object().ok_or_else(|| format!("A query must be an object, not {filter}"))?;
        let list = |name: &str, operand: &Value| match operand.as_array() {
            Some(filters) if !filters.is_empty() => filters.iter().map(Self::parse).collect(),
            _ => Err(format!("{name} needs an array of one query or more")),
        };
        let conditions = fields.iter().filter(|(name, _)| *name != "$comment").map(|(name, operand)| {
            Ok(match name.as_str() {
                "$and" => Self::All(list(name, operand)?),
                "$or" => Self::Any(list(name, operand)?),
                "$nor" => Self::Not(Box::new(Self::Any(list(name, operand)?))),
                "$expr" => Self::Expression(Expression::parse(operand)?),
                _ if name.starts_with('$') => return Err(unsupported(name)),
                _ if USER_FIELDS.contains(&name.as_str()) => {
                    Self::Field(name.clone(), Test::parse(&with_numeric_ids(operand))?)
                }
                _ => Self::Field(name.clone(), Test::parse(operand)?),
            })
        });
        conditions.collect::<Result<_>>().map(Self::All)
    }

    pub fn matches(&self, document: &Value) -> bool {
        match self {
            Self::All(conditions) => conditions.iter().all(|condition| condition.matches(document)),
            Self::Any(conditions) => conditions.iter().any(|condition| condition.matches(document)),
            Self::Not(condition) => !condition.matches(document),
            Self::Field(path, test) => test.holds(&reach(document, path)),
            Self::Expression(expression) => is_truthy(&expression.evaluate(document)),
        }
    }
}

impl Element {
    pub fn parse(operand: &Value) -> Result<Self> {
        let is_logical = |name: &String| ["$and", "$or", "$nor"].contains(&name.as_str());
        let is_query =
            operators(operand).map_or(kind(operand) == Kind::Object, |fields| fields.keys().any(is_logical));
        if is_query {
            Condition::parse(operand).map(Self::Object)
        } else {
            Test::parse(operand).map(Self::Value)
        }
    }

    pub fn matches(&self, element: &Value) -> bool {
        match self {
            Self::Value(test) => test.holds(&[Some(element)]),
            Self::Object(condition) => element.is_object() && condition.matches(element),
        }
    }
}

impl Test {
    fn parse(operand: &Value) -> Result<Self> {
        let Some(fields) = operators(operand) else { return Self::order(Ordering::is_eq, operand) };
        let tests = fields.iter().filter(|(name, _)| *name != "$options");
        tests
            .map(|(name, operand)| Self::operator(name, operand, fields))
            .collect::<Result<_>>()
            .map(Self::All)
    }

    fn operator(name: &str, operand: &Value, siblings: &Map<String, Value>) -> Result<Self> {
        let needs = |what: &str| format!("{name} needs {what}, not {operand}");
        let items = || operand.as_array().ok_or_else(|| needs("an array"));
        let not = |test| Self::Not(Box::new(test));
        let among = || {
            let mut values = items()?.clone();
            values.sort_by(compare);
            Ok::<_, String>(Self::Among(values))
        };
        Ok(match name {
            "$eq" => Self::order(Ordering::is_eq, operand)?,
            "$ne" => not(Self::order(Ordering::is_eq, operand)?),
            "$gt" => Self::order(Ordering::is_gt, operand)?,
            "$gte" => Self::order(Ordering::is_ge, operand)?,
            "$lt" => Self::order(Ordering::is_lt, operand)?,
            "$lte" => Self::order(Ordering::is_le, operand)?,
            "$in" => among()?,
            "$nin" => not(among()?),
            "$all" if items()?.is_empty() => Self::Among(Vec::new()),
            "$all" => Self::All(items()?.iter().map(Self::parse).collect::<Result<_>>()?),
            "$not" if operators(operand).is_some() => not(Self::parse(operand)?),
            "$not" => return Err(needs("an object of operators")),
            "$exists" if is_truthy(operand) => Self::Exists,
            "$exists" => not(Self::Exists),
            "$type" => {
                let names = operand.as_array().map_or(std::slice::from_ref(operand), Vec::as_slice);
                Self::Kind(names.iter().map(type_test).collect::<Result<_>>()?)
            }
            "$regex" => {
                let options = siblings.get("$options").and_then(Value::as_str).unwrap_or_default();
                Self::Pattern(pattern(operand.as_str().ok_or_else(|| needs("text"))?, options)?)
            }
            "$size" => Self::Size(operand.as_u64().ok_or_else(|| needs("a count"))? as usize),
            "$mod" => match items()?.iter().map(Value::as_i64).collect::<Vec<_>>()[..] {
                [Some(divisor), Some(remainder)] if divisor != 0 => Self::Remainder { divisor, remainder },
                _ => return Err(needs("a divisor and a remainder")),
            },
            "$elemMatch" => Self::Element(Box::new(Element::parse(operand)?)),
            _ => return Err(unsupported(name)),
        })
    }

    fn order(accepts: fn(Ordering) -> bool, operand: &Value) -> Result<Self> {
        match operand.get("$date") {
            Some(text) if as_date(operand).is_none() => Err(format!("$date cannot read {text}")),
            _ => Ok(Self::Order(accepts, operand.clone())),
        }
    }

    pub fn holds(&self, reached: &[Option<&Value>]) -> bool {
        let present = || reached.iter().flatten().copied();
        let arrays = || present().filter_map(Value::as_array);
        // A test of an array also holds when it holds for one of the elements.
        let candidates = || present().chain(arrays().flatten());
        let or_null = || candidates().chain(reached.contains(&None).then_some(&Value::Null));
        match self {
            Self::All(tests) => tests.iter().all(|test| test.holds(reached)),
            Self::Not(test) => !test.holds(reached),
            Self::Order(accepts, operand) => {
                or_null().any(|value| kind(value) == kind(operand) && accepts(compare(value, operand)))
            }
            Self::Among(sorted) => {
                or_null().any(|value| sorted.binary_search_by(|other| compare(other, value)).is_ok())
            }
            Self::Exists => present().next().is_some(),
            Self::Kind(tests) => candidates().any(|value| tests.iter().any(|test| test(value))),
            Self::Pattern(pattern) => {
                candidates().filter_map(Value::as_str).any(|text| pattern.is_match(text).unwrap_or(false))
            }
            Self::Size(size) => arrays().any(|items| items.len() == *size),
            Self::Remainder { divisor, remainder } => candidates()
                .filter_map(Value::as_f64)
                .any(|value| (value as i64).wrapping_rem(*divisor) == *remainder),
            Self::Element(element) => arrays().flatten().any(|item| element.matches(item)),
        }
    }
}

/// The fields of an object such as `{"$gt": 1}`, as opposed to a value to compare with.
fn operators(operand: &Value) -> Option<&Map<String, Value>> {
    let is_operator = |name: &String| name.starts_with('$') && name != "$date";
    operand.as_object().filter(|fields| fields.keys().next().is_some_and(is_operator))
}

fn with_numeric_ids(operand: &Value) -> Value {
    match operand {
        Value::String(text) => text.parse::<i64>().map_or_else(|_| operand.clone(), Value::from),
        Value::Array(items) => items.iter().map(with_numeric_ids).collect(),
        Value::Object(fields) => fields.iter().map(|(name, value)| (name, with_numeric_ids(value))).collect(),
        other => other.clone(),
    }
}

fn pattern(source: &str, options: &str) -> Result<Regex> {
    if let Some(unknown) = options.chars().find(|&option| !"imsxu".contains(option)) {
        return Err(format!("$options has the unknown letter \"{unknown}\""));
    }
    let flags = if options.is_empty() { String::new() } else { format!("(?{options})") };
    Regex::new(&format!("{flags}{source}"))
        .map_err(|error| format!("$regex cannot use \"{source}\": {error}"))
}

/// By BSON's names and numbers.
fn type_test(name: &Value) -> Result<fn(&Value) -> bool> {
    let is_int = |value: &Value| value.as_i64().is_some_and(|whole| i32::try_from(whole).is_ok());
    Ok(match name.as_str().map_or_else(|| name.to_string(), str::to_owned).as_str() {
        "double" | "1" => Value::is_f64,
        "string" | "2" => Value::is_string,
        "object" | "3" => |value| kind(value) == Kind::Object,
        "array" | "4" => Value::is_array,
        "bool" | "8" => Value::is_boolean,
        "date" | "9" => |value| kind(value) == Kind::Date,
        "null" | "10" => Value::is_null,
        "int" | "16" => is_int,
        "long" | "18" => |value| value.as_i64().is_some_and(|whole| i32::try_from(whole).is_err()),
        "number" => Value::is_number,
        _ => return Err(format!("$type does not know {name}")),
    })
}

pub fn unsupported(operator: &str) -> String {
    format!("The operator {operator} is unknown here, or is one that Inlay does not support")
}
