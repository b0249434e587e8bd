//! Reading and writing tables as people save them.
//!
//! CSV, Excel and JSON are split into cells by [`formats`] and share one way of finding headers and types in
//! [`cells`]. Parquet carries its own types. Either way the result is a [`Table`], read chunk by chunk.

mod cells;
mod detected;
mod error;
mod formats;
mod guard;
pub mod limits;
mod options;
mod parquet;
mod paths;
mod read_ahead;
mod table;
mod values;
mod write;
mod zone;

pub use detected::{Detected, DetectedColumn, Inspection, inspect};
pub use error::{Error, Result};
pub use options::{BadValues, ColumnOptions, DateOrder, DecimalMark, RaggedRows, ReadOptions, ReadType};
pub use paths::{FileFormat, READABLE_EXTENSIONS, is_readable, table_name};
pub use table::{Batches, StoredPart, Table};
pub use values::{json_values, text_values};
pub use write::{Finished, WRITABLE_EXTENSIONS, WriteOptions, Writer, csv_header, csv_rows, export};

/// Rows in a batch, unless the chunk ends first.
const BATCH_ROWS: usize = 8192;

/// How many threads one reader or writer keeps busy. Found once, since asking the system reads several files.
static THREADS: std::sync::LazyLock<usize> =
    std::sync::LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from).min(6));
