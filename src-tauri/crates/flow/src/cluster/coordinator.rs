//! The client's side of a run: it plans the flow, and sends out one stage after another.

use std::cell::{Cell, RefCell};
use std::path::Path;

use arrow::array::RecordBatch;
use inlay_files::{FileFormat, Table, WriteOptions, Writer};
use inlay_workspace::Scratch;

use super::brief::{self, Brief, End, Report, ShippedSource, Work};
use super::{ClusterOptions, Job, Storage, location, unwritable};
use crate::engine::{Goal, Spread, StagedFile};
use crate::plan::{Node, Operator, Plan};
use crate::planner::{Elsewhere, Planner, Planning, Source};
use crate::run::{Output, Planned, Written};
use crate::{ColumnInfo, Problem, Result, tiles};

/// A file that only the forgiving reader can read, whole, is converted once if it is larger than this.
const CONVERTED_FROM_BYTES: u64 = 4 << 20;

pub(crate) struct Coordinator<'a> {
    options: &'a ClusterOptions,
    /// A folder of this attempt's own, removed when it ends.
    staging: String,
    scratch: Scratch,
    brief: RefCell<Brief>,
    files_made: Cell<usize>,
    warnings: RefCell<Vec<Problem>>,
    /// Holding a dataset's table keeps its files from being swept.
    held: RefCell<Vec<Plan>>,
}

/// An output file under a temporary name, removed unless it is committed.
pub(crate) struct PendingFile {
    storage: std::sync::Arc<dyn Storage>,
    temporary: String,
    target: String,
}

impl<'a> Coordinator<'a> {
    pub fn new(options: &'a ClusterOptions, planner: &Planner) -> Result<Self> {
        let (environment, context) = (planner.environment, &planner.context);
        let scratch = environment.workspace.scratch()?;
        let area =
            options.staging.as_ref().map_or_else(|| location(scratch.path()), |area| location(area.as_ref()));
        let staging = format!("{}/inlay-{}", area.trim_end_matches('/'), uuid::Uuid::new_v4().simple());
        if !staging.contains("://") {
            std::fs::create_dir_all(&staging)
                .map_err(|error| unwritable(format!("\"{staging}\": {error}")))?;
        }
        let brief = Brief {
            flow: planner.flow.to_text(),
            flow_path: planner.flow.path().map(Path::to_owned),
            zone: environment.zone.name().to_string(),
            locale: environment.locale.name().to_string(),
            now: context.now,
            execution_id: context.execution_id,
            stand_ins: environment.stand_ins.clone(),
            ..Brief::default()
        };
        let (warnings, held) = Default::default();
        Ok(Self { options, staging, scratch, brief: brief.into(), files_made: Cell::new(0), warnings, held })
    }

