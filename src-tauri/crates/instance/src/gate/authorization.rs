//! One entry of an embed token's `authorizations`, as it is asked for and as it rides in the token.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::Filter;
use crate::server::request::id_in;
use crate::{ApiError, Notes, Result};

const KEYS: [&str; 7] =
    ["token", "permissions", "filters", "sqlFilters", "policies", "datasetRedirects", "linkType"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "UPPERCASE")]
pub enum Permission {
    Read,
    Filter,
    Export,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Authorization {
    pub embed_id: String,
    pub permissions: Vec<Permission>,
    pub filters: Vec<Filter>,
    pub sql_filters: Vec<SqlFilter>,
    pub policies: Vec<i64>,
    /// From and to.
    pub redirects: Vec<(String, String)>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct SqlFilter {
    #[serde(rename = "sqlFilter")]
    pub text: String,
    /// Without any, the filter is for every dataset that has its columns.
    #[serde(rename = "datasourceIds", skip_serializing_if = "Vec::is_empty")]
    pub dataset_ids: Vec<String>,
}

impl Authorization {
    pub fn parse(entry: &Value, notes: &Notes) -> Result<Self> {
        let Some(embed_id) = entry["token"].as_str() else {
            return Err(ApiError::bad_request("Each authorization needs its embed id as \"token\"."));
        };
        check_keys(entry, &KEYS, notes)?;
        if entry["permissions"].is_null() {
            return Err(ApiError::bad_request(
                "Each authorization needs \"permissions\", such as [\"READ\"].",
            ));
        }
        Ok(Self {
            embed_id: embed_id.to_owned(),
            permissions: each(entry, "permissions", permission)?,
            filters: each(entry, "filters", |filter| token_filter(filter, notes))?,
            sql_filters: each(entry, "sqlFilters", |filter| sql_filter(filter, notes))?,
            policies: each(entry, "policies", policy_id)?,
            redirects: redirects(&entry["datasetRedirects"])?,
        })
    }

    /// As the token carries it. What is empty is left out, since a token's size is limited.
    pub fn to_json(&self) -> Value {
        let filters = self.filters.iter().map(|filter| {
            let mut json =
                json!({"column": filter.column, "operator": filter.operator.name(), "values": filter.values});
            if let Some(id) = &filter.dataset_id {
                json["datasourceId"] = json!(id);
            }
            json
        });
        let redirects: Map<_, _> =
            self.redirects.iter().map(|(from, to)| (from.clone(), json!(to))).collect();
        let mut entry =
            json!({"token": self.embed_id, "linkType": "SEARCHABLE", "permissions": self.permissions});
        let limits = [
            ("filters", filters.collect()),
            ("sqlFilters", json!(self.sql_filters)),
            ("policies", json!(self.policies)),
            ("datasetRedirects", Value::Object(redirects)),
        ];
        for (key, value) in limits.into_iter().filter(|(_, value)| !is_empty(value)) {
            entry[key] = value;
        }
        entry
    }
}

fn each<T>(object: &Value, key: &str, read: impl Fn(&Value) -> Result<T>) -> Result<Vec<T>> {
    match &object[key] {
        Value::Null => Ok(Vec::new()),
        Value::Array(list) => list.iter().map(read).collect(),
        _ => Err(ApiError::bad_request(format!("\"{key}\" must be a list."))),
    }
}

fn is_empty(value: &Value) -> bool {
    match value {
        Value::Array(list) => list.is_empty(),
        Value::Object(entries) => entries.is_empty(),
        other => other.is_null() || other == false,
    }
}

/// Ignoring a limit that is misspelt or out of place would show rows that were meant to be hidden.
pub fn check_keys(object: &Value, known: &[&str], notes: &Notes) -> Result<()> {
    const LIMITS: [&str; 6] = ["filters", "sqlFilters", "policies", "datasetRedirects", "policy", "not"];
    let entries = object.as_object().into_iter().flatten();
    for (key, _) in entries.filter(|(key, value)| !known.contains(&key.as_str()) && !is_empty(value)) {
        let is_limit =
            inlay_formula::nearest(key, LIMITS).is_some() || key.to_lowercase().starts_with("datas");
        if is_limit {
            let message =
                format!("\"{key}\" is misspelt or out of place. The keys here are {}.", known.join(", "));
            return Err(ApiError::bad_request(message));
        }
        notes.warn(format!("The key \"{key}\" is unknown, and was ignored."));
    }
    Ok(())
}

fn permission(name: &Value) -> Result<Permission> {
    Permission::deserialize(name)
        .map_err(|_| ApiError::bad_request(format!("Unknown permission {name}. Use READ, FILTER or EXPORT.")))
}

fn token_filter(json: &Value, notes: &Notes) -> Result<Filter> {
    let keys =
        ["column", "operator", "operand", "values", "datasourceId", "dataSourceId", "dataType", "columnName"];
    check_keys(json, &keys, notes)?;
    if [&json["operator"], &json["operand"]].iter().any(|name| *name == "GREATER_THAN_EQUALS_TO") {
        notes.domo("Domo's documentation spells GREATER_THAN_EQUALS_TO as GREAT_THAN_EQUALS_TO.");
    }
    Filter::parse_for_token(json)
}

fn sql_filter(json: &Value, notes: &Notes) -> Result<SqlFilter> {
    let Some(text) = json["sqlFilter"].as_str() else {
        return Err(ApiError::bad_request(
            "Each of \"sqlFilters\" must be an object with the text \"sqlFilter\".",
        ));
    };
    check_keys(json, &["sqlFilter", "datasourceIds"], notes)?;
    Ok(SqlFilter { text: text.to_owned(), dataset_ids: each(json, "datasourceIds", dataset_id)? })
}

fn dataset_id(id: &Value) -> Result<String> {
    id.as_str()
        .map(str::to_owned)
        .ok_or_else(|| ApiError::bad_request(format!("{id} is not a dataset's id.")))
}

fn policy_id(id: &Value) -> Result<i64> {
    id_in(id).ok_or_else(|| {
        ApiError::bad_request(format!("Unknown policy {id}. A policy's id is a whole number."))
    })
}

fn redirects(map: &Value) -> Result<Vec<(String, String)>> {
    match map {
        Value::Null => Ok(Vec::new()),
        Value::Object(map) => map.iter().map(|(from, to)| Ok((from.clone(), dataset_id(to)?))).collect(),
        _ => Err(ApiError::bad_request(
            "\"datasetRedirects\" must be an object from dataset id to dataset id.",
        )),
    }
}
