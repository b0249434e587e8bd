//! The commands for files and datasets.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use arrow::array::RecordBatch;
use inlay_files::{Batches, ReadOptions, Table, WriteOptions};
use inlay_flow::{ColumnInfo, Grid};
use inlay_formula::Type;
use inlay_workspace::{Dataset, Target, UpdateMethod};
use serde_json::{Value, json};

use crate::options::{print, warn};
use crate::read_flags::ReadFlags;
use crate::{Options, Outcome};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// How many rows `show` prints as text, unless told.
const SHOWN_ROWS: usize = 20;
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
                print_list(options, serde_json::to_value(datasets)?, &["name", "rows", "updatedAt", "id"])
            }
            Self::Export { source, file, guard_formulas } => {
                let write = WriteOptions { guard_formulas, ..WriteOptions::default() };
                let table = source.open(options, false)?;
                let (rows, table) =
                    table.with_right_types(|table| inlay_files::export(table, &file, &write))?;
                table.warnings().iter().for_each(warn);
                options.print(&json!({"file": file.to_string_lossy(), "rows": rows}), || {
                    format!("Wrote {} to {}", count_rows(rows), file.display())
                })
            }
            Self::Versions { dataset } => {
                let workspace = options.workspace()?;
                let versions = workspace.versions(&workspace.find(&dataset)?.id)?;
                print_list(
                    options,
                    serde_json::to_value(versions)?,
                    &["number", "change", "rows", "writtenAt", "flowName"],
                )
            }
            Self::Restore { dataset, version } => {
                let workspace = options.workspace()?;
                print_dataset(
                    options,
                    "Restored",
                    &workspace.restore(&workspace.find(&dataset)?.id, version)?,
                )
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
                print_list(
                    options,
                    serde_json::to_value(runs)?,
                    &["id", "flowName", "status", "startedAt", "error"],
                )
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
        print_dataset(options, "Imported", &imported.dataset)
    }
}

impl Source {
    /// A name that is both a dataset's and a file's means the file only if `prefers_file`.
    fn open(&self, options: &Options, prefers_file: bool) -> Result<Table> {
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

fn count_rows(rows: u64) -> String {
    format!("{rows} {}", if rows == 1 { "row" } else { "rows" })
}

fn print_dataset(options: &Options, verb: &str, Dataset { id, name, rows, .. }: &Dataset) -> Outcome {
    options.print(&json!({"id": id, "name": name, "rows": rows}), || {
        format!("{verb} {name:?}: {}, id {id}", count_rows(*rows))
    })
}

/// Prints an array of objects whole under `--json`, and otherwise some of their fields as a table.
fn print_list(options: &Options, list: Value, fields: &[&str]) -> Outcome {
    options.print(&list, || {
        let cell = |value: &Value| {
            Some(if value.is_number() {
                value.to_string()
            } else {
                value.as_str().unwrap_or_default().to_owned()
            })
        };
        let row = |entry: &Value| fields.iter().map(|field| cell(&entry[field])).collect();
        Grid {
            columns: fields
                .iter()
                .map(|field| ColumnInfo { name: field.to_string(), ty: Type::String })
                .collect(),
            rows: list.as_array().into_iter().flatten().map(row).collect(),
        }
    })
}

fn show(table: &Table, limit: Option<usize>, options: &Options) -> Outcome {
    let columns = ColumnInfo::of(&table.schema());
    let limit = limit.or((!options.json).then_some(SHOWN_ROWS));
    let batches: Batches = match limit {
        Some(limit) => {
            Box::new(table.read_rows(0, limit, &Vec::from_iter(0..columns.len()))?.into_iter().map(Ok))
        }
        None => table.read_all(),
    };
    if options.json {
        match write_json(&columns, batches) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => return Err(error.into()),
            _ => {}
        }
    } else {
        let batches = batches.collect::<inlay_files::Result<Vec<RecordBatch>>>()?;
        let types = columns.iter().map(|column| Some(column.ty.to_string())).collect();
        let rows: Vec<_> =
            std::iter::once(types).chain(batches.iter().flat_map(|batch| Grid::of(batch).rows)).collect();
        let shown = rows.len() as u64 - 1;
        let total = table.row_count().unwrap_or(shown);
        let part = if shown < total { format!("The first {shown} of ") } else { String::new() };
        print(format!("{}\n{part}{}", Grid { columns, rows }, count_rows(total)))?;
    }
    table.warnings().iter().for_each(warn);
    Ok(())
}

/// Streams, since all the rows may not fit in memory. A fault in the first batch leaves nothing printed.
fn write_json(columns: &[ColumnInfo], batches: Batches) -> io::Result<()> {
    let mut batches = batches.map(|batch| batch.map_err(io::Error::other));
    let first = batches.next().transpose()?;
    let mut output = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    write!(output, "{{\"columns\":{},\"rows\":[", serde_json::to_string(columns)?)?;
    let mut separator = "";
    for batch in first.map(Ok).into_iter().chain(batches) {
        let batch = batch?;
        let values: Vec<Vec<Value>> =
            batch.columns().iter().map(|column| inlay_files::json_values(column)).collect();
        for row in 0..batch.num_rows() {
            output.write_all(std::mem::replace(&mut separator, ",").as_bytes())?;
            serde_json::to_writer(&mut output, &Vec::from_iter(values.iter().map(|column| &column[row])))?;
        }
    }
    output.write_all(b"]}\n")?;
    output.flush()
}
