//! Runs plans.
//!
//! Rows in motion are a list of parts whose order is the rows' order. Any core may take any part,
//! and parts never depend on the number of cores, so a result is the same wherever it runs. Grouping
//! and merging are DataFusion's. Joins, windows and keep-first are our own, because DataFusion's
//! lose the order of rows and do not spill.

mod aggregate;
mod batch;
mod buckets;
mod compute;
mod datafusion;
mod demand;
mod distinct;
mod join;
mod key_numbers;
mod leading;
mod lower;
mod monitor;
mod rows;
mod sort;
mod sources;
mod spread;
mod store;
mod threads;
mod window;

use std::path::PathBuf;
use std::sync::Arc;

use arrow::array::RecordBatch;
use datafusion_execution::memory_pool::{GreedyMemoryPool, MemoryConsumer, MemoryPool, MemoryReservation};

pub(crate) use self::batch::Batch;
pub(crate) use self::lower::{Execution, Goal, Remembered};
pub use self::monitor::Monitor;
pub use self::spread::Sharing;
pub(crate) use self::spread::{Share, Spread, Stage, StagedFile, Staging};
pub(crate) use self::store::Stored;
pub use self::threads::on_large_stack;
use crate::plan::{Operator, Plan};
use crate::{Cause, Flow, Problem, Result, tiles};

const BATCH_ROWS: usize = 8_192;

/// About what a value takes in memory, text included.
const VALUE_BYTES: usize = 20;

/// Shares of the memory limit. The rest is for batches in flight, and the buffers of readers and writers.
const STORAGE_PERCENT: usize = 30;
const WORKING_PERCENT: usize = 40;

/// For a system that does not say how much it has.
const ASSUMED_MEMORY: usize = 4_000_000_000;

/// Below this, the batches in flight alone would pass the limit.
pub const MIN_MEMORY_LIMIT: usize = 16_000_000;

/// Memory and scratch space, shared by everything that runs on it.
#[derive(Clone)]
pub struct Engine {
    memory_limit: usize,
    /// For rows at rest. What does not fit goes to disk.
    storage: Arc<dyn MemoryPool>,
    /// For the tables of joins, windows and keep-first.
    tables: Arc<dyn MemoryPool>,
    scratch: PathBuf,
    /// When set, a table of this size or more is worked in buckets though it seems to fit, and so is
    /// one whose size cannot be known beforehand.
    split_from_bytes: Option<usize>,
    /// Whether a file with guessed types is read in all its columns, so that every guess is tested.
    tests_every_guess: bool,
    /// The most bytes that one stored table may have, on disk too.
    table_limit: u64,
    monitor: Monitor,
}

impl Engine {
    /// Spill files go in `scratch`.
    pub fn new(memory_limit: Option<usize>, scratch: PathBuf) -> Self {
        let memory_limit = memory_limit.unwrap_or_else(default_memory_limit).max(MIN_MEMORY_LIMIT);
        let share = |percent: usize| Arc::new(GreedyMemoryPool::new(memory_limit / 100 * percent));
        Self {
            memory_limit,
            storage: share(STORAGE_PERCENT),
            tables: share(WORKING_PERCENT),
            scratch,
            split_from_bytes: None,
            tests_every_guess: false,
            table_limit: u64::MAX,
            monitor: Monitor::default(),
        }
    }

