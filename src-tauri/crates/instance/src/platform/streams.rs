//! Streams and their executions.

use axum::Router;
use axum::extract::{Path, Request};
use axum::http::StatusCode;
use axum::routing::{get, put};
use inlay_flow::Engine;
use inlay_workspace::{Stream, StreamExecution, StreamMethod};
use serde::Deserialize;
use serde_json::{Value, json};

use super::call::{Answer, Body, Call, DataCall, MAX_LIMIT, timestamp};
use super::collection;
use super::datasets::DatasetRequest;
use super::upload::Upload;
use crate::{ApiError, Instance, Result};

pub fn routes() -> Router<Instance> {
    collection("/v1/streams", get(list).post(create))
        .route("/v1/streams/search", get(search))
        .route("/v1/streams/{stream}", get(show).patch(update).delete(delete))
        .route("/v1/streams/{stream}/executions", get(list_executions).post(begin))
        .route("/v1/streams/{stream}/executions/abort", put(abort_open))
        .route("/v1/streams/{stream}/executions/{id}", get(show_execution))
        .route("/v1/streams/{stream}/executions/{id}/part/{number}", put(add_part))
        .route("/v1/streams/{stream}/executions/{id}/commit", put(commit))
        .route("/v1/streams/{stream}/executions/{id}/abort", put(abort))
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct StreamRequest {
    data_set: Option<DatasetRequest>,
    update_method: Option<StreamMethod>,
    key_column_names: Option<Vec<String>>,
}

impl Call {
    fn stream_to_change(&self, id: i64) -> Result<Stream> {
        let stream = self.workspace().stream(id)?;
        self.dataset_to_change(&stream.dataset_id).map(|_| stream)
    }

    fn show_stream(&self, stream: &Stream, engine: &Engine) -> Result<Value> {
        Ok(json!({
            "id": stream.id,
            "dataSet": self.details(&self.dataset(&stream.dataset_id)?, engine)?,
            "updateMethod": stream.method,
            "keyColumnNames": stream.keys,
            "createdAt": timestamp(stream.created_at),
            "modifiedAt": timestamp(stream.updated_at),
        }))
    }

    fn matching_streams(&self, query: &str) -> Result<Vec<Stream>> {
        let workspace = self.workspace();
        let mut datasets = Vec::new();
        match query.split_once(':') {
            Some(("dataSource.id", id)) => datasets.extend(workspace.dataset_by_id(id)?),
            Some(("dataSource.name", name)) => datasets.extend(workspace.dataset_by_name(name)?),
            Some(("dataSource.owner.id", owner)) => {
                for dataset in workspace.datasets()? {
                    datasets.extend(
                        (workspace.dataset_owner(&dataset.id)?.to_string() == owner).then_some(dataset),
                    );
                }
            }
            _ => {
                let message = "q must start with dataSource.id:, dataSource.name: or dataSource.owner.id:.";
                return Err(ApiError::bad_request(message));
            }
        }
        let streams = datasets.iter().filter_map(|dataset| workspace.stream_of(&dataset.id).transpose());
        Ok(streams.collect::<Result<_, _>>()?)
    }
}

fn describe(execution: StreamExecution) -> Result<Value> {
    let mut described = json!({
        "id": execution.id,
        "startedAt": timestamp(execution.started_at),
        "currentState": execution.state,
        "updateMethod": execution.method,
        "createdAt": timestamp(execution.started_at),
        "modifiedAt": timestamp(execution.ended_at.unwrap_or(execution.started_at)),
    });
    if let Some(ended_at) = execution.ended_at {
        described["endedAt"] = timestamp(ended_at).into();
    }
    Ok(described)
}

async fn list(call: DataCall) -> Answer {
    call.answer(|call, engine| {
        call.page(call.workspace().streams()?, MAX_LIMIT, |stream| call.show_stream(&stream, engine))
    })
    .await
}

async fn search(call: DataCall) -> Answer {
    call.answer(|call, engine| {
        let streams = call.matching_streams(call.parameter("q").unwrap_or_default())?;
        streams.iter().map(|stream| call.show_stream(stream, engine)).collect()
    })
    .await
}

async fn create(call: DataCall, Body(request): Body<StreamRequest>) -> Answer {
    call.answer(move |call, engine| {
        let wanted = request.data_set.ok_or_else(|| ApiError::bad_request("A stream needs a dataSet."))?;
        let keys = request.key_column_names.unwrap_or_default();
        let dataset = call.create_dataset(wanted, (request.update_method.unwrap_or_default(), &keys))?;
        let stream = call.workspace().stream_of(&dataset.id)?;
        call.show_stream(&stream.ok_or_else(|| ApiError::not_found("The new stream was deleted."))?, engine)
    })
    .await
}

async fn show(call: DataCall, Path(id): Path<i64>) -> Answer {
    call.answer(move |call, engine| call.show_stream(&call.workspace().stream(id)?, engine)).await
}

async fn update(call: DataCall, Path(id): Path<i64>, Body(request): Body<StreamRequest>) -> Answer {
    call.answer(move |call, engine| {
        let stream = call.stream_to_change(id)?;
        let method = request.update_method.unwrap_or(stream.method);
        let keys = request.key_column_names.as_ref().unwrap_or(&stream.keys);
        call.show_stream(&call.workspace().configure_stream(&stream, method, keys)?, engine)
    })
    .await
}

async fn delete(call: DataCall, Path(id): Path<i64>) -> Result<StatusCode> {
    call.no_content(move |call| Ok(call.workspace().delete_stream(&call.stream_to_change(id)?)?)).await
}

async fn list_executions(call: DataCall, Path(stream): Path<i64>) -> Answer {
    call.answer(move |call, _| {
        call.page(call.workspace().stream_executions(&call.workspace().stream(stream)?)?, MAX_LIMIT, describe)
    })
    .await
}

async fn show_execution(call: DataCall, Path((stream, id)): Path<(i64, i64)>) -> Answer {
    call.answer(move |call, _| {
        describe(call.workspace().stream_execution(&call.workspace().stream(stream)?, id)?)
    })
    .await
}

async fn begin(call: DataCall, Path(stream): Path<i64>, Body(request): Body<StreamRequest>) -> Answer {
    call.answer(move |call, _| {
        let stream = call.stream_to_change(stream)?;
        describe(
            call.workspace()
                .begin_stream_execution(&stream, request.update_method.unwrap_or(stream.method))?,
        )
    })
    .await
}

async fn add_part(
    call: DataCall,
    Path((stream, id, number)): Path<(i64, i64, u32)>,
    request: Request,
) -> Answer {
    let stream = call.run(move |call| call.stream_to_change(stream)).await?;
    let upload = Upload::receive(&call.instance, request).await?;
    call.answer(move |call, _| {
        describe(call.workspace().add_stream_part(&stream, id, number, upload.path())?)
    })
    .await
}

async fn commit(call: DataCall, Path((stream, id)): Path<(i64, i64)>) -> Answer {
    call.answer(move |call, _| {
        describe(call.workspace().commit_stream_execution(&call.stream_to_change(stream)?, id)?)
    })
    .await
}

async fn abort(call: DataCall, Path((stream, id)): Path<(i64, i64)>) -> Answer {
    call.answer(move |call, _| {
        let stream = call.stream_to_change(stream)?;
        call.workspace().abort_stream_execution(&stream, Some(id))?;
        describe(call.workspace().stream_execution(&stream, id)?)
    })
    .await
}

async fn abort_open(call: DataCall, Path(stream): Path<i64>) -> Result<StatusCode> {
    call.no_content(move |call| {
        Ok(call.workspace().abort_stream_execution(&call.stream_to_change(stream)?, None)?)
    })
    .await
}
