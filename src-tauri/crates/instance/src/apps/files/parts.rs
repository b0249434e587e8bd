//! Files that arrive in numbered parts.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use axum::Json;
use axum::body::Bytes;
use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use parking_lot::Mutex;
use serde_json::{Value, json};

use super::{Description, MAX_FILE_BYTES, Sent, add, from_json};
use crate::apps::origin::Admitted;
use crate::apps::session::Visitor;
use crate::server::passes::{Passes, SessionLimits};
use crate::{ApiError, Instance, Result};

/// Uploads in parts, which are held in memory until they are committed.
pub(in crate::apps) struct Uploads(Passes<PartedUpload>);

impl Default for Uploads {
    fn default() -> Self {
        Self(Passes::new(SessionLimits { count: 8, idle: Duration::from_secs(60 * 60) }))
    }
}

struct PartedUpload {
    description: Description,
    parts: Mutex<BTreeMap<u32, Bytes>>,
}

pub(super) async fn begin(
    Admitted(visitor): Admitted,
    Query(in_query): Query<Description>,
    body: Bytes,
) -> Result<Json<Value>> {
    let description = if body.is_empty() { in_query } else { from_json(&body)? };
    let id = visitor.context.app.uploads.0.issue(PartedUpload { description, parts: Mutex::default() });
    Ok(Json(json!({ "sessionId": id })))
}

fn parted(visitor: &Visitor, id: &str) -> Result<Arc<PartedUpload>> {
    let upload = visitor.context.app.uploads.0.get(id);
    upload.ok_or_else(|| ApiError::not_found("The upload is unknown, or has ended."))
}

pub(super) async fn receive(
    Admitted(visitor): Admitted,
    Path((id, number)): Path<(String, u32)>,
    sent: Sent,
) -> Result<()> {
    let upload = parted(&visitor, &id)?;
    let mut parts = upload.parts.lock();
    let others: usize = parts.iter().filter(|&(&other, _)| other != number).map(|(_, part)| part.len()).sum();
    if others + sent.content.len() > MAX_FILE_BYTES {
        let message = format!("A file may hold {} MB at most.", MAX_FILE_BYTES >> 20);
        return Err(ApiError::new(StatusCode::PAYLOAD_TOO_LARGE, message));
    }
    parts.insert(number, sent.content);
    Ok(())
}

pub(super) async fn commit(
    State(instance): State<Instance>,
    Admitted(visitor): Admitted,
    Path(id): Path<String>,
) -> Result<Json<Value>> {
    let upload = parted(&visitor, &id)?;
    let parts: Vec<Bytes> = upload.parts.lock().values().cloned().collect();
    let sent = Sent {
        name: None,
        content_type: upload.description.content_type.clone(),
        content: parts.concat().into(),
    };
    let (file, revision) = add(&instance, visitor.clone(), upload.description.clone(), sent).await?;
    visitor.context.app.uploads.0.revoke(&id);
    Ok(Json(json!({ "dataFileId": file, "revisionId": revision })))
}

pub(super) async fn abort(Admitted(visitor): Admitted, Path(id): Path<String>) -> Result<()> {
    parted(&visitor, &id).map(|_| visitor.context.app.uploads.0.revoke(&id))
}
