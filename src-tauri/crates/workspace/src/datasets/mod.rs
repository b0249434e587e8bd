//! Datasets: finding and reading them here, changing them in the submodules.

mod columns;
mod commit;
mod handover;
mod history;
mod partition;
mod retirement;
mod stage;
mod upsert;

use std::{any::Any, sync::Arc};

use arrow::datatypes::SchemaRef;
use chrono::{DateTime, Utc};
pub use columns::DatasetColumn;
pub use handover::Handover;
pub use history::{DatasetChange, DatasetVersion};
use inlay_files::{StoredPart, Table};
pub use retirement::Budget;
use rusqlite::{Connection, Params, Row};
use serde::Serialize;
pub use stage::{DatasetWriter, Imported, Staged, Target, UpdateMethod};

use crate::{
    Error, Result, Workspace,
    catalogue::{all, count, exists, from_json, time},
    error::suggestion,
    folder::open_lock,
};

/// A dataset as of one version.
#[derive(Clone, Debug, PartialEq, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct Dataset {
    pub id: String,
    pub name: String,
    pub description: String,
    pub rows: u64,
    pub bytes: u64,
    pub columns: Vec<DatasetColumn>,
    /// Unique in the workspace, and larger after every change to the rows.
    pub version: i64,
    /// The same version as people count it, from 1 within the dataset.
    pub version_number: u32,
    pub created_at: DateTime<Utc>,
    pub updated_at: DateTime<Utc>,
    /// The id of the newest batch ever written, up to this version.
    pub last_batch: i64,
}

/// The rows that one commit added, or one partition of them.
#[derive(Clone, Debug)]
pub struct Batch {
    pub id: i64,
    pub written_at: DateTime<Utc>,
    pub partition: Option<String>,
    pub table: Table,
}

/// One file of a version.
#[derive(Clone, Debug)]
struct Part {
    file: String,
    rows: u64,
    bytes: u64,
    batch: i64,
    written_at: i64,
    partition: Option<String>,
}

impl Part {
    fn new_file_name() -> String {
        format!("{}.parquet", uuid::Uuid::new_v4().simple())
    }
}

type Lease = Arc<dyn Any + Send + Sync>;

impl Dataset {
    pub fn schema(&self) -> SchemaRef {
        DatasetColumn::schema(&self.columns)
    }

    fn from_row(row: &Row) -> rusqlite::Result<Self> {
        Ok(Self {
            id: row.get("dataset_id")?,
            name: row.get("name")?,
            description: row.get("description")?,
            rows: count(row, "rows")?,
            bytes: count(row, "bytes")?,
            columns: from_json(row, "columns")?,
            version: row.get("version_id")?,
            version_number: row.get("number")?,
            created_at: time(row.get("created_at")?),
            updated_at: time(row.get("written_at")?),
            last_batch: row.get("last_batch")?,
        })
    }
}

/// Versions of datasets that meet a condition, which is SQL of ours and never a user's.
fn select(connection: &Connection, condition: &'static str, parameters: impl Params) -> Result<Vec<Dataset>> {
    let sql = format!(
        "SELECT *, versions.id AS version_id FROM datasets JOIN versions ON dataset_id = datasets.id
         WHERE {condition} ORDER BY name COLLATE NOCASE, name"
    );
    all(connection, &sql, parameters, Dataset::from_row)
}

fn by_id(connection: &Connection, id: &str) -> Result<Option<Dataset>> {
    Ok(select(connection, "versions.id = version AND datasets.id = ?", [id])?.pop())
}

fn by_exact_name(connection: &Connection, name: &str) -> Result<Option<Dataset>> {
    Ok(select(connection, "versions.id = version AND name = ?", [name])?.pop())
}

fn parts(connection: &Connection, version: i64) -> Result<Vec<Part>> {
    all(connection, "SELECT * FROM parts WHERE version = ? ORDER BY position", [version], |row| {
        Ok(Part {
            file: row.get("file")?,
            rows: count(row, "rows")?,
            bytes: count(row, "bytes")?,
            batch: row.get("batch")?,
            written_at: row.get("written_at")?,
            partition: row.get("partition_name")?,
        })
    })
}

impl Workspace {
    /// In the order of their names.
    pub fn datasets(&self) -> Result<Vec<Dataset>> {
        self.query(|connection| select(connection, "versions.id = version", []))
    }

