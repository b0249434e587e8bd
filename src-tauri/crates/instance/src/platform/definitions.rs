//! Flows that someone sent: what is stored of them, and what they may touch when they run.

use inlay_flow::tiles::{OUTPUT, input_dataset, output_name};
use inlay_flow::{Environment, Flow, Monitor, RunOptions, list_flow_datasets};
use inlay_workspace::Grant;
use serde_json::Value;
use uuid::Uuid;

use super::call::Call;
use crate::{ApiError, Result};

fn text(value: &Value) -> Option<&str> {
    value.as_str().filter(|text| !text.is_empty())
}

fn parse(definition: &Value) -> Result<Flow> {
    let flow = Flow::parse(&definition.to_string())?;
    match flow.actions().iter().find(|action| action.file().is_some()) {
        Some(action) => Err(ApiError::bad_request(format!(
            "The tile \"{}\" reads a file. A flow that arrives over HTTP may use workspace datasets only.",
            action.name()
        ))),
        None => Ok(flow),
    }
}

fn is_output(action: &Value) -> bool {
    action["type"] == OUTPUT && (action["dataSource"].is_object() || action["dataSource"].is_null())
}

/// The definition to store. An output without an id keeps the one it had in `old`, or gets a new one.
pub fn prepared(sent: &Value, old: &Value) -> Result<Value> {
    let mut flow = parse(sent)?;
    let name = flow.name().to_owned();
    flow.root_mut()["name"] = name.into();
    let old_actions = old["actions"].as_array().map_or(&[][..], Vec::as_slice);
    for output in flow.actions_mut().iter_mut().filter(|action| is_output(action)) {
        if text(&output["dataSource"]["guid"]).is_none() {
            let old = old_actions.iter().find(|old| old["id"] == output["id"]);
            let kept = old.and_then(|old| text(&old["dataSource"]["guid"]));
            output["dataSource"]["guid"] =
                kept.map_or_else(|| Uuid::new_v4().to_string(), str::to_owned).into();
        }
    }

    let mut definition = flow.root().clone();
    list_flow_datasets(&mut definition);
    Ok(definition)
}

/// A flow that its caller may run.
pub struct Runnable {
    flow: Flow,
    /// The ids of the datasets that it will make.
    new_outputs: Vec<String>,
}

impl Call {
    /// A flow reads past row policies, so its caller must be one who sees every row.
    pub fn runnable(&self, definition: &Value) -> Result<Runnable> {
        let mut flow = parse(definition)?;
        for action in flow.actions() {
            if let Some(dataset) = input_dataset(self.workspace(), &flow, &action)?
                && self.instance.policies_of(&self.principal, &dataset)?.is_some()
            {
                let message = format!(
                    "Row policies limit you on \"{}\", so you cannot run a flow on it.",
                    dataset.name
                );
                return Err(ApiError::forbidden(message));
            }
        }

        let outputs = flow.actions().into_iter().filter(|action| action.kind() == OUTPUT);
        let names: Vec<String> = outputs.map(|output| output_name(&output).to_owned()).collect();
        let (mut new_outputs, mut taken) = (Vec::new(), Vec::new());
        for (output, wanted) in
            flow.actions_mut().iter_mut().filter(|action| action["type"] == OUTPUT).zip(names)
        {
            let id = text(&output["dataSource"]["guid"]).map(str::to_owned);
            let id = id.ok_or_else(|| {
                ApiError::bad_request(format!("The output \"{wanted}\" has no dataSource object."))
            })?;
            if self.workspace().dataset_by_id(&id)?.is_some() {
                self.dataset_to_change(&id)?;
                continue;
            }
            // Left to itself, an output would replace the dataset that has its name.
            self.require_control(self.principal.user.id, Grant::ManageDatasets, Grant::EditDatasets)?;
            let name = self.workspace().free_dataset_name(&wanted, &taken)?;
            self.note_name(&wanted, &name);
            output["dataSource"]["name"] = name.as_str().into();
            taken.push(name);
            new_outputs.push(id);
        }
        Ok(Runnable { flow, new_outputs })
    }
}

impl Runnable {
    pub fn run(self, environment: &Environment, owner_id: i64) -> Result<()> {
        let environment = Environment { may_read_files: false, stand_ins: Vec::new(), ..environment.clone() };
        inlay_flow::run(&self.flow, &environment, &RunOptions::default(), &Monitor::default())?;
        Ok(self
            .new_outputs
            .iter()
            .try_for_each(|id| environment.workspace.set_dataset_owner(id, owner_id))?)
    }
}
