//! A node of a bound formula, and the rows it is evaluated on.

use std::sync::Arc;

use arrow::array::{
    Array, ArrayRef, AsArray, Int64Array, RecordBatch, StringViewArray, UInt32Array, new_null_array,
};

use super::{Faults, Output, Value, pick};
use crate::{Span, Type};

#[derive(Clone)]
pub(crate) struct Typed {
    pub ty: Type,
    pub span: Span,
    pub can_fail: bool,
    pub is_random: bool,
    pub needs_row_number: bool,
    form: Form,
}

type Compute = dyn Fn(&Rows, &mut Faults) -> Value + Send + Sync;

#[derive(Clone)]
enum Form {
    Constant(ArrayRef),
    /// A DOUBLE literal, with the digits that a conversion to DECIMAL keeps.
    Literal(ArrayRef, Arc<str>),
    /// An index into the formula's own list of columns.
    Column(usize),
    Computed(Arc<Compute>),
}

impl Typed {
    fn leaf(ty: Type, form: Form) -> Typed {
        Typed { ty, span: Span::default(), can_fail: false, is_random: false, needs_row_number: false, form }
    }

    pub fn constant<T: Output>(value: T) -> Typed {
        Typed::of_array(T::TYPE, T::array(vec![value.into_native()], None))
    }

    pub fn text(text: &str) -> Typed {
        Typed::of_array(Type::String, Arc::new(StringViewArray::from_iter_values([text])))
    }

    pub fn null(ty: Type) -> Typed {
        Typed::of_array(ty, new_null_array(&ty.arrow(), 1))
    }

    pub fn double_literal(digits: &str) -> Typed {
        let array = f64::array(vec![digits.parse().unwrap_or(f64::NAN)], None);
        Typed::leaf(Type::Double, Form::Literal(array, digits.into()))
    }

    pub(super) fn of_array(ty: Type, array: ArrayRef) -> Typed {
        Typed::leaf(ty, Form::Constant(array))
    }

    pub fn column(slot: usize, ty: Type) -> Typed {
        Typed::leaf(ty, Form::Column(slot))
    }

    /// The row's number in the whole input if the planner supplies it, else in its batch.
    pub fn row_number() -> Typed {
        let numbers = Typed::computed(Type::Long, |rows, _| match rows.row_number {
            Some(column) => rows.select(rows.batch.column(column)),
            None => rows.select(
                &(Arc::new(Int64Array::from_iter_values(1..=rows.batch.num_rows() as i64)) as ArrayRef),
            ),
        });
        Typed { needs_row_number: true, ..numbers }
    }

    pub fn computed(
        ty: Type,
        compute: impl Fn(&Rows, &mut Faults) -> Value + Send + Sync + 'static,
    ) -> Typed {
        Typed::leaf(ty, Form::Computed(Arc::new(compute)))
    }

    /// Takes on the traits of the operands that this node evaluates.
    pub fn over<'a>(mut self, operands: impl IntoIterator<Item = &'a Typed>) -> Typed {
        for operand in operands {
            self.can_fail |= operand.can_fail;
            self.is_random |= operand.is_random;
            self.needs_row_number |= operand.needs_row_number;
        }
        self
    }

    pub fn at(self, span: Span) -> Typed {
        Typed { span, ..self }
    }

    pub fn as_constant(&self) -> Option<&ArrayRef> {
        match &self.form {
            Form::Constant(array) | Form::Literal(array, _) => Some(array),
            Form::Column(_) | Form::Computed(_) => None,
        }
    }

    pub fn as_constant_text(&self) -> Option<&str> {
        let text = self.as_constant()?.as_string_view_opt()?;
        text.is_valid(0).then(|| text.value(0))
    }

    pub fn as_literal_digits(&self) -> Option<&str> {
        if let Form::Literal(_, digits) = &self.form { Some(digits) } else { None }
    }

    pub fn as_column(&self) -> Option<usize> {
        if let Form::Column(slot) = self.form { Some(slot) } else { None }
    }

    pub fn evaluate(&self, rows: &Rows, faults: &mut Faults) -> Value {
        match &self.form {
            Form::Constant(array) | Form::Literal(array, _) => Value::scalar(array.clone()),
            Form::Column(slot) => rows.select(rows.batch.column(rows.columns[*slot])),
            Form::Computed(compute) => compute(rows, faults),
        }
    }

    /// Evaluates on some of the rows only, so that the others can neither fail nor cost anything.
    pub fn evaluate_subset(&self, rows: &Rows, subset: &UInt32Array, faults: &mut Faults) -> Value {
        if subset.len() == rows.len || self.as_constant().is_some() {
            return self.evaluate(rows, faults);
        }
        let selection = match &rows.selection {
            Some(selection) => pick(selection, subset).as_primitive().clone(),
            None => subset.clone(),
        };
        let subject = rows.subject.as_ref().map(|subject| subject.subset(subset));
        let mut subset_faults = Faults::default();
        let value = self.evaluate(
            &Rows { len: subset.len(), selection: Some(selection), subject, ..*rows },
            &mut subset_faults,
        );
        faults.adopt(subset_faults, subset.values());
        value
    }
}

/// One or more rows of a batch, in order.
pub(crate) struct Rows<'a> {
    pub len: usize,
    batch: &'a RecordBatch,
    /// Where each of the formula's columns is in the batch.
    columns: &'a [usize],
    row_number: Option<usize>,
    /// Absent for the whole batch.
    selection: Option<UInt32Array>,
    /// The value that the innermost `CASE`, `IN` or `BETWEEN` tests, which is evaluated only once.
    pub(super) subject: Option<Value>,
}

impl<'a> Rows<'a> {
    pub fn new(batch: &'a RecordBatch, columns: &'a [usize], row_number: Option<usize>) -> Self {
        Rows { len: batch.num_rows(), batch, columns, row_number, selection: None, subject: None }
    }

    pub(super) fn with_subject(&self, subject: Value) -> Rows<'a> {
        Rows { selection: self.selection.clone(), subject: Some(subject), ..*self }
    }

    fn select(&self, column: &ArrayRef) -> Value {
        Value::column(self.selection.as_ref().map_or_else(|| column.clone(), |rows| pick(column, rows)))
    }
}
