//! A dataset's rows: in and out as CSV, and through SQL.

use axum::Router;
use axum::extract::{Path, Request};
use axum::http::StatusCode;
use axum::http::header::CONTENT_DISPOSITION;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use inlay_files::csv_header;
use inlay_workspace::{UpdateMethod, wire_rows};
use serde::Deserialize;

use super::call::{Body, DataCall, DataScope, DeveloperToken, Proof, Proven};
use super::upload::Upload;
use crate::{Instance, Result};

pub fn routes() -> Router<Instance> {
    Router::new()
        .route("/v1/datasets/{id}/data", get(export).put(import))
        .route("/v1/datasets/query/execute/{id}", post(query::<DataScope>))
        .route("/api/query/v1/execute/{id}", post(query::<DeveloperToken>))
}

#[derive(Deserialize)]
struct QueryRequest {
    sql: String,
}

async fn import(call: DataCall, Path(id): Path<String>, request: Request) -> Result<StatusCode> {
    let method = match call.parameter("updateMethod").map(str::to_ascii_uppercase).as_deref() {
        None | Some("REPLACE") => UpdateMethod::Replace,
        Some("APPEND") => UpdateMethod::Append,
        Some(_) => {
            call.notes.warn("As at Domo, an updateMethod other than APPEND replaces the rows.");
            UpdateMethod::Replace
        }
    };
    let checked_id = id.clone();
    call.run(move |call| call.dataset_to_change(&checked_id)).await?;
    let upload = Upload::receive(&call.instance, request).await?;
    call.no_content(move |call| {
        let dataset = call.dataset_to_change(&id)?;
        let mut writer = call.workspace().stage(dataset.target(method), dataset.schema())?;
        writer.write_csv(upload.open()?, &dataset.columns)?;
        Ok(call.workspace().commit_over(&id, writer.finish()?, &[])?)
    })
    .await
}

async fn export(call: DataCall, Path(id): Path<String>) -> Result<Response> {
    let is_plain = |character: char| character.is_ascii_alphanumeric() || " .-_()".contains(character);
    let file_name =
        call.parameter("fileName").unwrap_or("data.csv").replace(|character| !is_plain(character), "_");
    let (access, has_header) = (call.access(), call.flag("includeHeader"));
    let rows = call.instance.stream("text/csv; charset=utf-8", move |instance, engine, output| {
        let plan = instance.rows(&access, &id)?.plan;
        if has_header {
            output.write(csv_header(&plan.schema(), false))?;
        }
        Ok(engine.stream(&plan, |batch| output.write(wire_rows(&batch)?))?)
    });
    Ok(([(CONTENT_DISPOSITION, format!("attachment; filename=\"{file_name}\""))], rows.await?)
        .into_response())
}

async fn query<P: Proof>(
    call: Proven<P>,
    Path(id): Path<String>,
    Body(request): Body<QueryRequest>,
) -> Result<Response> {
    if request.sql.split_whitespace().nth(1) == Some("*") {
        call.notes.domo("Domo's SELECT * would also give _BATCH_ID_ and _BATCH_LAST_RUN_.");
    }
    let access = call.access();
    let answer = call.instance.stream("application/json", move |instance, engine, output| {
        let tables = vec![("table".to_owned(), instance.rows(&access, &id)?.plan)];
        let plan = inlay_flow::sql::plan(&request.sql, tables, &instance.site())?;
        output.json_table(engine, &plan, &id)
    });
    answer.await
}
