//! Runs a flow. Every output is written under a temporary name, and none changes until all are done.

mod job;

use std::path::{Path, PathBuf};
use std::time::Instant;

use inlay_files::{Finished, WriteOptions, Writer};
use inlay_workspace::Staged;
use itertools::Itertools;
use serde::Serialize;

use self::job::{Computed, find_output};
pub(crate) use self::job::{Job, Output, Planned};
use crate::cluster::{ClusterOptions, Coordinator, PendingFile};
use crate::engine::Execution;
use crate::planner::{Planner, Sources};
use crate::{Action, Cause, Environment, Flow, Monitor, Problem, Result, tiles};

#[derive(Clone, Default)]
pub struct RunOptions {
    /// Outputs that go to a file instead of their dataset, each by its name or its tile's id.
    pub files: Vec<(String, PathBuf)>,
    /// When not empty, only these outputs run.
    pub only: Vec<String>,
    /// When set, the rows are computed there.
    pub cluster: Option<ClusterOptions>,
}

#[derive(Debug, Clone, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct RunReport {
    pub outputs: Vec<OutputReport>,
    pub tiles: Vec<TileReport>,
    pub warnings: Vec<Problem>,
    pub milliseconds: u64,
}

#[derive(Debug, Clone, Serialize, specta::Type)]
pub struct OutputReport {
    pub tile: String,
    pub name: String,
    /// The rows that the run gave, which an append or upsert adds to those stored.
    pub rows: u64,
}

#[derive(Debug, Clone, Serialize, specta::Type)]
pub struct TileReport {
    pub tile: String,
    /// For each of its outputs. None where a Limit stopped reading early.
    pub rows: Vec<Option<u64>>,
    /// Summed over the cores.
    pub milliseconds: u64,
}

pub(crate) enum Written {
    File(Finished),
    Elsewhere(PendingFile),
    Dataset(Staged),
}

pub fn run(
    flow: &Flow,
    environment: &Environment,
    options: &RunOptions,
    monitor: &Monitor,
) -> Result<RunReport> {
    let start = Instant::now();
    let files = options
        .files
        .iter()
        .map(|(name, path)| Ok((find_output(flow, name)?.id(), path)))
        .collect::<Result<Vec<_>>>()?;
    if let Some((_, path)) = files.iter().duplicates_by(|(_, path)| path).next() {
        return Err(Problem::new(format!("Two outputs would be written to \"{}\".", path.display())));
    }
    let own_file = flow.path().and_then(|path| path.canonicalize().ok());
    if let Some((_, path)) =
        files.iter().find(|(_, path)| own_file.is_some() && path.canonicalize().ok() == own_file)
    {
        return Err(Problem::new(format!(
            "\"{}\" is the flow itself. Write the output to another file.",
            path.display()
        )));
    }
    let record = environment.workspace.begin_run(flow.name(), flow.path())?;
    let sources = options
        .cluster
        .as_ref()
        .map_or_else(Sources::default, |cluster| Sources::in_storage(cluster.storage.clone()));
    let job =
        Job { flow, environment, sources: &sources, only: &options.only, execution_id: Some(record.id()) };
    let file_for = |output: &Output| {
        files.iter().rfind(|(tile, _)| *tile == output.action.id()).map(|(_, path)| path.as_path())
    };
    let computed = match &options.cluster {
        None => job.compute(monitor, |output, execution| {
            Ok(reported(output, write(output, file_for(output), execution, environment)?))
        }),
        Some(cluster) => job.attempts(monitor, |planner| {
            let coordinator = Coordinator::new(cluster, &planner)?;
            let mut planner: Planner = planner;
            planner.elsewhere = Some(&coordinator);
            let planned = job.plan(&mut planner)?;
            let written = coordinator.finish(&planner, &planned, file_for)?;
            let results =
                planned.outputs.iter().zip(written).map(|(output, written)| reported(output, written));
            Ok((results.collect(), [planned.warnings.clone(), coordinator.warnings()].concat()))
        }),
    };
    let Computed { results, warnings, context } =
        match computed.and_then(|computed| monitor.check().map(|()| computed)) {
            Ok(computed) => computed,
            Err(problem) => {
                // A record that is dropped counts as cancelled.
                if problem.cause != Cause::Cancelled {
                    record.fail(&problem.headline());
                }
                return Err(problem);
            }
        };

    let (outputs, written): (Vec<_>, Vec<_>) = results.into_iter().unzip();
    let (mut finished, mut pending, mut staged) = (Vec::new(), Vec::new(), Vec::new());
    for written in written {
        match written {
            Written::File(file) => finished.push(file),
            Written::Elsewhere(file) => pending.push(file),
            Written::Dataset(rows) => staged.push(rows),
        }
    }
    // A trial run to files must not use up the batches that are new to the flow.
    let reads = if staged.is_empty() { Vec::new() } else { sources.datasets_read() };
    // Datasets first: an upsert can still be refused, and a rename hardly fails.
    record.commit(&reads, staged, &context)?;
    finished.into_iter().try_for_each(Finished::commit)?;
    pending.into_iter().try_for_each(PendingFile::commit)?;
    let tiles = flow.actions().iter().filter_map(|action| tile_report(action, monitor)).collect();
    Ok(RunReport { outputs, tiles, warnings, milliseconds: start.elapsed().as_millis() as u64 })
}

fn write(
    output: &Output,
    file: Option<&Path>,
    execution: &mut Execution,
    environment: &Environment,
) -> Result<(u64, Written)> {
    let (plan, mut rows) = (&output.plan, 0);
    let mut stream = |write: &mut dyn FnMut(&_) -> Result<()>| {
        execution.stream(plan, |batch| {
            rows += batch.num_rows() as u64;
            write(&batch)
        })
    };
    let written = match file {
        Some(path) => {
            let options = WriteOptions { guard_formulas: output.guards_formulas, ..WriteOptions::default() };
            let mut writer = Writer::create(path, plan.schema(), &options)?;
            stream(&mut |batch| Ok(writer.write(batch)?))?;
            Written::File(writer.finish()?)
        }
        None => {
            let mut writer = environment.workspace.stage(output.target.clone(), plan.schema())?;
            stream(&mut |batch| Ok(writer.write(batch)?))?;
            Written::Dataset(writer.finish()?)
        }
    };
    Ok((rows, written))
}

fn reported(output: &Output, (rows, written): (u64, Written)) -> (OutputReport, Written) {
    (OutputReport { tile: output.action.id().to_owned(), name: output.target.name.clone(), rows }, written)
}

fn tile_report(action: &Action, monitor: &Monitor) -> Option<TileReport> {
    let milliseconds = monitor.time_of(action.id())?.as_millis() as u64;
    let rows =
        (0..tiles::output_names(action).len()).map(|output| monitor.rows_of(action.id(), output)).collect();
    Some(TileReport { tile: action.id().to_owned(), rows, milliseconds })
}
