//! Builds the UI when it is missing or stale.
//!
//! An optimised build carries the UI inside, so it watches the UI's sources. A debug build reads `ui/dist`
//! from disk and does not watch them: after a UI edit, `npm run build` is enough and no Rust is compiled.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::SystemTime;

const UI_SOURCES: [&str; 5] = ["ui/src", "ui/index.html", "ui/vite.config.ts", "icons", "package-lock.json"];

fn main() {
    let root = Path::new("..");
    let is_embedded = std::env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_none();

    if is_embedded {
        for source in UI_SOURCES.iter().chain(&["ui/dist/index.html"]) {
            println!("cargo:rerun-if-changed={}", root.join(source).display());
        }
    }
    match build_ui(root) {
        Ok(()) => {}
        Err(message) if is_embedded => panic!("{message}"),
        Err(message) => println!("cargo:warning={message}"),
    }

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

fn build_ui(root: &Path) -> Result<(), String> {
    let changed = |path: &str| last_change(&root.join(path));

    if UI_SOURCES.into_iter().filter_map(changed).max() <= changed("ui/dist/index.html") {
        return Ok(());
    }
    if changed("package-lock.json") > changed("node_modules/.package-lock.json") {
        npm(root, &["ci", "--ignore-scripts"])?;
    }
    npm(root, &["run", "build"])
}

/// When a file, or anything in a folder, last changed.
fn last_change(path: &Path) -> Option<SystemTime> {
    let own = fs::metadata(path).and_then(|metadata| metadata.modified()).ok();
    let entries = fs::read_dir(path).into_iter().flatten().flatten();
    entries.filter_map(|entry| last_change(&entry.path())).max().max(own)
}

fn npm(root: &Path, arguments: &[&str]) -> Result<(), String> {
    let program = if cfg!(windows) { "npm.cmd" } else { "npm" };
    let status = Command::new(program)
        .args(arguments)
        .current_dir(root)
        .stdout(std::io::stderr())
        .status()
        .map_err(|error| format!("Building the UI needs Node.js, and npm did not start: {error}"))?;

    if status.success() { Ok(()) } else { Err(format!("`npm {}` failed", arguments.join(" "))) }
}
