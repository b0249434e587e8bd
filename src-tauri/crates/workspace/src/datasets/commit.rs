//! Turns staged rows into new versions, all in one transaction.

use std::{collections::HashSet, fs};

use inlay_formula::Context;
use rusqlite::{Connection, Transaction, params};
use uuid::Uuid;

use super::{
    Dataset, DatasetChange, Part, Staged, UpdateMethod, by_id, columns::Shape, partition, parts, unknown_id,
    upsert::NewKeys,
};
use crate::{
    Error, Result, Workspace,
    catalogue::{from_json, now, to_json},
    folder::CommitLock,
};

/// A version that is ready for the catalogue.
pub(super) struct NewVersion {
    pub dataset_id: String,
    pub name: String,
    pub change: DatasetChange,
    pub shape: Shape,
    pub parts: Vec<Part>,
    pub last_batch: i64,
    pub written_at: i64,
}

impl Workspace {
    /// Commits outside a run. Returns the datasets in the order given.
    pub fn commit(&self, outputs: Vec<Staged>, context: &Context) -> Result<Vec<Dataset>> {
        self.commit_with(&outputs, &[], None, context, |_, _| Ok(()))
    }

    /// `also` adds its own changes to the transaction.
    pub(crate) fn commit_with(
        &self,
        outputs: &[Staged],
        reads: &[Dataset],
        flow_name: Option<&str>,
        context: &Context,
        also: impl FnOnce(&Transaction, &[Dataset]) -> Result<()>,
    ) -> Result<Vec<Dataset>> {
        if outputs.is_empty() {
            return self.transact(|transaction| also(transaction, &[])).map(|()| Vec::new());
        }
        let lock = self.folder.lock_commits()?;
        let mut versions: Vec<NewVersion> = Vec::new();
        for staged in outputs {
            let version = self.plan(staged, reads, context)?;
            if versions
                .iter()
                .any(|other| other.dataset_id == version.dataset_id || other.name == version.name)
            {
                return Err(staged.target.refusal("two outputs of one run write to it"));
            }
            versions.push(version);
        }
        let outcome = self.move_in(outputs, &versions, &lock).and_then(|()| {
            self.transact(|transaction| {
                let datasets = versions
                    .iter()
                    .map(|version| version.insert(transaction, flow_name))
                    .collect::<Result<Vec<_>>>()?;
                also(transaction, &datasets)?;
                self.budget.retire_excess(transaction)?;
                Ok(datasets)
            })
        });
        self.tidy(&lock, outcome.is_err());
        outcome
    }

    fn plan(&self, staged: &Staged, reads: &[Dataset], context: &Context) -> Result<NewVersion> {
        let target = &staged.target;
        let (stored, mut kept) = self.query(|connection| {
            let Some(dataset) = target.resolve(connection)? else { return Ok((None, Vec::new())) };
            let kept = if target.method == UpdateMethod::Replace {
                Vec::new()
            } else {
                parts(connection, dataset.version)?
            };
            Ok((Some((shape(connection, dataset.version)?, dataset)), kept))
        })?;
        let (stored_shape, stored) = stored.unzip();
        if let Some(stored) = &stored
            && reads.iter().any(|read| read.id == stored.id && read.version != stored.version)
        {
            return Err(Error::Conflict(stored.name.clone()));
        }

        if let UpdateMethod::Partition { .. } = target.method {
            partition::remove_replaced(&mut kept, &staged.parts)
                .map_err(|problem| target.refusal(problem))?;
        }
        let shape = match stored_shape.filter(|_| !kept.is_empty()) {
            Some(shape) => shape.merge(&staged.shape).map_err(|problem| target.refusal(problem))?,
            None => staged.shape.clone(),
        };
        if let UpdateMethod::Upsert { keys } = &target.method {
            let keys = NewKeys::read(staged, keys, &shape)?;
            kept = kept
                .iter()
                .filter_map(|part| keys.remove_from(&self.folder.data(), part).transpose())
                .collect::<Result<_>>()?;
        }

        let (earlier_batches, written_at) = (stored.as_ref().map_or(0, |stored| stored.last_batch), now());
        let mut parts = kept;
        parts.extend(staged.parts.iter().map(|part| Part {
            batch: earlier_batches + part.batch,
            written_at,
            ..part.clone()
        }));
        if let UpdateMethod::Partition { retain, .. } = &target.method {
            partition::remove_expired(&mut parts, retain.as_deref(), context)
                .map_err(|problem| target.refusal(problem))?;
        }

        let new_id =
            || target.id.clone().filter(|id| !id.is_empty()).unwrap_or_else(|| Uuid::new_v4().to_string());
        let (dataset_id, name) =
            stored.map_or_else(|| (new_id(), target.name.clone()), |stored| (stored.id, stored.name));
        let last_batch = earlier_batches + staged.parts.last().map_or(0, |part| part.batch);
        Ok(NewVersion {
            dataset_id,
            name,
            change: DatasetChange::from(&target.method),
            shape,
            parts,
            last_batch,
            written_at,
        })
    }

