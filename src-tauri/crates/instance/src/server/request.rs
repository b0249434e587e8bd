//! Reading what clients send.

use axum::http::Uri;
use serde_json::Value;
use url::form_urlencoded::{Parse, parse};

/// The decoded names and values of the address's query, in order.
pub fn query_pairs(uri: &Uri) -> Parse<'_> {
    parse(uri.query().unwrap_or_default().as_bytes())
}

/// Clients write ids as numbers or as text.
pub fn id_in(value: &Value) -> Option<i64> {
    value.as_i64().or_else(|| value.as_str()?.parse().ok())
}
