//! The desktop app: windows, menus, dialogs and thin typed commands over the other crates.

#![cfg_attr(not(debug_assertions), windows_subsystem = "windows")]

mod assets;
mod commands;
mod documents;
mod error;
mod library;
mod tasks;
mod window;

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use inlay_flow::Environment;
use inlay_instance::{DEFAULT_PORT, Instance, Listener};
use inlay_workspace::Workspace;

use crate::documents::Documents;
use crate::tasks::Tasks;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// An offline workbench for people who build on Domo.
#[derive(Parser)]
#[command(name = "inlay-desktop", version)]
struct Arguments {
    /// Flows to open.
    #[arg(value_name = "FLOW")]
    flows: Vec<PathBuf>,

    /// Where datasets and everything else are kept [default: the platform's data folder].
    #[arg(long, env = "INLAY_WORKSPACE", value_name = "DIR")]
    workspace: Option<PathBuf>,

    /// The local instance's port on 127.0.0.1 [default: 8800, or a free one if that is taken].
    #[arg(long)]
    port: Option<u16>,

    /// Writes the UI's TypeScript bindings instead of opening the window.
    #[arg(long, hide = true, value_name = "FILE")]
    export_bindings: Option<PathBuf>,
}

fn main() -> ExitCode {
    match start(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn start(arguments: Arguments) -> Result<(), Box<dyn Error>> {
    let commands = commands::list();
    if let Some(path) = arguments.export_bindings {
        return Ok(commands.export(specta_typescript::Typescript::default(), path)?);
    }

    let runtime = tokio::runtime::Builder::new_multi_thread()
        .enable_all()
        .thread_stack_size(inlay_formula::STACK_BYTES)
        .build()?;
    tauri::async_runtime::set(runtime.handle().clone());

    let workspace = Workspace::open(&arguments.workspace.unwrap_or_else(Workspace::default_folder))?;
    let documents = Documents::new(workspace.clone());
    let (instance, _listener) = runtime.block_on(start_instance(documents.environment(), arguments.port))?;
    let route = commands.invoke_handler();
    tauri::Builder::default()
        .manage(commands::NamedFlows(arguments.flows))
        .manage(documents)
        .manage(commands::ShownDataset::default())
        .manage(Tasks::default())
        .manage(instance)
        .manage(workspace)
        .invoke_handler(move |call| call.message.webview_ref().label() == window::MAIN && route(call))
        .setup(move |app| {
            commands.mount_events(app);
            Ok(window::open(app)?)
        })
        .run(assets::context())?;
    Ok(())
}

async fn start_instance(
    environment: Environment,
    port: Option<u16>,
) -> std::io::Result<(Instance, Listener)> {
    let start = |port| Instance::start(environment.clone(), port);
    match start(port.unwrap_or(DEFAULT_PORT)).await {
        Err(_) if port.is_none() => start(0).await,
        started => started,
    }
}
