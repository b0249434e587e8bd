//! Changing a flow, as the designer does.
//!
//! An [`Edit`] touches only the JSON that it must, so whatever Inlay does not know survives it.
//! An [`Editor`] holds an open flow with its history, and a [`FlowView`] is what the canvas draws.

mod canvas;
mod draft;
mod editor;
mod files;
mod paste;
mod renaming;
mod view;
mod wiring;

use hashbrown::{HashMap, HashSet};
use serde::Deserialize;
use serde_json::{Value, json};

pub use self::canvas::{CanvasPoint, CanvasSize, Tint};
use self::canvas::{id_of, object_mut, remove_field};
pub use self::draft::Draft;
pub use self::editor::{DiskState, Editor};
pub use self::files::{FileMatch, is_flow_file, match_files, stored_path};
pub use self::paste::copy;
pub use self::renaming::{ColumnRename, tiles_using};
pub use self::view::{AnnotationKind, AnnotationView, FlowView, FormulaText, Region, TileView, formulas};
pub use self::wiring::Port;
use crate::document::{MAX_TILES, list_mut};
use crate::tiles::{self, TileSettings};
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
            Self::AddTile { id, kind, at } => add_tile(flow, &id, &kind, at)?,
            Self::AddAnnotation { id, kind, at, size } => add_annotation(flow, &id, kind, at, size)?,
            Self::Paste { text, at } => paste::paste(flow, &text, at)?,
            Self::Delete { ids } => delete(flow, &ids.iter().map(String::as_str).collect())?,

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

            Self::Rename { id, name } => rename(flow, &id, &name)?,
            Self::Configure { tile, settings } => configure(flow, &tile, &settings)?,
            Self::SetDisabled { tile, is_disabled } => set_disabled(flow, &tile, is_disabled)?,
            Self::SetFile { tile, file } => set_file(flow, &tile, file)?,
            Self::SetTileNote { tile, index, text } => set_tile_note(action_mut(flow, &tile)?, index, text),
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

/// `name`, numbered if a tile or an output has it already. SQL tiles tell their inputs apart by name.
fn free_name(flow: &Flow, name: &str) -> String {
    let actions = flow.actions();
    let taken: HashSet<&str> =
        actions.iter().flat_map(|action| [action.name(), tiles::output_name(action)]).collect();
    let is_count = |ending: &str| ending.len() < 4 && ending.parse::<u32>().is_ok();
    let stem = name.rsplit_once(' ').filter(|(_, ending)| is_count(ending)).map_or(name, |(stem, _)| stem);

    let mut candidates = std::iter::once(name.to_owned()).chain((2..).map(|count| format!("{stem} {count}")));
    candidates.find(|candidate| !taken.contains(candidate.as_str())).unwrap_or_default()
}

fn claim_id(flow: &Flow, id: &str) -> Result<()> {
    if id.is_empty()
        || flow.action(id).is_some()
        || canvas::annotations(flow).any(|element| element["id"] == id)
    {
        return Err(Problem::new(format!("The id \"{id}\" is not free.")));
    }
    Ok(())
}

fn add_tile(flow: &mut Flow, id: &str, kind: &str, at: CanvasPoint) -> Result<()> {
    claim_id(flow, id)?;
    let action = tiles::info(kind).and_then(|info| tiles::new_action(kind, id, &free_name(flow, info.title)));
    push_tile(
        flow,
        action.ok_or_else(|| Problem::new(format!("Inlay has no tile of type \"{kind}\".")))?,
        at,
        None,
    )
}

/// `element` is the canvas element that a pasted tile came with.
fn push_tile(flow: &mut Flow, mut action: Value, at: CanvasPoint, element: Option<&Value>) -> Result<()> {
    if flow.actions_mut().len() >= MAX_TILES {
        return Err(Problem::new(format!("A flow can have at most {MAX_TILES} tiles.")));
    }
    let (id, color) = (id_of(&action).to_owned(), json!(canvas::color(&action, element)));
    let mut element = element.cloned().unwrap_or_else(|| canvas::tile_element(&id, at, &color));
    element["id"] = id.clone().into();

    let gui = object_mut(&mut action["gui"]);
    if gui["id"].is_string() {
        gui["id"] = id.into();
    }
    for placement in [gui, &mut element] {
        remove_field(placement, "parentId");
        (placement["x"], placement["y"]) = (at.x.into(), at.y.into());
        if !color.is_null() {
            placement["color"] = color.clone();
        }
    }
    canvas::change_list(flow, "elements", |elements| elements.push(element.clone()));
    flow.actions_mut().push(action);
    Ok(())
}

