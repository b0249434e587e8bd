//! The bridge to DataFusion's operators.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use arrow::datatypes::SchemaRef;
use datafusion_common::DataFusionError;
use datafusion_execution::config::SessionConfig;
use datafusion_execution::disk_manager::{DiskManagerBuilder, DiskManagerMode};
use datafusion_execution::memory_pool::{GreedyMemoryPool, MemoryConsumer, MemoryPool, UnboundedMemoryPool};
use datafusion_execution::runtime_env::RuntimeEnvBuilder;
use datafusion_execution::{SendableRecordBatchStream, TaskContext};
use datafusion_physical_expr::expressions::Column;
use datafusion_physical_expr::{LexOrdering, PhysicalExpr, PhysicalSortExpr};
use datafusion_physical_plan::metrics::{BaselineMetrics, ExecutionPlanMetricsSet};
use datafusion_physical_plan::sorts::streaming_merge::StreamingMergeBuilder;
use datafusion_physical_plan::stream::RecordBatchStreamAdapter;
use datafusion_physical_plan::streaming::{PartitionStream, StreamingTableExec};
use datafusion_physical_plan::{ExecutionPlan, ExecutionPlanProperties};
use futures::{StreamExt, future, stream};
use inlay_formula::RowError;
use parking_lot::Mutex;

use super::batch::Batch;
use super::compute::row_fault;
use super::lower::Task;
use super::rows::{self, Part, Rows};
use super::store::{Shelf, Stored};
use super::{BATCH_ROWS, Engine, threads};
use crate::plan::{ColumnId, SortKey};
use crate::{Problem, Result, Site};

pub(super) type Physical = Arc<dyn ExecutionPlan>;

const CANCEL_CHECK: Duration = Duration::from_millis(50);

/// Lanes take parts from one queue, so a slow part holds up no other core.
struct Lane {
    schema: SchemaRef,
    parts: Arc<Mutex<std::vec::IntoIter<Part>>>,
}

impl fmt::Debug for Lane {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Lane")
    }
}

impl PartitionStream for Lane {
    fn schema(&self) -> &SchemaRef {
        &self.schema
    }

    fn execute(&self, _context: Arc<TaskContext>) -> SendableRecordBatchStream {
        let parts = self.parts.clone();
        into_stream(std::iter::from_fn(move || parts.lock().next()).flatten(), &self.schema)
    }
}

fn into_stream(
    batches: impl Iterator<Item = Result<Batch>> + Send + 'static,
    schema: &SchemaRef,
) -> SendableRecordBatchStream {
    let own = schema.clone();
    let records = batches.map(move |batch| batch?.into_record(own.clone()));
    let records = records.map(|record| record.map_err(|problem| DataFusionError::External(problem.into())));
    Box::pin(RecordBatchStreamAdapter::new(schema.clone(), stream::iter(records)))
}

/// Interleaves sorted tables as they are read. Of equal rows, those of the earlier table come first.
pub(super) fn merge(
    engine: &Engine,
    tables: &[Stored],
    layout: &[ColumnId],
    keys: &[SortKey],
) -> Result<Rows> {
    let positions = rows::positions(layout, &keys.iter().map(|&(id, _)| id).collect::<Vec<_>>());
    let order = positions
        .into_iter()
        .zip(keys)
        .map(|(position, &(_, options))| PhysicalSortExpr::new(column(position), options));
    let (Some(order), [_, _, ..]) = (LexOrdering::new(order), tables) else {
        return Ok(tables
            .first()
            .map_or_else(|| Rows::new(layout.to_vec(), Vec::new(), 0), |only| only.read(engine, layout)));
    };
    let schema = ColumnId::schema(layout);
    let read =
        |table: &Stored| into_stream(table.read(engine, layout).into_parts().into_iter().flatten(), &schema);
    // It holds a batch of each table, which the callers keep small.
    let memory: Arc<dyn MemoryPool> = Arc::new(UnboundedMemoryPool::default());
    let merged = StreamingMergeBuilder::new()
        .with_streams(tables.iter().map(read).collect())
        .with_schema(schema.clone())
        .with_expressions(&order)
        .with_metrics(BaselineMetrics::new(&ExecutionPlanMetricsSet::new(), 0))
        .with_batch_size(BATCH_ROWS)
        .with_reservation(MemoryConsumer::new("merge").register(&memory))
        .with_round_robin_tie_breaker(false)
        .build()?;
    let batches = futures::executor::block_on_stream(merged).map(|batch| Ok(Batch::from(&batch?)));
    Ok(Rows::new(
        layout.to_vec(),
        vec![Box::new(batches)],
        tables.iter().map(|table| table.bytes() as u64).sum(),
    ))
}

