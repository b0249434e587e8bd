//! One round of a job as an operator of Ballista's plans, and how that travels between processes.

use std::fmt;
use std::sync::{Arc, LazyLock};

use ballista_core::serde::BallistaPhysicalExtensionCodec;
use datafusion::arrow::array::{ArrayRef, AsArray, LargeBinaryArray, RecordBatch, UInt32Array};
use datafusion::arrow::datatypes::{DataType, Field, Schema, SchemaRef, UInt32Type};
use datafusion::common::tree_node::TreeNodeRecursion;
use datafusion::common::{DataFusionError, Result, exec_datafusion_err, plan_err};
use datafusion::datasource::memory::MemorySourceConfig;
use datafusion::execution::{SendableRecordBatchStream, TaskContext};
use datafusion::physical_expr::expressions::col;
use datafusion::physical_expr::{EquivalenceProperties, PhysicalExpr};
use datafusion::physical_plan::execution_plan::{Boundedness, EmissionType};
use datafusion::physical_plan::repartition::RepartitionExec;
use datafusion::physical_plan::stream::{RecordBatchReceiverStream, RecordBatchStreamAdapter};
use datafusion::physical_plan::{
    DisplayAs, DisplayFormatType, ExecutionPlan, ExecutionPlanProperties, Partitioning, PlanProperties,
};
use datafusion_proto::physical_plan::{
    ComposedPhysicalExtensionCodec, PhysicalExtensionCodec, PhysicalProtoConverterExtension,
};
use futures::StreamExt;
use inlay_flow::cluster::{Job, Parcel, Worker};
use inlay_flow::{Monitor, Problem};
use inlay_workspace::Workspace;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::objects::Objects;

const VERSION: &str = env!("CARGO_PKG_VERSION");

static PARCELS: LazyLock<SchemaRef> = LazyLock::new(|| {
    Arc::new(Schema::new(vec![
        Field::new("task", DataType::UInt32, false),
        Field::new("bytes", DataType::LargeBinary, false),
    ]))
});

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Round {
    job: Job,
    index: usize,
}

/// What an executor gives each task.
#[derive(Debug, Clone)]
pub struct Resources {
    pub workspace: Workspace,
    pub memory_limit: usize,
}

/// Which tasks to do comes with the parcels, since Ballista renumbers the partitions that it hands out.
#[derive(Debug)]
struct RoundExec {
    round: Round,
    input: Arc<dyn ExecutionPlan>,
    resources: Option<Resources>,
    properties: Arc<PlanProperties>,
}

/// The rounds in turn, with a shuffle by task between them.
pub fn plan(job: &Job) -> Result<Arc<dyn ExecutionPlan>> {
    let start = |task| Ok(vec![to_batch(Parcel { task, bytes: Vec::new() })?]);
    let first: Vec<Vec<RecordBatch>> = (0..job.rounds[0]).map(start).collect::<Result<_>>()?;
    let mut plan: Arc<dyn ExecutionPlan> = MemorySourceConfig::try_new_exec(&first, PARCELS.clone(), None)?;
    for (index, &tasks) in job.rounds.iter().enumerate() {
        if index > 0 {
            plan = Arc::new(RepartitionExec::try_new(
                plan,
                Partitioning::Hash(vec![col("task", &PARCELS)?], tasks as usize),
            )?);
        }
        plan = RoundExec::over(plan, Round { job: job.clone(), index }, None);
    }
    Ok(plan)
}

fn to_batch(Parcel { task, bytes }: Parcel) -> Result<RecordBatch> {
    let columns: Vec<ArrayRef> =
        vec![Arc::new(UInt32Array::from(vec![task])), Arc::new(LargeBinaryArray::from_iter_values([bytes]))];
    Ok(RecordBatch::try_new(PARCELS.clone(), columns)?)
}

fn from_batch(batch: &RecordBatch) -> Vec<Parcel> {
    let (tasks, bytes) = (batch.column(0).as_primitive::<UInt32Type>(), batch.column(1).as_binary::<i64>());
    (0..batch.num_rows())
        .map(|row| Parcel { task: tasks.value(row), bytes: bytes.value(row).to_vec() })
        .collect()
}

impl RoundExec {
    fn over(
        input: Arc<dyn ExecutionPlan>,
        round: Round,
        resources: Option<Resources>,
    ) -> Arc<dyn ExecutionPlan> {
        let partitioning = Partitioning::UnknownPartitioning(input.output_partitioning().partition_count());
        let properties = PlanProperties::new(
            EquivalenceProperties::new(PARCELS.clone()),
            partitioning,
            EmissionType::Final,
            Boundedness::Bounded,
        );
        Arc::new(Self { round, input, resources, properties: Arc::new(properties) })
    }
}

impl DisplayAs for RoundExec {
    fn fmt_as(&self, _: DisplayFormatType, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "InlayRound: {} of {}", self.round.index, self.round.job.brief)
    }
}

impl ExecutionPlan for RoundExec {
    fn name(&self) -> &str {
        "InlayRound"
    }

