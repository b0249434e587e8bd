//! Earlier versions: listing and restoring them, and removing them and their files when they are over the budget.

use std::{collections::HashSet, fs};

use chrono::{DateTime, Utc};
use rusqlite::{Transaction, params};
use serde::{Deserialize, Serialize};

use super::{
    Dataset, UpdateMethod, by_id,
    commit::{NewVersion, shape},
    parts, select, unknown_id,
};
use crate::{
    Error, Result, Workspace,
    catalogue::{all, count, from_json, now, time},
    folder::{CommitLock, try_lock},
};

/// How much history is kept. The version just before the current one is kept whatever its size.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// Earlier versions of each dataset.
    pub versions: u32,
    /// For the files that only earlier versions use, over the whole workspace.
    pub bytes: u64,
}

impl Default for Budget {
    fn default() -> Self {
        Self { versions: 10, bytes: 2 << 30 }
    }
}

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

impl Budget {
    pub(super) fn retire_excess(self, transaction: &Transaction) -> Result<()> {
        const EARLIER: &str = "SELECT earlier.id FROM datasets
            JOIN versions AS current ON current.id = datasets.version
            JOIN versions AS earlier ON earlier.dataset_id = datasets.id
            WHERE NOT earlier.is_retired AND earlier.number < current.number - ?";
        transaction.execute(
            &format!("UPDATE versions SET is_retired = 1 WHERE id IN ({EARLIER})"),
            [self.versions],
        )?;

        // Counting shared files twice gives a bound that is cheap, and usually enough.
        let bound = "SELECT total(bytes) FROM versions WHERE NOT is_retired AND id NOT IN (SELECT version FROM datasets)";
        if transaction.query_row(bound, [], |row| row.get::<_, f64>(0))? <= self.bytes as f64 {
            return Ok(());
        }
        // A file is freed by retiring the last version that uses it.
        let freed = all(
            transaction,
            "SELECT last, sum(bytes) AS bytes FROM (
                 SELECT max(version) AS last, max(parts.bytes) AS bytes FROM parts JOIN versions ON id = version
                 WHERE NOT is_retired GROUP BY file
             ) WHERE last NOT IN (SELECT version FROM datasets) GROUP BY last ORDER BY last",
            [],
            |row| Ok((row.get::<_, i64>("last")?, count(row, "bytes")?)),
        )?;
        let optional: HashSet<i64> = all(transaction, EARLIER, [1], |row| row.get(0))?.into_iter().collect();
        let mut total: u64 = freed.iter().map(|(_, bytes)| bytes).sum();
        for (version, bytes) in freed.into_iter().filter(|(version, _)| optional.contains(version)) {
            if total <= self.bytes {
                break;
            }
            let sql = "UPDATE versions SET is_retired = 1 WHERE id <= ?1 AND dataset_id = (SELECT dataset_id FROM versions WHERE id = ?1)";
            transaction.execute(sql, [version])?;
            total -= bytes;
        }
        Ok(())
    }
}

impl Workspace {
    /// The versions that are kept, the current one first.
    pub fn versions(&self, dataset_id: &str) -> Result<Vec<DatasetVersion>> {
        let sql = "SELECT * FROM versions WHERE dataset_id = ? AND NOT is_retired ORDER BY id DESC";
        self.query(|connection| {
            all(connection, sql, [dataset_id], |row| {
                Ok(DatasetVersion {
                    number: row.get("number")?,
                    change: from_json(row, "change")?,
                    flow_name: row.get("flow_name")?,
                    written_at: time(row.get("written_at")?),
                    rows: count(row, "rows")?,
                    bytes: count(row, "bytes")?,
                })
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

    /// The change before it has succeeded or failed on its own merits. What cannot be removed now waits for a sweep.
    pub(super) fn tidy(&self, lock: &CommitLock, has_strays: bool) {
        if self.remove_retired_versions(lock).unwrap_or(false) || has_strays {
            let _ = self.remove_unlisted_files(lock);
        }
    }

    fn retired_versions(&self) -> Result<Vec<i64>> {
        self.query(|connection| {
            all(connection, "SELECT id FROM versions WHERE is_retired", [], |row| row.get(0))
        })
    }

    pub(crate) fn has_retired_versions(&self) -> Result<bool> {
        Ok(!self.retired_versions()?.is_empty())
    }

    /// Removes those that nobody is reading, and returns whether there were any.
    pub(crate) fn remove_retired_versions(&self, _lock: &CommitLock) -> Result<bool> {
        let unread = |version: i64| Some((version, try_lock(&self.folder.version_lock(version))?));
        let versions: Vec<(i64, fs::File)> =
            self.retired_versions()?.into_iter().filter_map(unread).take(200).collect();
        if !versions.is_empty() {
            self.transact(|transaction| {
                let delete = |(version, _): &(i64, _)| {
                    transaction.execute("DELETE FROM versions WHERE id = ?", [version]).map(drop)
                };
                Ok(versions.iter().try_for_each(delete)?)
            })?;
        }
        versions.iter().for_each(|(version, _)| _ = fs::remove_file(self.folder.version_lock(*version)));
        Ok(!versions.is_empty())
    }

    pub(crate) fn remove_unlisted_files(&self, _lock: &CommitLock) -> Result<()> {
        let listed = self
            .query(|connection| all(connection, "SELECT DISTINCT file FROM parts", [], |row| row.get(0)))?;
        let listed: HashSet<String> = listed.into_iter().collect();
        for entry in fs::read_dir(self.folder.data()).map_err(Error::storage(self.folder.data()))?.flatten() {
            if entry
                .file_name()
                .to_str()
                .is_some_and(|name| name.ends_with(".parquet") && !listed.contains(name))
            {
                fs::remove_file(entry.path()).map_err(Error::storage(entry.path()))?;
            }
        }
        Ok(())
    }
}
