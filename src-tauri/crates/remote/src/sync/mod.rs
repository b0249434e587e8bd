//! Moves flows and datasets between a workspace and a Domo instance. Every call blocks, and can be cancelled.

mod changes;
mod origin;
mod pull;
mod push;
mod requests;
mod upload;

use std::time::Duration;

use inlay_flow::Monitor;
use inlay_workspace::Workspace;
use serde::Serialize;
use serde_json::Value;
use tokio::runtime::Runtime;

pub use self::changes::{FlowChange, FlowChangeKind};
pub use self::origin::FlowOrigin;
pub use self::pull::{PullData, PullReport, PulledDataset};
pub use self::push::{PushPlan, PushReport};
pub use self::upload::{UploadReport, UploadTarget};
use crate::{Domo, Error, Result};

const FLOWS: &str = "/api/dataprocessing/v1/dataflows";
const PAGE_SIZE: usize = 50;
const MAX_LISTED_FLOWS: usize = 100_000;
const FIRST_WAIT: Duration = Duration::from_millis(500);
const PART_BYTES: usize = 32 << 20;

pub struct Syncer {
    domo: Domo,
    workspace: Workspace,
    monitor: Monitor,
    report: Box<dyn Fn(SyncProgress) + Send>,
    first_wait: Duration,
    part_bytes: usize,
    runtime: Runtime,
}

#[derive(Clone, Debug, Serialize, specta::Type)]
pub struct SyncProgress {
    pub step: String,
    pub done: u64,
    pub total: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct RemoteFlow {
    pub id: i64,
    pub name: String,
    /// Only a Magic ETL flow can be pulled.
    pub is_magic: bool,
    /// In milliseconds since 1970.
    pub modified: Option<i64>,
}

impl Syncer {
    /// `domo` must not be in use on another runtime.
    pub fn new(domo: Domo, workspace: Workspace) -> Result<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(invalid)?;
        Ok(Self {
            domo,
            workspace,
            monitor: Monitor::default(),
            report: Box::new(drop),
            first_wait: FIRST_WAIT,
            part_bytes: PART_BYTES,
            runtime,
        })
    }

    /// Reports progress, and stops soon after the monitor is cancelled.
    pub fn watched(self, monitor: &Monitor, report: impl Fn(SyncProgress) + Send + 'static) -> Self {
        Self { monitor: monitor.clone(), report: Box::new(report), ..self }
    }

    /// Changes the wait before the first retry. Each later wait is twice the one before.
    pub fn with_first_wait(self, first_wait: Duration) -> Self {
        Self { first_wait, ..self }
    }

    /// Changes how much CSV, before it is packed, ends a part of an upload.
    pub fn with_part_bytes(self, part_bytes: usize) -> Self {
        Self { part_bytes, ..self }
    }

    /// In the order of their names.
    pub fn flows(&self) -> Result<Vec<RemoteFlow>> {
        let (mut flows, mut offset) = (std::collections::BTreeMap::new(), 0);
        loop {
            self.progress("Listing flows", flows.len() as u64, None);
            let page = self.get_from_instance(&format!("{FLOWS}?limit={PAGE_SIZE}&offset={offset}"))?;
            let items = page.as_array().or(page["onboardFlows"].as_array());
            let items = items.ok_or_else(|| self.domo.unexpected("it is not a list of DataFlows"))?;
            let known = flows.len();
            flows.extend(items.iter().filter_map(RemoteFlow::read).map(|flow| (flow.id, flow)));
            offset += items.len();
            // A short page need not be the last, and an instance that ignores the offset repeats itself.
            if flows.len() == known {
                break;
            }
            if flows.len() > MAX_LISTED_FLOWS {
                return Err(self.domo.unexpected("its list of DataFlows never ends"));
            }
        }
        let mut flows: Vec<_> = flows.into_values().collect();
        flows.sort_by_cached_key(|flow| flow.name.to_lowercase());
        Ok(flows)
    }

    /// The id of the flow with this id, or of the only one with this name.
    pub fn find_flow(&self, id_or_name: &str) -> Result<i64> {
        if let Ok(id) = id_or_name.parse() {
            return Ok(id);
        }
        let named =
            self.flows()?.into_iter().filter(|flow| flow.name.to_lowercase() == id_or_name.to_lowercase());
        match named.map(|flow| flow.id).collect::<Vec<_>>()[..] {
            [only] => Ok(only),
            [] => Err(invalid(format!("There is no flow named \"{id_or_name}\"."))),
            ref ids => Err(invalid(format!(
                "Several flows are named \"{id_or_name}\". Give one of the ids {ids:?}."
            ))),
        }
    }

    fn definition(&self, id: i64) -> Result<Value> {
        let definition = self.get_from_instance(&format!("{FLOWS}/{id}"))?;
        if definition["actions"].is_array() {
            Ok(definition)
        } else {
            Err(self.domo.unexpected("it is not a DataFlow"))
        }
    }

    fn progress(&self, step: &str, done: u64, total: Option<u64>) {
        (self.report)(SyncProgress { step: step.to_owned(), done, total });
    }
}

impl RemoteFlow {
    fn read(item: &Value) -> Option<Self> {
        Some(Self {
            id: item["id"].as_i64()?,
            name: item["name"].as_str().unwrap_or_default().to_owned(),
            is_magic: !matches!(item["databaseType"].as_str(), Some("MYSQL" | "REDSHIFT")),
            modified: item["modified"].as_i64(),
        })
    }
}

fn invalid(problem: impl std::fmt::Display) -> Error {
    Error::Invalid(problem.to_string())
}

/// An id that may go into a path.
fn checked_id(id: &str) -> Result<&str> {
    let is_plain = !id.is_empty()
        && id.chars().all(|character| character.is_ascii_alphanumeric() || "-_".contains(character));
    if is_plain { Ok(id) } else { Err(invalid(format!("\"{id}\" is not a dataset's id."))) }
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}
