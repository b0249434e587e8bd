//! Runs an npm script from a build script, when what it makes is missing or stale.
//!
//! An optimised build carries the result inside, so it watches the sources. A debug build reads the result from
//! disk and does not watch them: after an edit to TypeScript, `npm run build` is enough and no Rust is compiled.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::SystemTime;

pub fn is_embedded() -> bool {
    std::env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_none()
}

/// Paths are relative to `root`, the checkout.
pub fn keep_built(root: &Path, sources: &[&str], product: &str, script: &str) {
    println!("cargo:rerun-if-changed=build.rs");
    if is_embedded() {
        for path in sources.iter().chain([&product]) {
            println!("cargo:rerun-if-changed={}", root.join(path).display());
        }
    }
    match build(root, sources, product, script) {
        Ok(()) => {}
        Err(message) if is_embedded() => panic!("{message}"),
        Err(message) => println!("cargo:warning={message}"),
    }
}

fn build(root: &Path, sources: &[&str], product: &str, script: &str) -> Result<(), String> {
    let changed = |path: &&str| last_change(&root.join(path));

    if sources.iter().filter_map(changed).max() <= changed(&product) {
        return Ok(());
    }
    // Cargo runs the two build scripts that come here at the same time, and `npm ci` starts by emptying node_modules.
    let _turn =
        fs::File::create(root.join("ui/.build.lock")).and_then(|file| file.lock().map(|()| file)).map_err(
            |error| format!("The UI is built inside the checkout, which cannot be written to: {error}"),
        )?;
    if changed(&"package-lock.json") > changed(&"node_modules/.package-lock.json") {
        npm(root, &["ci", "--ignore-scripts", "--include=dev"])?;
    }
    npm(root, &["run", script])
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
