//! Datasets as Domo's API sees them: known by id, with names that may repeat, and loaded from CSV of known columns.

use std::io::BufRead;

use inlay_formula::Context;
use rusqlite::Transaction;
use uuid::Uuid;

use super::{StreamMethod, WireCsv, streams};
use crate::{Dataset, DatasetColumn, DatasetWriter, Error, Result, Staged, Target, UpdateMethod, Workspace};

impl Dataset {
    pub fn target(&self, method: UpdateMethod) -> Target {
        Target { id: Some(self.id.clone()), name: self.name.clone(), method }
    }
}

impl DatasetWriter {
    pub fn write_csv(&mut self, input: impl BufRead, columns: &[DatasetColumn]) -> Result<()> {
        let mut csv = WireCsv::new(input, columns);
        while let Some(batch) = csv.next_batch(u64::MAX)? {
            self.write(&batch)?;
        }
        Ok(())
    }
}

impl Workspace {
    /// `wanted`, or else "wanted (2)" and so on: the first that no dataset has and that is not `reserved`.
    pub fn free_dataset_name(&self, wanted: &str, reserved: &[String]) -> Result<String> {
        let mut name = wanted.to_owned();
        for number in 2.. {
            if !reserved.contains(&name) && self.dataset_by_name(&name)?.is_none() {
                break;
            }
            name = format!("{wanted} ({number})");
        }
        Ok(name)
    }

    /// A dataset without rows. It never takes the place of another: if the name is taken, it gets a number.
    pub fn create_dataset(
        &self,
        (name, description): (&str, &str),
        columns: &[DatasetColumn],
        owner_id: i64,
        (method, keys): (StreamMethod, &[String]),
    ) -> Result<Dataset> {
        let id = Uuid::new_v4().to_string();
        loop {
            let name = self.free_dataset_name(name, &[])?;
            let target = Target { id: Some(id.clone()), name, method: method.with_keys(keys) };
            let staged = self.stage(target, DatasetColumn::schema(columns))?.finish()?;
            let outcome = self.commit_by_id(vec![(id.clone(), staged)], &[], |transaction, _| {
                transaction
                    .execute("UPDATE datasets SET description = ? WHERE id = ?", [description, &id])?;
                transaction.execute("INSERT INTO dataset_owners VALUES (?, ?)", (&id, owner_id))?;
                streams::configure(transaction, &id, method, keys)
            });
            match outcome {
                // Another request took the name in the meantime.
                Err(Error::Duplicate(_)) => {}
                outcome => return outcome.and_then(|_| self.find(&id)),
            }
        }
    }

    /// Commits each to the dataset with its id, which may be new, and never to a namesake.
    ///
    /// `last_step` runs once all else has succeeded, and if it fails no dataset changes. It must not call the workspace.
    pub fn commit_to(
        &self,
        outputs: Vec<(String, Staged)>,
        last_step: impl FnOnce() -> Result<()>,
    ) -> Result<Vec<Dataset>> {
        self.commit_by_id(outputs, &[], |_, _| last_step())
    }

    /// Refused if one of `reads` has changed, or if the dataset was deleted: it would come back without its policies.
    pub fn commit_over(&self, id: &str, staged: Staged, reads: &[Dataset]) -> Result<()> {
        let check = |_: &Transaction, written: &[Dataset]| match written[0].version_number {
            1 => Err(Error::NotFound(format!("The dataset {id} was deleted meanwhile"))),
            _ => Ok(()),
        };
        self.commit_by_id(vec![(id.to_owned(), staged)], reads, check).map(drop)
    }

    pub(super) fn commit_by_id(
        &self,
        outputs: Vec<(String, Staged)>,
        reads: &[Dataset],
        also: impl FnOnce(&Transaction, &[Dataset]) -> Result<()>,
    ) -> Result<Vec<Dataset>> {
        let (ids, staged): (Vec<_>, Vec<_>) = outputs.into_iter().unzip();
        let context = Context { now: chrono::Utc::now(), ..Context::default() };
        self.commit_with(&staged, reads, None, &context, |transaction, written| {
            match written.iter().zip(&ids).find(|(dataset, id)| dataset.id != **id) {
                Some((other, _)) => {
                    Err(Error::Duplicate(format!("Another dataset is now named \"{}\"", other.name)))
                }
                None => also(transaction, written),
            }
        })
    }
}
