//! One `SELECT`, from `WHERE` to `LIMIT`.

use inlay_formula::syntax::{Expr, Node, OrderKey, Query, Role, Select, SelectItem};

use super::Compiler;
use super::subquery::Correlation;
use crate::Result;
use crate::plan::{Column, ColumnId, Placed, Plan, SortKey, direction, parts, same_name, slots, visit};
use crate::tiles::is_batch_column;

/// A result column's name and resolved formula.
pub(super) type Item = (String, Expr);

/// The resolved formulas that are evaluated after grouping.
pub(super) struct Results {
    pub items: Vec<Expr>,
    pub order: Vec<Expr>,
    pub having: Option<Expr>,
    pub qualify: Option<Expr>,
}

impl Compiler {
    /// `query` gives the order and limit. With a `correlation`, the rows are those for each outer row.
    pub(super) fn select(
        &mut self,
        select: &Select,
        query: Option<&Query>,
        correlation: Option<Correlation>,
    ) -> Result<Plan> {
        let source = match &select.from {
            Some(from) => self.tables(from, select.filter.as_ref())?,
            None => Plan::blank(1, &self.site),
        };
        let names = correlation
            .as_ref()
            .map_or_else(|| source.clone(), |correlation| correlation.outer.beside(&source));
        let items = self.items(&names, &select.items)?;
        let order = query.map_or(&[][..], |query| &query.order_by);
        let filter =
            select.filter.as_ref().map(|test| self.resolve(&names, test, &items, false)).transpose()?;
        let mut keys = select
            .group_by
            .iter()
            .map(|key| self.key(&names, key, &items, false))
            .collect::<Result<Vec<_>>>()?;
        // In HAVING, a grouped column comes before a result column of its name.
        let is_grouped_name =
            |name: &str| names.position(name).is_some_and(|at| keys.contains(&names.columns()[at].expr()));
        let unshadowed: Vec<Item> =
            items.iter().filter(|(name, _)| !is_grouped_name(name)).cloned().collect();
        let mut results = Results {
            order: order
                .iter()
                .map(|key| self.key(&names, &key.expr, &items, true))
                .collect::<Result<_>>()?,
            having: select
                .having
                .as_ref()
                .map(|test| self.resolve(&names, test, &unshadowed, true))
                .transpose()?,
            qualify: select
                .qualify
                .as_ref()
                .map(|test| self.resolve(&names, test, &items, true))
                .transpose()?,
            items: items.iter().map(|(_, expr)| expr.clone()).collect(),
        };
        let is_grouped = !keys.is_empty()
            || results.all().any(|expr| parts(expr).any(|part| part.role() == Role::Aggregate));

        let row = correlation.as_ref().map(|correlation| correlation.row);
        let mut plan = match correlation {
            Some(correlation) => {
                let outer: Vec<ColumnId> = correlation.outer.all_columns().map(|column| column.id).collect();
                let plan = self.pair_with_outer_rows(
                    correlation,
                    source,
                    filter,
                    (is_grouped && keys.is_empty()).then_some(&mut results),
                )?;
                let used = results
                    .all()
                    .flat_map(|expr| slots(expr).collect::<Vec<_>>())
                    .filter(|id| outer.contains(id));
                keys.extend(used.chain(row).map(ColumnId::expr));
                plan
            }
            None => {
                let mut plan = source;
                filter.map(|test| self.filter(&mut plan, test)).transpose()?;
                plan
            }
        };
        if is_grouped {
            self.group(&mut plan, keys, &mut results)?;
        }
        results.having.take().map(|test| self.filter(&mut plan, test)).transpose()?;
        results.all().try_for_each(|expr| self.lift_subqueries(&mut plan, expr))?;
        self.rewrite(&mut results, |placed| plan.window(placed, &self.site))?;
        results.qualify.take().map(|test| plan.filter(&test, &self.site)).transpose()?;

        let mut compute = |expr: &Expr| plan.compute(expr, &self.site);
        let ids = results.items.iter().map(&mut compute).collect::<Result<Vec<_>>>()?;
        let sort_keys = results
            .order
            .iter()
            .zip(order)
            .map(|(expr, key)| Ok(sort_key(compute(expr)?, key)))
            .collect::<Result<_>>()?;
        if select.distinct {
            plan.distinct(&[&ids, row.as_slice()].concat(), &self.site);
        }
        plan.sort(sort_keys, &self.site);
        query.map(|query| self.limit(&mut plan, query, row)).transpose()?;
        plan.select(items.iter().zip(ids).map(|((name, _), id)| Column::new(name, id)).collect());
        Ok(plan)
    }

