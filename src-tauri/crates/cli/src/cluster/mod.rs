//! Running flows on Apache Ballista. The flags exist in every build, so that one without it can say how to get it.

#[cfg(feature = "cluster")]
mod ballista;

#[cfg(not(feature = "cluster"))]
mod ballista {
    use inlay_flow::cluster::ClusterOptions;
    use inlay_flow::{Problem, Result};

    use crate::{Options, Outcome};

    fn absent() -> Problem {
        Problem::new(
            "This inlay was built without the `cluster` feature. Build one with: cargo build --release -p inlay --features cluster",
        )
    }

    pub fn connect(_: &super::Address, _: Option<String>) -> Result<ClusterOptions> {
        Err(absent())
    }

    pub fn serve(_: super::ClusterCommand, _: &Options) -> Outcome {
        Err(absent().into())
    }
}

use std::net::IpAddr;

use inlay_flow::cluster::ClusterOptions;

use crate::{Options, Outcome};

const DEFAULT_PORT: u16 = 50050;

#[derive(clap::Args)]
pub struct ClusterFlags {
    /// Run on the Ballista cluster whose scheduler is at df://HOST:PORT
    #[arg(long, value_name = "URL")]
    cluster: Option<Address>,
    /// Where rows wait between a cluster's stages: a shared folder or s3://BUCKET/PREFIX [default: in the workspace]
    #[arg(long, value_name = "LOCATION", requires = "cluster")]
    staging: Option<String>,
}

impl ClusterFlags {
    pub fn connect(self) -> inlay_flow::Result<Option<ClusterOptions>> {
        self.cluster.map(|scheduler| ballista::connect(&scheduler, self.staging)).transpose()
    }
}

#[derive(clap::Subcommand)]
pub enum ClusterCommand {
    /// Run a Ballista scheduler
    Scheduler {
        /// 0 picks a free one
        #[arg(long, default_value_t = DEFAULT_PORT)]
        port: u16,
        #[command(flatten)]
        network: Network,
    },
    /// Run a Ballista executor, on free ports
    Executor {
        /// The scheduler, as df://HOST:PORT
        #[arg(long, value_name = "URL")]
        scheduler: Address,
        /// How many tasks to run at once [default: one for each core]
        #[arg(long, value_parser = clap::value_parser!(u16).range(1..))]
        tasks: Option<u16>,
        #[command(flatten)]
        network: Network,
    },
}

#[derive(clap::Args)]
pub struct Network {
    /// The address to listen on. Ballista has no authentication, so keep it to a private network
    #[arg(long, default_value = "127.0.0.1", value_name = "ADDRESS")]
    bind: IpAddr,
    /// The name by which other machines reach this one [default: the address it listens on]
    #[arg(long, value_name = "HOST", required_if_eq_any = [("bind", "0.0.0.0"), ("bind", "::")])]
    advertise: Option<String>,
}

impl ClusterCommand {
    pub fn run(self, options: &Options) -> Outcome {
        ballista::serve(self, options)
    }
}

/// A scheduler's host and port.
#[derive(Clone)]
pub struct Address(String, u16);

impl std::str::FromStr for Address {
    type Err = &'static str;

    fn from_str(url: &str) -> Result<Self, Self::Err> {
        let (host, port) = url
            .trim_end_matches('/')
            .strip_prefix("df://")
            .and_then(|rest| rest.rsplit_once(':'))
            .unwrap_or_default();
        port.parse()
            .ok()
            .filter(|_| !host.is_empty())
            .map(|port| Self(host.to_owned(), port))
            .ok_or("expected df://HOST:PORT")
    }
}

impl std::fmt::Display for Address {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "df://{}:{}", self.0, self.1)
    }
}
