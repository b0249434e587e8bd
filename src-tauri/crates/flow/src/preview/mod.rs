//! What the designer shows while a flow is edited: each tile's columns, faults and rows.
//!
//! Every method blocks, may be called from several threads, and stops when its monitor is cancelled.

mod analysis;
mod cache;
mod insights;
mod profile;
mod table;

use std::sync::Arc;

use inlay_workspace::Scratch;
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

pub use self::analysis::{Analysis, TileAnalysis, TileStatus};
use self::cache::{PlanCache, RowCache};
pub use self::insights::{FormulaSample, JoinMatches, RowCount, RowCounts, TileColumns};
pub use self::profile::{Bar, Profile};
pub use self::table::{ColumnMark, GridCell, Preview, PreviewColumn, PreviewSummary};
use crate::engine::Remembered;
use crate::plan::Plan;
use crate::planner::{Outcome, Planner, Source, Sources, State};
use crate::{Cause, Engine, Environment, Flow, Monitor, Problem, Result, tiles};

/// In a sample, no tile gives more rows than this.
pub const SAMPLE_ROWS: u64 = 10_000;

/// A preview starts unasked, so one that grows past this, as a mistaken join does, is given up.
const MAX_BYTES: u64 = 8_000_000_000;

/// With less data than this, the full result comes as quickly as a sample would.
const SMALL_BYTES: u64 = 1 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum Depth {
    /// What can be shown at once: a sample, or the full result where that is as quick.
    Sample,
    Full,
}

/// One for each open flow. An edit costs only the tiles from that one down.
pub struct Previewer {
    environment: Environment,
    engine: Engine,
    sources: Sources,
    plans: Mutex<PlanCache>,
    rows: Mutex<RowCache>,
    _scratch: Scratch,
}

impl Previewer {
    pub fn new(environment: Environment) -> Result<Self> {
        let scratch = environment.workspace.scratch()?;
        let engine =
            Engine::new(environment.memory_limit, scratch.path().to_owned()).storing_at_most(MAX_BYTES);
        let rows = Mutex::new(RowCache::new(engine.storage_bytes()));
        Ok(Self {
            environment,
            engine,
            sources: Sources::default(),
            plans: Mutex::default(),
            rows,
            _scratch: scratch,
        })
    }

    /// The rows of one of a tile's outputs. The full result is what a run would give.
    pub fn preview(
        &self,
        flow: &Flow,
        tile: &str,
        output: usize,
        depth: Depth,
        monitor: &Monitor,
    ) -> Result<Preview> {
        self.planned(flow, tile, depth, monitor, |planner, number, outcome| {
            let plan = outcome.runnable(output)?;
            let inputs = self.remember_inputs(planner, number)?;
            let rows = self.remember(&planner.engine, plan)?;
            let is_sample = planner.row_limit.is_some();
            Ok(Preview::new(
                self.engine.clone(),
                plan.clone(),
                rows,
                &inputs,
                is_sample,
                monitor.take_warnings(),
            ))
        })
    }

    /// Plans a tile and what it needs, then does `work`; again, if a file's guessed types prove wrong.
    fn planned<T>(
        &self,
        flow: &Flow,
        tile: &str,
        depth: Depth,
        monitor: &Monitor,
        work: impl Fn(&Planner, usize, &Outcome) -> Result<T>,
    ) -> Result<T> {
        let attempt = || {
            let mut planner = self.planner(flow, monitor)?;
            let number = planner
                .graph
                .number(tile)
                .ok_or_else(|| Problem::new("That tile is no longer in the flow."))?;
            let needed = planner.needed_by(&[number]);
            let depth = if self.is_small(&planner, &needed) { Depth::Full } else { depth };
            self.plan(&mut planner, &needed, depth)?;
            if depth == Depth::Full && self.sources.settle(false)? {
                self.plan(&mut planner, &needed, depth)?;
            }
            let stuck =
                || planner.graph.cycle().unwrap_or_else(|| Problem::new("The tile cannot be planned."));
            work(&planner, number, planner.outcomes[number].as_ref().ok_or_else(stuck)?)
        };
        match attempt() {
            Err(problem) if problem.cause == Cause::TypesChanged => {
                self.sources.settle(true).and_then(|_| attempt())
            }
            outcome => outcome,
        }
    }

    fn planner<'a>(&'a self, flow: &'a Flow, monitor: &Monitor) -> Result<Planner<'a>> {
        let mut planner = Planner::new(flow, &self.environment, &self.sources, self.engine.watched(monitor))?;
        planner.context.is_preview = true;
        Ok(planner)
    }

    fn plan(&self, planner: &mut Planner, tiles: &[usize], depth: Depth) -> Result<()> {
        planner.row_limit = (depth == Depth::Sample).then_some(SAMPLE_ROWS);
        for &tile in tiles {
            let key = cache::key(planner, tile);
            let known = self.plans.lock().get(key);
            let outcome = match known {
                Some(outcome) => outcome,
                None => {
                    let outcome = planner.plan(tile);
                    if let State::Broken(fault) = &outcome.state
                        && matches!(fault.cause, Cause::Cancelled | Cause::TypesChanged)
                    {
                        return Err(fault.clone());
                    }
                    self.plans.lock().insert(key, outcome, planner.graph.actions.len())
                }
            };
            planner.outcomes[tile] = Some(outcome);
        }
        Ok(())
    }

    fn is_small(&self, planner: &Planner, tiles: &[usize]) -> bool {
        let bytes = |&tile: &usize| {
            let action = &planner.graph.actions[tile];
            match tiles::source_of(planner, action) {
                Ok(Some(Source::File(path))) => {
                    path.metadata().ok().filter(|file| file.is_file()).map_or(SMALL_BYTES, |file| file.len())
                }
                Ok(Some(Source::Dataset(dataset))) => dataset.rows * dataset.columns.len() as u64 * 8,
                _ => tiles::generated_rows(action) * 50,
            }
        };
        tiles.iter().map(bytes).sum::<u64>() < SMALL_BYTES
    }

    /// Keeps what the next edit of this tile will start from: its inputs, and the samples of files.
    fn remember_inputs(&self, planner: &Planner, tile: usize) -> Result<Vec<Plan>> {
        if planner.has_stand_in(tile) {
            return Ok(Vec::new());
        }
        let is_sampled_file =
            |&source: &usize| planner.row_limit.is_some() && planner.graph.sources(source).is_empty();
        for source in planner.needed_by(&[tile]).into_iter().filter(is_sampled_file) {
            let plan = planner.outcomes[source].as_ref().and_then(|outcome| outcome.runnable(0).ok());
            plan.map(|plan| self.remember(&planner.engine, plan)).transpose()?;
        }
        let inputs: Vec<Plan> = planner.inputs_of(tile)?.into_iter().map(|input| input.plan).collect();
        inputs.iter().try_for_each(|plan| self.remember(&planner.engine, plan).map(drop))?;
        Ok(inputs)
    }

    fn remember(&self, engine: &Engine, plan: &Plan) -> Result<Arc<Remembered>> {
        let rows = engine.remember(plan)?;
        self.rows.lock().keep(&rows);
        Ok(rows)
    }
}