    /// The same engine, reporting to `monitor` and stopping when it is cancelled.
    pub fn watched(&self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self.clone() }
    }

    /// The same engine, taking the paths that need least memory.
    pub fn frugal(&self) -> Self {
        Self { split_from_bytes: Some(0), ..self.clone() }
    }

    /// The same engine, giving up on any table that grows past `bytes`.
    pub fn storing_at_most(self, bytes: u64) -> Self {
        Self { table_limit: bytes, ..self }
    }

    /// With Get Schema, a result depends on the types of columns that are not otherwise read.
    pub(crate) fn suited_to(self, flow: &Flow) -> Self {
        Self {
            tests_every_guess: flow.actions().iter().any(|action| action.kind() == tiles::GET_SCHEMA),
            ..self
        }
    }

    pub(crate) fn monitor(&self) -> &Monitor {
        &self.monitor
    }

    /// Hands the plan's rows to `take`, in order.
    pub fn stream(&self, plan: &Plan, take: impl FnMut(RecordBatch) -> Result<()>) -> Result<()> {
        Execution::new(self, &[Goal::rows(plan)]).stream(plan, take)
    }

    /// All the plan's rows in one batch. For results that are known to be small.
    pub fn collect(&self, plan: &Plan) -> Result<RecordBatch> {
        self.store(&Goal::rows(plan))?.slice(0, usize::MAX)?.into_record(plan.schema())
    }

    pub fn count(&self, plan: &Plan) -> Result<u64> {
        self.frugal_if_need_be(|engine| Execution::new(engine, &[Goal::count(plan)]).count(plan))
    }

    /// Computes a plan that ends in a checkpoint. Plans built on it use these rows for as long as they are held.
    pub(crate) fn remember(&self, plan: &Plan) -> Result<Arc<Remembered>> {
        if let Some(rows) = plan.node.remembered() {
            return Ok(rows);
        }
        let goal = Goal::everything(plan);
        let rows = Arc::new(Remembered { table: self.store(&goal)?, layout: goal.columns });
        plan.note_row_count(Some(rows.table.row_count() as u64));
        if let Operator::Checkpoint { remembered, .. } = &plan.node.operator {
            *remembered.lock() = Arc::downgrade(&rows);
        }
        Ok(rows)
    }

    fn store(&self, goal: &Goal) -> Result<Stored> {
        self.frugal_if_need_be(|engine| Execution::new(engine, std::slice::from_ref(goal)).store(goal))
    }

    /// Does `work`, and again on the paths that need least memory if it runs out.
    pub(crate) fn frugal_if_need_be<T>(&self, mut work: impl FnMut(&Self) -> Result<T>) -> Result<T> {
        match work(self) {
            Err(problem) if problem.cause == Cause::OutOfMemory && !self.is_frugal() => {
                work(&Self { split_from_bytes: Some(self.working_bytes() / 16), ..self.clone() })
            }
            outcome => outcome,
        }
    }

    pub(crate) fn storage_bytes(&self) -> usize {
        self.memory_limit / 100 * STORAGE_PERCENT
    }

    /// What one operator may use.
    fn working_bytes(&self) -> usize {
        self.memory_limit / 100 * WORKING_PERCENT
    }

    /// What batches waiting for their reader may use.
    fn queue_bytes(&self) -> usize {
        self.memory_limit / 10
    }

    fn is_frugal(&self) -> bool {
        self.split_from_bytes.is_some()
    }

    /// For a table that could be split instead.
    fn reserve_whole(&self, bytes: usize) -> Option<MemoryReservation> {
        self.reserve_table(bytes).filter(|_| self.split_from_bytes.is_none_or(|least| bytes < least))
    }

    fn reserve_table(&self, bytes: usize) -> Option<MemoryReservation> {
        let reservation = MemoryConsumer::new("table").register(&self.tables);
        reservation.try_grow(bytes).ok().map(|()| reservation)
    }

    fn out_of_memory(&self) -> Problem {
        let megabytes = self.memory_limit / 1_000_000;
        let message = format!(
            "This needs more than the memory limit of {megabytes} MB. Raise the limit or use fewer rows."
        );
        Problem::caused(Cause::OutOfMemory, message)
    }
}

/// Half of the machine's memory, or of its container's.
pub fn default_memory_limit() -> usize {
    let Ok(mut system) = sysinfo::System::new() else { return ASSUMED_MEMORY / 2 };
    system.refresh_memory();
    let contained = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory);
    usize::try_from(system.total_memory().min(contained) / 2).unwrap_or(usize::MAX)
}
