//! Groups: those of a directory, which an identity provider manages, and those made here.

use std::collections::HashSet;

use chrono::{DateTime, Utc};
use rusqlite::{Connection, Params, Row, Transaction, named_params};
use serde::{Deserialize, Serialize};

use super::{Membership, OWNER_ID, check_name, check_user};
use crate::{
    Error, Result, Workspace,
    catalogue::{all, count, exists, now, time},
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct Group {
    pub id: i64,
    /// Unique among groups of its kind, ignoring case. For a directory group, its name in the directory.
    pub name: String,
    pub is_directory: bool,
    /// What Domo shows in place of a directory's name.
    pub domo_name: Option<String>,
    pub description: Option<String>,
    pub external_id: Option<String>,
    pub is_active: bool,
    pub creator_id: i64,
    pub member_count: u64,
    pub created_at: DateTime<Utc>,
    pub updated_at: DateTime<Utc>,
}

#[derive(Clone, Debug, PartialEq, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct Member {
    pub id: i64,
    pub user_name: String,
}

impl Group {
    /// An active group that is not a directory's, not yet saved.
    pub fn new(name: &str) -> Self {
        Self {
            id: 0,
            name: name.to_owned(),
            is_directory: false,
            domo_name: None,
            description: None,
            external_id: None,
            is_active: true,
            creator_id: OWNER_ID,
            member_count: 0,
            created_at: DateTime::default(),
            updated_at: DateTime::default(),
        }
    }

    pub fn shown_name(&self) -> &str {
        self.domo_name.as_deref().unwrap_or(&self.name)
    }

    /// Changes the name that is shown. A name in the directory is the identity provider's to change.
    pub fn rename(&mut self, name: String) {
        match self.is_directory {
            true if name == self.shown_name() => {}
            true => self.domo_name = Some(name).filter(|name| !name.is_empty()),
            false => self.name = name,
        }
    }

    fn from_row(row: &Row) -> rusqlite::Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            name: row.get("name")?,
            is_directory: row.get("is_directory")?,
            domo_name: row.get("domo_name")?,
            description: row.get("description")?,
            external_id: row.get("external_id")?,
            is_active: row.get("is_active")?,
            creator_id: row.get("creator_id")?,
            member_count: count(row, "member_count")?,
            created_at: time(row.get("created_at")?),
            updated_at: time(row.get("updated_at")?),
        })
    }
}

fn select(connection: &Connection, condition: &'static str, parameters: impl Params) -> Result<Vec<Group>> {
    let sql = format!(
        "SELECT *, (SELECT count(*) FROM memberships WHERE group_id = id) AS member_count
         FROM groups WHERE {condition} ORDER BY id"
    );
    all(connection, &sql, parameters, Group::from_row)
}

fn required(connection: &Connection, id: i64) -> Result<Group> {
    select(connection, "id = ?", [id])?.pop().ok_or_else(|| unknown(id))
}

fn unknown(id: i64) -> Error {
    Error::NotFound(format!("There is no group with the id {id}"))
}

fn members(connection: &Connection, id: i64) -> Result<Vec<Member>> {
    let sql = "SELECT id, user_name FROM memberships JOIN users ON id = user_id WHERE group_id = ?
               ORDER BY memberships.rowid";
    all(connection, sql, [id], |row| Ok(Member { id: row.get(0)?, user_name: row.get(1)? }))
}

impl Workspace {
    /// In the order of their ids.
    pub fn groups(&self) -> Result<Vec<Group>> {
        self.query(|connection| select(connection, "true", []))
    }

    pub fn group(&self, id: i64) -> Result<Option<Group>> {
        Ok(self.query(|connection| select(connection, "id = ?", [id]))?.pop())
    }

    /// At most one of each kind.
    pub fn groups_named(&self, name: &str) -> Result<Vec<Group>> {
        self.query(|connection| select(connection, "name_key = ?", [name.to_lowercase()]))
    }

    pub fn members(&self, group_id: i64) -> Result<Vec<Member>> {
        self.query(|connection| members(connection, group_id))
    }

    pub fn create_group(&self, group: Group, member_ids: &[i64]) -> Result<Group> {
        self.transact(|transaction| save(transaction, None, &group, &[], member_ids))
    }

    /// Changes a group wholly or not at all. `change` sees its members and gives the ids of the new ones. It runs
    /// inside the transaction, so it must not call the workspace.
    pub fn update_group<E: From<Error>>(
        &self,
        id: i64,
        change: impl FnOnce(&mut Group, &[Member]) -> std::result::Result<Vec<i64>, E>,
    ) -> std::result::Result<Group, E> {
        self.transact(|transaction| {
            let (before, members) = (required(transaction, id)?, members(transaction, id)?);
            let old_ids: Vec<i64> = members.iter().map(|member| member.id).collect();
            let mut group = before.clone();
            match change(&mut group, &members) {
                Ok(ids) if group == before && ids == old_ids => Ok(Ok(before)),
                Ok(ids) => {
                    group.is_directory = before.is_directory;
                    save(transaction, Some(id), &group, &old_ids, &ids).map(Ok)
                }
                Err(refusal) => Ok(Err(refusal)),
            }
        })?
    }

