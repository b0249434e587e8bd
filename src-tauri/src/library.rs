//! What the start page offers: the examples built into the app, and the flows opened lately.

use std::fs;
use std::path::{Path, PathBuf};

use inlay_flow::{Flow, Graph};
use serde::Serialize;

use crate::error::Result;

/// Each file under `flows/`, by its path there. The build script writes the list.
const EXAMPLE_FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

const RECENT_FILE: &str = "recent.json";
const MOST_RECENT: usize = 6;

#[derive(Serialize, specta::Type)]
pub struct Example {
    file: String,
    name: String,
    description: String,
    /// The kinds of tile that it uses, in the order of the flow.
    kinds: Vec<String>,
}

#[derive(Serialize, specta::Type)]
pub struct RecentFlow {
    name: String,
    path: PathBuf,
}

pub fn examples() -> Vec<Example> {
    let describe = |&(file, bytes): &(&str, &[u8])| {
        let flow = Flow::parse(str::from_utf8(bytes).ok()?).ok()?;
        let graph = Graph::new(&flow);
        let mut kinds: Vec<String> = Vec::new();
        for kind in graph.order.iter().map(|&tile| graph.actions[tile].kind()) {
            if !kinds.iter().any(|known| known == kind) {
                kinds.push(kind.to_owned());
            }
        }
        let description = flow.root()["description"].as_str().unwrap_or_default().to_owned();
        Some(Example { file: file.to_owned(), name: flow.name().to_owned(), description, kinds })
    };
    let mut examples: Vec<_> =
        EXAMPLE_FILES.iter().filter(|(file, _)| file.ends_with(".json")).filter_map(describe).collect();
    // A numbered series is for later reading; the examples that stand alone are the place to start.
    examples.sort_by_key(|example| {
        (example.file.contains(char::is_numeric), example.kinds.iter().any(|kind| kind == "SQL"))
    });
    examples
}

/// Examples share data files, so all are copied. One that the user already has is left as they changed it.
pub fn copy_example(folder: &Path, file: &str) -> Result<PathBuf> {
    let folder = folder.join("examples");
    for (name, bytes) in EXAMPLE_FILES {
        let path = folder.join(name);
        if !path.exists() {
            path.parent().map(fs::create_dir_all).transpose()?;
            fs::write(path, bytes)?;
        }
    }
    Ok(folder.join(file))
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
