//! Counts, totals, and values picked or joined from a group.

use std::cmp::Ordering;

use super::{Definition, Modifier, aggregate, text};
use crate::aggregate::fold::fold;
use crate::aggregate::pick::Choice;
use crate::aggregate::sums::{Count, DecimalSum, DoubleSum, LongRange, LongSum};
use crate::aggregate::{Method, Plan};
use crate::convert::relabel;
use crate::engine::{Call, Typed};
use crate::error::Result;
use crate::values::calendar::Elapsed;
use crate::values::decimal;
use crate::values::number::Rounding;
use crate::{Type, syntax};

const DISTINCT: &[Modifier] = &[Modifier::Distinct];

pub(super) const FUNCTIONS: &[Definition] = &[
    aggregate(
        "COUNT(value)",
        "Counts the values that are not NULL. COUNT(*) counts rows, and COUNT(DISTINCT value) \
         different values.",
        ["COUNT(`sales`)", "3"],
        |call, syntax| match syntax.is_distinct {
            true => count_distinct(call, syntax),
            false => fold(call.or(0, true), |counted: &Count| Ok(Some(counted.count))),
        },
    )
    .allowing(DISTINCT),
    aggregate(
        "COUNT_DISTINCT(value)",
        "Counts the different values that are not NULL.",
        ["COUNT_DISTINCT(`sales`)", "2"],
        count_distinct,
    ),
    aggregate(
        "APPROXIMATE_COUNT_DISTINCT(value)",
        "Counts the different values that are not NULL. Despite its name, the count is exact.",
        ["APPROXIMATE_COUNT_DISTINCT(`region`)", "2"],
        count_distinct,
    ),
    aggregate(
        "SUM(number)",
        "The total, or NULL if there are no values. A LONG total that overflows is an error.",
        ["SUM(`sales`)", "70"],
        sum,
    )
    .allowing(DISTINCT),
    aggregate(
        "AVG(number)",
        "The mean: a DECIMAL for DECIMAL values, else a DOUBLE.",
        ["AVG(`cost`)", "5"],
        mean,
    )
    .allowing(DISTINCT),
    aggregate(
        "MIN(value)",
        "The lowest value. It also works on text and dates.",
        ["MIN(`region`)", "'east'"],
        |call, syntax| extreme(call, syntax, Ordering::Less),
    )
    .allowing(DISTINCT),
    aggregate(
        "MAX(value)",
        "The highest value. It also works on text and dates.",
        ["MAX(`day`)", "2032-01-01"],
        |call, syntax| extreme(call, syntax, Ordering::Greater),
    )
    .allowing(DISTINCT),
    aggregate(
        "MEDIAN(number)",
        "The middle value, or the mean of the two in the middle.",
        ["MEDIAN(`cost`)", "5"],
        percentile,
    )
    .allowing(DISTINCT),
    aggregate(
        "PERCENTILE(number, share)",
        "The value that this share of the others lies below, interpolated. A share up to 1 is a \
         fraction, and above that a percentage.",
        ["PERCENTILE(`cost`, 0.25)", "3.5"],
        percentile,
    ),
    aggregate(
        "FIRST_VALUE(value)",
        "The first row's value, even if it is NULL. It also takes IGNORE NULLS.",
        ["FIRST_VALUE(`sales`)", "10"],
        |call, syntax| end(call, Ordering::Less, syntax.ignores_nulls),
    )
    .allowing(&[Modifier::IgnoreNulls]),
    aggregate(
        "LAST_VALUE(value)",
        "The last row's value, even if it is NULL. It also takes IGNORE NULLS.",
        ["LAST_VALUE(`sales`)", "NULL"],
        |call, syntax| end(call, Ordering::Greater, syntax.ignores_nulls),
    )
    .allowing(&[Modifier::IgnoreNulls]),
    aggregate(
        "FIRST_NON_NULL_VALUE(value)",
        "The first value that is not NULL.",
        ["FIRST_NON_NULL_VALUE(NULLIF(`sales`, 10))", "30"],
        |call, _| end(call, Ordering::Less, true),
    ),
    aggregate(
        "LAST_NON_NULL_VALUE(value)",
        "The last value that is not NULL.",
        ["LAST_NON_NULL_VALUE(`sales`)", "30"],
        |call, _| end(call, Ordering::Greater, true),
    ),
    aggregate(
        "GROUP_CONCAT([DISTINCT] value, ... [ORDER BY key] [SEPARATOR text])",
        "Joins the rows' values as text, by default in row order and with commas between.",
        ["GROUP_CONCAT(`cost` ORDER BY `cost` DESC SEPARATOR ' > ')", "'8 > 6 > 4 > 2'"],
        |mut call, syntax| {
            let separator =
                call.arguments.pop_if(|_| syntax.separator.is_some()).unwrap_or_else(|| Typed::text(","));
            let value = if call.arguments.len() == 1 {
                call.arguments.remove(0)
            } else {
                text::concat(call.clone())?
            };
            join(call.with([value, separator]), syntax)
        },
    )
    .allowing(&[Modifier::Distinct, Modifier::OrderBy, Modifier::Separator]),
    aggregate(
        "LISTAGG(value[, separator])",
        "Joins the rows' values as text, by default with nothing between.",
        ["LISTAGG(`sales`, '/')", "'10/30/30'"],
        |call, syntax| join(call.or_else(1, Typed::text("")), syntax),
    )
    .allowing(&[Modifier::Distinct, Modifier::OrderBy]),
];

