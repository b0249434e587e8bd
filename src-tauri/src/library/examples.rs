//! The example flows and apps that are built into the binary.

use std::fs;
use std::path::{Path, PathBuf};

use inlay_flow::{Flow, Graph};
use serde::Serialize;

use crate::error::Result;

/// Each file by its path under its folder in the checkout. The build script writes these lists.
type Files = &'static [(&'static str, &'static [u8])];

const FLOWS: Files = include!(concat!(env!("OUT_DIR"), "/example_flows.rs"));
const APPS: Files = include!(concat!(env!("OUT_DIR"), "/example_apps.rs"));

#[derive(Serialize, specta::Type)]
pub struct Example {
    file: String,
    name: String,
    description: String,
    /// The kinds of tile that it uses, in the order of the flow.
    kinds: Vec<String>,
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
        FLOWS.iter().filter(|(file, _)| file.ends_with(".json")).filter_map(describe).collect();
    // A numbered series is for later reading; the examples that stand alone are the place to start.
    examples.sort_by_key(|example| {
        (example.file.contains(char::is_numeric), example.kinds.iter().any(|kind| kind == "SQL"))
    });
    examples
}

/// Gives the flow's path. Examples share data files, so all are copied.
pub fn copy_example(folder: &Path, file: &str) -> Result<PathBuf> {
    Ok(copy(FLOWS, folder.join("examples"))?.join(file))
}

/// Gives the folder that holds the apps.
pub fn copy_example_apps(workspace: &Path) -> Result<PathBuf> {
    copy(APPS, workspace.join("examples").join("apps"))
}

/// A file that the user already has is left as they changed it.
fn copy(files: Files, folder: PathBuf) -> Result<PathBuf> {
    for (name, bytes) in files {
        let path = folder.join(name);
        if !path.exists() {
            fs::create_dir_all(path.parent().unwrap_or(&folder))?;
            fs::write(path, bytes)?;
        }
    }
    Ok(folder)
}