    fn properties(&self) -> &Arc<PlanProperties> {
        &self.properties
    }

    fn children(&self) -> Vec<&Arc<dyn ExecutionPlan>> {
        vec![&self.input]
    }

    /// A task's parcels must stay together.
    fn benefits_from_input_partitioning(&self) -> Vec<bool> {
        vec![false]
    }

    fn apply_expressions(
        &self,
        _: &mut dyn FnMut(&Arc<dyn PhysicalExpr>) -> Result<TreeNodeRecursion>,
    ) -> Result<TreeNodeRecursion> {
        Ok(TreeNodeRecursion::Continue)
    }

    fn with_new_children(
        self: Arc<Self>,
        children: Vec<Arc<dyn ExecutionPlan>>,
    ) -> Result<Arc<dyn ExecutionPlan>> {
        Ok(Self::over(only_input(&children)?, self.round.clone(), self.resources.clone()))
    }

    fn execute(&self, partition: usize, context: Arc<TaskContext>) -> Result<SendableRecordBatchStream> {
        let (mut input, runtime) =
            (self.input.execute(partition, context)?, tokio::runtime::Handle::current());
        let Some(Resources { workspace, memory_limit }) = self.resources.clone() else {
            return plan_err!("Only an executor runs a round.");
        };
        let (Round { job, index }, monitor) = (self.round.clone(), Monitor::default());
        let mut output = RecordBatchReceiverStream::builder(PARCELS.clone(), 2);
        let (sender, cancel) = (output.tx(), CancelOnDrop(monitor.clone()));
        output.spawn_blocking(move || {
            let mut lost = None;
            let work = || {
                let batches = std::iter::from_fn(|| runtime.block_on(input.next()));
                // Ballista knows from its own error that a shuffle was lost, and computes it again.
                let mut keep = |error: DataFusionError| Problem::new(lost.insert(error));
                let parcels = batches.map_ok(|batch| from_batch(&batch)).flatten_ok();
                let send = |parcel| sender.blocking_send(to_batch(parcel)).map_err(Problem::new);
                let worker = Worker {
                    storage: Objects::for_run_of(&job.brief)?,
                    workspace,
                    memory_limit: Some(memory_limit),
                };
                worker.work(&job, index, parcels.map(|parcel| parcel.map_err(&mut keep)), send, &monitor)?;
                crate::options::report(
                    "done",
                    format_args!("a share of round {} of {}", index + 1, job.brief),
                );
                Ok(())
            };
            inlay_flow::on_large_stack(work)
                .map_err(|problem| lost.unwrap_or_else(|| exec_datafusion_err!("{problem}")))
        });
        let parcels = output.build().inspect(move |_| _ = &cancel);
        Ok(Box::pin(RecordBatchStreamAdapter::new(PARCELS.clone(), parcels)))
    }
}

/// Ballista cancels a task by dropping its stream.
struct CancelOnDrop(Monitor);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

fn only_input(inputs: &[Arc<dyn ExecutionPlan>]) -> Result<Arc<dyn ExecutionPlan>> {
    match inputs {
        [input] => Ok(input.clone()),
        _ => plan_err!("A round has one input."),
    }
}

pub fn codec(resources: Option<Resources>) -> Arc<dyn PhysicalExtensionCodec> {
    let codecs: Vec<Arc<dyn PhysicalExtensionCodec>> =
        vec![Arc::new(BallistaPhysicalExtensionCodec::default()), Arc::new(RoundCodec { resources })];
    Arc::new(ComposedPhysicalExtensionCodec::new(codecs))
}

/// The version, a space, and the round as JSON.
#[derive(Debug)]
struct RoundCodec {
    resources: Option<Resources>,
}

impl PhysicalExtensionCodec for RoundCodec {
    fn try_decode(
        &self,
        bytes: &[u8],
        inputs: &[Arc<dyn ExecutionPlan>],
        _: &TaskContext,
        _: &dyn PhysicalProtoConverterExtension,
    ) -> Result<Arc<dyn ExecutionPlan>> {
        let text = String::from_utf8_lossy(bytes);
        let (version, round) = text.split_once(' ').unwrap_or_default();
        if version != VERSION {
            return plan_err!(
                "The versions differ: Inlay {version} sent work to Inlay {VERSION}. Use one version on every machine."
            );
        }
        let round = serde_json::from_str(round).map_err(|error| exec_datafusion_err!("{error}"))?;
        Ok(RoundExec::over(only_input(inputs)?, round, self.resources.clone()))
    }

    fn try_encode(
        &self,
        node: Arc<dyn ExecutionPlan>,
        bytes: &mut Vec<u8>,
        _: &dyn PhysicalProtoConverterExtension,
    ) -> Result<()> {
        let Some(RoundExec { round, .. }) = node.downcast_ref() else {
            return plan_err!("{} is not Inlay's.", node.name());
        };
        bytes.extend(format!("{VERSION} {}", serde_json::json!(round)).into_bytes());
        Ok(())
    }
}
