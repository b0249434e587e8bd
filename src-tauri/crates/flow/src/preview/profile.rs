//! What a column holds, at a glance.

use arrow::array::{AsArray, RecordBatch};
use arrow::datatypes::Int64Type;
use inlay_formula::Type;
use inlay_formula::syntax::Expr;
use serde::Serialize;

use super::Preview;
use crate::plan::{Column, Placed, Plan, direction};
use crate::tiles::template;
use crate::{Engine, Grid, Monitor, Result, Site};

const BINS: usize = 20;
const TOP_VALUES: u64 = 10;

#[derive(Debug, Clone, Serialize, specta::Type)]
pub struct Profile {
    pub rows: u64,
    pub nulls: u64,
    pub distinct: u64,
    pub min: Option<String>,
    pub max: Option<String>,
    /// Equal bins from `min` to `max`, each labelled with the lowest and highest value in it.
    /// Empty unless the column has numbers or dates, and more of them than `top` shows.
    pub histogram: Vec<Bar>,
    /// The commonest values.
    pub top: Vec<Bar>,
}

#[derive(Debug, Clone, Default, Serialize, specta::Type)]
pub struct Bar {
    pub label: String,
    pub count: u64,
}

impl Preview {
    pub fn profile(&self, column: usize, monitor: &Monitor) -> Result<Profile> {
        let (engine, site) = (self.engine.watched(monitor), Site::default());
        let mut values = self.plan.clone();
        let column = values.typed(self.column(column)?.id, &site)?;
        values.filter(&Expr::negation(Expr::is_null(column.expr())), &site)?;

        // Everything else is read from the count of each value, which is often far smaller than the rows.
        let mut counts = summarise(values, Some(column.expr()), &["COUNT(*)"], &[])?;
        counts.checkpoint(0, &site);
        let _held = engine.remember(&counts)?;
        let operands = [counts.columns()[0].expr(), counts.columns()[1].expr()];
        let totals = engine.collect(&summarise(
            counts.clone(),
            None,
            &["IFNULL(SUM(@2), 0)", "COUNT(*)", "MIN(@1)", "MAX(@1)"],
            &operands,
        )?)?;
        let (range, distinct) = (Grid::of(&totals).rows.concat(), count(&totals, 1, 0));

        let mut commonest = counts.clone();
        commonest.sort(vec![(counts.columns()[1].id, direction(true))], &site);
        commonest.limit(0, Some(TOP_VALUES), &site);
        let commonest = engine.collect(&commonest)?;
        let bar = |(row, cells): (usize, Vec<Option<String>>)| Bar {
            label: cells[0].clone().unwrap_or_default(),
            count: count(&commonest, 1, row),
        };
        let position = match column.ty() {
            Type::Date | Type::DateTime => Some("DOUBLE(EPOCH_MILLIS(@1))"),
            ty => ty.is_number().then_some("DOUBLE(@1)"),
        };
        let histogram =
            position.filter(|_| distinct > TOP_VALUES).map(|position| histogram(&engine, counts, position));
        Ok(Profile {
            rows: self.summary().rows,
            nulls: self.summary().rows - count(&totals, 0, 0),
            distinct,
            min: range[2].clone(),
            max: range[3].clone(),
            histogram: histogram.transpose()?.unwrap_or_default(),
            top: Grid::of(&commonest).rows.into_iter().enumerate().map(bar).collect(),
        })
    }
}

/// `position` puts a value on a line of numbers.
fn histogram(engine: &Engine, mut counts: Plan, position: &str) -> Result<Vec<Bar>> {
    let site = Site::default();
    let [value, rows] = [0, 1].map(|index| counts.columns()[index].expr());
    let position = counts.compute(&template(position, std::slice::from_ref(&value)), &site)?.expr();
    counts.filter(&template("FINITE(@1)", std::slice::from_ref(&position)), &site)?;
    let bin = format!(
        "LEAST({BINS} - 1, LONG(FLOOR((@1 / 2 - MIN(@1) OVER () / 2) / (MAX(@1) OVER () / 2 - MIN(@1) OVER () / 2) * {BINS})))"
    );
    let mut bin = [(template(&bin, &[position]), site.clone())];
    counts.window(&mut bin, &site)?;
    let [(bin, _)] = bin;
    let bins =
        engine.collect(&summarise(counts, Some(bin), &["SUM(@2)", "MIN(@1)", "MAX(@1)"], &[value, rows])?)?;

    let mut bars = vec![Bar::default(); BINS];
    for (row, cells) in Grid::of(&bins).rows.into_iter().enumerate() {
        let label = itertools::Itertools::dedup(cells[2..].iter().flatten().map(String::as_str))
            .collect::<Vec<_>>()
            .join(" to ");
        bars[count(&bins, 0, row) as usize] = Bar { label, count: count(&bins, 1, row) };
    }
    Ok(bars)
}

/// The key, if any, and then each aggregate.
pub(super) fn summarise(
    mut plan: Plan,
    key: Option<Expr>,
    aggregates: &[&str],
    operands: &[Expr],
) -> Result<Plan> {
    let site = Site::default();
    let keys: Vec<Placed> = key.into_iter().map(|key| (key, site.clone())).collect();
    let mut results: Vec<Placed> =
        aggregates.iter().map(|formula| (template(formula, operands), site.clone())).collect();
    let mut ids = plan.group(&keys, &mut results, &site)?;
    for (result, _) in &results {
        ids.push(plan.compute(result, &site)?);
    }
    plan.select(ids.into_iter().map(|id| Column::new("", id)).collect());
    Ok(plan)
}

pub(super) fn count(batch: &RecordBatch, column: usize, row: usize) -> u64 {
    batch.column(column).as_primitive::<Int64Type>().value(row).unsigned_abs()
}
