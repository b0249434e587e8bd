//! SCIM's filters, and which resources pass them.

use std::cmp::Ordering;

use chrono::{DateTime, NaiveDate, NaiveTime};
use serde_json::Value;

use super::path::{AttributePath, text};
use super::schema::{Attribute, Kind};

#[derive(Debug)]
pub enum Filter {
    All(Vec<Filter>),
    Any(Vec<Filter>),
    Not(Box<Filter>),
    Present(AttributePath),
    Compare(AttributePath, Operator, Value),
    /// One element of the attribute passes the whole filter.
    Element(AttributePath, Box<Filter>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Equal,
    NotEqual,
    Contains,
    StartsWith,
    EndsWith,
    Above,
    AtLeast,
    Below,
    AtMost,
}

/// What values sort and compare by. Numbers, such as ids, go by size and before any text.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Number(i64),
    Text(String),
}

impl Key {
    pub fn of(attribute: &Attribute, value: &Value) -> Option<Self> {
        if let Value::Bool(flag) = value {
            return Some(Self::Number((*flag).into()));
        }
        let text = folded(attribute, value)?;
        if attribute.kind == Kind::DateTime {
            let day = || Some(text.parse::<NaiveDate>().ok()?.and_time(NaiveTime::MIN).and_utc());
            let time = DateTime::parse_from_rfc3339(&text).map(|time| time.to_utc()).ok().or_else(day)?;
            return Some(Self::Number(time.timestamp_millis()));
        }
        let number = text.parse().ok().filter(|number: &i64| number.to_string() == text);
        let is_numeric = matches!(attribute.name.as_str(), "id" | "value" | "values" | "employeeNumber");
        Some(number.filter(|_| is_numeric).map_or(Self::Text(text), Self::Number))
    }
}

fn folded(attribute: &Attribute, value: &Value) -> Option<String> {
    text(value).map(|text| if attribute.case_exact { text } else { text.to_lowercase() })
}

impl Operator {
    fn holds(self, attribute: &Attribute, value: &Value, operand: &Value) -> bool {
        let texts = || folded(attribute, value).zip(folded(attribute, operand));
        let order =
            || Key::of(attribute, value).zip(Key::of(attribute, operand)).map(|(own, other)| own.cmp(&other));
        match self {
            Self::Equal => order().is_some_and(Ordering::is_eq),
            Self::NotEqual => !order().is_some_and(Ordering::is_eq),
            Self::Above => order().is_some_and(Ordering::is_gt),
            Self::AtLeast => order().is_some_and(Ordering::is_ge),
            Self::Below => order().is_some_and(Ordering::is_lt),
            Self::AtMost => order().is_some_and(Ordering::is_le),
            Self::Contains => texts().is_some_and(|(text, part)| text.contains(&part)),
            Self::StartsWith => texts().is_some_and(|(text, part)| text.starts_with(&part)),
            Self::EndsWith => texts().is_some_and(|(text, part)| text.ends_with(&part)),
        }
    }
}

impl Filter {
    pub fn matches(&self, resource: &Value) -> bool {
        self.test(resource, &AttributePath::elements)
    }

    /// For a filter that stood in brackets.
    pub fn matches_element(&self, element: &Value) -> bool {
        self.test(element, &|_, element| std::slice::from_ref(element))
    }

    fn test(&self, subject: &Value, elements: &dyn Fn(AttributePath, &Value) -> &[Value]) -> bool {
        let values = |path: AttributePath| {
            elements(path, subject).iter().flat_map(move |element| path.values_in(element))
        };
        match self {
            Self::All(filters) => filters.iter().all(|filter| filter.test(subject, elements)),
            Self::Any(filters) => filters.iter().any(|filter| filter.test(subject, elements)),
            Self::Not(filter) => !filter.test(subject, elements),
            Self::Present(path) => values(*path).next().is_some(),
            Self::Compare(path, Operator::NotEqual, _) if values(*path).next().is_none() => true,
            Self::Compare(path, operator, operand) => {
                values(*path).any(|value| operator.holds(path.leaf(), value, operand))
            }
            Self::Element(path, filter) => {
                elements(*path, subject).iter().any(|element| filter.matches_element(element))
            }
        }
    }

    /// The `eq` tests that every match must pass.
    pub fn equalities(&self) -> Vec<(AttributePath, &Value)> {
        match self {
            Self::All(filters) => filters.iter().flat_map(Self::equalities).collect(),
            Self::Compare(path, Operator::Equal, operand) => vec![(*path, operand)],
            _ => Vec::new(),
        }
    }

    /// Whether it needs the attribute with this name.
    pub fn reads(&self, name: &str) -> bool {
        match self {
            Self::All(filters) | Self::Any(filters) => filters.iter().any(|filter| filter.reads(name)),
            Self::Not(filter) => filter.reads(name),
            Self::Present(path) | Self::Compare(path, ..) | Self::Element(path, _) => {
                path.attribute.name == name
            }
        }
    }
}
