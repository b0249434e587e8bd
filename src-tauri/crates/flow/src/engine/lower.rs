//! Turns nodes into rows. Operators that need all their input run as they are reached, so each
//! later choice is made on real sizes.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use arrow::array::RecordBatch;
use hashbrown::{HashMap, HashSet};

use super::batch::Batch;
use super::demand::{self, Demand};
use super::monitor::Clock;
use super::rows::{self, Rows};
use super::store::Stored;
use super::{Engine, aggregate, compute, distinct, join, sort, sources, threads, window};
use crate::plan::{Column, ColumnId, Guard, Node, Operator, Plan};
use crate::{Result, Site};

/// How many offending rows a guard shows.
const SHOWN_ROWS: usize = 10;

/// Something that an execution will be asked for, once.
pub(crate) struct Goal<'a> {
    pub(super) node: &'a Arc<Node>,
    pub(super) columns: Vec<ColumnId>,
    pub(super) is_ordered: bool,
}

impl<'a> Goal<'a> {
    pub fn rows(plan: &'a Plan) -> Self {
        Self { node: &plan.node, columns: plan.ids(), is_ordered: true }
    }

    /// The latent columns too.
    pub(super) fn everything(plan: &'a Plan) -> Self {
        Self { columns: plan.all_columns().map(|column| column.id).collect(), ..Self::rows(plan) }
    }

    pub fn count(plan: &'a Plan) -> Self {
        Self { node: &plan.node, columns: Vec::new(), is_ordered: false }
    }
}

/// A node's rows, computed already.
pub(crate) struct Remembered {
    pub table: Stored,
    pub layout: Vec<ColumnId>,
}

/// What an operator has to work with.
pub(super) struct Task<'a> {
    pub engine: &'a Engine,
    pub demand: &'a Demand,
    pub site: &'a Site,
    pub clock: Clock,
}

impl<'a> Task<'a> {
    pub fn new(engine: &'a Engine, demand: &'a Demand, node: &'a Node) -> Self {
        Self { engine, demand, site: &node.site, clock: engine.monitor.clock(&node.site) }
    }
}

/// Computes several goals, and what they have in common only once.
pub(crate) struct Execution<'a> {
    engine: &'a Engine,
    demands: HashMap<usize, Demand>,
    ready: HashMap<usize, Ready>,
}

enum Ready {
    Moving(Rows),
    /// Kept until its last reader has come.
    Shared {
        rows: Arc<Remembered>,
        readers: usize,
    },
}

impl<'a> Execution<'a> {
    pub fn new(engine: &'a Engine, goals: &[Goal]) -> Self {
        let mut ready = HashMap::new();
        let nodes = Node::inputs_first(goals.iter().map(|goal| goal.node), |node| {
            ready.extend(
                node.remembered().map(|rows| (node.key(), Ready::Shared { rows, readers: usize::MAX })),
            );
            ready.contains_key(&node.key())
        });
        for node in &nodes {
            if let Operator::Scan { table, .. } = &node.operator {
                engine.monitor.expect_bytes(table.byte_size());
            }
        }
        Self { engine, demands: demand::analyse(goals, &nodes), ready }
    }

    pub fn stream(&mut self, plan: &Plan, mut take: impl FnMut(RecordBatch) -> Result<()>) -> Result<()> {
        let schema = plan.schema();
        let mut batches = self.rows(&plan.node)?.arrange(&plan.ids()).in_order(self.engine);
        batches.try_for_each(|batch| take(batch?.into_record(schema.clone())?))
    }

    pub fn store(&mut self, goal: &Goal) -> Result<Stored> {
        Stored::fill(self.engine, self.rows(goal.node)?.arrange(&goal.columns))
    }

    pub fn count(&mut self, plan: &Plan) -> Result<u64> {
        let count = |part: rows::Part| part.map(|batch| Ok(batch?.rows as u64)).sum::<Result<u64>>();
        Ok(threads::map(self.rows(&plan.node)?.into_parts(), count)?.into_iter().sum())
    }

    fn rows(&mut self, root: &Arc<Node>) -> Result<Rows> {
        for node in Node::inputs_first([root], |node| self.ready.contains_key(&node.key())) {
            self.engine.monitor.check()?;
            let inputs = node.inputs.iter().map(|input| self.take(input)).collect();
            let demand = &self.demands[&node.key()];
            let task = Task::new(self.engine, demand, node);
            let rows = lower(&task, &node.operator, inputs).map_err(|problem| node.site.blame(problem))?;
            let rows = rows.keep(&demand.columns);
            let ready = match demand.readers {
                0 | 1 => Ready::Moving(rows),
                readers => {
                    let layout = rows.layout.clone();
                    let table =
                        Stored::fill(self.engine, rows).map_err(|problem| node.site.blame(problem))?;
                    Ready::Shared { rows: Arc::new(Remembered { table, layout }), readers }
                }
            };
            self.ready.insert(node.key(), ready);
        }
        Ok(self.take(root))
    }

