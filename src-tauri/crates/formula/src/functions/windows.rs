//! Ranks, and values from other rows.

use std::ops::Range;
use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, Int64Array, NullBufferBuilder, UInt32Array};
use arrow::datatypes::Int64Type;

use super::{Definition, Modifier, window};
use crate::engine::{Call, Output, RowResult, concat, pick};
use crate::error::Result;
use crate::window::{Partitions, WindowPlan, nth_values};
use crate::{Type, syntax};

const IGNORE_NULLS: &[Modifier] = &[Modifier::IgnoreNulls];

pub(super) const FUNCTIONS: &[Definition] = &[
    window(
        "ROW_NUMBER()",
        "Numbers the rows of each partition from 1. Without OVER, it numbers the whole input.",
        ["ROW_NUMBER() OVER (PARTITION BY `region` ORDER BY `day`)", "1, 1, 2, 2"],
        |_, _| {
            WindowPlan::new(Type::Long, Vec::new(), |rows| {
                let mut numbers = Vec::with_capacity(rows.len);
                rows.ranges.iter().for_each(|partition| numbers.extend(1..partition.len() as i64 + 1));
                Ok(Arc::new(Int64Array::from(numbers)))
            })
        },
    ),
    window(
        "RANK()",
        "The row's place in the order. Rows that tie share a place and leave a gap after it.",
        ["RANK() OVER (ORDER BY `sales` DESC)", "3, 1, 1, 4"],
        |_, _| ranking(|_, run, _| run.start as i64 + 1),
    ),
    window(
        "DENSE_RANK()",
        "The row's place in the order. Rows that tie share a place and leave no gap.",
        ["DENSE_RANK() OVER (ORDER BY `sales` DESC)", "2, 1, 1, 3"],
        |_, _| ranking(|index, _, _| index as i64 + 1),
    ),
    window(
        "PERCENT_RANK()",
        "The share of the other rows that sort before this one.",
        ["PERCENT_RANK() OVER (PARTITION BY `region` ORDER BY `cost`)", "0, 1, 1, 0"],
        |_, _| ranking(|_, run, count| run.start as f64 / (count - 1).max(1) as f64),
    ),
    window(
        "CUME_DIST()",
        "The share of the rows that sort before or with this one.",
        ["CUME_DIST() OVER (ORDER BY `cost`)", "0.5, 1, 0.75, 0.25"],
        |_, _| ranking(|_, run, count| run.end as f64 / count as f64),
    ),
    window(
        "NTILE(buckets)",
        "Deals the rows into so many buckets, numbered from 1. Earlier buckets take any extra rows.",
        ["NTILE(3) OVER (ORDER BY `day`)", "1, 1, 2, 3"],
        |call, _| WindowPlan::new(Type::Long, call.convert_all(Type::Long)?.arguments, tiles),
    ),
    window(
        "LAG(value[, rows[, default]] [IGNORE NULLS])",
        "The value from so many rows back, by default one. The default stands in where there is no \
         such row.",
        ["LAG(`cost`) OVER (ORDER BY `day`)", "NULL, 4, 8, 6"],
        |call, syntax| offset(call, syntax, -1),
    )
    .allowing(IGNORE_NULLS),
    window(
        "LEAD(value[, rows[, default]] [IGNORE NULLS])",
        "The value from so many rows ahead, by default one. The default stands in where there is no \
         such row.",
        ["LEAD(`cost`, 2, 0) OVER (ORDER BY `day`)", "6, 2, 0, 0"],
        |call, syntax| offset(call, syntax, 1),
    )
    .allowing(IGNORE_NULLS),
    window(
        "NTH_VALUE(value, number [IGNORE NULLS])",
        "The value from that row of the frame, counted from 1. NULL if the frame is shorter.",
        ["NTH_VALUE(`cost`, 2) OVER (ORDER BY `day`)", "NULL, 8, 8, 8"],
        |call, syntax| {
            let skips_nulls = syntax.ignores_nulls;
            WindowPlan::new(call.ty(0), call.convert(1, Type::Long)?.arguments, move |rows| {
                let numbers = at_least(&rows.arguments[1], 1, "NTH_VALUE counts rows from 1")?;
                nth_values(rows, skips_nulls, |row, _| {
                    numbers.is_valid(row).then(|| numbers.value(row) as usize - 1)
                })
            })
        },
    )
    .allowing(IGNORE_NULLS),
];

