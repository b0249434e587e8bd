//! Operators that work on each row alone.

use std::sync::Arc;

use arrow::array::{ArrayRef, AsArray};
use arrow::datatypes::SchemaRef;
use hashbrown::{HashMap, HashSet};
use inlay_formula::RowError;

use super::BATCH_ROWS;
use super::batch::Batch;
use super::lower::Task;
use super::rows::{self, Rows};
use crate::plan::{Column, ColumnId, Expanded, Expansion, Term};
use crate::{Grid, Problem, Result, Site};

/// A term that knows where its columns are in a batch.
pub(super) struct Evaluator {
    term: Term,
    positions: Vec<usize>,
    schema: SchemaRef,
}

impl Evaluator {
    pub fn new(term: &Term, positions: Vec<usize>) -> Self {
        Self { term: term.clone(), positions, schema: ColumnId::schema(&term.inputs) }
    }

    /// `describe` gives the row that failed, by its index.
    pub fn evaluate(&self, batch: &Batch, describe: impl FnOnce(usize) -> Option<Grid>) -> Result<ArrayRef> {
        let arguments = batch.pick(&self.positions).into_record(self.schema.clone())?;
        self.term.formula.evaluate(&arguments).map_err(|error| {
            let mut problem = row_fault(&error, &self.term.site);
            problem.rows = describe(error.row);
            problem
        })
    }
}

pub(super) fn row_fault(error: &RowError, site: &Site) -> Problem {
    site.fault_at(inlay_formula::Error::new(error.message.clone(), error.span))
}

pub(super) fn terms(task: &Task, rows: Rows, terms: &[(ColumnId, Term)], names: &Arc<Vec<Column>>) -> Rows {
    let mut wanted: HashSet<ColumnId> = task.demand.columns.clone();
    let mut live: Vec<&(ColumnId, Term)> = Vec::new();
    for entry @ (id, term) in terms.iter().rev() {
        if wanted.contains(id) || term.formula.can_fail() {
            wanted.extend(&term.inputs);
            live.push(entry);
        }
    }
    live.reverse();

    let layout: Vec<ColumnId> = rows.layout.iter().copied().chain(live.iter().map(|(id, _)| *id)).collect();
    let places: HashMap<ColumnId, usize> = layout.iter().copied().zip(0..).collect();
    let evaluator = |(_, term): &&(ColumnId, Term)| {
        Evaluator::new(term, term.inputs.iter().map(|id| places[id]).collect())
    };
    let evaluators: Vec<Evaluator> = live.iter().map(evaluator).collect();
    let (names, clock, monitor) = (names.clone(), task.clock.clone(), task.engine.monitor.clone());
    rows.map(layout, move |mut batch| {
        clock.time(|| {
            for evaluator in &evaluators {
                monitor.check()?;
                let values = evaluator.evaluate(&batch, |row| describe_row(&batch, row, &names, &places))?;
                batch.columns.push(values);
            }
            Ok(batch)
        })
    })
}

/// The named columns that the batch holds: a run reads only those it needs.
fn describe_row(
    batch: &Batch,
    row: usize,
    names: &[Column],
    places: &HashMap<ColumnId, usize>,
) -> Option<Grid> {
    let placed = names.iter().filter_map(|column| Some((column.clone(), *places.get(&column.id)?)));
    let (columns, positions): (Vec<Column>, Vec<usize>) =
        placed.filter(|&(_, place)| place < batch.columns.len()).unzip();
    let failed = (row < batch.rows && !columns.is_empty()).then(|| batch.pick(&positions).slice(row, 1))?;
    failed.into_record(Column::schema(&columns)).ok().map(|failed| Grid::of(&failed))
}

pub(super) fn filter(task: &Task, rows: Rows, condition: ColumnId) -> Rows {
    let layout = rows::only(&rows.layout, &task.demand.columns);
    let (kept, condition, clock) =
        (rows.positions(&layout), rows.positions(&[condition])[0], task.clock.clone());
    rows.map(layout, move |batch| {
        clock.time(|| batch.pick(&kept).filter(batch.columns[condition].as_boolean()))
    })
}

pub(super) fn expand(task: &Task, rows: Rows, expansion: &Expansion) -> Rows {
    let repeated = rows::only(&rows.layout, &task.demand.columns);
    let layout = [&*repeated, &expansion.columns].concat();
    let (repeated, arguments) = (rows.positions(&repeated), rows.positions(&expansion.arguments));
    let (body, site, clock, monitor) =
        (expansion.body.clone(), task.site.clone(), task.clock.clone(), task.engine.monitor.clone());
    let expand = Arc::new(move |batch: Batch| {
        monitor.check()?;
        clock.time(|| {
            let Expanded { origins, columns } =
                body(&batch.pick(&arguments).columns).map_err(|problem| site.blame(problem))?;
            let repeated = batch.pick(&repeated);
            Ok(origins.map_or_else(|| Ok(repeated.clone()), |origins| repeated.take(&origins))?.with(columns))
        })
    });
    let rows_at_once = (2 * BATCH_ROWS / expansion.growth.max(1)).max(1);
    let mut expanded = rows.flat_map(layout, move |batch| {
        let expand = expand.clone();
        batch.slices(rows_at_once).map(move |slice| expand(slice))
    });
    expanded.estimated_bytes = expanded.estimated_bytes.saturating_mul(expansion.growth.min(8) as u64);
    expanded
}
