//! Aggregates over sliding frames. No row is looked at more than a few times, however wide the frames are.

use std::cmp::Ordering;
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use ahash::AHashMap;
use arrow::array::{Array, ArrayRef, AsArray, Float64Array, Int64Array};

use super::{Partitions, WindowPlan};
use crate::Type;
use crate::aggregate::collect::{interpolate, share};
use crate::aggregate::pick::Choice;
use crate::aggregate::{Method, Plan};
use crate::engine::raw::{self, RawValues};
use crate::engine::{RowResult, group_key, pick};
use crate::error::Result;

/// Gives nothing for an aggregate that does not take `OVER`.
pub(super) fn over_frames(Plan { ty, arguments, method }: Plan) -> Option<Result<WindowPlan>> {
    Some(match method {
        Method::Fold(folder) => {
            WindowPlan::new(ty, arguments, move |rows| folder.over_frames(rows.arguments, &rows.frames()?))
        }
        Method::Pick(Choice::Extreme(wanted)) => {
            WindowPlan::new(ty, arguments, move |rows| extremes(rows, ty, wanted))
        }
        Method::Pick(Choice::End { side, skips_nulls }) => {
            WindowPlan::new(ty, arguments, move |rows| {
                nth_values(rows, skips_nulls, |_, count| {
                    if side == Ordering::Less { Some(0) } else { count.checked_sub(1) }
                })
            })
        }
        Method::Distinct(None) => WindowPlan::new(ty, arguments, distinct_counts),
        Method::Percentile => WindowPlan::new(ty, arguments, percentiles),
        Method::Distinct(Some(_)) | Method::Statistic { .. } | Method::Join { .. } => return None,
    })
}

/// The first argument at a place in each frame. `place` is given the row and its frame's count of values.
pub(crate) fn nth_values(
    rows: &Partitions,
    skips_nulls: bool,
    place: impl Fn(usize, usize) -> Option<usize>,
) -> RowResult<ArrayRef> {
    let values = &rows.arguments[0];
    let valid_rows: Option<Vec<u32>> =
        values.logical_nulls().filter(|_| skips_nulls).map(|nulls| nulls.inner().set_indices_u32().collect());
    let chosen = rows.frames()?.into_iter().enumerate().map(|(row, frame)| match &valid_rows {
        None => frame.clone().nth(place(row, frame.len())?),
        Some(valid) => {
            let inside = &valid[valid.partition_point(|&row| row < frame.start)
                ..valid.partition_point(|&row| row < frame.end)];
            inside.get(place(row, inside.len())?).copied()
        }
    });
    Ok(pick(values, &chosen.collect()))
}

/// Follows frames that only move forward, and says which rows come in and which go out.
#[derive(Default)]
struct Slide(Range<u32>);

impl Slide {
    fn to(&mut self, frame: Range<u32>) -> (Range<usize>, Range<usize>) {
        let last = std::mem::replace(&mut self.0, frame.clone());
        (last.end as usize..frame.end as usize, last.start as usize..frame.start as usize)
    }
}

fn extremes(rows: &Partitions, ty: Type, wanted: Ordering) -> RowResult<ArrayRef> {
    let values = RawValues::new(&rows.arguments[0]);
    // The rows that may yet be the best, best first.
    let (mut candidates, mut slide) = (VecDeque::<(u32, &[u8])>::new(), Slide::default());
    let best = rows.frames()?.into_iter().map(|frame| {
        for (row, value) in slide.to(frame.clone()).0.filter_map(|row| Some((row, values.get(row)?))) {
            while candidates.pop_back_if(|(_, other)| raw::compare(ty, other, value) != wanted).is_some() {}
            candidates.push_back((row as u32, value));
        }
        while candidates.pop_front_if(|(row, _)| *row < frame.start).is_some() {}
        candidates.front().map(|&(row, _)| row)
    });
    Ok(pick(&rows.arguments[0], &best.collect()))
}

fn distinct_counts(rows: &Partitions) -> RowResult<ArrayRef> {
    let values = RawValues::new(&rows.arguments[0]);
    let (mut copies, mut slide) = (AHashMap::<&[u8], u32>::new(), Slide::default());
    let counts = rows.frames()?.into_iter().map(|frame| {
        let (coming, going) = slide.to(frame);
        coming.filter_map(|row| values.get(row)).for_each(|value| *copies.entry(value).or_default() += 1);
        for value in going.filter_map(|row| values.get(row)) {
            if *copies.entry(value).and_modify(|count| *count -= 1).or_default() == 0 {
                copies.remove(value);
            }
        }
        copies.len() as i64
    });
    Ok(Arc::new(Int64Array::from_iter_values(counts)))
}

fn percentiles(rows: &Partitions) -> RowResult<ArrayRef> {
    let columns: Vec<Float64Array> =
        rows.arguments.iter().map(|column| group_key(column).as_primitive().clone()).collect();
    let values = &columns[0];
    // Sorting within partitions is enough, as no frame spans two.
    let mut by_rank: Vec<usize> = (0..rows.len).collect();
    for partition in rows.ranges {
        by_rank[partition.clone()]
            .sort_unstable_by(|&left, &right| values.value(left).total_cmp(&values.value(right)));
    }
    let mut ranks = vec![0; rows.len];
    by_rank.iter().enumerate().for_each(|(rank, &row)| ranks[row] = rank);

    let (mut present, mut slide) = (RankSet { sums: vec![0; rows.len + 1], count: 0 }, Slide::default());
    let results = rows.frames()?.into_iter().enumerate().map(|(row, frame)| {
        let (coming, going) = slide.to(frame);
        coming.filter(|&row| values.is_valid(row)).for_each(|row| present.change(ranks[row], 1));
        going.filter(|&row| values.is_valid(row)).for_each(|row| present.change(ranks[row], -1));
        interpolate(present.count as usize, share(&columns, row), |place| {
            values.value(by_rank[present.nth(place as u32)])
        })
    });
    Ok(Arc::new(Float64Array::from(results.collect::<RowResult<Vec<_>>>()?)))
}

/// A Fenwick tree, which finds the n-th smallest member in logarithmic time.
struct RankSet {
    sums: Vec<u32>,
    count: u32,
}

impl RankSet {
    fn change(&mut self, rank: usize, by: i32) {
        self.count = self.count.wrapping_add_signed(by);
        let mut node = rank + 1;
        while let Some(sum) = self.sums.get_mut(node) {
            *sum = sum.wrapping_add_signed(by);
            node += 1 << node.trailing_zeros();
        }
    }

    fn nth(&self, mut place: u32) -> usize {
        (0..=self.sums.len().ilog2()).rev().fold(0, |rank, bit| match self.sums.get(rank + (1 << bit)) {
            Some(&sum) if sum <= place => {
                place -= sum;
                rank + (1 << bit)
            }
            _ => rank,
        })
    }
}