    /// `ORDER BY` and `LIMIT` on a result that is already complete.
    pub(super) fn order_result(&mut self, mut plan: Plan, query: &Query) -> Result<Plan> {
        let items: Vec<Item> =
            plan.columns().iter().map(|column| (column.name.to_string(), column.expr())).collect();
        let mut keys = Vec::new();
        for key in &query.order_by {
            let expr = self.key(&plan, &key.expr, &items, true)?;
            keys.push(sort_key(plan.compute(&expr, &self.site)?, key));
        }
        plan.sort(keys, &self.site);
        self.limit(&mut plan, query, None)?;
        Ok(plan)
    }

    pub(super) fn filter(&mut self, plan: &mut Plan, test: Expr) -> Result<()> {
        if let Some(call) = parts(&test).find(|part| matches!(part.role(), Role::Aggregate | Role::Window)) {
            return Err(
                self.fault("Test an aggregate in HAVING, and a window function in QUALIFY.", call.span)
            );
        }
        // One at a time, so that a subquery never sees a row that an earlier test dropped.
        for mut conjunct in test.conjuncts().into_iter().cloned() {
            self.lift_subqueries(plan, &mut conjunct)?;
            plan.filter(&conjunct, &self.site)?;
        }
        Ok(())
    }

    fn items(&mut self, names: &Plan, listed: &[SelectItem]) -> Result<Vec<Item>> {
        let mut items: Vec<Item> = Vec::new();
        for item in listed {
            match item {
                SelectItem::All { table, span } => {
                    let merged = names
                        .latent
                        .iter()
                        .filter(|column| table.is_some() && !is_batch_column(&column.name));
                    let columns = merged
                        .chain(names.columns())
                        .filter(|column| table.as_ref().is_none_or(|table| column.is_in(table)));
                    let before = items.len();
                    items.extend(
                        columns
                            .map(|column| (column.name.to_string(), Expr { span: *span, ..column.expr() })),
                    );
                    if items.len() == before {
                        let unknown = table.as_ref().map(|table| format!("Unknown table \"{table}\"."));
                        return Err(self.fault(unknown.unwrap_or("* needs a table. Add FROM.".into()), *span));
                    }
                }
                SelectItem::Expr { expr, alias, text } => {
                    let own_name = match &expr.node {
                        Node::Column { table, name } => names
                            .look_up(table.as_deref(), name, expr.span)
                            .map_or(&**name, |column| &column.name),
                        _ => text,
                    };
                    let name = alias.as_deref().unwrap_or(own_name).to_owned();
                    items.push((name, self.resolve(names, expr, &items, false)?));
                }
            }
        }
        Ok(items)
    }

    /// A key of `GROUP BY` or `ORDER BY`, where a number means that result column.
    fn key(&mut self, names: &Plan, key: &Expr, items: &[Item], prefers_items: bool) -> Result<Expr> {
        let Node::Long(number) = key.node else { return self.resolve(names, key, items, prefers_items) };
        let item = usize::try_from(number).ok().and_then(|number| items.get(number.checked_sub(1)?));
        let missing =
            || self.fault(format!("There is no column {number}: the query gives {}.", items.len()), key.span);
        item.map(|(_, expr)| expr.clone()).ok_or_else(missing)
    }

