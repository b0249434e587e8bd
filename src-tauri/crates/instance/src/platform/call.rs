//! What a handler of these APIs is given: a caller who has proved who they are, and parameters as clients spell them.

use std::collections::HashMap;
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::Arc;

use axum::Json;
use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::StatusCode;
use axum::http::request::Parts;
use bytes::Bytes;
use chrono::{DateTime, SecondsFormat, Utc};
use inlay_flow::Engine;
use inlay_workspace::{Dataset, Grant, Principal, Scope, Workspace};
use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use crate::auth::{Caller, Developer, require_grant};
use crate::server::request::query_pairs;
use crate::{Access, ApiError, Instance, Notes, Result};

const DEFAULT_LIMIT: u32 = 50;
pub const MAX_LIMIT: u32 = 500;

pub type Answer = Result<Json<Value>>;
pub type Created = Result<(StatusCode, Json<Value>)>;

pub struct Call {
    pub instance: Instance,
    pub principal: Principal,
    pub notes: Notes,
    query: HashMap<String, String>,
}

/// A call that came with the proof `P`. A handler has no other way to the workspace, so none can skip the check.
pub struct Proven<P>(Arc<Call>, PhantomData<fn() -> P>);

pub trait Proof {
    /// The scope that an access token needs. Without one, it takes a developer token.
    const SCOPE: Option<Scope>;
}

pub struct DataScope;
pub struct UserScope;
pub struct DeveloperToken;

impl Proof for DataScope {
    const SCOPE: Option<Scope> = Some(Scope::Data);
}

impl Proof for UserScope {
    const SCOPE: Option<Scope> = Some(Scope::User);
}

impl Proof for DeveloperToken {
    const SCOPE: Option<Scope> = None;
}

pub type DataCall = Proven<DataScope>;
pub type UserCall = Proven<UserScope>;
pub type DeveloperCall = Proven<DeveloperToken>;

impl<P: Proof> FromRequestParts<Instance> for Proven<P> {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, instance: &Instance) -> Result<Self> {
        let principal = match P::SCOPE {
            Some(scope) => {
                let caller = Caller::from_request_parts(parts, instance).await?;
                caller.require(scope).map(|()| caller.principal)?
            }
            None => Developer::from_request_parts(parts, instance).await?.0,
        };
        let Ok(notes) = Notes::from_request_parts(parts, instance).await;
        let pairs = query_pairs(&parts.uri);
        let query = pairs.into_owned().filter(|(_, value)| !value.is_empty()).collect();
        Ok(Self(Arc::new(Call { instance: instance.clone(), principal, notes, query }), PhantomData))
    }
}

impl<P> Deref for Proven<P> {
    type Target = Call;

    fn deref(&self) -> &Call {
        &self.0
    }
}

impl<P> Proven<P> {
    /// Does work that blocks.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Call) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let call = self.0.clone();
        self.instance.blocking(move |_| work(&call)).await
    }

    pub async fn answer(
        &self,
        work: impl FnOnce(&Call, &Engine) -> Result<Value> + Send + 'static,
    ) -> Answer {
        let call = self.0.clone();
        self.instance.compute(move |_, engine| work(&call, engine)).await.map(Json)
    }

    pub async fn created(
        &self,
        work: impl FnOnce(&Call, &Engine) -> Result<Value> + Send + 'static,
    ) -> Created {
        Ok((StatusCode::CREATED, self.answer(work).await?))
    }

    pub async fn no_content(
        &self,
        work: impl FnOnce(&Call) -> Result<()> + Send + 'static,
    ) -> Result<StatusCode> {
        self.run(work).await.map(|()| StatusCode::NO_CONTENT)
    }
}

impl Call {
    pub fn workspace(&self) -> &Workspace {
        self.instance.workspace()
    }

    pub fn access(&self) -> Access {
        Access::user(self.principal.user.id)
    }

    pub fn require(&self, grant: Grant) -> Result<()> {
        require_grant(&self.principal, grant)
    }

