//! Serves the files of an app's folder, and no others.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use axum::body::Body;
use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use percent_encoding::percent_decode_str;
use tokio_util::io::ReaderStream;

use super::Configured;
use super::prepare::prepare_page;
use crate::{ApiError, Instance, Result, served};

/// An app that asks for one of these and has none gets Inlay's.
const LIBRARY_NAMES: [&str; 3] = ["domo.js", "domo.min.js", "ryuu.js"];

/// Answers a request for `url_path`. Pages are given `session_id`, and without one only `public-assets` is served.
pub(super) fn serve(
    instance: &Instance,
    app: &Configured,
    url_path: &str,
    session_id: Option<&str>,
) -> Result<Response> {
    let missing = || ApiError::not_found(format!("The app has no file {url_path}."));
    let decoded = percent_decode_str(url_path).decode_utf8().map_err(|_| missing())?;
    let steps: Vec<&str> = decoded.split('/').filter(|step| !step.is_empty()).collect();
    if steps.iter().any(|step| step.starts_with('.') || step.contains(['\\', ':', '\0'])) {
        return Err(missing());
    }
    let mut path = app.manifest.root.join(steps.iter().collect::<PathBuf>());
    if path.is_dir() {
        path.push("index.html");
    }
    app.app.served_files.watch(&path);

    let bounds = if session_id.is_some() {
        app.manifest.root.clone()
    } else {
        app.manifest.root.join("public-assets")
    };
    let Some(mut file) = open_within(&path, &bounds, &app.app.folder, instance.workspace().folder()) else {
        let is_library = steps.last().is_some_and(|name| LIBRARY_NAMES.contains(name));
        return if is_library { served("domo.js") } else { Err(missing()) };
    };

    let unreadable = |cause| ApiError::internal(format!("Cannot read the app's file {url_path}: {cause}."));
    let media_type = mime_guess::from_path(&path).first_or_octet_stream();
    if let Some(session_id) = session_id.filter(|_| media_type == "text/html") {
        let mut html = Vec::new();
        file.read_to_end(&mut html).map_err(unreadable)?;
        let content_type =
            if str::from_utf8(&html).is_ok() { "text/html; charset=utf-8" } else { "text/html" };
        let page = prepare_page(&html, session_id, app.manifest.has_cookies);
        return Ok(([(CONTENT_TYPE, content_type)], page).into_response());
    }
    let length = file.metadata().map_err(unreadable)?.len();
    let body = Body::from_stream(ReaderStream::with_capacity(tokio::fs::File::from_std(file), 64 << 10));
    Ok(([(CONTENT_TYPE, media_type.to_string()), (CONTENT_LENGTH, length.to_string())], body).into_response())
}

/// Follows links first, so that none leads out of bounds, to a dotfile, or into a workspace kept in the app's folder.
fn open_within(path: &Path, bounds: &Path, app_folder: &Path, workspace: &Path) -> Option<File> {
    let [path, workspace] = [path, workspace].map(|path| dunce::canonicalize(path).ok());
    let (path, workspace) = (path?, workspace?);
    let inner = path.strip_prefix(bounds).ok()?;
    let is_hidden = inner.iter().any(|step| step.as_encoded_bytes().starts_with(b"."));
    let is_workspace = workspace.starts_with(app_folder) && path.starts_with(&workspace);
    (path.is_file() && !is_hidden && !is_workspace).then(|| File::open(&path).ok())?
}
