//! Work on more rows than fit in memory: split them by key, do each bucket alone, and merge the
//! results back into order.

use std::sync::Arc;

use arrow::array::{AsArray, UInt32Array};
use arrow::datatypes::Int64Type;
use datafusion_common::hash_utils::{QualityRandomState, create_hashes};
use itertools::Itertools;

use super::batch::Batch;
use super::rows::{Part, Rows};
use super::store::{Segment, Shelf, Stored};
use super::{BATCH_ROWS, Engine, threads};
use crate::Result;
use crate::plan::ColumnId;

/// Rows are split this many bytes at a time, so that each bucket's share is worth storing.
const SPLIT_BYTES: usize = 4 << 20;
const MAX_BUCKETS: usize = 256;

/// Differs from the seeds of the tables built on a bucket, whose hashes would otherwise share bits.
const HASHING: QualityRandomState = QualityRandomState::with_seed(0x0b0c_4e75);

/// Enough buckets for an operator's tables to fit, with room for uneven keys.
pub(super) fn count_for(engine: &Engine, bytes: u64) -> usize {
    let count = bytes.saturating_mul(4) / engine.working_bytes() as u64;
    usize::try_from(count).unwrap_or(MAX_BUCKETS).clamp(3, MAX_BUCKETS)
}

/// Rows with equal keys go to the same bucket, where they keep their order.
pub(super) fn split(engine: &Engine, rows: Rows, keys: &[ColumnId], count: usize) -> Result<Vec<Stored>> {
    let (schema, keys) = (rows.schema(), rows.positions(keys));
    let shelf = Shelf::new(engine, schema.clone());
    let split_part = |part: Part| {
        let mut buckets: Vec<Vec<Segment>> = vec![Vec::new(); count];
        let (mut waiting, mut waiting_bytes) = (Vec::new(), 0);
        let mut part = part.peekable();
        while let Some(batch) = part.next() {
            let batch = batch?;
            waiting_bytes += batch.bytes();
            waiting.push(batch);
            if waiting_bytes >= SPLIT_BYTES || part.peek().is_none() {
                let batch = Batch::concat(&schema, &std::mem::take(&mut waiting))?;
                waiting_bytes = 0;
                for (bucket, members) in buckets.iter_mut().zip(members(&batch, &keys, count)?) {
                    for members in members.chunks(BATCH_ROWS) {
                        bucket.push(shelf.put(batch.take(&members.to_vec().into())?.compacted())?);
                    }
                }
            }
        }
        Ok(buckets)
    };
    let mut parts = threads::map(rows.into_parts(), split_part)?;
    let mut bucket =
        |index: usize| parts.iter_mut().flat_map(|part| std::mem::take(&mut part[index])).collect();
    Ok((0..count).map(|index| Stored::new(schema.clone(), bucket(index))).collect())
}

fn members(batch: &Batch, keys: &[usize], count: usize) -> Result<Vec<Vec<u32>>> {
    let mut hashes = vec![0; batch.rows];
    create_hashes(batch.keys(keys), &HASHING, &mut hashes)?;
    let mut members = vec![Vec::with_capacity(batch.rows / count * 2); count];
    for (hash, row) in hashes.into_iter().zip(0..) {
        members[((u128::from(hash) * count as u128) >> 64) as usize].push(row);
    }
    Ok(members)
}

/// Runs `work` on each bucket of `rows`, in turn. It must keep the columns it is given, and their order.
/// With `is_ordered`, the results come back in the order of the rows they came from.
pub(super) fn each(
    engine: &Engine,
    rows: Rows,
    keys: &[ColumnId],
    count: usize,
    is_ordered: bool,
    mut work: impl FnMut(Rows, Option<ColumnId>) -> Result<Rows>,
) -> Result<Rows> {
    let (rows, row_key) = if is_ordered {
        let (rows, key) = rows.with_row_key();
        (rows, Some(key))
    } else {
        (rows, None)
    };
    let layout = rows.layout.clone();
    let (mut results, mut result_layout) = (Vec::new(), Vec::new());
    for bucket in split(engine, rows, keys, count)? {
        let result = work(bucket.read(engine, &layout), row_key)?;
        drop(bucket);
        result_layout.clone_from(&result.layout);
        results.push(Stored::fill(engine, result)?);
    }

    let bytes = results.iter().map(|result| result.bytes() as u64).sum();
    let results = results.iter().map(|result| result.read(engine, &result_layout).into_parts());
    let parts = match row_key {
        Some(key) => {
            let sources =
                results.map(|parts| (Batch::default(), Box::new(parts.into_iter().flatten()) as Part));
            let merge = Merge {
                sources: sources.collect(),
                key: super::rows::positions(&result_layout, &[key])[0],
                schema: ColumnId::schema(&result_layout),
            };
            vec![merge.into_part()]
        }
        None => results.concat(),
    };
    Ok(Rows::new(result_layout, parts, bytes))
}

/// Interleaves sources that each rise by the row key.
struct Merge {
    /// What is left of each one's current batch, and the batches to come.
    sources: Vec<(Batch, Part)>,
    key: usize,
    schema: Arc<arrow::datatypes::Schema>,
}

impl Merge {
    fn into_part(mut self) -> Part {
        let merged = std::iter::from_fn(move || self.next_stretch().transpose());
        Box::new(merged.map_ok(|stretch| stretch.slices(BATCH_ROWS)).flatten_ok())
    }

    /// Every row up to the lowest key that ends a current batch: no row still to come is lower.
    fn next_stretch(&mut self) -> Result<Option<Batch>> {
        for (current, rest) in self.sources.iter_mut().filter(|(current, _)| current.rows == 0) {
            *current = rest.next().transpose()?.unwrap_or_default();
        }
        self.sources.retain(|(current, _)| current.rows > 0);
        let key = self.key;
        let last_keys = self.sources.iter().map(|(current, _)| row_keys(current, key)[current.rows - 1]);
        let Some(bound) = last_keys.min() else { return Ok(None) };

        let cut = |(current, _): &mut (Batch, Part)| {
            let rows = row_keys(current, key).partition_point(|&key| key <= bound);
            let taken = current.slice(0, rows);
            *current = current.slice(rows, current.rows - rows);
            taken
        };
        let stretch = Batch::concat(&self.schema, &self.sources.iter_mut().map(cut).collect_vec())?;
        let mut order: Vec<(i64, u32)> = row_keys(&stretch, key).iter().copied().zip(0..).collect();
        // The stable sort merges runs that are already in order.
        order.sort_by_key(|&(key, _)| key);
        stretch.take(&UInt32Array::from_iter_values(order.into_iter().map(|(_, row)| row))).map(Some)
    }
}

fn row_keys(batch: &Batch, position: usize) -> &[i64] {
    batch.columns[position].as_primitive::<Int64Type>().values()
}
