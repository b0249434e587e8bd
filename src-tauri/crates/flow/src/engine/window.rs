//! Window functions. Only the keys and arguments are sorted; the results go back beside the rows,
//! which never move.

use std::ops::Range;
use std::sync::Arc;

use arrow::array::UInt32Array;
use itertools::Itertools;

use super::batch::Batch;
use super::compute::row_fault;
use super::key_numbers::KeyNumbers;
use super::lower::Task;
use super::rows::{self, Part, Rows};
use super::store::Stored;
use super::{BATCH_ROWS, VALUE_BYTES, buckets, sort, threads};
use crate::Result;
use crate::plan::{ColumnId, Windows};

/// Whole partitions are handed to a core in groups of about this many rows.
const GROUP_ROWS: usize = 4 * BATCH_ROWS;

/// About what sorting a row takes, besides the values read and made for it.
const ROW_BYTES: usize = 16;

pub(super) fn run(task: &Task, rows: Rows, windows: &Windows) -> Result<Rows> {
    let layout = rows.layout.clone();
    let stored = Stored::fill(task.engine, rows)?;
    let may_split = !windows.partition_by.is_empty();
    let bytes = working_bytes(&stored, windows);
    if !may_split || task.engine.reserve_whole(bytes).is_some() {
        return in_memory(task, &stored, &layout, windows);
    }
    let (rows, count) = (stored.read(task.engine, &layout), buckets::count_for(task.engine, bytes as u64));
    drop(stored);
    buckets::each(task.engine, rows, &windows.partition_by, count, task.demand.is_ordered, |bucket, _| {
        let layout = bucket.layout.clone();
        in_memory(task, &Stored::fill(task.engine, bucket)?, &layout, windows)
    })
}

fn operands(windows: &Windows) -> Vec<ColumnId> {
    let arguments = windows.calls.iter().flat_map(|call| call.arguments.iter().copied());
    windows.order_by.iter().map(|&(id, _)| id).chain(arguments).unique().collect()
}

fn working_bytes(rows: &Stored, windows: &Windows) -> usize {
    rows.row_count() * (ROW_BYTES + VALUE_BYTES * (operands(windows).len() + windows.calls.len()))
}

fn in_memory(task: &Task, stored: &Stored, layout: &[ColumnId], windows: &Windows) -> Result<Rows> {
    let fits = u32::try_from(stored.row_count()).is_ok();
    let reservation = task.engine.reserve_table(working_bytes(stored, windows)).filter(|_| fits);
    let reservation = reservation.ok_or_else(|| task.engine.out_of_memory())?;

    let operand_ids = operands(windows);
    let read = || stored.read(task.engine, layout);
    let (operands, Partitions { mut order, ranges }) = threads::both(
        || task.clock.time(|| gather(read(), &operand_ids)),
        || task.clock.time(|| partition(read(), &windows.partition_by)),
    )?;
    let groups = threads::map(groups(&mut order, &ranges), |(members, partitions)| {
        task.engine.monitor.check()?;
        task.clock.time(|| evaluate(&operands, &operand_ids, members, &partitions, windows))
    })?;
    drop(operands);

    let result_ids: Vec<ColumnId> = windows.calls.iter().map(|call| call.column).collect();
    let (results, places) =
        threads::both(|| Batch::concat(&ColumnId::schema(&result_ids), &{ groups }), || Ok(inverse(order)))?;
    let shared = Arc::new((results, places, reservation));

    let with_results = |(mut start, run)| -> Part {
        let (shared, clock) = (shared.clone(), task.clock.clone());
        Box::new(Stored::read_run(task.engine, run).map(move |batch| {
            let (batch, (results, places, _)) = (batch?, &*shared);
            let own = clock.time(|| results.take(&places.slice(start, batch.rows)))?;
            start += batch.rows;
            Ok(batch.with(own.columns))
        }))
    };
    let parts = stored.runs().into_iter().map(with_results).collect();
    Ok(Rows::new([layout, &result_ids].concat(), parts, (stored.bytes() + shared.0.bytes()) as u64))
}

