//! Turns a Data API query into steps of a plan: filter, group, sort, page, select.

use inlay_flow::Site;
use inlay_flow::plan::{Column, ColumnId, Placed, Plan, direction};
use inlay_flow::tiles::template;
use inlay_formula::{Expr, Type};
use itertools::Itertools;

use super::dates::Calendar;
use super::fields::{Field, Fields};
use super::grammar::{Condition, DataQuery, Summary, Test};
use crate::apps::session::Visitor;
use crate::{ApiError, Filter, Operator, Result};

struct Planner<'a> {
    query: &'a DataQuery,
    fields: &'a Fields,
    plan: &'a mut Plan,
    site: &'a Site,
    calendar: Calendar,
    visitor: &'a Visitor,
}

/// The columns of the answer, and the keys that order it, each with whether it descends.
type Shape = (Vec<Column>, Vec<(ColumnId, bool)>);

pub(super) fn apply(
    query: &DataQuery,
    fields: &Fields,
    plan: &mut Plan,
    site: &Site,
    visitor: &Visitor,
) -> Result<()> {
    let calendar = Calendar(if query.is_fiscal { visitor.context.settings.fiscal_year_start - 1 } else { 0 });
    let mut planner = Planner { query, fields, plan, site, calendar, visitor };
    query.conditions.iter().try_for_each(|condition| planner.filter(condition))?;

    let shown = match &query.fields[..] {
        [] => fields.all(query.has_beast_modes),
        names => planner.find_all(names.iter())?,
    };
    let is_grouped = !query.group_by.is_empty() || query.grain.is_some();
    let is_summarised = !query.summaries.is_empty() || shown.iter().any(|field| field.is_aggregate());
    let (columns, order) = match (is_grouped, is_summarised) {
        (false, false) => planner.rows(&shown)?,
        _ => planner.groups(shown, is_grouped)?,
    };

    plan.sort(order.into_iter().map(|(key, is_descending)| (key, direction(is_descending))).collect(), site);
    if query.offset > 0 || query.limit.is_some() {
        plan.limit(query.offset, query.limit, site);
    }
    plan.select(columns);
    Ok(plan.type_nulls(site)?)
}

