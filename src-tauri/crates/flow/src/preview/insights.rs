//! Questions about a flow that its rows alone do not answer.

use inlay_formula::Type;
use inlay_formula::syntax::{Expr, JoinKind};
use serde::Serialize;

use super::profile::{count, summarise};
use super::{Depth, Previewer};
use crate::plan::{Placed, Plan};
use crate::planner::{Input, Planner, apply_settings, pair};
use crate::tiles::join_data::Sides;
use crate::tiles::{NamedFormula, TileSettings};
use crate::{Cause, Flow, Grid, Monitor, Problem, Result, Site, evaluate};

const SAMPLED_VALUES: u64 = 5;

#[derive(Debug, Clone, Serialize, specta::Type)]
pub struct RowCount {
    pub tile: String,
    pub output: usize,
    pub rows: u64,
}

#[derive(Debug, Clone, Serialize, specta::Type)]
pub struct RowCounts {
    pub counts: Vec<RowCount>,
    /// The faults that stopped other outputs from being counted.
    pub problems: Vec<Problem>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct JoinMatches {
    pub left_matched: u64,
    pub left_unmatched: u64,
    pub right_matched: u64,
    pub right_unmatched: u64,
    /// Matching pairs. More than `left_matched` means that left rows are repeated.
    pub pairs: u64,
    pub is_sample: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, specta::Type)]
pub struct TileColumns {
    pub tile: String,
    pub columns: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, specta::Type)]
pub struct FormulaSample {
    #[serde(rename = "type")]
    pub ty: Type,
    pub values: Vec<Option<String>>,
}

impl Previewer {
    /// The full-data row count of every output that can be computed. Counts are kept between edits.
    pub fn row_counts(&self, flow: &Flow, monitor: &Monitor) -> Result<RowCounts> {
        let mut planner = self.planner(flow, monitor)?;
        let order = planner.graph.order.clone();
        self.plan(&mut planner, &order, Depth::Full)?;
        if self.sources.settle(false)? {
            self.plan(&mut planner, &order, Depth::Full)?;
        }
        let mut outputs = Vec::new();
        for &tile in order.iter().rev() {
            let outcome = planner.outcomes[tile]
                .iter()
                .flat_map(|outcome| (0..outcome.plans.len()).map(move |output| (outcome, output)));
            outputs.extend(outcome.filter_map(|(outcome, output)| {
                Some((planner.graph.actions[tile].id(), output, outcome.runnable(output).ok()?))
            }));
        }

        // From the ends back: counting a tile counts those before it on the way.
        let mut problems: Vec<Problem> = Vec::new();
        for &(_, _, plan) in &outputs {
            let mut failed = problems.iter().filter_map(|problem| problem.tile.as_deref());
            if plan.known_row_count().is_some() || failed.any(|tile| plan.depends_on_tile(tile)) {
                continue;
            }
            monitor.reset();
            match planner.engine.count(plan) {
                Err(problem) if problem.cause == Cause::Cancelled => return Err(problem),
                Err(problem) => problems.push(problem),
                Ok(_) => outputs
                    .iter()
                    .for_each(|(tile, output, plan)| plan.note_row_count(monitor.rows_of(tile, *output))),
            }
        }
        let counted = |(tile, output, plan): (&str, usize, &Plan)| {
            Some(RowCount { tile: tile.to_owned(), output, rows: plan.known_row_count()? })
        };
        problems.retain(|problem| problem.tile.is_some() && problem.cause != Cause::TypesChanged);
        Ok(RowCounts { counts: outputs.into_iter().rev().filter_map(counted).collect(), problems })
    }

    /// None unless the tile is a join.
    pub fn join_matches(
        &self,
        flow: &Flow,
        tile: &str,
        depth: Depth,
        monitor: &Monitor,
    ) -> Result<Option<JoinMatches>> {
        self.planned(flow, tile, depth, monitor, |planner, number, _| {
            let Some(Sides { left, right, condition, site, .. }) = sides(planner, number)? else {
                return Ok(None);
            };
            self.remember_inputs(planner, number)?;
            let tally = |mut own: Plan, other: Plan| {
                let is_matched = own.mark(other, &condition, &site)?.expr();
                let counts = planner.engine.collect(&summarise(
                    own,
                    None,
                    &["COUNT(IF(@1, 1, NULL))", "COUNT(IF(@1, NULL, 1))"],
                    &[is_matched],
                )?)?;
                Ok::<_, Problem>((count(&counts, 0, 0), count(&counts, 1, 0)))
            };
            let (left_matched, left_unmatched) = tally(left.clone(), right.clone())?;
            let (right_matched, right_unmatched) = tally(right.clone(), left.clone())?;
            let pairs = planner.engine.count(&left.join(right, JoinKind::Inner, &condition, &site)?)?;
            Ok(Some(JoinMatches {
                left_matched,
                left_unmatched,
                right_matched,
                right_unmatched,
                pairs,
                is_sample: planner.row_limit.is_some(),
            }))
        })
    }

