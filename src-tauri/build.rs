//! Builds the UI when it is missing or stale, and lists the examples that the app carries.

#[path = "build/node.rs"]
mod node;

use std::fs;
use std::path::Path;

const UI_SOURCES: [&str; 5] = ["ui/src", "ui/index.html", "ui/vite.config.ts", "icons", "package-lock.json"];

fn main() {
    let root = Path::new("..");
    node::keep_built(root, &UI_SOURCES, "ui/dist/index.html", "build:app");
    embed_examples(&root.join("flows")).expect("the examples in flows/ can be listed");
    tauri_build::build();
}

/// Writes the list of example files that `src/library.rs` includes.
fn embed_examples(folder: &Path) -> std::io::Result<()> {
    println!("cargo:rerun-if-changed={}", folder.display());
    let (mut entries, mut pending) = (Vec::new(), vec![String::new()]);
    while let Some(prefix) = pending.pop() {
        for entry in fs::read_dir(folder.join(&prefix))? {
            let name = format!("{prefix}{}", entry?.file_name().display());
            if folder.join(&name).is_dir() {
                pending.push(name + "/");
            } else {
                let path = format!("/../flows/{name}");
                entries.push(format!(
                    "({name:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))),\n"
                ));
            }
        }
    }
    entries.sort();
    let list = Path::new(&std::env::var_os("OUT_DIR").unwrap_or_default()).join("examples.rs");
    fs::write(list, format!("&[{}]", entries.concat()))
}
