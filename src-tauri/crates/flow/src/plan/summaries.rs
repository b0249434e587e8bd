//! Lifts aggregate and window calls out of formulas, into operators of their own.

use inlay_formula::syntax::{Expr, Node as Syntax, Role};
use inlay_formula::{Aggregate, Formula, Window};

use super::formulas::localise;
use super::{Call, ColumnId, Operator, Plan, Windows, visit};
use crate::{Result, Site};

/// A resolved formula, with the site that its faults belong to.
pub type Placed = (Expr, Site);

impl Plan {
    /// Makes one row of each group, and gives the columns that hold `keys`. The plan is left without
    /// named columns, and `results` are rewritten so that they can be computed from it.
    pub fn group(&mut self, keys: &[Placed], results: &mut [Placed], site: &Site) -> Result<Vec<ColumnId>> {
        let mut known: Vec<(Expr, ColumnId)> = Vec::new();
        for (key, site) in keys {
            let id = self.compute(key, site)?;
            known.push((key.clone(), self.typed(id, site)?));
        }
        let key_ids: Vec<ColumnId> = known.iter().map(|&(_, id)| id).collect();

        let mut calls = Vec::new();
        for (result, site) in results {
            visit(result, &mut |part| {
                if let Some((_, id)) = known.iter().find(|(expr, _)| expr == part) {
                    part.node = id.expr().node;
                } else if part.role() == Role::Aggregate {
                    let call = self.aggregate_call(part, site)?;
                    known.push((part.clone(), call.column));
                    part.node = call.column.expr().node;
                    calls.push(call);
                } else if let Syntax::Slot(slot) = part.node {
                    return Err(site.fault_at(inlay_formula::Error::new(self.ungrouped(slot), part.span)));
                } else {
                    return Ok(true);
                }
                Ok(false)
            })?;
        }

        let distinct_keys: Vec<ColumnId> = itertools::Itertools::unique(key_ids.iter().copied()).collect();
        match (calls.is_empty(), keys.is_empty()) {
            (true, false) => self.distinct(&distinct_keys, site),
            (true, true) => *self = Self::blank(1, site),
            (false, _) => self.push(Operator::Aggregate { keys: distinct_keys, calls }, site),
        }
        self.select(Vec::new());
        self.latent.clear();
        Ok(key_ids)
    }

    fn ungrouped(&self, slot: usize) -> String {
        let column = self.all_columns().find(|column| column.id == ColumnId::from_slot(slot));
        let name = column.map_or_else(|| "This value".to_owned(), |column| format!("\"{}\"", column.name));
        format!("{name} is not grouped, so it must be inside an aggregate such as SUM or MAX.")
    }

    fn aggregate_call(&mut self, call: &Expr, site: &Site) -> Result<Call<Aggregate>> {
        let (call, scope, inputs) = localise(&self.with_row_values(call.clone(), site)?)?;
        let function =
            Aggregate::bind(&call, &scope, site.context()).map_err(|error| site.fault_at(error))?;
        let arguments = self.add_formulas(function.arguments(), &inputs, site);
        Ok(Call { column: ColumnId::fresh(function.ty()), function, arguments, site: site.clone() })
    }

    /// Computes every call with `OVER` in `results`, and leaves a reference in its place.
    /// Calls with the same partitions and order share one pass.
    pub fn window(&mut self, results: &mut [Placed], site: &Site) -> Result<()> {
        let mut passes: Vec<Windows> = Vec::new();
        for (result, site) in results {
            visit(result, &mut |part| {
                if part.role() != Role::Window {
                    return Ok(true);
                }
                let mut pass = self.window_pass(part, site)?;
                part.node = pass.calls[0].column.expr().node;
                let is_same = |other: &&mut Windows| {
                    other.partition_by == pass.partition_by && other.order_by == pass.order_by
                };
                match passes.iter_mut().find(is_same) {
                    Some(same) => same.calls.append(&mut pass.calls),
                    None => passes.push(pass),
                }
                Ok(false)
            })?;
        }
        passes.into_iter().for_each(|pass| self.push(Operator::Window(pass), site));
        Ok(())
    }

    fn window_pass(&mut self, call: &Expr, site: &Site) -> Result<Windows> {
        let (call, scope, inputs) = localise(&self.with_row_values(call.clone(), site)?)?;
        let function = Window::bind(&call, &scope, site.context()).map_err(|error| site.fault_at(error))?;
        let mut key = |formula: &Formula| {
            let id = self.add_formula(formula, &inputs, site);
            self.typed(id, site)
        };
        let partition_by = function.partition_by().iter().map(&mut key).collect::<Result<_>>()?;
        let order_by = function.order_by().iter().map(|(formula, options)| Ok((key(formula)?, *options)));
        let order_by = order_by.collect::<Result<_>>()?;
        let arguments = self.add_formulas(function.arguments(), &inputs, site);
        let call = Call { column: ColumnId::fresh(function.ty()), function, arguments, site: site.clone() };
        Ok(Windows { partition_by, order_by, calls: vec![call] })
    }

    fn add_formulas(&mut self, formulas: &[Formula], inputs: &[ColumnId], site: &Site) -> Vec<ColumnId> {
        formulas.iter().map(|formula| self.add_formula(formula, inputs, site)).collect()
    }
}
