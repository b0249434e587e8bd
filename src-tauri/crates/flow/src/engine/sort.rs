//! A stable sort that spills.

use std::sync::Arc;

use arrow::compute::SortOptions;
use datafusion_physical_expr::{LexOrdering, PhysicalSortExpr};
use datafusion_physical_plan::sorts::sort::SortExec;
use datafusion_physical_plan::sorts::sort_preserving_merge::SortPreservingMergeExec;

use super::datafusion::{self, Physical};
use super::lower::Task;
use super::rows::Rows;
use crate::Result;
use crate::plan::{ColumnId, SortKey};

pub(super) fn run(task: &Task, rows: Rows, keys: &[SortKey]) -> Result<Rows> {
    let (rows, row_key) = rows.with_row_key();
    by_unique_keys(task, rows, &[keys, &[(row_key, SortOptions::default())]].concat())
}

/// For keys on which no two rows agree.
pub(super) fn by_unique_keys(task: &Task, rows: Rows, keys: &[SortKey]) -> Result<Rows> {
    // The keys are sorted on as copies at the end of the row, because -0.0 must tie with 0.0 yet stay itself.
    let positions = rows.positions(&keys.iter().map(|&(id, _)| id).collect::<Vec<_>>());
    let carried = super::rows::only(&rows.layout, &task.demand.columns);
    let carried_positions = rows.positions(&carried);
    let layout: Vec<ColumnId> =
        carried.iter().copied().chain(keys.iter().map(|(id, _)| ColumnId::fresh(id.ty()))).collect();
    let rows = rows.map(layout.clone(), move |batch| {
        Ok(batch.pick(&carried_positions).with(batch.keys(&positions)).compacted())
    });

    let order = keys
        .iter()
        .zip(carried.len()..)
        .map(|(&(_, options), position)| PhysicalSortExpr::new(datafusion::column(position), options));
    let Some(order) = LexOrdering::new(order) else { return Ok(rows) };
    let sorted = SortExec::new(order.clone(), datafusion::lanes(rows)?).with_preserve_partitioning(true);
    let merged: Physical = Arc::new(SortPreservingMergeExec::new(order, Arc::new(sorted)));
    Ok(datafusion::run(task, &merged, &layout, |_| task.site.clone())?.read(task.engine, &layout))
}
