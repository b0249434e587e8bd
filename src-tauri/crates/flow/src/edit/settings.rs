//! Changing what one tile does.

use serde_json::{Value, json};

use super::canvas::{self, object_mut};
use super::names::{is_unnamed, name_after_file, rename};
use super::{action, action_mut, files, wiring};
use crate::document::{SERVER_FIELDS, list_mut};
use crate::tiles::{self, TileSettings};
use crate::{Flow, Problem, Result};

pub(super) fn configure(flow: &mut Flow, tile: &str, settings: &TileSettings) -> Result<()> {
    let before = action(flow, tile)?;
    if before.kind() != settings.info().kind {
        return Err(Problem::new(format!("\"{}\" is not a {} tile.", before.name(), settings.info().title)));
    }
    let (ports, outputs, file) =
        (wiring::ports(&before), wiring::outputs(&before), before.file().map(str::to_owned));

    let is_named_for_dataset = before.kind() == tiles::OUTPUT
        && (is_unnamed(&before) || before.name() == tiles::output_name(&before));
    let dataset = tiles::output_name(&before).to_owned();

    settings.write_into(action_mut(flow, tile)?);
    let swapped = wiring::ports(&action(flow, tile)?);
    if swapped != ports {
        wiring::write_ports(action_mut(flow, tile)?, &swapped);
    }
    let new_dataset = tiles::output_name(&action(flow, tile)?).to_owned();
    if is_named_for_dataset && new_dataset != dataset {
        rename(flow, tile, &new_dataset)?;
    }
    name_after_file(flow, tile, file.as_deref())?;
    wiring::follow_branches(flow, tile, &outputs)
}

pub(super) fn set_json(flow: &mut Flow, tile: &str, text: &str) -> Result<()> {
    const KEPT: [&str; 6] = ["type", "id", "name", "dependsOn", "gui", "notes"];
    // The text starts from the editor's spelling, which leaves the server's fields out.
    let is_implied = |field: &str| KEPT.contains(&field) || SERVER_FIELDS.contains(&field);
    let parsed =
        serde_json::from_str(text).map_err(|error| Problem::new(format!("This is not JSON: {error}.")))?;
    let Value::Object(mut fields) = parsed else {
        return Err(Problem::new("The JSON must be an object."));
    };
    fields.retain(|field, _| !KEPT.contains(&field.as_str()));

    let outputs = wiring::outputs(&action(flow, tile)?);
    if let Value::Object(action) = action_mut(flow, tile)? {
        // Fields that stay keep their places, so that the file's diff is small.
        action.retain(|field, _| is_implied(field) || fields.contains_key(field));
        action.extend(fields);
    }
    wiring::follow_branches(flow, tile, &outputs)
}

pub(super) fn set_disabled(flow: &mut Flow, tile: &str, is_disabled: bool) -> Result<()> {
    if action(flow, tile)?.is_disabled() != is_disabled {
        action_mut(flow, tile)?["disabled"] = is_disabled.into();
        canvas::change_list(flow, "disabledActions", |disabled| disabled.retain(|id| id != tile));
    }
    Ok(())
}

pub(super) fn set_file(flow: &mut Flow, tile: &str, file: Option<String>) -> Result<()> {
    let before = action(flow, tile)?.file().map(str::to_owned);
    files::set_file(action_mut(flow, tile)?, file);
    name_after_file(flow, tile, before.as_deref())
}

pub(super) fn set_tile_note(action: &mut Value, index: usize, text: String) {
    let notes = list_mut(&mut action["notes"]);
    match notes.get_mut(index) {
        Some(_) if text.is_empty() => drop(notes.remove(index)),
        Some(note) => object_mut(note)["body"] = text.into(),
        None if text.is_empty() => {}
        None => notes.push(json!({"x1": null, "y1": null, "x2": null, "y2": null, "body": text})),
    }
}
