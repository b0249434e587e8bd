//! The flows that were opened lately.

use std::fs;
use std::path::{Path, PathBuf};

use inlay_flow::Flow;
use serde::Serialize;

use crate::error::Result;

const RECENT_FILE: &str = "recent.json";
const MOST_RECENT: usize = 6;

#[derive(Serialize, specta::Type)]
pub struct RecentFlow {
    name: String,
    path: PathBuf,
}

fn recent_paths(folder: &Path) -> Vec<PathBuf> {
    fs::read(folder.join(RECENT_FILE))
        .ok()
        .and_then(|bytes| serde_json::from_slice(&bytes).ok())
        .unwrap_or_default()
}

pub fn recent(folder: &Path) -> Vec<RecentFlow> {
    let describe = |path: PathBuf| Some(RecentFlow { name: Flow::open(&path).ok()?.name().to_owned(), path });
    recent_paths(folder).into_iter().filter_map(describe).collect()
}

/// The list is a convenience, so failing to write it must not fail the opening or saving of a flow.
pub fn note_recent(folder: &Path, path: &Path) {
    let write = || -> Result<()> {
        let path = std::path::absolute(path)?;
        let mut paths = recent_paths(folder);
        paths.retain(|other| *other != path);
        paths.insert(0, path);
        paths.truncate(MOST_RECENT);
        fs::create_dir_all(folder)?;
        Ok(fs::write(folder.join(RECENT_FILE), serde_json::to_vec(&paths)?)?)
    };
    write().ok();
}
