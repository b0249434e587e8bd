//! Flow definitions that arrived through the DataFlow API, with their versions and executions.

use chrono::{DateTime, Utc};
use rusqlite::{Connection, Params, Transaction};
use serde_json::Value;

use super::found;
use crate::{
    Error, Result, RunStatus, Scratch, Workspace,
    catalogue::{all, from_json, now, time, to_json},
};

const KEPT_VERSIONS: i64 = 100;

/// A stored flow as of one version.
#[derive(Clone, Debug)]
pub struct StoredFlow {
    pub id: i64,
    pub owner_id: i64,
    pub version: i64,
    pub definition: Value,
    pub created_at: DateTime<Utc>,
    pub saved_at: DateTime<Utc>,
}

#[derive(Clone, Debug)]
pub struct FlowExecution {
    pub id: i64,
    pub flow_id: i64,
    pub version: i64,
    pub status: RunStatus,
    pub error: Option<String>,
    pub began_at: DateTime<Utc>,
    pub ended_at: Option<DateTime<Utc>>,
}

/// An execution under way. One that is dropped unfinished, or whose process dies, reads as interrupted.
pub struct RunningFlow {
    pub id: i64,
    workspace: Workspace,
    _scratch: Scratch,
}

fn select(connection: &Connection, rest: &'static str, parameters: impl Params) -> Result<Vec<StoredFlow>> {
    let sql = format!("SELECT * FROM stored_flows JOIN stored_flow_versions ON flow_id = id {rest}");
    all(connection, &sql, parameters, |row| {
        Ok(StoredFlow {
            id: row.get("id")?,
            owner_id: row.get("owner_id")?,
            version: row.get("number")?,
            definition: from_json(row, "definition")?,
            created_at: time(row.get("created_at")?),
            saved_at: time(row.get("saved_at")?),
        })
    })
}

fn newest(connection: &Connection, id: i64) -> Result<StoredFlow> {
    found(select(connection, "WHERE id = ? ORDER BY number DESC LIMIT 1", [id])?, "DataFlow", id)
}

fn add_version(transaction: &Transaction, id: i64, number: i64, definition: &Value) -> Result<StoredFlow> {
    let sql = "INSERT INTO stored_flow_versions VALUES (?, ?, ?, ?)";
    transaction.execute(sql, (id, number, to_json(definition)?, now()))?;
    let sql = "DELETE FROM stored_flow_versions WHERE flow_id = ? AND number <= ?";
    transaction.execute(sql, [id, number - KEPT_VERSIONS])?;
    newest(transaction, id)
}

impl Workspace {
    /// In the order of their ids.
    pub fn stored_flows(&self, offset: u32, limit: u32) -> Result<Vec<StoredFlow>> {
        let rest = "WHERE number = (SELECT max(number) FROM stored_flow_versions WHERE flow_id = id)
                    ORDER BY id LIMIT ? OFFSET ?";
        self.query(|connection| select(connection, rest, [limit, offset]))
    }

    pub fn count_stored_flows(&self) -> Result<u32> {
        self.select_value("SELECT count(*) FROM stored_flows", [])
    }

    pub fn stored_flow(&self, id: i64) -> Result<StoredFlow> {
        self.query(|connection| newest(connection, id))
    }

    /// The newest first.
    pub fn stored_flow_versions(&self, id: i64) -> Result<Vec<StoredFlow>> {
        self.query(|connection| select(connection, "WHERE id = ? ORDER BY number DESC", [id]))
    }

    pub fn store_flow(&self, owner_id: i64, definition: &Value) -> Result<StoredFlow> {
        self.transact(|transaction| {
            transaction.execute("INSERT INTO stored_flows VALUES (NULL, ?, ?)", [owner_id, now()])?;
            add_version(transaction, transaction.last_insert_rowid(), 1, definition)
        })
    }

    /// Refused if `flow` is no longer the newest version.
    pub fn replace_stored_flow(&self, flow: &StoredFlow, definition: &Value) -> Result<StoredFlow> {
        self.transact(|transaction| match newest(transaction, flow.id)?.version == flow.version {
            true => add_version(transaction, flow.id, flow.version + 1, definition),
            false => {
                Err(Error::InUse(format!("DataFlow {} was saved by another request meanwhile", flow.id)))
            }
        })
    }

    pub fn delete_stored_flow(&self, id: i64) -> Result<()> {
        self.change("DELETE FROM stored_flows WHERE id = ?", [id])
    }

    /// Refused while another execution of the flow is under way.
    pub fn begin_flow_execution(&self, flow: &StoredFlow) -> Result<RunningFlow> {
        let scratch = self.scratch()?;
        let id = self.transact(|transaction| {
            let last =
                self.select_executions(transaction, "flow_id = ? ORDER BY id DESC LIMIT 1", [flow.id])?;
            if last.iter().any(|execution| execution.status == RunStatus::Running) {
                return Err(Error::InUse(format!("DataFlow {} is already running", flow.id)));
            }
            let sql = "INSERT INTO stored_flow_executions VALUES (NULL, ?, ?, ?, NULL, ?, NULL, ?)";
            transaction.execute(
                sql,
                (flow.id, flow.version, to_json(&RunStatus::Running)?, now(), scratch.name()),
            )?;
            Ok(transaction.last_insert_rowid())
        })?;
        Ok(RunningFlow { id, workspace: self.clone(), _scratch: scratch })
    }

    /// The newest first.
    pub fn flow_executions(&self, flow_id: i64, offset: u32, limit: u32) -> Result<Vec<FlowExecution>> {
        let rest = "flow_id = ? ORDER BY id DESC LIMIT ? OFFSET ?";
        self.query(|connection| self.select_executions(connection, rest, (flow_id, limit, offset)))
    }

    pub fn flow_execution(&self, flow_id: i64, id: i64) -> Result<FlowExecution> {
        let rest = "flow_id = ? AND id = ?";
        let executions = self.query(|connection| self.select_executions(connection, rest, [flow_id, id]))?;
        found(executions, "execution of this DataFlow", id)
    }

    fn select_executions(
        &self,
        connection: &Connection,
        rest: &'static str,
        parameters: impl Params,
    ) -> Result<Vec<FlowExecution>> {
        all(connection, &format!("SELECT * FROM stored_flow_executions WHERE {rest}"), parameters, |row| {
            let scratch: String = row.get("scratch")?;
            Ok(FlowExecution {
                id: row.get("id")?,
                flow_id: row.get("flow_id")?,
                version: row.get("version")?,
                status: match from_json(row, "status")? {
                    RunStatus::Running if !self.is_scratch_held(&scratch) => RunStatus::Interrupted,
                    status => status,
                },
                error: row.get("error")?,
                began_at: time(row.get("began_at")?),
                ended_at: row.get::<_, Option<i64>>("ended_at")?.map(time),
            })
        })
    }
}

impl RunningFlow {
    pub fn finish(self, error: Option<&str>) -> Result<()> {
        let status = to_json(if error.is_some() { &RunStatus::Failed } else { &RunStatus::Succeeded })?;
        let sql = "UPDATE stored_flow_executions SET status = ?, error = ?, ended_at = ? WHERE id = ?";
        self.workspace.change(sql, (status, error, now(), self.id))
    }
}
