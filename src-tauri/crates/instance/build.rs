//! Builds the scripts of served pages when they are missing or stale, and lists them for an optimised build to carry.

#[path = "../../build/node.rs"]
mod node;

use std::path::Path;
use std::{env, fs, io};

const SOURCES: [&str; 3] = ["ui/src", "ui/served.mjs", "package-lock.json"];

fn main() -> io::Result<()> {
    let root = Path::new(&env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join("../../..");
    node::keep_built(&root, &SOURCES, "ui/dist-served/embed.js", "build:served");
    if !node::is_embedded() {
        return Ok(());
    }

    let mut entries = Vec::new();
    for file in fs::read_dir(root.join("ui/dist-served"))? {
        let file = file?;
        entries.push(format!("({:?}, include_bytes!({:?})),\n", file.file_name(), file.path()));
    }
    entries.sort();
    let list = Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("served.rs");
    fs::write(list, format!("&[{}]", entries.concat()))
}
