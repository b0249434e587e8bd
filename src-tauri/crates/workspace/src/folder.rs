//! Where things are in a workspace, and the file locks by which processes share it. The system releases a lock when
//! its process dies, so a lock that can be taken proves that its holder is gone.

use std::{
    fs::{self, File},
    path::{Path, PathBuf},
};

use crate::{Error, Result};

#[derive(Debug)]
pub struct Folder(PathBuf);

/// Held while files move into or out of the data folder.
pub struct CommitLock {
    _file: File,
}

impl Folder {
    pub fn create(path: &Path) -> Result<Self> {
        fs::create_dir_all(path)
            .and_then(|()| std::path::absolute(path))
            .map(Self)
            .map_err(Error::storage(path))
    }

    pub fn create_subfolders(&self) -> Result<()> {
        [self.data(), self.scratch(), self.locks()]
            .into_iter()
            .try_for_each(|path| fs::create_dir_all(&path).map_err(Error::storage(path)))
    }

    pub fn root(&self) -> &Path {
        &self.0
    }

    pub fn catalogue(&self) -> PathBuf {
        self.0.join("catalogue.sqlite")
    }

    // Sweeps empty these folders, so their names are ones that a folder of the user's own would not have.
    pub fn data(&self) -> PathBuf {
        self.0.join("dataset-parts")
    }

    pub fn scratch(&self) -> PathBuf {
        self.0.join(".inlay-scratch")
    }

    fn locks(&self) -> PathBuf {
        self.0.join(".inlay-locks")
    }

    /// Readers of a version share this lock. The version is removed only by a process that gets it alone.
    pub fn version_lock(&self, version: i64) -> PathBuf {
        self.locks().join(format!("version-{version}"))
    }

    pub fn lock_commits(&self) -> Result<CommitLock> {
        self.create_subfolders()?;
        let path = self.locks().join("commit");
        let file = open_lock(&path)?;
        file.lock().map_err(Error::storage(path))?;
        Ok(CommitLock { _file: file })
    }

    pub fn try_lock_commits(&self) -> Option<CommitLock> {
        try_lock(&self.locks().join("commit")).map(|file| CommitLock { _file: file })
    }
}

pub fn open_lock(path: &Path) -> Result<File> {
    File::options()
        .read(true)
        .write(true)
        .create(true)
        .truncate(false)
        .open(path)
        .map_err(Error::storage(path))
}

pub fn try_lock(path: &Path) -> Option<File> {
    open_lock(path).ok().filter(|file| file.try_lock().is_ok())
}