struct Partitions {
    /// Row indices, with each partition's together and in their order.
    order: Vec<u32>,
    ranges: Vec<Range<usize>>,
}

/// The operands of all rows, in one batch.
fn gather(rows: Rows, operands: &[ColumnId]) -> Result<Batch> {
    let batches: Vec<Batch> = rows.arrange(operands).into_parts().into_iter().flatten().try_collect()?;
    Batch::concat(&ColumnId::schema(operands), &batches)
}

/// Where each row stands in `order`.
fn inverse(order: Vec<u32>) -> UInt32Array {
    let mut places = vec![0; order.len()];
    order.into_iter().zip(0..).for_each(|(row, place)| places[row as usize] = place);
    places.into()
}

fn partition(rows: Rows, partition_by: &[ColumnId]) -> Result<Partitions> {
    let keys = rows.positions(partition_by);
    let mut numbers = (!keys.is_empty()).then(|| KeyNumbers::new(partition_by)).transpose()?;
    let mut memberships = Vec::<u32>::new();
    for batch in rows.into_parts().into_iter().flatten() {
        let batch = batch?;
        match &mut numbers {
            Some(numbers) => {
                memberships.extend(numbers.of(&batch.keys(&keys))?.iter().map(|&number| number as u32))
            }
            None => memberships.resize(memberships.len() + batch.rows, 0),
        }
    }

    // A counting sort, which is stable.
    let mut next = vec![0_u32; numbers.map_or(1, |numbers| numbers.count())];
    memberships.iter().for_each(|&partition| next[partition as usize] += 1);
    let mut start = 0;
    let mut ranges = Vec::with_capacity(next.len());
    for slot in &mut next {
        let size = std::mem::replace(slot, start as u32) as usize;
        ranges.extend((size > 0).then_some(start..start + size));
        start += size;
    }
    let mut order = vec![0; memberships.len()];
    for (partition, row) in memberships.into_iter().zip(0..) {
        let slot = &mut next[partition as usize];
        order[*slot as usize] = row;
        *slot += 1;
    }
    Ok(Partitions { order, ranges })
}

/// Cuts `order` between partitions. Each piece comes with its partitions, counted from its own start.
fn groups<'a>(mut order: &'a mut [u32], ranges: &[Range<usize>]) -> Vec<(&'a mut [u32], Vec<Range<usize>>)> {
    let (mut groups, mut partitions, mut start) = (Vec::new(), Vec::new(), 0);
    for (index, range) in ranges.iter().enumerate() {
        partitions.push(range.start - start..range.end - start);
        if range.end - start >= GROUP_ROWS || index + 1 == ranges.len() {
            let members;
            (members, order) = order.split_at_mut(range.end - start);
            groups.push((members, std::mem::take(&mut partitions)));
            start = range.end;
        }
    }
    groups
}

/// Sorts `members` within each partition, and gives every call's results in that order.
fn evaluate(
    operands: &Batch,
    ids: &[ColumnId],
    members: &mut [u32],
    partitions: &[Range<usize>],
    windows: &Windows,
) -> Result<Batch> {
    let key_positions = rows::positions(ids, &windows.order_by.iter().map(|&(id, _)| id).collect_vec());
    let mut operands = operands.take(&members.to_vec().into())?;
    if !key_positions.is_empty() {
        let options = windows.order_by.iter().map(|&(_, options)| options).collect_vec();
        let sorted = sort::order_within(&operands.keys(&key_positions), &options, partitions)?;
        let rows: Vec<u32> = sorted.iter().map(|&member| members[member as usize]).collect();
        members.copy_from_slice(&rows);
        operands = operands.take(&sorted.into())?;
    }
    let keys = operands.keys(&key_positions);
    let results = windows.calls.iter().map(|call| {
        let arguments = operands.pick(&rows::positions(ids, &call.arguments)).columns;
        call.function.evaluate(&arguments, &keys, partitions).map_err(|error| row_fault(&error, &call.site))
    });
    Ok(Batch { columns: results.collect::<Result<_>>()?, rows: members.len() })
}
