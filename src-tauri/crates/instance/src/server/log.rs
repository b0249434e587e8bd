//! The latest requests, for people to watch. Headers and bodies are never kept, and secrets in addresses are hidden.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::sync::{Arc, LazyLock};
use std::time::Instant;

use axum::extract::{FromRequestParts, Request, State};
use axum::http::Uri;
use axum::http::header::CONTENT_TYPE;
use axum::http::request::Parts;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use chrono::{DateTime, Utc};
use parking_lot::Mutex;
use regex::Regex;
use serde::Serialize;
use tokio::sync::broadcast;

use super::{ApiError, Instance};

const KEPT_ENTRIES: usize = 1_000;
const MAX_SHOWN_CHARACTERS: usize = 2_000;
const MAX_REJECTION_BYTES: usize = 16 << 10;
const HIDDEN: &str = "•••";

/// A query parameter is hidden if its name holds one of these.
const SECRET_WORDS: [&str; 7] = ["key", "token", "secret", "sid", "rpt", "password", "auth"];

/// A JWT's header and claims are JSON objects in Base64, and so start alike. One `eyJ` alone may be `surveyJune`.
static JWT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"eyJ[\w-]*\.eyJ[\w.-]*|eyJ[\w-]{16,}\.[\w.-]{16,}").expect("the pattern is valid")
});

#[derive(Clone, Debug, Default, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct LogEntry {
    /// Counts from 1.
    pub id: u64,
    pub time: DateTime<Utc>,
    pub method: String,
    /// With the query.
    pub path: String,
    pub status: u16,
    /// Until the answer began.
    pub milliseconds: u64,
    /// The app whose origin was asked.
    pub source: Option<String>,
    pub error: Option<String>,
    pub details: Vec<LogDetail>,
    pub warnings: Vec<String>,
    /// What Domo would have done differently.
    pub domo_notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize, specta::Type)]
pub struct LogDetail {
    pub name: String,
    pub value: String,
}

pub struct RequestLog {
    entries: Mutex<VecDeque<LogEntry>>,
    followers: broadcast::Sender<LogEntry>,
}

impl Default for RequestLog {
    fn default() -> Self {
        Self { entries: Mutex::default(), followers: broadcast::Sender::new(KEPT_ENTRIES) }
    }
}

impl RequestLog {
    /// The entries after the one with this id, oldest first.
    pub fn since(&self, id: u64) -> Vec<LogEntry> {
        self.entries.lock().iter().filter(|entry| entry.id > id).cloned().collect()
    }

    /// A follower that falls behind misses entries, and never holds a request up.
    pub fn follow(&self) -> broadcast::Receiver<LogEntry> {
        self.followers.subscribe()
    }

    /// Gives the entry its id and time.
    pub fn add(&self, mut entry: LogEntry) {
        let texts = [&mut entry.path].into_iter().chain(&mut entry.error).chain(&mut entry.warnings);
        let texts = texts
            .chain(&mut entry.domo_notes)
            .chain(entry.details.iter_mut().map(|detail| &mut detail.value));
        texts.for_each(|text| {
            *text = JWT.replace_all(text, HIDDEN).chars().take(MAX_SHOWN_CHARACTERS).collect()
        });

        let mut entries = self.entries.lock();
        entry.id = entries.back().map_or(0, |last| last.id) + 1;
        entry.time = Utc::now();
        if entries.len() == KEPT_ENTRIES {
            entries.pop_front();
        }
        // Sending fails only when nobody follows.
        self.followers.send(entry.clone()).ok();
        entries.push_back(entry);
    }
}

/// What a route adds to its request's entry.
#[derive(Clone, Default)]
pub struct Notes(Arc<Mutex<Draft>>);

#[derive(Default)]
struct Draft {
    entry: LogEntry,
    is_quiet: bool,
}

impl Notes {
    /// Says what Domo would do differently.
    pub fn domo(&self, note: impl Into<String>) {
        add_once(&mut self.0.lock().entry.domo_notes, note.into());
    }

    pub fn warn(&self, warning: impl Into<String>) {
        add_once(&mut self.0.lock().entry.warnings, warning.into());
    }

    pub fn detail(&self, name: &str, value: impl Into<String>) {
        self.0.lock().entry.details.push(LogDetail { name: name.to_owned(), value: value.into() });
    }

    pub fn source(&self, name: impl Into<String>) {
        self.0.lock().entry.source = Some(name.into());
    }

    /// Leaves the request out of the log unless it fails.
    pub fn quiet(&self) {
        self.0.lock().is_quiet = true;
    }

    /// What has been noted so far.
    pub fn entry(&self) -> LogEntry {
        self.0.lock().entry.clone()
    }
}

impl<S: Sync> FromRequestParts<S> for Notes {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        Ok(parts.extensions.get().cloned().unwrap_or_default())
    }
}

fn add_once(list: &mut Vec<String>, text: String) {
    if !list.contains(&text) {
        list.push(text);
    }
}

pub(super) async fn record(State(instance): State<Instance>, mut request: Request, next: Next) -> Response {
    let (started, notes) = (Instant::now(), Notes::default());
    let (method, path) = (request.method().to_string(), without_secrets(request.uri()));
    request.extensions_mut().insert(notes.clone());
    let response = in_domo_shape(next.run(request).await).await;

    let Draft { entry, is_quiet } = std::mem::take(&mut *notes.0.lock());
    if !is_quiet || response.status().as_u16() >= 400 {
        instance.log().add(LogEntry {
            method,
            path,
            status: response.status().as_u16(),
            milliseconds: started.elapsed().as_millis() as u64,
            error: response.extensions().get::<ApiError>().map(ToString::to_string),
            ..entry
        });
    }
    response
}

/// The framework refuses some requests itself, in plain text or with no body.
async fn in_domo_shape(response: Response) -> Response {
    let status = response.status();
    let is_plain =
        response.headers().get(CONTENT_TYPE).is_none_or(|kind| kind.as_bytes().starts_with(b"text/plain"));
    if !status.is_client_error() || !is_plain {
        return response;
    }
    let (mut parts, body) = response.into_parts();
    let text = axum::body::to_bytes(body, MAX_REJECTION_BYTES).await.unwrap_or_default();
    let message =
        if text.is_empty() { status.to_string() } else { String::from_utf8_lossy(&text).into_owned() };
    let mut shaped = ApiError::new(status, message).into_response();
    parts.headers.remove(CONTENT_TYPE);
    parts.headers.remove(axum::http::header::CONTENT_LENGTH);
    shaped.headers_mut().extend(parts.headers);
    shaped
}

fn without_secrets(uri: &Uri) -> String {
    let Some(query) = uri.query() else { return uri.path().to_owned() };
    let pairs = url::form_urlencoded::parse(query.as_bytes()).map(|(name, value)| {
        let lower = name.to_lowercase();
        let is_secret = SECRET_WORDS.iter().any(|word| lower.contains(word));
        format!("{name}={}", if is_secret { HIDDEN } else { &value })
    });
    format!("{}?{}", uri.path(), pairs.collect::<Vec<_>>().join("&"))
}
