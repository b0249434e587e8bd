//! Row policies, which Domo calls PDP. They are kept here and enforced by the instance.

use rusqlite::{Connection, params};
use serde::{Deserialize, Serialize};

use crate::{
    Error, Result, Workspace,
    catalogue::{exists, from_json, to_json},
    datasets::unknown_id,
};

/// Gives its users and groups the rows that pass all its filters.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct Policy {
    /// 0 until it is saved.
    pub id: i64,
    #[serde(rename = "type")]
    pub kind: PolicyKind,
    pub name: String,
    pub filters: Vec<PolicyFilter>,
    pub users: Vec<i64>,
    pub groups: Vec<i64>,
    pub virtual_users: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "lowercase")]
pub enum PolicyKind {
    #[default]
    User,
    System,
}

/// A row passes if it matches any of the values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, specta::Type)]
pub struct PolicyFilter {
    pub column: String,
    pub operator: PolicyOperator,
    pub values: Vec<String>,
    pub not: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum PolicyOperator {
    Equals,
    Like,
    GreaterThan,
    LessThan,
    GreaterThanEqual,
    LessThanEqual,
    Between,
    BeginsWith,
    EndsWith,
    Contains,
}

impl Workspace {
    /// Oldest first.
    pub fn policies(&self, dataset_id: &str) -> Result<Vec<Policy>> {
        self.select("SELECT * FROM policies WHERE dataset_id = ? ORDER BY id", [dataset_id], |row| {
            Ok(Policy { id: row.get("id")?, ..from_json(row, "definition")? })
        })
    }

    pub fn save_policy(&self, dataset_id: &str, policy: &Policy) -> Result<Policy> {
        if policy.name.trim().is_empty() {
            return Err(Error::Invalid("Give the policy a name".into()));
        }
        self.transact(|transaction| {
            check_dataset(transaction, dataset_id)?;
            let definition = to_json(policy)?;
            if policy.id == 0 {
                let insert = "INSERT INTO policies (dataset_id, definition) VALUES (?, ?)";
                transaction.execute(insert, params![dataset_id, definition])?;
                return Ok(Policy { id: transaction.last_insert_rowid(), ..policy.clone() });
            }
            let update = "UPDATE policies SET definition = ? WHERE id = ? AND dataset_id = ?";
            found(transaction.execute(update, params![definition, policy.id, dataset_id])?, policy.id)?;
            Ok(policy.clone())
        })
    }

    pub fn delete_policy(&self, dataset_id: &str, id: i64) -> Result<()> {
        let delete = "DELETE FROM policies WHERE id = ? AND dataset_id = ?";
        self.transact(|transaction| found(transaction.execute(delete, params![id, dataset_id])?, id))
    }

    /// Whether people see only the rows that their policies give them.
    pub fn is_pdp_enabled(&self, dataset_id: &str) -> Result<bool> {
        let select = "SELECT 1 FROM protected_datasets WHERE dataset_id = ?";
        self.query(|connection| exists(connection, select, [dataset_id]))
    }

    pub fn set_pdp_enabled(&self, dataset_id: &str, is_enabled: bool) -> Result<()> {
        let change = if is_enabled {
            "INSERT OR IGNORE INTO protected_datasets VALUES (?)"
        } else {
            "DELETE FROM protected_datasets WHERE dataset_id = ?"
        };
        self.transact(|transaction| {
            check_dataset(transaction, dataset_id)?;
            Ok(transaction.execute(change, [dataset_id]).map(drop)?)
        })
    }
}

fn check_dataset(connection: &Connection, id: &str) -> Result<()> {
    match exists(connection, "SELECT 1 FROM datasets WHERE id = ?", [id])? {
        true => Ok(()),
        false => Err(unknown_id(id)),
    }
}

fn found(changed_rows: usize, id: i64) -> Result<()> {
    match changed_rows {
        0 => Err(Error::NotFound(format!("The dataset has no policy with the id {id}"))),
        _ => Ok(()),
    }
}
