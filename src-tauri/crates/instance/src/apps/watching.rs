//! Notices edits to an app, so that its open copies can reload.

use std::collections::HashMap;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use parking_lot::Mutex;

use super::Configured;

const MAX_WATCHED_FILES: usize = 2_000;

/// The files that an app has asked for, found or not. Watching just these ignores `node_modules`, editors' backups
/// and the like, and survives a build that deletes the folder and writes it again.
#[derive(Default)]
pub(super) struct ServedFiles(Mutex<Watched>);

#[derive(Default)]
struct Watched {
    stamps: HashMap<PathBuf, Stamp>,
    change_count: u64,
}

type Stamp = Option<(Option<SystemTime>, u64)>;

fn stamp(path: &Path) -> Stamp {
    fs::metadata(path).ok().map(|metadata| (metadata.modified().ok(), metadata.len()))
}

impl ServedFiles {
    pub fn watch(&self, path: &Path) {
        let stamps = &mut self.0.lock().stamps;
        if stamps.len() < MAX_WATCHED_FILES {
            stamps.entry(path.to_owned()).or_insert_with(|| stamp(path));
        }
    }
}

impl Configured {
    /// Changes when the manifest, the wiring or a file that the app has asked for does.
    pub(super) fn edits(&self) -> String {
        let files = &self.app.served_files;
        files.watch(&self.manifest.path);
        let Watched { stamps, change_count } = &mut *files.0.lock();
        for (path, known) in stamps {
            let now = stamp(path);
            *change_count += u64::from(std::mem::replace(known, now) != now);
        }
        let mut hasher = DefaultHasher::new();
        (*change_count, &self.settings.wiring, self.settings.fiscal_year_start).hash(&mut hasher);
        format!("{:x}", hasher.finish())
    }
}
