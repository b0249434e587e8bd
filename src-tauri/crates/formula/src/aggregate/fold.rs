//! Aggregates whose state is a few numbers: over groups, and over the sliding frames of a window.

use std::ops::Range;
use std::sync::Arc;

use arrow::array::{ArrayRef, AsArray, NullBufferBuilder, UInt64Array};
use arrow::buffer::NullBuffer;
use arrow::datatypes::UInt64Type;
use datafusion_expr::EmitTo;

use super::{Groups, Method, Plan};
use crate::engine::{Call, Input, Output, RowResult, Value};
use crate::error::Result;

/// A summary of some rows. Rows with a NULL argument never reach it.
pub(crate) trait Fold: Words + Copy + Default + Send + Sync + 'static {
    type Input: Input;

    fn add(&mut self, row: <Self::Input as Input>::Item<'_>);
    fn merge(&mut self, other: &Self);
}

/// A state as 64-bit words, each of which travels as a column.
pub(crate) trait Words {
    const COUNT: usize;

    fn write(&self, put: &mut impl FnMut(u64));
    fn read(take: &mut impl FnMut() -> u64) -> Self;
}

pub(crate) trait Folder: Send + Sync {
    fn groups(&self) -> Box<dyn Groups>;
    /// Neither end of the frames ever moves back.
    fn over_frames(&self, arguments: &[ArrayRef], frames: &[Range<u32>]) -> RowResult<ArrayRef>;
}

type Finish<F, O> = fn(&F) -> RowResult<Option<O>>;

pub(crate) fn fold<F: Fold, O: Output>(call: Call, finish: Finish<F, O>) -> Result<Plan> {
    Plan::new(
        call.convert_to::<F::Input>()?,
        O::TYPE,
        Method::Fold(Arc::new(States { states: Vec::new(), finish })),
    )
}

struct States<F, O> {
    states: Vec<F>,
    finish: Finish<F, O>,
}

/// The arguments, and the rows on which none is NULL.
fn values_of(arguments: &[ArrayRef]) -> (Vec<Value>, Option<NullBuffer>) {
    let nulls = arguments
        .iter()
        .fold(None, |nulls, array| NullBuffer::union(nulls.as_ref(), array.logical_nulls().as_ref()));
    (arguments.iter().cloned().map(Value::column).collect(), nulls.filter(|nulls| nulls.null_count() > 0))
}

impl<F: Fold, O: Output> States<F, O> {
    fn results(&self, states: impl ExactSizeIterator<Item = F>) -> RowResult<ArrayRef> {
        let (mut values, mut nulls) =
            (Vec::with_capacity(states.len()), NullBufferBuilder::new(states.len()));
        for state in states {
            let result = (self.finish)(&state)?;
            nulls.append(result.is_some());
            values.push(result.map(O::into_native).unwrap_or_default());
        }
        Ok(O::array(values, nulls.finish()))
    }
}

impl<F: Fold, O: Output> Groups for States<F, O> {
    fn update(&mut self, arguments: &[ArrayRef], groups: &[usize], total: usize) -> RowResult<()> {
        self.states.resize(total, F::default());
        let (values, nulls) = values_of(arguments);
        let reader = F::Input::reader(&mut values.iter());
        let add = |row: usize| self.states[groups[row]].add(F::Input::read(&reader, row));
        match nulls {
            Some(nulls) => nulls.valid_indices().for_each(add),
            None => (0..groups.len()).for_each(add),
        }
        Ok(())
    }

    fn merge(&mut self, states: &[ArrayRef], groups: &[usize], total: usize) -> RowResult<()> {
        self.states.resize(total, F::default());
        let columns: Vec<&[u64]> =
            states.iter().map(|words| &**words.as_primitive::<UInt64Type>().values()).collect();
        for (row, &group) in groups.iter().enumerate() {
            let mut words = columns.iter().map(|column| column[row]);
            self.states[group].merge(&F::read(&mut || words.next().unwrap_or_default()));
        }
        Ok(())
    }

    fn state(&mut self, emit: EmitTo) -> Vec<ArrayRef> {
        let states = emit.take_needed(&mut self.states);
        let mut columns: Vec<Vec<u64>> = (0..F::COUNT).map(|_| Vec::with_capacity(states.len())).collect();
        for state in states {
            let mut columns = columns.iter_mut();
            state.write(&mut |word| columns.next().into_iter().for_each(|column| column.push(word)));
        }
        columns.into_iter().map(|words| Arc::new(UInt64Array::from(words)) as ArrayRef).collect()
    }

    fn finish(&mut self, emit: EmitTo) -> RowResult<ArrayRef> {
        let states = emit.take_needed(&mut self.states);
        self.results(states.into_iter())
    }

    fn size(&self) -> usize {
        self.states.capacity() * size_of::<F>()
    }
}

impl<F: Fold, O: Output> Folder for States<F, O> {
    fn groups(&self) -> Box<dyn Groups> {
        Box::new(States { states: Vec::new(), finish: self.finish })
    }

    /// A queue made of two stacks. Nothing is subtracted, so no rounding builds up and a NaN leaves with
    /// its row.
    fn over_frames(&self, arguments: &[ArrayRef], frames: &[Range<u32>]) -> RowResult<ArrayRef> {
        let (values, nulls) = values_of(arguments);
        let reader = F::Input::reader(&mut values.iter());
        let add = |state: &mut F, row: u32| {
            if nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row as usize)) {
                state.add(F::Input::read(&reader, row as usize));
            }
        };
        // `older[k]` covers the k + 1 rows before `middle`, and `newer` covers `middle..end`.
        let (mut older, mut newer, mut middle, mut end) = (Vec::new(), F::default(), 0, 0);
        self.results(frames.iter().map(|frame| {
            if frame.start >= end {
                (newer, middle, end) = (F::default(), frame.start, frame.start);
            }
            (end..frame.end).for_each(|row| add(&mut newer, row));
            end = frame.end;
            if frame.start > middle {
                let mut tail = F::default();
                older.clear();
                for row in frame.clone().rev() {
                    add(&mut tail, row);
                    older.push(tail);
                }
                (newer, middle) = (F::default(), end);
            }
            let mut whole = newer;
            if frame.start < middle {
                whole.merge(&older[(middle - frame.start - 1) as usize]);
            }
            whole
        }))
    }
}