pub(super) fn lanes(rows: Rows) -> Result<Physical> {
    let (schema, count) = (rows.schema(), rows.part_count().clamp(1, threads::cores()));
    let parts = Arc::new(Mutex::new(rows.into_parts().into_iter()));
    let lanes =
        (0..count).map(|_| Arc::new(Lane { schema: schema.clone(), parts: parts.clone() }) as _).collect();
    Ok(Arc::new(StreamingTableExec::try_new(schema, lanes, None, [], false, None)?))
}

pub(super) fn column(position: usize) -> Arc<dyn PhysicalExpr> {
    Arc::new(Column::new(&position.to_string(), position))
}

/// Runs `plan`, whose columns are `layout`. A fault inside a function is blamed on `function_site`.
pub(super) fn run(
    task: &Task,
    plan: &Physical,
    layout: &[ColumnId],
    function_site: impl Fn(&RowError) -> Site + Sync,
) -> Result<Stored> {
    let explain = |error: DataFusionError| match error.find_root() {
        DataFusionError::ResourcesExhausted(_) => task.engine.out_of_memory(),
        DataFusionError::External(cause) if let Some(error) = cause.downcast_ref::<RowError>() => {
            row_fault(error, &function_site(error))
        }
        _ => Problem::from(error),
    };
    let context = context(task)?;
    // A runtime for each stage lets the system share cores fairly between a long run and a preview.
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(threads::cores())
        .thread_stack_size(inlay_formula::STACK_BYTES)
        .enable_time()
        .build()
        .map_err(Problem::new)?;
    let schema = ColumnId::schema(layout);
    let shelf = Shelf::new(task.engine, schema.clone());

    // Every partition has a thread of its own, because a repartition waits for its slowest reader.
    let partitions = (0..plan.output_partitioning().partition_count()).collect();
    let segments = threads::map(partitions, |partition| {
        let mut batches = runtime.block_on(async { plan.execute(partition, context.clone()) })?;
        shelf.put_all(std::iter::from_fn(|| {
            runtime.block_on(async {
                match future::select(batches.next(), std::pin::pin!(cancellation(task))).await {
                    future::Either::Left((batch, _)) => {
                        Some(batch?.map(|batch| Batch::from(&batch)).map_err(explain))
                    }
                    future::Either::Right(_) => Some(Err(Problem::cancelled())),
                }
            })
        }))
    });
    // Dropping a runtime joins its threads, which a cancelled run must not wait for.
    threads::in_background(move || drop(runtime))?;
    task.clock.add(compute_time(plan));
    Ok(Stored::new(schema, segments?.concat()))
}

/// DataFusion's own spilling is off: running out sends the work to buckets, which need less memory and time.
fn context(task: &Task) -> Result<Arc<TaskContext>> {
    let environment = RuntimeEnvBuilder::new()
        .with_memory_pool(Arc::new(GreedyMemoryPool::new(task.engine.working_bytes())))
        .with_disk_manager_builder(DiskManagerBuilder::default().with_mode(DiskManagerMode::Disabled))
        .build_arc()?;
    let config = SessionConfig::new().with_batch_size(BATCH_ROWS);
    Ok(Arc::new(TaskContext::default().with_session_config(config).with_runtime(environment)))
}

async fn cancellation(task: &Task<'_>) {
    while !task.engine.monitor.is_cancelled() {
        tokio::time::sleep(CANCEL_CHECK).await;
    }
}

fn compute_time(plan: &Physical) -> Duration {
    let own = plan.metrics().and_then(|metrics| metrics.elapsed_compute()).unwrap_or(0);
    Duration::from_nanos(own as u64) + plan.children().into_iter().map(compute_time).sum()
}

impl From<DataFusionError> for Problem {
    fn from(error: DataFusionError) -> Self {
        match error.find_root() {
            DataFusionError::External(cause) if let Some(problem) = cause.downcast_ref::<Self>() => {
                problem.clone()
            }
            root => Self::new(format!("The engine failed: {}", root.message())),
        }
    }
}
