//! The Data API and the SQL API: an app's datasets, by alias.

mod dates;
mod fields;
mod formats;
mod grammar;
mod planning;

use std::sync::LazyLock;

use axum::extract::{Path, RawQuery, State};
use axum::http::HeaderMap;
use axum::response::Response;
use axum::routing::{get, post};
use inlay_flow::plan::Plan;
use regex::Regex;
use serde_json::Value;

pub(super) use self::fields::Fields;
use self::formats::Format;
use self::grammar::DataQuery;
use super::origin::{Admitted, Routes};
use super::session::Visitor;
use crate::{ApiError, Instance, Result, Rows};

pub(super) fn routes() -> Routes {
    vec![
        ("/data/v1/{alias}", get(query)),
        ("/data/v2/{alias}", get(query)),
        ("/sql/v1/{alias}", post(sql)),
        ("/data/v2/{alias}/sql", post(sql)),
    ]
}

async fn query(
    State(instance): State<Instance>,
    Admitted(visitor): Admitted,
    Path(alias): Path<String>,
    RawQuery(query): RawQuery,
    headers: HeaderMap,
) -> Result<Response> {
    let query = DataQuery::parse(&query.unwrap_or_default())?;
    let format = Format::accepted(&headers);
    instance
        .stream(format.content_type(), move |instance, engine, output| {
            let (mut plan, fields, dataset_id) =
                open(instance, &visitor, &alias, !query.ignores_page_filters)?;
            planning::apply(&query, &fields, &mut plan, &instance.site(), &visitor)?;
            format.write(instance, engine, &plan, &dataset_id, output)
        })
        .await
}

/// As at Domo, page filters do not apply. The gate's other stages do.
async fn sql(
    State(instance): State<Instance>,
    Admitted(visitor): Admitted,
    Path(alias): Path<String>,
    body: String,
) -> Result<Response> {
    static BEYOND_DOMO: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"(?i)\bjoin\b|\b(a?(sin|cos|tan)|atan2|cot)\s*\(").ok());

    // Unless told the content type, domo.js sends text as a JSON string.
    let statement = match serde_json::from_str(&body) {
        Ok(Value::String(statement)) => statement,
        Ok(Value::Object(fields)) => fields.get("sql").and_then(Value::as_str).unwrap_or_default().to_owned(),
        _ => body,
    };
    if BEYOND_DOMO.as_ref().is_some_and(|pattern| pattern.is_match(&statement)) {
        visitor.notes.domo("Domo's SQL API has no joins and no trigonometry.");
    }
    if !visitor.session.filters.is_empty() {
        visitor.notes.warn("The page's filters do not apply to SQL, here or at Domo.");
    }
    instance
        .stream(Format::Arrays.content_type(), move |instance, engine, output| {
            let (mut table, fields, dataset_id) = open(instance, &visitor, &alias, false)?;
            let site = instance.site();
            fields.select_plain(&mut table, &site)?;
            let plan = inlay_flow::sql::plan(&statement, vec![(alias, table)], &site)?;
            output.json_table(engine, &plan, &dataset_id)
        })
        .await
}

/// The visitor's rows of an alias, what the app calls their columns, and the dataset's id.
fn open(
    instance: &Instance,
    visitor: &Visitor,
    alias: &str,
    has_page_filters: bool,
) -> Result<(Plan, Fields, String)> {
    let mapping = visitor.context.manifest.mapping(alias)?;
    let dataset = visitor.context.dataset(instance, mapping)?.ok_or_else(|| {
        ApiError::not_found(format!(
            "The alias \"{alias}\" is not mapped to a dataset. Choose one on Inlay's Apps page, or give inlay serve \
             --map {alias}=DATASET."
        ))
    })?;

    let mut filters = if has_page_filters { visitor.session.filters.clone() } else { Vec::new() };
    for filter in &mut filters {
        fields::translate(filter, &visitor.context, mapping, &dataset);
    }
    let access = visitor.session.grant.access.with_filters(filters)?;
    let Rows { plan, dataset, .. } = instance.rows(&access, &dataset.id)?;
    let fields = Fields::new(&visitor.context, mapping, &plan, &instance.site());
    Ok((plan, fields, dataset.id))
}
