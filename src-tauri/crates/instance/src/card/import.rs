//! Makes a dashboard from JSON that names only what differs from the defaults.

use arrow::array::RecordBatch;
use inlay_flow::Site;
use inlay_flow::plan::Plan;
use inlay_workspace::{Card, CardField, Content, Dashboard, Definition, PlacedCard, Workspace};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::{ApiError, Result};

type Object = Map<String, Value>;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct DashboardFile {
    title: String,
    #[serde(default)]
    description: String,
    #[serde(default)]
    filter_columns: Vec<String>,
    cards: Vec<CardEntry>,
}

#[derive(Deserialize)]
struct CardEntry {
    title: String,
    /// Its name or id.
    dataset: String,
    width: Option<u8>,
    height: Option<u8>,
    #[serde(default)]
    groups: Vec<Object>,
    #[serde(default)]
    values: Vec<Object>,
    #[serde(flatten)]
    settings: Object,
}

/// Makes all of it or nothing. Blocks, and needs a stack deep enough for formulas.
pub fn import_dashboard(workspace: &Workspace, json: &str) -> Result<Content> {
    let DashboardFile { title, description, filter_columns, cards } =
        serde_json::from_str(json).map_err(unreadable)?;
    let mut placed = Vec::new();
    let make = || {
        for entry in &cards {
            let add =
                || Ok(workspace.create_content(&entry.title, &Definition::Card(card(workspace, entry)?))?);
            let made =
                add().map_err(|error: ApiError| error.about(format_args!("The card \"{}\"", entry.title)))?;
            placed.push(PlacedCard {
                id: made.id,
                width: entry.width.unwrap_or(6),
                height: entry.height.unwrap_or(5),
            });
        }
        let dashboard = Dashboard { description, cards: placed.clone(), filter_columns };
        Ok(workspace.create_content(&title, &Definition::Dashboard(dashboard))?)
    };
    let made = { make }();
    if made.is_err() {
        placed.iter().try_for_each(|card| workspace.delete_content(card.id))?;
    }
    made
}

fn card(workspace: &Workspace, entry: &CardEntry) -> Result<Card> {
    let fields = |list: &[Object]| list.iter().map(over_defaults::<CardField>).collect::<Result<_>>();
    let (dataset, site) = (workspace.find(&entry.dataset)?, Site::default());
    let card = Card {
        dataset_id: dataset.id.clone(),
        groups: fields(&entry.groups)?,
        values: fields(&entry.values)?,
        ..over_defaults(&entry.settings)?
    };
    super::query::plan(&card, &Plan::values(&RecordBatch::new_empty(dataset.schema()), &site), None, &site)?;
    Ok(card)
}

fn over_defaults<T: Default + Serialize + DeserializeOwned>(given: &Object) -> Result<T> {
    let mut whole = json!(T::default());
    for (key, value) in given {
        *whole.get_mut(key).ok_or_else(|| ApiError::bad_request(format!("Unknown key \"{key}\".")))? =
            value.clone();
    }
    serde_json::from_value(whole).map_err(unreadable)
}

fn unreadable(cause: serde_json::Error) -> ApiError {
    ApiError::bad_request(format!("The JSON cannot be read: {cause}."))
}
