//! Sends a flow back, unless that would overwrite someone else's work.

use std::path::{Path, PathBuf};

use inlay_flow::tiles::{INPUT, OUTPUT};
use inlay_flow::{ExportForm, Flow, Problem, export, list_flow_datasets};
use reqwest::{Method, StatusCode};
use serde::Serialize;
use serde_json::{Value, json};

use super::changes::{self, FlowChange};
use super::origin::{AUTHORED, FlowOrigin, fingerprint, without_files};
use super::requests::{Repeat, has_status};
use super::{FLOWS, Syncer, checked_id, invalid, items};
use crate::Result;

#[derive(Clone, Debug, Serialize, specta::Type)]
pub struct PushPlan {
    pub name: String,
    /// The flow that it replaces. Without one, the instance gets a new flow.
    pub id: Option<i64>,
    pub changes: Vec<FlowChange>,
    pub warnings: Vec<String>,
    /// Of what would be sent, so that a push can tell that it is what was shown.
    pub fingerprint: String,
    #[serde(skip)]
    file: PathBuf,
    #[serde(skip)]
    definition: Value,
    #[serde(skip)]
    origin: Option<FlowOrigin>,
}

#[derive(Clone, Debug, Serialize, specta::Type)]
pub struct PushReport {
    pub id: i64,
    pub name: String,
}

impl Syncer {
    /// Says what a push would do, and changes nothing.
    pub fn plan_push(&self, file: &Path) -> Result<PushPlan> {
        self.progress("Comparing the flow", 0, None);
        let flow = Flow::open(file).map_err(invalid)?;
        let origin =
            FlowOrigin::of(&flow).filter(|origin| origin.host == self.domo.connection().instance_url);
        let remote = match &origin {
            Some(origin) => self.unchanged_definition(origin, None)?,
            None => Value::Null,
        };

        let mut own = without_files(&export(&flow, ExportForm::Dataflow).json);
        own["name"] = flow.name().into();
        let mut warnings = self.bind_datasets(&mut own, &remote)?;
        let doubts = export(&Flow::parse(&own.to_string()).map_err(invalid)?, ExportForm::Dataflow).warnings;
        warnings.extend(doubts.iter().map(Problem::headline));

        // The instance expects its own bookkeeping back.
        let mut definition =
            if remote.is_null() { json!({ "databaseType": "MAGIC", "magic": true }) } else { remote.clone() };
        for key in AUTHORED {
            if !(own[key].is_null() && definition[key].is_null()) {
                definition[key] = own[key].take();
            }
        }
        list_flow_datasets(&mut definition);
        Ok(PushPlan {
            name: flow.name().to_owned(),
            id: origin.as_ref().map(|origin| origin.id),
            changes: changes::between(&without_files(&remote), &definition),
            warnings,
            fingerprint: fingerprint(&definition),
            file: file.to_owned(),
            definition,
            origin,
        })
    }

    pub fn push(&self, plan: &PushPlan) -> Result<PushReport> {
        self.progress("Sending the flow", 0, None);
        let mut replaced_version = None;
        let saved = match &plan.origin {
            // Each attempt looks first, so it neither repeats one that got through nor overwrites a later edit.
            Some(origin) => self.retrying(Repeat::Freely, || {
                let current = self.unchanged_definition(origin, Some(plan))?;
                if fingerprint(&current) == plan.fingerprint {
                    return Ok(current);
                }
                replaced_version = version_number(&current);
                self.ask_instance(Method::PUT, &format!("{FLOWS}/{}", origin.id), Some(&plan.definition))
            })?,
            None => self.retrying(Repeat::IfTurnedAway, || {
                self.ask_instance(Method::POST, FLOWS, Some(&plan.definition))
            })?,
        };
        let id = saved["id"].as_i64().ok_or_else(|| self.domo.unexpected("it is not a DataFlow"))?;
        self.remember(&plan.file, id, &saved).map_err(|error| {
            invalid(format!(
                "The flow was pushed, and has the id {id}, but its file could not be told so. {error}"
            ))
        })?;

        // Domo has no conditional write, but it numbers and keeps every save, so one that slipped in shows.
        if let Some((before, now)) = replaced_version.zip(version_number(&saved))
            && now > before.saturating_add(1)
        {
            return Err(invalid(format!(
                "The flow was pushed as version {now}, but someone else saved it a moment before. Their changes are \
                 in version {} of flow {id}'s history, and not in yours.",
                now - 1
            )));
        }
        Ok(PushReport { id, name: plan.name.clone() })
    }

