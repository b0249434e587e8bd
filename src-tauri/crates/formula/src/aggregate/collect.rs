//! Aggregates that need all of a group's rows at once.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use ahash::AHashSet;
use arrow::array::{
    Array, ArrayRef, AsArray, Float64Array, LargeListArray, StringViewBuilder, UInt32Array, make_comparator,
    new_empty_array,
};
use arrow::buffer::OffsetBuffer;
use arrow::compute::SortOptions;
use arrow::datatypes::Field;
use datafusion_expr::EmitTo;

use super::{Groups, Method, Statistic};
use crate::Type;
use crate::engine::{RowResult, concat, group_key, pick};
use crate::limits::MAX_BATCH_TEXT_BYTES;

/// Where each group's rows lie, once the rows are sorted by group.
pub(super) struct Grouping(Vec<i64>);

impl Grouping {
    /// Sorts items by their groups, stably and in linear time.
    pub fn sort<T: Copy>(
        items: impl Iterator<Item = (usize, T)> + Clone,
        groups: usize,
        blank: T,
    ) -> (Grouping, Vec<T>) {
        let mut offsets = vec![0i64; groups + 1];
        items.clone().for_each(|(group, _)| offsets[group + 1] += 1);
        (0..groups).for_each(|group| offsets[group + 1] += offsets[group]);
        let (mut next, mut sorted) = (offsets.clone(), vec![blank; offsets[groups] as usize]);
        for (group, item) in items {
            sorted[next[group] as usize] = item;
            next[group] += 1;
        }
        (Grouping(offsets), sorted)
    }

    fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.0.windows(2).map(|ends| ends[0] as usize..ends[1] as usize)
    }

    /// One list for each group.
    pub fn lists(&self, values: ArrayRef) -> ArrayRef {
        let field = Arc::new(Field::new_list_field(values.data_type().clone(), true));
        Arc::new(LargeListArray::new(field, OffsetBuffer::new(self.0.clone().into()), values, None))
    }
}

/// Turns lists back into rows, each with its list's group.
pub(super) fn flatten(states: &[ArrayRef], groups: &[usize]) -> (Vec<ArrayRef>, Vec<usize>) {
    let values = |state: &ArrayRef| {
        let (lists, offsets) = (state.as_list::<i64>(), state.as_list::<i64>().offsets());
        lists.values().slice(offsets[0] as usize, (offsets[lists.len()] - offsets[0]) as usize)
    };
    let lengths = states[0].as_list::<i64>().offsets().lengths();
    let groups = groups.iter().zip(lengths).flat_map(|(&group, length)| std::iter::repeat_n(group, length));
    (states.iter().map(values).collect(), groups.collect())
}

pub(super) struct Collected {
    method: Method,
    types: Vec<Type>,
    /// For the last columns, by which each group's rows are sorted.
    order: Vec<SortOptions>,
    batches: Vec<Vec<ArrayRef>>,
    groups: Vec<u32>,
    total: usize,
    bytes: usize,
}

impl Collected {
    pub fn new(method: Method, types: Vec<Type>, order: Vec<SortOptions>) -> Collected {
        Collected { method, types, order, batches: Vec::new(), groups: Vec::new(), total: 0, bytes: 0 }
    }

    fn keep(&mut self, columns: &[ArrayRef], groups: impl Iterator<Item = u32>) {
        // A view array would keep the whole of its source's buffers alive.
        let compact = |column: &ArrayRef| {
            column.as_string_view_opt().map_or_else(|| column.clone(), |texts| Arc::new(texts.gc()))
        };
        let columns: Vec<ArrayRef> = columns.iter().map(compact).collect();
        // A slice of fixed-width values only stands for its own part of a buffer.
        let size = |column: &ArrayRef| match column.data_type().primitive_width() {
            Some(width) => column.len() * width + column.len() / 8,
            None => column.get_buffer_memory_size(),
        };
        self.bytes += columns.iter().map(size).sum::<usize>();
        self.batches.push(columns);
        self.groups.extend(groups);
    }

    /// Takes out the first groups: all columns, and the rows of those groups sorted by group.
    fn take(&mut self, emit: EmitTo) -> (Vec<ArrayRef>, Grouping, Vec<u32>) {
        let count = if let EmitTo::First(count) = emit { count } else { self.total };
        let (batches, groups) = (std::mem::take(&mut self.batches), std::mem::take(&mut self.groups));
        let column = |(index, ty): (usize, &Type)| {
            let parts = batches.iter().map(|batch| batch[index].clone());
            concat(&parts.chain([new_empty_array(&ty.arrow())]).collect::<Vec<_>>())
        };
        let columns: Vec<ArrayRef> = self.types.iter().enumerate().map(column).collect();
        let rows = groups.iter().map(|&group| group as usize).zip(0..);
        (self.total, self.bytes) = (self.total - count, 0);
        if self.total > 0 {
            let kept = rows.clone().filter(|&(group, _)| group >= count);
            let kept_rows = UInt32Array::from_iter_values(kept.clone().map(|(_, row)| row));
            self.keep(&pick_all(&columns, &kept_rows), kept.map(|(group, _)| (group - count) as u32));
        }
        let (grouping, rows) = Grouping::sort(rows.filter(|&(group, _)| group < count), count, 0);
        (columns, grouping, rows)
    }
}

