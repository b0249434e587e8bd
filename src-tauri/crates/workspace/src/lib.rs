//! What a user keeps: datasets as Parquet files, and a SQLite catalogue that says which files they are.
//!
//! Data files never change. A commit adds files and then switches the catalogue to them in one transaction, so any
//! number of processes can share a workspace and any of them can be killed at any moment.

mod apps;
mod catalogue;
mod connections;
mod content;
mod datasets;
mod error;
mod folder;
mod people;
mod platform;
mod policies;
mod runs;
mod scratch;

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

pub use apps::*;
pub use catalogue::FORMAT_VERSION;
pub use connections::Connection;
pub use content::*;
pub use datasets::{
    Batch, Budget, Dataset, DatasetChange, DatasetColumn, DatasetVersion, DatasetWriter, Handover, Imported,
    Staged, Target, UpdateMethod,
};
pub use error::{Error, Result};
use parking_lot::Mutex;
pub use people::*;
pub use platform::*;
pub use policies::{Policy, PolicyFilter, PolicyKind, PolicyOperator};
pub use runs::{FlowLink, RecordedOutput, Run, RunRecord, RunStatus};
pub use scratch::Scratch;

use crate::folder::Folder;

/// A handle on a workspace. Clones share one connection, and every call blocks.
#[derive(Clone, Debug)]
pub struct Workspace {
    folder: Arc<Folder>,
    connection: Arc<Mutex<rusqlite::Connection>>,
    budget: Budget,
}

impl Workspace {
    /// Creates the workspace on first use, and sweeps up after any process that was killed in it.
    pub fn open(path: &Path) -> Result<Self> {
        let folder = Folder::create(path)?;
        let connection = catalogue::open(&folder)?;
        folder.create_subfolders()?;
        let workspace = Self {
            folder: Arc::new(folder),
            connection: Arc::new(Mutex::new(connection)),
            budget: Budget::default(),
        };
        // A sweep that fails, on a full disk for one, must not keep people from their data. The next one retries.
        let _ = workspace.sweep();
        Ok(workspace)
    }

    /// Where the workspace is when neither `--workspace` nor `INLAY_WORKSPACE` says.
    pub fn default_folder() -> PathBuf {
        dirs::data_local_dir().unwrap_or_default().join("inlay").join("workspace")
    }

    pub fn folder(&self) -> &Path {
        self.folder.root()
    }

    /// The same workspace, keeping another amount of history when this handle commits.
    pub fn with_budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }
}
