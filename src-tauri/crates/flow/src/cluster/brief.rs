//! What a task is told, and what it reports. Both are JSON files in the staging area.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use arrow::array::RecordBatch;
use arrow::datatypes::{Field, Schema};
use chrono::{DateTime, Utc};
use inlay_files::{ReadOptions, StoredPart, Table};
use inlay_workspace::Handover;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Storage, unreadable, unwritable};
use crate::engine::{Goal, Stage, StagedFile, Staging};
use crate::plan::Plan;
use crate::planner::Planning;
use crate::{ColumnInfo, Problem, Result, tiles};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Brief {
    pub flow: String,
    pub flow_path: Option<PathBuf>,
    pub zone: String,
    pub locale: String,
    pub now: DateTime<Utc>,
    pub execution_id: Option<i64>,
    pub stand_ins: Vec<(String, PathBuf)>,
    /// The tiles to plan, in order.
    pub tiles: Vec<usize>,
    /// By tile id.
    pub sources: BTreeMap<String, ShippedSource>,
    /// By tile id, the location of the rows that it asked for while it was planned.
    pub answers: BTreeMap<String, String>,
    /// The tiles whose rows are wanted. When there are none, a tile is waiting for its answer.
    pub ends: Vec<End>,
    pub staging: Staging,
    pub work: Option<Work>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct End {
    pub tile: usize,
    /// False for an Assert that leads to no output.
    pub is_output: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Work {
    Stage(Stage),
    /// Writes an output, which has been staged, to this location.
    File {
        tile: usize,
        location: String,
    },
    /// Writes the parts of an output's dataset, under these column names.
    Dataset {
        tile: usize,
        names: Vec<String>,
    },
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum ShippedSource {
    File {
        location: String,
        options: ReadOptions,
    },
    /// Parquet files as a dataset keeps them. The columns from `named` on are latent.
    Parts {
        columns: Vec<ColumnInfo>,
        named: usize,
        parts: Vec<StagedFile>,
    },
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Report {
    pub files: Vec<StagedFile>,
    pub dataset: Option<Handover>,
    pub warnings: Vec<Problem>,
    pub fault: Option<Problem>,
}

impl End {
    pub fn goal(self, plan: &Plan) -> Goal<'_> {
        if self.is_output { Goal::rows(plan) } else { Goal::count(plan) }
    }
}

impl ShippedSource {
    pub fn plan(&self, tile: &mut Planning, storage: &dyn Storage) -> Result<Plan> {
        match self {
            Self::File { location, options } => tiles::plan_file(tile, location.as_ref(), options),
            Self::Parts { columns, named, parts } => {
                let fields: Vec<Field> =
                    columns.iter().map(|column| Field::new(&column.name, column.ty.arrow(), true)).collect();
                let local = |part: &StagedFile| {
                    Ok(StoredPart {
                        path: storage.fetch(&part.location)?,
                        rows: part.rows,
                        bytes: part.bytes,
                    })
                };
                let table = Table::from_parts(
                    Arc::new(Schema::new(fields)),
                    parts.iter().map(local).collect::<Result<_>>()?,
                    Arc::new(()),
                );
                Ok(Plan::scan(table, &tile.site).with_latent_from(*named))
            }
        }
    }
}

/// What all of a task's files are named after.
pub(super) fn prefix(brief: &str, round: usize, task: u32) -> String {
    format!("{brief}-{round}-{task}")
}

pub(super) fn publish_json(storage: &dyn Storage, value: &impl Serialize, location: &str) -> Result<()> {
    publish_bytes(storage, &serde_json::to_vec(value).map_err(unwritable)?, location)
}

pub(super) fn fetch_json<T: DeserializeOwned>(storage: &dyn Storage, location: &str) -> Result<T> {
    serde_json::from_slice(&fetch_bytes(storage, location)?).map_err(|error| unreadable(location, error))
}

pub(super) fn publish_rows(storage: &dyn Storage, rows: &RecordBatch, location: &str) -> Result<()> {
    publish_bytes(storage, &crate::engine::Batch::from(rows).encode(rows.schema_ref(), Vec::new())?, location)
}

pub(super) fn fetch_rows(storage: &dyn Storage, plan: &Plan, location: &str) -> Result<RecordBatch> {
    crate::engine::Batch::decode(&fetch_bytes(storage, location)?)?.into_record(plan.schema())
}

fn publish_bytes(storage: &dyn Storage, bytes: &[u8], location: &str) -> Result<()> {
    let local = tempfile::NamedTempFile::new().map_err(unwritable)?;
    std::fs::write(&local, bytes).map_err(unwritable)?;
    storage.publish(local.path(), location)
}

fn fetch_bytes(storage: &dyn Storage, location: &str) -> Result<Vec<u8>> {
    std::fs::read(storage.fetch(location)?).map_err(|error| unreadable(location, error))
}
