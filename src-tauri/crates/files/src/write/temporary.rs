use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
    time::Duration,
};

use tempfile::NamedTempFile;

use crate::{Error, Result};

const PREFIX: &str = ".inlay-";
const SUFFIX: &str = ".partial";

/// A hidden file in the folder of its target, so that the rename is atomic. It is locked while in use, which tells
/// it from one that a killed process left.
pub struct TemporaryFile {
    pub target: PathBuf,
    file: NamedTempFile,
}

impl TemporaryFile {
    pub fn beside(path: &Path, sweeps: bool) -> Result<Self> {
        // A link keeps pointing at the new contents.
        let target = if path.is_symlink() {
            fs::canonicalize(path).unwrap_or(path.to_owned())
        } else {
            path.to_owned()
        };
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return Err(Error::writing(path, "it is a folder or a device, not a file"));
        }
        let folder = folder_of(&target);
        if sweeps {
            sweep(folder);
        }
        // Created by hand, since the library's own files are private to their owner.
        let create = |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
        let file = tempfile::Builder::new().prefix(PREFIX).suffix(SUFFIX).make_in(folder, create).map_err(
            |cause| match cause.kind() {
                io::ErrorKind::NotFound => {
                    Error::writing(path, format!("the folder {} does not exist", folder.display()))
                }
                _ => Error::writing(path, cause),
            },
        )?;
        if let Some(existing) = existing {
            file.as_file()
                .set_permissions(existing.permissions())
                .map_err(|cause| Error::writing(path, cause))?;
        }
        // On a file system without locks the sweep cannot take one either, and so leaves the file alone.
        let _ = file.as_file().try_lock();
        Ok(Self { target, file })
    }

    pub fn folder(&self) -> &Path {
        folder_of(&self.target)
    }

    pub fn handle(&self) -> io::Result<File> {
        self.file.as_file().try_clone()
    }

    pub fn rename(self) -> Result<()> {
        self.file
            .persist(&self.target)
            .map(drop)
            .map_err(|failure| Error::writing(&self.target, failure.error))
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Tidying is a courtesy: whatever cannot be removed stays for the next time.
fn sweep(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let is_ours =
            entry.file_name().to_str().is_some_and(|name| name.starts_with(PREFIX) && name.ends_with(SUFFIX));
        // A file that is new and empty may be one that its writer is about to lock.
        let is_started = |metadata: fs::Metadata| {
            metadata.len() > 0
                || metadata
                    .modified()
                    .is_ok_and(|time| time.elapsed().is_ok_and(|age| age > Duration::from_secs(60)))
        };
        if is_ours
            && entry.metadata().is_ok_and(is_started)
            && File::open(entry.path()).is_ok_and(|file| file.try_lock().is_ok())
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}
