//! Submits jobs to a scheduler and waits for them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ballista_core::config::{
    BALLISTA_SCHEDULER_MAX_PARTITIONS_PER_TASK, BALLISTA_SHUFFLE_SORT_BASED_BATCH_SIZE,
};
use ballista_core::serde::protobuf::execute_query_params::Query;
use ballista_core::serde::protobuf::execute_query_result::Result as Submission;
use ballista_core::serde::protobuf::job_status::Status;
use ballista_core::serde::protobuf::scheduler_grpc_client::SchedulerGrpcClient;
use ballista_core::serde::protobuf::{
    CancelJobParams, CleanJobDataParams, ExecuteQueryParams, GetJobStatusParams, KeyValuePair,
};
use datafusion_proto::physical_plan::AsExecutionPlan;
use datafusion_proto::protobuf::PhysicalPlanNode;
use inlay_flow::cluster::{Cluster, ClusterOptions, Job, Sharing};
use inlay_flow::{Monitor, Problem, Result};
use tonic::transport::{Channel, Endpoint};

use super::objects::Objects;
use super::{Address, round};

const ANSWER_TIME: Duration = Duration::from_secs(4);
/// Executors started a moment ago get this long to register.
const EXECUTOR_WAIT: Duration = Duration::from_secs(3);
const POLL: Duration = Duration::from_millis(20);

/// A parcel is a whole batch of rows, so Ballista must not gather thousands of them into one of its own.
const SETTINGS: [(&str, &str); 3] = [
    ("datafusion.execution.batch_size", "4"),
    (BALLISTA_SHUFFLE_SORT_BASED_BATCH_SIZE, "4"),
    (BALLISTA_SCHEDULER_MAX_PARTITIONS_PER_TASK, "1"),
];

struct Ballista {
    address: Address,
    runtime: tokio::runtime::Runtime,
    scheduler: SchedulerGrpcClient<Channel>,
}

/// Fails at once unless the scheduler answers and has an executor.
pub fn connect(address: &Address, staging: Option<String>) -> Result<ClusterOptions> {
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(1)
        .enable_all()
        .build()
        .map_err(Problem::new)?;
    let scheduler = runtime.block_on(async {
        wait_for_executor(address).await?;
        let endpoint = Endpoint::new(address.http()).map_err(|error| unreachable(address, error))?;
        let channel = endpoint.connect_timeout(ANSWER_TIME).timeout(2 * ANSWER_TIME).connect().await;
        channel.map(SchedulerGrpcClient::new).map_err(|error| unreachable(address, error))
    })?;
    let cluster = Arc::new(Ballista { address: address.clone(), runtime, scheduler });
    Ok(ClusterOptions { cluster, storage: Arc::new(Objects::new()?), staging, sharing: Sharing::default() })
}

async fn wait_for_executor(address: &Address) -> Result<()> {
    let client = reqwest::Client::builder().no_proxy().timeout(ANSWER_TIME).build().map_err(Problem::new)?;
    let start = Instant::now();
    loop {
        let answer = client.get(format!("{}/readyz", address.http())).send().await;
        let answer = answer.map_err(|error| {
            unreachable(address, if error.is_timeout() { "It does not answer." } else { "Is it running?" })
        })?;
        let version =
            answer.headers().get("server").and_then(|server| server.to_str().ok()?.strip_prefix("ballista/"));
        let message = match version {
            None => format!("What answers at {address} is not a Ballista scheduler."),
            Some(version) if version != ballista_core::BALLISTA_VERSION => {
                format!(
                    "The versions differ: the scheduler at {address} is Ballista {version}, and this is {}.",
                    ballista_core::BALLISTA_VERSION
                )
            }
            Some(_) if answer.status().is_success() => return Ok(()),
            Some(_) if start.elapsed() > EXECUTOR_WAIT => {
                format!(
                    "The cluster at {address} has no executor. Start one with: inlay cluster executor --scheduler {address}"
                )
            }
            Some(_) => {
                tokio::time::sleep(5 * POLL).await;
                continue;
            }
        };
        return Err(Problem::new(message));
    }
}

fn unreachable(address: &Address, reason: impl std::fmt::Display) -> Problem {
    Problem::new(format!("The scheduler at {address} cannot be reached. {reason}"))
}

impl Cluster for Ballista {
    fn run(&self, job: &Job, monitor: &Monitor) -> Result<()> {
        self.runtime.block_on(async {
            let job_id = self.submit(job).await?;
            let outcome = self.wait(&job_id, monitor).await;
            // Ballista also cleans up by itself in time, so neither call has to succeed.
            let mut scheduler = self.scheduler.clone();
            match outcome {
                Ok(()) => drop(
                    scheduler
                        .clean_job_data(CleanJobDataParams { job_id, remove_stage_ids: Vec::new() })
                        .await,
                ),
                Err(_) => drop(
                    tokio::time::timeout(50 * POLL, scheduler.cancel_job(CancelJobParams { job_id })).await,
                ),
            }
            outcome
        })
    }
}

impl Ballista {
    async fn submit(&self, job: &Job) -> Result<String> {
        let mut plan = Vec::new();
        PhysicalPlanNode::try_from_physical_plan(round::plan(job)?, &*round::codec(None))?
            .try_encode(&mut plan)?;
        let mut request = tonic::Request::new(ExecuteQueryParams {
            query: Some(Query::PhysicalPlan(plan)),
            settings: SETTINGS
                .map(|(key, value)| KeyValuePair { key: key.into(), value: Some(value.into()) })
                .into(),
            session_id: "inlay".into(),
            operation_id: job.brief.clone(),
        });
        ballista_core::version::insert_version_header(request.metadata_mut());
        let answer = self
            .scheduler
            .clone()
            .execute_query(request)
            .await
            .map_err(|status| self.failure(status.message()))?;
        match answer.into_inner().result {
            Some(Submission::Success(accepted)) => Ok(accepted.job_id),
            refusal => Err(self.failure(format!(
                "It must be started with `inlay cluster scheduler`, of this version. {refusal:?}"
            ))),
        }
    }

    async fn wait(&self, job_id: &str, monitor: &Monitor) -> Result<()> {
        loop {
            monitor.check()?;
            let answer =
                self.scheduler.clone().get_job_status(GetJobStatusParams { job_id: job_id.into() }).await;
            match answer
                .map_err(|status| unreachable(&self.address, status.message()))?
                .into_inner()
                .status
                .and_then(|status| status.status)
            {
                Some(Status::Successful(_)) => return Ok(()),
                Some(Status::Failed(failed)) => return Err(self.failure(failed.error)),
                _ => tokio::time::sleep(POLL).await,
            }
        }
    }

    fn failure(&self, reason: impl std::fmt::Display) -> Problem {
        Problem::new(format!("The cluster at {} could not run the flow. {reason}", self.address))
    }
}
