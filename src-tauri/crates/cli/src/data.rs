//! The commands for files and datasets.

use std::path::{Path, PathBuf};

use inlay_files::{ReadOptions, Table, WriteOptions};
use inlay_flow::{ColumnInfo, Grid};
use inlay_formula::Type;
use inlay_workspace::{Dataset, Target, UpdateMethod};
use serde::Serialize;
use serde_json::{Value, json};

use crate::options::{count, warn};
use crate::read_flags::ReadFlags;
use crate::show::show;
use crate::{Options, Outcome};

const LISTED_RUNS: u32 = 100;

#[derive(clap::Subcommand)]
pub enum DataCommand {
    /// Read a file, a folder or a pattern into a dataset
    Import(Import),
    /// Print the rows of a file or a dataset
    Show {
        /// How many rows to print [default: 20, or all with --json]
        #[arg(long, value_name = "N")]
        limit: Option<usize>,
        #[command(flatten)]
        source: Source,
    },
    /// List the workspace's datasets
    List,
    /// Write a dataset or a file as CSV, TSV, xlsx, JSON, JSON Lines or Parquet
    Export {
        /// Keep a spreadsheet from running CSV text that starts with =, +, - or @
        #[arg(long)]
        guard_formulas: bool,
        #[command(flatten)]
        source: Source,
        /// Its extension picks the format
        #[arg(help_heading = "Arguments")]
        file: PathBuf,
    },
    /// List the versions of a dataset that are kept
    Versions { dataset: String },
    /// Make an earlier version of a dataset the current one
    Restore { dataset: String, version: u32 },
    /// Delete a dataset and all its versions, for good
    Delete { dataset: String },
    /// List the latest runs, of every flow or of those that use a dataset
    Runs { dataset: Option<String> },
}

#[derive(clap::Args)]
pub struct Import {
    /// A file, a folder, or a pattern such as "sales-*.csv"
    file: PathBuf,
    /// The dataset to make or to replace [default: the file's name]
    #[arg(long)]
    name: Option<String>,
    /// Add the rows to those that the dataset has
    #[arg(long, group = "method")]
    append: bool,
    /// Replace the rows that have the same values in this column, and add the rest; may be repeated
    #[arg(long, group = "method", value_name = "COLUMN")]
    upsert: Vec<String>,
    /// Replace the partitions that this column names, and add the rest
    #[arg(long, group = "method", value_name = "COLUMN")]
    partition: Option<String>,
    #[command(flatten)]
    read: ReadFlags,
}

#[derive(clap::Args)]
pub struct Source {
    /// A dataset's name or id, or a file, a folder or a pattern
    #[arg(value_name = "FILE|DATASET")]
    source: PathBuf,
    /// An earlier version of the dataset
    #[arg(long, value_name = "N")]
    at_version: Option<u32>,
    #[command(flatten)]
    read: ReadFlags,
}

impl DataCommand {
    pub fn run(self, options: &Options) -> Outcome {
        match self {
            Self::Import(import) => import.run(options),
            Self::Show { source, limit } => show(&source.open(options, true)?.settle()?, limit, options),
            Self::List => {
                let datasets = options.workspace()?.datasets()?;
                print_table(options, &datasets, "datasets", &["name", "rows", "updatedAt", "id"])
            }
            Self::Export { source, file, guard_formulas } => {
                let write = WriteOptions { guard_formulas, ..WriteOptions::default() };
                let table = source.open(options, false)?;
                let (rows, table) =
                    table.with_right_types(|table| inlay_files::export(table, &file, &write))?;
                table.warnings().iter().for_each(warn);
                options.print(&json!({"file": file.to_string_lossy(), "rows": rows}), || {
                    format!("Wrote {} to {}", count(rows, "row"), file.display())
                })
            }
            Self::Versions { dataset } => {
                let workspace = options.workspace()?;
                let versions = workspace.versions(&workspace.find(&dataset)?.id)?;
                print_table(
                    options,
                    &versions,
                    "versions",
                    &["number", "change", "rows", "writtenAt", "flowName"],
                )
            }
            Self::Restore { dataset, version } => {
                let workspace = options.workspace()?;
                let restored = workspace.restore(&workspace.find(&dataset)?.id, version)?;
                print_dataset(options, "Restored", &restored)
            }
            Self::Delete { dataset } => {
                let workspace = options.workspace()?;
                let dataset = workspace.find(&dataset)?;
                workspace.delete_dataset(&dataset.id)?;
                print_dataset(options, "Deleted", &dataset)
            }
            Self::Runs { dataset } => {
                let workspace = options.workspace()?;
                let id =
                    dataset.map(|dataset| workspace.find(&dataset)).transpose()?.map(|dataset| dataset.id);
                let runs = workspace.runs(id.as_deref(), LISTED_RUNS)?;
                print_table(options, &runs, "runs", &["id", "flowName", "status", "startedAt", "error"])
            }
        }
    }
}

