//! `inlay pull` and `inlay push`: flows and datasets to and from a Domo instance.

use std::fmt::Write;
use std::io::IsTerminal;
use std::path::PathBuf;

use indicatif::{HumanCount, ProgressBar};
use inlay_flow::Flow;
use inlay_remote::Domo;
use inlay_remote::sync::{
    FlowChangeKind, FlowOrigin, PullData, PushPlan, SyncProgress, Syncer, UploadTarget,
};
use inlay_workspace::Connection;
use itertools::Itertools;
use serde_json::json;

use crate::options::{Options, count, printable, warn};
use crate::{Outcome, progress};

#[derive(clap::Args)]
pub struct Pull {
    /// The flow's id or name. Without one, the flows are listed
    flow: Option<String>,
    /// Where to save the flow [default: its name, in the current folder]
    #[arg(long, value_name = "FILE", requires = "flow")]
    to: Option<PathBuf>,
    /// Fetch only the first ROWS rows of each input
    #[arg(long, value_name = "ROWS", requires = "flow")]
    sample: Option<u64>,
    /// Fetch no inputs
    #[arg(long, conflicts_with = "sample", requires = "flow")]
    no_data: bool,
    /// Overwrite the file even if it has been edited
    #[arg(long, requires = "flow")]
    force: bool,
    #[command(flatten)]
    remote: Remote,
}

#[derive(clap::Args)]
pub struct Push {
    /// The flow's file
    #[arg(required_unless_present = "dataset", conflicts_with = "dataset")]
    flow: Option<PathBuf>,
    /// Push without asking
    #[arg(long, short)]
    yes: bool,
    /// Show what would change, and stop
    #[arg(long, conflicts_with_all = ["yes", "dataset"])]
    dry_run: bool,
    /// Upload this workspace dataset: as a new one the first time, and over that one afterwards
    #[arg(long)]
    dataset: Option<String>,
    /// Upload it over the instance's dataset with this id
    #[arg(long, value_name = "ID", conflicts_with = "flow")]
    replace: Option<String>,
    /// Upload it as a new dataset
    #[arg(long, conflicts_with_all = ["flow", "replace"])]
    new: bool,
    #[command(flatten)]
    remote: Remote,
}

#[derive(clap::Args)]
struct Remote {
    /// The connection to use [default: the one that the flow was pulled through, or the only one]
    #[arg(long, value_name = "NAME")]
    connection: Option<String>,
}

impl Remote {
    fn connection(&self, options: &Options, origin: Option<FlowOrigin>) -> Outcome<Connection> {
        let workspace = options.workspace()?;
        if let Some(name) = &self.connection {
            return Ok(workspace.find_connection(name)?);
        }
        let mut connections = workspace.connections()?;
        if let Some(origin) = &origin {
            connections.retain(|connection| {
                inlay_remote::checked(connection).is_ok_and(|own| own.instance_url == origin.host)
            });
        }
        match (connections.len(), origin) {
            (1, _) => Ok(connections.remove(0)),
            (0, Some(origin)) => Err(format!(
                "The flow came from {}, and no connection goes there. Name one with --connection.",
                origin.host
            )
            .into()),
            (0, None) => Err("The workspace has no connection. Make one with `inlay connection add`.".into()),
            _ => Err("There are several connections. Name one with --connection.".into()),
        }
    }
}

/// Shows the work's progress on a terminal, and turns Ctrl-C into a clean cancel.
fn sync<T>(
    options: &Options,
    connection: &Connection,
    work: impl FnOnce(&Syncer) -> inlay_remote::Result<T>,
) -> Outcome<T> {
    let syncer = Syncer::new(Domo::new(connection)?, options.workspace()?)?;
    let bar = ProgressBar::new_spinner();
    let shown = bar.clone();
    let report = move |SyncProgress { step, done, total }| {
        let count = total.map(|total| format!(": {} of {}", HumanCount(done), HumanCount(total)));
        shown.set_message(printable(format_args!("{step}{}", count.unwrap_or_default())));
    };
    let outcome = progress::interruptible(|monitor| work(&syncer.watched(monitor, report)));
    bar.finish_and_clear();
    Ok(outcome?)
}

