//! The routes of an app's own origin.

use std::sync::Arc;

use axum::extract::{DefaultBodyLimit, FromRequestParts, Request, State};
use axum::http::header::SET_COOKIE;
use axum::http::request::Parts;
use axum::http::{Method, StatusCode, Uri};
use axum::middleware::{Next, from_fn};
use axum::response::{AppendHeaders, IntoResponse, Response};
use axum::routing::{MethodRouter, get};
use axum::{Extension, Router};

use super::prepare::FRAME_SCRIPT;
use super::session::Visitor;
use super::{HostedApp, appdb, assets, avatars, data, files, identity};
use crate::{ApiError, Instance, Notes, Result};

const MAX_BODY_BYTES: usize = 32 << 20;

/// Paths without their trailing slash, which clients add or not.
pub(super) type Routes = Vec<(&'static str, MethodRouter<Instance>)>;

/// The session of a request that has been let in.
pub(super) struct Admitted(pub Arc<Visitor>);

impl FromRequestParts<Instance> for Admitted {
    type Rejection = ApiError;

    async fn from_request_parts(request: &mut Parts, instance: &Instance) -> Result<Self> {
        enter(instance, request, Visitor::admit).await.map(Self)
    }
}

/// Every handler here but that of `/public-assets/` takes [`Admitted`] or starts a session. It has no other way to
/// learn which app is meant.
pub(super) fn routes(app: &Arc<HostedApp>) -> Router<Instance> {
    let mut router = Router::new()
        .route("/", get(load))
        .route("/index.html", get(load))
        .route("/public-assets/inlay-edits", get(edits))
        .route("/public-assets/{*path}", get(public_asset));
    let families = [data::routes(), appdb::routes(), files::routes(), identity::routes(), avatars::routes()];
    for (path, route) in families.concat() {
        router = router.route(path, route.clone()).route(&format!("{path}/"), route);
    }
    router
        .fallback(other)
        .method_not_allowed_fallback(other)
        .layer(DefaultBodyLimit::max(MAX_BODY_BYTES))
        .layer(Extension(app.clone()))
        .layer(from_fn(add_page_policies))
}

/// The paths that Domo keeps for its APIs.
pub(super) fn is_api(path: &str) -> bool {
    let is_version = |step: &str| step.strip_prefix('v').is_some_and(|number| number.parse::<u32>().is_ok());
    match path.split('/').skip(1).collect::<Vec<_>>()[..] {
        ["api", _, ..] => true,
        ["data" | "sql", version, ..] | ["domo", _, version, ..] => is_version(version),
        _ => false,
    }
}

pub(super) fn not_implemented(method: &Method, uri: &Uri) -> ApiError {
    ApiError::new(StatusCode::NOT_IMPLEMENTED, format!("Inlay does not implement {method} {}.", uri.path()))
}

async fn enter(
    instance: &Instance,
    request: &Parts,
    door: fn(&Instance, &HostedApp, &Parts, Notes) -> Result<Visitor>,
) -> Result<Arc<Visitor>> {
    let (request, notes) = (request.clone(), request.extensions.get().cloned().unwrap_or_default());
    let app = request.extensions.get::<Arc<HostedApp>>().cloned();
    let app = app.ok_or_else(|| ApiError::internal("This route belongs to no app."))?;
    instance.blocking(move |instance| door(instance, &app, &request, notes).map(Arc::new)).await
}

async fn load(State(instance): State<Instance>, request: Parts) -> Result<Response> {
    let visitor = enter(&instance, &request, Visitor::start).await?;
    let cookies = AppendHeaders(visitor.cookies().into_iter().map(|cookie| (SET_COOKIE, cookie)));
    Ok((cookies, private_asset(&instance, visitor, "/index.html".to_owned()).await?).into_response())
}

async fn other(
    State(instance): State<Instance>,
    Admitted(visitor): Admitted,
    method: Method,
    uri: Uri,
) -> Result<Response> {
    if is_api(uri.path()) {
        return Err(not_implemented(&method, &uri));
    }
    if method != Method::GET && method != Method::HEAD {
        return Err(ApiError::new(StatusCode::METHOD_NOT_ALLOWED, "An app's files can only be read."));
    }
    private_asset(&instance, visitor, uri.path().to_owned()).await
}

async fn private_asset(instance: &Instance, visitor: Arc<Visitor>, path: String) -> Result<Response> {
    instance
        .blocking(move |instance| assets::serve(instance, &visitor.app, &path, Some(&visitor.session_id)))
        .await
}

async fn public_asset(
    State(instance): State<Instance>,
    Extension(app): Extension<Arc<HostedApp>>,
    notes: Notes,
    uri: Uri,
) -> Result<Response> {
    if uri.path() == FRAME_SCRIPT {
        notes.quiet();
        return crate::served("frame.js");
    }
    instance
        .blocking(move |instance| {
            let unreadable = |_| ApiError::not_found("The app's manifest cannot be read.");
            let configured = instance.configured(&app.id).map_err(unreadable)?;
            notes.source(&configured.manifest.name);
            assets::serve(instance, &configured, uri.path(), None)
        })
        .await
}

/// Polled by an app that has no page around it to reload it. The answer changes with each edit, and is empty while
/// the manifest is broken. It sits under `/public-assets/` to take no name from the app, but needs a session.
async fn edits(State(instance): State<Instance>, notes: Notes, admitted: Result<Admitted>) -> Result<String> {
    notes.quiet();
    match admitted {
        Ok(Admitted(visitor)) => instance.blocking(move |_| Ok(visitor.app.edits())).await,
        Err(refusal) if refusal.status == StatusCode::FORBIDDEN => Err(refusal),
        Err(_) => Ok(String::new()),
    }
}

async fn add_page_policies(request: Request, next: Next) -> impl IntoResponse {
    let headers = [
        // Apps share a host name, so two that set `document.domain` could otherwise read each other's pages.
        ("origin-agent-cluster", "?1"),
        // The usual policy. WebKit would hand down the host page's, and the log could not tell copies apart.
        ("referrer-policy", "strict-origin-when-cross-origin"),
    ];
    (headers, next.run(request).await)
}
