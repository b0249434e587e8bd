//! A card's definition as a plan over the rows that the gate gives.

use inlay_flow::plan::{Column, Placed, Plan, direction};
use inlay_flow::{Result, Site};
use inlay_formula::{Expr, Type};
use inlay_workspace::{Card, CardField, CardOrder, CardSummary, Chart, DateGrain};
use itertools::Itertools;

/// The card's rows: its groups, then its values. `order` is a viewer's, and sorts only what the card's limit kept.
pub fn plan(card: &Card, rows: &Plan, order: Option<CardOrder>, site: &Site) -> Result<Plan> {
    check_shape(card, site)?;
    let mut plan = summarise(card, &card.groups, rows, site)?;

    let own_order = card.order.or_else(|| usual_order(card, &plan));
    let mut keys = Vec::from_iter(own_order.map(|order| sort_key(&plan, order, site)).transpose()?);
    if !card.values.is_empty() {
        // Groups come in no order of their own, and pages must not overlap.
        keys.extend(plan.ids().into_iter().take(card.groups.len()).map(|id| (id, direction(false))));
    }
    if let Some(limit) = card.limit {
        plan.sort(std::mem::take(&mut keys), site);
        plan.limit(0, Some(limit.into()), site);
    }
    if let Some(order) = order {
        keys.insert(0, sort_key(&plan, order, site)?);
    }
    plan.sort(keys.into_iter().unique_by(|&(id, _)| id).collect(), site);
    Ok(plan)
}

/// One row of the card's values over all its rows.
pub fn totals(card: &Card, rows: &Plan, site: &Site) -> Result<Plan> {
    summarise(card, &[], rows, site)
}

fn summarise(card: &Card, groups: &[CardField], rows: &Plan, site: &Site) -> Result<Plan> {
    let mut plan = rows.clone();
    if !card.condition.trim().is_empty() {
        let (condition, site) = site.field("condition").about("The card's filter").parse(&card.condition)?;
        plan.filter(&condition, &site)?;
    }
    if groups.is_empty() && card.values.is_empty() {
        return Ok(plan);
    }

    let formulas = |list: &str, fields: &[CardField]| -> Result<Vec<Placed>> {
        let place = |(index, field)| formula(field, rows, &site.field(list).field(index));
        fields.iter().enumerate().map(place).collect()
    };
    let (keys, mut values) = (formulas("groups", groups)?, formulas("values", &card.values)?);
    let mut ids = Vec::new();
    if values.is_empty() {
        values = keys;
    } else {
        ids = plan.group(&keys, &mut values, site)?;
    }
    plan.window(&mut values, site)?;
    for (value, site) in &values {
        ids.push(plan.compute(value, site)?);
    }

    let is_plotted = !matches!(card.chart, Chart::Table | Chart::Number);
    for (id, (_, site)) in ids.iter().skip(groups.len()).zip(&values) {
        if is_plotted && !id.ty().is_number() {
            return Err(site.fault(format!("A chart needs numbers, but this gives {}.", id.ty())));
        }
    }
    let fields = groups.iter().chain(&card.values);
    plan.select(fields.zip(ids).map(|(field, id)| Column::new(&label(field), id)).collect());
    plan.type_nulls(site)?;
    Ok(plan)
}

fn formula(field: &CardField, rows: &Plan, site: &Site) -> Result<Placed> {
    if let Some(text) = &field.formula {
        let (expr, site) = site.about(format_args!("\"{}\"", label(field))).parse(text)?;
        return Ok((rows.resolve(&expr, &site)?, site));
    }
    let column = || rows.find(&field.column, site).map(|column| column.expr());
    let calling = |function| column().map(|column| Expr::call(function, vec![column]));
    let expr = match (field.summary, field.grain) {
        (Some(CardSummary::Rows), _) => Expr::count_all(),
        (Some(CardSummary::Sum), _) => calling("SUM")?,
        (Some(CardSummary::Average), _) => calling("AVG")?,
        (Some(CardSummary::Median), _) => calling("MEDIAN")?,
        (Some(CardSummary::Minimum), _) => calling("MIN")?,
        (Some(CardSummary::Maximum), _) => calling("MAX")?,
        (Some(CardSummary::Count), _) => calling("COUNT")?,
        (Some(CardSummary::Distinct), _) => calling("COUNT_DISTINCT")?,
        (None, Some(grain)) => Expr::call(
            "TIMESTAMP_TRUNC",
            vec![Expr::cast(column()?, Type::Date), Expr::text(grain_name(grain))],
        ),
        (None, None) => column()?,
    };
    Ok((expr, site.clone()))
}

fn label(field: &CardField) -> String {
    let column = &field.column;
    match (field.label.trim(), &field.formula, field.summary) {
        ("", Some(_), _) => "Formula".to_owned(),
        ("", None, Some(CardSummary::Rows)) => "Rows".to_owned(),
        ("", None, Some(CardSummary::Count)) => format!("Count of {column}"),
        ("", None, Some(CardSummary::Sum) | None) => column.clone(),
        ("", None, Some(summary)) => format!("{summary:?} {column}"),
        (given, ..) => given.to_owned(),
    }
}

fn grain_name(grain: DateGrain) -> &'static str {
    match grain {
        DateGrain::Day => "DAY",
        DateGrain::Week => "WEEK",
        DateGrain::Month => "MONTH",
        DateGrain::Quarter => "QUARTER",
        DateGrain::Year => "YEAR",
    }
}

fn check_shape(card: &Card, site: &Site) -> Result<()> {
    let needed = match (card.chart, card.groups.len(), card.values.len()) {
        (Chart::Table, ..) | (Chart::Number, 0, 1) | (Chart::Pie, 1, 1) => return Ok(()),
        (Chart::Bar | Chart::Line, 1, 1..) | (Chart::Bar | Chart::Line, 2, 1) => return Ok(()),
        (Chart::Number, ..) => "A single number takes one value and no category.",
        (Chart::Pie, ..) => "A pie takes one category and one value.",
        (Chart::Bar | Chart::Line, ..) => {
            "This chart takes a category, and either values or a series with one value."
        }
    };
    Err(site.fault(needed))
}

/// Bars and slices of text go from largest to smallest. Dates and numbers keep their own order.
fn usual_order(card: &Card, plan: &Plan) -> Option<CardOrder> {
    let is_ranked = matches!(card.chart, Chart::Bar | Chart::Pie) && card.groups.len() == 1;
    (is_ranked && plan.columns()[0].ty() == Type::String)
        .then_some(CardOrder { field: 1, is_descending: true })
}

type SortKey = (inlay_flow::plan::ColumnId, arrow::compute::SortOptions);

fn sort_key(plan: &Plan, order: CardOrder, site: &Site) -> Result<SortKey> {
    match plan.columns().get(order.field as usize) {
        Some(column) => Ok((column.id, direction(order.is_descending))),
        None => Err(site.field("order").fault("The card has no such column to sort by.")),
    }
}
