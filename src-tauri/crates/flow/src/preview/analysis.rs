//! Every tile's columns and faults.

use serde::Serialize;

use super::{Depth, Previewer, cache};
use crate::check::flow_problems;
use crate::planner::{Outcome, Planner, State};
use crate::{Cause, ColumnInfo, Flow, Monitor, Problem, Result};

#[derive(Debug, Clone, Serialize, specta::Type)]
pub struct Analysis {
    /// In the order of the flow's actions.
    pub tiles: Vec<TileAnalysis>,
}

#[derive(Debug, Clone, Serialize, specta::Type)]
pub struct TileAnalysis {
    pub id: String,
    pub status: TileStatus,
    /// The columns of each output, or no entries when they are not known. A tile's incoming columns
    /// are those of the outputs that it is wired to.
    pub outputs: Vec<Vec<ColumnInfo>>,
    pub problems: Vec<Problem>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum TileStatus {
    Ready,
    /// It has an error of its own.
    Faulty,
    /// It needs a file or dataset.
    Unbound,
    /// A tile upstream cannot run.
    Blocked,
    /// It is disabled, or has only disabled inputs.
    LeftOut,
}

impl Previewer {
    /// Quick: where columns depend on data, they come from a sample until the full result has been previewed.
    pub fn analyse(&self, flow: &Flow, monitor: &Monitor) -> Result<Analysis> {
        match self.analyse_once(flow, monitor) {
            Err(problem) if problem.cause == Cause::TypesChanged => {
                self.sources.settle(true).and_then(|_| self.analyse_once(flow, monitor))
            }
            analysis => analysis,
        }
    }

    fn analyse_once(&self, flow: &Flow, monitor: &Monitor) -> Result<Analysis> {
        let planner = self.plan_all(flow, monitor)?;
        let between = flow_problems(&planner);
        let tiles = planner.graph.actions.iter().zip(&planner.outcomes).map(|(action, outcome)| {
            let mut problems: Vec<Problem> =
                outcome.iter().flat_map(|outcome| outcome.problems.clone()).collect();
            problems.extend(
                between.iter().filter(|problem| problem.tile.as_deref() == Some(action.id())).cloned(),
            );
            let plans = outcome.iter().flat_map(|outcome| &outcome.plans);
            TileAnalysis {
                id: action.id().to_owned(),
                status: if action.is_disabled() {
                    TileStatus::LeftOut
                } else {
                    status(outcome.as_deref(), &problems)
                },
                outputs: plans.map(|plan| plan.column_infos()).collect(),
                problems,
            }
        });
        Ok(Analysis { tiles: tiles.collect() })
    }

    /// Full plans where they cost no reading: they are known, or the tile's columns do not depend on data.
    pub(super) fn plan_all<'a>(&'a self, flow: &'a Flow, monitor: &Monitor) -> Result<Planner<'a>> {
        let mut planner = self.planner(flow, monitor)?;
        let order = planner.graph.order.clone();
        for &tile in &order {
            let is_quick = !crate::tiles::reads_while_planning(&planner.graph.actions[tile])
                || self.plans.lock().get(cache::key(&planner, tile)).is_some()
                || self.is_small(&planner, &planner.needed_by(&[tile]));
            if !is_quick {
                self.plan(&mut planner, &order, Depth::Sample)?;
                break;
            }
            self.plan(&mut planner, &[tile], Depth::Full)?;
        }
        Ok(planner)
    }
}

fn status(outcome: Option<&Outcome>, problems: &[Problem]) -> TileStatus {
    let mut errors = problems.iter().filter(|problem| problem.is_error()).peekable();
    match outcome.map(|outcome| &outcome.state) {
        _ if errors.peek().is_some() => {
            if errors.all(|error| error.cause == Cause::Unbound) {
                TileStatus::Unbound
            } else {
                TileStatus::Faulty
            }
        }
        Some(State::Sound) => TileStatus::Ready,
        Some(State::LeftOut) => TileStatus::LeftOut,
        Some(State::Broken(_) | State::Awaited(_)) | None => TileStatus::Blocked,
    }
}
