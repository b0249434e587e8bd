//! Users. Every change goes through one `save`, which checks every rule inside the change's transaction.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use rusqlite::{Connection, Row, Transaction, named_params, types::Value as Parameter};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{
    Contact, OWNER_ID, Profile, attributes, check_name, check_user, credentials, groups, ownership,
    roles::{ADMIN_ROLE_ID, DEFAULT_ROLE_ID},
};
use crate::{
    Error, Result, Workspace,
    catalogue::{all, exists, from_json, now, time, to_json},
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct User {
    pub id: i64,
    /// Unique, ignoring case. At Domo it is the primary email address.
    pub user_name: String,
    pub display_name: Option<String>,
    pub external_id: Option<String>,
    pub role_id: i64,
    pub manager_id: Option<i64>,
    pub is_active: bool,
    /// Grows at each deactivation. A token or session that began under another value has ended.
    pub session_epoch: i64,
    pub profile: Profile,
    pub groups: Vec<Membership>,
    /// The values of custom attributes, by key.
    pub attributes: BTreeMap<String, Vec<String>>,
    /// What an identity provider sent and expects back, though Domo has no place for it.
    #[serde(skip)]
    pub as_sent: Map<String, Value>,
    pub created_at: DateTime<Utc>,
    pub updated_at: DateTime<Utc>,
}

/// A group that a user is in. Saving a user looks at the id, and checks a claim to be a directory's.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct Membership {
    pub id: i64,
    pub name: String,
    pub is_directory: bool,
    pub is_active: bool,
}

/// Enough of a user to choose them from a list.
#[derive(Clone, Debug, PartialEq, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct UserLabel {
    pub id: i64,
    pub name: String,
    pub user_name: String,
    pub is_active: bool,
}

/// Which users to read. All but `All`, `Active` and `Search` use an index.
#[derive(Clone, Debug, Default)]
pub enum UserSelection {
    #[default]
    All,
    Active,
    Id(i64),
    /// Those with a larger id, for reading everyone a page at a time.
    After(i64),
    UserName(String),
    DisplayName(String),
    ExternalId(String),
    WorkEmail(String),
    InGroup(i64),
    /// Part of the user name or display name, ignoring case.
    Search(String),
}

#[derive(Clone, Copy, Debug, Default)]
pub enum UserOrder {
    #[default]
    Id,
    UserName,
    DisplayName,
}

#[derive(Clone, Debug, Default)]
pub struct UserQuery {
    pub selection: UserSelection,
    pub order: UserOrder,
    pub is_descending: bool,
    pub offset: u64,
    pub limit: Option<u64>,
}

impl User {
    /// An active user of the default role, not yet saved.
    pub fn new(user_name: &str) -> Self {
        Self {
            id: 0,
            user_name: user_name.to_owned(),
            display_name: None,
            external_id: None,
            role_id: DEFAULT_ROLE_ID,
            manager_id: None,
            is_active: true,
            session_epoch: 0,
            profile: Profile::default(),
            groups: Vec::new(),
            attributes: BTreeMap::new(),
            as_sent: Map::new(),
            created_at: DateTime::default(),
            updated_at: DateTime::default(),
        }
    }

    pub fn name(&self) -> &str {
        self.display_name.as_deref().unwrap_or(&self.user_name)
    }

    pub fn email(&self) -> &str {
        Contact::find(&self.profile.emails, "work").unwrap_or(&self.user_name)
    }

    /// The groups that give this user access, which an inactive one does not.
    pub fn group_ids(&self) -> Vec<i64> {
        self.groups.iter().filter(|group| group.is_active).map(|group| group.id).collect()
    }

    fn from_row(row: &Row) -> rusqlite::Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            user_name: row.get("user_name")?,
            display_name: row.get("display_name")?,
            external_id: row.get("external_id")?,
            role_id: row.get("role_id")?,
            manager_id: row.get("manager_id")?,
            is_active: row.get("is_active")?,
            session_epoch: row.get("session_epoch")?,
            profile: from_json(row, "profile")?,
            groups: Vec::new(),
            attributes: BTreeMap::new(),
            as_sent: from_json(row, "as_sent")?,
            created_at: time(row.get("created_at")?),
            updated_at: time(row.get("updated_at")?),
        })
    }
}

