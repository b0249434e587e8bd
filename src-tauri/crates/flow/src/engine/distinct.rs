//! Keeps the first row for each key, in one pass and in order.

use arrow::array::{ArrayRef, BooleanArray};
use arrow::buffer::BooleanBuffer;
use datafusion_physical_plan::aggregates::group_values::{GroupValues, new_group_values};
use datafusion_physical_plan::aggregates::order::GroupOrdering;

use super::buckets;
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
                let is_first = seen.firsts(&batch.keys(&key_positions))?;
                reservation.try_resize(seen.bytes()).map_err(|_| site.blame(engine.out_of_memory()))?;
                batch.pick(&kept).filter(&is_first)
            })
        }))
    }))
}

/// Numbers the distinct values of a key from 0, as it meets them.
pub(super) struct KeyNumbers {
    values: Box<dyn GroupValues>,
    numbers: Vec<usize>,
}

impl KeyNumbers {
    pub fn new(keys: &[ColumnId]) -> Result<Self> {
        Ok(Self {
            values: new_group_values(ColumnId::schema(keys), &GroupOrdering::None)?,
            numbers: Vec::new(),
        })
    }

    pub fn count(&self) -> usize {
        self.values.len()
    }

    pub fn bytes(&self) -> usize {
        self.values.size()
    }

    pub fn of(&mut self, keys: &[ArrayRef]) -> Result<&[usize]> {
        self.values.intern(keys, &mut self.numbers)?;
        Ok(&self.numbers)
    }

    /// Which rows have a key that no earlier row had.
    fn firsts(&mut self, keys: &[ArrayRef]) -> Result<BooleanArray> {
        let known = self.count();
        let numbers = self.of(keys)?;
        let mut is_taken = vec![false; numbers.len()];
        let is_first = |row: usize| {
            numbers[row].checked_sub(known).is_some_and(|new| !std::mem::replace(&mut is_taken[new], true))
        };
        Ok(BooleanBuffer::collect_bool(numbers.len(), is_first).into())
    }
}
