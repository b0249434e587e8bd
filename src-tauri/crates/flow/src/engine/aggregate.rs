//! Grouping: each core summarises the parts it takes, and the partial states merge by key.

use std::sync::Arc;

use arrow::compute::SortOptions;
use datafusion_physical_expr::Partitioning;
use datafusion_physical_expr::aggregate::AggregateExprBuilder;
use datafusion_physical_plan::ExecutionPlanProperties;
use datafusion_physical_plan::aggregates::{AggregateExec, AggregateMode, PhysicalGroupBy};
use datafusion_physical_plan::coalesce_partitions::CoalescePartitionsExec;
use datafusion_physical_plan::repartition::RepartitionExec;
use inlay_formula::syntax::Expr;
use inlay_formula::{Aggregate, RowError, Scope, ScopeColumn, Type};

use super::datafusion::{self, Physical, column};
use super::lower::Task;
use super::rows::Rows;
use super::{buckets, sort};
use crate::Result;
use crate::plan::{Call, ColumnId};

pub(super) fn run(task: &Task, rows: Rows, keys: &[ColumnId], calls: &[Call<Aggregate>]) -> Result<Rows> {
    let (rows, row_key) = rows.with_row_key();
    let mut calls = calls.to_vec();
    for call in calls.iter_mut().filter(|call| call.function.depends_on_order()) {
        call.arguments.push(row_key);
    }
    let first_row =
        (task.demand.is_ordered && !keys.is_empty()).then(|| first_row(task, row_key)).transpose()?;
    calls.extend(first_row.clone());

    let groups = if task.engine.is_frugal() && !keys.is_empty() {
        let count = buckets::count_for(task.engine, rows.estimated_bytes.saturating_mul(2));
        buckets::each(task.engine, rows, keys, count, false, |bucket, _| {
            summarise(task, bucket, keys, &calls)
        })?
    } else {
        summarise(task, rows, keys, &calls)?
    };
    match first_row {
        Some(first_row) => sort::run(task, groups, &[(first_row.column, SortOptions::default())]),
        None => Ok(groups),
    }
}

pub(super) fn first_row(task: &Task, row_key: ColumnId) -> Result<Call<Aggregate>> {
    let scope = Scope::new(vec![ScopeColumn { table: None, name: String::new(), ty: Type::Long }]);
    let function = Aggregate::bind(&Expr::call("MIN", vec![Expr::slot(0)]), &scope, task.site.context());
    Ok(Call {
        function: function.map_err(|error| task.site.fault_at(error))?,
        arguments: vec![row_key],
        column: ColumnId::fresh(Type::Long),
        site: task.site.clone(),
    })
}

fn summarise(task: &Task, rows: Rows, keys: &[ColumnId], calls: &[Call<Aggregate>]) -> Result<Rows> {
    let arguments: Vec<ColumnId> = calls.iter().flat_map(|call| call.arguments.clone()).collect();
    let (key_positions, argument_positions) = (rows.positions(keys), rows.positions(&arguments));
    let rows = rows.map([keys, &arguments].concat(), move |batch| {
        Ok(batch.pick(&[]).with(batch.keys(&key_positions)).with(batch.pick(&argument_positions).columns))
    });
    let schema = rows.schema();

    let mut positions = keys.len()..;
    let mut functions = Vec::new();
    for (index, call) in calls.iter().enumerate() {
        let arguments = positions.by_ref().take(call.arguments.len()).map(column).collect();
        let builder = AggregateExprBuilder::new(call.function.udaf(), arguments);
        functions.push(Arc::new(builder.schema(schema.clone()).alias(format!("call {index}")).build()?));
    }
    let groups =
        PhysicalGroupBy::new_single((0..keys.len()).map(|key| (column(key), key.to_string())).collect());
    let stage = |mode, groups: PhysicalGroupBy, input| -> Result<Physical> {
        let filters = vec![None; functions.len()];
        Ok(Arc::new(AggregateExec::try_new(mode, groups, functions.clone(), filters, input, schema.clone())?))
    };

    let input = datafusion::lanes(rows)?;
    let plan = match input.output_partitioning().partition_count() {
        1 => stage(AggregateMode::Single, groups, input)?,
        lanes => {
            let partial = stage(AggregateMode::Partial, groups.clone(), input)?;
            if keys.is_empty() {
                stage(
                    AggregateMode::Final,
                    groups.as_final(),
                    Arc::new(CoalescePartitionsExec::new(partial)),
                )?
            } else {
                let by_key =
                    RepartitionExec::try_new(partial, Partitioning::Hash(groups.output_exprs(), lanes))?;
                stage(AggregateMode::FinalPartitioned, groups.as_final(), Arc::new(by_key))?
            }
        }
    };
    let layout: Vec<ColumnId> = keys.iter().copied().chain(calls.iter().map(|call| call.column)).collect();
    // A function's fault does not say which call raised it, unless there is only one.
    let site = |_: &RowError| match calls.iter().filter(|call| call.site.has_field()).collect::<Vec<_>>()[..]
    {
        [only] => only.site.clone(),
        _ => task.site.clone(),
    };
    Ok(datafusion::run(task, &plan, &layout, site)?.read(task.engine, &layout))
}
