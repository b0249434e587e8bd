//! What a push would change, in words.

use itertools::Itertools;
use serde::Serialize;
use serde_json::Value;

use super::items;
use super::origin::AUTHORED;

const MAX_DETAILS: usize = 20;
const MAX_VALUE_CHARACTERS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum FlowChangeKind {
    Added,
    Removed,
    Changed,
}

#[derive(Clone, Debug, PartialEq, Serialize, specta::Type)]
pub struct FlowChange {
    pub kind: FlowChangeKind,
    /// A tile's name, or a part of the flow.
    pub subject: String,
    /// Such as `filterList.0.rightValue: "40" → "50"`.
    pub details: Vec<String>,
}

/// Empty only if the two have the same fingerprint, or differ by a null against nothing.
pub(super) fn between(old: &Value, new: &Value) -> Vec<FlowChange> {
    let mut changes = Vec::new();
    let mut add = |kind, subject: &str, mut details: Vec<String>| {
        if details.len() > MAX_DETAILS {
            let more = details.split_off(MAX_DETAILS).len();
            details.push(format!("and {more} more"));
        }
        changes.push(FlowChange { kind, subject: subject.to_owned(), details });
    };
    let (old_tiles, new_tiles) = (items(&old["actions"]), items(&new["actions"]));
    let mut has_moved = old["gui"] != new["gui"];
    for tile in new_tiles {
        let Some(before) = same_tile(old_tiles, tile) else {
            add(FlowChangeKind::Added, name(tile), Vec::new());
            continue;
        };
        has_moved |= before["gui"] != tile["gui"];
        let details = differences(before, tile, keys(before, tile).filter(|key| *key != "gui"));
        if !details.is_empty() {
            add(FlowChangeKind::Changed, name(tile), details);
        }
    }
    for tile in old_tiles.iter().filter(|tile| same_tile(new_tiles, tile).is_none()) {
        add(FlowChangeKind::Removed, name(tile), Vec::new());
    }
    if !old.is_null() {
        let details =
            differences(old, new, AUTHORED.into_iter().filter(|key| !["actions", "gui"].contains(key)));
        if !details.is_empty() {
            add(FlowChangeKind::Changed, "The flow's settings", details);
        }
        let order = |tiles: &[Value], others: &[Value]| {
            tiles.iter().filter_map(|tile| Some(same_tile(others, tile)?["id"].clone())).collect_vec()
        };
        if has_moved || order(old_tiles, new_tiles) != order(new_tiles, old_tiles) {
            let disabled = |flow: &Value| flow["gui"]["canvases"]["default"]["disabledActions"].clone();
            let mut details = Vec::new();
            compare("disabled tiles", &disabled(old), &disabled(new), &mut details);
            add(FlowChangeKind::Changed, "The canvas", details);
        }
    }
    changes
}

fn same_tile<'a>(tiles: &'a [Value], tile: &Value) -> Option<&'a Value> {
    tiles.iter().find(|other| other["id"] == tile["id"])
}

fn name(tile: &Value) -> &str {
    [&tile["name"], &tile["dataSource"]["name"], &tile["id"]]
        .into_iter()
        .find_map(Value::as_str)
        .unwrap_or_default()
}

fn keys<'a>(old: &'a Value, new: &'a Value) -> impl Iterator<Item = &'a str> {
    [old, new]
        .into_iter()
        .filter_map(Value::as_object)
        .flat_map(|fields| fields.keys().map(String::as_str))
        .unique()
}

fn differences<'a>(old: &Value, new: &Value, keys: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut details = Vec::new();
    keys.for_each(|key| compare(key, &old[key], &new[key], &mut details));
    details
}

fn compare(path: &str, old: &Value, new: &Value, details: &mut Vec<String>) {
    match (old, new) {
        _ if old == new => {}
        (Value::Object(_), Value::Object(_)) => {
            keys(old, new).for_each(|key| compare(&format!("{path}.{key}"), &old[key], &new[key], details));
        }
        (Value::Array(old_items), Value::Array(new_items)) => {
            let places = 0..old_items.len().max(new_items.len());
            places.for_each(|place| compare(&format!("{path}.{place}"), &old[place], &new[place], details));
        }
        _ => details.push(format!("{path}: {} → {}", shown(old), shown(new))),
    }
}

fn shown(value: &Value) -> String {
    let text = if value.is_null() { "nothing".to_owned() } else { value.to_string() };
    match text.char_indices().nth(MAX_VALUE_CHARACTERS) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text,
    }
}
