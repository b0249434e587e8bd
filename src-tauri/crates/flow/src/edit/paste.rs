//! Copying and pasting, in the form that Domo's canvas uses.

use hashbrown::{HashMap, HashSet};
use serde_json::Value;

use super::canvas::{self, CanvasPoint, id_of, remove_field};
use super::elements::push_tile;
use super::files::{relocate, stored_path};
use super::names::free_name;
use super::{renaming, wiring};
use crate::document::text;
use crate::{Flow, Problem, Result};

/// How far apart tiles that come without a place are put.
const STEP: i32 = 160;

/// These tiles, sections and notes as clipboard text. Files go by their whole paths, to be found from any flow.
pub fn copy(flow: &Flow, ids: &[String]) -> String {
    let chosen: HashSet<&str> = ids.iter().map(String::as_str).collect();
    relocate(flow.clone(), None).to_clipboard(|id| chosen.contains(id)).to_string()
}

/// Adds what `text` holds, in any of Domo's wrappers, with its top left corner at `at`.
pub(super) fn paste(flow: &mut Flow, text_of_tiles: &str, at: CanvasPoint) -> Result<()> {
    let source =
        Flow::parse(text_of_tiles).map_err(|problem| match text_of_tiles.trim_start().chars().next() {
            Some('{' | '[') => Problem::new(format!("The clipboard cannot be pasted. {problem}")),
            _ => Problem::new("The clipboard holds no tiles. Copy some here or on Domo's canvas first."),
        })?;
    let places = canvas::places(&source);
    let least = |axis: fn(&CanvasPoint) -> i32| places.values().map(axis).min().unwrap_or(0);
    let shift = at.minus(CanvasPoint { x: least(|place| place.x), y: least(|place| place.y) });
    let ids = new_ids(flow, &source);

    let mut unplaced = (0..).map(|step| at.plus(CanvasPoint { x: step * STEP, y: 0 }));
    let mut place_of =
        |id: &str| places.get(id).map(|place| place.plus(shift)).or_else(|| unplaced.next()).unwrap_or(at);

    for element in canvas::annotations(&source) {
        let (mut copy, place) = (element.clone(), place_of(id_of(element)));
        remove_field(&mut copy, "parentId");
        (copy["id"], copy["x"], copy["y"]) =
            (ids[id_of(element)].clone().into(), place.x.into(), place.y.into());
        canvas::add_annotation(flow, &copy);
    }

    let mut renamed = Vec::new();
    for action in source.actions() {
        // A wire from a tile that was not copied is kept if that tile is here, as it is when duplicating.
        let new_id = |id: &str| ids.get(id).cloned().or_else(|| Some(flow.action(id)?.id().to_owned()));
        let mut raw = wiring::reconnect(&action, new_id);
        let (id, name) = (ids[action.id()].clone(), free_name(flow, action.name()));
        raw["id"] = id.clone().into();
        if action.is_disabled() {
            raw["disabled"] = true.into();
        }
        if let Some(file) = action.file().filter(|file| std::path::Path::new(file).is_absolute()) {
            raw["inlay"]["file"] = stored_path(flow.path(), file.as_ref()).into();
        }
        // An input without a file or an id finds its dataset by its name, so that must not change.
        let is_found_by_name = action.kind() == crate::tiles::INPUT && action.file().is_none();
        if name != action.name() && !is_found_by_name {
            raw["name"] = name.clone().into();
            renamed.push((id, action.name(), name));
        }
        keep_output_apart(flow, &mut raw);

        let element = canvas::elements(&source).iter().find(|element| element["id"] == action.id());
        push_tile(flow, raw, place_of(action.id()), element)?;
    }

    // Last first, because a tile may have taken the name that a later one came with.
    for (id, old, new) in renamed.into_iter().rev() {
        for (port, _) in wiring::readers(flow, &id) {
            renaming::rename_table(flow, &port.tile, old, &new)?;
        }
    }
    Ok(())
}

/// Ids stay as they are unless they are taken, so that tiles can go back to Domo as they came.
fn new_ids(flow: &Flow, source: &Flow) -> HashMap<String, String> {
    let taken: HashSet<&str> = flow
        .actions()
        .iter()
        .map(|action| action.id())
        .chain(canvas::elements(flow).iter().map(id_of))
        .collect();
    let things = source.actions().into_iter().map(|action| action.raw()).chain(canvas::annotations(source));
    let fresh = |thing: &Value| {
        format!("{}-{}", text(&thing["type"]).unwrap_or(canvas::COMMENT), uuid::Uuid::new_v4())
    };
    things
        .map(|thing| {
            (
                id_of(thing).to_owned(),
                if taken.contains(id_of(thing)) { fresh(thing) } else { id_of(thing).to_owned() },
            )
        })
        .collect()
}

/// A copy of an output must not write over the original's dataset.
fn keep_output_apart(flow: &Flow, raw: &mut Value) {
    let actions = flow.actions();
    let is_taken = |field: &str| {
        text(&raw["dataSource"][field]).is_some()
            && actions.iter().any(|action| action.raw()["dataSource"][field] == raw["dataSource"][field])
    };
    if is_taken("name") || is_taken("guid") {
        let name = free_name(flow, text(&raw["dataSource"]["name"]).unwrap_or("Output"));
        raw["dataSource"]["name"] = name.into();
        remove_field(&mut raw["dataSource"], "guid");
    }
}
