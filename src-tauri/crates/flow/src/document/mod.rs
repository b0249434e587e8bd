//! A flow as Domo's own DataFlow JSON. It is kept whole, so what Inlay does not know survives a save.

mod action;
mod clipboard;
mod datasets;
mod graph;
mod json;
pub(crate) mod lenient;
pub(crate) mod merge;

use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

pub use self::action::{Action, Wire};
pub(crate) use self::clipboard::SERVER_FIELDS;
pub use self::datasets::list_flow_datasets;
pub use self::graph::Graph;
use crate::{Problem, Result};

pub const MAX_TILES: usize = 5_000;

/// The key under which a saved version holds its DataFlow.
const VERSIONED: &str = "dataFlow";

#[derive(Debug, Clone, PartialEq)]
pub struct Flow {
    /// A DataFlow object with an `actions` list, alone or inside a saved version.
    document: Value,
    path: Option<PathBuf>,
    was_tile_list: bool,
}

impl Flow {
    pub fn new(name: &str) -> Self {
        let document = json!({
            "name": name,
            "databaseType": "MAGIC",
            "engineProperties": {"kettle.mode": "STRICT"},
            "settings": {"sqlDialect": "MAGIC"},
            "actions": [],
        });
        Self { document, path: None, was_tile_list: false }
    }

    pub fn open(path: &Path) -> Result<Self> {
        let in_file =
            |message: &dyn std::fmt::Display| Problem::new(format!("\"{}\": {message}", path.display()));
        let bytes =
            std::fs::read(path).map_err(|error| in_file(&format!("The flow cannot be read. {error}")))?;
        let text = json::decode(&bytes).ok_or_else(|| in_file(&"A flow must be UTF-8 or UTF-16 text."))?;
        let flow = Self::parse(&text).map_err(|problem| in_file(&problem))?;
        Ok(flow.with_path(Some(path.to_owned())))
    }

    /// Reads any of Domo's wrappers. Those that are only a list of tiles become a DataFlow.
    pub fn parse(text: &str) -> Result<Self> {
        let document = json::parse(text.trim_start_matches('\u{feff}'))?;
        let was_tile_list = !(document["actions"].is_array() || is_versioned(&document));
        let flow = Self {
            document: if was_tile_list { unwrap(document)? } else { document },
            path: None,
            was_tile_list,
        };
        flow.refuse_sql_dataflow()?;
        flow.check_actions()?;
        Ok(flow)
    }

    /// Sets where the flow is stored, which is what its relative file names start from.
    pub fn with_path(self, path: Option<PathBuf>) -> Self {
        Self { path, ..self }
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Whether it was read from a wrapper that is not a DataFlow, such as a clipboard.
    pub(crate) fn was_tile_list(&self) -> bool {
        self.was_tile_list
    }

    /// Where a file that the flow names is. A URL, which only a cluster reads, stays as it is.
    pub fn locate(&self, file: &str) -> PathBuf {
        let folder = self.path().and_then(Path::parent).filter(|_| !file.contains("://"));
        folder.unwrap_or(Path::new("")).join(file)
    }

    pub fn to_text(&self) -> String {
        format!("{:#}\n", self.document)
    }

    /// Replaces the file in one step, so a crash leaves the old flow or the new one.
    pub fn save(&self, path: &Path) -> Result<()> {
        let write = || {
            let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
            let temporary = path.with_file_name(format!(".inlay-{}.tmp", uuid::Uuid::new_v4().simple()));
            let mut file = std::fs::File::create_new(&temporary)?;
            let temporary = tempfile::TempPath::try_from_path(temporary)?;
            if let Ok(existing) = path.metadata() {
                file.set_permissions(existing.permissions())?;
            }
            file.write_all(self.to_text().as_bytes())?;
            file.sync_all()?;
            drop(file);
            temporary.persist(&path).map_err(|failure| failure.error)
        };
        write().map_err(|error| {
            Problem::new(format!("The flow cannot be saved as \"{}\". {error}", path.display()))
        })
    }

    /// The DataFlow object.
    pub fn root(&self) -> &Value {
        if is_versioned(&self.document) { &self.document[VERSIONED] } else { &self.document }
    }

    pub fn root_mut(&mut self) -> &mut Value {
        if is_versioned(&self.document) { &mut self.document[VERSIONED] } else { &mut self.document }
    }

    pub fn name(&self) -> &str {
        let file_name = || self.path()?.file_stem()?.to_str();
        text(&self.root()["name"])
            .filter(|name| !name.trim().is_empty())
            .or_else(file_name)
            .unwrap_or("Untitled flow")
    }

    pub fn actions(&self) -> Vec<Action<'_>> {
        let canvas = self.canvas();
        let disabled = list(&canvas["disabledActions"]);
        list(&self.root()["actions"])
            .iter()
            .map(|raw| Action::new(raw, disabled.contains(&raw["id"])))
            .collect()
    }

