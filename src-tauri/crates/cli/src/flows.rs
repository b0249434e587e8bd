//! The commands that take a flow.

use std::path::PathBuf;

use inlay_flow::{Environment, ExportForm, Flow, Problem, RunOptions, Verdict};
use itertools::Itertools;
use serde_json::json;

use crate::cluster::ClusterFlags;
use crate::options::{count, print, report, warn};
use crate::progress::watched;
use crate::read_flags::ReadFlags;
use crate::{Options, Outcome};

/// A flow and the data it is to read.
#[derive(clap::Args)]
struct Subject {
    /// The flow's JSON file
    flow: PathBuf,
    /// Read FILE in place of a tile, given by id or name
    #[arg(long = "input", value_name = "TILE=FILE", value_parser = assignment)]
    inputs: Vec<String>,
    #[command(flatten)]
    read: ReadFlags,
}

impl Subject {
    fn open(self, options: &Options) -> Result<(Flow, Environment), Problem> {
        let flow = Flow::open(&self.flow)?;
        let mut environment = self.read.applied_to(options.environment()?);
        environment.stand_ins = split_assignments(&flow, &self.inputs);
        Ok((flow, environment))
    }
}

fn assignment(text: &str) -> Result<String, &'static str> {
    text.split_once('=')
        .filter(|(_, file)| !file.is_empty())
        .map(|_| text.to_owned())
        .ok_or("expected a name, = and a file")
}

/// Names and paths may both hold `=`, so the split is where the left side is a name in the flow.
fn split_assignments(flow: &Flow, assignments: &[String]) -> Vec<(String, PathBuf)> {
    let actions = flow.actions();
    let is_name = |name: &str| {
        actions.iter().any(|action| {
            [action.id(), action.name(), inlay_flow::tiles::output_name(action)].contains(&name)
        })
    };
    let split = |text: &String| {
        let splits = || text.match_indices('=').map(|(at, _)| (&text[..at], &text[at + 1..]));
        splits()
            .find(|(name, _)| is_name(name))
            .or(splits().next())
            .map(|(name, file)| (name.to_owned(), file.into()))
    };
    assignments.iter().filter_map(split).collect()
}

#[derive(clap::Args)]
pub struct Run {
    /// Write an output to FILE instead of its dataset
    #[arg(long = "output", value_name = "NAME=FILE", value_parser = assignment)]
    outputs: Vec<String>,
    /// Run only this output; may be repeated
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    #[command(flatten)]
    cluster: ClusterFlags,
    #[command(flatten)]
    subject: Subject,
}

impl Run {
    pub fn run(self, options: &Options) -> Outcome {
        let (flow, environment) = self.subject.open(options)?;
        let run = RunOptions {
            files: split_assignments(&flow, &self.outputs),
            only: self.only,
            cluster: self.cluster.connect()?,
        };
        let report = watched(|monitor| inlay_flow::run(&flow, &environment, &run, monitor))?;
        report.warnings.iter().for_each(warn);
        let outputs: Vec<_> =
            report.outputs.iter().map(|output| json!({"name": output.name, "rows": output.rows})).collect();
        options.print(&json!({"outputs": outputs}), || {
            let lines = report
                .outputs
                .iter()
                .map(|output| format!("{}: {}\n", output.name, count(output.rows, "row")));
            format!("{}Done in {:.2} s.", lines.collect::<String>(), report.milliseconds as f64 / 1_000.0)
        })
    }
}

#[derive(clap::Args)]
pub struct Check {
    #[command(flatten)]
    subject: Subject,
}

impl Check {
    pub fn run(self, options: &Options) -> Outcome {
        let checked =
            self.subject.open(options).and_then(|(flow, environment)| inlay_flow::check(&flow, &environment));
        let problems = checked.unwrap_or_else(|unreadable| vec![unreadable]);
        let errors = problems.iter().filter(|problem| problem.is_error()).count() as u64;
        let tally =
            format!("{}, {}.", count(errors, "error"), count(problems.len() as u64 - errors, "warning"));
        if options.json {
            let entry = |problem: &Problem| json!({"severity": problem.severity, "tile": problem.tile, "field": problem.field, "message": problem.to_string()});
            print(json!({"problems": problems.iter().map(entry).collect::<Vec<_>>()}))?;
        } else {
            problems
                .iter()
                .for_each(|problem| report(if problem.is_error() { "error" } else { "warning" }, problem));
        }
        match errors {
            0 if options.json => Ok(()),
            0 => print(tally),
            _ => Err(format!("The flow has {tally}").into()),
        }
    }
}

#[derive(clap::Args)]
pub struct Test {
    /// Record the results as the expected outputs
    #[arg(long)]
    update: bool,
    #[command(flatten)]
    subject: Subject,
}

impl Test {
    pub fn run(self, options: &Options) -> Outcome {
        let (flow, environment) = self.subject.open(options)?;
        let outputs = watched(|monitor| inlay_flow::test_flow(&flow, &environment, self.update, monitor))?;
        let failed = outputs.iter().filter(|output| output.verdict == Verdict::Failed).count() as u64;
        options.print(&json!({"passed": failed == 0, "outputs": outputs}), || {
            let mut lines =
                outputs.iter().map(|output| match (output.verdict, count(output.rows as u64, "row")) {
                    (Verdict::Passed, rows) => format!("ok    {}: {rows}", output.name),
                    (Verdict::Recorded, rows) => {
                        format!("saved {}: {rows} in {}", output.name, output.file.display())
                    }
                    (Verdict::Failed, _) => {
                        format!("FAIL  {}: {}", output.name, output.difference.as_deref().unwrap_or_default())
                    }
                });
            lines.join("\n")
        })?;
        if failed == 0 { Ok(()) } else { Err(format!("{} did not match.", count(failed, "output")).into()) }
    }
}

#[derive(clap::Args)]
pub struct Export {
    /// The flow's JSON file
    flow: PathBuf,
    /// What Domo is to take it as
    #[arg(long = "as", value_enum, default_value = "dataflow")]
    form: Form,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    /// For Domo's API
    Dataflow,
    /// For pasting onto Domo's canvas
    Clipboard,
}

impl Export {
    pub fn run(self, options: &Options) -> Outcome {
        let form = match self.form {
            Form::Dataflow => ExportForm::Dataflow,
            Form::Clipboard => ExportForm::Clipboard,
        };
        let export = inlay_flow::export(&Flow::open(&self.flow)?, form);
        export.warnings.iter().for_each(warn);
        options.print(&export.json, || format!("{:#}", export.json))
    }
}
