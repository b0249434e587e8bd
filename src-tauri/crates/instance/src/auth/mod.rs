//! Who is calling. As at Domo, the public API takes OAuth access tokens and the instance's own takes developer tokens.

mod oauth;

use axum::extract::FromRequestParts;
use axum::http::HeaderMap;
use axum::http::header::{AUTHORIZATION, WWW_AUTHENTICATE};
use axum::http::request::Parts;
use inlay_workspace::{CredentialKind, Grant, Principal, Scope};

use self::oauth::AccessClaims;
pub use self::oauth::routes;
use crate::{ApiError, Instance, Notes, Result, TokenFault, TokenKind};

const DEVELOPER_TOKEN: &str = "x-domo-developer-token";

/// The holder of an OAuth access token.
#[derive(Clone, Debug)]
pub struct Caller {
    pub principal: Principal,
    scopes: Vec<Scope>,
}

/// The holder of a developer token.
#[derive(Clone, Debug)]
pub struct Developer(pub Principal);

impl Caller {
    /// Blocks.
    pub fn from_headers(instance: &Instance, headers: &HeaderMap) -> Result<Self> {
        let refusal = || {
            ApiError::forbidden(
                "This needs an access token from /oauth/token, sent as Authorization: Bearer.",
            )
        };
        let token = credentials(headers, "bearer").ok_or_else(refusal)?;
        let claims: AccessClaims =
            instance.verify(TokenKind::Access, token).map_err(|fault| match fault {
                TokenFault::Expired => invalid_token("The access token has expired."),
                TokenFault::Invalid => refusal(),
            })?;
        let workspace = instance.workspace();
        if workspace.credential(&claims.client_id)?.is_none() {
            return Err(invalid_token("The access token's client was revoked."));
        }
        let principal = workspace.principal(claims.user_id)?;
        let principal = principal.filter(|principal| principal.user.session_epoch == claims.epoch);
        let principal = principal
            .ok_or_else(|| invalid_token("The access token ended when its user was deactivated."))?;
        Ok(Self { principal, scopes: claims.scope })
    }

    pub fn require(&self, scope: Scope) -> Result<()> {
        match self.scopes.contains(&scope) {
            true => Ok(()),
            false => {
                Err(ApiError::forbidden(format!("The access token lacks the scope \"{}\".", scope.name())))
            }
        }
    }
}

impl Developer {
    fn from_headers(instance: &Instance, headers: &HeaderMap) -> Result<Self> {
        let own_header = headers.get(DEVELOPER_TOKEN).map(|token| token.to_str().unwrap_or_default().trim());
        let token = own_header.or_else(|| credentials(headers, "bearer")).ok_or_else(|| {
            let message =
                "This needs a developer token, sent as X-DOMO-Developer-Token or Authorization: Bearer.";
            ApiError::unauthorized(message).with_header(WWW_AUTHENTICATE, "Bearer")
        })?;
        let found = instance.workspace().authenticate(CredentialKind::DeveloperToken, token)?;
        let unknown = || {
            invalid_token("The developer token is unknown or has ended. Make one with `inlay token create`.")
        };
        found.map(|(_, principal)| Self(principal)).ok_or_else(unknown)
    }
}

pub fn require_grant(principal: &Principal, grant: Grant) -> Result<()> {
    match principal.has(grant) {
        true => Ok(()),
        false => {
            Err(ApiError::forbidden(format!("The role {} lacks the grant {grant}.", principal.role.name)))
        }
    }
}

pub fn require_directory_manager(principal: &Principal, manager_id: i64) -> Result<()> {
    let name = &principal.user.user_name;
    match principal.user.id == manager_id {
        true => Ok(()),
        false => {
            Err(ApiError::forbidden(format!("{name} is not the user designated to manage directory groups.")))
        }
    }
}

impl FromRequestParts<Instance> for Caller {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, instance: &Instance) -> Result<Self> {
        let headers = parts.headers.clone();
        let caller = instance.blocking(move |instance| Self::from_headers(instance, &headers)).await?;
        note_user(parts, &caller.principal);
        Ok(caller)
    }
}

impl FromRequestParts<Instance> for Developer {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, instance: &Instance) -> Result<Self> {
        let headers = parts.headers.clone();
        let developer = instance.blocking(move |instance| Self::from_headers(instance, &headers)).await?;
        note_user(parts, &developer.0);
        Ok(developer)
    }
}

fn note_user(parts: &Parts, principal: &Principal) {
    if let Some(notes) = parts.extensions.get::<Notes>() {
        notes.detail("User", &principal.user.user_name);
    }
}

/// What follows a scheme, in any case, in the Authorization header.
fn credentials<'a>(headers: &'a HeaderMap, scheme: &str) -> Option<&'a str> {
    let (given, rest) = headers.get(AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    given.eq_ignore_ascii_case(scheme).then(|| rest.trim())
}

fn invalid_token(message: &str) -> ApiError {
    ApiError::unauthorized(message).with_header(WWW_AUTHENTICATE, "Bearer error=\"invalid_token\"")
}
