//! Copies of unsaved work, from which it is recovered after a crash.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Editor;
use crate::Flow;

#[derive(Serialize, Deserialize)]
struct Stored {
    path: Option<PathBuf>,
    text: String,
    /// The text that the work started from.
    saved: Option<String>,
}

/// Where one open flow keeps its unsaved work. While this lives it holds a lock, so that a second
/// copy of the app can tell work in progress from work that a crash left behind.
pub struct Draft {
    file: PathBuf,
    lock: Option<File>,
}

impl Draft {
    pub fn new(folder: &Path) -> Self {
        Self { file: folder.join(format!("{}.json", uuid::Uuid::new_v4())), lock: None }
    }

    /// The work in `folder` that no running app holds, oldest first. What cannot be read is left in place.
    pub fn recover_all(folder: &Path) -> Vec<(Self, Editor)> {
        let mut files: Vec<PathBuf> =
            fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
        files.retain(|file| file.extension().is_some_and(|extension| extension == "json"));
        files.sort_by_cached_key(|file| file.metadata().and_then(|metadata| metadata.modified()).ok());
        files.into_iter().filter_map(Self::recover).collect()
    }

    fn recover(file: PathBuf) -> Option<(Self, Editor)> {
        let mut draft = Self { file, lock: None };
        draft.lock().ok()?;
        let stored: Stored = serde_json::from_slice(&fs::read(&draft.file).ok()?).ok()?;
        let flow = Flow::parse(&stored.text).ok()?.with_path(stored.path);
        Some((draft, Editor::recover(flow, stored.saved.as_deref())))
    }

    fn lock(&mut self) -> io::Result<()> {
        if self.lock.is_none() {
            self.file.parent().map(fs::create_dir_all).transpose()?;
            let lock = File::options()
                .create(true)
                .append(true)
                .read(true)
                .open(self.file.with_extension("lock"))?;
            lock.try_lock()?;
            self.lock = Some(lock);
        }
        Ok(())
    }

    /// Stores the editor's flow if it is unsaved, and otherwise removes the copy.
    pub fn keep(&mut self, editor: &Editor) -> io::Result<()> {
        if !editor.is_dirty() {
            return self.discard();
        }
        self.lock()?;
        let (text, saved) = editor.texts();
        let path = editor.flow().path().map(Path::to_owned);
        let stored = Stored { path, text: text.to_owned(), saved: saved.map(str::to_owned) };

        let temporary = self.file.with_extension("tmp");
        fs::write(&temporary, serde_json::to_vec(&stored)?)?;
        fs::rename(&temporary, &self.file)
    }

    pub fn discard(&mut self) -> io::Result<()> {
        let Some(lock) = self.lock.take() else { return Ok(()) };
        if self.file.exists() {
            fs::remove_file(&self.file)?;
        }
        drop(lock);
        fs::remove_file(self.file.with_extension("lock"))
    }
}