    /// The instance's flow, if it is still as it was pulled, or is already as `plan` would leave it.
    fn unchanged_definition(&self, origin: &FlowOrigin, plan: Option<&PushPlan>) -> Result<Value> {
        let definition = self.definition(origin.id)?;
        let found = fingerprint(&definition);
        if found == origin.fingerprint || plan.is_some_and(|plan| plan.fingerprint == found) {
            return Ok(definition);
        }
        Err(invalid(format!(
            "Flow {} has changed on {} since it was pulled, so nothing was sent. Pull it into another file, and make your changes there.",
            origin.id, origin.host
        )))
    }

    /// Gives tiles the ids that their datasets have on the instance, and warns of those that have none.
    fn bind_datasets(&self, definition: &mut Value, remote: &Value) -> Result<Vec<String>> {
        let tiles = items(&remote["actions"]);
        let mut warnings = Vec::new();
        for tile in definition["actions"].as_array_mut().into_iter().flatten() {
            if tile["type"] == OUTPUT && tile["dataSource"].is_object() {
                let guid = &mut tile["dataSource"]["guid"];
                // Any other id is of a local dataset, or of one that is not this flow's to overwrite.
                if !tiles.iter().any(|known| known["type"] == OUTPUT && known["dataSource"]["guid"] == *guid)
                {
                    *guid = Value::Null;
                }
            }
            let id = tile["dataSourceId"].as_str().unwrap_or_default().to_owned();
            if tile["type"] != INPUT || tiles.iter().any(|known| known["dataSourceId"] == id) {
                continue;
            }
            let name = tile["name"].as_str().unwrap_or_default().to_owned();
            let local = self.workspace.dataset_by_id(&id)?.or(self.workspace.dataset_by_name(&name)?);
            let uploaded =
                local.map(|local| self.workspace.uploaded_as(&local.id, &self.domo.connection().api_url));
            match uploaded.transpose()?.flatten() {
                Some(remote_id) => tile["dataSourceId"] = remote_id.into(),
                None if id.is_empty() || self.has_dataset(&id)? => {}
                None => warnings.push(format!(
                    "The instance does not have the dataset of the input \"{name}\". Upload it first."
                )),
            }
        }
        Ok(warnings)
    }

    fn has_dataset(&self, id: &str) -> Result<bool> {
        let Ok(id) = checked_id(id) else { return Ok(false) };
        match self.get_from_instance(&format!("/api/data/v3/datasources/{id}")) {
            Err(error) if has_status(&error, StatusCode::NOT_FOUND) => Ok(false),
            outcome => outcome.map(|_| true),
        }
    }

    /// Records the push in the file, with the ids that the instance gave to new outputs.
    fn remember(&self, file: &Path, id: i64, saved: &Value) -> inlay_flow::Result<()> {
        let mut flow = Flow::open(file)?;
        for tile in flow.actions_mut().iter_mut().filter(|tile| tile["type"] == OUTPUT) {
            let twin = items(&saved["actions"]).iter().find(|other| other["id"] == tile["id"]);
            if let Some(guid) = twin.and_then(|twin| twin["dataSource"]["guid"].as_str())
                && (tile["dataSource"].is_object() || tile["dataSource"].is_null())
            {
                tile["dataSource"]["guid"] = guid.into();
            }
        }
        let host = self.domo.connection().instance_url.clone();
        FlowOrigin { host, id, fingerprint: fingerprint(saved) }.record(&mut flow);
        flow.save(file)
    }
}

fn version_number(definition: &Value) -> Option<u64> {
    definition["onboardFlowVersion"]["versionNumber"].as_u64()
}
