//! `UNION`, `INTERSECT` and `EXCEPT`.

use inlay_formula::syntax::{BinaryOperator, Expr, QueryBody, SetOperand, SetOperator, WindowSpec};

use super::Compiler;
use crate::Result;
use crate::plan::{Column, ColumnId, Plan};

impl Compiler {
    pub(super) fn body(&mut self, body: &QueryBody) -> Result<Plan> {
        let (first, rest) = match body {
            QueryBody::Select(select) => return self.select(select, None, None),
            QueryBody::Nested(query) => return self.query(query),
            QueryBody::Combined { first, rest } => (first, rest),
        };
        let mut plan = self.body(first)?;
        // A run of unions is stacked at once, so its types are settled once.
        let is_union = |operand: &SetOperand| operand.operator == SetOperator::Union;
        for run in rest.chunk_by(|a, b| is_union(a) && is_union(b) && a.all == b.all) {
            let mut operands =
                run.iter().map(|operand| self.operand(&plan, operand)).collect::<Result<Vec<_>>>()?;
            if is_union(&run[0]) {
                operands.insert(0, plan);
                plan = Plan::stack(operands, &self.site)?;
            } else {
                plan = self.compare(plan, operands.remove(0), &run[0])?;
            }
            if !run[0].all {
                plan.distinct(&plan.ids(), &self.site);
            }
        }
        Ok(plan)
    }

    fn operand(&mut self, left: &Plan, operand: &SetOperand) -> Result<Plan> {
        let right = self.body(&operand.body)?;
        match (left.columns().len(), right.columns().len()) {
            (left, right) if left != right => {
                Err(self.fault(format!("One side gives {left} columns and the other {right}."), operand.span))
            }
            _ => Ok(right),
        }
    }

    /// Keeps the left rows that the right has, or lacks. With `ALL`, the n-th copy of a row needs an n-th copy.
    fn compare(&self, mut left: Plan, mut right: Plan, operand: &SetOperand) -> Result<Plan> {
        let (mut columns, mut others) = (left.columns().to_vec(), right.columns().to_vec());
        for (own, other) in columns.iter_mut().zip(&mut others) {
            let ty = own.ty().union(other.ty());
            (own.id, other.id) = (left.cast(own.id, ty, &self.site)?, right.cast(other.id, ty, &self.site)?);
        }
        left.select(columns);
        right.select(others.clone());
        let mut keys = left.ids();
        if operand.all {
            keys.push(self.number_within(&mut left, &keys)?);
            let ids = right.ids();
            others.push(Column::new("", self.number_within(&mut right, &ids)?));
            right.select(others);
        }
        let tests = keys
            .iter()
            .zip(right.ids())
            .map(|(own, other)| Expr::binary(BinaryOperator::NullSafeEqual, own.expr(), other.expr()));
        let condition = Expr::all(tests.collect());
        let is_in_both = left.mark(right, &condition, &self.site)?.expr();
        let test =
            if operand.operator == SetOperator::Intersect { is_in_both } else { Expr::negation(is_in_both) };
        left.filter(&test, &self.site)?;
        Ok(left)
    }

    /// Numbers the rows that agree in `keys`, from 1.
    pub(super) fn number_within(&self, plan: &mut Plan, keys: &[ColumnId]) -> Result<ColumnId> {
        let window =
            WindowSpec { partition_by: keys.iter().map(|key| key.expr()).collect(), ..WindowSpec::default() };
        let mut number = [(Expr::over(Expr::call("ROW_NUMBER", Vec::new()), window), self.site.clone())];
        plan.window(&mut number, &self.site)?;
        plan.compute(&number[0].0, &self.site)
    }
}
