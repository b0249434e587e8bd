//! Plans a flow one tile at a time. A faulty tile is normal: planning goes on, and gives whatever
//! columns it still can.

mod environment;
mod planning;
mod sources;

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use inlay_formula::Context;

pub use self::environment::Environment;
pub(crate) use self::environment::apply_settings;
pub(crate) use self::planning::{Elsewhere, Input, Planning, pair};
pub(crate) use self::sources::{Source, Sources, stamp};
use crate::document::{list, suggestion, text};
use crate::plan::Plan;
use crate::tiles::{self, TileSettings};
use crate::{Action, Cause, Engine, Flow, Graph, Problem, Result, Site, Wire};

pub(crate) const MAX_COLUMNS: usize = 10_000;

/// What planning made of one tile.
pub(crate) struct Outcome {
    /// No other outcome has it.
    pub serial: u64,
    pub state: State,
    /// One for each of the tile's outputs, or none when its columns are not known.
    pub plans: Vec<Plan>,
    pub problems: Vec<Problem>,
}

#[derive(Clone)]
pub(crate) enum State {
    Sound,
    /// It cannot run, because of this fault in it or upstream of it.
    Broken(Problem),
    /// It gives no table: it is a disabled input, or has only such tiles upstream.
    LeftOut,
    /// It reads an output of its own flow that the first run has yet to make.
    Awaited(Problem),
}

pub(crate) struct Planner<'a> {
    pub flow: &'a Flow,
    pub graph: Graph<'a>,
    pub environment: &'a Environment,
    pub sources: &'a Sources,
    pub engine: Engine,
    pub context: Context,
    /// In a sample, no tile gives more rows than this.
    pub row_limit: Option<u64>,
    pub outcomes: Vec<Option<Arc<Outcome>>>,
    /// The tiles planned so far, and the one being planned.
    pub begun: Vec<usize>,
    pub elsewhere: Option<&'a dyn Elsewhere>,
    mentions_batches: OnceCell<bool>,
}

impl<'a> Planner<'a> {
    pub fn new(
        flow: &'a Flow,
        environment: &'a Environment,
        sources: &'a Sources,
        engine: Engine,
    ) -> Result<Self> {
        for (tile, _) in &environment.stand_ins {
            flow.find_tile(tile)?;
        }
        let graph = Graph::new(flow);
        let (context, outcomes) = (environment.context(flow)?, vec![None; graph.actions.len()]);
        Ok(Self {
            flow,
            graph,
            environment,
            sources,
            engine,
            context,
            row_limit: None,
            outcomes,
            begun: Vec::new(),
            elsewhere: None,
            mentions_batches: OnceCell::new(),
        })
    }

    /// These tiles and those they need. A tile that a file stands in for needs none.
    pub fn needed_by(&self, tiles: &[usize]) -> Vec<usize> {
        self.graph.upstream(tiles, |tile| self.has_stand_in(tile))
    }

    pub fn has_stand_in(&self, tile: usize) -> bool {
        let action = &self.graph.actions[tile];
        !action.is_disabled() && self.environment.file_for(self.flow, action).is_some()
    }

    /// Plans a tile whose sources have been planned.
    pub fn plan(&mut self, tile: usize) -> Arc<Outcome> {
        let action = self.graph.actions[tile];
        let mut problems = Vec::new();
        self.begun.push(tile);
        let (mut state, plans) = self.plan_action(&action, tile, &mut problems).unwrap_or_else(|problem| {
            problems.push(action.site().blame(problem));
            (State::Sound, Vec::new())
        });
        if let Some(fault) = problems.iter().find(|problem| problem.is_error())
            && !matches!(state, State::Broken(_))
        {
            state = State::Broken(fault.clone());
        }
        // The tile upstream shows its own fault.
        problems.retain(|problem| problem.cause != Cause::Upstream);
        static SERIAL: AtomicU64 = AtomicU64::new(0);
        let serial = SERIAL.fetch_add(1, Ordering::Relaxed);
        self.outcomes[tile].insert(Arc::new(Outcome { serial, state, plans, problems })).clone()
    }

