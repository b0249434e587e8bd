//! Finds a flow's faults without running it.

use crate::planner::{Planner, Sources};
use crate::{Cause, Engine, Environment, Flow, Problem, Result, tiles};

/// Every error and warning, in the order of the flow. An input without data is only a warning,
/// and the formulas after it are still parsed.
pub fn check(flow: &Flow, environment: &Environment) -> Result<Vec<Problem>> {
    let scratch = environment.workspace.scratch()?;
    let (engine, sources) =
        (Engine::new(environment.memory_limit, scratch.path().to_owned()), Sources::default());
    let find = || -> Result<Vec<Problem>> {
        let mut planner = Planner::new(flow, environment, &sources, engine.clone())?;
        let mut problems = flow_problems(&planner);
        for tile in planner.graph.order.clone() {
            problems.extend(planner.plan(tile).problems.iter().cloned());
        }
        let unplanned =
            planner.graph.actions.iter().zip(&planner.outcomes).filter(|(_, outcome)| outcome.is_none());
        problems
            .extend(unplanned.flat_map(|(action, _)| tiles::faults_without_columns(action, &action.site())));
        Ok(problems)
    };

    let mut problems = find()?;
    match sources.settle(true) {
        Ok(true) => problems = find()?,
        Ok(false) => {}
        Err(unreadable) => problems.push(unreadable),
    }
    problems.extend(sources.warnings());
    let soften =
        |problem: Problem| if problem.cause == Cause::Unbound { problem.into_warning() } else { problem };
    Ok(problems.into_iter().map(soften).collect())
}

/// The faults that lie between tiles.
pub(crate) fn flow_problems(planner: &Planner) -> Vec<Problem> {
    let mut problems: Vec<Problem> = planner.graph.cycle().into_iter().collect();
    let outputs =
        planner.graph.actions.iter().filter(|action| action.kind() == tiles::OUTPUT && !action.is_disabled());
    let mut names = hashbrown::HashSet::new();
    for output in outputs {
        let name = tiles::output_name(output);
        if !names.insert(name) {
            let message = format!("Another output is named \"{name}\" too. Each needs a dataset of its own.");
            problems.push(output.site().field("dataSource").field("name").fault(message));
        }
    }
    problems
}
