//! `/oauth/token`: a client's id and secret for an access token.

use std::collections::HashMap;

use axum::extract::{RawQuery, State};
use axum::http::HeaderMap;
use axum::http::header::WWW_AUTHENTICATE;
use axum::routing::get;
use axum::{Json, Router};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use bytes::Bytes;
use inlay_workspace::{Credential, CredentialKind, Principal, Scope};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use url::form_urlencoded;
use uuid::Uuid;

use crate::{ApiError, Instance, Notes, Result, TokenKind};

const LIFETIME_SECONDS: i64 = 3599;

#[derive(Serialize, Deserialize)]
pub(super) struct AccessClaims {
    #[serde(rename = "userId")]
    pub user_id: i64,
    pub client_id: String,
    pub scope: Vec<Scope>,
    /// The user's session epoch.
    pub epoch: i64,
    exp: i64,
    jti: String,
}

type Parameters = HashMap<String, String>;

pub fn routes() -> Router<Instance> {
    Router::new().route("/oauth/token", get(issue).post(issue))
}

async fn issue(
    State(instance): State<Instance>,
    notes: Notes,
    headers: HeaderMap,
    RawQuery(query): RawQuery,
    form: Bytes,
) -> Result<Json<Value>> {
    let query = query.unwrap_or_default();
    let parameters: Parameters = form_urlencoded::parse(query.as_bytes())
        .into_owned()
        .chain(form_urlencoded::parse(&form).into_owned())
        .collect();
    let (client, principal) = instance.blocking(move |instance| authenticate(instance, &headers)).await?;
    notes.detail("Client", &client.name);
    if parameters.get("grant_type").is_none_or(|grant| grant != "client_credentials") {
        return Err(ApiError::bad_request("grant_type must be client_credentials."));
    }
    let claims = AccessClaims {
        user_id: principal.user.id,
        scope: scopes(&client, &parameters)?,
        client_id: client.id,
        epoch: principal.user.session_epoch,
        exp: chrono::Utc::now().timestamp() + LIFETIME_SECONDS,
        jti: Uuid::new_v4().to_string(),
    };
    Ok(Json(json!({
        "access_token": instance.sign(TokenKind::Access, &claims)?,
        "token_type": "bearer",
        "expires_in": LIFETIME_SECONDS,
        "scope": claims.scope.iter().map(|scope| scope.name()).collect::<Vec<_>>().join(" "),
        "customer": "inlay",
        "userId": claims.user_id,
        "role": principal.role.name,
        "jti": claims.jti,
    })))
}

fn authenticate(instance: &Instance, headers: &HeaderMap) -> Result<(Credential, Principal)> {
    // Without a realm of the Basic scheme, so that no browser asks its user for a password.
    let refusal = |message| ApiError::unauthorized(message).with_header(WWW_AUTHENTICATE, "Bearer");
    let decoded = super::credentials(headers, "basic").and_then(|pair| BASE64_STANDARD.decode(pair).ok());
    let pair = decoded.as_deref().and_then(|pair| str::from_utf8(pair).ok()?.split_once(':'));
    let (id, secret) =
        pair.ok_or_else(|| refusal("Send the client's id and secret by Basic authentication."))?;
    let found = instance.workspace().authenticate(CredentialKind::Client, secret)?;
    found
        .filter(|(client, _)| client.id == id)
        .ok_or_else(|| refusal("The client's id or secret is wrong, or its user is deactivated."))
}

/// Asking for scopes narrows the client's own.
fn scopes(client: &Credential, parameters: &Parameters) -> Result<Vec<Scope>> {
    let names =
        parameters.get("scope").map_or("", String::as_str).split([' ', ',']).filter(|name| !name.is_empty());
    let mut asked = Vec::new();
    for name in names {
        let scope = Scope::parse(name).filter(|scope| client.scopes.contains(scope));
        asked.push(
            scope.ok_or_else(|| ApiError::bad_request(format!("The client has no scope \"{name}\".")))?,
        );
    }
    Ok(client.scopes.iter().copied().filter(|scope| asked.is_empty() || asked.contains(scope)).collect())
}