    /// Resolves names to the tables' columns or to `items`. Inside an aggregate or a window the
    /// tables always come first, so that `SUM(x) AS x … HAVING SUM(x) > 0` works.
    pub(super) fn resolve(
        &mut self,
        names: &Plan,
        expr: &Expr,
        items: &[Item],
        prefers_items: bool,
    ) -> Result<Expr> {
        let mut resolved = expr.clone();
        visit(&mut resolved, &mut |part| {
            if prefers_items && part.role() != Role::Row {
                *part = self.resolve(names, part, items, false)?;
                return Ok(false);
            }
            let Node::Column { table, name } = &part.node else { return Ok(true) };
            let exact = items.iter().find(|(own, _)| own == name);
            let item = exact
                .or_else(|| items.iter().find(|(own, _)| same_name(own, name)))
                .filter(|_| table.is_none());
            let column = || names.look_up(table.as_deref(), name, part.span);
            *part = match item.filter(|_| prefers_items || column().is_err()) {
                // An ambiguous name stays an error, though a result column has it too.
                Some((_, expr))
                    if prefers_items || !names.columns().iter().any(|own| same_name(&own.name, name)) =>
                {
                    expr.clone()
                }
                _ => match column() {
                    Ok(column) => Expr { span: part.span, ..column.expr() },
                    Err(unknown) => {
                        self.needs_outer_row = self
                            .enclosing
                            .iter()
                            .any(|outer| outer.look_up(table.as_deref(), name, part.span).is_ok());
                        return Err(self.site.unresolved(unknown));
                    }
                },
            };
            Ok(false)
        })?;
        Ok(resolved)
    }

    fn group(&mut self, plan: &mut Plan, keys: Vec<Expr>, results: &mut Results) -> Result<()> {
        for expr in results.all() {
            visit(expr, &mut |part| {
                let is_aggregate = part.role() == Role::Aggregate;
                is_aggregate.then(|| self.lift_subqueries(plan, part)).transpose()?;
                Ok(!is_aggregate)
            })?;
        }
        // Grouped columns keep their names, for subqueries in the result to refer to.
        let is_key = |column: &&Column| keys.contains(&column.expr());
        let (named, latent) = (
            plan.columns().iter().filter(is_key).cloned().collect(),
            plan.latent.iter().filter(is_key).cloned().collect(),
        );
        let keys: Vec<Placed> = keys.into_iter().map(|key| (key, self.site.clone())).collect();
        self.rewrite(results, |placed| plan.group(&keys, placed, &self.site).map(drop))?;
        plan.select(named);
        plan.latent = latent;
        Ok(())
    }

    fn rewrite(&self, results: &mut Results, change: impl FnOnce(&mut [Placed]) -> Result<()>) -> Result<()> {
        let mut placed: Vec<Placed> =
            results.all().map(|expr| (std::mem::replace(expr, Expr::null()), self.site.clone())).collect();
        change(&mut placed)?;
        results.all().zip(placed).for_each(|(expr, (changed, _))| *expr = changed);
        Ok(())
    }

    fn limit(&self, plan: &mut Plan, query: &Query, outer_row: Option<ColumnId>) -> Result<()> {
        match outer_row {
            _ if query.limit.is_none() && query.offset == 0 => {}
            None => plan.limit(query.offset, query.limit, &self.site),
            Some(row) => {
                let number = self.number_within(plan, &[row])?;
                let bound = |rows: u64| Expr::long(i64::try_from(rows).unwrap_or(i64::MAX));
                let (low, high) = (
                    query.offset.saturating_add(1),
                    query.offset.saturating_add(query.limit.unwrap_or(u64::MAX)),
                );
                plan.filter(
                    &crate::tiles::template(
                        "@1 BETWEEN @2 AND @3",
                        &[number.expr(), bound(low), bound(high)],
                    ),
                    &self.site,
                )?;
            }
        }
        Ok(())
    }
}

impl Results {
    pub fn all(&mut self) -> impl Iterator<Item = &mut Expr> {
        self.items.iter_mut().chain(&mut self.order).chain(&mut self.having).chain(&mut self.qualify)
    }
}

fn sort_key(id: ColumnId, key: &OrderKey) -> SortKey {
    let options = direction(key.descending);
    (id, options.with_nulls_first(key.nulls_first.unwrap_or(options.nulls_first)))
}
