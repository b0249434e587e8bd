//! Drops rows that cannot come among the first few of a sort, so that they are never sorted.

use arrow::array::{Array, ArrayRef, BooleanArray, make_comparator};
use arrow::buffer::BooleanBuffer;
use arrow::compute::{SortOptions, concat, sort_limit};
use parking_lot::Mutex;

use super::batch::Batch;
use super::lower::Task;
use super::rows::Rows;
use crate::Result;

/// Past this, few rows would be dropped for the cost of tracking them.
const MAX_WANTED: u64 = 100_000;

/// The best values of the first sort key that any core has met.
struct Leaders {
    wanted: usize,
    options: SortOptions,
    values: Mutex<Vec<ArrayRef>>,
    /// One value, which `wanted` rows are known to match or beat.
    cutoff: Mutex<Option<ArrayRef>>,
}

/// Which rows go depends on how the cores race, but the first `wanted` in sorted order always stay, in their order.
pub(super) fn keep(task: &Task, rows: Rows, wanted: u64, key: usize, options: SortOptions) -> Rows {
    if !(1..=MAX_WANTED).contains(&wanted) {
        return rows;
    }
    let leaders =
        Leaders { wanted: wanted as usize, options, values: Mutex::default(), cutoff: Mutex::default() };
    let (layout, clock) = (rows.layout.clone(), task.clock.clone());
    rows.map(layout, move |batch| {
        clock.time(|| {
            let batch = leaders.contenders(batch, key)?;
            leaders.note(&batch.columns[key])?;
            Ok(batch)
        })
    })
}

impl Leaders {
    fn contenders(&self, batch: Batch, key: usize) -> Result<Batch> {
        let Some(cutoff) = self.cutoff.lock().clone() else { return Ok(batch) };
        let compare = make_comparator(&batch.columns[key], &cutoff, self.options)?;
        batch.filter(&BooleanArray::from(BooleanBuffer::collect_bool(batch.rows, |row| {
            compare(row, 0).is_le()
        })))
    }

    fn note(&self, contenders: &ArrayRef) -> Result<()> {
        let mut values = self.values.lock();
        values.extend((!contenders.is_empty()).then(|| contenders.clone()));
        if values.iter().map(Array::len).sum::<usize>() >= 2 * self.wanted {
            let all = concat(&values.iter().map(AsRef::as_ref).collect::<Vec<_>>())?;
            let best = sort_limit(&all, Some(self.options), Some(self.wanted))?;
            let best = Batch { columns: vec![best], rows: self.wanted }.compacted().columns;
            *self.cutoff.lock() = Some(best[0].slice(self.wanted - 1, 1));
            *values = best;
        }
        Ok(())
    }
}