    /// Changing a thing takes the grant to manage all such, or owning it and the grant to edit one's own.
    pub fn require_control(&self, owner_id: i64, manage: Grant, edit: Grant) -> Result<()> {
        match self.principal.has(manage) {
            true => Ok(()),
            false => self.require(if owner_id == self.principal.user.id { edit } else { manage }),
        }
    }

    pub fn dataset(&self, id: &str) -> Result<Dataset> {
        let found = self.workspace().dataset_by_id(id)?;
        found.ok_or_else(|| ApiError::not_found(format!("There is no dataset with the id {id}.")))
    }

    pub fn dataset_to_change(&self, id: &str) -> Result<Dataset> {
        let dataset = self.dataset(id)?;
        self.require_control(
            self.workspace().dataset_owner(id)?,
            Grant::ManageDatasets,
            Grant::EditDatasets,
        )?;
        Ok(dataset)
    }

    /// For an id in a body.
    pub fn check_user(&self, id: i64) -> Result<()> {
        let unknown = || ApiError::bad_request(format!("There is no user with the id {id}."));
        self.workspace().user(id)?.map(drop).ok_or_else(unknown)
    }

    /// An empty parameter is no parameter.
    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.query.get(name).map(String::as_str)
    }

    pub fn flag(&self, name: &str) -> bool {
        self.parameter(name).is_some_and(|flag| flag.eq_ignore_ascii_case("true"))
    }

    /// The offset and the limit.
    pub fn paging(&self, max_limit: u32) -> Result<(u32, u32)> {
        let number = |name: &str, default: u32| {
            let refusal =
                |_| ApiError::bad_request(format!("{name} must be a whole number that is not negative."));
            self.parameter(name).map_or(Ok(default), |text| text.parse().map_err(refusal))
        };
        let limit = number("limit", DEFAULT_LIMIT)?;
        if limit > max_limit {
            self.notes.warn(format!("The limit was lowered to {max_limit}, which is Domo's most."));
        }
        Ok((number("offset", 0)?, limit.min(max_limit)))
    }

    pub fn page<T>(
        &self,
        items: Vec<T>,
        max_limit: u32,
        show: impl FnMut(T) -> Result<Value>,
    ) -> Result<Value> {
        let (offset, limit) = self.paging(max_limit)?;
        items.into_iter().skip(offset as usize).take(limit as usize).map(show).collect()
    }
}

/// A JSON body under any content type. No body is an empty object.
pub struct Body<T>(pub T);

impl<T: DeserializeOwned> FromRequest<Instance> for Body<T> {
    type Rejection = ApiError;

    async fn from_request(request: Request, instance: &Instance) -> Result<Self> {
        let bytes = Bytes::from_request(request, instance).await;
        let bytes = bytes.map_err(|rejection| ApiError::new(rejection.status(), rejection.body_text()))?;
        let json = if bytes.trim_ascii().is_empty() { b"{}" } else { &bytes[..] };
        serde_json::from_slice(json)
            .map(Self)
            .map_err(|cause| ApiError::bad_request(format!("The body is not valid: {cause}.")))
    }
}

/// Text that a client may send as a number or a Boolean, or the other way about.
pub struct Loose<T>(pub T);

impl<'de, T: std::str::FromStr> Deserialize<'de> for Loose<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = match Value::deserialize(deserializer)? {
            Value::String(text) => text,
            scalar @ (Value::Number(_) | Value::Bool(_)) => scalar.to_string(),
            _ => return Err(D::Error::custom("expected text, a number or a Boolean")),
        };
        let parsed = text.parse().or_else(|_| text.to_lowercase().parse());
        parsed.map(Self).map_err(|_| D::Error::custom(format!("unexpected value \"{text}\"")))
    }
}

pub fn timestamp(time: DateTime<Utc>) -> String {
    time.to_rfc3339_opts(SecondsFormat::Secs, true)
}
