//! Roles and their grants.

use std::fmt;

use rusqlite::{Connection, Row};
use serde::{Deserialize, Serialize};

use super::{User, check_name, users};
use crate::{
    Error, Result, Workspace,
    catalogue::{all, exists, from_json, to_json},
};

pub const ADMIN_ROLE_ID: i64 = 1;

/// Participant.
pub const DEFAULT_ROLE_ID: i64 = 4;

const LAST_SYSTEM_ROLE_ID: i64 = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum Grant {
    ManageUsers,
    ManageRoles,
    ManageGroups,
    /// Change any dataset.
    ManageDatasets,
    /// Create datasets and change one's own.
    EditDatasets,
    /// Change and run any flow.
    ManageDataflows,
    /// Create flows, and change and run one's own.
    EditDataflows,
}

impl Grant {
    pub const ALL: [Self; 7] = [
        Self::ManageUsers,
        Self::ManageRoles,
        Self::ManageGroups,
        Self::ManageDatasets,
        Self::EditDatasets,
        Self::ManageDataflows,
        Self::EditDataflows,
    ];
}

/// Domo's name for the grant.
impl fmt::Display for Grant {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::ManageUsers => "Manage All Users",
            Self::ManageRoles => "Manage All Roles",
            Self::ManageGroups => "Manage All Groups",
            Self::ManageDatasets => "Manage DataSets",
            Self::EditDatasets => "Edit DataSet",
            Self::ManageDataflows => "Manage DataFlow",
            Self::EditDataflows => "Edit DataFlow",
        })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct Role {
    pub id: i64,
    pub name: String,
    pub grants: Vec<Grant>,
    /// One of Domo's own, which cannot be changed.
    pub is_system: bool,
}

/// An active user, with the role that says what they may do.
#[derive(Clone, Debug)]
pub struct Principal {
    pub user: User,
    pub role: Role,
}

impl Principal {
    pub fn has(&self, grant: Grant) -> bool {
        self.role.grants.contains(&grant)
    }

    pub fn is_admin(&self) -> bool {
        self.role.id == ADMIN_ROLE_ID
    }
}

impl Role {
    fn from_row(row: &Row) -> rusqlite::Result<Self> {
        let id = row.get("id")?;
        let grants = if id == ADMIN_ROLE_ID { Grant::ALL.to_vec() } else { from_json(row, "grants")? };
        Ok(Self { id, name: row.get("name")?, grants, is_system: id <= LAST_SYSTEM_ROLE_ID })
    }
}

fn by_id(connection: &Connection, id: i64) -> Result<Option<Role>> {
    Ok(all(connection, "SELECT * FROM roles WHERE id = ?", [id], Role::from_row)?.pop())
}

fn custom(connection: &Connection, id: i64) -> Result<Role> {
    match by_id(connection, id)? {
        None => Err(Error::NotFound(format!("There is no role with the id {id}"))),
        Some(role) if role.is_system => {
            Err(Error::Protected(format!("{} is a system role, which cannot be changed", role.name)))
        }
        Some(role) => Ok(role),
    }
}

pub(super) fn principal(connection: &Connection, user_id: i64) -> Result<Option<Principal>> {
    let Some(user) = users::by_id(connection, user_id)?.filter(|user| user.is_active) else {
        return Ok(None);
    };
    Ok(by_id(connection, user.role_id)?.map(|role| Principal { user, role }))
}

impl Workspace {
    pub fn roles(&self) -> Result<Vec<Role>> {
        self.select("SELECT * FROM roles ORDER BY id", [], Role::from_row)
    }

    pub fn role(&self, id: i64) -> Result<Option<Role>> {
        self.query(|connection| by_id(connection, id))
    }

    /// None for a user who was deleted or is deactivated.
    pub fn principal(&self, user_id: i64) -> Result<Option<Principal>> {
        self.query(|connection| principal(connection, user_id))
    }

    /// Makes a custom role, or changes the one with `id`.
    pub fn save_role(&self, id: Option<i64>, name: &str, grants: &[Grant]) -> Result<Role> {
        check_name(name, "A role's name")?;
        self.transact(|transaction| {
            id.map(|id| custom(transaction, id)).transpose()?;
            if exists(transaction, "SELECT 1 FROM roles WHERE name = ? AND id IS NOT ?", (name, id))? {
                return Err(Error::Duplicate(format!("There is already a role named \"{name}\"")));
            }
            let sql = "INSERT INTO roles VALUES (?1, ?2, ?3)
                       ON CONFLICT (id) DO UPDATE SET name = ?2, grants = ?3 RETURNING *";
            Ok(transaction.query_row(sql, (id, name, to_json(&grants)?), Role::from_row)?)
        })
    }

    pub fn delete_role(&self, id: i64) -> Result<()> {
        self.transact(|transaction| {
            let role = custom(transaction, id)?;
            if exists(transaction, "SELECT 1 FROM users WHERE role_id = ?", [id])? {
                return Err(Error::InUse(format!(
                    "Some users have the role {}. Give them another first",
                    role.name
                )));
            }
            Ok(transaction.execute("DELETE FROM roles WHERE id = ?", [id]).map(drop)?)
        })
    }
}
