//! Filters as data: a column, an operator and values.

use std::fmt;

use inlay_flow::plan::Column;
use inlay_formula::{Context, Expr};
use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::Value;

use super::condition::{Test, condition};
use crate::{ApiError, Result};

const MAX_FILTERS: usize = 200;
const MAX_VALUES: usize = 50_000;

#[derive(Clone, Debug, PartialEq)]
pub struct Filter {
    pub column: String,
    pub operator: Operator,
    /// Text, numbers, Booleans or nulls.
    pub values: Vec<Value>,
    /// Without one, the filter is for every dataset that has the column.
    pub dataset_id: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operator {
    name: &'static str,
    test: Test,
    is_negated: bool,
}

const fn operator(name: &'static str, test: Test, is_negated: bool) -> Operator {
    Operator { name, test, is_negated }
}

/// The first nine are those of embed tokens. The `GREAT_` spelling is Domo's.
const OPERATORS: [Operator; 15] = [
    operator("IN", Test::Among, false),
    operator("NOT_IN", Test::Among, true),
    operator("EQUALS", Test::Equal, false),
    operator("NOT_EQUALS", Test::Equal, true),
    operator("GREATER_THAN", Test::Above, false),
    operator("GREAT_THAN_EQUALS_TO", Test::AtLeast, false),
    operator("LESS_THAN", Test::Below, false),
    operator("LESS_THAN_EQUALS_TO", Test::AtMost, false),
    operator("BETWEEN", Test::Between, false),
    operator("CONTAINS", Test::Contains, false),
    operator("NOT_CONTAINS", Test::Contains, true),
    operator("STARTS_WITH", Test::StartsWith, false),
    operator("NOT_STARTS_WITH", Test::StartsWith, true),
    operator("ENDS_WITH", Test::EndsWith, false),
    operator("NOT_ENDS_WITH", Test::EndsWith, true),
];
const TOKEN_OPERATORS: usize = 9;

impl Operator {
    /// Any of the fifteen, in any case.
    pub fn parse(name: &str) -> Result<Self> {
        Self::among(&OPERATORS, &name.to_ascii_uppercase())
    }

    fn among(known: &[Self], name: &str) -> Result<Self> {
        let spelling = if name == "GREATER_THAN_EQUALS_TO" { "GREAT_THAN_EQUALS_TO" } else { name };
        known.iter().copied().find(|operator| operator.name == spelling).ok_or_else(|| {
            let names: Vec<&str> = known.iter().map(|operator| operator.name).collect();
            ApiError::bad_request(format!("Unknown operator \"{name}\". Use one of {}.", names.join(", ")))
        })
    }

    pub fn name(self) -> &'static str {
        self.name
    }
}

impl Filter {
    /// A viewer's filters, in the shape of `pfilters`, `analyzer`, the embed JS API or an app's messages.
    pub fn parse_list(list: &Value) -> Result<Vec<Self>> {
        match list {
            Value::Null => Ok(Vec::new()),
            Value::Array(list) if list.len() <= MAX_FILTERS => {
                list.iter().map(|filter| Self::parse(filter, Operator::parse)).collect()
            }
            _ => Err(ApiError::bad_request(format!("Filters must be a list of at most {MAX_FILTERS}."))),
        }
    }

    /// The same from JSON text. Empty text is no filters.
    pub fn parse_text(text: &str) -> Result<Vec<Self>> {
        if text.trim().is_empty() {
            return Ok(Vec::new());
        }
        let list = serde_json::from_str(text)
            .map_err(|cause| ApiError::bad_request(format!("The filters are not JSON: {cause}.")))?;
        Self::parse_list(&list)
    }

    /// A token's filter. A null is refused, since it is usually a value that the host failed to look up.
    pub(super) fn parse_for_token(filter: &Value) -> Result<Self> {
        let filter = Self::parse(filter, |name| Operator::among(&OPERATORS[..TOKEN_OPERATORS], name))?;
        if filter.values.iter().any(Value::is_null) {
            return Err(filter.refusal("A value is null. To match nulls, use IS NULL in a sqlFilter."));
        }
        Ok(filter)
    }

    fn parse(filter: &Value, read_operator: impl Fn(&str) -> Result<Operator>) -> Result<Self> {
        let Some(column) = text_under(filter, &["column", "columnName"])? else {
            return Err(ApiError::bad_request("A filter must be an object that names a \"column\"."));
        };
        let about = |error: ApiError| error.about(format_args!("The filter on \"{column}\""));
        let refuse = |message: &str| about(ApiError::bad_request(message));

        let operator = text_under(filter, &["operator", "operand"]).map_err(about)?;
        let operator =
            read_operator(operator.ok_or_else(|| refuse("It needs an \"operator\"."))?).map_err(about)?;
        let values = filter["values"].as_array().ok_or_else(|| refuse("\"values\" must be a list."))?;
        if values.iter().any(|value| value.is_array() || value.is_object()) {
            return Err(refuse("Its values must be text, numbers or Booleans."));
        }
        if values.len() > MAX_VALUES {
            return Err(refuse(&format!("It has more than {MAX_VALUES} values.")));
        }
        operator.test.check_count(values.len()).map_err(about)?;
        let dataset_id = text_under(filter, &["datasourceId", "dataSourceId"]).map_err(about)?;
        Ok(Self {
            column: column.to_owned(),
            operator,
            values: values.clone(),
            dataset_id: dataset_id.map(str::to_owned),
        })
    }

    /// What a row must meet. The values are read as the column's type.
    pub fn condition(&self, column: &Column, context: &Context) -> Result<Expr> {
        let as_text = |value: &Value| match value {
            Value::Null => None,
            Value::String(text) => Some(text.clone()),
            other => Some(other.to_string()),
        };
        let values: Vec<Option<String>> = self.values.iter().map(as_text).collect();
        condition(column, self.operator.test, self.operator.is_negated, &values, context)
            .map_err(|error| self.refusal(error.message))
    }

    pub(super) fn refusal(&self, message: impl fmt::Display) -> ApiError {
        ApiError::bad_request(format!("The filter on \"{}\": {message}", self.column))
    }
}

/// Clients spell some keys in two ways. If both are there, they must agree.
fn text_under<'a>(object: &'a Value, keys: &[&str]) -> Result<Option<&'a str>> {
    let mut found = None;
    for key in keys {
        match &object[key] {
            Value::Null => {}
            Value::String(text) if text.is_empty() => {}
            Value::String(text) if found.is_none_or(|other: &str| other == text) => {
                found = Some(text.as_str())
            }
            Value::String(_) => {
                return Err(ApiError::bad_request(format!("{} disagree.", keys.join(" and "))));
            }
            _ => return Err(ApiError::bad_request(format!("\"{key}\" must be text."))),
        }
    }
    Ok(found)
}

/// In the shape of `pfilters`.
impl Serialize for Filter {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("column", &self.column)?;
        map.serialize_entry("operand", self.operator.name)?;
        map.serialize_entry("values", &self.values)?;
        if let Some(id) = &self.dataset_id {
            map.serialize_entry("dataSourceId", id)?;
        }
        map.end()
    }
}
