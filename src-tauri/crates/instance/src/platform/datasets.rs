//! Datasets: making, listing, describing and deleting them.

use std::cmp::Reverse;

use axum::Router;
use axum::extract::Path;
use axum::http::StatusCode;
use axum::routing::get;
use inlay_flow::Engine;
use inlay_flow::plan::Column;
use inlay_formula::{Expr, Type};
use inlay_workspace::{Dataset, DatasetColumn, Definition, Grant, StreamMethod, UpdateMethod};
use serde::Deserialize;
use serde_json::{Value, json};

use super::call::{Answer, Body, Call, Created, DataCall, DeveloperCall, Loose, timestamp};
use super::collection;
use crate::{ApiError, Instance, Result};

const MAX_LIMIT: u32 = 50;

pub fn routes() -> Router<Instance> {
    collection("/v1/datasets", get(list).post(create))
        .route("/v1/datasets/{id}", get(show).put(update).delete(delete))
        .route("/api/data/v3/datasources/{id}", get(show_to_developer))
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct DatasetRequest {
    name: Option<String>,
    description: Option<String>,
    schema: Option<SchemaRequest>,
    owner: Option<OwnerRequest>,
    pdp_enabled: Option<Loose<bool>>,
}

#[derive(Deserialize)]
struct SchemaRequest {
    columns: Vec<ColumnRequest>,
}

#[derive(Deserialize)]
struct ColumnRequest {
    #[serde(rename = "type")]
    ty: String,
    name: String,
}

#[derive(Deserialize)]
struct OwnerRequest {
    id: Loose<i64>,
}

impl SchemaRequest {
    fn columns(self) -> Result<Vec<DatasetColumn>> {
        let column = |ColumnRequest { ty, name }| match Type::parse(&ty)
            .filter(|ty| DatasetColumn::DOMO_TYPES.contains(ty))
        {
            _ if name.is_empty() => Err(ApiError::bad_request("Every column needs a name.")),
            Some(ty) => Ok(DatasetColumn { name, ty }),
            None => Err(ApiError::bad_request(format!(
                "Column \"{name}\" has the type \"{ty}\". Use STRING, LONG, DECIMAL, DOUBLE, DATE or DATETIME."
            ))),
        };
        if self.columns.len() > inlay_files::limits::COLUMNS {
            return Err(ApiError::bad_request(format!(
                "A dataset may have at most {} columns.",
                inlay_files::limits::COLUMNS
            )));
        }
        self.columns.into_iter().map(column).collect()
    }
}

impl Call {
    pub fn create_dataset(
        &self,
        request: DatasetRequest,
        stream: (StreamMethod, &[String]),
    ) -> Result<Dataset> {
        let owner_id = self.principal.user.id;
        self.require_control(owner_id, Grant::ManageDatasets, Grant::EditDatasets)?;
        let name = request.name.ok_or_else(|| ApiError::bad_request("A dataset needs a name."))?;
        let columns =
            request.schema.ok_or_else(|| ApiError::bad_request("A dataset needs a schema."))?.columns()?;
        let described = (name.as_str(), request.description.as_deref().unwrap_or_default());
        let dataset = self.workspace().create_dataset(described, &columns, owner_id, stream)?;
        self.note_name(&name, &dataset.name);
        if let Some(Loose(is_enabled)) = request.pdp_enabled {
            self.workspace().set_pdp_enabled(&dataset.id, is_enabled)?;
        }
        Ok(dataset)
    }

    pub fn note_name(&self, wanted: &str, given: &str) {
        if wanted != given {
            self.notes.domo(format!(
                "Domo would let two datasets be named \"{wanted}\". Inlay named this one \"{given}\"."
            ));
        }
    }

    /// As an item of a list. Its count of rows is of those that the caller may see.
    pub fn summary(&self, dataset: &Dataset, engine: &Engine) -> Result<Value> {
        let workspace = self.workspace();
        let owner = workspace.user(workspace.dataset_owner(&dataset.id)?)?;
        let rows = match self.instance.policies_of(&self.principal, dataset)? {
            None => dataset.rows,
            Some(_) => engine.count(&self.instance.rows(&self.access(), &dataset.id)?.plan)?,
        };
        Ok(json!({
            "id": dataset.id,
            "name": dataset.name,
            "description": dataset.description,
            "rows": rows,
            "columns": dataset.columns.len(),
            "owner": owner.map(|owner| json!({ "id": owner.id, "name": owner.name() })),
            "dataCurrentAt": timestamp(dataset.updated_at),
            "createdAt": timestamp(dataset.created_at),
            "updatedAt": timestamp(dataset.updated_at),
            "pdpEnabled": workspace.is_pdp_enabled(&dataset.id)?,
        }))
    }

    pub fn details(&self, dataset: &Dataset, engine: &Engine) -> Result<Value> {
        let mut details = self.summary(dataset, engine)?;
        // pydomo compares schemas as text, so the order of these two keys matters.
        let columns =
            dataset.columns.iter().map(|column| json!({ "type": column.at_domo().ty, "name": column.name }));
        details["schema"] = json!({ "columns": Value::from_iter(columns) });
        let policies = self.workspace().policies(&dataset.id)?;
        if !policies.is_empty() && self.dataset_to_change(&dataset.id).is_ok() {
            details["policies"] = json!(policies);
        }
        Ok(details)
    }

    /// Each new column takes the values of the old one with its name, or else of a renamed one in its place.
    fn change_columns(&self, id: &str, columns: Vec<DatasetColumn>, engine: &Engine) -> Result<()> {
        let crate::Rows { mut plan, dataset, .. } = self.instance.rows(&self.access(), id)?;
        if dataset.columns.iter().map(DatasetColumn::at_domo).eq(columns.iter().cloned()) {
            return Ok(());
        }
        let (site, old) = (self.instance.site(), plan.columns().to_vec());
        let is_renamed = |old: &&Column| columns.iter().all(|new| *new.name != *old.name);
        let mut changed = Vec::new();
        for (place, DatasetColumn { name, ty }) in columns.iter().enumerate() {
            let in_place = old.get(place).filter(is_renamed).filter(|_| old.len() == columns.len());
            let values = match old.iter().find(|old| *old.name == **name).or(in_place) {
                Some(old) => Expr::try_cast(old.expr(), *ty),
                None => Expr::cast(Expr::null(), *ty),
            };
            changed.push(Column::new(name, plan.compute(&values, &site)?));
        }
        plan.select(changed);
        let mut writer = self.workspace().stage(dataset.target(UpdateMethod::Replace), plan.schema())?;
        engine.stream(&plan, |batch| Ok(writer.write(&batch)?))?;
        self.workspace().commit_over(id, writer.finish()?, std::slice::from_ref(&dataset))?;
        if dataset.rows > 0 {
            self.notes.warn(
                "Values that do not fit the new schema became null. The dataset's history has the old ones.",
            );
        }
        Ok(())
    }

    fn sort(&self, datasets: &mut [Dataset]) -> Result<()> {
        let order = self.parameter("sort").unwrap_or("name");
        match order.trim_start_matches('-') {
            // They come sorted by name, and none is ever in error.
            "name" | "errorState" => {}
            "lastUpdated" | "lastTouched" => datasets.sort_by_key(|dataset| Reverse(dataset.updated_at)),
            "cardCount" => {
                let contents = self.workspace().contents()?;
                datasets.sort_by_cached_key(|dataset| {
                    let is_on_it = |definition: &Definition| matches!(definition, Definition::Card(card) if card.dataset_id == dataset.id);
                    Reverse(contents.iter().filter(|content| is_on_it(&content.definition)).count())
                });
            }
            _ => {
                return Err(ApiError::bad_request(
                    "sort must be name, lastUpdated, cardCount or errorState.",
                ));
            }
        }
        if order.starts_with('-') {
            datasets.reverse();
        }
        Ok(())
    }
}

async fn list(call: DataCall) -> Answer {
    call.answer(|call, engine| {
        let part = call.parameter("nameLike").unwrap_or_default().to_lowercase();
        let mut datasets = call.workspace().datasets()?;
        datasets.retain(|dataset| dataset.name.to_lowercase().contains(&part));
        call.sort(&mut datasets)?;
        call.page(datasets, MAX_LIMIT, |dataset| call.summary(&dataset, engine))
    })
    .await
}

async fn create(call: DataCall, Body(request): Body<DatasetRequest>) -> Created {
    call.created(|call, engine| {
        call.details(&call.create_dataset(request, (StreamMethod::Replace, &[]))?, engine)
    })
    .await
}

async fn show(call: DataCall, Path(id): Path<String>) -> Answer {
    call.answer(move |call, engine| call.details(&call.dataset(&id)?, engine)).await
}

async fn show_to_developer(call: DeveloperCall, Path(id): Path<String>) -> Answer {
    call.answer(move |call, engine| {
        let dataset = call.dataset(&id)?;
        let summary = call.summary(&dataset, engine)?;
        Ok(json!({
            "id": dataset.id,
            "name": dataset.name,
            "description": dataset.description,
            "rowCount": summary["rows"],
            "columnCount": summary["columns"],
            "owner": summary["owner"],
            "created": dataset.created_at.timestamp_millis(),
            "lastUpdated": dataset.updated_at.timestamp_millis(),
        }))
    })
    .await
}

async fn update(call: DataCall, Path(id): Path<String>, Body(request): Body<DatasetRequest>) -> Answer {
    call.answer(move |call, engine| {
        let (workspace, dataset) = (call.workspace(), call.dataset_to_change(&id)?);
        // Whatever can be refused is tried first, so that a refusal changes nothing.
        let wanted = request.name.unwrap_or_else(|| dataset.name.clone());
        let owner_id = request.owner.map(|owner| owner.id.0);
        if wanted.trim().is_empty() {
            return Err(ApiError::bad_request("A dataset needs a name."));
        }
        if let Some(owner_id) = owner_id {
            call.check_user(owner_id)?;
        }
        if let Some(schema) = request.schema {
            call.change_columns(&id, schema.columns()?, engine)?;
        }

        let is_its_own = workspace.dataset_by_name(&wanted)?.is_some_and(|named| named.id == id);
        let name = if is_its_own { wanted.clone() } else { workspace.free_dataset_name(&wanted, &[])? };
        call.note_name(&wanted, &name);
        let dataset =
            workspace.describe_dataset(&id, &name, &request.description.unwrap_or(dataset.description))?;
        if let Some(Loose(is_enabled)) = request.pdp_enabled {
            workspace.set_pdp_enabled(&id, is_enabled)?;
        }
        if let Some(owner_id) = owner_id {
            workspace.set_dataset_owner(&id, owner_id)?;
        }
        call.details(&dataset, engine)
    })
    .await
}

async fn delete(call: DataCall, Path(id): Path<String>) -> Result<StatusCode> {
    call.no_content(move |call| Ok(call.workspace().delete_dataset(&call.dataset_to_change(&id)?.id)?)).await
}
