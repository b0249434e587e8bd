//! A tile's computed rows, as the grid reads them.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashSet;
use inlay_formula::Type;
use serde::{Deserialize, Serialize};

use crate::engine::Remembered;
use crate::plan::{Column, Plan, direction};
use crate::{Engine, Grid, Monitor, Problem, Result, Site};

/// How many cells a search reads between looks at its monitor.
const SEARCHED_CELLS: usize = 50_000;

/// Holds its rows for as long as it lives, whatever the cache drops.
#[derive(Clone)]
pub struct Preview {
    pub(super) engine: Engine,
    pub(super) plan: Plan,
    rows: Arc<Remembered>,
    summary: PreviewSummary,
}

#[derive(Debug, Clone, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct PreviewSummary {
    pub columns: Vec<PreviewColumn>,
    pub rows: u64,
    pub is_sample: bool,
    /// Those that only computing the rows could find.
    pub warnings: Vec<Problem>,
}

#[derive(Debug, Clone, Serialize, specta::Type)]
pub struct PreviewColumn {
    pub name: String,
    #[serde(rename = "type")]
    pub ty: Type,
    pub change: ColumnMark,
}

/// What the tile did to a column.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum ColumnMark {
    Kept,
    Added,
    /// It has new values, a new name, or both.
    Changed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, specta::Type)]
pub struct GridCell {
    pub row: usize,
    pub column: usize,
}

impl Preview {
    pub(super) fn new(
        engine: Engine,
        plan: Plan,
        rows: Arc<Remembered>,
        inputs: &[Plan],
        is_sample: bool,
        warnings: Vec<Problem>,
    ) -> Self {
        let columns = describe_columns(&plan, inputs);
        let summary = PreviewSummary { columns, rows: rows.table.row_count() as u64, is_sample, warnings };
        Self { engine, plan, rows, summary }
    }

    pub fn summary(&self) -> &PreviewSummary {
        &self.summary
    }

    /// The part of these ranges that exists.
    pub fn page(&self, rows: Range<usize>, columns: Range<usize>) -> Result<Grid> {
        let positions: Vec<usize> = (columns.start..columns.end.min(self.plan.columns().len())).collect();
        let shown: Vec<Column> =
            positions.iter().map(|&position| self.plan.columns()[position].clone()).collect();
        let batch = self.rows.table.slice_columns(rows.start, rows.len(), &positions)?;
        Ok(Grid::of(&batch.into_record(Column::schema(&shown))?))
    }

    /// The same rows in the order of one column. The flow does not change.
    pub fn sorted(&self, column: usize, descending: bool, monitor: &Monitor) -> Result<Self> {
        let (mut plan, site) = (self.plan.clone(), Site::default());
        plan.sort(vec![(self.column(column)?.id, direction(descending))], &site);
        plan.checkpoint(0, &site);
        Ok(Self { rows: self.engine.watched(monitor).remember(&plan)?, plan, ..self.clone() })
    }

    /// The next cell after `after` whose text contains `text`, ignoring case. The search wraps round.
    pub fn find(&self, text: &str, after: Option<GridCell>, monitor: &Monitor) -> Result<Option<GridCell>> {
        let (text, width, height) =
            (text.to_lowercase(), self.plan.columns().len(), self.rows.table.row_count());
        let (from, step) =
            (after.map_or(0, |cell| cell.row.min(height)), (SEARCHED_CELLS / width.max(1)).max(1));
        for (rows, skipped) in [(from..height, after), (0..height.min(from + 1), None)] {
            for start in rows.clone().step_by(step) {
                monitor.check()?;
                for (cells, row) in
                    self.page(start..rows.end.min(start + step), 0..width)?.rows.iter().zip(start..)
                {
                    let holds_text = |&column: &usize| {
                        cells[column].as_ref().is_some_and(|cell| cell.to_lowercase().contains(&text))
                    };
                    let mut found = (0..width).filter(holds_text).map(|column| GridCell { row, column });
                    if let Some(cell) = found.find(|&cell| Some(cell) > skipped) {
                        return Ok(Some(cell));
                    }
                }
            }
        }
        Ok(None)
    }

    pub(super) fn column(&self, position: usize) -> Result<&Column> {
        self.plan
            .columns()
            .get(position)
            .ok_or_else(|| Problem::new("That column is no longer in the preview."))
    }
}

fn describe_columns(plan: &Plan, inputs: &[Plan]) -> Vec<PreviewColumn> {
    let incoming = || inputs.iter().flat_map(Plan::columns);
    let (names, ids): (HashSet<_>, HashSet<_>) = incoming().map(|column| (&column.name, column.id)).unzip();
    let passed_on = plan.copies_of(&ids, inputs);
    let reworked = plan.reworked(&ids, inputs);
    let outgoing: HashSet<_> = plan.columns().iter().map(|column| &column.name).collect();
    let gone: HashSet<_> =
        incoming().filter(|column| !outgoing.contains(&column.name)).map(|column| column.id).collect();
    let replaces_its_source = |column: &Column| reworked.get(&column.id).is_some_and(|id| gone.contains(id));
    let describe = |column: &Column| {
        let change = match (names.contains(&column.name), passed_on.contains(&column.id)) {
            _ if inputs.is_empty() => ColumnMark::Kept,
            (true, true) => ColumnMark::Kept,
            (false, false) if !replaces_its_source(column) => ColumnMark::Added,
            _ => ColumnMark::Changed,
        };
        PreviewColumn { name: column.name.to_string(), ty: column.shown_type(), change }
    };
    plan.columns().iter().map(describe).collect()
}
