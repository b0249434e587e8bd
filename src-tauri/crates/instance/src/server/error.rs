//! Refusals and failures, in the shape that Domo's APIs give them.

use axum::Json;
use axum::http::{HeaderName, HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use inlay_flow::{Cause, Problem};
use serde_json::json;

pub type Result<T, E = ApiError> = std::result::Result<T, E>;

#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct ApiError {
    pub status: StatusCode,
    pub message: String,
    headers: Vec<(HeaderName, HeaderValue)>,
}

impl ApiError {
    pub fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, message: message.into(), headers: Vec::new() }
    }

    pub fn bad_request(message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, message)
    }

    pub fn unauthorized(message: impl Into<String>) -> Self {
        Self::new(StatusCode::UNAUTHORIZED, message)
    }

    pub fn forbidden(message: impl Into<String>) -> Self {
        Self::new(StatusCode::FORBIDDEN, message)
    }

    pub fn not_found(message: impl Into<String>) -> Self {
        Self::new(StatusCode::NOT_FOUND, message)
    }

    pub fn internal(message: impl Into<String>) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, message)
    }

    pub fn with_header(mut self, name: HeaderName, value: &'static str) -> Self {
        self.headers.push((name, HeaderValue::from_static(value)));
        self
    }

    /// Starts the message with what it is about.
    pub fn about(mut self, subject: impl std::fmt::Display) -> Self {
        self.message = format!("{subject}: {}", self.message);
        self
    }
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        let body = json!({
            "status": self.status.as_u16(),
            "statusReason": self.status.canonical_reason(),
            "message": self.message,
            "toe": super::secret()[..12].to_uppercase(),
        });
        let mut response = (self.status, Json(body)).into_response();
        response.headers_mut().extend(self.headers.clone());
        // For the log.
        response.extensions_mut().insert(self);
        response
    }
}

impl From<inlay_workspace::Error> for ApiError {
    fn from(error: inlay_workspace::Error) -> Self {
        use inlay_workspace::Error;
        let status = match error {
            Error::NotFound(_) => StatusCode::NOT_FOUND,
            Error::Invalid(_) | Error::File(_) => StatusCode::BAD_REQUEST,
            Error::Conflict(_) | Error::Duplicate(_) | Error::InUse(_) => StatusCode::CONFLICT,
            Error::Protected(_) => StatusCode::FORBIDDEN,
            _ => StatusCode::INTERNAL_SERVER_ERROR,
        };
        Self::new(status, error.to_string())
    }
}

impl From<inlay_files::Error> for ApiError {
    fn from(error: inlay_files::Error) -> Self {
        Self::bad_request(error.to_string())
    }
}

impl From<Problem> for ApiError {
    fn from(problem: Problem) -> Self {
        match problem.cause {
            Cause::OutOfMemory => Self::new(StatusCode::INSUFFICIENT_STORAGE, problem.headline()),
            _ => Self::bad_request(crate::gate::message_for_viewer(&problem)),
        }
    }
}

/// A sentence to follow a message, or nothing.
pub fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    inlay_formula::nearest(name, known).map(|name| format!(" Did you mean \"{name}\"?")).unwrap_or_default()
}