impl Pull {
    pub fn run(self, options: &Options) -> Outcome {
        let connection = self.remote.connection(options, None)?;
        let Some(flow) = &self.flow else {
            let flows = sync(options, &connection, Syncer::flows)?;
            let mut lines = flows.iter().map(|flow| {
                let remark = if flow.is_magic { "" } else { " (not Magic ETL)" };
                format!("{:>8}  {}{remark}", flow.id, flow.name)
            });
            return options.print_list(&flows, "flows", || printable(lines.join("\n")));
        };
        let data = if self.no_data {
            PullData::Nothing
        } else {
            self.sample.map_or(PullData::Whole, |rows| PullData::Sample { rows })
        };
        let report = sync(options, &connection, |syncer| {
            syncer.pull(syncer.find_flow(flow)?, self.to.as_deref(), data, self.force)
        })?;
        report.warnings.iter().for_each(warn);
        options.print(&report, || {
            let datasets = report
                .datasets
                .iter()
                .map(|dataset| format!("\n  {}: {}", dataset.name, count(dataset.rows, "row")));
            printable(format_args!(
                "Pulled \"{}\" into {}{}",
                report.name,
                report.file.display(),
                datasets.collect::<String>()
            ))
        })
    }
}

impl Push {
    pub fn run(self, options: &Options) -> Outcome {
        let Some(file) = &self.flow else { return self.upload(options) };
        let connection = self.remote.connection(options, FlowOrigin::of(&Flow::open(file)?))?;
        let plan = sync(options, &connection, |syncer| syncer.plan_push(file))?;
        plan.warnings.iter().for_each(warn);
        let summary = printable(describe(&plan, &connection));
        let outcome = |id, is_pushed| json!({ "id": id, "name": plan.name, "pushed": is_pushed, "changes": plan.changes });
        if self.dry_run || plan.changes.is_empty() {
            return options.print(&outcome(plan.id, false), || summary);
        }
        eprintln!("{summary}");
        if !self.yes {
            confirm()?;
        }
        let report = sync(options, &connection, |syncer| syncer.push(&plan))?;
        options.print(&outcome(Some(report.id), true), || format!("Pushed as flow {}", report.id))
    }

    fn upload(self, options: &Options) -> Outcome {
        let dataset = options.workspace()?.find(self.dataset.as_deref().unwrap_or_default())?;
        let report = sync(options, &self.remote.connection(options, None)?, |syncer| {
            let target = match self.replace {
                Some(id) => UploadTarget::Replace { id },
                None if self.new => UploadTarget::New,
                None => syncer.usual_target(&dataset)?,
            };
            syncer.upload(&dataset, &target)
        })?;
        options.print(&report, || {
            printable(format_args!(
                "Uploaded {} to \"{}\" ({})",
                count(report.rows, "row"),
                report.name,
                report.id
            ))
        })
    }
}

fn describe(plan: &PushPlan, connection: &Connection) -> String {
    let (name, host) = (&plan.name, &connection.instance_url);
    let mut text = match plan.id {
        Some(id) if plan.changes.is_empty() => {
            format!("Flow {id} on {host} is already the same as \"{name}\".")
        }
        Some(id) => format!("\"{name}\" changes flow {id} on {host}:"),
        None => format!("\"{name}\" becomes a new flow on {host}:"),
    };
    for change in &plan.changes {
        let mark = match change.kind {
            FlowChangeKind::Added => '+',
            FlowChangeKind::Removed => '-',
            FlowChangeKind::Changed => '~',
        };
        let details: String = change.details.iter().flat_map(|detail| ["\n      ", detail]).collect();
        write!(text, "\n  {mark} {}{details}", change.subject).ok();
    }
    text
}

fn confirm() -> Outcome {
    if !std::io::stdin().is_terminal() {
        return Err("Nothing was sent. Add --yes to push these changes.".into());
    }
    eprint!("Push these changes? [y/N] ");
    let mut answer = String::new();
    std::io::stdin().read_line(&mut answer)?;
    if ["y", "yes"].contains(&answer.trim().to_lowercase().as_str()) {
        Ok(())
    } else {
        Err("Nothing was sent.".into())
    }
}
