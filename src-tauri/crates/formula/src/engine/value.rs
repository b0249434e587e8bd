//! The values of one node: an array, or a single value that stands for every row.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, BooleanArray, Datum, UInt32Array};
use arrow::buffer::{BooleanBuffer, NullBuffer};
use arrow::datatypes::Float64Type;

#[derive(Debug, Clone)]
pub(crate) struct Value {
    pub array: ArrayRef,
    pub is_scalar: bool,
}

impl Value {
    pub fn scalar(array: ArrayRef) -> Value {
        Value { array, is_scalar: true }
    }

    pub fn column(array: ArrayRef) -> Value {
        Value { array, is_scalar: false }
    }

    /// A row number and this mask give the row's index in the array, without a branch.
    pub fn index_mask(&self) -> usize {
        if self.is_scalar { 0 } else { usize::MAX }
    }

    pub fn into_array(self, len: usize) -> ArrayRef {
        if !self.is_scalar || len == 1 {
            return self.array;
        }
        if self.array.as_boolean_opt().is_some_and(|truth| truth.true_count() == 1) {
            return Arc::new(BooleanArray::new(BooleanBuffer::new_set(len), None));
        }
        pick(&self.array, &vec![0; len].into())
    }

    pub fn subset(&self, rows: &UInt32Array) -> Value {
        if self.is_scalar { self.clone() } else { Value::column(pick(&self.array, rows)) }
    }

    /// Which of `len` rows are NULL, if any are.
    pub fn nulls(&self, len: usize) -> Option<NullBuffer> {
        let nulls = self.array.logical_nulls().filter(|nulls| nulls.null_count() > 0)?;
        Some(if self.is_scalar { NullBuffer::new_null(len) } else { nulls })
    }

    /// The rows of a BOOLEAN value that hold `truth`.
    pub fn rows_where(&self, truth: bool, len: usize) -> BooleanBuffer {
        let array = self.array.as_boolean();
        let rows = if truth { array.values().clone() } else { !array.values() };
        let rows = array.nulls().map_or_else(|| rows.clone(), |nulls| &rows & nulls.inner());
        match self.is_scalar {
            true if rows.value(0) => BooleanBuffer::new_set(len),
            true => BooleanBuffer::new_unset(len),
            false => rows,
        }
    }

    pub fn as_group_key(&self) -> Value {
        Value { array: group_key(&self.array), ..*self }
    }
}

impl Datum for Value {
    fn get(&self) -> (&dyn Array, bool) {
        (self.array.as_ref(), self.is_scalar)
    }
}

/// The values at these rows. A NULL row gives NULL.
pub(crate) fn pick(array: &dyn Array, rows: &UInt32Array) -> ArrayRef {
    arrow::compute::take(array, rows, None).expect("the rows lie within the array")
}

pub(crate) fn concat(arrays: &[ArrayRef]) -> ArrayRef {
    let arrays: Vec<&dyn Array> = arrays.iter().map(AsRef::as_ref).collect();
    arrow::compute::concat(&arrays).expect("there are arrays, and binding gave them one type")
}

/// Turns -0.0 into 0.0 and every NaN into the same NaN, so that equal values hash and sort alike.
pub fn group_key(array: &ArrayRef) -> ArrayRef {
    let Some(numbers) = array.as_primitive_opt::<Float64Type>() else { return array.clone() };
    let is_odd = |number: &f64| number.is_nan() | (number.to_bits() == (-0.0f64).to_bits());
    // A fold has no early exit, which lets the compiler vectorise it.
    if !numbers.values().iter().fold(false, |found, number| found | is_odd(number)) {
        return array.clone();
    }
    Arc::new(numbers.unary::<_, Float64Type>(|number| if number.is_nan() { f64::NAN } else { number + 0.0 }))
}