    /// The columns that one column was made from, in its own tile and every tile upstream.
    pub fn lineage(
        &self,
        flow: &Flow,
        tile: &str,
        output: usize,
        column: &str,
        monitor: &Monitor,
    ) -> Result<Vec<TileColumns>> {
        let planner = self.plan_all(flow, monitor)?;
        let Some(number) = planner.graph.number(tile) else { return Ok(Vec::new()) };
        let plans = |tile: usize| planner.outcomes[tile].as_ref().map_or(&[][..], |outcome| &outcome.plans);
        let Some(plan) = plans(number).get(output) else { return Ok(Vec::new()) };
        let ancestors = plan.ancestry(plan.find(column, &Default::default())?.id);
        let upstream = planner
            .needed_by(&[number])
            .into_iter()
            .filter(|&tile| plan.depends_on_tile(planner.graph.actions[tile].id()));
        let lit = upstream.map(|tile| {
            let columns =
                plans(tile).iter().flat_map(Plan::columns).filter(|column| ancestors.contains(&column.id));
            let columns =
                itertools::Itertools::unique(columns.map(|column| column.name.to_string())).collect();
            TileColumns { tile: planner.graph.actions[tile].id().to_owned(), columns }
        });
        Ok(lit.filter(|tile| !tile.columns.is_empty()).collect())
    }

    /// The type and first values of a formula, as if it stood in the tile's setting `field`, such as
    /// `expressions.2.expression`. It need not be saved in the flow yet.
    pub fn try_formula(
        &self,
        flow: &Flow,
        tile: &str,
        field: &str,
        text: &str,
        monitor: &Monitor,
    ) -> Result<FormulaSample> {
        self.planned(flow, tile, Depth::Sample, monitor, |planner, number, _| {
            let action = &planner.graph.actions[number];
            let entry = field.rsplit_once('.').and_then(|(entry, _)| {
                action.raw().pointer(&format!("/{}/settings", entry.replace('.', "/")))
            });
            let site = apply_settings(&planner.site_of(action)?, entry.unwrap_or_default())?;
            let (expr, site) = site.field(field).parse(text)?;
            let first_input = || {
                self.remember_inputs(planner, number)?
                    .into_iter()
                    .next()
                    .ok_or_else(|| site.fault("Connect an input."))
            };
            let earlier = field.split('.').nth(1).and_then(|index| index.parse().ok()).unwrap_or(0);
            let mut keys: Vec<Placed> = Vec::new();
            let rows = match TileSettings::of(action)? {
                Some(TileSettings::ExpressionEvaluator(settings)) => {
                    with_formulas(first_input()?, &settings.expressions, earlier, &site)?
                }
                Some(TileSettings::ExpressionRowGenerator(settings)) => {
                    with_formulas(Plan::blank(SAMPLED_VALUES, &site), &settings.expressions, earlier, &site)?
                }
                Some(TileSettings::GroupBy(settings)) => {
                    let rows = first_input()?;
                    keys.extend(
                        settings
                            .groups
                            .iter()
                            .filter_map(|group| rows.find(&group.name, &site).ok())
                            .map(|column| (column.expr(), site.clone())),
                    );
                    rows
                }
                Some(TileSettings::MergeJoin(_) | TileSettings::SplitJoin(_)) => every_pair(planner, number)?,
                _ => first_input()?,
            };
            let mut values = evaluate::values(rows, &keys, &expr, &site)?;
            values.limit(0, Some(SAMPLED_VALUES), &site);
            Ok(FormulaSample {
                ty: values.columns()[0].ty(),
                values: Grid::of(&planner.engine.collect(&values)?).rows.concat(),
            })
        })
    }
}

fn sides(planner: &Planner, tile: usize) -> Result<Option<Sides>> {
    let action = &planner.graph.actions[tile];
    let join = match TileSettings::of(action)? {
        Some(TileSettings::MergeJoin(join)) => join,
        Some(TileSettings::SplitJoin(split)) => split.as_join(),
        _ => return Ok(None),
    };
    let inputs = planner.inputs_of(tile)?;
    let sides = (inputs.len() == 2).then(|| pair(&inputs, &join.step1, &join.step2));
    sides.map(|sides| join.sides(sides, &planner.site_of(action)?)).transpose()
}

/// What a join's condition sees.
fn every_pair(planner: &Planner, tile: usize) -> Result<Plan> {
    let site = planner.graph.actions[tile].site();
    let few = |input: Input| {
        let mut plan = input.qualified(&site);
        plan.limit(0, Some(SAMPLED_VALUES), &site);
        plan
    };
    let mut inputs = planner.inputs_of(tile)?.into_iter().map(few);
    let (left, right) = inputs.next().zip(inputs.next()).ok_or_else(|| site.fault("Connect two inputs."))?;
    left.join(right, JoinKind::Inner, &Expr::boolean(true), &site)
}

/// A formula above that has a fault of its own counts as null.
fn with_formulas(mut plan: Plan, formulas: &[NamedFormula], count: usize, site: &Site) -> Result<Plan> {
    for formula in formulas.iter().take(count).filter(|formula| !formula.field_name.is_empty()) {
        let id = site.parse(&formula.expression).and_then(|(expr, site)| plan.compute(&expr, &site));
        let id = id.or_else(|_| plan.compute(&Expr::null(), site))?;
        plan.put(&formula.field_name, id);
    }
    Ok(plan)
}
