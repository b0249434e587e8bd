//! Runs a flow. Every output is written under a temporary name, and none changes until all are done.

use std::path::PathBuf;
use std::time::Instant;

use inlay_files::{Finished, WriteOptions, Writer};
use inlay_formula::Context;
use inlay_workspace::{Staged, Target};
use itertools::Itertools;
use serde::Serialize;

use crate::check::flow_problems;
use crate::document::suggestion;
use crate::engine::{Execution, Goal};
use crate::plan::Plan;
use crate::planner::{Planner, Sources, State};
use crate::tiles::output::OutputSettings;
use crate::{Action, Cause, Engine, Environment, Flow, Monitor, Problem, Result, tiles};

#[derive(Debug, Clone, Default)]
pub struct RunOptions {
    /// Outputs that go to a file instead of their dataset, each by its name or its tile's id.
    pub files: Vec<(String, PathBuf)>,
    /// When not empty, only these outputs run.
    pub only: Vec<String>,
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

/// An Output tile, planned.
pub(crate) struct Output<'a> {
    pub action: Action<'a>,
    pub plan: Plan,
    pub target: Target,
    guards_formulas: bool,
}

pub(crate) struct Computed<T> {
    pub results: Vec<T>,
    pub warnings: Vec<Problem>,
    context: Context,
}

enum Written {
    File(Finished),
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
    let record = environment.workspace.begin_run(flow.name(), flow.path())?;
    let sources = Sources::default();
    let job =
        Job { flow, environment, sources: &sources, only: &options.only, execution_id: Some(record.id()) };
    let computed = job.compute(monitor, |output, execution| {
        let file = files.iter().rfind(|(tile, _)| *tile == output.action.id()).map(|(_, path)| *path);
        write(output, file, execution, environment)
    });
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
    let (finished, staged): (Vec<_>, Vec<_>) = written.into_iter().partition_map(|written| match written {
        Written::File(finished) => itertools::Either::Left(finished),
        Written::Dataset(staged) => itertools::Either::Right(staged),
    });
    // Datasets first: an upsert can still be refused, and a rename hardly fails.
    record.commit(&sources.datasets_read(), staged, &context)?;
    finished.into_iter().try_for_each(Finished::commit)?;
    let tiles = flow.actions().iter().filter_map(|action| tile_report(action, monitor)).collect();
    Ok(RunReport { outputs, tiles, warnings, milliseconds: start.elapsed().as_millis() as u64 })
}

fn write(
    output: &Output,
    file: Option<&PathBuf>,
    execution: &mut Execution,
    environment: &Environment,
) -> Result<(OutputReport, Written)> {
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
    Ok((
        OutputReport { tile: output.action.id().to_owned(), name: output.target.name.clone(), rows },
        written,
    ))
}

fn tile_report(action: &Action, monitor: &Monitor) -> Option<TileReport> {
    let milliseconds = monitor.time_of(action.id())?.as_millis() as u64;
    let rows =
        (0..tiles::output_names(action).len()).map(|output| monitor.rows_of(action.id(), output)).collect();
    Some(TileReport { tile: action.id().to_owned(), rows, milliseconds })
}

fn find_output<'a>(flow: &'a Flow, wanted: &str) -> Result<Action<'a>> {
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

pub(crate) struct Job<'a> {
    pub flow: &'a Flow,
    pub environment: &'a Environment,
    pub sources: &'a Sources,
    pub only: &'a [String],
    pub execution_id: Option<i64>,
}

impl Job<'_> {
    /// Gives each output to `take`. The work starts over if a file's guessed types prove wrong, or
    /// if it needs the paths that use least memory, so `take` must commit nothing.
    pub fn compute<T>(
        &self,
        monitor: &Monitor,
        mut take: impl FnMut(&Output, &mut Execution) -> Result<T>,
    ) -> Result<Computed<T>> {
        let scratch = self.environment.workspace.scratch()?;
        let mut engine =
            Engine::new(self.environment.memory_limit, scratch.path().to_owned()).watched(monitor);
        if self.flow.actions().iter().any(|action| action.kind() == tiles::GET_SCHEMA) {
            engine = engine.testing_every_guess();
        }
        let mut context = self.environment.context(self.flow)?;
        context.execution_id = self.execution_id;
        let mut computed = self.sources.with_true_types(|| {
            engine.frugal_if_need_be(|engine| self.attempt(engine, &context, &mut take))
        })?;
        computed.warnings.extend(self.sources.warnings());
        Ok(computed)
    }

    fn attempt<T>(
        &self,
        engine: &Engine,
        context: &Context,
        take: &mut impl FnMut(&Output, &mut Execution) -> Result<T>,
    ) -> Result<Computed<T>> {
        let mut planner = Planner::new(self.flow, self.environment, self.sources, engine.clone())?;
        planner.context = context.clone();
        if let Some(fault) = flow_problems(&planner).into_iter().next() {
            return Err(fault);
        }
        let ends = self.ends(&planner)?;
        let mut warnings = Vec::new();
        for tile in planner.needed_by(&ends) {
            warnings
                .extend(planner.plan(tile).problems.iter().filter(|problem| !problem.is_error()).cloned());
        }

        let (mut outputs, mut assertions, mut faults) = (Vec::new(), Vec::new(), Vec::new());
        for (action, outcome) in ends
            .iter()
            .filter_map(|&tile| Some((planner.graph.actions[tile], planner.outcomes[tile].as_ref()?)))
        {
            match outcome.runnable(0).cloned() {
                _ if matches!(outcome.state, State::LeftOut) => warnings.push(
                    action.site().fault("It is left out, because its input is disabled.").into_warning(),
                ),
                Err(fault) => faults.push(fault),
                Ok(plan) if action.kind() == tiles::OUTPUT => {
                    let settings = OutputSettings::of(&action)?;
                    outputs.push(Output {
                        target: settings.target(&action, &plan)?,
                        guards_formulas: settings.inlay.guard_formulas,
                        action,
                        plan,
                    });
                }
                Ok(plan) => assertions.push(plan),
            }
        }
        if let Some(fault) = faults.into_iter().min_by_key(|fault| fault.cause == Cause::Unbound) {
            return Err(fault);
        }

        engine.monitor().reset();
        let goals =
            assertions.iter().map(Goal::count).chain(outputs.iter().map(|output| Goal::rows(&output.plan)));
        let mut execution = Execution::new(engine, &goals.collect_vec());
        assertions.iter().try_for_each(|plan| execution.count(plan).map(drop))?;
        let results = outputs.iter().map(|output| {
            take(output, &mut execution).map_err(|problem| output.action.site().blame(problem))
        });
        let results = results.collect::<Result<_>>()?;
        warnings.extend(engine.monitor().take_warnings());
        Ok(Computed { results, warnings, context: context.clone() })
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
