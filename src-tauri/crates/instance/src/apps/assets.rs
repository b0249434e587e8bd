//! The files of an app's folder, and what is added to its pages.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::SystemTime;

use axum::body::Body;
use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use parking_lot::Mutex;
use percent_encoding::percent_decode_str;
use regex::bytes::{Captures, Regex};
use tokio_util::io::ReaderStream;

use super::Configured;
use crate::{ApiError, Instance, Result, served};

pub(super) const FRAME_SCRIPT: &str = "/public-assets/inlay-frame.js";

/// An app that asks for one of these and has none gets Inlay's.
const LIBRARY_NAMES: [&str; 3] = ["domo.js", "domo.min.js", "ryuu.js"];

const MAX_WATCHED_FILES: usize = 2_000;

/// What may stand before the first script: a byte order mark, the doctype, comments, and the opening tags.
static PROLOGUE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r#"^(?:\xEF\xBB\xBF)?(?:\s|<!--.*?-->|<[!?][a-z][^>]*>|<(?:html|head)(?:\s(?:"[^"]*"|'[^']*'|[^>"'])*)?>)*"#,
    )
});
static CDN_TAG: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r#"<script(\s[^>]*?)?\ssrc\s*=\s*["']?(?:https?:)?//[^\s"'>]*/ryuu\.js(?:[@/?][^\s"'>]*)?(?:["']([^>]*)|(\s[^>]*))?>"#,
    )
});
static INTEGRITY: LazyLock<Regex> = LazyLock::new(|| pattern(r#"\sintegrity\s*=\s*(?:"[^"]*"|'[^']*'|\S+)"#));

fn pattern(source: &str) -> Regex {
    Regex::new(&format!("(?is-u){source}")).unwrap_or_else(|error| unreachable!("{error}"))
}

/// The files that an app has asked for, found or not. Watching just these ignores `node_modules`, editors' backups
/// and the like, and survives a build that deletes the folder and writes it again.
#[derive(Default)]
pub(super) struct ServedFiles(Mutex<Watched>);

#[derive(Default)]
struct Watched {
    stamps: HashMap<PathBuf, Stamp>,
    change_count: u64,
}

type Stamp = Option<(Option<SystemTime>, u64)>;

fn stamp(path: &Path) -> Stamp {
    fs::metadata(path).ok().map(|metadata| (metadata.modified().ok(), metadata.len()))
}

impl ServedFiles {
    fn watch(&self, path: &Path) {
        let stamps = &mut self.0.lock().stamps;
        if stamps.len() < MAX_WATCHED_FILES {
            stamps.entry(path.to_owned()).or_insert_with(|| stamp(path));
        }
    }

    pub fn fingerprint(&self, configured: &Configured) -> String {
        self.watch(&configured.manifest.path);
        let Watched { stamps, change_count } = &mut *self.0.lock();
        for (path, known) in stamps {
            let now = stamp(path);
            *change_count += u64::from(std::mem::replace(known, now) != now);
        }
        let mut hasher = DefaultHasher::new();
        (*change_count, &configured.settings.wiring, configured.settings.fiscal_year_start).hash(&mut hasher);
        format!("{:x}", hasher.finish())
    }
}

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
        return Ok((
            [(CONTENT_TYPE, content_type)],
            prepare_page(&html, session_id, app.manifest.has_cookies),
        )
            .into_response());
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

/// Puts the session's id before any script, and Inlay's `domo.js` in place of one from a CDN.
fn prepare_page(html: &[u8], session_id: &str, has_cookies: bool) -> Vec<u8> {
    let html: Cow<[u8]> = CDN_TAG.replace_all(html, |tag: &Captures| {
        let attributes: Vec<u8> =
            tag.iter().skip(1).flatten().flat_map(|part| part.as_bytes()).copied().collect();
        let attributes = INTEGRITY.replace_all(&attributes, b"");
        [&b"<script src=\"/public-assets/domo.js\""[..], &attributes, b">"].concat()
    });
    let flag = if has_cookies { "" } else { " data-cookies-disabled" };
    let scripts = format!(
        "<script>window.__RYUU_SID__ = \"{session_id}\"; window.__RYUU_AUTHENTICATION_TOKEN__ = \"{session_id}\";</script>\
         <script src=\"{FRAME_SCRIPT}\"{flag}></script>"
    );
    let (before, after) = html.split_at(PROLOGUE.find(&html).map_or(0, |prologue| prologue.end()));
    [before, scripts.as_bytes(), after].concat()
}
