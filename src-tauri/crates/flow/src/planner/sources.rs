//! The files and datasets that a flow has opened.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use inlay_files::{ReadOptions, Table};
use inlay_workspace::Dataset;
use parking_lot::Mutex;

use crate::cluster::{Storage, location};
use crate::{Cause, Problem, Result, Site};

/// A designer session may go through many files; a flow's own never number more than its tiles.
const MAX_OPEN_FILES: usize = crate::document::MAX_TILES;

/// Where a tile's rows come from.
pub(crate) enum Source {
    File(PathBuf),
    Dataset(Dataset),
}

#[derive(Default)]
pub(crate) struct Sources {
    files: Mutex<Vec<OpenFile>>,
    datasets: Mutex<Vec<Dataset>>,
    corrections: AtomicU64,
    /// Reaches the files that URLs name.
    storage: Option<Arc<dyn Storage>>,
}

#[derive(Clone)]
struct OpenFile {
    path: PathBuf,
    options: ReadOptions,
    stamp: u64,
    table: Table,
    /// Whether the whole file was scanned for its types.
    is_scanned: bool,
    /// Whether other machines read all of it without a misfit.
    is_trusted: bool,
    site: Site,
}

impl Sources {
    pub fn in_storage(storage: Arc<dyn Storage>) -> Self {
        Self { storage: Some(storage), ..Self::default() }
    }

    /// Opens a file once, for as long as it does not change.
    pub fn open(&self, path: &Path, options: &ReadOptions, site: &Site) -> Result<Table> {
        let fetched = self
            .storage
            .as_ref()
            .map(|storage| storage.fetch(&location(path)).map_err(|problem| site.blame(problem)));
        let fetched = fetched.transpose()?;
        let path = fetched.as_deref().unwrap_or(path);
        let stamp = stamp(path);
        let is_same = |file: &OpenFile| file.path == path && file.options == *options;
        if let Some(file) = self.files.lock().iter().find(|file| is_same(file) && file.stamp == stamp) {
            return Ok(file.table.clone());
        }
        let table = Table::open(path, options).map_err(|error| site.blame(error))?;
        let (path, options, site) = (path.to_owned(), options.clone(), site.clone());
        let mut files = self.files.lock();
        files.retain(|file| file.path != path || (file.stamp == stamp && file.options != options));
        if files.len() == MAX_OPEN_FILES {
            files.remove(0);
        }
        files.push(OpenFile {
            path,
            options,
            stamp,
            table: table.clone(),
            is_scanned: false,
            is_trusted: false,
            site,
        });
        Ok(table)
    }

    pub fn trust(&self, tile: &str) {
        self.files.lock().iter_mut().for_each(|file| file.is_trusted |= file.site.tile_id() == Some(tile));
    }

    pub fn note_read(&self, dataset: &Dataset) {
        let mut datasets = self.datasets.lock();
        datasets.retain(|known| known.id != dataset.id);
        datasets.push(dataset.clone());
    }

    pub fn datasets_read(&self) -> Vec<Dataset> {
        self.datasets.lock().clone()
    }

    /// Scans the files whose types are still a guess, and says whether any guess was wrong.
    /// After a failure no guess is trusted, since a wrong one may be what failed.
    pub fn settle(&self, after_failure: bool) -> Result<bool> {
        let is_doubtful = |file: &&OpenFile| {
            !file.is_scanned && (after_failure || !(file.is_trusted || file.table.is_settled()))
        };
        let doubtful: Vec<OpenFile> = self.files.lock().iter().filter(is_doubtful).cloned().collect();
        let mut has_changed = false;
        for guess in doubtful {
            let table = guess.table.settle().map_err(|error| guess.site.blame(error))?;
            // A guess that was right has counted what its warnings report, so it stays.
            let is_right = guess.table.reads_like(&table);
            let table = if is_right && !after_failure { guess.table.clone() } else { table };
            has_changed |= !is_right;
            let is_same = |file: &&mut OpenFile| {
                (&file.path, &file.options, file.stamp) == (&guess.path, &guess.options, guess.stamp)
            };
            if let Some(file) = self.files.lock().iter_mut().find(is_same) {
                *file = OpenFile { table, is_scanned: true, ..guess.clone() };
            }
        }
        self.corrections.fetch_add(has_changed.into(), Ordering::Relaxed);
        Ok(has_changed)
    }

    /// Grows whenever a guess proves wrong.
    pub fn corrections(&self) -> u64 {
        self.corrections.load(Ordering::Relaxed)
    }

    pub fn warnings(&self) -> Vec<Problem> {
        let of_file = |file: &OpenFile| {
            file.table
                .warnings()
                .iter()
                .map(|warning| file.site.fault(warning).into_warning())
                .collect::<Vec<_>>()
        };
        self.files.lock().iter().flat_map(of_file).collect()
    }

    /// Does `work` on guessed types, and again if the files prove them wrong.
    pub fn with_true_types<T>(&self, mut work: impl FnMut() -> Result<T>) -> Result<T> {
        match work() {
            Err(problem) if matches!(problem.cause, Cause::Cancelled | Cause::Unbound) => Err(problem),
            Err(problem) if !self.settle(true)? && problem.cause != Cause::TypesChanged => Err(problem),
            Ok(result) if !self.settle(false)? => Ok(result),
            discarded => {
                drop(discarded);
                work()
            }
        }
    }
}

/// Changes whenever a file does, or any file in a folder or beside a pattern.
pub(crate) fn stamp(path: &Path) -> u64 {
    let mut hasher = DefaultHasher::new();
    let mut add = |metadata: std::fs::Metadata| (metadata.len(), metadata.modified().ok()).hash(&mut hasher);
    match path.metadata() {
        Ok(metadata) if metadata.is_file() => add(metadata),
        found => {
            let folder = if found.is_ok() { Some(path) } else { path.parent() };
            let entries =
                folder.and_then(|folder| Path::new(".").join(folder).read_dir().ok()).into_iter().flatten();
            entries.filter_map(|entry| entry.ok()?.metadata().ok()).for_each(add);
        }
    }
    hasher.finish()
}
