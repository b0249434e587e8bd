//! A formula that is ready to run on batches of rows.

use std::fmt;
use std::sync::Arc;

use arrow::array::{ArrayRef, RecordBatch, new_empty_array};

use crate::bind::Binder;
use crate::convert::cast;
use crate::engine::{Faults, Rows, Typed};
use crate::{Context, Error, Expr, RowError, Scope, Span, Type};

#[derive(Clone)]
pub struct Formula {
    root: Typed,
    /// The tree refers to columns by their place in this list.
    columns: Arc<[usize]>,
    row_number: Option<usize>,
}

impl Formula {
    /// Checks names and types. Aggregates and window functions are refused: a planner lifts them out first.
    pub fn bind(expr: &Expr, scope: &Scope, context: &Context) -> Result<Formula, Error> {
        let mut binder = Binder::new(scope, context);
        let root = binder.bind(expr)?;
        Ok(binder.formula(root))
    }

    pub(crate) fn new(root: Typed, columns: &[usize]) -> Formula {
        match root.as_column() {
            Some(slot) => Formula::column(columns[slot], root.ty),
            None if root.as_constant().is_some() => Formula { root, columns: Arc::new([]), row_number: None },
            None => Formula { root, columns: columns.into(), row_number: None },
        }
    }

    pub fn column(index: usize, ty: Type) -> Formula {
        Formula { root: Typed::column(0, ty), columns: Arc::new([index]), row_number: None }
    }

    pub fn ty(&self) -> Type {
        self.root.ty
    }

    /// The column's index, if the formula is nothing more than a column.
    pub fn as_column(&self) -> Option<usize> {
        self.root.as_column().map(|slot| self.columns[slot])
    }

    /// The columns that it reads, in ascending order.
    pub fn columns(&self) -> Vec<usize> {
        let mut columns: Vec<usize> = self.columns.iter().copied().chain(self.row_number).collect();
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    /// Whether a row could raise an error, other than by passing the limit on the size of text.
    pub fn can_fail(&self) -> bool {
        self.root.can_fail
    }

    /// Whether it may give different values for equal rows.
    pub fn is_random(&self) -> bool {
        self.root.is_random
    }

    /// Whether it holds a `RAND(seed)`, which repeats only if it is given [`Formula::with_row_number`].
    pub fn needs_row_number(&self) -> bool {
        self.root.needs_row_number && self.row_number.is_none()
    }

    /// Names the LONG column that numbers the rows of the whole input.
    pub fn with_row_number(&self, column: usize) -> Formula {
        Formula { row_number: Some(column), ..self.clone() }
    }

    /// One value for each row, or the error of the first row that fails.
    pub fn evaluate(&self, batch: &RecordBatch) -> Result<ArrayRef, RowError> {
        if batch.num_rows() == 0 {
            return Ok(new_empty_array(&self.ty().arrow()));
        }
        let mut faults = Faults::default();
        let value = self.root.evaluate(&Rows::new(batch, &self.columns, self.row_number), &mut faults);
        faults.into_result()?;
        Ok(value.into_array(batch.num_rows()))
    }

    /// Evaluates a formula whose only column is the first.
    pub(crate) fn evaluate_on(&self, array: &ArrayRef) -> Result<ArrayRef, RowError> {
        self.evaluate(&RecordBatch::try_from_iter([("value", array.clone())]).expect("one column is a batch"))
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} formula of columns {:?}", self.ty(), self.columns)
    }
}

/// Converts values as `CAST` does.
pub fn convert(array: &ArrayRef, to: Type, context: &Context) -> Result<ArrayRef, RowError> {
    let refusal = |message| RowError { message, row: 0, span: Span::default() };
    let from = Type::from_arrow(array.data_type())
        .ok_or_else(|| refusal(format!("Values stored as {} have no formula type", array.data_type())))?;
    if from == to {
        return Ok(array.clone());
    }
    let root = cast(Typed::column(0, from), to, context).map_err(|error| refusal(error.message))?;
    Formula::new(root, &[0]).evaluate_on(array)
}
