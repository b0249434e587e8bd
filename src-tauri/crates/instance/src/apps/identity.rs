//! Who the app runs for, and the instance's users and groups.

use axum::Json;
use axum::extract::{Path, Query, State};
use axum::http::HeaderMap;
use axum::http::header::HOST;
use axum::routing::get;
use inlay_workspace::{Contact, Group, Role, User, UserQuery};
use serde::Deserialize;
use serde_json::{Value, json};

use super::CUSTOMER;
use super::launch::Context;
use super::origin::{Admitted, Routes};
use super::session::Visitor;
use crate::{ApiError, Instance, Result};

const DEFAULT_PAGE: u64 = 50;
const MAX_PAGE: u64 = 10_000;

pub(super) fn routes() -> Routes {
    vec![
        ("/domo/environment/v1", get(environment)),
        ("/domo/users/v1", get(users)),
        ("/domo/users/v1/{id}", get(user)),
        ("/domo/groups/v1", get(groups)),
        ("/domo/groups/v1/name", get(group_by_name)),
        ("/domo/groups/v1/{id}", get(group)),
        ("/domo/groups/v1/user/{id}", get(groups_of_user)),
    ]
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Parameters {
    include_details: Option<String>,
    limit: Option<u64>,
    offset: Option<u64>,
    group_name: Option<String>,
}

pub(super) fn locale(instance: &Instance, user: &User) -> String {
    user.profile.locale.as_deref().unwrap_or(instance.environment().locale.name()).replace('_', "-")
}

/// Anyone can open a public embed, so its app learns of no user but its own.
pub(super) fn require_directory(visitor: &Visitor, user_id: Option<i64>) -> Result<()> {
    match visitor.session.grant.context {
        Context::PublicEmbed(_) if user_id != Some(visitor.user_id()) => {
            Err(ApiError::forbidden("An app in a public embed cannot look up users and groups."))
        }
        _ => Ok(()),
    }
}

async fn environment(
    State(instance): State<Instance>,
    Admitted(visitor): Admitted,
    headers: HeaderMap,
) -> Json<Value> {
    let user = &visitor.principal.user;
    Json(json!({
        "userId": user.id,
        "userName": user.name(),
        "userEmail": user.email(),
        "userRole": visitor.principal.role.name,
        "customer": CUSTOMER,
        "customeralias": CUSTOMER,
        "locale": locale(&instance, user),
        "host": headers.get(HOST).and_then(|host| host.to_str().ok()),
        "executionContext": visitor.session.grant.context.name(),
    }))
}

async fn users(
    State(instance): State<Instance>,
    Admitted(visitor): Admitted,
    Query(parameters): Query<Parameters>,
) -> Result<Json<Value>> {
    require_directory(&visitor, None)?;
    let limit = Some(parameters.limit.unwrap_or(DEFAULT_PAGE).min(MAX_PAGE));
    let query = UserQuery { offset: parameters.offset.unwrap_or(0), limit, ..UserQuery::default() };
    instance
        .blocking(move |instance| {
            let (users, roles) = (instance.workspace().users(&query)?, instance.workspace().roles()?);
            Ok(Json(users.iter().map(|user| present_user(user, &roles, &parameters)).collect()))
        })
        .await
}

async fn user(
    State(instance): State<Instance>,
    Admitted(visitor): Admitted,
    Path(id): Path<i64>,
    Query(parameters): Query<Parameters>,
) -> Result<Json<Value>> {
    require_directory(&visitor, Some(id))?;
    instance
        .blocking(move |instance| {
            Ok(Json(present_user(&existing_user(instance, id)?, &instance.workspace().roles()?, &parameters)))
        })
        .await
}

pub(super) fn existing_user(instance: &Instance, id: i64) -> Result<User> {
    instance.workspace().user(id)?.ok_or_else(|| ApiError::not_found(format!("There is no user {id}.")))
}

fn present_user(user: &User, roles: &[Role], parameters: &Parameters) -> Value {
    let mut json = json!({
        "id": user.id,
        "displayName": user.name(),
        "avatarKey": format!("/domo/avatars/v1/USER/{}", user.id),
        "role": roles.iter().find(|role| role.id == user.role_id).map(|role| &role.name),
        "roleId": user.role_id,
    });
    let is_set = |flag: &String| flag.is_empty() || flag.eq_ignore_ascii_case("true");
    if parameters.include_details.as_ref().is_some_and(is_set) {
        let profile = &user.profile;
        json["detail"] = json!({
            "title": profile.title,
            "email": user.email(),
            "phoneNumber": Contact::find(&profile.phones, "mobile"),
            "employeeNumber": profile.employee_number,
            "department": profile.department,
            "location": profile.location,
            "pending": false,
            "active": user.is_active,
        });
    }
    json
}

async fn groups(State(instance): State<Instance>, Admitted(visitor): Admitted) -> Result<Json<Value>> {
    require_directory(&visitor, None)?;
    Ok(Json(groups_where(&instance, |_| true).await?.into()))
}

async fn group(
    State(instance): State<Instance>,
    Admitted(visitor): Admitted,
    Path(id): Path<i64>,
) -> Result<Json<Value>> {
    require_directory(&visitor, None)?;
    let group = groups_where(&instance, move |group| group.id == id).await?.pop();
    group.map(Json).ok_or_else(|| ApiError::not_found(format!("There is no group {id}.")))
}

async fn group_by_name(
    State(instance): State<Instance>,
    Admitted(visitor): Admitted,
    Query(parameters): Query<Parameters>,
) -> Result<Json<Value>> {
    require_directory(&visitor, None)?;
    let name = parameters.group_name.unwrap_or_default();
    let (missing, name) =
        (ApiError::not_found(format!("There is no group \"{name}\".")), name.to_lowercase());
    let found = groups_where(&instance, move |group| group.shown_name().to_lowercase() == name).await?;
    found.into_iter().next().map(Json).ok_or(missing)
}

async fn groups_of_user(
    State(instance): State<Instance>,
    Admitted(visitor): Admitted,
    Path(id): Path<i64>,
) -> Result<Json<Value>> {
    require_directory(&visitor, Some(id))?;
    let ids = instance.blocking(move |instance| Ok(existing_user(instance, id)?.group_ids())).await?;
    Ok(Json(groups_where(&instance, move |group| ids.contains(&group.id)).await?.into()))
}

async fn groups_where(
    instance: &Instance,
    test: impl Fn(&Group) -> bool + Send + 'static,
) -> Result<Vec<Value>> {
    let present = |instance: &Instance, group: Group| {
        let members = instance.workspace().members(group.id)?;
        Ok(json!({
            "id": group.id,
            "name": group.shown_name(),
            "type": if group.is_directory { "directory" } else { "adHoc" },
            "userIds": members.iter().map(|member| member.id).collect::<Value>(),
            "created": group.created_at.timestamp_millis(),
            "memberCount": group.member_count,
            "active": group.is_active,
            "default": false,
        }))
    };
    let list = move |instance: &Instance| {
        let groups = instance.workspace().groups()?;
        groups.into_iter().filter(test).map(|group| present(instance, group)).collect()
    };
    instance.blocking(list).await
}
