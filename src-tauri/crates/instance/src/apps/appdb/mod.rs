//! AppDB: an app's collections of JSON documents, kept in the workspace.

mod access;
mod collections;
mod documents;
mod mongo;
mod search;
mod sync;

use std::collections::HashMap;
use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::{FromRequest, FromRequestParts, Path, Request};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodFilter, MethodRouter, on};
use axum::{Extension, Json};
use inlay_workspace::{Collection, OWNER_ID, Workspace};
use serde_json::{Value, json};

pub(super) use self::sync::SyncTimer;
use super::HostedApp;
use super::manifest::Manifest;
use super::origin::{Admitted, Routes, not_implemented};
use super::session::Visitor;
use crate::server::request::query_pairs;
use crate::server::suggestion;
use crate::{ApiError, Instance, Result, secret};

/// Apps look for this code at the start of `statusReason`.
const UNKNOWN_COLLECTION: &str = "DA0088";

type Handler = fn(&Call) -> Result<Value>;

/// One request, with all that its handler needs. A handler that gives null answers with no body.
struct Call {
    instance: Instance,
    visitor: Arc<Visitor>,
    is_v2: bool,
    path: HashMap<String, String>,
    parameters: Vec<(String, String)>,
    body: Bytes,
}

pub(super) fn routes() -> Routes {
    use MethodFilter as Method;
    let route = |handlers: &[(Method, Handler)]| {
        handlers.iter().fold(MethodRouter::new(), |route, &(method, handler)| {
            route.merge(on(method, move |call: Call| answer(call, handler)))
        })
    };
    vec![
        ("/domo/datastores/{version}/export", route(&[(Method::POST, sync::export)])),
        (
            "/domo/datastores/{version}/collections",
            route(&[(Method::GET, collections::list), (Method::POST, collections::create)]),
        ),
        (
            "/domo/datastores/{version}/collections/{collection}",
            route(&[
                (Method::GET, collections::get),
                (Method::PUT, collections::update),
                (Method::DELETE, collections::delete),
            ]),
        ),
        (
            "/domo/datastores/{version}/collections/{collection}/permission/{entity_type}/{entity_id}",
            route(&[(Method::PUT, collections::grant), (Method::DELETE, collections::revoke)]),
        ),
        (
            "/domo/datastores/{version}/collections/{collection}/documents",
            route(&[(Method::GET, search::find), (Method::POST, documents::create)]),
        ),
        (
            "/domo/datastores/{version}/collections/{collection}/documents/query",
            route(&[(Method::POST, search::find)]),
        ),
        (
            "/domo/datastores/{version}/collections/{collection}/documents/update",
            route(&[(Method::PUT, documents::update_matching)]),
        ),
        (
            "/domo/datastores/{version}/collections/{collection}/documents/bulk",
            route(&[
                (Method::POST, documents::create_many),
                (Method::PUT, documents::upsert_many),
                (Method::DELETE, documents::delete_many),
            ]),
        ),
        (
            "/domo/datastores/{version}/collections/{collection}/documents/{id}",
            route(&[
                (Method::GET, documents::get),
                (Method::PUT, documents::replace),
                (Method::DELETE, documents::delete),
            ]),
        ),
    ]
}

impl FromRequest<Instance> for Call {
    type Rejection = Response;

    async fn from_request(request: Request, instance: &Instance) -> Result<Self, Response> {
        let (mut parts, body) = request.into_parts();
        let Admitted(visitor) =
            Admitted::from_request_parts(&mut parts, instance).await.map_err(IntoResponse::into_response)?;
        let path = Path::<HashMap<String, String>>::from_request_parts(&mut parts, instance).await;
        let Path(path) = path.map_err(IntoResponse::into_response)?;
        let is_v2 = match path["version"].as_str() {
            "v1" => false,
            "v2" => true,
            _ => return Err(not_implemented(&parts.method, &parts.uri).into_response()),
        };
        let parameters = query_pairs(&parts.uri).into_owned().collect();
        let body = Bytes::from_request(Request::from_parts(parts, body), instance).await;
        Ok(Self {
            instance: instance.clone(),
            visitor,
            is_v2,
            path,
            parameters,
            body: body.map_err(IntoResponse::into_response)?,
        })
    }
}

async fn answer(call: Call, handler: Handler) -> Result<Response> {
    let instance = call.instance.clone();
    let respond = |value: Value| {
        if value.is_null() { StatusCode::OK.into_response() } else { Json(value).into_response() }
    };
    match instance.blocking(move |_| handler(&call).map(respond)).await {
        Err(error) if error.message.starts_with(UNKNOWN_COLLECTION) => {
            let body = json!({"status": 404, "statusReason": error.message, "message": error.message, "toe": secret()[..12]});
            Ok((error.status, Extension(error), Json(body)).into_response())
        }
        outcome => outcome,
    }
}

impl Call {
    fn workspace(&self) -> &Workspace {
        self.instance.workspace()
    }

    fn app_id(&self) -> &str {
        &self.visitor.context.app.id
    }

    /// The values of a parameter that lists them with commas, however often it is given.
    fn listed(&self, name: &str) -> impl Iterator<Item = &str> {
        let lists = self.parameters.iter().filter(move |(key, _)| key.eq_ignore_ascii_case(name));
        lists.flat_map(|(_, list)| list.split(',')).map(str::trim).filter(|item| !item.is_empty())
    }

    /// No body is an empty object.
    fn json(&self) -> Result<Value> {
        if self.body.trim_ascii().is_empty() {
            return Ok(Value::Object(Default::default()));
        }
        let json = serde_json::from_slice(&self.body);
        json.map(decoded).map_err(|cause| ApiError::bad_request(format!("The body is not JSON: {cause}.")))
    }

    /// The collection in the path, if the visitor has this permission on it.
    fn collection(&self, permission: &str) -> Result<Collection> {
        let name = &self.path["collection"];
        let Some(collection) = self.workspace().collection(self.app_id(), name)? else {
            let known = self.workspace().collections(self.app_id())?;
            let hint = suggestion(name, known.iter().map(|collection| collection.name.as_str()));
            return Err(ApiError::not_found(format!(
                "{UNKNOWN_COLLECTION}: The app has no collection \"{name}\".{hint}"
            )));
        };
        access::require(&self.visitor, &collection, permission)?;
        Ok(collection)
    }

    /// v1 gives users' ids as numbers, and v2 as text.
    fn user(&self, id: i64) -> Value {
        if self.is_v2 { id.to_string().into() } else { id.into() }
    }
}

/// Some apps encode their JSON before domo.js encodes it again.
fn decoded(json: Value) -> Value {
    json.as_str().and_then(|text| serde_json::from_str(text).ok()).unwrap_or(json)
}

/// Gives the manifest's collections its definitions, as saving the card does at Domo: at first use and after an edit.
pub(super) fn declare_collections(instance: &Instance, app: &HostedApp, manifest: &Manifest) -> Result<()> {
    let (workspace, mut declared) = (instance.workspace(), app.declared.lock());
    for collection in manifest.collections.iter().filter(|collection| !declared.contains(collection)) {
        let mut definition = collection.definition.clone();
        let stored = workspace.collection(&app.id, &collection.name)?;
        definition.grants = stored.map(|stored| stored.definition.grants).unwrap_or_default();
        workspace.define_collection(&app.id, &collection.name, &definition, OWNER_ID)?;
    }
    declared.clone_from(&manifest.collections);
    Ok(())
}
