//! The history of runs, and which flows read and write each dataset.

use std::path::Path;

use chrono::{DateTime, Utc};
use inlay_formula::Context;
use rusqlite::{Connection, Transaction, params};
use serde::{Deserialize, Serialize};

use crate::{
    Dataset, Result, Scratch, Staged, Workspace,
    catalogue::{from_json, now, time, to_json},
};

/// How many runs the history holds.
const KEPT_RUNS: i64 = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum RunStatus {
    Running,
    Succeeded,
    Failed,
    Cancelled,
    /// Its process ended before it did.
    Interrupted,
}

#[derive(Clone, Debug, PartialEq, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct RunRecord {
    pub id: i64,
    pub flow_name: String,
    pub flow_path: Option<String>,
    pub started_at: DateTime<Utc>,
    pub finished_at: Option<DateTime<Utc>>,
    pub status: RunStatus,
    pub error: Option<String>,
    pub outputs: Vec<RecordedOutput>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct RecordedOutput {
    pub name: String,
    /// The rows that the run wrote, whatever the dataset then held.
    pub rows: u64,
}

/// A flow that read or wrote a dataset in its last successful run.
#[derive(Clone, Debug, PartialEq, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct FlowLink {
    pub flow_name: String,
    pub flow_path: Option<String>,
    pub is_output: bool,
    pub ran_at: DateTime<Utc>,
}

/// A run under way. One that is dropped before it is committed or failed is recorded as cancelled.
pub struct Run {
    workspace: Workspace,
    id: i64,
    flow: FlowIdentity,
    is_over: bool,
    _scratch: Scratch,
}

struct FlowIdentity {
    name: String,
    path: Option<String>,
}

impl FlowIdentity {
    fn new(name: &str, path: Option<&Path>) -> Self {
        // The standard library would spell it `\\?\C:\…` on Windows, and this path is shown to people.
        let real = |path: &Path| dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let path = path.map(|path| real(path).to_string_lossy().into_owned());
        Self { name: name.to_owned(), path }
    }

    fn key(&self) -> &str {
        self.path.as_ref().unwrap_or(&self.name)
    }
}

impl Workspace {
    pub fn begin_run(&self, flow_name: &str, flow_path: Option<&Path>) -> Result<Run> {
        let (flow, scratch) = (FlowIdentity::new(flow_name, flow_path), self.scratch()?);
        let id = self.transact(|transaction| {
            transaction.execute(
                "INSERT INTO runs (flow_key, flow_name, flow_path, started_at, status, scratch) VALUES (?, ?, ?, ?, ?, ?)",
                params![flow.key(), flow.name, flow.path, now(), to_json(&RunStatus::Running)?, scratch.name()],
            )?;
            let id = transaction.last_insert_rowid();
            transaction.execute("DELETE FROM runs WHERE id <= ?", [id - KEPT_RUNS])?;
            Ok(id)
        })?;
        Ok(Run { workspace: self.clone(), id, flow, is_over: false, _scratch: scratch })
    }

    /// The newest batch of a dataset that the flow has read in a successful run.
    pub fn last_read_batch(
        &self,
        flow_name: &str,
        flow_path: Option<&Path>,
        dataset_id: &str,
    ) -> Result<Option<i64>> {
        let flow = FlowIdentity::new(flow_name, flow_path);
        let sql = "SELECT batch FROM read_batches WHERE flow_key = ? AND dataset_id = ?";
        Ok(self.select(sql, [flow.key(), dataset_id], |row| row.get(0))?.pop())
    }

    /// The newest runs first: all of them, or those of the flows that read or write one dataset.
    pub fn runs(&self, dataset_id: Option<&str>, limit: u32) -> Result<Vec<RunRecord>> {
        // The history would otherwise show a killed run as running until the workspace is next opened.
        let _ = self.sweep();
        let sql = "SELECT * FROM runs WHERE ?1 IS NULL OR flow_key IN (SELECT flow_key FROM flow_links WHERE dataset_id = ?1)
                   ORDER BY id DESC LIMIT ?2";
        self.select(sql, params![dataset_id, limit], |row| {
            Ok(RunRecord {
                id: row.get("id")?,
                flow_name: row.get("flow_name")?,
                flow_path: row.get("flow_path")?,
                started_at: time(row.get("started_at")?),
                finished_at: row.get::<_, Option<i64>>("finished_at")?.map(time),
                status: from_json(row, "status")?,
                error: row.get("error")?,
                outputs: from_json(row, "outputs")?,
            })
        })
    }

