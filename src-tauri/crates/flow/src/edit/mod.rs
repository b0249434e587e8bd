//! Changing a flow, as the designer does.
//!
//! An [`Edit`] touches only the JSON that it must, so whatever Inlay does not know survives it.
//! An [`Editor`] holds an open flow with its history, and a [`FlowView`] is what the canvas draws.

mod canvas;
mod draft;
mod editor;
mod elements;
mod files;
mod names;
mod paste;
mod renaming;
mod settings;
mod view;
mod wiring;

use serde::Deserialize;
use serde_json::{Value, json};

pub use self::canvas::{CanvasPoint, CanvasSize, Tint};
use self::canvas::{object_mut, remove_field};
pub use self::draft::Draft;
pub use self::editor::{DiskState, Editor};
pub use self::files::{FileMatch, is_flow_file, match_files, stored_path};
pub use self::paste::copy;
pub use self::renaming::{ColumnRename, tiles_using};
pub use self::view::{AnnotationKind, AnnotationView, FlowView, FormulaText, Region, TileView, formulas};
pub use self::wiring::Port;
use crate::tiles::TileSettings;
use crate::{Action, Flow, Problem, Result, Wire};

#[derive(Debug, Clone, Deserialize, specta::Type)]
pub struct Placed {
    pub id: String,
    pub at: CanvasPoint,
}

/// One change. An `id` may be a tile's, a section's or a note's; a `tile` is a tile's id.
#[derive(Debug, Clone, Deserialize, specta::Type)]
#[serde(tag = "edit", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Edit {
    AddTile {
        id: String,
        kind: String,
        at: CanvasPoint,
    },
    AddAnnotation {
        id: String,
        kind: AnnotationKind,
        at: CanvasPoint,
        size: CanvasSize,
    },
    Paste {
        text: String,
        at: CanvasPoint,
    },
    /// What read a deleted tile goes on to read that tile's input.
    Delete {
        ids: Vec<String>,
    },

    Connect {
        from: Wire,
        to: Port,
    },
    Disconnect {
        port: Port,
    },
    Insert {
        tile: String,
        into: Vec<Port>,
    },

    Move {
        places: Vec<Placed>,
    },
    Shift {
        ids: Vec<String>,
        by: CanvasPoint,
    },
    Resize {
        id: String,
        size: CanvasSize,
    },
    SetTint {
        id: String,
        tint: Tint,
    },
    SetColor {
        tile: String,
        color: Option<u32>,
    },

    /// Names a tile or a section, or sets a note's text.
    Rename {
        id: String,
        name: String,
    },
    Configure {
        tile: String,
        settings: Box<TileSettings>,
    },
    /// Replaces a tile's settings with a JSON object, for those that its form cannot read.
    SetJson {
        tile: String,
        text: String,
    },
    SetDisabled {
        tile: String,
        is_disabled: bool,
    },
    SetFile {
        tile: String,
        file: Option<String>,
    },
    SetTileNote {
        tile: String,
        index: usize,
        text: String,
    },
    /// Updates the tiles downstream of one whose columns have new names.
    RenameColumns {
        tile: String,
        renames: Vec<ColumnRename>,
    },

    RenameFlow {
        name: String,
    },
    DescribeFlow {
        description: String,
    },
    /// Without a tile, the flow's.
    SetRegion {
        tile: Option<String>,
        region: Region,
    },
}

impl Edit {
    /// After an error the flow may be half changed. [`Editor::apply`] works on a copy for that reason.
    pub fn apply(self, flow: &mut Flow) -> Result<()> {
        match self {
            Self::AddTile { id, kind, at } => elements::add_tile(flow, &id, &kind, at)?,
            Self::AddAnnotation { id, kind, at, size } => {
                elements::add_annotation(flow, &id, kind, at, size)?
            }
            Self::Paste { text, at } => paste::paste(flow, &text, at)?,
            Self::Delete { ids } => elements::delete(flow, &ids.iter().map(String::as_str).collect())?,

            Self::Connect { from, to } => wiring::connect(flow, from, &to)?,
            Self::Disconnect { port } => wiring::disconnect(flow, &port)?,
            Self::Insert { tile, into } => wiring::insert(flow, &tile, &into)?,

            Self::Move { places } => {
                let moves = places.into_iter().map(|placed| (placed.id, placed.at)).collect();
                canvas::settle(flow, canvas::places(flow), &moves);
            }
            Self::Shift { ids, by } => {
                let places = canvas::places(flow);
                let moves = ids
                    .into_iter()
                    .filter_map(|id| Some((places.get(&id)?.plus(by), id)))
                    .map(|(at, id)| (id, at))
                    .collect();
                canvas::settle(flow, places, &moves);
            }
            Self::Resize { id, size } => canvas::change_element(flow, &id, |element| {
                (element["width"], element["height"]) = (size.width.into(), size.height.into());
            }),
            Self::SetTint { id, tint } => {
                canvas::change_element(flow, &id, |element| element["backgroundColor"] = tint.css().into());
            }
            Self::SetColor { tile, color } => {
                object_mut(&mut action_mut(flow, &tile)?["gui"])["color"] = json!(color);
                canvas::change_element(flow, &tile, |element| element["color"] = json!(color));
            }

            Self::Rename { id, name } => names::rename(flow, &id, &name)?,
            Self::Configure { tile, settings } => settings::configure(flow, &tile, &settings)?,
            Self::SetJson { tile, text } => settings::set_json(flow, &tile, &text)?,
            Self::SetDisabled { tile, is_disabled } => settings::set_disabled(flow, &tile, is_disabled)?,
            Self::SetFile { tile, file } => settings::set_file(flow, &tile, file)?,
            Self::SetTileNote { tile, index, text } => {
                settings::set_tile_note(action_mut(flow, &tile)?, index, text)
            }
            Self::RenameColumns { tile, renames } => {
                renames.iter().try_for_each(|rename| renaming::rename_downstream(flow, &tile, rename))?;
            }

            Self::RenameFlow { name } => set_text(flow.root_mut(), "name", name),
            Self::DescribeFlow { description } => set_text(flow.root_mut(), "description", description),
            Self::SetRegion { tile, region } => {
                let owner = match tile {
                    Some(tile) => action_mut(flow, &tile)?,
                    None => flow.root_mut(),
                };
                let settings = object_mut(&mut owner["settings"]);
                set_text(settings, "zoneId", region.zone);
                set_text(settings, "locale", region.locale);
            }
        }
        Ok(())
    }
}

fn gone(id: &str) -> Problem {
    Problem::new(format!("The flow has no tile \"{id}\"."))
}

fn action<'a>(flow: &'a Flow, id: &str) -> Result<Action<'a>> {
    flow.action(id).ok_or_else(|| gone(id))
}

fn action_mut<'a>(flow: &'a mut Flow, id: &str) -> Result<&'a mut Value> {
    flow.actions_mut().iter_mut().find(|action| action["id"] == id).ok_or_else(|| gone(id))
}

fn set_text(owner: &mut Value, field: &str, text: String) {
    match text.is_empty() {
        true if owner[field].is_string() => remove_field(owner, field),
        true => {}
        false => owner[field] = text.into(),
    }
}
