//! What a flow's file remembers of the instance that it came from, and which parts of a flow are synced.

use inlay_flow::Flow;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};

/// What people edit. The other fields are the instance's bookkeeping, which changes with every run.
pub(super) const AUTHORED: [&str; 7] =
    ["name", "description", "actions", "gui", "settings", "engineProperties", "triggerSettings"];

/// Kept in the flow as `inlay.remote`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, specta::Type)]
pub struct FlowOrigin {
    /// The instance's address.
    pub host: String,
    pub id: i64,
    /// Of the instance's flow when it was last pulled or pushed.
    pub fingerprint: String,
}

impl FlowOrigin {
    pub fn of(flow: &Flow) -> Option<Self> {
        Self::deserialize(&flow.root()["inlay"]["remote"]).ok()
    }

    pub(super) fn record(&self, flow: &mut Flow) {
        let extras = &mut flow.root_mut()["inlay"];
        if !extras.is_object() {
            *extras = json!({});
        }
        extras["remote"] = json!(self);
    }
}

/// Unbinds tiles from files. A path means nothing on another machine, and one from there must not be read here.
pub(super) fn without_files(definition: &Value) -> Value {
    let mut definition = definition.clone();
    for action in definition["actions"].as_array_mut().into_iter().flatten().filter_map(Value::as_object_mut)
    {
        if let Some(Value::Object(extras)) = action.get_mut("inlay") {
            extras.retain(|key, _| key != "file" && key != "read");
            if extras.is_empty() {
                action.shift_remove("inlay");
            }
        }
    }
    definition
}

/// The same for two definitions whose authored parts differ only in the order of their keys.
pub(super) fn fingerprint(definition: &Value) -> String {
    let definition = without_files(definition);
    let mut authored =
        Value::Object(Map::from_iter(AUTHORED.map(|key| (key.to_owned(), definition[key].clone()))));
    authored.sort_all_objects();
    hex::encode(&Sha256::digest(authored.to_string())[..16])
}
