//! A flow as the canvas draws it.

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::canvas::{self, CanvasPoint, CanvasSize, Tint, id_of};
use super::wiring;
use crate::document::{list, text};
use crate::tiles::{self, TileSettings, references};
use crate::{Action, Flow, Wire};

#[derive(Debug, Serialize, specta::Type)]
pub struct FlowView {
    pub name: String,
    pub description: String,
    pub region: Region,
    pub tiles: Vec<TileView>,
    pub annotations: Vec<AnnotationView>,
}

/// The time zone and locale that a flow or a tile sets for itself. Empty means inherited.
#[derive(Debug, Clone, Serialize, Deserialize, specta::Type)]
pub struct Region {
    pub zone: String,
    pub locale: String,
}

#[derive(Debug, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct TileView {
    pub id: String,
    pub kind: String,
    /// What the kind is called.
    pub title: String,
    pub name: String,
    pub at: Option<CanvasPoint>,
    pub color: Option<u32>,
    pub notes: Vec<String>,
    pub is_disabled: bool,
    /// The ports to draw, by name. A tile that takes many wires has one for them all.
    pub inputs: Vec<Option<String>>,
    pub takes_many: bool,
    pub wires: Vec<Option<Wire>>,
    pub outputs: Vec<Option<String>>,
    /// None for a tile that Inlay does not run, or whose settings cannot be read.
    pub settings: Option<TileSettings>,
    /// The script, query or prompt of a tile that Inlay does not run.
    pub script: Option<String>,
    pub file: Option<String>,
    pub region: Region,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum AnnotationKind {
    Section,
    Note,
}

#[derive(Debug, Serialize, specta::Type)]
pub struct AnnotationView {
    pub id: String,
    pub kind: AnnotationKind,
    pub at: CanvasPoint,
    pub size: CanvasSize,
    pub text: String,
    pub tint: Tint,
}

/// One formula or query of a flow, for searching.
#[derive(Debug, Serialize, specta::Type)]
pub struct FormulaText {
    pub tile: String,
    pub text: String,
}

fn owned(value: &Value) -> String {
    value.as_str().unwrap_or_default().to_owned()
}

impl FlowView {
    pub fn of(flow: &Flow) -> Self {
        let places = canvas::places(flow);
        let elements: HashMap<&str, &Value> =
            canvas::elements(flow).iter().map(|element| (id_of(element), element)).collect();
        let tile = |action: &Action| {
            TileView::of(action, places.get(action.id()).copied(), elements.get(action.id()).copied())
        };
        let annotation = |element: &Value| {
            AnnotationView::of(element, places.get(id_of(element)).copied().unwrap_or_default())
        };
        Self {
            name: flow.name().to_owned(),
            description: owned(&flow.root()["description"]),
            region: Region::of(flow.root()),
            tiles: flow.actions().iter().map(tile).collect(),
            annotations: canvas::annotations(flow).map(annotation).collect(),
        }
    }
}

impl Region {
    fn of(owner: &Value) -> Self {
        Self { zone: owned(&owner["settings"]["zoneId"]), locale: owned(&owner["settings"]["locale"]) }
    }
}

impl TileView {
    fn of(action: &Action, at: Option<CanvasPoint>, element: Option<&Value>) -> Self {
        let (raw, kind) = (action.raw(), action.kind());
        let (inputs, wires) = (wiring::inputs(kind), wiring::ports(action));
        let info = tiles::info(kind);
        // A wire that a stored flow has, but should not, still needs a port to end at.
        let port_count = inputs.most.unwrap_or(1).max(u32::from(!wires.is_empty())) as usize;

        Self {
            id: action.id().to_owned(),
            kind: kind.to_owned(),
            title: info.map(|info| info.title).or(tiles::foreign_title(kind)).unwrap_or(kind).to_owned(),
            name: action.name().to_owned(),
            at,
            color: canvas::color(raw, element),
            notes: list(&raw["notes"]).iter().map(|note| owned(&note["body"])).collect(),
            is_disabled: action.is_disabled(),
            inputs: (0..port_count)
                .map(|port| inputs.labels.get(port).map(|&label| label.to_owned()))
                .collect(),
            takes_many: inputs.most.is_none(),
            wires,
            outputs: wiring::outputs(action),
            settings: TileSettings::of(action).ok().flatten(),
            script: script(action).map(str::to_owned),
            file: action.file().map(str::to_owned),
            region: Region::of(raw),
        }
    }
}

fn script<'a>(action: &Action<'a>) -> Option<&'a str> {
    ["script", "sqlQuery", "prompt"].iter().find_map(|field| text(&action.raw()[field]))
}

impl AnnotationView {
    fn of(element: &Value, at: CanvasPoint) -> Self {
        let is_section = element["type"] == canvas::SECTION;
        Self {
            id: id_of(element).to_owned(),
            kind: if is_section { AnnotationKind::Section } else { AnnotationKind::Note },
            at,
            size: CanvasSize::of(element),
            text: owned(&element[canvas::text_field(element)]),
            tint: Tint::of(element).unwrap_or(if is_section { Tint::Blue } else { Tint::Yellow }),
        }
    }
}

pub fn formulas(flow: &Flow) -> Vec<FormulaText> {
    let of = |action: &Action| {
        let texts =
            references(action).into_iter().filter(|found| found.kind.is_code()).map(|found| found.text);
        let texts = texts.chain(script(action));
        texts
            .map(|text| FormulaText { tile: action.id().to_owned(), text: text.to_owned() })
            .collect::<Vec<_>>()
    };
    flow.actions().iter().flat_map(of).collect()
}
