//! Groups of both kinds, and their members.

use axum::Router;
use axum::extract::Path;
use axum::http::{Method, StatusCode};
use axum::routing::{get, put};
use inlay_workspace::{Grant, Group, Member};
use serde::Deserialize;
use serde_json::{Value, json};

use super::call::{Answer, Body, Call, Created, Loose, MAX_LIMIT, UserCall};
use super::collection;
use crate::auth::require_directory_manager;
use crate::{ApiError, Instance, Result};

pub fn routes() -> Router<Instance> {
    collection("/v1/groups", get(list).post(create))
        .route("/v1/groups/{id}", get(show).put(update).delete(delete))
        .route("/v1/groups/{id}/users", get(members))
        .route("/v1/groups/{id}/users/{user}", put(set_membership).delete(set_membership))
}

#[derive(Deserialize)]
struct GroupRequest {
    name: Option<String>,
    active: Option<Loose<bool>>,
}

impl GroupRequest {
    fn apply(self, group: &mut Group) {
        if let Some(name) = self.name {
            group.rename(name);
        }
        group.is_active = self.active.map_or(group.is_active, |Loose(active)| active);
    }
}

impl Call {
    fn group(&self, id: i64) -> Result<Group> {
        self.workspace()
            .group(id)?
            .ok_or_else(|| ApiError::not_found(format!("There is no group with the id {id}.")))
    }

    fn require_group_control(&self, id: i64) -> Result<()> {
        self.require(Grant::ManageGroups)?;
        match self.group(id)?.is_directory {
            true => require_directory_manager(&self.principal, self.workspace().directory_manager()?),
            false => Ok(()),
        }
    }
}

fn describe(group: Group) -> Result<Value> {
    Ok(json!({
        "id": group.id,
        "name": group.shown_name(),
        "active": group.is_active,
        "default": false,
        "memberCount": group.member_count,
        "creatorId": group.creator_id,
    }))
}

async fn list(call: UserCall) -> Answer {
    call.answer(|call, _| call.page(call.workspace().groups()?, MAX_LIMIT, describe)).await
}

async fn create(call: UserCall, Body(request): Body<GroupRequest>) -> Created {
    call.created(|call, _| {
        call.require(Grant::ManageGroups)?;
        let mut group = Group { creator_id: call.principal.user.id, ..Group::new("") };
        request.apply(&mut group);
        describe(call.workspace().create_group(group, &[])?)
    })
    .await
}

async fn show(call: UserCall, Path(id): Path<i64>) -> Answer {
    call.answer(move |call, _| describe(call.group(id)?)).await
}

async fn update(call: UserCall, Path(id): Path<i64>, Body(request): Body<GroupRequest>) -> Answer {
    call.answer(move |call, _| {
        call.require_group_control(id)?;
        let change = |group: &mut Group, members: &[Member]| -> Result<_> {
            request.apply(group);
            Ok(members.iter().map(|member| member.id).collect())
        };
        describe(call.workspace().update_group(id, change)?)
    })
    .await
}

async fn delete(call: UserCall, Path(id): Path<i64>) -> Result<StatusCode> {
    call.no_content(move |call| {
        call.require_group_control(id)?;
        Ok(call.workspace().delete_group(id)?)
    })
    .await
}

async fn members(call: UserCall, Path(id): Path<i64>) -> Answer {
    call.answer(move |call, _| {
        call.page(call.workspace().members(call.group(id)?.id)?, MAX_LIMIT, |member| Ok(member.id.into()))
    })
    .await
}

async fn set_membership(
    call: UserCall,
    method: Method,
    Path((id, user)): Path<(i64, i64)>,
) -> Result<StatusCode> {
    call.no_content(move |call| {
        call.require_group_control(id)?;
        Ok(call.workspace().set_membership(id, user, method == Method::PUT)?)
    })
    .await
}
