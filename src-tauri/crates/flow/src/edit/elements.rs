//! Adding and deleting tiles, sections and notes.

use hashbrown::{HashMap, HashSet};
use serde_json::{Value, json};

use super::canvas::{self, id_of, object_mut, remove_field};
use super::names::free_name;
use super::{AnnotationKind, CanvasPoint, CanvasSize, Tint, wiring};
use crate::document::MAX_TILES;
use crate::{Flow, Problem, Result, tiles};

fn claim_id(flow: &Flow, id: &str) -> Result<()> {
    if id.is_empty()
        || flow.action(id).is_some()
        || canvas::annotations(flow).any(|element| element["id"] == id)
    {
        return Err(Problem::new(format!("The id \"{id}\" is not free.")));
    }
    Ok(())
}

pub(super) fn add_tile(flow: &mut Flow, id: &str, kind: &str, at: CanvasPoint) -> Result<()> {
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
pub(super) fn push_tile(
    flow: &mut Flow,
    mut action: Value,
    at: CanvasPoint,
    element: Option<&Value>,
) -> Result<()> {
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

pub(super) fn add_annotation(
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

pub(super) fn delete(flow: &mut Flow, ids: &HashSet<&str>) -> Result<()> {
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