    pub fn flow_links(&self, dataset_id: &str) -> Result<Vec<FlowLink>> {
        let sql = "SELECT * FROM flow_links WHERE dataset_id = ? ORDER BY ran_at DESC";
        self.select(sql, [dataset_id], |row| {
            Ok(FlowLink {
                flow_name: row.get("flow_name")?,
                flow_path: row.get("flow_path")?,
                is_output: row.get("is_output")?,
                ran_at: time(row.get("ran_at")?),
            })
        })
    }

    pub(crate) fn mark_interrupted(&self, scratch: &str) -> Result<()> {
        let sql = "UPDATE runs SET status = ? WHERE scratch = ? AND finished_at IS NULL";
        self.change(sql, [&to_json(&RunStatus::Interrupted)?, scratch])
    }
}

impl Run {
    pub fn id(&self) -> i64 {
        self.id
    }

    /// Commits every output or none, and records the outcome. `reads` are the datasets as the run read them.
    pub fn commit(
        mut self,
        reads: &[Dataset],
        outputs: Vec<Staged>,
        context: &Context,
    ) -> Result<Vec<Dataset>> {
        let outcome = self.workspace.commit_with(
            &outputs,
            reads,
            Some(&self.flow.name),
            context,
            |transaction, written| {
                let recorded = written.iter().zip(&outputs).map(|(dataset, staged)| RecordedOutput {
                    name: dataset.name.clone(),
                    rows: staged.rows(),
                });
                transaction.execute(
                    "UPDATE runs SET outputs = ? WHERE id = ?",
                    params![to_json(&recorded.collect::<Vec<_>>())?, self.id],
                )?;
                self.link(transaction, reads, written)?;
                self.record_end(transaction, RunStatus::Succeeded, None)
            },
        );
        // Removed before the failure is recorded, in case they are what filled the disk.
        drop(outputs);
        match &outcome {
            Ok(_) => self.is_over = true,
            Err(error) => self.end(RunStatus::Failed, Some(&error.to_string())),
        }
        outcome
    }

    pub fn fail(mut self, message: &str) {
        self.end(RunStatus::Failed, Some(message));
    }

    fn end(&mut self, status: RunStatus, error: Option<&str>) {
        if !std::mem::replace(&mut self.is_over, true) {
            // The caller is already reporting why the run ended, which matters more than a gap in the history.
            let _ = self.workspace.transact(|transaction| self.record_end(transaction, status, error));
        }
    }

    fn record_end(&self, connection: &Connection, status: RunStatus, error: Option<&str>) -> Result<()> {
        let sql = "UPDATE runs SET status = ?, error = ?, finished_at = ? WHERE id = ?";
        Ok(connection.execute(sql, params![to_json(&status)?, error, now(), self.id]).map(drop)?)
    }

    /// Each insert selects from `datasets`, so that an input deleted during the run is passed over.
    fn link(&self, transaction: &Transaction, reads: &[Dataset], written: &[Dataset]) -> Result<()> {
        let FlowIdentity { name, path } = &self.flow;
        transaction.execute("DELETE FROM flow_links WHERE flow_key = ?", [self.flow.key()])?;
        for (dataset, is_output) in
            reads.iter().map(|read| (read, false)).chain(written.iter().map(|output| (output, true)))
        {
            let sql = "INSERT OR REPLACE INTO flow_links SELECT ?, id, ?, ?, ?, ? FROM datasets WHERE id = ?";
            transaction.execute(sql, params![self.flow.key(), is_output, name, path, now(), dataset.id])?;
        }
        for dataset in reads {
            let sql = "INSERT OR REPLACE INTO read_batches SELECT ?, id, ? FROM datasets WHERE id = ?";
            transaction.execute(sql, params![self.flow.key(), dataset.last_batch, dataset.id])?;
        }
        Ok(())
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        self.end(RunStatus::Cancelled, None);
    }
}
