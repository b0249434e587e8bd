//! The People page: users, groups, roles, custom attributes, credentials, and seeing what a user sees.

use inlay_instance::Instance;
use inlay_instance::view_as::SeenRows;
use inlay_workspace::{
    Attribute, Credential, CredentialKind, Error, Grant, Group, Member, NewCredential, Possessions, Role,
    Scope, User, UserLabel, UserOrder, UserQuery, UserSelection, Workspace,
};
use serde::Serialize;
use tauri::State;

use super::in_workspace;
use crate::error::Result;

/// Everything about people but the users, of whom there may be very many.
#[derive(Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct Directory {
    user_count: u64,
    groups: Vec<Group>,
    roles: Vec<Role>,
    /// Each grant with Domo's name for it.
    grants: Vec<(Grant, String)>,
    scopes: Vec<Scope>,
    attributes: Vec<Attribute>,
    credentials: Vec<Credential>,
    directory_manager: i64,
    scim_url: String,
}

#[derive(Serialize, specta::Type)]
pub struct UserPage {
    total: u64,
    users: Vec<User>,
}

#[tauri::command]
#[specta::specta]
pub async fn read_directory(
    workspace: State<'_, Workspace>,
    instance: State<'_, Instance>,
) -> Result<Directory> {
    let scim_url = format!("{}{}", instance.url(), inlay_instance::scim::ROOT);
    in_workspace(workspace, |workspace| {
        Ok(Directory {
            user_count: workspace.count_users(&UserSelection::All)?,
            groups: workspace.groups()?,
            roles: workspace.roles()?,
            grants: Grant::ALL.map(|grant| (grant, grant.to_string())).into(),
            scopes: Scope::ALL.into(),
            attributes: workspace.attributes()?,
            credentials: workspace.credentials()?,
            directory_manager: workspace.directory_manager()?,
            scim_url,
        })
    })
    .await
}

/// The members of a group, or else those whose names hold the search.
#[tauri::command]
#[specta::specta]
pub async fn find_users(
    workspace: State<'_, Workspace>,
    search: String,
    group: Option<i64>,
    limit: u64,
) -> Result<UserPage> {
    let selection = match group {
        Some(group) => UserSelection::InGroup(group),
        None if search.is_empty() => UserSelection::All,
        None => UserSelection::Search(search),
    };
    let query =
        UserQuery { selection, order: UserOrder::UserName, limit: Some(limit), ..UserQuery::default() };
    in_workspace(workspace, move |workspace| {
        Ok(UserPage { total: workspace.count_users(&query.selection)?, users: workspace.users(&query)? })
    })
    .await
}

#[tauri::command]
#[specta::specta]
pub async fn read_user(workspace: State<'_, Workspace>, id: i64) -> Result<Option<User>> {
    in_workspace(workspace, move |workspace| workspace.user(id)).await
}

#[tauri::command]
#[specta::specta]
pub async fn user_labels(workspace: State<'_, Workspace>) -> Result<Vec<UserLabel>> {
    in_workspace(workspace, Workspace::user_labels).await
}

#[tauri::command]
#[specta::specta]
pub async fn blank_user() -> User {
    User::new("")
}

/// A user with the id 0 is new. Any other is refused if something else changed them after they were read.
#[tauri::command]
#[specta::specta]
pub async fn save_user(workspace: State<'_, Workspace>, user: User) -> Result<User> {
    in_workspace(workspace, move |workspace| match user.id {
        0 => workspace.create_user(user),
        id => workspace.update_user(id, |stored| {
            if stored.updated_at != user.updated_at {
                return Err(Error::Invalid(
                    "Something else has just changed this user. Open them again".to_owned(),
                ));
            }
            *stored = User { as_sent: std::mem::take(&mut stored.as_sent), ..user };
            Ok(())
        }),
    })
    .await
}

#[tauri::command]
#[specta::specta]
pub async fn user_possessions(workspace: State<'_, Workspace>, id: i64) -> Result<Possessions> {
    in_workspace(workspace, move |workspace| workspace.possessions(id)).await
}

