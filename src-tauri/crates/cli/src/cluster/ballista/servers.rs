//! Ballista's own scheduler and executor, with the codec for Inlay's operator.

use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::time::{Duration, Instant};

use ballista_executor::executor_process::{ExecutorProcessConfig, start_executor_process};
use ballista_scheduler::cluster::BallistaCluster;
use ballista_scheduler::config::SchedulerConfig;
use ballista_scheduler::scheduler_process::{create_scheduler, start_grpc_service_with_listener};
use datafusion_proto::protobuf::{LogicalPlanNode, PhysicalPlanNode};
use inlay_workspace::Workspace;
use serde_json::json;

use super::round::{self, Resources};
use crate::cluster::{Address, ClusterCommand, Network};
use crate::{Options, Outcome};

const HEARTBEAT_SECONDS: u64 = 1;
/// An executor that is silent this long counts as gone, and its work goes to another.
const SILENCE_SECONDS: u64 = 6;
/// A scheduler started at the same moment gets this long to listen.
const SCHEDULER_WAIT: Duration = Duration::from_secs(8);

pub fn serve(command: ClusterCommand, options: &Options) -> Outcome {
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = match command {
        ClusterCommand::Scheduler { port, network } => runtime.block_on(scheduler(port, &network, options)),
        ClusterCommand::Executor { scheduler, tasks, network } => {
            runtime.block_on(executor(scheduler, tasks, &network, options))
        }
    };
    runtime.shutdown_background();
    outcome
}

impl Network {
    /// As it stands before a port in a URL.
    fn host(&self) -> String {
        if self.bind.is_ipv6() { format!("[{}]", self.bind) } else { self.bind.to_string() }
    }

    fn advertised(&self) -> String {
        self.advertise.clone().unwrap_or_else(|| self.host())
    }
}

async fn scheduler(port: u16, network: &Network, options: &Options) -> Outcome {
    let socket = SocketAddr::new(network.bind, port);
    let listener = tokio::net::TcpListener::bind(socket)
        .await
        .map_err(|error| format!("Cannot listen on {socket}. {error}"))?;
    let address = Address(network.advertised(), listener.local_addr()?.port());
    let config = SchedulerConfig {
        bind_host: network.host(),
        bind_port: address.1,
        external_host: address.0.clone(),
        executor_timeout_seconds: SILENCE_SECONDS,
        expire_dead_executor_interval_seconds: HEARTBEAT_SECONDS,
        no_executors_grace_period_seconds: HEARTBEAT_SECONDS,
        override_physical_codec: Some(round::codec(None)),
        ..SchedulerConfig::default()
    };
    let cluster = BallistaCluster::new_from_config(&config).await?;
    let scheduler = create_scheduler::<LogicalPlanNode, PhysicalPlanNode>(cluster, Arc::new(config)).await?;
    options.print(&json!({"url": address.to_string()}), || format!("The scheduler is at {address}"))?;
    Ok(start_grpc_service_with_listener(listener, scheduler).await?)
}

async fn executor(scheduler: Address, tasks: Option<u16>, network: &Network, options: &Options) -> Outcome {
    let start = Instant::now();
    while let Err(error) = TcpStream::connect(format!("{}:{}", scheduler.0, scheduler.1)) {
        if start.elapsed() > SCHEDULER_WAIT {
            return Err(format!("The scheduler at {scheduler} cannot be reached. {error}").into());
        }
        tokio::time::sleep(Duration::from_millis(100)).await;
    }

    // Ballista announces the ports it is given, so free ones are found first.
    let free = [TcpListener::bind((network.bind, 0))?, TcpListener::bind((network.bind, 0))?];
    let (port, grpc_port) = (free[0].local_addr()?.port(), free[1].local_addr()?.port());
    drop(free);
    let vcores = tasks.map_or(std::thread::available_parallelism()?.get(), usize::from);
    let (memory_limit, shuffle_folder) =
        (options.memory_limit.unwrap_or_else(inlay_flow::default_memory_limit), tempfile::tempdir()?);
    let own_folder = tempfile::tempdir()?;
    let resources =
        Resources { workspace: Workspace::open(own_folder.path())?, memory_limit: memory_limit / vcores };
    let config = ExecutorProcessConfig {
        bind_host: network.host(),
        external_host: Some(network.advertised()),
        port,
        grpc_port,
        scheduler_host: scheduler.0.clone(),
        scheduler_port: scheduler.1,
        vcores,
        work_dir: Some(shuffle_folder.path().to_string_lossy().into_owned()),
        executor_heartbeat_interval_seconds: HEARTBEAT_SECONDS,
        override_physical_codec: Some(round::codec(Some(resources))),
        ..ExecutorProcessConfig::default()
    };
    options.print(&json!({"scheduler": scheduler.to_string(), "tasks": vcores}), || {
        format!("Working for {scheduler}, {vcores} at a time")
    })?;
    Ok(start_executor_process(Arc::new(config)).await?)
}
