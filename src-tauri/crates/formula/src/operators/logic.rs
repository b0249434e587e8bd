//! `AND`, `OR`, `NOT`, `IS` and `CASE`.

use std::sync::Arc;

use arrow::array::{AsArray, BooleanArray};
use arrow::buffer::BooleanBuffer;

use super::comparison::{Positions, comparable_items, equal};
use crate::Type;
use crate::engine::{Call, Typed, branch};
use crate::error::Result;

pub fn and(call: Call) -> Result<Typed> {
    Ok(branch::junction(call.convert_all(Type::Boolean)?.arguments, false))
}

pub fn or(call: Call) -> Result<Typed> {
    Ok(branch::junction(call.convert_all(Type::Boolean)?.arguments, true))
}

pub fn not(call: Call) -> Result<Typed> {
    Ok(call.convert_all(Type::Boolean)?.on_arrays(Type::Boolean, false, |pass| {
        let (values, nulls) = pass.arguments[0].array.as_boolean().clone().into_parts();
        Arc::new(BooleanArray::new(!&values, nulls))
    }))
}

/// `IS NULL` when `truth` is absent, else `IS TRUE` or `IS FALSE`.
pub fn is(call: Call, truth: Option<bool>) -> Result<Typed> {
    let call = if truth.is_some() { call.convert_all(Type::Boolean)? } else { call };
    Ok(call.on_arrays(Type::Boolean, false, move |pass| {
        let (value, len) = (&pass.arguments[0], pass.len);
        let rows = match truth {
            Some(truth) => value.rows_where(truth, len),
            None => value.nulls(len).map_or_else(|| BooleanBuffer::new_unset(len), |nulls| !nulls.inner()),
        };
        Arc::new(BooleanArray::new(rows, None))
    }))
}

/// The arguments are the subject if there is one, each `WHEN` and its `THEN`, and the `ELSE` if there is one.
pub fn case(mut call: Call, has_subject: bool, has_otherwise: bool) -> Result<Typed> {
    let mut operands = std::mem::take(&mut call.arguments);
    let subject = has_subject.then(|| operands.remove(0));
    let otherwise = operands.pop_if(|_| has_otherwise).unwrap_or_else(|| Typed::null(Type::Null));
    let (whens, mut results): (Vec<_>, Vec<_>) =
        operands.chunks_exact(2).map(|pair| (pair[0].clone(), pair[1].clone())).unzip();
    results.push(otherwise);
    let results = call.with(results).convert_to_union()?.arguments;

    let Some(subject) = subject else {
        return Ok(branch::choose(call.with(whens).convert_all(Type::Boolean)?.arguments, results));
    };
    let whens = comparable_items(&subject, &call.with(whens))?;
    if let Some(positions) = Positions::of(&whens) {
        return Ok(branch::switch(positions.find(call.with([subject]))?, results));
    }
    branch::with_subject(subject, |subject| {
        let conditions = whens.into_iter().map(|when| equal(call.with([subject.clone(), when])));
        Ok(branch::choose(conditions.collect::<Result<_>>()?, results))
    })
}
