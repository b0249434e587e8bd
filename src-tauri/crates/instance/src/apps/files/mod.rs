//! The Files API: what an app uploads, whole or in parts, with revisions and permissions.

mod parts;

use std::sync::Arc;

use axum::Json;
use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, FromRequest, Multipart, Path, Query, Request, State};
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post, put};
use inlay_workspace::{AppFile, FileAccess, FileGrant, FileRevision, Upload};
use md5::{Digest, Md5};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Deserialize;
use serde_json::{Value, json};

pub(super) use self::parts::Uploads;
use super::origin::{Admitted, Routes};
use super::session::Visitor;
use crate::server::request::id_in;
use crate::{ApiError, Instance, Result};

const MAX_FILE_BYTES: usize = 100 << 20;
const UNKNOWN_TYPE: &str = "application/octet-stream";

pub(super) fn routes() -> Routes {
    let large = DefaultBodyLimit::max(MAX_FILE_BYTES);
    vec![
        ("/domo/data-files/v1", post(upload).layer(large)),
        ("/domo/data-files/v1/details", get(list)),
        ("/domo/data-files/v1/{file}", get(download).put(revise).layer(large)),
        ("/domo/data-files/v1/{file}/details", get(details)),
        ("/domo/data-files/v1/{file}/permissions", get(permissions).put(set_permissions)),
        ("/domo/data-files/v1/{file}/revisions/{revision}", get(download).delete(delete)),
        ("/domo/data-files/v1/multipart", post(parts::begin)),
        ("/domo/data-files/v1/multipart/{upload}/part/{number}", put(parts::receive).layer(large)),
        ("/domo/data-files/v1/multipart/{upload}/commit", post(parts::commit)),
        ("/domo/data-files/v1/multipart/{upload}/abort", post(parts::abort)),
    ]
}

#[derive(Clone, Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Description {
    name: Option<String>,
    description: Option<String>,
    public: Option<bool>,
    content_type: Option<String>,
}

#[derive(Deserialize)]
struct Address {
    file: i64,
    revision: Option<i64>,
}

/// The form field `file`, or else the whole body.
struct Sent {
    name: Option<String>,
    content_type: Option<String>,
    content: Bytes,
}

impl FromRequest<Instance> for Sent {
    type Rejection = Response;

    async fn from_request(request: Request, instance: &Instance) -> Result<Self, Response> {
        let content_type =
            request.headers().get(CONTENT_TYPE).and_then(|kind| kind.to_str().ok()).map(str::to_owned);
        if !content_type.as_ref().is_some_and(|kind| kind.starts_with("multipart/")) {
            let content =
                Bytes::from_request(request, instance).await.map_err(IntoResponse::into_response)?;
            return Ok(Self { name: None, content_type, content });
        }
        let mut form =
            Multipart::from_request(request, instance).await.map_err(IntoResponse::into_response)?;
        while let Some(field) = form.next_field().await.map_err(IntoResponse::into_response)? {
            if field.name() == Some("file") {
                let (name, content_type) =
                    (field.file_name().map(str::to_owned), field.content_type().map(str::to_owned));
                return Ok(Self {
                    name,
                    content_type,
                    content: field.bytes().await.map_err(IntoResponse::into_response)?,
                });
            }
        }
        Err(ApiError::bad_request("The form needs a field named \"file\".").into_response())
    }
}