/// The heir gets the user's datasets and flows.
#[tauri::command]
#[specta::specta]
pub async fn delete_user(workspace: State<'_, Workspace>, id: i64, heir: Option<i64>) -> Result<()> {
    in_workspace(workspace, move |workspace| {
        heir.map(|heir| workspace.transfer_possessions(id, heir)).transpose()?;
        workspace.delete_user(id)
    })
    .await
}

/// For a directory group, `name` is the one that people see.
#[tauri::command]
#[specta::specta]
pub async fn save_group(
    workspace: State<'_, Workspace>,
    id: Option<i64>,
    name: String,
    description: Option<String>,
) -> Result<Group> {
    in_workspace(workspace, move |workspace| match id {
        None => workspace.create_group(Group { description, ..Group::new(&name) }, &[]),
        Some(id) => workspace.update_group(id, |group, members: &[Member]| {
            group.rename(name);
            group.description = description;
            Ok(members.iter().map(|member| member.id).collect())
        }),
    })
    .await
}

#[tauri::command]
#[specta::specta]
pub async fn delete_group(workspace: State<'_, Workspace>, id: i64) -> Result<()> {
    in_workspace(workspace, move |workspace| workspace.delete_group(id)).await
}

#[tauri::command]
#[specta::specta]
pub async fn set_membership(
    workspace: State<'_, Workspace>,
    group: i64,
    user: i64,
    is_member: bool,
) -> Result<()> {
    in_workspace(workspace, move |workspace| workspace.set_membership(group, user, is_member)).await
}

#[tauri::command]
#[specta::specta]
pub async fn set_directory_manager(workspace: State<'_, Workspace>, user: i64) -> Result<()> {
    in_workspace(workspace, move |workspace| workspace.set_directory_manager(user)).await
}

#[tauri::command]
#[specta::specta]
pub async fn save_role(
    workspace: State<'_, Workspace>,
    id: Option<i64>,
    name: String,
    grants: Vec<Grant>,
) -> Result<Role> {
    in_workspace(workspace, move |workspace| workspace.save_role(id, &name, &grants)).await
}

#[tauri::command]
#[specta::specta]
pub async fn delete_role(workspace: State<'_, Workspace>, id: i64) -> Result<()> {
    in_workspace(workspace, move |workspace| workspace.delete_role(id)).await
}

#[tauri::command]
#[specta::specta]
pub async fn define_attribute(workspace: State<'_, Workspace>, attribute: Attribute) -> Result<()> {
    in_workspace(workspace, move |workspace| workspace.define_attribute(&attribute)).await
}

#[tauri::command]
#[specta::specta]
pub async fn delete_attribute(workspace: State<'_, Workspace>, key: String) -> Result<()> {
    in_workspace(workspace, move |workspace| workspace.delete_attribute(&key)).await
}

/// Only a client has scopes.
#[tauri::command]
#[specta::specta]
pub async fn create_credential(
    workspace: State<'_, Workspace>,
    kind: CredentialKind,
    user: i64,
    name: String,
    scopes: Vec<Scope>,
) -> Result<NewCredential> {
    in_workspace(workspace, move |workspace| match kind {
        CredentialKind::Client => workspace.create_client(user, &name, &scopes),
        CredentialKind::DeveloperToken => workspace.create_developer_token(user, &name),
    })
    .await
}

#[tauri::command]
#[specta::specta]
pub async fn revoke_credential(workspace: State<'_, Workspace>, id: String) -> Result<()> {
    in_workspace(workspace, move |workspace| workspace.revoke_credential(&id)).await
}

#[tauri::command]
#[specta::specta]
pub async fn rows_seen_by(
    instance: State<'_, Instance>,
    user: i64,
    dataset: String,
    shown_rows: u64,
) -> Result<SeenRows> {
    Ok(instance
        .compute(move |instance, engine| instance.seen_rows(engine, user, &dataset, shown_rows))
        .await?)
}

/// The address of a page that shows a card or dashboard as the user sees it.
#[tauri::command]
#[specta::specta]
pub async fn content_seen_by(instance: State<'_, Instance>, user: i64, content: i64) -> Result<String> {
    Ok(instance.blocking(move |instance| instance.preview_as(content, user)).await?)
}
