//! Operators without inputs.

use inlay_files::Table;
use itertools::Itertools;

use super::batch::Batch;
use super::lower::Task;
use super::rows::{Part, Rows, lazily};
use super::{BATCH_ROWS, VALUE_BYTES};
use crate::plan::ColumnId;

pub(super) fn scan(task: &Task, table: &Table, columns: &[ColumnId]) -> Rows {
    let reads_all = task.engine.tests_every_guess && !table.is_settled();
    let wanted: Vec<usize> =
        columns.iter().positions(|id| reads_all || task.demand.columns.contains(id)).collect();
    let chunk_bytes = table.byte_size().div_ceil(table.chunk_count() as u64);
    let chunk = |index: usize| -> Part {
        let (table, wanted, site) = (table.clone(), wanted.clone(), task.site.clone());
        let (monitor, clock) = (task.engine.monitor.clone(), task.clock.clone());
        lazily(move || {
            monitor.check()?;
            let mut batches =
                clock.time(|| table.read_chunk(index, &wanted)).map_err(|error| site.blame(error))?;
            monitor.advance(chunk_bytes, 0);
            Ok(Box::new(std::iter::from_fn(move || {
                let batch = clock.time(|| batches.next())?.map_err(|error| site.blame(error));
                Some(monitor.check().and(batch).map(|batch| {
                    monitor.advance(0, batch.num_rows());
                    Batch::from(&batch)
                }))
            })))
        })
    };
    let estimated_bytes = match table.row_count() {
        Some(rows) => rows * (VALUE_BYTES * wanted.len()) as u64,
        None => table.byte_size() * 2 * wanted.len() as u64 / columns.len().max(1) as u64,
    };
    let layout = wanted.iter().map(|&position| columns[position]).collect();
    Rows::new(layout, (0..table.chunk_count()).map(chunk).collect(), estimated_bytes)
}

pub(super) fn blank(task: &Task, count: u64) -> Rows {
    let monitor = task.engine.monitor.clone();
    let batches = (0..count).step_by(BATCH_ROWS).map(move |start| {
        monitor.check()?;
        Ok(Batch { columns: Vec::new(), rows: (count - start).min(BATCH_ROWS as u64) as usize })
    });
    Rows::new(Vec::new(), vec![Box::new(batches)], count.saturating_mul(VALUE_BYTES as u64))
}