    /// Reading a dataset batch by batch is slower, so it is done only for flows that could tell.
    pub fn mentions_batches(&self) -> bool {
        *self
            .mentions_batches
            .get_or_init(|| self.flow.root()["actions"].to_string().to_ascii_uppercase().contains("_BATCH_"))
    }

    /// The inputs of a tile that has been planned, if they can run.
    pub fn inputs_of(&self, tile: usize) -> Result<Vec<Input<'a>>> {
        let action = &self.graph.actions[tile];
        match self.inputs(action, &action.site())? {
            (State::Broken(fault), _) => Err(fault),
            (_, inputs) => Ok(inputs.unwrap_or_default()),
        }
    }

    pub fn site_of(&self, action: &Action) -> Result<Site> {
        let mut context = self.context.clone();
        context.action_id = Some(action.id().to_owned());
        context.action_name = Some(action.name().to_owned());
        apply_settings(&action.site().with_context(context), &action.raw()["settings"])
    }

    fn plan_action(
        &self,
        action: &Action<'a>,
        tile: usize,
        problems: &mut Vec<Problem>,
    ) -> Result<(State, Vec<Plan>)> {
        let site = self.site_of(action)?;
        let (state, inputs) = if self.has_stand_in(tile) {
            (State::Sound, Some(Vec::new()))
        } else {
            self.inputs(action, &site)?
        };
        let Some(inputs) = inputs else {
            if matches!(state, State::Broken(_)) && !action.is_disabled() {
                problems.extend(tiles::faults_without_columns(action, &site));
            }
            return Ok((state, Vec::new()));
        };
        let is_runnable = matches!(state, State::Sound);
        let mut planning =
            Planning { planner: self, action: *action, site: site.clone(), inputs, is_runnable, problems };

        let mut plans = if action.is_disabled() {
            let Some(first) = planning.inputs.first() else { return Ok((State::LeftOut, Vec::new())) };
            vec![first.plan.clone(); tiles::output_names(action).len()]
        } else if self.has_stand_in(tile) || action.kind() == tiles::INPUT {
            let source = match self.elsewhere {
                Some(elsewhere) => elsewhere.source(&mut planning),
                None => tiles::plan_source(&mut planning),
            };
            match source {
                Err(unbound) if unbound.cause == Cause::Unbound && self.writes_own_input(action) => {
                    let note = "This flow's own output does not exist yet, so this run goes without it.";
                    problems.push(site.fault(note).into_warning());
                    return Ok((State::Awaited(unbound), Vec::new()));
                }
                plan => vec![plan?; tiles::output_names(action).len()],
            }
        } else {
            let settings = TileSettings::of(action)?.ok_or_else(|| tiles::cannot_run(action))?;
            if let Err(miswired) = settings.info().inputs.check(planning.inputs.len(), &site) {
                problems.push(miswired);
                problems.extend(tiles::faults_without_columns(action, &site));
                return Ok((state, Vec::new()));
            }
            settings.plan(&mut planning)?
        };

        // A tile that has lost every column to faults of its own has said so already.
        if plans.iter().any(|plan| plan.columns().is_empty())
            && planning.problems.iter().any(|problem| problem.is_error())
        {
            return Ok((state, Vec::new()));
        }
        for (output, plan) in plans.iter_mut().enumerate() {
            check_columns(plan, &site)?;
            if let Some(limit) = self.row_limit {
                plan.limit(0, Some(limit), &site);
            }
            plan.checkpoint(output, &site);
        }
        Ok((state, plans))
    }

    /// The state that the sources pass on, and their plans if all that count have one.
    fn inputs(&self, action: &Action<'a>, site: &Site) -> Result<(State, Option<Vec<Input<'a>>>)> {
        let (mut inputs, mut broken, mut missing, mut has_every_plan) = (Vec::new(), None, None, true);
        for wire in action.wires() {
            let number = self.graph.number(&wire.tile);
            let Some((number, outcome)) =
                number.and_then(|number| Some((number, self.outcomes[number].as_ref()?)))
            else {
                return Err(site.fault(format!(
                    "Its input \"{}\" is not a tile of this flow. Connect another.",
                    wire.tile
                )));
            };
            match &outcome.state {
                State::LeftOut | State::Awaited(_) => {
                    missing = Some(outcome.state.clone());
                    continue;
                }
                State::Broken(fault) => broken = broken.or(Some(fault.clone())),
                State::Sound => {}
            }
            let source = self.graph.actions[number];
            let names = tiles::output_names(&source);
            let output = branch(&source, &names, &wire, action, site)?;
            match outcome.plans.get(output) {
                Some(plan) => {
                    inputs.push(Input { source, branch: names[output].clone(), plan: plan.clone() })
                }
                None => has_every_plan = false,
            }
        }

        let is_alone = inputs.is_empty();
        Ok(match (broken, missing) {
            (Some(fault), missing) => {
                let is_complete = has_every_plan && (missing.is_none() || action.kind() == tiles::APPEND);
                (State::Broken(fault), is_complete.then_some(inputs))
            }
            (None, None) => (State::Sound, Some(inputs)),
            (None, Some(_)) if !is_alone && (action.kind() == tiles::APPEND || action.is_disabled()) => {
                (State::Sound, Some(inputs))
            }
            (None, Some(State::Awaited(unbound))) if !is_alone => (State::Broken(unbound), None),
            (None, Some(state)) => (state, None),
        })
    }

    fn writes_own_input(&self, input: &Action) -> bool {
        let id = text(&input.raw()["dataSourceId"]);
        let mut outputs = self
            .graph
            .actions
            .iter()
            .filter(|action| action.kind() == tiles::OUTPUT && !action.is_disabled());
        input.kind() == tiles::INPUT
            && outputs.any(|output| {
                tiles::output_name(output) == input.name()
                    || (id.is_some() && text(&output.raw()["dataSource"]["guid"]) == id)
            })
    }
}

