//! From a request to its answer. One handler takes every path, so that every refusal has SCIM's shape.

use axum::Router;
use axum::extract::rejection::BytesRejection;
use axum::extract::{DefaultBodyLimit, Path, RawQuery, State};
use axum::http::header::{CONTENT_TYPE, ETAG, HOST, LOCATION};
use axum::http::{HeaderMap, Method, StatusCode};
use axum::response::{AppendHeaders, IntoResponse, Response};
use axum::routing::any;
use bytes::Bytes;
use serde_json::Value;

use super::error::{Result, ScimError};
use super::listing::{Listing, Page, Parameters, Selection};
use super::patch::Edit;
use super::schema::ResourceType;
use super::{MEDIA_TYPE, ROOT, Resources, Session, discovery, unknown};
use crate::auth::Developer;
use crate::{ApiError, Instance, Notes};

/// Room for a group of 100,000 members.
const MAX_BODY_BYTES: usize = 16 << 20;

const SEARCH: &str = ".search";

pub fn routes() -> Router<Instance> {
    Router::new()
        .route(&format!("{ROOT}/{{*path}}"), any(handle))
        .layer(DefaultBodyLimit::max(MAX_BODY_BYTES))
}

struct Call {
    method: Method,
    parameters: Parameters,
    body: Bytes,
}

async fn handle(
    State(instance): State<Instance>,
    (method, headers, notes): (Method, HeaderMap, Notes),
    (Path(path), RawQuery(query)): (Path<String>, RawQuery),
    developer: crate::Result<Developer>,
    body: std::result::Result<Bytes, BytesRejection>,
) -> Result<Response> {
    let Developer(principal) = developer?;
    let body = body.map_err(|rejection| ApiError::new(rejection.status(), rejection.body_text()))?;
    let call = Call { method, parameters: Parameters::from_query(&query.unwrap_or_default()), body };
    // The listener has checked the host.
    let host = headers.get(HOST).and_then(|host| host.to_str().ok()).unwrap_or_default();
    let root = format!("http://{host}{ROOT}");
    let answer = instance.blocking(move |instance| {
        let directory_manager = instance.workspace().directory_manager()?;
        let session = Session { instance: instance.clone(), principal, directory_manager, root, notes };
        Ok(session.answer(&path, &call).inspect_err(|_| {
            session.notes.domo("Domo sends its errors as application/json, with a number for status.");
        }))
    });
    answer.await?
}

impl Call {
    fn json(&self) -> Result<Value> {
        match serde_json::from_slice(&self.body) {
            Ok(body @ Value::Object(_)) => Ok(body),
            Ok(_) => Err(ScimError::invalid_syntax("The body must be a JSON object.")),
            Err(cause) => Err(ScimError::invalid_syntax(format!("The body is not JSON: {cause}."))),
        }
    }

    fn not_allowed(&self) -> ScimError {
        ApiError::new(StatusCode::METHOD_NOT_ALLOWED, format!("This path does not take {}.", self.method))
            .into()
    }
}

impl Session {
    fn answer(&self, path: &str, call: &Call) -> Result<Response> {
        let path = path.trim_end_matches('/');
        let (collection, id) = path.split_once('/').map_or((path, None), |(first, rest)| (first, Some(rest)));
        let described = match (collection, id) {
            ("Users", _) => return self.answer_for(ResourceType::User, id, call),
            ("Groups", _) => return self.answer_for(ResourceType::Group, id, call),
            (SEARCH, None) if call.method == Method::POST => return self.search(&ResourceType::ALL, call),
            ("ServiceProviderConfig", None) => Some(discovery::configuration(&self.root)),
            ("ResourceTypes", _) => one_or_all(discovery::resource_types(&self.root), id),
            ("Schemas", _) => one_or_all(discovery::schemas(&self.root), id),
            ("Bulk" | "Me", _) => {
                return Err(ApiError::new(
                    StatusCode::NOT_IMPLEMENTED,
                    format!("/{collection} is not supported."),
                )
                .into());
            }
            _ => None,
        };
        let described =
            described.ok_or_else(|| ApiError::not_found(format!("SCIM has nothing at /{path}.")))?;
        if call.method == Method::GET { Ok(respond(&described)) } else { Err(call.not_allowed()) }
    }

    fn answer_for(&self, resource_type: ResourceType, id: Option<&str>, call: &Call) -> Result<Response> {
        let resources = self.resources(resource_type)?;
        let show = |id| show(resources.as_ref(), resource_type, id, &call.parameters);
        let id = match (&call.method, id) {
            (&Method::GET, None) => return self.list(&[resource_type], &call.parameters),
            (&Method::POST, Some(SEARCH)) => return self.search(&[resource_type], call),
            (&Method::POST, None) => {
                return Ok((StatusCode::CREATED, show(resources.create(&call.json()?)?)?).into_response());
            }
            (_, None) => return Err(call.not_allowed()),
            (_, Some(id)) => id.parse().map_err(|_| unknown(resource_type, id))?,
        };
        match call.method {
            Method::GET => {}
            Method::PUT => resources.update(id, Edit::Whole, &call.json()?)?,
            Method::PATCH => resources.update(id, Edit::Patch, &call.json()?)?,
            Method::DELETE => return resources.delete(id).map(|()| StatusCode::NO_CONTENT.into_response()),
            _ => return Err(call.not_allowed()),
        }
        show(id)
    }

    fn search(&self, resource_types: &[ResourceType], call: &Call) -> Result<Response> {
        self.notes.domo("Domo documents no /.search.");
        self.list(resource_types, &Parameters(call.json()?))
    }

    /// One type after the other. A type that lacks an attribute of the filter has no matches, unless all do.
    fn list(&self, resource_types: &[ResourceType], parameters: &Parameters) -> Result<Response> {
        let mut listings: Vec<_> = resource_types
            .iter()
            .map(|&kind| Ok((kind, Listing::new(kind, parameters, &self.notes)?)))
            .collect();
        if listings.iter().any(Result::is_ok) {
            listings.retain(Result::is_ok);
        }
        let mut all = Page::default();
        for listing in listings {
            let (resource_type, mut listing) = listing?;
            listing.offset = listing.offset.saturating_sub(all.total);
            listing.count -= all.resources.len() as u64;
            let page = self.resources(resource_type)?.list(&listing)?;
            all.total += page.total;
            all.resources
                .extend(page.resources.into_iter().map(|resource| listing.selection.apply(resource)));
        }
        Ok(respond(&all.into_json(parameters.offset()?)))
    }
}

fn show(
    resources: &dyn Resources,
    resource_type: ResourceType,
    id: i64,
    parameters: &Parameters,
) -> Result<Response> {
    let selection = Selection::new(resource_type, parameters);
    let resource = resources.get(id, &selection)?.ok_or_else(|| unknown(resource_type, id))?;
    let header = |name: &str| resource["meta"][name].as_str().unwrap_or_default().to_owned();
    let headers = AppendHeaders([(LOCATION, header("location")), (ETAG, header("version"))]);
    Ok((headers, respond(&selection.apply(resource))).into_response())
}

/// A description is known by its id or its name.
fn one_or_all(resources: Vec<Value>, wanted: Option<&str>) -> Option<Value> {
    match wanted {
        None => Some(Page { total: resources.len() as u64, resources }.into_json(0)),
        Some(wanted) => {
            resources.into_iter().find(|resource| resource["id"] == wanted || resource["name"] == wanted)
        }
    }
}

fn respond(body: &Value) -> Response {
    ([(CONTENT_TYPE, MEDIA_TYPE)], body.to_string()).into_response()
}