    fn take(&mut self, node: &Arc<Node>) -> Rows {
        match self.ready.remove(&node.key()) {
            Some(Ready::Moving(rows)) => rows,
            Some(Ready::Shared { rows, readers }) => {
                let moving = rows.table.read(self.engine, &rows.layout);
                if readers > 1 {
                    self.ready.insert(node.key(), Ready::Shared { rows, readers: readers - 1 });
                }
                moving.keep(&self.demands[&node.key()].columns)
            }
            None => unreachable!("a node is lowered before its readers, which were counted"),
        }
    }
}

pub(super) fn lower(task: &Task, operator: &Operator, inputs: Vec<Rows>) -> Result<Rows> {
    let mut inputs = inputs.into_iter();
    let mut input = || inputs.next().unwrap_or_else(|| unreachable!("a node has the inputs of its operator"));
    Ok(match operator {
        Operator::Scan { table, columns } => sources::scan(task, table, columns),
        Operator::Stored { table, columns } => table.read(task.engine, columns),
        Operator::Blank { count } => sources::blank(task, *count),
        Operator::Compute { terms, names } => compute::terms(task, input(), terms, names),
        Operator::Filter { condition } => compute::filter(task, input(), *condition),
        Operator::Expand(expansion) => compute::expand(task, input(), expansion),
        Operator::Number { column } => number(task, input(), *column),
        Operator::Append { columns, sources } => append(&task.demand.columns, inputs.zip(sources), columns),
        Operator::Join(join) => join::run(task, input(), input(), join)?,
        Operator::Aggregate { keys, calls } => aggregate::run(task, input(), keys, calls)?,
        Operator::Window(windows) => window::run(task, input(), windows)?,
        Operator::Distinct { keys } => distinct::run(task, input(), keys)?,
        Operator::Sort { keys, .. } if task.demand.is_ordered => sort::run(task, input(), keys)?,
        Operator::Sort { .. } => input(),
        Operator::Limit { offset, count } => limit(task, input(), *offset, count.unwrap_or(u64::MAX)),
        Operator::Guard(guard) => {
            let rows = input();
            check(task, input(), guard)?;
            rows
        }
        Operator::Checkpoint { output, .. } => count(task, input(), *output),
    })
}

fn number(task: &Task, rows: Rows, column: ColumnId) -> Rows {
    if !task.demand.columns.contains(&column) {
        return rows;
    }
    let layout = [&*rows.layout, &[column]].concat();
    rows.in_sequence(task.engine, layout, |part| rows::numbered(part, 1))
}

fn append<'a>(
    wanted: &HashSet<ColumnId>,
    inputs: impl Iterator<Item = (Rows, &'a Vec<ColumnId>)>,
    columns: &[ColumnId],
) -> Rows {
    let arranged = |(rows, sources): (Rows, &Vec<ColumnId>)| {
        let kept = columns.iter().zip(sources).filter(|(id, _)| wanted.contains(*id));
        rows.arrange(&kept.map(|(_, &source)| source).collect::<Vec<_>>())
    };
    let inputs: Vec<Rows> = inputs.map(arranged).collect();
    let bytes = inputs.iter().map(|rows| rows.estimated_bytes).fold(0, u64::saturating_add);
    Rows::new(rows::only(columns, wanted), inputs.into_iter().flat_map(Rows::into_parts).collect(), bytes)
}

pub(super) fn limit(task: &Task, rows: Rows, mut skip: u64, mut wanted: u64) -> Rows {
    let layout = rows.layout.clone();
    rows.in_sequence(task.engine, layout, |mut part| {
        Box::new(std::iter::from_fn(move || {
            let batch = if wanted == 0 { None } else { part.next() }?;
            Some(batch.map(|batch| {
                let skipped = skip.min(batch.rows as u64);
                let taken = wanted.min(batch.rows as u64 - skipped);
                skip -= skipped;
                wanted -= taken;
                batch.slice(skipped as usize, taken as usize)
            }))
        }))
    })
}

fn count(task: &Task, rows: Rows, output: usize) -> Rows {
    if !task.demand.is_drained {
        return rows;
    }
    let count = task.engine.monitor.start_count(task.site, output);
    let layout = rows.layout.clone();
    rows.map(layout, move |batch| {
        count.fetch_add(batch.rows as u64, Relaxed);
        Ok(batch)
    })
}

fn check(task: &Task, offenders: Rows, guard: &Guard) -> Result<()> {
    let offenders = offenders.arrange(&guard.shown.iter().map(|column| column.id).collect::<Vec<_>>());
    let (mut total, mut first) = (0, Vec::new());
    for batch in offenders.in_order(task.engine) {
        let batch = batch?;
        if total < SHOWN_ROWS {
            first.push(batch.slice(0, batch.rows.min(SHOWN_ROWS - total)));
        }
        total += batch.rows;
    }
    if total == 0 {
        return Ok(());
    }
    let schema = Column::schema(&guard.shown);
    match (guard.report)(total as u64, &Batch::concat(&schema, &first)?.into_record(schema)?) {
        problem if problem.is_error() => return Err(problem),
        warning => task.engine.monitor.warn(warning),
    }
    Ok(())
}
