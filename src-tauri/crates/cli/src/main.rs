//! `inlay`: the abilities of the desktop app, without a window.

mod apps;
mod cards;
mod cluster;
mod connections;
mod credentials;
mod data;
mod flows;
mod formulas;
mod options;
mod progress;
mod read_flags;
mod serve;
mod show;
mod sync;

use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue};
use clap::{Parser, Subcommand};

use crate::options::Options;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Run, check and test Magic ETL flows, and work with Domo content, on your own machine.
#[derive(Parser)]
#[command(name = "inlay", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: Options,
}

#[derive(Subcommand)]
enum Command {
    /// Run a flow
    Run(flows::Run),
    /// Find a flow's faults without running it
    Check(flows::Check),
    /// Run a flow and compare its outputs with those recorded for it
    Test(flows::Test),
    /// Print a flow for Domo's API or canvas
    Export(flows::Export),
    /// Evaluate a formula
    Eval(formulas::Eval),
    /// List the functions of the formula language
    Functions,
    /// Import, show and export files and datasets
    #[command(subcommand)]
    Data(Box<data::DataCommand>),
    /// Start the processes of a Ballista cluster
    #[command(subcommand)]
    Cluster(cluster::ClusterCommand),
    /// Make cards to embed
    #[command(subcommand)]
    Card(cards::CardCommand),
    /// Run the local instance: OAuth, embeds, apps, SCIM and the public API
    Serve(serve::Serve),
    /// Make, list and revoke OAuth clients of the local instance
    #[command(subcommand)]
    Client(credentials::ClientCommand),
    /// Make, list and revoke developer tokens of the local instance
    #[command(subcommand)]
    Token(credentials::TokenCommand),
    /// Add, list and remove connections to Domo instances
    #[command(subcommand)]
    Connection(connections::ConnectionCommand),
    /// Fetch a flow and its inputs from Domo, or list the flows there
    Pull(sync::Pull),
    /// Send a flow or a dataset to Domo
    Push(sync::Push),
}

impl Command {
    fn run(self, options: &Options) -> Outcome {
        match self {
            Self::Run(command) => command.run(options),
            Self::Check(command) => command.run(options),
            Self::Test(command) => command.run(options),
            Self::Export(command) => command.run(options),
            Self::Eval(command) => command.run(options),
            Self::Data(command) => command.run(options),
            Self::Cluster(command) => command.run(options),
            Self::Card(command) => command.run(options),
            Self::Serve(command) => command.run(options),
            Self::Client(command) => command.run(options),
            Self::Token(command) => command.run(options),
            Self::Connection(command) => command.run(options),
            Self::Pull(command) => command.run(options),
            Self::Push(command) => command.run(options),
            Self::Functions => formulas::list_functions(options),
        }
    }
}

/// Left alone, clap answers `inlay import` by suggesting `export`.
fn with_data_hint(mut error: clap::Error) -> clap::Error {
    if let Some(ContextValue::String(given)) = error.get(ContextKind::InvalidSubcommand)
        && data::DataCommand::has_subcommand(given)
    {
        let suggestion = ContextValue::String(format!("inlay data {given}"));
        error.insert(ContextKind::SuggestedSubcommand, suggestion);
    }
    error
}

fn main() -> ExitCode {
    let Arguments { command, options } =
        Arguments::try_parse().unwrap_or_else(|error| with_data_hint(error).exit());
    match inlay_flow::on_large_stack(|| Ok(command.run(&options)))
        .unwrap_or_else(|problem| Err(problem.into()))
    {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            options::report("error", error);
            ExitCode::FAILURE
        }
    }
}
