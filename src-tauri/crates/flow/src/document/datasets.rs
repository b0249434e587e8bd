//! The part of a DataFlow's JSON that Domo's API needs and the flow's own tiles do not.

use serde_json::{Value, json};

use crate::tiles::{INPUT, OUTPUT};

/// Makes the definition's `inputs` and `outputs` name the datasets that its tiles do. Entries that stay keep their
/// other fields.
pub fn list_flow_datasets(definition: &mut Value) {
    let of_type = |kind| {
        definition["actions"].as_array().into_iter().flatten().filter(move |action| action["type"] == kind)
    };
    let inputs = of_type(INPUT).map(|input| json!({ "dataSourceId": input["dataSourceId"] }));
    let outputs = of_type(OUTPUT).map(|output| {
        json!({
            "dataSourceId": output["dataSource"]["guid"],
            "dataSourceName": output["dataSource"]["name"].as_str().or(output["name"].as_str()),
            "versionChainType": output["versionChainType"].as_str().unwrap_or("REPLACE"),
        })
    });
    let inputs = merged(
        inputs.filter(|input| input["dataSourceId"].as_str().is_some_and(|id| !id.is_empty())),
        &definition["inputs"],
    );
    let outputs = merged(outputs, &definition["outputs"]);
    definition["inputs"] = inputs;
    definition["outputs"] = outputs;
}

fn merged(entries: impl Iterator<Item = Value>, old: &Value) -> Value {
    let mut list: Vec<Value> = Vec::new();
    for entry in entries {
        let id = &entry["dataSourceId"];
        let is_same = |other: &&Value| !id.is_null() && other["dataSourceId"] == *id;
        if !list.iter().any(|other| is_same(&other)) {
            let mut kept = old.as_array().into_iter().flatten().find(is_same).unwrap_or(&entry).clone();
            if let Some(method) = entry.get("versionChainType") {
                kept["versionChainType"] = method.clone();
            }
            list.push(kept);
        }
    }
    list.into()
}