fn read_options(flags: &ReadFlags, options: &Options) -> ReadOptions {
    let (zone, locale) = (options.zone.name().to_string(), options.locale.name().to_string());
    let mut read = ReadOptions { zone: Some(zone), locale: Some(locale), ..ReadOptions::default() };
    flags.apply(&mut read);
    read
}

impl Import {
    fn run(self, options: &Options) -> Outcome {
        let method = match self.partition {
            Some(column) => UpdateMethod::Partition { column, retain: None },
            None if !self.upsert.is_empty() => UpdateMethod::Upsert { keys: self.upsert },
            None if self.append => UpdateMethod::Append,
            None => UpdateMethod::Replace,
        };
        let target = Target {
            id: None,
            name: self.name.unwrap_or_else(|| inlay_files::table_name(&self.file)),
            method,
        };
        let imported =
            options.workspace()?.import(&self.file, &read_options(&self.read, options), &target)?;
        imported.warnings.iter().for_each(warn);
        let dataset = &imported.dataset;
        match (dataset.version_number - 1, target.method) {
            (0, _) => print_dataset(options, "Imported", dataset),
            (earlier, UpdateMethod::Replace) => {
                print_dataset(options, &format!("Kept version {earlier} and replaced the rows of"), dataset)
            }
            _ => print_dataset(options, "Updated", dataset),
        }
    }
}

impl Source {
    /// A name that is both a dataset's and a file's means the file only if `prefers_file`.
    fn open(&self, options: &Options, prefers_file: bool) -> Outcome<Table> {
        let open_file = || Ok(Table::open(&self.source, &read_options(&self.read, options))?);
        if prefers_file
            && self.at_version.is_none()
            && self.source.is_file()
            && inlay_files::is_readable(&self.source)
        {
            return open_file();
        }
        let workspace = options.workspace()?;
        let dataset = match workspace.find(&self.source.to_string_lossy()) {
            Err(inlay_workspace::Error::NotFound(_))
                if self.at_version.is_none() && looks_like_path(&self.source) =>
            {
                return open_file();
            }
            found => found?,
        };
        let earlier = self.at_version.map(|number| workspace.dataset_at(&dataset.id, number)).transpose()?;
        Ok(workspace.read(&earlier.unwrap_or(dataset))?)
    }
}

fn looks_like_path(path: &Path) -> bool {
    path.exists() || inlay_files::is_readable(path) || path.components().count() > 1
}

fn print_dataset(options: &Options, verb: &str, Dataset { id, name, rows, .. }: &Dataset) -> Outcome {
    options.print(&json!({"id": id, "name": name, "rows": rows}), || {
        format!("{verb} {name:?}: {}, id {id}", count(*rows, "row"))
    })
}

/// Prints the list whole under `--json`, and otherwise some fields of its entries as a table.
fn print_table(options: &Options, list: &[impl Serialize], plural: &str, fields: &[&str]) -> Outcome {
    options.print_list(list, plural, || {
        let cell = |value: &Value| match value {
            Value::Null => String::new(),
            Value::String(text) => text.clone(),
            other => other.to_string(),
        };
        let row = |entry: Value| fields.iter().map(|field| Some(cell(&entry[field]))).collect();
        let column = |field: &&str| ColumnInfo { name: field.to_string(), ty: Type::String };
        Grid {
            columns: fields.iter().map(column).collect(),
            rows: list.iter().map(|entry| row(json!(entry))).collect(),
        }
    })
}
