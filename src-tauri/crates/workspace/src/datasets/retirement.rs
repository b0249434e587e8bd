//! Versions that are over the budget are retired, and go with their files once nobody is reading them.

use std::{collections::HashSet, fs};

use rusqlite::Transaction;

use crate::{
    Error, Result, Workspace,
    catalogue::{all, count},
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
    /// The change before it has succeeded or failed on its own merits. What cannot be removed now waits for a sweep.
    pub(super) fn tidy(&self, lock: &CommitLock, has_strays: bool) {
        if self.remove_retired_versions(lock).unwrap_or(false) || has_strays {
            let _ = self.remove_unlisted_files(lock);
        }
    }

    fn retired_versions(&self) -> Result<Vec<i64>> {
        self.select("SELECT id FROM versions WHERE is_retired", [], |row| row.get(0))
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
        let listed = self.select("SELECT DISTINCT file FROM parts", [], |row| row.get(0))?;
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