    /// Until the transaction lists them, these files are strays that a sweep would remove.
    fn move_in(&self, outputs: &[Staged], versions: &[NewVersion], _lock: &CommitLock) -> Result<()> {
        let data = self.folder.data();
        for (staged, version) in outputs.iter().zip(versions) {
            let listed: HashSet<&str> = version.parts.iter().map(|part| part.file.as_str()).collect();
            for entry in fs::read_dir(staged.scratch.path()).map_err(Error::storage(staged.scratch.path()))? {
                let entry = entry.map_err(Error::storage(staged.scratch.path()))?;
                if entry.file_name().to_str().is_some_and(|name| listed.contains(name)) {
                    fs::rename(entry.path(), data.join(entry.file_name())).map_err(Error::storage(&data))?;
                }
            }
        }
        // Only Unix lets a folder be synced, and only there does a rename need it.
        if cfg!(unix) {
            fs::File::open(&data).and_then(|folder| folder.sync_all()).map_err(Error::storage(&data))?;
        }
        Ok(())
    }
}

pub(super) fn shape(connection: &Connection, version: i64) -> Result<Shape> {
    Ok(connection.query_row(
        "SELECT columns, empty_columns FROM versions WHERE id = ?",
        [version],
        |row| Ok(Shape { columns: from_json(row, "columns")?, empty: from_json(row, "empty_columns")? }),
    )?)
}

impl NewVersion {
    /// Makes this the dataset's current version.
    pub fn insert(&self, transaction: &Transaction, flow_name: Option<&str>) -> Result<Dataset> {
        let total = |size: fn(&Part) -> u64| self.parts.iter().map(size).sum::<u64>() as i64;
        transaction.execute(
            "INSERT INTO versions (dataset_id, number, change, flow_name, written_at, columns, empty_columns, rows, bytes, last_batch)
             VALUES (?1, 1 + coalesce((SELECT number FROM versions WHERE id = (SELECT version FROM datasets WHERE id = ?1)), 0),
                     ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9)",
            params![
                self.dataset_id,
                to_json(&self.change)?,
                flow_name,
                self.written_at,
                to_json(&self.shape.columns)?,
                to_json(&self.shape.empty)?,
                total(|part| part.rows),
                total(|part| part.bytes),
                self.last_batch,
            ],
        )?;
        let version = transaction.last_insert_rowid();
        let mut insert = transaction.prepare_cached("INSERT INTO parts VALUES (?, ?, ?, ?, ?, ?, ?, ?)")?;
        for (part, position) in self.parts.iter().zip(0i64..) {
            let Part { file, rows, bytes, batch, written_at, partition } = part;
            insert.execute(params![
                version,
                position,
                file,
                *rows as i64,
                *bytes as i64,
                batch,
                written_at,
                partition
            ])?;
        }
        transaction.execute(
            "INSERT INTO datasets (id, name, created_at, version) VALUES (?, ?, ?, ?)
             ON CONFLICT (id) DO UPDATE SET version = excluded.version",
            params![self.dataset_id, self.name, self.written_at, version],
        )?;
        by_id(transaction, &self.dataset_id)?.ok_or_else(|| unknown_id(&self.dataset_id))
    }
}
