//! A stable sort: runs that fit in memory are sorted on all cores, stored, and merged as they are read.

use std::ops::Range;

use arrow::array::ArrayRef;
use arrow::compute::SortOptions;
use arrow::row::{Row, RowConverter, SortField};
use itertools::Itertools;

use super::batch::Batch;
use super::lower::{Task, limit};
use super::rows::{self, Rows, in_stretches};
use super::store::{Shelf, Stored};
use super::{BATCH_ROWS, datafusion, leading, threads};
use crate::Result;
use crate::plan::{ColumnId, SortKey};

const MAX_RUN_BYTES: usize = 32 << 20;

/// The merge holds one batch of every run, so runs are stored in at least this many.
const BATCHES_IN_A_RUN: usize = 64;

/// One number or date fits in this many bytes, beside the row's index in a `u128`.
const PACKED_BYTES: usize = 12;

pub(super) fn run(task: &Task, rows: Rows, keys: &[SortKey]) -> Result<Rows> {
    // Keys are sorted on as copies at the end of the row, because -0.0 must tie with 0.0 yet stay itself.
    let mut layout = rows::only(&rows.layout, &task.demand.columns);
    let (carried, originals) =
        (rows.positions(&layout), rows.positions(&keys.iter().map(|&(id, _)| id).collect_vec()));
    let copies: Vec<SortKey> =
        keys.iter().map(|&(id, options)| (ColumnId::fresh(id.ty()), options)).collect();
    layout.extend(copies.iter().map(|&(id, _)| id));
    let mut rows =
        rows.map(layout.clone(), move |batch| Ok(batch.pick(&carried).with(batch.keys(&originals))));
    if let Some(wanted) = task.demand.first_rows {
        rows = leading::keep(task, rows, wanted, layout.len() - keys.len(), keys[0].1);
    }

    let (schema, run_bytes) =
        (rows.schema(), (task.engine.working_bytes() / threads::cores() / 4).min(MAX_RUN_BYTES));
    let (shelf, options) =
        (Shelf::new(task.engine, schema.clone()), keys.iter().map(|&(_, options)| options).collect_vec());
    let sort_run = |batches: Vec<Batch>| {
        let run = Batch::concat(&schema, &{ batches })?;
        let order = order_within(
            &run.columns[layout.len() - keys.len()..],
            &options,
            std::slice::from_ref(&(0..run.rows)),
        )?;
        let batch_rows =
            (run.rows * (run_bytes / BATCHES_IN_A_RUN) / run.bytes().max(1)).clamp(1, BATCH_ROWS);
        let segments =
            order.chunks(batch_rows).map(|rows| shelf.put(run.take(&rows.to_vec().into())?.compacted()));
        Ok(Stored::new(schema.clone(), segments.collect::<Result<_>>()?))
    };

    let (mut unsorted, mut runs) =
        (in_stretches(rows.in_order(task.engine), run_bytes).peekable(), Vec::new());
    while unsorted.peek().is_some() {
        let wave = unsorted.by_ref().take(threads::cores()).collect::<Result<_>>()?;
        runs.extend(threads::map(wave, |batches| task.clock.time(|| sort_run(batches)))?);
    }
    let sorted = datafusion::merge(task.engine, &runs, &layout, &copies)?;
    // Which rows follow the wanted ones is left to chance, so no later formula may fail on them.
    Ok(match task.demand.first_rows {
        Some(wanted) => limit(task, sorted, 0, wanted),
        None => sorted,
    })
}

/// The row indices that put each range in order. Ties keep theirs, because the index is compared last.
pub(super) fn order_within(
    keys: &[ArrayRef],
    options: &[SortOptions],
    ranges: &[Range<usize>],
) -> Result<Vec<u32>> {
    let fields = keys
        .iter()
        .zip(options)
        .map(|(key, &options)| SortField::new_with_options(key.data_type().clone(), options));
    let encoded = RowConverter::new(fields.collect())?.convert_columns(keys)?;
    // Integers compare far faster than bytes. What all rows start with decides nothing, so it is left out.
    let first = encoded.iter().next().map_or(&[][..], |row| row.data());
    let shared = encoded.iter().fold(first.len(), |shared, row| {
        first[..shared].iter().zip(row.data()).take_while(|(a, b)| a == b).count()
    });
    let pack = |(row, index): (Row, u32)| {
        let (rest, mut bytes) = (&row.data()[shared..], [0; 16]);
        let length = rest.len().min(PACKED_BYTES);
        bytes[..length].copy_from_slice(&rest[..length]);
        u128::from_be_bytes(bytes) | u128::from(index)
    };
    let mut packed: Vec<u128> = encoded.iter().zip(0..).map(pack).collect();
    let fits = encoded.lengths().all(|length| length <= shared + PACKED_BYTES);
    for range in ranges {
        let rows = &mut packed[range.clone()];
        rows.sort_unstable();
        if !fits {
            let undecided = rows.chunk_by_mut(|a, b| a >> u32::BITS == b >> u32::BITS);
            undecided.for_each(|rows| rows.sort_by_key(|&packed| encoded.row(packed as u32 as usize)));
        }
    }
    Ok(packed.into_iter().map(|packed| packed as u32).collect())
}
