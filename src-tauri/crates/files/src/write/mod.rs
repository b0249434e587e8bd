//! Writes a table to a temporary name, to be renamed once it is whole.

mod decimals;
mod delimited;
mod excel;
mod parquet;
mod pipeline;
mod temporary;
mod text;

use std::path::Path;

use arrow::{
    array::RecordBatch,
    datatypes::{DataType, SchemaRef},
};
pub use delimited::{csv_header, csv_rows};

use self::{temporary::TemporaryFile, text::TextFormat};
use crate::{Error, Result, Table, error::quoted, paths};

pub const WRITABLE_EXTENSIONS: [&str; 7] = ["csv", "tsv", "xlsx", "jsonl", "ndjson", "json", "parquet"];

#[derive(Clone, Debug, Default)]
pub struct WriteOptions {
    /// Puts an apostrophe before CSV and TSV text that a spreadsheet would run as a formula.
    pub guard_formulas: bool,
    /// Marks a Parquet file as a dataset's part: it keeps Inlay's own types, and its folder is Inlay's to tidy.
    pub stored: bool,
}

type Failure = Box<dyn std::error::Error + Send + Sync>;
type Written<T = ()> = std::result::Result<T, Failure>;

trait Encoder: Send {
    fn write(&mut self, batch: &RecordBatch) -> Written;

    fn finish(self: Box<Self>) -> Written;
}

pub struct Writer {
    encoder: Box<dyn Encoder>,
    file: TemporaryFile,
    rows: u64,
}

/// A whole file that still has its temporary name. Dropping it removes the file.
pub struct Finished {
    file: TemporaryFile,
    rows: u64,
}

impl Writer {
    /// The extension picks the format. Text formats may add `.gz`.
    pub fn create(path: &Path, schema: SchemaRef, options: &WriteOptions) -> Result<Self> {
        let extension = paths::extension(path);
        let is_packed = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
        let text_format = match extension.as_str() {
            "csv" | "txt" => {
                Some(TextFormat::Delimited { delimiter: b',', guard_formulas: options.guard_formulas })
            }
            "tsv" | "tab" => {
                Some(TextFormat::Delimited { delimiter: b'\t', guard_formulas: options.guard_formulas })
            }
            "jsonl" | "ndjson" => Some(TextFormat::JsonLines),
            "json" => Some(TextFormat::JsonArray),
            "xlsx" | "parquet" | "pq" if !is_packed => None,
            _ => {
                return Err(Error::writing(
                    path,
                    "its name must end in .csv, .tsv, .xlsx, .jsonl, .json or .parquet",
                ));
            }
        };
        if schema.fields().is_empty() {
            return Err(Error::writing(path, "the table has no columns"));
        }
        if let Some(field) =
            schema.fields().iter().find(|field| matches!(field.data_type(), DataType::Interval(_)))
        {
            let problem = format!(
                "column {} is a PERIOD, which cannot be stored. Convert it to text or a number",
                quoted(field.name())
            );
            return Err(Error::writing(path, problem));
        }

        let file = TemporaryFile::beside(path, !options.stored)?;
        let encoder = || -> Written<Box<dyn Encoder>> {
            let handle = file.handle()?;
            Ok(match text_format {
                Some(format) => Box::new(text::TextEncoder::new(handle, &schema, format, is_packed)?),
                None if extension == "xlsx" => Box::new(excel::SheetEncoder::new(handle, &schema)?),
                None if options.stored || !decimals::has_decimals(&schema) => {
                    Box::new(parquet::ParquetEncoder::new(handle, &schema)?)
                }
                None => Box::new(decimals::NarrowingEncoder::new(handle, &schema, file.folder())?),
            })
        };
        Ok(Self { encoder: encoder().map_err(|cause| Error::writing(path, cause))?, file, rows: 0 })
    }

    /// Takes batches in row order. They are encoded on other threads, so a fault may surface on a later call.
    pub fn write(&mut self, batch: &RecordBatch) -> Result<()> {
        self.rows += batch.num_rows() as u64;
        self.encoder.write(batch).map_err(|cause| Error::writing(&self.file.target, cause))
    }

    pub fn finish(self) -> Result<Finished> {
        let Self { encoder, file, rows } = self;
        encoder.finish().map_err(|cause| Error::writing(&file.target, cause))?;
        Ok(Finished { file, rows })
    }
}

impl Finished {
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// Waits until the contents would survive a power cut.
    pub fn sync(&self) -> Result<()> {
        self.file
            .handle()
            .and_then(|handle| handle.sync_all())
            .map_err(|cause| Error::writing(&self.file.target, cause))
    }

    pub fn commit(self) -> Result<()> {
        self.file.rename()
    }
}

/// Writes all of a table to a file, and returns the number of rows. For a table that may be a guess, call it
/// within [`Table::with_right_types`].
pub fn export(table: &Table, path: &Path, options: &WriteOptions) -> Result<u64> {
    if paths::extension(path) == "xlsx" {
        excel::check_rows(table.row_count().unwrap_or(0) as usize)
            .map_err(|cause| Error::writing(path, cause))?;
    }
    let mut writer = Writer::create(path, table.schema(), options)?;
    table.read_all().try_for_each(|batch| writer.write(&batch?))?;
    let rows = writer.rows;
    writer.finish()?.commit().map(|()| rows)
}
