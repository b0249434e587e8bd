//! Nodes that evaluate an operand only on the rows that need it. Their operands arrive already converted.

use std::sync::Arc;

use arrow::array::{
    ArrayRef, AsArray, BooleanArray, BooleanBufferBuilder, Float64Array, Int64Array, UInt32Array,
};
use arrow::buffer::{BooleanBuffer, NullBuffer};
use arrow::datatypes::{ArrowPrimitiveType, Float64Type, Int64Type};

use super::{Faults, Rows, Typed, Value, concat, pick};
use crate::Type;
use crate::error::Result;

/// Evaluates `value` once, however often `body` uses the stand-in it is given.
pub fn with_subject(value: Typed, body: impl FnOnce(&Typed) -> Result<Typed>) -> Result<Typed> {
    if value.as_constant().is_some() || value.as_column().is_some() {
        return body(&value);
    }
    let stand_in =
        Typed::computed(value.ty, |rows, _| rows.subject.clone().expect("the enclosing node set it"));
    let operands = [body(&stand_in.at(value.span))?, value];
    let [body, value] = operands.clone();
    let compute = move |rows: &Rows, faults: &mut Faults| {
        let subject = value.evaluate(rows, faults);
        body.evaluate(&rows.with_subject(subject), faults)
    };
    Ok(Typed::computed(operands[0].ty, compute).over(&operands))
}

/// `AND` when `decisive` is false and `OR` when it is true, in three-valued logic.
pub fn junction(conditions: Vec<Typed>, decisive: bool) -> Typed {
    let conditions: Arc<[Typed]> = conditions.into();
    let operands = conditions.clone();
    let compute = move |rows: &Rows, faults: &mut Faults| {
        let mut undecided = BooleanBuffer::new_set(rows.len);
        let mut unanimous = undecided.clone();
        for condition in conditions.iter() {
            let Some(test) = Test::run(condition, rows, &undecided, faults) else { break };
            undecided = &undecided & &!&test.rows_where(decisive);
            unanimous = &unanimous & &test.rows_where(!decisive);
        }
        let decided = !&undecided;
        let nulls = Some(NullBuffer::new(&decided | &unanimous)).filter(|nulls| nulls.null_count() > 0);
        Value::column(Arc::new(BooleanArray::new(if decisive { decided } else { undecided }, nulls)))
    };
    Typed::computed(Type::Boolean, compute).over(operands.iter())
}

/// The result of the first condition that is TRUE. The last result has no condition.
pub fn choose(conditions: Vec<Typed>, results: Vec<Typed>) -> Typed {
    let count = conditions.len();
    let operands: Arc<[Typed]> = conditions.into_iter().chain(results).collect();
    let shared = operands.clone();
    let compute = move |rows: &Rows, faults: &mut Faults| {
        let (conditions, results) = shared.split_at(count);
        let mut merger = Merger::new(rows.len);
        let mut remaining = BooleanBuffer::new_set(rows.len);
        for (condition, result) in conditions.iter().zip(results) {
            let Some(test) = Test::run(condition, rows, &remaining, faults) else { break };
            let taken = &test.rows_where(true) & &remaining;
            remaining = &remaining ^ &taken;
            merger.evaluate(result, rows, indices(&taken), faults);
        }
        merger.evaluate(&results[count], rows, indices(&remaining), faults);
        merger.finish()
    };
    Typed::computed(operands[count].ty, compute).over(operands.iter())
}

/// The result at the position that `index` gives. The last result is for NULL.
pub fn switch(index: Typed, results: Vec<Typed>) -> Typed {
    let operands: Arc<[Typed]> = [index].into_iter().chain(results).collect();
    let shared = operands.clone();
    let compute = move |rows: &Rows, faults: &mut Faults| {
        let (index, results) = (shared[0].evaluate(rows, faults).into_array(rows.len), &shared[1..]);
        let mut subsets = vec![Vec::new(); results.len()];
        for (row, index) in index.as_primitive::<Int64Type>().iter().enumerate() {
            subsets[index.map_or(results.len() - 1, |index| index as usize)].push(row as u32);
        }
        let mut merger = Merger::new(rows.len);
        for (result, subset) in results.iter().zip(subsets).filter(|(_, subset)| !subset.is_empty()) {
            merger.evaluate(result, rows, subset.into(), faults);
        }
        merger.finish()
    };
    Typed::computed(operands[1].ty, compute).over(operands.iter())
}

/// The first candidate that is not NULL.
pub fn coalesce(candidates: Vec<Typed>) -> Typed {
    let candidates: Arc<[Typed]> = candidates.into();
    let operands = candidates.clone();
    let compute = move |rows: &Rows, faults: &mut Faults| {
        let mut value = candidates[0].evaluate(rows, faults);
        for candidate in &candidates[1..] {
            let Some(nulls) = value.nulls(rows.len) else { break };
            value = replace(value, &!nulls.inner(), candidate, rows, faults);
        }
        value
    };
    Typed::computed(operands[0].ty, compute).over(operands.iter())
}

