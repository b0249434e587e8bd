//! Where things lie on the canvas. Domo stores a tile's place on the action, on a canvas element or on both,
//! and an element inside a section is placed relative to it. Here every place is absolute.

use hashbrown::{HashMap, HashSet};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::Flow;
use crate::document::{list, list_mut, text};

pub(super) const TILE: &str = "Tile";
pub(super) const SECTION: &str = "Section";
pub(super) const COMMENT: &str = "Comment";

/// Domo's field for a comment's text is not established, so any of these is read. The first is written.
const TEXT_FIELDS: [&str; 4] = ["text", "body", "content", "comment"];

/// A place in canvas pixels.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
pub struct CanvasPoint {
    pub x: i32,
    pub y: i32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
pub struct CanvasSize {
    pub width: i32,
    pub height: i32,
}

/// The colours that Domo offers for sections.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
pub enum Tint {
    Blue,
    Green,
    Purple,
    Orange,
    Red,
    Yellow,
}

impl Tint {
    const ALL: [Self; 6] = [Self::Blue, Self::Green, Self::Purple, Self::Orange, Self::Red, Self::Yellow];

    pub(super) fn of(element: &Value) -> Option<Self> {
        let color = text(&element["backgroundColor"]).or(text(&element["color"]))?.to_lowercase();
        Self::ALL.into_iter().find(|tint| color.contains(&format!("{tint:?}").to_lowercase()))
    }

    pub(super) fn css(self) -> String {
        format!("var(--colorChart{self:?}6)")
    }
}

impl CanvasPoint {
    fn of(value: &Value) -> Option<Self> {
        Some(Self { x: pixels(&value["x"])?, y: pixels(&value["y"])? })
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self { x: self.x.saturating_add(other.x), y: self.y.saturating_add(other.y) }
    }

    pub(super) fn minus(self, other: Self) -> Self {
        Self { x: self.x.saturating_sub(other.x), y: self.y.saturating_sub(other.y) }
    }

    fn write(self, value: &mut Value) {
        if Self::of(value) != Some(self) {
            let fields = object_mut(value);
            fields["x"] = self.x.into();
            fields["y"] = self.y.into();
        }
    }
}

impl CanvasSize {
    pub(super) fn of(element: &Value) -> Self {
        let side = |name, usual| pixels(&element[name]).filter(|&side| side > 0).unwrap_or(usual);
        Self { width: side("width", 224), height: side("height", 128) }
    }

    fn holds(self, offset: CanvasPoint) -> bool {
        (0..self.width).contains(&offset.x) && (0..self.height).contains(&offset.y)
    }
}

fn pixels(value: &Value) -> Option<i32> {
    value.as_f64().or_else(|| value.as_str()?.parse().ok()).map(|number| number.round() as i32)
}

/// Makes `value` an object if it is not one, so that indexing it cannot panic.
pub(super) fn object_mut(value: &mut Value) -> &mut Value {
    if !value.is_object() {
        *value = json!({});
    }
    value
}

pub(super) fn remove_field(value: &mut Value, field: &str) {
    value.as_object_mut().and_then(|fields| fields.shift_remove(field));
}

pub(super) fn id_of(value: &Value) -> &str {
    value["id"].as_str().unwrap_or_default()
}

/// The field that holds a section's name or a comment's text.
pub(super) fn text_field(element: &Value) -> &'static str {
    if element["type"] == SECTION {
        return "name";
    }
    TEXT_FIELDS.into_iter().find(|field| element[field].is_string()).unwrap_or(TEXT_FIELDS[0])
}

pub(super) fn elements(flow: &Flow) -> &[Value] {
    list(&flow.canvas()["elements"])
}

/// The sections and comments.
pub(super) fn annotations(flow: &Flow) -> impl Iterator<Item = &Value> {
    let tiles: HashSet<&str> = list(&flow.root()["actions"]).iter().map(id_of).collect();
    let is_annotation = move |id: &str| !id.is_empty() && !tiles.contains(id);
    elements(flow).iter().filter(move |element| element["type"] != TILE && is_annotation(id_of(element)))
}

/// Changes one of the canvas's lists, and the copy of it that some flows keep directly under `gui`.
pub(super) fn change_list(flow: &mut Flow, name: &str, mut change: impl FnMut(&mut Vec<Value>)) {
    for path in [format!("/gui/canvases/default/{name}"), format!("/gui/{name}")] {
        if let Some(Value::Array(entries)) = flow.root_mut().pointer_mut(&path) {
            change(entries);
        }
    }
}

