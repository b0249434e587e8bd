//! Subqueries in expressions become joins. One that refers to the query around it is joined with that
//! query's numbered rows, so it is computed for all of them at once.

use inlay_formula::Span;
use inlay_formula::syntax::{BinaryOperator, Expr, JoinKind, Node, Query, QueryBody, Role};

use super::Compiler;
use super::select::Results;
use crate::Result;
use crate::plan::{Column, ColumnId, Plan, parts, slots, visit};
use crate::tiles::template;

/// Each level may be planned twice, so this keeps planning quick.
const MAX_NESTING: usize = 10;

pub(super) struct Correlation {
    /// The outer rows. Their columns are latent, so the subquery's own names come first.
    pub outer: Plan,
    /// Numbers them.
    pub row: ColumnId,
}

/// A planned subquery, and the test that pairs its rows with the outer ones.
struct Subquery {
    rows: Plan,
    value: ColumnId,
    outer_row: Option<ColumnId>,
    link: Expr,
}

pub(super) fn has_subquery(expr: &Expr) -> bool {
    parts(expr).any(|part| matches!(part.node, Node::Subquery(_) | Node::Exists(_) | Node::InSubquery { .. }))
}

impl Compiler {
    /// Replaces each subquery in a resolved formula with columns that it adds to `plan`.
    pub(super) fn lift_subqueries(&mut self, plan: &mut Plan, expr: &mut Expr) -> Result<()> {
        visit(expr, &mut |part| {
            let span = part.span;
            let value = match &mut part.node {
                Node::Exists(query) => {
                    let Subquery { rows, link, .. } = self.subquery(plan, query, false, span)?;
                    plan.mark(rows, &link, &self.site)?.expr()
                }
                Node::Subquery(query) => {
                    let subquery = self.subquery(plan, query, true, span)?;
                    self.single_value(plan, subquery, span)?
                }
                Node::InSubquery { value, query, negated } => {
                    self.lift_subqueries(plan, value)?;
                    let subquery = self.subquery(plan, query, true, span)?;
                    let is_in = self.membership(plan, value, subquery)?;
                    if *negated { Expr::negation(is_in) } else { is_in }
                }
                _ => return Ok(true),
            };
            *part = Expr { span, ..value };
            Ok(false)
        })
    }

    fn subquery(
        &mut self,
        plan: &mut Plan,
        query: &Query,
        needs_one_column: bool,
        span: Span,
    ) -> Result<Subquery> {
        if self.enclosing.len() == MAX_NESTING {
            self.needs_outer_row = false;
            return Err(self.fault(format!("Subqueries are nested more than {MAX_NESTING} deep."), span));
        }
        self.enclosing.push(plan.clone());
        self.needs_outer_row = false;
        let planned = match self.query(query) {
            Err(_) if self.needs_outer_row => self.correlated(plan, query, span),
            alone => alone.map(|rows| (rows, None)),
        };
        self.enclosing.pop();

        let (mut rows, row_numbers) = planned?;
        let count = rows.columns().len();
        if needs_one_column && count != 1 {
            return Err(self.fault(format!("This subquery must give one column, but gives {count}."), span));
        }
        let (value, outer_row) = (rows.columns()[0].id, row_numbers.map(|(_, inner)| inner));
        rows.select([value].into_iter().chain(outer_row).map(|id| Column::new("", id)).collect());
        let link = row_numbers.map_or(Expr::boolean(true), |(own, inner)| {
            Expr::binary(BinaryOperator::Equal, own.expr(), inner.expr())
        });
        Ok(Subquery { rows, value, outer_row, link })
    }

    /// The rows for every outer row, and the columns that number the outer rows in each plan.
    fn correlated(
        &mut self,
        plan: &mut Plan,
        query: &Query,
        span: Span,
    ) -> Result<(Plan, Option<(ColumnId, ColumnId)>)> {
        self.needs_outer_row = false;
        let QueryBody::Select(select) = &query.body else {
            return Err(
                self.fault("A subquery that refers to the query around it must be a plain SELECT.", span)
            );
        };
        let own_row = plan.number(&self.site);
        let mut outer = plan.clone();
        outer.latent.push(Column::new("", own_row));
        let outer = outer.renewed(&self.site).with_all_latent();
        let row = outer.latent.last().map_or(own_row, |column| column.id);
        let rows = self.with_named_queries(query, |compiler| {
            compiler.select(select, Some(query), Some(Correlation { outer, row }))
        })?;
        Ok((rows, Some((own_row, row))))
    }