impl Sent {
    fn store<T>(
        &self,
        visitor: &Visitor,
        store: impl FnOnce(&Upload) -> inlay_workspace::Result<T>,
    ) -> Result<T> {
        Ok(store(&Upload {
            uploader: visitor.user_id(),
            content_type: self.content_type.as_deref().unwrap_or(UNKNOWN_TYPE),
            md5: &hex::encode_upper(Md5::digest(&self.content)),
            content: &self.content,
        })?)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Need {
    Read,
    Write,
}

fn may(visitor: &Visitor, file: &AppFile, need: Need) -> bool {
    let user = &visitor.principal.user;
    let allows = |entry: &FileGrant| {
        let is_users = id_in(&entry.entity_id).is_some_and(|id| match entry.entity_type.as_str() {
            "USER" => user.id == id,
            "GROUP" => user.group_ids().contains(&id),
            _ => false,
        });
        is_users
            && (entry.grant.contains("WRITE")
                || entry.grant == "ADMIN"
                || (need == Need::Read && entry.grant.contains("READ")))
    };
    file.owner == user.id
        || visitor.principal.is_admin()
        || (need == Need::Read && file.access.public_access)
        || file.access.entries.iter().any(allows)
}

/// Does `work` on the file, if the visitor may.
async fn on_file<T: Send + 'static>(
    instance: &Instance,
    visitor: Arc<Visitor>,
    (id, need): (i64, Need),
    work: impl FnOnce(&Instance, &Visitor, AppFile) -> Result<T> + Send + 'static,
) -> Result<T> {
    instance
        .blocking(move |instance| {
            match instance.workspace().app_files(&visitor.context.app.id, Some(id))?.pop() {
                Some(file) if may(&visitor, &file, need) => work(instance, &visitor, file),
                Some(_) => Err(ApiError::forbidden(format!("The user lacks permission on the file {id}."))),
                None => Err(ApiError::not_found(format!("The app has no file {id}."))),
            }
        })
        .await
}

/// The newest, unless one is named.
fn revision(file: &AppFile, id: Option<i64>) -> Result<&FileRevision> {
    let found = file.revisions.iter().rfind(|revision| id.is_none_or(|id| revision.id == id));
    found.ok_or_else(|| ApiError::not_found(format!("The file {} has no such revision.", file.id)))
}

async fn upload(
    State(instance): State<Instance>,
    Admitted(visitor): Admitted,
    Query(description): Query<Description>,
    sent: Sent,
) -> Result<Json<Value>> {
    let (file, _) = add(&instance, visitor, description, sent).await?;
    Ok(Json(json!({ "dataFileId": file })))
}

async fn add(
    instance: &Instance,
    visitor: Arc<Visitor>,
    description: Description,
    sent: Sent,
) -> Result<(i64, i64)> {
    let name = description.name.or_else(|| sent.name.clone()).filter(|name| !name.is_empty());
    let name = name.ok_or_else(|| ApiError::bad_request("A file needs a \"name\"."))?;
    let access = FileAccess { public_access: description.public.unwrap_or(true), entries: Vec::new() };
    let description = description.description.unwrap_or_default();
    instance
        .blocking(move |instance| {
            let app_id = &visitor.context.app.id;
            sent.store(&visitor, |upload| {
                instance.workspace().add_app_file(app_id, &name, &description, &access, upload)
            })
        })
        .await
}

async fn revise(
    State(instance): State<Instance>,
    Admitted(visitor): Admitted,
    Path(id): Path<i64>,
    sent: Sent,
) -> Result<Json<Value>> {
    on_file(&instance, visitor, (id, Need::Write), move |instance, visitor, file| {
        let revision = sent.store(visitor, |upload| instance.workspace().add_file_revision(&file, upload))?;
        Ok(Json(json!({ "revisionId": revision })))
    })
    .await
}

/// The sandbox keeps an uploaded page from running as the app.
async fn download(
    State(instance): State<Instance>,
    Admitted(visitor): Admitted,
    Path(address): Path<Address>,
) -> Result<Response> {
    on_file(&instance, visitor, (address.file, Need::Read), move |instance, _, file| {
        let revision = revision(&file, address.revision)?;
        let disposition =
            format!("attachment; filename*=UTF-8''{}", utf8_percent_encode(&file.name, NON_ALPHANUMERIC));
        let headers = [
            (CONTENT_TYPE, revision.content_type.as_str()),
            (CONTENT_DISPOSITION, &disposition),
            (CONTENT_SECURITY_POLICY, "sandbox"),
        ];
        Ok((headers, instance.workspace().file_content(revision)?).into_response())
    })
    .await
}

async fn delete(
    State(instance): State<Instance>,
    Admitted(visitor): Admitted,
    Path(address): Path<Address>,
) -> Result<()> {
    on_file(&instance, visitor, (address.file, Need::Write), move |instance, _, file| {
        Ok(instance.workspace().delete_file_revision(&file, revision(&file, address.revision)?)?)
    })
    .await
}

async fn details(
    State(instance): State<Instance>,
    Admitted(visitor): Admitted,
    Path(id): Path<i64>,
) -> Result<Json<Value>> {
    on_file(&instance, visitor, (id, Need::Read), |_, _, file| Ok(Json(present(&file)))).await
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Selection {
    ids: Option<String>,
    limit_to_owned: Option<bool>,
}

async fn list(
    State(instance): State<Instance>,
    Admitted(visitor): Admitted,
    Query(selection): Query<Selection>,
) -> Result<Json<Value>> {
    let ids: Vec<i64> =
        selection.ids.unwrap_or_default().split(',').filter_map(|id| id.trim().parse().ok()).collect();
    instance
        .blocking(move |instance| {
            let is_chosen = |file: &&AppFile| {
                (ids.is_empty() || ids.contains(&file.id))
                    && (selection.limit_to_owned != Some(true) || file.owner == visitor.user_id())
                    && may(&visitor, file, Need::Read)
            };
            let files = instance.workspace().app_files(&visitor.context.app.id, None)?;
            Ok(Json(files.iter().filter(is_chosen).map(present).collect()))
        })
        .await
}

async fn permissions(
    State(instance): State<Instance>,
    Admitted(visitor): Admitted,
    Path(id): Path<i64>,
) -> Result<Json<FileAccess>> {
    on_file(&instance, visitor, (id, Need::Read), |_, _, file| Ok(Json(file.access))).await
}

/// Domo's toolkit sends this JSON as plain text.
async fn set_permissions(
    State(instance): State<Instance>,
    Admitted(visitor): Admitted,
    Path(id): Path<i64>,
    body: Bytes,
) -> Result<()> {
    let access: FileAccess = from_json(&body)?;
    on_file(&instance, visitor, (id, Need::Write), move |instance, _, file| {
        Ok(instance.workspace().set_file_access(&file, &access)?)
    })
    .await
}

fn from_json<T: serde::de::DeserializeOwned>(body: &[u8]) -> Result<T> {
    serde_json::from_slice(body)
        .map_err(|cause| ApiError::bad_request(format!("The body cannot be read: {cause}.")))
}

fn present(file: &AppFile) -> Value {
    let revisions = file.revisions.iter().map(|revision| {
        json!({
            "dataFileRevisionId": revision.id,
            "dataFileId": file.id,
            "description": file.description,
            "contentType": revision.content_type,
            "uploadUserId": revision.uploader,
            "sizeBytes": revision.bytes,
            "md5Hash": revision.md5,
            "datetimeUploaded": revision.uploaded_at.timestamp_millis(),
        })
    });
    let revisions: Vec<Value> = revisions.collect();
    json!({
        "dataFileId": file.id,
        "name": file.name,
        "responsibleUserId": file.owner,
        "datetimeCreated": file.created_at.timestamp_millis(),
        "currentRevision": revisions.last(),
        "revisions": revisions,
    })
}
