//! A hash join that keeps the left rows' order, and works in buckets when the right side is too large.

mod index;

use std::ops::Range;
use std::sync::Arc;

use arrow::array::{ArrayRef, AsArray, BooleanArray, UInt32Array};
use datafusion_execution::memory_pool::MemoryReservation;

use self::index::{Index, Pairs};
use super::batch::Batch;
use super::buckets;
use super::compute::Evaluator;
use super::lower::Task;
use super::rows::{self, Rows};
use super::store::Stored;
use crate::Result;
use crate::plan::{ColumnId, Join, Matching};

pub(super) fn run(task: &Task, mut left: Rows, mut right: Rows, join: &Join) -> Result<Rows> {
    let mut join = join.clone();
    if join.matching == Matching::Inner
        && !task.demand.is_ordered
        && left.estimated_bytes < right.estimated_bytes
    {
        std::mem::swap(&mut left, &mut right);
        join.keys.iter_mut().for_each(|key| std::mem::swap(&mut key.left, &mut key.right));
    }
    let right_layout = right.layout.clone();
    let right = Stored::fill(task.engine, right)?;
    let may_split = !join.keys.is_empty();
    let bytes = table_bytes(&right);
    if let Some(reservation) =
        if may_split { task.engine.reserve_whole(bytes) } else { task.engine.reserve_table(bytes) }
    {
        return in_memory(task, left, (right, &right_layout), &join, reservation, None);
    }
    if !may_split {
        return Err(task.engine.out_of_memory());
    }

    let (left_keys, right_keys): (Vec<_>, Vec<_>) = join.keys.iter().map(|key| (key.left, key.right)).unzip();
    let count = buckets::count_for(task.engine, bytes as u64);
    let right_rows = right.read(task.engine, &right_layout);
    drop(right);
    let mut right_buckets = buckets::split(task.engine, right_rows, &right_keys, count)?.into_iter();
    buckets::each(task.engine, left, &left_keys, count, task.demand.is_ordered, |left, row_key| {
        let right = right_buckets.next().unwrap_or_else(|| unreachable!("both sides have as many buckets"));
        let reservation =
            task.engine.reserve_table(table_bytes(&right)).ok_or_else(|| task.engine.out_of_memory())?;
        in_memory(task, left, (right, &right_layout), &join, reservation, row_key)
    })
}

fn table_bytes(rows: &Stored) -> usize {
    rows.bytes() + rows.row_count() * Index::ROW_BYTES
}

fn in_memory(
    task: &Task,
    left: Rows,
    (right, right_layout): (Stored, &[ColumnId]),
    join: &Join,
    reservation: MemoryReservation,
    row_key: Option<ColumnId>,
) -> Result<Rows> {
    if u32::try_from(right.row_count()).is_err() {
        return Err(task.engine.out_of_memory());
    }
    let right_bytes = right.bytes() as u64;
    let right = { right }.slice(0, usize::MAX)?;
    let (left_keys, right_keys): (Vec<_>, Vec<_>) = join.keys.iter().map(|key| (key.left, key.right)).unzip();
    let right_keys = right.keys(&rows::positions(right_layout, &right_keys));
    let index = task.clock.time(|| Index::new(right_keys, right.rows, &join.keys))?;

    let mut left_columns = rows::only(&left.layout, &task.demand.columns);
    left_columns.extend(row_key);
    let right_columns = match join.matching {
        Matching::Mark(_) => Vec::new(),
        Matching::Inner | Matching::Left => rows::only(right_layout, &task.demand.columns),
    };
    let mut layout = [&*left_columns, &right_columns].concat();
    if let Matching::Mark(mark) = join.matching {
        layout.push(mark);
    }
    let condition = join.condition.as_ref().map(|term| {
        let (from_right, from_left): (Vec<_>, Vec<_>) =
            term.inputs.iter().partition(|id| right_layout.contains(id));
        Condition {
            evaluator: Evaluator::new(
                term,
                rows::positions(&[&*from_left, &from_right].concat(), &term.inputs),
            ),
            left: left.positions(&from_left),
            right: right.pick(&rows::positions(right_layout, &from_right)),
        }
    });
    let prober = Arc::new(Prober {
        index,
        condition,
        matching: join.matching,
        keys: left.positions(&left_keys),
        left: left.positions(&left_columns),
        right: right.pick(&rows::positions(right_layout, &right_columns)),
        _reservation: reservation,
    });

    let (clock, monitor) = (task.clock.clone(), task.engine.monitor.clone());
    let mut joined = left.flat_map(layout, move |batch| {
        let (prober, clock, monitor) = (prober.clone(), clock.clone(), monitor.clone());
        let keys = batch.keys(&prober.keys);
        let (mut start, mut hashes) = (0, Vec::new());
        std::iter::from_fn(move || {
            (start < batch.rows).then(|| {
                clock.time(|| {
                    let first = std::mem::replace(&mut start, batch.rows);
                    monitor.check()?;
                    if first == 0 {
                        hashes = prober.index.hashes(&keys, batch.rows)?;
                    }
                    let (pairs, end) = prober.index.matches(&keys, &hashes, first)?;
                    start = end;
                    prober.output(&batch, first..end, pairs)
                })
            })
        })
    });
    joined.estimated_bytes = joined.estimated_bytes.saturating_mul(3) / 2 + right_bytes;
    Ok(joined)
}