    pub fn actions_mut(&mut self) -> &mut Vec<Value> {
        list_mut(&mut self.root_mut()["actions"])
    }

    pub fn action(&self, id: &str) -> Option<Action<'_>> {
        self.actions().into_iter().find(|action| action.id() == id)
    }

    /// The tile with this id, else the only one with this name.
    pub fn find_tile(&self, id_or_name: &str) -> Result<Action<'_>> {
        if let Some(action) = self.action(id_or_name) {
            return Ok(action);
        }
        let actions = self.actions();
        let named: Vec<_> = actions.iter().filter(|action| action.name() == id_or_name).collect();
        match named[..] {
            [only] => Ok(*only),
            [] => Err(Problem::new(format!(
                "The flow has no tile \"{id_or_name}\".{}",
                suggestion(id_or_name, actions.iter().map(Action::name))
            ))),
            _ => Err(Problem::new(format!("Several tiles are named \"{id_or_name}\". Give the tile's id."))),
        }
    }

    /// The object that holds the canvas's `elements` and `disabledActions`.
    pub fn canvas(&self) -> &Value {
        let gui = &self.root()["gui"];
        Some(&gui["canvases"]["default"]).filter(|canvas| canvas.is_object()).unwrap_or(gui)
    }

    fn refuse_sql_dataflow(&self) -> Result<()> {
        let has_sql_steps = || self.actions().iter().any(|action| action.kind() == "GenerateTableAction");
        let kind = match self.root()["databaseType"].as_str() {
            Some("MYSQL") => "MySQL",
            Some("REDSHIFT") => "Redshift",
            None if has_sql_steps() => "SQL",
            _ => return Ok(()),
        };
        Err(Problem::new(format!(
            "\"{}\" is a {kind} DataFlow. Inlay opens Magic ETL flows only.",
            self.name()
        )))
    }

    fn check_actions(&self) -> Result<()> {
        let actions = list(&self.root()["actions"]);
        if actions.len() > MAX_TILES {
            return Err(Problem::new(format!(
                "The flow has {} tiles; the limit is {MAX_TILES}.",
                actions.len()
            )));
        }
        let mut ids = hashbrown::HashSet::new();
        for (number, action) in (1..).zip(actions) {
            let missing = |field| {
                Problem::new(format!(
                    "This is not a whole flow: entry {number} of \"actions\" has no \"{field}\" text."
                ))
            };
            text(&action["type"]).ok_or_else(|| missing("type"))?;
            let id = text(&action["id"]).ok_or_else(|| missing("id"))?;
            if !ids.insert(id) {
                return Err(Problem::new(format!("Two tiles have the id \"{id}\".")));
            }
        }
        Ok(())
    }
}

fn is_versioned(document: &Value) -> bool {
    document[VERSIONED]["actions"].is_array()
}

fn unwrap(document: Value) -> Result<Value> {
    let mut fields = match document {
        Value::Array(actions) => return Ok(dataflow_of(Map::new(), actions)),
        Value::Object(fields) => fields,
        _ => Map::new(),
    };
    if let Some(Value::Array(procedures)) = fields.shift_remove("procedures") {
        let actions = procedures.iter().flat_map(|procedure| list(&procedure["actions"])).cloned().collect();
        return Ok(dataflow_of(fields, actions));
    }
    match (fields.shift_remove("data"), fields.shift_remove("onboardFlows")) {
        (Some(Value::Array(actions)), _) => Ok(dataflow_of(Map::new(), actions)),
        (Some(data), _) if data["actions"].is_array() => Ok(clipboard::to_dataflow(&data)),
        (_, Some(Value::Array(mut flows))) if flows.len() == 1 && flows[0]["actions"].is_array() => {
            Ok(flows.remove(0))
        }
        (_, Some(_)) => {
            Err(Problem::new("This is a list of DataFlows, without their tiles. Export one DataFlow."))
        }
        _ => Err(Problem::new("This JSON is not a DataFlow: it has no \"actions\" list.")),
    }
}

fn dataflow_of(mut fields: Map<String, Value>, actions: Vec<Value>) -> Value {
    fields.entry("databaseType").or_insert("MAGIC".into());
    fields.insert("actions".into(), actions.into());
    fields.into()
}

/// Domo spells "no value" as absent, null or empty.
pub(crate) fn text(value: &Value) -> Option<&str> {
    value.as_str().filter(|text| !text.is_empty())
}

pub(crate) fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// Makes `value` a list if it is not one.
pub(crate) fn list_mut(value: &mut Value) -> &mut Vec<Value> {
    match value {
        Value::Array(items) => items,
        other => {
            *other = json!([]);
            list_mut(other)
        }
    }
}

/// A sentence offering the nearest candidate, or nothing.
pub(crate) fn suggestion<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    inlay_formula::nearest(name, candidates)
        .map(|near| format!(" Did you mean \"{near}\"?"))
        .unwrap_or_default()
}