fn add_annotation(
    flow: &mut Flow,
    id: &str,
    kind: AnnotationKind,
    at: CanvasPoint,
    size: CanvasSize,
) -> Result<()> {
    claim_id(flow, id)?;
    let (kind, text, tint) = match kind {
        AnnotationKind::Section => (canvas::SECTION, "Section", Tint::Blue),
        AnnotationKind::Note => (canvas::COMMENT, "", Tint::Yellow),
    };
    let mut element =
        json!({"id": id, "type": kind, "x": at.x, "y": at.y, "width": size.width, "height": size.height});
    let field = canvas::text_field(&element);
    element[field] = text.into();
    element["backgroundColor"] = tint.css().into();
    canvas::add_annotation(flow, &element);
    Ok(())
}

fn delete(flow: &mut Flow, ids: &HashSet<&str>) -> Result<()> {
    let places = canvas::places(flow);
    wiring::bypass(flow, ids)?;
    flow.actions_mut().retain(|action| !ids.contains(id_of(action)));
    canvas::change_list(flow, "elements", |elements| {
        elements.retain(|element| !ids.contains(id_of(element)))
    });
    canvas::change_list(flow, "disabledActions", |disabled| {
        disabled.retain(|id| !ids.contains(id.as_str().unwrap_or_default()));
    });
    canvas::settle(flow, places, &HashMap::new());
    Ok(())
}

fn rename(flow: &mut Flow, id: &str, name: &str) -> Result<()> {
    let Some(old) = flow.action(id).map(|action| action.name().to_owned()) else {
        canvas::change_element(flow, id, |element| {
            let field = canvas::text_field(element);
            element[field] = name.into();
        });
        return Ok(());
    };
    // A name passes through these while it is retyped, and queries could not follow it out again.
    if name.trim().is_empty() || name == old || renaming::would_confuse_tables(flow, id, name) {
        return Ok(());
    }

    action_mut(flow, id)?["name"] = name.into();
    let mut readers = wiring::readers(flow, id).into_iter();
    readers.try_for_each(|(port, _)| renaming::rename_table(flow, &port.tile, &old, name))
}

fn configure(flow: &mut Flow, tile: &str, settings: &TileSettings) -> Result<()> {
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

fn set_disabled(flow: &mut Flow, tile: &str, is_disabled: bool) -> Result<()> {
    if action(flow, tile)?.is_disabled() != is_disabled {
        action_mut(flow, tile)?["disabled"] = is_disabled.into();
        canvas::change_list(flow, "disabledActions", |disabled| disabled.retain(|id| id != tile));
    }
    Ok(())
}

fn set_file(flow: &mut Flow, tile: &str, file: Option<String>) -> Result<()> {
    let before = action(flow, tile)?.file().map(str::to_owned);
    files::set_file(action_mut(flow, tile)?, file);
    name_after_file(flow, tile, before.as_deref())
}

/// Whether a tile still has the name it was made with.
fn is_unnamed(action: &Action) -> bool {
    let stem = action.name().trim_end_matches(|last: char| last.is_ascii_digit()).trim_end();
    tiles::info(action.kind()).is_some_and(|info| info.title == stem)
}

/// An Input goes by the name of its file, until the user or Domo gives it another.
fn name_after_file(flow: &mut Flow, tile: &str, file_before: Option<&str>) -> Result<()> {
    let input = action(flow, tile)?;
    let stem = |file: Option<&str>| Some(files::titles(file?.as_ref()).last()?.to_owned());
    let (old, new) = (stem(file_before), stem(input.file()));
    let is_local = crate::document::text(&input.raw()["dataSourceId"]).is_none();
    let follows_file = is_unnamed(&input) || (is_local && old.as_deref() == Some(input.name()));

    match new {
        Some(new) if input.kind() == tiles::INPUT && follows_file && old.as_ref() != Some(&new) => {
            let name = free_name(flow, &new);
            rename(flow, tile, &name)
        }
        _ => Ok(()),
    }
}

fn set_tile_note(action: &mut Value, index: usize, text: String) {
    let notes = list_mut(&mut action["notes"]);
    match notes.get_mut(index) {
        Some(_) if text.is_empty() => drop(notes.remove(index)),
        Some(note) => object_mut(note)["body"] = text.into(),
        None if text.is_empty() => {}
        None => notes.push(json!({"x1": null, "y1": null, "x2": null, "y2": null, "body": text})),
    }
}
