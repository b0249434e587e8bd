//! Comparisons, `BETWEEN` and `IN`.

use std::sync::Arc;

use ahash::AHashMap;
use arrow::array::{BooleanArray, Datum};
use arrow::compute::kernels::cmp;
use arrow::error::ArrowError;

use crate::Type;
use crate::engine::raw::RawValues;
use crate::engine::{Call, Typed, branch};
use crate::error::Result;

/// Up to this many constants, comparing with each is quicker than hashing.
const SHORT_LIST: usize = 8;

type Comparison = fn(&dyn Datum, &dyn Datum) -> Result<BooleanArray, ArrowError>;

fn common_type(left: Type, right: Type) -> Type {
    Some(left.for_comparison(right)).filter(|&ty| ty != Type::Null).unwrap_or(Type::Boolean)
}

pub fn compare(call: Call, comparison: Comparison) -> Result<Typed> {
    let ty = common_type(call.ty(0), call.ty(1));
    Ok(call.convert_all(ty)?.on_arrays(Type::Boolean, false, move |pass| {
        let (left, right) = (pass.arguments[0].as_group_key(), pass.arguments[1].as_group_key());
        Arc::new(comparison(&left, &right).expect("binding gave both sides one type"))
    }))
}

pub fn equal(call: Call) -> Result<Typed> {
    compare(call, cmp::eq)
}

pub fn between(call: Call) -> Result<Typed> {
    branch::with_subject(call.arguments[0].clone(), |value| {
        let bound = |index: usize, comparison| {
            compare(call.with([value.clone(), call.arguments[index].clone()]), comparison)
        };
        Ok(branch::junction(vec![bound(1, cmp::gt_eq)?, bound(2, cmp::lt_eq)?], false))
    })
}

pub fn in_list(call: Call) -> Result<Typed> {
    branch::with_subject(call.arguments[0].clone(), |value| {
        // The constants, by the type that each is compared in, and then all the rest.
        let mut sets: Vec<Vec<Typed>> = Vec::new();
        let mut others = Vec::new();
        for item in comparable_items(value, &call.with(&call.arguments[1..]))? {
            match sets.iter_mut().find(|set| set[0].ty == item.ty) {
                _ if item.as_constant().is_none_or(|constant| constant.is_null(0)) => others.push(item),
                Some(set) => set.push(item),
                None => sets.push(vec![item]),
            }
        }

        let mut tests = Vec::new();
        for set in sets {
            match Positions::of(&set) {
                Some(positions) => tests.push(positions.contains(call.with([value.clone()]))?),
                None => others.splice(..0, set).for_each(drop),
            }
        }
        for item in others {
            tests.push(equal(call.with([value.clone(), item]))?);
        }
        Ok(if tests.len() == 1 { tests.remove(0) } else { branch::junction(tests, true) })
    })
}

/// Where each value first stands in a long list of constants.
pub struct Positions {
    ty: Type,
    by_value: AHashMap<Box<[u8]>, i64>,
}

impl Positions {
    /// Gives nothing for a short list, or one that is not all constants of one type.
    pub fn of(items: &[Typed]) -> Option<Positions> {
        let ty = items.get(SHORT_LIST)?.ty;
        let mut by_value = AHashMap::with_capacity(items.len());
        for (item, position) in items.iter().zip(0..) {
            if let Some(value) = RawValues::new(item.as_constant().filter(|_| item.ty == ty)?).get(0) {
                by_value.entry(value.into()).or_insert(position);
            }
        }
        Some(Positions { ty, by_value })
    }

    /// The position of the call's argument, or NULL.
    pub fn find(self, call: Call) -> Result<Typed> {
        Ok(call.convert_all(self.ty)?.on_arrays(Type::Long, false, move |pass| {
            let values = RawValues::new(&pass.arguments[0].array);
            pass.collect(|row| self.by_value.get(values.get(row)?).copied())
        }))
    }

    fn contains(self, call: Call) -> Result<Typed> {
        Ok(call.convert_all(self.ty)?.on_arrays(Type::Boolean, false, move |pass| {
            let values = RawValues::new(&pass.arguments[0].array);
            pass.pass_on_nulls();
            pass.collect(|row| values.get(row).is_some_and(|value| self.by_value.contains_key(value)))
        }))
    }
}

/// The items, each converted to the type that it and `value` are compared in.
pub fn comparable_items(value: &Typed, items: &Call) -> Result<Vec<Typed>> {
    (0..items.arguments.len())
        .map(|index| items.argument_as(index, common_type(value.ty, items.ty(index))))
        .collect()
}