    pub fn dataset_by_id(&self, id: &str) -> Result<Option<Dataset>> {
        self.query(|connection| by_id(connection, id))
    }

    /// An exact match, else the only match ignoring case.
    pub fn dataset_by_name(&self, name: &str) -> Result<Option<Dataset>> {
        let mut similar = self.query(|connection| {
            select(connection, "versions.id = version AND name = ? COLLATE NOCASE", [name])
        })?;
        if similar.len() > 1 {
            similar.retain(|dataset| dataset.name == name);
        }
        Ok(similar.pop())
    }

    pub fn find(&self, id_or_name: &str) -> Result<Dataset> {
        if let Some(dataset) = self.dataset_by_id(id_or_name)?.or(self.dataset_by_name(id_or_name)?) {
            return Ok(dataset);
        }
        let datasets = self.datasets()?;
        let hint = suggestion(id_or_name, datasets.iter().map(|dataset| dataset.name.as_str()));
        Err(Error::NotFound(format!("There is no dataset \"{id_or_name}\" in the workspace{hint}")))
    }

    /// A number that grows whenever any process adds, changes or deletes a dataset. Cheap enough to poll.
    pub fn dataset_revision(&self) -> Result<i64> {
        self.select_value("SELECT count FROM dataset_changes", [])
    }

    /// The rows of the dataset's version. They stay readable while the table is held, whatever is committed.
    pub fn read(&self, dataset: &Dataset) -> Result<Table> {
        let (parts, lease) = self.lease(dataset)?;
        Ok(self.table(dataset.schema(), &parts, lease))
    }

    /// The same rows in the same order, batch by batch.
    pub fn batches(&self, dataset: &Dataset) -> Result<Vec<Batch>> {
        let (parts, lease) = self.lease(dataset)?;
        let schema = dataset.schema();
        let batch = |parts: &[Part]| Batch {
            id: parts[0].batch,
            written_at: time(parts[0].written_at),
            partition: parts[0].partition.clone(),
            table: self.table(schema.clone(), parts, lease.clone()),
        };
        Ok(parts.chunk_by(|left, right| left.batch == right.batch).map(batch).collect())
    }

    /// Locks first and looks second, so a version that is found cannot be in the middle of being removed.
    fn lease(&self, dataset: &Dataset) -> Result<(Vec<Part>, Lease)> {
        let path = self.folder.version_lock(dataset.version);
        let lock = open_lock(&path)?;
        lock.lock_shared().map_err(Error::storage(&path))?;
        let parts = self.query(|connection| {
            let is_kept = exists(connection, "SELECT 1 FROM versions WHERE id = ?", [dataset.version])?;
            is_kept.then(|| parts(connection, dataset.version)).transpose()
        })?;
        let Some(parts) = parts else {
            let _ = std::fs::remove_file(path);
            return Err(Error::NotFound(format!(
                "This version of the dataset \"{}\" is no longer kept",
                dataset.name
            )));
        };
        Ok((parts, Arc::new(lock)))
    }

    fn table(&self, schema: SchemaRef, parts: &[Part], lease: Lease) -> Table {
        let stored = |part: &Part| StoredPart {
            path: self.folder.data().join(&part.file),
            rows: part.rows,
            bytes: part.bytes,
        };
        Table::from_parts(schema, parts.iter().map(stored).collect(), lease)
    }

    /// Changes a dataset's name and description. Its id stays.
    pub fn describe_dataset(&self, id: &str, name: &str, description: &str) -> Result<Dataset> {
        stage::check_name(name)?;
        let _lock = self.folder.lock_commits()?;
        self.transact(|transaction| {
            if by_exact_name(transaction, name)?.is_some_and(|other| other.id != id) {
                return Err(Error::Invalid(format!("There is already a dataset named \"{name}\"")));
            }
            transaction.execute(
                "UPDATE datasets SET name = ?, description = ? WHERE id = ?",
                [name, description, id],
            )?;
            by_id(transaction, id)?.ok_or_else(|| unknown_id(id))
        })
    }
}

pub(crate) fn unknown_id(id: &str) -> Error {
    Error::NotFound(format!("There is no dataset with the id {id} in the workspace"))
}
