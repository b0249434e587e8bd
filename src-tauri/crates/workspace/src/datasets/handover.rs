//! Lets one machine write the rows that another machine's workspace will commit.

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
};

use serde::{Deserialize, Serialize};

use super::{DatasetWriter, Part, Staged};
use crate::Error;

/// What a commit must know of staged rows, besides their files.
#[derive(Serialize, Deserialize)]
pub struct Handover {
    empty_columns: BTreeSet<String>,
    /// The rows, batch and partition of each file.
    parts: Vec<(u64, i64, Option<String>)>,
}

impl Staged {
    /// Gives each file, with its index, to `publish`.
    pub fn hand_over<E>(self, mut publish: impl FnMut(usize, &Path) -> Result<(), E>) -> Result<Handover, E> {
        let mut parts = Vec::new();
        for (index, part) in self.parts.into_iter().enumerate() {
            publish(index, &self.scratch.path().join(part.file))?;
            parts.push((part.rows, part.batch, part.partition));
        }
        Ok(Handover { empty_columns: self.shape.empty, parts })
    }
}

impl DatasetWriter {
    /// The names as they will be stored, which follow the dataset's spelling.
    pub fn column_names(&self) -> Vec<String> {
        self.staged.shape.columns.iter().map(|column| column.name.clone()).collect()
    }

    /// Takes rows that were written elsewhere for the same target and names. `fetch` gives each file by its index.
    pub fn take_over<E: From<Error>>(
        self,
        handover: Handover,
        mut fetch: impl FnMut(usize) -> Result<PathBuf, E>,
    ) -> Result<Staged, E> {
        let mut staged = self.staged;
        staged.shape.empty = handover.empty_columns;
        for (index, (rows, batch, partition)) in handover.parts.into_iter().enumerate() {
            let file = Part::new_file_name();
            let (source, path) = (fetch(index)?, staged.scratch.path().join(&file));
            let adopt = || {
                fs::rename(&source, &path).or_else(|_| fs::copy(&source, &path).map(drop))?;
                let adopted = fs::File::options().write(true).open(&path)?;
                adopted.sync_all().and_then(|()| adopted.metadata())
            };
            let bytes = adopt().map_err(Error::storage(&path))?.len();
            staged.parts.push(Part { file, rows, bytes, batch, written_at: 0, partition });
        }
        Ok(staged)
    }
}
