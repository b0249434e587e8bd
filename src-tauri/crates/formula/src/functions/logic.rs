//! Conditions, NULLs and errors.

use std::cmp::Ordering;

use arrow::array::{Array, BooleanArray, new_null_array};

use super::{Definition, row};
use crate::Type;
use crate::engine::raw::{self, RawValues};
use crate::engine::{Call, Reason, Typed, branch};
use crate::error::Result;
use crate::operators::{comparison, logic};

pub(super) const FUNCTIONS: &[Definition] = &[
    row(
        "IF(test, when_true, otherwise)",
        "The second argument where the test is TRUE, else the third. Only the chosen one is evaluated.",
        ["IF(2 > 1, 'yes', 'no')", "'yes'"],
        |call| logic::case(call, false, true),
    ),
    row(
        "IFNULL(value, fallback)",
        "The value, or the fallback where the value is NULL.",
        ["IFNULL(NULL, 0)", "0"],
        coalesce,
    ),
    row(
        "COALESCE(value, ...)",
        "The first value that is not NULL. Later ones are not evaluated.",
        ["COALESCE(NULL, NULL, 'c')", "'c'"],
        coalesce,
    ),
    row(
        "NULLIF(value, other)",
        "NULL where the two are equal, else the value.",
        ["NULLIF('n/a', 'n/a')", "NULL"],
        null_if,
    ),
    row(
        "GREATEST(value, ...)",
        "The highest of the values, leaving out NULLs.",
        ["GREATEST(3, NULL, 7)", "7"],
        |call| extreme(call, Ordering::Greater),
    ),
    row(
        "LEAST(value, ...)",
        "The lowest of the values, leaving out NULLs.",
        ["LEAST(3, NULL, 7)", "3"],
        |call| extreme(call, Ordering::Less),
    ),
    row(
        "ALL_TRUE(condition, ...)",
        "Whether every condition is TRUE. Never NULL.",
        ["ALL_TRUE(1 < 2, NULL)", "false"],
        |call| logic::and(each_is_true(call)?),
    ),
    row(
        "ANY_TRUE(condition, ...)",
        "Whether at least one condition is TRUE. Never NULL.",
        ["ANY_TRUE(1 < 2, NULL)", "true"],
        |call| logic::or(each_is_true(call)?),
    ),
    row(
        "ERROR(message)",
        "Fails with this message on each row that reaches it.",
        ["IFERROR(ERROR('no price'), 'caught')", "'caught'"],
        |call| {
            Ok(call.convert_all(Type::String)?.on_arrays(Type::Null, true, |pass| {
                (0..pass.len).for_each(|row| pass.fail(row, Reason::Argument));
                new_null_array(&Type::Null.arrow(), pass.len)
            }))
        },
    ),
    row(
        "IFERROR(value, fallback)",
        "The value, or the fallback on rows where the value fails. NULL and NaN are not failures.",
        ["IFERROR(LONG('twelve'), 0)", "0"],
        |call| {
            let call = call.convert_to_union()?;
            Ok(branch::recover(call.arguments[0].clone(), call.arguments[1].clone()))
        },
    ),
];

pub(super) fn coalesce(call: Call) -> Result<Typed> {
    Ok(branch::coalesce(call.convert_to_union()?.arguments))
}

fn each_is_true(call: Call) -> Result<Call> {
    let tests = call.arguments.iter().map(|condition| logic::is(call.with([condition.clone()]), Some(true)));
    Ok(call.with(tests.collect::<Result<Vec<_>>>()?))
}

fn null_if(call: Call) -> Result<Typed> {
    branch::with_subject(call.arguments[0].clone(), |value| {
        let is_equal = comparison::equal(call.with([value.clone(), call.arguments[1].clone()]))?;
        Ok(call.with([value.clone(), is_equal]).on_arrays(value.ty, false, |pass| {
            let values = pass.arguments[0].clone().into_array(pass.len);
            let is_equal = BooleanArray::new(pass.arguments[1].rows_where(true, pass.len), None);
            if is_equal.true_count() == 0 {
                values
            } else {
                arrow::compute::nullif(&values, &is_equal).expect("both have one length")
            }
        }))
    })
}

fn extreme(call: Call, wanted: Ordering) -> Result<Typed> {
    let ty = call.union_type();
    Ok(call.convert_all(ty)?.on_arrays(ty, false, move |pass| {
        let candidates: Vec<_> =
            pass.arguments.iter().map(|value| (RawValues::new(&value.array), value.index_mask())).collect();
        let best_at = |row: usize| {
            let values = candidates
                .iter()
                .enumerate()
                .filter_map(|(index, (values, mask))| Some((index, values.get(row & mask)?)));
            let best = values
                .reduce(|best, next| if raw::compare(ty, next.1, best.1) == wanted { next } else { best });
            let index = best.map_or(0, |(index, _)| index);
            (index, row & candidates[index].1)
        };
        let arrays: Vec<&dyn Array> = pass.arguments.iter().map(|value| value.array.as_ref()).collect();
        arrow::compute::interleave(&arrays, &(0..pass.len).map(best_at).collect::<Vec<_>>())
            .expect("all have one type")
    }))
}