    /// Computes the outputs, each to the file given for it or else for its dataset.
    pub fn finish<'f>(
        &self,
        planner: &Planner,
        planned: &Planned,
        file_for: impl Fn(&Output) -> Option<&'f Path>,
    ) -> Result<Vec<(u64, Written)>> {
        let number = |action: &crate::Action| planner.graph.number(action.id()).unwrap_or_default();
        let assertions = planned
            .assertions
            .iter()
            .map(|(action, plan)| (End { tile: number(action), is_output: false }, plan));
        let outputs = planned
            .outputs
            .iter()
            .map(|output| (End { tile: number(&output.action), is_output: true }, &output.plan));
        let (ends, goals): (Vec<End>, Vec<Goal>) =
            assertions.chain(outputs).map(|(end, plan)| (end, end.goal(plan))).unzip();
        self.brief.borrow_mut().ends = ends;
        let spread = self.stage_all(planner, &goals)?;

        let write = |output: &Output| {
            let tile = number(&output.action);
            let written = match file_for(output) {
                Some(path) => {
                    let pending = PendingFile::new(self.options, location(path));
                    self.send(
                        planner,
                        &spread,
                        Work::File { tile, location: pending.temporary.clone() },
                        vec![1],
                    )?;
                    Written::Elsewhere(pending)
                }
                None => {
                    let writer =
                        planner.environment.workspace.stage(output.target.clone(), output.plan.schema())?;
                    let (brief, mut reports) = self.send(
                        planner,
                        &spread,
                        Work::Dataset { tile, names: writer.column_names() },
                        vec![1],
                    )?;
                    let parts = reports
                        .pop()
                        .and_then(|report| report.dataset)
                        .ok_or_else(|| Problem::new("No dataset was written."))?;
                    Written::Dataset(writer.take_over(parts, |index| {
                        self.options.storage.fetch(&format!("{brief}-{index}.parquet"))
                    })?)
                }
            };
            Ok((spread.staged_rows(&Goal::rows(&output.plan)), written))
        };
        planned
            .outputs
            .iter()
            .map(|output| write(output).map_err(|problem: Problem| output.action.site().blame(problem)))
            .collect()
    }

    /// Every task that passes a guard gives its warning.
    pub fn warnings(&self) -> Vec<Problem> {
        itertools::Itertools::unique_by(self.warnings.take().into_iter(), Problem::headline).collect()
    }

    fn stage_all<'g>(&self, planner: &Planner, goals: &[Goal<'g>]) -> Result<Spread<'g>> {
        let mut spread = Spread::new(goals, Default::default());
        for goal in goals {
            while let Some(stage) = spread.next_stage(goal, self.options.sharing) {
                let (_, reports) = self.send(planner, &spread, Work::Stage(stage), stage.rounds())?;
                spread
                    .staging
                    .insert(stage.node, reports.into_iter().flat_map(|report| report.files).collect());
            }
        }
        // Rows read for a tile's plan may lack columns that the run goes on to use.
        if !self.brief.borrow().ends.is_empty() {
            spread.drained_scans().flatten().for_each(|tile| planner.sources.trust(tile));
        }
        Ok(spread)
    }

    /// Runs one job. Gives the location of its brief, and its tasks' reports in order.
    fn send(
        &self,
        planner: &Planner,
        spread: &Spread,
        work: Work,
        rounds: Vec<u32>,
    ) -> Result<(String, Vec<Report>)> {
        let (storage, job) = (&*self.options.storage, Job { brief: self.new_location("job"), rounds });
        let mut brief = self.brief.borrow().clone();
        (brief.tiles, brief.staging, brief.work) =
            (planner.begun.clone(), spread.staging.clone(), Some(work));
        brief::publish_json(storage, &brief, &job.brief)?;
        self.options.cluster.run(&job, planner.engine.monitor())?;

        let mut reports = Vec::new();
        for (round, task) in job
            .rounds
            .iter()
            .enumerate()
            .flat_map(|(round, &tasks)| (0..tasks).map(move |task| (round, task)))
        {
            let mut report: Report =
                brief::fetch_json(storage, &(brief::prefix(&job.brief, round, task) + ".json"))?;
            report.fault.take().map_or(Ok(()), Err)?;
            self.warnings.borrow_mut().append(&mut report.warnings);
            reports.push(report);
        }
        Ok((job.brief, reports))
    }

    fn new_location(&self, kind: &str) -> String {
        format!("{}/{kind}-{}", self.staging, self.files_made.replace(self.files_made.get() + 1))
    }

    /// Executors read a source themselves where they can. Otherwise it is converted to Parquet for them.
    fn ship(&self, tile: &Planning, mut plan: Plan) -> Result<ShippedSource> {
        let nodes = Node::inputs_first([&plan.node], |_| false);
        let table = nodes.iter().find_map(|node| {
            if let Operator::Scan { table, .. } = &node.operator { Some(table) } else { None }
        });
        let named = plan.columns().len();
        if let (Some(Source::File(path)), Some(table)) =
            (tiles::source_of(tile.planner, &tile.action)?, table)
            && !needs_converting(table, tile.planner.sources.corrections() > 0)
        {
            return Ok(ShippedSource::File {
                location: location(&path),
                options: tiles::read_options(tile)?,
            });
        }
        let is_whole_dataset = nodes.len() == 1 && !self.staging.contains("://");
        if let Some(parts) = table.and_then(Table::stored_parts).filter(|_| is_whole_dataset) {
            let parts = parts.into_iter().map(|part| StagedFile {
                location: location(&part.path),
                rows: part.rows,
                bytes: part.bytes,
            });
            let shipped =
                ShippedSource::Parts { columns: plan.column_infos(), named, parts: parts.collect() };
            self.held.borrow_mut().push(plan);
            return Ok(shipped);
        }

        plan.select(plan.all_columns().cloned().collect());
        let (local, location) =
            (self.scratch.path().join("source.parquet"), self.new_location("source") + ".parquet");
        let mut writer =
            Writer::create(&local, plan.schema(), &WriteOptions { stored: true, ..WriteOptions::default() })?;
        tile.planner.engine.stream(&plan, |batch| Ok(writer.write(&batch)?))?;
        let finished = writer.finish()?;
        let rows = finished.rows();
        finished.commit()?;
        let part = StagedFile { bytes: local.metadata().map_err(unwritable)?.len(), rows, location };
        self.options.storage.publish(&local, &part.location)?;
        Ok(ShippedSource::Parts { columns: ColumnInfo::of(&plan.schema()), named, parts: vec![part] })
    }
}