impl UserSelection {
    fn condition(&self) -> (&'static str, Parameter) {
        match self {
            Self::All => ("?1 IS NULL", Parameter::Null),
            Self::Active => ("is_active = ?1", true.into()),
            Self::Id(id) => ("id = ?1", (*id).into()),
            Self::After(id) => ("id > ?1", (*id).into()),
            Self::UserName(name) => ("user_name_key = ?1", name.to_lowercase().into()),
            Self::DisplayName(name) => ("display_name_key = ?1", name.to_lowercase().into()),
            Self::ExternalId(id) => ("external_id = ?1", id.clone().into()),
            Self::WorkEmail(email) => ("work_email_key = ?1", email.to_lowercase().into()),
            Self::InGroup(id) => {
                ("id IN (SELECT user_id FROM memberships WHERE group_id = ?1)", (*id).into())
            }
            Self::Search(text) => {
                ("(instr(user_name_key, ?1) OR instr(display_name_key, ?1))", text.to_lowercase().into())
            }
        }
    }
}

fn select(connection: &Connection, query: &UserQuery) -> Result<Vec<User>> {
    let (condition, parameter) = query.selection.condition();
    let order = match query.order {
        UserOrder::Id => "id",
        UserOrder::UserName => "user_name_key",
        UserOrder::DisplayName => "display_name_key",
    };
    let direction = if query.is_descending { "DESC NULLS FIRST" } else { "NULLS LAST" };
    let sql =
        format!("SELECT * FROM users WHERE {condition} ORDER BY {order} {direction}, id LIMIT ?2 OFFSET ?3");
    let bounded = |number: u64| i64::try_from(number).unwrap_or(i64::MAX);
    let parameters = (parameter, query.limit.map_or(-1, bounded), bounded(query.offset));
    let mut users = all(connection, &sql, parameters, User::from_row)?;
    for user in &mut users {
        user.groups = groups::of_user(connection, user.id)?;
        user.attributes = attributes::of_user(connection, user.id)?;
    }
    Ok(users)
}

pub(super) fn by_id(connection: &Connection, id: i64) -> Result<Option<User>> {
    Ok(select(connection, &UserQuery { selection: UserSelection::Id(id), ..UserQuery::default() })?.pop())
}

pub(super) fn required(connection: &Connection, id: i64) -> Result<User> {
    by_id(connection, id)?.ok_or_else(|| Error::NotFound(format!("There is no user with the id {id}")))
}

impl Workspace {
    pub fn user(&self, id: i64) -> Result<Option<User>> {
        self.query(|connection| by_id(connection, id))
    }

    pub fn users(&self, query: &UserQuery) -> Result<Vec<User>> {
        self.query(|connection| select(connection, query))
    }

    /// Everyone, in the order of their names.
    pub fn user_labels(&self) -> Result<Vec<UserLabel>> {
        let sql = "SELECT id, coalesce(display_name, user_name), user_name, is_active FROM users
                   ORDER BY coalesce(display_name_key, user_name_key), id";
        let label = |row: &Row| {
            Ok(UserLabel {
                id: row.get(0)?,
                name: row.get(1)?,
                user_name: row.get(2)?,
                is_active: row.get(3)?,
            })
        };
        self.select(sql, [], label)
    }

    pub fn count_users(&self, selection: &UserSelection) -> Result<u64> {
        let (condition, parameter) = selection.condition();
        let sql = format!("SELECT count(*) FROM users WHERE {condition}");
        self.select_value(&sql, [parameter]).map(i64::unsigned_abs)
    }

    /// By user name, else by id.
    pub fn find_user(&self, name_or_id: &str) -> Result<User> {
        let selection = UserSelection::UserName(name_or_id.to_owned());
        let named = self.users(&UserQuery { selection, ..UserQuery::default() })?.pop();
        let numbered = name_or_id.parse().ok().map(|id| self.user(id)).transpose()?.flatten();
        named.or(numbered).ok_or_else(|| Error::NotFound(format!("There is no user \"{name_or_id}\"")))
    }

    pub fn create_user(&self, user: User) -> Result<User> {
        self.transact(|transaction| save(transaction, None, user))
    }