impl Outcome {
    /// The plan for one output, if it can run.
    pub fn runnable(&self, output: usize) -> Result<&Plan> {
        match (&self.state, self.plans.get(output)) {
            (State::Sound, Some(plan)) => Ok(plan),
            (State::Broken(fault) | State::Awaited(fault), _) => Err(fault.clone()),
            _ => Err(Problem::caused(
                Cause::Upstream,
                "This tile is left out, because it or its input is disabled.",
            )),
        }
    }
}

/// Which of a source's outputs a wire leaves from. Domo's server form does not say, so any field of
/// the reader that names a branch is taken as the answer.
fn branch(source: &Action, names: &[String], wire: &Wire, reader: &Action, site: &Site) -> Result<usize> {
    let position = |wanted: &str| {
        let name = tiles::branch_with_id(source, wanted).unwrap_or(wanted);
        names.iter().position(|known| known == name)
    };
    match wire.output.as_deref() {
        _ if names.len() == 1 => Ok(0),
        Some(wanted) => {
            position(wanted).or(wanted.parse().ok().filter(|&index| index < names.len())).ok_or_else(|| {
                let nearest = suggestion(wanted, names.iter().map(String::as_str));
                site.fault(format!("\"{}\" has no output \"{wanted}\".{nearest}", source.name()))
            })
        }
        None => {
            let raw = reader.raw();
            let mentions =
                ["input", "step1", "step2"].iter().map(|field| &raw[field]).chain(list(&raw["inputs"]));
            Ok(mentions.filter_map(text).find_map(position).unwrap_or(0))
        }
    }
}

fn check_columns(plan: &Plan, site: &Site) -> Result<()> {
    match (plan.columns().len(), plan.repeated_name()) {
        (0, _) => Err(site.fault("No columns are left.")),
        (count, _) if count > MAX_COLUMNS => {
            Err(site.fault(format!("It would give {count} columns; the limit is {MAX_COLUMNS}.")))
        }
        (_, Some(name)) => {
            Err(site.fault(format!("Duplicate column name \"{name}\". Rename or remove one of the two.")))
        }
        _ => Ok(()),
    }
}
