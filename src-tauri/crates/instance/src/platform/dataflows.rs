//! The DataFlow API: definitions, their versions, and executions.

use std::time::Duration;

use axum::Router;
use axum::extract::{DefaultBodyLimit, Path};
use axum::http::StatusCode;
use axum::routing::{get, put};
use inlay_workspace::{FlowExecution, Grant, RunStatus, StoredFlow};
use serde_json::{Map, Value, json};

use super::call::{Answer, Body, Call, DeveloperCall, MAX_LIMIT};
use super::collection;
use super::definitions::prepared;
use crate::{Instance, Result};

const MAX_DEFINITION_BYTES: usize = 32 << 20;

/// A run that ends this soon is answered with its outcome, which saves its client from polling.
const RUN_PATIENCE: Duration = Duration::from_secs(2);

pub fn routes() -> Router<Instance> {
    let routes = collection("/v1/dataflows", get(list).post(create))
        .merge(collection("/v2/dataflows", get(list_with_totals)))
        .route("/v1/dataflows/{id}", get(show).put(replace).delete(delete))
        .route("/v2/dataflows/{id}", get(show).put(replace))
        .route("/v1/dataflows/{id}/patch", put(patch))
        .route("/v1/dataflows/{id}/versions", get(versions))
        .route("/v1/dataflows/{id}/executions", get(list_executions).post(run))
        .route("/v1/dataflows/{id}/executions/{execution}", get(show_execution));
    Router::new().nest("/api/dataprocessing", routes).layer(DefaultBodyLimit::max(MAX_DEFINITION_BYTES))
}

impl Call {
    /// Those who may make flows may read all of them.
    fn require_flow_editor(&self) -> Result<()> {
        self.require_control(self.principal.user.id, Grant::ManageDataflows, Grant::EditDataflows)
    }

    fn flow(&self, id: i64) -> Result<StoredFlow> {
        self.require_flow_editor()?;
        Ok(self.workspace().stored_flow(id)?)
    }

    fn flow_to_change(&self, id: i64) -> Result<StoredFlow> {
        let flow = self.flow(id)?;
        self.require_control(flow.owner_id, Grant::ManageDataflows, Grant::EditDataflows).map(|()| flow)
    }

    /// The definition as it was sent, with the server's own bookkeeping.
    fn show_flow(&self, flow: StoredFlow) -> Result<Value> {
        let version = describe_version(&flow);
        let mut fields = if let Value::Object(fields) = flow.definition { fields } else { Map::new() };
        let defaults = json!({ "databaseType": "MAGIC", "magic": true, "enabled": true, "runState": "ENABLED", "paused": false });
        for (name, value) in defaults.as_object().into_iter().flatten() {
            fields.entry(name).or_insert(value.clone());
        }
        fields.shift_remove("lastExecution");
        let mut shown = Value::Object(fields);
        shown["id"] = flow.id.into();
        shown["responsibleUserId"] = flow.owner_id.into();
        shown["created"] = flow.created_at.timestamp_millis().into();
        shown["modified"] = flow.saved_at.timestamp_millis().into();
        shown["onboardFlowVersion"] = version;
        if let Some(last) = self.workspace().flow_executions(flow.id, 0, 1)?.pop() {
            shown["lastExecution"] = describe_execution(last);
        }
        Ok(shown)
    }

    fn list_flows(&self) -> Result<Value> {
        self.require_flow_editor()?;
        let (offset, limit) = self.paging(MAX_LIMIT)?;
        let summary = |mut flow: StoredFlow| {
            if let Value::Object(fields) = &mut flow.definition {
                fields.retain(|name, _| name != "actions" && name != "gui");
            }
            self.show_flow(flow)
        };
        self.workspace().stored_flows(offset, limit)?.into_iter().map(summary).collect()
    }

    fn save_flow(&self, flow: &StoredFlow, sent: &Value) -> Result<Value> {
        self.show_flow(self.workspace().replace_stored_flow(flow, &prepared(sent, &flow.definition)?)?)
    }
}

fn describe_version(flow: &StoredFlow) -> Value {
    json!({ "id": flow.version, "onboardFlowId": flow.id, "versionNumber": flow.version, "timeStamp": flow.saved_at.timestamp_millis() })
}

