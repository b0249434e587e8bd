//! The form in which Domo's canvas copies and pastes tiles.

use serde_json::{Map, Value, json};

use super::{Action, Flow, list};

const RELATIONSHIPS: [(&str, &str); 4] =
    [("MANY_TO_MANY", "MTM"), ("MANY_TO_ONE", "MTO"), ("ONE_TO_MANY", "OTM"), ("ONE_TO_ONE", "OTO")];

/// Fields that the server adds and the editor never writes.
pub(crate) const SERVER_FIELDS: [&str; 3] = ["tables", "input", "inputs"];

impl Flow {
    /// The tiles, sections and comments whose ids `is_chosen` accepts, in the editor's spelling.
    pub fn to_clipboard(&self, is_chosen: impl Fn(&str) -> bool) -> Value {
        let elements = list(&self.canvas()["elements"]);
        let (mut nodes, mut actions, mut colors) = (Vec::new(), Vec::new(), Map::new());
        for action in self.actions().iter().filter(|action| is_chosen(action.id())) {
            let mut node = json!({"id": action.id(), "type": "Tile", "x": 0, "y": 0, "color": null, "colorSource": null});
            let element = elements.iter().find(|element| element["id"] == action.id());
            for placement in [Some(&action.raw()["gui"]), element].into_iter().flatten() {
                let fields = placement.as_object().into_iter().flatten();
                for (key, value) in fields.filter(|(key, value)| !value.is_null() && *key != "sampleJson") {
                    node[key] = value.clone();
                }
            }
            leave_uncopied_section(&mut node, elements, &is_chosen);
            actions.push(in_editor_spelling(action, node.clone()));
            let mut take = |key| node.as_object_mut().and_then(|fields| fields.shift_remove(key));
            colors.insert(
                action.id().into(),
                json!({"color": take("color"), "colorSource": take("colorSource")}),
            );
            nodes.push(node);
        }

        let is_tile = |element: &Value| {
            element["type"] == "Tile" || nodes.iter().any(|node| node["id"] == element["id"])
        };
        let (sections, comments): (Vec<_>, Vec<_>) = elements
            .iter()
            .filter(|element| !is_tile(element) && is_chosen(element["id"].as_str().unwrap_or_default()))
            .cloned()
            .partition(|element| element["type"] == "Section");
        json!({
            "contentType": "domo/dataflow-entities",
            "data": {"nodes": nodes, "actions": actions, "actionColors": colors, "sections": sections, "comments": comments},
        })
    }
}

/// A position is relative to the tile's section, so it must become absolute when the section stays behind.
fn leave_uncopied_section(node: &mut Value, elements: &[Value], is_chosen: impl Fn(&str) -> bool) {
    let Some(parent) = node["parentId"].as_str().filter(|id| !is_chosen(id)) else { return };
    if let Some(section) = elements.iter().find(|element| element["id"] == parent) {
        for axis in ["x", "y"] {
            let sum = node[axis].as_f64().unwrap_or(0.0) + section[axis].as_f64().unwrap_or(0.0);
            node[axis] = (sum.round() as i64).into();
        }
    }
    node.as_object_mut().and_then(|fields| fields.shift_remove("parentId"));
}

fn in_editor_spelling(action: &Action, gui: Value) -> Value {
    let mut fields = action.raw().as_object().cloned().unwrap_or_default();
    let ports = action.wires().into_iter().enumerate();
    let ports =
        ports.map(|(port, wire)| (port.to_string(), json!({"actionId": wire.tile, "outputId": wire.output})));
    fields.insert("dependsOn".into(), Value::Object(ports.collect()));
    fields.insert("disabled".into(), action.is_disabled().into());
    fields.insert("gui".into(), gui);
    fields.entry("notes").or_insert(json!([]));
    // A split tile's branches may be named only in `tables`.
    if !action.kind().starts_with("Split") {
        fields.retain(|key, _| !SERVER_FIELDS.contains(&key.as_str()));
    }
    if let Some(relationship) = fields.get_mut("relationshipType")
        && let Some((_, short)) = RELATIONSHIPS.iter().find(|(long, _)| relationship == long)
    {
        *relationship = (*short).into();
    }
    fields.into()
}

/// A DataFlow holding the `data` of a clipboard.
pub(super) fn to_dataflow(data: &Value) -> Value {
    let mut elements: Vec<Value> =
        list(&data["nodes"]).iter().filter(|node| node.is_object()).cloned().collect();
    for node in &mut elements {
        let colors = &data["actionColors"][node["id"].as_str().unwrap_or_default()];
        for (key, value) in colors.as_object().into_iter().flatten() {
            node[key] = value.clone();
        }
    }
    for (field, kind) in [("sections", Some("Section")), ("comments", None)] {
        for mut element in list(&data[field]).iter().filter_map(Value::as_object).cloned() {
            if let Some(kind) = kind {
                element.entry("type").or_insert(kind.into());
            }
            // `nodes` may hold the element's position.
            match elements.iter_mut().find(|node| Some(&node["id"]) == element.get("id")) {
                Some(Value::Object(node)) => node.extend(element),
                _ => elements.push(element.into()),
            }
        }
    }
    json!({
        "databaseType": "MAGIC",
        "actions": data["actions"],
        "gui": {
            "version": "1.0",
            "useGraphUI": true,
            "canvases": {"default": {"elements": elements, "disabledActions": []}},
        },
    })
}