struct Prober {
    index: Index,
    condition: Option<Condition>,
    matching: Matching,
    /// Positions in a left batch.
    keys: Vec<usize>,
    left: Vec<usize>,
    right: Batch,
    _reservation: MemoryReservation,
}

struct Condition {
    evaluator: Evaluator,
    left: Vec<usize>,
    right: Batch,
}

impl Prober {
    /// The result for these `rows` of the batch, given their pairs with equal keys.
    fn output(&self, batch: &Batch, rows: Range<usize>, mut pairs: Pairs) -> Result<Batch> {
        if let Some(condition) = &self.condition {
            let left = batch.pick(&condition.left).take(&pairs.left)?;
            let both = left.with(condition.right.take(&pairs.right)?.columns);
            pairs = pairs.filter(condition.evaluator.evaluate(&both, |_| None)?.as_boolean())?;
        }
        let left = batch.pick(&self.left);
        let unchanged = || left.slice(rows.start, rows.len());
        if let Matching::Mark(_) = self.matching {
            let mut is_matched = vec![false; rows.len()];
            pairs.left.values().iter().for_each(|&row| is_matched[row as usize - rows.start] = true);
            return Ok(unchanged().with([Arc::new(BooleanArray::from(is_matched)) as ArrayRef]));
        }

        // In a look-up every row has one match, and the left columns need no copying.
        let is_each_once =
            |pairs: &Pairs| pairs.left.values().iter().map(|&row| row as usize).eq(rows.clone());
        if self.matching == Matching::Left && !is_each_once(&pairs) {
            pairs = with_unmatched(&pairs, rows.clone());
        }
        let left = if is_each_once(&pairs) { unchanged() } else { left.take(&pairs.left)? };
        Ok(left.with(self.right.take(&pairs.right)?.columns))
    }
}

/// Pairs each left row that has no match with null, in its place.
fn with_unmatched(pairs: &Pairs, rows: Range<usize>) -> Pairs {
    let mut matches = pairs.left.values().iter().zip(pairs.right.values()).peekable();
    let mut left = Vec::with_capacity(rows.len());
    let mut right = UInt32Array::builder(rows.len());
    for row in rows.start as u32..rows.end as u32 {
        let before = left.len();
        while let Some((_, &matched)) = matches.next_if(|&(&own, _)| own == row) {
            left.push(row);
            right.append_value(matched);
        }
        if left.len() == before {
            left.push(row);
            right.append_null();
        }
    }
    Pairs { left: left.into(), right: right.finish() }
}
