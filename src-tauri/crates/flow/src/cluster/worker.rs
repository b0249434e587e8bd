//! An executor's side of a run.

use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;

use arrow::array::RecordBatch;
use inlay_files::{WriteOptions, Writer};
use inlay_formula::{Locale, Zone};
use inlay_workspace::{Handover, Workspace};

use super::brief::{self, Brief, Report, Work};
use super::{Job, Parcel, Storage};
use crate::engine::{Goal, Share, Spread};
use crate::plan::{Column, Plan};
use crate::planner::{Elsewhere, Planner, Planning, Sources};
use crate::run::Output;
use crate::{Cause, Engine, Environment, Flow, Monitor, Problem, Result};

pub struct Worker {
    pub storage: Arc<dyn Storage>,
    /// This machine's own, for scratch space. It need not be shared or kept.
    pub workspace: Workspace,
    /// For each call, in bytes.
    pub memory_limit: Option<usize>,
}

/// Answers the planner from the brief, as the client answered it.
struct Replay<'a> {
    brief: &'a Brief,
    storage: &'a dyn Storage,
    unanswered: RefCell<Option<Plan>>,
}

impl Worker {
    /// Does the tasks that `parcels` are for. A fault of the flow or its data goes in the task's
    /// report; the error returned is one of the cluster. It needs a large stack.
    pub fn work(
        &self,
        job: &Job,
        round: usize,
        parcels: impl Iterator<Item = Result<Parcel>>,
        mut send: impl FnMut(Parcel) -> Result<()>,
        monitor: &Monitor,
    ) -> Result<()> {
        let mut parcels = parcels.peekable();
        if parcels.peek().is_none() {
            return Ok(());
        }
        let brief: Brief = brief::fetch_json(&*self.storage, &job.brief)?;
        let scratch = self.workspace.scratch()?;
        let flow = Flow::parse(&brief.flow)?.with_path(brief.flow_path.clone());
        let environment = Environment {
            zone: Zone::parse(&brief.zone).unwrap_or_default(),
            locale: Locale::parse(&brief.locale).unwrap_or_default(),
            stand_ins: brief.stand_ins.clone(),
            ..Environment::new(self.workspace.clone())
        };
        let engine =
            Engine::new(self.memory_limit, scratch.path().to_owned()).watched(monitor).suited_to(&flow);
        let sources = Sources::in_storage(self.storage.clone());
        let replay = Replay { brief: &brief, storage: &*self.storage, unanswered: RefCell::new(None) };
        let mut planner = Planner::new(&flow, &environment, &sources, engine.clone())?;
        (planner.context.now, planner.context.execution_id) = (brief.now, brief.execution_id);
        planner.elsewhere = Some(&replay);
        let outcomes: Vec<_> = brief.tiles.iter().map(|&tile| planner.plan(tile)).collect();

        let (asked, outcome) = (replay.unanswered.take(), |tile: usize| {
            planner.outcomes[tile].as_ref().ok_or_else(|| Problem::new("A tile was not planned."))
        });
        let goals: Vec<Goal> = match (&asked, outcomes.last()) {
            (Some(plan), _) if brief.ends.is_empty() => vec![Goal::rows(plan)],
            (None, Some(last)) if brief.ends.is_empty() => vec![Goal::rows(last.runnable(0)?)],
            _ => brief
                .ends
                .iter()
                .map(|end| Ok(end.goal(outcome(end.tile)?.runnable(0)?)))
                .collect::<Result<_>>()?,
        };
        let spread = Spread::new(&goals, brief.staging.clone());
        let output =
            |tile: usize| Output::new(planner.graph.actions[tile], outcome(tile)?.runnable(0)?.clone());
        let report = |task: u32, done: Result<Report>| {
            monitor.check()?;
            let report = done.unwrap_or_else(|fault| Report { fault: Some(fault), ..Report::default() });
            let location = brief::prefix(&job.brief, round, task) + ".json";
            brief::publish_json(
                &*self.storage,
                &Report { warnings: monitor.take_warnings(), ..report },
                &location,
            )
        };

        let reader = StagedOutput { spread: &spread, engine: &engine, storage: &self.storage };
        let stage = match brief.work.as_ref().ok_or_else(|| Problem::new("The brief names no work."))? {
            Work::Stage(stage) => *stage,
            Work::File { tile, location } => {
                return report(
                    0,
                    reader.to_file(&output(*tile)?, location, scratch.path()).map(|()| Report::default()),
                );
            }
            Work::Dataset { tile, names } => {
                let written = reader.to_dataset(output(*tile)?, names, &environment.workspace, &job.brief);
                return report(
                    0,
                    written.map(|dataset| Report { dataset: Some(dataset), ..Report::default() }),
                );
            }
        };
        let mut share = Share::new(&spread, stage, round, &engine, &self.storage);
        parcels.try_for_each(|parcel| share.receive(parcel?))?;
        for task in share.tasks() {
            // Every task of the next round hears from this one, so each reports even if it gets no rows.
            let next_tasks = job.rounds.get(round + 1).filter(|_| task == 0).map_or(0, |&tasks| tasks);
            (0..next_tasks).try_for_each(|task| send(Parcel { task, bytes: Vec::new() }))?;
            let files = share.work(task, &brief::prefix(&job.brief, round, task), &mut send);
            report(task, files.map(|files| Report { files, ..Report::default() }))?;
        }
        Ok(())
    }
}

struct StagedOutput<'a> {
    spread: &'a Spread<'a>,
    engine: &'a Engine,
    storage: &'a Arc<dyn Storage>,
}

impl StagedOutput<'_> {
    fn to_file(&self, output: &Output, location: &str, scratch: &Path) -> Result<()> {
        let local = scratch.join(Path::new(location).file_name().unwrap_or_default());
        let options = WriteOptions { guard_formulas: output.guards_formulas, ..WriteOptions::default() };
        let mut writer = Writer::create(&local, output.plan.schema(), &options)?;
        self.spread.read_staged(
            self.engine,
            self.storage,
            &output.plan,
            |batch| Ok(writer.write(&batch)?),
        )?;
        writer.finish()?.commit()?;
        self.storage.publish(&local, location)
    }

    /// Writes into this machine's own workspace, and publishes the parts for the client's to take over.
    fn to_dataset(
        &self,
        Output { mut plan, target, .. }: Output,
        names: &[String],
        workspace: &Workspace,
        brief: &str,
    ) -> Result<Handover> {
        plan.select(names.iter().zip(plan.ids()).map(|(name, id)| Column::new(name, id)).collect());
        let mut writer = workspace.stage(target, plan.schema())?;
        self.spread.read_staged(self.engine, self.storage, &plan, |batch| Ok(writer.write(&batch)?))?;
        writer
            .finish()?
            .hand_over(|index, part| self.storage.publish(part, &format!("{brief}-{index}.parquet")))
    }
}

impl Elsewhere for Replay<'_> {
    fn source(&self, tile: &mut Planning) -> Result<Plan> {
        let shipped = self.brief.sources.get(tile.action.id());
        shipped
            .ok_or_else(|| Problem::caused(Cause::Unbound, "This input has no data."))?
            .plan(tile, self.storage)
    }

    fn rows(&self, tile: &Planning, plan: Plan) -> Result<RecordBatch> {
        match self.brief.answers.get(tile.action.id()) {
            Some(location) => brief::fetch_rows(self.storage, &plan, location),
            None => {
                self.unanswered.replace(Some(plan));
                Err(Problem::caused(Cause::Upstream, "These rows are yet to be computed."))
            }
        }
    }
}
