//! Embed tokens for content of a real instance.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use inlay_workspace::RemoteEmbed;
use serde_json::Value;
use url::form_urlencoded::byte_serialize;

use crate::error::message_in;
use crate::{Domo, Error, Result};

/// The least that lets a client ask for embed tokens.
pub const EMBED_SCOPES: &str = "data dashboard";

impl Domo {
    /// `request` is the body that a host's server would send.
    pub async fn embed_token(&self, embed: &RemoteEmbed, request: &Value) -> Result<String> {
        let ask = async || {
            let access_token = self.access_token(EMBED_SCOPES).await?;
            let post = self.http().post(self.api(auth_path(embed.is_card))).bearer_auth(access_token);
            Ok::<_, Error>(self.ask_for_token(post.json(request)).await)
        };
        let answer = match ask().await? {
            // The cached access token may have been revoked.
            Err(Error::Unauthorized { .. }) => {
                self.forget_access_token();
                ask().await??
            }
            answer => answer?,
        };

        if !answer["error"].is_null() {
            return Err(Error::Invalid(format!("The embed token was refused: {}", message_in(&answer))));
        }
        let token =
            answer["authentication"].as_str().ok_or_else(|| self.unexpected("it has no embed token"))?;
        let claims =
            unverified_claims(token).ok_or_else(|| self.unexpected("its embed token is not a JWT"))?;
        if claims["emb"].as_array().is_none_or(Vec::is_empty) {
            return Err(Error::Invalid(format!(
                "The token grants nothing. Check the embed id \"{}\", that embedding is switched on for it, and \
                 that the client's user can see it.",
                embed.embed_id
            )));
        }
        Ok(token.to_owned())
    }

    /// Where a browser posts the token.
    pub fn embed_url(&self, embed: &RemoteEmbed) -> String {
        let embed_id: String = byte_serialize(embed.embed_id.as_bytes()).collect();
        format!(
            "{}/embed/{}/{embed_id}",
            self.connection().embed_url,
            if embed.is_card { "cards" } else { "pages" }
        )
    }
}

fn auth_path(is_card: bool) -> &'static str {
    if is_card { "/v1/cards/embed/auth" } else { "/v1/stories/embed/auth" }
}

/// What a JWT says. Only its issuer can tell whether that is true.
fn unverified_claims(token: &str) -> Option<Value> {
    let payload = BASE64_URL_SAFE_NO_PAD.decode(token.split('.').nth(1)?.trim_end_matches('=')).ok()?;
    serde_json::from_slice(&payload).ok()
}
