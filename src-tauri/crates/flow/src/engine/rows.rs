//! Rows in motion.

use std::ops::Range;
use std::sync::Arc;

use arrow::array::{ArrayRef, Int64Array};
use arrow::datatypes::SchemaRef;
use hashbrown::{HashMap, HashSet};
use inlay_formula::Type;
use itertools::Either;

use super::batch::Batch;
use super::{BATCH_ROWS, Engine, VALUE_BYTES, threads};
use crate::Result;
use crate::plan::ColumnId;

/// A stretch of rows, computed as it is read.
pub(super) type Part = Box<dyn Iterator<Item = Result<Batch>> + Send>;

type Step = Box<dyn Fn(Batch) -> Result<Batch> + Send + Sync>;

/// A row key is the part's index above this many bits of the row's place in the part.
pub(super) const PLACE_BITS: u32 = 40;

pub(super) struct Rows {
    /// The column at each position of a batch.
    pub layout: Vec<ColumnId>,
    /// A guess, for choosing between algorithms. It never changes a result.
    pub estimated_bytes: u64,
    parts: Vec<Part>,
    /// Applied in a loop, so a long chain of tiles needs no deep stack.
    steps: Vec<Step>,
}

impl Rows {
    pub fn new(layout: Vec<ColumnId>, parts: Vec<Part>, estimated_bytes: u64) -> Self {
        Self { layout, estimated_bytes, parts, steps: Vec::new() }
    }

    pub fn schema(&self) -> SchemaRef {
        ColumnId::schema(&self.layout)
    }

    pub fn part_count(&self) -> usize {
        self.parts.len()
    }

    pub fn positions(&self, ids: &[ColumnId]) -> Vec<usize> {
        positions(&self.layout, ids)
    }

    pub fn map(
        mut self,
        layout: Vec<ColumnId>,
        step: impl Fn(Batch) -> Result<Batch> + Send + Sync + 'static,
    ) -> Self {
        self.layout = layout;
        self.steps.push(Box::new(step));
        self
    }

    /// For a step that makes any number of batches from one.
    pub fn flat_map<I>(self, layout: Vec<ColumnId>, step: impl Fn(Batch) -> I + Send + Sync + 'static) -> Self
    where
        I: Iterator<Item = Result<Batch>> + Send + 'static,
    {
        let step = Arc::new(step);
        self.map_parts(layout, |_, part| {
            let step = step.clone();
            Box::new(part.flat_map(move |batch| match batch {
                Ok(batch) => Either::Left(step(batch)),
                Err(problem) => Either::Right(std::iter::once(Err(problem))),
            }))
        })
    }

    /// For a step that must see every row before the current one. The work upstream stays parallel.
    pub fn in_sequence(
        self,
        engine: &Engine,
        layout: Vec<ColumnId>,
        step: impl FnOnce(Part) -> Part,
    ) -> Self {
        let estimated_bytes = self.estimated_bytes;
        Self::new(layout, vec![step(self.in_order(engine))], estimated_bytes)
    }

    fn map_parts(self, layout: Vec<ColumnId>, change: impl Fn(usize, Part) -> Part) -> Self {
        let estimated_bytes = self.estimated_bytes;
        let parts = self.into_parts().into_iter().enumerate().map(|(index, part)| change(index, part));
        Self::new(layout, parts.collect(), estimated_bytes)
    }

    /// Exactly these columns, in this order.
    pub fn arrange(self, ids: &[ColumnId]) -> Self {
        if self.layout == ids {
            return self;
        }
        let positions = self.positions(ids);
        self.map(ids.to_vec(), move |batch| Ok(batch.pick(&positions)))
    }

    pub fn keep(self, wanted: &HashSet<ColumnId>) -> Self {
        let kept = only(&self.layout, wanted);
        self.arrange(&kept)
    }

    /// Adds a column that rises from row to row, with gaps, so order can be restored after a shuffle.
    pub fn with_row_key(self) -> (Self, ColumnId) {
        let key = ColumnId::fresh(Type::Long);
        let layout = [&*self.layout, &[key]].concat();
        (self.map_parts(layout, |index, part| numbered(part, (index as i64) << PLACE_BITS)), key)
    }

    pub fn only_parts(mut self, range: Range<usize>) -> Self {
        self.parts = self.parts.into_iter().take(range.end).skip(range.start).collect();
        self
    }

    pub fn into_parts(self) -> Vec<Part> {
        let steps: Arc<[Step]> = self.steps.into();
        let finish = |part: Part| -> Part {
            let steps = steps.clone();
            let batches = part.map(move |batch| steps.iter().try_fold(batch?, |batch, step| step(batch)));
            Box::new(batches.filter(|batch| !matches!(batch, Ok(Batch { rows: 0, .. }))))
        };
        self.parts.into_iter().map(finish).collect()
    }

    pub fn in_order(self, engine: &Engine) -> Part {
        let batch_bytes = BATCH_ROWS * VALUE_BYTES * self.layout.len().max(1);
        threads::in_order(self.into_parts(), engine.queue_bytes() / batch_bytes)
    }
}

/// Adds a column that counts up from `first`.
pub(super) fn numbered(part: Part, first: i64) -> Part {
    let mut next = first;
    Box::new(part.map(move |batch| {
        let batch = batch?;
        let start = next;
        next += batch.rows as i64;
        Ok(batch.with([Arc::new(Int64Array::from_iter_values(start..next)) as ArrayRef]))
    }))
}

/// Consecutive batches that hold about so many bytes.
pub(super) fn in_stretches(mut part: Part, bytes: usize) -> impl Iterator<Item = Result<Vec<Batch>>> {
    let mut next = move || {
        let (mut batches, mut held) = (Vec::new(), 0);
        while held < bytes
            && let Some(batch) = part.next().transpose()?
        {
            let batch = batch.compacted();
            held += batch.bytes();
            batches.push(batch);
        }
        Ok((!batches.is_empty()).then_some(batches))
    };
    std::iter::from_fn(move || next().transpose())
}

/// A part that is computed when it is first read.
pub(super) fn lazily(open: impl FnOnce() -> Result<Part> + Send + 'static) -> Part {
    Box::new(
        std::iter::once_with(open)
            .flat_map(|part| part.unwrap_or_else(|problem| Box::new(std::iter::once(Err(problem))))),
    )
}

/// The members of `layout` that are wanted, each once.
pub(super) fn only(layout: &[ColumnId], wanted: &HashSet<ColumnId>) -> Vec<ColumnId> {
    itertools::Itertools::unique(layout.iter().copied().filter(|id| wanted.contains(id))).collect()
}

/// Every id must be in the layout: the demand analysis sees to that.
pub(super) fn positions(layout: &[ColumnId], ids: &[ColumnId]) -> Vec<usize> {
    let places: HashMap<ColumnId, usize> = layout.iter().copied().zip(0..).collect();
    ids.iter().map(|id| places[id]).collect()
}
