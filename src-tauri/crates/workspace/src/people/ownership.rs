//! Who owns each dataset and stored flow.

use std::fmt;

use rusqlite::Connection;
use serde::Serialize;

use super::{OWNER_ID, check_user};
use crate::{Result, Workspace, catalogue::count};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, specta::Type)]
pub struct Possessions {
    pub datasets: u64,
    pub flows: u64,
}

impl Possessions {
    pub fn is_empty(self) -> bool {
        self.datasets + self.flows == 0
    }
}

impl fmt::Display for Possessions {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let counted = [(self.datasets, "dataset"), (self.flows, "flow")]
            .into_iter()
            .filter(|&(count, _)| count > 0)
            .map(|(count, noun)| format!("{count} {noun}{}", if count == 1 { "" } else { "s" }));
        formatter.write_str(&counted.collect::<Vec<_>>().join(" and "))
    }
}

pub(super) fn of_user(connection: &Connection, user_id: i64) -> Result<Possessions> {
    let sql = "SELECT (SELECT count(*) FROM datasets LEFT JOIN dataset_owners ON dataset_id = id
                       WHERE coalesce(user_id, ?2) = ?1) AS datasets,
                      (SELECT count(*) FROM stored_flows WHERE owner_id = ?1) AS flows";
    Ok(connection.query_row(sql, [user_id, OWNER_ID], |row| {
        Ok(Possessions { datasets: count(row, "datasets")?, flows: count(row, "flows")? })
    })?)
}

impl Workspace {
    pub fn dataset_owner(&self, dataset_id: &str) -> Result<i64> {
        let sql = "SELECT user_id FROM dataset_owners WHERE dataset_id = ?";
        Ok(self.select(sql, [dataset_id], |row| row.get(0))?.pop().unwrap_or(OWNER_ID))
    }

    pub fn set_dataset_owner(&self, dataset_id: &str, user_id: i64) -> Result<()> {
        let sql = "INSERT OR REPLACE INTO dataset_owners SELECT id, ? FROM datasets WHERE id = ?";
        self.transact(|transaction| {
            check_user(transaction, user_id, "the owner")?;
            Ok(transaction.execute(sql, (user_id, dataset_id)).map(drop)?)
        })
    }

    pub fn possessions(&self, user_id: i64) -> Result<Possessions> {
        self.query(|connection| of_user(connection, user_id))
    }

    /// Gives the datasets and flows of a user, other than the workspace's owner, to another.
    pub fn transfer_possessions(&self, from: i64, to: i64) -> Result<()> {
        self.transact(|transaction| {
            check_user(transaction, to, "the new owner")?;
            transaction.execute("UPDATE dataset_owners SET user_id = ? WHERE user_id = ?", [to, from])?;
            transaction.execute("UPDATE stored_flows SET owner_id = ? WHERE owner_id = ?", [to, from])?;
            Ok(())
        })
    }
}
