//! Row policies. Only those who may change a dataset see them, for their values tell of other people's rows.

use axum::Router;
use axum::extract::Path;
use axum::http::StatusCode;
use axum::routing::get;
use inlay_workspace::{Policy, PolicyFilter, PolicyKind, PolicyOperator};
use serde::Deserialize;
use serde_json::{Value, json};

use super::call::{Answer, Body, Call, Created, DataCall, Loose};
use super::collection;
use crate::{ApiError, Instance, Result};

const DOMO_VALUE_CHARACTERS: usize = 255;

pub fn routes() -> Router<Instance> {
    collection("/v1/datasets/{id}/policies", get(list).post(create))
        .route("/v1/datasets/{id}/policies/{policy}", get(show).put(update).delete(delete))
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct PolicyRequest {
    #[serde(rename = "type")]
    kind: Option<PolicyKind>,
    name: Option<String>,
    filters: Option<Vec<FilterRequest>>,
    users: Option<Vec<Loose<i64>>>,
    groups: Option<Vec<Loose<i64>>>,
    virtual_users: Option<Vec<Loose<String>>>,
}

#[derive(Deserialize)]
struct FilterRequest {
    column: String,
    operator: PolicyOperator,
    values: Vec<Loose<String>>,
    not: Option<Loose<bool>>,
}

fn plain<T>(list: Vec<Loose<T>>) -> Vec<T> {
    list.into_iter().map(|Loose(item)| item).collect()
}

impl Call {
    fn policies(&self, dataset_id: &str) -> Result<Vec<Policy>> {
        Ok(self.workspace().policies(&self.dataset_to_change(dataset_id)?.id)?)
    }

    fn policy(&self, dataset_id: &str, id: i64) -> Result<Policy> {
        let found = self.policies(dataset_id)?.into_iter().find(|policy| policy.id == id);
        found.ok_or_else(|| ApiError::not_found(format!("The dataset has no policy with the id {id}.")))
    }

    /// What the request leaves out stays as it is in `old`.
    fn save_policy(&self, dataset_id: &str, old: Policy, request: PolicyRequest) -> Result<Value> {
        let (users, groups) = (request.users.map(plain), request.groups.map(plain));
        // An id that nobody has yet would give these rows to whoever gets it.
        users
            .iter()
            .flatten()
            .filter(|id| !old.users.contains(id))
            .try_for_each(|&id| self.check_user(id))?;
        for &id in groups.iter().flatten().filter(|id| !old.groups.contains(id)) {
            self.workspace()
                .group(id)?
                .ok_or_else(|| ApiError::bad_request(format!("There is no group with the id {id}.")))?;
        }
        let filter = |FilterRequest { column, operator, values, not }| PolicyFilter {
            column,
            operator,
            values: plain(values),
            not: not.is_some_and(|Loose(not)| not),
        };
        let policy = Policy {
            id: old.id,
            kind: request.kind.unwrap_or(old.kind),
            name: request.name.unwrap_or(old.name),
            filters: request.filters.map_or(old.filters, |filters| filters.into_iter().map(filter).collect()),
            users: users.unwrap_or(old.users),
            groups: groups.unwrap_or(old.groups),
            virtual_users: request.virtual_users.map_or(old.virtual_users, plain),
        };
        let values = policy.filters.iter().flat_map(|filter| &filter.values);
        if values.map(|value| value.chars().count()).sum::<usize>() >= DOMO_VALUE_CHARACTERS {
            self.notes.domo(format!(
                "Domo would refuse a policy whose values total {DOMO_VALUE_CHARACTERS} characters or more."
            ));
        }
        if !self.workspace().is_pdp_enabled(dataset_id)? {
            self.notes.warn("The dataset's pdpEnabled is false, so its users still see every row.");
        }
        Ok(json!(self.instance.save_policy(dataset_id, &policy)?))
    }
}

async fn list(call: DataCall, Path(id): Path<String>) -> Answer {
    call.answer(move |call, _| Ok(json!(call.policies(&id)?))).await
}

async fn create(call: DataCall, Path(id): Path<String>, Body(request): Body<PolicyRequest>) -> Created {
    call.created(move |call, _| {
        call.save_policy(&call.dataset_to_change(&id)?.id, Policy::default(), request)
    })
    .await
}

async fn show(call: DataCall, Path((id, policy)): Path<(String, i64)>) -> Answer {
    call.answer(move |call, _| Ok(json!(call.policy(&id, policy)?))).await
}

async fn update(
    call: DataCall,
    Path((id, policy)): Path<(String, i64)>,
    Body(request): Body<PolicyRequest>,
) -> Answer {
    call.answer(move |call, _| call.save_policy(&id, call.policy(&id, policy)?, request)).await
}

async fn delete(call: DataCall, Path((id, policy)): Path<(String, i64)>) -> Result<StatusCode> {
    call.no_content(move |call| {
        Ok(call.workspace().delete_policy(&call.dataset_to_change(&id)?.id, policy)?)
    })
    .await
}
