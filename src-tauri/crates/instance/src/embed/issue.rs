//! The embed-auth routes, which turn a host's request into a signed token.

use axum::body::Bytes;
use axum::extract::State;
use axum::routing::post;
use axum::{Json, Router};
use inlay_workspace::{Scope, User};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::auth::Caller;
use crate::gate::{Authorization, check_keys};
use crate::{ApiError, Instance, Notes, Result, TokenKind};

pub const MAX_TOKEN_BYTES: usize = 8_192;

/// Domo's default, and its documented maximum.
const DEFAULT_MINUTES: f64 = 480.0;
/// What Domo's own samples ask for.
const MAX_MINUTES: f64 = 1_440.0;

/// More than could fit in a token, so that a huge request is refused before any of it is checked.
const MAX_AUTHORIZATIONS: usize = 200;

#[derive(Serialize, Deserialize)]
pub(super) struct Claims {
    /// The user's id.
    pub sub: String,
    iss: String,
    nbf: i64,
    iat: i64,
    pub exp: i64,
    jti: String,
    /// Each authorization as JSON text.
    pub emb: Vec<String>,
    /// Deactivating a user changes their epoch, which ends their tokens for good.
    pub epoch: i64,
}

pub fn routes() -> Router<Instance> {
    let paths = ["/v1/stories/embed/auth", "/v1/dashboards/embed/auth", "/v1/cards/embed/auth"];
    paths.into_iter().fold(Router::new(), |router, path| router.route(path, post(answer)))
}

/// The content type is not looked at, since Domo's own sample misspells it.
async fn answer(
    State(instance): State<Instance>,
    caller: Caller,
    notes: Notes,
    body: Bytes,
) -> Result<Json<Value>> {
    caller.require(Scope::Dashboard)?;
    let issue = move |instance: &Instance| {
        instance.embed_token(&caller.principal.user, &parse_request(&body)?, &notes)
    };
    Ok(Json(json!({ "authentication": instance.blocking(issue).await? })))
}

pub(super) fn parse_request(body: &[u8]) -> Result<Value> {
    serde_json::from_slice(body)
        .map_err(|cause| ApiError::bad_request(format!("The request is not JSON: {cause}.")))
}

impl Instance {
    /// Blocks.
    pub fn embed_token(&self, user: &User, request: &Value, notes: &Notes) -> Result<String> {
        let token = self.token_of_any_size(user, request, notes)?;
        check_size(&token)?;
        Ok(token)
    }

    pub(super) fn token_of_any_size(&self, user: &User, request: &Value, notes: &Notes) -> Result<String> {
        let entries = match request["authorizations"].as_array() {
            Some(entries) if (1..=MAX_AUTHORIZATIONS).contains(&entries.len()) => entries,
            _ => {
                let message =
                    format!("\"authorizations\" must be a list of 1 to {MAX_AUTHORIZATIONS} objects.");
                return Err(ApiError::bad_request(message));
            }
        };
        check_keys(request, &["sessionLength", "authorizations"], notes)?;
        let now = chrono::Utc::now().timestamp();
        let exp = now + session_seconds(&request["sessionLength"], notes)?;

        let (mut emb, mut embed_ids) = (Vec::new(), Vec::new());
        for entry in entries {
            let authorization = Authorization::parse(entry, notes)?;
            let embed_id = authorization.embed_id.clone();
            if embed_ids.contains(&embed_id) {
                return Err(ApiError::bad_request(format!(
                    "The embed id \"{embed_id}\" has two authorizations."
                )));
            }
            match self.embedded(&embed_id)? {
                Some(content) => {
                    emb.push(authorization.to_json().to_string());
                    self.limits(&content, authorization, exp)?.check(self, notes)?;
                    notes.detail("Embed", format!("{} ({embed_id})", content.title));
                }
                // Domo answers 200 here too, and hosts look for the empty list.
                None => {
                    notes.warn(format!("Nothing has the embed id \"{embed_id}\", so \"emb\" leaves it out."))
                }
            }
            embed_ids.push(embed_id);
        }

        let (sub, iss, jti) = (user.id.to_string(), "inlay".to_owned(), uuid::Uuid::new_v4().to_string());
        self.sign(
            TokenKind::Embed,
            &Claims { sub, iss, nbf: now, iat: now, exp, jti, emb, epoch: user.session_epoch },
        )
    }
}

pub(super) fn check_size(token: &str) -> Result<()> {
    match token.len() {
        ..=MAX_TOKEN_BYTES => Ok(()),
        bytes => Err(ApiError::bad_request(format!(
            "The token would be {bytes} bytes, over the size limit of 8 KB ({MAX_TOKEN_BYTES} bytes). Use fewer \
             values, a sqlFilter or a policy."
        ))),
    }
}

fn session_seconds(length: &Value, notes: &Notes) -> Result<i64> {
    let minutes = match length {
        Value::Null => Some(DEFAULT_MINUTES),
        Value::String(text) => text.trim().parse().ok(),
        other => other.as_f64(),
    };
    let minutes = minutes.filter(|&minutes| minutes > 0.0);
    let minutes = minutes
        .ok_or_else(|| ApiError::bad_request("\"sessionLength\" must be a number of minutes above 0."))?;
    if minutes > DEFAULT_MINUTES {
        notes.domo("Domo limits sessionLength to the instance's idle limit, or else to 480 minutes.");
    }
    if minutes > MAX_MINUTES {
        notes.warn(format!("sessionLength was cut to {MAX_MINUTES} minutes."));
    }
    Ok((minutes.min(MAX_MINUTES) * 60.0).ceil() as i64)
}