/// `fallback` for the rows on which `attempt` fails.
pub fn recover(attempt: Typed, fallback: Typed) -> Typed {
    let operands = [attempt.clone(), fallback.clone()];
    let compute = move |rows: &Rows, faults: &mut Faults| {
        let mut caught = Faults::default();
        let value = attempt.evaluate(rows, &mut caught);
        if caught.is_empty() {
            value
        } else {
            replace(value, &caught.rows(rows.len), &fallback, rows, faults)
        }
    };
    let mut node = Typed::computed(operands[0].ty, compute).over(&operands);
    node.can_fail = operands[1].can_fail;
    node
}

/// `base`, with the values of `other` at the rows of `mask`.
fn replace(base: Value, mask: &BooleanBuffer, other: &Typed, rows: &Rows, faults: &mut Faults) -> Value {
    if mask.count_set_bits() == rows.len {
        return other.evaluate(rows, faults);
    }
    let base = base.into_array(rows.len);
    if let Some(filler) = other.as_constant().filter(|filler| filler.null_count() == 0) {
        let nulls = base
            .nulls()
            .map(|nulls| NullBuffer::new(nulls.inner() | mask))
            .filter(|nulls| nulls.null_count() > 0);
        if let Some(values) = fill::<Int64Type>(&base, mask, filler) {
            return Value::column(Arc::new(Int64Array::new(values.into(), nulls)));
        }
        if let Some(values) = fill::<Float64Type>(&base, mask, filler) {
            return Value::column(Arc::new(Float64Array::new(values.into(), nulls)));
        }
    }
    let mut merger = Merger {
        parts: vec![Value::column(base)],
        positions: (0..rows.len as u32).collect(),
        next: rows.len as u32,
    };
    merger.evaluate(other, rows, indices(mask), faults);
    merger.finish()
}

/// Writes one number over some rows, which is all that `IFNULL(x, 0)` and `IFERROR(x, 0)` need.
fn fill<T: ArrowPrimitiveType>(
    base: &ArrayRef,
    mask: &BooleanBuffer,
    filler: &ArrayRef,
) -> Option<Vec<T::Native>> {
    let filler = filler.as_primitive_opt::<T>()?.value(0);
    let mut values = base.as_primitive::<T>().values().to_vec();
    mask.set_indices().for_each(|row| values[row] = filler);
    Some(values)
}

fn indices(mask: &BooleanBuffer) -> UInt32Array {
    let mut rows = Vec::with_capacity(mask.count_set_bits());
    rows.extend(mask.set_indices_u32());
    rows.into()
}

pub(super) fn mask_of(rows: impl Iterator<Item = usize>, len: usize) -> BooleanBuffer {
    let mut mask = BooleanBufferBuilder::new(len);
    mask.append_n(len, false);
    rows.for_each(|row| mask.set_bit(row, true));
    mask.finish()
}

/// A condition's values on the rows that were wanted, and perhaps on others.
struct Test {
    value: Value,
    /// The rows it ran on, unless it ran on all.
    subset: Option<UInt32Array>,
    len: usize,
}

impl Test {
    /// Gives nothing when no row is wanted.
    fn run(condition: &Typed, rows: &Rows, wanted: &BooleanBuffer, faults: &mut Faults) -> Option<Test> {
        let count = wanted.count_set_bits();
        if count == 0 {
            return None;
        }
        // Gathering the wanted rows costs more than a harmless test of them all, unless they are few.
        if count == rows.len || (!condition.can_fail && count > rows.len / 8) {
            return Some(Test { value: condition.evaluate(rows, faults), subset: None, len: rows.len });
        }
        let subset = indices(wanted);
        Some(Test {
            value: condition.evaluate_subset(rows, &subset, faults),
            subset: Some(subset),
            len: rows.len,
        })
    }

    fn rows_where(&self, truth: bool) -> BooleanBuffer {
        let Some(subset) = &self.subset else { return self.value.rows_where(truth, self.len) };
        let matches = self.value.rows_where(truth, subset.len());
        mask_of(matches.set_indices().map(|index| subset.value(index) as usize), self.len)
    }
}

/// Puts the results of several branches back in row order.
struct Merger {
    parts: Vec<Value>,
    /// Where each row's value is, with the parts laid end to end.
    positions: Vec<u32>,
    next: u32,
}

impl Merger {
    fn new(len: usize) -> Merger {
        Merger { parts: Vec::new(), positions: vec![0; len], next: 0 }
    }

    fn evaluate(&mut self, result: &Typed, rows: &Rows, subset: UInt32Array, faults: &mut Faults) {
        if subset.is_empty() {
            return;
        }
        let part = result.evaluate_subset(rows, &subset, faults);
        let mask = part.index_mask();
        for (index, &row) in subset.values().iter().enumerate() {
            self.positions[row as usize] = self.next + (index & mask) as u32;
        }
        self.next += part.array.len() as u32;
        self.parts.push(part);
    }

    fn finish(mut self) -> Value {
        if self.parts.len() == 1 {
            return self.parts.remove(0);
        }
        let arrays: Vec<ArrayRef> = self.parts.into_iter().map(|part| part.array).collect();
        Value::column(pick(&concat(&arrays), &self.positions.into()))
    }
}
