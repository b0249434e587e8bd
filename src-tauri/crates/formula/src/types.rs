//! The types of the language, and the Arrow form of each.

use std::fmt;

use arrow::datatypes::{DataType, IntervalUnit, TimeUnit};
use serde::{Deserialize, Serialize};

use crate::values::decimal;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "UPPERCASE")]
pub enum Type {
    Long,
    Double,
    Decimal,
    String,
    Boolean,
    Date,
    DateTime,
    Duration,
    Period,
    Expression,
    /// The type of a bare `NULL`, which fits any other.
    Null,
}

const SQL_SPELLINGS: &[(Type, &[&str])] = &[
    (Type::Long, &["INT", "INTEGER", "BIGINT", "SMALLINT", "SIGNED", "UNSIGNED"]),
    (Type::Double, &["FLOAT", "REAL"]),
    (Type::Decimal, &["NUMERIC"]),
    (Type::String, &["CHAR", "VARCHAR", "TEXT"]),
    (Type::Boolean, &["BOOL"]),
    (Type::DateTime, &["TIMESTAMP"]),
    (Type::Duration, &["TIME"]),
];

impl Type {
    /// Every type that can be named.
    pub const ALL: [Type; 10] = [
        Type::Long,
        Type::Double,
        Type::Decimal,
        Type::String,
        Type::Boolean,
        Type::Date,
        Type::DateTime,
        Type::Duration,
        Type::Period,
        Type::Expression,
    ];

    /// Reads a type's name or one of its SQL spellings, in any case.
    pub fn parse(name: &str) -> Option<Type> {
        Type::spellings().find(|(spelling, _)| spelling.eq_ignore_ascii_case(name.trim())).map(|(_, ty)| ty)
    }

    pub(crate) fn spellings() -> impl Iterator<Item = (&'static str, Type)> {
        let others = SQL_SPELLINGS.iter().flat_map(|(ty, names)| names.iter().map(|name| (*name, *ty)));
        Type::ALL.into_iter().map(|ty| (ty.name(), ty)).chain(others)
    }

    pub fn name(self) -> &'static str {
        match self {
            Type::Long => "LONG",
            Type::Double => "DOUBLE",
            Type::Decimal => "DECIMAL",
            Type::String => "STRING",
            Type::Boolean => "BOOLEAN",
            Type::Date => "DATE",
            Type::DateTime => "DATETIME",
            Type::Duration => "DURATION",
            Type::Period => "PERIOD",
            Type::Expression => "EXPRESSION",
            Type::Null => "NULL",
        }
    }

    pub fn arrow(self) -> DataType {
        match self {
            Type::Long => DataType::Int64,
            Type::Double => DataType::Float64,
            Type::Decimal => DataType::Decimal256(decimal::PRECISION, decimal::PLACES as i8),
            Type::String => DataType::Utf8View,
            Type::Boolean => DataType::Boolean,
            Type::Date => DataType::Date32,
            Type::DateTime => DataType::Timestamp(TimeUnit::Millisecond, Some("UTC".into())),
            Type::Duration => DataType::Duration(TimeUnit::Millisecond),
            Type::Period => DataType::Interval(IntervalUnit::MonthDayNano),
            Type::Expression => DataType::LargeUtf8,
            Type::Null => DataType::Null,
        }
    }

    /// The type whose Arrow form is exactly this one.
    pub fn from_arrow(data_type: &DataType) -> Option<Type> {
        Some(match data_type {
            DataType::Int64 => Type::Long,
            DataType::Float64 => Type::Double,
            DataType::Decimal256(..) if *data_type == Type::Decimal.arrow() => Type::Decimal,
            DataType::Utf8View => Type::String,
            DataType::Boolean => Type::Boolean,
            DataType::Date32 => Type::Date,
            DataType::Timestamp(TimeUnit::Millisecond, Some(zone)) if &**zone == "UTC" => Type::DateTime,
            DataType::Duration(TimeUnit::Millisecond) => Type::Duration,
            DataType::Interval(IntervalUnit::MonthDayNano) => Type::Period,
            DataType::LargeUtf8 => Type::Expression,
            DataType::Null => Type::Null,
            _ => return None,
        })
    }

    pub fn is_number(self) -> bool {
        matches!(self, Type::Long | Type::Double | Type::Decimal)
    }

    /// The type that holds the values of both.
    pub fn union(self, other: Type) -> Type {
        match (self, other) {
            _ if self == other => self,
            (Type::Null, ty) | (ty, Type::Null) => ty,
            (Type::Boolean, ty) | (ty, Type::Boolean) if ty.is_number() => ty,
            (Type::Double, ty) | (ty, Type::Double) if ty.is_number() => Type::Double,
            (Type::Long, Type::Decimal) | (Type::Decimal, Type::Long) => Type::Decimal,
            (Type::Date, Type::DateTime) | (Type::DateTime, Type::Date) => Type::DateTime,
            _ => Type::String,
        }
    }

    /// The type in which the two are compared: text takes the other side's type.
    pub fn for_comparison(self, other: Type) -> Type {
        match (self, other) {
            (Type::String, ty) | (ty, Type::String) if ty != Type::Null => ty,
            (Type::Duration, Type::Period) | (Type::Period, Type::Duration) => Type::Duration,
            _ => self.union(other),
        }
    }

    /// The number type that arithmetic reads this type as.
    pub(crate) fn as_number(self) -> Type {
        match self {
            Type::Long | Type::Boolean | Type::Period | Type::Null => Type::Long,
            Type::Decimal => Type::Decimal,
            _ => Type::Double,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
