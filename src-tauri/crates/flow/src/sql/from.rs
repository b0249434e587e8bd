//! `FROM` and its joins.

use inlay_formula::syntax::{
    BinaryOperator, Expr, FromClause, JoinClause, JoinConstraint, JoinKind, Node, TableRef,
};

use super::Compiler;
use super::subquery::has_subquery;
use crate::Result;
use crate::plan::{Column, Plan, same_name};

impl Compiler {
    /// `filter` is the `WHERE` clause, which the caller still applies.
    pub(super) fn tables(&mut self, from: &FromClause, filter: Option<&Expr>) -> Result<Plan> {
        let mut plan = self.source(&from.first)?;
        for join in &from.joins {
            let right = self.source(&join.table)?;
            plan = match &join.constraint {
                JoinConstraint::None => {
                    let links = Expr::all(
                        self.links(&plan.beside(&right), filter.filter(|_| join.kind == JoinKind::Inner)),
                    );
                    plan.join(right, join.kind, &links, &self.site)?
                }
                JoinConstraint::On(condition) => self.join_on(plan, right, join, condition)?,
                JoinConstraint::Using(names, _) => self.join_using(plan, right, join, names)?,
                JoinConstraint::Natural => {
                    let shared =
                        plan.columns().iter().filter(|column| right.position(&column.name).is_some());
                    let names: Vec<String> = shared.map(|column| column.name.to_string()).collect();
                    self.join_using(plan, right, join, &names)?
                }
            };
        }
        Ok(plan)
    }

    fn source(&mut self, table: &TableRef) -> Result<Plan> {
        let (mut plan, alias) = match table {
            TableRef::Named { name, alias, span } => {
                let mut plan = self.table(name, *span)?.clone();
                plan.latent.retain(|column| column.store.is_none());
                (plan.renewed(&self.site), alias.as_ref().or(Some(name)))
            }
            TableRef::Query { query, alias } => (self.query(query)?, alias.as_ref()),
            TableRef::Group(from) => return self.tables(from, None),
        };
        plan.qualify(alias.map(String::as_str));
        Ok(plan)
    }

    /// The tests of `WHERE` that equate two columns. A join written with a comma matches on them
    /// instead of forming every pair. They are false for nulls, so a later outer join changes nothing.
    fn links(&self, both: &Plan, filter: Option<&Expr>) -> Vec<Expr> {
        let is_column = |side: &Expr| matches!(side.node, Node::Column { .. });
        let is_link = |test: &&Expr| matches!(&test.node, Node::Binary { operator: BinaryOperator::Equal, left, right } if is_column(left) && is_column(right));
        let tests = filter.into_iter().flat_map(Expr::conjuncts).filter(is_link);
        tests.filter_map(|test| both.resolve(test, &self.site).ok()).collect()
    }

    fn join_on(&mut self, left: Plan, right: Plan, join: &JoinClause, condition: &Expr) -> Result<Plan> {
        let condition = self.resolve(&left.beside(&right), condition, &[], false)?;
        let (nested, plain): (Vec<Expr>, Vec<Expr>) =
            condition.conjuncts().into_iter().cloned().partition(has_subquery);
        if let Some(test) = nested.first().filter(|_| join.kind != JoinKind::Inner) {
            return Err(self
                .fault("An outer join cannot have a subquery in ON. Move it into a WITH query.", test.span));
        }
        let mut joined = left.join(right, join.kind, &Expr::all(plain), &self.site)?;
        nested.into_iter().try_for_each(|test| self.filter(&mut joined, test))?;
        Ok(joined)
    }

    /// Each shared column comes once, first. The two it came from can still be named with their tables.
    fn join_using(&mut self, left: Plan, right: Plan, join: &JoinClause, names: &[String]) -> Result<Plan> {
        let find = |side: &Plan, name: &str| {
            side.look_up(None, name, join.span).map(Column::expr).map_err(|error| self.site.fault_at(error))
        };
        let tests = names
            .iter()
            .map(|name| Ok(Expr::binary(BinaryOperator::Equal, find(&left, name)?, find(&right, name)?)));
        let condition = Expr::all(tests.collect::<Result<_>>()?);
        let mut joined = left.join(right, join.kind, &condition, &self.site)?;

        let is_shared = |column: &Column| names.iter().any(|name| same_name(name, &column.name));
        let (originals, mut columns): (Vec<Column>, Vec<Column>) =
            joined.columns().iter().cloned().partition(is_shared);
        for (index, name) in names.iter().enumerate() {
            let pair: Vec<&Column> =
                originals.iter().filter(|column| same_name(name, &column.name)).collect();
            let merged = joined.compute(
                &Expr::call("COALESCE", pair.iter().map(|column| column.expr()).collect()),
                &self.site,
            )?;
            columns.insert(index, Column::new(pair.first().map_or(name, |column| &column.name), merged));
        }
        let latent = [originals, std::mem::take(&mut joined.latent)].concat();
        joined.select(columns);
        joined.latent = latent;
        Ok(joined)
    }
}
