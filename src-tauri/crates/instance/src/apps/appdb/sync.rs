//! Copies the schema's columns of a collection into a dataset: on export, and every quarter of an hour.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use arrow::array::{Array, ArrayRef, RecordBatch, StringViewBuilder};
use axum::http::StatusCode;
use inlay_formula::{Context, Expr, Formula, Scope, ScopeColumn, Type};
use inlay_workspace::{Collection, CollectionDefinition, DatasetColumn, Target, UpdateMethod};
use serde_json::Value;
use tokio::task::AbortHandle;

use super::Call;
use super::mongo::{field, without_dates};
use crate::apps::Configured;
use crate::{ApiError, Instance, LogEntry, Notes, Result};

const INTERVAL: Duration = Duration::from_secs(15 * 60);

/// Syncs an app's collections until it is dropped.
pub(in crate::apps) struct SyncTimer(AbortHandle);

impl SyncTimer {
    pub fn start(instance: &Instance, app_id: &str) -> Self {
        let (instance, app_id) = (instance.clone(), app_id.to_owned());
        let task = tokio::spawn(async move {
            loop {
                tokio::time::sleep(INTERVAL).await;
                let (app_id, notes) = (app_id.clone(), Notes::default());
                let noted = notes.clone();
                let outcome =
                    instance.blocking(move |instance| instance.sync_collections(&app_id, &noted)).await;
                let entry = LogEntry {
                    method: "SYNC".to_owned(),
                    error: outcome.err().map(|error| error.message),
                    ..notes.entry()
                };
                if entry.error.is_some() || !entry.warnings.is_empty() {
                    instance.log().add(entry);
                }
            }
        });
        Self(task.abort_handle())
    }
}

impl Drop for SyncTimer {
    fn drop(&mut self) {
        self.0.abort();
    }
}

pub fn export(call: &Call) -> Result<Value> {
    sync_all(&call.instance, &call.visitor.context, &call.visitor.notes).map(|()| Value::Null)
}

impl Instance {
    /// Brings the datasets of an app's synced collections up to date. Blocks.
    pub fn sync_collections(&self, app_id: &str, notes: &Notes) -> Result<()> {
        let app = self.configured(app_id)?;
        notes.source(&app.manifest.name);
        sync_all(self, &app, notes)
    }
}

/// One collection's fault does not hold the others back.
fn sync_all(instance: &Instance, app: &Configured, notes: &Notes) -> Result<()> {
    let busy = || ApiError::new(StatusCode::LOCKED, "The app's collections are being exported already.");
    let _alone = app.app.is_syncing.try_lock().ok_or_else(busy)?;
    let collections = instance.workspace().collections(&app.app.id)?;
    let synced = collections.iter().filter(|collection| collection.definition.sync_enabled);
    synced.map(|collection| sync(instance, collection, notes)).fold(Ok(()), Result::and)
}

pub fn columns<'a>(name: &str, definition: &'a CollectionDefinition) -> Result<&'a [DatasetColumn]> {
    let columns =
        definition.schema.as_ref().map(|schema| &schema.columns[..]).filter(|columns| !columns.is_empty());
    columns.ok_or_else(|| {
        ApiError::bad_request(format!("The collection \"{name}\" needs a schema to be synced."))
    })
}

fn sync(instance: &Instance, collection: &Collection, notes: &Notes) -> Result<()> {
    let (workspace, site) = (instance.workspace(), instance.site());
    let columns = columns(&collection.name, &collection.definition)?;
    let dataset =
        collection.dataset_id.as_deref().map(|id| workspace.dataset_by_id(id)).transpose()?.flatten();
    let (id, name) = match dataset {
        Some(_) if collection.synced_revision == collection.revision => return Ok(()),
        Some(dataset) => (Some(dataset.id), dataset.name),
        None => (None, unused_name(instance, &collection.name)?),
    };

    let mut texts: Vec<_> = columns.iter().map(|_| StringViewBuilder::new()).collect();
    workspace.read_documents(collection, |documents| {
        documents.scan(|document| {
            for (DatasetColumn { name, .. }, texts) in columns.iter().zip(&mut texts) {
                let value = document.content.get(name).or_else(|| field(&document.content, name));
                match value.cloned().map(without_dates) {
                    None | Some(Value::Null) => texts.append_null(),
                    Some(Value::String(text)) => texts.append_value(text),
                    Some(other) => texts.append_value(other.to_string()),
                }
            }
            Ok(ControlFlow::Continue(()))
        })
    })?;

    let mut arrays = Vec::new();
    for (DatasetColumn { name, ty }, mut texts) in columns.iter().zip(texts) {
        let texts: ArrayRef = Arc::new(texts.finish());
        let values = converted(&texts, *ty, site.context())?;
        if let misfits @ 1.. = values.null_count().saturating_sub(texts.null_count()) {
            notes.warn(format!(
                "In \"{}\", \"{name}\" is not a {ty} in {misfits} of the documents, and is null there.",
                collection.name
            ));
        }
        arrays.push(values);
    }
    let batch = RecordBatch::try_new(DatasetColumn::schema(columns), arrays).map_err(unexpected)?;
    let mut writer = workspace.stage(Target { id, name, method: UpdateMethod::Replace }, batch.schema())?;
    writer.write(&batch)?;
    let datasets = workspace.commit(vec![writer.finish()?], site.context())?;
    Ok(workspace.record_collection_sync(collection, &datasets[0].id)?)
}

/// Null where the text does not convert.
fn converted(texts: &ArrayRef, ty: Type, context: &Context) -> Result<ArrayRef> {
    let scope = Scope::new(vec![ScopeColumn { table: None, name: String::new(), ty: Type::String }]);
    let formula = Formula::bind(&Expr::try_cast(Expr::slot(0), ty), &scope, context);
    let batch = RecordBatch::try_from_iter([("", texts.clone())]).map_err(unexpected)?;
    formula.map_err(|error| ApiError::bad_request(error.message))?.evaluate(&batch).map_err(unexpected)
}

/// An app chooses its collections' names, and must not replace a dataset by choosing one.
fn unused_name(instance: &Instance, collection: &str) -> Result<String> {
    let (mut name, mut number) = (format!("{collection}_APP_DB"), 1);
    while instance.workspace().dataset_by_name(&name)?.is_some() {
        number += 1;
        name = format!("{collection}_APP_DB {number}");
    }
    Ok(name)
}

fn unexpected(cause: impl std::fmt::Display) -> ApiError {
    ApiError::internal(format!("The collection cannot be synced: {cause}"))
}
