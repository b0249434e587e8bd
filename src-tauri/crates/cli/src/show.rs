//! Prints a table's rows, for `inlay data show`.

use std::io::{self, BufWriter, ErrorKind, Write};

use arrow::array::RecordBatch;
use indicatif::HumanCount;
use inlay_files::{Batches, Table};
use inlay_flow::{ColumnInfo, Grid};
use serde_json::Value;

use crate::options::{count, print, warn};
use crate::{Options, Outcome};

/// How many rows `show` prints as text, unless told.
const SHOWN_ROWS: usize = 20;

pub fn show(table: &Table, limit: Option<usize>, options: &Options) -> Outcome {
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
        let part = if shown < total { format!("The first {} of ", HumanCount(shown)) } else { String::new() };
        print(format!("{}\n{part}{}", Grid { columns, rows }, count(total, "row")))?;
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
