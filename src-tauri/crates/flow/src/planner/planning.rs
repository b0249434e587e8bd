//! What a tile can ask for while it is planned.

use arrow::array::RecordBatch;

use super::Planner;
use crate::plan::Plan;
use crate::{Action, Cause, Problem, Result, Site};

pub(crate) struct Planning<'a> {
    pub planner: &'a Planner<'a>,
    pub action: Action<'a>,
    pub site: Site,
    /// As many as the tile's definition allows.
    pub inputs: Vec<Input<'a>>,
    /// False when an input has known columns but cannot run.
    pub(super) is_runnable: bool,
    pub(super) problems: &'a mut Vec<Problem>,
}

/// Stands between the planner and the data, when the flow runs on other machines.
pub(crate) trait Elsewhere {
    fn source(&self, tile: &mut Planning) -> Result<Plan>;

    fn rows(&self, tile: &Planning, plan: Plan) -> Result<RecordBatch>;
}

#[derive(Clone)]
pub(crate) struct Input<'a> {
    pub source: Action<'a>,
    /// Empty unless the source is a split tile.
    pub branch: String,
    pub plan: Plan,
}

impl Input<'_> {
    pub fn is(&self, reference: &str) -> bool {
        !reference.is_empty() && (self.source.id() == reference || self.branch == reference)
    }

    /// Its plan as one side of a join, where `` `tile name`.`column` `` names a column.
    pub fn qualified(&self, site: &Site) -> Plan {
        let mut plan = self.plan.renewed(site);
        plan.qualify(Some(if self.branch.is_empty() { self.source.name() } else { &self.branch }));
        plan
    }
}

/// Two inputs in the order that the settings give them, else as they were wired.
pub(crate) fn pair<'a>(inputs: &[Input<'a>], first: &str, second: &str) -> (Input<'a>, Input<'a>) {
    let (a, b) = (inputs[0].clone(), inputs[1].clone());
    if !a.is(first) && !b.is(second) && (b.is(first) || a.is(second)) { (b, a) } else { (a, b) }
}

impl<'a> Planning<'a> {
    /// The first input's plan, to build on.
    pub fn input(&self) -> Plan {
        self.inputs[0].plan.clone()
    }

    pub fn pair(&self, first: &str, second: &str) -> (Input<'a>, Input<'a>) {
        pair(&self.inputs, first, second)
    }

    /// Records a fault and lets planning go on, so that one check finds them all.
    pub fn attempt<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|problem| self.problems.push(problem)).ok()
    }

    pub fn warn(&mut self, site: &Site, message: impl std::fmt::Display) {
        self.problems.push(site.fault(message).into_warning());
    }

    /// Computes rows now, for a tile whose columns depend on data. One more than `limit` tells of too many.
    pub fn rows(&self, mut plan: Plan, limit: usize) -> Result<RecordBatch> {
        if !self.is_runnable {
            return Err(Problem::caused(Cause::Upstream, "An input has a fault."));
        }
        plan.limit(0, Some(limit as u64 + 1), &self.site);
        match self.planner.elsewhere {
            Some(elsewhere) => elsewhere.rows(self, plan),
            None => self.planner.engine.collect(&plan),
        }
    }
}