    /// Applies the `WHERE` clause as a join. Where `ungrouped` aggregates must answer for every outer
    /// row, one without a match keeps a blank row, which they are rewritten to skip.
    pub(super) fn pair_with_outer_rows(
        &mut self,
        Correlation { outer, .. }: Correlation,
        mut source: Plan,
        filter: Option<Expr>,
        ungrouped: Option<&mut Results>,
    ) -> Result<Plan> {
        let tests = filter.iter().flat_map(Expr::conjuncts).cloned();
        let (nested, plain): (Vec<Expr>, Vec<Expr>) = tests.partition(has_subquery);
        let Some(results) = ungrouped else {
            let mut plan = outer.join(source, JoinKind::Inner, &Expr::all(plain), &self.site)?;
            self.filter(&mut plan, Expr::all(nested))?;
            return Ok(plan);
        };

        let is_matched = source.compute(&Expr::boolean(true), &self.site)?;
        source.latent.push(Column::new("", is_matched));
        let mut plan = outer.join(source, JoinKind::Left, &Expr::all(plain), &self.site)?;
        let mut counts = Expr::all([vec![is_matched.expr()], nested].concat());
        self.lift_subqueries(&mut plan, &mut counts)?;
        let counts = plan.compute(&counts, &self.site)?.expr();
        for expr in results.all() {
            visit(expr, &mut |part| {
                let is_aggregate = part.role() == Role::Aggregate;
                if let (true, Node::Call(call)) = (is_aggregate, &mut part.node) {
                    if std::mem::take(&mut call.has_star) {
                        call.arguments.push(Expr::long(1));
                    }
                    let is_constant = |argument: &Expr| slots(argument).next().is_none();
                    let are_all_constant = call.arguments.iter().all(is_constant);
                    for argument in call
                        .arguments
                        .iter_mut()
                        .filter(|argument| are_all_constant || !is_constant(argument))
                    {
                        *argument = template("IF(@1, @2, NULL)", &[counts.clone(), argument.clone()]);
                    }
                }
                Ok(!is_aggregate)
            })?;
        }
        Ok(plan)
    }

    fn single_value(&self, plan: &mut Plan, subquery: Subquery, span: Span) -> Result<Expr> {
        let Subquery { mut rows, value, outer_row, link } = subquery;
        let mut surplus = rows.clone();
        let number = self.number_within(&mut surplus, outer_row.as_slice())?;
        surplus.filter(&template("@1 > 1", &[number.expr()]), &self.site)?;
        let fault = self.fault("This subquery gives more than one row, where one value is needed.", span);
        rows.guard(surplus, Box::new(move |_, _| fault.clone()), &self.site);
        plan.node = plan.clone().join(rows, JoinKind::Left, &link, &self.site)?.node;
        Ok(value.expr())
    }

    /// As for a list: true on a match, else null if a null took part, else false.
    fn membership(&self, plan: &mut Plan, sought: &Expr, subquery: Subquery) -> Result<Expr> {
        let Subquery { rows, value, link, .. } = subquery;
        let sought = plan.compute(sought, &self.site)?.expr();
        let mut nulls = rows.clone();
        nulls.filter(&Expr::is_null(value.expr()), &self.site)?;
        let equal = Expr::binary(BinaryOperator::Equal, sought.clone(), value.expr());
        let is_found = plan.mark(rows.clone(), &Expr::all(vec![link.clone(), equal]), &self.site)?;
        let (has_rows, has_null) =
            (plan.mark(rows, &link, &self.site)?, plan.mark(nulls, &link, &self.site)?);
        let operands = [is_found.expr(), has_null.expr(), has_rows.expr(), sought];
        Ok(template(
            "CASE WHEN @1 THEN TRUE WHEN @2 OR (@3 AND @4 IS NULL) THEN NULL ELSE FALSE END",
            &operands,
        ))
    }
}
