//! Temporary folders within the workspace, and the sweep for those whose process was killed.

use std::{
    fs::{self, File},
    path::{Path, PathBuf},
};

use uuid::Uuid;

use crate::{
    Error, Result, Workspace,
    folder::{open_lock, try_lock},
};

/// A folder that is removed on drop, or by a later sweep if its process is killed.
#[derive(Debug)]
pub struct Scratch {
    path: PathBuf,
    _lock: File,
}

impl Scratch {
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}

fn lock_path(folder: &Path) -> PathBuf {
    folder.with_extension("lock")
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // The lock file goes last, so that whatever is left can still be found by a sweep.
        if fs::remove_dir_all(&self.path).is_ok() || !self.path.exists() {
            let _ = fs::remove_file(lock_path(&self.path));
        }
    }
}

impl Workspace {
    pub fn scratch(&self) -> Result<Scratch> {
        loop {
            let path = self.folder.scratch().join(Uuid::new_v4().simple().to_string());
            let lock = open_lock(&lock_path(&path))?;
            lock.lock().map_err(Error::storage(&path))?;
            // A sweep may have taken the lock file for an abandoned one before it was locked.
            if lock_path(&path).exists() {
                let scratch = Scratch { path, _lock: lock };
                fs::create_dir(&scratch.path).map_err(Error::storage(&scratch.path))?;
                return Ok(scratch);
            }
        }
    }

    /// Whether a living process still has the scratch folder with this name.
    pub(crate) fn is_scratch_held(&self, name: &str) -> bool {
        let lock = lock_path(&self.folder.scratch().join(name));
        lock.exists() && try_lock(&lock).is_none()
    }

    /// Removes what killed processes left. Every commit holds a scratch folder, so an abandoned one is also the sign
    /// that the data folder may have files that the catalogue does not know.
    pub(crate) fn sweep(&self) -> Result<()> {
        let entries = fs::read_dir(self.folder.scratch()).map_err(Error::storage(self.folder.scratch()))?;
        let locks = entries.flatten().map(|entry| entry.path()).filter(|path| *path == lock_path(path));
        let abandoned: Vec<(PathBuf, File)> =
            locks.filter_map(|path| Some((path.with_extension(""), try_lock(&path)?))).collect();
        if abandoned.is_empty() && !self.has_retired_versions()? {
            return Ok(());
        }
        for (path, _) in &abandoned {
            // Space is freed first, since the steps after it may need some.
            let _ = fs::remove_dir_all(path);
        }
        for (path, _) in &abandoned {
            self.mark_interrupted(&path.file_name().unwrap_or_default().to_string_lossy())?;
        }
        if let Some(lock) = self.folder.try_lock_commits() {
            let _busy = self.scratch()?;
            self.remove_retired_versions(&lock)?;
            self.remove_unlisted_files(&lock)?;
            abandoned.into_iter().for_each(|(path, lock)| drop(Scratch { path, _lock: lock }));
        }
        Ok(())
    }
}