fn describe_execution(execution: FlowExecution) -> Value {
    let (state, error) = match execution.status {
        RunStatus::Running => ("RUNNING", None),
        RunStatus::Succeeded => ("SUCCESS", None),
        RunStatus::Failed => ("FAILED_DATA_FLOW", execution.error),
        RunStatus::Cancelled | RunStatus::Interrupted => {
            ("FAILED_DATA_FLOW", Some("The instance stopped during the run.".to_owned()))
        }
    };
    json!({
        "id": execution.id,
        "onboardFlowId": execution.flow_id,
        "dataFlowVersion": execution.version,
        "state": state,
        "failed": error.is_some(),
        "errors": Value::from_iter(error.map(|message| json!({ "message": message }))),
        "beginTime": execution.began_at.timestamp_millis(),
        "endTime": execution.ended_at.map(|time| time.timestamp_millis()),
    })
}

async fn list(call: DeveloperCall) -> Answer {
    call.answer(|call, _| call.list_flows()).await
}

async fn list_with_totals(call: DeveloperCall) -> Answer {
    call.answer(|call, _| {
        let (flows, (offset, limit)) = (call.list_flows()?, call.paging(MAX_LIMIT)?);
        let total = call.workspace().count_stored_flows()?;
        Ok(json!({ "metaData": { "limit": limit, "offset": offset, "totalCount": total }, "onboardFlows": flows }))
    })
    .await
}

async fn create(call: DeveloperCall, Body(sent): Body<Value>) -> Answer {
    call.answer(move |call, _| {
        call.require_flow_editor()?;
        call.show_flow(call.workspace().store_flow(call.principal.user.id, &prepared(&sent, &Value::Null)?)?)
    })
    .await
}

async fn show(call: DeveloperCall, Path(id): Path<i64>) -> Answer {
    call.answer(move |call, _| call.show_flow(call.flow(id)?)).await
}

async fn replace(call: DeveloperCall, Path(id): Path<i64>, Body(sent): Body<Value>) -> Answer {
    call.answer(move |call, _| call.save_flow(&call.flow_to_change(id)?, &sent)).await
}

async fn patch(call: DeveloperCall, Path(id): Path<i64>, Body(changes): Body<Map<String, Value>>) -> Answer {
    call.answer(move |call, _| {
        let flow = call.flow_to_change(id)?;
        let mut definition = flow.definition.as_object().cloned().unwrap_or_default();
        definition.extend(changes);
        call.save_flow(&flow, &definition.into())
    })
    .await
}

async fn delete(call: DeveloperCall, Path(id): Path<i64>) -> Result<StatusCode> {
    call.no_content(move |call| Ok(call.workspace().delete_stored_flow(call.flow_to_change(id)?.id)?)).await
}

async fn versions(call: DeveloperCall, Path(id): Path<i64>) -> Answer {
    call.answer(move |call, _| {
        Ok(call.workspace().stored_flow_versions(call.flow(id)?.id)?.iter().map(describe_version).collect())
    })
    .await
}

async fn run(call: DeveloperCall, Path(id): Path<i64>) -> Answer {
    let (runnable, running) = call
        .run(move |call| {
            let mut flow = call.flow_to_change(id)?;
            flow.definition["id"] = id.into();
            Ok((call.runnable(&flow.definition)?, call.workspace().begin_flow_execution(&flow)?))
        })
        .await?;
    let (instance, user_id, execution) = (call.instance.clone(), call.principal.user.id, running.id);
    // A task of its own, so that the run goes on after the answer.
    let finished = tokio::spawn(async move {
        let work = move |instance: &Instance| {
            let failure = runnable.run(instance.environment(), user_id).err();
            Ok(running.finish(failure.as_ref().map(|failure| failure.message.as_str()))?)
        };
        instance.blocking(work).await
    });
    if let Ok(Ok(Err(unrecorded))) = tokio::time::timeout(RUN_PATIENCE, finished).await {
        return Err(unrecorded);
    }
    show_execution(call, Path((id, execution))).await
}

async fn list_executions(call: DeveloperCall, Path(id): Path<i64>) -> Answer {
    call.answer(move |call, _| {
        let (offset, limit) = call.paging(MAX_LIMIT)?;
        let executions = call.workspace().flow_executions(call.flow(id)?.id, offset, limit)?;
        Ok(executions.into_iter().map(describe_execution).collect())
    })
    .await
}

async fn show_execution(call: DeveloperCall, Path((id, execution)): Path<(i64, i64)>) -> Answer {
    call.answer(move |call, _| {
        Ok(describe_execution(call.workspace().flow_execution(call.flow(id)?.id, execution)?))
    })
    .await
}