fn pick_all(columns: &[ArrayRef], rows: &UInt32Array) -> Vec<ArrayRef> {
    columns.iter().map(|column| pick(column, rows)).collect()
}

impl Groups for Collected {
    fn update(&mut self, arguments: &[ArrayRef], groups: &[usize], total: usize) -> RowResult<()> {
        self.total = total;
        self.keep(arguments, groups.iter().map(|&group| group as u32));
        Ok(())
    }

    fn merge(&mut self, states: &[ArrayRef], groups: &[usize], total: usize) -> RowResult<()> {
        let (columns, groups) = flatten(states, groups);
        self.update(&columns, &groups, total)
    }

    fn state(&mut self, emit: EmitTo) -> Vec<ArrayRef> {
        let (columns, grouping, rows) = self.take(emit);
        pick_all(&columns, &rows.into()).into_iter().map(|column| grouping.lists(column)).collect()
    }

    fn finish(&mut self, emit: EmitTo) -> RowResult<ArrayRef> {
        let (mut columns, grouping, mut rows) = self.take(emit);
        let keys = columns.split_off(columns.len() - self.order.len());
        let comparator = |(key, options): (ArrayRef, &SortOptions)| {
            make_comparator(&key, &key, *options).expect("every type has an order")
        };
        let comparators: Vec<_> = keys.iter().map(group_key).zip(&self.order).map(comparator).collect();
        for range in grouping.ranges().filter(|_| !keys.is_empty()) {
            rows[range].sort_by(|&left, &right| {
                let mut orders = comparators.iter().map(|compare| compare(left as usize, right as usize));
                orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
            });
        }
        let columns = pick_all(&columns, &rows.into());
        match self.method {
            Method::Join { is_distinct } => join(&columns, &grouping, is_distinct),
            Method::Statistic { compute, .. } => statistics(&columns, &grouping, compute),
            _ => statistics(&columns, &grouping, percentile),
        }
    }

    fn size(&self) -> usize {
        self.bytes
            + self.groups.capacity() * size_of::<u32>()
            + self.batches.len() * self.types.len() * size_of::<Float64Array>()
    }
}

fn statistics(columns: &[ArrayRef], grouping: &Grouping, compute: Statistic) -> RowResult<ArrayRef> {
    let results = grouping.ranges().map(|rows| {
        let slice =
            |column: &ArrayRef| -> Float64Array { column.as_primitive().slice(rows.start, rows.len()) };
        if rows.is_empty() { Ok(None) } else { compute(&columns.iter().map(slice).collect::<Vec<_>>()) }
    });
    Ok(Arc::new(Float64Array::from(results.collect::<RowResult<Vec<_>>>()?)))
}

fn percentile(columns: &[Float64Array]) -> RowResult<Option<f64>> {
    let mut values: Vec<f64> =
        columns[0].iter().flatten().map(|value| if value.is_nan() { f64::NAN } else { value }).collect();
    interpolate(values.len(), share(columns, 0), |rank| {
        *values.select_nth_unstable_by(rank, f64::total_cmp).1
    })
}

/// The `p` of a percentile at a row. A median has none.
pub(crate) fn share(columns: &[Float64Array], row: usize) -> Option<f64> {
    columns.get(1).map_or(Some(0.5), |shares| shares.is_valid(row).then(|| shares.value(row)))
}

/// The percentile of `count` values, given the value at each rank from 0.
pub(crate) fn interpolate(
    count: usize,
    share: Option<f64>,
    mut at_rank: impl FnMut(usize) -> f64,
) -> RowResult<Option<f64>> {
    let Some(share) = share.filter(|_| count > 0) else { return Ok(None) };
    if !(0.0..=100.0).contains(&share) {
        return Err(
            format!("PERCENTILE needs a fraction up to 1 or a percentage up to 100, not {share}").into()
        );
    }
    let position = (count - 1) as f64 * share / if share > 1.0 { 100.0 } else { 1.0 };
    let (below, above) = (at_rank(position.floor() as usize), at_rank(position.ceil() as usize));
    Ok(Some(match above - below {
        _ if below == above => below,
        gap if gap.is_finite() => below + gap * position.fract(),
        _ => below * (1.0 - position.fract()) + above * position.fract(),
    }))
}

fn join(columns: &[ArrayRef], grouping: &Grouping, is_distinct: bool) -> RowResult<ArrayRef> {
    let (texts, separators) = (columns[0].as_string_view(), columns[1].as_string_view());
    let (mut results, mut joined) = (StringViewBuilder::new(), String::new());
    for rows in grouping.ranges() {
        let (mut seen, mut is_first) = (AHashSet::new(), true);
        joined.clear();
        for row in rows.filter(|&row| texts.is_valid(row) && separators.is_valid(row)) {
            if is_distinct && !seen.insert(texts.value(row)) {
                continue;
            }
            joined.push_str(if std::mem::take(&mut is_first) { "" } else { separators.value(row) });
            joined.push_str(texts.value(row));
            if joined.len() > MAX_BATCH_TEXT_BYTES {
                return Err("The joined text is too long: the limit for one group is 512 MiB".into());
            }
        }
        results.append_option((!is_first).then_some(&joined));
    }
    Ok(Arc::new(results.finish()))
}
