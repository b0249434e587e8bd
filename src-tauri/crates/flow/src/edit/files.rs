//! The files that tiles name. They are stored relative to the flow, so that a folder can be moved or shared.

use std::path::{Component, Path, PathBuf};

use itertools::Itertools;
use serde::Serialize;
use serde_json::Value;

use super::canvas::{object_mut, remove_field};
use crate::document::text;
use crate::{Flow, Problem, Result};

/// A file this many folders above the flow is not part of the same project, and keeps its whole path.
const MOST_STEPS_UP: usize = 2;

const LARGEST_FLOW_BYTES: u64 = 64 << 20;

/// How a flow stored at `flow` names `file`.
pub fn stored_path(flow: Option<&Path>, file: &Path) -> String {
    let file = tidy(file);
    let relative = flow.and_then(|flow| {
        let flow = tidy(flow);
        let (steps_up, shared) = flow.ancestors().skip(1).find_position(|folder| file.starts_with(folder))?;
        let rest = file.strip_prefix(shared).ok()?.iter().map(|part| part.to_string_lossy());
        let is_near = steps_up <= MOST_STEPS_UP && (steps_up == 0 || shared.parent().is_some());
        is_near.then(|| std::iter::repeat_n("..".into(), steps_up).chain(rest).join("/"))
    });
    match relative {
        Some(relative) if relative.is_empty() => ".".into(),
        Some(relative) => relative,
        None => file.to_string_lossy().into_owned(),
    }
}

/// Absolute and without `..`, whether or not the file exists.
fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).components() {
        match part {
            Component::ParentDir => drop(tidied.pop()),
            other => tidied.push(other),
        }
    }
    tidied
}

/// The flow as it must read to find the same files from `path`. With no path, the names become absolute.
pub(super) fn relocate(mut flow: Flow, path: Option<&Path>) -> Flow {
    let folder = flow.locate("");
    if flow.path().map(Path::parent) != path.map(Path::parent) {
        for action in flow.actions_mut() {
            if let Some(file) = text(&action["inlay"]["file"]) {
                action["inlay"]["file"] = stored_path(path, &folder.join(file)).into();
            }
        }
    }
    flow.with_path(path.map(Path::to_owned))
}

pub(super) fn set_file(action: &mut Value, file: Option<String>) {
    let own = object_mut(&mut action["inlay"]);
    match file {
        Some(file) => own["file"] = file.into(),
        None => remove_field(own, "file"),
    }
    if own.as_object().is_some_and(|fields| fields.is_empty()) {
        remove_field(action, "inlay");
    }
}

/// Whether a file is meant as a flow rather than as data, even if it is one that Inlay refuses.
pub fn is_flow_file(path: &Path) -> bool {
    let is_json = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
    let is_small = path.metadata().is_ok_and(|metadata| metadata.len() < LARGEST_FLOW_BYTES);
    let names_an_engine =
        || std::fs::read_to_string(path).is_ok_and(|text| text.contains("\"databaseType\""));
    // A list of records with an id and a type reads as a list of tiles, but of no kind that Inlay knows.
    let has_tiles =
        |flow: Flow| flow.actions().iter().any(|action| crate::tiles::info(action.kind()).is_some());
    is_json && is_small && (names_an_engine() || Flow::open(path).is_ok_and(has_tiles))
}

#[derive(Debug, PartialEq, Eq, Serialize, specta::Type)]
pub struct FileMatch {
    pub tile: String,
    pub file: PathBuf,
}

/// Finds a file in `folder` for each of these tiles, by the tile's name, the name of the file it had, or its
/// dataset's id or name. Case, spaces and punctuation count only when several files would match without them.
pub fn match_files(flow: &Flow, tiles: &[String], folder: &Path) -> Result<Vec<FileMatch>> {
    let unreadable =
        |error| Problem::new(format!("The folder \"{}\" cannot be read. {error}", folder.display()));
    let entries = std::fs::read_dir(folder).map_err(unreadable)?.flatten().map(|entry| entry.path());
    let files: Vec<PathBuf> = entries
        .filter(|path| inlay_files::is_readable(path) && Some(&**path) != flow.path())
        .sorted()
        .collect();

    let find = |tile: &String| {
        let action = flow.action(tile)?;
        let dataset = text(&action.raw()["dataSourceId"]);
        let mut inputs = crate::document::list(&flow.root()["inputs"]).iter();
        let listed = inputs.find(|input| dataset.is_some_and(|id| input["dataSourceId"] == id));
        let old_file = action.file().and_then(|file| Path::new(file).file_name()?.to_str());
        let names =
            [old_file, Some(action.name()), listed.and_then(|input| text(&input["dataSourceName"])), dataset];

        let spellings: [fn(&str) -> String; 2] = [str::to_owned, letters];
        let file = spellings.into_iter().find_map(|spell| {
            let mut wanted = names.into_iter().flatten().map(spell).filter(|name| !name.is_empty());
            wanted.find_map(|name| files.iter().find(|file| titles(file).any(|title| spell(title) == name)))
        })?;
        Some(FileMatch { tile: tile.clone(), file: file.clone() })
    };
    Ok(tiles.iter().filter_map(find).collect())
}

/// `sales.csv.gz`, `sales.csv` and `sales`.
pub(super) fn titles(file: &Path) -> impl Iterator<Item = &str> {
    let stem = file.file_stem();
    let inner = stem.filter(|_| file.extension().is_some_and(|extension| extension == "gz"));
    let names = [file.file_name(), stem, inner.and_then(|stem| Path::new(stem).file_stem())];
    names.into_iter().flatten().filter_map(|name| name.to_str())
}

fn letters(name: &str) -> String {
    name.chars().filter(|character| character.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
