//! Earlier versions: listing and restoring them, and deleting a dataset with all of its own.

use chrono::{DateTime, Utc};
use rusqlite::params;
use serde::{Deserialize, Serialize};

use super::{
    Dataset, UpdateMethod, by_id,
    commit::{NewVersion, shape},
    parts, select, unknown_id,
};
use crate::{
    Error, Result, Workspace,
    catalogue::{count, from_json, now, time},
};

/// How a version came about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum DatasetChange {
    Replace,
    Append,
    Upsert,
    Partition,
    Restore,
}

impl From<&UpdateMethod> for DatasetChange {
    fn from(method: &UpdateMethod) -> Self {
        match method {
            UpdateMethod::Replace => Self::Replace,
            UpdateMethod::Append => Self::Append,
            UpdateMethod::Upsert { .. } => Self::Upsert,
            UpdateMethod::Partition { .. } => Self::Partition,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct DatasetVersion {
    /// Counts from 1 within the dataset.
    pub number: u32,
    pub change: DatasetChange,
    /// None for an import or a restore.
    pub flow_name: Option<String>,
    pub written_at: DateTime<Utc>,
    pub rows: u64,
    pub bytes: u64,
}

impl Workspace {
    /// The versions that are kept, the current one first.
    pub fn versions(&self, dataset_id: &str) -> Result<Vec<DatasetVersion>> {
        let sql = "SELECT * FROM versions WHERE dataset_id = ? AND NOT is_retired ORDER BY id DESC";
        self.select(sql, [dataset_id], |row| {
            Ok(DatasetVersion {
                number: row.get("number")?,
                change: from_json(row, "change")?,
                flow_name: row.get("flow_name")?,
                written_at: time(row.get("written_at")?),
                rows: count(row, "rows")?,
                bytes: count(row, "bytes")?,
            })
        })
    }

    /// The dataset as it was, for [`Self::read`].
    pub fn dataset_at(&self, dataset_id: &str, number: u32) -> Result<Dataset> {
        let condition = "dataset_id = ? AND number = ? AND NOT is_retired";
        let found =
            self.query(|connection| select(connection, condition, params![dataset_id, number]))?.pop();
        found.ok_or_else(|| {
            Error::NotFound(format!("Version {number} of this dataset is not among those that are kept"))
        })
    }

    /// Adds a version with the rows of an earlier one, so a restore can itself be undone.
    pub fn restore(&self, dataset_id: &str, number: u32) -> Result<Dataset> {
        let (_busy, lock) = (self.scratch()?, self.folder.lock_commits()?);
        let earlier = self.dataset_at(dataset_id, number)?;
        let dataset = self.transact(|transaction| {
            let current = by_id(transaction, dataset_id)?.ok_or_else(|| unknown_id(dataset_id))?;
            let version = NewVersion {
                dataset_id: current.id,
                name: current.name,
                change: DatasetChange::Restore,
                shape: shape(transaction, earlier.version)?,
                parts: parts(transaction, earlier.version)?,
                last_batch: current.last_batch,
                written_at: now(),
            };
            let dataset = version.insert(transaction, None)?;
            self.budget.retire_excess(transaction)?;
            Ok(dataset)
        })?;
        self.tidy(&lock, false);
        Ok(dataset)
    }

    /// Deletes a dataset with all its versions. Those who are reading it can finish.
    pub fn delete_dataset(&self, id: &str) -> Result<()> {
        // Deleting is how a full disk gets room again, so it goes ahead without a scratch folder if it must.
        let (_busy, lock) = (self.scratch().ok(), self.folder.lock_commits()?);
        self.transact(|transaction| {
            transaction.execute("UPDATE versions SET is_retired = 1 WHERE dataset_id = ?", [id])?;
            match transaction.execute("DELETE FROM datasets WHERE id = ?", [id])? {
                0 => Err(unknown_id(id)),
                _ => Ok(()),
            }
        })?;
        self.tidy(&lock, false);
        Ok(())
    }
}