/// `rank` is given a run of ties: its index, its rows within the partition, and the partition's length.
fn ranking<O: Output<Native: Clone>>(rank: fn(usize, Range<usize>, usize) -> O) -> Result<WindowPlan> {
    WindowPlan::new(O::TYPE, Vec::new(), move |rows| {
        let mut ranks = Vec::with_capacity(rows.len);
        rows.for_each_partition(|partition, runs| {
            for (index, run) in runs.iter().enumerate() {
                let within = run.start - partition.start..run.end - partition.start;
                ranks.resize(run.end, rank(index, within, partition.len()).into_native());
            }
        });
        Ok(O::array(ranks, None))
    })
}

fn at_least<'a>(counts: &'a ArrayRef, least: i64, rule: &str) -> RowResult<&'a Int64Array> {
    let counts = counts.as_primitive::<Int64Type>();
    match arrow::compute::min(counts) {
        Some(count) if count < least => Err(format!("{rule}, so it cannot take {count}").into()),
        _ => Ok(counts),
    }
}

fn tiles(rows: &Partitions) -> RowResult<ArrayRef> {
    let buckets = at_least(&rows.arguments[0], 1, "NTILE needs at least one bucket")?;
    let tiles = rows.ranges.iter().flat_map(|partition| {
        partition.clone().zip(0..).map(|(row, place): (usize, i64)| {
            let buckets = buckets.is_valid(row).then(|| buckets.value(row))?;
            let (size, extra) = (partition.len() as i64 / buckets, partition.len() as i64 % buckets);
            Some(1 + if place < extra * (size + 1) { place / (size + 1) } else { (place - extra) / size })
        })
    });
    Ok(Arc::new(Int64Array::from(tiles.collect::<Vec<_>>())))
}

/// `LAG` and `LEAD`.
fn offset(call: Call, syntax: &syntax::Call, direction: i64) -> Result<WindowPlan> {
    let mut call = call.or(1, 1).convert(1, Type::Long)?;
    let ty = call.arguments.get(2).map_or(call.ty(0), |default| default.ty.union(call.ty(0)));
    for index in (0..call.arguments.len()).step_by(2) {
        call = call.convert(index, ty)?;
    }
    let skips_nulls = syntax.ignores_nulls;
    WindowPlan::new(ty, call.arguments, move |rows| {
        let (values, defaults) = (&rows.arguments[0], rows.arguments.get(2));
        let steps = at_least(&rows.arguments[1], 0, "LAG and LEAD move by 0 or more rows")?;
        let valid_rows: Option<Vec<usize>> =
            values.logical_nulls().filter(|_| skips_nulls).map(|nulls| nulls.valid_indices().collect());
        let reached = |row: usize| match (&valid_rows, steps.value(row) * direction) {
            (Some(valid), step @ ..=-1) => valid
                .get(valid.partition_point(|&other| other < row).checked_add_signed(step as isize)?)
                .copied(),
            (Some(valid), step @ 1..) => valid
                .get(valid.partition_point(|&other| other <= row).checked_add(step as usize - 1)?)
                .copied(),
            (_, step) => row.checked_add_signed(step as isize),
        };

        // The defaults are laid after the values, so that one gather serves both.
        let (mut sources, mut nulls) = (Vec::with_capacity(rows.len), NullBufferBuilder::new(rows.len));
        for partition in rows.ranges {
            for row in partition.clone() {
                let source =
                    steps.is_valid(row).then(|| reached(row).filter(|other| partition.contains(other)));
                let source = source.and_then(|source| source.or(defaults.map(|_| rows.len + row)));
                nulls.append(source.is_some());
                sources.push(source.unwrap_or(0) as u32);
            }
        }
        let pool =
            defaults.map_or_else(|| values.clone(), |defaults| concat(&[values.clone(), defaults.clone()]));
        Ok(pick(&pool, &UInt32Array::new(sources.into(), nulls.finish())))
    })
}
