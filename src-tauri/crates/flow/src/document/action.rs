//! The fields that every tile has, in both of Domo's spellings.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{list, text};
use crate::Site;

/// One tile of a flow. Domo's JSON calls it an action.
#[derive(Debug, Clone, Copy)]
pub struct Action<'a> {
    raw: &'a Value,
    disabled_on_canvas: bool,
}

/// Where one of a tile's inputs comes from.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize, specta::Type)]
pub struct Wire {
    pub tile: String,
    /// The branch of a split tile. Without one, the first.
    pub output: Option<String>,
}

impl<'a> Action<'a> {
    pub(crate) fn new(raw: &'a Value, disabled_on_canvas: bool) -> Self {
        Self { raw, disabled_on_canvas }
    }

    pub fn raw(&self) -> &'a Value {
        self.raw
    }

    pub fn id(&self) -> &'a str {
        self.raw["id"].as_str().unwrap_or_default()
    }

    pub fn kind(&self) -> &'a str {
        self.raw["type"].as_str().unwrap_or_default()
    }

    pub fn name(&self) -> &'a str {
        text(&self.raw["name"]).or(text(&self.raw["dataSource"]["name"])).unwrap_or(self.id())
    }

    pub fn is_disabled(&self) -> bool {
        self.disabled_on_canvas || self.raw["disabled"] == true
    }

    /// The file that gives this tile's rows, relative to the flow.
    pub fn file(&self) -> Option<&'a str> {
        text(&self.raw["inlay"]["file"])
    }

    pub fn wires(&self) -> Vec<Wire> {
        match &self.raw["dependsOn"] {
            Value::Object(ports) => {
                let mut ports: Vec<_> = ports.iter().collect();
                ports.sort_by_key(|(port, _)| port.parse::<usize>().unwrap_or(usize::MAX));
                ports.into_iter().filter_map(|(_, source)| Wire::read(source)).collect()
            }
            Value::Array(sources) => sources.iter().filter_map(Wire::read).collect(),
            Value::String(_) => Wire::read(&self.raw["dependsOn"]).into_iter().collect(),
            // Flows written by programs sometimes have only the fields that repeat `dependsOn`.
            _ => match list(&self.raw["inputs"]) {
                [] => ["input", "step1", "step2"]
                    .iter()
                    .filter_map(|field| Wire::read(&self.raw[field]))
                    .collect(),
                sources => sources.iter().filter_map(Wire::read).collect(),
            },
        }
    }

    pub(crate) fn site(&self) -> Site {
        Site::tile(self.id(), self.name())
    }
}

impl Wire {
    fn read(source: &Value) -> Option<Self> {
        let tile = text(source).or(text(&source["actionId"]))?.to_owned();
        let output = match &source["outputId"] {
            Value::Number(index) => Some(index.to_string()),
            other => text(other).map(str::to_owned),
        };
        Some(Self { tile, output })
    }
}
