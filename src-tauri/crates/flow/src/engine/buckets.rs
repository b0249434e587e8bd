//! Work on more rows than fit in memory: split them by key, do each bucket alone, and merge the
//! results back into order.

use arrow::compute::SortOptions;
use datafusion_common::hash_utils::{QualityRandomState, create_hashes};

use super::batch::Batch;
use super::rows::{Part, Rows, in_stretches};
use super::store::{Segment, Shelf, Stored};
use super::{BATCH_ROWS, Engine, datafusion, threads};
use crate::Result;
use crate::plan::ColumnId;

/// Rows are split this many bytes at a time, so that each bucket's share is worth storing.
const SPLIT_BYTES: usize = 4 << 20;
const MAX_BUCKETS: usize = 256;

// A bucket may be split again, and has tables built on it. With one seed, their hashes would share bits.
const WITHIN_A_MACHINE: QualityRandomState = QualityRandomState::with_seed(0x0b0c_4e75);
pub(super) const BETWEEN_MACHINES: QualityRandomState = QualityRandomState::with_seed(0x51a9_e0d3);

/// Enough buckets for an operator's tables to fit, with room for uneven keys.
pub(super) fn count_for(engine: &Engine, bytes: u64) -> usize {
    let count = bytes.saturating_mul(4) / engine.working_bytes() as u64;
    usize::try_from(count).unwrap_or(MAX_BUCKETS).clamp(3, MAX_BUCKETS)
}

/// Rows with equal keys go to the same bucket, where they keep their order.
pub(super) fn split(engine: &Engine, rows: Rows, keys: &[ColumnId], count: usize) -> Result<Vec<Stored>> {
    split_with(engine, rows, keys, count, &WITHIN_A_MACHINE)
}

pub(super) fn split_with(
    engine: &Engine,
    rows: Rows,
    keys: &[ColumnId],
    count: usize,
    hashing: &QualityRandomState,
) -> Result<Vec<Stored>> {
    let (schema, keys) = (rows.schema(), rows.positions(keys));
    let shelf = Shelf::new(engine, schema.clone());
    let split_part = |part: Part| {
        let mut buckets: Vec<Vec<Segment>> = vec![Vec::new(); count];
        for stretch in in_stretches(part, SPLIT_BYTES) {
            let batch = Batch::concat(&schema, &stretch?)?;
            for (bucket, members) in buckets.iter_mut().zip(members(&batch, &keys, count, hashing)?) {
                for members in members.chunks(BATCH_ROWS) {
                    bucket.push(shelf.put(batch.take(&members.to_vec().into())?.compacted())?);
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

fn members(
    batch: &Batch,
    keys: &[usize],
    count: usize,
    hashing: &QualityRandomState,
) -> Result<Vec<Vec<u32>>> {
    let mut hashes = vec![0; batch.rows];
    create_hashes(batch.keys(keys), hashing, &mut hashes)?;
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

    if let Some(key) = row_key {
        return datafusion::merge(engine, &results, &result_layout, &[(key, SortOptions::default())]);
    }
    Ok(Stored::concat(ColumnId::schema(&result_layout), results).read(engine, &result_layout))
}