fn count_distinct(call: Call, _: &syntax::Call) -> Result<Plan> {
    Plan::new(call, Type::Long, Method::Distinct(None))
}

fn sum(call: Call, _: &syntax::Call) -> Result<Plan> {
    match call.number_type() {
        _ if call.ty(0) == Type::Duration => {
            fold(call.with([relabel(call.clone(), Type::Long)]), |sum: &LongSum| {
                Ok(sum.total()?.map(Elapsed))
            })
        }
        Type::Long => fold(call, LongSum::total),
        Type::Decimal => fold(call, DecimalSum::total),
        _ => fold(call, |sum: &DoubleSum| Ok((sum.count > 0).then(|| sum.sum.value()))),
    }
}

fn mean(call: Call, _: &syntax::Call) -> Result<Plan> {
    match call.number_type() {
        Type::Long => {
            fold(call, |sum: &LongSum| Ok((sum.count > 0).then(|| sum.sum as f64 / sum.count as f64)))
        }
        Type::Decimal => fold(call, |sum: &DecimalSum| {
            Ok(sum.total()?.map(|total| decimal::quotient(total, sum.count.into(), Rounding::HalfEven)))
        }),
        _ => fold(call, |sum: &DoubleSum| Ok((sum.count > 0).then(|| sum.sum.value() / sum.count as f64))),
    }
}

fn percentile(call: Call, _: &syntax::Call) -> Result<Plan> {
    Plan::new(call.convert_all(Type::Double)?, Type::Double, Method::Percentile)
}

fn pick(call: Call, choice: Choice) -> Result<Plan> {
    let ty = call.ty(0);
    Plan::new(call, ty, Method::Pick(choice))
}

/// LONGs take a shorter way, because every grouping that keeps its order asks for the lowest row key.
fn extreme(call: Call, syntax: &syntax::Call, wanted: Ordering) -> Result<Plan> {
    match wanted {
        _ if call.ty(0) != Type::Long || syntax.is_distinct => pick(call, Choice::Extreme(wanted)),
        Ordering::Less => fold(call, |range: &LongRange| Ok((range.count > 0).then_some(range.lowest))),
        _ => fold(call, |range: &LongRange| Ok((range.count > 0).then_some(range.highest))),
    }
}

fn end(call: Call, side: Ordering, skips_nulls: bool) -> Result<Plan> {
    pick(call, Choice::End { side, skips_nulls })
}

fn join(call: Call, syntax: &syntax::Call) -> Result<Plan> {
    Plan::new(call.convert_all(Type::String)?, Type::String, Method::Join { is_distinct: syntax.is_distinct })
}
