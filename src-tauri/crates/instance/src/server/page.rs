//! The HTML around a served script.

use axum::http::header::{CONTENT_SECURITY_POLICY, REFERRER_POLICY};
use axum::response::{Html, IntoResponse, Response};
use serde::Serialize;

use super::ApiError;

/// Only our own files run, so text that was wrongly taken for markup still could not.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; font-src data:; \
                      img-src 'self' data:; connect-src 'self'; frame-src http: https: blob:; base-uri 'none'";

pub struct Page<'a, Boot> {
    pub title: &'a str,
    /// Names the page's script and style sheet.
    pub bundle: &'a str,
    /// Reaches the script as the JSON in `#boot`.
    pub boot: &'a Boot,
    /// Markup, so any text in it must have been through [`escape`].
    pub body: &'a str,
}

impl<Boot: Serialize> IntoResponse for Page<'_, Boot> {
    fn into_response(self) -> Response {
        let Self { title, bundle, boot, body } = self;
        let boot = match serde_json::to_string(boot) {
            Ok(json) => json.replace('<', "\\u003c").replace('>', "\\u003e"),
            Err(cause) => return ApiError::internal(cause.to_string()).into_response(),
        };
        let html = format!(
            r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/inlay/assets/{bundle}.css">
</head>
<body>
<div id="root">{body}</div>
<script id="boot" type="application/json">{boot}</script>
<script src="/inlay/assets/{bundle}.js"></script>
</body>
</html>
"#,
            title = escape(title)
        );
        ([(CONTENT_SECURITY_POLICY, POLICY), (REFERRER_POLICY, "no-referrer")], Html(html)).into_response()
    }
}

/// Makes text safe between tags and inside a quoted attribute.
pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}