pub(super) fn change_element(flow: &mut Flow, id: &str, change: impl Fn(&mut Value)) {
    change_list(flow, "elements", |elements| {
        elements.iter_mut().filter(|element| element["id"] == id).for_each(&change);
    });
}

pub(super) fn tile_element(id: &str, at: CanvasPoint, color: &Value) -> Value {
    json!({"id": id, "type": TILE, "x": at.x, "y": at.y, "color": color, "colorSource": null})
}

/// Adds a section or a comment. A flow without a canvas gets one, which must list its tiles too.
pub(super) fn add_annotation(flow: &mut Flow, element: &Value) {
    if !flow.canvas()["elements"].is_array() {
        let places = places(flow);
        let placed = |action: &Value| {
            Some(tile_element(id_of(action), *places.get(id_of(action))?, &action["gui"]["color"]))
        };
        let tiles: Vec<Value> = list(&flow.root()["actions"]).iter().filter_map(placed).collect();

        let gui = object_mut(&mut flow.root_mut()["gui"]);
        gui["version"] = "1.0".into();
        gui["useGraphUI"] = true.into();
        let canvas = object_mut(&mut object_mut(&mut gui["canvases"])["default"]);
        canvas["elements"] = tiles.into();
        list_mut(&mut canvas["disabledActions"]);
    }
    change_list(flow, "elements", |elements| elements.push(element.clone()));
}

/// The place of each tile, section and comment that has one.
pub(super) fn places(flow: &Flow) -> HashMap<String, CanvasPoint> {
    let own = |id: &str, value| Some((id.to_owned(), CanvasPoint::of(value)?));
    let actions = list(&flow.root()["actions"]).iter();
    let mut places: HashMap<_, _> = actions.filter_map(|action| own(id_of(action), &action["gui"])).collect();

    let stored: HashMap<_, _> =
        elements(flow).iter().filter_map(|element| own(id_of(element), element)).collect();
    for element in elements(flow) {
        if let Some(&place) = stored.get(id_of(element)) {
            let origin = text(&element["parentId"]).and_then(|parent| stored.get(parent));
            places.insert(id_of(element).to_owned(), place.plus(origin.copied().unwrap_or_default()));
        }
    }
    places
}

/// Puts things at these places and leaves all else where it was seen, in the `before` places.
/// An element stays in its section only while that section exists and lies around it.
pub(super) fn settle(
    flow: &mut Flow,
    before: HashMap<String, CanvasPoint>,
    moves: &HashMap<String, CanvasPoint>,
) {
    let mut places = before;
    places.extend(moves.clone());
    let frame = |section: &Value| {
        Some((id_of(section).to_owned(), (*places.get(id_of(section))?, CanvasSize::of(section))))
    };
    let frames: HashMap<_, _> = annotations(flow).filter_map(frame).collect();

    let mut stored = HashMap::new();
    change_list(flow, "elements", |elements| {
        for element in elements {
            let Some(&place) = places.get(id_of(element)) else { continue };
            let is_moved = moves.contains_key(id_of(element));
            let offset = text(&element["parentId"]).map(|parent| {
                let (origin, size) = frames.get(parent)?;
                let is_left_alone = !is_moved && !moves.contains_key(parent);
                Some(place.minus(*origin)).filter(|&offset| is_left_alone || size.holds(offset))
            });
            if offset == Some(None) {
                remove_field(element, "parentId");
            }
            let place = offset.flatten().unwrap_or(place);
            if CanvasPoint::of(element) != Some(place) {
                place.write(element);
                stored.insert(id_of(element).to_owned(), (place, offset.flatten().is_some()));
            }
        }
    });

    for action in flow.actions_mut() {
        // The action repeats its element's place: relative only if it names the section too.
        let place = match (stored.get(id_of(action)), moves.get(id_of(action))) {
            (Some(&(offset, true)), _) if action["gui"]["parentId"].is_string() => {
                offset.write(&mut action["gui"]);
                continue;
            }
            (Some(&(place, false)), _) | (_, Some(&place)) => place,
            _ => continue,
        };
        remove_field(&mut action["gui"], "parentId");
        place.write(&mut action["gui"]);
    }
}

/// A tile's own colour, as `0xRRGGBB`.
pub(super) fn color(action: &Value, element: Option<&Value>) -> Option<u32> {
    let stored = element.and_then(|element| element["color"].as_u64()).or(action["gui"]["color"].as_u64());
    stored.map(|color| (color & 0xFF_FFFF) as u32)
}
