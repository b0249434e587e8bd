//! Refusals in SCIM's shape.

use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use serde_json::json;

use super::MEDIA_TYPE;
use crate::ApiError;

pub type Result<T> = std::result::Result<T, ScimError>;

#[derive(Debug)]
pub struct ScimError {
    error: ApiError,
    scim_type: Option<&'static str>,
}

impl ScimError {
    pub fn bad_request(scim_type: &'static str, detail: impl Into<String>) -> Self {
        Self { error: ApiError::bad_request(detail), scim_type: Some(scim_type) }
    }

    pub fn invalid_value(detail: impl Into<String>) -> Self {
        Self::bad_request("invalidValue", detail)
    }

    pub fn invalid_syntax(detail: impl Into<String>) -> Self {
        Self::bad_request("invalidSyntax", detail)
    }

    pub fn mutability(detail: impl Into<String>) -> Self {
        Self::bad_request("mutability", detail)
    }

    pub fn detail(&self) -> &str {
        &self.error.message
    }
}

impl From<ApiError> for ScimError {
    fn from(error: ApiError) -> Self {
        Self { error, scim_type: None }
    }
}

impl From<inlay_workspace::Error> for ScimError {
    fn from(error: inlay_workspace::Error) -> Self {
        let scim_type = match error {
            inlay_workspace::Error::Duplicate(_) => Some("uniqueness"),
            inlay_workspace::Error::Invalid(_) => Some("invalidValue"),
            _ => None,
        };
        Self { error: error.into(), scim_type }
    }
}

impl IntoResponse for ScimError {
    fn into_response(self) -> Response {
        let mut body = json!({
            "schemas": ["urn:ietf:params:scim:api:messages:2.0:Error"],
            "status": self.error.status.as_str(),
            "detail": self.error.message,
        });
        if let Some(scim_type) = self.scim_type {
            body["scimType"] = scim_type.into();
        }
        // Keeps the error's headers, and its message for the log.
        let (parts, _) = self.error.into_response().into_parts();
        (parts, [(CONTENT_TYPE, MEDIA_TYPE)], body.to_string()).into_response()
    }
}