    pub fn set_membership(&self, group_id: i64, user_id: i64, is_member: bool) -> Result<()> {
        self.transact(|transaction| {
            required(transaction, group_id)?;
            super::users::required(transaction, user_id)?;
            link(transaction, group_id, user_id, is_member)
        })
    }

    pub fn delete_group(&self, id: i64) -> Result<()> {
        self.change_or("DELETE FROM groups WHERE id = ?", [id], unknown(id))
    }

    /// The one user who may manage directory groups through SCIM.
    pub fn directory_manager(&self) -> Result<i64> {
        self.select_value("SELECT directory_manager FROM instance_settings", [])
    }

    pub fn set_directory_manager(&self, user_id: i64) -> Result<()> {
        self.transact(|transaction| {
            check_user(transaction, user_id, "the manager of directory groups")?;
            Ok(transaction
                .execute("UPDATE instance_settings SET directory_manager = ?", [user_id])
                .map(drop)?)
        })
    }
}

fn save(
    transaction: &Transaction,
    id: Option<i64>,
    group: &Group,
    old: &[i64],
    new: &[i64],
) -> Result<Group> {
    check_name(&group.name, "A group's name")?;
    let taken = "SELECT 1 FROM groups WHERE name_key = ? AND is_directory = ? AND id IS NOT ?";
    if exists(transaction, taken, (group.name.to_lowercase(), group.is_directory, id))? {
        return Err(Error::Duplicate(format!("There is already a group named \"{}\"", group.name)));
    }
    let sql = "INSERT INTO groups VALUES (:id, :name, :name_key, :is_directory, :domo_name, :description, :external_id,
                   :is_active, :creator_id, :now, :now)
               ON CONFLICT (id) DO UPDATE SET (name, name_key, domo_name, description, external_id, is_active, updated_at)
                 = (:name, :name_key, :domo_name, :description, :external_id, :is_active, :now)
               RETURNING id";
    let parameters = named_params! {
        ":id": id,
        ":name": group.name,
        ":name_key": group.name.to_lowercase(),
        ":is_directory": group.is_directory,
        ":domo_name": group.domo_name,
        ":description": group.description,
        ":external_id": group.external_id,
        ":is_active": group.is_active,
        ":creator_id": group.creator_id,
        ":now": now(),
    };
    let id = transaction.prepare_cached(sql)?.query_row(parameters, |row| row.get(0))?;
    for (user_id, is_member) in differences(old, new) {
        check_user(transaction, user_id, "a member")?;
        link(transaction, id, user_id, is_member)?;
    }
    required(transaction, id)
}

/// The ids that leave, then those that join.
fn differences(old: &[i64], new: &[i64]) -> Vec<(i64, bool)> {
    let only_in = |ids: &[i64], others: &[i64], joins: bool| {
        let others: HashSet<&i64> = others.iter().collect();
        ids.iter().filter(|id| !others.contains(id)).map(|&id| (id, joins)).collect::<Vec<_>>()
    };
    [only_in(old, new, false), only_in(new, old, true)].concat()
}

fn link(transaction: &Transaction, group_id: i64, user_id: i64, is_member: bool) -> Result<()> {
    let sql = match is_member {
        true => "INSERT OR IGNORE INTO memberships VALUES (?, ?)",
        false => "DELETE FROM memberships WHERE group_id = ? AND user_id = ?",
    };
    if transaction.prepare_cached(sql)?.execute([group_id, user_id])? > 0 {
        transaction
            .prepare_cached("UPDATE groups SET updated_at = ? WHERE id = ?")?
            .execute([now(), group_id])?;
        transaction
            .prepare_cached("UPDATE users SET updated_at = ? WHERE id = ?")?
            .execute([now(), user_id])?;
    }
    Ok(())
}

pub(super) fn of_user(connection: &Connection, user_id: i64) -> Result<Vec<Membership>> {
    let sql = "SELECT id, name, is_directory, is_active FROM memberships JOIN groups ON id = group_id
               WHERE user_id = ? ORDER BY id";
    all(connection, sql, [user_id], |row| {
        Ok(Membership {
            id: row.get(0)?,
            name: row.get(1)?,
            is_directory: row.get(2)?,
            is_active: row.get(3)?,
        })
    })
}

pub(super) fn set_for_user(
    transaction: &Transaction,
    user_id: i64,
    old: &[Membership],
    new: &[Membership],
) -> Result<()> {
    let ids = |groups: &[Membership]| groups.iter().map(|group| group.id).collect::<Vec<_>>();
    for (group_id, is_member) in differences(&ids(old), &ids(new)) {
        let needs_directory = new.iter().any(|group| group.id == group_id && group.is_directory);
        let sql = "SELECT 1 FROM groups WHERE id = ? AND is_directory >= ?";
        if !exists(transaction, sql, (group_id, needs_directory))? {
            let kind = if needs_directory { "directory group" } else { "group" };
            return Err(Error::Invalid(format!("There is no {kind} with the id {group_id} to join")));
        }
        link(transaction, group_id, user_id, is_member)?;
    }
    Ok(())
}