impl<'a> Planner<'a> {
    fn find(&self, name: &str) -> Result<&'a Field> {
        self.fields.find(name, self.query.has_beast_modes)
    }

    /// Each field once.
    fn find_all<'b>(&self, names: impl Iterator<Item = &'b String>) -> Result<Vec<&'a Field>> {
        names
            .map(|name| self.find(name))
            .process_results(|fields| fields.unique_by(|field| &field.name).collect())
    }

    fn column(&mut self, field: &Field) -> Result<Column> {
        if field.is_aggregate() {
            return Err(refusal(
                field,
                "is a Beast Mode with an aggregate, so it cannot be filtered, grouped or aggregated",
            ));
        }
        Ok(Column::new(&field.name, self.plan.compute(&field.value()?, self.site)?))
    }

    fn date(&mut self, field: &Field) -> Result<Expr> {
        let column = self.column(field)?;
        match column.ty() {
            Type::Date | Type::DateTime => Ok(column.expr()),
            other => Err(refusal(field, &format!("is a {other}, not a DATE or DATETIME"))),
        }
    }

    fn filter(&mut self, Condition { field, test }: &Condition) -> Result<()> {
        let field = self.find(field)?;
        let condition = match test {
            Test::Within(period) => self.calendar.contains(*period, self.date(field)?),
            Test::Operator(operator, values) => {
                let values = values.iter().map(|value| value.clone().into()).collect();
                let filter = Filter {
                    column: field.name.clone(),
                    operator: Operator::parse(operator)?,
                    values,
                    dataset_id: None,
                };
                filter.condition(&self.column(field)?, self.site.context())?
            }
        };
        Ok(self.plan.filter(&condition, self.site)?)
    }

    fn rows(&mut self, shown: &[&Field]) -> Result<Shape> {
        let columns = shown.iter().map(|field| self.column(field)).collect::<Result<_>>()?;
        let order = self
            .query
            .order_by
            .iter()
            .map(|(name, is_descending)| Ok((self.column(self.find(name)?)?.id, *is_descending)));
        Ok((columns, order.collect::<Result<_>>()?))
    }

    fn groups(&mut self, mut shown: Vec<&'a Field>, is_grouped: bool) -> Result<Shape> {
        let query = self.query;
        let summarised = self.find_all(query.summaries.iter().map(|(name, _)| name))?;
        if !is_grouped {
            shown.retain(|field| {
                holds(&summarised, field)
                    || (field.is_aggregate() && (summarised.is_empty() || !query.fields.is_empty()))
            });
        }
        shown.extend(summarised.iter().filter(|field| !holds(&shown, field)).collect::<Vec<_>>());

        // The grain's label takes the place of its date, and of any field that has the label's name.
        let grain = query
            .grain
            .as_ref()
            .map(|(name, grain)| Ok::<_, ApiError>((self.find(name)?, *grain)))
            .transpose()?;
        let mut keys: Vec<(&Field, Expr)> = Vec::new();
        let mut outputs: Vec<(&str, Expr)> = Vec::new();
        if let Some((field, grain)) = grain {
            let label = self.calendar.label(grain, self.date(field)?);
            let label = self.plan.compute(&label, self.site)?.expr();
            shown.retain(|other| {
                other.name != grain.column() && (other.name != field.name || holds(&summarised, other))
            });
            keys.push((field, label.clone()));
            outputs.push((grain.column(), label));
        }
        for field in self.find_all(query.group_by.iter())? {
            if grain.is_none_or(|(date, _)| date.name != field.name) {
                keys.push((field, self.column(field)?.expr()));
            }
        }

        let key_of =
            |field: &Field| keys.iter().find(|(key, _)| key.name == field.name).map(|(_, key)| key.clone());
        for field in shown {
            let key = key_of(field).filter(|_| !holds(&summarised, field));
            outputs.push((&field.name, key.map_or_else(|| self.summary(field), Ok)?));
        }
        let mut order = Vec::new();
        for (name, is_descending) in &query.order_by {
            let key = match grain {
                Some((_, grain)) if name == grain.column() => Some(keys[0].1.clone()),
                _ => key_of(self.find(name)?),
            };
            if key.is_none() {
                self.visitor.notes.domo("Domo's Data API is documented not to order by an aggregate.");
            }
            order.push((key.map_or_else(|| self.summary(self.find(name)?), Ok)?, *is_descending));
        }
        // Groups have no order of their own, and pages of them need one.
        let keys: Vec<Expr> = keys.into_iter().map(|(_, key)| key).collect();
        order.extend(keys.iter().map(|key| (key.clone(), false)));
        self.summarise(&keys, &outputs, &order)
    }

    /// Groups the plan by `keys`, and computes the named outputs and the sort keys of each group.
    fn summarise(
        &mut self,
        keys: &[Expr],
        outputs: &[(&str, Expr)],
        order: &[(Expr, bool)],
    ) -> Result<Shape> {
        let placed = |expr: &Expr| (expr.clone(), self.site.clone());
        let keys: Vec<Placed> = keys.iter().map(placed).collect();
        let results = outputs.iter().map(|(_, expr)| expr).chain(order.iter().map(|(expr, _)| expr));
        let mut results: Vec<Placed> = results.map(placed).collect();
        self.plan.group(&keys, &mut results, self.site)?;
        let ids = results
            .iter()
            .map(|(expr, site)| Ok(self.plan.compute(expr, site)?))
            .collect::<Result<Vec<_>>>()?;
        let (output_ids, order_ids) = ids.split_at(outputs.len());
        Ok((
            outputs.iter().zip(output_ids).map(|((name, _), id)| Column::new(name, *id)).collect(),
            order_ids.iter().zip(order).map(|(id, (_, is_descending))| (*id, *is_descending)).collect(),
        ))
    }

    /// What the query asks for, else a sum of numbers and a count of anything else.
    fn summary(&mut self, field: &Field) -> Result<Expr> {
        let is_for_field =
            |(name, _): &&(String, Summary)| self.find(name).is_ok_and(|found| found.name == field.name);
        let mut asked = self.query.summaries.iter().filter(is_for_field).map(|&(_, summary)| summary);
        let summary = asked.next();
        if asked.any(|other| Some(other) != summary) {
            return Err(refusal(field, "is aggregated in two ways, but a result keeps its field's name"));
        }
        if summary.is_none() && field.is_aggregate() {
            return field.value();
        }

        let column = self.column(field)?;
        let formula = match summary {
            None if self.query.has_beast_modes => {
                return Err(refusal(
                    field,
                    "must be grouped or aggregated, since useBeastMode turns the default off",
                ));
            }
            Some(Summary::Sum | Summary::Average) if !column.ty().is_number() => {
                return Err(refusal(field, &format!("is a {}, so it has no sum or average", column.ty())));
            }
            None if !column.ty().is_number() => "COUNT(@1)",
            None | Some(Summary::Sum) => "SUM(@1)",
            Some(Summary::Average) => "AVG(@1)",
            Some(Summary::Minimum) => "MIN(@1)",
            Some(Summary::Maximum) => "MAX(@1)",
            Some(Summary::Count) => "COUNT(@1)",
            Some(Summary::Unique) => "COUNT(DISTINCT @1)",
        };
        Ok(template(formula, &[column.expr()]))
    }
}

fn holds(fields: &[&Field], field: &Field) -> bool {
    fields.iter().any(|other| other.name == field.name)
}

fn refusal(field: &Field, problem: &str) -> ApiError {
    ApiError::bad_request(format!("The field \"{}\" {problem}.", field.name))
}
