//! Users. Deactivated ones do not exist here, as Domo would have deleted them.

use axum::Router;
use axum::extract::Path;
use axum::http::StatusCode;
use axum::routing::get;
use inlay_workspace::{Contact, Grant, Role, User, UserQuery, UserSelection};
use serde::Deserialize;
use serde_json::{Value, json};

use super::call::{Answer, Body, Call, Created, Loose, MAX_LIMIT, UserCall, timestamp};
use super::collection;
use crate::{ApiError, Instance, Result};

pub fn routes() -> Router<Instance> {
    collection("/v1/users", get(list).post(create))
        .route("/v1/users/{id}", get(show).put(update).delete(delete))
}

/// What is left out stays as it is, and empty text clears it.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct UserRequest {
    name: Option<String>,
    email: Option<String>,
    role: Option<String>,
    role_id: Option<Loose<i64>>,
    title: Option<String>,
    department: Option<String>,
    phone: Option<Loose<String>>,
    location: Option<String>,
    locale: Option<String>,
    timezone: Option<String>,
    alternate_email: Option<String>,
    employee_id: Option<Loose<String>>,
    employee_number: Option<Loose<String>>,
}

impl UserRequest {
    /// A client that sends back a whole user changes one of the role's two fields, and leaves the other stale.
    fn role_id(&self, roles: &[Role], current: i64) -> Result<i64> {
        let by_name = self.role.as_ref().map(|name| {
            let role = roles.iter().find(|role| role.name.eq_ignore_ascii_case(name));
            role.map(|role| role.id)
                .ok_or_else(|| ApiError::bad_request(format!("There is no role \"{name}\".")))
        });
        let given = [self.role_id.as_ref().map(|id| id.0), by_name.transpose()?];
        Ok(given.into_iter().flatten().find(|&id| id != current).unwrap_or(current))
    }

    fn apply(self, call: &Call, roles: &[Role], user: &mut User) -> Result<()> {
        let role_id = self.role_id(roles, user.role_id)?;
        if std::mem::replace(&mut user.role_id, role_id) != role_id {
            call.require(Grant::ManageRoles)?;
        }
        if let Some(email) = self.email.filter(|email| *email != user.user_name) {
            if !email.contains('@') {
                return Err(ApiError::bad_request(format!("\"{email}\" is not an email address.")));
            }
            user.user_name = email;
        }
        let (profile, filled) =
            (&mut user.profile, |text: String| Some(text).filter(|text| !text.is_empty()));
        for (field, given) in [
            (&mut user.display_name, self.name),
            (&mut user.external_id, self.employee_id.map(|id| id.0)),
            (&mut profile.title, self.title),
            (&mut profile.department, self.department),
            (&mut profile.location, self.location),
            (&mut profile.locale, self.locale),
            (&mut profile.timezone, self.timezone),
            (&mut profile.employee_number, self.employee_number.map(|number| number.0)),
        ] {
            *field = given.map_or(field.take(), filled);
        }
        if let Some(Loose(phone)) = self.phone {
            Contact::set(&mut profile.phones, "mobile", filled(phone));
        }
        if let Some(email) = self.alternate_email {
            Contact::set(&mut profile.emails, "other", filled(email));
        }
        Ok(())
    }
}

impl Call {
    fn user(&self, id: i64) -> Result<User> {
        let found = self.workspace().user(id)?.filter(|user| user.is_active);
        found.ok_or_else(|| ApiError::not_found(format!("There is no active user with the id {id}.")))
    }
}

fn describe(user: &User, roles: &[Role]) -> Value {
    let profile = &user.profile;
    let number = profile.employee_number.as_ref();
    let mut described = json!({
        "id": user.id,
        "name": user.name(),
        "email": user.user_name,
        "role": roles.iter().find(|role| role.id == user.role_id).map(|role| &role.name),
        "roleId": user.role_id,
        "title": profile.title,
        "department": profile.department,
        "phone": Contact::find(&profile.phones, "mobile"),
        "location": profile.location,
        "locale": profile.locale,
        "timezone": profile.timezone,
        "alternateEmail": Contact::find(&profile.emails, "other"),
        "employeeId": user.external_id,
        "employeeNumber": number.map(|text| text.parse::<i64>().map_or(json!(text), Value::from)),
        "createdAt": timestamp(user.created_at),
        "updatedAt": timestamp(user.updated_at),
        "groups": Value::from_iter(user.groups.iter().map(|group| json!({ "id": group.id, "name": group.name }))),
    });
    if let Value::Object(fields) = &mut described {
        fields.retain(|_, value| !value.is_null());
    }
    described
}

async fn list(call: UserCall) -> Answer {
    call.answer(|call, _| {
        let ((offset, limit), roles) = (call.paging(MAX_LIMIT)?, call.workspace().roles()?);
        let (selection, limit) = (UserSelection::Active, Some(limit.into()));
        let users = call.workspace().users(&UserQuery {
            selection,
            offset: offset.into(),
            limit,
            ..UserQuery::default()
        })?;
        Ok(users.iter().map(|user| describe(user, &roles)).collect())
    })
    .await
}

async fn create(call: UserCall, Body(request): Body<UserRequest>) -> Created {
    call.created(|call, _| {
        call.require(Grant::ManageUsers)?;
        if request.email.is_none() {
            return Err(ApiError::bad_request("A user needs an email."));
        }
        if call.flag("sendInvite") {
            call.notes.domo("Domo would send the user an invitation. Inlay sends no mail.");
        }
        let (roles, mut user) = (call.workspace().roles()?, User::new(""));
        request.apply(call, &roles, &mut user)?;
        Ok(describe(&call.workspace().create_user(user)?, &roles))
    })
    .await
}

async fn show(call: UserCall, Path(id): Path<i64>) -> Answer {
    call.answer(move |call, _| Ok(describe(&call.user(id)?, &call.workspace().roles()?))).await
}

async fn update(call: UserCall, Path(id): Path<i64>, Body(request): Body<UserRequest>) -> Answer {
    call.answer(move |call, _| {
        call.require(Grant::ManageUsers)?;
        let roles = call.workspace().roles()?;
        let user =
            call.workspace().update_user(call.user(id)?.id, |user| request.apply(call, &roles, user))?;
        Ok(describe(&user, &roles))
    })
    .await
}

async fn delete(call: UserCall, Path(id): Path<i64>) -> Result<StatusCode> {
    call.no_content(move |call| {
        call.require(Grant::ManageUsers)?;
        Ok(call.workspace().delete_user(call.user(id)?.id)?)
    })
    .await
}