    /// Changes a user wholly or not at all. `change` runs inside the transaction, so it must not call the workspace.
    pub fn update_user<E: From<Error>>(
        &self,
        id: i64,
        change: impl FnOnce(&mut User) -> std::result::Result<(), E>,
    ) -> std::result::Result<User, E> {
        self.transact(|transaction| {
            let before = required(transaction, id)?;
            let mut user = before.clone();
            match change(&mut user) {
                Ok(()) if user == before => Ok(Ok(before)),
                Ok(()) => save(transaction, Some(&before), user).map(Ok),
                Err(refusal) => Ok(Err(refusal)),
            }
        })?
    }

    pub fn delete_user(&self, id: i64) -> Result<()> {
        self.transact(|transaction| {
            let user = required(transaction, id)?;
            let possessions = ownership::of_user(transaction, id)?;
            if !possessions.is_empty() {
                return Err(Error::InUse(format!(
                    "{} owns {possessions}. Give those another owner before deleting the user",
                    user.user_name
                )));
            }
            if id == OWNER_ID {
                return Err(Error::Protected("The workspace's owner cannot be deleted".to_owned()));
            }
            groups::set_for_user(transaction, id, &user.groups, &[])?;
            Ok(transaction.execute("DELETE FROM users WHERE id = ?", [id]).map(drop)?)
        })
    }
}

fn check(connection: &Connection, id: Option<i64>, user: &User) -> Result<()> {
    check_name(&user.user_name, "A user name")?;
    let taken = "SELECT 1 FROM users WHERE user_name_key = ? AND id IS NOT ?";
    if exists(connection, taken, (user.user_name.to_lowercase(), id))? {
        return Err(Error::Duplicate(format!("There is already a user named \"{}\"", user.user_name)));
    }
    if !exists(connection, "SELECT 1 FROM roles WHERE id = ?", [user.role_id])? {
        return Err(Error::Invalid(format!("There is no role with the id {}", user.role_id)));
    }
    if id == Some(OWNER_ID) && (!user.is_active || user.role_id != ADMIN_ROLE_ID) {
        return Err(Error::Protected("The workspace's owner must stay an active admin".to_owned()));
    }
    user.manager_id.map_or(Ok(()), |manager| check_user(connection, manager, "the manager"))
}

fn save(transaction: &Transaction, before: Option<&User>, user: User) -> Result<User> {
    let id = before.map(|before| before.id);
    check(transaction, id, &user)?;
    let is_deactivation = before.is_some_and(|before| before.is_active && !user.is_active);
    let sql = "INSERT INTO users VALUES (:id, :user_name, :user_name_key, :display_name, :display_name_key, :external_id,
                   :work_email_key, :role_id, :manager_id, :is_active, :session_epoch, :profile, :as_sent, :now, :now)
               ON CONFLICT (id) DO UPDATE SET (user_name, user_name_key, display_name, display_name_key, external_id,
                   work_email_key, role_id, manager_id, is_active, session_epoch, profile, as_sent, updated_at)
                 = (:user_name, :user_name_key, :display_name, :display_name_key, :external_id,
                   :work_email_key, :role_id, :manager_id, :is_active, :session_epoch, :profile, :as_sent, :now)
               RETURNING id";
    let parameters = named_params! {
        ":id": id,
        ":user_name": user.user_name,
        ":user_name_key": user.user_name.to_lowercase(),
        ":display_name": user.display_name,
        ":display_name_key": user.display_name.as_deref().map(str::to_lowercase),
        ":external_id": user.external_id,
        ":work_email_key": user.email().to_lowercase(),
        ":role_id": user.role_id,
        ":manager_id": user.manager_id,
        ":is_active": user.is_active,
        ":session_epoch": before.map_or(0, |before| before.session_epoch) + i64::from(is_deactivation),
        ":profile": to_json(&user.profile)?,
        ":as_sent": to_json(&user.as_sent)?,
        ":now": now(),
    };
    let id = transaction.prepare_cached(sql)?.query_row(parameters, |row| row.get(0))?;
    groups::set_for_user(transaction, id, before.map_or(&[], |before| &before.groups), &user.groups)?;
    attributes::set_for_user(transaction, id, &user.attributes)?;
    if is_deactivation {
        credentials::revoke_developer_tokens(transaction, id)?;
    }
    required(transaction, id)
}
