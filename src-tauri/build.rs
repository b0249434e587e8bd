//! Builds the UI when it is missing or stale, and lists the examples that the app carries.

#[path = "build/node.rs"]
mod node;

use std::fs;
use std::path::Path;

const UI_SOURCES: [&str; 5] = ["ui/src", "ui/index.html", "ui/vite.config.ts", "icons", "package-lock.json"];

fn main() {
    let root = Path::new("..");
    node::keep_built(root, &UI_SOURCES, "ui/dist/index.html", "build:app");
    for (folder, list) in [("flows", "example_flows.rs"), ("examples/apps", "example_apps.rs")] {
        embed(folder, list)
            .unwrap_or_else(|cause| panic!("The examples in {folder} cannot be listed: {cause}"));
    }
    tauri_build::build();
}

/// Writes a list of the files under a folder of the checkout, for `src/library/examples.rs` to include.
fn embed(source: &str, list: &str) -> std::io::Result<()> {
    let folder = Path::new("..").join(source);
    println!("cargo:rerun-if-changed={}", folder.display());
    let (mut entries, mut pending) = (Vec::new(), vec![String::new()]);
    while let Some(prefix) = pending.pop() {
        for entry in fs::read_dir(folder.join(&prefix))? {
            let name = format!("{prefix}{}", entry?.file_name().display());
            if folder.join(&name).is_dir() {
                pending.push(name + "/");
            } else {
                let path = format!("/../{source}/{name}");
                entries.push(format!(
                    "({name:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))),\n"
                ));
            }
        }
    }
    entries.sort();
    let list = Path::new(&std::env::var_os("OUT_DIR").unwrap_or_default()).join(list);
    fs::write(list, format!("&[{}]", entries.concat()))
}
