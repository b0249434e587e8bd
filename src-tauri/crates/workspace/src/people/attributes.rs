//! Custom user attributes, which have a type and must be defined before they are given values.

use std::{collections::BTreeMap, sync::LazyLock};

use chrono::{DateTime, NaiveDate, NaiveDateTime};
use itertools::Itertools;
use regex::Regex;
use rusqlite::{Connection, Row, Transaction};
use serde::{Deserialize, Serialize};

use super::check_name;
use crate::{
    Error, Result, Workspace,
    catalogue::{all, from_json, to_json},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum AttributeType {
    String,
    StringList,
    Decimal,
    DecimalList,
    Integer,
    IntegerList,
    PositiveInteger,
    Long,
    Date,
    DateList,
    Datetime,
    DatetimeList,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, specta::Type)]
pub struct Attribute {
    /// Case matters.
    pub key: String,
    #[serde(rename = "type")]
    pub ty: AttributeType,
}

static DECIMAL: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?$").expect("the pattern is valid")
});

impl AttributeType {
    fn is_list(self) -> bool {
        matches!(
            self,
            Self::StringList | Self::DecimalList | Self::IntegerList | Self::DateList | Self::DatetimeList
        )
    }

    /// What the value should have been, if it does not fit.
    fn misfit(self, value: &str) -> Option<&'static str> {
        let (fits, wanted) = match self {
            Self::String | Self::StringList => return None,
            Self::Decimal | Self::DecimalList => (DECIMAL.is_match(value), "a decimal number"),
            Self::Integer | Self::IntegerList => (value.parse::<i32>().is_ok(), "a 32-bit integer"),
            Self::PositiveInteger => {
                (value.parse::<i32>().is_ok_and(i32::is_positive), "a positive 32-bit integer")
            }
            Self::Long => (value.parse::<i64>().is_ok(), "a 64-bit integer"),
            Self::Date | Self::DateList => (value.parse::<NaiveDate>().is_ok(), "a date such as 2031-04-09"),
            Self::Datetime | Self::DatetimeList => (
                DateTime::parse_from_rfc3339(value).is_ok() || value.parse::<NaiveDateTime>().is_ok(),
                "a date and time such as 2031-04-09T08:15:00Z",
            ),
        };
        (!fits).then_some(wanted)
    }
}

impl Attribute {
    fn from_row(row: &Row) -> rusqlite::Result<Self> {
        Ok(Self { key: row.get("key")?, ty: from_json(row, "type")? })
    }

    fn check(&self, values: &[&String]) -> Result<()> {
        let refusal =
            |problem| Err(Error::Invalid(format!("The custom attribute \"{}\" {problem}", self.key)));
        if values.len() > 1 && !self.ty.is_list() {
            return refusal(format!("takes one value, not {}", values.len()));
        }
        match values.iter().find_map(|value| Some((value, self.ty.misfit(value)?))) {
            Some((value, wanted)) => refusal(format!("takes {wanted}, not \"{value}\"")),
            None => Ok(()),
        }
    }
}

fn defined(connection: &Connection) -> Result<Vec<Attribute>> {
    all(connection, "SELECT * FROM attributes ORDER BY key", [], Attribute::from_row)
}

impl Workspace {
    pub fn attributes(&self) -> Result<Vec<Attribute>> {
        self.query(defined)
    }

    pub fn define_attribute(&self, Attribute { key, ty }: &Attribute) -> Result<()> {
        check_name(key, "A custom attribute's key")?;
        let sql = "INSERT OR IGNORE INTO attributes VALUES (?, ?)";
        let taken = Error::Duplicate(format!("There is already a custom attribute \"{key}\""));
        self.change_or(sql, (key, to_json(ty)?), taken)
    }

    /// Every user's values of it go too.
    pub fn delete_attribute(&self, key: &str) -> Result<()> {
        let unknown = Error::NotFound(format!("There is no custom attribute \"{key}\""));
        self.change_or("DELETE FROM attributes WHERE key = ?", [key], unknown)
    }
}

pub(super) fn of_user(connection: &Connection, user_id: i64) -> Result<BTreeMap<String, Vec<String>>> {
    let sql = "SELECT key, list FROM attribute_values WHERE user_id = ?";
    Ok(all(connection, sql, [user_id], |row| Ok((row.get("key")?, from_json(row, "list")?)))?
        .into_iter()
        .collect())
}

pub(super) fn set_for_user(
    transaction: &Transaction,
    user_id: i64,
    values: &BTreeMap<String, Vec<String>>,
) -> Result<()> {
    transaction.prepare_cached("DELETE FROM attribute_values WHERE user_id = ?")?.execute([user_id])?;
    let defined = defined(transaction)?;
    for (key, values) in values {
        let Some(attribute) = defined.iter().find(|attribute| attribute.key == *key) else {
            let nearest = inlay_formula::nearest(key, defined.iter().map(|attribute| attribute.key.as_str()));
            let advice =
                nearest.map_or("Define it first".to_owned(), |key| format!("Did you mean \"{key}\"?"));
            return Err(Error::Invalid(format!("The custom attribute \"{key}\" is not defined. {advice}")));
        };
        let values: Vec<&String> = values.iter().unique().collect();
        attribute.check(&values)?;
        if !values.is_empty() {
            transaction.execute(
                "INSERT INTO attribute_values VALUES (?, ?, ?)",
                (user_id, key, to_json(&values)?),
            )?;
        }
    }
    Ok(())
}
