//! Plans the outputs of one run, and starts over where a guess proves wrong.

use inlay_formula::Context;
use inlay_workspace::Target;
use itertools::Itertools;

use crate::check::flow_problems;
use crate::document::suggestion;
use crate::engine::{Execution, Goal};
use crate::plan::Plan;
use crate::planner::{Planner, Sources, State};
use crate::tiles::output::OutputSettings;
use crate::{Action, Cause, Engine, Environment, Flow, Monitor, Problem, Result, tiles};

pub(crate) struct Job<'a> {
    pub flow: &'a Flow,
    pub environment: &'a Environment,
    pub sources: &'a Sources,
    pub only: &'a [String],
    pub execution_id: Option<i64>,
}

pub(crate) struct Planned<'a> {
    pub outputs: Vec<Output<'a>>,
    /// The Assert tiles that lead to no output.
    pub assertions: Vec<(Action<'a>, Plan)>,
    pub warnings: Vec<Problem>,
}

/// An Output tile, planned.
pub(crate) struct Output<'a> {
    pub action: Action<'a>,
    pub plan: Plan,
    pub target: Target,
    pub guards_formulas: bool,
}

pub(crate) struct Computed<T> {
    /// One for each output.
    pub results: Vec<T>,
    pub warnings: Vec<Problem>,
    pub context: Context,
}

impl<'a> Output<'a> {
    pub fn new(action: Action<'a>, plan: Plan) -> Result<Self> {
        let settings = OutputSettings::of(&action)?;
        Ok(Self {
            target: settings.target(&action, &plan)?,
            guards_formulas: settings.inlay.guard_formulas,
            action,
            plan,
        })
    }
}

impl Job<'_> {
    /// Gives each output to `take`, which may be called again and so must commit nothing.
    pub fn compute<T>(
        &self,
        monitor: &Monitor,
        mut take: impl FnMut(&Output, &mut Execution) -> Result<T>,
    ) -> Result<Computed<T>> {
        self.attempts(monitor, |mut planner| {
            let Planned { outputs, assertions, mut warnings } = self.plan(&mut planner)?;
            monitor.reset();
            let goals = assertions
                .iter()
                .map(|(_, plan)| Goal::count(plan))
                .chain(outputs.iter().map(|output| Goal::rows(&output.plan)));
            let mut execution = Execution::new(&planner.engine, &goals.collect_vec());
            assertions.iter().try_for_each(|(_, plan)| execution.count(plan).map(drop))?;
            let results = outputs.iter().map(|output| {
                take(output, &mut execution).map_err(|problem| output.action.site().blame(problem))
            });
            let results = results.collect::<Result<_>>()?;
            warnings.extend(monitor.take_warnings());
            Ok((results, warnings))
        })
    }

    /// Calls `attempt` again if a file's guessed types prove wrong, or if it needs the paths that use least memory.
    pub fn attempts<T>(
        &self,
        monitor: &Monitor,
        mut attempt: impl FnMut(Planner) -> Result<(Vec<T>, Vec<Problem>)>,
    ) -> Result<Computed<T>> {
        let scratch = self.environment.workspace.scratch()?;
        let engine = Engine::new(self.environment.memory_limit, scratch.path().to_owned())
            .watched(monitor)
            .suited_to(self.flow);
        let context = Context { execution_id: self.execution_id, ..self.environment.context(self.flow)? };
        let (results, mut warnings) = self.sources.with_true_types(|| {
            engine.frugal_if_need_be(|engine| {
                let mut planner = Planner::new(self.flow, self.environment, self.sources, engine.clone())?;
                planner.context = context.clone();
                attempt(planner)
            })
        })?;
        warnings.extend(self.sources.warnings());
        Ok(Computed { results, warnings, context })
    }

    pub fn plan<'a>(&self, planner: &mut Planner<'a>) -> Result<Planned<'a>> {
        flow_problems(planner).into_iter().next().map_or(Ok(()), Err)?;
        let ends = self.ends(planner)?;
        let mut planned = Planned { outputs: Vec::new(), assertions: Vec::new(), warnings: Vec::new() };
        for tile in planner.needed_by(&ends) {
            planned
                .warnings
                .extend(planner.plan(tile).problems.iter().filter(|problem| !problem.is_error()).cloned());
        }

        let mut faults = Vec::new();
        for (action, outcome) in ends
            .iter()
            .filter_map(|&tile| Some((planner.graph.actions[tile], planner.outcomes[tile].as_ref()?)))
        {
            match outcome.runnable(0).cloned() {
                _ if matches!(outcome.state, State::LeftOut) => {
                    planned.warnings.push(
                        action.site().fault("It is left out, because its input is disabled.").into_warning(),
                    );
                }
                Err(fault) => faults.push(fault),
                Ok(plan) if action.kind() == tiles::OUTPUT => {
                    planned.outputs.push(Output::new(action, plan)?)
                }
                Ok(plan) => planned.assertions.push((action, plan)),
            }
        }
        faults.into_iter().min_by_key(|fault| fault.cause == Cause::Unbound).map_or(Ok(planned), Err)
    }

    /// The outputs to run, and the checks that lead to none of them.
    fn ends(&self, planner: &Planner) -> Result<Vec<usize>> {
        let graph = &planner.graph;
        let of_kind = |kind| {
            graph.actions.iter().positions(move |action| action.kind() == kind && !action.is_disabled())
        };
        if !self.only.is_empty() {
            let chosen = self.only.iter().map(|name| Ok(graph.number(find_output(self.flow, name)?.id())));
            return Ok(chosen.collect::<Result<Vec<_>>>()?.into_iter().flatten().unique().collect());
        }
        let mut ends: Vec<usize> = of_kind(tiles::OUTPUT).collect();
        let on_the_way = planner.needed_by(&ends);
        ends.extend(of_kind(tiles::ASSERT).filter(|tile| !on_the_way.contains(tile)));
        if ends.is_empty() {
            return Err(Problem::new("The flow has no Output tile, so there is nothing to run."));
        }
        Ok(ends)
    }
}

pub(super) fn find_output<'a>(flow: &'a Flow, wanted: &str) -> Result<Action<'a>> {
    let outputs: Vec<Action> =
        flow.actions().into_iter().filter(|action| action.kind() == tiles::OUTPUT).collect();
    let spellings: [fn(&Action<'a>) -> &'a str; 3] = [tiles::output_name, Action::id, Action::name];
    let found =
        spellings.iter().find_map(|spelling| outputs.iter().find(|output| spelling(output) == wanted));
    found.copied().ok_or_else(|| {
        Problem::new(format!(
            "The flow has no output \"{wanted}\".{}",
            suggestion(wanted, outputs.iter().map(tiles::output_name))
        ))
    })
}