/// A table whose rows have been counted was read whole to find its types, which each executor would do again.
fn needs_converting(table: &Table, a_guess_was_wrong: bool) -> bool {
    // JSON's keys are found by a scan of the whole file, even where its types are guessed.
    let format = table.detected().format;
    let was_read_whole =
        format == FileFormat::Json || (table.row_count().is_some() && format != FileFormat::Parquet);
    was_read_whole && (a_guess_was_wrong || table.byte_size() > CONVERTED_FROM_BYTES)
}

impl Elsewhere for Coordinator<'_> {
    fn source(&self, tile: &mut Planning) -> Result<Plan> {
        let local = tiles::plan_source(tile)?;
        let shipped = self.ship(tile, local)?;
        self.brief.borrow_mut().sources.insert(tile.action.id().to_owned(), shipped.clone());
        shipped.plan(tile, &*self.options.storage)
    }

    fn rows(&self, tile: &Planning, plan: Plan) -> Result<RecordBatch> {
        let spread = self.stage_all(tile.planner, &[Goal::rows(&plan)])?;
        let mut batches = Vec::new();
        spread.read_staged(&tile.planner.engine, &self.options.storage, &plan, |batch| {
            batches.push(batch);
            Ok(())
        })?;
        let (rows, location) =
            (arrow::compute::concat_batches(&plan.schema(), &batches)?, self.new_location("answer"));
        brief::publish_rows(&*self.options.storage, &rows, &location)?;
        self.brief.borrow_mut().answers.insert(tile.action.id().to_owned(), location);
        Ok(rows)
    }
}

impl Drop for Coordinator<'_> {
    fn drop(&mut self) {
        self.options.storage.remove(&self.staging);
    }
}

impl PendingFile {
    /// The temporary name keeps the extension, which picks the format.
    fn new(options: &ClusterOptions, target: String) -> Self {
        let (folder, name) = target.split_at(target.rfind(std::path::is_separator).map_or(0, |at| at + 1));
        let temporary = format!("{folder}.inlay-{}-{name}", uuid::Uuid::new_v4().simple());
        Self { storage: options.storage.clone(), temporary, target }
    }

    pub fn commit(self) -> Result<()> {
        self.storage.rename(&self.temporary, &self.target)
    }
}

impl Drop for PendingFile {
    fn drop(&mut self) {
        self.storage.remove(&self.temporary);
    }
}
