//! Keeps the first row for each key, in one pass and in order.

use arrow::array::{ArrayRef, BooleanArray};
use arrow::buffer::BooleanBuffer;

use super::buckets;
use super::key_numbers::KeyNumbers;
use super::lower::Task;
use super::rows::{self, Rows};
use crate::Result;
use crate::plan::ColumnId;

pub(super) fn run(task: &Task, rows: Rows, keys: &[ColumnId]) -> Result<Rows> {
    // Most inputs have far fewer keys than rows. When the table outgrows memory after all, the
    // caller starts over on a frugal engine.
    if !task.engine.is_frugal() {
        return in_memory(task, rows, keys, None);
    }
    let count = buckets::count_for(task.engine, rows.estimated_bytes.saturating_mul(2));
    buckets::each(task.engine, rows, keys, count, task.demand.is_ordered, |bucket, row_key| {
        in_memory(task, bucket, keys, row_key)
    })
}

fn in_memory(task: &Task, rows: Rows, keys: &[ColumnId], row_key: Option<ColumnId>) -> Result<Rows> {
    let mut layout = rows::only(&rows.layout, &task.demand.columns);
    layout.extend(row_key);
    let (kept, key_positions) = (rows.positions(&layout), rows.positions(keys));
    let mut seen = KeyNumbers::new(keys)?;
    let (engine, site, clock) = (task.engine.clone(), task.site.clone(), task.clock.clone());
    let reservation = engine.reserve_table(0).ok_or_else(|| engine.out_of_memory())?;
    Ok(rows.in_sequence(task.engine, layout, |part| {
        Box::new(part.map(move |batch| {
            let batch = batch?;
            clock.time(|| {
                let is_first = firsts(&mut seen, &batch.keys(&key_positions))?;
                reservation.try_resize(seen.bytes()).map_err(|_| site.blame(engine.out_of_memory()))?;
                batch.pick(&kept).filter(&is_first)
            })
        }))
    }))
}

/// Which rows have a key that no earlier row had.
fn firsts(seen: &mut KeyNumbers, keys: &[ArrayRef]) -> Result<BooleanArray> {
    let known = seen.count();
    let numbers = seen.of(keys)?;
    let mut is_taken = vec![false; numbers.len()];
    let is_first = |row: usize| {
        numbers[row].checked_sub(known).is_some_and(|new| !std::mem::replace(&mut is_taken[new], true))
    };
    Ok(BooleanBuffer::collect_bool(numbers.len(), is_first).into())
}
