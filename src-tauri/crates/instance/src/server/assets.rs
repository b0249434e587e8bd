//! The scripts and styles of served pages: inside the binary when it is optimised, on disk in a debug build.

use std::borrow::Cow;

use axum::Router;
use axum::extract::Path;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use axum::routing::get;

use super::{ApiError, Instance, Notes, Result};

pub fn routes() -> Router<Instance> {
    let asset = |notes: Notes, Path(name): Path<String>| async move {
        notes.quiet();
        served(&name)
    };
    Router::new().route("/inlay/assets/{name}", get(asset))
}

/// A file that `ui/served.mjs` builds, such as `embed.js`.
pub fn served(name: &str) -> Result<Response> {
    let content_type = match name.split_once('.') {
        Some((stem, _)) if !stem.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '-') => {
            None
        }
        Some((_, "js")) => Some("text/javascript; charset=utf-8"),
        Some((_, "css")) => Some("text/css; charset=utf-8"),
        _ => None,
    };
    let found = content_type.and_then(|content_type| Some(([(CONTENT_TYPE, content_type)], read(name)?)));
    found
        .map(IntoResponse::into_response)
        .ok_or_else(|| ApiError::not_found(format!("There is no file \"{name}\".")))
}

#[cfg(debug_assertions)]
fn read(name: &str) -> Option<Cow<'static, [u8]>> {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../ui/dist-served");
    std::fs::read(folder.join(name)).ok().map(Cow::Owned)
}

#[cfg(not(debug_assertions))]
fn read(name: &str) -> Option<Cow<'static, [u8]>> {
    const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/served.rs"));
    FILES.iter().find(|(known, _)| *known == name).map(|&(_, bytes)| Cow::Borrowed(bytes))
}
